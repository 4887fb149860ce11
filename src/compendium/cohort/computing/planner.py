"""Bringing the store up to date: which results a cohort lacks, and having them computed."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import astuple, replace
from functools import cached_property
from pathlib import Path
from shutil import rmtree
from tempfile import mkdtemp
from weakref import finalize

import xarray as xr

from compendium.cohort.base.recording import Recording
from compendium.cohort.brain.places import study_places
from compendium.cohort.computing import keys
from compendium.cohort.computing.cache import PreparedCache
from compendium.cohort.computing.fits import Fits
from compendium.cohort.computing.jobs import Account, Caps, Job, load_account, stored_key
from compendium.cohort.computing.runner import Runner
from compendium.cohort.computing.store import FORMAT_VERSION, Store, digest
from compendium.cohort.measures.covariance import COVARIANCE
from compendium.cohort.preparing.channel_check import misspelt_channels
from compendium.cohort.registry import all_analyses, all_measures, own_definitions
from compendium.cohort.settings.overrides import NO_OVERRIDE
from compendium.cohort.settings.sources import measure_problems
from compendium.cohort.settings.study import Study
from compendium.errors import InputError

_UNCAPPED: Caps = (None, None)


class Planner:
    """Knows the key of every result of some recordings, and computes those that are absent."""

    def __init__(
        self, study: Study, recordings: Iterable[Recording], store: Store, runner: Runner
    ) -> None:
        self.study, self.store, self.runner = study, store, runner
        self.recordings = list(recordings)
        self.by_window = len({recording.subject for recording in self.recordings}) == 1
        """One subject's conditions are compared over windows, whose values must then be kept."""
        self.computed: set[Recording] = set()
        """The recordings for which anything had to be computed."""
        self._stamps = {recording: keys.stamps(recording) for recording in self.recordings}
        self._accounts: dict[tuple[Recording, Caps], Account] = {}
        self._recipes: dict[str, str] = {}
        self._covariance_keys: dict[str, tuple[str, ...]] = {}
        self._present: set[str] = set()
        self._prepared_cache: PreparedCache | None = None
        self._may_compute = True
        self._own = own_definitions()
        self.places = study_places(study)
        """With sources, the table of places."""

    @cached_property
    def hashes(self) -> dict[Recording, list[list[str]]]:
        """The SHA-256 of each file of each run."""
        paths = {path for each in self.recordings for run in each.sources for path in run.paths}
        known = keys.hashes_of(paths)
        return {
            recording: [[known[path] for path in source.paths] for source in recording.sources]
            for recording in self.recordings
        }

    @cached_property
    def caps(self) -> dict[Recording, Caps]:
        """The most windows and trials of each recording. Equalizing needs a count of them first."""
        caps = dict.fromkeys(self.recordings, _UNCAPPED)
        if not self.study.equalize:
            return caps
        self._run({self: self._jobs([], caps)})
        peers: dict[str, list[Recording]] = {}
        for each in self.recordings:
            own_subject = self.study.equalize == "conditions"
            peers.setdefault(each.subject if own_subject else "", []).append(each)
        for recordings in peers.values():
            limits = []
            for column in ("windows_used", "trials_used"):
                counts = [self._accounts[each, _UNCAPPED].total(column) for each in recordings]
                fewest = min(filter(None, counts), default=0)
                limits.append([fewest if count > fewest else None for count in counts])
            caps.update(zip(recordings, zip(*limits, strict=True), strict=True))
        return caps

    def ensure(
        self,
        names: Iterable[str] = (),
        *,
        last: bool = False,
        beside: "Mapping[Planner, Iterable[str]] | None" = None,
    ) -> None:
        """Compute what the store lacks of these measures and analyses.

        ``last`` says that nothing more will be asked for, so no prepared recording is kept.
        ``beside`` holds what other studies of the same files want, so that each is opened once.
        """
        lacking = {}
        for planner, own in {self: names, **(beside or {})}.items():
            wanted = [keys.QUALITY, *_with_needs(own)]
            planner._check_definitions(wanted)
            measures = [name for name in wanted if name in all_measures()]
            if problems := measure_problems(measures, planner.study.sources):
                raise InputError("; ".join(problems))
            if not planner._present.issuperset(wanted):
                lacking[planner] = wanted
        for planner, wanted in lacking.items():
            # A subject's filters rest on all of their conditions, so those are read first.
            if planner._at_places(wanted):
                planner.ensure([COVARIANCE])
        self._run({each: each._jobs(wanted, each.caps, last) for each, wanted in lacking.items()})
        for planner, wanted in lacking.items():
            planner._present.update(wanted)

    @contextmanager
    def reading_only(self) -> Iterator[None]:
        """Forbid jobs while a table is built: all that it needs must have been asked for first."""
        before, self._may_compute = self._may_compute, False
        try:
            yield
        finally:
            self._may_compute = before

    def account(self, recording: Recording) -> Account:
        """What preparation made of a recording."""
        self.ensure()
        return self._accounts[recording, self.caps[recording]]

    def key(self, name: str, recording: Recording) -> str:
        """The key under which a result is stored."""
        return stored_key(self._key(name, recording, self.caps[recording]), self.account(recording))

    def load(self, name: str, recording: Recording) -> xr.Dataset:
        """Read a result that :meth:`ensure` has seen to."""
        return self.store.load(name, self.key(name, recording))

    def stored(self, names: Iterable[str]) -> list[str]:
        """Those of some results that the store holds for every usable recording."""
        usable = [each for each in self.recordings if self.account(each).channels]
        return [
            name
            for name in _with_needs(names)
            if all(self.store.path(name, self.key(name, each)).exists() for each in usable)
        ]

    def fits(self, recording: Recording) -> Fits:
        """Where the cleaning of a recording's runs is kept."""
        hashes = dict(zip(recording.sources, self.hashes[recording], strict=True))
        return Fits(self.store, self.study, hashes)

    def check_channels(self) -> None:
        """Refuse a study that names a channel which no file has."""
        if wrong := misspelt_channels(self.study, self.recordings):
            raise InputError("\n  ".join(["the study names channels that no file has:", *wrong]))

    def _at_places(self, names: list[str]) -> bool:
        """Whether any of some results is measured at places in the brain."""
        return self.places is not None and any(name in all_measures() for name in names)

    def _covariances(self, recording: Recording) -> tuple[str, ...]:
        if recording.subject not in self._covariance_keys:
            own = [each for each in self.recordings if each.subject == recording.subject]
            found = [self.key(COVARIANCE, each) for each in own if self.account(each).channels]
            self._covariance_keys[recording.subject] = tuple(found)
        return self._covariance_keys[recording.subject]

    def recipe(self, name: str) -> str:
        """What a result depends on, whatever the recording."""
        if name not in self._recipes:
            recipe = keys.recipe(name, self.study)
            if self.places is not None and name in all_measures():
                recipe += [keys.SOURCES_VERSION, self.places.to_csv()]
            self._recipes[name] = digest(FORMAT_VERSION, keys.PREPARATION_VERSION, recipe)
        return self._recipes[name]

    def _check_definitions(self, names: list[str]) -> None:
        """Refuse to mix a user's new function with the results and keys of the one before."""
        for name, now in own_definitions().items():
            first = self._own.setdefault(name, now)
            if name in names and now is not first and keys.own_code(now) != keys.own_code(first):
                raise InputError(f"{name} was redefined after this Cohort was made: make a new one")

    def _key(self, name: str, recording: Recording, caps: Caps) -> str:
        overrides = [
            self.study.overrides.get(source.name, NO_OVERRIDE) for source in recording.sources
        ]
        return digest(
            self.recipe(name),
            [each.decisions for each in overrides],
            caps[:1] if name in all_measures() else caps,
            [recording.subject, recording.condition],
            [[source.name, source.kind, source.details] for source in recording.sources],
            self.hashes[recording],
            recording.part and astuple(recording.part),
            self.by_window and name in all_measures(),
            *(self._covariances(recording) if self._at_places([name]) else ()),
        )

    def _jobs(self, names: list[str], caps: dict[Recording, Caps], last: bool = False) -> list[Job]:
        todo = []
        for recording, own in caps.items():
            wanted = {name: self._key(name, recording, own) for name in (keys.QUALITY, *names)}
            job = Job(recording, self.study, self.store, wanted, own, self._stamps[recording])
            if self._at_places(names):
                job = replace(job, places=self.places, covariances=self._covariances(recording))
            if not self._is_done(job):
                todo.append(replace(job, fits=self.fits(recording)))
        if todo and not self._may_compute:
            raise RuntimeError(f"a table needs {names[-1]}, which was not computed before it")
        if todo and not self.computed:
            self.check_channels()
        # The workers of a cluster do not share this machine's temporary folder.
        if todo and not (self._prepared_cache or last or self.runner.scheduler):
            self._prepared_cache = PreparedCache(Path(mkdtemp(prefix="compendium-")))
            finalize(self, rmtree, self._prepared_cache.folder, ignore_errors=True)
        return [
            replace(job, prepared_cache=self._prepared_cache, by_window=self.by_window)
            for job in todo
        ]

    def _run(self, jobs: "Mapping[Planner, list[Job]]") -> None:
        todo = [(planner, job) for planner, own in jobs.items() for job in own]
        accounts = self.runner.run([job for _, job in todo]) if todo else []
        for (planner, job), account in zip(todo, accounts, strict=True):
            planner._accounts[job.recording, job.caps] = account
            planner.computed.add(job.recording)
            if not planner._is_done(job):
                raise InputError(
                    f"the results of {job.recording.label} did not arrive in {self.store.folder}: "
                    "every worker must see that folder under the same path"
                )

    def _is_done(self, job: Job) -> bool:
        entry = job.recording, job.caps
        account = self._accounts.get(entry) or load_account(self.store, job.keys[keys.QUALITY])
        if account is None:
            return False
        self._accounts[entry] = account
        return not account.channels or all(
            self.store.has(name, stored_key(key, account))
            for name, key in job.keys.items()
            if name != keys.QUALITY
        )


def _with_needs(names: Iterable[str]) -> list[str]:
    ordered = []
    for name in names:
        ordered += [*_with_needs(getattr(all_analyses().get(name), "needs", ())), name]
    return list(dict.fromkeys(ordered))
