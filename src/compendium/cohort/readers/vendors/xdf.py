"""XDF, as LabRecorder writes it: streams that each have their own time stamps."""

import logging
from pathlib import Path
from typing import Any

import mne
import numpy as np

from compendium.cohort.base.labels import folded, listed
from compendium.cohort.readers import clock
from compendium.cohort.readers.base import (
    Event,
    Opened,
    annotate,
    code_name,
    commonest,
    mark_losses,
    truncated,
)
from compendium.cohort.readers.layout import names_for
from compendium.cohort.settings.reading import VOLTS, Reading, voltage_unit
from compendium.errors import UnreadableError, unknown
from compendium.methods.core.inputs import Array

Stream = dict[str, Any]


def _entry(node: Any, *keys: str) -> Any:
    """The first element down a path of pyxdf's nested lists; empty if there is none."""
    for key in keys:
        node = node[key][0] if node and node.get(key) else None
    return node or ""


def _rate(stream: Stream) -> float:
    return float(_entry(stream["info"], "nominal_srate") or 0)


def _is_whole(path: Path) -> bool:
    """Whether the last chunk ends with the file. pyxdf only logs it if not."""
    size = path.stat().st_size
    with path.open("rb") as file:
        if file.read(4) != b"XDF:":
            return True  # packed, or not XDF, which pyxdf will say
        while (width := file.read(1)) in (b"\x01", b"\x04", b"\x08"):
            length = int.from_bytes(file.read(width[0]), "little")
            if not 2 <= length <= size - file.tell():
                return False
            file.seek(length, 1)
        return not width


def _eeg_stream(streams: list[Stream], reading: Reading) -> Stream:
    regular = [s for s in streams if _rate(s) and isinstance(s["time_series"], np.ndarray)]
    names = [_entry(stream["info"], "name") for stream in regular]
    if reading.variable:
        found = [s for s, x in zip(regular, names, strict=True) if x == reading.variable]
        if not found:
            raise UnreadableError(f"reading.variable: {unknown('stream', reading.variable, names)}")
    else:
        found = [s for s in regular if folded(_entry(s["info"], "type")) == "eeg"] or regular
    if not found:
        raise UnreadableError("it holds no stream of regular samples")
    if len(found) > 1:
        raise UnreadableError(
            f"it holds several streams that could be the EEG ({listed(names)}). Set "
            f"`reading: {{variable: {names[0]}}}`, or another."
        )
    return found[0]


def _events(streams: list[Stream], times: Array, sfreq: float) -> list[Event]:
    """Each marker at the sample that is nearest in time, unless none was being recorded."""
    events = []
    for stream in streams:
        stamps = stream["time_stamps"]
        samples = np.interp(stamps, times, np.arange(len(times))).round().astype(int)
        for stamp, sample, row in zip(stamps, samples, stream["time_series"], strict=True):
            name = "/".join(filter(None, map(code_name, row)))
            if abs(times[sample] - stamp) <= 1 / sfreq and name:
                events.append((sample / sfreq, 0.0, name))
    return events


def _streams(path: Path) -> list[Stream]:
    """The streams that hold anything, with their time stamps on one clock."""
    from pyxdf import load_xdf

    logger = logging.getLogger("pyxdf")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        streams, _ = load_xdf(path, dejitter_timestamps=False)
    finally:
        logger.setLevel(level)
    return [stream for stream in streams if len(stream["time_stamps"])]


def _channel_type(channel: dict[str, Any]) -> str:
    kind = folded(_entry(channel, "type"))
    return {"": "eeg", "eeg": "eeg", "eog": "eog"}.get(kind, "misc")


def read_xdf(path: Path, reading: Reading, sfreq: float | None = None) -> Opened:
    """Open the EEG stream, with the markers of the others on its clock."""
    notes = [] if _is_whole(path) else [truncated("it ends inside a chunk", reading)]
    streams = _streams(path)
    eeg = _eeg_stream(streams, reading)
    stamps = eeg["time_stamps"]
    values = eeg["time_series"].T.astype(float)
    measured = clock.rate(stamps, "s", _rate(eeg)) or _rate(eeg)
    sfreq, remarks = clock.settled_rate(_rate(eeg), measured, sfreq)
    notes += remarks
    gaps = clock.jumps(stamps, 1 / sfreq)
    channels = (_entry(eeg["info"], "desc", "channels") or {}).get("channel", [])
    channels = channels if len(channels) == len(values) else [{}] * len(values)
    names = [_entry(channel, "label") for channel in channels]
    if not all(names):
        names, remarks = names_for(len(values), reading)
        notes += remarks
    types = list(map(_channel_type, channels))
    units = [voltage_unit(_entry(channel, "unit")) for channel in channels]
    values *= np.array([[VOLTS[unit or "V"]] for unit in units])
    # Brain Products' connectors can send the converter's counts, with the size of one count.
    factors = [float(_entry(x, "scaling_factor").replace(",", ".") or 1) for x in channels]
    values *= np.array(factors)[:, None]
    if scaled := sorted(set(factors) - {1}):
        sizes = listed(f"{factor:g}" for factor in scaled)
        notes.append(f"The samples were multiplied by the stream's scaling_factor ({sizes}).")
    raw = mne.io.RawArray(values, mne.create_info(names, sfreq, types))
    unitless = [name for name, unit in zip(raw.ch_names, units, strict=True) if not unit]
    opened = Opened(raw, notes, unitless, unit=commonest(units))
    for name, channel in zip(raw.ch_names, channels, strict=True):
        if all(point := [_entry(channel, "location", axis) for axis in "XYZ"]):
            opened.points[name] = np.array(point, dtype=float)
    mark_losses(opened, gaps.tolist())
    markers = [stream for stream in streams if stream is not eeg and _holds_markers(stream)]
    if named := [s for s in markers if _entry(s["info"], "name") == reading.marker]:
        markers, opened.has_events = named, True
    read = {id(stream) for stream in (eeg, *markers)}
    if unread := [_entry(s["info"], "name") for s in streams if id(s) not in read]:
        notes.append(f"These streams were not read, as EEG or as events: {listed(unread)}.")
    events = _events(markers, clock.smoothed(stamps, gaps), sfreq)
    annotate(raw, events)
    if lost := sum(len(stream["time_stamps"]) for stream in markers) - len(events):
        notes.append(f"{lost} markers are empty, or lie where no EEG was recorded.")
    return opened


def _holds_markers(stream: Stream) -> bool:
    text = isinstance(stream["time_series"], list)
    return text or (not _rate(stream) and stream["time_series"].shape[1] == 1)
