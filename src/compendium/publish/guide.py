"""The pictures of the manual's guide, made by running the study file that the guide prints."""

import re
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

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
    blocks = re.findall(r"(?s)```yaml\n(.*?)```", bundled("book", PAGE).read_text("utf-8"))
    study = next(block for block in blocks if "hypotheses:" in block)
    # No picture shows the alternatives, which would measure each recording twice more.
    study = study.replace("robustness: auto\n", "")
    lesson = Lesson("guide", digest(state, study))
    if cells := lesson.restore(out):
        return {"cells": cells}
    with TemporaryDirectory() as name, plt.rc_context():
        folder = Path(name)
        for path in paths:
            shutil.copyfile(path, folder / path.name)
        (folder / "study.yml").write_text(study, encoding="utf-8")
        cells = _draw(Cohort(folder / "study.yml", folder / "out", jobs=1), out)
    lesson.keep({"cells": cells}, out)
    return {"cells": cells}


def illustrated(text: str, pictures: Notebook) -> str:
    """Put each picture in its place in the guide, or else say how to get the recordings."""
    shown = {cell["id"]: entries(cell) for cell in pictures["cells"]}

    def picture(place: re.Match[str]) -> str:
        if not shown:
            return directive("note", "", f"This picture needs real EEG. {HOW_TO_GET}")
        return "\n\n".join(block for entry in shown[place[1]] for block in typeset(entry, "../"))

    return _PLACE.sub(picture, text)


class _Picture(MarkdownPage):
    """One picture of the guide, which credits the public recordings."""

    def _origin(self, data: str) -> str:
        return super()._origin(RECORDINGS[0])


def _draw(cohort: Cohort, out: Path) -> list[Cell]:
    """Run the study, and draw two findings and one file's cleaning, with a cell for each."""
    pages = {name: _Picture("guide", cohort, out) for name in ("hypothesis", "caution", "cleaning")}

    claim = claims(cohort).to_dict("records")[0]
    verdict = f"{claim['verdict'].title()}."
    show_finding(pages["hypothesis"], Finding.of(claim), "hypothesis", verdict)

    tests = cohort.statistics
    alpha_plv = (tests["measure"] == "plv") & (tests["band"] == "alpha")
    show_finding(pages["caution"], clearest(tests[alpha_plv])[0], "caution")

    fit = cohort.cleaning(cohort.runs["cleaning_key"][0])
    assert fit is not None  # the study has just been run
    alt = "Traces and spectrum before and after cleaning, and a map of each artefact."
    pages["cleaning"].figure(plot_cleaning(fit), "cleaning", f"Eyes open. {summary(fit)}", alt=alt)

    lesson = {"tags": ["lesson"]}
    return [{"id": name, "metadata": lesson, "outputs": pages[name].outputs} for name in pages]
