"""Whether the EEG tells one person's group, and whether something plainer does so too."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from compendium import wording
from compendium.cohort.results import Cohort
from compendium.figures.classification import classifier_figure
from compendium.publish.chapter import Chapter

_NO_TEST = (
    "This is no validated test: it was tried on these people alone, and may do worse on the data "
    "of another site."
)


def _leading(cohort: Cohort) -> Iterator[tuple[dict[Any, Any], dict[Any, Any]]]:
    """For each pair of groups, the row of all cells in all conditions, and its baseline.

    These are fixed in advance, since the best of many rows would flatter the result.
    """
    for _, rows in cohort.classification.groupby(["a", "b"], sort=False):
        first = rows[rows["within"] == rows["within"].iloc[0]]
        by_name = {row["features"]: row for row in first.to_dict("records")}
        if "all" in by_name:
            yield by_name["all"], by_name["baseline"]


def _auc(row: dict[Any, Any]) -> str:
    return f"{row['auc']:.2f} ({row['auc_low']:.2f} to {row['auc_high']:.2f})"


def _with_p(row: dict[Any, Any]) -> str:
    return f"AUC {_auc(row)}, {wording.stated_p(row['p'], 'one-sided p')}"


def _plainer(cohort: Cohort) -> str:
    """What the baseline knows."""
    return wording.joined([*cohort.study.covariates, "the recordings' quality"])


def classification_sentences(cohort: Cohort) -> Iterator[str]:
    """What may be said of each pair of groups. Whatever else tells them apart comes first."""
    alpha = cohort.study.statistics.alpha
    differing = cohort.comparability.query("differs and factor == 'group'")
    for eeg, baseline in _leading(cohort):
        groups = f"{eeg['b']} from {eeg['a']}"
        works = eeg["p"] < alpha
        plainer = f"A baseline that knows only {_plainer(cohort)}"
        faults = differing.loc[(differing["a"] == eeg["a"]) & (differing["b"] == eeg["b"])]

        doubts = []
        if baseline["p"] < alpha:
            doubts.append(f"{plainer} tells {groups}: {_with_p(baseline)}.")
        elif works and baseline["auc_high"] >= eeg["auc"]:
            doubts.append(f"{plainer} may do as well as the EEG: {_with_p(baseline)}.")
        if works and len(faults):
            names = ", ".join(faults["indicator"].unique())
            doubts.append(f"The groups' recordings differ in quality ({names}).")
        yield from doubts

        if not works:
            yield f"The EEG measures were not shown to tell {groups}: {_with_p(eeg)}."
            continue
        yield f"The EEG measures tell {groups} better than chance: {_with_p(eeg)}."
        if doubts:
            yield "So that need not come from the brain."
        else:
            yield f"{plainer} was not shown to: {_with_p(baseline)}."
    if len(cohort.classification):
        yield _NO_TEST


def show_classification(chapter: Chapter) -> None:
    """Draw the leading classifier of each pair of groups, and tabulate all."""
    cohort = chapter.cohort
    rows = cohort.classification
    if rows.empty:
        return
    chapter.say(" ".join(classification_sentences(cohort)))
    for place, (eeg, _) in enumerate(_leading(cohort), start=1):
        a, b = eeg["a"], eeg["b"]
        chapter.cohort_figure(
            classifier_figure(cohort.classifiers[a, b, eeg["within"], "all"], (a, b)),
            f"classification_{place}",
            f"Telling {b} from {a} by the EEG. Each subject's score is a mean over models that "
            "had not seen them, and the dotted line at 0 is the threshold. The ROC curve pools "
            "those scores, so its area can differ from the AUC, which compares one model's scores. "
            "On the right, the line is that AUC, and the bars are what random labels give.",
            alt="A ROC curve, a dot for each subject, and a histogram with one value marked.",
        )
    shown = {
        "Groups": rows["b"] + " from " + rows["a"],
        "Condition": rows["within"].replace("", "all"),
        "Features": rows["features"],
        "AUC": [_auc(row) for row in rows.to_dict("records")],
        "Balanced accuracy": rows["balanced_accuracy"].round(2),
        "p": rows["p"].map(wording.p_value),
    }
    chapter.table(
        pd.DataFrame(shown).drop(columns=[] if rows["within"].any() else ["Condition"]),
        "classification",
        "The AUC is the chance that two people from different groups are put in the right order, "
        f"with its {wording.confidence(cohort.study.statistics.alpha)} interval; a coin gives 0.5. "
        f"The baseline knows only {_plainer(cohort)}. p is one-sided, so the interval can include "
        "0.5 although p is small. No p is corrected, so the text states only the first row and its "
        "baseline. Where intervals overlap widely, no row is shown to be better.",
    )
