"""A study's findings as pictures and tables: hypotheses, then firm findings, then exploration."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from textwrap import fill
from typing import TYPE_CHECKING, Any

import pandas as pd
from matplotlib.axes import Axes

from compendium.cohort.base.labels import counted, listed
from compendium.cohort.comparing.statistics import FEW
from compendium.cohort.quantities import label_of, unit_of
from compendium.cohort.reporting import findings
from compendium.cohort.reporting.designs import scores
from compendium.cohort.reporting.event_summary import has_baseline
from compendium.cohort.reporting.findings import Finding
from compendium.cohort.tabulating.blocks import in_blocks
from compendium.figures.cohort import subjects
from compendium.figures.designs import scatter
from compendium.figures.findings import MOST_LINES, finding_figure
from compendium.figures.theme import plain
from compendium.publish.markup import number

if TYPE_CHECKING:
    from compendium.publish.chapter import Chapter

_MOST_ROWS = 10


def show_finding(chapter: Chapter, finding: Finding, name: str, opening: str = "") -> None:
    """Draw one finding, and state under it its size, its p and what else could explain it."""
    cohort, row = chapter.cohort, finding.row
    head, smooth = findings.on_the_head(cohort, finding)
    region = cohort.regions[row["region"]].channels if row["region"] in cohort.regions else ()
    middle = partial(_draw_subjects, chapter, finding)
    intervals = finding.intervals().rename(index=_place)
    fig = finding_figure(head, region, middle, intervals, finding.effect_label, smooth=smooth)
    parts = [opening, _statement(chapter, finding), _elsewhere(chapter, finding)]
    if head.index.nlevels == 2 and head.count() > MOST_LINES:
        parts.append(f"The head shows the {MOST_LINES} pairs that differ most.")
    elif head.index.nlevels == 1 and len(head) and not smooth:
        parts.append("On the head, each channel has its region's value.")
    if "ANCOVA" in row["test"] and (smooth or head.index.nlevels == 2):
        parts.append("The head does not allow for the covariates.")
    title = f"{finding.quantity}, {_place(row['region'])}"
    fig.suptitle(plain(title[0].upper() + title[1:]), x=0, ha="left", weight="bold")
    chapter.figure(
        fig,
        name,
        " ".join(filter(None, parts)),
        alt=f"A head, each subject's value and an interval for {title}.",
        data="cohort",
    )
    if cautions := _cautions(chapter, finding):
        chapter.note(" ".join(cautions))


def show_list(chapter: Chapter, found: list[Finding], name: str, caption: str) -> None:
    """List findings, each by its clearest region."""
    rows = []
    for finding in found[:_MOST_ROWS]:
        row = finding.row
        estimate = "r" if finding.kind == "correlation" else "difference"
        rows.append(
            {
                "Measure": finding.quantity,
                "Comparison": finding.comparison,
                "Clearest in": f"{_place(row['region'])} ({row['rests_on']})".removesuffix(" ()"),
                "Estimate (interval)": _estimate(row, estimate),
                "Adjusted p": row["p_adjusted"],
                **({"Study-wide p": row["p_study"]} if "p_study" in row else {}),
                "Cautions": _short_cautions(row),
            }
        )
    if len(found) > _MOST_ROWS:
        caption += f" These are the first {_MOST_ROWS} of {len(found)}."
    chapter.table(pd.DataFrame(rows), name, caption)


def _draw_subjects(chapter: Chapter, finding: Finding, ax: Axes) -> None:
    cohort, row = chapter.cohort, finding.row
    unit = unit_of(row["measure"])
    label = fill(label_of(row["measure"]) + (f" ({unit})" if unit else ""), 28)
    if finding.kind == "correlation":
        points = scores(cohort, {"condition_a": "", **row})
        label = f"Change in {label}" if row.get("condition_a") else label
        scatter(ax, points, cohort.groups, row["variable"], label)
        if points["group"].nunique() > 1:
            ax.legend(handletextpad=0.1)
        return
    rows = findings.subject_rows(cohort, finding)
    groups = [name for name in cohort.groups if name in set(rows["group"])]
    conditions = [name for name in cohort.conditions if name in set(rows["condition"])]
    subjects(rows, groups, conditions, label, ax)


def _place(region: str) -> str:
    return "whole head" if region == "all" else region


def _estimate(row: Mapping[str, Any], name: str) -> str:
    value, low, high = (number(float(f"{row[name + end]:.2g}")) for end in ("", "_low", "_high"))
    unit = unit_of(row["measure"]) if name == "difference" else ""
    return f"{value} {unit}".strip() + f" ({low} to {high})"


def _p(name: str, value: float) -> str:
    return f"{name} < 0.001" if value < 0.001 else f"{name} = {value:.2g}"


def _statement(chapter: Chapter, finding: Finding) -> str:
    row, alpha = finding.row, chapter.study.statistics.alpha
    if finding.kind == "correlation":
        text = f"The correlation {finding.comparison} is {_estimate(row, 'r')}, in "
        text += f"{int(row['n'])} subjects"
    else:
        units = "blocks of data" if in_blocks(chapter.cohort) else "subjects"
        paired = row["test"] in ("paired t", "Wilcoxon")
        sizes = f"{int(row['n_a'])}" if paired else f"{int(row['n_b'])} against {int(row['n_a'])}"
        text = f"The difference, {finding.comparison}, is {_estimate(row, 'difference')}, in "
        text += f"{sizes} {units}"
    names = {"p_adjusted": "adjusted p", "p_study": "study-wide p"}
    ps = [_p(words, row[key]) for key, words in names.items() if key in row] or [_p("p", row["p"])]
    text += f" ({row['test']}: {'; '.join(ps)})."
    if finding.kind != "correlation" and not in_blocks(chapter.cohort) and pd.notna(row["effect"]):
        name = "of the changes (Cohen's dz)" if paired else "(Hedges' g)"
        text += f" That is {abs(row['effect']):.1f} standard deviations {name}."
    if finding.kind != "correlation" and "ANCOVA" in row["test"]:
        text += " The intervals allow for the covariates, and the subjects' dots do not."
    elif row["test"].startswith("partial"):
        text += " Both axes are moved to the subjects' mean covariates."
    if row["rests_on"]:
        text += f" Each value rests on {row['rests_on']}."
    if "p_adjusted" in row:
        alike = finding.family.loc[finding.family["p_adjusted"] < alpha, "region"]
        if others := [name for name in alike if name not in (row["region"], "all")]:
            text += f" The adjusted p is below {alpha:g} in {counted(len(others), 'other region')}"
            text += f" too: {listed(others, 6)}."
    return text


def _elsewhere(chapter: Chapter, finding: Finding) -> str:
    """A finding in one group only is easily taken for a difference between the groups."""
    if finding.kind != "difference" or "p_adjusted" not in finding.row or not finding.row["within"]:
        return ""
    others, interactions = findings.in_other_samples(chapter.cohort, finding)
    sentences = [
        f"In {row['within']}, the difference is {_estimate(row, 'difference')}."
        for row in others[:3].to_dict("records")
    ]
    if len(others) == len(interactions) == 1:
        p = interactions["p_adjusted"].item()
        shown = "shows" if p < chapter.study.statistics.alpha else "does not show"
        sentences.append(
            f"The interaction test {shown} that the two differ ({_p('adjusted p', p)})."
        )
    return " ".join(sentences)


def _cautions(chapter: Chapter, finding: Finding) -> list[str]:
    row, alpha = finding.row, chapter.study.statistics.alpha
    cautions = [row["caution_text"]] if row["caution_text"] else []
    sizes = [row["n"]] if finding.kind == "correlation" else [row["n_a"], row["n_b"]]
    if min(sizes) < FEW and not in_blocks(chapter.cohort):
        cautions.append(f"With only {int(min(sizes))} subjects, the test is not to be relied on.")
    elif row["test"] == "paired t" and row["p"] < alpha < 2 / 2 ** row["n_a"]:
        cautions.append(
            f"With {int(row['n_a'])} values, all change in one direction by chance one time in "
            f"{2 ** (int(row['n_a']) - 1)}. The small p and the large effect rest on how alike "
            "these few changes are, so expect less in new data."
        )
    if row["measure"] in ("erp_mean", "erp_peak") and not has_baseline(chapter.cohort):
        cautions.append(
            "The trials have no baseline, so this amplitude is measured from each trial's own "
            "mean. An opposite difference elsewhere in the trial could therefore produce it."
        )
    if row.get("p_in_groups", 0) > alpha > row["p"]:
        cautions.append(
            f"Within the groups r is {number(round(row['r_in_groups'], 2))} "
            f"({_p('p', row['p_in_groups'])}), so a difference between them could explain this."
        )
    return cautions


def _short_cautions(row: Mapping[str, Any]) -> str:
    outcome = {"yes": "survives", "no": "does not survive", "untested": "cannot be told apart"}
    if not row["cautions"]:
        return ""
    return f"{row['cautions'].replace(';', ', ')} ({outcome[row['survives']]})"
