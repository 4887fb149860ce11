"""The build's promises, on a chapter of four cells."""

import nbformat
import pytest
from typer.testing import CliRunner

from compendium.cli import app
from compendium.publish import book, site, staging
from compendium.publish.notebooks import read_notebook
from compendium.publish.pages import page
from compendium.publish.summary import Summary

LABEL = "<b>$x_1$ *{ref}`y`*"


def small_chapter(last):
    code = nbformat.v4.new_code_cell
    cells = [
        nbformat.v4.new_markdown_cell("# Small"),
        code("study = 'demo'\nout = None", metadata={"tags": ["parameters"]}),
        code("import compendium\nchapter = compendium.Chapter('00_cohort', study, out)"),
        code(last, metadata={"tags": ["report"]}),
    ]
    notebook = nbformat.v4.new_notebook(cells=cells)
    notebook.metadata.kernelspec = {"name": "python3", "language": "python", "display_name": "P"}
    for i, cell in enumerate(cells):
        cell.id = f"cell-{i}"
    return {"00_cohort": notebook}


@pytest.fixture
def build(monkeypatch, noise, write_fif, write_study, tmp_path):
    write_fif("a", noise())
    monkeypatch.setattr(staging, "write_summary", lambda cohort: Summary("# Summary\n", []))

    def run(last="chapter.say(chapter.study.name)"):
        monkeypatch.setattr(book, "chapters", lambda report: small_chapter(last))
        words = [
            "build",
            write_study(name=LABEL),
            "--out",
            tmp_path / "out",
            "--report",
            "--jobs",
            1,
        ]
        return CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)

    return run


@pytest.mark.slow
def test_a_book_is_replaced_only_by_a_complete_one(build, tmp_path):
    html, kept = tmp_path / "out" / "html", tmp_path / "out" / "notebooks" / "00_cohort.ipynb"
    page = html / "notebooks" / "00_cohort.html"
    assert f"Open {html.parent / 'report.html'}" in build().stdout
    first = page.read_text(encoding="utf-8")
    assert "&lt;b&gt;$x_1$ *{ref}`y`*" in first

    stamps = [path.stat().st_mtime_ns for path in (page, kept)]
    assert "Executed" not in build().stdout
    assert stamps == [path.stat().st_mtime_ns for path in (page, kept)]

    (html / "mine.txt").write_text("kept")
    failed = build("ratio = 1 / 0")
    assert failed.exit_code == 1
    assert (
        "00_cohort failed: cell [4], which begins `ratio = 1 / 0`: ZeroDivisionError"
        in failed.stderr
    )
    assert "ZeroDivisionError" in kept.read_text(encoding="utf-8")
    assert page.read_text(encoding="utf-8") == first

    assert build("chapter.check(1, 1); chapter.say('mended')").exit_code == 0
    assert "<p>mended</p>" in page.read_text(encoding="utf-8")
    assert (html / "mine.txt").read_text() == "kept"


@pytest.mark.slow
def test_a_wrong_solution_fails_the_build(build):
    assert "the solution does not pass its own check" in build("chapter.check(1, 2)").stderr


@pytest.mark.slow
def test_a_warning_fails_the_book(build, monkeypatch, tmp_path):
    monkeypatch.setattr(
        staging, "write_summary", lambda cohort: Summary("# Summary\n[x](nowhere.md)\n", [])
    )
    result = build()
    assert result.exit_code == 1
    assert "nowhere.md" in result.stderr
    assert not (tmp_path / "out" / "html").exists()


@pytest.mark.parametrize("name", ["html/index.html", "notebooks/00_cohort.ipynb"])
def test_the_users_own_files_are_not_overwritten(name, build, tmp_path):
    path = tmp_path / "out" / name
    path.parent.mkdir(parents=True)
    nbformat.write(nbformat.v4.new_notebook(), path)
    before = path.read_bytes()
    result = build()
    assert (result.exit_code, path.read_bytes()) == (2, before)
    assert "choose another output folder" in result.stderr


@pytest.mark.slow
def test_a_second_study_reuses_the_lesson_and_its_figures(
    monkeypatch, noise, write_fif, write_study, tmp_path
):
    write_fif("a", noise())
    notebook = small_chapter("chapter.say(chapter.study.name)")["00_cohort"]
    lesson = (
        f"import matplotlib.pyplot as plt; print(1, file=open({str(tmp_path / 'ran')!r}, 'a'))\n"
        "chapter.figure(plt.subplots()[0], 'blank', 'Taught.', alt='Axes.')"
    )
    notebook.cells.insert(3, nbformat.v4.new_code_cell(lesson, metadata={"tags": ["lesson"]}))
    monkeypatch.setattr(book, "chapters", lambda report: {"00_cohort": notebook})
    monkeypatch.setattr(site, "publish", lambda out, files: out)
    monkeypatch.setattr(staging, "write_summary", lambda cohort: Summary("# Summary\n", []))
    monkeypatch.setattr(staging, "sources", lambda *arguments: {})
    monkeypatch.setattr("compendium.papers.assembling.appendix", lambda out: None)
    for name in ("first", "second"):
        out = tmp_path / name
        words = ["build", write_study(name=name), "--out", out, "--jobs", 1]
        assert CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False).exit_code == 0
        text = page(read_notebook(out / "notebooks" / "00_cohort.ipynb"))
        assert text.rindex("Taught") < text.rindex(f"\n{name}")
        assert (out / "figures" / "00_blank.pdf").read_bytes().startswith(b"%PDF")
    assert (tmp_path / "ran").read_text() == "1\n"
