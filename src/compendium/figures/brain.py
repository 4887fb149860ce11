"""Values at places in the brain, seen through a glass one."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection

from compendium.figures.theme import DIVERGING, SEQUENTIAL

_SEEN = {"x": ["y", "z"], "y": ["x", "z"], "z": ["x", "y"]}
"""The coordinates that are seen when one looks along each axis."""
_MARGIN = 4  # mm


def glass_brain(
    ax: Axes,
    values: pd.Series,
    places: pd.DataFrame,
    vlim: tuple[float, float] | None = None,
    cmap: str = SEQUENTIAL,
    views: str = "xyz",
) -> ScalarMappable:
    """Draw a dot for each value at a place, or a line for each value of a pair of places.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        The axes to draw on.
    values : pandas.Series
        By the name of a place, or by two names. Draw few links, since most are ghosts of others.
    places : pandas.DataFrame
        The columns ``name``, ``x``, ``y`` and ``z`` (MNI, in mm), as in ``Cohort.places``.
    vlim : (float, float), default None
        The ends of the colour scale. By default, the lowest and the highest value.
    cmap : str, default "viridis"
        The colour map.
    views : str, default "xyz"
        Any of ``x`` (from the side), ``y`` (from behind) and ``z`` (from above).

    Returns
    -------
    matplotlib.cm.ScalarMappable
        The scale, for a colour bar.

    Examples
    --------
    >>> glass_brain(ax, change, cohort.places, (-6, 6), "RdBu_r")  # doctest: +SKIP
    """
    from nilearn.plotting.glass_brain import plot_brain_schematics

    scale = ScalarMappable(plt.Normalize(*(vlim or (values.min(), values.max()))), cmap)
    values = values.dropna().sort_values(key=abs)  # the largest are drawn last, on top
    colours = scale.to_rgba(values.to_numpy(float))
    named = places.set_index("name")
    ends = [named.loc[values.index.get_level_values(i)] for i in range(values.index.nlevels)]
    ax.set_axis_off()
    for index, view in enumerate(views):
        panel = ax.inset_axes((index / len(views), 0, 1 / len(views), 1), aspect="equal")
        left, right, bottom, top = plot_brain_schematics(panel, view, alpha=0.35)
        panel.set(xlim=(left - _MARGIN, right + _MARGIN), ylim=(bottom - _MARGIN, top + _MARGIN))
        panel.set_axis_off()
        if view != "x":
            panel.text(left, top, "L", size=8, va="top")
        points = np.stack([end[_SEEN[view]] for end in ends], axis=1)
        if len(ends) == 2:
            panel.add_collection(LineCollection(list(points), colors=colours, linewidths=3))
        dots = colours if len(ends) == 1 else "0.15"
        across, up = points.reshape(-1, 2).T
        panel.scatter(across, up, 18, dots, edgecolors="0.4", lw=0.3, zorder=3)
    return scale


def effect_on_brain(
    ax: Axes, effect: pd.Series, places: pd.DataFrame, least: float
) -> ScalarMappable:
    """Show signed effects from the side and from above. The colours reach ``least`` or further."""
    limit = max(float(effect.abs().max()), least)
    return glass_brain(ax, effect, places, (-limit, limit), DIVERGING, "xz")
