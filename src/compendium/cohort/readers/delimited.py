"""Recordings saved as text, with their channels in rows or in columns.

The rate comes from a line such as ``Sample Rate = 250 Hz``, else from ``sfreq``, else from a column
of times. OpenBCI's and Muse's exports are taken as µV. Mind Monitor writes too few rows a second by
default, and such a file is refused.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import mne
import numpy as np

from compendium.cohort.base.channels import is_electrode
from compendium.cohort.base.encodings import read_text
from compendium.cohort.base.labels import folded, listed
from compendium.cohort.base.recording import State
from compendium.cohort.base.sheets import SUBJECT_HEADINGS, heading
from compendium.cohort.readers import clock
from compendium.cohort.readers.base import (
    Opened,
    annotate,
    code_name,
    commonest,
    mark_gaps,
    mark_losses,
)
from compendium.cohort.readers.columns import Column, columns_of
from compendium.cohort.readers.grid import MISSING, Grid, number, read_grid
from compendium.cohort.readers.layout import names_for, required_rate
from compendium.cohort.readers.stacked import Stack, names_people
from compendium.cohort.readers.triggers import MARKER, runs_of, without_idle
from compendium.cohort.readers.vendors import brainflow
from compendium.cohort.settings.reading import VOLTS, Reading, voltage_unit
from compendium.cohort.settings.study import Study
from compendium.errors import UnreadableError, unknown

_SLOWEST = 20
"""Hz. Fewer rows a second than this are summaries, not EEG."""
_TIME = re.compile(r"(?i)(\w+[ _])?time[ _]?(stamp)?s?([ _]\(?\w+\)?)?|t|s|secs?|seconds|ms|msec")
_COUNTER = re.compile(r"(?i)(samples?|packet|frame)[ _]?(index|no\.?|num(ber)?|#)?|index|counter")
_RATE = re.compile(
    r"(?i)\b(?:sampl(?:e|ing)[ _]?(?:rate|freq\w*)|fs|sfreq|srate)\b(?: ?[(\[](k?hz)[)\]])?"
    r"""[\s:=,;"]*(\d+(?:[.,]\d{3}\b|[.,]\d+)?) ?(k?hz)?"""
)
_UNIT = re.compile(r"""(?i)\bunits?\b[\s:=,;"]+([^\s,;"]+)""")


@dataclass
class _Table:
    """A file's columns, sorted by what they hold."""

    signals: list[Column]
    markers: list[Column]
    time: Column | None
    counter: Column | None


def _marker_pattern(reading: Reading) -> re.Pattern[str]:
    return re.compile(re.escape(reading.marker), re.I) if reading.marker else MARKER


def _as_times(column: Column) -> Column | None:
    """A column of numbers as it is, and one of dates or clock times in seconds."""
    if column.words is None:
        return column
    import pandas as pd

    words = [re.sub(r"(:\d\d),", r"\1.", word) for word in column.words]
    if not all(re.search(r"\d:\d\d:\d\d|^$", word) for word in words):
        return None
    of_day = pd.to_timedelta([(re.findall(r"\d+:\d\d:[\d.]+", word) or [""])[0] for word in words])
    return Column(column.name, np.array(of_day.total_seconds()), unit="s")


def _sort(columns: list[Column], reading: Reading) -> _Table:
    pattern = _marker_pattern(reading)
    markers = [column for column in columns if pattern.fullmatch(column.name)]
    if reading.marker and not markers:
        names = [column.name for column in columns]
        raise UnreadableError(f"reading.marker: {unknown('column', reading.marker, names)}")
    typed = {folded(name) for name in reading.types}
    free = [c for c in columns if c not in markers and folded(c.name) not in typed]
    times = [column for column in free if _TIME.fullmatch(column.name)]
    counters = [c for c in free if _COUNTER.fullmatch(c.name) and c.words is None]
    for column in columns[:2]:
        unnamed = column in free and not is_electrode(column.name)
        if not unnamed or column in times + counters or not clock.rises(column.values):
            continue
        (counters if np.nanmedian(np.diff(column.values)) == 1 else times).append(column)
    signals = [column for column in columns if column not in markers + times + counters]
    time = next(filter(None, map(_as_times, times)), None)
    return _Table(signals, markers, time, counters[0] if counters else None)


def _drop_text(table: _Table) -> list[str]:
    """Leave out columns of text. An empty channel stays, to be reported as missing."""
    worded = [c for c in table.signals if any(w.lower() not in MISSING for w in c.words or ())]
    for column in worded:
        words = list(dict.fromkeys(filter(None, column.words or ())))
        if is_electrode(column.name):
            raise UnreadableError(
                f"the column {column.name} holds text such as {words[0][:20]!r}; save plain numbers"
            )
        if sum(map(is_electrode, words[:100])) > 1:
            raise UnreadableError(
                "it has a row for each channel at each time; save it with a column for each channel"
            )
    table.signals = [
        column
        for column in table.signals
        if column not in worded and (column.words is None or is_electrode(column.name))
    ]
    if not worded:
        return []
    names = listed(column.name or "one without a name" for column in worded)
    return [f"Columns of text were ignored: {names}. `reading.marker` takes events from one."]


def _stated_rate(preamble: str) -> float | None:
    if not (found := _RATE.search(preamble)):
        return None
    value = number(found[2]) or 0.0
    value *= 1000 if "khz" in f"{found[1]}{found[3]}".lower() else 1
    return value if value >= 10 else None  # 1,000 or 1.000 is left to the times or to `sfreq`


def _sampling_rate(table: _Table, grid: Grid, study: Study) -> tuple[float, list[str]]:
    """The rate that the file or the study states, or else the one that the times give."""
    own, time = _stated_rate(grid.preamble), table.time
    stated, measured = own or study.sfreq, None
    times = time.values[np.isfinite(time.values)] if time else np.array([])
    if time:
        measured = clock.rate(times, time.unit, stated)
    if measured is None:
        return required_rate(stated), []
    if measured < _SLOWEST and (time and time.unit):
        muse = any(column.name.startswith("RAW_") for column in table.signals)
        advice = "In Mind Monitor, set the recording interval to Constant" if muse else ""
        raise UnreadableError(
            f"its times give {measured:.2g} row(s) a second, so it holds no raw EEG. "
            f"{advice or 'Export every sample'}, and record or export again."
        )
    if own:
        return clock.settled_rate(own, measured, study.sfreq)
    if stated and abs(measured - stated) > clock.MOST_DRIFT * stated:
        raise UnreadableError(
            f"`sfreq` states a rate of {stated:g} Hz, but its times give "
            f"{measured:.4g} Hz. Correct the stated rate, or have the times ignored with "
            f"`reading: {{types: {{{time and time.name}: other}}}}`."
        )
    if stated:
        return stated, clock.drift_notes(measured, stated)
    sfreq = clock.nominal(measured, interrupted=clock.jumps(times).size > 0)
    note = f"The sampling rate, {sfreq:g} Hz, was worked out from the column of times"
    if abs(measured - sfreq) > 0.005 * sfreq:
        note += f", which give {measured:.4g} Hz between their gaps; state `sfreq` if that is right"
    return sfreq, [f"{note}."]


def _gaps(table: _Table, sfreq: float) -> list[int]:
    """The samples before which others were lost, by the counter or by the clock."""
    found: set[int] = set()
    for column in filter(None, (table.counter, table.time)):
        known = np.flatnonzero(np.isfinite(column.values))
        values = column.values[known]
        if known.size > 2 and column is table.counter:
            found.update(known[clock.skips(values)].tolist())
        elif known.size > 2:
            found.update(known[clock.jumps(values, clock.step_at(sfreq, values))].tolist())
    return sorted(found)


def _drop_message_rows(columns: list[Column]) -> None:
    """Mind Monitor gives each blink and clench a row of its own, which is no missing sample."""
    raw = [column.values for column in columns if column.name.startswith("RAW_")]
    messages = [column.words for column in columns if column.name == "Elements" and column.words]
    if raw and messages:
        kept = np.flatnonzero(~(np.isnan(raw).all(axis=0) & (np.array(messages[0]) != "")))
        for column in columns:
            column.values = column.values[kept]
            column.words = column.words and [column.words[row] for row in kept]


def _runs(column: Column, sfreq: float, reading: Reading) -> tuple[list[State], list[str]]:
    """Each run of one value in a marker column, and notes. Empty cells belong to none."""
    cells, notes = column.words or [f"{value:.12g}" for value in column.values], list[str]()
    codes = {x: x if (value := number(x)) is None else code_name(value) for x in set(cells)}
    if all(code.removeprefix("-").isdigit() for code in codes.values()):
        numbers = np.array([int(codes[cell]) for cell in cells]) & (reading.trigger_mask or -1)
        numbers, notes = without_idle(numbers, sfreq)
        cells = list(map(str, numbers))
        codes = {cell: cell for cell in cells}
    runs = [run for run in runs_of(np.array([codes[cell] for cell in cells])) if run[2]]
    return runs if [code for _, _, code in runs] != ["0"] else [], notes


def _device_unit(table: _Table, preamble: str) -> str | None:
    """Microvolts for OpenBCI and Muse. Keeps only OpenBCI's EEG."""
    names = {folded(column.name).removeprefix("raw_") for column in table.signals}
    if "openbci raw" in preamble.lower():
        count = re.search(r"(?i)number of channels\D+(\d+)", preamble)
        exg = [c for c in table.signals if re.match("(?i)exg", c.name)]
        table.signals = exg or table.signals[: int(count[1]) if count else None]
        return "uV"
    if names >= {"tp9", "af7", "af8", "tp10"} and any(re.search("aux", name) for name in names):
        return "uV"
    return None


def _names(signals: list[Column], reading: Reading) -> tuple[list[str], list[str]]:
    names = [column.name for column in signals]
    sockets = all(re.match("(?i)exg channel", name) for name in names)
    if not any(names) or (sockets and reading.channel_names):
        return names_for(len(signals), reading)
    return [name or f"unnamed {n}" for n, name in enumerate(names, 1)], []


def _refuse_several_people(columns: list[Column], reading: Reading) -> None:
    """People who lie end to end must not be analysed as one."""
    settled = {folded(name) for name in (*reading.types, reading.marker or "")}
    for column in columns:
        if heading(column.name) in SUBJECT_HEADINGS and folded(column.name) not in settled:
            cells = column.words or [str(x) for x in column.values if not np.isnan(x)]
            if names_people(cells):
                raise UnreadableError(
                    f"its column {column.name} seems to hold several subjects. Set `reading: "
                    f"{{subject: {column.name}}}`, or `reading.marker` if it holds events."
                )


def _own_rows(path: Path, column: str, subject: str, reading: Reading) -> tuple[Grid, list[int]]:
    """One subject's part of a table, and its rows that follow another subject's."""
    stack = Stack.read(path, column)
    rows, joints = stack.rows_of(column, subject)
    try:
        grid = read_grid("\n".join(stack.top + rows), reading, _marker_pattern(reading))
    except UnreadableError as error:
        raise UnreadableError(
            f"counting only the header and this subject's rows, {error}"
        ) from None
    if grid.preamble != "\n".join(stack.top):
        raise UnreadableError("this subject's first row holds text where a number belongs; mend it")
    return grid, joints


def read_delimited(path: Path, study: Study, details: Mapping[str, str] | None = None) -> Opened:
    """Read text, with any times, sample numbers and markers that stand beside the channels.

    ``details`` are the source's, which say whose rows to take from a table of several subjects.
    """
    reading = study.reading
    details = details or {}
    if reading.subject and "subject" in details:
        grid, joints = _own_rows(path, reading.subject, details["subject"], reading)
    else:
        grid = read_grid(read_text(path), reading, _marker_pattern(reading))
        joints = []
    labels = {heading(name) for name in (reading.subject, details.get("group_column")) if name}
    columns = [x for x in columns_of(grid, reading) if heading(x.name) not in labels]
    _refuse_several_people(columns, reading)
    _drop_message_rows(columns)
    table = _sort(brainflow.labelled(columns, reading) or columns, reading)
    grid.notes += _drop_text(table)
    usual = _device_unit(table, grid.preamble)
    unit = voltage_unit(found[1]) if (found := _UNIT.search(grid.preamble)) else None
    unit = unit or (usual and (reading.unit or usual))
    if not table.signals:
        raise UnreadableError("it has no columns of samples, only times, markers or text")
    names, notes = _names(table.signals, reading)
    sfreq, remarks = _sampling_rate(table, grid, study)
    units = [voltage_unit(column.unit or "") or unit for column in table.signals]
    values = np.array([column.values for column in table.signals])
    values *= np.array([[VOLTS[unit or "V"]] for unit in units])
    raw = mne.io.RawArray(values, mne.create_info(names, sfreq, "eeg"))
    unitless = [name for name, unit in zip(raw.ch_names, units, strict=True) if not unit]
    opened = Opened(raw, grid.notes + notes, unitless, has_events=True, unit=commonest(units))
    mark_losses(opened, _gaps(table, sfreq))
    mark_gaps(raw, joints)
    opened.notes += remarks
    for column in table.markers:
        runs, notes = _runs(column, sfreq, reading)
        annotate(raw, [(start / sfreq, 0.0, code) for start, _, code in runs if code != "0"])
        opened.states += runs
        opened.notes += notes
    return opened


def read_channel_files(paths: Sequence[Path], names: Sequence[str], study: Study) -> Opened:
    """Join text files that each hold one channel, as one column of numbers."""
    rows = []
    for path, name in zip(paths, names, strict=True):
        alone = Reading(channel_names=[name])
        try:
            values = read_grid(read_text(path), alone, MARKER).values
        except UnreadableError as error:
            raise UnreadableError(f"{path.name}: {error}") from None
        if min(values.shape) > 1:
            raise UnreadableError(f"{path.name} has several columns, so it is not one {{channel}}")
        rows.append(values.ravel())
        if len(rows[-1]) != len(rows[0]):
            raise UnreadableError(
                f"{path.name} has {len(rows[-1]):,} samples and {paths[0].name} {len(rows[0]):,}, "
                "so they cannot be aligned"
            )
    info = mne.create_info(list(names), required_rate(study.sfreq), "eeg")
    return Opened(mne.io.RawArray(np.array(rows), info), unitless=list(info.ch_names))
