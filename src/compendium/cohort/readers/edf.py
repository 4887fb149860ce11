"""EDF and BDF. MNE reads the samples; the header is checked for what it passes over."""

import re
from collections import Counter
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

import numpy as np
from mne.io.edf.edf import RawBDF, RawEDF

from compendium.cohort.base.encodings import decode
from compendium.cohort.base.labels import counted, folded, listed
from compendium.cohort.base.recording import NO_REFERENCE
from compendium.cohort.readers.base import (
    GAP,
    Event,
    Opened,
    annotate,
    commonest,
    rescale,
    truncated,
)
from compendium.cohort.readers.naming import classify
from compendium.cohort.readers.sources import annotation_files
from compendium.cohort.readers.triggers import MARKER
from compendium.cohort.settings.reading import VOLTS, Reading, voltage_unit
from compendium.errors import UnreadableError
from compendium.methods.core.inputs import Array

_WIDTHS = {"label": 16, "transducer": 80, "unit": 8, "low": 8, "high": 8, "least": 8, "most": 8}
_WIDTHS |= {"filter": 80, "samples": 8}
_SCALED_BY_MNE = {"µV": 1e-6, "\x83\xcaV": 1e-6, "uV": 1e-6, "mV": 1e-3}
_STAMP = re.compile(rb"([+-]\d+\.?\d*)(?:\x15(\d+\.?\d*))?")
_NO_DATE = date(1985, 1, 1)
"""EDF's earliest date, which stands for one that is unknown or has been removed."""
_DAY = 24 * 3600
_NEW_STRETCH = 1 << 16
"""The bit of BioSemi's Status channel that rises when recording starts or resumes."""


@dataclass(frozen=True)
class _Header:
    """The fields that describe the signals. Those on the patient are never decoded."""

    width: int
    records: int
    seconds: float
    discontinuous: bool
    signals: list[dict[str, str]]
    started: str

    @property
    def size(self) -> int:
        return 256 * (len(self.signals) + 1)

    @property
    def offsets(self) -> list[int]:
        """Where each signal starts in a data record, in bytes, and where the record ends."""
        return np.cumsum([0, *(self.width * int(s["samples"]) for s in self.signals)]).tolist()


def _number(text: str) -> float:
    return float(text.split("\0")[0].replace(",", "."))


def _header(path: Path) -> _Header:
    def text(field: bytes) -> str:
        return field.split(b"\0")[0].strip().decode("latin-1")

    def number(field: bytes) -> float:
        return _number(text(field))

    try:
        with path.open("rb") as file:
            start = file.read(256)
            signals: list[dict[str, str]] = [{} for _ in range(int(number(start[252:256])))]
            for key, width in _WIDTHS.items():
                for signal in signals:
                    field = file.read(width)
                    signal[key] = str(int(number(field))) if key == "samples" else text(field)
        records, seconds = int(number(start[236:244])), number(start[244:252])
    except (ValueError, OverflowError):
        raise UnreadableError(
            "its header is cut short or is not that of an EDF or BDF file; copy or export it again"
        ) from None
    timed = seconds > 0 or all(map(_is_annotations, signals))
    if not signals or not timed or min(int(signal["samples"]) for signal in signals) < 0:
        raise UnreadableError("its header gives no signals or no sampling rate; export it again")
    width = 3 if start[0] == 255 else 2
    return _Header(width, records, seconds, start[195:197] == b"+D", signals, text(start[168:184]))


def _is_annotations(signal: dict[str, str]) -> bool:
    return signal["label"] in ("EDF Annotations", "BDF Annotations")


def _record_events(record: bytes) -> tuple[float | None, list[Event]]:
    """A data record's start time and its annotations.

    Some systems leave out the zero byte after the start time, so a time stamp that follows an
    empty text opens a list too.
    """
    start, events = None, []
    for entry in record.replace(b"\x14\x14+", b"\x14\x14\0+").split(b"\0"):
        stamp, *texts = entry.split(b"\x14")
        if times := _STAMP.fullmatch(stamp):
            onset, duration = float(times[1]), float(times[2] or 0)
            start = onset if start is None else start
            texts = [text for text in texts if text and not re.fullmatch(rb"\+\d+\.\d{6}", text)]
            events += [(onset, duration, decode(text)[0].split("@@")[0]) for text in texts]
    return start, events


def _start(header: _Header) -> datetime | None:
    """When the file starts; None if that has been anonymized."""
    fields = re.fullmatch(r"(\d\d)\D(\d\d)\D(\d\d)" * 2, header.started)
    if not fields or header.started == "01.01.8500.00.00":
        return None
    day, month, year, hour, minute, second = map(int, fields.groups())
    year += 1900 if year >= _NO_DATE.year % 100 else 2000
    try:
        return datetime(year, month, day, hour, minute, second)
    except ValueError:
        return None


def _delay(own: datetime, recording: datetime) -> float:
    """The seconds by which a file of annotations starts later than its recording."""
    seconds = (own - recording).total_seconds()
    if _NO_DATE in (own.date(), recording.date()):  # only the times of day can be compared
        return (seconds + _DAY / 2) % _DAY - _DAY / 2
    return seconds


def _spans(header: _Header) -> list[list[int]]:
    """Where the annotations lie in a data record, in bytes."""
    return [header.offsets[i : i + 2] for i, s in enumerate(header.signals) if _is_annotations(s)]


def scored_events(path: Path, started: datetime | None, notes: list[str]) -> list[Event]:
    """The events of a file of annotations, timed from the start of its recording."""
    header = _header(path)
    data = path.read_bytes()[header.size :]
    size = header.offsets[-1]
    if len(data) < header.records * size:
        raise UnreadableError(f"{path.name} is cut short; copy it again")
    spans = _spans(header)
    parts = [data[at + a : at + b] for at in range(0, len(data), size) for a, b in spans]
    own = _start(header)
    later = _delay(own, started) if own and started else 0
    how = "" if own and started else ", which is taken to start with the recording"
    notes.append(f"Annotations were read from {path.name}{how}.")
    _, events = _record_events(b"\0".join(parts))
    return [(onset + later, length, text) for onset, length, text in events]


def _timeline(
    path: Path, header: _Header, records: int, sfreq: float, notes: list[str]
) -> list[Event]:
    """The annotations on the clock of the stored samples, with a mark at each interruption."""
    offsets = header.offsets
    spans = _spans(header)
    stored = np.arange(records) * header.seconds
    starts = stored.copy()
    events = []
    for scoring in annotation_files(path):
        events += scored_events(scoring, _start(header), notes)
    with path.open("rb", buffering=0) as file:
        for index in range(records if spans else 0):
            parts = []
            for first, last in spans:
                file.seek(header.size + index * offsets[-1] + first)
                parts.append(file.read(last - first))
            start, found = _record_events(b"\0".join(parts).rstrip(b"\0"))
            if start is not None and (header.discontinuous or index == 0):
                starts[index] = start
            elif index:
                starts[index] = starts[index - 1] + header.seconds
            events += found

    def stored_time(time: float) -> float:
        index = max(int(np.searchsorted(starts, time + 1e-9)) - 1, 0)
        return float(stored[index] + np.clip(time - starts[index], 0, header.seconds))

    kept = []
    for onset, duration, text in dict.fromkeys(events):
        begin, end = stored_time(onset), stored_time(onset + duration)
        recorded = np.any((starts - 1e-9 <= onset) & (onset < starts + header.seconds))
        if recorded or end > begin:
            kept.append((begin, end - begin, text))
    if outside := len(set(events)) - len(kept):
        notes.append(f"{outside} events lie outside the recording.")
    jumps = np.abs(np.diff(starts) - header.seconds) > 0.5 / sfreq
    return kept + [(time, 0.0, GAP) for time in stored[1:][jumps]]


def _uncalibrated(signal: dict[str, str]) -> bool:
    low, high, least, most = (_number(signal[key]) for key in ("low", "high", "least", "most"))
    return low == high or least == most


def _digital(path: Path, header: _Header, records: int, index: int) -> Array:
    """One signal's samples as the integers that are stored."""
    first, last = header.offsets[index : index + 2]
    table = np.memmap(path, "u1", "r", header.size, (records, header.offsets[-1]))
    parts = np.array(table[:, first:last]).reshape(-1, header.width)
    unsigned = parts @ 256 ** np.arange(header.width)
    return np.where(parts[:, -1] < 128, unsigned, unsigned - 256**header.width)


def _is_biosemi_status(header: _Header, signal: dict[str, str]) -> bool:
    status = header.width == 3 and signal["label"].lower() == "status"
    return status and (_uncalibrated(signal) or _number(signal["high"]) > 2**17)


def _codes(digital: Array, signal: dict[str, str]) -> Array:
    """The codes of a trigger channel, which writers store either scaled or as they are."""
    if _uncalibrated(signal):
        return digital
    low, high, least, most = (_number(signal[key]) for key in ("low", "high", "least", "most"))
    step = (high - low) / (most - least)
    physical = low + (digital - least) * step
    if 0 < np.abs(physical).max() < 0.1 and max(-low, high) < 0.1:  # microvolts, saved as volts
        physical, step = physical * 1e6, step * 1e6
    whole = np.abs(physical - physical.round()).max() <= max(abs(step), 0.02)
    merged = len(np.unique(physical.round())) < len(np.unique(digital))
    return digital if (merged or not whole) and (digital == 0).any() else physical.round()


def _read_codes(
    path: Path, header: _Header, records: int, opened: Opened, reading: Reading
) -> None:
    """Read the trigger channels, since MNE truncates scaled codes and resamples slow ones."""
    raw, labels = opened.signal, [signal["label"] for signal in header.signals]
    wanted = [x for x in labels if x.lower() in ("status", "trigger")]
    wanted = wanted or [x for x in labels if x in raw.ch_names and MARKER.fullmatch(x)]
    wanted += [x for x in labels if folded(x) == folded(reading.marker or "\0")]
    for label in dict.fromkeys(wanted):
        signal = header.signals[labels.index(label)]
        digital = _digital(path, header, records, labels.index(label))
        if not _is_biosemi_status(header, signal):
            opened.codes[label] = _codes(digital, signal)
            continue
        opened.codes[label] = digital
        resumed = np.flatnonzero(np.diff(digital.astype(int) & _NEW_STRETCH) > 0) + 1
        annotate(raw, [(at * raw.duration / len(digital), 0.0, GAP) for at in resumed])


def _unusable(header: _Header, reading: Reading) -> tuple[list[str], list[str]]:
    """Channels that MNE would resample to fit the others, or scale by a made-up factor."""
    signals = [signal for signal in header.signals if not _is_annotations(signal)]
    _, roles, _ = classify([signal["label"] for signal in signals], reading)
    scalp = [signal for signal, role in zip(signals, roles, strict=True) if role == "scalp"]
    if not signals:
        raise UnreadableError(
            "it holds annotations only. To have them read with the recording NAME.edf, call it "
            "NAME-annotations.edf."
        )
    usual = Counter(signal["samples"] for signal in scalp or signals).most_common(1)[0][0]
    codes = ("status", "trigger", folded(reading.marker or "status"))
    voltages = [s for s in signals if folded(s["label"]) not in codes]
    other_rate = [signal["label"] for signal in voltages if signal["samples"] != usual]
    no_range = [signal["label"] for signal in voltages if _uncalibrated(signal)]
    reasons = {"are sampled at another rate": other_rate, "have no calibration": no_range}
    if all(signal["label"] in no_range for signal in voltages):
        raise UnreadableError("its header gives no channel a calibration; export it again")
    notes = [f"Left out, because they {why}: {listed(x)}." for why, x in reasons.items() if x]
    slow_codes = [s["label"] for s in signals if s not in voltages and s["samples"] != usual]
    return other_rate + no_range + slow_codes, notes


def read_edf(path: Path, reading: Reading) -> Opened:
    """Open an EDF, EDF+ or BDF file, continuous or not."""
    header = _header(path)
    records, spare = divmod(path.stat().st_size - header.size, max(header.offsets[-1], 1))
    excluded, notes = _unusable(header, reading)
    if records < 1:
        raise UnreadableError("it is cut short: it has a header and no samples. Copy it again.")
    if records < header.records or (spare and header.records < 0):
        promised = header.records if header.records > 0 else records + 1
        notes.append(truncated(f"it holds {records} of {promised} data records", reading))
    elif 0 < header.records < records:
        notes.append(f"The header counts {header.records} data records; all {records} were read.")
    reader = RawBDF if header.width == 3 else RawEDF
    raw = reader(path, exclude=excluded, encoding="latin1")
    signals = [s for s in header.signals if not _is_annotations(s) and s["label"] not in excluded]
    units = [voltage_unit(s["unit"]) for s in signals]
    opened = Opened(raw, notes, unit=commonest(units))
    if any(_is_biosemi_status(header, signal) for signal in header.signals):
        opened.reference = NO_REFERENCE
    for name, kind, signal in zip(raw.ch_names, raw.get_channel_types(), signals, strict=True):
        if kind != "stim" and (unit := voltage_unit(signal["unit"])):
            rescale(raw, {name: VOLTS[unit] / _SCALED_BY_MNE.get(signal["unit"], 1.0)})
        elif kind != "stim" and signal["unit"] and any(units):
            raw.set_channel_types({name: "misc"}, on_unit_change="ignore")
        elif kind != "stim":
            opened.unitless.append(name)
    events = _timeline(path, header, records, raw.info["sfreq"], notes)
    raw.set_annotations(None)
    annotate(raw, events)
    _read_codes(path, header, records, opened, reading)
    if gaps := list(raw.annotations.description).count(GAP):
        notes.append(f"The recording has {counted(gaps, 'interruption')}, which no window spans.")
    return opened
