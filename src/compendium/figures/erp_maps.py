"""Time-frequency maps of trials, with the reach of their edges and of the event marked."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from compendium.figures.head import topography
from compendium.figures.theme import DIVERGING, SEQUENTIAL, plain
from compendium.methods.core.inputs import Array
from compendium.methods.core.interface import documented
from compendium.methods.timefreq.morlet import cone_of_influence

LABELS = {
    "se": "SE / its maximum",
    "evoked_power": "SE / M² (µV²/Hz)",
    "pic": "PIC",
    "itc": "ITC",
    "psic": "PsIC",
    "erd": "ERD/ERS (%)",
}
_DIFFERENCES = {"ppc": "Difference in PPC", "erd": "Difference in ERD/ERS (points)"}
_FILLED = 0.93
"""The share of a row's height that its map takes."""


@documented()
def draw_map(
    ax: Axes,
    values: xr.DataArray,
    vlim: tuple[float, float],
    cmap: Any = SEQUENTIAL,
    *,
    row: int = 0,
    marks: bool = True,
) -> ScalarMappable:
    """Draw a ``freq, time`` map whose frequencies are evenly spaced in octaves.

    The vertical axis is not in Hz: :func:`label_map` labels it, and :func:`height` finds a
    frequency on it.

    Parameters
    ----------
    %(ax)s
    values : xarray.DataArray
        The map, in any unit, with the coordinates ``freq`` (Hz, rising) and ``time`` (seconds from
        the event, evenly spaced). Missing values are grey.
    vlim : (float, float)
        The ends of the colour scale, in the unit of ``values``.
    cmap : str or matplotlib.colors.Colormap, default 'viridis'
        The colour map.
    row : int, default 0
        The map's place in a stack. Draw row 0 first, and then rows 1, 2 and so on below it.
    marks : bool, default True
        Veil what edge effects reach, draw a line at the event, and show with a dotted line how far
        before the event its response can leak. The map must then span the whole trial. The reach is
        that of a Morlet wavelet with ``omega0=6``.

    Returns
    -------
    matplotlib.cm.ScalarMappable
        The colour scale, to pass to ``fig.colorbar``.

    Examples
    --------
    >>> fig, ax = plt.subplots()
    >>> values = xr.DataArray(np.eye(3), {"freq": [4, 8, 16], "time": [-0.5, 0, 0.5]})
    >>> draw_map(ax, values, (0, 2)).get_clim()
    (0.0, 2.0)
    >>> plt.close(fig)
    """
    times, freqs = values["time"].values, values["freq"].values
    half, bottom, top = np.ptp(times) / max(1, len(times) - 1) / 2, -row, _FILLED - row
    image = ax.imshow(
        values.transpose("freq", "time"),
        extent=(times[0] - half, times[-1] + half, bottom, top),
        origin="lower",
        aspect="auto",
        interpolation="none",
        cmap=plt.get_cmap(cmap).with_extremes(bad="0.75"),
        clim=vlim,
    )
    if marks:
        y = np.r_[bottom, height(freqs, freqs) - row, top]
        reach = np.pad(cone_of_influence(freqs), 1, "edge")
        ink = "0.1" if cmap == DIVERGING else "white"
        ax.plot(-reach, y, ":", [0, 0], [bottom, top], "-", color=ink, linewidth=0.8)
        reach = np.minimum(reach, np.ptp(times) / 2)
        for end, inwards in ((times[0], 1), (times[-1], -1)):
            outside, inside = end - inwards * half, end + inwards * reach
            ax.fill_betweenx(y, outside, inside, fc=(1, 1, 1, 0.55), ec="0.65", linewidth=0.4)
    ax.set(xlim=(times[0], times[-1]), ylim=(bottom, _FILLED))
    return image


def height(chosen: ArrayLike, freqs: ArrayLike) -> Array:
    """Where frequencies lie on the vertical axis of :func:`draw_map`.

    Parameters
    ----------
    chosen : array
        The frequencies to place, in Hz. One beyond the map is placed at the nearest of ``freqs``.
    freqs : array
        The map's frequencies, in Hz, rising.

    Returns
    -------
    numpy.ndarray
        The vertical coordinate of each chosen frequency in row 0. Subtract ``row`` for a map lower
        in the stack.

    Examples
    --------
    >>> height([4], [2, 4, 8]).round(3)
    array([0.465])
    """
    octaves = np.log2(np.asarray(freqs, dtype=float))
    index = np.interp(np.log2(chosen), octaves, np.arange(len(octaves)))
    return _FILLED * (index + 0.5) / len(octaves)


@documented()
def label_map(ax: Axes, freqs: ArrayLike, rows: int = 1) -> None:
    """Label the axes of :func:`draw_map`, with fewer frequencies when many maps are stacked.

    Parameters
    ----------
    %(ax)s
    freqs : array
        The map's frequencies, in Hz, rising.
    rows : int, default 1
        The number of stacked maps. Each power of two is labelled, or every second one if there are
        more than eight maps.

    Examples
    --------
    >>> fig, ax = plt.subplots()
    >>> label_map(ax, [3, 6, 12, 24])
    >>> [label.get_text() for label in ax.get_yticklabels()]
    ['4', '8', '16']
    >>> plt.close(fig)
    """
    freqs, ticks = np.asarray(freqs), 2.0 ** np.arange(-2, 12, 2 if rows > 8 else 1)
    ticks = ticks[(ticks >= freqs[0]) & (ticks <= freqs[-1])]
    ticks = ticks if len(ticks) else freqs[:1]
    places = np.concatenate([height(ticks, freqs) - row for row in range(rows)])
    ax.set_yticks(places, [f"{tick:.3g}" for tick in ticks] * rows, size=7.5)
    ax.set(xlabel="Time (s)", ylabel="Frequency (Hz)")


def map_grid(
    rows: Mapping[str, xr.Dataset],
    measures: Sequence[str],
    *,
    inches: float = 1.2,
    inset: Callable[[Axes, str], object] | None = None,
) -> Figure:
    """Show several sets of maps, a row each, with one column and one scale for each measure.

    Parameters
    ----------
    rows : dict of str to xarray.Dataset
        For each row's name, its ``freq, time`` maps, as :func:`draw_map` takes them. All rows have
        the same frequencies.
    measures : list of str
        The variables to show, from ``se``, ``evoked_power``, ``pic``, ``itc``, ``psic`` and
        ``erd``. The scale of ``erd`` runs from −100% to 100%, and the others from 0 to their
        largest value.
    inches : float, default 1.2
        The height of a row, in inches.
    inset : callable, default None
        ``inset(ax, name)`` is called for each row, to draw something beside its name.

    Returns
    -------
    matplotlib.figure.Figure
        Its first axes are the columns, in the order of ``measures``.

    Examples
    --------
    >>> itc = xr.DataArray(np.eye(3), {"freq": [4, 8, 16], "time": [-0.5, 0, 0.5]})
    >>> fig = map_grid({"Cz": xr.Dataset({"itc": itc})}, ["itc"])
    >>> fig.axes[0].images[0].get_clim()
    (0.0, 1.0)
    >>> plt.close(fig)
    """
    count, margin = len(rows), 1.0 if inset is None else 1.5
    fig, axes = plt.subplots(
        1,
        len(measures) + 1,
        figsize=(9, inches * count + 1.2),
        width_ratios=[1.6] * len(measures) + [margin],
    )
    for ax, name in zip(axes, measures, strict=False):
        cmap, vlim = _scale(name, [maps[name] for maps in rows.values()])
        for row, maps in enumerate(rows.values()):
            image = draw_map(ax, maps[name], vlim, cmap, row=row)
        ax.set(yticks=[], xlabel="Time (s)")
        ax.spines[:].set_visible(False)
        bar = fig.colorbar(
            image,
            ax.inset_axes((0.08, 1 + 0.06 / (inches * count), 0.84, 0.09 / (inches * count))),
            location="top",
            label=LABELS[name],
            extend="both" if name == "erd" else "neither",
        )
        bar.ax.tick_params(labelsize=7.5)
    label_map(axes[0], next(iter(rows.values()))["freq"], count)
    axes[-1].set(ylim=(1 - count, _FILLED), xlim=(0, 1))
    axes[-1].set_axis_off()
    for row, name in enumerate(rows):
        axes[-1].text(0 if inset is None else 0.5, _FILLED / 2 - row, name, va="center", size=8.5)
        if inset is not None:
            inset(axes[-1].inset_axes((0, -row, 0.46, _FILLED), transform=axes[-1].transData), name)
    return fig


def _scale(name: str, maps: list[xr.DataArray]) -> tuple[str, tuple[float, float]]:
    if name == "erd":
        return DIVERGING, (-100, 100)
    return SEQUENTIAL, (0, max(float(each.fillna(0).max()) for each in maps))


def cluster_panels(results: Mapping[str, xr.Dataset]) -> Figure:
    """Show each test's heaviest cluster: t at its heaviest channel, and on the head at its peak."""
    fig, axes = plt.subplots(
        2, len(results), figsize=(2.7 * len(results) + 1, 4.6), squeeze=False, height_ratios=[3, 2]
    )
    # A lone extreme t elsewhere would wash out the clusters.
    limit = max(float(abs(r["t"]).where(r["label"] == 1).max()) for r in results.values())
    for (title, result), (above, below) in zip(results.items(), axes.T, strict=True):
        inside = result["label"] == 1
        weight = abs(result["t"]).where(inside, 0)
        others = [dim for dim in weight.dims if dim != "channel"]
        channel = weight.sum(others).idxmax("channel").item()
        t, members = result["t"].sel(channel=channel), inside.sel(channel=channel)
        if "freq" in t.dims:
            draw_map(above, t, (-limit, limit), DIVERGING, marks=False)
            y = height(t["freq"], t["freq"])[:, None]
            points = [axis[members.values] for axis in np.broadcast_arrays(t["time"].values, y)]
            above.scatter(*points, s=7, color="white", edgecolors="black", linewidths=0.5)
            label_map(above, t["freq"])
        else:
            above.axhline(0, color="0.7", linewidth=0.7)
            above.plot(t["time"], t, color="0.2")
            above.plot(t["time"], t.where(members), "o", color="white", mec="black", ms=3.5)
            above.set(xlabel="Time (s)", ylabel="t")
        above.set_title(f"{plain(title)}\n{plain(channel)}", size=9)
        peak = weight.sel(channel=channel, drop=True).argmax(others)
        names = result["channel"].values.tolist()
        topography(below, result["t"][peak], names, (-limit, limit), DIVERGING, inside[peak])
    bar = ScalarMappable(plt.Normalize(-limit, limit), DIVERGING)
    fig.colorbar(bar, ax=axes, shrink=0.6, label="t", extend="both")
    return fig


def component_grid(maps: xr.Dataset, fit: xr.Dataset, centroids: pd.DataFrame) -> Figure:
    """Show each component's maps and topography in a row, with dots at its main activity.

    ``fit`` holds the ``mixing`` weights and ``explained`` shares of components 1, 2 and so on.
    ``centroids`` has the columns ``measure``, ``component``, ``time`` and ``freq``.
    """
    numbers = {f"{k}: {share:.0%}": k for k, share in fit["explained"].to_series().items()}

    def head(ax: Axes, name: str) -> None:
        weights = fit["mixing"].sel(component=numbers[name])
        limit = float(abs(weights).max())
        topography(ax, weights, list(fit["channel"].values), (-limit, limit), DIVERGING)

    held = [name for name in ("se", "pic", "psic", "erd") if name in maps]
    measures = [name for name in held if maps[name].notnull().any()]
    rows = {name: maps.sel(component=k) for name, k in numbers.items()}
    fig = map_grid(rows, measures, inches=max(0.55, 3 / len(rows)), inset=head)
    shown = centroids[centroids["component"] <= len(rows)]
    for ax, measure in zip(fig.axes, measures, strict=False):
        part = shown[shown["measure"] == measure]
        y = height(part["freq"], maps["freq"]) - part["component"] + 1  # each row is 1 lower
        ax.scatter(part["time"], y, s=9, color="white", edgecolors="black", linewidths=0.6)
    return fig


def difference_maps(maps: Mapping[str, xr.Dataset]) -> Figure:
    """Show ``freq, time`` maps of ``ppc`` and ``erd``: a row for each contrast."""
    names = [
        name for name in _DIFFERENCES if any(each[name].notnull().any() for each in maps.values())
    ]
    size = (4.2 * len(names), 2.3 * len(maps) + 0.4)
    fig, axes = plt.subplots(len(maps), len(names), figsize=size, squeeze=False)
    for column, name in zip(axes.T, names, strict=True):
        limit = max(float(abs(each[name]).fillna(0).max()) for each in maps.values())
        for ax, (title, each) in zip(column, maps.items(), strict=True):
            image = draw_map(ax, each[name], (-limit, limit), DIVERGING)
            label_map(ax, each["freq"])
            ax.set_title(plain(title))
        fig.colorbar(image, ax=column, label=_DIFFERENCES[name])
    return fig
