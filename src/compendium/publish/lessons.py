"""Executed lessons, which books share through the user's cache, since none depends on the study."""

import json
from contextlib import suppress
from io import BytesIO
from os.path import getmtime
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from compendium.cohort.base.files import write_file
from compendium.cohort.base.page_files import claim
from compendium.cohort.discovery.datasets import cache_folder
from compendium.publish.notebooks import Cell, Notebook, tags
from compendium.publish.pages import files_of

_KEPT = 3
"""Versions of each chapter's lesson that stay in the cache."""


def is_lesson(cell: Cell) -> bool:
    """Whether a cell is the same in every study's book."""
    return "lesson" in tags(cell)


class Lesson:
    """One chapter's lesson cells with their outputs, under a key for all that shapes them."""

    def __init__(self, name: str, key: str) -> None:
        self.path = cache_folder() / "lessons" / name / f"{key}.zip"

    def restore(self, out: Path) -> list[Cell] | None:
        """Copy the lesson's figures and tables to an output folder, and return its cells."""
        try:
            with ZipFile(self.path) as kept:
                cells = json.loads(kept.read("cells.json"))
                files = {name: kept.read(name) for name in files_of({"cells": cells})}
        except (OSError, BadZipFile, KeyError, ValueError):
            return None
        for name, content in files.items():
            claim(out, name)
            write_file(out / name, content)
        return cells

    def keep(self, executed: Notebook, out: Path) -> None:
        """Put the lesson of an executed chapter into the cache, unless that cannot be written."""
        cells = list(filter(is_lesson, executed["cells"]))
        if not cells:
            return
        with suppress(OSError):
            content = BytesIO()
            with ZipFile(content, "w") as kept:
                kept.writestr("cells.json", json.dumps(cells))
                for name in files_of({"cells": cells}):
                    kept.write(out / name, name)
            write_file(self.path, content.getvalue())
            for old in sorted(self.path.parent.glob("*.zip"), key=getmtime)[:-_KEPT]:
                old.unlink()


def with_lesson(notebook: Notebook, executed: Notebook, lesson: list[Cell]) -> Notebook:
    """Put executed lesson cells back among the others, in the order of the chapter's source."""
    own, taught, cells = iter(executed["cells"]), iter(lesson), []
    for cell in notebook["cells"]:
        cells.append(next(taught if is_lesson(cell) else own))
        if "parameters" in tags(cell):
            cells.append(next(own))  # papermill's cell of values follows the defaults
    return executed | {"cells": cells}
