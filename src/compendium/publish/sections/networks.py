"""The cohort's part of the chapter on networks.

``choose_networks`` comes first. The other functions take its result, and explain their absence
when that is ``None``.
"""

import pandas as pd
import xarray as xr

from compendium._moved import moved_names
from compendium.cohort.base.labels import counted
from compendium.cohort.tabulating.network_rows import FEWEST_NODES, comparable, export_networks
from compendium.figures import networks as drawing
from compendium.figures.cohort import Panel, cells, subject_grid
from compendium.figures.sweeps import sweep_panels
from compendium.figures.theme import plain
from compendium.methods.networks.adjacency import threshold_graph
from compendium.publish.chapter import Chapter
from compendium.publish.sections import network_values
from compendium.publish.sections.findings import show_tally
from compendium.publish.sections.network_values import Networks
from compendium.wording import capitalized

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
UNTESTED = (
    "The networks are described and not tested. A test needs two groups or two conditions, with "
    "at least two subjects in each."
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
        level = network_values.shared_threshold(means.values(), settings.density, directed=directed)
        origin = f"which gives the mean of these matrices a density of {settings.density:g}"
    graphs = {
        title: threshold_graph(mean, threshold=level, weighted=True, directed=directed)
        for title, mean in means.items()
    }
    titled = {
        f"{title}\n{network_values.count_edges(graph, directed=directed)} edges": graph
        for title, graph in graphs.items()
    }
    axis_label = plain(f"{capitalized(label)}, {networks.band}")
    chapter.cohort_figure(
        drawing.networks(titled, axis_label, directed=directed),
        "group_networks",
        f"Mean {networks.title}, where it is at least {level:.3g}, {origin}. Width and colour "
        "show its strength, on one scale.",
        alt="One head for each group and condition, with lines between strongly coupled channels.",
    )
    regions = {name: region.channels for name, region in chapter.cohort.regions.items()}
    chapter.table(
        network_values.edges_by_region(graphs, regions, directed=directed).rename(columns=_as_text),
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
        chapter.cohort_figure(
            sweep_panels(curves, tests[tests["p"] < alpha]),
            f"equal_{equal}",
            caption,
            alt=f"Four graph measures against {equal}, coloured by group and condition.",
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
        chapter.note(UNTESTED)
        return
    best, alpha = network_values.strongest_points(networks.tests), chapter.study.statistics.alpha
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
    chapter.cohort_figure(
        subject_grid(panels, chapter.cohort.groups, chapter.cohort.conditions),
        "network_features",
        f"Each subject's {subject}",
        alt="A panel for each network measure, with a dot for each subject in each condition.",
    )
    show_tally(chapter, [f"{networks.measure}_{name}" for name in features], "network_findings")


def draw_subjects(chapter: Chapter, networks: Networks, values: xr.DataArray) -> None:
    """Draw one variable of ``graph_measures`` for each recording, by group and condition."""
    if len(chapter.cohort.subjects) < 2:
        return
    rows, label = values.to_dataframe("value"), _FEATURES[str(values.name)]
    fig = subject_grid([Panel(label, rows)], chapter.cohort.groups, chapter.cohort.conditions)
    chapter.cohort_figure(
        fig,
        "course_subjects",
        f"{label} in each subject's network of {networks.title}, at a density of "
        f"{chapter.study.graphs.density:g}.",
        alt="A dot for each subject over a box of the quartiles, by group and condition.",
    )


def export_graphs(chapter: Chapter, networks: Networks | None) -> None:
    """Write each recording's network as GraphML, and say where."""
    if networks is None:
        chapter.note("There are no networks to export.")
        return
    density, directed = chapter.study.graphs.density, networks.directed
    graphs = threshold_graph(networks.values, density=density, weighted=True, directed=directed)
    named = graphs.rename(networks.measure)
    folder = export_networks(named, chapter.out, directed=directed, places=chapter.cohort.positions)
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


__getattr__ = moved_names(
    __name__,
    show_subnetworks="publish.sections.subnetworks",
    draw_subnetworks="publish.sections.subnetworks",
    say_planted_edges="publish.sections.subnetworks",
    show_component_networks="publish.sections.component_networks",
)
