"""What could pass for a finding, measured in each recording.

The table has the columns of ``measures.csv``. Its measures are the indicators of quality, which
belong to no band or region, and ``rhythm``: how far a band stands above the whole spectrum in a
region, in dB. The region ``""`` is the whole head.
"""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
import xarray as xr

from compendium.cohort.computing.jobs import Account
from compendium.cohort.settings.study import Study
from compendium.cohort.tabulating.measured import Measured
from compendium.cohort.tabulating.tables import MEASURE_COLUMNS, identity, interpolated, too_large
from compendium.methods.core.inputs import Band

RHYTHM = "rhythm"
_HIGHEST = 45.0
"""Hz. The level of the whole spectrum is taken below the mains."""


def frequencies(study: Study) -> dict[str, Band]:
    """The frequencies behind each name in the column ``band`` that has some."""
    found = dict(study.bands)
    if study.events:
        bands = study.bands | study.events.bands
        for window in study.events.windows:
            found |= {f"{name} {window}": edges for name, edges in bands.items()}
    return found


def band_label(edges: Band) -> str:
    """The ``band`` of a row of ``rhythm``. Several names may stand for the same frequencies."""
    return f"{edges[0]:g}–{edges[1]:g} Hz"


def evidence_table(cohort: Measured) -> pd.DataFrame:
    """Every quantity in every recording that can show it."""
    cohort.compute(["indicators", "spectrum"])
    regions = {name: region.channels for name, region in cohort.regions.items()}
    regions[""] = tuple(cohort.common_channels or cohort.channels)
    bands = list(dict.fromkeys(frequencies(cohort.study).values()))
    indicators = cohort.analysis("indicators")
    spectra = cohort.analysis("spectrum")
    rows = []
    for recording in cohort.recordings:
        values = _amounts(cohort.account(recording), len(cohort.channels))
        if recording in indicators:
            values = indicators[recording]["value"].to_series().to_dict() | values
        own = [(name, "", "", value) for name, value in values.items()]
        if recording in spectra:
            own += _rhythms(spectra[recording]["density"], bands, regions)
        rows += [(*identity(recording).values(), *row) for row in own]
    table = pd.DataFrame(rows, columns=MEASURE_COLUMNS).astype({"value": float})
    return table[np.isfinite(table["value"])].reset_index(drop=True)


def _amounts(account: Account, n_channels: int) -> dict[str, float]:
    """What preparation kept, lost and rebuilt. Amounts are in dB, since their ratios matter."""
    used = [row for row in account.rows if row["status"] == "ok"]
    window = used[0]["window"]
    amounts = {
        "seconds": window * account.total("windows_used"),
        "window": window,
        "trials": account.total("trials_used"),
    }
    return {name: 10 * np.log10(amount) for name, amount in amounts.items() if amount} | {
        "too large": too_large(pd.DataFrame(used), "windows"),
        "interpolated": len(interpolated(account)) / len(account.channels),
        "missing channels": n_channels - len(account.channels),
        "components": np.mean([row.get("components_removed", 0) for row in used]),
    }


def _rhythms(
    density: xr.DataArray, bands: list[Band], regions: Mapping[str, tuple[str, ...]]
) -> Iterator[tuple[str, str, str, float]]:
    freqs = density["freq"].values
    spectra = density.values.astype(float)
    whole = np.log10(spectra[:, freqs < _HIGHEST]).mean(axis=1)
    members = {name: np.isin(density["channel"], own) for name, own in regions.items()}
    for low, high in bands:
        inside = (freqs >= low) & (freqs < high)
        if not inside.any():
            continue
        above = 10 * (np.log10(spectra[:, inside].mean(axis=1)) - whole)
        for name, chosen in members.items():
            if chosen.any():
                yield RHYTHM, band_label((low, high)), name, above[chosen].mean()
