"""Iordanidou (2012), chapter 3: power and coherence during arithmetic."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import xarray as xr
from scipy import stats

import compendium
from compendium.cohort.results import Cohort
from compendium.cohort.settings.cleaning import Clean
from compendium.figures.head import topography
from compendium.figures.theme import DIVERGING
from compendium.methods.inference.two_sample import adjust
from compendium.papers.paper import Paper
from compendium.papers.procedures import ALPHA, pooled_kruskal
from compendium.papers.verdicts import Check, Verdict, of_checks, of_findings, tally
from compendium.published import published_table

_REGIONS = ("FL", "FR", "TL", "TR", "CL", "CR", "PL", "PR", "OL", "OR")
_TABLES = {"power": "iordanidou2012_table_3_2", "msc": "iordanidou2012_table_3_3"}
_PUBLIC_CONTRAST = ("rest", "arithmetic")
_SHUFFLES = 10
Arrow = tuple[str, ...]
"""Task a, task b, band, region, and ↑ or ↓ for b against a."""


def _as_published(paper: Paper) -> Cohort:
    """Real recordings lose their artefact components. The simulated ones have no artefacts."""
    removal = Clean(mains="off", drift="off", channels="off", components="whole")
    cohort = paper.variant(clean=removal) if paper.public else paper.variant()
    cohort.compute(list(_TABLES))
    return cohort


def _by_task(cohort: Cohort, measure: str) -> xr.DataArray:
    """A measure as ``condition, subject, ...``, with power in decibels."""
    values = cohort.measure(measure).reset_coords(["group", "n_windows"], drop=True)
    values = values.set_index(recording=["condition", "subject"]).unstack("recording")
    values = values.transpose("condition", "subject", ...)
    return xr.DataArray(10 * np.log10(values)) if measure == "power" else values


def power_maps(paper: Paper) -> Verdict:
    """Fig. 3.1, and the findings of section 3.4."""
    cohort = _as_published(paper)
    power, tasks = _by_task(cohort, "power"), cohort.conditions
    first, last = (tasks[0], tasks[1]), (tasks[0], tasks[-1])
    panels = [("alpha", pair) for pair in combinations(tasks, 2)] + [("delta", last)]
    panels += [("beta", pair) for pair in dict.fromkeys([first, last])]
    changes = [(power.loc[b] - power.loc[a]).sel(band=band) for band, (a, b) in panels]
    means = [change.mean("subject") for change in changes]
    limit, rows = max(float(abs(mean).max()) for mean in means), len(panels) // 3
    fig, axes = plt.subplots(rows, 3, figsize=(8.5, 2.7 * rows))
    for ax, (band, (a, b)), mean in zip(axes.flat, panels, means, strict=True):
        image = topography(ax, mean, cohort.channels, (-limit, limit), DIVERGING)
        ax.set_title(f"{band.capitalize()}: {b} − {a}")
    if image:
        fig.colorbar(image, ax=axes, label="Change in power (dB)", shrink=0.8)
    paper.draw(fig, f"Mean changes in wavelet power among {len(cohort.subjects)} subjects.")

    def check(claim: str, band: str, pair: tuple[str, ...], regions: str, sign: int) -> Check:
        channels = sorted({c for name in regions.split() for c in cohort.regions[name].channels})
        level = power.sel(band=band, channel=channels).mean("channel")
        test = compendium.difference_test(*level.loc[list(pair)].values, paired=True, rank=True)
        change, p = test.loc[0, ["difference", "p"]]
        criterion = f"{pair[1]} against {pair[0]} over {regions}, by Wilcoxon's test"
        met = sign * change > 0 and p < ALPHA
        measured = f"a change of {change:+.1f} dB, p = {p:.2g}".replace("-", "−")
        return Check(claim, criterion, measured, met)

    middle = "CL CR PL PR"
    checks = [
        check("Centro-parietal alpha power falls in arithmetic", "alpha", last, middle, -1),
        check("Centro-parietal beta power falls", "beta", last, middle, -1),
        check("Frontal delta power rises", "delta", last, "FL FR", 1),
    ]
    if len(tasks) > 2:
        checks.append(check("Alpha falls more in comparison", "alpha", tasks[1:], middle, -1))
    change = power.loc[last[1]] - power.loc[last[0]]
    for band, side in (("alpha", "left"), ("beta", "right")):
        checks.append(_asymmetry(cohort, change.sel(band=band), side, paper.public))
    return of_checks(paper.basis, checks)


def _asymmetry(cohort: Cohort, change: xr.DataArray, side: str, public: bool) -> Check:
    """Section 3.3.1 sees in the maps that power falls more over one hemisphere."""
    falls = {}
    for name, regions in {"left": ("CL", "PL"), "right": ("CR", "PR")}.items():
        channels = sorted({c for region in regions for c in cohort.regions[region].channels})
        falls[name] = -change.sel(channel=channels).mean("channel").dropna("subject").values
    test = compendium.difference_test(*falls.values(), paired=True, rank=True).iloc[0]
    larger = "right" if test.difference > 0 else "left"
    return Check(
        f"{change['band'].item().capitalize()} power falls more on the {side}",
        f"{cohort.conditions[-1]} against {cohort.conditions[0]}: CL PL against CR PR, by Wilcoxon",
        f"it falls {test.mean_a:.1f} dB on the left and {test.mean_b:.1f} dB on the right, "
        f"p = {test.p:.2g}",
        larger == side and test.p < ALPHA,
        basis=None if public else "unplanted",  # the simulation follows Table 3.2, not the maps
    )


def arrows(paper: Paper, measure: str) -> Verdict:
    """Table 3.2 for ``"power"``, or Table 3.3 for ``"msc"``."""
    cohort = _as_published(paper)
    cells = dict(_cells(cohort, measure))
    published, found = _published(measure, cells), _pooled(cells)
    means = {cell: (a.mean(axis=1), b.mean(axis=1)) for cell, (a, b) in cells.items()}
    recommended = _paired(dict(_cells(paper.variant(), measure)))
    columns = {"Thesis": published, "Ours, as published": found, "As recommended": recommended}
    also: dict[str, set[Arrow]] = {name: set() for name in columns}
    checks, mark = [], ""
    if measure == "msc":
        power = dict(_cells(cohort, "power"))
        also["Thesis"], also["Ours, as published"] = _published("power", power), _pooled(power)
        also["As recommended"] = _paired(dict(_cells(paper.variant(), "power")))
        mark = " A star stands for the thesis's bold type: power differs there too."
        checks = _overlap(found, also["Ours, as published"], published, also["Thesis"])
    lines = {
        (f"{b} − {a}", band): {
            name: _listed(each, also[name], (a, b, band)) for name, each in columns.items()
        }
        for a, b, band, _ in cells
    }
    paper.tabulate(
        pd.DataFrame(lines).T.rename_axis(["Tasks", "Band"]),
        f"The regions that differ, among {len(cohort.subjects)} subjects. As published: "
        "Kruskal–Wallis on all the values of a region, uncorrected. As recommended: one value for "
        f"each subject, paired, and corrected over bands and regions.{mark}",
    )
    procedures = {
        "As published": found,
        "Kruskal–Wallis on each subject's mean": _pooled(means),
        "As recommended": recommended,
    }
    counts = pd.DataFrame({name: tally(published, x) for name, x in procedures.items()}).T
    paper.table(
        counts.rename_axis("Procedure"), "procedures", f"Three tests of {len(cells)} cells."
    )
    paper.say(
        f"With each subject's two tasks swapped at random {_SHUFFLES} times, so that no difference "
        f"is real, the thesis's test passes {_false_positives(cells):.1%} of the cells, where 5% "
        f"is meant. On each subject's mean it passes {_false_positives(means):.1%}."
    )
    if measure == "power" and not paper.public:
        _misprinted_tests(paper, means)
    if paper.public:
        removed = cohort.quality["components_removed"]
        paper.say(
            f"For the thesis's procedure, {removed.sum()} artefact components were removed from "
            f"{(removed > 0).sum()} of {len(removed)} recordings. The recommended column has the "
            "recordings as their publisher gives them."
        )
    return of_findings(paper.basis, published, found, "arrows", checks, 2 * len(cells))


def _cells(cohort: Cohort, measure: str) -> Iterator[tuple[Any, Any]]:
    """For each pair of tasks, band and region: both tasks' values, ``(subjects, members)``."""
    values, members = _by_task(cohort, measure), {}
    for name in _REGIONS:
        region = cohort.regions[name]
        if measure == "power":
            members[name] = values.sel(channel=list(region.channels))
        elif region.pairs:
            source, target = (
                xr.DataArray(list(x), dims="pair") for x in zip(*region.pairs, strict=True)
            )
            members[name] = values.sel(source=source, target=target)
    for a, b in combinations(cohort.conditions, 2):
        for band in cohort.bands:
            for name, own in members.items():
                yield (a, b, band, name), tuple(own.sel(band=band, condition=[a, b]).values)


def _published(measure: str, cells: dict[Any, Any]) -> set[Arrow]:
    """The thesis's arrows in these cells. Serial subtraction stands for both of its tasks."""
    rows = published_table(_TABLES[measure]).replace({"higher": "↑", "lower": "↓"})
    if next(iter(cells))[:2] == _PUBLIC_CONTRAST:
        rows = rows[rows["a"] == "control"].assign(a="rest", b="arithmetic").drop_duplicates()
        rows = rows.drop_duplicates(["band", "region"], keep=False)  # where the tasks disagree
    listed = rows[["a", "b", "band", "region", "direction"]].itertuples(index=False, name=None)
    return {arrow for arrow in listed if arrow[:4] in cells}


def _pooled(cells: dict[Any, Any]) -> set[Arrow]:
    tests = {cell: pooled_kruskal(*values) for cell, values in cells.items()}
    return {(*cell, "↑" if up else "↓") for cell, (up, p) in tests.items() if p < ALPHA}


def _paired(cells: dict[Any, Any]) -> set[Arrow]:
    a, b = np.transpose([[x.mean(axis=1) for x in pair] for pair in cells.values()], (1, 2, 0))
    tests = compendium.difference_test(a, b, paired=True, rank=True)
    adjusted = tests["p"].groupby([str(cell[:2]) for cell in cells]).transform(adjust)
    results = zip(cells, tests["statistic"], adjusted, strict=True)
    return {(*cell, "↑" if x > 0 else "↓") for cell, x, p in results if p < ALPHA}


def _false_positives(cells: dict[Any, Any]) -> float:
    rng, passed = np.random.default_rng(0), 0
    subjects = len(next(iter(cells.values()))[0])
    cells = {k: np.reshape(pair, (2, subjects, -1)) for k, pair in cells.items()}
    for swap in rng.random((_SHUFFLES, subjects, 1)) < 0.5:
        mixed = {k: (np.where(swap, b, a), np.where(swap, a, b)) for k, (a, b) in cells.items()}
        passed += len(_pooled(mixed))
    return passed / (_SHUFFLES * len(cells))


def _misprinted_tests(paper: Paper, cells: dict[Any, Any]) -> None:
    """Take equations 2.25 to 2.28 literally, on one value for each subject and task."""
    a, b = np.transpose(list(cells.values()), (1, 2, 0))
    n = np.isfinite(a).sum(axis=0) + np.isfinite(b).sum(axis=0)  # a subject can lack a task
    f, h = (test(a, b, nan_policy="omit")[0] for test in (stats.f_oneway, stats.kruskal))
    printed_h = (h + 3 * (n + 1)) * (n + 1) / (n - 1) - 3 * (n + 1)
    limit = stats.f.isf(ALPHA, 1, n - 2)
    right, swapped = f > limit, 1 / f > limit
    by_printed_h = stats.chi2.sf(printed_h, 1) < ALPHA
    # The thesis finds some cells and not others, and those with large differences.
    absurd = by_printed_h.all() and right.any() and not (swapped & right).any()
    paper.say(
        "Our text of the thesis misprints both of its tests. Its Kruskal–Wallis formula has "
        f"N(N − 1) for N(N + 1), which would pass {by_printed_h.sum()} of "
        f"these {len(cells)} cells instead of {(stats.chi2.sf(h, 1) < ALPHA).sum()}. Its analysis "
        f"of variance swaps the two variances, which would pass {swapped.sum()} cells, "
        f"{(swapped & right).sum() or 'none'} of them among the {right.sum()} that the right "
        "formula passes."
        + (" So the thesis's table cannot have come from either misprint." if absurd else "")
    )


def _listed(found: set[Arrow], also: set[Arrow], line: tuple[str, str, str]) -> str:
    own = sorted((x for x in found if x[:3] == line), key=lambda x: _REGIONS.index(x[3]))
    starred = {arrow[:4] for arrow in also}
    return ", ".join(f"{x[3]}{x[4]}{'*' if x[:4] in starred else ''}" for x in own) or "–"


def _overlap(coherence: set[Arrow], power: set[Arrow], *published: set[Arrow]) -> list[Check]:
    """The claim of section 3.4, if there is any cell on which to judge it."""

    def agreeing(a: set[Arrow], b: set[Arrow]) -> tuple[int, int]:
        return len(a & b), len({x[:4] for x in a} & {x[:4] for x in b})

    same, both = agreeing(coherence, power)
    claim = "Where power and coherence both change, they change the same way"
    measured = "{} of {} (thesis: {} of {})".format(same, both, *agreeing(*published))
    check = Check(claim, "in more than half of those cells", measured, same > both / 2)
    return [check] if both else []
