"""The works that a methods section cites, and their entries in the bibliography."""

import re
from functools import cache
from typing import Any

from compendium.resources import bundled


@cache
def bibliography() -> Any:
    """Every entry of the book's bibliography, by its key."""
    from pybtex.database import parse_file

    return parse_file(bundled("book", "references.bib"), encoding="utf-8").entries


def cited(key: str) -> str:
    """A work by author and year.

    Examples
    --------
    >>> cited("welch1967"), cited("stam2002"), cited("vinck2011")
    ('Welch 1967', 'Stam and van Dijk 2002', 'Vinck et al. 2011')
    """
    entry = bibliography()[key]
    names = [" ".join(x.prelast_names + x.last_names).strip("{}") for x in entry.persons["author"]]
    authors = " and ".join(names) if len(names) < 3 else f"{names[0]} et al."
    return f"{authors} {entry.fields['year']}"


def bibtex(text: str) -> str:
    """The entries of the works that a text cites as "Welch 1967" or as "Welch (1967)".

    Examples
    --------
    >>> bibtex("After Welch (1967).").partition(",")[0]
    '@article{welch1967'
    """
    bare = re.sub(r",? \(?(\d{4})", r" \1", text)
    keys = [key for key in bibliography() if re.search(rf"\b{re.escape(cited(key))}", bare)]
    return "\n".join(bibliography()[key].to_string("bibtex") for key in sorted(keys))
