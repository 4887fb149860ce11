"""Building the book or the report of a cohort whose recordings have been measured."""

import json
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event
from typing import Any

from compendium.cohort.base.files import CACHE, write_file
from compendium.cohort.base.page_files import PageFiles, remove_outdated
from compendium.cohort.computing.keys import HASHES, code_hash, file_hash, stamped
from compendium.cohort.computing.store import digest
from compendium.cohort.discovery.samples import SAMPLES, sample_path
from compendium.cohort.outputs import package_versions
from compendium.cohort.results import Cohort
from compendium.errors import BuildError, InputError
from compendium.publish import editions, execute, guide, single_file, site, staging
from compendium.publish.notebooks import Notebook, chapters, check_parameters, parameters
from compendium.publish.summary import Summary
from compendium.resources import bundled


@dataclass(frozen=True)
class Appendix:
    """Notebooks that are executed with the chapters, but typeset by a layer above: the papers."""

    notebooks: Mapping[str, Notebook] = field(default_factory=dict)
    typeset: Callable[[Mapping[str, Notebook]], staging.Sources] = lambda executed: {}
    """Turns them, once executed, into pages, with the files that those show or link to."""


class Book:
    """One edition of a cohort's book. Making one checks that it can be built, and builds nothing.

    Parameters
    ----------
    study
        The built-in name or the study file that the chapters are given.
    values
        Further papermill parameters, each passed to the chapters that have it.
    """

    def __init__(
        self,
        cohort: Cohort,
        study: str,
        *,
        report: bool,
        values: Mapping[str, Any],
        appendix: Appendix | None = None,
    ) -> None:
        self.cohort = cohort
        self.report = report
        self.appendix = appendix or Appendix()
        self.chapters = chapters(report)
        own = {"study": study, "out": str(cohort.out)}
        if own.keys() & values.keys():
            raise InputError("study and out are arguments of the command, not parameters")
        check_parameters(values, [p for each in self.chapters.values() for p in parameters(each)])
        self.chapters = {**self.appendix.notebooks, **self.chapters}
        execute.check_replaceable(cohort.out, list(self.chapters))
        site.check_replaceable(cohort.out)
        if report:
            single_file.check_replaceable(cohort.out)
        self.chapters = editions.for_study(self.chapters, cohort.study, report)
        self.values = {**values, **own}

    def build(
        self, jobs: int, tell: Callable[[str], Any], tabulate: Callable[[], Any] = tuple
    ) -> Path:
        """Execute the chapters that are out of date, typeset them, and return the page to open.

        ``tabulate`` writes the cohort's tables, if that is still to do. It takes one core, so the
        chapters that need no tables start beside it.
        """
        cohort = self.cohort
        remove_outdated(cohort.out, cohort.fingerprint)  # before any chapter starts to write
        tabulated = Event()
        at_hand = [file_hash(path) for name in SAMPLES if (path := sample_path(name))]
        lessons = digest(code_hash(), file_hash(bundled("data")), package_versions(), at_hand)
        state = digest(
            cohort.fingerprint, cohort.quality.to_json(), lessons, sorted(cohort.study.asked_for())
        )
        with TemporaryDirectory(prefix="compendium-") as scratch, ThreadPoolExecutor(1) as beside:
            # With these, no kernel has to read every recording again to learn that it is unchanged.
            hashes = Path(scratch, "hashes.json")
            hashes.write_text(json.dumps(self._hashes()), encoding="utf-8")
            environment = {HASHES: str(hashes)}
            executor = execute.Executor(cohort.out, self.values, state, lessons, environment)
            executing = beside.submit(executor.run_all, self.chapters, jobs, tell, tabulated)
            try:
                tabulate()
                tabulated.set()
                summary = self._summary(state)
                pictures = None if self.report else self._pictures(lessons)
                executed = executing.result()
            except BaseException:
                executor.stop()
                tabulated.set()  # or the chapters that wait for it would never end
                raise

        tell("Typesetting the pages")
        added = {name: executed.pop(name) for name in self.appendix.notebooks}
        papers = self.appendix.typeset(added)
        sources = staging.sources(cohort, executed, self.report, summary, pictures, papers)
        self._check_intact()
        page = site.publish(cohort.out, sources | {".state": state.encode()})
        if not self.report:
            return page
        details = [f"notebooks/{name}" for name in executed if editions.report_part(executed[name])]
        return single_file.write_single_file(cohort.out, ["index", *details], cohort.name)

    def _summary(self, state: str) -> Summary:
        """The first page of the report, which is written again only if something has changed."""
        out = self.cohort.out
        path = out / CACHE / "summary.json"
        own = PageFiles(out, "summary")
        files: list[str] = []
        with suppress(FileNotFoundError, ValueError):
            old_state, text, files = json.loads(path.read_bytes())
            if old_state == state and own.intact() and all((out / x).is_file() for x in files):
                return Summary(text, files)
        own.begin(files)
        summary = staging.write_summary(self.cohort)
        write_file(path, json.dumps([state, summary.text, summary.files]))
        own.finish(summary.files)
        return summary

    def _pictures(self, state: str) -> Notebook:
        """The guide's pictures, recorded as its own so that no stale one stays behind."""
        own = PageFiles(self.cohort.out, "guide")
        own.begin()
        pictures = guide.guide_pictures(self.cohort.out, state)
        own.finish([])  # each has been claimed
        return pictures

    def _check_intact(self) -> None:
        """Refuse to publish a figure that a notebook has overwritten during the build."""
        for name in ("summary", *self.chapters):
            if not PageFiles(self.cohort.out, name).intact():
                raise BuildError(
                    f"another program changed a figure or a table of {name} during the build, so "
                    "the book was not replaced: build again"
                )

    def _hashes(self) -> dict[str, str]:
        return {
            stamped(path): found
            for recording, runs in self.cohort.hashes.items()
            for source, hashes in zip(recording.sources, runs, strict=True)
            for path, found in zip(source.paths, hashes, strict=True)
        }
