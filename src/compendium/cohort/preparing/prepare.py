"""From a recording's files to clean windows and trials, with an account of what was dropped."""

import mmap
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from math import prod
from typing import Any

import numpy as np

from compendium.cohort.base.recording import Loaded, Prepared, Recording, Source, Trials
from compendium.cohort.brain.cap import sparse_cap
from compendium.cohort.preparing.montage import Montage, derive
from compendium.cohort.preparing.runs import FitCache, Run
from compendium.cohort.preparing.timeline import evenly
from compendium.cohort.readers import read
from compendium.cohort.readers.positions import places_of
from compendium.cohort.settings.overrides import NO_OVERRIDE
from compendium.cohort.settings.study import Study
from compendium.errors import InputError, UnreadableError
from compendium.methods.core.inputs import Array

_MOST_IN_MEMORY = 25_000_000

Row = dict[str, Any]


@dataclass(frozen=True)
class Outcome:
    """What became of a recording."""

    prepared: Prepared | None
    """``None`` when no run has a clean window."""
    rows: list[Row]
    """For each run, its columns of ``quality.csv``."""
    runs: list[Run] = field(default_factory=list)
    """Those that gave a window or a trial."""


def prepare(
    recording: Recording,
    study: Study,
    windows: int | None = None,
    trials: int | None = None,
    opened: dict[Source, Run] | None = None,
    fit_caches: Callable[[Source], FitCache] | None = None,
) -> Outcome:
    """Read, screen, reference, filter and cut a recording, keeping at most so many of each.

    Runs are pooled on the channels that are usable in all of them. A run that cannot be read or
    used is named in its row, and the others go on as if it were not there.
    ``opened`` keeps the screened runs, so that the conditions within a file share one reading
    and one cleaning. ``fit_caches`` gives for each source what stores the fit of its cleaning.
    """
    if recording.part and (windows or trials):
        return thinned(prepare(recording, study, None, None, opened, fit_caches), windows, trials)
    opened = {} if opened is None else opened
    rows: list[Row] = [{"status": "ok", "reason": ""} for _ in recording.sources]
    runs: list[tuple[Run, Row]] = []
    for source, row in zip(recording.sources, rows, strict=True):
        with _accounted(row):
            if source not in opened:
                override = study.overrides.get(source.name, NO_OVERRIDE)
                whole = Run(read(source, study), study, override)
                whole.screen(fit_caches(source) if fit_caches else None)
                opened[source] = whole
            run = opened[source].share(recording.part, study)
            _check_poolable(run, [other for other, _ in runs], study)
            runs.append((run, row))
    # The caps are the most windows and the most trials to keep; None is no limit.
    caps = windows or study.max_windows, trials
    prepared = _combine(recording, runs, study, caps) if runs else None
    return Outcome(prepared, rows, [run for run, row in runs if row["status"] == "ok"])


def thinned(outcome: Outcome, windows: int | None, trials: int | None) -> Outcome:
    """Keep so many windows and trials, evenly spread over the recording.

    The first ones would not do for conditions that share a file: all the rare targets would be
    compared with the frequent standards of the opening minutes alone.
    """
    prepared, rows = outcome.prepared, [dict(row) for row in outcome.rows]
    if prepared and windows:
        kept = _spread(rows, "windows_used", windows)
        for row, before in zip(rows, outcome.rows, strict=True):
            if "windows_used" in row:
                row["dropped_surplus"] += before["windows_used"] - row["windows_used"]
        prepared = replace(prepared, windows=_chosen(prepared.windows, kept))
    if prepared and prepared.trials and trials:
        kept, own = _spread(rows, "trials_used", trials), prepared.trials
        for row, before in zip(rows, outcome.rows, strict=True):
            if surplus := before.get("trials_used", 0) - row.get("trials_used", 0):
                reasons = [row["trials_dropped"], f"{surplus} surplus"]
                row["trials_dropped"] = ", ".join(filter(None, reasons))
        names = [own.names[index] for index in kept]
        prepared = replace(prepared, trials=Trials(_chosen(own.values, kept), own.tmin, names))
    return Outcome(prepared, rows)


def _spread(rows: list[Row], column: str, most: int) -> list[int]:
    """Choose among the pooled windows or trials, and correct each run's count of them."""
    runs = np.repeat(range(len(rows)), [row.get(column, 0) for row in rows])
    kept = evenly(len(runs), most)
    for index, row in enumerate(rows):
        if column in row:
            row[column] = int((runs[kept] == index).sum())
    return kept


def _chosen(values: Array, indices: list[int]) -> Array:
    chosen = _allocate(len(indices), *values.shape[1:])
    for place, index in enumerate(indices):
        chosen[place] = values[index]
    return chosen


class Fatal(str):
    """A sentence on why a run cannot be used at all."""


def preflight(loaded: Loaded, study: Study) -> list[str]:
    """What a run's header shows to be wrong for this study, without reading its samples."""
    try:
        run = Run(loaded, study)
        derive(run.usable, run.reference, study, run.signal)
    except InputError as error:
        return [Fatal(error)]
    edge = study.clean.high_pass(study.filter.low) if study.clean else None
    nyquist = min(run.timeline.sfreq, run.timeline.rate) / 2
    problems = [
        f"the band {name} reaches its Nyquist frequency, {nyquist:g} Hz, and will be left out"
        for name, (_, high) in study.bands.items()
        if high >= nyquist
    ]
    problems += [
        f"the band {name} will lose power to clean.drift, a high-pass at {edge:g} Hz"
        for name, (low, _) in study.bands.items()
        if edge and low < 1.5 * edge
    ]
    if study.sources:
        problems.append(sparse_cap(len(run.usable)))
    return [text for text in problems if text]


@contextmanager
def _accounted(row: Row) -> Iterator[None]:
    """Write a run's failure into its row instead of raising it, so that the other runs go on."""
    try:
        yield
    except InputError as error:
        status = "unreadable" if isinstance(error, UnreadableError) else "excluded"
        row |= {"status": status, "reason": str(error)}
    except OSError:
        raise  # a full disk is no fault of this recording
    except Exception as error:  # a library can fail on one odd recording in any way
        reason = f"preparing it failed ({type(error).__name__}: {error})"
        row |= {"status": "unreadable", "reason": " ".join(reason.split())}


def _check_poolable(run: Run, earlier: list[Run], study: Study) -> None:
    derive(_common([run, *earlier]), run.reference, study, run.signal)
    for first in earlier[:1]:
        if not np.isclose(run.timeline.rate, first.timeline.rate, rtol=1e-4):
            raise InputError(
                f"it is sampled at {run.timeline.rate:g} Hz and an earlier run at "
                f"{first.timeline.rate:g} Hz: set resample to pool them"
            )
        if _shapes(run) != _shapes(first) or run.reference != first.reference:
            raise InputError("its epochs or its reference channels differ from an earlier run's")


def _shapes(run: Run) -> list[tuple[int, int]]:
    spans = filter(None, (run.windows, run.trials))
    return [(each.n_out, round(each.tmin * run.timeline.rate)) for each in spans]


def _common(runs: list[Run]) -> set[str]:
    return set.intersection(*(set(run.usable) for run in runs))


def _combine(
    recording: Recording,
    runs: list[tuple[Run, Row]],
    study: Study,
    caps: tuple[int | None, int | None],
) -> Prepared | None:
    """Pool the runs and fill in their rows. One with nothing clean costs the others no channel."""
    common = _common([run for run, _ in runs])
    montage = derive(common, runs[0][0].reference, study, runs[0][0].signal)
    prepared = _pool(recording, runs, montage, *caps)
    for run, row in runs:
        row |= run.counts(common) | {"n_channels": len(montage.outputs)}
        if prepared is None:
            row["trials_used"] = 0
        if row["status"] == "ok" and not (row["windows_used"] or row["trials_used"]):
            row |= {"status": "excluded", "reason": run.why_empty()}
    clean = [(run, row) for run, row in runs if run.clean]
    if not clean or _common([run for run, _ in clean]) == common:
        return prepared
    # A run with nothing clean has cost the others a channel, so pool again without it.
    for run, row in clean:
        run.forget()
        row |= {"status": "ok", "reason": ""}
    return _combine(recording, clean, study, caps)


def _pool(
    recording: Recording,
    runs: list[tuple[Run, Row]],
    montage: Montage,
    most_windows: int | None,
    most_trials: int | None,
) -> Prepared | None:
    first, width = runs[0][0], len(montage.outputs)
    room = sum(len(run.windows.starts) for run, _ in runs)
    windows = _allocate(min(room, most_windows or room), width, first.windows.n_out)
    room = sum(len(run.trials.starts) for run, _ in runs if run.trials)
    length = first.trials.n_out if first.trials else 0
    trials = _allocate(min(room, most_trials or room), width, length)
    used = 0
    names: list[str] = []
    for run, row in runs:
        before = used, len(names)
        with _accounted(row):
            for window in run.clean_windows(montage, len(windows) - used):
                windows[used], used = window, used + 1
            for name, trial in run.clean_trials(montage, len(trials) - len(names)):
                trials[len(names)] = trial
                names.append(name)
        if row["status"] != "ok":
            used, names = before[0], names[: before[1]]
            run.forget()
    if not used:
        return None
    kept = [run for run, row in runs if row["status"] == "ok"]
    bandwidth = min(first.timeline.rate, *(run.timeline.sfreq for run, _ in runs)) / 2
    prepared = Prepared(
        recording, windows[:used], first.timeline.rate, montage.outputs, None, bandwidth
    )
    prepared = replace(
        prepared,
        positions=places_of(first.signal, montage.outputs),
        to_potentials=montage.to_potentials,
        altered=np.sum([montage.altered_by(run.cleaned_montage(montage)) for run in kept], axis=0),
    )
    if names and first.trials:
        return replace(prepared, trials=Trials(trials[: len(names)], first.trials.tmin, names))
    return prepared


def _allocate(*shape: int) -> Array:
    """An array in memory or, for a long recording, in a temporary file."""
    if prod(shape) <= _MOST_IN_MEMORY:
        return np.empty(shape)
    with tempfile.TemporaryFile() as file:
        # Writing first makes a full disk an error here; through the mapping it would be a crash.
        for _ in range(shape[0]):
            file.write(bytes(8 * prod(shape[1:])))
        file.flush()
        return _OnDisk(file, dtype=float, mode="r+", shape=shape)


class _OnDisk(np.memmap):
    """Windows in a file. Using one hands the memory of the earlier ones back to the system."""

    def __getitem__(self, index: Any) -> Any:
        self._release()
        part = super().__getitem__(index)
        return part if isinstance(index, slice) else np.asarray(part)[()]

    def __setitem__(self, index: Any, value: Any) -> None:
        self._release()
        super().__setitem__(index, value)

    def _release(self) -> None:
        mapping = getattr(self, "_mmap", None)
        if mapping is not None and hasattr(mmap, "MADV_DONTNEED"):
            mapping.madvise(mmap.MADV_DONTNEED)  # the file keeps the samples
