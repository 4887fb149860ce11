"""The people of a study, and the tests that use covariates, changes and scores.

Each section shows nothing unless the study has such tests. It draws the stated hypotheses of its
kind, and then the clearest of all the tests.
"""

from collections.abc import Iterator

import pandas as pd

from compendium.cohort.base.labels import counted
from compendium.cohort.comparing.contrasts import CELL
from compendium.cohort.comparing.statistics import CORRECTIONS, contrast_title
from compendium.cohort.outputs import claims
from compendium.cohort.quantities import label_of, unit_of
from compendium.cohort.reporting import designs
from compendium.cohort.reporting.designs import Row
from compendium.cohort.reporting.findings import asked_for
from compendium.figures import designs as figures
from compendium.publish.chapter import Chapter
from compendium.wording import joined

_WHICH = [*CELL, "a", "b", "within", "condition_a", "condition_b", "variable"]


def show_people(chapter: Chapter) -> None:
    """Show the size of each group, and its covariates and scores."""
    caption = "The subjects who were analysed."
    if len(chapter.cohort.participants.select_dtypes("number").columns):
        caption += " Quantities are the mean ± standard deviation, with the range."
    chapter.table(designs.people_table(chapter.cohort), "people", caption)


def show_adjusted(chapter: Chapter) -> None:
    """Draw differences between groups before and after allowing for the covariates."""
    cohort, names = chapter.cohort, chapter.study.covariates
    if not names:
        return
    tests = asked_for(chapter.study, cohort.statistics)
    tests = tests[tests["test"].str.contains("ANCOVA")]
    stated = _stated(chapter, "group", "condition")
    stated = stated[stated["test"].str.contains("ANCOVA")]
    for number, row, why in _shown(stated, tests):
        levels = cohort.groups if row["factor"] == "group" else cohort.conditions
        people = designs.adjusted_values(cohort, row)
        chapter.figure(
            figures.adjusted_difference(people, levels, names[0], _quantity(row)),
            f"adjusted_{number}",
            f"Allowing for {joined(names)}, the difference "
            f"{contrast_title(row['a'], row['b'], row['within'])} is "
            f"{_numbers(chapter, row, 'difference')}. On the right, each value is moved to the "
            f"subjects' mean covariates, and the bars are the means. {why}",
            alt=f"Each subject's value against {names[0]}, and by group once adjusted.",
            data="cohort",
        )


def show_interactions(chapter: Chapter) -> None:
    """Say whether the groups change differently between conditions, and draw the changes."""
    cohort, names = chapter.cohort, chapter.study.covariates
    tests = designs.as_claims(asked_for(chapter.study, cohort.interactions))
    _count(chapter, tests, "whether the groups change differently between the conditions")
    allowing = f" The changes on the right allow for {joined(names)}." if names else ""
    for number, row, why in _shown(_stated(chapter, "interaction"), tests):
        levels = row["condition_a"], row["condition_b"]
        chapter.figure(
            figures.interaction(
                designs.changes(cohort, row), cohort.groups, levels, _quantity(row)
            ),
            f"interaction_{number}",
            f"The change from {levels[0]} to {levels[1]}, {contrast_title(row['a'], row['b'])}: "
            f"{_numbers(chapter, row, 'difference')}. Bars are means.{allowing} {why}",
            alt="A line for each subject between two conditions, and the changes by group.",
            data="cohort",
        )


def show_correlations(chapter: Chapter) -> None:
    """Say which measures follow a score, and draw the subjects."""
    cohort, study = chapter.cohort, chapter.study
    tests = designs.as_claims(asked_for(study, cohort.correlations))
    if study.correlate and tests.empty:
        chapter.note(
            f"No correlation with {joined(study.correlate)} could be tested. One needs four "
            "subjects whose values and scores vary, and one more for each covariate."
        )
    _count(chapter, tests, f"whether a measure follows {joined(study.correlate)}")
    for number, row, why in _shown(_stated(chapter, "correlation"), tests):
        others = [name for name in study.covariates if name != row["variable"]]
        moved = f"change {row['condition_b']} − {row['condition_a']}" if row["condition_a"] else ""
        scope = ", ".join(filter(None, (moved, row["within"])))
        caption = f"The {row['test']} correlation with {row['variable']}"
        caption += f" ({scope})" if scope else ""
        caption += f", in {row['n_a']:.0f} subjects: r = {_numbers(chapter, row, 'effect')}."
        if pd.notna(row.get("r_in_groups")):
            caption += f" Allowing for the group too, r = {row['r_in_groups']:+.2f}.".replace(
                "-", "−"
            )
        if others:
            caption += f" Both axes are moved to the subjects' mean {joined(others)}."
        people = designs.scores(cohort, row)
        chapter.figure(
            figures.correlation(people, cohort.groups, row["variable"], _quantity(row)),
            f"correlation_{number}",
            f"{caption} The line is least squares. {why}",
            alt=f"Each subject's value against {row['variable']}, with a straight line.",
            data="cohort",
        )


def _stated(chapter: Chapter, *factors: str) -> pd.DataFrame:
    rows = claims(chapter.cohort)
    return rows[rows["factor"].isin(factors)]


def _shown(stated: pd.DataFrame, tests: pd.DataFrame) -> Iterator[tuple[int, Row, str]]:
    """The rows to draw, numbered, each with why it is shown and any caution."""
    rows = [(row, f"This hypothesis is {row['verdict']}.") for row in stated.to_dict("records")]
    for top in tests.sort_values("p")[:1].to_dict("records"):
        if not any(all(row[key] == top[key] for key in _WHICH if key in top) for row, _ in rows):
            chosen = f"As the clearest of {len(tests):,} tests, it overstates the effect."
            rows.append((top, chosen if len(tests) > 1 else ""))
    for number, (row, why) in enumerate(rows, start=1):
        yield number, row, f"{why} {row.get('caution_text', '')}".strip()


def _count(chapter: Chapter, tests: pd.DataFrame, question: str) -> None:
    settings = chapter.study.statistics
    if len(tests):
        found = int((tests["p_adjusted"] < settings.alpha).sum())
        chapter.say(
            f"Of {counted(len(tests), 'test')} of {question}, {found or 'none'} "
            f"{'are' if found > 1 else 'is'} significant at the {settings.alpha:g} level "
            f"{CORRECTIONS[settings.correction]}. The correction over the whole study does not "
            "cover these tests."
        )


def _quantity(row: Row) -> str:
    region = "whole head" if row["region"] == "all" else row["region"]
    name = ", ".join(filter(None, (label_of(row["measure"]), row["band"], region)))
    return f"{name} ({unit})" if (unit := unit_of(row["measure"])) else name


def _numbers(chapter: Chapter, row: Row, name: str) -> str:
    """An estimate with its interval and one p: a hypothesis's own, or else the adjusted."""
    value, low, high = (f"{row[name + end]:+.3g}" for end in ("", "_low", "_high"))
    unit = unit_of(row["measure"]) if name == "difference" else ""
    settings = chapter.study.statistics
    adjusted = "p_adjusted" in row and settings.correction != "none"
    p = row["p_adjusted" if adjusted else "p"]
    text = (
        f"{f'{value} {unit}'.strip()} ({100 * (1 - settings.alpha):g}% interval {low} to {high}; "
        f"{'adjusted ' if adjusted else ''}{'p < 0.001' if p < 0.001 else f'p = {p:.2g}'})"
    )
    return text.replace("-", "−")
