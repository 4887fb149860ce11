"""Whether the recordings are comparable, and the quality of each."""

import pandas as pd

from compendium.cohort.comparing.comparability import LEVELS_IN_WORDS
from compendium.cohort.comparing.contrasts import by_contrast, by_subject
from compendium.cohort.comparing.reach import REACH
from compendium.cohort.comparing.statistics import FEW
from compendium.cohort.measures.indicators import INDICATORS
from compendium.cohort.results import Cohort
from compendium.figures.trust import comparability_figure, quality_figure
from compendium.publish.chapter import Chapter
from compendium.wording import joined

NO_CLEAN_BILL = (
    "A finding without a caution has passed only these checks, which can miss a fault. That does "
    "not show that it comes from the brain."
)
_MOST_PANELS = 12
_MOST_RECORDINGS = 150
_LEAST_SPREAD = 0.5
"""dB. Recordings that are all but identical would make the slightest difference look unusual."""
_OPAQUE = ("misfit", "delay", "roll-off", "slow lines", "too large")
"""The indicators whose names need a word of explanation."""
_FAULTS = {
    "padded": "the file is filled up with a constant value there, in all channels",
    "annotated": "the file marks that time as bad",
    "missing": "samples are lacking",
    "flat": "a channel holds one value",
    "clipped": "a channel stays at the end of its range",
    "blink": "a blink could not be removed",
    "amplitude": "a channel passes the study's limit",
}
_COLUMNS = {
    "file": "File",
    "condition": "Condition",
    "windows_used": "Windows used",
    **{f"dropped_{fault}": fault.capitalize() for fault in _FAULTS},
    "blinks_per_minute": "Blinks a minute",
    "muscle_db": "Muscle (dB)",
    "mains_db": "Mains (dB)",
    "drift_uv": "Drift (µV)",
}


def differing(cohort: Cohort) -> dict[str, list[str]]:
    """The indicators that differ, by the title of each comparison in which any does."""
    rows = cohort.comparability
    return {each.title: list(own["indicator"]) for each, own in by_contrast(rows[rows["differs"]])}


def show_comparability(chapter: Chapter) -> None:
    """Draw every indicator along the main comparisons, and along others that add to them."""
    cohort = chapter.cohort
    found = differing(cohort)
    panels = []
    for contrast, own in by_contrast(cohort.comparability):
        main = contrast if contrast.variable else cohort.design.main_question(contrast)
        adds = set(found.get(contrast.title, ())) - set(found.get(main.title, ()))
        if contrast == main or adds:
            sized = _sized(own, bool(contrast.variable))
            panels.append((contrast != main, sized.assign(title=contrast.title)))
    if not panels:
        return
    panels.sort(key=lambda panel: panel[0])
    rows = pd.concat([own for _, own in panels[:_MOST_PANELS]])
    alike = (rows["mean_a"] == rows["mean_b"]).groupby(rows["indicator"], sort=False).all()
    caption = (
        "Each indicator of quality, by a t test or a correlation without covariates. One differs "
        f"if its p is below {LEVELS_IN_WORDS} and its size is not negligible; with under "
        f"{FEW} subjects a side, a gross difference is enough."
    )
    caption += " " + " ".join(
        f"“{name.capitalize()}” is {REACH[name].what}." for name in _OPAQUE if name in alike
    )
    if alike.any() and not alike.all():
        caption += f" Equal on both sides, and not drawn: {joined(alike.index[alike])}."
        rows = rows[~rows["indicator"].map(alike)]
    if len(panels) > _MOST_PANELS:
        caption += f" These are {_MOST_PANELS} of the comparisons in comparability.csv."
    alt = "A row for each indicator and a panel for each comparison. Those that differ are orange."
    chapter.cohort_figure(comparability_figure(rows), "comparability", caption, alt=alt)

    names = [name for name in REACH if any(name in own for own in found.values())]
    if names:
        reach = {
            "Indicator": names,
            "What differs": [REACH[name].what for name in names],
            "In": ["; ".join(each for each in found if name in found[each]) for name in names],
            "What it can move": [REACH[name].reason for name in names],
            "Its caution": [REACH[name].word for name in names],
        }
        caption = "What differs. People and tasks can differ in these for reasons of the brain too."
        chapter.table(pd.DataFrame(reach), "confounds", caption)
    chapter.say(NO_CLEAN_BILL)


def _sized(rows: pd.DataFrame, of_score: bool) -> pd.DataFrame:
    """The effect of each indicator or, where nothing could be tested, its plain difference."""
    difference = rows["mean_b"] - rows["mean_a"]
    if rows["effect"].isna().all():
        return rows.assign(size=difference, unit="Difference (dB)")
    # Values that differ between the sides and not within them have an unbounded effect.
    size = rows["effect"].fillna(difference.where(rows["differs"], 0) * float("inf")).fillna(0)
    return rows.assign(size=size, unit="r" if of_score else "Effect (SDs)")


def unusualness(cohort: Cohort) -> pd.DataFrame:
    """How far each recording lies from the median in each indicator, in robust SDs."""
    rows = cohort.evidence[cohort.evidence["measure"].isin(list(INDICATORS))]
    if rows.empty:
        return pd.DataFrame()
    values = by_subject(rows).droplevel(["band", "region"], axis=1)
    labels = {(each.group, each.subject, each.condition): each.label for each in cohort.recordings}
    away = (values - values.median()).set_axis([labels[who] for who in values.index])
    # For normal values, 1.4826 median absolute deviations are one standard deviation.
    return away / (1.4826 * away.abs().median()).clip(lower=_LEAST_SPREAD)


def show_each_recording(chapter: Chapter) -> None:
    """Tabulate what each file lost and holds, and draw which recordings are unlike the others."""
    cohort = chapter.cohort
    used = cohort.quality[cohort.quality["status"] == "ok"]
    shown = [name for name in _COLUMNS if used[name].fillna(0).astype(bool).any()]
    meanings = [
        f"{fault} if {why}" for fault, why in _FAULTS.items() if f"dropped_{fault}" in shown
    ]
    caption = f"A window was dropped as {'; as '.join(meanings)}. " if meanings else ""
    caption += (
        "The artefacts are those left in the analysed windows. Muscle is the level at 25–45 Hz "
        "over that at 4–20 Hz, mains the height of its line, and drift what is slower than 0.5 Hz."
    )
    if used.duplicated(["subject", "condition"]).any():
        caption += " Runs that are pooled share these four values."
    table = used[shown].rename(columns=_COLUMNS).reset_index(drop=True)
    chapter.table(table, "files", caption, sortable=True, fold="The quality of each file")

    scores = unusualness(cohort)
    if len(scores) >= FEW:
        worst = scores.abs().max(axis=1).nlargest(_MOST_RECORDINGS).index
        chapter.cohort_figure(
            quality_figure(scores[scores.index.isin(worst)]),
            "indicators",
            "How unusual each recording is in each indicator. Red is more of it than in the median "
            "recording, and grey could not be measured. Look at a recording with a dark cell.",
            alt="A grid with a row for each recording and a column for each indicator of quality.",
            fold="Which recordings are unlike the others",
        )
