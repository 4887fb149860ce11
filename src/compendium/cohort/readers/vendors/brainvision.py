"""BrainVision. MNE passes over several keys that say how the samples lie, so they are read here.

Equal segments with a ``Time 0`` become epochs, less those marked as bad. Averages, spectra and
headers inside the samples are refused. So is a header that names the samples of another existing
recording, because renamed files would otherwise give one subject another's data.
"""

import re
from datetime import datetime
from pathlib import Path
from typing import Any

import mne
import numpy as np

from compendium.cohort.base.channels import is_electrode
from compendium.cohort.base.encodings import read_text
from compendium.cohort.base.numbers import GROUPED, THOUSANDS_ADVICE
from compendium.cohort.readers.base import (
    Opened,
    annotate,
    commonest,
    epochs_of,
    mark_gaps,
    note_events_within_epochs,
    rescale,
    truncated,
)
from compendium.cohort.readers.naming import reference_notes
from compendium.cohort.readers.native import mapped_raw
from compendium.cohort.readers.sources import brainvision_files
from compendium.cohort.settings.reading import VOLTS, Reading, voltage_unit
from compendium.errors import UnreadableError

_TYPES = {"INT_16": "i2", "UINT_16": "u2", "INT_32": "i4", "IEEE_FLOAT_32": "f4"}
_SUPPORTED = {
    "DataType": ("TIMEDOMAIN",),
    "DataFormat": ("BINARY", "ASCII"),
    "DataOrientation": ("MULTIPLEXED", "VECTORIZED"),
    "BinaryFormat": tuple(_TYPES),
    "UseBigEndianOrder": ("NO", "YES"),
    "Averaged": ("NO",),
    "Layers": ("1",),
    "ChannelOffset": ("0",),
    "SegmentHeaderSize": ("0",),
}
_SHORTEST_INTERVAL = 10
"""Microseconds between samples, in the fastest EEG amplifiers."""
Keys = dict[str, str]
Marker = tuple[int, int, str]
"""First sample, length and text."""


def _sections(path: Path) -> dict[str, Keys]:
    """The keys of each section, in lower case. The free text under [Comment] is not read."""
    sections: dict[str, Keys] = {}
    keys: Keys = {}
    for line in map(str.strip, read_text(path).split("\n")):
        if title := re.match(r"\[(.+?)\]", line):
            if title[1].lower() == "comment":
                break
            keys = sections.setdefault(title[1].lower(), {})
        elif "=" in line and not line.startswith(";"):
            key, value = (part.strip() for part in line.split("=", 1))
            value = re.sub(r'^"([^"]*)"$', r"\1", value)
            while key.lower() in keys and key.lower().startswith("mk"):  # joined marker files
                key += "+"
            keys[key.lower()] = value
    return sections


def _fields(entry: str, count: int) -> list[str]:
    fields = [field.strip().replace(r"\1", ",") for field in entry.split(",")]
    return (fields + [""] * count)[:count]


def _files(path: Path) -> dict[str, Path]:
    files = brainvision_files(path)
    if "DataFile" not in files:
        raise UnreadableError(
            f"the samples that its DataFile line names are missing; put {path.stem}.eeg beside it"
        )
    for key, named in files.items():
        own = path.with_suffix(named.suffix)
        if own.exists() and not own.samefile(named):
            raise UnreadableError(
                f"its {key} line names {named.name}, although {own.name} lies beside it; correct "
                "DataFile and MarkerFile"
            )
    return files


def _keys(sections: dict[str, Keys]) -> Keys:
    keys: Keys = {}
    for name in ("common infos", "binary infos", "ascii infos"):
        keys |= {key: value.upper() for key, value in sections.get(name, {}).items() if value}
    for name, allowed in _SUPPORTED.items():
        if keys.setdefault(name.lower(), allowed[0]) not in allowed:
            raise UnreadableError(
                f"its header says {name}={keys[name.lower()]}, which is not supported; export "
                "the unaveraged samples in the time domain, as binary IEEE_FLOAT_32"
            )
    for name in ("NumberOfChannels", "SamplingInterval"):
        if not re.fullmatch(r"[\d.,]*[1-9][\d.,]*(E[-+]?\d+)?", keys.get(name.lower(), "")):
            raise UnreadableError(f"its header gives no {name}; export it again")
    return keys


def _rate(written: str) -> float:
    interval = float(written.replace(",", "."))
    if interval < _SHORTEST_INTERVAL and GROUPED.fullmatch(written):
        raise UnreadableError(f"its SamplingInterval is {written}, {THOUSANDS_ADVICE}")
    return 1e6 / interval


def _channel(entry: str) -> list[str]:
    """A channel's name, reference, resolution and unit."""
    fields = _fields(entry, 4)
    name, *_, unit = fields
    if is_electrode(name) and unit[:1].isdigit():  # a decimal comma has split the resolution
        raise UnreadableError(
            f"its header has a number where a unit belongs ({entry}); write decimals with a point"
        )
    return fields


def _markers(path: Path) -> list[Marker]:
    sections = _sections(path)
    if "marker infos" not in sections and re.search(r"(?i)mk\d+", read_text(path)):
        raise UnreadableError(f"{path.name} lacks the line [Marker Infos] above its markers")
    markers = []
    for key, entry in sections.get("marker infos", {}).items():
        kind, text, place, length = _fields(entry, 4)
        if not place.isdigit():
            raise UnreadableError(f"{path.name}: the marker {key} has no sample number")
        start = max(int(place) - 1, 0)
        markers.append((start, int(length) if length.isdigit() else 0, f"{kind}/{text}"))
    return markers


def _started(markers: Path) -> datetime | None:
    """The date and time that the first marker gives to the first sample."""
    stamp = re.search(r"(?im)^Mk1=New Segment,[^,]*,1,\d*,\d*,(\d{20})", read_text(markers))
    try:
        return datetime.strptime(stamp[1], "%Y%m%d%H%M%S%f") if stamp else None
    except ValueError:  # anonymized, as zeros
        return None


def _binary(path: Path, keys: Keys, info: Any, width: int) -> tuple[Any, str | None]:
    """The samples, to be read piece by piece, and any sign that they are cut short."""
    big = keys["usebigendianorder"] == "YES"
    dtype = np.dtype((">" if big else "<") + _TYPES[keys["binaryformat"]])
    offset = int(keys.get("dataoffset", 0))
    size = path.stat().st_size - offset - int(keys.get("trailersize", 0))
    count, spare = divmod(size, width * dtype.itemsize)
    if count < 1:
        raise UnreadableError(f"the file is cut short: {path.name} is empty. Copy it again.")
    in_rows = keys["dataorientation"] == "VECTORIZED"
    if in_rows and count > int(keys.get("datapoints", 0)) > 0:
        raise UnreadableError(
            f"{path.name} holds {count} samples a channel and its header says "
            f"{keys['datapoints']}, so the two do not belong together"
        )
    shape = (width, count) if in_rows else (count, width)
    layout = {"dtype": dtype, "offset": offset, "shape": shape}
    return mapped_raw(path, info, layout, in_rows), "it ends inside a sample" if spare else None


def _ascii(path: Path, keys: Keys, info: Any) -> Any:
    lines = read_text(path).split("\n")[int(keys.get("skiplines", 0)) :]
    if keys.get("decimalsymbol") == ",":
        lines = [line.replace(",", ".") for line in lines]
    rows = [re.findall(r"[^\s,;]+", line)[int(keys.get("skipcolumns", 0)) :] for line in lines]
    try:
        values = np.array([row for row in rows if row], dtype=float)
    except ValueError:
        raise UnreadableError(
            f"{path.name} is cut short, or is not the table of numbers that its header's "
            "[ASCII Infos] describe; export it as binary"
        ) from None
    values = values if keys["dataorientation"] == "VECTORIZED" else values.T
    if len(values) != info["nchan"]:
        raise UnreadableError(
            f"{path.name} holds {len(values)} channels and its header names {info['nchan']}"
        )
    return mne.io.RawArray(values, info)


def _points(sections: dict[str, Keys], names: list[str]) -> dict[str, Any]:
    points = {}
    for number, name in enumerate(names, 1):
        entry = sections.get("coordinates", {}).get(f"ch{number}", "")
        radius, *angles = (float(field or 0) for field in _fields(entry, 3))
        if radius > 0:
            theta, phi = np.radians(angles)
            across = np.sin(theta) * np.array([np.cos(phi), np.sin(phi)])
            points[name] = radius * np.array([*across, np.cos(theta)])
    return points


def _segments(opened: Opened, markers: list[Marker], length: int) -> None:
    """Turn equal segments into epochs, each named by the markers at its time zero."""
    raw = opened.signal
    zeros = {at % length for at, _, text in markers if text.lower().startswith("time 0")}
    if len(zeros) != 1 or raw.n_times % length:
        mark_gaps(raw, range(length, raw.n_times, length))
        return
    zero, count = zeros.pop(), raw.n_times // length
    names: list[list[str]] = [[] for _ in range(count)]
    bad: set[int] = set()
    elsewhere = 0
    for at, size, text in markers:
        if text.lower().startswith("bad"):
            bad.update(range(at // length, (at + max(size, 1) - 1) // length + 1))
        elif re.match("(?i)time 0|new segment", text):
            continue
        elif at % length == zero:
            names[at // length].append(text)
        else:
            elsewhere += 1
    note_events_within_epochs(opened, elsewhere)
    values = raw.get_data().reshape(-1, count, length).transpose(1, 0, 2)
    labels = ["/".join(each) or "Time 0" for each in names]
    opened.signal = epochs_of(values, raw.info, -zero / raw.info["sfreq"], labels)
    if bad:
        opened.signal.drop(sorted(bad & set(range(count))))
        opened.notes.append(f"Segments marked as bad were left out: {len(bad)}.")


def read_brainvision(path: Path, reading: Reading) -> Opened:
    """Open a BrainVision header with its samples and markers."""
    sections, files = _sections(path), _files(path)
    keys, entries = _keys(sections), sections.get("channel infos", {})
    count = int(keys["numberofchannels"])
    if set(entries) != {f"ch{number}" for number in range(1, min(count, 9999) + 1)}:
        raise UnreadableError(
            f"its header counts {count} channels and describes {len(entries)}; export it again"
        )
    channels = [_channel(entries[f"ch{number}"]) for number in range(1, count + 1)]
    units = [voltage_unit(unit or "uV") for *_, unit in channels]
    names = [channel[0] or f"Ch{number}" for number, channel in enumerate(channels, 1)]
    types = ["eeg" if unit else "misc" for unit in units]
    types = ["stim" if x == "STI 014" else kind for x, kind in zip(names, types, strict=True)]
    sfreq = _rate(keys["samplinginterval"])
    info = mne.create_info(names, sfreq, types)
    if keys["dataformat"] == "ASCII":
        raw, evidence = _ascii(files["DataFile"], keys, info), None
    else:
        width = count + 1 if path.suffix.lower() == ".ahdr" else count  # it hides one channel
        raw, evidence = _binary(files["DataFile"], keys, info, width)
    for name, (_, _, step, written), unit in zip(raw.ch_names, channels, units, strict=True):
        other = 1e-6 if written in ("µS", "uS") else 1.0  # skin conductance, in siemens
        rescale(raw, {name: float(step or 1) * (VOLTS[unit] if unit else other)})
    points = _points(sections, raw.ch_names)
    opened = Opened(raw, on_scalp=list(points), points=points, unit=commonest(units))
    markers = _markers(files["MarkerFile"]) if "MarkerFile" in files else []
    if markers:
        opened.started = _started(files["MarkerFile"])
    if "MarkerFile" not in files or not files["MarkerFile"].stat().st_size:
        opened.notes.append("There is no marker file, or an empty one, so there are no events.")
    opened.notes += reference_notes((name, reference) for name, reference, *_ in channels)
    if raw.n_times < int(keys.get("datapoints", 0)):
        evidence = f"it holds {raw.n_times} of {keys['datapoints']} samples"
    elif late := sum(at > raw.n_times for at, _, _ in markers):
        evidence = evidence or f"{late} of its markers lie after its last sample"
    if evidence and keys["dataorientation"] == "VECTORIZED":
        raise UnreadableError(f"the file is cut short: {evidence}. Copy it again.")
    if evidence:
        opened.notes.append(truncated(evidence, reading))
    markers = [marker for marker in markers if marker[0] < raw.n_times]
    annotate(raw, [(at / sfreq, length / sfreq, text) for at, length, text in markers])
    length = int(keys.get("segmentdatapoints", 0))
    if length and keys.get("segmentationtype", "NOTSEGMENTED") != "NOTSEGMENTED":
        _segments(opened, markers, length)
    return opened
