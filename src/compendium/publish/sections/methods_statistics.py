"""The statistics of a paper's methods section, written from the tests that a run made."""

import json
from collections.abc import Iterator

import pandas as pd

from compendium import wording
from compendium.cohort.base.labels import counted
from compendium.cohort.comparing.comparability import LEVELS_IN_WORDS
from compendium.cohort.comparing.statistics import n_relabellings
from compendium.cohort.comparing.testing import PROCEDURES, Procedure
from compendium.cohort.results import Cohort
from compendium.cohort.tabulating.blocks import in_blocks
from compendium.methods.inference.classification import FOLDS, REPEATS
from compendium.wording import joined

_CORRECTIONS = {"fdr": "the Benjamini–Hochberg procedure", "holm": "Holm's procedure"}


def statistics_sentences(cohort: Cohort) -> Iterator[str]:
    """Describe the comparisons, covariates, interactions, correlations and corrections made."""
    study = cohort.study
    tests = cohort.tests[~cohort.tests["repeat"]]
    if tests.empty:
        yield "No groups or conditions could be compared."
        return
    logs = joined(measure.label for measure in cohort.measures.values() if measure.log)
    unit = "Each subject gave one value to each sample"
    if any(each.over_blocks for each in _procedures(tests)):
        unit = (
            "As there was one subject, each block of consecutive data gave one value, and the "
            "results hold for that person alone"
        )
    yield unit + (f", with {logs} converted to decibels." if logs else ".")

    differences, interactions, correlations = (
        tests[tests["kind"] == kind] for kind in ("difference", "interaction", "correlation")
    )
    if len(differences):
        yield from _comparisons(cohort, differences)
    if len(interactions):
        yield (
            "To test interactions, we compared the subjects' changes between the levels of the "
            f"other factor in the same way ({counted(len(interactions), 'test')})."
        )
    if len(correlations):
        yield from _correlations(cohort, correlations)
    for name in dict.fromkeys([*study.covariates, *study.correlate]):
        if lacking := int(cohort.participants[name].isna().sum()):
            yield f"Tests that use {name} left out {counted(lacking, 'subject')} without it."
    yield from _corrections(cohort, tests)
    yield from _hypotheses(cohort)


def check_sentences(cohort: Cohort) -> Iterator[str]:
    """Describe how the findings were checked, and what else the report tests."""
    yield from _checks(cohort)
    if len(cohort.classification):
        count = n_relabellings(cohort.study.statistics)
        yield (
            "We classified subjects by ridge regression on standardized features, whose number "
            f"was the penalty, in {REPEATS} repeats of {FOLDS}-fold cross-validation. "
            "Scaling and the filling of missing values were fitted to each training set. The AUC "
            f"was taken within folds, and its p from {count:,} relabellings."
        )
    if len(cohort.statistics):
        yield from _further_analyses(cohort)


def _procedures(rows: pd.DataFrame) -> list[Procedure]:
    return [PROCEDURES[name] for name in rows["test"].unique()]


def _comparisons(cohort: Cohort, rows: pd.DataFrame) -> Iterator[str]:
    study = cohort.study
    tests = _procedures(rows)
    adjusted = any(test.adjusted for test in tests)
    yield f"We compared {joined(test.method for test in tests)}."
    if len(cohort.groups) > 1 and len(cohort.conditions) > 1:
        yield (
            "Main effects used all subjects, or each subject's mean over the conditions, and "
            "simple effects one group or condition at a time."
        )
    if "file" in cohort.design.levels:
        yield "Each of the two factors within subjects was also tested on the mean over the other."
    if adjusted:
        yield (
            f"The least-squares model allowed for {joined(study.covariates)}. We tested the "
            "group's coefficient by Student's t, with heteroscedasticity-consistent (HC3) "
            "standard errors (MacKinnon and White 1985)."
        )
    yield (
        f"In this way we ran {counted(len(rows), 'two-sided test')}, at a level of "
        f"{study.statistics.alpha:g}."
    )
    confidence = wording.confidence(study.statistics.alpha)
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


def _correlations(cohort: Cohort, rows: pd.DataFrame) -> Iterator[str]:
    study = cohort.study
    tests = _procedures(rows)
    text = f"We correlated each measure with {joined(study.correlate)} over all subjects"
    text += ", in each condition," if len(cohort.conditions) > 1 else ""
    text += f" by {tests[0].method}"
    if any(test.adjusted for test in tests):
        text += f", controlling for {joined(study.covariates)}"
        text += " (other than the score itself)" if {*study.covariates} & {*study.correlate} else ""
    yield f"{text} ({counted(len(rows), 'two-sided test')})."
    yield "Their p came from Student's t, or from permutation where a score was far from normal."


def _corrections(cohort: Cohort, tests: pd.DataFrame) -> Iterator[str]:
    settings = cohort.study.statistics
    if settings.correction in _CORRECTIONS:
        yield (
            f"We adjusted p by {_CORRECTIONS[settings.correction]} over the bands and regions of "
            "each measure and question."
        )
    else:
        yield "No correction was made within a measure."
    if count := tests["p_study"].count():
        yield (
            f"To bound the chance of any false finding among {counted(count, 'test')}, we also "
            "corrected p by step-down permutation of the maximum statistic (Westfall and Young "
            f"1993), with {n_relabellings(settings):,} random relabellings."
        )
    if count < len(tests):
        yield "Differences between the subject's files had no replication, and are descriptive."


def _hypotheses(cohort: Cohort) -> Iterator[str]:
    if cohort.claims["p"].notna().any():
        yield "Each stated hypothesis that could be tested had its own two-sided, uncorrected test."
    if cohort.claims["n_needed"].notna().any():
        yield (
            "Where a smallest effect of interest was stated, we tested for its absence by two "
            "one-sided tests on the standardized effect."
        )


def _checks(cohort: Cohort) -> Iterator[str]:
    if count := cohort.comparability["indicator"].nunique():
        yield (
            f"We compared {count} indicators of the recordings' quality along each contrast, at a "
            f"level of {LEVELS_IN_WORDS}, and flagged the findings that a difference in one "
            "could reach."
        )
    if tried := cohort.robustness["alternative"].unique().tolist():
        changes = cohort.study.robustness
        which = (
            "the other inverse" if cohort.study.sources else f"other references ({joined(tried)})"
        )
        if isinstance(changes, dict):
            stated = (
                json.dumps(each, ensure_ascii=False, default=str) for each in changes.values()
            )
            which = "other settings: " + joined(each.replace('"', "") for each in stated)
        yield (
            f"We repeated the analysis under {which}. A finding was robust if it always kept its "
            "sign and half of its standardized effect."
        )
    agreements = ["odd and even windows"] if len(cohort.reliability) else []
    if cohort.study.retest and len(cohort.retest):
        agreements.append("the sessions " + joined(cohort.study.retest))
    if agreements:
        between = ", and between ".join(agreements)
        yield f"Reliability was the intraclass correlation, ICC(A,1), between {between}."


def _further_analyses(cohort: Cohort) -> Iterator[str]:
    """What the report's other pages show, outside the correction over the whole study."""
    asked = cohort.study.asked_for()
    shown = []
    if not in_blocks(cohort):
        shown.append("an analysis of variance over all levels, for one measure and band")
        if "power" in asked and len(cohort.positions) >= 3:
            shown.append(
                "the same tests of power at each channel, adjusted over channels and bands"
            )
    if cohort.study.responses and cohort.analysis("erp"):
        shown.append(
            "cluster-based permutation tests of the event-related maps, where there were enough "
            "data (Maris and Oostenveld 2007), with a t that allows groups unequal variances"
        )
    if shown:
        yield f"Outside these corrections, we also made {'; and '.join(shown)}."
    if asked & {"plv", "wpli"}:
        yield "The chance level of phase coupling came from pairing channels of different windows."
