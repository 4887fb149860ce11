"""Sakkalis et al. (2009), Tables I to III and Fig. 3, on the simulated cohort of their design."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy import stats

import compendium
from compendium.cohort.results import Cohort
from compendium.cohort.settings.regions import regions_of
from compendium.figures.networks import networks
from compendium.methods.core.inputs import check_count
from compendium.methods.inference.two_sample import adjust, unpaired_tests
from compendium.papers.paper import Paper
from compendium.papers.printed import recomputed_p
from compendium.papers.procedures import ALPHA
from compendium.papers.verdicts import Check, Verdict, of_checks, of_findings, tally
from compendium.publish.sections import surrogates
from compendium.publish.sections.network_values import count_edges, shared_threshold
from compendium.published import published_table
from compendium.simulate.mdl_trap import literal_mdl_coupling

_METHODS = {"msc": "MSC", "ar_coh": "AR-COH", "mdl": "MDL", "plv": "PLV", "rs": "RS"}
_CELL = ["measure", "condition", "band", "region"]
_FRACTALS = {"fractals": "fractals"}
_BACK = {"left": ["O1", "P3", "P7"], "right": ["O2", "P4", "P8"]}
_BONFERRONI = 3.42


def surrogate_scores(paper: Paper, group: str) -> Verdict:
    """Table I for ``"control"``, or Table II for ``"epileptic"``."""
    scores = surrogates.scores(paper.variant(groups={group: group}, conditions=_FRACTALS))
    scores["pair"] = scores["pair"].replace({"–": "-", r"\bT7": "T3", r"\bT8": "T4"}, regex=True)
    scores["size"] = scores["z"].abs()
    printed = published_table("sakkalis2009_tables_1_2").query("group == @group")
    rows: dict[str, dict[tuple[str, str], Any]] = {}
    for cell in printed.to_dict("records"):
        name = cell["measure"].upper()
        z = scores.loc[scores["measure"].eq(name) & scores["pair"].eq(cell["pair"]), "size"]
        ours = {"median": z.median(), "min": z.min(), "max": z.max()}
        ours["count"] = (z > surrogates.PAPER_BOUND).sum()
        for whose, values in (("paper", cell), ("ours", ours)):
            text = "{median:.2f} ({min:.2f}–{max:.2f}); {count}".format(**values)
            rows.setdefault(cell["pair"], {})[name, whose] = text
    table = pd.DataFrame(rows).T.rename_axis("Pair")
    table.columns = [", ".join(column) for column in table.columns]
    paper.tabulate(
        table,
        "|Z| against 30 surrogates in gamma2 during fractals: the median (and range) over 20 "
        "subjects, and after the semicolon the number of subjects above 1.96.",
    )
    stated = published_table("sakkalis2009_percentages").query("group == @group")
    chance, rates, checks = surrogates.chance_rates(30)[0], [], []
    for cell in stated.to_dict("records"):
        name = cell["measure"].upper()
        own = scores[scores["measure"] == name]
        counts = printed.loc[printed["measure"] == cell["measure"], ["count", "n"]].sum()
        rejects = own["size"] > surrogates.PAPER_BOUND
        rates.append(
            {
                "Index": name,
                "Z > 1.96, paper": cell["percent"],
                "The same from its counts": 100 * counts["count"] / counts["n"],
                "Z > 1.96, ours": 100 * rejects.mean(),
                "Z > 3.42, paper": cell["percent_bonferroni"],
                "Z > 3.42, ours": 100 * (own["size"] > _BONFERRONI).mean(),
                "Rank test, ours": 100 * (own["p"] <= ALPHA).mean(),
            }
        )
        # A subject's eight pairs are not independent, so subjects are the units.
        by_subject = rejects.groupby(own["subject"]).mean()
        p = stats.ttest_1samp(by_subject, chance, alternative="greater").pvalue
        checks.append(
            Check(
                f"{name} finds nonlinearity in the {group} group",
                f"more than the {chance:.1%} of chance pass, by a t-test over subjects, and the "
                "rate is within 10 points of the paper's",
                f"{rejects.mean():.0%} pass (paper: {cell['percent']:.0f}%), p = {p:.2g}",
                p < ALPHA and abs(100 * rejects.mean() - cell["percent"]) <= 10,
                basis="unplanted" if name == "PLV" else None,
            )
        )
    caption = "The percentage of the 160 epochs that reject a linear model. We recommend the last."
    paper.table(pd.DataFrame(rates), "rates", caption)
    return of_checks("planted", checks)


def differences(paper: Paper, seeds: int = 4) -> Verdict:
    """Table III, shown for seed 0 and judged over all the seeds."""
    check_count("seeds", seeds)
    regions = regions_of(paper.study, [])
    channels = sorted({name for region in regions.values() for name in region.channels})
    printed = published_table("sakkalis2009_table_3").set_index(_CELL)
    published = {(*cell, "N>E") for cell in printed.index}
    tests = _anovas(paper.variant(channels=channels), list(_METHODS))
    found = _found(tests, "p_anova")
    paper.tabulate(
        _beside(printed, tests, published, found),
        "Every cell with an ANOVA p below 0.05 in the paper or, for seed 0, here: the mean ± SD of "
        "the controls (N) and of the children with epilepsy (E). The last p is the one that we "
        "recommend: Welch's, corrected over the bands and regions of a method and task.",
    )
    rows = {
        "0, as published": _counts(published, found),
        "0, as recommended": _counts(published, _found(tests, "p_adjusted")),
    }
    quick, by_seed = [name for name in _METHODS if name != "rs"], []
    for seed in range(seeds):
        others = _anovas(paper.variant(channels=channels, seed=seed), quick)
        rs = _anovas(_gamma2_during_fractals(paper, seed), ["rs"])
        by_seed.append(_found(pd.concat([others, rs]), "p_anova"))
        rows[f"{seed}, as published, less RS"] = _counts(published, by_seed[-1])
    paper.table(
        pd.DataFrame(rows).T.rename_axis("Seed and test"),
        "seeds",
        f"The counts among {len(tests)} tests, for seeds of which none was chosen. RS is the "
        "slowest method, so the rows marked “less RS” test it only where the paper reports it, in "
        "gamma2 during fractals. They hold every hit and miss, but can lack some extras.",
    )
    _recomputed(paper, printed)
    _literal_mdl(paper)
    checks = _headline(published, found, by_seed)
    if missed := sorted(published - found):
        cells = "; ".join(f"{_METHODS[x[0]]} in {x[2]}, {x[3]}, {x[1]}" for x in missed)
        paper.say(
            f"For seed 0 our simulation lacks {len(missed)} of the printed cells ({cells}). "
            "Those misses say nothing against the paper, whose recordings we do not have."
        )
    return of_findings("planted", published, found, "cells for seed 0", checks, 2 * len(tests))


def _headline(published: set[Any], first: set[Any], by_seed: list[set[Any]]) -> list[Check]:
    """The conclusions that the paper draws from its table, judged for each seed.

    ``first`` holds the findings for seed 0, the only one for which RS is tested everywhere.
    """
    nonlinear = {cell for cell in published if cell[0] in ("plv", "rs")}
    hits = [len(nonlinear & found) for found in by_seed]
    linear = [sum(x[0] not in ("plv", "rs") for x in published & found) for found in by_seed]

    def elsewhere(measure: str, found: set[Any]) -> int:
        return sum(cell[0] == measure and cell[1:3] != ("fractals", "gamma2") for cell in found)

    by_plv = [elsewhere("plv", found) for found in by_seed]
    by_rs = elsewhere("rs", first)

    def check(claim: str, criterion: str, counts: list[int], met: int, cases: int) -> Check:
        measured = f"cells, seed by seed: {', '.join(map(str, counts))}"
        return Check(claim, criterion, measured, met, cases=cases * len(by_seed))

    n_linear = len(published - nonlinear)
    return [
        check(
            "PLV and RS are lower in epilepsy at the back of the head, in gamma2 during fractals",
            f"all {len(nonlinear)} of its cells, for every seed",
            hits,
            sum(hits),
            len(nonlinear),
        ),
        check(
            "The linear measures are lower in epilepsy too",
            f"all {n_linear} of its cells, for every seed",
            linear,
            sum(linear),
            n_linear,
        ),
        Check(
            "PLV and RS differ in no other band or task",
            "no such cell, though chance alone passes one test in 20",
            f"cells for PLV, seed by seed: {', '.join(map(str, by_plv))}; for RS, seed 0: {by_rs}",
            [*by_plv, by_rs].count(0),
            len(by_plv) + 1,
        ),
    ]


def _gamma2_during_fractals(paper: Paper, seed: int) -> Cohort:
    gamma2 = {"gamma2": paper.study.bands["gamma2"]}
    return paper.variant(bands=gamma2, conditions=_FRACTALS, seed=seed)


def _anovas(cohort: Cohort, measures: list[str]) -> pd.DataFrame:
    """Compare the groups in each task, band and region."""
    cohort.compute(measures)
    table = cohort.about(measures).table
    wide = table.pivot(index=["group", "subject"], columns=_CELL, values="value")
    a, b = (wide.loc[group].to_numpy() for group in cohort.groups)
    tests = compendium.difference_test(a, b).join(unpaired_tests(a, b)).set_axis(wide.columns)
    tests["p_adjusted"] = tests.groupby(_CELL[:2])["p"].transform(adjust)
    return tests.loc[measures]


def _found(tests: pd.DataFrame, p: str) -> set[Any]:
    differences = tests.loc[tests[p] < ALPHA, "difference"]
    return {(*cell, "N>E" if x < 0 else "N<E") for cell, x in differences.items()}


def _counts(published: set[Any], found: set[Any]) -> dict[str, int]:
    against = sum(cell[0] in ("plv", "rs") and cell[2] != "gamma2" for cell in found)
    return tally(published, found) | {"extras by PLV or RS outside gamma2": against}


def _beside(
    printed: pd.DataFrame, tests: pd.DataFrame, published: set[Any], found: set[Any]
) -> pd.DataFrame:
    def means(row: Any) -> str:
        return f"N {row.mean_a:.2f}±{row.sd_a:.2f}, E {row.mean_b:.2f}±{row.sd_b:.2f}"

    extras = {cell[:4] for cell in found} - set(printed.index)
    rows = []
    for cell in [*printed.index, *(cell for cell in tests.index if cell in extras)]:
        ours, row = tests.loc[cell], {"Outcome": "extra", "Paper": None, "p": np.nan}
        if cell not in extras:
            hit, theirs = (*cell, "N>E") in published & found, printed.loc[cell]
            row = {"Outcome": "hit" if hit else "miss", "Paper": means(theirs), "p": theirs.p}
        name = {"Method": _METHODS[cell[0]], "Cell": ", ".join(cell[1:])}
        p = {"Our p": ours.p_anova, "Corrected": ours.p_adjusted}
        rows.append(name | row | {"Ours": means(ours)} | p)
    return pd.DataFrame(rows)


def _recomputed(paper: Paper, printed: pd.DataFrame) -> None:
    table = recomputed_p(printed)
    # The cells that are not printed lie above 0.05, where they cannot help any to pass.
    table["corrected"] = printed.groupby(_CELL[:2])["p"].transform(
        lambda p: adjust(np.r_[p, np.ones(6 * 5 - len(p))])[: len(p)]
    )
    caption = (
        "The paper's own arithmetic: each p from its printed means, the range that their rounding "
        "allows, and the printed p corrected over six bands and five regions."
    )
    paper.table(table, "recomputed", caption, data="published")
    paper.say(
        f"{printed.p.between(table.least, table.most).sum()} of the {len(table)} printed values "
        "lie within their range. If five methods, two tasks, six bands and the five regions that "
        f"the paper names were all tested, chance would bring {ALPHA * 5 * 2 * 6 * 5:.0f} "
        "cells below 0.05. Corrected within each method and task, "
        f"{(table.corrected < ALPHA).sum() or 'none'} of the printed values would pass; the "
        f"smallest becomes {table.corrected.min():.2f}. That does not show the differences to be "
        "false. They all point the same way, and most lie at the back of the head during the "
        "visual task, although measures of the same recordings are far from independent. The "
        "table is best read as a search, which supplies sharp hypotheses for a new cohort."
    )


def _literal_mdl(paper: Paper) -> None:
    (x, y), sfreq, rows = np.random.default_rng(0).standard_normal((2, 4096)), 400, {}
    for rho, band in product((0, 0.8), ("beta", "gamma2")):
        pair, edges = np.array([x, rho * x + np.sqrt(1 - rho**2) * y]), paper.study.bands[band]
        filtered = compendium.bandpass(pair, sfreq, band=edges).values
        rows[rho, band] = {
            "The truth": np.log(1 / (1 - rho**2)) / 2,
            "As the text describes it": literal_mdl_coupling(*filtered),
            "As we compute it": compendium.mdl_coupling(pair, sfreq, band=edges)[0, 1].item(),
        }
    paper.table(
        pd.DataFrame(rows).T.rename_axis(["Correlation", "Band"]).round(2),
        "mdl",
        "Why our MDL rows do not follow the text: the coupling of two white noises, in nats a "
        "sample. The text fits its two predictors by different estimators, whose disagreement on "
        "filtered signals counts as coupling. The paper's own means lie below 0.5, so its program "
        "need not have had this fault.",
    )


def mean_networks(paper: Paper, seeds: int = 4) -> Verdict:
    """Fig. 3, for seed 0, with the counts of edges for further seeds."""
    rows: dict[tuple[int, str], dict[str, int]] = {}
    for seed in range(check_count("seeds", seeds)):
        cohort = _gamma2_during_fractals(paper, seed)
        values = cohort.measure("rs").sel(band="gamma2")
        means = {name: values[values["group"] == name].mean("recording") for name in cohort.groups}
        threshold = shared_threshold(means.values(), paper.study.graphs.density, directed=False)
        graphs = {
            name: compendium.threshold_graph(mean, threshold=threshold, weighted=True)
            for name, mean in means.items()
        }
        rows |= {(seed, name): _edge_counts(graph) for name, graph in graphs.items()}
        if seed == 0:
            titled = {f"{k.capitalize()}: {rows[0, k]['all']} edges": v for k, v in graphs.items()}
            paper.draw(
                networks(titled, "RS"),
                f"Mean RS in gamma2 during fractals, at one threshold ({threshold:.2f}) for both "
                "groups. The paper does not give its threshold; ours keeps a quarter of the edges "
                "of the two groups' mean.",
            )
    counts = pd.DataFrame(rows).T.rename_axis(["Seed", "Group"])
    caption = "The edges in all, and those that end at O1, P3 or P7, or at their mirror images."
    paper.table(counts, "seeds", caption)
    control, patient = (counts.xs(name, level="Group") for name in cohort.groups)
    claims = {"all": "The network is sparser in epilepsy"}
    claims |= {side: f"It has fewer edges at the {side} back of the head" for side in _BACK}
    checks = [
        Check(
            claim,
            "fewer edges for every seed",
            f"{control[key].mean():.0f} against {patient[key].mean():.0f} on average; fewer for "
            f"{(patient[key] < control[key]).sum()} of {seeds} seeds",
            (patient[key] < control[key]).all(),
        )
        for key, claim in claims.items()
    ]
    return of_checks("planted", checks)


def _edge_counts(graph: xr.DataArray) -> dict[str, int]:
    total = count_edges(graph, directed=False)
    without = {side: graph.drop_sel(source=x, target=x) for side, x in _BACK.items()}
    return {"all": total} | {k: total - count_edges(v, directed=False) for k, v in without.items()}
