"""How far findings can be trusted: the recordings' quality, and the effects under alternatives."""

from textwrap import fill

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from compendium.figures.theme import DIVERGING, PALETTE, panel_grid, plain

_GREY = "#777777"
_FARTHEST = 3.0
"""Effects are drawn up to this size. An indicator without noise would stretch the axis for all."""
_MOST_COLUMNS = 5
_UNUSUAL = 4.0
"""The ends of the colour scale, in robust standard deviations."""


def comparability_figure(rows: pd.DataFrame) -> Figure:
    """Draw each indicator's effect in a panel for each comparison.

    ``rows`` has the columns ``title``, ``indicator``, ``size``, ``differs`` and ``unit``, which
    names the size.
    """
    indicators = list(rows["indicator"].unique())
    titles = list(rows["title"].unique())
    columns = min(len(titles), _MOST_COLUMNS)
    width = max(4.5, 1.4 + 1.55 * columns)
    row_height = 1.1 + 0.16 * len(indicators)
    fig, axes = panel_grid(len(titles), columns, width, row_height, margin=0.4, sharey=True)
    for ax, title in zip(axes, titles, strict=True):
        own = rows[rows["title"] == title]
        y = own["indicator"].map(indicators.index)
        x = own["size"].clip(-_FARTHEST, _FARTHEST)
        colours = np.where(own["differs"], PALETTE[1], _GREY).tolist()
        ax.hlines(y, 0, x, colours, linewidth=1)
        ax.scatter(x, y, np.where(own["differs"], 34, 10), colours, zorder=3)
        ax.axvline(0, color="0.6", linewidth=0.8, zorder=0)
        unit = own["unit"].iloc[0]
        limit = 1.1 * (1 if unit == "r" else _FARTHEST)
        ax.set(xlim=(-limit, limit), xlabel=unit)
        ax.set_title(plain(fill(title, 21)), size=9)
    axes[0].set_yticks(range(len(indicators)), indicators)
    axes[0].set_ylim(len(indicators) - 0.4, -0.6)
    keys = [Line2D([], [], marker="o", linestyle="", color=each) for each in (PALETTE[1], _GREY)]
    fig.legend(keys, ["differs", "not shown to differ"], loc="outside upper center", ncols=2)
    return fig


def alternatives_figure(effects: pd.DataFrame, label: str) -> Figure:
    """Draw ``effect``, ``effect_low`` and ``effect_high`` in each row; the first is the study's."""
    fig, ax = plt.subplots(figsize=(6.2, 0.8 + 0.26 * len(effects)))
    rows = -np.arange(len(effects))
    colours = [PALETTE[1], *[_GREY] * (len(effects) - 1)]
    ax.hlines(rows, effects["effect_low"], effects["effect_high"], colours)
    ax.scatter(effects["effect"], rows, c=colours, s=20, zorder=3)
    ax.axvline(0, color="0.3", linewidth=0.8, zorder=0)
    ax.set_yticks(rows, [plain(name) for name in effects.index])
    ax.set(xlabel=label, ylim=(rows[-1] - 0.6, 0.6))
    return fig


def quality_figure(scores: pd.DataFrame) -> Figure:
    """Draw how unusual each recording (rows) is in each indicator (columns)."""
    size = (min(9, 3.2 + 0.3 * scores.shape[1]), 1.5 + 0.15 * len(scores))
    fig, ax = plt.subplots(figsize=size)
    ax.set_facecolor("0.6")
    image = ax.imshow(scores, cmap=DIVERGING, vmin=-_UNUSUAL, vmax=_UNUSUAL, aspect="auto")
    ax.set_xticks(range(scores.shape[1]), scores.columns, rotation=45, ha="left")
    ax.set_yticks(range(len(scores)), map(plain, scores.index), size=7.5)
    ax.tick_params(length=0, labeltop=True, labelbottom=False)
    label = "Robust SDs from the median"
    fig.colorbar(image, ax=ax, label=label, extend="both", shrink=min(1, 2.5 / size[1]))
    return fig
