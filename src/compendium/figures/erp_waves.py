"""Event-related potentials as waveforms and on the head."""

from collections.abc import Mapping, Sequence

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from compendium.figures.head import topography
from compendium.figures.theme import DIVERGING, PALETTE, panel_grid, plain
from compendium.methods.core.interface import documented
from compendium.methods.inference.descriptive import mean_interval

Windows = Mapping[str, Sequence[float]]


def gallery(panels: Mapping[str, Mapping[str, xr.DataArray]], labels: Sequence[str]) -> Figure:
    """Show many small panels of waveforms on one scale, in microvolts with positive upwards.

    Each panel maps some of ``labels``, which set the colours, to ``[channel,] time``.
    """
    columns = min(len(panels), 5 if len(panels) <= 30 else 8)
    rows = -(-len(panels) // columns)
    fig, ax = plt.subplots(figsize=(min(9, 2 * columns + 3), np.clip(rows + 0.8, 2.8, 9)))
    waves = [wave for panel in panels.values() for wave in panel.values()]
    size, times = max(float(abs(wave).max()) for wave in waves), waves[0]["time"].values
    width = 1.12 * np.ptp(times)
    for index, (title, panel) in enumerate(panels.items()):
        x, y = index % columns * width, -(index // columns) * 2.1 * size
        ax.plot(x + times[[0, -1]], [y, y], [x, x], [y - size / 2, y + size / 2], c="0.8", lw=0.6)
        ax.text(x + times[0], y + 0.6 * size, plain(title), size=7.5)
        for label, wave in panel.items():
            colour, thickness = _colour(labels.index(label)), 1.1 if wave.ndim == 1 else 0.35
            ax.plot(x + wave["time"], y + wave.transpose("time", ...), c=colour, lw=thickness)
    ticks = [times[0], times[-1]]
    if times[0] < -0.2 * np.ptp(times):  # the event's label has room beside the first
        ticks.append(0)
    # Adding 0 turns the -0.0 that rounding can leave into 0.0.
    ax.set_xticks(ticks, [f"{round(tick, 2) + 0:g}".replace("-", "−") for tick in ticks], size=7.5)
    step = float(f"{0.65 * size:.1g}")
    ax.set_yticks([y - step, y, y + step], [f"−{step:g}", "0", f"{step:g}"], size=7.5)
    ax.spines["bottom"].set_bounds(times[0], times[-1])
    ax.spines["left"].set_bounds(y - step, y + step)
    ax.set_xlabel("Time (s)", loc="left")
    ax.set_ylabel("Potential (µV)", loc="bottom")
    ax.set(xlim=(times[0] - 0.05 * width, times[0] + columns * width), ylim=(y - size, size))
    keys = [Line2D([], [], color=_colour(index)) for index in range(len(labels))]
    fig.legend(keys, map(plain, labels), loc="outside upper center", ncols=min(4, len(labels)))
    return fig


@documented()
def waveforms(ax: Axes, waves: Mapping[str, xr.DataArray], windows: Windows) -> None:
    """Draw means over ``recording`` with their 95% intervals, and mark the windows above them.

    Parameters
    ----------
    %(ax)s
    waves : dict of str to xarray.DataArray
        For each legend entry, potentials in µV with the dimensions ``recording, time``, or ``time``
        alone, in seconds from the event. A recording with no values is left out. The band needs two
        recordings or more: it is Student's interval at each time, with no correction for the number
        of times.
    windows : dict of str to (float, float)
        The name of each window to mark, and its start and end in seconds. It may be empty.

    Examples
    --------
    >>> fig, ax = plt.subplots()
    >>> wave = xr.DataArray([[0, 4.0], [2, 6]], {"recording": [0, 1], "time": [0, 0.3]})
    >>> waveforms(ax, {"target": wave}, {"P300": (0.25, 0.3)})
    >>> ax.lines[0].get_ydata()
    array([1., 5.])
    >>> plt.close(fig)
    """
    for index, (label, wave) in enumerate(waves.items()):
        each = np.atleast_2d(wave.transpose(..., "time").values)
        each = each[np.isfinite(each).any(axis=1)]
        if len(each):
            ax.plot(wave["time"], each.mean(axis=0), color=_colour(index), label=plain(label))
        if len(each) > 1:
            bounds = mean_interval(each)
            ax.fill_between(wave["time"], *bounds, color=_colour(index), alpha=0.2, linewidth=0)
    for index, (name, (start, end)) in enumerate(windows.items()):
        y, frame = 1.02 + 0.075 * (index % 2), ax.get_xaxis_transform()
        ax.axvspan(start, end, color="0.5", alpha=0.08, linewidth=0)
        ax.plot([start, end], [y, y], color="0.4", linewidth=1, transform=frame, clip_on=False)
        ax.text((start + end) / 2, y + 0.012, plain(name), ha="center", size=7.5, transform=frame)
    ax.axhline(0, color="0.7", linewidth=0.7, zorder=0)
    ax.axvline(0, color="0.7", linewidth=0.7, zorder=0)
    ax.set(xlabel="Time (s)", ylabel="Potential (µV)")
    ax.margins(x=0)
    ax.legend()


def responses(
    samples: Mapping[str, xr.DataArray], by_event: Mapping[str, xr.DataArray], windows: Windows
) -> Figure:
    """Show one channel's response in each sample, and beside it that to each event, if given."""
    panels = [samples, by_event] if by_event else [samples]
    size = (9 if by_event else 6.5, 3.4)
    fig, axes = plt.subplots(1, len(panels), figsize=size, sharey=True, squeeze=False)
    for ax, waves in zip(axes[0], panels, strict=True):
        waveforms(ax, waves, windows)
    return fig


def difference_waves(waves: Mapping[str, xr.DataArray], windows: Windows) -> Figure:
    """Show each contrast's difference wave in a panel of its own, all on one scale."""
    columns = min(len(waves), 2)
    fig, axes = panel_grid(len(waves), columns, 4.5 * columns + 1, 2.8, sharey=True)
    for ax, (title, wave) in zip(axes, waves.items(), strict=True):
        waveforms(ax, {title: wave}, windows)
        ax.set_ylabel("Difference (µV)")
    return fig


def window_heads(means: Mapping[str, xr.DataArray]) -> Figure:
    """Show ``window, channel`` arrays on the head, a row each, on one scale in microvolts."""
    windows = next(iter(means.values()))["window"].values
    size = (1.4 * min(len(windows), 5) + 2.2, 1.35 * len(means) + 0.3)
    fig, axes = plt.subplots(len(means), len(windows), figsize=size, squeeze=False)
    limit = max(float(abs(values).max()) for values in means.values())
    for row, (title, values) in zip(axes, means.items(), strict=True):
        for ax, window in zip(row, windows, strict=True):
            channels = values["channel"].values.tolist()
            topography(ax, values.sel(window=window), channels, (-limit, limit), DIVERGING)
        row[0].text(-1.25, 0, plain(title), ha="right", va="center")
    for ax, window in zip(axes[0], windows, strict=True):
        ax.set_title(plain(window))
    bar = ScalarMappable(plt.Normalize(-limit, limit), DIVERGING)
    fig.colorbar(bar, ax=axes, shrink=0.85, label="Mean (µV)")
    return fig


@documented()
def traces(ax: Axes, times: xr.DataArray, values: np.ndarray, names: Sequence[object]) -> float:
    """Stack signals one above the other on one scale, and return the distance between two.

    Parameters
    ----------
    %(ax)s
    times : array
        The time of each sample, in seconds.
    values : numpy.ndarray
        The signals, ``(signals, samples)``, in any one unit. Each is drawn less its mean, the first
        on top.
    names : list
        A label for each signal.

    Returns
    -------
    float
        The distance between neighbouring signals, in the unit of ``values``: five times the median
        of their standard deviations, rounded to one significant digit.

    Examples
    --------
    >>> fig, ax = plt.subplots()
    >>> traces(ax, np.arange(4) / 100, np.array([[2, -2, 2, -2], [0, 4, 0, 4]]), ["Fz", "Cz"])
    10.0
    >>> plt.close(fig)
    """
    gap = float(f"{5 * np.median(values.std(axis=1)):.1g}")
    offsets = -gap * np.arange(len(values))
    ax.plot(times, (values - values.mean(axis=1, keepdims=True)).T + offsets, c="0.15", lw=0.6)
    ax.set_yticks(offsets, map(plain, names), size=8)
    ax.set(ylim=(offsets[-1] - gap, gap))
    ax.margins(x=0)
    return gap


def _colour(index: int) -> str:
    return PALETTE[index % len(PALETTE)]
