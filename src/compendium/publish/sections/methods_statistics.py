"""The statistics of a paper's methods section, written from the tests that a run made."""

from collections.abc import Iterator

import pandas as pd

from compendium import wording
from compendium.cohort.base.labels import counted
from compendium.cohort.comparing.statistics import n_relabellings
from compendium.cohort.comparing.testing import PROCEDURES, Procedure
from compendium.cohort.results import Cohort
from compendium.wording import joined

_CORRECTIONS = {"fdr": "the Benjamini–Hochberg procedure", "holm": "Holm's procedure"}


def statistics_sentences(cohort: Cohort) -> Iterator[str]:
    """Describe the comparisons, covariates, interactions, correlations and corrections made."""
    rows, study = cohort.statistics, cohort.study
    if rows.empty and cohort.correlations.empty:
        yield "No groups or conditions could be compared."
        return
    logs = joined(measure.label for measure in cohort.measures.values() if measure.log)
    unit = "Each subject gave one value to each sample"
    if any(each.over_blocks for each in _procedures(rows)):
        unit = (
            "As there was one subject, each block of consecutive data gave one value, and the "
            "results hold for that person alone"
        )
    yield unit + (f", with {logs} converted to decibels." if logs else ".")
    if len(rows):
        yield from _comparisons(cohort, rows)
    if len(cohort.interactions):
        yield (
            "To test the interaction of group and condition, we compared the subjects' changes "
            f"between the groups in the same way ({counted(len(cohort.interactions), 'test')})."
        )
    if len(cohort.correlations):
        yield _correlations(cohort)
    for name in dict.fromkeys([*study.covariates, *study.correlate]):
        if lacking := int(cohort.participants[name].isna().sum()):
            yield f"Tests that use {name} left out {counted(lacking, 'subject')} without it."
    yield from _corrections(cohort, rows)
    if study.hypotheses:
        yield "Each stated hypothesis that could be tested had its own two-sided, uncorrected test."


def _procedures(rows: pd.DataFrame) -> list[Procedure]:
    return [PROCEDURES[name] for name in rows["test"].unique()]


def _comparisons(cohort: Cohort, rows: pd.DataFrame) -> Iterator[str]:
    study = cohort.study
    alpha = study.statistics.alpha
    tests = _procedures(rows)
    adjusted = any(test.adjusted for test in tests)
    yield f"We compared {joined(test.method for test in tests)}."
    if adjusted:
        yield (
            f"The least-squares model allowed for {joined(study.covariates)}. We tested the "
            "group's coefficient by Student's t, with heteroscedasticity-consistent (HC3) "
            "standard errors."
        )
        if study.events or study.graphs.measures_among(study.measures):
            yield "Permutation tests of whole maps or networks did not allow for covariates."
    yield (
        f"In this way we ran {counted(len(rows), 'two-sided test')} on "
        f"{counted(rows['measure'].nunique(), 'measure')}, at a level of {alpha:g}."
    )
    confidence = wording.confidence(alpha)
    effects = []
    if any(not test.paired and not test.adjusted for test in tests):
        effects.append("Hedges' g for independent samples")
    if any(test.paired for test in tests):
        effects.append("Cohen's dz for paired samples")
    if effects:
        yield (
            f"Effect sizes are {joined(effects)}, with {confidence} intervals from the noncentral "
            "t distribution."
        )
    if adjusted:
        yield (
            f"An adjusted difference and its {confidence} interval were standardized by the pooled "
            "standard deviation of the unadjusted values, with Hedges' correction."
        )


def _correlations(cohort: Cohort) -> str:
    study = cohort.study
    tests = _procedures(cohort.correlations)
    text = f"We correlated each measure with {joined(study.correlate)} over all subjects"
    text += ", in each condition," if len(cohort.conditions) > 1 else ""
    text += f" by {tests[0].method}"
    if any(test.adjusted for test in tests):
        text += f", partial for {joined(study.covariates)}"
        text += " (other than the score itself)" if {*study.covariates} & {*study.correlate} else ""
    return f"{text} ({counted(len(cohort.correlations), 'two-sided test')})."


def _corrections(cohort: Cohort, rows: pd.DataFrame) -> Iterator[str]:
    settings = cohort.study.statistics
    if settings.correction in _CORRECTIONS:
        yield (
            f"We adjusted p by {_CORRECTIONS[settings.correction]} over the bands and regions of "
            "each measure and question."
        )
    else:
        yield "No correction was made within a measure."
    if rows["p_study"].notna().any():
        others = [name for name in ("interactions", "correlations") if len(getattr(cohort, name))]
        yield (
            f"To bound the chance of any false finding among the {len(rows):,} comparisons, we "
            "also corrected p by step-down permutation of the maximum statistic (Westfall and "
            f"Young 1993), with {n_relabellings(settings):,} random relabellings."
            + (f" That correction did not cover the {joined(others)}." if others else "")
        )
