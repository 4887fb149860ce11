"""A chapter for JupyterLab: with its solutions, for a student, or for marking with nbgrader."""

from collections.abc import Collection
from typing import Literal

from compendium.publish.citations import references, spelled_out
from compendium.publish.editions import course_part
from compendium.publish.handouts.answers import empty_answer, rewritten
from compendium.publish.handouts.marking import for_nbgrader
from compendium.publish.notebooks import Cell, Notebook, as_json, chapters, tags
from compendium.publish.pages import relinked
from compendium.resources import bundled

Edition = Literal["solved", "student", "nbgrader"]


def copies(edition: Edition) -> dict[str, str]:
    """The text of each chapter's notebook in one edition, by the chapter's name."""
    found = chapters()
    # With nbgrader each chapter has a folder of its own, so none can link to another.
    beside = [] if edition == "nbgrader" else list(found)
    return {name: as_json(_copy(each, edition, beside)) for name, each in found.items()}


def syllabus(beside: Collection[str]) -> str:
    """The syllabus as plain Markdown, with links to the notebooks that lie beside it."""
    text = bundled("book", "syllabus.md").read_text(encoding="utf-8")
    return relinked(spelled_out(text).replace("](notebooks/", "]("), beside, ".ipynb")


def _copy(notebook: Notebook, edition: Edition, beside: Collection[str]) -> Notebook:
    cells = (notebook if edition == "solved" else course_part(notebook))["cells"]
    if edition == "student":
        cells = list(rewritten(cells, _for_student))
    elif edition == "nbgrader":
        # No mark depends on the cohort, which would be computed again for every student.
        cells = [cell for cell in rewritten(cells, for_nbgrader) if "course" not in tags(cell)]
    works = references("\n".join(c["source"] for c in cells if c["cell_type"] == "markdown"))
    cells = [_readable(cell, beside) for cell in cells]
    if works:
        source = "\n".join(["## References", "", *(f"- {work}" for work in works)])
        cells += [{"cell_type": "markdown", "id": "references", "metadata": {}, "source": source}]
    return notebook | {"cells": cells}


def _for_student(solution: Cell, check: Cell) -> list[Cell]:
    advice = "# Work here. Then press Shift+Enter twice, to run this cell and its check."
    return [
        solution | {"source": f"{advice}\n\n{empty_answer(solution['source'], check['source'])}"},
        _folded(check, "# The check. Opening this cell can give the answer away.\n"),
    ]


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
