"""Schemes of the electrodes and of the ways to pair them."""

from collections.abc import Collection, Iterable, Mapping, Sequence

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Arc

from compendium.figures.head import draw_head, positions
from compendium.figures.theme import PALETTE, plain
from compendium.methods.core.interface import documented


@documented()
def electrodes(ax: Axes, channels: Sequence[str], colours: Mapping[str, str] | None = None) -> None:
    """Name each electrode at its place on the head.

    Parameters
    ----------
    %(ax)s
    channels : list of str
        The electrodes' names. Those with no known place are skipped.
    colours : dict of str to str, default None
        A Matplotlib colour for some of the electrodes. The others are white.

    Examples
    --------
    >>> fig, ax = plt.subplots()
    >>> electrodes(ax, ["Cz", "Pz", "photo"], {"Cz": "gold"})
    >>> [text.get_text() for text in ax.texts]
    ['Cz', 'Pz']
    >>> plt.close(fig)
    """
    draw_head(ax)
    places = positions(channels)
    size = float(np.interp(len(places), [20, 64, 256], [7.5, 5.5, 3]))
    for name, (x, y) in places.items():
        fill = (colours or {}).get(name, "white")
        ax.scatter(x, y, s=(2.7 * size) ** 2, color=fill, edgecolors="0.4", linewidths=0.6)
        ax.text(x, y, plain(name), ha="center", va="center_baseline", size=size)


@documented()
def midline(ax: Axes) -> None:
    """The head from its left side, with the steps from nasion to inion that name the system.

    Parameters
    ----------
    %(ax)s

    Examples
    --------
    >>> fig, ax = plt.subplots()
    >>> midline(ax)
    >>> [text.get_text() for text in ax.texts[-6:]]
    ['10%', '20%', '20%', '20%', '20%', '10%']
    >>> plt.close(fig)
    """
    ax.add_patch(Arc((0, 0), 2, 2, theta1=-25, theta2=180, color="0.25"))
    face = [(-1, 0), (-1.17, -0.36), (-0.98, -0.42), (-0.93, -0.8), (-0.45, -0.85)]
    ax.plot(*np.transpose(face), color="0.25", linewidth=1)
    ax.add_patch(Arc((0.03, -0.1), 0.2, 0.34, theta1=-120, theta2=140, color="0.25"))
    names = ("nasion", "Fpz", "Fz", "Cz", "Pz", "Oz", "inion")
    shares = np.array([0, 10, 30, 50, 70, 90, 100])
    points = np.exp(1j * np.pi * (1 - shares / 100))
    ax.scatter(points.real, points.imag, c=["0.25", *[PALETTE[0]] * 5, "0.25"], zorder=3)
    for name, point in zip(names, points, strict=True):
        ax.plot([0, point.real], [0, point.imag], color="0.85", linewidth=0.7, zorder=0)
        side = "center" if name == "Cz" else "right" if point.real < 0 else "left"
        ax.text(1.1 * point.real, 1.12 * point.imag, name, ha=side, va="center")
    for step, middle in zip(np.diff(shares), points[1:] + points[:-1], strict=True):
        place = 0.8 * middle / abs(middle)
        ax.text(place.real, place.imag, f"{step}%", ha="center", va="center", size=8)
    ax.set(xlim=(-1.55, 1.5), ylim=(-0.95, 1.3), aspect="equal")
    ax.set_axis_off()


@documented()
def wiring(ax: Axes, channels: Sequence[str], pairs: Iterable[tuple[str, str | None]]) -> None:
    """Join each electrode to what is subtracted from it; ``None`` is a point off the head.

    Parameters
    ----------
    %(ax)s
    channels : list of str
        The electrodes, each drawn as a dot if it has a known place.
    pairs : list of (str, str or None)
        An electrode and its reference, for each line. Every name must be among ``channels`` and
        have a known place.

    Examples
    --------
    >>> fig, ax = plt.subplots()
    >>> wiring(ax, ["Fz", "Cz", "Pz"], [("Fz", "Cz"), ("Pz", None)])
    >>> plt.close(fig)
    """
    draw_head(ax)
    places = positions(channels)
    outside = (0.98, -0.95)
    for first, second in pairs:
        ends = places[first], places[second] if second else outside
        ax.plot(*np.transpose(ends), color=PALETTE[0], linewidth=1 if second else 0.4)
        if second is None:
            ax.scatter(outside[0], outside[1], marker="s", s=30, color=PALETTE[1], zorder=3)
    x, y = np.transpose(list(places.values()))
    ax.scatter(x, y, s=14, color="0.15", zorder=3)


def channel_map(channels: Sequence[str], marked: Collection[str]) -> Figure:
    """Name each channel at its place on the head, with the ``marked`` ones in yellow."""
    fig, ax = plt.subplots(figsize=(3.6, 3.6) if len(positions(channels)) <= 32 else (5, 5))
    electrodes(ax, channels, dict.fromkeys(marked, "#F7E0AC"))
    return fig
