"""The course that `compendium lab --nbgrader` writes, put through nbgrader itself."""

import os
import subprocess
import sys
import sysconfig

import nbformat
import pytest
from nbformat.v4 import new_code_cell
from nbgrader.api import Gradebook
from nbgrader.nbgraderformat import MetadataValidator
from typer.testing import CliRunner

from compendium.cli import app
from compendium.publish.handouts.answers import rewritten
from compendium.publish.handouts.copies import copies
from compendium.publish.kernel import own_kernel
from compendium.publish.notebooks import chapters, tags

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("marking")]
CHAPTER = "04_generalized_synchronization"
CLASHES = "white = np = compendium = chapter = early = raw = band = range = by_package = 1"


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    assert CliRunner().invoke(app, ["lab", str(folder), "--nbgrader", "--no-open"]).exit_code == 0
    return folder


def tagged(notebook, tag):
    return [cell for cell in notebook["cells"] if tag in tags(cell)]


def without_figures(notebook):
    """They take most of the time."""
    notebook.cells = [cell for cell in notebook.cells if "hide-input" not in tags(cell)]
    return notebook


def downloaded(solved):
    """The book's copy of the chapter, with its first exercises solved."""
    notebook = without_figures(nbformat.reads(copies("student")[CHAPTER], 4))
    joined = rewritten(chapters()[CHAPTER]["cells"], lambda solution, _: [solution])
    solutions = tagged({"cells": joined}, "answer")[:solved]
    for cell, solution in zip(tagged(notebook, "answer"), solutions, strict=False):
        cell.source = solution["source"]
    return notebook


def test_the_marked_notebook_is_the_students_and_every_exercise_is_worth_a_mark(course):
    students = copies("student")
    for name, original in chapters().items():
        text = (course / "source" / name / f"{name}.ipynb").read_text("utf-8")
        assert text == students[name]
        notebook = nbformat.reads(text, 4)
        MetadataValidator().validate_nb(notebook)
        marks = [cell.metadata.nbgrader.points for cell in tagged(notebook, "check")]
        assert marks == [1] * len(tagged(original, "exercise")), name


def test_downloaded_copies_get_the_marks_that_they_earn(course, real_data, tmp_path):
    def nbgrader(*words, data=""):
        environment = os.environ | own_kernel(tmp_path) | {"COMPENDIUM_DATA": str(data)}
        # nbgrader runs alembic by name, so it needs the path of an activated environment.
        environment["PATH"] = os.pathsep.join([sysconfig.get_path("scripts"), environment["PATH"]])
        command = [sys.executable, "-m", "nbgrader", *words]
        done = subprocess.run(command, cwd=course, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr

    def marked(student, notebook, data):
        folder = course / "submitted" / student / CHAPTER
        folder.mkdir(parents=True)
        nbformat.write(notebook, folder / f"{CHAPTER}.ipynb")
        nbgrader("autograde", CHAPTER, "--student", student, data=data)
        with Gradebook(f"sqlite:///{course / 'gradebook.db'}") as book:
            return book.find_submission(CHAPTER, student).score

    source = course / "source" / CHAPTER / f"{CHAPTER}.ipynb"
    nbformat.write(without_figures(nbformat.read(source, 4)), source)
    nbgrader("generate_assignment", CHAPTER)

    clashing = downloaded(solved=6)
    for cell in tagged(clashing, "answer")[1:]:
        cell.source += f"\n{CLASHES}"
    # The student's function needs their own value of a name that the lesson and the check use.
    first = tagged(clashing, "answer")[0]
    first.source = first.source.replace("np.log", "by_package").replace("np.mean", "white")
    first.source = f"by_package = np.log\nwhite = np.mean\n{first.source}"
    assert marked("clashing", clashing, real_data) == 6

    untidy = downloaded(solved=3)
    cells, answers, checks = untidy.cells, tagged(untidy, "answer"), tagged(untidy, "check")
    cells.remove(next(cell for cell in cells if cell.source.startswith("white = ")))
    cells.remove(checks[0])
    cells.insert(cells.index(answers[1]), new_code_cell(answers[1].source))
    cells.remove(answers[1])
    for cell in (checks[2], answers[2]):
        twin = new_code_cell(cell.source, metadata=cell.metadata)
        cells.insert(cells.index(checks[2]) + 1, twin)
    checks[3].source = "pass"
    # Marked without the recordings, the last exercise would gain from a skipped check.
    assert marked("untidy", untidy, "") == 3
    result = nbformat.read(course / "autograded" / "untidy" / CHAPTER / f"{CHAPTER}.ipynb", 4)
    errors = [output for cell in tagged(result, "check") for output in cell.outputs]
    assert any("compendium fetch" in each.get("evalue", "") for each in errors)
