"""The cohort's mean networks between independent components."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from compendium.cohort.base.recording import Recording
from compendium.figures.networks import component_networks
from compendium.methods.networks.adjacency import threshold_graph
from compendium.publish.chapter import Chapter


def pooled_components(results: Mapping[Recording, xr.Dataset]) -> xr.Dataset:
    """Average the analysis ``component_network`` over conditions, and then over subjects.

    Returns
    -------
    xarray.Dataset
        Over ``source, target``: ``gs`` and ``pdc``, the mean excess over the floor. Over
        ``source``: ``recordings``, how many have a component there. Over ``channel, other``:
        ``electrodes``, the mean N between the channels that all recordings have.
    """
    who = np.unique([repr((each.group, each.subject)) for each in results], return_inverse=True)[1]
    stack = xr.concat(list(results.values()), "recording", join="inner", combine_attrs="drop")
    excess = xr.Dataset({name: stack[name] - stack[f"{name}_floor"] for name in ("gs", "pdc")})
    by_subject = (
        excess.assign(electrodes=stack["electrodes"])
        .assign_coords(subject=("recording", who))
        .groupby("subject")
        .mean()
    )
    return by_subject.mean("subject").assign(recordings=(stack["peak"] != "").sum("recording"))


def strongest_quarter(excess: xr.DataArray, *, directed: bool) -> xr.DataArray:
    """The weighted graph of the strongest quarter of the links, without those below the floor."""
    above = excess.where(excess > 0, 0)
    return threshold_graph(above, density=0.25, weighted=True, directed=directed)


def ranked_links(graph: xr.DataArray, *, directed: bool) -> list[str]:
    """Name a graph's links, the strongest first."""
    weights = graph.to_series()
    pairs = weights[weights > 0].sort_values(ascending=False).index
    if directed:
        return [f"{source} to {target}" for source, target in pairs]
    return [f"{source} with {target}" for source, target in pairs if source < target]


def show_component_networks(chapter: Chapter) -> None:
    """Draw the mean networks between independent components, beside that of the electrodes."""
    cohort, settings = chapter.cohort, chapter.study.graphs
    if settings.component_band is None:
        chapter.note(
            "This study does not ask for networks between components. To see them, name a band "
            "under graphs.component_band in the study file."
        )
        return
    results = cohort.analysis("component_network")
    if failed := cohort.failures("component_network"):
        chapter.note(
            f"There is no network between components for {len(failed)} recording(s): "
            f"{next(iter(failed.values()))}."
        )
    if not results:
        return
    pooled = pooled_components(results)
    on_scalp = pooled["electrodes"].rename(channel="source", other="target")
    electrodes = threshold_graph(on_scalp, density=settings.density, weighted=True)
    by_n = strongest_quarter(pooled["gs"], directed=False)
    by_pdc = strongest_quarter(pooled["pdc"], directed=True)
    chapter.cohort_figure(
        component_networks(electrodes, by_n, by_pdc),
        "component_networks",
        f"Networks in the {settings.component_band} band, averaged over all subjects and "
        f"conditions. Between electrodes the density is {settings.density:g}. Between "
        "components the strongest quarter of the links is drawn, untested.",
        alt="Three heads: a network between electrodes, and two between six regions, the last "
        "with arrows.",
    )
    links = {"N": ranked_links(by_n, directed=False), "PDC": ranked_links(by_pdc, directed=True)}
    sentences = [
        f"Strongest by {name}: {', '.join(ranked[:3]) or 'none'}." for name, ranked in links.items()
    ]
    if cohort.simulated:
        sentences.append("These data are simulated.")
    chapter.say(" ".join(sentences))
    chapter.table(
        pooled["recordings"].to_series().rename_axis("Region").reset_index(name="Recordings"),
        "component_regions",
        f"In how many of the {len(results)} recordings a component peaked in each region.",
    )
