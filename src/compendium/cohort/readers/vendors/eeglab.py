"""EEGLAB sets. MNE reads the samples; whose they are, and the events, are settled here."""

from pathlib import Path
from typing import Any

import mne
import numpy as np

from compendium.cohort.readers.base import (
    Event,
    Opened,
    annotate_within,
    code_name,
    name_epochs,
    rescale,
)
from compendium.cohort.readers.positions import points_of
from compendium.cohort.readers.sources import side_files
from compendium.cohort.settings.reading import Reading
from compendium.errors import UnreadableError

_FIELDS = "EEG event epoch reject srate pnts trials nbchan xmin".split()
_REJECTIONS = "rejmanual rejglobal rejthresh rejconst rejjp rejkurt rejfreq".split()
"""The marks of EEGLAB's ways to reject epochs: by eye, all together, and each by a statistic."""
_UNNAMED = "no event at 0 s"
Row = dict[str, Any]


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list) else np.ravel(value).tolist()


def _rows(structure: Any, key: str) -> list[Row]:
    """An array of MATLAB structures as rows. It comes as columns, or as one bare row."""
    if isinstance(structure, list):
        return structure
    if not isinstance(structure, dict) or key not in structure:
        return []
    if not isinstance(structure[key], list) and np.size(structure[key]) == 1:
        return [structure]
    count = len(structure[key])
    return [{name: cells[n] for name, cells in structure.items()} for n in range(count)]


def _number(value: Any) -> float:
    """A cell's number; NaN if it is empty."""
    return float(np.ravel(value)[0]) if np.size(value) else np.nan


def _name(row: Row, field: str) -> str:
    """What an event is called. ERPLAB's number for a boundary is -99."""
    if code_name(row.get("type")).lower() in ("boundary", "-99"):
        return "boundary"
    return code_name(row.get(field))


def events_of(structure: Any, sfreq: float, field: str = "type") -> list[Event]:
    """The events of ``EEG.event``, whose latencies count samples from 1."""
    events = []
    for row in _rows(structure, "latency"):
        onset, duration = _number(row["latency"]) - 1, _number(row.get("duration", 0))
        if np.isfinite(onset) and (name := _name(row, field)):
            events.append((max(onset, 0) / sfreq, float(np.nan_to_num(duration)) / sfreq, name))
    return events


def _within_epochs(eeg: Row, field: str) -> list[list[tuple[float, str]]]:
    """Each epoch's events, with their times in samples from its time zero."""
    count, length, sfreq = int(eeg["trials"]), int(eeg["pnts"]), float(eeg["srate"])
    found: list[list[tuple[float, str]]] = [[] for _ in range(count)]
    epochs = _rows(eeg.get("epoch"), "eventlatency")
    if len(epochs) == count and f"event{field}" in epochs[0]:
        for events, epoch in zip(found, epochs, strict=True):
            columns = (_listed(epoch[f"event{key}"]) for key in ("latency", "type", field))
            for time, kind, value in zip(*columns, strict=False):
                name = _name({field: value, "type": kind}, field)
                events.append((_number(time) * sfreq / 1000, name))
        return found
    for sample, _, name in events_of(eeg.get("event"), 1.0, field):
        index = min(int((sample + 0.5) // length), count - 1)
        found[index].append((sample - index * length + float(eeg["xmin"]) * sfreq, name))
    return found


def _at_zero(events: list[tuple[float, str]]) -> str:
    near = [(abs(time), name) for time, name in events if abs(time) < 1.5 and name != "boundary"]
    names = [name for time, name in near if name and time < min(near)[0] + 0.5]
    return "/".join(dict.fromkeys(names)) or _UNNAMED


def _epochs(path: Path, eeg: Row, field: str) -> Opened:
    count = int(eeg["trials"])
    numbered = np.column_stack([np.arange(count), np.zeros(count, int), np.ones(count, int)])
    opened = Opened(mne.read_epochs_eeglab(path, numbered, {"epoch": 1}))
    within = _within_epochs(eeg, field)
    names = [_at_zero(events) for events in within]
    name_epochs(opened.signal, names)
    if unnamed := names.count(_UNNAMED):
        opened.notes.append(f"{unnamed} of its {count} epochs have no event at time zero.")
    fields = eeg["reject"] if isinstance(eeg.get("reject"), dict) else {}
    marks = [fields[name] for name in _REJECTIONS if np.size(fields.get(name, [])) == count]
    rejected = {int(index) for each in marks for index in np.flatnonzero(each)}
    first = opened.signal.tmin * opened.signal.info["sfreq"]
    last = first + len(opened.signal.times) - 1
    for index, events in enumerate(within):
        if any(name == "boundary" and first < time < last for time, name in events):
            rejected.add(index)
    if len(rejected) == count:
        raise UnreadableError("all of its epochs are marked for rejection, or hold a boundary")
    if rejected:
        opened.signal.drop(sorted(rejected))
        opened.notes.append(
            f"Epochs that are marked for rejection or hold a boundary were left out: "
            f"{len(rejected)}."
        )
    return opened


def _check_samples(path: Path, eeg: Row) -> None:
    """Refuse a set whose file of samples is another set's, or is not whole."""
    if not isinstance(eeg.get("data"), str):
        return
    named, own = path.parent / eeg["data"], [path, *side_files(path)]
    samples = named if named.is_file() else path.with_suffix(".fdt")
    if not samples.is_file():
        raise UnreadableError(f"its samples are missing; put {path.stem}.fdt beside it")
    if not any(map(samples.samefile, own)):
        raise UnreadableError(
            f"it takes its samples from a file with another name, not from {path.stem}.fdt; "
            "load it in EEGLAB and save it again under its present name"
        )
    promised = 4 * int(eeg["nbchan"]) * int(eeg["pnts"]) * int(eeg.get("trials", 1))
    if (size := samples.stat().st_size) != promised:
        raise UnreadableError(
            f"{samples.name} is cut short or belongs to another set: it has {size:,} bytes, not "
            f"{promised:,}. Copy it again."
        )


def read_eeglab(path: Path, reading: Reading) -> Opened:
    """Open a continuous or an epoched EEGLAB set."""
    from pymatreader import read_mat

    # Samples that lie in the set itself are large, and are left to MNE.
    apart = any(path.parent.glob("*.[fF][dD][tT]"))
    eeg = read_mat(path, variable_names=[*_FIELDS, "data"] if apart else _FIELDS)
    eeg = eeg.get("EEG", eeg)
    _check_samples(path, eeg)
    fields = {key.lower(): key for row in _rows(eeg.get("event"), "latency")[:1] for key in row}
    field = fields.get((reading.marker or "").lower())
    if int(eeg.get("trials", 1)) > 1:
        opened = _epochs(path, eeg, field or "type")
    else:
        raw = mne.io.read_raw_eeglab(path).set_annotations(None)
        events = events_of(eeg.get("event"), raw.info["sfreq"], field or "type")
        opened = Opened(raw)
        annotate_within(opened, events)
    opened.has_events, opened.on_scalp = bool(field), list(points_of(opened.signal.info))
    if reading.unit:  # a set states no unit: microvolts are only the custom
        opened.unitless = list(opened.signal.ch_names)
        rescale(opened.signal, dict.fromkeys(opened.unitless, 1e6))
    return opened
