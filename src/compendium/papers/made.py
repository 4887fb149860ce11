"""Which of the papers' items have been made, as read from their executed notebooks."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from compendium.papers.verdicts import VERSION
from compendium.publish.ledger import PAPERS, Item, ledger_items
from compendium.publish.notebooks import Cell, Notebook, read_notebook, tags
from compendium.publish.pages import entries, files_of
from compendium.resources import bundled

COUNTS = ("hits", "misses", "extras")
_TAG = "item-"
"""A cell with tags such as ``item-fig_3_1`` belongs to those items alone."""


@dataclass(frozen=True)
class Run:
    """The executed cell of one item, and the output folder that holds its files."""

    cell: Cell
    folder: Path

    @property
    def verdicts(self) -> list[dict[str, Any]]:
        """What was recorded for each study on which the item was made."""
        return [entry for entry in entries(self.cell) if entry.get("version") == VERSION]

    @property
    def paths(self) -> list[Path]:
        """Its figures and tables."""
        return [self.folder / name for name in files_of({"cells": [self.cell]})]


Made = dict[Item, Run]


def source(paper: str) -> Notebook:
    """A paper's notebook, unexecuted."""
    return read_notebook(bundled("notebooks", "papers", f"{paper}.ipynb"))


def slugs_of(cell: Cell) -> set[str]:
    """The items to which a cell belongs. One that all of them share has none."""
    return {tag.removeprefix(_TAG) for tag in tags(cell) if tag.startswith(_TAG)}


def part(notebook: Notebook, items: Iterable[Item]) -> Notebook:
    """A paper's notebook with only these of its items."""
    wanted = {item.slug for item in items}
    cells = [cell for cell in notebook["cells"] if not slugs_of(cell) or wanted & slugs_of(cell)]
    return notebook | {"cells": cells}


def made_by(notebook: Notebook, folder: Path) -> Made:
    """The items that an executed notebook finished."""
    items = {(item.paper, item.item): item for item in ledger_items()}
    made = {}
    for cell in notebook["cells"]:
        run = Run(cell, folder)
        if run.verdicts and cell["metadata"].get("papermill", {}).get("status") == "completed":
            row = run.verdicts[0]["row"]
            made[items[row["paper"], row["item"]]] = run
    return made


def made_in(folder: Path) -> Made:
    """Each item's latest run in the output folder of a reproduction, if its files are there."""
    patterns = [f"notebooks/{paper}{part}.ipynb" for paper in PAPERS for part in ("", "_*")]
    paths = [path for pattern in patterns for path in folder.glob(pattern)]
    made: Made = {}
    for path in sorted(paths, key=lambda path: path.stat().st_mtime_ns):
        try:
            made |= made_by(read_notebook(path), folder)
        except ValueError:
            continue  # a damaged notebook's items are listed as still to be made
    return {item: run for item, run in made.items() if all(map(Path.is_file, run.paths))}


def counts_of(row: dict[str, Any]) -> str:
    """The brackets that follow a verdict's words. An illustration has none."""
    counts = [f"{name} {row[name]}" for name in COUNTS if row[name] is not None]
    return f" ({', '.join(counts)})" if counts else ""


def verdict_table(made: Made) -> pd.DataFrame:
    """The rows of ``verdicts.csv``: one for each item and study that has been made."""
    rows = [each["row"] for item in ledger_items() if item in made for each in made[item].verdicts]
    columns = ["paper", "item", "study", "file", "verdict", *COUNTS]
    return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(COUNTS, "Int64"))
