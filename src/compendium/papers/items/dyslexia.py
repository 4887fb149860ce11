"""Iordanidou (2012), chapter 4 and the appendix: the two groups of children."""

from typing import Any

import numpy as np
import pandas as pd

import compendium
from compendium.cohort.tabulating.event_rows import FEATURES, main_regions
from compendium.figures.erp_waves import gallery
from compendium.methods.inference.two_sample import adjust
from compendium.papers.paper import Paper
from compendium.papers.procedures import ALPHA, pooled_kruskal
from compendium.papers.verdicts import Check, Verdict, of_findings, tally
from compendium.publish.sections import event_components, event_values
from compendium.published import published_table

_NAMES = event_components.PRINTED_NAMES
_BANDS = {"delta": "D", "theta": "T", "low alpha": "A1", "high alpha": "A2", "alpha": "A"}
_LETTERS = {"time": "t", "freq": "f", "frequency": "f", "value": "a"}
_ALIKE = 20  # percentage points, which is what the thesis marks as a difference
_SHOWN = 19


def averages(paper: Paper, group: str, grand: bool) -> Verdict:
    """Figs. 0.1 and 0.3, or with ``grand`` Figs. 0.2 and 0.4."""
    erps = event_values.averages(paper.variant(groups={group: group}))
    if grand:
        panels = {each["channel"].item(): {group: each} for each in erps.mean("recording")}
        caption = f"The grand average of the {len(erps)} subjects at each channel."
    else:
        panels = {each["subject"].item(): {group: each} for each in erps[:_SHOWN]}
        caption = f"The averages of {len(panels)} of the {len(erps)} subjects, a line a channel."
    paper.draw(gallery(panels, [group]), f"{caption} The upright line is the tone.")
    return Verdict()


def appearance(paper: Paper) -> Verdict:
    """Table 4.1."""
    cohort = paper.variant()
    shares = event_components.appearance(cohort)
    printed = published_table("iordanidou2012_table_4_1").replace(_NAMES)
    ours = shares.rename(index=_NAMES, level="measure")
    printed["ours"] = [
        ours.loc[(x.band, x.measure), (x.group, x.window)] for x in printed.itertuples()
    ]
    tests = _tests(main_regions(cohort).replace({"measure": _NAMES}))
    significant = {"ours": set(tests.loc[tests["pooled p"] < ALPHA, "pooled"])}
    significant["percent"] = _published_findings()
    marked = {name: _marked(printed, name, found) for name, found in significant.items()}
    texts = printed.assign(text=marked["ours"] + "\N{NO-BREAK SPACE}(" + marked["percent"] + ")")
    table = ours.round().astype(int).astype(str)
    for x in texts.itertuples():
        table.loc[(x.band, x.measure), (x.group, x.window)] = x.text
    table.columns = [" ".join(column) for column in table.columns]
    paper.tabulate(
        table,
        "The percentage of each group with main activity on any component, and in brackets the "
        "thesis's. A star stands for its red type: a feature differs there in Table 4.2. A dagger "
        f"stands for its purple: the groups are more than {_ALIKE} points apart. Noise has main "
        "activity too, since every map has a maximum. The thesis leaves out PsIC and ERS in delta, "
        "where edge effects put the maximum in the middle of the trial.",
    )
    hits = int((abs(printed["ours"] - printed["percent"]) <= _ALIKE).sum())
    locked = printed["measure"].isin(["SE", "PIC"])
    compared = printed[printed["band"] != "delta"].groupby(locked)[["ours", "percent"]].mean()
    check = Check(
        "Phase-locked activity is commoner than induced activity",
        "the mean percentage of SE and PIC exceeds that of PsIC and ERS, above delta",
        "{:.0f}% against {:.0f}% (thesis: {:.0f}% against {:.0f}%)".format(
            *compared["ours"][::-1], *compared["percent"][::-1]
        ),
        compared["ours"].idxmax(),
    )
    counted = f"cells within {_ALIKE} points of the thesis's"
    return Verdict("unplanted", hits, len(printed) - hits, None, counted, [check])


def _marked(cells: pd.DataFrame, column: str, findings: set[Any]) -> pd.Series:
    """A column of percentages, with the two markings of the caption of Table 4.1."""
    # A finding's code ends in the feature's letter and an arrow.
    differing = {(measure, window, code[:-2]) for measure, window, code in findings}
    red = [(x.measure, x.window, _BANDS[x.band]) in differing for x in cells.itertuples()]
    purple = cells.groupby(["band", "measure", "window"])[column].transform(np.ptp) > _ALIKE
    marks = np.char.add(np.where(red, "*", ""), np.where(purple, "†", ""))
    return cells[column].round().astype(int).astype(str) + marks


def _published_findings() -> set[Any]:
    return {
        _finding((x.measure, x.band, x.window), x.feature, x.direction == "higher")
        for x in published_table("iordanidou2012_table_4_2").replace(_NAMES).itertuples()
    }


def features(paper: Paper) -> Verdict:
    """Table 4.2."""
    tests = _tests(main_regions(paper.variant()).replace({"measure": _NAMES}))
    published = _published_findings()
    found = set(tests.loc[tests["pooled p"] < ALPHA, "pooled"])
    recommended = set(tests.loc[tests["adjusted p"] < ALPHA, "by subject"])
    sources = {"thesis": published, "ours, as published": found, "as recommended": recommended}
    lines = {
        (measure, name): {
            window: ", ".join(sorted(x[2] for x in each if x[:2] == (measure, window))) or "–"
            for window in ("P50", "N100", "P300", "P600")
        }
        for measure in ("SE", "PIC", "PsIC", "ERS")
        for name, each in sources.items()
    }
    paper.tabulate(
        pd.DataFrame(lines).T.rename_axis(["Measure", "Source"]),
        "The features that differ, in the thesis's code: the band (D delta, T theta, A1 and A2 low "
        "and high alpha, A alpha), the feature (t time, f frequency, a value), and an arrow for "
        "the controls against the others. As published, all areas of activity are pooled. As "
        "recommended, a subject gives one value, and each measure's tests are corrected.",
    )
    counts = pd.DataFrame({name: tally(published, sources[name]) for name in list(sources)[1:]}).T
    caption = (
        f"The two procedures on {len(tests)} tests, of which chance would pass 5% uncorrected."
    )
    paper.table(counts.rename_axis("Procedure"), "procedures", caption)
    claims = {
        "Theta comes later at N100 in dyslexia": "Tt",
        "Low alpha locks less at N100 in dyslexia": "A1a",
        "Late delta is faster in dyslexia": "Df",
    }
    checks = []
    for claim, code in claims.items():
        own = {finding for finding in published if finding[2].startswith(code)}
        hits, cases = len(own & found), len(own)
        checks.append(Check(claim, "its entries are found", f"{hits} of {cases}", hits, cases))
    return of_findings("planted", published, found, "entries", checks, 2 * len(tests))


def _finding(cell: Any, feature: Any, dyslexic_higher: bool) -> Any:
    measure, band, window = cell
    return measure, window, f"{_BANDS[band]}{_LETTERS[feature]}{'↓' if dyslexic_higher else '↑'}"


def _tests(areas: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for cell, part in areas.groupby(["measure", "band", "window"]):
        groups = [part[part["group"] == name] for name in ("control", "dyslexic")]
        for feature in FEATURES:
            higher, p = pooled_kruskal(*(group[feature] for group in groups))
            if pd.notna(p):
                means = [group.groupby("subject")[feature].mean().to_numpy() for group in groups]
                test = compendium.difference_test(*means, rank=True).iloc[0]
                row = {"measure": cell[0], "pooled": _finding(cell, feature, higher)}
                row["by subject"] = _finding(cell, feature, test.statistic > 0)
                rows.append(row | {"pooled p": p, "p": test.p})
    table = pd.DataFrame(rows)
    return table.assign(**{"adjusted p": table.groupby("measure")["p"].transform(adjust)})
