"""The page that leads to the papers: what the verdicts mean, and a card for each item."""

from collections.abc import Set
from html import escape
from pathlib import PurePosixPath
from typing import Any

from compendium.cohort.settings.study_file import load_study
from compendium.papers.made import Made, Run, counts_of, verdict_table
from compendium.papers.verdicts import MEANINGS, WORDS
from compendium.publish.ledger import NO_STUDY, PAPERS, STATUSES, Item, ledger_items
from compendium.publish.markup import directive
from compendium.publish.pages import entries

_OPENING = """\
# The papers, figure by figure

Each paper has a page that opens with what it claimed, what held and what did not: {links}.

The three hold {total} figures and tables. Of those, {judged} test a claim and get a computed
verdict. The other {others} are illustrations, which explain an idea or show data and cannot fail.
Here, {made} have been made. The book makes those that need no cohort. `compendium reproduce` makes
them all, and the book shows them once it is built again.

We do not have the papers' recordings, and we worked from texts that keep only the figures'
captions, so we claim no visual match. The [errata](errata.md) say where we depart from a paper.

## What the verdicts mean

Only the first two kinds bear directly on a paper. A claim that is met at three quarters of our
settings or more *holds at most of our settings*. An item *holds in part* if one of its claims is
met at none of them.

{meanings}

A *hit* is a result of the paper that we also get, a *miss* is one that we do not, and an *extra* is
a finding of ours that the paper lacks. A table of findings is *undecided* if chance could give as
many hits."""


def gallery_page(made: Made) -> str:
    """Write the page as MyST. An item that has not been made says how to make it."""
    items = ledger_items()
    judged = sum(item.judged for item in items)
    meanings = [f"{' / '.join(words)}\n: {MEANINGS[basis]}" for basis, words in WORDS.items()]
    opening = _OPENING.format(
        links="; ".join(f"[{title}](notebooks/{paper}.md)" for paper, title in PAPERS.items()),
        total=len(items),
        judged=judged,
        others=len(items) - judged,
        made=len(made),
        meanings="\n\n".join(meanings),
    )
    blocks = [opening]
    for paper, title in PAPERS.items():
        cards = "".join(_card(item, made.get(item)) for item in items if item.paper == paper)
        blocks += [f"## {title}", directive("raw", "html", f'<div class="gallery">{cards}</div>')]
    if public := sorted({item.public for item in items} & set(verdict_table(made)["study"])):
        blocks.append("## The public recordings")
        blocks += [f"`{name}`\n: {load_study(name).credit}" for name in public]
    return "\n\n".join(blocks) + "\n"


def ledger_page(present: Set[str] = frozenset()) -> str:
    """The page before anything is made. It links every item, whichever are ``present``."""
    return gallery_page({})


def _card(item: Item, run: Run | None) -> str:
    if run is None:
        purpose = "Tests a claim" if item.judged else "Illustration"
        return (
            f"<div><b>{item.link('')}</b><br>{escape(item.shows)}<br><i>{purpose}.</i> "
            f"{STATUSES[item.status]}. Not made yet: <code>{escape(item.command)}</code></div>"
        )
    rows = [each["row"] for each in run.verdicts]
    file = PurePosixPath(rows[-1]["file"])
    picture = f'<img src="_images/{file.name}" alt="{escape(item.shows)}">'
    if file.suffix == ".csv":
        picture = next(x["html"] for x in entries(run.cell) if x.get("label") == file.stem)
    lines = list(map(_line, rows))
    if item.public and len(rows) == 1:
        lines.append(f"{item.public}: not made yet")
    return (
        f'<a href="{item.address}"><div class="picture">{picture}</div>'
        f"<b>{item.item}</b><br>{'<br>'.join(lines)}</a>"
    )


def _line(row: dict[str, Any]) -> str:
    study = "" if row["study"] == NO_STUDY else f"{row['study']}: "
    return f"{study}<i>{row['verdict']}</i>{counts_of(row)}"
