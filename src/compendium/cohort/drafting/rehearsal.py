"""Taking a sample of a run through the real preparation and measures, to test and to time them."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from compendium.cohort.base.recording import Loaded, Prepared, Recording
from compendium.cohort.computing.measuring import gather
from compendium.cohort.preparing import head
from compendium.cohort.preparing.cleaning.fit import SAMPLE
from compendium.cohort.preparing.prepare import prepare
from compendium.cohort.preparing.runs import Run
from compendium.cohort.registry import all_analyses, all_measures
from compendium.cohort.settings.preparation import Segment
from compendium.cohort.settings.study import Study
from compendium.errors import InputError, UnreadableError

_SECONDS, _WINDOWS = 40.0, 4
"""A sample has at least so many of each, if the run does."""
_TIMED_CHANNELS, _TIMED_TRIALS = 64, 12
_BRIEF = 0.25
"""Seconds. Measures that take less for two windows are timed again, on more."""
_TIMED_ANALYSES = ("spectrum", "artefacts", "erp", "erp_maps", "trial_coupling")
"""Those whose cost grows with the windows or trials, each after those that it needs."""
Result = TypeVar("Result")


def timed(work: Callable[..., Result], *arguments: Any) -> tuple[Result, float]:
    """What some work gives, and the seconds that it takes on one core."""
    with threadpool_limits(1):
        start = time.process_time()
        return work(*arguments), time.process_time() - start


def sampled(run: Run) -> Study:
    """The study, narrowed to a stretch round the middle of a run's windows."""
    timeline, starts = run.timeline, run.windows.starts
    length = max(round(_SECONDS * timeline.sfreq), _WINDOWS * run.windows.length)
    if timeline.epoch or length >= timeline.stop - timeline.start:
        return run.study
    latest = min(starts[len(starts) // 2], timeline.stop - length)
    first = max(starts[starts <= latest], default=latest)
    segment = Segment(start=first / timeline.sfreq, duration=length / timeline.sfreq)
    return run.study.model_copy(update={"segment": segment})


def without_ica(study: Study, run: Run) -> Study:
    """The study less the one slow step of cleaning, which can only save windows."""
    if not study.clean or len(head.places_of(run.signal, run.usable)) < head.FEWEST:
        return study
    return study.model_copy(update={"clean": study.clean.model_copy(update={"components": "off"})})


def rehearse(recording: Recording, loaded: Loaded, study: Study) -> Prepared:
    """Prepare a recording of one run that has been read, or raise why nothing is left of it."""
    run = Run(loaded, study)
    run.screen()
    outcome = prepare(recording, study, opened={recording.sources[0]: run})
    if outcome.prepared is None:
        (row,) = outcome.rows
        raise (UnreadableError if row["status"] == "unreadable" else InputError)(row["reason"])
    return outcome.prepared


@dataclass(frozen=True)
class Costs:
    """Seconds of one core, measured on one run."""

    per_second: float
    """To screen, filter and cut a second of it."""
    cleaning: float
    """To fit the cleaning, for each of the seconds that are sampled for that."""
    per_window: float
    per_trial: float
    failures: dict[str, str]
    """The measures that gave no value, and why."""

    def of_run(self, seconds: float, windows: int, trials: int) -> float:
        """The time for a run of the same channels and rate."""
        preparing = self.per_second * seconds + self.cleaning * min(seconds, SAMPLE)
        return preparing + self.per_window * windows + self.per_trial * trials


def costs(recording: Recording, loaded: Loaded, study: Study) -> Costs:
    """Time each stage of a study on a run that it can use."""
    prepared = rehearse(recording, loaded, study)  # the first time also loads the libraries
    run = Run(loaded, study)
    fitting = timed(run.screen)[1]
    scanning = timed(Run(loaded, study.model_copy(update={"clean": None})).screen)[1]
    cutting = timed(prepare, recording, study, None, None, {recording.sources[0]: run})[1]
    seconds = run.timeline.duration
    return Costs(
        (scanning + cutting) / seconds,
        max(fitting - scanning, 0) / min(seconds, SAMPLE),
        *_measuring(prepared, study),
    )


def _measuring(prepared: Prepared, study: Study) -> tuple[float, float, dict[str, str]]:
    """The time for a window and for a trial, and the measures that fail."""
    width = min(len(prepared.channels), _TIMED_CHANNELS)
    warm_up = _part(prepared, 3, 2, 2)
    _measure(warm_up, study)
    _analyse(warm_up, study)
    part = _part(prepared, width, 2, 0)
    failures, seconds = timed(_measure, part, study)
    if seconds < _BRIEF or failures:
        part = _part(prepared, width, len(prepared.windows) if failures else 8, 0)
        failures, seconds = timed(_measure, part, study)
    wider, analysing = len(prepared.channels) / width, timed(_analyse, part, study)[1]
    # Some costs grow with the channels, and others with their pairs.
    per_window = (seconds * wider**1.5 + analysing * wider) / len(part.windows)
    part = _part(prepared, width, 1, _TIMED_TRIALS)
    per_trial = timed(_analyse, part, study)[1] / len(part.trials.names) if part.trials else 0
    return per_window, per_trial * wider, failures


def _part(prepared: Prepared, channels: int, windows: int, trials: int) -> Prepared:
    few = None
    if trials and (own := prepared.trials):
        few = replace(own, values=own.values[:trials, :channels], names=own.names[:trials])
    kept = prepared.windows[:windows, :channels]
    return replace(prepared, windows=kept, channels=prepared.channels[:channels], trials=few)


def _measure(prepared: Prepared, study: Study) -> dict[str, str]:
    failures = {}
    # The filters of sources need every condition and the head model, so mim is not rehearsed.
    measures = [all_measures()[name] for name in study.measures if name != "mim"]
    for average in gather(measures, prepared, study):
        try:
            average.result()
        except ValueError as error:
            failures[average.measure.name] = str(error)
    return failures


def _analyse(prepared: Prepared, study: Study) -> None:
    done: dict[str, Any] = {}
    for analysis in (all_analyses()[name] for name in _TIMED_ANALYSES):
        if analysis.wanted(study) and done.keys() >= set(analysis.needs):
            with suppress(ValueError):
                needed = (done[name] for name in analysis.needs)
                done[analysis.name] = analysis.compute(prepared, study, *needed)
