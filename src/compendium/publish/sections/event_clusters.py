"""Cluster tests of the cohort's event-related averages and maps."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from compendium import wording
from compendium.cohort.base.labels import counted
from compendium.cohort.results import Cohort
from compendium.cohort.tabulating.blocks import as_subject, in_blocks
from compendium.cohort.tabulating.event_rows import with_ppc
from compendium.cohort.tabulating.tables import identity
from compendium.figures.erp_maps import cluster_panels
from compendium.methods.core.interface import also_spelt
from compendium.methods.inference.clusters import cluster_test
from compendium.methods.inference.two_sample import adjust
from compendium.publish.chapter import Chapter
from compendium.publish.sections.comparisons import ONE_REFERENCE, cautions_on, comparisons
from compendium.publish.sections.event_values import join_recordings, stack
from compendium.publish.sections.events import needs_trials

_QUANTITIES = {"average": "erp_mean", "PPC": "ppc", "ERD/ERS": "erd"}
"""What each kind of map holds, by its name in ``measures.csv``."""
_UNEQUAL = 1.15
"""The ratio of two sides' mean numbers of trials from which they count as unequal."""


class ClusterTest(NamedTuple):
    """The cluster test of one contrast on one kind of map: the average, PPC or ERD/ERS."""

    map: str
    contrast: str
    result: xr.Dataset


@also_spelt(n_permutations="n_resamples")
def cluster_tests(cohort: Cohort, n_resamples: int) -> Iterator[ClusterTest]:
    """Test each contrast on the averages, PPC and ERD/ERS.

    Only times from the event on, and points that edge effects spare, are tested. The averages
    are taken in bins of about 20 ms, and the maps at every third frequency and time, which is
    about the resolution of the wavelet. A result's attributes count each side's subjects and its
    mean trials: even PPC is more skewed with fewer trials, so the test needs similar numbers.
    A single subject's conditions are compared over blocks of trials.
    """
    picks = {
        "average": ("erp", _binned),
        "PPC": ("erp_maps", lambda stored: _thinned(with_ppc(stored), "ppc")),
        "ERD/ERS": ("erp_maps", lambda stored: _thinned(stored, "erd")),
    }
    for label, (name, pick) in picks.items():
        if in_blocks(cohort) and len(cohort.analysis("erp_blocks")) >= 2:
            values = _blocks(cohort, label)
        elif len(cohort.analysis(name)) >= 4 and not in_blocks(cohort):  # two on each side
            values = stack(cohort, name, pick)
        else:
            continue
        for each in comparisons(cohort, values):
            a, b = values[each.a], values[each.b]
            if (a.notnull().all("recording") & b.notnull().all("recording")).any():
                options: dict[str, Any] = {"n_resamples": n_resamples, "seed": cohort.study.seed}
                options["covariates"] = each.covariates
                result = cluster_test(a, b, paired=each.paired, places=cohort.positions, **options)
                result = result.assign_attrs(n_a=len(a), n_b=len(b))
                result.attrs["trials_a"] = float(a["n_trials"].mean())
                result.attrs["trials_b"] = float(b["n_trials"].mean())
                result.attrs["cautions"] = cautions_on(cohort, each, _QUANTITIES[label])
                yield ClusterTest(label, each.title, result)


def _blocks(cohort: Cohort, label: str) -> xr.DataArray:
    """One kind of map for each block of one subject's trials, as if each were a recording."""
    picks = {
        "average": lambda block: _binned(block[["erp"]].rename(sample="time")),
        "PPC": lambda block: _thinned(block, "ppc"),
        "ERD/ERS": lambda block: _thinned(block, "erd"),
    }
    maps, rows = [], []
    for recording, stored in cohort.analysis("erp_blocks").items():
        for block in range(stored.sizes["block"]):
            maps.append(picks[label](stored.isel(block=block)))
            rows.append(identity(as_subject(recording, block)) | {"n_trials": stored.n_trials})
    return join_recordings(cohort, maps, rows)


def _binned(stored: xr.Dataset) -> xr.DataArray:
    """The average from the event on, in bins of about 20 ms."""
    # The sample at the event can lie a rounding error below 0.
    after = stored["erp"].sel(time=slice(-1e-9, None))
    width = max(1, round(0.02 / float(np.diff(stored["time"])[0])))
    return after.coarsen(time=width, boundary="trim").mean()


def _thinned(stored: xr.Dataset, name: str) -> xr.DataArray:
    """A map from the event on and clear of edges, at every third frequency and time."""
    return stored[name].where(stored["edge"] == 0).sel(time=slice(0, None))[:, ::3, ::3]


def cluster_table(tests: Sequence[ClusterTest], alpha: float = 0.05) -> pd.DataFrame:
    """Each test's heaviest cluster, with Holm's adjustment. A test without clusters has p = 1."""
    rows = []
    for label, title, result in tests:
        sizes = f"{result.n_b}, {result.n_a}"
        row: dict[str, Any] = {"map": label, "contrast": title, "n": sizes, "p": 1.0}
        if result.sizes["cluster"]:
            row |= _heaviest_cluster(result)
        if row["p"] < alpha and result.attrs.get("cautions"):
            row["cautions"] = result.attrs["cautions"]
        rows.append(row)
    table = pd.DataFrame(rows).fillna("")
    table.insert(4, "p adjusted", adjust(table["p"], "holm"))
    return table


def _heaviest_cluster(result: xr.Dataset) -> dict[str, object]:
    inside = result["label"] == 1
    extent = {dim: inside[dim][inside.any(set(inside.dims) - {dim})].values for dim in inside.dims}
    row = {
        "p": result["p"].values[0],
        "sign": "+" if result["mass"][0] > 0 else "−",
        "channels": str(len(extent["channel"])),
        "time (s)": "{:.2f}–{:.2f}".format(*extent["time"][[0, -1]]),
    }
    if "freq" in extent:
        row["frequency (Hz)"] = "{:.1f}–{:.1f}".format(*extent["freq"][[0, -1]])
    return row


def strongest_clusters(tests: Sequence[ClusterTest]) -> dict[str, xr.Dataset]:
    """For each kind of map, the test with the smallest p, by its title, if it has a cluster."""
    table = cluster_table(tests).sort_values("p", kind="stable").drop_duplicates("map")
    return {
        f"{tests[i].map}: {wording.stated_p(p, 'adjusted p')}\n{tests[i].contrast}": tests[i].result
        for i, p in table["p adjusted"].sort_index().items()
        if tests[i].result.sizes["cluster"]
    }


def unequal_trials(tests: Sequence[ClusterTest]) -> list[str]:
    """The contrasts whose sides differ in their mean number of trials, with those numbers."""
    unequal = (
        f"{title}, with {result.trials_b:.0f} against {result.trials_a:.0f}"
        for _, title, result in tests
        if not 1 / _UNEQUAL < result.trials_a / result.trials_b < _UNEQUAL
    )
    return list(dict.fromkeys(unequal))


def run_cluster_tests(chapter: Chapter, n_resamples: int = 1000) -> list[ClusterTest]:
    """Test each contrast on each kind of map, or note why there is nothing to test."""
    if not needs_trials(chapter):
        return []
    if not (tests := list(cluster_tests(chapter.cohort, n_resamples))):
        chapter.note(
            "There is nothing to compare: a cluster test needs trials from two groups or two "
            "conditions, with at least two subjects in each, or one subject in two conditions."
        )
    return tests


def show_clusters(chapter: Chapter, tests: list[ClusterTest], n_resamples: int = 1000) -> None:
    """Each test's heaviest cluster, with a note where the numbers of trials differ."""
    if not tests:
        return
    chapter.table(
        cluster_table(tests, chapter.study.statistics.alpha),
        "clusters",
        f"The heaviest cluster of each test, from up to {n_resamples} permutations, with points "
        "admitted at p < 0.05. The adjustment is Holm's, over the rows of this table. "
        "A cluster of sign + is higher in the level that is named first.",
    )
    if unequal := unequal_trials(tests):
        chapter.note(
            f"The mean number of trials differs in {'; '.join(unequal)}. The tests of PPC and "
            "ERD/ERS can then find a difference where there is none: set equalize: true before "
            "relying on them."
        )


def show_cluster_maps(chapter: Chapter, tests: list[ClusterTest]) -> None:
    """For each kind of map, the cluster with the smallest p."""
    if tests and (panels := strongest_clusters(tests)):
        chapter.cohort_figure(
            cluster_panels(panels),
            "cluster_maps",
            "For each kind of map, the cluster with the smallest p, significant or not. Above is t "
            "at the channel that holds most of it, and below t over the head at its peak. White "
            "dots belong to the cluster; grey points were not tested.",
            alt="Plots of t over time and frequency, and scalp maps, with cluster members dotted.",
        )


def say_cluster_findings(chapter: Chapter, tests: list[ClusterTest]) -> None:
    """Say how many cluster tests find a difference after adjustment."""
    if not tests:
        return
    alpha = chapter.study.statistics.alpha
    table = cluster_table(tests, alpha)
    found = table[table["p adjusted"] < alpha]
    text = (
        f"After adjustment, a difference is found by {len(found) or 'none'} of the "
        f"{counted(len(tests), 'cluster test')}."
    )
    if found.empty:
        text += " This does not show that there is none."
    elif "cautions" in found and (flagged := found["cautions"].ne("").sum()):
        text += f" Take care: the table gives cautions for {flagged} of them."
    chapter.say(f"{text} {ONE_REFERENCE}" if len(found) else text)
