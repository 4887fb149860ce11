"""The one path from values to tests. Every table, and every map of channels, goes through it."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace

import pandas as pd

from compendium.cohort.comparing.contrasts import Contrast, of_subjects, variables
from compendium.cohort.discovery.variables import as_numbers
from compendium.cohort.quantities import unit_of
from compendium.cohort.settings.statistics import Statistics
from compendium.cohort.settings.study import Study
from compendium.methods.inference.least_squares import adjusted_test, correlation_test
from compendium.methods.inference.two_sample import difference_test, unpaired_tests

OVER_BLOCKS = " over blocks of one subject"
"""Ends the name of a test whose values are stretches of one subject's data."""
AS_EFFECT = {"n": "n_a", "r": "effect", "r_low": "effect_low", "r_high": "effect_high"}
"""The columns of ``correlations.csv`` that have another name in every other table."""


@dataclass(frozen=True)
class Procedure:
    """What a name in the column ``test`` stands for."""

    method: str
    """What it compares and how, for the methods paragraph."""
    paired: bool = False
    adjusted: bool = False
    """Whether it allows for the study's covariates."""
    rank: bool = False
    over_blocks: bool = False


PROCEDURES = {
    "Welch t": Procedure("independent samples by Welch's t test"),
    "Mann-Whitney": Procedure("independent samples by the Mann–Whitney test", rank=True),
    "paired t": Procedure("conditions within subjects by the paired t test", paired=True),
    "Wilcoxon": Procedure(
        "conditions within subjects by Wilcoxon's signed-rank test", paired=True, rank=True
    ),
    "ANCOVA": Procedure("independent samples by least squares", adjusted=True),
    "rank ANCOVA": Procedure(
        "independent samples by least squares on aligned ranks", adjusted=True, rank=True
    ),
    "Pearson": Procedure("Pearson's coefficient"),
    "Spearman": Procedure("Spearman's coefficient", rank=True),
    "partial Pearson": Procedure("Pearson's coefficient", adjusted=True),
    "partial Spearman": Procedure("Spearman's coefficient", adjusted=True, rank=True),
}
PROCEDURES |= {
    name + OVER_BLOCKS: replace(each, over_blocks=True) for name, each in PROCEDURES.items()
}


def run_tests(
    values: pd.DataFrame,
    planned: Iterable[Contrast],
    study: Study,
    participants: pd.DataFrame | None,
) -> pd.DataFrame:
    """Test some contrasts in each column of ``contrasts.by_subject``, as the study asks.

    A row whose test could not be made has the reason as its ``note``.
    """
    parts = []
    for contrast in planned:
        others = [name for name in study.covariates if name != contrast.variable]
        covariates = variables(participants, others)
        score = variables(participants, [contrast.variable]) if contrast.variable else None
        tests = contrast_tests(values, contrast, study.statistics, covariates, score, study.seed)
        parts.append(tests)
    return pd.concat(parts, ignore_index=True)


def contrast_tests(
    values: pd.DataFrame,
    contrast: Contrast,
    settings: Statistics,
    covariates: pd.DataFrame | None = None,
    score: pd.DataFrame | None = None,
    seed: int = 0,
) -> pd.DataFrame:
    """Test one contrast. Covariates and the score are numbers, indexed by subject."""
    covariates = pd.DataFrame() if covariates is None else covariates
    cells = values.columns.to_frame(index=False).assign(**asdict(contrast), kind=contrast.kind)
    if score is None:
        cells["unit"] = cells["measure"].map(unit_of)
        tests = _differences(*contrast.samples(values), settings, covariates)
    else:
        cells["unit"] = ""
        tests = _correlations(contrast.correlated(values), score, settings, covariates, seed)
    return pd.concat([cells, tests], axis=1)


def _differences(
    a: pd.DataFrame, b: pd.DataFrame, paired: bool, settings: Statistics, covariates: pd.DataFrame
) -> pd.DataFrame:
    rank = settings.test == "rank"
    if paired or covariates.empty:  # paired subjects are their own controls
        tests = difference_test(a, b, paired=paired, rank=rank, alpha=settings.alpha)
    else:
        known = of_subjects(covariates, a), of_subjects(covariates, b)
        tests = adjusted_test(a, b, *known, rank=rank, alpha=settings.alpha)
    return tests.join(unpaired_tests(a, b))


def _correlations(
    subjects: pd.DataFrame,
    score: pd.DataFrame,
    settings: Statistics,
    covariates: pd.DataFrame,
    seed: int,
) -> pd.DataFrame:
    """Correlations under the names of a difference: ``effect`` is r, and ``n_a`` the subjects."""
    rank = settings.test == "rank"
    score = of_subjects(score, subjects)
    known = of_subjects(covariates, subjects)
    tests = correlation_test(subjects, score, known, rank=rank, alpha=settings.alpha, seed=seed)

    # Groups that differ in both the score and the measure make a correlation by that alone.
    groups = as_numbers(subjects.index.to_frame()[["group"]])
    if len(groups.columns):
        known = pd.concat([known, groups], axis=1)
        inside = correlation_test(subjects, score, known, rank=rank, seed=seed)
        tests = tests.assign(r_in_groups=inside["r"], p_in_groups=inside["p"])

    name = "Spearman" if rank else "Pearson"
    name = name if covariates.empty else f"partial {name}"
    return tests.assign(test=name, statistic=tests["r"]).rename(columns=AS_EFFECT)
