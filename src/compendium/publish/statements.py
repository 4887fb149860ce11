"""Findings as words. Whatever states a finding takes its numbers from :func:`details`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import isnan
from typing import Any

import pandas as pd

from compendium import wording
from compendium.cohort.base.labels import counted
from compendium.cohort.comparing.contrasts import Contrast
from compendium.cohort.comparing.findings import Finding, findings_in
from compendium.cohort.comparing.statistics import FEW, first_alike
from compendium.cohort.quantities import label_of, quantity
from compendium.cohort.registry import NO_BAND
from compendium.cohort.settings.statistics import Statistics
from compendium.cohort.settings.study import Study

CORRECTIONS = {
    "fdr": "after Benjamini–Hochberg correction",
    "holm": "after Holm's correction",
    "none": "without correction",
}
NOT_SHOWN_ABSENT = "This does not show that there is none."
P_NAMES = {"p": "plain p", "p_adjusted": "adjusted p", "p_study": "study-wide p"}
ROBUSTNESS = {"yes": "holds", "no": "fades", "reverses": "reverses"}
UNREPLICATED = (
    "Each condition comes from its own files, and two files of one person differ even in the same "
    "task. So this describes these recordings, and is no test of the conditions."
)
LEAKS = "One source or link leaks into several networks, so their names do not locate it."
ONE_PERSON = "These results hold for this person and these recordings alone."


def details(finding: Finding, settings: Statistics) -> dict[str, str]:
    """What is said beside a finding's estimate, by name: a part of a sentence, or a column."""
    words = {}
    if isnan(finding.p_adjusted) or settings.correction == "none":
        words["p"] = wording.p_value(finding.p)
    else:
        words[P_NAMES["p_adjusted"]] = wording.p_value(finding.p_adjusted)
    if not isnan(finding.p_study):
        words[P_NAMES["p_study"]] = wording.p_value(finding.p_study)
    if finding.cautions:
        words["cautions"] = finding.cautions.replace(";", ", ")
    if finding.robust:
        words["under the alternatives"] = ROBUSTNESS[finding.robust]
    if not isnan(finding.icc):
        words["reliability"] = wording.with_minus(f"{finding.icc:.2f}")
    return words


def detail_phrases(finding: Finding, settings: Statistics) -> list[str]:
    """The details, each after its name."""
    return [wording.named(*detail) for detail in details(finding, settings).items()]


def in_numbers(finding: Finding, settings: Statistics) -> str:
    """A finding's estimate for a sentence, with its interval and details in brackets."""
    value, low, high = finding.estimate
    interval = f"{wording.confidence(settings.alpha)} interval {wording.interval(low, high)}"
    brackets = "; ".join([interval, *detail_phrases(finding, settings)])
    return f"{wording.amount(value, finding.unit)} ({brackets})"


def in_columns(findings: Sequence[Finding], settings: Statistics) -> pd.DataFrame:
    """The findings' estimates and details for a table, with a row for each."""
    rows = [
        {"estimate (interval)": wording.estimate(*each.estimate, each.unit)}
        | details(each, settings)
        for each in findings
    ]
    return pd.DataFrame(rows).fillna("").rename(columns=wording.capitalized)


def quantity_name(finding: Finding) -> str:
    """A finding's measure with its band."""
    label = label_of(finding.measure)
    return label if finding.band in ("", NO_BAND) else f"{label}, {finding.band}"


def cell_name(finding: Finding) -> str:
    """A finding's measure with its band and region."""
    return f"{quantity_name(finding)}, {wording.region_name(finding.region)}"


def place_name(finding: Finding) -> str:
    """A finding's band and region, where its measure has been named."""
    band = "" if finding.band == NO_BAND else finding.band
    return ", ".join(filter(None, (band, wording.region_name(finding.region))))


def claim_in_words(row: Mapping[Any, Any]) -> str:
    """A row of ``claims.csv`` in its author's words, or else by its cell and contrast.

    Examples
    --------
    >>> row = dict(claim="", measure="plv", band="", region="", a="x", b="y", direction="lower")
    >>> claim_in_words(row | dict(condition_a="rest", condition_b="task"))
    'phase-locking value: change task − rest lower in y than in x'
    """
    if row["claim"]:
        return str(row["claim"]).removesuffix(".")
    contrast = Contrast.of(row)
    side = row["direction"]
    scope = f" ({contrast.within})" if contrast.within else ""
    moved = replace(contrast, within="").scope
    if contrast.variable:
        claimed = f"{moved} {side} with a higher {contrast.variable}{scope}".strip()
    elif moved:
        claimed = f"{moved} {side} in {contrast.b} than in {contrast.a}"
    else:
        claimed = f"{contrast.b} {side} than {contrast.a}{scope}"
    cell = label_of(row["measure"]), row["band"], wording.region_name(row["region"])
    return f"{', '.join(filter(None, cell))}: {claimed}"


def verdict_counts(claims: pd.DataFrame) -> str:
    """How many hypotheses have each verdict, with the gravest doubt about it."""
    doubts = pd.Series("", claims.index)
    doubts[claims["cautions"] != ""] = " with a caution"
    doubts[claims["robust"] == "no"] = " but fading under an alternative"
    doubts[claims["robust"] == "reverses"] = " but reversing under an alternative"
    counts = (claims["verdict"] + doubts).value_counts(sort=False)
    return wording.joined(f"{n} {verdict}" for verdict, n in counts.items())


def other_regions(finding: Finding, passed: Sequence[Finding]) -> list[str]:
    """The other regions in which, among some findings, the same holds. The whole head is none."""
    return [
        each.region
        for each in passed
        if (each.measure, each.band) == (finding.measure, finding.band)
        and each.contrast == finding.contrast
        and each.effect * finding.effect > 0
        and each.region not in (finding.region, "all")
    ]


def caution_sentence(findings: pd.DataFrame) -> str:
    """What to append to a sentence that states some findings: their cautions and robustness.

    Examples
    --------
    >>> caution_sentence(pd.DataFrame({"cautions": ["blinks;power", "blinks", ""]}))
    ' Take care: 2 of these 3 findings have a caution (blinks, power).'
    """
    text = ""
    # A table that was read from a file has NaN for no word, and a released one has no robust.
    findings = findings.reindex(columns=["cautions", "caution_text", "robust"]).astype(object)
    findings = findings.fillna("")
    flagged = findings[findings["cautions"] != ""]
    if len(flagged) == len(findings) == 1:
        text = f" Take care. {flagged['caution_text'].iloc[0]}"
    elif len(flagged):
        words = ", ".join(dict.fromkeys(";".join(flagged["cautions"]).split(";")))
        text = f" Take care: {len(flagged)} of these {len(findings)} findings "
        text += f"{'has' if len(flagged) == 1 else 'have'} a caution ({words})."
    verbs = findings["robust"].map(ROBUSTNESS).value_counts().to_dict()
    if len(findings) > 1 and verbs:
        counts = (f"{n} {verb if n == 1 else verb.removesuffix('s')}" for verb, n in verbs.items())
        text += f" Under the alternatives, {wording.joined(counts)}."
    return text


def over_the_study(found: pd.DataFrame, alpha: float) -> str:
    """How many of some discoveries pass the correction over the whole study, if it was made."""
    if "p_study" not in found or found["p_study"].isna().any():
        return ""
    count = int((found["p_study"] < alpha).sum())
    if len(found) == 1:
        subject = "It survives" if count else "It does not survive"
    else:
        subject = f"{count or 'None'} of them {'survives' if count < 2 else 'survive'}"
    return f"{subject} the correction over the whole study."


def distinct(tests: pd.DataFrame) -> pd.DataFrame:
    """Each test once, however many regions with the same channels it stands under."""
    return tests[first_alike(tests) == tests.index]


def passes(tests: pd.DataFrame, settings: Statistics) -> str:
    """How many of some distinct tests pass each correction, as a sentence without its capital."""
    adjusted = int((tests["p_adjusted"] < settings.alpha).sum())
    text = f"of {counted(len(tests), 'test')}, {adjusted or 'none'} reached {settings.alpha:g} "
    text += f"{CORRECTIONS[settings.correction]} within one measure"
    if tests["p_study"].notna().any():
        firm = int((tests["p_study"] < settings.alpha).sum())
        text += f", and {firm or 'none'} after the correction over the whole study"
    networks = tests[[quantity(name).family == "network" for name in tests["measure"]]]
    if len(networks):
        found = int((networks["p_adjusted"] < settings.alpha).sum())
        text += f". Network features make up {len(networks):,} of the tests"
        text += (
            f", and {found or 'none'} of those that passed within one measure" if adjusted else ""
        )
    return f"{text}."


def describe(statistics: pd.DataFrame, measure: str, study: Study) -> str:
    """Say in one paragraph what differs for one measure, or why nothing could be tested.

    It counts the tests that found a difference, and gives the clearest in numbers.

    Examples
    --------
    >>> from compendium.cohort.comparing.statistics import compare
    >>> cell = dict(condition="", measure="degree", band="alpha", region="all")
    >>> table = pd.DataFrame(
    ...     dict(subject=range(10), group=list("xy") * 5, value=[1, 2, 3, 4, 5] * 2, **cell)
    ... )
    >>> study = Study(recordings="*.edf")
    >>> describe(compare(table, study, ["x", "y"], []), "degree", study)[:50]
    'For degree, the one test did not show a difference'
    """
    rows = distinct(statistics[statistics["measure"] == measure])
    label = label_of(measure)
    if rows.empty:
        return (
            f"No comparison of {label} could be made. One needs two groups or two conditions, "
            "at least two subjects with a value in each, and values that vary between subjects."
        )
    settings = study.statistics
    found = rows[rows["p_adjusted"] < settings.alpha]
    tests = "the one test" if len(rows) == 1 else f"the {len(rows)} tests"
    outcome = f"{len(found)} of {tests} found a difference"
    if found.empty:
        outcome = f"{tests} did not show a difference"
    elif len(rows) == 1:
        outcome = f"{tests} found a difference"
    sentences = [
        f"For {label}, {outcome} at the {settings.alpha:g} level "
        f"{CORRECTIONS[settings.correction]}."
    ]
    if found.empty:
        return f"{sentences[0]} {NOT_SHOWN_ABSENT}"
    sentences += [over_the_study(found, settings.alpha), _clearest(found, study)]
    if found[["n_a", "n_b"]].min(axis=None) < FEW:
        sentences.append(f"Take care: some of this rests on fewer than {FEW} subjects a side.")
    return " ".join(filter(None, sentences)) + caution_sentence(found)


def _clearest(found: pd.DataFrame, study: Study) -> str:
    """The discovery with the smallest p, in numbers, and how many regions share it."""
    findings = findings_in(found)
    top = min(findings, key=lambda each: each.p)
    opening = "The clearest difference" if len(found) > 1 else "The difference"
    place = ", ".join(filter(None, (place_name(top), top.rests_on)))
    scope = f"within {top.contrast.within}, " if top.contrast.within else ""
    side = "higher" if top.statistic > 0 else "lower"
    allowing = (
        f", allowing for {wording.joined(study.covariates)}" if top.procedure.adjusted else ""
    )
    text = (
        f"{opening} ({place}) is {in_numbers(top, study.statistics)}: {scope}"
        f"the value is {side} for {top.contrast.b} than for {top.contrast.a}{allowing}."
    )
    if others := other_regions(top, findings):
        noun = "region" if top.region == "all" else "other region"
        text += f" The same holds in {counted(len(others), noun)}."
    return text
