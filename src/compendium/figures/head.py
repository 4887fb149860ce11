"""The head seen from above, and maps drawn on it."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.patches import Arc, Circle
from numpy.typing import ArrayLike

from compendium.figures.theme import SEQUENTIAL
from compendium.methods.core.electrodes import Place
from compendium.methods.core.interface import documented
from compendium.methods.core.places import Places, located

__all__ = ["draw_head", "positions", "topography", "use_places"]

Limits = tuple[float | None, float | None]
_in_use: dict[str, Place] = {}
"""The places of the current study's cap. Released notebooks draw a net's channels from their names
alone, with ``positions(cohort.channels)``, so the places cannot all be passed as arguments."""


def use_places(places: Places) -> None:
    """Draw these channels at these places from now on, as a chapter does for its study's cap."""
    _in_use.clear()
    _in_use.update(places)


def positions(channels: Iterable[object]) -> dict[str, Place]:
    """Where figures draw channels: at the places in use, or else by their 10-05 names."""
    return located(channels, _in_use)


def draw_head(ax: Axes) -> None:
    """Draw the outline (the unit circle), the nose and the ears, and hide the axes."""
    style: dict[str, Any] = {"color": "0.25", "linewidth": 1.0, "zorder": 2}
    ax.add_patch(Circle((0, 0), 1, fill=False, **style))
    ax.plot([-0.13, 0, 0.13], [0.992, 1.13, 0.992], **style)
    for side, angle in ((1, 0), (-1, 180)):
        ax.add_patch(Arc((0.99 * side, 0), 0.18, 0.34, angle=angle, theta1=-90, theta2=90, **style))
    # A net has electrodes on the face and the neck, which lie outside the outline.
    x, y = np.transpose([(1.06, -1.0), (0, 1.09), *_in_use.values()])
    side = np.abs(x).max() + 0.08
    ax.set(xlim=(-side, side), ylim=(y.min() - 0.08, y.max() + 0.08), aspect="equal")
    ax.set_axis_off()


@documented()
def topography(
    ax: Axes,
    values: ArrayLike,
    channels: Sequence[str],
    vlim: Limits = (None, None),
    cmap: Any = SEQUENTIAL,
    mask: ArrayLike | None = None,
    places: Places | None = None,
) -> ScalarMappable | None:
    """Interpolate one value per channel over the head, with MNE.

    Channels with no known place or no value are skipped.

    Parameters
    ----------
    %(ax)s
    values : array
        One value for each channel, in any unit.
    channels : list of str
        The channels' names, which give their places.
    vlim : (float, float), default (None, None)
        The ends of the colour scale, in the unit of ``values``. An end that is ``None`` is chosen
        by MNE from the values.
    cmap : str or matplotlib.colors.Colormap, default 'viridis'
        The colour map.
    mask : array of bool, default None
        One entry for each channel. Those that are true are marked with a white dot.
    places : dict of str to (float, float), default None
        The places of channels that have no 10-05 name, such as ``cohort.positions``.

    Returns
    -------
    matplotlib.cm.ScalarMappable or None
        The colour scale, to pass to ``fig.colorbar``. It is ``None``, and a note replaces the map,
        when fewer than three channels remain or they all lie on one line.

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> fig, ax = plt.subplots()
    >>> topography(ax, [1, 2, 2, 4], ["Fz", "C3", "C4", "Pz"], vlim=(0, 5)).get_clim()
    (0.0, 5.0)
    >>> plt.close(fig)
    """
    from mne.viz import plot_topomap

    names, data = [str(name) for name in channels], np.asarray(values, dtype=float)
    places = positions(names) if places is None else located(names, places)
    shown = [i for i, name in enumerate(names) if name in places and np.isfinite(data[i])]
    xy = np.array([places[names[i]] for i in shown]).reshape(-1, 2)
    image = None
    if len(xy) < 3 or np.linalg.matrix_rank(xy - xy[0], tol=1e-3) < 2:
        ax.text(0, 0, "too few channels\nwith a known place", ha="center", va="center", size=7)
    else:
        image, _ = plot_topomap(
            data[shown],
            # Electrodes that lie on one circle have no unique triangulation without this nudge.
            xy + 1e-3 * np.random.default_rng(0).standard_normal(xy.shape),
            axes=ax,
            vlim=vlim,
            cmap=cmap,
            sphere=(0, 0, 0, 1),
            outlines=None,
            extrapolate="head",
            sensors=False,
            contours=0,
            res=48,
            show=False,
        )
        image.set_clip_path(Circle((0, 0), 1, transform=ax.transData))
    ax.scatter(xy[:, 0], xy[:, 1], s=2, color="0.15", linewidths=0, zorder=3)
    if mask is not None:
        x, y = xy[np.asarray(mask, dtype=bool)[shown]].T
        ax.scatter(x, y, s=16, color="white", edgecolors="black", linewidths=0.7, zorder=4)
    draw_head(ax)
    return image
