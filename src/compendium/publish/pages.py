"""An executed chapter as a page of the book: figures numbered, solutions and plotting folded."""

import re
from collections.abc import Collection, Iterator
from itertools import groupby, product
from math import inf
from typing import Any

from compendium.publish.markup import directive, escape
from compendium.publish.notebooks import Cell, Notebook, tags

KEY = "compendium"
"""The entry of an output's metadata from which the book is typeset."""
FILES = "files"
"""The folder of the built book that holds the tables and the PDFs of the figures."""
_LEFT_OUT = {"injected-parameters", "check", "remove-cell"}
_EXERCISE = re.compile(r"\*\*(.+?)\.?\*\*\s*(.*)", re.S)
_LINK = re.compile(r"\[([^\]]+)\]\((?!https?:)([^)#]*?([^/)#]+))\.(?:ipynb|md)(#[^)]*)?\)")
_REFERENCES = "## References\n\n```{bibliography}\n:filter: docname in docnames\n```"


def entries(cell: Cell) -> list[dict[str, Any]]:
    """What a cell showed through :class:`~compendium.publish.chapter.Chapter`."""
    return [o["metadata"][KEY] for o in cell.get("outputs", []) if KEY in o.get("metadata", {})]


def labels_of(notebook: Notebook, kind: str) -> list[str]:
    """The labels of an executed chapter's figures or tables."""
    shown = [entry for cell in notebook["cells"] for entry in entries(cell)]
    labels = [entry["label"] for entry in shown if entry["kind"] == kind]
    return [label for label in labels if re.fullmatch(r"\w+", label)]


def files_of(notebook: Notebook) -> list[str]:
    """The files that an executed chapter wrote, relative to the output folder."""
    figures = product(labels_of(notebook, "figure"), ("png", "pdf"))
    tables = [f"tables/{name}.csv" for name in labels_of(notebook, "table")]
    return [f"figures/{name}.{ending}" for name, ending in figures] + tables


def page(notebook: Notebook, *, fold_code: bool = False, root: str = "../") -> str:
    """The MyST source of a chapter's page, from which ``root`` leads to the book's top folder.

    With ``fold_code``, as in a report, the code stays in the executed notebook.
    """
    cells = [cell for cell in notebook["cells"] if not _LEFT_OUT.intersection(tags(cell))]
    blocks = []
    for is_solution, run in groupby(cells, lambda cell: "solution" in tags(cell)):
        parts = [block for cell in run for block in _blocks(cell, fold_code, root)]
        if is_solution:
            parts = [
                directive("dropdown", "Solution", "\n\n".join(parts), class_container="solution")
            ]
        blocks += parts
    if any("{cite" in cell["source"] for cell in cells):
        blocks.append(_REFERENCES)
    return "\n\n".join(without_empty_sections(blocks)) + "\n"


def without_empty_sections(blocks: list[str]) -> list[str]:
    """Leave out each heading that has nothing under it, other than the page's title.

    Examples
    --------
    >>> without_empty_sections(["# Page", "## A", "### B", "## C", "Text.", "## D"])
    ['# Page', '## C', 'Text.']
    """
    kept = []
    next_level = 0.0  # of the heading that follows at once; 0 at the end, and infinite before text
    for block in reversed([block for block in blocks if block.strip()]):
        heading = re.match(r"(#+) .*", block.strip())
        level = len(heading[1]) if heading else inf
        if heading and heading[0] == block.strip() and level > 1 and next_level <= level:
            continue
        kept.append(block)
        next_level = level
    return kept[::-1]


def relinked(text: str, pages: Collection[str], suffix: str = ".md") -> str:
    """Point links to notebooks at their pages. A link to a page outside this edition becomes text.

    Examples
    --------
    >>> relinked("[a](01_a.ipynb) and [b](../errata.md)", ["01_a"])
    '[a](01_a.md) and b'
    """

    def link(match: re.Match[str]) -> str:
        return (
            f"[{match[1]}]({match[2]}{suffix}{match[4] or ''})" if match[3] in pages else match[1]
        )

    return _LINK.sub(link, text)


def fold_name(source: str) -> str:
    """What a folded cell is called: its first line if that is a comment.

    Examples
    --------
    >>> fold_name("# Draw the two spectra.\\nplt.plot(x)"), fold_name("plt.plot(x)")
    ('Code: draw the two spectra', 'Code')
    """
    first = source.partition("\n")[0].rstrip(".")
    return f"Code: {first[2:3].lower()}{first[3:]}" if first.startswith("# ") else "Code"


def _blocks(cell: Cell, fold_code: bool, root: str) -> Iterator[str]:
    source = cell["source"].strip()
    if cell["cell_type"] == "markdown":
        task = _EXERCISE.fullmatch(source) if "exercise" in tags(cell) else None
        yield directive("admonition", task[1], task[2], class_="exercise") if task else source
        return
    code = f"````python\n{source}\n````"
    if "hide-input" in tags(cell) and not fold_code:
        code = directive("dropdown", escape(fold_name(source)), code, class_container="folded-code")
    if not fold_code:
        yield code
    for output in cell["outputs"]:
        if entry := output.get("metadata", {}).get(KEY):
            yield from typeset(entry, root)
        elif output.get("name") != "stderr":
            text = "".join(output.get("text") or output["data"].get("text/plain", "")).rstrip()
            yield directive("code-block", "text", text, class_="printed")


def download(name: str, root: str, text: str = "") -> str:
    """A link to a table or a figure's file, of which the built book holds a copy."""
    text = text or name.rpartition(".")[2].upper()
    return f'<a class="file" href="{root}{FILES}/{name}">{text}</a>'


def typeset(entry: dict[str, Any], root: str) -> Iterator[str]:
    """The MyST source of one thing that a chapter showed."""
    kind, text = entry["kind"], escape(entry["text"])
    if kind == "say":
        yield text
    elif kind == "note":
        yield directive("note", "", text)
    elif kind == "figure":
        name, width, alt = entry["label"], f"{entry['width']}px", entry["alt"]
        text += " " + download(f"{name}.pdf", root)
        shown = directive("figure", f"/figures/{name}.png", text, name=name, width=width, alt=alt)
        yield directive("dropdown", escape(entry["fold"]), shown) if entry.get("fold") else shown
    elif kind == "slider":
        yield directive("raw", "html", entry["html"])
        yield directive("container", "table-caption", text)
    elif kind == "table":
        text += " " + download(f"{entry['label']}.csv", root)
        caption = f"({entry['label']})=\n" + directive("container", "table-caption", text)
        shown = caption + "\n\n" + directive("raw", "html", entry["html"])
        yield directive("dropdown", escape(entry["fold"]), shown) if entry.get("fold") else shown
