"""Links between the glossary's terms and the passages of the lessons that teach them."""

import re
from collections.abc import Mapping
from copy import deepcopy
from itertools import product

from compendium.publish.markup import directive
from compendium.publish.notebooks import Notebook, tags

_ENTRY = re.compile(r"(?m)^(.+)\n: (.+)$")
_INTRODUCTIONS = (r"\*\*({}s?)\*\*", r"(?<!\*)\*({}s?)\*(?!\*)", r"\(({})\)")
"""How a lesson introduces a term, the surest first: in bold, in italics, or as an abbreviation."""


def linked(glossary: str, lessons: Mapping[str, Notebook]) -> tuple[str, dict[str, Notebook]]:
    """The glossary with an anchor and a lesson for each term, and the lessons with links back."""
    lessons = deepcopy(dict(lessons))
    entries = []
    for place, (term, meaning) in enumerate(_ENTRY.findall(glossary)):
        chapter = _link_introduction(term, f"taught-{place}", lessons)
        link = f" {{ref}}`Chapter {int(chapter[:2])} <taught-{place}>`" if chapter else ""
        entries.append(f"{term}\n  {meaning}{link}")
    return "# Glossary\n\n" + directive("glossary", "", "\n\n".join(entries)), lessons


def _link_introduction(term: str, label: str, lessons: Mapping[str, Notebook]) -> str:
    """Mark the paragraph that introduces a term, for the search too, and name its chapter."""
    words = re.escape(term.partition(" (")[0])
    for pattern, name in product(_INTRODUCTIONS, lessons):
        for cell in lessons[name]["cells"]:
            text = cell["source"]
            found = re.search(pattern.format(words), text, re.IGNORECASE)
            if found and cell["cell_type"] == "markdown" and tags(cell) == ["lesson"]:
                before, gap, opening = text[: found.start(1)].rpartition("\n\n")
                anchor = f"```{{index}} ! {term}\n:name: {label}\n```\n\n"
                link = f"{{term}}`{found[1]} <{term}>`"
                cell["source"] = before + gap + anchor + opening + link + text[found.end(1) :]
                return name
    return ""
