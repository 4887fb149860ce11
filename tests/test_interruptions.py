"""A command that is stopped at any write, and given again, leaves what a fresh one would."""

import errno
import html
import json
import os
from itertools import count
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from typer.testing import CliRunner

from compendium import Chapter, Cohort
from compendium.cli import app
from compendium.cohort.base.page_files import IN_BUILD, PageFiles, remove_outdated
from compendium.publish import book, execute, lab, site, staging
from compendium.publish.markdown_page import MarkdownPage
from compendium.publish.notebooks import as_json, read_notebook
from compendium.publish.summary import Summary

pytestmark = pytest.mark.slow
FULL = OSError(errno.ENOSPC, "No space left on device")


def invoke(*words):
    return CliRunner().invoke(app, list(map(str, words))).exit_code


def contents(folder):
    """What a user sees. A notebook names its output folder, so only its presence counts."""
    files = [x for x in folder.rglob("*") if x.is_file() and ".compendium" not in x.parts]
    return {
        x.relative_to(folder): x.parent.name == "notebooks" or x.read_bytes() for x in sorted(files)
    }


def stopped_at(write, words, monkeypatch):
    """Run a command whose n-th write stops halfway. Returns whether it came so far.

    By turns that is Ctrl-C, a full disk, and a kill, after which no file changes.
    """
    writes = count()
    stopped = []
    write_bytes, unlink = Path.write_bytes, Path.unlink

    def killed():
        return stopped and write % 3 == 2

    def half(path, content):
        if killed():
            raise KeyboardInterrupt
        if next(writes) != write:
            return write_bytes(path, content)
        stopped.append(write_bytes(path, content[: len(content) // 2]))
        raise FULL if write % 3 == 1 else KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", half)
        patch.setattr(Path, "unlink", lambda path, **more: killed() or unlink(path, **more))
        status = invoke(*words)
    return bool(stopped or status)


@pytest.fixture
def study(write_fif, write_study, noise):
    for n in range(2):
        write_fif(f"s{n}", noise(n))
    return lambda band: write_study(measures=["power"], bands={band: [8, 13]})


def test_run_resumes_from_every_write(study, tmp_path, monkeypatch):
    words = ["run", study("alpha"), "--jobs", 1, "--out"]
    assert invoke(*words, tmp_path / "fresh") == 0
    for write in count():
        out = tmp_path / f"out{write}"
        if not stopped_at(write, [*words, out], monkeypatch):
            break
        assert invoke(*words, out) == 0
        assert contents(out) == contents(tmp_path / "fresh"), write
    assert write > 15


def test_lab_resumes_from_every_write(tmp_path, monkeypatch):
    monkeypatch.setattr(lab, "copies", lambda kind: {name: name * 9 for name in "abcde"})
    monkeypatch.setattr(lab, "syllabus", " ".join)
    assert invoke("lab", "--no-open", tmp_path / "fresh") == 0
    for write in range(6):
        words = ["lab", "--no-open", tmp_path / str(write)]
        assert stopped_at(write, words, monkeypatch)
        assert invoke(*words) == 0
        assert contents(words[-1]) == contents(tmp_path / "fresh")


def draw(page):
    """Two tables that depend on the study: one in its content, and one in its name too."""
    (band,) = page.study.bands
    for name in ("same", band):
        page.table(page.cohort.table, name, "Power.")


class InProcess:
    """Stands in for a kernel, which would take seconds to start at each of many interruptions."""

    def __init__(self, environment):
        pass

    def execute(self, source, target, values):
        notebook = read_notebook(source)
        page = MarkdownPage("00_cohort", Cohort(values["study"], values["out"]))
        outputs = notebook["cells"][-1]["outputs"]
        page._display = lambda data, metadata: outputs.append(
            {"output_type": "display_data", "data": data, "metadata": metadata}
        )
        draw(page)
        target.write_bytes(as_json(notebook).encode())
        return ""

    def close(self):
        pass


@pytest.fixture
def small_book(monkeypatch):
    def summary(cohort):
        page = MarkdownPage("summary", cohort)
        draw(page)
        return Summary(page.text(), page.files)

    def typeset(stage, files):
        site.shutil.rmtree(stage, ignore_errors=True)
        for name in ("index", "notebooks/00_cohort"):
            page = stage / "html" / f"{name}.html"
            page.parent.mkdir(parents=True)
            text = html.escape(files[f"{name}.md"].decode())
            page.write_text(f"<article><h1>{name}</h1>{text}</article>", encoding="utf-8")
        return stage / "html"

    code = nbformat.v4.new_code_cell
    cells = [
        nbformat.v4.new_markdown_cell("# Small"),
        code("study = 'demo'\nout = None", metadata={"tags": ["parameters"]}),
        code("draw()", metadata={"tags": ["report"]}),
    ]
    chapter = nbformat.v4.new_notebook(cells=cells)
    monkeypatch.setattr(book, "chapters", lambda report: {"00_cohort": chapter})
    monkeypatch.setattr(execute, "NotebookProcess", InProcess)
    monkeypatch.setattr(staging, "write_summary", summary)
    monkeypatch.setattr(site, "_typeset", typeset)


def shown(out):
    return {name: x for name, x in contents(out).items() if name.parts[0] != "store"}


@pytest.mark.usefixtures("small_book")
def test_a_build_of_another_study_leaves_no_trace_wherever_it_stops(study, tmp_path, monkeypatch):
    out = tmp_path / "out"

    def words(band):
        return ["build", study(band), "--report", "--jobs", 1, "--out", out]

    assert invoke(*words("mu")) == 0  # so that the store is full, and the writes are the build's
    (out / "tables" / "00_mine.csv").write_text("kept")
    assert invoke(*words("alpha")) == 0
    fresh = shown(out)
    assert Path("tables/00_mine.csv") in fresh
    assert not any(name.stem.endswith("_mu") for name in fresh)
    for write in count():
        if not stopped_at(write, words("mu"), monkeypatch):
            break
        assert invoke(*words("alpha")) == 0
        assert shown(out) == fresh, write
    assert write > 20


@pytest.mark.usefixtures("small_book")
def test_what_was_overwritten_is_redone_and_a_new_run_removes_old_pages(study, tmp_path):
    out = tmp_path / "out"
    words = ["build", study("alpha"), "--report", "--jobs", 1, "--out", out]
    assert invoke(*words) == 0
    fresh = shown(out)
    for name in ("00_same.csv", "summary_same.csv"):
        (out / "tables" / name).write_text("of a chapter that ran alone")
    assert not PageFiles(out, "00_cohort").intact()
    assert invoke(*words) == 0
    assert shown(out) == fresh
    assert invoke("run", study("mu"), "--jobs", 1, "--out", out) == 0
    assert not list(out.glob("tables/*_*.csv"))


def test_what_a_user_adds_after_an_interrupted_page_is_kept(tmp_path, monkeypatch):
    def write_table(name):
        Chapter("03_phase", out=tmp_path).table(pd.DataFrame({"x": [1]}), name, "One.")

    page = PageFiles(tmp_path, "03_phase")
    page.begin()
    with monkeypatch.context() as kernel:
        kernel.setenv(IN_BUILD, "1")
        write_table("unfinished")
    write_table("from_my_notebook")
    (tmp_path / "tables" / "03_by_hand.csv").write_text("mine")
    page.begin()
    assert not (tmp_path / "tables" / "03_unfinished.csv").exists()
    (tmp_path / "tables" / "03_unfinished.csv").write_text("mine, now that the name is free")
    remove_outdated(tmp_path, "another study")
    left = sorted(path.stem for path in tmp_path.glob("tables/*"))
    assert left == ["03_by_hand", "03_from_my_notebook", "03_unfinished"]


def test_a_chapter_that_never_started_can_be_replaced(tmp_path):
    path = tmp_path / "notebooks" / "a.ipynb"
    path.parent.mkdir()
    path.write_text(json.dumps({"nbformat": 4, "metadata": {"compendium": "failed"}}))
    execute.check_replaceable(tmp_path, ["a"])
    path.write_text(json.dumps({"nbformat": 4, "metadata": {}}))
    with pytest.raises(ValueError, match="would be overwritten"):
        execute.check_replaceable(tmp_path, ["a"])


def test_workers_and_options_leave_the_environment_as_it_was(study, tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONSAFEPATH", raising=False)
    monkeypatch.setenv("MKL_NUM_THREADS", "7")
    before = dict(os.environ)
    words = ["run", study("alpha"), "--jobs", 2, "--data", tmp_path, "--out", tmp_path / "out"]
    assert invoke(*words) == 0
    assert dict(os.environ) == before
