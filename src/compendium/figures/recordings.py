"""Recordings as they are first looked at: traces, spectra, what was kept, and band power."""

from collections.abc import Mapping, Sequence

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from compendium.figures.head import topography
from compendium.figures.theme import DIVERGING, PALETTE, panel_grid, plain
from compendium.methods.core.interface import documented

_FATES = {
    "windows_used": ("used", PALETTE[0]),
    "dropped_surplus": ("not needed", "0.85"),
    "dropped_annotated": ("annotated as bad", PALETTE[4]),
    "dropped_padded": ("padded", PALETTE[5]),
    "dropped_missing": ("missing samples", "black"),
    "dropped_flat": ("flat", PALETTE[2]),
    "dropped_clipped": ("clipped", PALETTE[3]),
    "dropped_blink": ("a blink", PALETTE[7]),
    "dropped_amplitude": ("too large", PALETTE[1]),
}
"""A window's fate is what became of it. Each has a column of ``quality.csv``, a label, a colour."""


@documented()
def traces(
    ax: Axes,
    times: ArrayLike,
    values: ArrayLike,
    names: Sequence[str],
    spacing: float,
    color: str = "0.15",
) -> None:
    """Stack signals, the first on top, ``spacing`` µV apart, beside a bar of that height.

    Parameters
    ----------
    %(ax)s
    times : array
        The time of each sample, in seconds.
    values : array
        The signals, ``(signals, samples)``, in µV.
    names : list of str
        A label for each signal.
    spacing : float
        The distance between the zero lines of neighbouring signals, in µV.
    color : str, default '0.15'
        The Matplotlib colour of the lines.

    Examples
    --------
    >>> fig, ax = plt.subplots()
    >>> traces(ax, [0, 0.5, 1], [[0, 20, 0], [0, -20, 0]], ["Fz", "Cz"], 50)
    >>> ax.get_yticks().tolist(), ax.texts[0].get_text()
    ([0, -50], '50 µV')
    >>> plt.close(fig)
    """
    offsets = -spacing * np.arange(len(names))
    ax.plot(times, np.transpose(values) + offsets, color=color, linewidth=0.6)
    ax.set_yticks(offsets, map(plain, names))
    ax.margins(x=0, y=0.02)
    ax.set_xlabel("Time (s)")
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)
    beside = ax.get_yaxis_transform()
    ax.plot([1.015] * 2, [-spacing, 0], "k", transform=beside, clip_on=False, scalex=False)
    label = f"{spacing:g} µV"
    ax.text(1.025, -spacing / 2, label, transform=beside, rotation=90, va="center", size=8)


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


def window_fates(quality: pd.DataFrame) -> Figure:
    """Stack, for each recording in the rows of ``quality.csv``, what became of its windows."""
    counts = quality.groupby(["subject", "condition"], sort=False).sum(numeric_only=True)
    counts = counts.reindex(columns=list(_FATES), fill_value=0)
    fig, ax = plt.subplots(figsize=(8.5, 3))
    edges, base = np.arange(len(counts) + 1) - 0.5, np.zeros(len(counts))
    for column, (label, colour) in _FATES.items():
        if counts[column].any():
            top = base + counts[column].to_numpy()
            ax.stairs(top, edges, baseline=base, fill=True, color=colour, label=label)
            base = top
    step = -(-len(counts) // 80)
    names = [plain(" ".join(filter(None, who)))[:24] for who in counts.index[::step]]
    size = 7 if len(names) <= 60 else 5.5
    rotation = 90 if len(counts) > 6 else 0
    ax.set_xticks(range(0, len(counts), step), names, rotation=rotation, size=size)
    if step == 1:
        ax.vlines(edges, 0, base.max(), color="white", linewidth=1)
    margin = max(0, 6 - len(counts)) / 2
    ax.set(xlim=(edges[0] - margin, edges[-1] + margin), ylim=(0, None))
    ax.set(xlabel="Recording", ylabel="Windows")
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    fig.legend(loc="outside right upper")
    return fig


def spectra(
    curves: Mapping[str, Mapping[str, list[pd.Series]]], highest: float, unit: str = "µV²/Hz"
) -> Figure:
    """Draw densities: a panel for each outer key, a colour for each inner one.

    Each series is one recording's spectrum, indexed by frequency. The heavy line is their median.
    """
    columns = min(len(curves), 3)
    width = min(3 + 2.6 * columns, 9)
    fig, axes = panel_grid(len(curves), columns, width, 3.1, sharex=True, sharey=True)
    for ax, (title, levels) in zip(axes, curves.items(), strict=True):
        for index, (level, own) in enumerate(levels.items()):
            shown = [curve.loc[:highest] for curve in own]
            for curve in shown:
                ax.semilogy(curve, color=f"C{index}", linewidth=0.5, alpha=0.35)
            if shown:
                grid = max((curve.index for curve in shown), key=len)
                aligned = [np.interp(grid, c.index, c, left=np.nan, right=np.nan) for c in shown]
                label = plain(f"{level or 'median'} (n = {len(shown)})")
                median = np.nanmedian(aligned, axis=0)
                ax.semilogy(grid, median, color=f"C{index}", linewidth=2, label=label, zorder=3)
        ax.set(title=plain(title), xlabel="Frequency (Hz)", xlim=(0, None))
        ax.legend(loc="upper right")
    for ax in axes[::columns]:
        ax.set_ylabel(f"Power ({unit})")
    return fig


def named_spectra(curves: Mapping[str, Mapping[str, pd.Series]], unit: str) -> Figure:
    """Draw a small panel for each outer key, such as a subject, and a colour for each inner one."""
    levels = list(dict.fromkeys(level for own in curves.values() for level in own))
    columns = min(len(curves), 6)
    width = max(4, 1.45 * columns)
    fig, axes = panel_grid(len(curves), columns, width, 1.05, margin=0.9, sharex=True, sharey=True)
    for ax, (title, own) in zip(axes, curves.items(), strict=True):
        for level, curve in own.items():
            ax.plot(10 * np.log10(curve), color=f"C{levels.index(level)}", linewidth=0.8)
        ax.set_title(plain(title), size=8)
    fig.supxlabel("Frequency (Hz)", size="medium")
    fig.supylabel(f"Power (dB re 1 {unit})", size="medium")
    if len(levels) > 1:
        keys = [plt.Line2D([], [], color=f"C{index}") for index in range(len(levels))]
        fig.legend(keys, map(plain, levels), loc="outside upper center", ncols=4)
    return fig


def band_maps(
    decibels: xr.DataArray, label: str, marks: xr.DataArray | None = None, least: float = 0.0
) -> Figure:
    """Draw ``contrast, channel, band`` as a grid of heads on one scale, to at least ±``least``."""
    n_rows, n_bands = decibels.sizes["contrast"], decibels.sizes["band"]
    side = min(1.45, 7.2 / n_bands)
    size = (side * n_bands + 1.8, max(side * n_rows + 0.35, 1.8))
    fig, axes = plt.subplots(n_rows, n_bands, figsize=size, squeeze=False)
    limit = max(float(abs(decibels).fillna(0).max()), least) or 1.0
    channels = decibels["channel"].values.tolist()
    for (row, column), ax in np.ndenumerate(axes):
        own = decibels.isel(contrast=row, band=column)
        mask = None if marks is None else marks.isel(contrast=row, band=column)
        topography(ax, own, channels, vlim=(-limit, limit), cmap=DIVERGING, mask=mask)
        if row == 0:
            ax.set_title(plain(own["band"].item()))
        if column == 0:
            ax.text(-1.25, 0, plain(own["contrast"].item()), ha="right", va="center", size=8.5)
    scale = plt.cm.ScalarMappable(plt.Normalize(-limit, limit), DIVERGING)
    fig.colorbar(scale, ax=axes, label=label, shrink=0.9, aspect=10 + 4 * n_rows)
    return fig
