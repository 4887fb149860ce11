"""Networks on the head."""

from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from compendium.figures.head import draw_head, positions
from compendium.figures.theme import SEQUENTIAL, panel_grid, plain
from compendium.methods.core.electrodes import Place
from compendium.methods.core.inputs import Array
from compendium.methods.core.interface import documented
from compendium.methods.networks.adjacency import Matrices, as_matrices

_EDGE_COLOURS = ListedColormap(plt.get_cmap(SEQUENTIAL)(np.linspace(0, 0.9, 128)))
_MOST_NAMES = 32
_REGION_PLACES = {
    "frontal": (0.0, 0.68),
    "central": (0.0, 0.05),
    "left temporal": (-0.72, 0.05),
    "right temporal": (0.72, 0.05),
    "parietal": (0.0, -0.42),
    "occipital": (0.0, -0.82),
}


@documented()
def draw_network(
    ax: Axes,
    graph: ArrayLike,
    *,
    vlim: tuple[float, float] | None = None,
    places: Mapping[str, Place] | None = None,
    directed: bool | None = None,
    cmap: Any = _EDGE_COLOURS,
) -> ScalarMappable:
    """Draw one graph on the head, with width and colour for weight and arrows for direction.

    Nodes with no known place stand in a row under the head; if fewer than three have one, all stand
    on a ring.

    Parameters
    ----------
    %(ax)s
    graph : array or xarray.DataArray
        The weights, ``(nodes, nodes)`` or ``source, target``, in any unit. A weight of 0 is no
        edge, and the diagonal is ignored.
    vlim : (float, float), default None
        The weights of the thinnest and the thickest line. With ``None`` they are the extremes of
        the graph's edges. Limits such as ``(-1, 1)``, which differ only in sign, make the width
        follow the absolute weight.
    places : dict of str to (float, float), default None
        Each node's ``(x, y)``, in head radii. With ``None`` the nodes' names are looked up as
        electrodes.
    directed : bool, default None
        Whether to draw arrows, from row to column. With ``None`` an asymmetric graph is directed.
    cmap : str or matplotlib.colors.Colormap, optional
        The edges' colour map. The default is the theme's, without its palest tenth.

    Returns
    -------
    matplotlib.cm.ScalarMappable
        The colour scale, to pass to ``fig.colorbar``.

    Examples
    --------
    >>> fig, ax = plt.subplots()
    >>> draw_network(ax, [[0, 0.2, 0], [0.2, 0, 0.9], [0, 0.9, 0]]).get_clim()
    (0.2, 0.9)
    >>> plt.close(fig)
    """
    graphs = as_matrices(graph, directed, "graph")
    names = [str(node) for node in graphs.nodes]
    xy = _arrange(ax, names, positions(names) if places is None else places)
    low, high = vlim or _extremes([graphs])
    scale = ScalarMappable(Normalize(low, high), cmap)
    weights, (source, target) = graphs.weights, graphs.links
    shown = [edge for edge in np.argsort(np.abs(weights)) if weights[edge]]
    weights = weights[shown]
    share = np.abs(weights) / high if low == -high else (weights - low) / (high - low)
    # Lines get thinner when there are more nodes than the 19 of the 10–20 system.
    share, room = np.clip(share, 0, 1), min(1, 19 / len(names)) ** 0.55
    bend = 0.8 if len(names) <= 8 else 0.4
    curves = _curves(xy[source[shown]], xy[target[shown]], bend, graphs.directed)
    colours, widths = scale.to_rgba(weights), (0.5 + 2.7 * share) * room
    ax.add_collection(LineCollection(list(curves), colors=colours, linewidths=widths), False)
    if graphs.directed and shown:
        _arrowheads(ax, curves, colours, lengths=(0.08 + 0.16 * share) * room)
    _nodes(ax, xy, names)
    return scale


def _extremes(graphs: Sequence[Matrices]) -> tuple[float, float]:
    weights = np.concatenate([graph.weights[graph.weights != 0] for graph in graphs])
    low, high = (float(weights.min()), float(weights.max())) if weights.size else (0.0, 1.0)
    # If all weights are equal, widen the scale so that it has a length.
    return (low, high) if low < high else (low - abs(low), high + 2 * abs(high))


def _arrange(ax: Axes, names: list[str], known: Mapping[str, Place]) -> Array:
    strays = [name for name in names if name not in known]
    if len(names) - len(strays) < 3:
        angles = 2 * np.pi * np.arange(len(names)) / len(names)
        ax.set(xlim=(-1.14, 1.14), ylim=(-1.14, 1.14), aspect="equal")
        ax.set_axis_off()
        return np.column_stack([np.sin(angles), np.cos(angles)])
    draw_head(ax)
    row = np.linspace(-1.1, 1.1, len(strays) + 2)[1:-1]
    places = {**known, **{name: (x, -1.2) for name, x in zip(strays, row, strict=True)}}
    xy = np.array([places[name] for name in names])
    ax.set_ylim(bottom=min(-1.08, xy[:, 1].min() - 0.12))
    return xy


def _curves(start: Array, end: Array, bend: float, directed: bool) -> Array:
    """Shallow arcs, ``(edges, points, 2)``, so that a long edge passes beside other nodes.

    Arrows bend to their right, which parts opposite ones. Other edges bend outwards, so that a
    network that is the same in both hemispheres looks it.
    """
    s, along = np.linspace(0, 1, 13)[:, None], end - start
    side = along[:, ::-1] * [1, -1]
    if not directed:
        side[(side * start).sum(axis=1) < -1e-6] *= -1
    return start[:, None] + s * along[:, None] + bend * s * (1 - s) * side[:, None]


def _arrowheads(ax: Axes, curves: Array, colours: Array, lengths: Array) -> None:
    """An arrow that is shorter than its head is drawn by Matplotlib as a smaller head."""
    heading = curves[:, 8] - curves[:, 6]
    angle = np.arctan2(heading[:, 1], heading[:, 0])
    u, v = lengths * np.cos(angle), lengths * np.sin(angle)
    head: dict[str, Any] = {"width": 0.05, "headwidth": 3.8, "headlength": 5.2, "minlength": 0}
    head |= {"edgecolor": "white", "linewidth": 0.3, "zorder": 3}
    ax.quiver(*curves[:, 7].T, u, v, color=colours, units="xy", scale=1, pivot="mid", **head)


def _nodes(ax: Axes, xy: Array, names: list[str]) -> None:
    style: dict[str, Any] = {"edgecolors": "0.3", "linewidths": 0.5, "zorder": 4}
    if len(names) > _MOST_NAMES:
        ax.scatter(xy[:, 0], xy[:, 1], s=7, color="white", **style)
        return
    box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": "0.5", "linewidth": 0.4}
    size = 7.5 if len(names) <= 8 else 6 if len(names) <= 21 else 5
    for name, (x, y) in zip(names, xy, strict=True):
        label = plain(name).replace(" ", "\n")
        ax.text(
            x, y, label, size=size, ha="center", va="center", bbox=box, in_layout=False, zorder=4
        )


def networks(graphs: Mapping[str, ArrayLike], label: str, **options: Any) -> Figure:
    """Draw graphs side by side, under their titles, on one scale with one colour bar.

    ``options`` go to :func:`draw_network`.

    Examples
    --------
    >>> fig = networks({"weak": np.full((4, 4), 0.2), "strong": np.full((4, 4), 0.6)}, "PLV")
    >>> fig.axes[-1].get_ylim()
    (np.float64(0.2), np.float64(0.6))
    >>> plt.close(fig)
    """
    columns = 2 if len(graphs) == 4 else min(len(graphs), 3)
    side = {1: 3.6, 2: 3.0, 3: 2.6}[columns]
    fig, axes = panel_grid(len(graphs), columns, side * columns + 0.9, side + 0.25)
    checked = [as_matrices(graph, options.get("directed"), "graph") for graph in graphs.values()]
    options = {"vlim": _extremes(checked), **options}
    for ax, (title, graph) in zip(axes, graphs.items(), strict=True):
        scale = draw_network(ax, graph, **options)
        ax.set_title(title)
    rows = len(axes[::columns])
    fig.colorbar(scale, ax=axes, shrink=0.7 / rows**0.5, label=label)
    return fig


def component_networks(electrodes: xr.DataArray, gs: xr.DataArray, pdc: xr.DataArray) -> Figure:
    """Set a graph of N between electrodes beside those of N and PDC between regions' components.

    Parameters
    ----------
    electrodes : xarray.DataArray
        The interdependence N between electrodes, ``source, target``, with 0 where no edge is to be
        drawn.
    gs : xarray.DataArray
        Each link's excess of N over its floor, ``source, target``, with 0 where no edge is to be
        drawn. The nodes with a place on the head are ``frontal``, ``central``, ``left temporal``,
        ``right temporal``, ``parietal`` and ``occipital``.
    pdc : xarray.DataArray
        The same for partial directed coherence, which is drawn with arrows.

    Returns
    -------
    matplotlib.figure.Figure
        Three heads, each with its own colour bar.

    Examples
    --------
    >>> regions = {"source": list(_REGION_PLACES), "target": list(_REGION_PLACES)}
    >>> graph = xr.DataArray(np.ones((6, 6)), regions)
    >>> fig = component_networks(graph, graph, graph)
    >>> fig.axes[2].get_title()
    'Components: PDC'
    >>> plt.close(fig)
    """
    fig, axes = plt.subplots(1, 3, figsize=(9, 3.4))
    bar: dict[str, Any] = {"location": "bottom", "shrink": 0.7}
    fig.colorbar(draw_network(axes[0], electrodes), ax=axes[0], label="N", **bar)
    axes[0].set_title("Electrodes: N")
    for ax, graph, name in (axes[1], gs, "N"), (axes[2], pdc, "PDC"):
        vlim = (0, float(graph.max()) or 1)
        scale = draw_network(ax, graph, vlim=vlim, places=_REGION_PLACES, directed=name == "PDC")
        fig.colorbar(scale, ax=ax, label=f"{name} above its floor", **bar)
        ax.set_title(f"Components: {name}")
    return fig


def subnetwork_heads(t_values: Mapping[str, xr.DataArray], *, directed: bool) -> Figure:
    """Draw t on the edges of each comparison's subnetworks, on a scale that is centred on 0."""
    titled = {
        plain(title) if t.any() else f"{plain(title)}\nno subnetwork": t
        for title, t in t_values.items()
    }
    top = max(float(abs(t).max()) for t in t_values.values())
    # The pale middle of the colour map would hardly show on a white head.
    strong_colours = ListedColormap(plt.get_cmap("coolwarm")(np.r_[0:50, 206:256]))
    return networks(titled, "t", vlim=(-top, top), cmap=strong_colours, directed=directed)
