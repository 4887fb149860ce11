"""``statistics.csv``, ``interactions.csv`` and ``correlations.csv``: every cell, tested."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from compendium._moved import moved_names
from compendium.cohort.comparing.contrasts import (
    CELL,
    Contrast,
    by_subject,
    contrasts,
    correlation_contrasts,
    interaction_contrasts,
    of_subjects,
    variables,
)
from compendium.cohort.comparing.testing import AS_EFFECT, run_tests
from compendium.cohort.settings.statistics import Statistics
from compendium.cohort.settings.study import Study
from compendium.methods.inference.maximum import ContrastData, step_down
from compendium.methods.inference.two_sample import adjust

CONTRAST = ["factor", "a", "b", "within"]
COLUMNS = [
    *CELL,
    *("a", "b", "within", "test", "n_a", "n_b", "effect", "p", "p_adjusted", "factor"),
    *("effect_low", "effect_high", "difference", "difference_low", "difference_high", "unit"),
    *("mean_a", "sd_a", "mean_b", "sd_b", "statistic", "p_anova", "p_kruskal", "p_study"),
]
INTERACTION_COLUMNS = [
    *(*CELL, "group_a", "group_b", "condition_a", "condition_b"),
    *("n_a", "n_b", "difference", "effect", "p", "p_adjusted", "test", "unit"),
    *("difference_low", "difference_high", "effect_low", "effect_high"),
    *("mean_a", "sd_a", "mean_b", "sd_b", "statistic"),
]
CORRELATION_COLUMNS = [
    *(*CELL, "variable", "within", "n", "r", "p", "p_adjusted"),
    *("test", "r_low", "r_high", "r_in_groups", "p_in_groups"),
]
_FAMILY = ["measure", *CONTRAST, "condition_a", "condition_b", "variable"]
"""What the tests that ``p_adjusted`` corrects together have in common."""
FEW = 5
"""With fewer subjects than this on one side, findings carry a caution: Welch's test rejects 10%
of true nulls at 2 subjects against 10, and 6% at 3 against 10."""


def compare(
    table: pd.DataFrame,
    study: Study,
    groups: Sequence[str],
    conditions: Sequence[str],
    participants: pd.DataFrame | None = None,
    *,
    whole: bool = True,
) -> pd.DataFrame:
    """Test every measure, band and region between groups and between conditions.

    Groups are compared in each condition, and conditions within the subjects of each group, by
    :func:`~compendium.difference_test`. Comparisons between different subjects allow for
    ``study.covariates``. ``p_adjusted`` corrects over the bands and regions of one measure and
    contrast, and ``p_study`` over the whole table. ``p_anova`` and ``p_kruskal`` are the papers'
    tests: unpaired, uncorrected and without covariates.

    Parameters
    ----------
    table
        ``measures.csv``, in linear units. Power is compared in decibels.
    groups, conditions
        The levels, baseline first; empty if the study has none.
    participants
        ``Cohort.participants``, which a study with covariates needs.
    whole
        False if the table is only a part of the study's. ``p_study`` is then NaN.

    Returns
    -------
    pandas.DataFrame
        One row per test. :func:`untested` lists the cells that have none.

    Examples
    --------
    >>> cell = dict(condition="", measure="plv", band="alpha", region="all")
    >>> table = pd.DataFrame(
    ...     dict(subject=range(6), group=list("xxxyyy"), value=[1, 2, 3, 5, 6, 7], **cell)
    ... )
    >>> found = compare(table, Study(recordings="*.edf"), ["x", "y"], [])
    >>> found[["a", "b", "test", "effect", "p"]].round(3)
       a  b     test  effect      p
    0  x  y  Welch t     3.2  0.008
    """
    planned = contrasts(groups, conditions, study.statistics.contrasts)
    rows = _tested(table, planned, study, participants)
    if whole and len(rows):
        rows["p_study"] = _study_wide(rows, by_subject(table), study, participants)
    return rows.reindex(columns=COLUMNS)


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
    planned = interaction_contrasts(groups, conditions, study.statistics.contrasts)
    rows = _tested(table, planned, study, participants)
    return rows.rename(columns={"a": "group_a", "b": "group_b"}).reindex(
        columns=INTERACTION_COLUMNS
    )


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
    rows = _tested(table, correlation_contrasts(study.correlate, conditions), study, participants)
    names = {standard: own for own, standard in AS_EFFECT.items()}
    return rows.rename(columns=names).reindex(columns=CORRELATION_COLUMNS)


def n_relabellings(settings: Statistics) -> int:
    """How many relabellings ``p_study`` rests on: enough to expect 100 beyond ``alpha``."""
    return int(np.clip(round(100 / settings.alpha), 2000, 100_000))


def _study_wide(
    rows: pd.DataFrame, values: pd.DataFrame, study: Study, participants: pd.DataFrame | None
) -> np.ndarray:
    """``p_study`` for rows that are in the order of their contrasts."""
    samples = []
    for levels, own in rows.groupby(CONTRAST, sort=False):
        contrast = Contrast(*map(str, levels))
        a, b, paired = contrast.samples(values[pd.MultiIndex.from_frame(own[CELL])])
        if paired:
            samples.append(ContrastData((b - a).to_numpy(), a.index.tolist()))
            continue
        both = pd.concat([a, b], keys=[contrast.a, contrast.b])
        covariates = of_subjects(variables(participants, study.covariates), both).to_numpy(float)
        labels, in_b = f"{contrast.a} or {contrast.b}", np.arange(len(both)) >= len(a)
        samples.append(ContrastData(both.to_numpy(), both.index.tolist(), labels, in_b, covariates))
    rank, count = study.statistics.test == "rank", n_relabellings(study.statistics)
    return step_down(samples, rows["p"].to_numpy(), rank=rank, n_resamples=count, seed=study.seed)


def untested(
    table: pd.DataFrame,
    study: Study,
    groups: Sequence[str],
    conditions: Sequence[str],
    participants: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """List the comparisons that :func:`compare` cannot make, each with a ``note`` on why.

    Examples
    --------
    >>> cell = dict(condition="", measure="plv", band="alpha", region="all")
    >>> table = pd.DataFrame(dict(subject=range(3), group=list("xxy"), value=[1, 2, 3], **cell))
    >>> untested(table, Study(recordings="*.edf"), ["x", "y"], [])["note"].tolist()
    ['fewer than two subjects on one side']
    """
    planned = contrasts(groups, conditions, study.statistics.contrasts)
    rows = _attempts(table, planned, study, participants)
    return rows.loc[rows["note"] != "", [*CELL, *CONTRAST, "n_a", "n_b", "note"]]


def _attempts(
    table: pd.DataFrame,
    planned: Iterable[Contrast],
    study: Study,
    participants: pd.DataFrame | None,
) -> pd.DataFrame:
    """A row for every cell in every contrast, whether or not its test could be made."""
    planned = list(planned)
    if len(table) and planned:
        return run_tests(by_subject(table), planned, study, participants)
    words = [*CELL, *_FAMILY, "test", "unit", "note"]
    names = dict.fromkeys([*COLUMNS, *words])
    return pd.DataFrame({name: pd.Series(dtype=str if name in words else float) for name in names})


def _tested(
    table: pd.DataFrame,
    planned: Iterable[Contrast],
    study: Study,
    participants: pd.DataFrame | None,
) -> pd.DataFrame:
    """The tests that could be made, with p adjusted within each measure and contrast."""
    rows = _attempts(table, planned, study, participants)
    rows = rows[rows["note"] == ""].reset_index(drop=True)
    families = rows.groupby(_FAMILY)["p"]
    adjusted = families.transform(lambda p: adjust(p, study.statistics.correction))
    return rows.assign(p_adjusted=adjusted)


__getattr__ = moved_names(
    __name__,
    contrast_tests="cohort.comparing.testing",
    contrast_title="cohort.comparing.contrasts",
    describe="publish.statements",
)
