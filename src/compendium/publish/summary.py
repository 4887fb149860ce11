"""The first page of a study's report: its findings, its people, its data and its methods."""

import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import pandas as pd

from compendium import wording
from compendium.cohort.base.files import write_csv, write_file
from compendium.cohort.base.labels import counted, listed
from compendium.cohort.comparing.claims import NOT_TESTABLE
from compendium.cohort.comparing.findings import Finding, findings_in
from compendium.cohort.quantities import label_of
from compendium.cohort.results import Cohort
from compendium.cohort.tabulating.blocks import ALONE, in_blocks
from compendium.figures.findings import spectra_on_one_axis
from compendium.publish import statements
from compendium.publish.citations import bibtex, cited_in, reference
from compendium.publish.markdown_page import MarkdownPage
from compendium.publish.markup import directive, escape
from compendium.publish.sections.classification import classification_sentences, show_classification
from compendium.publish.sections.cohort_overview import census, window_account
from compendium.publish.sections.descriptives import chief_rows, descriptives, means_table, spectra
from compendium.publish.sections.designs import show_people
from compendium.publish.sections.findings import asked_for, clearest, show_finding, show_list
from compendium.publish.sections.methods_text import methods_paragraphs
from compendium.publish.sections.quality import differing, show_comparability, show_each_recording
from compendium.publish.statements import CORRECTIONS, claim_in_words, in_numbers, verdict_counts
from compendium.publish.story import Phenomenon, Story

SIMULATED = (
    "These data are simulated. Their effects were planted, so finding one checks the pipeline "
    "and is no evidence about any brain, or for any paper."
)
_MOST_PICTURES = {"hypothesis": 10, "firm": 8, "described": 4, "exploratory": 4}
"""How many findings of each kind get a picture. The tables list the rest."""
_KINDS = {"firm": "Finding", "described": "Difference", "exploratory": "Exploratory finding"}
_MOST_IN_SHORT = 6
_ONLY_THE_AUTHOR = (
    "how the participants were recruited and chosen, their ages, sex and health, and the ethical "
    "approval;",
    "how their number was decided, and which hypotheses were registered before the analysis;",
    "the setting, the instructions, and any stimuli with their timing;",
    "the amplifier, the electrodes and their impedances, the ground, the recording reference, and "
    "the filters of the hardware;",
    "anything that was done to the files before this analysis, and where they can be had.",
)
_TABLES = {
    "measures": "table",
    **{name: name for name in ("statistics", "interactions", "correlations", "claims")},
    **{name: name for name in ("comparability", "robustness", "reliability", "retest", "quality")},
    **{name: name for name in ("classification", "places")},
}
"""Each file of results, and the attribute of a cohort that holds its rows."""


class Summary(NamedTuple):
    """The page's MyST source, and the files of the output folder that it shows or links to."""

    text: str
    files: list[str]


def summary_page(cohort: Cohort) -> str:
    """The MyST source of the page. Its figures and tables are written to the output folder."""
    return write_summary(cohort).text


def write_summary(cohort: Cohort) -> Summary:
    """Make the page, and write its figures and tables to the output folder."""
    with plt.rc_context(), warnings.catch_warnings():
        page = MarkdownPage("summary", cohort)
        story = Story(cohort)
        # The theme copies a title into its sidebar unescaped, so no label may stand in one.
        page.add("# Findings")
        _in_short(page, story)
        page.add("## Are the recordings comparable?")
        show_comparability(page)
        _hypotheses(page)
        _findings(page, story)
        page.add("## Could it tell one person's group?")
        show_classification(page)
        for part in (_people, _data, _reliability, _methods, _files):
            part(page)
        return Summary(page.text(), page.files)


def _in_short(page: MarkdownPage, story: Story) -> None:
    cohort = page.cohort
    if cohort.simulated:
        page.add(directive("important", "", SIMULATED))
    page.say(story.asked())
    if story.tests.empty:
        page.say(
            "Nothing could be compared. That takes two groups of at least two subjects, two "
            "conditions, or a score."
        )
    if len(cohort.claims):
        page.add(f"**Hypotheses stated in advance:** {escape(verdict_counts(cohort.claims))}.")
        for claim in cohort.claims.query("verdict in ['supported', 'opposite']").to_dict("records"):
            page.add(f"- {claim['verdict'].capitalize()}: “{escape(claim_in_words(claim))}”.")
    if cohort.claims["p"].count():
        page.say("Each had its own test. The search of all cells, which follows, is stricter.")
    if story.firm:
        page.add("**Found**, after a correction for every test of the study:")
        page.add(_headlines(story.firm, "firm"))
    elif story.tests["p_study"].notna().any():
        page.add("**Found:** nothing to claim after a correction for every test of the study.")
    if story.described:
        page.add(f"**Described, and not tested.** {statements.UNREPLICATED}")
        page.add(_headlines(story.described, "described"))
    if cohort.study.sources and (story.firm or story.described):
        page.add(f"**Where.** {statements.LEAKS} See each finding's peak on the glass brain.")
    if missing := list(story.not_found()):
        page.add(f"**Not found.** {escape(' '.join(missing))}")
    if told := " ".join(classification_sentences(cohort)):
        page.add(f"**One person at a time.** {escape(told)}")
    if len(story.tests):
        page.add(f"**How far to trust it.** {escape(' '.join(_trust(story)))}")
    if in_blocks(cohort):
        page.note(ALONE)
    if page.undrawn:
        page.note(
            f"No installed font has the characters {page.undrawn[:10]}, so the figures show boxes "
            "in their place. Install the Noto font for that script (Noto Sans CJK for Chinese, "
            "Japanese and Korean), empty Matplotlib's cache of fonts, and build into a new folder."
        )


def _headlines(found: list[Phenomenon], name: str) -> str:
    lines = [
        f"{place}. {escape(f'{each.headline} {each.trust}')} [Details](#summary-{name}-{place})"
        for place, each in enumerate(found[:_MOST_IN_SHORT], start=1)
    ]
    more = f"\n\nAll {len(found)} follow below." if len(found) > _MOST_IN_SHORT else ""
    return "\n".join(lines) + more


def _trust(story: Story) -> Iterator[str]:
    cohort = story.cohort
    yield f"The study made {counted(len(story.tests), 'test')}."
    if names := dict.fromkeys(name for own in differing(cohort).values() for name in own):
        yield (
            f"The recordings that are compared also differ in some indicators of quality "
            f"({', '.join(names)}), and a finding within their reach has a caution."
        )
    else:
        yield "No single indicator of quality was shown to differ, which does not rule out a fault."
    if tried := cohort.robustness["alternative"].unique().tolist():
        of_reference = cohort.study.robustness == "auto" and not cohort.study.sources
        kind = "references" if of_reference else "settings"
        yield f"The same tests were run under alternative {kind} ({', '.join(tried)})."
    else:
        choice = "inverse" if cohort.study.sources else "reference"
        yield f"No other {choice} was tried, and a finding can reverse with the {choice}."
        if not cohort.study.robustness:
            yield "The setting robustness: auto would check."
    if story.reversing:
        yield f"{counted(len(story.reversing), 'passing test')} reversed, and none is claimed."
    if story.exploratory:
        yield f"Further down, {counted(len(story.exploratory), 'weaker finding')} may be chance."
    if firm := int((story.unasked["p_study"] < story.alpha).sum()):
        yield f"Of the network features, which are tabulated below, {firm} also passed."


def _hypotheses(page: MarkdownPage) -> None:
    verdicts = page.cohort.claims
    settings = page.study.statistics
    if verdicts.empty:
        return
    page.add("## Hypotheses stated in advance")
    page.say("A hypothesis is judged by its own two-sided test.")
    several = verdicts["p"].count() > 1
    for place, claim in enumerate(verdicts.to_dict("records"), start=1):
        opening = f"{claim['verdict'].capitalize()}: “{claim_in_words(claim)}”."
        if claim["verdict"] == NOT_TESTABLE:
            page.say(f"{opening} The reason: {claim['reason']}.".replace("?.", "?"))
            continue
        if claim["reason"]:
            opening += f" Take care: {claim['reason']}."
        if several and claim["p"] < settings.alpha <= claim["p_holm"]:
            opening += " This does not survive Holm's correction for the number of hypotheses."
        if claim["verdict"] == "absent":
            opening += f" Two one-sided tests put its effect size within ±{claim['smallest']:g}."
        if pd.notna(claim["n_needed"]):
            opening += f" {_needed(claim)}"
        page.say(opening)
        if place <= _MOST_PICTURES["hypothesis"]:
            show_finding(page, Finding.of(claim), f"hypothesis_{place}")
        else:
            numbers = in_numbers(Finding.of(claim), settings)
            page.say(f"The estimate is {numbers}. {claim['caution_text']}")


def _needed(claim: dict[Any, Any]) -> str:
    finding = Finding.of(claim)
    one_sample = finding.procedure.paired or finding.contrast.variable
    return (
        f"To find an effect of {claim['smallest']:g} four times in five, a new study needs "
        f"{claim['n_needed']} subjects{'' if one_sample else ' in each group'}."
    )


def _findings(page: MarkdownPage, story: Story) -> None:
    settings = page.study.statistics
    if story.tests["p_study"].notna().any():
        page.add("## What holds over the whole study")
        page.say(
            f"In all, {statements.passes(story.tests, settings)} That last correction holds the "
            f"chance of any false finding to {settings.alpha:g}."
        )
    _show(page, story.firm, "firm")
    page.add("## What differs between the recordings")
    _show(page, story.described, "described")

    if story.reversing:
        page.add("## What reverses")
        page.say(
            "These tests pass, but an alternative analysis finds the opposite. Their direction "
            "depends on a choice of method, so none is claimed."
        )
        show_finding(page, story.reversing[0], "reversing_1")
        fold = f"The {counted(len(story.reversing), 'test')}"
        show_list(page, story.reversing, "reversing", "The tests that reverse.", fold)

    if story.exploratory:
        page.add("## Exploratory findings")
        page.say(
            f"These reach {settings.alpha:g} {CORRECTIONS[settings.correction]} within one measure "
            "and comparison, and not over the whole study. Some are likely to be chance. Treat "
            "each as a hypothesis for new data."
        )
        _show(page, story.exploratory, "exploratory")

    titles = {"interaction": "Interactions", "correlation": "Correlations with scores"}
    for kind, title in titles.items():
        if len(tests := story.tests[story.tests["kind"] == kind]):
            page.add(f"## {title}")
            page.say(wording.capitalized(statements.passes(tests, settings)))
            top = clearest(tests)[0]
            page.say(
                f"The smallest p is that of {statements.cell_name(top)}, {top.contrast.title}: "
                f"{in_numbers(top, settings)}. It was picked for that, which overstates it."
            )
    if len(story.unasked):
        page.add("## Network features")
        show_list(
            page,
            findings_in(story.unasked.sort_values("p")),
            "networks",
            "A study gets these tests unless it writes graphs: {measures: []}, and they count in "
            "its correction. With graphs: {}, they get a page of their own.",
            f"The {counted(len(story.unasked), 'test')}, the smallest p first",
        )


def _show(page: MarkdownPage, found: list[Phenomenon], name: str) -> None:
    """Tell each phenomenon once: its sentence, its best picture, and its rows folded beneath."""
    if found:
        page.say(
            "Each is drawn by its clearest test, which overstates its size. Intervals are not "
            "corrected for the number of tests, and reliability is the ICC of odd and even windows."
        )
    for place, each in enumerate(found, start=1):
        page.add(f"(summary-{name}-{place})=\n### {_KINDS[name]} {place}")
        page.add(f"**{escape(each.headline)}** {escape(each.trust)}")
        is_drawn = place <= _MOST_PICTURES[name]
        if is_drawn:
            show_finding(page, each.lead, f"{name}_{place}")
        tests = [*each.tests, *each.weaker]
        if len(tests) > 1 or not is_drawn:
            fold = f"The {counted(len(tests), 'test')} behind it"
            if each.weaker:
                fold += f", of which {len(each.weaker)} passed only within one measure"
            caption = "The tests with this question, band and sign."
            show_list(page, tests, f"{name}_{place}_tests", caption, fold)


def _people(page: MarkdownPage) -> None:
    cohort = page.cohort
    page.add("## The people")
    page.add(escape(page.study.description), escape(page.study.credit))
    if len(cohort.subjects) > 1:
        show_people(page)
    means, bounds = spectra(cohort)
    page.cohort_figure(
        spectra_on_one_axis(means, bounds, cohort.electrodes.study.unit_for("µV²/Hz")),
        "spectra",
        "The spectrum of the analysed data, averaged over channels"
        + (" and subjects, with its 95% interval." if bounds else "."),
        alt="Power against frequency, one line for each group and condition.",
    )
    described = descriptives(cohort)
    write_csv(page.path("tables/summary_descriptives.csv"), described)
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
    page.say(f"{used} of {quality['file'].nunique()} files are used.")
    page.say(window_account(quality[quality["status"] == "ok"]))
    page.table(census(cohort), "amounts", "The clean data behind each subject's values.")
    if len(lost):
        files = lost.groupby(["status", "reason"], sort=False)["file"].agg(listed).reset_index()
        table = files[["file", "status", "reason"]].rename(columns=str.capitalize)
        page.table(table, "left_out", "What took no part, and why.")
    page.add("\n".join(f"- {escape(note)}" for note in cohort.notes if note != ALONE))
    show_each_recording(page)


def _reliability(page: MarkdownPage) -> None:
    cohort = page.cohort
    page.add("### Reliability")
    first, second = cohort.study.retest or ("", "")
    tables = {
        "reliability": (cohort.reliability, "each recording's odd and even windows"),
        "retest": (cohort.retest, f"{first} and {second}"),
    }
    for name, (rows, between) in tables.items():
        if rows.empty:
            continue
        # The whole head is steadier than any region, and would flatter them.
        regional = rows["region"] != "all"
        rows = rows[regional | ~regional.groupby(rows["measure"]).transform("any")]
        rows = asked_for(cohort.study, rows)
        medians = rows.groupby(["measure", "within", "band"], sort=False)["icc"].median().round(2)
        table = medians.unstack(sort=False).rename(index=label_of, level="measure")
        table = table if rows["within"].any() else table.droplevel("within")
        page.table(
            table.rename_axis(columns=None),
            name,
            f"The agreement (ICC) between {between}, as the median over regions. Below about 0.5, "
            "the differences between subjects are mostly noise.",
        )


def _methods(page: MarkdownPage) -> None:
    paragraphs = methods_paragraphs(page.cohort)
    page.add("## Methods", *map(escape, paragraphs))
    keys = cited_in(" ".join(paragraphs))
    write_file(page.path("tables/summary_methods.bib"), bibtex(keys))
    if keys:
        page.add("### References", *sorted(escape(reference(key)) for key in keys))
        page.add(f"These are also {page.link('tables/summary_methods.bib', 'in BibTeX')}.")
    page.add("### What only you can add")
    page.say("The COBIDAS MEEG guidelines (Pernet et al. 2020) also ask a paper to state:")
    page.add("\n".join(f"- {item}" for item in _ONLY_THE_AUTHOR))


def _files(page: MarkdownPage) -> None:
    held = [name for name, attribute in _TABLES.items() if len(getattr(page.cohort, attribute))]
    files = [f"tables/{name}.csv" for name in held]
    links = [page.link(file) for file in files if (page.out / file).exists()]
    page.add("## Every number", ", ".join(links))
