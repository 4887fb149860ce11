"""``interactions.csv`` and ``correlations.csv``: changes between groups, and values with scores."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from compendium.cohort.comparing.contrasts import (
    CELL,
    Contrast,
    by_subject,
    change,
    contrasts,
    of_subjects,
    per_subject,
    variables,
)
from compendium.cohort.comparing.statistics import adjusted_within, sample_tests
from compendium.cohort.discovery.variables import as_numbers
from compendium.cohort.quantities import unit_of
from compendium.cohort.settings.study import Study
from compendium.methods.inference.least_squares import correlation_test

INTERACTION = ["group_a", "group_b", "condition_a", "condition_b"]
INTERACTION_COLUMNS = [
    *(*CELL, *INTERACTION, "n_a", "n_b", "difference", "effect", "p", "p_adjusted", "test", "unit"),
    *("difference_low", "difference_high", "effect_low", "effect_high"),
    *("mean_a", "sd_a", "mean_b", "sd_b", "statistic"),
]
CORRELATION_COLUMNS = [
    *(*CELL, "variable", "within", "n", "r", "p", "p_adjusted"),
    *("test", "r_low", "r_high", "r_in_groups", "p_in_groups"),
]


def interactions(
    table: pd.DataFrame,
    study: Study,
    groups: Sequence[str],
    conditions: Sequence[str],
    participants: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Test whether the change between two conditions differs between two groups.

    Each subject's change, ``condition_b`` − ``condition_a``, is compared between the groups as any
    other value is, allowing for any covariates. ``mean_a`` and ``mean_b`` are the groups' mean
    changes. ``p_adjusted`` corrects over the bands and regions of one measure and four levels.

    Examples
    --------
    >>> cell = dict(measure="plv", band="alpha", region="all", group=list("xxxyyy") * 2)
    >>> rows = dict(subject=[*range(6)] * 2, condition=["rest"] * 6 + ["task"] * 6)
    >>> table = pd.DataFrame(dict(value=[0] * 6 + [1, 2, 3, 5, 6, 7], **cell, **rows))
    >>> found = interactions(table, Study(recordings="*.edf"), ["x", "y"], ["rest", "task"])
    >>> found[["difference", "p"]].round(3).values.tolist()
    [[4.0, 0.008]]
    """
    which, parts = study.statistics.contrasts, []
    if len(table) and min(len(groups), len(conditions)) > 1:
        values = by_subject(table)
        parts = [
            interaction_tests(values, between, (within.a, within.b), study, participants)
            for between in contrasts(groups, [], which)
            for within in contrasts([], conditions, which)
        ]
    return _table(parts, INTERACTION, INTERACTION_COLUMNS, study)


def interaction_tests(
    values: pd.DataFrame,
    between: Contrast,
    conditions: tuple[str, str],
    study: Study,
    participants: pd.DataFrame | None,
) -> pd.DataFrame:
    """Test one interaction in each column of ``contrasts.by_subject``."""
    changes = change(values, *conditions)
    a, b = (changes[changes.index.get_level_values("group") == x] for x in (between.a, between.b))
    levels = dict(zip(INTERACTION, (between.a, between.b, *conditions), strict=True))
    tests = sample_tests(a, b, False, study.statistics, variables(participants, study.covariates))
    return _labelled(values, tests, **levels)


def correlations(
    table: pd.DataFrame,
    study: Study,
    conditions: Sequence[str],
    participants: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Correlate every cell, in each condition, with each score in ``study.correlate``.

    All subjects are taken together. Groups that differ in both the score and the measure make a
    correlation by that alone, so ``r_in_groups`` and ``p_in_groups`` allow for the group too.
    ``p_adjusted`` corrects over the bands and regions of one measure, score and condition.

    Examples
    --------
    >>> cell = dict(group="", condition="", measure="plv", band="alpha", region="all")
    >>> table = pd.DataFrame(dict(subject=list("abcde"), value=[1, 3, 2, 5, 4], **cell))
    >>> scores = pd.DataFrame({"score": range(5)}, index=list("abcde"))
    >>> study = Study(recordings="*.edf", correlate="score")
    >>> correlations(table, study, [], scores)["r"].round(2).tolist()
    [0.8]
    """
    parts = []
    if len(table) and study.correlate:
        values = by_subject(table)
        parts = [
            correlation_tests(per_subject(values, level), name, study, participants).assign(
                within=level
            )
            for name in study.correlate
            for level in conditions or [""]
        ]
    return _table(parts, ["variable", "within"], CORRELATION_COLUMNS, study)


def correlated_values(
    values: pd.DataFrame, within: str, conditions: tuple[str, str] | None = None
) -> pd.DataFrame:
    """One row a subject: ``within`` a group or a condition, or the change between two."""
    in_group = values.index.get_level_values("group") == within
    if within and within not in values.index.get_level_values("condition"):
        values, within = values[in_group], ""
    return change(values, *conditions) if conditions else per_subject(values, within)


def correlation_tests(
    subjects: pd.DataFrame, variable: str, study: Study, participants: pd.DataFrame | None
) -> pd.DataFrame:
    """Correlate a score with each column of ``subjects``, partial for the other covariates."""
    score = of_subjects(variables(participants, [variable]), subjects)
    others = [name for name in study.covariates if name != variable]
    covariates = of_subjects(variables(participants, others), subjects)
    rank = study.statistics.test == "rank"
    options: dict[str, Any] = {"rank": rank, "alpha": study.statistics.alpha}
    tests = correlation_test(subjects, score, covariates, **options)
    groups = as_numbers(subjects.index.to_frame()[["group"]])
    if len(groups.columns):
        inside = correlation_test(
            subjects, score, pd.concat([covariates, groups], axis=1), **options
        )
        tests = tests.assign(r_in_groups=inside["r"], p_in_groups=inside["p"])
    name = "Spearman" if rank else "Pearson"
    return _labelled(subjects, tests, variable=variable, test=f"partial {name}" if others else name)


def _labelled(values: pd.DataFrame, tests: pd.DataFrame, **labels: str) -> pd.DataFrame:
    cells = values.columns.to_frame(index=False)
    return pd.concat([cells, tests], axis=1).assign(unit=cells["measure"].map(unit_of), **labels)


def _table(
    parts: list[pd.DataFrame], family: list[str], columns: list[str], study: Study
) -> pd.DataFrame:
    """The tests that could be made, corrected within each measure and ``family``."""
    if not parts:
        words = [*CELL, *family, "test", "unit"]
        return pd.DataFrame({c: pd.Series(dtype=str if c in words else float) for c in columns})
    return adjusted_within(pd.concat(parts, ignore_index=True), family, study).reindex(
        columns=columns
    )
