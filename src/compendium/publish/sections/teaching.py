"""What the course's cohort parts share: a study's findings, set against what was planted."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from compendium.cohort.base.labels import counted
from compendium.cohort.quantities import label_of
from compendium.cohort.readers.simulated import design_of
from compendium.cohort.registry import all_measures
from compendium.cohort.settings.study import Study
from compendium.publish.chapter import Chapter
from compendium.publish.sections.statistics import NO_TESTS
from compendium.publish.sections.tracing import CHANCE, PLANTED, REASONS, covers, is_seen, traced
from compendium.publish.statements import P_NAMES, caution_sentence
from compendium.simulate.demo import Traceable
from compendium.wording import joined, region_name

_INDIRECT = "Follows from what was planted"
_COLOURS = {PLANTED: "C0", _INDIRECT: "C5", CHANCE: "C1"}
_MOST_BANDS = 4


def _known_truth(study: Study) -> dict[str, Traceable] | None:
    """A study's planted effects, or ``None`` if it is real or some effect cannot be traced."""
    planted = design_of(study).effects if study.simulated else {}
    effects = {name: each for name, each in planted.items() if isinstance(each, Traceable)}
    return effects if study.simulated and len(effects) == len(planted) else None


def count_by_cause(chapter: Chapter, passed: pd.DataFrame) -> pd.DataFrame | None:
    """The tests that pass each rule (rows), by likely cause; ``None`` if the truth is unknown."""
    cohort = chapter.cohort
    if (effects := _known_truth(chapter.study)) is None:
        return None
    passed = passed[passed.any(axis=1)]
    reasons = traced(cohort.statistics.loc[passed.index], effects, cohort)["reason"]
    causes = reasons.where(reasons.isin([PLANTED, CHANCE]), _INDIRECT)
    return passed.groupby(causes).sum().reindex(list(_COLOURS), fill_value=0).T


def show_what_passes(chapter: Chapter, passed: pd.DataFrame) -> None:
    """Draw how many tests pass, from a column of true and false for each of the three p-values."""
    if passed.empty:
        chapter.note(NO_TESTS)
        return
    alpha, causes = chapter.study.statistics.alpha, count_by_cause(chapter, passed)
    counts = passed.sum().to_frame(PLANTED) if causes is None else causes
    fig, ax = plt.subplots(figsize=(6.8, 2.6))
    names, start = [P_NAMES[rule] for rule in passed], np.zeros(len(counts))
    for cause, count in counts.items():
        bars = ax.barh(names, count, left=start, color=_COLOURS[str(cause)], label=cause)
        start = start + count.to_numpy()
    ax.bar_label(bars, [f"{total:,.0f}" for total in start], padding=3)
    ax.set(xlabel=f"Tests below {alpha:g}", xlim=(0, 1.1 * max(start.max(), 1)))
    ax.locator_params(axis="x", integer=True)
    ax.invert_yaxis()
    caption = f"The findings among the study's {counted(len(passed), 'test')}, under each rule."
    if causes is not None:
        fig.legend(loc="outside upper center", ncols=3)
        caption += (
            " A likely cause is read from a finding's comparison, band and place. Light blue "
            "findings lie next to a planted effect, or are another measure's response to it."
        )
    chapter.cohort_figure(fig, "course_passes", caption, alt="Three bars, one for each p-value.")
    if causes is not None:
        plain, adjusted, wide = causes[CHANCE]
        chapter.say(
            f"The plain p lets through {counted(plain, 'finding')} that nothing planted explains, "
            f"the adjusted p {adjusted}, and the study-wide p {wide}. There may be more "
            "false ones, since a chance finding next to a planted effect is put down to it. "
            "Strictness has a price: "
            f"of the {causes.loc['p', PLANTED]} findings of a planted effect in its own band and "
            f"place, {causes.loc['p_study', PLANTED]} hold study-wide."
        )


def show_sizes_and_cautions(chapter: Chapter, discoveries: pd.DataFrame) -> None:
    """Say how large the discoveries are, and what else could explain them."""
    if discoveries.empty:
        return
    text = (
        "The largest effect among the discoveries is "
        f"{discoveries['effect'].abs().max():.1f} standard deviations."
    )
    if chapter.study.simulated:
        text += " Real groups seldom differ by more than 1, so a real study would find far less."
    chapter.say(text + caution_sentence(discoveries))


def show_planted_and_found(
    chapter: Chapter, measure: str, explained: set[str] | None = None
) -> None:
    """Set one measure's findings against the truth, or give the clearest if no truth is known.

    It shows nothing if the study does not ask for the measure. Give several calls one set as
    ``explained``, and each cause of findings is explained only the first time that it occurs.
    """
    cohort, study = chapter.cohort, chapter.study
    if measure in all_measures() and not cohort.wants(measure):
        return
    effects = _known_truth(study)
    tests = chapter.tests_of(measure)
    if effects is None or tests.empty:
        chapter.findings(measure)
        return

    found = traced(tests[tests["p_adjusted"] < study.statistics.alpha], effects, cohort)
    label = label_of(measure)
    outcomes = [
        _outcome(effect, tests[covers(tests, effect, cohort)], found[found["cause"] == name])
        for name, effect in effects.items()
        if is_seen(effect, measure)
    ]
    chapter.say(
        f"For {label}, {len(found)} of {counted(len(tests), 'test')} found a difference in this "
        f"simulated cohort. {' '.join(outcomes) or 'Nothing was planted that it is made to see.'}"
    )
    if found.empty:
        return
    chapter.table(
        _summary(found, study.statistics.alpha),
        f"planted_{measure}",
        f"The findings for {label}, by their likely cause. An effect is the difference in "
        "standard deviations, and is positive if the level that is named first is higher. The "
        "findings that hold study-wide also pass the correction over all of the study's tests.",
    )
    explained = set() if explained is None else explained
    for reason in REASONS:
        rows = found[found["reason"] == reason]
        if len(rows) and reason != PLANTED:
            why = "As above." if reason in explained else REASONS[reason]
            chapter.say(_explanation(reason, why, rows, study.statistics.alpha))
            explained.add(reason)


def _outcome(effect: Traceable, covering: pd.DataFrame, found: pd.DataFrame) -> str:
    """What became of a planted effect, given the tests aimed at it and the findings due to it."""
    what = f"We planted a difference ({effect.contrast}). {effect.what}."
    if covering.empty:
        return f"{what} No test of this study is aimed at it."
    tests = f"{counted(len(covering), 'test')} aimed at it"
    hits = int((found["reason"] == PLANTED).sum())
    if hits in (0, len(covering)):
        every = {1: "The", 2: "Both of the"}.get(len(covering), "All")
        return f"{what} {every} {tests} {'found' if hits else 'missed'} it."
    text = f"{what} Of the {tests}, {hits} found it and {len(covering) - hits} missed it."
    if set(covering["region"].drop(found.index, errors="ignore")) == {"all"}:
        text += " It was missed only in the average over the whole head, which dilutes it."
    return text


def _summary(found: pd.DataFrame, alpha: float) -> pd.DataFrame:
    """One row for each reason and planted effect."""
    rows = []
    for reason in REASONS:
        alike = found[found["reason"] == reason].groupby(["cause", "b", "a"], sort=False)
        for (cause, b, a), own in alike:
            top = own.loc[own["effect"].abs().idxmax()]
            row: dict[str, Any] = {
                "Likely cause": f"{reason}: {cause}" if cause else reason,
                "Comparison": f"{b} − {a}",
                "Findings": len(own),
                "Largest in": ", ".join(filter(None, [top["band"], region_name(top["region"])])),
                "Effect": round(top["effect"], 1),
            }
            if own["p_study"].notna().all():
                row["Hold study-wide"] = int((own["p_study"] < alpha).sum())
            rows.append(row)
    return pd.DataFrame(rows)


def _explanation(reason: str, why: str, rows: pd.DataFrame, alpha: float) -> str:
    """Why some findings that were not planted came about."""
    names = list(dict.fromkeys(filter(None, rows["band"])))
    bands = joined(names) if len(names) <= _MOST_BANDS else ""
    count = ", in ".join(filter(None, [counted(len(rows), "finding"), bands]))
    text = f"{reason} ({count}). {why}"
    if reason == CHANCE and rows["p_study"].notna().all():
        held = int((rows["p_study"] < alpha).sum())
        verb = "hold" if held > 1 else "holds"
        text += f" After the correction over the whole study, {held or 'none'} {verb}."
    return text + caution_sentence(rows)
