"""The people of a study, and the tests that use covariates, changes and scores.

Each section shows nothing unless the study has such tests. It draws the stated hypotheses of its
kind, and then the clearest of all the tests.
"""

from collections.abc import Iterator

import pandas as pd

from compendium import wording
from compendium.cohort.comparing.contrasts import contrast_title
from compendium.cohort.comparing.findings import Finding, findings_in
from compendium.cohort.quantities import unit_of
from compendium.cohort.results import Cohort
from compendium.figures import designs as figures
from compendium.publish import statements
from compendium.publish.chapter import Chapter
from compendium.publish.sections import finding_values
from compendium.publish.sections.findings import asked_for
from compendium.wording import joined


def people_table(cohort: Cohort) -> pd.DataFrame:
    """A column for each group: its size, and the mean ± SD or the counts of each variable."""
    people, columns = cohort.participants, {}
    for group in cohort.groups or [""]:
        own = people[people["group"] == group]
        cells = {"Subjects": str(len(own))}
        for name in people.columns.drop("group"):
            cells[name] = _summary(own[name])
        columns[group or "All"] = cells
    return pd.DataFrame(columns).rename_axis("")


def _summary(values: pd.Series) -> str:
    known = values.dropna()
    if not pd.api.types.is_numeric_dtype(values):
        text = ", ".join(f"{n} {level}" for level, n in known.value_counts().sort_index().items())
    elif known.nunique() > 1:
        text = f"{wording.mean_and_sd(known.mean(), known.std())} ({wording.span(known)})"
    else:
        text = "".join(f"{value:g}" for value in known.unique())
    unknown = f"{len(values) - len(known)} unknown" if len(known) < len(values) else ""
    return "; ".join(filter(None, (text, unknown)))


def show_people(chapter: Chapter) -> None:
    """Show the size of each group, and its covariates and scores."""
    caption = "The subjects who were analysed."
    if len(chapter.cohort.participants.select_dtypes("number").columns):
        caption += " Quantities are the mean ± standard deviation, with the range."
    chapter.table(people_table(chapter.cohort), "people", caption)


def show_adjusted(chapter: Chapter) -> None:
    """Draw differences between groups before and after allowing for the covariates."""
    cohort = chapter.cohort
    names = chapter.study.covariates
    if not names:
        return
    for number, finding, why in _shown(chapter, "difference", only_adjusted=True):
        levels = cohort.groups if finding.contrast.factor == "group" else cohort.conditions
        people = finding_values.adjusted_values(cohort, finding)
        chapter.cohort_figure(
            figures.adjusted_difference(people, levels, names[0], _axis_label(finding)),
            f"adjusted_{number}",
            f"{_heading(finding)} Allowing for {joined(names)}, the difference "
            f"{finding.contrast.title} is "
            f"{statements.in_numbers(finding, chapter.study.statistics)}. On the right, each value "
            f"is moved to the subjects' mean covariates, and the bars are the means. {why}",
            alt=f"Each subject's value against {names[0]}, and by group once adjusted.",
        )


def show_interactions(chapter: Chapter) -> None:
    """Say whether the groups change differently between conditions, and draw the changes."""
    cohort = chapter.cohort
    names = chapter.study.covariates
    _count(chapter, "interaction", "whether one factor changes the effect of the other")
    allowing = f" The changes on the right allow for {joined(names)}." if names else ""
    for number, finding, why in _shown(chapter, "interaction"):
        contrast = finding.contrast
        levels = contrast.condition_a, contrast.condition_b
        people = finding_values.changes(cohort, finding)
        chapter.cohort_figure(
            figures.interaction(people, cohort.groups, levels, _axis_label(finding)),
            f"interaction_{number}",
            f"{_heading(finding)} The change from {levels[0]} to {levels[1]}, "
            f"{contrast_title(contrast.a, contrast.b)}: "
            f"{statements.in_numbers(finding, chapter.study.statistics)}. "
            f"Bars are means.{allowing} {why}",
            alt="A line for each subject between two conditions, and the changes by group.",
        )


def show_correlations(chapter: Chapter) -> None:
    """Say which measures follow a score, and draw the subjects."""
    cohort = chapter.cohort
    study = chapter.study
    if study.correlate and _tests(chapter, "correlation").empty:
        chapter.note(
            f"No correlation with {joined(study.correlate)} could be tested. One needs four "
            "subjects whose values and scores vary, and one more for each covariate."
        )
    _count(chapter, "correlation", f"whether a measure follows {joined(study.correlate)}")
    for number, finding, why in _shown(chapter, "correlation"):
        score = finding.contrast.variable
        caption = f"The {finding.test} correlation with {score}"
        caption += f" ({finding.contrast.scope})" if finding.contrast.scope else ""
        caption += f", in {finding.n_a} subjects: "
        caption += f"r = {statements.in_numbers(finding, study.statistics)}."
        if pd.notna(finding.r_in_groups):
            caption += f" Allowing for the group too, r = {wording.signed(finding.r_in_groups)}."
        if others := [name for name in study.covariates if name != score]:
            caption += f" Both axes are moved to the subjects' mean {joined(others)}."
        people = finding_values.scores(cohort, finding)
        chapter.cohort_figure(
            figures.correlation(people, cohort.groups, score, _axis_label(finding)),
            f"correlation_{number}",
            f"{_heading(finding)} {caption} The line is least squares. {why}",
            alt=f"Each subject's value against {score}, with a straight line.",
        )


def _tests(chapter: Chapter, kind: str) -> pd.DataFrame:
    tests = chapter.cohort.tests
    return tests[(tests["kind"] == kind) & ~tests["repeat"]]


def _shown(
    chapter: Chapter, kind: str, only_adjusted: bool = False
) -> Iterator[tuple[int, Finding, str]]:
    """The findings to draw, numbered, each with why it is shown and any caution."""

    def is_drawn(finding: Finding) -> bool:
        # The pictures here are of groups. The first page draws two factors within subjects.
        fits = finding.contrast.kind == kind and finding.contrast.factor not in ("file", "event")
        return fits and (finding.procedure.adjusted or not only_adjusted)

    claims = list(filter(is_drawn, findings_in(chapter.cohort.claims.dropna(subset="p"))))
    tests = list(filter(is_drawn, findings_in(asked_for(chapter.study, _tests(chapter, kind)))))
    shown = [(each, f"This hypothesis is {each.verdict}.") for each in claims]
    top = min(tests, key=lambda each: each.p, default=None)
    if top and not any((each.cell, each.contrast) == (top.cell, top.contrast) for each in claims):
        chosen = "As the clearest of its kind, it overstates the effect."
        shown.append((top, chosen if len(tests) > 1 else ""))
    for number, (finding, why) in enumerate(shown, start=1):
        yield number, finding, f"{why} {finding.caution_text}".strip()


def _count(chapter: Chapter, kind: str, question: str) -> None:
    settings = chapter.study.statistics
    if len(tests := _tests(chapter, kind)):
        chapter.say(f"On {question}: {statements.passes(tests, settings)}")


def _heading(finding: Finding) -> str:
    return f"{wording.capitalized(statements.cell_name(finding))}."


def _axis_label(finding: Finding) -> str:
    return wording.with_unit(statements.cell_name(finding), unit_of(finding.measure))
