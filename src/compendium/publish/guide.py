"""The pictures of the manual's guide, made by running the study file that the guide prints."""

import re
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import matplotlib.pyplot as plt

from compendium.cohort.comparing.findings import Finding
from compendium.cohort.computing.store import digest
from compendium.cohort.discovery.samples import HOW_TO_GET, sample_path
from compendium.cohort.outputs import claims
from compendium.cohort.preparing.cleaning.repair import summary
from compendium.cohort.results import Cohort
from compendium.figures.cleaning import plot_cleaning
from compendium.publish.lessons import Lesson
from compendium.publish.markdown_page import MarkdownPage
from compendium.publish.markup import directive
from compendium.publish.notebooks import Cell, Notebook
from compendium.publish.pages import entries, typeset
from compendium.publish.sections.findings import clearest, show_finding
from compendium.resources import bundled

PAGE = "manual/guide.md"
RECORDINGS = ("eyes open", "eyes closed")
_PLACE = re.compile(r"<!-- picture: (\w+) -->")


def guide_pictures(out: Path, state: str) -> Notebook:
    """Write the pictures to an output folder, and return them as the cells of a lesson.

    Like a lesson they are cached under ``state``. Without the recordings there are none.
    """
    paths = [path for name in RECORDINGS if (path := sample_path(name))]
    if len(paths) < len(RECORDINGS):
        return {"cells": []}
    study = re.findall(r"(?s)```yaml\n(.*?)```", bundled("book", PAGE).read_text("utf-8"))[-1]
    lesson = Lesson("guide", digest(state, study))
    if cells := lesson.restore(out):
        return {"cells": cells}
    with TemporaryDirectory() as name, plt.rc_context():
        folder = Path(name)
        for path in paths:
            shutil.copyfile(path, folder / path.name)
        (folder / "study.yml").write_text(study, encoding="utf-8")
        pictures = _Pictures(Cohort(folder / "study.yml", folder / "out", jobs=1), out)
        pictures.draw()
    lesson.keep({"cells": pictures.cells}, out)
    return {"cells": pictures.cells}


def illustrated(text: str, pictures: Notebook) -> str:
    """Put each picture in its place in the guide, or else say how to get the recordings."""
    shown = {cell["id"]: entries(cell) for cell in pictures["cells"]}

    def picture(place: re.Match[str]) -> str:
        if not shown:
            return directive("note", "", f"This picture needs real EEG. {HOW_TO_GET}")
        return "\n\n".join(block for entry in shown[place[1]] for block in typeset(entry, "../"))

    return _PLACE.sub(picture, text)


class _Pictures(MarkdownPage):
    """What the guide's report would show, gathered with one cell for each picture."""

    def __init__(self, cohort: Cohort, out: Path) -> None:
        super().__init__("guide", cohort, out)
        self.cells: list[Cell] = []

    def draw(self) -> None:
        """Run the study, and draw one file's cleaning and two findings."""
        cohort = self.cohort
        claim = claims(cohort).to_dict("records")[0]
        self._begin("hypothesis")
        show_finding(self, Finding.of(claim), "hypothesis", f"{claim['verdict'].title()}.")

        self._begin("caution")
        tests = cohort.statistics
        alpha_plv = (tests["measure"] == "plv") & (tests["band"] == "alpha")
        show_finding(self, clearest(tests[alpha_plv])[0], "caution")

        self._begin("cleaning")
        fit = cohort.cleaning(cohort.runs["cleaning_key"][0])
        assert fit is not None  # the study has just been run
        alt = "Traces and spectrum before and after cleaning, and a map of each artefact."
        self.figure(plot_cleaning(fit), "cleaning", f"Eyes open. {summary(fit)}", alt=alt)

    def _begin(self, name: str) -> None:
        self.cells.append({"id": name, "metadata": {"tags": ["lesson"]}, "outputs": []})

    def _display(self, data: dict[str, str], metadata: dict[str, Any]) -> None:
        self.cells[-1]["outputs"].append({"metadata": metadata})

    def _origin(self, data: str) -> str:
        return super()._origin(RECORDINGS[0])
