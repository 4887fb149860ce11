"""One run as a line of samples, from which windows and trials are cut.

A *run* is one of a recording's sources. Its *timeline* numbers its samples in order, whether the
file is continuous or holds epochs. A *splice* is a point where time jumps, as between two epochs.
*Spans* are the places on a timeline of its windows, or of its trials.

A trial starts on one of the file's own samples, so after resampling its times can be off by up to
half of one.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from math import ceil
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compendium.cohort.base.recording import Part, State
from compendium.cohort.preparing.events import answers_to, find_events, matches
from compendium.cohort.settings.events import Events
from compendium.cohort.settings.study import Study
from compendium.errors import InputError, UnreadableError
from compendium.methods.core.inputs import Array

Samples = NDArray[np.int64]
Stretch = tuple[int, int]
"""The first sample, and the one after the last."""
BLOCK = 4_000_000
"""How many values are read at once."""
MOST_CHANNELS = 1024
MOST_VALUES = 50_000_000_000
"""Channels × samples in one run: 256 channels at 2 kHz for 27 hours."""
MOST_IN_WINDOW = 50_000_000
_LONGEST = 1e9
"""Seconds. Past this, a count of samples can overflow."""


@dataclass(frozen=True)
class Spans:
    """Equally long stretches of a timeline."""

    starts: Samples
    """The first sample of each, on the timeline."""
    length: int
    """In the file's samples."""
    n_out: int
    """In samples after resampling."""
    tmin: float = 0.0
    """For trials, the time of the first sample, in seconds from the event."""
    names: list[str] = field(default_factory=list)
    """For trials, the event of each."""


class Timeline:
    """The analysed part of a continuous file, or a file's epochs end to end with splices between.

    Nothing is cut or filtered across a splice, so epochs are never joined.
    """

    def __init__(self, signal: Any, study: Study) -> None:
        _check_times(study)
        self.signal = signal
        self.sfreq = float(signal.info["sfreq"])
        self.rate = study.resample or self.sfreq
        # The samples in one epoch, or None for a continuous file.
        self.epoch = len(signal.times) if hasattr(signal, "events") else None
        total = self.epoch * len(signal.events) if self.epoch else int(signal.n_times)
        self.start, self.stop = 0, total
        if not self.epoch:
            self.start = min(round(study.segment.start * self.sfreq), total)
            if study.segment.duration:
                self.stop = min(self.start + round(study.segment.duration * self.sfreq), total)
        self.stretch = self.epoch or max(self.stop - self.start, 1)
        """The samples from one splice of the file to the next."""
        self._held: Array | None = None
        """The samples of a file of epochs, or of a short one, which is read only once."""
        self._check_size(study)

    @property
    def duration(self) -> float:
        """Seconds in the analysed part."""
        return (self.stop - self.start) / self.sfreq

    def read(self, channels: list[str], start: int, stop: int) -> Array:
        """Some channels between two samples, in microvolts."""
        picks = [self.signal.ch_names.index(name) for name in channels]
        try:
            if self._held is None:
                every = np.arange(len(self.signal.ch_names))
                if self.epoch:
                    self._held = np.hstack(self.signal.get_data(every, verbose="error"))
                elif len(every) * self.stop <= BLOCK:
                    self._held = self.signal.get_data(every, 0, self.stop, verbose="error")
                else:
                    return 1e6 * self.signal.get_data(picks, start, stop, verbose="error")
        except MemoryError:
            raise
        except Exception as error:
            raise UnreadableError(
                f"its samples from {start / self.sfreq:g} s on cannot be read ({error})"
            ) from error
        return 1e6 * self._held[picks, start:stop]

    def annotated(self) -> Samples:
        """``(start, stop)`` of each stretch marked as bad. A splice has no length."""
        if self.epoch:
            return np.repeat(np.arange(0, self.stop, self.epoch), 2).reshape(-1, 2)
        found = []
        for mark in self.signal.annotations:
            text, onset = mark["description"].lower(), mark["onset"] - self.signal.first_time
            if text.startswith("bad"):
                found.append((onset, onset + mark["duration"]))
            elif text in ("boundary", "edge") or text.startswith(("edge ", "new segment")):
                found.append((onset, onset))
        return np.round(np.reshape(found, (-1, 2)) * self.sfreq).astype(np.int64)

    def windows(self, seconds: float) -> Spans:
        """Consecutive windows from the start of the segment, or of each epoch."""
        n_out = round(seconds * self.rate)
        if self.epoch:
            n_out = min(n_out, int(self.epoch * self.rate / self.sfreq + 1e-6))
        length = self._in_file(n_out)
        return Spans(self.tiled(length), length, n_out)

    def tiled(self, length: int) -> Samples:
        """The first samples of consecutive spans, from the start of each unbroken stretch."""
        within = np.arange(0, self.stretch - length + 1, length)
        return np.add.outer(np.arange(self.start, self.stop, self.stretch), within).ravel()

    def trials(self, events: Events) -> Spans:
        """A trial for each event in the segment. Epochs give as much of it as they hold."""
        first, last = round(events.tmin * self.rate), round(events.tmax * self.rate)
        if self.epoch:
            times, codes = self.signal.times, {v: k for k, v in self.signal.event_id.items()}
            first = max(first, ceil(times[0] * self.rate - 1e-6))
            zero = -round(times[0] * self.sfreq)
            room = self.epoch - zero - round(first * self.sfreq / self.rate)
            last = min(last, first + int(room * self.rate / self.sfreq + 1e-6) - 1)
            onsets = np.arange(0, self.stop, self.epoch) + zero
            names = [codes[code] for code in self.signal.events[:, 2]]
            wanted = np.array([last > first and matches(name, events) for name in names])
        else:
            onsets, names = find_events(self.signal, events)
            wanted = (onsets >= self.start) & (onsets < self.stop)
        starts = onsets[wanted].astype(np.int64) + round(first * self.sfreq / self.rate)
        names = [name for name, keep in zip(names, wanted, strict=True) if keep]
        n_out = max(last - first + 1, 1)
        return Spans(starts, self._in_file(n_out), n_out, first / self.rate, names)

    def _in_file(self, n_out: int) -> int:
        """The file's samples that give ``n_out``; 1e-6 keeps rounding error from adding one."""
        return ceil(n_out * self.sfreq / self.rate - 1e-6)

    def _check_size(self, study: Study) -> None:
        channels = len(self.signal.ch_names)
        if channels > MOST_CHANNELS:
            raise InputError(f"it has {channels} channels, over the limit of {MOST_CHANNELS}")
        if channels * (self.stop - self.start) > MOST_VALUES:
            raise InputError(f"it holds over {MOST_VALUES:,} values: choose a shorter segment")
        if not 0.001 < self.rate / self.sfreq < 100:
            raise InputError(f"resample: {self.rate:g} Hz is too far from its {self.sfreq:g} Hz")
        trial = study.events.tmax - study.events.tmin if study.events else 0
        longest = min(max(study.window, trial), self.duration)
        if channels * longest * max(self.rate, self.sfreq) > MOST_IN_WINDOW:
            raise InputError(
                f"a window or trial of {longest:g} s holds over {MOST_IN_WINDOW:,} values: "
                "choose a shorter one"
            )
        if study.window * self.rate < 16:
            raise InputError(f"window: {study.window:g} s is under 16 samples at {self.rate:g} Hz")


def _check_times(study: Study) -> None:
    times = {"window": study.window, **{f"segment.{key}": value for key, value in study.segment}}
    if study.events:
        times |= {"events.tmin": study.events.tmin, "events.tmax": study.events.tmax}
    for name, seconds in times.items():
        if abs(seconds or 0) > _LONGEST:
            raise InputError(f"{name}: {seconds:g} s is longer than any recording: give seconds")


def stretches_of(part: Part, states: list[State], timeline: Timeline) -> list[Stretch]:
    """Where the timeline is in one of a condition's states, and in no other condition's.

    Annotations that touch are joined, as the 30 s pages of a sleep scoring must be.
    """
    own, others = (
        _joined((a, b) for a, b, name in states if any(answers_to(name, x) for x in labels))
        for labels in (part.labels, part.others)
    )
    found = []
    for start, stop in own:
        start, stop = max(start, timeline.start), min(stop, timeline.stop)
        for begin, end in others:
            if begin < stop and end > start:
                found.append((start, begin))
                start = end
        found.append((start, stop))
    return [(start, stop) for start, stop in found if stop > start]


def windows_within(stretches: list[Stretch], windows: Spans) -> Spans:
    """Consecutive windows from the start of each stretch."""
    step = windows.length
    starts = [first for start, stop in stretches for first in range(start, stop - step + 1, step)]
    return replace(windows, starts=np.array(starts, dtype=np.int64))


def trials_within(stretches: list[Stretch], trials: Spans) -> Spans:
    """The trials that lie wholly inside one stretch."""
    inside = [
        index
        for index, first in enumerate(trials.starts)
        if any(start <= first and first + trials.length <= stop for start, stop in stretches)
    ]
    return replace(trials, starts=trials.starts[inside], names=[trials.names[i] for i in inside])


def _joined(stretches: Iterable[Stretch]) -> list[Stretch]:
    joined: list[Stretch] = []
    for start, stop in sorted(stretches):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(stop, joined[-1][1])
        else:
            joined.append((start, stop))
    return joined


Tape = Timeline  # its released name


def evenly(count: int, most: int) -> list[int]:
    """At most so many indices, spread evenly from the first to the last."""
    return np.linspace(0, count - 1, min(most, count)).round().astype(int).tolist()
