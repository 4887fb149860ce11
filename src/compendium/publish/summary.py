"""The first page of a study's report: its findings, its people, its data and its methods."""

from collections import Counter
from typing import NamedTuple

import matplotlib.pyplot as plt
import pandas as pd

from compendium import wording
from compendium.cohort.base.files import write_csv, write_file
from compendium.cohort.base.labels import counted, listed
from compendium.cohort.comparing.claims import NOT_TESTABLE
from compendium.cohort.comparing.findings import Finding
from compendium.cohort.quantities import label_of
from compendium.cohort.results import Cohort
from compendium.cohort.tabulating.blocks import ALONE, in_blocks
from compendium.figures.findings import spectra_on_one_axis
from compendium.publish.markdown_page import MarkdownPage
from compendium.publish.markup import directive, escape
from compendium.publish.sections.cohort_overview import census, window_account
from compendium.publish.sections.descriptives import chief_rows, descriptives, means_table, spectra
from compendium.publish.sections.designs import show_people
from compendium.publish.sections.findings import asked_for, clearest, show_finding, show_list
from compendium.publish.sections.methods_text import bibtex, methods_paragraphs
from compendium.publish.statements import CORRECTIONS, claim_in_words, in_numbers
from compendium.wording import joined

SIMULATED = (
    "These data are simulated. Their effects were planted, so finding one checks the pipeline "
    "and is no evidence about any brain, or for any paper."
)
_MOST_CLAIMS, _MOST_FIRM, _MOST_EXPLORED = 10, 4, 2
"""How many findings of each kind get a picture. The tables list the rest."""
_TABLES = ("measures", "statistics", "claims", "interactions", "correlations", "reliability")


class Summary(NamedTuple):
    """The page's MyST source, and the files of the output folder that it shows or links to."""

    text: str
    files: list[str]


def summary_page(cohort: Cohort) -> str:
    """The MyST source of the page. Its figures and tables are written to the output folder."""
    return write_summary(cohort).text


def write_summary(cohort: Cohort) -> Summary:
    """Make the page, and write its figures and tables to the output folder."""
    with plt.rc_context():
        page = MarkdownPage("summary", cohort)
        # The theme copies a title into its sidebar unescaped, so no label may stand in one.
        page.add("# Findings")
        for part in (_opening, _hypotheses, _differences, _designs, _people, _data, _methods):
            part(page)
        return Summary(page.text(), page.files)


def _opening(page: MarkdownPage) -> None:
    cohort = page.cohort
    text = (
        f"The study “{cohort.name}” has {counted(len(cohort.subjects), 'subject')} and "
        f"{counted(len(cohort.channels), 'channel')}."
    )
    for factor, levels in (("groups", cohort.groups), ("conditions", cohort.conditions)):
        if len(levels) > 1:
            text += f" Its {factor} are {joined(levels)}."
    if cohort.study.covariates and len(cohort.groups) > 1:
        text += f" Groups are compared allowing for {joined(cohort.study.covariates)}."
    page.say(
        f"{text} Each picture shows where an effect lies on the head, the values behind it, and "
        f"its {wording.confidence(cohort.study.statistics.alpha)} interval, which the caption "
        "gives in brackets. Intervals are not corrected for the number of tests."
    )
    if cohort.simulated:
        page.add(directive("important", "", SIMULATED))
    if in_blocks(cohort):
        page.note(ALONE)


def _hypotheses(page: MarkdownPage) -> None:
    verdicts = page.cohort.claims
    if verdicts.empty:
        return
    counts = ", ".join(f"{n} {verdict}" for verdict, n in Counter(verdicts["verdict"]).items())
    page.add("## Hypotheses stated in advance")
    page.say(f"A hypothesis is judged by its own two-sided test. Verdicts: {counts}.")
    several = verdicts["p"].count() > 1
    for place, claim in enumerate(verdicts.to_dict("records"), start=1):
        opening = f"{claim['verdict'].capitalize()}: “{claim_in_words(claim)}”."
        if claim["verdict"] == NOT_TESTABLE:
            page.say(f"{opening} The reason: {claim['reason']}.")
            continue
        if several and claim["p"] < page.study.statistics.alpha <= claim["p_holm"]:
            opening += " This does not survive Holm's correction for the number of hypotheses."
        if place <= _MOST_CLAIMS:
            show_finding(page, Finding.of(claim), f"hypothesis_{place}", opening)
        else:
            numbers = in_numbers(Finding.of(claim), page.study.statistics)
            page.say(f"{opening} The estimate is {numbers}. {claim['caution_text']}")


def _differences(page: MarkdownPage) -> None:
    tests, settings = page.cohort.statistics, page.study.statistics
    if tests.empty:
        if page.cohort.correlations.empty:
            page.say(
                "Nothing could be compared. That takes two groups of at least two subjects, or "
                "two conditions."
            )
        return
    every, tests = tests, asked_for(page.study, tests)
    firm = tests["p_study"] < settings.alpha
    page.add("## What holds over the whole study")
    page.say(
        f"Of {counted(len(tests), 'test')}, {firm.sum() or 'none'} "
        f"{'survive' if firm.sum() > 1 else 'survives'} a correction for all of them at once, "
        f"which holds the chance of any false finding to {settings.alpha:g}."
        + ("" if firm.any() else " This does not show that nothing differs.")
    )
    found = clearest(tests[firm])
    _show(page, found, "firm", _MOST_FIRM, "The findings that hold over the whole study.")
    stated = {(each.measure, each.band, each.contrast) for each in found}
    rest = clearest(tests[tests["p_adjusted"] < settings.alpha])
    rest = [each for each in rest if (each.measure, each.band, each.contrast) not in stated]
    if rest:
        page.add("## Exploratory findings")
        page.say(
            f"These reach {settings.alpha:g} {CORRECTIONS[settings.correction]} within one measure "
            "and comparison, and not over the whole study. Some are likely to be chance. Treat "
            "each as a hypothesis for new data."
        )
        _show(page, rest, "exploratory", _MOST_EXPLORED, "The exploratory findings.")
    elif not found:
        _show_nearest(page, "difference", tests)
    if unasked := len(every) - len(tests):
        passed = (every["p_study"] < settings.alpha).sum() - firm.sum()
        page.say(
            f"The correction over the whole study also covers {counted(unasked, 'test')} of "
            f"network features, of which {passed or 'none'} passed it. They are in "
            "statistics.csv, and appear here if the study has a graphs section."
        )


def _designs(page: MarkdownPage) -> None:
    cohort, settings = page.cohort, page.study.statistics
    parts = {
        "interaction": ("Does the change between conditions differ by group?", cohort.interactions),
        "correlation": ("Correlations with scores", cohort.correlations),
    }
    for kind, (title, tests) in parts.items():
        tests = asked_for(page.study, tests)
        if tests.empty:
            continue
        passed = tests["p_adjusted"] < settings.alpha
        page.add(f"## {title}")
        page.say(
            f"This is exploratory. Of {counted(len(tests), 'test')}, {passed.sum() or 'none'} "
            f"reached {settings.alpha:g} {CORRECTIONS[settings.correction]} within one measure. "
            "The correction over the whole study does not cover them."
        )
        if passed.any():
            found = clearest(tests[passed])
            _show(page, found, kind, _MOST_EXPLORED, f"The {kind}s that were found.")
        else:
            _show_nearest(page, kind, tests)


def _show(page: MarkdownPage, found: list[Finding], name: str, most: int, caption: str) -> None:
    if found:
        page.say("A finding is shown in its clearest region, which overstates its size.")
    for place, finding in enumerate(found[:most], start=1):
        show_finding(page, finding, f"{name}_{place}")
    if len(found) > most:
        show_list(page, found, name, caption)


def _show_nearest(page: MarkdownPage, kind: str, tests: pd.DataFrame) -> None:
    nearest = clearest(tests)[0]
    show_finding(page, nearest, f"nearest_{kind}", "No finding: this is only the smallest p.")


def _people(page: MarkdownPage) -> None:
    cohort = page.cohort
    page.add("## The people")
    page.add(escape(page.study.description), escape(page.study.credit))
    if len(cohort.subjects) > 1:
        show_people(page)
    means, bounds = spectra(cohort)
    page.figure(
        spectra_on_one_axis(means, bounds, page.study.unit_for("µV²/Hz")),
        "spectra",
        "The spectrum of the analysed data, averaged over channels"
        + (" and subjects, with its 95% interval." if bounds else "."),
        alt="Power against frequency, one line for each group and condition.",
        data="cohort",
    )
    described = descriptives(cohort)
    write_csv(cohort.out / "tables" / "summary_descriptives.csv", described)
    if len(rows := chief_rows(cohort, described)):
        what = "Mean ± SD over the subjects." if len(cohort.subjects) > 1 else "The values."
        table = means_table(cohort, rows)
        if len(places := table.index.unique("region")) == 1:
            table, what = table.droplevel("region"), f"{what} Region: {places[0]}."
        page.table(table, "means", what)
        link = page.link("tables/summary_descriptives.csv")
        page.add(f"Every measure and region is in {link}.")


def _data(page: MarkdownPage) -> None:
    cohort, quality = page.cohort, page.cohort.quality
    page.add("## The data")
    lost = quality[quality["status"] != "ok"]
    used = quality.loc[quality["status"] == "ok", "file"].nunique()
    page.say(f"{used} of {quality['file'].nunique()} files are used. {window_account(quality)}")
    page.table(census(cohort), "amounts", "The clean data behind each subject's values.")
    if len(lost):
        files = lost.groupby(["status", "reason"], sort=False)["file"].agg(listed).reset_index()
        table = files[["file", "status", "reason"]].rename(columns=str.capitalize)
        page.table(table, "left_out", "What took no part, and why.")
    page.add("\n".join(f"- {escape(note)}" for note in cohort.notes if note != ALONE))
    if len(reliability := cohort.reliability):
        regional = reliability["region"] != "all"
        has_regions = regional.groupby(reliability["measure"]).transform("any")
        reliability = reliability[regional | ~has_regions]
        page.add("### Reliability")
        medians = reliability.groupby(["measure", "band"], sort=False)["icc"].median()
        page.table(
            medians.round(2).unstack(sort=False).rename(index=label_of).rename_axis(columns=None),
            "reliability",
            "Which measures these data can support: the agreement (ICC) between each recording's "
            "odd and even windows, as the median over regions. Below about 0.5, the differences "
            "between subjects are mostly noise.",
        )


def _methods(page: MarkdownPage) -> None:
    folder, paragraphs = page.out / "tables", methods_paragraphs(page.cohort)
    page.add("## Methods", *map(escape, paragraphs))
    references = bibtex(" ".join(paragraphs))
    write_file(folder / "summary_methods.bib", references)
    if references:
        code = directive("code-block", "bibtex", references)
        link = page.link("tables/summary_methods.bib", "Download them")
        page.add(directive("dropdown", "The references, as BibTeX", f"{code}\n\n{link}."))
    names = [f"{name}.csv" for name in (*_TABLES, "quality") if (folder / f"{name}.csv").exists()]
    page.add("## Every number", ", ".join(page.link(f"tables/{name}") for name in names))
