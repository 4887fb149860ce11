"""From ``measures.csv`` to the two samples of a comparison, one value per subject."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from compendium.cohort.base.recording import UNIT
from compendium.cohort.discovery.variables import as_numbers
from compendium.cohort.registry import all_measures

CELL = ["measure", "band", "region"]
"""What one test is about."""


@dataclass(frozen=True)
class Contrast:
    """Level ``b`` of a factor against level ``a``, at the level ``within`` of the other."""

    factor: str
    a: str
    b: str
    within: str = ""

    def samples(self, values: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame, bool]:
        """Pick both samples from :func:`by_subject`, and say whether their rows are paired.

        Conditions are paired by subject, unless no subject was recorded in both. With no
        ``within``, conditions are compared in all subjects, and groups on each subject's mean
        over the conditions, which a subject who lacks one does not have.
        """
        if self.factor == "group":
            values = per_subject(values, self.within)
        elif self.within:
            values = _at(values, "group", self.within)
        a, b = (
            _at(values, self.factor, level).droplevel(self.factor) for level in (self.a, self.b)
        )
        if self.factor == "group" or a.index.intersection(b.index).empty:
            return a, b, False
        a, b = a.align(b, axis=0)
        return a, b, True


def contrasts(
    groups: Sequence[str], conditions: Sequence[str], which: str = "baseline"
) -> Iterator[Contrast]:
    """List a design's comparisons: each level against the ``"baseline"``, or ``"all"`` pairs.

    Examples
    --------
    >>> [(c.a, c.b, c.within) for c in contrasts(["control", "patient"], ["rest"])]
    [('control', 'patient', 'rest')]
    """
    for factor, levels, others in (
        ("group", groups, conditions),
        ("condition", conditions, groups),
    ):
        for a, b in combinations(levels, 2):
            if which == "all" or a == levels[0]:
                yield from (Contrast(factor, a, b, within) for within in others or [""])


def as_compared(table: pd.DataFrame) -> pd.DataFrame:
    """Put ``measures.csv`` on the scale of the tests: decibels for power, NaN if not finite.

    Examples
    --------
    >>> table = pd.DataFrame({"measure": ["power", "plv"], "value": [100, 0.5]})
    >>> as_compared(table)["value"].tolist()
    [20.0, 0.5]
    """
    value = table["value"].astype(float)
    log = table["measure"].isin([name for name, known in all_measures().items() if known.log])
    value = value.mask(log, 10 * np.log10(value.where(value > 0)))
    return table.assign(value=value.where(np.isfinite(value)))


def by_subject(table: pd.DataFrame) -> pd.DataFrame:
    """Spread ``measures.csv``, as compared, to a row per recording and a column per cell.

    Cells keep the order of the table, and rows are sorted.

    Examples
    --------
    >>> row = dict(subject="01", group="", condition="", measure="plv", band="alpha", value=0.5)
    >>> by_subject(pd.DataFrame([row | {"region": "left"}, row | {"region": "right"}])).shape
    (1, 2)
    """
    labels = table[UNIT + CELL].astype(object).fillna("").astype(str)
    repeated = labels[labels.duplicated()]
    if len(repeated):
        raise ValueError(
            f"table has more than one value for {repeated.iloc[0].to_dict()}: "
            "average them first, since a test needs one value per subject"
        )
    values = labels.assign(value=as_compared(table)["value"].to_numpy())
    cells = pd.MultiIndex.from_frame(labels[CELL].drop_duplicates())
    return (
        values.pivot(index=UNIT, columns=CELL, values="value").reindex(columns=cells).sort_index()
    )


def per_subject(values: pd.DataFrame, condition: str = "") -> pd.DataFrame:
    """Each subject's row of :func:`by_subject` in one condition, or else their mean over all."""
    if condition:
        values = _at(values, "condition", condition)
    n_conditions = values.index.get_level_values("condition").nunique()
    return values.groupby(["group", "subject"]).sum(min_count=n_conditions) / n_conditions


def change(values: pd.DataFrame, a: str, b: str) -> pd.DataFrame:
    """Each subject's row of :func:`by_subject` in the condition ``b``, less that in ``a``."""
    return per_subject(values, b) - per_subject(values, a)


def variables(participants: pd.DataFrame | None, names: Sequence[str]) -> pd.DataFrame:
    """Some columns of ``Cohort.participants`` as numbers, with categories as 0 and 1."""
    if not names:
        return pd.DataFrame()
    if participants is None or not set(names) <= set(participants.columns):
        raise ValueError(
            f"the study uses {', '.join(names)}: pass participants, a table with these columns "
            "that is indexed by subject, such as cohort.participants"
        )
    return as_numbers(participants[list(names)].rename(index=str))


def of_subjects(known: pd.DataFrame, sample: pd.DataFrame) -> pd.DataFrame:
    """A table that is indexed by subject, with a row for each row of a sample."""
    return known.reindex(sample.index.get_level_values("subject")).set_axis(sample.index)


def _at(values: pd.DataFrame, factor: str, level: str) -> pd.DataFrame:
    return values[values.index.get_level_values(factor) == level]
