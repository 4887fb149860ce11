"""The average over trials, and its peaks."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from compendium.methods.core.inputs import Array, Data, Signals, as_signals, is_mne
from compendium.methods.core.interface import documented

Baseline = Sequence[float | None] | None
"""``(start, end)`` in seconds, both included; ``None`` for an end stands for the trial's."""

# The arguments that the functions on trials share.
TRIAL_ARGUMENTS = """
data : array or MNE Epochs
    At least two trials, ``(trials, channels, samples)``, in any unit.
tmin : float or None
    The time of the first sample relative to the event, in seconds. With ``None`` it is that of
    an MNE ``Epochs`` or of a labelled array's ``time``, or else 0.
baseline : (float, float) or None
    ``(start, end)`` in seconds, both included; ``None`` for an end stands for the trial's. By
    default the baseline is everything up to the event.
"""


@documented(TRIAL_ARGUMENTS)
def evoked_average(
    data: Data, sfreq: float | None = None, *, tmin: float | None = None, baseline: Baseline = None
) -> xr.Dataset:
    """Average trials into the event-related potential (Iordanidou 2012, section 1.5).

    Each trial first loses its mean over ``baseline``. The default is everything up to the event,
    or the whole trial if it starts at the event or later. Over M such trials xₘ,
    ERP(t) = Σ xₘ(t) / M, and its standard error is their standard deviation over √M.

    Parameters
    ----------
    %(data)s
    %(sfreq)s
    %(tmin)s
    %(baseline)s

    Returns
    -------
    xarray.Dataset
        ``erp`` and its standard error over trials, ``sem``; ``channel, time``, in the data's unit.

    References
    ----------
    Iordanidou, V. (2012). Time-frequency analysis of ongoing and event related potentials. Thesis,
    Technical University of Crete.

    Examples
    --------
    >>> trials = [[[5, 5, 9, 5]], [[1, 1, 3, 1]]]
    >>> evoked_average(trials, 10, tmin=-0.1).erp.values
    array([[0., 0., 3., 0.]])
    """
    trials = as_trials(data, sfreq, tmin)
    chosen = in_baseline(trials.times, baseline)
    reference = trials.values[..., chosen] if chosen.any() else trials.values
    values = trials.values - reference.mean(axis=-1, keepdims=True)
    results = {"erp": values.mean(axis=0), "sem": values.std(axis=0, ddof=1) / len(values) ** 0.5}
    return xr.Dataset(
        {name: trials.per_channel(each, name, time=trials.times) for name, each in results.items()},
        attrs={"n_trials": len(values)},
    )


def evoked_peaks(erp: xr.DataArray, *, windows: Mapping[str, Sequence[float]]) -> xr.Dataset:
    """Measure a waveform in named windows: its mean, and its peak's amplitude and latency.

    The peak is the highest local maximum if the window's name is P and a number, the lowest
    local minimum if it is N and a number, and otherwise whichever of the two is further from
    zero. A window in which the waveform does not turn that way has no peak, and gives NaN: its
    most extreme value would only mark the window's edge (Luck 2014).

    Parameters
    ----------
    erp : xarray.DataArray
        Any array with the dimension ``time``, in seconds, such as ``erp`` from
        :func:`evoked_average`.
    windows : mapping
        ``{name: (start, end)}`` in seconds, both included.

    Returns
    -------
    xarray.Dataset
        ``mean`` and ``peak`` in the unit of ``erp``, and ``latency`` in seconds, over ``window``
        and the other dimensions of ``erp``.

    References
    ----------
    Luck, S. J. (2014). An Introduction to the Event-Related Potential Technique, second edition.
    MIT Press.

    Examples
    --------
    >>> erp = xr.DataArray([0, -4, -1, 6, 2], coords={"time": [0, 0.1, 0.2, 0.3, 0.4]})
    >>> found = evoked_peaks(erp, windows={"N100": (0, 0.2), "P300": (0.2, 0.4)})
    >>> found.peak.values, found.latency.values
    (array([-4.,  6.]), array([0.1, 0.3]))
    """
    measured = [_peak(erp, name, span) for name, span in windows.items()]
    return xr.concat(measured, "window").assign_coords(window=list(windows))


def _peak(erp: xr.DataArray, name: str, span: Sequence[float]) -> xr.Dataset:
    erp = erp.transpose(..., "time")
    values, times = erp.values, erp["time"].values
    inside = in_span(times, span, f"windows[{name!r}]")
    polarity = re.match(r"([NP]) ?\d", name.upper())
    signs = [1 if polarity[1] == "P" else -1] if polarity else [1, -1]
    height = np.max([_local_maxima(sign * values) for sign in signs], axis=0)[..., inside]
    best, found = height.argmax(axis=-1), np.isfinite(height.max(axis=-1))
    peak = np.take_along_axis(values[..., inside], best[..., None], axis=-1)[..., 0]
    mean = erp[..., inside].mean("time", skipna=False)
    return xr.Dataset(
        {
            "mean": mean,
            "peak": (mean.dims, np.where(found, peak, np.nan)),
            "latency": (mean.dims, np.where(found, times[inside][best], np.nan)),
        }
    )


def _local_maxima(values: Array) -> Array:
    """The values at the local maxima, and −∞ elsewhere."""
    slope = np.diff(values, prepend=np.nan, append=np.nan)
    return np.where((slope[..., :-1] > 0) & (slope[..., 1:] <= 0), values, -np.inf)


def as_trials(data: Data, sfreq: float | None, tmin: float | None) -> Signals:
    """Check that the input is two or more trials, and set the time of their first sample.

    Examples
    --------
    >>> as_trials([[[0, 1]], [[1, 0]]], 10, -0.1).times
    array([-0.1,  0. ])
    """
    trials = as_signals(data, sfreq)
    if len(trials.values) < 2:
        raise ValueError("data holds one trial: give at least 2, as (trials, channels, samples)")
    if tmin is None:
        return trials
    if not np.isfinite(tmin):
        raise ValueError(f"tmin={tmin!r}: give the time of the first sample, in seconds")
    # Labels that start at 0 may be no more than the default of an earlier step, such as a filter.
    if (is_mne(data) or trials.tmin) and abs(tmin - trials.tmin) > 1 / trials.sfreq:
        kind = "MNE epochs" if is_mne(data) else "times of data"
        raise ValueError(f"tmin={tmin} but the {kind} start at {trials.tmin} s: leave it out")
    return trials if is_mne(data) else replace(trials, tmin=float(tmin))


def in_baseline(times: Array, baseline: Baseline) -> NDArray[np.bool_]:
    """Mark the baseline. By default it runs up to the event, and is empty if nothing is before.

    Examples
    --------
    >>> in_baseline(np.array([-1.0, 0, 1]), None), in_baseline(np.array([0.0, 1]), None)
    (array([ True,  True, False]), array([False, False]))
    """
    if baseline is None:
        return (times <= 1e-9) & (times[0] < -1e-9)
    return in_span(times, baseline, "baseline")


def in_span(times: Array, span: Sequence[float | None], name: str) -> NDArray[np.bool_]:
    """Mark the times from ``span[0]`` to ``span[1]``, which the trial must cover to a sample.

    Examples
    --------
    >>> in_span(np.arange(4) / 10, (0.1, 0.2), "window")
    array([False,  True,  True, False])
    """
    if np.shape(np.asarray(span, dtype=float)) != (2,):
        raise ValueError(f"{name}={span!r}: give (start, end) in seconds")
    start = times[0] if span[0] is None else span[0]
    end = times[-1] if span[1] is None else span[1]
    inside = (times >= start - 1e-9) & (times <= end + 1e-9)
    if not (covers(times, (start, end)) and inside.any()):
        raise ValueError(
            f"{name}={span!r}: give (start, end) in seconds, holding at least one sample and "
            f"within the trial, which runs from tmin={times[0]:g} to {times[-1]:g} s"
        )
    return inside


def covers(times: Array, span: Sequence[float]) -> bool:
    """Whether a trial reaches both ends of ``span``, to within a sample.

    Examples
    --------
    >>> covers(np.arange(10) / 10, (0.5, 1.0)), covers(np.arange(10) / 10, (0.5, 1.2))
    (True, False)
    """
    step = 1.001 * (times[1] - times[0])
    return bool(times[0] - step <= span[0] and span[1] <= times[-1] + step)
