"""The ``compendium`` command."""

from __future__ import annotations

import errno
import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from compendium import __version__
from compendium.errors import BuildError, InputError

if TYPE_CHECKING:
    from compendium.cohort.results import Cohort

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

StudyArgument = Annotated[str, typer.Argument(help="A study file, or a built-in study's name.")]
Out = Annotated[Path | None, typer.Option(help="The output folder. Default: build/<study's name>.")]
Jobs = Annotated[int | None, typer.Option(min=1, help="Processes to use. Default: every core.")]
Scheduler = Annotated[str | None, typer.Option(help="The address of a Dask scheduler to use.")]
Data = Annotated[Path | None, typer.Option(help="A local copy of the public recordings.")]


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(__version__)
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    """Measure synchronization in EEG: from a cohort's recordings to tables and a book.

    Exit status: 0 done; 1 done, but a recording could not be read, a chapter failed or the disk
    refused a file; 2 bad input, and nothing was computed.
    """


@app.command()
def build(
    study: StudyArgument = "demo",
    out: Out = None,
    report: Annotated[bool, typer.Option("--report", help="Only the cohort parts.")] = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    data: Data = None,
    parameter: Annotated[
        list[str] | None,
        typer.Option("--parameter", "-p", metavar="NAME=VALUE", help="A notebook parameter."),
    ] = None,
) -> None:
    """Compute, execute the chapters, build the book and print the page to open."""
    from compendium.cohort.outputs import exclusive, fill_store, wanted
    from compendium.cohort.settings.study_file import built_in_studies, study_path
    from compendium.papers.assembling import appendix
    from compendium.publish.book import Book

    with _without_traceback():
        cohort = _cohort(study, out, jobs, scheduler, data)
        path = study_path(study)
        named = study if path == built_in_studies().get(study) else str(path)
        values = dict(map(_parameter, parameter or []))
        papers = None if report else appendix(cohort.out)
        book = Book(cohort, named, report=report, values=values, appendix=papers)
        with exclusive(cohort.out):
            fill_store(cohort, wanted(cohort))
            page = book.build(cohort.jobs, typer.echo, lambda: _tabulate(cohort))
        typer.echo(f"Open {page}")
    raise typer.Exit(_status(cohort))


@app.command()
def run(
    study: StudyArgument = "demo",
    out: Out = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    data: Data = None,
) -> None:
    """Compute and write the tables only."""
    from compendium.cohort.outputs import exclusive

    with _without_traceback():
        cohort = _cohort(study, out, jobs, scheduler, data)
        with exclusive(cohort.out):
            _tabulate(cohort)
    raise typer.Exit(_status(cohort))


@app.command()
def export(
    study: StudyArgument,
    to: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the FIF files.")],
    out: Out = None,
    jobs: Jobs = None,
    data: Data = None,
) -> None:
    """Write each recording as it was analysed, with its events, for MNE-Python."""
    from compendium.cohort.export import export as write_files
    from compendium.cohort.outputs import exclusive, left_out

    with _without_traceback():
        cohort = _cohort(study, out, jobs, None, data)
        with exclusive(cohort.out):
            for path in write_files(cohort, to):
                typer.echo(f"Wrote {path}")
            for line in left_out(cohort):
                typer.echo(line, err=True)
    raise typer.Exit(_status(cohort))


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(help="The folder of recordings.")],
    sfreq: Annotated[
        float | None, typer.Option(metavar="HZ", help="The rate, if the files do not say.")
    ] = None,
    channels: Annotated[
        str | None, typer.Option(metavar="A,B,C", help="The channels, if the files name none.")
    ] = None,
    unit: Annotated[str | None, typer.Option(help="Such as uV, if the files do not say.")] = None,
) -> None:
    """Look at the recordings and write a commented study.yml beside them."""
    from compendium.cohort.drafting.init import TO_SETTLE
    from compendium.cohort.drafting.init import init as write_study

    names = None if channels is None else channels.split(",")
    with _without_traceback():
        path = write_study(folder, sfreq=sfreq, channels=names, unit=unit)
    typer.echo(f'Wrote {path}. Read its guesses, then run: compendium check "{path}"')
    if TO_SETTLE in path.read_text(encoding="utf-8"):
        typer.echo(
            f"First see to the lines marked {TO_SETTLE}. If they ask for the rate, the channels or "
            "the unit, delete the draft and run init again with --sfreq, --channels or --unit."
        )


@app.command()
def check(study: StudyArgument = "demo", data: Data = None) -> None:
    """Say what was found, what is wrong and roughly how long a run will take."""
    from compendium.cohort.drafting.check import check as examine

    with _without_traceback():
        _use_local_copy(data)
        findings = examine(study)
    typer.echo(findings.text)
    raise typer.Exit(findings.status)


@app.command()
def reproduce(
    paper: Annotated[
        str | None,
        typer.Argument(help="sakkaliszervakis2009, sakkalis2009 or iordanidou2012. Default: all."),
    ] = None,
    item: Annotated[str | None, typer.Argument(help='Such as "Table III" or "Fig. 3.1".')] = None,
    out: Annotated[
        Path | None, typer.Option(help="The output folder. Default: build/papers.")
    ] = None,
    data: Annotated[Path | None, typer.Option(help="A folder that holds public datasets.")] = None,
    jobs: Jobs = None,
) -> None:
    """Regenerate the papers' figures and tables, judge each, and print the page to open."""
    from compendium.cohort.computing.runner import available_cores
    from compendium.papers.reproduce import reproduce as make

    with _without_traceback():
        page = make(
            paper, item, out=out, data=data, jobs=jobs or available_cores(), tell=typer.echo
        )
    typer.echo(f"Open {page}")


@app.command()
def fetch(
    dataset: Annotated[
        str | None, typer.Argument(help="A whole dataset. Default: the lessons' few recordings.")
    ] = None,
    needed: Annotated[
        bool, typer.Option("--if-needed", help="Skip the lessons' if at hand.")
    ] = False,
) -> None:
    """Download public recordings into the cache."""
    from compendium.cohort.discovery import datasets, samples

    if needed and not dataset and all(map(samples.sample_path, samples.SAMPLES)):
        return
    typer.echo(f"Downloading {dataset or 'about 30 MB of public EEG for the lessons'}.")
    with _without_traceback():
        folder = datasets.fetch(dataset) if dataset else samples.fetch_samples()
    typer.echo(f"The recordings are in {folder}")


@app.command()
def lab(
    folder: Annotated[Path, typer.Argument(help="Where the notebooks go.")] = Path("lab"),
    options: Annotated[list[str] | None, typer.Argument(help="After --: for JupyterLab.")] = None,
    student: Annotated[bool, typer.Option("--student", help="Remove the solutions.")] = False,
    launch: Annotated[bool, typer.Option("--open/--no-open", help="Start JupyterLab.")] = True,
    nbgrader: Annotated[
        bool, typer.Option("--nbgrader", help="Make a course to mark with nbgrader.")
    ] = False,
) -> None:
    """Put the notebooks and the syllabus in a folder, overwriting none, and open JupyterLab."""
    from compendium.cohort.discovery.samples import HOW_TO_GET, SAMPLES, sample_path
    from compendium.publish.lab import copy_notebooks, open_lab

    with _without_traceback():
        if folder.is_file():
            raise InputError(f"{folder} is a file: name a folder for the notebooks")
        if student and nbgrader:
            raise InputError("leave out --student: nbgrader's notebooks are the students' already")
        written, kept = copy_notebooks(folder, student=student, nbgrader=nbgrader)
    typer.echo(f"Wrote {len(written)} notebook(s) to {folder}, and left {len(kept)} as they were.")
    if not all(map(sample_path, SAMPLES)):
        typer.echo(f"Some exercises need real EEG, which is not here yet. {HOW_TO_GET}")
    if launch:
        raise typer.Exit(open_lab(folder, options or []))


def _use_local_copy(data: Path | None) -> None:
    if data is not None:
        os.environ["COMPENDIUM_DATA"] = str(data.resolve())


def _cohort(
    study: str, out: Path | None, jobs: int | None, scheduler: str | None, data: Path | None
) -> Cohort:
    from compendium.cohort.computing.runner import available_cores
    from compendium.cohort.results import Cohort

    _use_local_copy(data)
    return Cohort(study, out, jobs=jobs or available_cores(), scheduler=scheduler, progress=True)


def _tabulate(cohort: Cohort) -> None:
    from compendium.cohort.outputs import cautions, write_outputs

    write_outputs(cohort)
    for line in cautions(cohort):
        typer.echo(line, err=True)
    typer.echo(
        f"{len(cohort.recordings)} recording(s) analysed, {len(cohort.computed)} read "
        f"afresh. The tables are in {cohort.out / 'tables'}"
    )


def _status(cohort: Cohort) -> int:
    return int((cohort.quality["status"] == "unreadable").any())


def _parameter(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--parameter {text}: write it as NAME=VALUE")
    try:
        return name.strip(), json.loads(value)
    except ValueError:
        return name.strip(), value


@contextmanager
def _without_traceback() -> Iterator[None]:
    from compendium.cohort.base.processes import environment_kept

    try:
        with environment_kept():  # --data travels in a variable
            yield
    except (InputError, BuildError, OSError) as error:
        text = str(error)
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            text = f"the disk is full ({error}). Free some space and run again: the run resumes"
        typer.echo(f"Error: {text}", err=True)
        raise typer.Exit(2 if isinstance(error, InputError) else 1) from None


def main() -> None:
    """Run the command line."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    app(prog_name="compendium")
