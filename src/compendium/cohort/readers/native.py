"""FIF, bare samples, and the other formats that MNE reads with little help."""

import warnings
from functools import partial
from pathlib import Path
from typing import Any

import mne
import numpy as np

from compendium._moved import moved_names
from compendium.cohort.readers.base import Opened, annotate_within, truncated
from compendium.cohort.readers.mne_internals import PiecewiseRaw
from compendium.cohort.readers.positions import points_of
from compendium.cohort.readers.sources import event_lists
from compendium.cohort.readers.triggers import trigger_channels
from compendium.cohort.settings.reading import Reading
from compendium.errors import UnreadableError


def mapped_raw(path: Path, info: Any, layout: dict[str, Any], in_rows: bool) -> PiecewiseRaw:
    """A file of bare samples that is read piece by piece. ``layout`` is for ``numpy.memmap``."""
    samples = layout["shape"][1 if in_rows else 0]
    read = partial(_read_mapped, layout, in_rows, info["nchan"])
    return PiecewiseRaw(path, info, samples, read)


def _read_mapped(
    layout: dict[str, Any], in_rows: bool, channels: int, path: Path, start: int, stop: int
) -> np.ndarray:
    values = np.memmap(path, mode="r", **layout)
    return (values if in_rows else values.T)[:channels, start:stop]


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
    opened = Opened(signal, notes, on_scalp=list(points_of(signal.info)))
    if not hasattr(signal, "events"):
        for file in event_lists(path):
            _apply_event_list(opened, file, reading)
    return opened


def _apply_event_list(opened: Opened, path: Path, reading: Reading) -> None:
    """A list is often the triggers again, less a delay, so using both would double the trials."""
    raw = opened.signal
    if triggers := [name for name in trigger_channels(raw) if name not in reading.types]:
        opened.notes.append(
            f"No events were taken from {path.name}, since the recording has triggers; "
            f"`reading: {{types: {{{triggers[0]}: other}}}}` takes them from that list instead."
        )
        return
    rows = mne.read_events(path)
    onsets = (rows[:, 0] - raw.first_samp) / raw.info["sfreq"]
    codes = map(str, rows[:, 2])
    annotate_within(opened, [(at, 0.0, code) for at, code in zip(onsets, codes, strict=True)])
    opened.notes.append(f"Events were read from {path.name}.")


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
    read_egi="cohort.readers.vendors.egi",
    read_eeglab="cohort.readers.vendors.eeglab",
)
