"""Whole figures for the cohort parts of the chapters on recordings, coupling and networks."""

from collections.abc import Collection, Mapping, Sequence

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from compendium.figures.cohort import cells, subjects
from compendium.figures.coupling import pair_panels
from compendium.figures.head import positions
from compendium.figures.montages import electrodes
from compendium.figures.networks import networks
from compendium.figures.recordings import traces
from compendium.figures.sweeps import draw_sweeps
from compendium.figures.theme import plain


def channel_map(channels: Sequence[str], marked: Collection[str]) -> Figure:
    """Name each channel at its place on the head, with the ``marked`` ones in yellow."""
    fig, ax = plt.subplots(figsize=(3.6, 3.6) if len(positions(channels)) <= 32 else (5, 5))
    electrodes(ax, channels, dict.fromkeys(marked, "#F7E0AC"))
    return fig


def trace_panels(windows: Sequence[xr.DataArray]) -> Figure:
    """Set ``channel, time`` arrays side by side under their names, on the scale of the first."""
    fig, axes = plt.subplots(1, len(windows), figsize=(9, 4.6), squeeze=False)
    spacing, limits = 0.0, []
    for ax, window in zip(axes.flat, windows, strict=True):
        spacing = spacing or float(f"{6 * np.median(window.values.std(axis=1)):.1g}")
        traces(ax, window["time"].values, window.values, window["channel"].values.tolist(), spacing)
        ax.set_title(plain(str(window.name)))
        limits.extend(ax.get_ylim())
    plt.setp(axes, ylim=(min(limits), max(limits)))
    return fig


def coherence_by_distance(
    pairs: pd.DataFrame, columns: Sequence[str], band: str, floor: float | None
) -> Figure:
    """Scatter measures against distance from 0 up, with a dotted ``floor`` in the first panel."""
    fig = pair_panels(pairs, "distance", columns, share=True)
    fig.axes[0].set_ylabel(f"Mean in {plain(band)}")
    fig.axes[0].set_ylim(bottom=0)
    if floor is not None:
        fig.axes[0].axhline(floor, color="k", ls=":", lw=1)
    return fig


def estimator_panels(
    pairs: pd.DataFrame, x: str, columns: Sequence[str], other_units: Collection[str]
) -> Figure:
    """Scatter measures against ``x``, with a line of equality except for ``other_units``."""
    fig = pair_panels(pairs, x, columns, share=False)
    for ax, label in zip(fig.axes, columns, strict=True):
        ax.set(title="", ylabel=label)
        if label not in other_units:
            ax.plot([0, 1], [0, 1], "k--", lw=1)
    return fig


def pair_scatter(x: pd.Series, y: pd.Series, xlabel: str, ylabel: str) -> Figure:
    """One measure against another, with a dot for each pair of channels."""
    fig, ax = plt.subplots(figsize=(4.6, 3.2))
    ax.scatter(x, y, s=8, alpha=0.6, linewidths=0, rasterized=True)
    ax.set(xlabel=xlabel, ylabel=ylabel)
    return fig


def significant_shares(
    points: pd.DataFrame, groups: Sequence[str], conditions: Sequence[str], alpha: float
) -> Figure:
    """Each subject's share of significant wavelet points in one band, under each of two tests."""
    titles = {
        "Monte Carlo": "Coherence, Monte Carlo",
        "control background": "Power, control background",
    }
    fig, axes = plt.subplots(1, 2, figsize=(8, 3.2), sharey=True)
    for ax, (test, title) in zip(axes, titles.items(), strict=True):
        shares = points[points["test"] == test].rename(columns={"share": "value"})
        subjects(shares, groups, conditions, "Share of points significant", ax)
        ax.axhline(alpha, color="black", linestyle=":", linewidth=1)
        ax.set_title(f"{title} ({plain(points['band'].iloc[0])})")
    return fig


def sweep_panels(curves: Sequence[xr.DataArray], marked: pd.DataFrame) -> Figure:
    """Draw each variable of the recordings' sweeps in a panel, by group and condition.

    ``marked`` lists the points under the black bars, in the columns ``property`` and ``at``.
    """
    fig, axes = plt.subplots(1, len(curves), figsize=(9, 2.9), squeeze=False)
    for ax, curve in zip(axes.flat, curves, strict=True):
        points = marked["at"][marked["property"] == curve.name]
        draw_sweeps(ax, dict(cells(curve)), curve[curve.dims[-1]].isin(points), band=True)
    fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=4)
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
