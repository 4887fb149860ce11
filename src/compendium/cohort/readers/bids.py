"""BIDS: finding recordings and their sidecars with mne-bids, and applying the sidecars.

``channels.tsv`` gives types and bad channels, and ``electrodes.tsv`` with ``coordsystem.json`` the
positions. ``events.tsv`` replaces the file's events, unless it has no rows. A rate in ``eeg.json``
that contradicts the file is an error.
"""

import json
import re
from pathlib import Path
from typing import Any

import numpy as np

from compendium.cohort.base.encodings import read_text
from compendium.cohort.base.labels import folded, listed
from compendium.cohort.base.numbers import THOUSANDS_ADVICE, decimal_marks, doubtful_number
from compendium.cohort.base.recording import Source
from compendium.cohort.base.sheets import heading, read_sheet
from compendium.cohort.readers.base import SPLICE, Opened, annotate, annotate_within
from compendium.cohort.readers.grid import number
from compendium.cohort.settings.reading import Reading
from compendium.errors import UnreadableError

_EXTENSIONS = [".vhdr", ".edf", ".bdf", ".set", ".fif", ".EDF", ".BDF"]
_EXTENSIONS += [".xdf", ".xdfz", ".mff", ".cnt", ".nedf", ".gdf"]  # not BIDS, but named like it
_KEPT = re.compile(rf"(?i)bad|(?:{SPLICE})$")
_BOUNDARY = re.compile(rf"(?i){SPLICE}|-99")
_SIDECARS = (
    *(("channels", ".tsv"), ("events", ".tsv"), ("eeg", ".json")),
    *(("electrodes", ".tsv"), ("coordsystem", ".json")),
)
_NOSE_ALONG_X = re.compile(r"(?i)ctf|eeglab|4d|bti|yokogawa|\bALS\b")
_TYPE = re.compile(r"(?i)(?!eeg[^a-z])[a-z0-9 _-]*")
"""Any plain word may name a channel that is set aside, but not a misspelling of EEG."""
_SAME_EVENT = 2
"""Samples by which the rounding of a table may have moved an event."""
Rows = dict[int, dict[str, str]]


def root_of(path: Path) -> Path | None:
    """The root of the BIDS dataset that a recording belongs to, if it does."""
    if path.parent.name != "eeg" or not re.fullmatch(r"sub-.+_eeg\.\w+", path.name):
        return None
    subject = path.name.split("_")[0]
    return next((folder.parent for folder in path.parents[1:3] if folder.name == subject), None)


def _entities(path: Path) -> dict[str, str]:
    """The labels in a name, but for the space of positions, which no recording's name has."""
    parts = [part for part in path.stem.split("_") if not part.startswith("space-")]
    return dict(part.split("-", 1) for part in parts if "-" in part)


def recordings(root: Path) -> dict[Path, dict[str, str]]:
    """Each EEG file of a dataset, with its subject, session, task and run."""
    from mne_bids import get_entities_from_fname

    found = {}
    for path in sorted([*root.glob("sub-*/eeg/*_eeg.*"), *root.glob("sub-*/ses-*/eeg/*_eeg.*")]):
        if path.suffix in _EXTENSIONS and root_of(path):
            entities = get_entities_from_fname(path.name, on_error="ignore", verbose="error")
            found[path] = {k: entities.get(k) or "" for k in ("subject", "session", "task", "run")}
    return found


def sidecars(path: Path) -> list[Path]:
    """The sidecars that apply to a recording.

    Of each kind of table that is the nearest and most specific. JSON files inherit key by key,
    so all of them apply, and the nearest comes last.
    """
    own = _entities(path).items()
    root = root_of(path)
    folders = path.parents[: path.parents.index(root) + 1] if root else ()
    found: list[Path] = []
    for kind, extension in _SIDECARS:
        fitting = []
        for folder in reversed(folders):
            files = sorted(folder.glob(f"*{kind}{extension}"), reverse=True)
            files = [f for f in files if f.stem.split("_")[-1] == kind and f.name[0] != "."]
            files.sort(key=lambda file: len(_entities(file)))
            fitting += [file for file in files if _entities(file).items() <= own]
        if kind == "coordsystem":  # only those for the space of the chosen positions
            spaces = ["", *map(_space, found)]
            fitting = [file for file in fitting if _space(file) in spaces]
        found += fitting if extension == ".json" else fitting[-1:]
    return found


def _column(name: str) -> str:
    return heading(name).replace(" ", "_")


def _rows(opened: Opened, path: Path, *needed: str) -> Rows:
    """A sidecar's rows by line number, with empty text for n/a. An empty file has none."""
    if not (text := read_text(path)).strip():
        return {}
    sheet = read_sheet(path, (*needed, "duration", "type", "status"))
    opened.notes += sheet.notes
    if "\ufffd" in text:
        opened.notes.append(f"{path.name} holds bytes that are not text; save it as UTF-8.")
    header = [_column(name) for name in sheet.header]
    for name in needed:
        if header.count(name) != 1:
            raise UnreadableError(f"{path.name} needs one column named {name!r}")
    marks = decimal_marks(cell for row in sheet.rows.values() for cell in row)
    for index in sheet.find(("onset", "duration", "x", "y", "z")):
        if cell := doubtful_number(sheet.column(index), marks):
            raise UnreadableError(f"{path.name} has {cell}, {THOUSANDS_ADVICE}")
    return {
        line: {k: "" if x.lower() == "n/a" else x for k, x in zip(header, row, strict=True)}
        for line, row in sheet.rows.items()
    }


def _number(path: Path, line: int, cell: str) -> float:
    if (value := number(cell)) is None:
        raise UnreadableError(
            f"{path.name}, line {line}, holds {cell[:20]!r} where a number belongs"
        )
    return value


def _json(path: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(read_text(path).strip() or "{}"))
    except (ValueError, TypeError) as error:
        raise UnreadableError(f"{path.name} is not a JSON object: {error}") from None


def _inherited(source: Source, ending: str) -> dict[str, Any]:
    """The keys of one kind of JSON sidecar, each from the nearest file that has it."""
    files = [path for path in source.paths[1:] if path.name.endswith(ending)]
    return {key: value for path in files for key, value in _json(path).items()}


def _by_channel(opened: Opened, rows: Rows) -> dict[str, int]:
    """The line of each channel that a sidecar lists, whatever the case of its letters."""
    labels = {folded(label): label for label in opened.signal.ch_names}
    labels |= {label: label for label in opened.signal.ch_names}
    found = {
        line: labels.get(x["name"]) or labels.get(folded(x["name"])) for line, x in rows.items()
    }
    return {label: line for line, label in found.items() if label}


def _apply_channels(opened: Opened, path: Path) -> None:
    table, signal = _rows(opened, path, "name"), opened.signal
    rows = {label: table[line] for label, line in _by_channel(opened, table).items()}
    if strangers := len(table) - len(rows):
        opened.notes.append(
            f"{strangers} rows of the channels sidecar name no channel that was read."
        )
    kinds = {"EEG": "eeg", "EOG": "eog", "HEOG": "eog", "VEOG": "eog", "TRIG": "stim"}
    types = {
        x: kinds.get(row["type"].upper(), "misc") for x, row in rows.items() if row.get("type")
    }
    if strange := {
        row["type"] for row in rows.values() if not _TYPE.fullmatch(row.get("type", ""))
    }:
        raise UnreadableError(
            f"{path.name} gives types that are not understood: {listed(sorted(strange))}"
        )
    signal.set_channel_types(types, on_unit_change="ignore")
    opened.on_scalp += [name for name, kind in types.items() if kind == "eeg"]
    bad = [name for name, row in rows.items() if row.get("status", "").lower() == "bad"]
    signal.info["bads"] = list(dict.fromkeys([*signal.info["bads"], *bad]))


def _event_name(row: dict[str, str], column: str | None) -> str:
    """``trial_type/value``, or whichever of the two the row has, or the stated column.

    Examples
    --------
    >>> [_event_name({"trial_type": kind, "value": "2.0"}, None) for kind in ("go", "", "1")]
    ['go/2', '2', '1/value=2']
    """
    cells = (row.get("trial_type", row.get("stim_type", "")), row.get("value", ""))
    kind, value = (re.sub(r"^(-?\d+)[.,]0+$", r"\1", cell) for cell in cells)
    if any(map(_BOUNDARY.fullmatch, (kind, value))):
        return "boundary"
    if marks := [text for text in (kind, value) if re.match(r"(?i)bad([\W_]|$)", text)]:
        return marks[0]
    if column:
        return row[column]
    if not (kind and value) or kind == value:
        return kind or value or "event"
    # A type that is a number must not answer to another row's value.
    numbered = any(part.strip().isdigit() for part in kind.split("/"))
    return f"{kind}/value={value}" if numbered else f"{kind}/{value}"


def _remove_own_events(opened: Opened, onsets: list[float], path: Path) -> None:
    """Remove the file's events, and name those at whose times the sidecar has none."""
    raw = opened.signal
    marks = raw.annotations
    own = [index for index, text in enumerate(marks.description) if not _KEPT.match(text)]
    near = _SAME_EVENT / raw.info["sfreq"]
    times = raw.first_time + np.array(onsets)
    if lost := sum(np.abs(times - marks.onset[index]).min() > near for index in own):
        opened.notes.append(
            f"{path.name} replaces the file's own events, and lacks {lost} of them."
        )
    marks.delete(own)


def _apply_events(opened: Opened, path: Path, reading: Reading) -> None:
    """The sidecar's events replace the file's own; marks of bad data and of gaps stay."""
    raw, rows, events = opened.signal, _rows(opened, path, "onset"), []
    marker = _column(reading.marker or "")
    column = marker if marker and any(marker in row for row in rows.values()) else None
    for line, row in rows.items():
        onset, duration = (_number(path, line, row.get(key, "")) for key in ("onset", "duration"))
        if np.isfinite(onset) and (name := _event_name(row, column)):
            events.append((onset, float(np.nan_to_num(duration)), name))
    if untimed := sum(any(row.values()) for row in rows.values()) - len(events):
        opened.notes.append(f"{untimed} rows of {path.name} have no onset or no name.")
    if not events:
        return
    if hasattr(raw, "events"):
        opened.notes.append(f"It holds epochs, which keep their own events, not {path.name}'s.")
        return
    if marker and not column:  # the stated channel outranks the sidecar
        events = [event for event in events if _KEPT.match(event[2])]
    else:
        _remove_own_events(opened, [onset for onset, _, _ in events], path)
        opened.has_events, opened.states = True, []
    annotate_within(opened, events)
    # What began before the recording has no onset in it, but bad data are still bad.
    early = [(0.0, a + b, x) for a, b, x in events if a < 0 < a + b and x.lower().startswith("bad")]
    annotate(raw, early)


def _apply_electrodes(opened: Opened, path: Path, stated: dict[str, Any]) -> None:
    axes = str(stated.get("EEGCoordinateSystem", _space(path)))
    if axes == "Other":
        axes = str(stated.get("EEGCoordinateSystemDescription"))
    rows = _rows(opened, path, "name", "x", "y")
    points = {}
    for label, line in _by_channel(opened, rows).items():
        x, y, z = (_number(path, line, rows[line].get(axis, "")) for axis in "xyz")
        if np.isfinite([x, y, z]).all() and any((x, y, z)):
            points[label] = np.array([-y, x, z] if _NOSE_ALONG_X.search(axes) else [x, y, z])
    if rows and not points:
        opened.notes.append(f"{path.name} gives none of the channels an x, a y and a z.")
    opened.points = points or opened.points


def _space(path: Path) -> str:
    return "".join(re.findall(r"space-([^_]+)", path.name))


def apply_sidecars(opened: Opened, source: Source, reading: Reading | None = None) -> None:
    """Take channel types, positions and events from the sidecars, and compare the rates."""
    sfreq = opened.signal.info["sfreq"]
    for path in source.paths[1:]:
        if path.name.endswith("channels.tsv"):
            _apply_channels(opened, path)
        elif path.name.endswith("electrodes.tsv"):
            _apply_electrodes(opened, path, _inherited(source, "coordsystem.json"))
        elif path.name.endswith("events.tsv"):
            _apply_events(opened, path, reading or Reading())
            if source.kind != "bids":
                opened.notes.append(f"Events were read from {path.name}.")
    stated = _inherited(source, "eeg.json").get("SamplingFrequency")
    if isinstance(stated, int | float) and abs(stated - sfreq) > 0.005 * sfreq:
        names = " with ".join(x.name for x in source.paths if x.name.endswith("eeg.json"))
        raise UnreadableError(
            f"it is sampled at {sfreq:g} Hz, but {names} gives a SamplingFrequency "
            f"of {stated:g}; correct the one that is wrong"
        )
