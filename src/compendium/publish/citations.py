"""Citations and references as plain text, for a notebook and for the methods paragraph."""

import re
from collections.abc import Iterable
from functools import cache
from typing import Any

from compendium.resources import bundled

_CITATION = re.compile(r"\{cite:([tp])\}`([^`]+)`")


def spelled_out(text: str) -> str:
    """Write each citation as its authors and year.

    Examples
    --------
    >>> spelled_out("as {cite:t}`sakkalis2009` did")
    'as Sakkalis et al. (2009) did'
    """
    return _CITATION.sub(_citation, text)


def references(text: str) -> list[str]:
    """The works that a text cites, in alphabetical order."""
    return sorted({reference(key) for match in _CITATION.finditer(text) for key in _keys(match)})


def cited(key: str) -> str:
    """A work by author and year.

    Examples
    --------
    >>> cited("welch1967"), cited("stam2002"), cited("vinck2011")
    ('Welch 1967', 'Stam and van Dijk 2002', 'Vinck et al. 2011')
    """
    return " ".join(_author_and_year(key))


def cited_in(text: str) -> list[str]:
    """The keys of the works that a text cites as "Welch 1967" or as "Welch (1967)".

    A user's own measure brings its own sentence, so the text is the only record of what it cites.

    Examples
    --------
    >>> cited_in("After Welch (1967).")
    ['welch1967']
    """
    bare = re.sub(r",? \(?(\d{4})", r" \1", text)
    return sorted(key for key in _bibliography() if re.search(rf"\b{re.escape(cited(key))}", bare))


def bibtex(keys: Iterable[str]) -> str:
    """Some works' entries in the bibliography."""
    return "\n".join(_bibliography()[key].to_string("bibtex") for key in keys)


@cache
def _bibliography() -> Any:
    from pybtex.database import parse_file

    return parse_file(bundled("book", "references.bib"), encoding="utf-8").entries


def _keys(citation: re.Match[str]) -> list[str]:
    return [key.strip() for key in citation[2].split(",")]


def _citation(citation: re.Match[str]) -> str:
    works = [_author_and_year(key) for key in _keys(citation)]
    if citation[1] == "t":
        return ", ".join(f"{author} ({year})" for author, year in works)
    return "(" + "; ".join(f"{author}, {year}" for author, year in works) + ")"


def _author_and_year(key: str) -> tuple[str, str]:
    entry = _bibliography()[key]
    people = entry.persons.get("author") or entry.persons["editor"]
    names = [_text(" ".join(each.prelast_names + each.last_names)) for each in people]
    return " and ".join(names) if len(names) < 3 else f"{names[0]} et al.", entry.fields["year"]


def reference(key: str) -> str:
    """A work as it stands in a list of references."""
    fields, (author, year) = _bibliography()[key].fields, _author_and_year(key)
    where = next(
        (fields[k] for k in ("journal", "booktitle", "school", "publisher") if k in fields), ""
    )
    parts = f"{author} ({year})", fields["title"], f"{where} {fields.get('volume', '')}".strip()
    return " ".join(part if part[-1] in ".?" else f"{part}." for part in map(_text, parts) if part)


def _text(latex: str) -> str:
    from pybtex.backends.plaintext import Backend
    from pybtex.richtext import Text

    # Asking for the backend by name would search every installed package, at each call.
    return str(Text.from_latex(latex).render(Backend()))
