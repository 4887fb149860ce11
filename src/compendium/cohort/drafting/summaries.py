"""What a short look at one run shows: its size, its events and states, and its artefacts."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from compendium.cohort.base.recording import Loaded, State
from compendium.cohort.preparing.cleaning import blinks
from compendium.cohort.preparing.events import event_names, find_states
from compendium.cohort.preparing.mains import find_mains
from compendium.cohort.readers.base import GAP, of_type
from compendium.cohort.settings.preparation import Reject
from compendium.cohort.settings.study import DEFAULT_BANDS
from compendium.methods.core.filters import butterworth

_SAMPLE, _PIECE = 60, 2
"""Seconds: artefacts are sought in the middle of a run, piece by piece."""
_LARGE_OFFSET, _CLEAR_BLINK = 1000.0, 60.0
"""µV; the second between 1 and 6 Hz."""
_FEWEST_BLINKS = 3


def _unbroken(raw: Any) -> float | None:
    """Half of the run lies in stretches between gaps that are at least this long."""
    marks = raw.annotations
    gaps = marks.onset[marks.description == GAP] - raw.first_time
    if not gaps.size:
        return None
    stretches = np.sort(np.diff([0, *gaps, raw.duration]))
    return float(stretches[np.searchsorted(np.cumsum(stretches), raw.duration / 2)])


@dataclass(frozen=True)
class HeaderSummary:
    """What the header of one run shows."""

    sfreq: float
    seconds: float
    """The length of the run, or of one epoch."""
    epoch: tuple[float, float] | None
    channels: list[str]
    events: dict[str, int]
    states: dict[str, list[float]] = field(default_factory=dict)
    """For each state, the seconds that it lasts each time."""
    unbroken: float | None = None
    """If the run has gaps, the usual seconds from one to the next."""

    @classmethod
    def of(cls, signal: Any, marked: tuple[State, ...] = ()) -> "HeaderSummary":
        """Describe a ``Raw`` or ``Epochs``, with the states that a marker column has ``marked``."""
        sfreq = float(signal.info["sfreq"])
        scalp, events = of_type(signal, "eeg"), event_names(signal)
        if hasattr(signal, "events"):
            epoch = (signal.tmin, signal.tmax)
            return cls(sfreq, len(signal.times) / sfreq, epoch, scalp, events)
        states: dict[str, list[float]] = {}
        for start, stop, name in find_states(Loaded(signal, states=marked)):
            states.setdefault(name, []).append((stop - start) / sfreq)
        return cls(sfreq, signal.n_times / sfreq, None, scalp, events, states, _unbroken(signal))

    def by_trial_type(self) -> "HeaderSummary":
        """Drop the codes from the events of BIDS, such as ``left/2``: they can differ by file."""
        events: Counter[str] = Counter()
        states: dict[str, list[float]] = {}
        for name, count in self.events.items():
            events[name.rpartition("/")[0] or name] += count
        for name, seconds in self.states.items():
            states.setdefault(name.rpartition("/")[0] or name, []).extend(seconds)
        only_codes_tell = len(events) == 1 < len(self.events)
        return self if only_codes_tell else replace(self, events=dict(events), states=states)


@dataclass(frozen=True)
class SignalSummary:
    """What the middle of a continuous run holds."""

    artefacts: frozenset[str] = frozenset()
    """The signs that nobody has cleaned it."""
    blinks: float = 0
    """In a minute."""
    alpha: float = 0
    """The alpha rhythm at its largest, from peak to peak in µV. A brief artefact does not count."""


def summarize_signal(raw: Any) -> SignalSummary:
    """Look at the samples of a continuous run."""
    from scipy.signal import detrend

    sfreq, names = raw.info["sfreq"], of_type(raw, "eeg")
    start, length = max(round(raw.n_times / 2 - _SAMPLE / 2 * sfreq), 0), round(_PIECE * sfreq)
    x = 1e6 * raw.get_data("eeg", start, min(start + round(_SAMPLE * sfreq), raw.n_times))
    live = np.isfinite(x).all(axis=1) & (np.ptp(x, axis=1) > 0)
    x, names = x[live], [name for name, alive in zip(names, live, strict=True) if alive]
    if not names or sfreq < 32 or x.shape[1] < length:
        return SignalSummary()
    pieces = np.stack([x[:, at : at + length] for at in range(0, x.shape[1] - length + 1, length)])
    signs = {
        "mains": bool(find_mains(list(pieces), sfreq)),
        "offsets of over 1 mV": np.median(np.abs(x.mean(axis=1))) > _LARGE_OFFSET,
        "large swings": np.ptp(detrend(pieces), axis=2).max() > (Reject().amplitude or np.inf),
    }
    n_blinks = 0
    if front := [names.index(name) for name in blinks.near_the_eyes(names)]:
        limits = np.maximum(blinks.limits(pieces[:, front], sfreq), _CLEAR_BLINK)
        n_blinks = len(blinks.find_blinks(x[front], limits, sfreq))
    signs["blinks"] = n_blinks >= _FEWEST_BLINKS
    alpha = np.ptp(butterworth(pieces, sfreq, DEFAULT_BANDS["alpha"]), axis=2)
    return SignalSummary(
        frozenset(sign for sign, present in signs.items() if present),
        n_blinks * 60 * sfreq / x.shape[1],
        float(np.quantile(alpha, 0.75, axis=0).max()),
    )
