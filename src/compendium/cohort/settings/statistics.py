"""How groups and conditions are compared."""

from typing import Literal

from pydantic import Field

from compendium.cohort.base.section import Settings


class Statistics(Settings):
    """How groups and conditions are compared. Every test is two-sided."""

    test: Literal["parametric", "rank"] = "parametric"
    """`parametric` is Welch's t test between groups and the paired t test between conditions;
    `rank` is the Mann–Whitney test and Wilcoxon's signed-rank test. With `covariates`, `rank`
    fits the same least squares to the ranks; correlations are then Spearman's."""
    correction: Literal["fdr", "holm", "none"] = "fdr"
    """How p is adjusted over the bands and regions of one measure and contrast: `fdr` is
    Benjamini–Hochberg; `holm` bounds the chance of any false discovery."""
    alpha: float = Field(default=0.05, gt=0, lt=0.5)
    """The significance level. Intervals have confidence 1 − `alpha`."""
    contrasts: Literal["baseline", "all"] = "baseline"
    """With three or more levels, compare each with the baseline, or each with every other."""


class Classify(Settings):
    """Which cells are used to tell the groups apart. `classify: auto` uses all."""

    measures: list[str] | None = Field(default=None, min_length=1)
    """Names in `measures.csv`. Choose them before you have seen how the groups differ."""
