"""Errors that users can act on. The command line prints them without a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches

FAILURES = (ValueError, ArithmeticError, IndexError, RuntimeError)
"""How a calculation fails on one recording's numbers. That costs the others nothing."""


class InputError(ValueError):
    """The study, an argument or a file is wrong, and the message says how to mend it.

    Examples
    --------
    >>> from compendium.simulate.cohorts import design_named
    >>> design_named("demmo")
    Traceback (most recent call last):
    compendium.errors.InputError: unknown simulated design 'demmo'; did you mean 'demo'?
    """


class UnreadableError(InputError):
    """One recording cannot be read; the rest of the cohort can go on."""


class OverrideError(UnreadableError):
    """An override does not fit its file, which is left out until the study is corrected."""

    def __str__(self) -> str:
        """The reason, as it stands beside the file's name."""
        return f"its line in overrides does not fit: {super().__str__()}"


class BuildError(RuntimeError):
    """A chapter or the book failed. The tables are complete, and any earlier book is untouched."""


def unknown(kind: str, name: str, valid: Iterable[str]) -> str:
    """Word the refusal of a misspelt name, offering the nearest valid one.

    Examples
    --------
    >>> unknown("setting", "refrence", ["reference", "window"])
    "unknown setting 'refrence'; did you mean 'reference'?"
    >>> unknown("measure", "x", ["plv", "msc"])
    "unknown measure 'x'; choose from msc, plv"
    """
    by_lower = {option.lower(): option for option in valid}
    nearest = get_close_matches(name.lower(), by_lower, n=1)
    if nearest:
        return f"unknown {kind} {name!r}; did you mean {by_lower[nearest[0]]!r}?"
    if not by_lower:
        return f"unknown {kind} {name!r}; there is none to choose from"
    return f"unknown {kind} {name!r}; choose from {', '.join(sorted(by_lower.values()))}"
