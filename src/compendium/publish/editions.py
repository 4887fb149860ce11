"""Which cells of a chapter belong to the course, and which to a study's report.

The tags ``lesson`` and ``course`` keep a cell out of the report, and ``report`` keeps it out of the
course. A cell with tags such as ``needs-pdc`` is executed in a build only if the study asks for one
of those things.
"""

import re

from compendium.cohort.settings.study import Study
from compendium.publish.notebooks import Cell, Notebook, tags

_NEEDS = "needs-"


def for_study(notebooks: dict[str, Notebook], study: Study, report: bool) -> dict[str, Notebook]:
    """The chapters as a build executes them. A report has none that would show nothing."""
    asked, chosen = study.asked_for(), {}
    for name, notebook in notebooks.items():
        cells = [cell for cell in notebook["cells"] if _is_wanted(cell, asked)]
        if report:
            cells = [cell for cell in cells if "course" not in tags(cell)]
        emptied = any(map(in_report, notebook["cells"])) and not any(map(in_report, cells))
        if not (report and emptied):
            chosen[name] = notebook | {"cells": cells}
    return chosen


def _is_wanted(cell: Cell, asked: set[str]) -> bool:
    needs = {tag.removeprefix(_NEEDS) for tag in tags(cell) if tag.startswith(_NEEDS)}
    return not needs or bool(needs & asked)


def in_report(cell: Cell) -> bool:
    """Whether a cell belongs to the report alone."""
    return "report" in tags(cell)


def uses_cohort(notebook: Notebook) -> bool:
    """Whether a chapter is more than a lesson."""
    return any({"course", "report"}.intersection(tags(cell)) for cell in notebook["cells"])


def course_part(notebook: Notebook) -> Notebook:
    """A chapter without the cells of the report."""
    return notebook | {"cells": [cell for cell in notebook["cells"] if not in_report(cell)]}


def report_part(notebook: Notebook) -> Notebook | None:
    """A chapter's title and the cells of the report, if it has any."""
    cells = list(filter(in_report, notebook["cells"]))
    if not cells:
        return None
    title = notebook["cells"][0]
    heading = title["metadata"].get("report_title") or title["source"].partition("\n")[0][2:]
    return notebook | {"cells": [title | {"source": f"# {heading}"}, *map(_raised, cells)]}


def _raised(cell: Cell) -> Cell:
    """On a page of its own, the cohort's part loses its heading and its subsections move up."""
    if cell["cell_type"] != "markdown":
        return cell
    return cell | {"source": re.sub(r"(?m)^## .*\n?|^#(?=## )", "", cell["source"])}
