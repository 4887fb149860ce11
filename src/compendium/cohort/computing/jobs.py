"""The work for one recording: prepare it once, then compute and store what is lacking."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import pandas as pd
import xarray as xr
from threadpoolctl import threadpool_limits

from compendium.cohort.base.recording import Prepared, Recording
from compendium.cohort.computing.cache import PreparedCache
from compendium.cohort.computing.fits import Fits
from compendium.cohort.computing.keys import QUALITY, restricted, screening, stamps
from compendium.cohort.computing.measuring import Total, gather
from compendium.cohort.computing.store import Store, digest
from compendium.cohort.measures.covariance import COVARIANCE
from compendium.cohort.registry import Analysis, all_analyses, all_measures
from compendium.cohort.settings.study import Study
from compendium.errors import FAILURES, InputError

if TYPE_CHECKING:
    from compendium.cohort.preparing.prepare import Outcome

Caps = tuple[int | None, int | None]
"""The most windows and trials to use, where the study equalizes them."""


@dataclass(frozen=True)
class Account:
    """What preparation made of a recording."""

    rows: list[dict[str, Any]]
    """For each run, its columns of ``quality.csv``."""
    channels: list[str]
    """Empty when nothing of the recording is usable."""
    positions: dict[str, Any] = field(default_factory=dict)
    """Each channel's place on the map of the head, where it has one."""

    @classmethod
    def failed(cls, recording: Recording, reason: str) -> Account:
        """The account of a recording whose job could not finish."""
        return cls([{"status": "unreadable", "reason": reason} for _ in recording.sources], [])

    @property
    def readable(self) -> bool:
        """Whether every run could be read."""
        return all(row["status"] != "unreadable" for row in self.rows)

    def total(self, column: str) -> int:
        """Sum a count over the runs."""
        return sum(row.get(column, 0) for row in self.rows)


@dataclass(frozen=True)
class Job:
    """Everything that a worker needs, on this machine or another."""

    recording: Recording
    study: Study
    store: Store
    keys: dict[str, str]
    """The key of each result that is wanted; an analysis follows those that it needs."""
    caps: Caps
    stamps: list[tuple[int, int] | None]
    prepared_cache: PreparedCache | None = None
    """Where the prepared recording is looked for, and left for later jobs."""
    by_window: bool = False
    """Store each measure's values over time too, for the tests within one subject."""
    fits: Fits | None = None
    """Where the cleaning of each run is kept."""
    places: pd.DataFrame | None = None
    """With sources, where to measure."""
    covariances: tuple[str, ...] = ()
    """With sources, the keys of what all of the subject's recordings give to their filters."""


def work_together(jobs: list[Job]) -> list[Account]:
    """Do the jobs of the conditions and references that share some files, opening those once."""
    opened: dict[str, dict[Any, Any]] = {}
    return [work(job, opened.setdefault(digest(screening(job.study)), {})) for job in jobs]


def work(job: Job, opened: dict[Any, Any] | None = None) -> Account:
    """Do one job. A result that the recording cannot support is stored as its reason."""
    with threadpool_limits(1):
        outcome = _prepared(job, opened)
        account = Account(outcome.rows, [])
        if outcome.prepared:
            account = Account(outcome.rows, outcome.prepared.channels, outcome.prepared.positions)
        keys = {name: stored_key(key, account) for name, key in job.keys.items() if name != QUALITY}
        lacking = [name for name, key in keys.items() if not job.store.has(name, key)]
        if outcome.prepared:
            who = {"subject": job.recording.subject, "condition": job.recording.condition}
            for name, result in _results(lacking, outcome.prepared, job, account):
                job.store.save(name, keys[name], result.assign_attrs(who))
    if account.readable:
        record = xr.Dataset(attrs={"account": json.dumps(vars(account))})
        job.store.save(QUALITY, job.keys[QUALITY], record)
    return account


def _prepared(job: Job, opened: dict[Any, Any] | None) -> Outcome:
    from compendium.cohort.preparing.prepare import prepare, thinned

    # A part of a file is prepared whole and thinned afterwards, so equalizing reads nothing again.
    part = job.recording.part
    caps = (None, None) if part else job.caps
    key = digest(job.recording.subject, job.recording.condition, caps)
    kept = job.prepared_cache.take(key) if job.prepared_cache else None
    outcome = kept or prepare(job.recording, job.study, *caps, opened, job.fits)
    if stamps(job.recording) != job.stamps:
        raise InputError(
            f"the files of {job.recording.label} changed during the run, or a worker cannot "
            "see them under the same path: run again"
        )
    if job.prepared_cache and not kept and Account(outcome.rows, []).readable:
        job.prepared_cache.put(key, outcome)
    return thinned(outcome, *job.caps) if part else outcome


def stored_key(key: str, account: Account) -> str:
    """Add to the key of several runs what each of them gave.

    A run may be readable next time, and the settings of trials can decide whether it is pooled.
    """
    if len(account.rows) == 1:
        return key
    shares = [(row["status"] == "unreadable", row.get("windows_used", 0)) for row in account.rows]
    return digest(key, account.channels, shares)


def load_account(store: Store, key: str) -> Account | None:
    """The stored account, if there is one."""
    if not store.has(QUALITY, key):
        return None
    return Account(**json.loads(store.load(QUALITY, key).attrs["account"]))


def _results(
    names: list[str], prepared: Prepared, job: Job, account: Account
) -> Iterator[tuple[str, xr.Dataset]]:
    """The measures, which go through the windows together, and then each analysis."""
    measures = [all_measures()[name] for name in names if name not in all_analyses()]
    analyses = [all_analyses()[name] for name in names if name in all_analyses()]
    totals = {a.name: Total(a.each_window, prepared.sfreq) for a in analyses if a.each_window}
    measured = prepared
    if job.places is not None and measures:
        from compendium.cohort.computing.at_places import Subject

        stored = [job.store.load(COVARIANCE, key) for key in job.covariances]
        subject = Subject(stored, job.places, job.study)
        measures = [subject.at_places(each, prepared) for each in measures]
        measured = replace(prepared, channels=job.places["name"].tolist())
    for average in gather(measures, measured, job.study, job.by_window, list(totals.values())):
        yield average.measure.name, _or_reason(average.result)
    for analysis in analyses:
        given = {"total": totals[analysis.name].value} if analysis.each_window else {}
        yield analysis.name, _analysed(analysis, prepared, job, account, **given)


def _analysed(
    analysis: Analysis, prepared: Prepared, job: Job, account: Account, **given: Any
) -> xr.Dataset:
    needed = [job.store.load(n, stored_key(job.keys[n], account)) for n in analysis.needs]
    for result in needed:
        if "failure" in result.attrs:
            return result
    study = restricted(job.study, analysis.uses)
    return _or_reason(lambda: analysis.compute(prepared, study, *needed, **given))


def _or_reason(compute: Callable[[], xr.Dataset]) -> xr.Dataset:
    try:
        return compute()
    except FAILURES as error:
        return xr.Dataset(attrs={"failure": str(error)})
