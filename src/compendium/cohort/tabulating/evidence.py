"""What could pass for a finding, measured in each recording's bands and regions.

The table has the columns of ``measures.csv``, and ``comparing.cautions`` reads it. Its measures:

``blinks``, ``muscle``, ``mains``, ``drift``
    The artefact's share of the band's power, and as ``blinks_size`` and so on its amplitude.
    ``blinks_pooled`` and so on is the share with each channel weighed by its power.
``tilt``
    The level at 25–45 Hz over that at 4–20 Hz, in dB.
``band_power``, ``inner_power``, ``prominence``
    In dB: the band's density, that without 1 Hz at each edge, and the first over the whole's.
``floor``
    The coupling that independent signals with these spectra have by chance in one window.
``interpolated``, ``missing``, ``components``
    The share of the region's channels that were interpolated, the channels that the recording
    lacks, and the components that were removed from it.
``seconds``, ``window``, ``trials``
    The amount of data.
``too_large``
    The share of windows that the amplitude limit dropped.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import xarray as xr

from compendium.cohort.measures.artefacts import ARTEFACTS, WHOLE, bands_to_check
from compendium.cohort.settings.regions import Region
from compendium.cohort.tabulating.tables import MEASURE_COLUMNS, identity, interpolated, too_large

if TYPE_CHECKING:
    from compendium.cohort.computing.jobs import Account
    from compendium.cohort.tabulating.measured import Measured
    from compendium.methods.core.inputs import Array, Band

Row = tuple[str, str, str, float]
"""Measure, band, region and value."""


def evidence_table(cohort: Measured) -> pd.DataFrame:
    """Every quantity in every recording. The region ``""`` is the whole head."""
    regions = cohort.regions | {"": Region(tuple(cohort.common_channels or cohort.channels))}
    bands, stored, rows = bands_to_check(cohort.study), cohort.analysis("artefacts"), []
    for recording in cohort.recordings:
        account = cohort.account(recording)
        own = list(_bookkeeping(account, len(cohort.channels), regions))
        if (found := stored.get(recording)) is not None:
            own += _spectral(found, bands, regions, _window(account))
        rows += [(*identity(recording).values(), *row) for row in own]
    table = pd.DataFrame(rows, columns=MEASURE_COLUMNS).astype({"value": float})
    return table[np.isfinite(table["value"])].reset_index(drop=True)


def chance_floor(density: Array, step: float, seconds: float) -> float:
    """The root-mean-square coherency, over a whole band, of independent signals.

    It is one over the root of duration times effective bandwidth, so a narrow peak raises it.
    ``density`` is ``(channels, bins of the band)``, and ``step`` the bins' spacing in Hz.

    Examples
    --------
    >>> round(chance_floor(np.ones((2, 10)), step=0.5, seconds=20), 3)
    0.1
    """
    shape = (density / density.sum(axis=1, keepdims=True)).mean(axis=0)
    return float(np.sqrt((shape**2).sum() / (step * seconds)))


def _window(account: Account) -> float:
    return float(next(row["window"] for row in account.rows if row["status"] == "ok"))


def _bookkeeping(account: Account, n_channels: int, regions: Mapping[str, Region]) -> Iterator[Row]:
    used = [row for row in account.rows if row["status"] == "ok"]
    amounts = {
        "window": _window(account),
        "seconds": _window(account) * account.total("windows_used"),
        "trials": account.total("trials_used"),
        "too_large": too_large(pd.DataFrame(used), "windows"),
        "missing": n_channels - len(account.channels),
        "components": np.mean([row.get("components_removed", 0) for row in used]),
    }
    yield from ((name, "", "", value) for name, value in amounts.items())
    made_up = interpolated(account)
    for name, region in regions.items():
        yield "interpolated", "", name, len(made_up & set(region.channels)) / len(region.channels)


def _spectral(
    stored: xr.Dataset, bands: Mapping[str, Band], regions: Mapping[str, Region], window: float
) -> Iterator[Row]:
    freqs, channels = stored["freq"].values, stored["channel"].values.tolist()
    spectra = {name: stored[name].values.astype(float) for name in ("density", *ARTEFACTS)}
    density, step = spectra["density"], freqs[1] - freqs[0]
    rows = {
        name: inside
        for name, region in regions.items()
        if (inside := [channels.index(each) for each in region.channels if each in channels])
    }
    ground = np.log10(density[:, freqs < 45]).mean(axis=1)
    by_channel = {("tilt", ""): stored["tilt"].values}
    for band, (low, high) in bands.items():
        if low > freqs[-1]:
            continue
        bins = (freqs >= low) & (freqs < high)
        if not bins.any():
            bins = np.arange(len(freqs)) == np.abs(freqs - (low + high) / 2).argmin()
        inner = (freqs >= low + 1) & (freqs < high - 1)
        power = density[:, bins].mean(axis=1)
        by_channel["band_power", band] = 10 * np.log10(power)
        by_channel["prominence", band] = 10 * (np.log10(power) - ground)
        if inner.any():
            by_channel["inner_power", band] = 10 * np.log10(density[:, inner].mean(axis=1))
        for name in ARTEFACTS:
            level = spectra[name][:, bins].mean(axis=1).clip(min=0)
            by_channel[name, band] = np.minimum(level / power, 1)
            by_channel[f"{name}_size", band] = np.sqrt(level)
            for region, inside in rows.items():
                yield f"{name}_pooled", band, region, level[inside].sum() / power[inside].sum()
        if band != WHOLE:
            for name, inside in rows.items():
                yield "floor", band, name, chance_floor(density[inside][:, bins], step, window)
    values = np.column_stack(list(by_channel.values()))
    for name, inside in rows.items():
        for key, value in zip(by_channel, values[inside].mean(axis=0), strict=True):
            yield *key, name, value
