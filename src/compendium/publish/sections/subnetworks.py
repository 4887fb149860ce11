"""The network-based statistic: sets of edges that differ in a study's contrasts."""

from collections.abc import Mapping

import pandas as pd
import xarray as xr

from compendium.cohort.readers.simulated import design_of
from compendium.cohort.results import Cohort
from compendium.figures.networks import subnetwork_heads
from compendium.methods.networks.statistics import network_based_statistic
from compendium.publish.chapter import Chapter
from compendium.publish.sections.comparisons import ONE_REFERENCE, cautions_on, comparisons
from compendium.publish.sections.network_values import Networks, count_edges
from compendium.publish.sections.networks import UNTESTED
from compendium.simulate.demo import Traceable

_SUMMARY = ("edges", "coupling", "hubs", "p")
"""What :func:`_summary` gives of one subnetwork."""
_POWER = (
    "When a source that several electrodes share grows or shrinks, so does the part of their "
    "signals that they have in common."
)
_BYSTANDERS = (
    "A source reaches the electrodes around it, and a set also sweeps along any edge that passed "
    "by luck, so a subnetwork can be larger than the effect behind it."
)


def too_few_subjects(subnetworks: pd.DataFrame, alpha: float) -> list[str]:
    """The comparisons of :func:`subnetwork_tests` in which p can hardly fall below ``alpha``."""
    # A labelling and its mirror image can be equally extreme, so two of them may always count.
    smallest_p = 2 / subnetworks["relabellings"]
    return list(subnetworks["comparison"][smallest_p >= alpha].unique())


def subnetwork_tests(
    cohort: Cohort, values: xr.DataArray
) -> tuple[pd.DataFrame, dict[str, xr.DataArray]]:
    """Apply the network-based statistic to the recordings' matrices, in each comparison.

    Returns
    -------
    table : pandas.DataFrame
        A row for each significant subnetwork, or else for the largest: ``comparison``,
        ``subjects``, ``edges``, ``coupling`` (stronger or weaker), ``hubs`` (up to three nodes
        with the most edges), ``p``, ``relabellings`` and ``cautions``.
    graphs : dict
        For each comparison, t on the edges of its significant subnetworks and 0 elsewhere.
    """
    study, rows, graphs = cohort.study, [], {}
    for each in comparisons(cohort, values):
        found = network_based_statistic(
            values[each.a],
            values[each.b],
            paired=each.paired,
            edge_p=study.graphs.edge_p,
            n_resamples=study.graphs.n_resamples,
            seed=study.seed,
            covariates=each.covariates,
            directed=values.attrs["kind"] == "directed",
        )
        numbers = found["subnetwork"].values.tolist()
        significant = [i for i in numbers if found["p"].loc[i] < study.statistics.alpha]
        cautions = ""
        if significant:
            cautions = cautions_on(cohort, each, str(values.name), str(values["band"].item()))
        graph = found["t"].where(found["member"].isin(significant), 0)
        graphs[each.title] = graph.assign_attrs(contrast=each.contrast, cautions=cautions)
        sizes = f"{len(each.a)} pairs" if each.paired else f"{len(each.b)} and {len(each.a)}"
        described = [_summary(found, i) for i in significant or numbers[:1]]
        if not described:  # no edge passed the first threshold
            described = [(0, "", "", 1.0)]
        count = found.sizes["relabelling"]
        rows += [(each.title, sizes, *one, count, cautions) for one in described]
    columns = ["comparison", "subjects", *_SUMMARY, "relabellings", "cautions"]
    return pd.DataFrame(rows, columns=columns), graphs


def _summary(found: xr.Dataset, number: int) -> tuple[int, str, str, float]:
    one, inside = found.sel(subnetwork=number), found["member"] == number
    degree = (inside.sum("target") + inside.values.sum(axis=0)).to_series()
    hubs = ", ".join(degree[degree > 0].nlargest(3).index)
    return int(one["edges"]), "stronger" if one["sign"] > 0 else "weaker", hubs, float(one["p"])


def show_subnetworks(chapter: Chapter, networks: Networks | None) -> None:
    """Show the sets of edges that the network-based statistic finds."""
    if networks is None or not networks.compared:
        chapter.note(UNTESTED)
        return
    summary, t_values = subnetwork_tests(chapter.cohort, networks.values)
    alpha = chapter.study.statistics.alpha
    chapter.table(
        summary,
        "subnetwork_sizes",
        f"Subnetworks of {networks.title}, from edges with p < {chapter.study.graphs.edge_p:g}: "
        "those that are significant, or else the largest. Hubs are the channels with most of their "
        "edges. p is corrected within each comparison.",
    )
    draw_subnetworks(chapter, networks, t_values, "subnetworks")
    if few := too_few_subjects(summary, alpha):
        chapter.note(
            f"There are so few subjects that p can hardly fall below {alpha:g}, however large the "
            f"difference, in: {'; '.join(few)}."
        )


def draw_subnetworks(
    chapter: Chapter, networks: Networks, t_values: Mapping[str, xr.DataArray], name: str
) -> None:
    """Draw each comparison's significant subnetworks, or say why there are none."""
    alpha = chapter.study.statistics.alpha
    if not t_values:
        chapter.note(UNTESTED)
    elif not any(t.any() for t in t_values.values()):
        chapter.say(f"No subnetwork has p < {alpha:g}. This does not show that none differs.")
    else:
        warned = [
            f"{title}: {t.cautions}" for title, t in t_values.items() if t.attrs.get("cautions")
        ]
        cautions = f" Cautions for {'; for '.join(warned)}." if warned else ""
        chapter.cohort_figure(
            subnetwork_heads(t_values, directed=networks.directed),
            name,
            f"The subnetworks with p < {alpha:g}. Red edges are stronger in the first-named group "
            f"or condition, and blue ones weaker.{cautions} {ONE_REFERENCE}",
            alt="One head for each comparison, with the edges of its significant subnetworks.",
        )


def say_planted_edges(
    chapter: Chapter, networks: Networks, t_values: Mapping[str, xr.DataArray]
) -> None:
    """Set the subnetworks of a simulated cohort against the effects planted in their band."""
    study = chapter.study
    if not study.simulated or networks.band not in study.bands:
        return
    low, high = study.bands[networks.band]
    for effect in design_of(study).effects.values():
        # Effects that can be traced, and of those the ones in a rhythm that fills the band.
        if not isinstance(effect, Traceable) or effect.kind == "response" or not _is_seen(effect):
            continue
        own = [t != 0 for t in t_values.values() if (t.contrast.a, t.contrast.b) == effect.levels]
        if own and effect.band[0] <= (low + high) / 2 <= effect.band[1]:
            chapter.say(_planted_edges(effect, xr.concat(own, "test").any("test"), networks))


def _is_seen(effect: Traceable) -> bool:
    return effect.kind == "coupling" or "power" in effect.measures


def _planted_edges(effect: Traceable, edges: xr.DataArray, networks: Networks) -> str:
    """How many of the edges that were found lie where an effect was planted."""
    text = f"Planted, for {effect.contrast}: {effect.what[0].lower()}{effect.what[1:]}."
    ends = [edges[side].isin(effect.channels).astype(int) for side in ("source", "target")]
    neither, one, both = (
        count_edges(edges & (sum(ends) == count), directed=networks.directed) for count in range(3)
    )
    if not neither + one + both:
        return f"{text} No subnetwork was found for it."
    text += (
        f" Of the {neither + one + both} edges found, {both} join two of its channels "
        f"({', '.join(effect.channels)}), and {one} have one end there."
    )
    if neither:
        text += f" The other {neither} lie elsewhere." if neither > 1 else " One lies elsewhere."
    if effect.kind == "power":
        return f"{text} No coupling was changed here. {_POWER}"
    return f"{text} {_BYSTANDERS}" if one + neither else text
