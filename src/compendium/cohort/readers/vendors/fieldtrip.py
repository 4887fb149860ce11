"""FieldTrip's trials, which may differ in length and in where their time zero lies."""

import re
from typing import Any

import mne
import numpy as np

from compendium.cohort.readers.base import GAP, Opened, annotate, code_name, epochs_of
from compendium.cohort.readers.clock import settled_rate
from compendium.cohort.readers.layout import required_rate
from compendium.cohort.settings.study import Study
from compendium.errors import UnreadableError


def is_trials(value: Any) -> bool:
    """Whether a MATLAB variable is FieldTrip's structure for raw data or single trials."""
    return isinstance(value, dict) and {"trial", "time", "label"} <= set(value)


def _names(data: dict[str, Any], count: int, marker: str | None) -> tuple[list[str], list[str]]:
    """Each trial's code, from the column of ``trialinfo`` that ``reading.marker`` numbers."""
    table = np.asarray(data.get("trialinfo", []))
    if table.dtype.kind not in "iufU" or not table.size or table.size % count:
        if marker:
            raise UnreadableError("reading.marker: it has no trialinfo with a row for each trial")
        return ["trial"] * count, []
    table = table.reshape(count, -1)
    column = int(re.sub(r"\D", "", marker or "") or 1)
    if not 1 <= column <= table.shape[1]:
        raise UnreadableError(f"reading.marker: its trialinfo has {table.shape[1]} column(s)")
    note = "The first column of trialinfo names the trials; `reading.marker: 2` takes the second."
    names = [code_name(code) or "trial" for code in table[:, column - 1]]
    return names, [note] if table.shape[1] > 1 and not marker else []


def read_trials(data: dict[str, Any], study: Study) -> Opened:
    """Trials on one time axis as epochs, and others end to end with a gap between them."""
    labels = [str(label).strip() for label in np.ravel(data["label"])]
    cells = isinstance(data["trial"], list) or np.ndim(data["trial"]) == 3
    trials = [
        np.atleast_2d(np.array(x, float)) for x in (data["trial"] if cells else [data["trial"]])
    ]
    shared = not isinstance(data["time"], list) and np.ndim(data["time"]) == 1
    times = [np.ravel(x) for x in ([data["time"]] * len(trials) if shared else data["time"])]
    if [x.shape for x in trials] != [(len(labels), len(time)) for time in times]:
        raise UnreadableError("its trials do not fit its labels and times; save it again")
    measured = (len(times[0]) - 1) / (times[0][-1] - times[0][0])
    stated = required_rate(float(data.get("fsample", round(measured, 6))))
    sfreq, remarks = settled_rate(stated, measured, study.sfreq)
    marker = study.reading.marker
    marker = marker if re.fullmatch(r"(?i)trialinfo\W*\d*|\d+", marker or "") else None
    names, notes = _names(data, len(trials), marker)
    notes += remarks
    info = mne.create_info(labels, sfreq, "eeg")
    zeros = [-round(time[0] * measured) for time in times]
    opened = Opened(None, notes, unitless=list(info.ch_names), has_events=bool(marker))
    if len(trials) > 1 and len({*zip(zeros, map(len, times), strict=True)}) == 1:
        opened.signal = epochs_of(np.array(trials), info, -zeros[0] / sfreq, names)
        return opened
    opened.signal = mne.io.RawArray(np.hstack(trials), info)
    if len(trials) > 1:
        start, events = 0, []
        for time, zero, name in zip(times, zeros, names, strict=True):
            events += [(start / sfreq, 0.0, GAP)] if start else []
            events += [((start + zero) / sfreq, 0.0, name)] if 0 <= zero < len(time) else []
            opened.states.append((start, start + len(time), name))
            start += len(time)
        annotate(opened.signal, events)
        shortest, longest = (pick(map(len, times)) / sfreq for pick in (min, max))
        notes.append(
            f"Its {len(trials)} trials of {shortest:g} to {longest:g} s share no time axis, and "
            "were laid end to end; no window spans two."
        )
    return opened
