import ast
import re
import subprocess
import sys

import nbformat
import pytest
from typer.testing import CliRunner

from compendium.cli import app
from compendium.publish.lab import FIRST_PAGE, copy_notebooks, open_lab
from compendium.publish.notebooks import assigned, chapters, parameters, read_notebook, tags


def tagged(notebook, tag):
    return [cell for cell in notebook["cells"] if tag in tags(cell)]


@pytest.mark.parametrize("name", chapters(report=True))
def test_each_chapter_has_the_anatomy_of_a_lesson(name):
    notebook = chapters()[name]
    prose = " ".join(c["source"] for c in notebook["cells"] if c["cell_type"] == "markdown")
    assert len(prose.split()) > 1500
    assert len(tagged(notebook, "exercise")) == len(tagged(notebook, "check")) >= 4
    assert parameters(notebook)[:2] == ["study", "out"]
    # The demo measures at its electrodes, so the chapter on sources has no cohort to show.
    applied = "## In your own study" if name == "10_sources" else "## The cohort"
    for heading in (applied, "## What to report", "## Exercises"):
        assert heading in prose
    assert not any(cell.get("outputs") for cell in notebook["cells"])
    for tag in ("exercise", "solution", "check"):
        assert all("lesson" in tags(cell) for cell in tagged(notebook, tag))


def test_students_get_a_place_to_work_and_keep_their_work(tmp_path):
    (mine := tmp_path / "00_cohort.ipynb").write_text("mine")
    result = CliRunner().invoke(app, ["lab", str(tmp_path), "--student", "--no-open"])
    assert "left 1 as they were" in result.stdout
    assert mine.read_text() == "mine"
    for name in list(chapters())[1:]:
        notebook = read_notebook(tmp_path / f"{name}.ipynb")
        nbformat.validate(notebook)
        assert not tagged(notebook, "solution")
        assert not any("{cite" in cell["source"] for cell in notebook["cells"])
        for place, check in zip(tagged(notebook, "answer"), tagged(notebook, "check"), strict=True):
            statements = ast.parse(place["source"]).body
            assert statements, name
            for each in statements:
                if isinstance(each, ast.FunctionDef):
                    assert ast.get_docstring(each), each.name
                    assert [ast.unparse(x) for x in each.body[1:]] == ["raise NotImplementedError"]
                else:
                    assert re.fullmatch(r"answer_\w+ = None", ast.unparse(each))
            assert all(answer in check["source"] for answer in assigned(place["source"]))


def test_the_syllabus_is_copied_and_links_to_each_notebook(tmp_path):
    written, _ = copy_notebooks(tmp_path, student=True)
    links = re.findall(r"\]\((?!https:)(.+?)\)", (tmp_path / "syllabus.md").read_text("utf-8"))
    assert set(links) == {path.name for path in written}


def test_the_students_and_the_nbgrader_edition_exclude_each_other(tmp_path):
    result = CliRunner().invoke(app, ["lab", str(tmp_path), "--student", "--nbgrader"])
    assert (result.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert "leave out --student" in result.stderr


def test_a_folded_cell_shows_only_a_comment(tmp_path):
    written, _ = copy_notebooks(tmp_path, student=True)
    notebooks = [read_notebook(path) for path in written]
    for tag in ("check", "hide-input"):
        cells = [cell for notebook in notebooks for cell in tagged(notebook, tag)]
        assert cells
        assert all(cell["metadata"]["jupyter"]["source_hidden"] for cell in cells)
        assert all(cell["source"].startswith("# ") for cell in cells)


def test_no_cell_needs_a_name_from_a_removed_solution(tmp_path):
    written, _ = copy_notebooks(tmp_path, student=True)
    command = [sys.executable, "-m", "ruff", "check", "--isolated", "--no-cache", "--select=F821"]
    result = subprocess.run([*command, *written], capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout + result.stderr


def test_lab_opens_on_a_page_that_says_where_to_start(tmp_path, monkeypatch):
    copy_notebooks(tmp_path, student=True)
    (cell,) = nbformat.read(tmp_path / FIRST_PAGE, 4).cells
    assert "Start with [chapter 0](00_cohort.ipynb)" in cell.source
    monkeypatch.setattr(subprocess, "call", lambda command, env: command)
    assert f"--LabApp.default_url=/lab/tree/{FIRST_PAGE}" in open_lab(tmp_path, [])


def test_a_question_states_the_tolerance_of_its_check(tmp_path):
    written, _ = copy_notebooks(tmp_path, student=True)
    for notebook in map(read_notebook, written):
        pairs = zip(tagged(notebook, "exercise"), tagged(notebook, "check"), strict=True)
        for question, check in pairs:
            inexact = "tolerance=" in check["source"] or "check_function" in check["source"]
            assert ("Precision: ±" in question["source"]) == inexact, question["source"]
