"""The one record of a result, whichever table it stands in. ``publish.statements`` words it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields
from math import nan
from typing import Any

import pandas as pd

from compendium.cohort.comparing.contrasts import CELL, Contrast
from compendium.cohort.comparing.testing import AS_EFFECT, PROCEDURES, Procedure
from compendium.cohort.quantities import unit_of
from compendium.errors import InputError, unknown


@dataclass(frozen=True, kw_only=True)
class Finding:
    """One test of one cell, significant or not.

    Each field but the first is filled from the column of the same name, and keeps its default if
    the table has no such column. For a correlation, ``effect`` is r and ``n_a`` the subjects.
    """

    contrast: Contrast
    measure: str
    band: str
    region: str
    rests_on: str = ""

    test: str
    n_a: int
    n_b: int = 0
    difference: float = nan
    difference_low: float = nan
    difference_high: float = nan
    effect: float = nan
    effect_low: float = nan
    effect_high: float = nan
    statistic: float = nan

    p: float
    p_adjusted: float = nan
    p_study: float = nan
    r_in_groups: float = nan
    p_in_groups: float = nan

    cautions: str = ""
    survives: str = ""
    caution_text: str = ""
    robust: str = ""
    icc: float = nan
    verdict: str = ""
    """Empty unless the study stated this as a hypothesis."""

    @classmethod
    def of(cls, row: Mapping[Any, Any]) -> Finding:
        """The record of a tested row of statistics, interactions, correlations or claims."""
        columns = {AS_EFFECT.get(name, name): value for name, value in row.items()}
        names = [field.name for field in fields(cls)]
        known: dict[str, Any] = {
            name: columns[name] for name in names if pd.notna(columns.get(name))
        }
        known |= {name: int(known[name]) for name in ("n_a", "n_b") if name in known}
        return cls(contrast=Contrast.of(row), **known)

    @property
    def cell(self) -> tuple[str, str, str]:
        """The measure, the band and the region."""
        return self.measure, self.band, self.region

    @property
    def procedure(self) -> Procedure:
        """What kind of test was made."""
        return PROCEDURES[self.test]

    @property
    def estimate(self) -> tuple[float, float, float]:
        """The difference, or else the correlation, and the limits of its interval."""
        if self.contrast.variable:
            return self.effect, self.effect_low, self.effect_high
        return self.difference, self.difference_low, self.difference_high

    @property
    def unit(self) -> str:
        """The unit of the values whose difference is the estimate."""
        return "" if self.contrast.variable else unit_of(self.measure)


def findings_in(rows: pd.DataFrame) -> list[Finding]:
    """The records of some rows of one table of results."""
    return [Finding.of(row) for row in rows.to_dict("records")]


def look_up(tables: list[pd.DataFrame], cell: Mapping[str, str], levels: dict[str, str]) -> Finding:
    """The one test of a cell whose contrast has some levels; the error says what there is.

    It is a difference, unless ``levels`` names a score or a change.
    """
    tables = [table.dropna(subset="p") for table in tables]
    if not any(len(table) for table in tables):
        raise InputError("this study has no tests: it needs two groups, two conditions or a score")
    for column in CELL:
        present = list(dict.fromkeys(name for table in tables for name in table[column]))
        if cell[column] not in present:
            raise InputError(unknown(column, cell[column], present))
        tables = [table[table[column] == cell[column]] for table in tables]

    names = [field.name for field in fields(Contrast)]
    for name in levels:
        if name not in names:
            raise InputError(unknown("column", name, names))
    every: dict[Contrast, Finding] = {}
    for table in tables:
        for finding in findings_in(table):
            every.setdefault(finding.contrast, finding)

    wanted = {"variable": ""} | levels
    if not levels.get("condition_b"):
        wanted = {"condition_a": ""} | wanted
    matching = [each for each in every if wanted.items() <= vars(each).items()]
    matching = [each for each in matching if not each.within] or matching  # the main effect
    if len(matching) == 1:
        return every[matching[0]]
    problem = f"{len(matching)} tests fit" if matching else "no test fits"
    raise InputError(f"{problem}. Choose one of: {'; '.join(map(_arguments, matching or every))}")


def _arguments(contrast: Contrast) -> str:
    levels = vars(contrast).items()
    return ", ".join(f"{name}={level!r}" for name, level in levels if level and name != "factor")
