"""Trials in which an event changes a rhythm in a known way (Iordanidou 2012, Fig. 4.4)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from compendium.methods.core.inputs import Array, Seed, check_choice, check_count
from compendium.methods.core.interface import documented
from compendium.methods.event_related.maps import erp_measures
from compendium.simulate.signals import pink_noise

SFREQ = 100.0
RHYTHM = 10.0
"""The frequency of the ongoing rhythm and of every response in ``SCENARIOS``, in Hz."""
BEFORE, DURING = -0.4, 0.4
"""Two times clear of the trial's ends: one in the baseline, one at the height of the response."""
MEASURES = ("se", "pic", "itc", "psic", "erd")
_TIMES = np.arange(-80, 121) / SFREQ


@dataclass(frozen=True)
class Response:
    """What an event does. Amplitudes are multiples of the ongoing rhythm's.

    Parameters
    ----------
    reset : float, default 0.0
        The share of trials in which the rhythm is pulled to a fixed phase.
    gain : float, default 1.0
        The factor by which the rhythm's amplitude changes.
    evoked : float, default 0.0
        The amplitude of an added burst that has the same phase in every trial.
    induced : float, default 0.0
        The amplitude of an added burst of random phase.
    rhythm : float, default 10.0
        The frequency of the rhythm and of the bursts, in Hz.
    start : float, default 0.0
        When the response begins, in seconds from the event.
    end : float, default 0.8
        When it has ended, in seconds from the event.

    References
    ----------
    Iordanidou, V. (2012). Time-frequency analysis of ongoing and event related potentials. Thesis,
    Technical University of Crete.

    Examples
    --------
    >>> response_trials(Response(reset=0.5, gain=1.2), n_trials=10, seed=0).shape
    (10, 1, 201)
    """

    reset: float = 0.0
    gain: float = 1.0
    evoked: float = 0.0
    induced: float = 0.0
    rhythm: float = RHYTHM
    start: float = 0.0
    end: float = 0.8


SCENARIOS = {
    "no response": Response(),
    "reset": Response(reset=1),
    "reset with increase": Response(reset=1, gain=1.6),
    "partial reset": Response(reset=0.4),
    "additive response": Response(evoked=1.2),
    "induced increase": Response(gain=1.6),
    "induced decrease": Response(gain=0.4),
    "induced addition": Response(induced=1.2),
}


@documented()
def response_trials(
    response: str | Response, *, n_trials: int = 52, n_channels: int = 1, seed: Seed = None
) -> xr.DataArray:
    """Simulate a rhythm in 1/f noise and a response, by default at 10 Hz from 0 to 0.8 s.

    The rhythm has a random phase in each trial, and an amplitude of about 10 µV that varies by a
    quarter between trials. The noise has a standard deviation of 5 µV.

    Parameters
    ----------
    response : str or Response
        A :class:`Response`, or the name of one in ``SCENARIOS``.
    n_trials : int, default 52
        The number of trials.
    n_channels : int, default 1
        The number of channels. They are independent, so each repeats the whole experiment.
    %(seed)s

    Returns
    -------
    xarray.DataArray
        ``epoch, channel, time`` in µV, from −0.8 to 1.2 s at 100 Hz.

    References
    ----------
    Iordanidou, V. (2012). Time-frequency analysis of ongoing and event related potentials. Thesis,
    Technical University of Crete.

    Examples
    --------
    >>> response_trials("partial reset", seed=0).shape
    (52, 1, 201)
    """
    if isinstance(response, str):
        response = SCENARIOS[check_choice("scenario", response, list(SCENARIOS))]
    rng = np.random.default_rng(seed)
    shape = (check_count("n_trials", n_trials), check_count("n_channels", n_channels), 1)
    cycle = 2 * np.pi * response.rhythm * _TIMES
    middle = (response.start + response.end) / 2
    gate = _gate(middle, response.end - middle)
    first, last, burst = rng.uniform(-np.pi, np.pi, (3, *shape))
    is_reset = np.arange(n_trials)[:, None, None] < round(response.reset * n_trials)
    # A reset pulls the phase from `first` to 0, and then lets it go to an unrelated `last`.
    phase = np.where(is_reset, (1 - gate) * np.where(middle > _TIMES, first, last), first)
    amplitude = rng.lognormal(0, 0.25, shape) * (1 + (response.gain - 1) * gate)
    added = gate * (response.evoked * np.cos(cycle) + response.induced * np.cos(cycle + burst))
    noise = pink_noise((n_trials, n_channels, len(_TIMES)), SFREQ, seed=rng)
    values = 10 * (amplitude * np.cos(cycle + phase) + added) + 5 * noise
    return xr.DataArray(values, dims=("epoch", "channel", "time"), coords={"time": _TIMES})


@documented()
def signatures(*, n_trials: int = 52, repeats: int = 100, seed: Seed = None) -> pd.DataFrame:
    """How often each measure rises and falls in each scenario, over repeated experiments.

    A measure rises, or falls, if its value at 10 Hz and 0.4 s lies above, or below, the central
    95% of its values in four times as many experiments without a response. PsIC, which is scaled
    by its own maximum, is taken as its change from −0.4 s.

    Parameters
    ----------
    n_trials : int, default 52
        The number of trials in an experiment.
    repeats : int, default 100
        The number of experiments in each scenario.
    %(seed)s

    Returns
    -------
    pandas.DataFrame
        Shares of the experiments: a row for each scenario, and the columns ``("rises", measure)``
        and ``("falls", measure)``.

    References
    ----------
    Iordanidou, V. (2012). Time-frequency analysis of ongoing and event related potentials. Thesis,
    Technical University of Crete.

    Examples
    --------
    >>> float(signatures(n_trials=20, repeats=5, seed=0).loc["reset", ("rises", "itc")])
    1.0
    """
    rng = np.random.default_rng(seed)
    null = pd.concat([_values("no response", n_trials, repeats, rng) for _ in range(4)])
    low, high = null.quantile(0.025), null.quantile(0.975)
    rows = {}
    for name in SCENARIOS:
        values = _values(name, n_trials, repeats, rng)
        rows[name] = pd.concat({"rises": (values > high).mean(), "falls": (values < low).mean()})
    return pd.DataFrame(rows).T.rename_axis("scenario")


def _values(scenario: str, n_trials: int, repeats: int, seed: Seed) -> pd.DataFrame:
    trials = response_trials(scenario, n_trials=n_trials, n_channels=repeats, seed=seed)
    maps = erp_measures(trials, SFREQ, freqs=[RHYTHM], clean_baseline=True).isel(freq=0)
    before, during = maps.sel(time=BEFORE), maps.sel(time=DURING)
    values = pd.DataFrame({name: during[name].values for name in MEASURES})
    return values.assign(psic=values["psic"] - before["psic"].values)


def _gate(middle: float, reach: float) -> Array:
    """0 outside the response and 1 within it, with smooth ramps of 0.15 s."""
    return np.sin(np.pi / 2 * np.clip((reach - np.abs(_TIMES - middle)) / 0.15, 0, 1)) ** 2
