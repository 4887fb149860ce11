"""A page that the package writes itself, with the same figures and tables as a chapter."""

from pathlib import Path, PurePosixPath
from typing import Any

from compendium.cohort.results import Cohort
from compendium.publish.chapter import Chapter
from compendium.publish.pages import KEY, download, files_of, typeset, without_empty_sections


class MarkdownPage(Chapter):
    """A chapter without a notebook: what it shows is gathered as MyST for the book's top folder.

    Its figures and tables go to ``out``, which by default is the cohort's output folder.
    """

    def __init__(self, name: str, cohort: Cohort, out: Path | None = None) -> None:
        super().__init__(name, cohort.study, out or cohort.out)
        self.cohort = cohort
        self._is_page = True
        self.outputs: list[dict[str, Any]] = []
        """What has been shown, as a notebook's cell would hold it."""
        self.blocks: list[str] = []
        self.files: list[str] = []
        """What the page shows or links to, relative to the output folder."""
        self._draw_for(cohort)

    def add(self, *blocks: str) -> None:
        """Add MyST as it is. A label from the user's files must have been escaped."""
        self.blocks += filter(None, blocks)

    def link(self, file: str, text: str = "") -> str:
        """A link to a file of the output folder, such as ``tables/claims.csv``."""
        self.files.append(file)
        name = PurePosixPath(file).name
        return download(name, "", text or name)

    def text(self) -> str:
        """The source of the page."""
        return "\n\n".join(without_empty_sections(self.blocks)) + "\n"

    def _display(self, data: dict[str, str], metadata: dict[str, Any]) -> None:
        self.outputs.append({"metadata": metadata})
        self.files += files_of({"cells": [{"outputs": self.outputs[-1:]}]})
        self.add(*typeset(metadata[KEY], ""))
