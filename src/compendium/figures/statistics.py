"""Effects by region and band, the verdicts on claims, and the Z scores of surrogate tests."""

from collections.abc import Mapping
from textwrap import fill
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke

from compendium.figures.theme import DIVERGING, PALETTE, panel_grid, plain
from compendium.methods.core.interface import documented
from compendium.wording import sample_name

_HALO = [withStroke(linewidth=2, foreground="w")]
_RING: dict[str, Any] = {"marker": "o", "markersize": 9, "markerfacecolor": "none", "color": "k"}
_DOT: dict[str, Any] = {"marker": "o", "markersize": 3.5, "color": "k"}
_RINGED = {"p_anova": "unpaired ANOVA, p", "p_study": "study-wide p"}
_VERDICTS = {
    "supported": PALETTE[0],
    "opposite": PALETTE[1],
    "inconclusive": PALETTE[6],
    "absent": PALETTE[2],
}


@documented()
def effect_map(
    ax: Axes, rows: pd.DataFrame, limit: float, alpha: float = 0.05, *, ring: str = "p_anova"
) -> AxesImage:
    """Show the effects of one measure and contrast, regions down and bands across.

    A ring marks the column ``ring`` below ``alpha``, and a dot ``p_adjusted``; a cell without a
    test is hatched. Where ``region`` and ``band`` are categorical, every category is shown.

    Parameters
    ----------
    %(ax)s
    rows : pandas.DataFrame
        One row for each region and band, with the columns ``region``, ``band``, ``effect``,
        ``p_adjusted`` and the one that ``ring`` names.
    limit : float
        The colour scale runs from ``-limit`` to ``limit``, in the unit of ``effect``.
    %(alpha)s
    ring : str, default "p_anova"
        The column of p-values that the rings show.

    Returns
    -------
    matplotlib.image.AxesImage
        The image, to pass to ``fig.colorbar``.

    Examples
    --------
    >>> fig, ax = plt.subplots()
    >>> row = {"region": "frontal", "band": "alpha", "effect": 0.8}
    >>> rows = pd.DataFrame([row | {"p_anova": 0.01, "p_adjusted": 0.2}])
    >>> effect_map(ax, rows, limit=2).get_clim()
    (-2.0, 2.0)
    >>> plt.close(fig)
    """
    (y, regions), (x, bands) = _axis(rows["region"]), _axis(rows["band"])
    grid = np.full((len(regions), len(bands)), np.nan)
    grid[y, x] = rows["effect"]
    ax.patch.set(facecolor="w", hatch="////", edgecolor="0.6")
    image = ax.imshow(grid, cmap=DIVERGING, vmin=-limit, vmax=limit, aspect="auto")
    for column, style in ((ring, _RING), ("p_adjusted", _DOT)):
        found = (rows[column] < alpha).to_numpy()
        ax.plot(x[found], y[found], linestyle="", path_effects=_HALO, **style)
    ax.set_xticks(range(len(bands)), map(plain, bands), rotation=45, ha="right")
    ax.set_yticks(range(len(regions)), map(plain, regions))
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    return image


def effect_maps(
    contrasts: Mapping[str, pd.DataFrame],
    alpha: float = 0.05,
    *,
    ring: str = "p_anova",
    limit: float | None = None,
) -> Figure:
    """Draw :func:`effect_map` for each titled contrast, on one grid and one scale, to ``limit``."""
    every = pd.concat(contrasts.values())
    axes_of = {key: pd.CategoricalDtype(every[key].unique()) for key in ("region", "band")}
    n_regions, n_bands = (len(dtype.categories) for dtype in axes_of.values())
    columns = min(len(contrasts), max(1, min(4, 24 // n_bands)))
    width = np.clip(2.4 + columns * max(1.7, 0.36 * n_bands), 5, 9)
    row_height = 1.2 + 0.22 * n_regions
    fig, axes = panel_grid(len(contrasts), columns, width, row_height, margin=0.5, sharey=True)
    limit = limit or float(np.clip(every["effect"].abs().max(), 1, 3))
    for ax, (title, rows) in zip(axes, contrasts.items(), strict=True):
        image = effect_map(ax, rows.astype(axes_of), limit, alpha, ring=ring)
        ax.set_title(plain(fill(title, 20)), size=9)
    beyond = "both" if every["effect"].abs().max() > limit else "neither"
    fig.colorbar(image, ax=axes, label="Effect ($g$, or $d_z$ if paired)", extend=beyond)
    keys = [Line2D([], [], linestyle="", **style) for style in (_RING, _DOT)]
    names = [f"{_RINGED.get(ring, ring)} < {alpha:g}", f"adjusted p < {alpha:g}"]
    fig.legend(keys, names, loc="outside upper center", ncols=2)
    return fig


def claims_forest(claims: pd.DataFrame) -> Figure:
    """Show each tested claim's effect and interval; the marker points the way that it claims.

    A column ``cell`` may name each claim's measure, band and region in words.
    """
    tested = claims.assign(number=np.arange(1, len(claims) + 1)).dropna(subset="p")
    fig, ax = plt.subplots(figsize=(7.5, 1.1 + 0.38 * len(tested)))
    labels = []
    for y, row in enumerate(tested.to_dict("records")):
        colour, marker = _VERDICTS[row["verdict"]], ">" if row["direction"] == "higher" else "<"
        ax.hlines(y, row["effect_low"], row["effect_high"], color=colour)
        ax.plot(row["effect"], y, marker, color=colour, markersize=8)
        beside = ax.get_yaxis_transform()
        ax.text(1.02, y, row["verdict"], color=colour, va="center", transform=beside)
        names = row["measure"], row["band"], row["region"]
        cell = row.get("cell") or ", ".join(filter(None, names))
        title = row.get("title") or f"{row['b']} − {row['a']}"
        labels.append(plain(f"{row['number']}. {cell}\n{title}"))
    ax.axvline(0, color="0.6", linewidth=0.8, zorder=0)
    ax.set_yticks(range(len(labels)), labels)
    also = "; $r$ for a correlation" if "correlation" in set(tested.get("factor", ())) else ""
    ax.set(xlabel=f"Effect ($g$, or $d_z$ if paired{also})", ylim=(len(labels) - 0.4, -0.6))
    return fig


def _axis(labels: pd.Series) -> tuple[np.ndarray, list[str]]:
    if isinstance(labels.dtype, pd.CategoricalDtype):
        return labels.cat.codes.to_numpy(), list(labels.cat.categories)
    places, names = pd.factorize(labels)
    return places, list(names)


def z_strips(scores: pd.DataFrame, bound: float) -> Figure:
    """Draw a dot for each test, by pair, in a panel for each measure, and shade ``±bound``.

    ``scores`` has the columns ``group``, ``condition``, ``measure``, ``pair`` and ``z``.
    """
    pairs, names = list(scores["pair"].unique()), list(scores["measure"].unique())
    cells = scores.groupby(["group", "condition"], sort=False)
    size = (min(5 + 0.45 * len(pairs), 9), 0.9 + 2.1 * len(names))
    fig, axes = plt.subplots(len(names), figsize=size, sharex=True, sharey=True, squeeze=False)
    for ax, name in zip(axes[:, 0], names, strict=True):
        ax.axhspan(-bound, bound, color="0.92")
        for i, (cell, part) in enumerate(cells):
            part = part[part["measure"] == name]
            at = part["pair"].map(pairs.index) + 0.75 * ((i + 0.5) / len(cells) - 0.5)
            label = plain(sample_name(*cell))
            ax.scatter(at, part["z"], s=11, alpha=0.75, linewidths=0, color=f"C{i}", label=label)
        ax.set_ylabel(f"Z of {name}")
    crowded = max(map(len, pairs)) * len(pairs) > 70
    ax.set_xticks(range(len(pairs)), map(plain, pairs), rotation=90 if crowded else 0)
    fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return fig
