"""The papers' pages, for the book and for ``compendium reproduce``, from what has been made."""

from collections.abc import Mapping
from pathlib import Path

from compendium.papers.findings import findings
from compendium.papers.gallery import gallery_page
from compendium.papers.made import Made, made_by, made_in, part, slugs_of, source
from compendium.publish.book import Appendix
from compendium.publish.ledger import NO_STUDY, PAPERS, Item, ledger_items
from compendium.publish.markup import directive, escape
from compendium.publish.notebooks import Cell, Notebook, chapters, tags
from compendium.publish.pages import page
from compendium.publish.staging import Sources, staged

FOLDER = "papers"
"""The output folder of a reproduction. A book shows the items of the one that lies beside it."""


def appendix(out: Path) -> Appendix:
    """The papers' part of the book in ``out``, which makes the items that need no cohort."""

    def typeset(executed: Mapping[str, Notebook]) -> Sources:
        made: Made = {}
        for notebook in executed.values():
            made |= made_by(notebook, out)
        made |= made_in(out.parent / FOLDER)  # these may have a version on public recordings too
        texts = {name: text.encode() for name, text in pages(made, course=True).items()}
        return texts | files(made)

    return Appendix({paper: without_cohorts(paper) for paper in PAPERS}, typeset)


def without_cohorts(paper: str) -> Notebook:
    """A paper's notebook with the items that need no cohort, simulated or public."""
    items = [item for item in ledger_items() if (item.paper, item.study) == (paper, NO_STUDY)]
    notebook = part(source(paper), items)
    for cell in notebook["cells"]:
        if "parameters" in tags(cell):
            cell["source"] += "\npublic = False"
        elif slugs_of(cell):
            tags(cell).append("lesson")  # the same in every study's book, and so made only once
    return notebook


def files(made: Made) -> Sources:
    """The pictures that the pages show, and the files that they offer for download."""
    return staged(path for run in made.values() for path in run.paths)


def pages(made: Made, *, course: bool) -> dict[str, str]:
    """The gallery and each paper's page, as MyST. With ``course``, items link to their chapters."""
    taught = {}
    for name, notebook in chapters().items():
        title = notebook["cells"][0]["source"].partition("\n")[0].removeprefix("# ")
        label = f"chapter {int(name[:2])}, {title}"
        taught[name] = f"[{label}]({name}.md)" if course else f"{label}, of the book"
    texts = {f"notebooks/{paper}.md": _paper_page(paper, made, taught) for paper in PAPERS}
    return {"ledger.md": gallery_page(made)} | texts


def _paper_page(paper: str, made: Made, taught: Mapping[str, str]) -> str:
    items = {item.slug: item for item in ledger_items() if item.paper == paper}
    opening, *rest = source(paper)["cells"]
    cells = [opening, _text(findings(paper, made))]
    for cell in rest:
        if cell["cell_type"] == "markdown":
            cells.append(cell)
        elif slugs := slugs_of(cell):
            item = items[slugs.pop()]
            cells.append(made[item].cell if item in made else _text(_absent(item)))
            cells.append(_text(f"The method is taught in {taught[item.chapter]}."))
    return page({"cells": cells}, fold_code=True)


def _absent(item: Item) -> str:
    purpose = "It tests a claim" if item.judged else "It is an illustration"
    needs = "" if item.study == NO_STUDY else f", and needs the simulated cohort `{item.study}`"
    notice = f"{purpose}{needs}. Make it with `{item.command}`, and then build the book again."
    return f"In the paper: {escape(item.shows)}\n\n" + directive(
        "admonition", "Not made yet", notice
    )


def _text(text: str) -> Cell:
    return {"cell_type": "markdown", "metadata": {}, "source": text}
