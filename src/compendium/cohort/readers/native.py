"""FIF, bare samples, and the other formats that MNE reads with little help."""

import warnings
from pathlib import Path
from typing import Any

import mne
import numpy as np

from compendium._moved import moved_names
from compendium.cohort.readers.base import GAP, Opened, annotate, truncated
from compendium.cohort.readers.positions import points_of
from compendium.cohort.settings.reading import Reading
from compendium.errors import UnreadableError


class MappedRaw(mne.io.BaseRaw):
    """A file of bare samples that is read piece by piece. ``layout`` is for ``numpy.memmap``."""

    def __init__(self, path: Path, info: Any, layout: dict[str, Any], in_rows: bool) -> None:
        last = layout["shape"][1 if in_rows else 0] - 1
        extras = [{"layout": layout, "in_rows": in_rows, "count": info["nchan"]}]
        super().__init__(info, last_samps=[last], filenames=[path], raw_extras=extras)

    def _read_segment_file(
        self, data: Any, idx: Any, fi: int, start: int, stop: int, cals: Any, mult: Any
    ) -> None:
        extras = self._raw_extras[fi]
        values = np.memmap(self.filenames[fi], mode="r", **extras["layout"])
        block = (values if extras["in_rows"] else values.T)[: extras["count"], start:stop]
        data[:] = block[idx] * cals if mult is None else mult @ block[idx]


def read_fif(path: Path, reading: Reading) -> Opened:
    """Open continuous or epoched FIF, whatever the file is called."""
    with warnings.catch_warnings(record=True) as caught, mne.use_log_level("warning"):
        warnings.simplefilter("always")
        try:
            signal = mne.io.read_raw_fif(path)
        except ValueError as error:
            if "No raw data" not in str(error):
                raise
            signal = mne.read_epochs(path, proj=False)
    damaged = any("Invalid tag" in str(warning.message) for warning in caught)
    notes = [truncated("it ends inside a block", reading)] if damaged else []
    if any(not proj["active"] for proj in signal.info["projs"]):
        notes.append("The file holds projectors that have not been applied; they are ignored.")
    return Opened(signal, notes, on_scalp=list(points_of(signal.info)))


def read_egi(path: Path, reading: Reading) -> Opened:
    """Open EGI's simple binary file or its MFF folder."""
    raw = mne.io.read_raw_egi(path)
    # MNE marks a pause between two stretches, but not the joint of two that touch.
    starts = raw._raw_extras[0].get("first_samps", [])[1:]
    annotate(raw, [(start / raw.info["sfreq"], 0.0, GAP) for start in starts])
    # Each kind of event is an annotation already, and also a channel of ones and zeros.
    return Opened(raw, has_events=not reading.marker)


def read_nedf(path: Path, reading: Reading) -> Opened:
    """Open a Neuroelectrics file, whole: MNE fails on pieces that split its blocks of five."""
    return Opened(mne.io.read_raw_nedf(path, preload=True))


def read_other(path: Path, reading: Reading) -> Opened:
    """Open any other format that MNE knows."""
    for header in (path.with_suffix(".vhdr"), path.with_suffix(".set")):
        if header.exists():
            raise UnreadableError(f"it is read through {header.name}; name that in `recordings`")
    return Opened(mne.io.read_raw(path))


__getattr__ = moved_names(
    __name__,
    read_brainvision="cohort.readers.vendors.brainvision",
    read_eeglab="cohort.readers.vendors.eeglab",
)
