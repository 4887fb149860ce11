"""Finding the stretches of a run that hold no EEG, before any filter can disguise them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from math import ceil

import numpy as np
from numpy.typing import NDArray

from compendium.cohort.preparing.timeline import BLOCK, Samples, Spans, Timeline
from compendium.cohort.settings.preparation import Reject

Mask = NDArray[np.bool_]
REASONS = ("annotated", "padded", "missing", "flat", "clipped", "blink")
"""A window with several faults is counted under the first."""
_EVERY = ""
"""Stands for the channel's name when a fault concerns all channels."""


class Faults:
    """Where each channel of a timeline is missing, flat or clipped, and where all are unusable.

    ``padded`` means that every scalp channel holds its value at once. Left in, such a stretch
    is perfectly synchronous.
    """

    def __init__(
        self, timeline: Timeline, scalp: list[str], others: list[str], reject: Reject
    ) -> None:
        self._timeline = timeline
        self._found: dict[tuple[str, str], list[Samples]] = defaultdict(list)
        self._found["annotated", _EVERY].append(timeline.annotated())
        self.constant = self._scan(scalp, others, reject)
        """The channels that never change."""

    def hits(self, spans: Spans, reason: str, channel: str = _EVERY, *more: str) -> Mask:
        """Which spans overlap a fault of one kind, in one of these channels."""
        begins, ends = self._edges([reason], [channel, *more])
        # A span overlaps a fault if more faults begin before its end than end by its start.
        begun = np.searchsorted(begins, spans.starts + spans.length, "left")
        return begun > np.searchsorted(ends, spans.starts, "right")

    def reasons(self, spans: Spans, channels: Sequence[str]) -> NDArray[np.object_]:
        """Why each span is unusable for these channels; empty where it is not."""
        why = np.full(len(spans.starts), "", dtype=object)
        for reason in reversed(REASONS):
            why[self.hits(spans, reason, _EVERY, *channels)] = reason
        why[spans.starts < self._timeline.start] = "edge"
        why[spans.starts + spans.length > self._timeline.stop] = "edge"
        return why

    def dead(self, spans: Spans, channels: Sequence[str]) -> dict[str, str]:
        """The channels that are faulty in over half of the windows where another one works."""
        # The other reasons concern all channels at once, so they blame none.
        kinds = ("missing", "flat", "clipped")
        hit = np.array([[self.hits(spans, kind, name) for kind in kinds] for name in channels])
        faulty = hit.sum(axis=1) > 0
        fair = (self.reasons(spans, []) == "") & ~faulty.all(axis=0)
        return {
            name: kinds[int(hit[i].sum(axis=1).argmax())]
            for i, name in enumerate(channels)
            if faulty[i, fair].sum() > fair.sum() / 2
        }

    def add_blinks(self, blinks: Samples) -> None:
        """Make each ``(start, stop)`` unusable in every channel."""
        self._found["blink", _EVERY].append(blinks)

    def allow_constant(self, channel: str) -> None:
        """Let a channel hold one value, as a recording's own reference does. Its gaps remain."""
        for reason in ("flat", "clipped"):
            self._found.pop((reason, channel), None)

    def surroundings(self, spans: Spans, channels: Sequence[str]) -> tuple[Samples, Samples]:
        """For each clean span, where the clean stretch around it starts and stops."""
        begins, ends = self._edges(REASONS, [_EVERY, *channels])
        before = np.r_[0, ends][np.searchsorted(ends, spans.starts, "right")]
        following = np.searchsorted(begins, spans.starts + spans.length)
        after = np.r_[begins, self._timeline.stop][following]
        return np.maximum(before, self._timeline.start), np.minimum(after, self._timeline.stop)

    def between(
        self, channels: Sequence[str], kinds: Sequence[str] = REASONS
    ) -> list[tuple[int, int]]:
        """``(start, stop)`` of each stretch in which these channels have no such fault."""
        begins, ends = self._edges(kinds, [_EVERY, *channels])
        gaps = zip([self._timeline.start, *ends], [*begins, self._timeline.stop], strict=True)
        return [(int(start), int(stop)) for start, stop in gaps if stop > start]

    def listed(self, channels: Sequence[str]) -> list[tuple[str, int, int]]:
        """The reason, start and stop of each fault that the file does not mark already."""
        return [
            (why, int(start), int(stop))
            for why in REASONS[1:]
            for name in (_EVERY, *channels)
            for part in self._found.get((why, name), [])
            for start, stop in part
        ]

    def _edges(self, kinds: Sequence[str], channels: Sequence[str]) -> tuple[Samples, Samples]:
        parts = [part for key in product(kinds, channels) for part in self._found.get(key, [])]
        edges = np.sort(np.vstack([np.empty((0, 2), dtype=np.int64), *parts]), axis=0)
        return edges[:, 0], edges[:, 1]

    def _scan(self, scalp: list[str], others: list[str], reject: Reject) -> set[str]:
        timeline, names = self._timeline, scalp + others
        flat = max(ceil(reject.flat * timeline.sfreq), 4)
        brief = max(ceil(reject.clipped * timeline.sfreq), 4)
        low, high = np.full(len(names), np.inf), np.full(len(names), -np.inf)
        plateaus = []
        step = max(BLOCK // len(names), flat)
        for start in range(timeline.start, timeline.stop, step):
            x = timeline.read(names, start, min(start + step + max(flat, brief), timeline.stop))
            absent = ~np.isfinite(x)
            x[absent] = np.nan
            low, high = np.fmin(low, np.fmin.reduce(x, 1)), np.fmax(high, np.fmax.reduce(x, 1))
            held = x[:, 1:] == x[:, :-1]
            own = slice(len(scalp))
            still = (held | absent[:, 1:])[own].all(axis=0) & held[own].any(axis=0)
            # With few channels, coarse rounding can hold them all for a moment.
            for _, runs in _runs(still[None], (brief if len(scalp) > 3 else flat) - 1):
                self._found["padded", _EVERY].append(np.add(runs, (start, start + 1)))
            for row, runs in _runs(absent, 1):
                self._found["missing", names[row]].append(runs + start)
            for row, runs in _runs(held, min(brief, flat) - 1):
                level, runs = x[row, runs[:, 0]], np.add(runs, (start, start + 1))
                self._found["flat", names[row]].append(runs[runs[:, 1] - runs[:, 0] >= flat])
                extreme = (level == low[row]) | (level == high[row])
                plateaus.append((row, runs[extreme], level[extreme]))
        # A plateau is clipping only at its channel's extreme, which is not known until the end.
        for row, runs, level in plateaus:
            extreme = (level == low[row]) | (level == high[row])
            long = np.diff(runs)[:, 0] >= brief
            self._found["clipped", names[row]].append(runs[extreme & long])
        return {name for name, a, b in zip(names, low, high, strict=True) if a == b}


def _runs(mask: Mask, shortest: int) -> Iterator[tuple[int, Samples]]:
    """Yield each row that has runs of true values, and their ``(start, stop)``."""
    for row in np.flatnonzero(mask.any(axis=1)):
        runs = np.flatnonzero(np.diff(mask[row], prepend=False, append=False)).reshape(-1, 2)
        runs = runs[runs[:, 1] - runs[:, 0] >= shortest]
        if len(runs):
            yield int(row), runs
