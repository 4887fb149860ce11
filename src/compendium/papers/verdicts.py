"""How a result of ours is held against a paper's, and what the outcome may be called."""

from collections.abc import Sequence, Set
from dataclasses import dataclass
from typing import Any, Literal

from scipy import stats

VERSION = 2
"""Raised when a verdict is corrected, so that items made before are no longer shown."""

Basis = Literal["defined", "chosen", "varied", "public", "planted", "unplanted"]
"""What a verdict rests on. ``MEANINGS`` explains each."""

WORDS: dict[Basis, tuple[str, str, str]] = {
    "defined": ("holds", "holds in part", "does not hold"),
    "chosen": ("holds", "depends on our settings", "not seen with our settings"),
    "varied": (
        "seen in our variation",
        "partly seen in our variation",
        "not seen in our variation",
    ),
    "public": ("found in other data", "partly found in other data", "not found in other data"),
    "planted": ("planted, recovered", "planted, partly recovered", "planted, not recovered"),
    "unplanted": ("not planted, alike", "not planted, partly alike", "not planted, unlike"),
}
"""What is said if all, some or none of the paper's results are also ours."""
MOSTLY = "holds at most of our settings"
_MOST = 0.75  # the share of the settings from which that is said
MEANINGS = {
    "illustration": "The item explains an idea or shows data, and tests no claim.",
    "defined": "The claim follows from definitions or from known systems, so it can be checked "
    "without the paper's recordings.",
    "chosen": "The claim needs no recordings, but the paper leaves settings open. We tried "
    "several, and a miss may only mean that the paper's were not among them.",
    "varied": "We changed the paper's procedure or system, to see what its result rests on. This "
    "is not counted for or against the paper.",
    "public": "The recordings are not known to be the paper's, and parts of the analysis are "
    "ours, so this can neither confirm nor refute what the paper saw.",
    "planted": "We put the paper's result into simulated recordings. Finding it tests the "
    "procedure, and is no evidence for the paper. A miss is our simulation's.",
    "unplanted": "The recordings are simulated, and were not made to give this result. Neither "
    "agreement nor disagreement is evidence about the paper.",
}


@dataclass(frozen=True)
class Check:
    """One claim of a paper, with the criterion that we gave it and what we measured."""

    claim: str
    criterion: str
    measured: str
    met: int
    """In how many of its ``cases`` the criterion is met."""
    cases: int = 1
    basis: Basis | None = None
    """What it rests on, if that differs from its item. It then stays out of the item's counts."""


@dataclass(frozen=True)
class Verdict:
    """The outcome of one item on one study. Without a ``basis`` it is an illustration.

    Examples
    --------
    >>> Verdict().words, Verdict("planted", 13, 0, 33).words
    ('illustration', 'planted, partly recovered')
    """

    basis: Basis | None = None
    hits: int | None = None
    misses: int | None = None
    extras: int | None = None
    """Findings of ours that the paper lacks. Only a table of findings can have any."""
    counted: str = ""
    """What the counts are counts of."""
    checks: Sequence[Check] = ()
    by_chance: bool = False
    """Whether as many findings, placed at random, could well have had as many hits."""

    @property
    def words(self) -> str:
        """The verdict in short. Agreement is whole only with no miss and no extra finding."""
        if self.basis is None:
            return "illustration"
        whole, part, none = WORDS[self.basis]
        if not self.hits:
            return none
        if self.by_chance:
            return "undecided"
        if self.basis == "chosen" and any(not x.met and not x.basis for x in self.checks):
            return WORDS["defined"][1]  # no setting gave that claim, so it does not depend on them
        cases = self.hits + (self.misses or 0)
        if self.basis == "chosen" and _MOST * cases <= self.hits < cases:
            return MOSTLY
        return part if self.misses or self.extras else whole

    @property
    def sentence(self) -> str:
        """The verdict with its counts, and with what it can and cannot show."""
        counts = {"hits": self.hits, "misses": self.misses, "extras": self.extras}
        listed = ", ".join(f"{name} {n}" for name, n in counts.items() if n is not None)
        counted = f" Counting {self.counted}: {listed}." if listed else ""
        if self.hits and self.by_chance:
            counted += " Chance could give as many hits."
        return f"{self.words}.{counted} {MEANINGS[self.basis or 'illustration']}"

    def outcome(self, check: Check) -> str:
        """What one of the checks may be called."""
        return Verdict(check.basis or self.basis, int(check.met), check.cases - check.met).words


def of_checks(basis: Basis, checks: Sequence[Check], counted: str = "claims") -> Verdict:
    """Count the claims that meet their criteria.

    Examples
    --------
    >>> of_checks("defined", [Check("RS fails", "below 0.3", "0.9", met=False)]).words
    'does not hold'
    """
    own = [check for check in checks if check.basis in (None, basis)]
    hits = sum(int(check.met) for check in own)
    cases = sum(check.cases for check in own)
    return Verdict(basis, hits, cases - hits, None, counted, checks)


def tally(published: Set[Any], found: Set[Any]) -> dict[str, int]:
    """Count hits, misses and extras. A finding in the wrong direction is a miss and an extra.

    Examples
    --------
    >>> tally({"PL↓", "PR↓"}, {"PL↓", "PR↑", "FL↑"})
    {'hits': 1, 'misses': 1, 'extras': 2}
    """
    return {
        "hits": len(published & found),
        "misses": len(published - found),
        "extras": len(found - published),
    }


def of_findings(
    basis: Basis,
    published: Set[Any],
    found: Set[Any],
    counted: str,
    checks: Sequence[Check] = (),
    possible: int | None = None,
) -> Verdict:
    """Judge a table of findings. Given how many are ``possible``, its hits must beat chance.

    Examples
    --------
    >>> of_findings("public", {1, 2, 3, 4}, set(range(3, 18)), "links", possible=30).words
    'undecided'
    """
    hits, misses, extras = tally(published, found).values()
    p = stats.hypergeom.sf(hits - 1, possible, len(published), len(found)) if possible else 0
    return Verdict(basis, hits, misses, extras, counted, checks, by_chance=bool(p >= 0.05))
