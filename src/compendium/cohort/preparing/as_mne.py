"""A recording as it was analysed, as an MNE object."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import mne
import numpy as np

from compendium.cohort.base.recording import Recording, Source
from compendium.cohort.preparing import head
from compendium.cohort.preparing.prepare import prepare
from compendium.cohort.preparing.runs import FitCache, Run
from compendium.cohort.preparing.timeline import Spans, evenly
from compendium.cohort.settings.study import Study

DESCRIPTION = "Exported by compendium"
_TO_SI = {"eeg": 1e-6, "csd": 1e-2}
"""From µV to V, and from µV/cm² to V/m²."""
_INSET = (0.4, -0.4)
"""Samples. FIF rounds times, and a bad stretch that touched a good window would cost it in MNE."""


def as_mne(
    recording: Recording,
    study: Study,
    caps: tuple[int | None, int | None],
    fits: Callable[[Source], FitCache],
) -> Any:
    """Prepare a recording again, and join its runs end to end."""
    # A part of a file is prepared whole, and thinned afterwards.
    runs = prepare(recording, study, *((None, None) if recording.part else caps), None, fits).runs
    used = [(run, index) for run in runs for index in run.used_windows]
    if recording.part and caps[0]:
        used = [used[index] for index in evenly(len(used), caps[0])]
    reasons = [_reasons(run, [index for own, index in used if own is run]) for run in runs]
    with mne.use_log_level("error"):
        if not (runs[0].timeline.epoch or study.conditions_from == "events"):
            return mne.concatenate_raws(list(map(_raw, runs, reasons)))
        names = [name for run in runs for name in run.windows.names or run.signal.event_id]
        codes = {name: code for code, name in enumerate(dict.fromkeys(names), 1)}
        parts = [_epochs(run, why, codes) for run, why in zip(runs, reasons, strict=True)]
        return mne.concatenate_epochs(parts) if len(parts) > 1 else parts[0]


def _reasons(run: Run, used: list[int]) -> Any:
    """Why each of a run's windows was not used; empty if it was."""
    why = run.faults.reasons(run.windows, run.cleaned_montage().inputs)
    faultless = why == ""
    why[faultless] = "amplitude"
    if run.window_counts["surplus"]:
        why[faultless & (np.arange(len(why)) > max(run.used_windows, default=-1))] = "surplus"
    why[run.used_windows] = "surplus"
    why[used] = ""
    return why


def _info(run: Run) -> tuple[Any, float]:
    """The header, and the factor that gives MNE's unit."""
    names = run.cleaned_montage().outputs
    kind = "csd" if run.study.reference == "csd" else "eeg"
    info = mne.create_info(names, run.timeline.rate, kind)
    info["description"] = DESCRIPTION
    if places := head.places_of(run.signal, names):
        montage = mne.channels.make_dig_montage(places, coord_frame="head")
        info.set_montage(montage, on_missing="ignore")
    return info, _TO_SI[kind]


def _raw(run: Run, reasons: Any) -> Any:
    """The segment, on the file's own clock. What has a fault cannot be filtered, and is zero."""
    timeline = run.timeline
    montage = run.cleaned_montage()
    ratio = timeline.rate / timeline.sfreq
    x = np.zeros((len(montage.outputs), round(timeline.duration * timeline.rate)))
    for start, stop in run.faults.between(montage.inputs):
        start, stop = max(start, timeline.start), min(stop, timeline.stop)
        # Both ends are rounded as a window's are, so that no zero is left outside the marks.
        first = round((start - timeline.start) * ratio)
        if (n_out := min(round((stop - timeline.start) * ratio), x.shape[1]) - first) > 1:
            (piece,) = run.cut(Spans(np.array([start]), stop - start, n_out), montage, [])
            x[:, first : first + n_out] = piece[: len(x)]
    info, factor = _info(run)
    raw = mne.io.RawArray(factor * x, info, round((run.signal.first_samp + timeline.start) * ratio))
    # An event that began before the segment is left out: cut short, it would begin too late.
    for begin, end, name in dict.fromkeys([*_events(run), *_dropped(run, reasons)]):
        if timeline.start <= round(begin) < timeline.stop:
            edges = (np.array([begin, min(end, timeline.stop)]) - timeline.start) * ratio
            if name.startswith("BAD_") and np.ptp(edges.round()):
                edges = edges.round() + _INSET
            onset, offset = raw.first_time + edges / timeline.rate
            raw.annotations.append(onset, offset - onset, name)
    return raw


def _events(run: Run) -> list[tuple[float, float, str]]:
    """The first sample, the end and the name of each annotation and state."""
    marks = run.signal.annotations
    starts = (marks.onset - run.signal.first_time) * run.timeline.sfreq
    stops = starts + marks.duration * run.timeline.sfreq
    events = list(zip(starts, stops, marks.description, strict=True))
    taken = {(round(start), name) for start, _, name in events}
    return events + [state for state in run.loaded.states if (state[0], state[2]) not in taken]


def _dropped(run: Run, reasons: Any) -> list[tuple[int, int, str]]:
    """The windows that were dropped, what lies in no window, and the events of dropped trials."""
    starts = run.windows.starts
    stops = starts + run.windows.length
    marks = [(a, b, f"BAD_{why}") for a, b, why in zip(starts, stops, reasons, strict=True) if why]
    gaps = zip([run.timeline.start, *stops], [*starts, run.timeline.stop], strict=True)
    marks += [(start, stop, "BAD_unused") for start, stop in gaps if stop > start]
    if run.trials:
        events = run.trials.starts - round(run.trials.tmin * run.timeline.sfreq)
        marks += [(at, at, "BAD_trial") for at in np.delete(events, run.used_trials)]
    return marks


def _epochs(run: Run, reasons: Any, codes: dict[str, int]) -> Any:
    """The trials of one kind of event or, of a file of epochs, the windows within them."""
    timeline, spans = run.timeline, run.windows
    names = spans.names
    if timeline.epoch:
        samples, own_codes = run.signal.events[spans.starts // timeline.epoch][:, [0, 2]].T
        samples = samples + (0 if names else spans.starts % timeline.epoch)
        named = {code: name for name, code in run.signal.event_id.items()}
        tmin = spans.tmin if names else run.signal.tmin
        names = [named[code] for code in own_codes]
    else:
        tmin = spans.tmin
        samples = run.signal.first_samp + spans.starts - round(tmin * timeline.sfreq)
    montage = run.cleaned_montage()
    x = np.zeros((len(names), len(montage.outputs), spans.n_out))
    used = np.flatnonzero(reasons == "")
    pieces = run.cut(replace(spans, starts=spans.starts[used]), montage, [])
    for index, piece in zip(used, pieces, strict=True):
        x[index] = piece[: x.shape[1]]
    samples = np.round(samples * timeline.rate / timeline.sfreq).astype(int)
    events = np.column_stack([samples, np.zeros_like(samples), [codes[name] for name in names]])
    info, factor = _info(run)
    epochs = mne.EpochsArray(factor * x, info, events, tmin, codes, on_missing="ignore")
    for why in sorted(set(reasons) - {""}):
        epochs.drop(reasons[epochs.selection] == why, reason=why)
    return epochs
