"""What cleaning did to one recording."""

from collections.abc import Iterator

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from compendium.figures.head import draw_head, positions, topography
from compendium.figures.recordings import traces
from compendium.figures.theme import DIVERGING, PALETTE, plain
from compendium.methods.core.places import Places, flattened

_COLUMNS = 6
_COLOURS = {"before": PALETTE[1], "after": "0.15"}


def plot_cleaning(account: xr.Dataset) -> Figure:
    """Draw traces and spectrum before and after, the bad channels, and the components' maps.

    Parameters
    ----------
    account : xarray.Dataset
        The second result of :func:`compendium.clean`.

    Returns
    -------
    matplotlib.figure.Figure
        The traces are those of the stretch, among up to 30, that cleaning changed most.

    Examples
    --------
    >>> import mne, compendium
    >>> x = np.random.default_rng(0).normal(0, 10e-6, (4, 2000))
    >>> info = mne.create_info(["C3", "C4", "P3", "P4"], 200, "eeg")
    >>> _, account = compendium.clean(mne.io.RawArray(x, info, verbose=False))
    >>> plt.close(plot_cleaning(account))
    """
    maps = list(_maps(account))
    rows = len(maps) // _COLUMNS + 1
    fig = plt.figure(figsize=(9, 3.3 + 1.6 * rows), layout="constrained")
    grid = fig.add_gridspec(2, 1, height_ratios=[3.3, 1.6 * rows])
    top, bottom = fig.add_subfigure(grid[0]), fig.add_subfigure(grid[1])
    *panels, spectrum = top.subplots(1, 3, width_ratios=[3, 3, 2])
    _before_and_after(panels, spectrum, account)
    first, *others = bottom.subplots(rows, _COLUMNS, squeeze=False).flat
    places = _places(account)
    _bad_channels(first, account, places)
    for ax in others:
        ax.set_axis_off()
    for ax, (title, weights) in zip(others, maps, strict=False):
        _component(ax, weights, places)
        ax.set_title(title, size=8)
    return fig


def _maps(account: xr.Dataset) -> Iterator[tuple[str, xr.DataArray]]:
    """The title and the map of each removed component, and then of each doubtful one."""
    for index in range(account.sizes.get("component", 0)):
        own = account.isel(component=index)
        number = int(own["component"])
        yield f"{number}: removed, {own['kind'].item()}\n{own['evidence'].item()}", own["mixing"]
    for index in range(account.sizes.get("kept", 0)):
        own = account.isel(kept=index)
        yield f"{int(own['kept'])}: kept\n{own['kept_evidence'].item()}", own["kept_mixing"]


def _before_and_after(panels: list[Axes], spectrum: Axes, account: xr.Dataset) -> None:
    spread = 8 * float(account["traces"].sel(stage="after").std("time").median())
    names, times = account["shown"].values.tolist(), account["time"].values
    for ax, (stage, colour) in zip(panels, _COLOURS.items(), strict=True):
        own = account.sel(stage=stage)
        traces(ax, times, own["traces"].values, names, float(f"{spread:.1g}") or 1.0, color=colour)
        ax.set_title(stage.capitalize())
        spectrum.semilogy(own["spectrum"][1:].to_series(), color=colour, label=stage, linewidth=1)
    panels[1].set_ylim(panels[0].get_ylim())
    spectrum.set(xlabel="Frequency (Hz)", ylabel="Power (µV²/Hz)", title="Mean of channels")
    spectrum.set_xlim(0, min(110, 0.9 * float(account["freq"].max())))
    spectrum.set_ylim(bottom=0.5 * float(account["spectrum"].sel(freq=slice(1, 70)).min()) or None)
    spectrum.legend()


def _places(account: xr.Dataset) -> Places:
    names = account["channel"].values.tolist()
    own = zip(names, account["position"].values, strict=True)
    return {name: flattened(at) for name, at in own if np.isfinite(at).all()} | positions(names)


def _bad_channels(ax: Axes, account: xr.Dataset, places: Places) -> None:
    draw_head(ax)
    faults = account["fault"].to_series()
    for name, (x, y) in places.items():
        ax.plot(x, y, "o", color=PALETTE[1] if faults[name] else "0.6", ms=5 if faults[name] else 1)
        if faults[name]:
            ax.text(x, y + 0.1, plain(name), ha="center", size=7)
    rebuilt = int(account["interpolated"].sum())
    ax.set_title(f"Bad channels: {(faults != '').sum()}\n{rebuilt} interpolated", size=8)


def _component(ax: Axes, mixing: xr.DataArray, places: Places) -> None:
    weights = mixing.to_series()
    weights = weights[weights.index.isin(list(places))]
    weights = weights - weights.mean()
    largest = weights[weights.abs().idxmax()]
    topography(ax, weights / largest, list(weights.index), (-1, 1), DIVERGING, places=places)
