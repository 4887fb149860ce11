"""What held and what did not: the part of a paper's summary that comes from the verdicts."""

from collections import defaultdict
from typing import Any

from compendium.papers.made import Made, counts_of
from compendium.papers.printed import printed_claims
from compendium.papers.verdicts import MOSTLY, WORDS
from compendium.publish.ledger import NO_STUDY, Item, find_item, ledger_items
from compendium.publish.markup import escape

_HELD = "What held"
_PARTLY = "What held in part"
_MISSED = "What we could not reproduce"
_VARIED = "When we depart from the paper, which does not count for or against it"
_PUBLIC = "In public recordings, which can neither confirm nor refute it"
_SIMULATED = "In simulated recordings, which test the procedure and not the paper"


def findings(paper: str, made: Made) -> str:
    """List the paper's claims by their outcome, and the tests that have not been made yet."""
    lines = defaultdict(list)
    for name, claim in printed_claims(paper):
        lines[_heading(claim)].append(_claim_line(claim, find_item(paper, name)))
    judged = [item for item in ledger_items() if item.paper == paper and item.judged]
    for item in filter(made.__contains__, judged):
        for verdict in made[item].verdicts:
            row = verdict["row"]
            where = "" if row["study"] == NO_STUDY else f" on `{row['study']}`"
            whole = f"{item.link('../')}{where}: *{row['verdict']}*{counts_of(row)}."
            if verdict["basis"] in ("planted", "unplanted"):
                lines[_SIMULATED].append(whole)
            elif verdict["basis"] == "public":
                claims = [f"\n  - {_claim_line(claim)}" for claim in verdict["claims"]]
                lines[_PUBLIC].append(whole + "".join(claims))
            else:
                for claim in verdict["claims"]:
                    lines[_heading(claim)].append(_claim_line(claim, item))

    blocks = []
    for heading in (_HELD, _PARTLY, _MISSED, _VARIED, _PUBLIC, _SIMULATED):
        if heading in lines:
            blocks += [f"**{heading}:**", "\n".join(f"- {line}" for line in lines[heading])]
    if waiting := [item.link("../") for item in judged if item not in made]:
        blocks.append(
            f"**Not made yet,** and so not judged here: {', '.join(waiting)}. "
            f"`compendium reproduce {paper}` makes them."
        )
    return "\n\n".join(blocks)


def _heading(claim: dict[str, Any]) -> str:
    if claim["basis"] == "varied":
        return _VARIED
    if claim["Outcome"] == MOSTLY:
        return _HELD
    return (_HELD, _PARTLY, _MISSED)[WORDS[claim["basis"]].index(claim["Outcome"])]


def _claim_line(claim: dict[str, Any], item: Item | None = None) -> str:
    link = f" ({item.link('../')})" if item else ""
    return f"{escape(claim['Claim'])}{link}: *{claim['Outcome']}*; {escape(claim['Measured'])}."
