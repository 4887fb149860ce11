"""Executing the chapters with papermill, unless nothing has changed."""

import json
import os
import re
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event, get_ident
from typing import Any

from compendium.cohort.base.files import CACHE, write_file
from compendium.cohort.base.page_files import IN_BUILD, PageFiles
from compendium.cohort.base.processes import CHILD_ENVIRONMENT
from compendium.cohort.computing.store import digest
from compendium.errors import BuildError, InputError
from compendium.publish.editions import uses_cohort
from compendium.publish.kernel import own_kernel
from compendium.publish.lessons import Lesson, is_lesson, with_lesson
from compendium.publish.notebook_process import NotebookProcess
from compendium.publish.notebooks import Notebook, as_json, parameters, read_notebook
from compendium.publish.pages import KEY, entries, files_of


class Executor:
    """Runs notebooks into ``out/notebooks``.

    ``state`` identifies everything outside a notebook that can change its outputs, and
    ``lesson_state`` the part of that which can change a lesson; with it, lessons are shared between
    books. ``environment`` holds further variables for the chapters' kernels.
    """

    def __init__(
        self,
        out: Path,
        values: Mapping[str, Any],
        state: str,
        lesson_state: str = "",
        environment: Mapping[str, str] | None = None,
    ) -> None:
        self.out = out
        self.values = values
        self.state = state
        self.lesson_state = lesson_state
        self.environment = dict(environment or {})
        self._stopped = False
        self._processes: dict[int, NotebookProcess] = {}
        """Each thread's process."""

    def path(self, name: str) -> Path:
        """Where an executed chapter is kept."""
        return self.out / "notebooks" / f"{name}.ipynb"

    def run(
        self, notebooks: Mapping[str, Notebook], jobs: int, tabulated: Event | None = None
    ) -> Iterator[tuple[str, str]]:
        """Execute those that are out of date, yielding each name with its failure, if any.

        A chapter that shows the cohort waits for ``tabulated``.
        """

        def execute(name: str) -> str:
            if tabulated and uses_cohort(notebooks[name]):
                tabulated.wait()
            return self._execute(name, notebooks[name], environment)

        todo = [name for name, each in notebooks.items() if not self._is_current(name, each)]
        pool = ThreadPoolExecutor(jobs)
        with TemporaryDirectory() as kernels:  # a colon in the output's path would split it
            environment = self._environment(Path(kernels))
            try:
                futures = {pool.submit(execute, name): name for name in todo}
                for future in as_completed(futures):
                    if not self._stopped:
                        yield futures[future], future.result()
            finally:
                pool.shutdown(cancel_futures=True)
                while self._processes:
                    self._processes.popitem()[1].close()

    def run_all(
        self,
        notebooks: Mapping[str, Notebook],
        jobs: int,
        tell: Callable[[str], Any],
        tabulated: Event | None = None,
    ) -> dict[str, Notebook]:
        """Like :meth:`run`, but tell the progress, log the warnings and return the notebooks.

        Raises a ``BuildError`` that names every failure, once all the others have run.
        """
        failures = []
        # The longest notebooks are near the end. Begun last, they would leave the other cores idle.
        backwards = dict(reversed(list(notebooks.items())))
        for name, failure in self.run(backwards, jobs, tabulated):
            tell(f"{'Failed' if failure else 'Executed'} {name}")
            if failure:
                failures.append(f"{name} failed: {failure}\n    see {self.path(name)}")
        if failures:
            raise BuildError(
                "\n  ".join(["a notebook failed, so no page was changed:", *sorted(failures)])
            )

        executed = {name: read_notebook(self.path(name)) for name in notebooks}
        warned = [f"{name}: {text}" for name in executed for text in warnings_in(executed[name])]
        log = self.out / CACHE / "warnings.log"
        write_file(log, "\n".join(warned))
        if warned:
            tell(f"The notebooks gave {len(warned)} warning(s), which are in {log}")
        return executed

    def stop(self) -> None:
        """Start no further chapter, and report no more."""
        self._stopped = True

    def _lesson(self, name: str, notebook: Notebook) -> Lesson:
        values = {k: v for k, v in self._own_values(notebook).items() if k not in ("study", "out")}
        return Lesson(name, digest(self.lesson_state, notebook, values))

    def _own_values(self, notebook: Notebook) -> dict[str, Any]:
        return {name: value for name, value in self.values.items() if name in parameters(notebook)}

    def _key(self, notebook: Notebook) -> str:
        return digest(self.state, notebook, self._own_values(notebook))

    def _previous(self, name: str) -> Notebook | None:
        try:
            return read_notebook(self.path(name))
        except (FileNotFoundError, ValueError):
            return None

    def _is_current(self, name: str, notebook: Notebook) -> bool:
        previous = self._previous(name)
        return (
            previous is not None
            and previous["metadata"].get(KEY) == self._key(notebook)
            and all((self.out / file).is_file() for file in files_of(previous))
            and PageFiles(self.out, name).intact()
        )

    def _execute(self, name: str, notebook: Notebook, environment: Mapping[str, str]) -> str:
        if self._stopped:
            return "the build was stopped"
        previous = self._previous(name)
        files = PageFiles(self.out, name)
        files.begin(files_of(previous) if previous else ())
        source, target = (self.out / CACHE / step / f"{name}.ipynb" for step in ("todo", "done"))
        # A lesson that another book has executed is left out now, and put back afterwards.
        lesson = self._lesson(name, notebook)
        taught = lesson.restore(self.out) if self.lesson_state else None
        cells = [cell for cell in notebook["cells"] if not (taught and is_lesson(cell))]
        write_file(source, as_json(notebook | {"cells": cells}))
        # If papermill dies before it writes, an earlier result must not pass for its own.
        write_file(target, as_json(notebook | {"cells": cells}))
        process = self._processes.get(get_ident()) or NotebookProcess(environment)
        self._processes[get_ident()] = process
        if ending := process.execute(source, target, self._own_values(notebook)):
            self._processes.pop(get_ident()).close()
        try:
            executed = read_notebook(target)
        except ValueError:  # papermill was stopped, or the disk filled, while it wrote
            executed = read_notebook(source)
        failure = _failure(executed) or ending
        if taught and not failure:
            executed = with_lesson(notebook, executed, taught)
        elif self.lesson_state and not failure:
            lesson.keep(executed, self.out)
        executed["metadata"][KEY] = "failed" if failure else self._key(notebook)
        write_file(self.path(name), as_json(executed))
        if not failure:
            files.finish(files_of(executed))
        source.unlink()
        target.unlink()
        return failure

    def _environment(self, kernels: Path) -> dict[str, str]:
        kernel = own_kernel(kernels, "--InteractiveShellApp.ignore_cwd=True")
        inherited = {name: value for name, value in os.environ.items() if name != "MPLBACKEND"}
        own = {"COMPENDIUM_JOBS": "1", "COMPENDIUM_QUIET": "1", IN_BUILD: "1"}
        return inherited | CHILD_ENVIRONMENT | kernel | own | self.environment


def check_replaceable(out: Path, names: list[str]) -> None:
    """Refuse to overwrite a notebook that no build and no papermill wrote, such as a student's."""
    for path in (out / "notebooks" / f"{name}.ipynb" for name in names):
        try:
            metadata = json.loads(path.read_bytes())["metadata"]
        except (FileNotFoundError, ValueError, KeyError, TypeError):
            continue
        if KEY not in metadata and "papermill" not in metadata:
            raise InputError(f"{path} would be overwritten: choose another output folder")


def warnings_in(notebook: Notebook) -> list[str]:
    """What an executed notebook wrote to its error stream, which the pages leave out."""
    outputs = [output for cell in notebook["cells"] for output in cell.get("outputs", [])]
    return ["".join(each["text"]).strip() for each in outputs if each.get("name") == "stderr"]


def _failure(notebook: Notebook) -> str:
    for cell in notebook["cells"]:
        outputs = cell.get("outputs", [])
        errors = [f"{o['ename']}: {o['evalue']}" for o in outputs if o["output_type"] == "error"]
        if any(entry["kind"] == "check" and not entry["right"] for entry in entries(cell)):
            errors.append("the solution does not pass its own check")
        if errors:
            first = re.sub(r"\s+", " ", cell["source"].partition("\n")[0])[:60]
            return f"cell [{cell['execution_count']}], which begins `{first}`: {errors[0]}"
    return ""
