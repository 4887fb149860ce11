"""The tidy tables: each recording's quality, and each measure's value by region."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from compendium.cohort.base.labels import counted
from compendium.cohort.base.recording import DROPPED, Recording
from compendium.cohort.computing.jobs import Account
from compendium.cohort.measures.artefacts import SUMMARY
from compendium.cohort.quantities import quantity
from compendium.cohort.registry import Measure
from compendium.cohort.settings.regions import Region

MEASURE_COLUMNS = ["subject", "group", "condition", "measure", "band", "region", "value"]
_QUALITY_DEFAULTS: dict[str, Any] = {
    **dict.fromkeys(("file", "subject", "group", "condition", "status", "reason"), ""),
    "sfreq": np.nan,
    "n_channels": 0,
    "duration": np.nan,
    "window": np.nan,
    **dict.fromkeys(("windows_total", "windows_used", *(f"dropped_{why}" for why in DROPPED)), 0),
    "trials_total": 0,
    "trials_used": 0,
    **dict.fromkeys(("trials_dropped", "channels_dropped", "notes"), ""),
    "channels_interpolated": "",
    "components_removed": 0,
    **dict.fromkeys(SUMMARY, np.nan),
    **dict.fromkeys(("components", "mains_removed"), ""),
    "dropped_blink": 0,
}
QUALITY_COLUMNS = list(_QUALITY_DEFAULTS)
_FACT_DEFAULTS = {
    "trials_too_large": 0,
    "ica_ruled_out": False,
    "blinks_cost_channels": False,
    "heartbeats": 0,
    "taken_for_reference": "",
    "cleaning_key": "",
}
"""What else is known of a run. ``quality.csv`` has it in words, or not at all."""


def quality_table(
    accounts: Mapping[Recording, Account], artefacts: Mapping[Recording, xr.Dataset] | None = None
) -> pd.DataFrame:
    """One row per run. The runs that are pooled in one recording share its artefacts."""
    defaults = _QUALITY_DEFAULTS | _FACT_DEFAULTS
    rows = []
    for recording, account in accounts.items():
        stored = (artefacts or {}).get(recording, xr.Dataset())
        found = {name: round(float(stored[name]), 2) for name in SUMMARY if name in stored}
        for source, row in zip(recording.sources, account.rows, strict=True):
            own = row | found if row["status"] == "ok" else row
            rows.append(defaults | {"file": source.name} | identity(recording) | own)
    return pd.DataFrame(rows, columns=list(defaults))


def interpolated(account: Account) -> set[str]:
    """The channels that any used run interpolated. A bipolar one counts if either end was."""
    used = [row for row in account.rows if row["status"] == "ok"]
    names = {name for row in used for name in row.get("channels_interpolated", "").split(", ")}
    return {name for name in account.channels if names & {name, *name.split("-")}}


def too_large(rows: pd.DataFrame, unit: str) -> float:
    """The share of windows or trials that the amplitude limit took, in rows of ``Cohort.runs``."""
    lost = rows["dropped_amplitude" if unit == "windows" else "trials_too_large"].sum()
    return float(lost / max(1, rows[f"{unit}_total"].sum()))


def identity(recording: Recording) -> dict[str, str]:
    """The columns that say whose row it is."""
    return {name: getattr(recording, name) for name in MEASURE_COLUMNS[:3]}


def region_rows(
    recording: Recording, measure: Measure, result: xr.Dataset, regions: Mapping[str, Region]
) -> Iterator[tuple[Any, ...]]:
    """The rows of ``measures.csv`` from one stored result. A value that is absent has no row."""
    values = result["value"]
    channels, who = values[values.dims[0]].values.tolist(), identity(recording).values()
    means = {name: r.mean(values.values, channels, measure.kind) for name, r in regions.items()}
    for i, band in enumerate(values["band"].values.tolist()):
        for name, mean in means.items():
            if not np.isnan(mean[i]):
                yield *who, measure.name, band, name, float(mean[i])


def parameter_rows(recording: Recording, result: xr.Dataset) -> Iterator[dict[str, Any]]:
    """For each band, the windows and parameters behind one stored result."""
    columns = {
        str(name).removeprefix("parameter_"): values.values
        for name, values in result.data_vars.items()
        if values.dims == ("band",)
    }
    for i, band in enumerate(result["band"].values.tolist()):
        yield {
            "subject": recording.subject,
            "condition": recording.condition,
            "band": band,
            **{name: values[i] for name, values in columns.items() if name != "n_windows"},
            "note": result.attrs["note"],
        }


def with_sizes(
    rows: pd.DataFrame, regions: Mapping[str, Region], n_nodes: int, noun: str = "channel"
) -> pd.DataFrame:
    """Add ``rests_on`` to a table of results: what each value averages, such as ``3 pairs``."""

    def rests_on(measure: str, region: str) -> str:
        found = quantity(measure)
        if found.family == "network":
            return counted(n_nodes, "channel")
        if region not in regions:
            return ""
        return counted(*regions[region].size(found.kind)).replace("channel", noun)

    sizes = map(rests_on, rows["measure"], rows["region"])
    return rows.assign(rests_on=pd.Series(sizes, rows.index, dtype=str))
