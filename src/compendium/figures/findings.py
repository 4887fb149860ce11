"""One finding as a picture: where it is on the head, every subject's value, and its interval."""

from collections.abc import Callable, Mapping, Sequence
from textwrap import fill

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from compendium.figures.brain import effect_on_brain
from compendium.figures.head import draw_head, positions, topography
from compendium.figures.theme import DIVERGING, GROUP_PALETTE, PALETTE, plain
from compendium.wording import sample_name

MOST_LINES = 60
_MOST_REGIONS = 16
_FEWEST_FOR_MAP = 8
"""With fewer electrodes, a map would be mostly interpolation."""
_DASHES = ("-", "--", ":", "-.")


def finding_figure(
    head: pd.Series,
    region: Sequence[str],
    draw_subjects: Callable[[Axes], object],
    intervals: pd.DataFrame,
    label: str,
    least: float = 0.0,
    places: pd.DataFrame | None = None,
) -> Figure:
    """Draw a finding's three panels side by side.

    Parameters
    ----------
    head
        The effect at each channel, or for each pair if the index has two levels.
    region
        The channels of the finding's region, which are ringed.
    draw_subjects
        Draws the middle panel on the axes that it is given.
    intervals
        By region, ``value``, ``low`` and ``high``, and ``own`` for the finding's region.
    label
        What the effect is, with its unit.
    least
        The colour scale reaches at least this far, so that noise stays pale.
    places
        With sources, where the channels lie in the brain, which is then drawn instead of the head.
    """
    from seaborn import move_legend

    fig = plt.figure(figsize=(8.6, 3.1 if places is None else 3.6))
    widths = [0.8, 1.2, 1.1] if places is None else [1.1, 0.9, 1.6]  # networks have long names
    parts = np.ravel(fig.subfigures(1, 3, squeeze=False, width_ratios=widths))
    left, middle, right = (part.subplots() for part in parts)
    if places is None:
        scale = effect_on_head(left, head, region, least)
    else:
        scale = effect_on_brain(left, head, places, least)
    if scale:
        bar = parts[0].colorbar(scale, ax=left, location="bottom", shrink=0.8, pad=0.02)
        bar.set_label(fill(plain(label), 30), size=8.5)
    draw_subjects(middle)
    if legend := middle.get_legend():
        move_legend(
            middle, "lower center", bbox_to_anchor=(0.5, 0.98), ncols=min(len(legend.texts), 3)
        )
    region_intervals(right, intervals)
    right.set_xlabel(fill(plain(label), 30))
    return fig


def effect_on_head(
    ax: Axes, effect: pd.Series, region: Sequence[str], least: float
) -> ScalarMappable | None:
    """Show signed effects as a map, as coloured electrodes, or as lines between pairs.

    Without effects, it shows only which electrodes the region has.
    """
    of_channels = effect.index.nlevels == 1 and len(effect) > 0
    effect = effect.dropna()
    limit = max(float(effect.abs().max()), least) if len(effect) else 0.0
    scale = ScalarMappable(plt.Normalize(-limit, limit), DIVERGING)
    names = {name for level in range(effect.index.nlevels) for name in effect.index.unique(level)}
    places = positions(sorted(names | set(region)))
    if of_channels and len(places) >= _FEWEST_FOR_MAP:
        inside = effect.index.isin(region)
        return topography(ax, effect, list(effect.index), (-limit, limit), DIVERGING, inside)
    draw_head(ax)
    if not places:
        ax.text(0, 0, "no place\non the head", ha="center", va="center", size=8)
        return None
    if not limit:
        x, y = np.transpose(list(places.values()))
        ax.scatter(x, y, s=min(60, 1200 / len(places)), facecolors="none", edgecolors="0.15")
        return None
    if effect.index.nlevels == 2:
        placed = effect[[a in places and b in places for a, b in effect.index]]
        shown = placed.sort_values(key=abs).tail(MOST_LINES)
        lines = [[places[a], places[b]] for a, b in shown.index]
        ax.add_collection(LineCollection(lines, colors=scale.to_rgba(shown), linewidths=2))
        x, y = np.transpose(list(places.values()))
        ax.scatter(x, y, s=9, color="0.15", zorder=3)
        return scale
    shown = effect[effect.index.isin(places)]
    x, y = np.reshape([places[name] for name in shown.index], (-1, 2)).T
    ax.scatter(
        x,
        y,
        s=min(130, 2500 / max(len(shown), 1)),
        c=scale.to_rgba(shown),
        edgecolors="0.15",
        linewidths=np.where(shown.index.isin(region), 1.6, 0.3).tolist(),
    )
    return scale


def region_intervals(ax: Axes, intervals: pd.DataFrame) -> None:
    """Show each region's estimate and interval, with the finding's own region in colour."""
    if len(intervals) > _MOST_REGIONS:
        intervals = intervals[intervals["own"] | (np.arange(len(intervals)) < _MOST_REGIONS - 1)]
    colours = np.where(intervals["own"], PALETTE[1], "#777777").tolist()
    rows = -np.arange(len(intervals))
    ax.hlines(rows, intervals["low"], intervals["high"], colours)
    ax.scatter(intervals["value"], rows, c=colours, s=18, zorder=3)
    ax.axvline(0, color="0.6", linewidth=0.8, zorder=0)
    ax.set_yticks(rows, [plain(name) for name in intervals.index], size=8)
    ax.locator_params(axis="x", nbins=4)
    ax.set_ylim(rows[-1] - 0.7, 0.7)


def spectra_on_one_axis(
    means: Mapping[tuple[str, str], pd.Series],
    bounds: Mapping[tuple[str, str], np.ndarray],
    unit: str,
) -> Figure:
    """Show decibels against frequency: a colour for each condition, a dash for each group."""
    fig, ax = plt.subplots(figsize=(6.5, 3.2))
    groups = list(dict.fromkeys(group for group, _ in means))
    conditions = list(dict.fromkeys(condition for _, condition in means))
    for (group, condition), mean in means.items():
        colour = f"C{conditions.index(condition)}"
        if len(conditions) == 1:
            colour = GROUP_PALETTE[groups.index(group) % len(GROUP_PALETTE)]
        dashes = _DASHES[groups.index(group) % len(_DASHES)]
        ax.plot(mean, dashes, color=colour, label=plain(sample_name(group, condition)))
        if (group, condition) in bounds:
            ax.fill_between(mean.index, *bounds[group, condition], color=colour, alpha=0.12, lw=0)
    ax.set(xlabel="Frequency (Hz)", ylabel=f"Power (dB re 1 {unit})")
    ax.margins(x=0)
    ax.legend()
    return fig
