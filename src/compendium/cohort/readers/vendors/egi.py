"""EGI's files. MNE fills the pauses of an MFF folder with zeros, and ignores its segments.

Segments become epochs named by their category, less those marked as bad. A channel that is bad in
any of the others is dropped. Averages are refused.
"""

from contextlib import redirect_stdout
from functools import partial
from io import StringIO
from pathlib import Path
from typing import Any

import mne
import numpy as np

from compendium.cohort.base.labels import counted, listed
from compendium.cohort.readers.base import (
    GAP,
    Opened,
    annotate,
    code_name,
    epochs_of,
    mark_gaps,
    note_events_within_epochs,
)
from compendium.cohort.readers.mne_internals import PiecewiseRaw, stretch_starts, stretch_stops
from compendium.cohort.readers.triggers import trigger_channels
from compendium.cohort.settings.reading import Reading
from compendium.errors import UnreadableError

_KEY = "event_key_"
"""How MNE begins the names of the keys that an event carries, such as E-Prime's ``cel#``."""
Segment = dict[str, Any]


def _read_piece(padded: Any, stored: np.ndarray, path: Path, start: int, stop: int) -> np.ndarray:
    """Some stored samples. ``stored`` holds the place of each among MNE's padded ones."""
    wanted = stored[start:stop]
    stretches = np.split(wanted, np.flatnonzero(np.diff(wanted) > 1) + 1)
    with redirect_stdout(StringIO()):  # mffpy prints a remark for every piece
        return np.hstack([padded.get_data(start=int(x[0]), stop=int(x[-1]) + 1) for x in stretches])


def _take_events(opened: Opened, padded: Any, stored: np.ndarray, marker: str | None) -> None:
    """Move the events to the stored samples. ``marker`` may name a key that divides them."""
    sfreq = padded.info["sfreq"]
    marks = [mark for mark in padded.annotations if mark["description"] != "BAD_ACQ_SKIP"]
    events = []
    keys = set()
    for mark in marks:
        extras = mark.get("extras") or {}
        keys |= {key.removeprefix(_KEY) for key in extras if key.startswith(_KEY)}
        value = code_name(extras.get(f"{_KEY}{marker}"))
        name = f"{mark['description']}/{value}" if value else mark["description"]
        sample = round(mark["onset"] * sfreq)
        place = np.searchsorted(stored, sample)
        if place < len(stored) and stored[place] == sample:
            events.append((place / sfreq, mark["duration"], name))
    annotate(opened.signal, events)
    if paused := len(marks) - len(events):
        opened.notes.append(f"{counted(paused, 'event')} fell where no EEG was recorded.")
    if keys and not marker:
        opened.notes.append(
            f"Its events carry keys ({listed(sorted(keys))}); `reading.marker` adds one of them "
            "to the events' names."
        )
    opened.has_events = not marker or marker in keys


def _segments(path: Path) -> list[Segment]:
    """The segments that Net Station has cut, in order of time, each with its category."""
    from mffpy import XML

    if not (path / "categories.xml").is_file():
        return []
    categories = XML.from_file(str(path / "categories.xml")).categories
    found = [each | {"category": name} for name in categories for each in categories[name]]
    if any(segment.get("name") == "Average" for segment in found):
        raise UnreadableError("it holds averages; export the segments before they are averaged")
    return sorted(found, key=lambda segment: segment["beginTime"])


def _bad_channels(segments: list[Segment], names: list[str]) -> list[str]:
    """The channels that are marked as bad in any of some segments."""
    numbers = {
        number
        for segment in segments
        for entry in segment.get("channelStatus") or ()
        if entry["exclusion"] == "badChannels" and entry["signalBin"] == 1
        for number in entry["channels"]
    }
    return [name for number, name in enumerate(names, 1) if number in numbers]


def _apply_segments(opened: Opened, segments: list[Segment], lengths: np.ndarray) -> None:
    """Keep the good segments: as epochs if they share a time axis, and else end to end."""
    raw = opened.signal
    sfreq = raw.info["sfreq"]
    if len(segments) != len(lengths):
        raise UnreadableError(
            f"categories.xml lists {len(segments)} segments and it holds {len(lengths)}; export "
            "it again"
        )
    good = np.array([segment["status"] != "bad" for segment in segments])
    if not good.any():
        raise UnreadableError("all of its segments are marked as bad")
    if not good.all():
        opened.notes.append(f"Segments marked as bad were left out: {(~good).sum()}.")
    kept = [segment for segment, is_good in zip(segments, good, strict=True) if is_good]
    raw.info["bads"] = _bad_channels(kept, raw.ch_names)

    # Time zero in samples. The file's unit of time varies, so it is taken as a share of the length.
    shares = [(x["evtBegin"] - x["beginTime"]) / (x["endTime"] - x["beginTime"]) for x in segments]
    zeros = np.floor(lengths * shares + 1e-6)
    if np.ptp(lengths) == 0 and np.ptp(zeros) <= 1:
        marks = raw.annotations
        places = np.round(marks.onset[marks.description != GAP] * sfreq) % lengths[0]
        # The event at time zero lives on as the segment's category.
        note_events_within_epochs(opened, int(np.sum(np.abs(places - np.median(zeros)) > 1)))
        values = raw.get_data().reshape(-1, len(segments), lengths[0]).transpose(1, 0, 2)
        names = [segment["category"] for segment in kept]
        opened.signal = epochs_of(values[good], raw.info, -np.median(zeros).round() / sfreq, names)
        return
    starts = np.cumsum(lengths) - lengths
    for segment, start, length, zero in zip(segments, starts, lengths, zeros, strict=True):
        if segment["status"] == "bad":
            annotate(raw, [(start / sfreq, length / sfreq, "BAD_segment")])
        else:
            annotate(raw, [((start + zero) / sfreq, 0.0, segment["category"])])


def read_egi(path: Path, reading: Reading) -> Opened:
    """Open EGI's simple binary file or its MFF folder."""
    if path.is_dir() and not any(path.glob("signal1.bin")):
        raise UnreadableError("its samples, signal1.bin, are missing; copy the whole folder again")
    segments = _segments(path)
    padded = mne.io.read_raw_egi(path)
    # Each kind of event is an annotation already, and also a channel of ones and zeros.
    spent = [name for name in trigger_channels(padded) if name != reading.marker]
    padded.set_channel_types(dict.fromkeys(spent, "syst"), on_unit_change="ignore")
    if not path.is_dir():
        return Opened(padded, has_events=not reading.marker)

    starts = np.array(stretch_starts(padded))
    stops = np.array(stretch_stops(padded))
    stored = np.concatenate([np.arange(*ends) for ends in zip(starts, stops, strict=True)])
    info = padded.info.copy()
    for channel in info["chs"]:
        channel["cal"] = 1.0  # the pieces come scaled
    read = partial(_read_piece, padded, stored)
    opened = Opened(PiecewiseRaw(path / "signal1.bin", info, len(stored), read))
    mark_gaps(opened.signal, np.cumsum(stops - starts)[:-1])
    _take_events(opened, padded, stored, reading.marker)
    if segments:
        _apply_segments(opened, segments, stops - starts)
    return opened
