"""From ``measures.csv`` to the two samples of a comparison, one value per subject."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from compendium.cohort.base.recording import UNIT, joined_condition
from compendium.cohort.discovery.variables import as_numbers
from compendium.cohort.registry import all_measures

CELL = ["measure", "band", "region"]
"""What one test is about."""
CONTRAST_LABELS = [
    *("factor", "a", "b", "within", "condition_a", "condition_b", "variable"),
    *("group_a", "group_b"),
]
"""The columns, in any table of results, that say what a row compares."""


@dataclass(frozen=True)
class Contrast:
    """What a test compares, in every table of results.

    A *difference* sets level ``b`` of a factor against level ``a``, at the level ``within`` of the
    other factor. An *interaction* does the same for each subject's change from ``condition_a`` to
    ``condition_b``. A *correlation* sets each subject's value, or change, against a ``variable``.

    ``factor`` is ``group`` or ``condition``. Where the conditions join two factors, such as session
    and kind of trial, it may be ``file`` or ``event``.
    """

    factor: str
    a: str
    b: str
    within: str = ""
    condition_a: str = ""
    condition_b: str = ""
    variable: str = ""

    @classmethod
    def of(cls, row: Mapping[Any, Any]) -> "Contrast":
        """The contrast of a row of any table of results."""
        labels = {name: row[name] for name in CONTRAST_LABELS if isinstance(row.get(name), str)}
        a = labels.pop("group_a", labels.get("a", ""))
        b = labels.pop("group_b", labels.get("b", ""))
        factor = labels.get("factor", "")
        if labels.get("variable"):
            factor = ""
        elif factor in ("", "interaction"):
            factor = "group"
        return cls(**labels | {"factor": factor, "a": a, "b": b})

    @property
    def kind(self) -> str:
        """``difference``, ``interaction`` or ``correlation``."""
        if self.variable:
            return "correlation"
        return "interaction" if self.condition_a else "difference"

    @property
    def scope(self) -> str:
        """The change, and the group or condition, to which the contrast is confined."""
        moved = self.condition_a and f"change {contrast_title(self.condition_a, self.condition_b)}"
        return ", ".join(filter(None, (moved, self.within)))

    @property
    def title(self) -> str:
        """The contrast as a subtraction, or as a correlation with its score."""
        if self.variable:
            return f"r with {self.variable}" + (f" ({self.scope})" if self.scope else "")
        return contrast_title(self.a, self.b, self.scope)

    def samples(self, values: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame, bool]:
        """Pick both samples from :func:`by_subject`, and say whether their rows are paired.

        Conditions are paired by subject, unless no subject was recorded in both. With no
        ``within``, conditions are compared in all subjects, and groups on each subject's mean
        over the conditions, which a subject who lacks one does not have.
        """
        a = self._side(values, self.a)
        b = self._side(values, self.b)
        if self.factor == "group" or a.index.intersection(b.index).empty:
            return a, b, False
        a, b = a.align(b, axis=0)
        return a, b, True

    def correlated(self, values: pd.DataFrame) -> pd.DataFrame:
        """What a correlation sets against the score. ``within`` is a condition or a group."""
        if self.within and self.within not in values.index.get_level_values("condition"):
            return self._one_row_each(_at(values, "group", self.within), "")
        return self._one_row_each(values, self.within)

    def _side(self, values: pd.DataFrame, level: str) -> pd.DataFrame:
        """One level's subjects, indexed by group and subject."""
        if self.factor == "group":
            return _at(self._one_row_each(values, self.within), "group", level)
        if self.within:
            values = _at(values, "group", self.within)
        if self.condition_a:
            ends = (joined_condition(level, each) for each in (self.condition_a, self.condition_b))
            return change(values, *ends)
        return per_subject(
            values, level if self.factor == "condition" else margin(self.factor, level)
        )

    def _one_row_each(self, values: pd.DataFrame, condition: str) -> pd.DataFrame:
        if self.condition_a:
            return change(values, self.condition_a, self.condition_b)
        return per_subject(values, condition)


def margin(factor: str, level: str) -> str:
    """The condition under which ``Design.values`` holds the mean of one level of two factors."""
    return f"{factor}={level}"


def contrast_title(a: str, b: str, within: str = "") -> str:
    """Name a contrast by its subtraction, so that the sign of an effect needs no key.

    Examples
    --------
    >>> contrast_title("rest", "task", "control")
    'task − rest (control)'
    """
    return f"{b} − {a} ({within})" if within else f"{b} − {a}"


def by_contrast(rows: pd.DataFrame) -> Iterator[tuple[Contrast, pd.DataFrame]]:
    """Split a table of results by what its rows compare."""
    labels = [name for name in CONTRAST_LABELS if name in rows]
    for _, own in rows.groupby(labels, sort=False, dropna=False):
        yield Contrast.of(own.iloc[0].to_dict()), own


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


def rows_of_cell(table: pd.DataFrame, cell: Sequence[str]) -> pd.DataFrame:
    """The rows of a table that have one measure, band and region."""
    return table[(table[CELL] == list(cell)).all(axis=1)]


def per_subject(values: pd.DataFrame, condition: str = "") -> pd.DataFrame:
    """Each subject's row of :func:`by_subject` in one condition, or else their mean over all."""
    if condition:
        values = _at(values, "condition", condition)
    n_conditions = max(1, values.index.get_level_values("condition").nunique())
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
