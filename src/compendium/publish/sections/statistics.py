"""The report's page of all the tests.

``measure`` is the measure to show in detail. With ``None`` it is the study's first few.
"""

from textwrap import fill

import numpy as np
import pandas as pd

from compendium import wording
from compendium.cohort.base.labels import counted, default_band, listed
from compendium.cohort.comparing.claims import NOT_TESTABLE
from compendium.cohort.comparing.contrasts import (
    CONTRAST_LABELS,
    as_compared,
    by_contrast,
    rows_of_cell,
)
from compendium.cohort.comparing.findings import Finding, findings_in
from compendium.cohort.comparing.omnibus import omnibus
from compendium.cohort.comparing.statistics import untested
from compendium.cohort.quantities import label_of, unit_of
from compendium.cohort.results import Cohort
from compendium.cohort.tabulating.blocks import ALONE, in_blocks
from compendium.figures.cohort import Panel, subject_grid
from compendium.figures.statistics import claims_forest, effect_maps
from compendium.methods.core.inputs import check_choice
from compendium.publish import statements
from compendium.publish.chapter import Chapter
from compendium.publish.sections.cohort_overview import census
from compendium.publish.sections.findings import asked_for, clearest
from compendium.publish.sections.pairwise import unadjusted_dots
from compendium.publish.statements import claim_in_words
from compendium.wording import joined

_LEAST_SCALE = 1.5
_MOST_OPEN = 4
NO_TESTS = (
    "Nothing could be compared. A comparison needs two groups or two conditions, with at least "
    "two subjects in each."
)


def claims_table(claims: pd.DataFrame) -> pd.DataFrame:
    """Condense ``claims.csv`` to what fits on a page, numbering the claims from 1.

    Examples
    --------
    >>> from compendium.cohort.comparing.claims import verdicts
    >>> from compendium.cohort.settings.study import Study
    >>> claim = dict(measure="plv", band="beta", contrast=["x", "y"], direction="lower")
    >>> found = verdicts(pd.DataFrame(), Study(recordings="*", hypotheses=[claim]), [], [])
    >>> claims_table(found).loc[1, "claim"]
    'phase-locking value, beta: y lower than x'
    """
    lines = []
    for row in claims.to_dict("records"):
        line = {
            "claim": claim_in_words(row) + (f" ({row['source']})" if row["source"] else ""),
            "verdict": row["verdict"] + (f": {row['reason']}" if row["reason"] else ""),
            "n": ", ".join(str(row[n]) for n in ("n_a", "n_b") if pd.notna(row[n])) or None,
            "difference": None,
            "effect": None,
            "p": row["p"],
            "Holm p": row["p_holm"],
            "detectable": row["detectable"],
        }
        if pd.notna(row["p"]):
            found = Finding.of(row)
            line["effect"] = wording.estimate(found.effect, found.effect_low, found.effect_high)
            if not found.contrast.variable:
                line["difference"] = wording.estimate(*found.estimate, found.unit)
        lines.append(line)
    return pd.DataFrame(lines, pd.RangeIndex(1, len(lines) + 1, name="no."))


def count_families(statistics: pd.DataFrame, alpha: float) -> tuple[int, int]:
    """How many families have a discovery, and how many there are.

    A family is the tests of one measure in one contrast.
    """
    labels = [name for name in CONTRAST_LABELS if name in statistics]
    smallest = statistics.groupby(["measure", *labels])["p_adjusted"].min()
    return int((smallest < alpha).sum()), len(smallest)


def count_passes(statistics: pd.DataFrame, alpha: float) -> pd.DataFrame:
    """For each measure: its tests, how many chance would pass, and how many pass by each p."""
    names = statements.P_NAMES
    passed = (statistics[list(names)] < alpha).groupby(statistics["measure"], sort=False)
    sizes = pd.DataFrame({"tests": passed.size(), "by chance": alpha * passed.size()})
    return sizes.join(passed.sum().rename(columns=names))


def clearest_cell(cohort: Cohort, measure: str) -> tuple[Finding, pd.DataFrame]:
    """A measure's test with the smallest p, and the values that it compared."""
    tests = cohort.statistics
    test = clearest(tests[tests["measure"] == measure])[0]
    return test, as_compared(rows_of_cell(cohort.compared, test.cell))


def omnibus_table(tests: pd.DataFrame) -> pd.DataFrame:
    """Lay out the result of ``omnibus`` for one measure and band, by source and region."""
    sources = list(tests["source"].unique())
    table = tests.sort_values("source", key=lambda column: column.map(sources.index), kind="stable")
    table = table.drop(columns=["measure", "band", "p_adjusted"]).set_index(["source", "region"])
    table.insert(1, "df", [f"{a:.3g},\u00a0{b:.3g}" for a, b in table[["df1", "df2"]].values])
    table = table.drop(columns=["df1", "df2"]).round({"F": 2, "eta2_partial": 2})
    names = {"eta2_partial": "partial η²", "p_rank": "rank p"}
    return table.dropna(axis=1, how="all").rename(columns=names)


def show_amounts(chapter: Chapter) -> None:
    """Show how much data each sample rests on, and what does not match between recordings."""
    chapter.table(
        census(chapter.cohort),
        "amounts",
        "The subjects of each sample, and the clean data that each subject's values rest on.",
    )
    if in_blocks(chapter.cohort):
        chapter.note(ALONE)
    unequal = [note for note in chapter.cohort.notes if note.kind == "amount"]
    for note in unequal:
        chapter.note(note)
    if not unequal:
        chapter.say("Every recording contributes the same amount of data.")


def show_claims(chapter: Chapter) -> None:
    """Give the verdict on each of the study's hypotheses, and the numbers behind it."""
    claims = chapter.cohort.claims
    alpha = chapter.study.statistics.alpha
    if claims.empty:
        chapter.note(
            "The study file states no hypotheses, so everything below is exploratory. To have a "
            "claim judged, list its measure, band, region, contrast and direction under hypotheses."
        )
        return
    text = f"Verdicts: {statements.verdict_counts(claims)}."
    tested = claims[claims["verdict"] != NOT_TESTABLE]
    decided = tested[tested["p"] < alpha]
    if len(tested) > 1 and len(decided):
        text += (
            f" With the {len(tested)} tested claims taken as one family, Holm's correction leaves "
            f"{(decided['p_holm'] < alpha).sum()} of {len(decided)} significant results standing."
        )
    chapter.say(text)
    stated = claims_table(claims)
    chapter.table(stated[["claim", "verdict"]], "claims", "The study's hypotheses.")
    if len(tested):
        _show_evidence(chapter, claims, stated)


def _show_evidence(chapter: Chapter, claims: pd.DataFrame, stated: pd.DataFrame) -> None:
    confidence = wording.confidence(chapter.study.statistics.alpha)
    tested = claims.set_axis(stated.index).dropna(subset="p")
    found = findings_in(tested)
    numbers = statements.in_columns(found, chapter.study.statistics).set_axis(tested.index)
    sizes = stated.loc[tested.index, ["n", "effect", "detectable"]].rename(columns=str.capitalize)
    chapter.table(
        numbers.join(sizes),
        "claims_numbers",
        "The numbers behind each verdict: the estimate in its own unit, the subjects on each side "
        f"(N, baseline first), and the standardized effect (g, dz or r), with {confidence} "
        "intervals. Detectable is the effect that a t test on this many subjects would find four "
        "times in five.",
    )
    cells = pd.Series(map(statements.cell_name, found), claims.dropna(subset="p").index)
    chapter.cohort_figure(
        claims_forest(claims.assign(cell=cells)),
        "claims_effects",
        f"The effect behind each tested claim, with its {confidence} interval. A marker points in "
        "the direction that was claimed.",
        alt="One horizontal interval for each claim, labelled with its verdict.",
    )
    if chapter.study.statistics.test == "rank":
        chapter.say(
            "The verdicts come from rank tests, while the intervals describe means. Near the "
            "threshold, or with an outlier, the two can disagree."
        )


def show_discoveries(chapter: Chapter) -> None:
    """Count the significant tests of each measure, beside what chance would give."""
    statistics, alpha = _tests(chapter), chapter.study.statistics.alpha
    if statistics.empty:
        chapter.note(NO_TESTS)
        return
    with_discovery, families = count_families(statistics, alpha)
    if chapter.study.statistics.correction == "none":
        by_chance = "This study turns the correction off, so its adjusted p is the plain p."
    else:
        by_chance = f"If nothing differed, at most {alpha * families:.2g} would be expected."
    chapter.say(
        f"The table counts {counted(len(statistics), 'test')}. The number of families with a "
        f"discovery is {with_discovery}, out of {families}. {by_chance}"
    )
    chapter.table(
        count_passes(statistics, alpha).rename(index=label_of),
        "discoveries",
        f"How many tests of each measure have p < {alpha:g}: before any correction, after the "
        "adjustment within each family, and study-wide. By chance is what uncorrected tests would "
        "give if nothing differed.",
        sortable=True,
    )


def show_untested(chapter: Chapter) -> None:
    """Say which comparisons could not be made, and why."""
    cohort = chapter.cohort
    skipped = untested(
        cohort.compared, cohort.study, cohort.groups, cohort.conditions, cohort.participants
    )
    if skipped.empty:
        return
    reasons = " and ".join(f"{n:,} ({why})" for why, n in skipped["note"].value_counts().items())
    names = [label_of(name) for name in skipped["measure"].unique()]
    text = (
        f"Comparisons that could not be made, and that count in no family: {reasons}. They concern "
        f"{listed(names, 6)}."
    )
    if cohort.study.responses is not None and len(cohort.conditions) > 1:
        text += " Event-related measures exist only in conditions that have events."
    chapter.say(text)


def show_effects(chapter: Chapter, measure: str | None = None) -> None:
    """Map the effects by region and band, for one measure or else for each of the study's."""
    statistics = chapter.cohort.statistics
    alpha = chapter.study.statistics.alpha
    shown = shown_measures(chapter, measure)
    only_stated = []  # derived features with a discovery, which are too many to draw
    if measure is None:
        found = set(statistics.loc[statistics["p_adjusted"] < alpha, "measure"])
        compared = _compared(chapter)
        drawn = {*shown, *chapter.cohort.measures}
        shown = [name for name in compared if name in drawn]
        only_stated = [name for name in compared if name in found and name not in drawn]
    if not shown:
        chapter.note(
            f"No comparison of {label_of(measure)} could be made." if measure else NO_TESTS
        )
    # One scale for every map, as wide as a typical interval, keeps what chance gives pale.
    widths = statistics["effect_high"] - statistics["effect_low"]
    limit = max(_LEAST_SCALE, float(np.nan_to_num(widths.median())))
    for number, name in enumerate(shown, start=1):
        own = _with_region_names(statistics[statistics["measure"] == name])
        titled = {contrast.title: rows for contrast, rows in by_contrast(own)}
        chapter.cohort_figure(
            effect_maps(titled, alpha, ring="p_study", limit=limit),
            f"effects_{number}",
            f"Standardized differences in {label_of(name)}, on the same scale as every other "
            "measure's. A dot marks a discovery, and a ring a test that holds study-wide. Hatched "
            "cells have no test.",
            alt=f"Maps of the effects on {label_of(name)} by region and band, one for each "
            "contrast.",
            fold=f"The map of {label_of(name)}" if number > _MOST_OPEN else "",
        )
        chapter.findings(name)
    for name in only_stated:
        chapter.findings(name)


def show_subjects(chapter: Chapter, measure: str | None = None) -> None:
    """Draw every subject's value in the clearest cell of up to four measures."""
    cohort = chapter.cohort
    chosen = list(dict.fromkeys([*shown_measures(chapter, measure), *_compared(chapter)]))[:4]
    if not chosen:
        chapter.note("There is no comparison to illustrate.")
        return
    panels, unit = [], "block" if in_blocks(cohort) else "subject"
    cells = []
    for name in chosen:
        test, rows = clearest_cell(cohort, name)
        cells.append(statements.place_name(test))
        details = "; ".join(statements.detail_phrases(test, cohort.study.statistics))
        lines = [statements.place_name(test), test.contrast.title, details]
        title = "\n".join(fill(line, 45) for line in lines)
        label = wording.with_unit(label_of(name), unit_of(name))
        panels.append(Panel(fill(label, 28), rows, title))
    chapter.cohort_figure(
        subject_grid(panels, cohort.groups, cohort.conditions),
        "subjects",
        f"Each {unit}'s value of {joined(map(label_of, chosen))}, in the cell with the "
        f"smallest p: {'; '.join(cells)}. These cells were picked for their result, so they "
        f"overstate the effects.{unadjusted_dots(cohort)}",
        alt=f"Dots for the {unit}s of each group and condition, over boxes of the quartiles.",
    )


def show_omnibus(chapter: Chapter, measure: str | None = None, band: str | None = None) -> None:
    """Show the analysis of variance of one measure in one band, region by region."""
    cohort, shown = chapter.cohort, shown_measures(chapter, measure)
    tests = pd.DataFrame()
    if shown:
        rows = cohort.table[cohort.table["measure"] == shown[0]]
        bands = list(rows["band"].unique())
        band = default_band(bands) if band is None else check_choice("band", str(band), bands)
        tests = omnibus(
            rows[rows["band"] == band],
            cohort.study,
            cohort.groups,
            cohort.conditions,
            cohort.participants,
        )
    if tests.empty:
        chapter.note(
            "There is no analysis of variance. It needs two or more groups or conditions, and in "
            "every group at least two subjects who have every condition."
        )
        return
    if tests["source"].nunique() > 1:
        method = "Mixed ANOVA (Type II sums of squares, equal variances assumed)"
    elif len(cohort.groups) > 1 and cohort.study.covariates:
        method = "Analysis of covariance"
    elif len(cohort.groups) > 1:
        method = "Welch's analysis of variance"
    else:
        method = "Repeated-measures ANOVA"
    caption = f"{method} of {label_of(shown[0])} ({band})"
    if len(cohort.conditions) > 1:
        caption += ", on the subjects who have every condition"
    caption += (
        ". F has the degrees of freedom df, and partial η² is the variance that a source explains, "
        "as a share of that variance plus its error's. Here p is not corrected for the number of "
        "regions."
    )
    if len(cohort.groups) > 1 and cohort.study.covariates:
        caption += (
            " Rows that compare groups are Wald tests with HC3 errors that allow for "
            f"{joined(cohort.study.covariates)}."
        )
    elif len(cohort.groups) > 1:
        caption += " For groups, rank p is the Kruskal–Wallis test."
    if len(cohort.conditions) > 2:
        caption += (
            " For conditions, p has the Greenhouse–Geisser correction, and rank p is Friedman's "
            "test."
        )
    table = omnibus_table(_with_region_names(tests))
    chapter.table(table, "omnibus", caption)


def _with_region_names(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(region=rows["region"].map(wording.region_name))


def _tests(chapter: Chapter) -> pd.DataFrame:
    tests = chapter.cohort.tests
    return tests[~tests["repeat"]]


def _compared(chapter: Chapter) -> list[str]:
    """The measures that the study asks for and that have at least one test."""
    return list(asked_for(chapter.study, chapter.cohort.statistics)["measure"].unique())


def shown_measures(chapter: Chapter, measure: str | None) -> list[str]:
    """The measures to show in detail: the chosen one if it has tests, or else the first three."""
    cohort = chapter.cohort
    if measure is None:
        return _compared(chapter)[:3]
    check_choice("measure", measure, [*cohort.measures, *cohort.table["measure"].unique()])
    return [measure] if measure in set(cohort.statistics["measure"]) else []
