"""``statistics.csv``, ``interactions.csv`` and ``correlations.csv``: every cell, tested.

Effects and intervals describe means even under rank tests, so near the threshold an interval and a
rank p can disagree.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from compendium._moved import moved_names
from compendium.cohort.comparing.contrasts import (
    CELL,
    CONTRAST_LABELS,
    Contrast,
    by_contrast,
    of_subjects,
    variables,
)
from compendium.cohort.comparing.design import Design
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
_WORDS = [*CELL, *_FAMILY, "kind", "test", "unit", "note"]
_OWN = list(dict.fromkeys([*COLUMNS, *_WORDS, "r_in_groups", "p_in_groups", "repeat"]))
"""The columns that the tests themselves give."""
_ADDED_BEFORE = ["cautions", "survives", "p_allowing", "caution_text", "rests_on"]
"""The added columns that were released, and so keep their places in each file."""
_SIZES = {"n_a": int, "n_b": int}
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

    Groups are compared in each condition and over all of them, and conditions in each group and
    over all subjects, by :func:`~compendium.difference_test`.
    Comparisons between different subjects allow for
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
    rows = all_tests(table, study, Design(groups, conditions, participants), whole=whole)
    return as_table(rows, "difference")


def all_tests(
    table: pd.DataFrame, study: Study, design: Design, *, whole: bool = True
) -> pd.DataFrame:
    """Every difference, interaction and correlation, under the names of ``statistics.csv``.

    ``kind`` says which a row is. ``repeat`` marks a test that an earlier row has made under another
    region's name; it counts in no correction.
    """
    rows = _attempts(table, study, design)
    rows = rows[rows["note"] == ""].reset_index(drop=True)

    first = first_alike(rows)
    rows["repeat"] = first != rows.index

    counted = rows[~rows["repeat"]]
    families = counted.groupby(_FAMILY)["p"]
    adjusted = families.transform(lambda p: adjust(p, study.statistics.correction))
    corrected = pd.Series(np.nan, counted.index)
    if whole and len(counted):
        corrected.update(_study_wide(counted, design.values(table), study, design))
    return rows.assign(p_adjusted=adjusted[first].to_numpy(), p_study=corrected[first].to_numpy())


def first_alike(rows: pd.DataFrame) -> pd.Series:
    """For each row of results, the first that makes the same test, under any region's name."""
    labels = [rows[name] for name in ("measure", "band", *CONTRAST_LABELS) if name in rows]
    # Regions with the same channels give the same numbers, but for the order of their sums.
    numbers = [
        rows[name].astype("float32") for name in ("effect", "r", "mean_a", "p") if name in rows
    ]
    return rows.index.to_series().groupby([*labels, *numbers], dropna=False).transform("first")


def as_table(tests: pd.DataFrame, kind: str) -> pd.DataFrame:
    """Those of :func:`all_tests` that are of one kind, with the columns of their own file.

    A column that was added to the tests, such as the cautions, follows the released ones.
    """
    added = [name for name in tests if name not in _OWN]
    released = [name for name in added if name in _ADDED_BEFORE]
    newer = [name for name in added if name not in _ADDED_BEFORE]
    rows = tests[tests["kind"] == kind].reset_index(drop=True)
    if kind == "difference":
        return rows[[*COLUMNS, *released, *newer]].astype(_SIZES)
    if kind == "interaction":
        rows = rows.astype(_SIZES).rename(columns={"a": "group_a", "b": "group_b"})
        return rows[[*INTERACTION_COLUMNS, *released, "p_study", "factor", *newer]]
    rows = rows.astype({"n_a": int}).rename(columns={new: old for old, new in AS_EFFECT.items()})
    return rows[[*CORRELATION_COLUMNS, *released, "p_study", *newer]]


def _attempts(table: pd.DataFrame, study: Study, design: Design) -> pd.DataFrame:
    """A row for every cell in every contrast, whether or not its test could be made."""
    planned = design.questions(study)
    if len(table) and planned:
        rows = run_tests(design.values(table), planned, study, design.participants)
        return rows.reindex(columns=_OWN)
    return pd.DataFrame({name: pd.Series(dtype=str if name in _WORDS else float) for name in _OWN})


def _study_wide(
    rows: pd.DataFrame, values: pd.DataFrame, study: Study, design: Design
) -> pd.Series:
    """``p_study`` of the rows whose contrast is replicated."""
    samples = []
    order = []
    for contrast, own in by_contrast(rows):
        if design.is_replicated(contrast):
            cells = values[pd.MultiIndex.from_frame(own[CELL])]
            samples.append(_relabelled(cells, contrast, study, design.participants))
            order += list(own.index)
    rank = study.statistics.test == "rank"
    count = n_relabellings(study.statistics)
    p = rows["p"][order].to_numpy()
    return pd.Series(step_down(samples, p, rank=rank, n_resamples=count, seed=study.seed), order)


def _relabelled(
    values: pd.DataFrame, contrast: Contrast, study: Study, participants: pd.DataFrame | None
) -> ContrastData:
    """What is relabelled for one contrast. A subject is relabelled alike wherever it can be."""
    names = [name for name in study.covariates if name != contrast.variable]
    if contrast.variable:
        own = contrast.correlated(values)
        score = of_subjects(variables(participants, [contrast.variable]), own).to_numpy()
        covariates = of_subjects(variables(participants, names), own).to_numpy(float)
        labels = f"score {contrast.variable}"
        return ContrastData(own.to_numpy(), list(own.index), labels, None, covariates, score)
    a, b, paired = contrast.samples(values)
    if paired:
        return ContrastData((b - a).to_numpy(), list(a.index))
    both = pd.concat([a, b], keys=[contrast.a, contrast.b])
    covariates = of_subjects(variables(participants, names), both).to_numpy(float)
    in_b = np.arange(len(both)) >= len(a)
    labels = f"{contrast.a} or {contrast.b}"
    return ContrastData(both.to_numpy(), list(both.index), labels, in_b, covariates)


def n_relabellings(settings: Statistics) -> int:
    """How many relabellings ``p_study`` rests on: enough to expect 100 beyond ``alpha``."""
    return int(np.clip(round(100 / settings.alpha), 2000, 100_000))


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
    rows = _attempts(table, study, Design(groups, conditions, participants))
    return rows.loc[
        (rows["note"] != "") & (rows["kind"] == "difference"),
        [*CELL, *CONTRAST, "n_a", "n_b", "note"],
    ]


__getattr__ = moved_names(
    __name__,
    contrast_tests="cohort.comparing.testing",
    contrast_title="cohort.comparing.contrasts",
    describe="publish.statements",
)
