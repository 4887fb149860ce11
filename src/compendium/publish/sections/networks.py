"""The cohort's part of the chapter on networks.

``choose_networks`` comes first. The other functions take its result, and explain their absence
when that is ``None``.
"""

from collections.abc import Mapping

import pandas as pd
import xarray as xr

from compendium.cohort.base.labels import counted
from compendium.cohort.comparing.statistics import contrast_title
from compendium.cohort.readers.simulated import design_of
from compendium.cohort.reporting.component_networks import (
    pooled_components,
    ranked_links,
    strongest_quarter,
)
from compendium.cohort.reporting.network_comparisons import (
    strongest_points,
    subnetwork_tests,
    too_few_subjects,
)
from compendium.cohort.reporting.network_summary import (
    Networks,
    count_edges,
    edges_by_region,
    shared_threshold,
)
from compendium.cohort.tabulating.network_rows import FEWEST_NODES, comparable, export_networks
from compendium.figures import networks as drawing
from compendium.figures.cohort import Panel, cells, subject_grid
from compendium.figures.cohort_panels import subnetwork_heads, sweep_panels
from compendium.figures.theme import plain
from compendium.methods.networks.adjacency import threshold_graph
from compendium.publish.chapter import Chapter
from compendium.publish.sections.tally import show_tally
from compendium.simulate.demo import Traceable

_PANELS = {
    "threshold": ["degree", "clustering", "path_length", "efficiency"],
    "density": ["reach", "clustering", "path_length", "efficiency"],
}
_FEATURES = {
    "clustering": "Clustering C",
    "path_length": "Path length L",
    "efficiency": "Efficiency E",
    "small_worldness": "Small-worldness σ",
    "lateralization": "Lateralization (left is positive)",
    "asymmetry": "Asymmetry",
}
_UNTESTED = (
    "The networks are described and not tested. A test needs two groups or two conditions, with "
    "at least two subjects in each."
)
_POWER = (
    "When a source that several electrodes share grows or shrinks, so does the part of their "
    "signals that they have in common."
)
_BYSTANDERS = (
    "A source reaches the electrodes around it, and a set also sweeps along any edge that passed "
    "by luck, so a subnetwork can be larger than the effect behind it."
)


def choose_networks(
    chapter: Chapter, measure: str | None = None, band: str | None = None
) -> Networks | None:
    """Say what the networks are built from and return them, or note why there are none."""
    cohort = chapter.cohort
    measure = measure or next(iter(_tabled(chapter)), None)
    if measure is None:
        chapter.note(
            "This study builds no networks. They need a pairwise measure, such as plv, among its "
            "measures, and graphs.measures must not be empty."
        )
        return None
    stored = chapter.measure(measure, band=band or chapter.study.graphs.band)
    if stored is None:
        return None
    values = comparable(stored, cohort.common_channels)
    if values is None:
        chapter.note(
            f"There are no networks: they need a value for every pair of at least {FEWEST_NODES} "
            f"channels, and the recordings share {len(cohort.common_channels)}."
        )
        return None
    networks = Networks(cohort, measure, values)
    text = (
        f"The networks are built from {networks.title}, on {values.sizes['source']} channels, for "
        f"{counted(values.sizes['recording'], 'recording')}."
    )
    if absent := [name for name in cohort.channels if name not in cohort.common_channels]:
        text += f" Channels left out because some recordings lack them: {', '.join(absent)}."
    if incomplete := stored.sizes["recording"] - values.sizes["recording"]:
        text += f" {incomplete} recording(s) lack some pair and are left out."
    chapter.say(text)
    return networks


def show_overall_coupling(chapter: Chapter, networks: Networks | None) -> None:
    """Give and compare the mean coupling of all pairs."""
    if networks is None:
        chapter.note("There is no coupling to average.")
        return
    means = [f"{float(part.mean()):.3g} ({title})" for title, part in cells(networks.overall)]
    listed = _as_text("; ".join(means))
    chapter.say(f"Over all pairs and subjects, the mean {networks.label} is {listed}.")
    tests, alpha = networks.overall_tests(), chapter.study.statistics.alpha
    if tests.empty:
        return
    chapter.table(
        tests,
        "overall_coupling",
        f"Differences in the mean {networks.label} of all pairs, in the {networks.band} band. p is "
        "from relabelling the subjects, and is not corrected for the number of rows.",
    )
    if differing := tests["comparison"][tests["p"] < alpha].tolist():
        chapter.say(
            f"The overall coupling differs (p < {alpha:g}) in: {'; '.join(differing)}. There, "
            "a difference in the shape of the networks is not a separate finding until this "
            "one is ruled out as its cause."
        )


def show_mean_networks(chapter: Chapter, networks: Networks | None) -> None:
    """Draw the mean network of each group and condition, and count its edges by region."""
    if networks is None:
        chapter.note("There are no networks to draw.")
        return
    settings, directed, label = chapter.study.graphs, networks.directed, networks.label
    means = {title: part.mean("recording") for title, part in cells(networks.values)}
    # The study's threshold is in the unit of its first measure, and suits no other.
    if settings.threshold is not None and _tabled(chapter)[:1] == [networks.measure]:
        level, origin = settings.threshold, "set in the study file"
    else:
        level = shared_threshold(means.values(), settings.density, directed=directed)
        origin = f"which gives the mean of these matrices a density of {settings.density:g}"
    graphs = {
        title: threshold_graph(mean, threshold=level, weighted=True, directed=directed)
        for title, mean in means.items()
    }
    titled = {
        f"{title}\n{count_edges(graph, directed=directed)} edges": graph
        for title, graph in graphs.items()
    }
    axis_label = plain(f"{label[0].upper()}{label[1:]}, {networks.band}")
    chapter.figure(
        drawing.networks(titled, axis_label, directed=directed),
        "group_networks",
        f"Mean {networks.title}, where it is at least {level:.3g}, {origin}. Width and colour "
        "show its strength, on one scale.",
        alt="One head for each group and condition, with lines between strongly coupled channels.",
        data="cohort",
    )
    regions = {name: region.channels for name, region in chapter.cohort.regions.items()}
    chapter.table(
        edges_by_region(graphs, regions, directed=directed).rename(columns=_as_text),
        "edges_by_region",
        "Where the edges of those networks end: the mean number at a channel of each region.",
    )


def show_sweeps(chapter: Chapter, networks: Networks | None) -> None:
    """Draw the graph measures at equal threshold and at equal density."""
    if networks is None:
        chapter.note("There are no networks to compare.")
        return
    alpha = chapter.study.statistics.alpha
    for equal, sweep in networks.sweeps.items():
        tests = networks.tests[equal]
        # The attributes hold the order of the groups and conditions.
        curves = [sweep[name].assign_attrs(networks.values.attrs) for name in _PANELS[equal]]
        caption = f"Networks of {networks.title}, at equal {equal}. Lines are means"
        several = any(len(part) > 1 for _, part in cells(networks.values))
        caption += ", and bands one standard deviation to either side." if several else "."
        if len(tests):
            caption += (
                f" Black bars mark where a comparison has p < {alpha:g}, corrected along the curve."
            )
        chapter.figure(
            sweep_panels(curves, tests[tests["p"] < alpha]),
            f"equal_{equal}",
            caption,
            alt=f"Four graph measures against {equal}, coloured by group and condition.",
            data="cohort",
        )
    if (gap := networks.degree_gap()) > 0.5:
        chapter.note(
            f"Many values of {networks.label} are tied, and tied edges enter together. At equal "
            f"density the mean degrees therefore still differ, by up to {gap:.1f}."
        )


def show_sweep_tests(chapter: Chapter, networks: Networks | None) -> None:
    """Give the smallest p of each curve, and count the curves that differ."""
    if networks is None:
        return
    if not networks.compared:
        chapter.note(_UNTESTED)
        return
    best, alpha = strongest_points(networks.tests), chapter.study.statistics.alpha
    smallest_p = best.pivot_table("p", ["equal", "comparison"], "property", sort=False)
    chapter.table(
        smallest_p.rename_axis(columns=None).reset_index(),
        "sweep_p",
        "The smallest p along each curve, corrected for the points of that curve but not for the "
        "number of curves. Degree is not tested at equal density.",
    )
    passed = best[best["p"] < alpha].reset_index(drop=True)
    if len(passed):
        chapter.table(
            passed,
            "sweep_differences",
            f"The curves with p < {alpha:g}, each at the threshold or density of its largest |t|. "
            "A difference picked for being the largest overstates the true one.",
        )
    counts = {
        equal: f"{sum(passed['equal'] == equal)} of {sum(best['equal'] == equal)}"
        for equal in networks.tests
    }
    chapter.say(
        f"At the {alpha:g} level, {counts['threshold']} curves differ at equal threshold and "
        f"{counts['density']} at equal density. With no true difference, about "
        f"{alpha * len(best):.1f} of all {len(best)} would on average."
    )


def show_features(chapter: Chapter, networks: Networks | None) -> None:
    """Show and compare each recording's graph measures at the study's density."""
    if networks is None:
        chapter.note("There are no networks to describe.")
        return
    if not networks.is_tabled:
        chapter.note(
            f"To have these numbers for {networks.label}, add {networks.measure} to "
            "graphs.measures."
        )
        return
    _warn_of_gaps(chapter, networks)
    features = {name: rows for name in _FEATURES if len(rows := networks.feature(name))}
    if not features:
        return
    subject = f"network of {networks.title}, at a density of {chapter.study.graphs.density:g}."
    panels = [Panel(_FEATURES[name], rows) for name, rows in features.items()]
    if networks.values.sizes["recording"] == 1:
        values = {panel.label: panel.rows["value"].item() for panel in panels}
        chapter.table(pd.DataFrame({"value": values}), "network_values", f"The {subject}")
        return
    chapter.figure(
        subject_grid(panels, chapter.cohort.groups, chapter.cohort.conditions),
        "network_features",
        f"Each subject's {subject}",
        alt="A panel for each network measure, with a dot for each subject in each condition.",
        data="cohort",
    )
    show_tally(chapter, [f"{networks.measure}_{name}" for name in features], "network_findings")


def show_subnetworks(chapter: Chapter, networks: Networks | None) -> None:
    """Show the sets of edges that the network-based statistic finds."""
    if networks is None or not networks.compared:
        chapter.note(_UNTESTED)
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
        chapter.note(_UNTESTED)
    elif not any(t.any() for t in t_values.values()):
        chapter.say(f"No subnetwork has p < {alpha:g}. This does not show that none differs.")
    else:
        chapter.figure(
            subnetwork_heads(t_values, directed=networks.directed),
            name,
            f"The subnetworks with p < {alpha:g}. Red edges are stronger in the first-named group "
            "or condition, and blue ones weaker.",
            alt="One head for each comparison, with the edges of its significant subnetworks.",
            data="cohort",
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
        title = contrast_title(*effect.levels, "")
        own = [t != 0 for name, t in t_values.items() if name.startswith(title)]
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


def draw_subjects(chapter: Chapter, networks: Networks, values: xr.DataArray) -> None:
    """Draw one variable of ``graph_measures`` for each recording, by group and condition."""
    if len(chapter.cohort.subjects) < 2:
        return
    rows, label = values.to_dataframe("value"), _FEATURES[str(values.name)]
    fig = subject_grid([Panel(label, rows)], chapter.cohort.groups, chapter.cohort.conditions)
    chapter.figure(
        fig,
        "course_subjects",
        f"Each subject's network of {networks.title}, at a density of "
        f"{chapter.study.graphs.density:g}.",
        alt="A dot for each subject over a box of the quartiles, by group and condition.",
        data="cohort",
    )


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
    chapter.figure(
        drawing.component_networks(electrodes, by_n, by_pdc),
        "component_networks",
        f"Networks in the {settings.component_band} band, averaged over all subjects and "
        f"conditions. Between electrodes the density is {settings.density:g}. Between "
        "components the strongest quarter of the links is drawn, untested.",
        alt="Three heads: a network between electrodes, and two between six regions, the last "
        "with arrows.",
        data="cohort",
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


def export_graphs(chapter: Chapter, networks: Networks | None) -> None:
    """Write each recording's network as GraphML, and say where."""
    if networks is None:
        chapter.note("There are no networks to export.")
        return
    density, directed = chapter.study.graphs.density, networks.directed
    graphs = threshold_graph(networks.values, density=density, weighted=True, directed=directed)
    folder = export_networks(
        graphs.rename(networks.measure),
        chapter.out,
        directed=directed,
        places=chapter.cohort.positions,
    )
    chapter.say(
        f"Each recording's weighted network at a density of {density:g} is a GraphML file in "
        f"{folder.relative_to(chapter.out).as_posix()}, inside the output folder. NetworkX reads "
        "one with read_graphml."
    )


def _warn_of_gaps(chapter: Chapter, networks: Networks) -> None:
    """Say which graph measures are undefined, and how many networks fall apart."""
    recordings = networks.values.sizes["recording"]
    lacking = [
        f"{count} for {name.replace('_', ' ')}"
        for name in _FEATURES
        if (count := recordings - len(networks.feature(name)))
    ]
    if lacking:
        chapter.note(
            f"Recordings without a value: {', '.join(lacking)}. A network needs edges, and few "
            "ties at its threshold; small-worldness needs room for triangles; lateralization "
            "needs two pairs of mirror-image channels and an edge inside a hemisphere."
        )
    if broken := networks.count_broken():
        chapter.say(
            f"At this density, some pairs of nodes have no path between them in {broken} of "
            f"{counted(recordings, 'network')}. That can shorten the path length and raise the "
            "small-worldness; efficiency is the safer guide."
        )


def _tabled(chapter: Chapter) -> list[str]:
    """The measures whose networks are described in ``measures.csv``."""
    return list(chapter.study.graphs.measures_among(chapter.study.measures))


def _as_text(title: str) -> str:
    """Undo the escaping of dollar signs that a title needs in a figure."""
    return title.replace(r"\$", "$")
