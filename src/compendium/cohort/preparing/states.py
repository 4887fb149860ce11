"""The stretches of a timeline that belong to one state, and the windows and trials inside them."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from compendium.cohort.base.recording import Part, State
from compendium.cohort.preparing.events import answers_to
from compendium.cohort.preparing.timeline import Spans, Timeline

Stretch = tuple[int, int]
"""The first sample, and the one after the last."""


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
