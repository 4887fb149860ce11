"""A cohort's event-related results side by side: averages, trials, amplitudes and latencies."""

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import product

import numpy as np
import pandas as pd
import xarray as xr

from compendium import wording
from compendium._moved import moved_names
from compendium.cohort.results import Cohort
from compendium.cohort.settings.events import Events
from compendium.cohort.tabulating.tables import identity
from compendium.errors import InputError, unknown
from compendium.methods.event_related.evoked import covers
from compendium.publish.markup import without_blank_labels

PEAK_TITLES = {"erp_mean": "mean (µV)", "erp_peak": "peak (µV)", "erp_latency": "latency (ms)"}


def stack(cohort: Cohort, name: str, pick: Callable[[xr.Dataset], xr.DataArray]) -> xr.DataArray:
    """Join a part of each recording's stored analysis along ``recording``.

    Absent channels are NaN. Recordings sampled differently are interpolated to the times of the
    one with the fewest samples.
    """
    parts, rows = [], []
    for recording, stored in cohort.analysis(name).items():
        parts.append(pick(stored).copy())
        rows.append(identity(recording) | {"n_trials": int(stored.attrs["n_trials"])})
    return join_recordings(cohort, parts, rows)


def join_recordings(cohort: Cohort, parts: list[xr.DataArray], rows: list[dict]) -> xr.DataArray:
    """Join some parts along ``recording``, each labelled by its row."""
    times = min((part["time"].values for part in parts), key=len)
    parts = [p if np.array_equal(p["time"], times) else p.interp(time=times) for p in parts]
    joined = xr.concat(parts, "recording", join="outer", coords="minimal", compat="override")
    if "channel" in joined.dims:
        joined = joined.sel(channel=[c for c in cohort.channels if c in joined["channel"]])
    who = {key: ("recording", column.tolist()) for key, column in pd.DataFrame(rows).items()}
    return joined.assign_coords(who).assign_attrs(
        groups=cohort.groups, conditions=cohort.conditions
    )


def averages(cohort: Cohort) -> xr.DataArray:
    """Every recording's average over trials, as ``recording, channel, time``."""
    return stack(cohort, "erp", lambda stored: stored["erp"])


def has_baseline(cohort: Cohort) -> bool:
    """Whether the trials of every recording with an average hold a baseline."""
    return all(stored.attrs["has_baseline"] for stored in cohort.analysis("erp").values())


def windows_of(erps: xr.DataArray, events: Events) -> dict[str, tuple[float, float]]:
    """The study's windows that the averages cover."""
    times = erps["time"].values
    return {name: ends for name, ends in events.windows.items() if covers(times, ends)}


def choose_channel(erps: xr.DataArray, channel: str | None = None) -> str:
    """The named channel, or the one whose mean over recordings varies most after the event."""
    if channel is not None:
        if str(channel) not in erps["channel"]:
            raise InputError(unknown("channel", str(channel), erps["channel"].values))
        return str(channel)
    # A channel that some recording lacks is NaN here, and so comes last.
    size = erps.mean("recording", skipna=False).sel(time=slice(0, None)).std("time")
    return str(size.fillna(0).idxmax("channel").item())


def trial_counts(cohort: Cohort) -> pd.DataFrame:
    """For each group and condition: the subjects with an average, and the trials behind it."""
    quality = cohort.quality[cohort.quality["status"] == "ok"]
    each = quality.groupby(["group", "condition", "subject"])[["trials_total", "trials_used"]].sum()
    rows = []
    for cell in product(cohort.groups or [""], cohort.conditions or [""]):
        part = each[each.index.droplevel("subject").isin([cell])]
        used = part["trials_used"][part["trials_used"] >= 2]
        spread = f"{used.median():g} ({wording.span(used)})" if len(used) else "none"
        rows.append((*cell, len(part), len(used), *part.sum(), spread))
    names = ["recordings", "with an average", "trials found", "trials kept", "median (range)"]
    return without_blank_labels(pd.DataFrame(rows, columns=["group", "condition", *names]))


def event_averages(cohort: Cohort, channel: str) -> tuple[dict[str, xr.DataArray], Counter[str]]:
    """One channel's grand average for each event name, and the trials of each name."""
    waves: dict[str, list[xr.DataArray]] = {}
    counts: Counter[str] = Counter()
    for stored in cohort.analysis("erp").values():
        if "by_event" in stored and channel in stored["channel"]:
            for name, count in zip(stored["event"].values, stored["count"].values, strict=True):
                wave = stored["by_event"].sel(event=name, channel=channel, drop=True)
                waves.setdefault(str(name), []).append(wave)
                counts[str(name)] += int(count)
    means = {
        name: xr.concat([wave.interp_like(each[0]) for wave in each], "recording").mean("recording")
        for name, each in waves.items()
    }
    return means, counts


def peak_rows(cohort: Cohort, channel: str) -> tuple[str | None, pd.DataFrame]:
    """The region that stands for a channel, and its amplitudes and latencies (in ms).

    It is the first measured region that holds the channel, or else the first measured region.
    """
    rows = cohort.table[cohort.table["measure"].isin(list(PEAK_TITLES))]
    holding = [name for name, region in cohort.regions.items() if channel in region.channels]
    measured = set(rows["region"])
    region = next((name for name in [*holding, *cohort.regions] if name in measured), None)
    rows = rows[rows["region"] == region]
    value = rows["value"].mask(rows["measure"] == "erp_latency", 1000 * rows["value"])
    return region, rows.assign(value=value)


def peak_table(rows: pd.DataFrame, windows: Sequence[str]) -> pd.DataFrame:
    """Mean ± SD of :func:`peak_rows` in each window and sample, and how many have a peak."""
    who = (rows["group"] + " " + rows["condition"]).str.strip().replace("", "all")
    values = rows.assign(who=who).groupby(["band", "who", "measure"], sort=False)["value"]
    text = values.agg(mean_and_sd_of).unstack("measure", sort=False)
    table = text.reindex(columns=list(PEAK_TITLES)).fillna("none")
    found = values.count().unstack("measure").reindex(columns=["erp_mean", "erp_peak"])
    found = found.fillna(0).astype(int).astype(str)
    table["with a peak"] = found["erp_peak"] + " of " + found["erp_mean"]
    table = table.loc[list(windows)].rename(columns=PEAK_TITLES)
    return table.rename_axis(index=["window", ""], columns=None)


def mean_and_sd_of(values: pd.Series) -> str:
    """The mean and the standard deviation of some subjects' values, in words."""
    return wording.mean_and_sd(values.mean(), values.std())


def largest_window(rows: pd.DataFrame) -> str:
    """The window whose mean amplitude, over all subjects together, is furthest from zero."""
    means = rows[rows["measure"] == "erp_mean"].groupby("band")["value"].mean()
    return str(means.abs().idxmax())


def chance_itc(n_trials: np.ndarray) -> np.ndarray:
    """The ITC expected of pure noise, √(π / 4M) for M trials."""
    return np.sqrt(np.pi / 4 / n_trials)


__getattr__ = moved_names(
    __name__,
    cluster_tests="publish.sections.event_clusters",
    appearance="publish.sections.event_components",
    main_activity_tests="publish.sections.event_components",
)
