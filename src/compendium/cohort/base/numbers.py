"""Numbers such as 1.250, whose mark may be for decimals or for thousands."""

import re
from collections.abc import Collection, Iterable

GROUPED = re.compile(r"(?<![\d.,])[-+−]?[1-9]\d{0,2}([.,])\d{3}(?![\d.,])")
_DECIMAL = re.compile(r"[-+−]?(?:[\d.,' ]*\d)?([.,])\d+(e[-+]?\d+)?", re.I)
_DATE = re.compile(r"\d+([.,])\d+\1\d+")
THOUSANDS_ADVICE = (
    "whose mark could be for decimals or for thousands; write decimals with a point, and "
    "thousands with no mark"
)


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that some cells show, beyond doubt, to be for decimals.

    Examples
    --------
    >>> decimal_marks(["20,5", "1.250", "870", "1.2.2020"])
    {','}
    """
    clear = (x for x in map(str.strip, cells) if not (GROUPED.fullmatch(x) or _DATE.fullmatch(x)))
    return {found[1] for cell in clear if (found := _DECIMAL.fullmatch(cell))}


def doubtful_number(column: Collection[str], table_marks: set[str]) -> str | None:
    """A column's first number whose mark is not the one that its table uses for decimals.

    A column may have a decimal mark of its own, if another of its cells shows that.

    Examples
    --------
    >>> doubtful_number(["870", "1.250"], {","}), doubtful_number(["0.870", "1.250"], {",", "."})
    ('1.250', None)
    """
    own = decimal_marks(column)
    for cell in map(str.strip, column):
        found = GROUPED.fullmatch(cell)
        if found and found[1] not in own and table_marks - {found[1]}:
            return cell
    return None
