"""The figures that every cohort part shares: matrices by group, and each subject's value."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from compendium.figures.head import Limits
from compendium.figures.theme import DIVERGING, PALETTE, SEQUENTIAL, panel_grid, plain
from compendium.methods.core.interface import documented
from compendium.wording import sample_name

_MOST_TICKS = 32
_GRID_WIDTH = {1: 4.8, 2: 8.4, 3: 9.0}
"""In inches, by the number of columns of subjects' panels."""


class Panel(NamedTuple):
    """The rows for one panel of subjects, and its axis label and title as plain text."""

    label: str
    rows: pd.DataFrame
    title: str = ""


def cells(values: xr.DataArray) -> Iterator[tuple[str, xr.DataArray]]:
    """Yield a title and the recordings of each group in each condition, baselines first."""
    groups, conditions = values["group"].values, values["condition"].values
    order = (
        values.attrs.get("groups") or dict.fromkeys(groups),
        values.attrs.get("conditions") or dict.fromkeys(conditions),
    )
    for group, condition in product(*order):
        chosen = (groups == group) & (conditions == condition)
        if chosen.any():
            yield plain(sample_name(group, condition)), values.isel(recording=chosen)


@documented()
def matrix(
    ax: Axes, values: xr.DataArray, vlim: Limits = (None, None), cmap: Any = SEQUENTIAL
) -> ScalarMappable:
    """Show ``source`` (rows) against ``target`` (columns), leaving the diagonal blank.

    Parameters
    ----------
    %(ax)s
    values : xarray.DataArray
        A square matrix with the dimensions ``source`` and ``target``, in any unit. Both axes are
        labelled with the names of ``source``.
    vlim : (float, float), default (None, None)
        The ends of the colour scale, in the unit of ``values``. An end that is ``None`` is the
        smallest or the largest value off the diagonal.
    cmap : str or matplotlib.colors.Colormap, default 'viridis'
        The colour map.

    Returns
    -------
    matplotlib.cm.ScalarMappable
        The colour scale, to pass to ``fig.colorbar``.

    Examples
    --------
    >>> fig, ax = plt.subplots()
    >>> names = {"source": ["C3", "C4"], "target": ["C3", "C4"]}
    >>> matrix(ax, xr.DataArray([[1, 0.2], [0.4, 1]], names)).get_clim()
    (0.2, 0.4)
    >>> plt.close(fig)
    """
    grid = np.array(values.transpose("source", "target"), dtype=float)
    np.fill_diagonal(grid, np.nan)
    image = ax.imshow(grid, vmin=vlim[0], vmax=vlim[1], cmap=cmap, interpolation="nearest")
    ticks = range(0, len(grid), -(-len(grid) // _MOST_TICKS))
    names = [plain(values["source"].values[i]) for i in ticks]
    size = 8 if len(names) <= 12 else 6.5 if len(names) <= 22 else 5.5
    ax.set_xticks(ticks, names, rotation=90 if len(names) > 6 else 0, size=size)
    ax.set_yticks(ticks, names, size=size)
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    return image


def matrices(values: xr.DataArray) -> Figure:
    """Show the mean matrix of each group in each condition, on one scale."""
    means = {
        f"{title} (n = {part.sizes['recording']})": part.mean("recording")
        for title, part in cells(values)
    }
    columns = 2 if len(means) == 4 else min(len(means), 3)
    side = {1: 4.2, 2: 3.2, 3: 2.7}[columns]
    fig, axes = panel_grid(len(means), columns, side * columns + 0.9, side)
    kind = values.attrs.get("kind")
    drawn = ~np.eye(values.sizes["source"], dtype=bool) | (kind == "cross-frequency")
    shown = pd.Series(np.concatenate([mean.values[drawn] for mean in means.values()]))
    for ax, (title, mean) in zip(axes, means.items(), strict=True):
        if kind == "signed":
            image = matrix(ax, mean, vlim=(-shown.abs().max(), shown.abs().max()), cmap=DIVERGING)
        else:
            image = matrix(ax, mean, vlim=(shown.min(), shown.max()))
        ax.set_title(title)
        if kind in ("directed", "signed"):
            ax.set(xlabel="To", ylabel="From")
        if kind == "cross-frequency":
            image.set_array(mean.values)  # with the diagonal
            ax.set(xlabel="Amplitude of", ylabel="Phase of")
    label, unit = values.attrs.get("label", values.name), values.attrs.get("unit")
    band = f", {plain(values['band'].item())}" if "band" in values.coords else ""
    in_unit = f" ({unit})" if unit else ""
    fig.colorbar(image, ax=axes, shrink=0.7, label=f"{label}{band}{in_unit}")
    return fig


def subjects(
    table: pd.DataFrame,
    groups: Sequence[str],
    conditions: Sequence[str],
    label: str = "Value",
    ax: Axes | None = None,
) -> Axes:
    """Show each subject as a dot, joined across conditions, over seaborn's box of the quartiles.

    ``table`` holds the rows of ``measures.csv`` for one measure, band and region.
    """
    import seaborn as sns

    ax = ax or plt.subplots(figsize=(4.8, 3.3))[1]
    groups, conditions = list(groups) or [""], list(conditions) or [""]
    rows = table.dropna(subset="value")
    group = rows["group"].map(groups.index).to_numpy(dtype=float)
    condition = rows["condition"].map(conditions.index).to_numpy(dtype=int)
    offsets = (np.arange(len(conditions)) - (len(conditions) - 1) / 2) / (len(conditions) + 0.4)
    colours = np.array([PALETTE[i % len(PALETTE)] for i in range(len(conditions))])
    width = 0.6 / (len(conditions) + 0.4)
    # Steps of the golden ratio spread the dots evenly, and alike in every condition.
    spread = (pd.factorize(rows["subject"], sort=True)[0] * 0.618) % 1 - 0.5
    rows = rows.assign(box=group + offsets[condition])
    rows = rows.assign(x=rows["box"] + 0.6 * width * spread)
    if len(rows):
        boxes = np.unique(rows["box"])
        sns.boxplot(
            rows,
            x="box",
            y="value",
            native_scale=True,
            # Seaborn takes the width as a share of the least distance between boxes.
            width=width / (np.diff(boxes).min() if len(boxes) > 1 else 1),
            fill=False,
            color="0.45",
            linewidth=0.9,
            showfliers=False,
            showcaps=False,
            ax=ax,
        )
    for _, own in rows.sort_values("box").groupby("subject"):
        ax.plot(own["x"], own["value"], color="0.75", linewidth=0.6, zorder=1)
    ax.scatter(rows["x"], rows["value"], c=colours[condition], s=15, linewidths=0, zorder=3)
    if len(groups) == 1 and len(conditions) > 1:
        ax.set_xticks(offsets, map(plain, conditions))
    else:
        ax.set_xticks(range(len(groups)), [plain(name) or "all subjects" for name in groups])
        if len(conditions) > 1:
            keys = [Line2D([], [], marker="o", linestyle="", color=colour) for colour in colours]
            ax.legend(keys, map(plain, conditions), handletextpad=0.1)
    ax.set(xlabel="", ylabel=label, xlim=(-0.55, len(groups) - 0.45))
    return ax


def subject_grid(
    panels: Sequence[Panel], groups: Sequence[str], conditions: Sequence[str], title: str = ""
) -> Figure:
    """Draw :func:`subjects` in each panel, with one legend of the conditions below them all."""
    # Titles need wider panels, and four panels make a square.
    titled = any(panel.title for panel in panels)
    columns = min(len(panels), 2 if titled or len(panels) == 4 else 3)
    row_height = 3.0 if titled else 2.5
    fig, axes = panel_grid(len(panels), columns, _GRID_WIDTH[columns], row_height, margin=0.7)
    for ax, panel in zip(axes, panels, strict=True):
        subjects(panel.rows, groups, conditions, plain(panel.label), ax)
        ax.set_title(plain(panel.title), size=9)
        if legend := ax.get_legend():
            legend.remove()
    if legend:
        keys = [key for key in legend.legend_handles if key is not None]
        fig.legend(keys, map(plain, conditions), loc="outside lower center", ncols=4)
    if title:
        fig.suptitle(plain(title))
    return fig
