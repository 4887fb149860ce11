"""Each subject's values behind an adjusted difference, an interaction and a correlation.

Every table has a row for each subject, and its ``group`` gives the colour.
"""

from collections.abc import Sequence
from textwrap import fill

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from compendium.figures.theme import GROUP_PALETTE, plain

_MARKERS = "osD^v"


def adjusted_difference(
    people: pd.DataFrame, groups: Sequence[str], covariate: str, label: str
) -> Figure:
    """Draw ``value`` against ``covariate``, and ``adjusted`` by group around each ``fitted``."""
    fig, (left, right) = plt.subplots(1, 2, figsize=(7.5, 3.2), sharey=True, width_ratios=(3, 2))
    x = people["covariate"]
    if not pd.api.types.is_numeric_dtype(x):
        places, names = pd.factorize(x, sort=True)
        left.set_xticks(range(len(names)), map(plain, names))
        x = places + _spread(len(x))
    _dots(left, people.assign(x=x, y=people["value"]), groups)
    left.set(xlabel=plain(covariate), ylabel=_wrapped(label), title="As measured")
    _by_group(right, people, groups)
    right.set_title("At equal covariates")
    fig.legend(*left.get_legend_handles_labels(), loc="outside right upper")
    return fig


def interaction(
    people: pd.DataFrame, groups: Sequence[str], conditions: Sequence[str], label: str
) -> Figure:
    """Join each subject's ``before`` and ``after``, and draw the ``adjusted`` changes."""
    fig, (left, right) = plt.subplots(1, 2, figsize=(7.5, 3.2), width_ratios=(3, 2))
    for place, (group, own) in enumerate(_present(people, groups)):
        x, values = np.array([0, 1]) + 1.8 * place, own[["before", "after"]].to_numpy().T
        left.plot(x, values, linewidth=0.7, alpha=0.7, **_style(groups, group))
    names = [plain(f"{c}\n{group}") for group, _ in _present(people, groups) for c in conditions]
    left.set_xticks([0, 1, 1.8, 2.8], names)
    left.set(ylabel=_wrapped(label), title="Each subject")
    _by_group(right, people, groups)
    right.axhline(0, color="0.6", linewidth=0.8, zorder=0)
    right.set(ylabel=_wrapped(f"{conditions[1]} − {conditions[0]}"), title="Each subject's change")
    return fig


def correlation(people: pd.DataFrame, groups: Sequence[str], score: str, label: str) -> Figure:
    """Draw ``y`` against ``x``, with the line through ``fitted``."""
    fig, ax = plt.subplots(figsize=(5.2, 3.4))
    scatter(ax, people, groups, score, label)
    if people["group"].nunique() > 1:
        fig.legend(loc="outside right upper")
    return fig


def scatter(ax: Axes, people: pd.DataFrame, groups: Sequence[str], score: str, label: str) -> None:
    """Draw :func:`correlation` on given axes, without a legend."""
    _dots(ax, people, groups)
    line = people.sort_values("x")
    ax.plot(line["x"], line["fitted"], color="0.3", zorder=1)
    ax.set(xlabel=_wrapped(score, 60), ylabel=_wrapped(label))


def _present(people: pd.DataFrame, groups: Sequence[str]) -> list[tuple[str, pd.DataFrame]]:
    parts = [(group, people[people["group"] == group]) for group in groups or [""]]
    return [(group, own) for group, own in parts if len(own)]


def _style(groups: Sequence[str], group: str) -> dict:
    place = list(groups or [""]).index(group)
    return {
        "color": GROUP_PALETTE[place % len(GROUP_PALETTE)],
        "marker": _MARKERS[place % len(_MARKERS)],
    }


def _dots(ax: Axes, people: pd.DataFrame, groups: Sequence[str]) -> None:
    for group, own in _present(people, groups):
        ax.plot(own["x"], own["y"], linestyle="", label=plain(group), **_style(groups, group))


def _by_group(ax: Axes, people: pd.DataFrame, groups: Sequence[str]) -> None:
    present = _present(people, groups)
    for place, (group, own) in enumerate(present):
        ax.plot(place + _spread(len(own)), own["adjusted"], linestyle="", **_style(groups, group))
        ax.hlines(own["fitted"].iloc[0], place - 0.3, place + 0.3, color="k")
    ax.set_xticks(range(len(present)), [plain(group) for group, _ in present])
    ax.set_xlim(-0.6, len(present) - 0.4)


def _spread(count: int) -> np.ndarray:
    """Even offsets for dots that would hide each other, by steps of the golden ratio."""
    return 0.3 * (np.arange(count) * 0.618 % 1 - 0.5)


def _wrapped(label: str, width: int = 34) -> str:
    return plain(fill(label, width))
