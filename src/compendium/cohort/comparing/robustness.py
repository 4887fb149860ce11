"""``robustness.csv``, and whether each finding holds under the study's alternatives.

Keeping half of the effect is a convention. In ``eegmat`` as recorded, the fall of alpha during
arithmetic is robust over P3, Pz, P4, O1 and O2, but not over the first three alone, where the
Laplacian leaves 48% of it.
"""

from collections.abc import Mapping

import pandas as pd

from compendium.cohort.comparing import statistics
from compendium.cohort.comparing.contrasts import Contrast

COLUMNS = [
    "alternative",
    *statistics.COLUMNS[: statistics.COLUMNS.index("effect_high") + 1],
    *("condition_a", "condition_b", "variable"),
]
KEPT = 0.5
"""The part of its standardized effect that a robust finding keeps under every alternative."""

Key = tuple[str, str, str, Contrast]


def robustness(tests: Mapping[str, list[pd.DataFrame]]) -> pd.DataFrame:
    """Join the tests and the tested claims of each alternative, each test once."""
    parts = []
    for name, tables in tests.items():
        rows = pd.concat([each.reindex(columns=COLUMNS) for each in tables], ignore_index=True)
        rows = rows.dropna(subset="p")
        parts.append(
            rows[~pd.Series(keys_of(rows), rows.index).duplicated()].assign(alternative=name)
        )
    if not parts:
        return pd.DataFrame(columns=COLUMNS)
    rows = pd.concat(parts, ignore_index=True).astype({"n_a": "Int64", "n_b": "Int64"})
    # The kind of a test stands under its factor, as in claims.csv.
    factor = rows["factor"].mask(
        rows["condition_a"].ne("") & rows["factor"].eq("group"), "interaction"
    )
    return rows.assign(factor=factor.mask(rows["variable"] != "", "correlation"))


def keys_of(rows: pd.DataFrame) -> list[Key]:
    """What identifies each test, in whichever table it stands."""
    records = rows.to_dict("records")
    return [(row["measure"], row["band"], row["region"], Contrast.of(row)) for row in records]


def with_robust(rows: pd.DataFrame, alternatives: pd.DataFrame, alpha: float) -> pd.DataFrame:
    """Add ``robust`` to a table of results: ``yes``, ``no`` or ``reverses`` where p < alpha.

    Examples
    --------
    >>> cell = dict(measure="plv", band="theta", region="all", factor="group", a="x", b="y")
    >>> rows = pd.DataFrame([cell | dict(effect=0.78, p=0.001)])
    >>> others = pd.DataFrame([cell | dict(alternative="average", effect=-0.41, p=0.03)])
    >>> with_robust(rows, others, 0.05)["robust"].item()
    'reverses'
    """
    words = pd.Series("", rows.index, str)
    count = alternatives["alternative"].nunique()
    others: dict[Key, list[tuple[float, float]]] = {}
    numbers = zip(alternatives["effect"], alternatives["p"], strict=True)
    for key, test in zip(keys_of(alternatives), numbers, strict=True):
        others.setdefault(key, []).append(test)
    passed = rows[rows["p"] < alpha] if count else rows[:0]
    for index, key in zip(passed.index, keys_of(passed), strict=True):
        own = passed["effect"][index]
        tests = others.get(key, [])
        if any(effect * own < 0 and p < alpha for effect, p in tests):
            words[index] = "reverses"
        elif len(tests) == count and all(effect * own >= KEPT * own**2 for effect, _ in tests):
            words[index] = "yes"
        else:
            words[index] = "no"  # also where an alternative could not test it
    return rows.assign(robust=words)
