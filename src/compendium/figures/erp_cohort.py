"""Whole figures of a cohort's event-related results: responses, differences and components."""

from collections.abc import Mapping

import matplotlib.pyplot as plt
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from compendium.figures.erp_maps import draw_map, height, label_map, map_grid
from compendium.figures.erp_waves import Windows, waveforms
from compendium.figures.head import topography
from compendium.figures.theme import DIVERGING, plain

_LABELS = {"ppc": "Difference in PPC", "erd": "Difference in ERD/ERS (points)"}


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


def difference_waves(waves: Mapping[str, xr.DataArray], windows: Windows) -> Figure:
    """Show each contrast's difference wave in a panel of its own, all on one scale."""
    columns = min(len(waves), 2)
    rows = -(-len(waves) // columns)
    size = (4.5 * columns + 1, 2.8 * rows)
    fig, axes = plt.subplots(rows, columns, figsize=size, sharey=True, squeeze=False)
    for ax, (title, wave) in zip(axes.flat, waves.items(), strict=False):
        waveforms(ax, {title: wave}, windows)
        ax.set_ylabel("Difference (µV)")
    for ax in axes.flat[len(waves) :]:
        ax.remove()
    return fig


def difference_maps(maps: Mapping[str, xr.Dataset]) -> Figure:
    """Show ``freq, time`` maps of ``ppc`` and ``erd``: a row for each contrast."""
    names = [name for name in _LABELS if any(each[name].notnull().any() for each in maps.values())]
    size = (4.2 * len(names), 2.3 * len(maps) + 0.4)
    fig, axes = plt.subplots(len(maps), len(names), figsize=size, squeeze=False)
    for column, name in zip(axes.T, names, strict=True):
        limit = max(float(abs(each[name]).fillna(0).max()) for each in maps.values())
        for ax, (title, each) in zip(column, maps.items(), strict=True):
            image = draw_map(ax, each[name], (-limit, limit), DIVERGING)
            label_map(ax, each["freq"])
            ax.set_title(plain(title))
        fig.colorbar(image, ax=column, label=_LABELS[name])
    return fig
