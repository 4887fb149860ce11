"""Every use of MNE's private parts, for which it offers no public form.

MNE may change them in any release. ``tests/test_private_parts.py`` then fails.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import mne
import numpy as np

ReadPiece = Callable[[Path, int, int], np.ndarray]
"""Gives a file's ``(channels, samples)`` from a first sample up to, but without, a last."""


class PiecewiseRaw(mne.io.BaseRaw):
    """A file of so many samples, of which only the pieces that are asked for are read."""

    def __init__(self, path: Path, info: Any, samples: int, read: ReadPiece) -> None:
        extras = [{"read": read}]
        super().__init__(info, last_samps=[samples - 1], filenames=[path], raw_extras=extras)

    def _read_segment_file(
        self, data: Any, idx: Any, fi: int, start: int, stop: int, cals: Any, mult: Any
    ) -> None:
        # MNE hides every attribute from this method but the file names and the extras.
        block = self._raw_extras[fi]["read"](self.filenames[fi], start, stop)
        data[:] = block[idx] * cals if mult is None else mult @ block[idx]


def scale_when_read(raw: Any, index: int, factor: float) -> None:
    """Multiply a channel of a file that has not been loaded."""
    raw._cals[index] *= factor
    raw.info["chs"][index]["cal"] *= factor


def stretch_starts(raw: Any) -> Any:
    """The first sample of each stretch of an EGI recording. Only an MFF folder lists them."""
    return raw._raw_extras[0].get("first_samps", [])


def stretch_stops(raw: Any) -> Any:
    """The sample after the last of each of those stretches."""
    return raw._raw_extras[0].get("last_samps", [])
