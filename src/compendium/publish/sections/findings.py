"""A study's findings as pictures and tables."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from textwrap import fill

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from compendium import wording
from compendium.cohort.base.labels import counted
from compendium.cohort.comparing.contrasts import CONTRAST_LABELS, rows_of_cell
from compendium.cohort.comparing.findings import Finding, findings_in
from compendium.cohort.comparing.statistics import FEW
from compendium.cohort.quantities import label_of, quantity, unit_of
from compendium.cohort.results import Cohort
from compendium.cohort.settings.study import Study
from compendium.cohort.tabulating.blocks import in_blocks
from compendium.figures.cohort import subjects
from compendium.figures.designs import scatter
from compendium.figures.findings import MOST_LINES, finding_figure
from compendium.figures.head import use_places
from compendium.figures.theme import plain, use_theme
from compendium.figures.trust import alternatives_figure
from compendium.publish import statements
from compendium.publish.chapter import Chapter
from compendium.publish.sections import finding_values
from compendium.publish.sections.event_values import has_baseline

_ROBUST = {
    "yes": "It holds: every alternative keeps its sign and at least half of its size.",
    "no": "It fades: some alternative leaves under half of it, or cannot test it.",
    "reverses": "It reverses: some alternative finds the opposite, so do not claim its direction.",
}
_UNRELIABLE = 0.5
"""Below this ICC, the differences between subjects are mostly noise."""
_MOST_OTHER_SAMPLES = 3
_CAPTION_WIDTH = 135
"""The characters in a line of the text under a figure of :func:`draw_finding`."""


def asked_for(study: Study, tests: pd.DataFrame) -> pd.DataFrame:
    """Leave out the network features, which every study gets, unless this one asks for them."""
    if "graphs" in study.asked_for():
        return tests
    networks = [name for name in tests["measure"].unique() if quantity(name).family == "network"]
    return tests[~tests["measure"].isin(networks)]


def clearest(tests: pd.DataFrame) -> list[Finding]:
    """The clearest region of each measure, band and contrast among some tests.

    Each measure's clearest finding comes before any measure's second, so that the first few differ.
    """
    alike = ["measure", "band", *(name for name in CONTRAST_LABELS if name in tests)]
    best = tests.sort_values("p", kind="stable").drop_duplicates(alike)
    turn = best.groupby("measure").cumcount().to_numpy()
    return findings_in(best.iloc[np.argsort(turn, kind="stable")])


def draw_finding(cohort: Cohort, finding: Finding) -> Figure:
    """Draw a finding as the report does, with its caption and its cautions beneath.

    Parameters
    ----------
    cohort : Cohort
        The study's results.
    finding : Finding
        One of its tests, from ``cohort.finding``.

    Returns
    -------
    matplotlib.figure.Figure
        The effect on the head, each subject's value, and the interval in each region.

    Examples
    --------
    >>> finding = cohort.finding("plv", "alpha", "all", within="rest")  # doctest: +SKIP
    >>> draw_finding(cohort, finding).savefig("plv.pdf", bbox_inches="tight")  # doctest: +SKIP
    """
    with plt.rc_context():
        use_theme()
        use_places(cohort.positions)
        fig, caption = _picture(cohort, finding)
        origin = "The cohort is simulated." if cohort.simulated else ""
        text = " ".join([caption, *_cautions(cohort, finding), origin])
        fig.supxlabel(plain(fill(text, _CAPTION_WIDTH)), x=0, ha="left", size=8)
        fig.set_figheight(fig.get_figheight() + 0.6)
    return fig


def show_finding(chapter: Chapter, finding: Finding, name: str, opening: str = "") -> None:
    """Draw one finding, and state under it its size, its p and what else could explain it."""
    fig, caption = _picture(chapter.cohort, finding)
    alt = f"A head, each subject's value and an interval for {statements.cell_name(finding)}."
    chapter.cohort_figure(fig, name, f"{opening} {caption}".strip(), alt=alt)
    if cautions := _cautions(chapter.cohort, finding):
        chapter.note(" ".join(cautions))
    if finding.robust:
        _show_alternatives(chapter, finding, f"{name}_alternatives")


def _show_alternatives(chapter: Chapter, finding: Finding, name: str) -> None:
    unit = "r" if finding.contrast.variable else "dz" if finding.procedure.paired else "g"
    effects = finding_values.under_alternatives(chapter.cohort, finding)
    chapter.cohort_figure(
        alternatives_figure(effects, f"Standardized effect ({unit})"),
        name,
        f"{wording.capitalized(statements.cell_name(finding))}, {finding.contrast.title}, under "
        f"each alternative, with its {wording.confidence(chapter.study.statistics.alpha)} "
        f"interval. {_ROBUST[finding.robust]}",
        alt="The same effect with its interval, once for each alternative analysis.",
    )


def show_list(
    chapter: Chapter, found: list[Finding], name: str, caption: str, fold: str = ""
) -> None:
    """Tabulate some tests, each with its details."""
    rows = [
        {
            "Measure": statements.quantity_name(each),
            "Comparison": each.contrast.title,
            "Region": wording.with_unit(wording.region_name(each.region), each.rests_on),
        }
        for each in found
    ]
    numbers = statements.in_columns(found, chapter.study.statistics)
    chapter.table(pd.DataFrame(rows).join(numbers), name, caption, fold=fold)


def show_tally(chapter: Chapter, measures: Sequence[str], name: str) -> None:
    """Count each measure's tests and findings, and give its test with the smallest p."""
    settings = chapter.study.statistics
    every = chapter.cohort.statistics
    tests = statements.distinct(every[every["measure"].isin(measures)])
    if tests.empty:
        return
    by_measure = [own for each in measures if len(own := tests[tests["measure"] == each])]
    tops = [clearest(own)[0] for own in by_measure]
    rows = [
        {
            "Measure": label_of(top.measure),
            "Found": f"{(own['p_adjusted'] < settings.alpha).sum()} of {len(own)}",
            "Smallest p in": f"{top.contrast.title}: {statements.place_name(top)}",
        }
        for own, top in zip(by_measure, tops, strict=True)
    ]
    chapter.table(
        pd.DataFrame(rows).join(statements.in_columns(tops, settings)),
        name,
        f"For each measure, how many tests reach {settings.alpha:g} "
        f"{statements.CORRECTIONS[settings.correction]}, and the test with the smallest p. Its "
        f"difference has a {wording.confidence(settings.alpha)} interval, which does not allow "
        "for picking it. All tests are in statistics.csv.",
    )
    found = tests[tests["p_adjusted"] < settings.alpha]
    if found.empty:
        text = f"No test finds a difference. {statements.NOT_SHOWN_ABSENT}"
    else:
        text = f"The tests give {counted(len(found), 'finding')}. "
        text += statements.over_the_study(found, settings.alpha)
        text += statements.caution_sentence(found)
    if in_blocks(chapter.cohort):
        text += f" {statements.ONE_PERSON}"
    chapter.say(text.strip())


def _picture(cohort: Cohort, finding: Finding) -> tuple[Figure, str]:
    """A finding's three panels, and their caption."""
    head, least = finding_values.on_the_head(cohort, finding)
    ringed = cohort.regions[finding.region].channels if finding.region in cohort.regions else ()
    regions = finding_values.in_every_region(cohort, finding)
    intervals = pd.DataFrame(
        [(*each.estimate, each.region == finding.region) for each in regions],
        [wording.region_name(each.region) for each in regions],
        ["value", "low", "high", "own"],
    )
    label = ", ".join(filter(None, (finding.contrast.title, wording.difference_unit(finding.unit))))
    middle = partial(_draw_subjects, cohort, finding)
    places = cohort.places if cohort.study.sources and head.count() else None
    if places is not None and head.index.nlevels == 2:
        head = finding_values.peak(head, finding)
    fig = finding_figure(head, ringed, middle, intervals, label, least, places)
    title = wording.capitalized(statements.cell_name(finding))
    fig.suptitle(plain(title), x=0, ha="left", weight="bold")

    parts = [f"{title}.", _statement(cohort, finding), _elsewhere(cohort, finding)]
    if places is not None:
        parts.append(_in_the_brain(finding_values.peak(head, finding), places))
    elif head.index.nlevels == 2 and head.count() > MOST_LINES:
        parts.append(f"The head shows the {MOST_LINES} pairs that differ most.")
    elif head.empty and ringed:
        parts.append("This quantity has one value for the region, whose electrodes the head shows.")
    return fig, " ".join(filter(None, parts))


def _in_the_brain(peak: pd.Series, places: pd.DataFrame) -> str:
    """Where a finding peaks, and what the glass brain cannot show."""
    ends = places.set_index("name").loc[np.ravel(peak.index[0])].itertuples()
    where = wording.joined(
        f"{end.Index} at ({wording.with_minus(f'{end.x:g}, {end.y:g}, {end.z:g}')})" for end in ends
    )
    if peak.index.nlevels == 1:
        return f"Over the whole brain it peaks in {where}, in MNI mm. {statements.LEAKS}"
    return (
        f"The line is the link of the whole brain that differs most in this direction, between "
        f"{where}, in MNI mm. It was picked for that, and has no test of its own. "
        f"{statements.LEAKS} A change in one source's power alone can move this measure."
    )


def _draw_subjects(cohort: Cohort, finding: Finding, ax: Axes) -> None:
    label = fill(wording.with_unit(label_of(finding.measure), unit_of(finding.measure)), 28)
    if finding.contrast.variable:
        points = finding_values.scores(cohort, finding)
        label = f"Change in {label}" if finding.contrast.condition_a else label
        scatter(ax, points, cohort.groups, finding.contrast.variable, label)
        if points["group"].nunique() > 1:
            ax.legend(handletextpad=0.1)
        return
    rows = finding_values.subject_rows(cohort, finding)
    groups = [name for name in cohort.groups if name in set(rows["group"])]
    conditions = [name for name in cohort.conditions if name in set(rows["condition"])]
    subjects(rows, groups, conditions, label, ax)


def _statement(cohort: Cohort, finding: Finding) -> str:
    settings = cohort.study.statistics
    procedure = finding.procedure
    is_correlation = bool(finding.contrast.variable)

    # The estimate, and whom it rests on.
    title = finding.contrast.title
    what = f"The correlation {title}" if is_correlation else f"The difference, {title},"
    one_sample = procedure.paired or is_correlation
    sizes = f"{finding.n_a}" if one_sample else f"{finding.n_b} against {finding.n_a}"
    units = "blocks of data" if in_blocks(cohort) else "subjects"
    text = f"{what} is {statements.in_numbers(finding, settings)}, in {sizes} {units} "
    text += f"({finding.test})."
    if not is_correlation and not in_blocks(cohort) and pd.notna(finding.effect):
        name = "of the changes (Cohen's dz)" if procedure.paired else "(Hedges' g)"
        text += f" That is {abs(finding.effect):.1f} standard deviations {name}."

    # How to read the picture.
    if procedure.adjusted and is_correlation:
        text += " Both axes are moved to the subjects' mean covariates."
    elif procedure.adjusted:
        text += " The intervals allow for the covariates, and the subjects' dots do not."
    if finding.rests_on:
        text += f" Each value rests on {finding.rests_on}."

    return text


def _elsewhere(cohort: Cohort, finding: Finding) -> str:
    """A finding in one group only is easily taken for a difference between the groups."""
    contrast = finding.contrast
    if contrast.kind != "difference" or finding.verdict or not contrast.within:
        return ""
    others = [
        each
        for each in findings_in(rows_of_cell(cohort.statistics, finding.cell))
        if each.contrast != contrast and replace(each.contrast, within=contrast.within) == contrast
    ]
    others = [each for each in others if each.contrast.within]
    sentences = [
        f"In {each.contrast.within}, the difference is "
        f"{wording.estimate(*each.estimate, each.unit)}."
        for each in others[:_MOST_OTHER_SAMPLES]
    ]
    related = rows_of_cell(cohort.interactions, finding.cell)
    related = related[related["factor"] == "group"]
    levels = related[[f"{contrast.factor}_a", f"{contrast.factor}_b"]]
    interactions = findings_in(related[(levels == [contrast.a, contrast.b]).all(axis=1)])
    if len(others) == len(interactions) == 1:
        settings = cohort.study.statistics
        shown = "shows" if interactions[0].p_adjusted < settings.alpha else "does not show"
        details = "; ".join(statements.detail_phrases(interactions[0], settings))
        sentences.append(f"The interaction test {shown} that the two differ ({details}).")
    return " ".join(sentences)


def _cautions(cohort: Cohort, finding: Finding) -> list[str]:
    alpha = cohort.study.statistics.alpha
    cautions = [finding.caution_text] if finding.caution_text else []
    fewest = finding.n_a if finding.contrast.variable else min(finding.n_a, finding.n_b)
    paired_t = finding.procedure.paired and not finding.procedure.rank
    if fewest < FEW and not in_blocks(cohort):
        cautions.append(f"With only {fewest} subjects, the test is not to be relied on.")
    elif paired_t and finding.p < alpha < 2 / 2**finding.n_a:
        cautions.append(
            f"With {finding.n_a} values, all change in one direction by chance one time in "
            f"{2 ** (finding.n_a - 1)}. The small p and the large effect rest on how alike "
            "these few changes are, so expect less in new data."
        )
    if finding.measure in ("erp_mean", "erp_peak") and not has_baseline(cohort):
        cautions.append(
            "The trials have no baseline, so this amplitude is measured from each trial's own "
            "mean. An opposite difference elsewhere in the trial could therefore produce it."
        )
    if finding.icc < _UNRELIABLE:
        cautions.append(
            "This cell is measured unreliably: in one of its conditions, the odd and the even "
            f"windows agree by an ICC of only {wording.with_minus(f'{finding.icc:.2f}')}."
        )
    if not cohort.design.is_replicated(finding.contrast):
        cautions.append(statements.UNREPLICATED)
    if finding.p_in_groups > alpha > finding.p:
        cautions.append(
            f"Within the groups r is {wording.signed(finding.r_in_groups)} "
            f"({wording.stated_p(finding.p_in_groups)}), so a difference between them could "
            "explain this."
        )
    return cautions
