"""Marking with nbgrader: a student's own cells are set into a fresh copy of the chapter."""

from pathlib import Path
from typing import Any

import nbformat

from compendium.publish.notebooks import Cell, tags

CONFIG = """\
c = get_config()
c.CourseDirectory.course_id = "synchronization"
c.Execute.timeout = 600  # seconds for one cell; the first run compiles some routines
c.ClearSolutions.enabled = False  # the notebooks in source are the students' already
c.Autograde.sanitize_preprocessors.prepend(["compendium.publish.handouts.marking.restored"])
"""


def with_role(cell: Cell, **role: Any) -> Cell:
    """Tell nbgrader that a cell is an answer, or a check that is worth a mark."""
    plain = {"grade": False, "solution": False, "locked": False, "task": False}
    entry = plain | role | {"grade_id": cell["id"], "schema_version": 3}
    return cell | {"metadata": cell["metadata"] | {"nbgrader": entry}}


def restored(handed_in: Any, resources: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
    """A step of ``nbgrader autograde``, which undoes what was done to the chapter's own cells."""
    name = resources["nbgrader"]
    fresh = nbformat.read(Path("source", name["assignment"], f"{name['notebook']}.ipynb"), 4)
    places = {cell.id: place for place, cell in enumerate(fresh.cells)}
    # The student's cells, by the place of the chapter's cell that they follow.
    following: list[list[Any]] = [[] for _ in fresh.cells]
    place = 0
    for cell in handed_in.cells:
        known = places.pop(cell.get("id"), None)  # a duplicate is the student's own cell
        if known is not None:
            # Work that lies under a check is moved above it.
            place = known - ("check" in tags(fresh.cells[known]))
        if cell.cell_type == "code" and (known is None or "answer" in tags(cell)):
            following[place].append(nbformat.v4.new_code_cell(cell.source))

    cells = []
    for cell, work in zip(fresh.cells, following, strict=True):
        if "answer" in tags(cell):
            cell.source = ""  # its blank would undo an answer that was written further up
        # No mark depends on the cohort, which would be computed again for every student.
        cells += [] if "course" in tags(cell) else [cell, *work]
    fresh.cells = cells
    return fresh, resources
