"""Views of a pairwise measure over a cohort: against distance, and against another measure."""

from collections.abc import Collection, Mapping, Sequence

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from compendium.figures.cohort import Panel, subject_grid, subjects
from compendium.figures.head import positions
from compendium.figures.theme import panel_grid, plain
from compendium.methods.inference.descriptive import spearman_with


def pair_table(measures: Mapping[str, xr.DataArray]) -> pd.DataFrame:
    """One row per pair of channels: its distance on the head, and each measure's cohort mean.

    Each array is ``recording, source, target`` on the same channels. The two directions are
    averaged. Distance is in head radii on the flat map, and NaN without a known position.

    Examples
    --------
    >>> names = {"source": ["C3", "X"], "target": ["C3", "X"]}
    >>> values = xr.DataArray([[[1, 0.2], [0.4, 1]]], names, ["recording", *names])
    >>> pair_table({"PLV": values}).round(2)
      source target  distance  PLV
    0     C3      X       NaN  0.3
    """
    names = next(iter(measures.values()))["source"].values
    places = positions(names.tolist())
    xy = np.array([places.get(name, (np.nan, np.nan)) for name in names])
    i, j = np.triu_indices(len(names), 1)
    columns = {"source": names[i], "target": names[j], "distance": np.hypot(*(xy[i] - xy[j]).T)}
    for label, values in measures.items():
        mean = values.mean("recording").values
        columns[label] = (mean[i, j] + mean[j, i]) / 2
    return pd.DataFrame(columns)


def pair_panels(pairs: pd.DataFrame, x: str, columns: Sequence[str], *, share: bool) -> Figure:
    """Scatter each of the columns of :func:`pair_table` against the column ``x``."""
    across = 2 if len(columns) == 4 else min(len(columns), 3)
    width = max(4.6, 2.8 * across + 0.4)
    fig, axes = panel_grid(len(columns), across, width, 2.5, margin=0.6, sharey=share)
    for ax, column in zip(axes, columns, strict=True):
        size = 9 if len(pairs) < 500 else 2
        ax.scatter(pairs[x], pairs[column], s=size, alpha=0.6, linewidths=0, rasterized=True)
        ax.set(title=column, xlabel="Distance (head radii)" if x == "distance" else x)
    return fig


def rank_correlations(pairs: pd.DataFrame, x: str, columns: Sequence[str]) -> str:
    """List Spearman's correlation of each column with ``x``, for a sentence.

    Examples
    --------
    >>> rank_correlations(pd.DataFrame({"x": [1, 2, 3], "PLV": [9, 5, 4]}), "x", ["PLV"])
    'PLV −1.00'
    """
    found = spearman_with(pairs, x, columns)
    parts = {name: f"{found[name]:.2f}".replace("-", "−") for name in columns}
    return "; ".join(f"{name} {value.replace('nan', 'undefined')}" for name, value in parts.items())


def leading_region(table: pd.DataFrame, statistics: pd.DataFrame, measure: str, band: str) -> str:
    """The region with the smallest p for a measure and band; untested, the last with values."""
    tested = statistics[(statistics["measure"] == measure) & (statistics["band"] == band)]
    if len(tested):
        return str(tested.sort_values("p", kind="stable")["region"].iloc[0])
    regions = table.loc[(table["measure"] == measure) & (table["band"] == band), "region"]
    return str(regions.iloc[-1]) if len(regions) else ""


def subject_panels(
    rows: pd.DataFrame, labels: Mapping[str, str], groups: Sequence[str], conditions: Sequence[str]
) -> Figure:
    """One panel of subjects per measure in ``labels``, from the rows of one band and region."""
    panels = [Panel(label, rows[rows["measure"] == name]) for name, label in labels.items()]
    title = ", ".join(rows[key].iloc[0] for key in ("band", "region"))
    return subject_grid(panels, groups, conditions, title)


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
