"""Graph measures against threshold or density."""

from collections.abc import Mapping, Sequence

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from compendium.figures.cohort import cells
from compendium.figures.theme import PALETTE
from compendium.methods.core.interface import documented

LABELS = {
    "degree": "Mean degree K",
    "clustering": "Clustering C",
    "path_length": "Path length L",
    "efficiency": "Efficiency E",
    "reach": "Share of pairs connected",
}


@documented()
def draw_sweeps(
    ax: Axes,
    samples: Mapping[str, xr.DataArray],
    marked: ArrayLike | None = None,
    *,
    band: bool = False,
) -> None:
    """Draw one variable of a sweep: a thin line for each subject, a thick one for each mean.

    A mean stops where a subject has no value.

    Parameters
    ----------
    %(ax)s
    samples : dict of str to xarray.DataArray
        For each legend entry, ``(subjects, points)``. The array's name labels the vertical axis,
        and its last dimension, such as ``threshold`` or ``density``, is the horizontal one.
    marked : array of bool, default None
        One entry for each point. A black bar along the top shows those that are true.
    band : bool, default False
        Shade one standard deviation to either side of each mean, in place of the thin lines.

    Examples
    --------
    >>> fig, ax = plt.subplots()
    >>> curves = xr.DataArray(np.eye(3), dims=("subject", "threshold"), name="clustering")
    >>> draw_sweeps(ax, {"control": curves})
    >>> ax.get_xlabel(), ax.get_ylabel()
    ('Threshold', 'Clustering C')
    >>> plt.close(fig)
    """
    for i, (title, curves) in enumerate(samples.items()):
        colour, axis = PALETTE[i % len(PALETTE)], str(curves.dims[-1])
        x, y = curves[axis].values, curves.values
        mean = y.mean(axis=0)
        if not band:
            lines = [np.column_stack([x, own]) for own in y]
            thin = LineCollection(lines, color=colour, lw=0.4, alpha=0.3, rasterized=True)
            ax.add_collection(thin)
        elif len(y) > 1:
            spread = y.std(axis=0, ddof=1)
            ax.fill_between(x, mean - spread, mean + spread, color=colour, alpha=0.2, linewidth=0)
        ax.plot(x, mean, color=colour, linewidth=1.8, label=title, zorder=3)
    ax.set(xlabel=axis.capitalize(), ylabel=LABELS.get(str(curves.name), str(curves.name)))
    ax.set_xlim(x.min(), x.max())
    ax.margins(y=0.08)
    if marked is not None:
        at = x[np.asarray(marked, dtype=bool)]
        top = ax.get_xaxis_transform()
        ax.plot(at, np.full(len(at), 0.985), "ks", markersize=2.5, transform=top, zorder=4)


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
