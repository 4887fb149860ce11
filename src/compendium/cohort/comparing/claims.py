"""``claims.csv``: a verdict on each hypothesis that the study stated in advance."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pandas as pd

from compendium.cohort.base.sheets import heading
from compendium.cohort.comparing.contrasts import (
    CELL,
    Contrast,
)
from compendium.cohort.comparing.design import Design
from compendium.cohort.comparing.statistics import FEW
from compendium.cohort.comparing.testing import PROCEDURES, run_tests
from compendium.cohort.registry import all_measures
from compendium.cohort.settings.hypotheses import Hypothesis
from compendium.cohort.settings.study import Study
from compendium.errors import InputError, unknown
from compendium.methods.inference.two_sample import adjust

NOT_TESTABLE = "not testable here"
_WORDS = [*CELL, "a", "b", "within", "direction", "verdict", "reason", "test", "unit"]
_NUMBERS = [
    *("n_a", "n_b", "difference", "difference_low", "difference_high"),
    *("effect", "effect_low", "effect_high", "p", "p_holm", "detectable"),
]
_KINDS = ["factor", "condition_a", "condition_b", "variable", "title"]
_IN_GROUPS = ["r_in_groups", "p_in_groups"]
NEWER = ["smallest", "n_needed"]
"""The columns that follow the cautions."""
_UNREPLICATED = "this holds for these recordings alone, which nothing replicates"
_POWER = 0.8


def verdicts(
    table: pd.DataFrame,
    study: Study,
    groups: Sequence[str],
    conditions: Sequence[str],
    participants: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Judge each of ``study.hypotheses`` by its own two-sided test.

    A claim is ``supported`` if p < alpha and the difference has the stated direction,
    ``opposite`` if p < alpha and it has the other, and otherwise ``inconclusive``, or
    ``absent`` if two one-sided tests place its effect within ±``smallest``. It is
    ``not testable here`` if the study lacks what it speaks of; ``reason`` then says what, and
    gives the nearest name.

    No verdict depends on which other claims are listed. For those who want the list judged as
    one family, ``p_holm`` is adjusted over all that could be tested. ``detectable`` is the
    standardized effect that a t test on these numbers of subjects finds four times in five
    (NaN if above 10).

    ``factor`` is ``group``, ``condition``, ``interaction`` or ``correlation``. For a correlation,
    ``effect`` is r and ``n_a`` the number of subjects.

    Examples
    --------
    >>> cell = dict(condition="", measure="plv", band="alpha", region="all")
    >>> table = pd.DataFrame(
    ...     dict(subject=range(6), group=list("xxxyyy"), value=[1, 2, 3, 5, 6, 7], **cell)
    ... )
    >>> claim = dict(measure="plv", contrast=["x", "y"], direction="higher")
    >>> study = Study(recordings="*.edf", hypotheses=[claim, claim | {"band": "alpah"}])
    >>> found = verdicts(table, study, ["x", "y"], [])
    >>> found["verdict"].tolist(), found["reason"][1]
    (['supported', 'not testable here'], "unknown band 'alpah'; did you mean 'alpha'?")
    """
    return judged(table, study, Design(groups, conditions, participants))


def judged(table: pd.DataFrame, study: Study, design: Design) -> pd.DataFrame:
    """:func:`verdicts`, for any design."""
    rows = []
    for hypothesis in study.hypotheses:
        contrast = _as_stated(hypothesis)
        stated = hypothesis.model_dump() | asdict(contrast) | {"title": contrast.title}
        try:
            rows.append(stated | _judge(hypothesis, table, study, design))
        except InputError as obstacle:
            rows.append(stated | {"verdict": NOT_TESTABLE, "reason": str(obstacle)})
    found = pd.DataFrame(rows).reindex(
        columns=["claim", "source", *_WORDS, *_NUMBERS, *_KINDS, *_IN_GROUPS, *NEWER]
    )
    found[_WORDS + _KINDS] = found[_WORDS + _KINDS].astype(object).fillna("").astype(str)
    return found.assign(p_holm=adjust(found["p"], "holm")).astype(
        dict.fromkeys(["n_a", "n_b", "n_needed"], "Int64")
    )


def _as_stated(hypothesis: Hypothesis) -> Contrast:
    """A hypothesis's contrast before its names are looked up, and so without a factor."""
    levels = hypothesis.contrast or ("", "")
    changing = hypothesis.change or ("", "")
    return Contrast("", *levels, hypothesis.within or "", *changing, hypothesis.correlate or "")


def _judge(
    hypothesis: Hypothesis, table: pd.DataFrame, study: Study, design: Design
) -> dict[str, Any]:
    contrast = _as_stated(hypothesis)
    if contrast.variable:
        contrast = _checked_correlation(contrast, study, design.groups, design.conditions)
    else:
        contrast = _checked_difference(contrast, design.levels)
    for level in hypothesis.change or ():
        _require(
            "condition", level, design.levels["event" if contrast.factor == "file" else "condition"]
        )

    values = design.values(_cell(hypothesis, table, study))
    row: dict[Any, Any] = (
        run_tests(values, [contrast], study, design.participants).iloc[0].to_dict()
    )
    if row["note"]:
        raise InputError(row["note"])

    alpha = study.statistics.alpha
    paired = PROCEDURES[row["test"]].paired
    if contrast.kind != "difference" and contrast.factor != "file":
        row["factor"] = contrast.kind
    if not contrast.variable:
        row["detectable"] = _detectable(row["n_a"], row["n_b"], paired, alpha)
    if hypothesis.smallest:
        row["n_needed"] = _needed(hypothesis.smallest, contrast, paired, alpha)

    verdict = "inconclusive"
    if row["p"] < alpha:
        as_stated = (row["statistic"] > 0) == (hypothesis.direction == "higher")
        verdict = "supported" if as_stated else "opposite"
    elif hypothesis.smallest and _is_within(hypothesis.smallest, values, contrast, study, design):
        verdict = "absent"
    few = min(row["n_a"], row.get("n_b", FEW)) < FEW
    caution = f"fewer than {FEW} subjects{'' if contrast.variable else ' a side'}" if few else ""
    if not design.is_replicated(contrast):
        caution = _UNREPLICATED
    return row | {"verdict": verdict, "reason": caution}


def _is_within(
    smallest: float, values: pd.DataFrame, contrast: Contrast, study: Study, design: Design
) -> bool:
    """Two one-sided tests: both reject exactly if the interval at twice alpha lies inside."""
    doubled = study.statistics.model_copy(update={"alpha": 2 * study.statistics.alpha})
    settings = study.model_copy(update={"statistics": doubled})
    test = run_tests(values, [contrast], settings, design.participants).iloc[0]
    return bool(-smallest < test["effect_low"] and test["effect_high"] < smallest)


def _needed(smallest: float, contrast: Contrast, paired: bool, alpha: float) -> float:
    """How many subjects a group, pairs, or subjects in all find ``smallest`` four times in five."""
    import pingouin

    if contrast.variable:
        count = pingouin.power_corr(r=smallest, power=_POWER, alpha=alpha)
    else:
        kind = "paired" if paired else "two-samples"
        count = pingouin.power_ttest(d=smallest, power=_POWER, alpha=alpha, contrast=kind)
    return float(np.ceil(count))


def _checked_correlation(
    stated: Contrast, study: Study, groups: Sequence[str], conditions: Sequence[str]
) -> Contrast:
    named = [name for name in study.correlate if heading(name) == heading(stated.variable)]
    if not named:
        raise InputError(f"{stated.variable!r} is not listed under the study's `correlate`")
    if stated.within and stated.condition_a:
        _require("group", stated.within, groups)
    elif stated.within:
        _require("group or condition", stated.within, [*groups, *conditions])
    if stated.within in groups and stated.within in conditions:
        raise InputError(f"{stated.within!r} names both a group and a condition; rename one")
    return replace(stated, variable=named[0])


def _checked_difference(stated: Contrast, levels: Mapping[str, Sequence[str]]) -> Contrast:
    pair = f"{stated.a!r} and {stated.b!r}"
    every = [level for own in levels.values() for level in own]
    if not every:
        raise InputError("the study has no groups or conditions")
    for level in (stated.a, stated.b):
        _require("group or condition", level, every)
    factors = [factor for factor, own in levels.items() if {stated.a, stated.b} <= set(own)]
    if not factors:
        raise InputError(f"{pair} are not two groups or two conditions")
    if len(factors) > 1:
        raise InputError(f"{pair} name both groups and conditions; rename one pair")
    if stated.within:
        other = "condition" if factors[0] == "group" else "group"
        _require(other, stated.within, levels[other])
    if stated.condition_a and factors[0] not in ("group", "file"):
        raise InputError("with change, contrast must name two groups")
    return replace(stated, factor=factors[0])


def _cell(hypothesis: Hypothesis, table: pd.DataFrame, study: Study) -> pd.DataFrame:
    """The rows of the table that a hypothesis speaks of."""
    measure, rows = hypothesis.measure, table.dropna(subset="value")
    if measure in all_measures() and measure not in {*study.measures, *rows["measure"]}:
        raise InputError(f"{measure!r} is not among the study's measures")
    listed = {"measure": study.measures, "band": study.bands, "region": study.regions or ()}
    for column in CELL:
        name, present = getattr(hypothesis, column), rows[column].fillna("").unique().tolist()
        if name is None:
            if len(present) > 1:
                raise InputError(f"name the {column}: one of {', '.join(present)}")
            continue
        if name not in present and name in {*listed[column], *table[column]}:
            where = "" if column == "measure" else f" in the {column} {name!r}"
            raise InputError(f"{measure!r} has no values{where}")
        _require(column, name, present)
        rows = rows[rows[column] == name]
    return rows


def _require(kind: str, name: str, present: Sequence[str]) -> None:
    if name not in present:
        raise InputError(unknown(kind, name, filter(None, present)))


def _detectable(n_a: int, n_b: int, paired: bool, alpha: float) -> float:
    import pingouin

    if paired:
        return float(pingouin.power_ttest(n=n_a, power=_POWER, alpha=alpha, contrast="paired"))
    return float(pingouin.power_ttest2n(n_a, n_b, power=_POWER, alpha=alpha))
