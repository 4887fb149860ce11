"""The ledger: every figure and table of the three papers, and how to make it."""

import re
from dataclasses import dataclass

import yaml

from compendium._moved import moved_names
from compendium.errors import InputError, unknown
from compendium.resources import bundled

PAPERS = {
    "sakkaliszervakis2009": "Sakkalis and Zervakis (2009)",
    "sakkalis2009": "Sakkalis et al. (2009)",
    "iordanidou2012": "Iordanidou (2012)",
}
STATUSES = {
    "recomputed": "Recomputed from the paper's definitions",
    "public": "Simulated, and tried on public data",
    "simulated": "Simulated",
    "scheme": "Redrawn from the text",
}
NO_STUDY = "none"
"""The study of an item that needs no cohort."""


@dataclass(frozen=True)
class Item:
    """One figure or table of a paper; an entry of ``data/ledger.yml``."""

    paper: str
    item: str
    shows: str
    counterpart: str
    """The name of its file, without the ending."""
    status: str
    study: str
    chapter: str
    """The notebook that teaches its method."""
    judged: bool = False
    """Whether it tests a claim, or else is an illustration."""
    public: str = ""
    """The public study on which it is made as well."""

    @property
    def slug(self) -> str:
        """The item's name as it stands in files and tags, such as ``fig_3_1``."""
        return _slug(self.item)

    @property
    def address(self) -> str:
        """Its place among the pages of the book, or of a reproduction."""
        return f"notebooks/{self.paper}.html#{self.slug.replace('_', '-')}"

    @property
    def command(self) -> str:
        """The command that makes it alone."""
        return f'compendium reproduce {self.paper} "{self.item}"'

    def link(self, root: str) -> str:
        """A link to it, from a page whose way to the top folder is ``root``."""
        return f'<a href="{root}{self.address}">{self.item}</a>'


def ledger_items() -> list[Item]:
    """Read the ledger.

    Examples
    --------
    >>> len(ledger_items())
    55
    """
    return [
        Item(counterpart=f"{entry['paper']}_{_slug(entry['item'])}", **{"study": NO_STUDY} | entry)
        for entry in yaml.safe_load(bundled("data", "ledger.yml").read_bytes())
    ]


def find_paper(name: str) -> str:
    """Check a paper's key, in any case."""
    if name.lower() not in PAPERS:
        raise InputError(f"unknown paper {name!r}: choose one of {', '.join(PAPERS)}")
    return name.lower()


def find_item(paper: str, name: str) -> Item:
    """Find an item, however its name is capitalized, spaced or abbreviated.

    Examples
    --------
    >>> find_item("iordanidou2012", "figure 3.1").counterpart
    'iordanidou2012_fig_3_1'
    """
    items = {item.slug: item for item in ledger_items() if item.paper == find_paper(paper)}
    if _slug(name) not in items:
        raise InputError(f"{paper}: {unknown('item', name, [x.item for x in items.values()])}")
    return items[_slug(name)]


def items_taught(chapter: str) -> str:
    """The section that ends a chapter's page, with a link to each item that it teaches."""
    lines = []
    for paper, title in PAPERS.items():
        items = [x for x in ledger_items() if (x.paper, x.chapter) == (paper, chapter)]
        if items:
            lines.append(f"- {title}: {', '.join(item.link('../') for item in items)}")
    return "\n".join(["## In the papers", "", *lines, ""]) if lines else ""


def _slug(name: str) -> str:
    return "_".join(re.findall(r"[a-z]+|\d+", str(name).lower().replace("figure", "fig")))


__getattr__ = moved_names(__name__, ledger_page="papers.gallery")
