"""From a prepared recording to time-frequency maps that can be compared between recordings."""

import warnings

import numpy as np
import xarray as xr
from scipy.signal import resample_poly

from compendium.cohort.base.recording import Prepared
from compendium.cohort.settings.events import BANDS, Events
from compendium.cohort.settings.study import DEFAULT_BANDS, Study
from compendium.methods.event_related.evoked import in_baseline
from compendium.methods.event_related.maps import erp_measures
from compendium.methods.timefreq.morlet import edge_affected, octave_freqs

COMPONENT_MAPS = {"se": "evoked_power", "pic": "pic", "psic": "psic", "erd": "erd"}
"""The measures whose main activity Iordanidou (2012) compares, and the map behind each."""
GRID_RATE = 50
"""Stored maps have a column every 20 ms, counted from the event."""
_USABLE = 0.76
"""Above this share of the Nyquist frequency, part of the wavelet is cut off."""


def events_of(study: Study) -> Events:
    """The study's ``events`` section, which must be there."""
    if study.events is None:
        raise ValueError("the study has no events section")
    return study.events


def events_with_bands(study: Study) -> Events:
    """The ``events`` section, with the study's own bands beside the default event-related ones.

    A study that sets ``bands`` and not ``events.bands`` expects them here too. One that has the
    name of a default band and other edges gets its edges added to its name.

    Examples
    --------
    >>> from compendium.cohort.settings.study import Study
    >>> study = Study(recordings="*.edf", events={}, bands={"alpha": [8, 13], "beta": [13, 30]})
    >>> list(events_with_bands(study).bands)[-3:]
    ['alpha', 'alpha 8–13 Hz', 'beta']
    """
    events = events_of(study)
    if study.bands == DEFAULT_BANDS or events.bands != BANDS:
        return events
    bands = dict(events.bands)
    for name, (low, high) in study.bands.items():
        if events.freqs[0] <= low and high <= events.freqs[1] and bands.get(name) != (low, high):
            bands[f"{name} {low:g}–{high:g} Hz" if name in bands else name] = low, high
    return events.model_copy(update={"bands": bands})


def trials_of(prepared: Prepared) -> xr.DataArray:
    """A recording's accepted trials as ``epoch, channel, time``, with each one's ``event``."""
    trials = prepared.trials
    if trials is None or len(trials.values) < 2:
        raise ValueError("it has no accepted trial" if trials is None else "it has only one trial")
    times = trials.tmin + np.arange(trials.values.shape[-1]) / prepared.sfreq
    coords = {"event": ("epoch", trials.names), "channel": prepared.channels, "time": times}
    return xr.DataArray(trials.values, coords, ("epoch", "channel", "time"))


def maps_of(
    trials: xr.DataArray, prepared: Prepared, events: Events, *, clean_baseline: bool
) -> xr.Dataset:
    """The five measures, with SE as ``evoked_power``: SE / M², as a density in units²/Hz.

    SE itself grows with the number of trials and with the sampling rate. Fast recordings are
    first resampled, to no less than 100 Hz and four times the highest frequency.
    """
    freqs = octave_freqs(*events.freqs)
    freqs = freqs[freqs <= _USABLE * min(prepared.bandwidth, prepared.sfreq / 2)]
    if not len(freqs):
        raise ValueError(f"its sampling rate is too low for events.freqs {list(events.freqs)}")
    step = max(1, int(prepared.sfreq // max(100, 4 * freqs[-1])))
    rate, centred = prepared.sfreq / step, trials - trials.mean("time")
    slower = trials[..., ::step].copy(data=resample_poly(centred.values, 1, step, axis=-1))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*there is no baseline")
        maps = erp_measures(
            slower, rate, freqs=freqs, baseline=events.baseline, clean_baseline=clean_baseline
        )
    evoked = maps["se"] / len(trials) ** 2 * 2 / rate
    return maps.assign(evoked_power=evoked).drop_vars(["se", "power"])


def component_maps(prepared: Prepared, events: Events, fit: xr.Dataset) -> xr.Dataset:
    """:func:`maps_of` the components of a stored decomposition, as in Iordanidou (2012).

    ERD/ERS takes the whole baseline, and is NaN if that is too short for every frequency.
    """
    trials = trials_of(prepared)
    sources = xr.DataArray(
        fit["unmixing"].values @ trials.values,
        {"channel": fit["component"].values, "time": trials["time"]},
        trials.dims,
    )
    maps = maps_of(sources, prepared, events, clean_baseline=False).rename(channel="component")
    # A baseline point is clean if neither the trial's edge nor the event's response reaches it.
    clean = in_baseline(maps["time"].values, events.baseline) & ~(maps["edge"] | maps["leak"])
    return maps if clean.any() else maps.assign(erd=xr.full_like(maps["erd"], np.nan))


def on_grid(maps: xr.Dataset, events: Events) -> xr.Dataset:
    """Put maps on the grid that all of a study's recordings share, in single precision.

    ``edge`` is 1 where edge effects reach, and at frequencies that the recording lacks.
    """
    first, last = maps["time"].values[[0, -1]]
    steps = np.arange(np.ceil(first * GRID_RATE - 1e-6), np.floor(last * GRID_RATE + 1e-6) + 1)
    times, freqs = steps / GRID_RATE, octave_freqs(*events.freqs)
    stored = maps.reset_coords(drop=True).interp(time=times.clip(first, last))
    stored = stored.assign_coords(time=times).reindex(freq=freqs).astype(np.float32)
    edge = edge_affected([first, *times, last], freqs)[:, 1:-1]
    edge[maps.sizes["freq"] :] = True
    return stored.assign(edge=(("freq", "time"), edge.astype(np.int8))).assign_attrs(maps.attrs)
