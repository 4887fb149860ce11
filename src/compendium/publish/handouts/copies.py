"""A chapter for JupyterLab: with its solutions, or for a student and for marking."""

from collections.abc import Collection, Iterable, Iterator
from typing import Literal

from nbformat.v4 import new_code_cell

from compendium.publish.citations import references, spelled_out
from compendium.publish.editions import course_part
from compendium.publish.handouts.answers import empty_answer, rewritten, with_precision
from compendium.publish.handouts.marking import with_role
from compendium.publish.handouts.names import CHECK, OWN
from compendium.publish.notebooks import Cell, Notebook, as_json, chapters, tags
from compendium.publish.pages import relinked
from compendium.resources import bundled

Edition = Literal["solved", "student"]
_WATCH = """# Run this before the exercises: it keeps your names apart from the chapter's.
from compendium.publish.handouts.names import Watcher
_ = Watcher(get_ipython())"""


def copies(edition: Edition) -> dict[str, str]:
    """The text of each chapter's notebook, by its name. The student's is nbgrader's too."""
    found = chapters()
    return {name: as_json(_copy(each, edition, found)) for name, each in found.items()}


def first_page(text: str) -> str:
    """Markdown as a notebook, which JupyterLab shows rendered."""
    cell = {"cell_type": "markdown", "id": "syllabus", "metadata": {}, "source": text}
    return as_json(next(iter(chapters().values())) | {"cells": [cell]})


def syllabus(beside: Collection[str]) -> str:
    """The syllabus as plain Markdown, with links to the notebooks that lie beside it."""
    text = bundled("book", "syllabus.md").read_text(encoding="utf-8")
    return relinked(spelled_out(text).replace("](notebooks/", "]("), beside, ".ipynb")


def _copy(notebook: Notebook, edition: Edition, beside: Collection[str]) -> Notebook:
    asked = with_precision((notebook if edition == "solved" else course_part(notebook))["cells"])
    cells = list(asked if edition == "solved" else _watched(rewritten(asked, _for_student)))
    works = references("\n".join(c["source"] for c in cells if c["cell_type"] == "markdown"))
    cells = [_readable(cell, beside) for cell in cells]
    if works:
        source = "\n".join(["## References", "", *(f"- {work}" for work in works)])
        cells += [{"cell_type": "markdown", "id": "references", "metadata": {}, "source": source}]
    return notebook | {"cells": cells}


def _for_student(solution: Cell, check: Cell) -> list[Cell]:
    advice = "# Work here. Then press Shift+Enter twice, to run this cell and its check."
    blank = f"{advice}\n\n{empty_answer(solution['source'], check['source'])}"
    # A check that was skipped, because its recording is absent, must not earn the mark.
    test = check | {"source": f"{check['source']}\nchapter.require_check()"}
    return [
        with_role(solution | {"source": blank}, solution=True),
        with_role(_folded(test, f"{CHECK}\n"), grade=True, locked=True, points=1),
    ]


def _watched(cells: Iterable[Cell]) -> Iterator[Cell]:
    """Start a ``Watcher`` after the lesson, and give the first line by which it knows our cells."""
    in_lesson = True
    for cell in cells:
        if in_lesson and "exercise" in tags(cell):
            in_lesson = False
            yield _folded(new_code_cell(_WATCH, id="watch"), "")
        later = not in_lesson and cell["cell_type"] == "code" and "nbgrader" not in cell["metadata"]
        first_line = f"{OWN}\n" if later or "parameters" in tags(cell) else ""
        yield cell | {"source": first_line + cell["source"]}


def _readable(cell: Cell, beside: Collection[str]) -> Cell:
    if cell["cell_type"] == "markdown":
        return cell | {"source": relinked(spelled_out(cell["source"]), beside, ".ipynb")}
    if "hide-input" not in tags(cell):
        return cell
    return _folded(cell, "" if cell["source"].startswith("# ") else "# A figure or a table.\n")


def _folded(cell: Cell, first_line: str) -> Cell:
    """Fold a cell under a comment, since JupyterLab still shows a folded cell's first line."""
    metadata = cell["metadata"] | {"jupyter": {"source_hidden": True}}
    return cell | {"source": first_line + cell["source"], "metadata": metadata}
