"""The event-related rows of ``measures.csv``: one value per subject, condition and cell."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from compendium._moved import moved_names
from compendium.cohort.measures.event_maps import events_of, events_with_bands
from compendium.cohort.measures.trials import OVER_TRIALS, wants_coupling
from compendium.cohort.settings.events import Events
from compendium.cohort.settings.regions import Region
from compendium.cohort.tabulating.measured import Measured
from compendium.cohort.tabulating.tables import MEASURE_COLUMNS, identity
from compendium.methods.event_related.evoked import covers, evoked_peaks
from compendium.methods.event_related.maps import unbiased_itc

CHANNEL_MAPS = ("evoked_power", "pic", "itc", "ppc", "psic", "erd")
FEATURES = ("time", "freq", "value")
_CANCELLED = 1e-3
"""A region's mean waveform is only rounding error below this share of its channels' size."""

Row = tuple[str, str, str, float]
"""Measure, band, region and value."""


def event_features(cohort: Measured) -> pd.DataFrame:
    """The rows of :func:`event_rows`, or none if the study has no events."""
    return event_rows(cohort) if cohort.study.responses else pd.DataFrame()


def event_rows(cohort: Measured) -> pd.DataFrame:
    """Peaks and map cells by region, and each subject's mean main activity."""
    events = events_with_bands(cohort.study)
    rows = [
        (*identity(recording).values(), *row)
        for name, rows_of in (("erp", peak_rows), ("erp_maps", map_rows))
        for recording, stored in cohort.analysis(name).items()
        for row in rows_of(stored, events, cohort.regions)
    ]
    cell = ["subject", "group", "condition", "measure", "band", "window"]
    means = main_regions(cohort).groupby(cell, sort=False)[list(FEATURES)].mean().stack()
    rows += [
        (*who, f"{measure}_main_{feature}", f"{band} {window}", "components", value)
        for (*who, measure, band, window, feature), value in means.items()
    ]
    if wants_coupling(cohort.study):
        names = [name for name in OVER_TRIALS if cohort.wants(name)]
        rows += [
            (*identity(recording).values(), *row)
            for recording, stored in cohort.analysis("trial_coupling").items()
            for row in coupling_rows(stored, names, cohort.regions)
        ]
    return pd.DataFrame(rows, columns=MEASURE_COLUMNS).dropna(subset="value")


def coupling_rows(
    stored: xr.Dataset, names: Sequence[str], regions: Mapping[str, Region]
) -> Iterator[Row]:
    """Average coupling over trials over each region's pairs, in each band and time window."""
    channels = stored["source"].values.tolist()
    cells = [" ".join(cell) for cell in product(stored["band"].values, stored["window"].values)]
    for name in names:
        values = stored[name].values.reshape(len(channels), len(channels), -1).astype(float)
        for region, members in regions.items():
            means = members.mean(values, channels, "undirected")
            yield from ((f"{name}_trials", c, region, v) for c, v in zip(cells, means, strict=True))


def peak_rows(stored: xr.Dataset, events: Events, regions: Mapping[str, Region]) -> Iterator[Row]:
    """Measure each region's mean waveform, in the windows that the trial covers.

    A region whose channels cancel, as all do under an average reference, has no waveform.
    """
    erp, times = stored["erp"].values, stored["time"].values
    channels = stored["channel"].values.tolist()
    windows = {name: span for name, span in events.windows.items() if covers(times, span)}
    waves = {name: region.mean(erp, channels, "channel") for name, region in regions.items()}
    size = np.sqrt(np.mean(erp**2))
    waves = {name: wave for name, wave in waves.items() if np.abs(wave).max() > _CANCELLED * size}
    if windows and waves:
        labelled = xr.DataArray(list(waves.values()), {"region": list(waves), "time": times})
        for name, values in evoked_peaks(labelled, windows=windows).items():
            for (window, region), value in values.to_series().items():
                yield f"erp_{name}", window, region, value


def map_rows(stored: xr.Dataset, events: Events, regions: Mapping[str, Region]) -> Iterator[Row]:
    """Average each map over the usable points of each cell, if they are at least half of it."""
    return cell_rows(with_ppc(stored), CHANNEL_MAPS, events, regions)


def cell_rows(
    maps: xr.Dataset, names: Sequence[str], events: Events, regions: Mapping[str, Region]
) -> Iterator[Row]:
    """:func:`map_rows` for some of the maps."""
    channels = maps["channel"].values.tolist()
    for name in names:
        values = maps[name].values
        means = {
            " ".join(cell): values[:, points].mean(axis=1, dtype=float)
            for cell, (points, share) in usable_points(maps, name, events).items()
            if share >= 0.5
        }
        for region, members in regions.items() if means else ():
            by_cell = members.mean(np.column_stack(list(means.values())), channels, "channel")
            yield from ((name, cell, region, v) for cell, v in zip(means, by_cell, strict=True))


def with_ppc(stored: xr.Dataset) -> xr.Dataset:
    """Add ``ppc``, the square of ITC without its bias, to a recording's stored maps."""
    return stored.assign(ppc=unbiased_itc(stored["itc"], int(stored.attrs["n_trials"])))


def usable_points(
    stored: xr.Dataset, name: str, events: Events
) -> dict[tuple[str, str], tuple[NDArray[np.bool_], float]]:
    """For each band and window, a map's points that edge effects spare, and their share."""
    freqs, times = stored["freq"].values[:, None], stored["time"].values
    usable = (stored["edge"].values == 0) & np.isfinite(stored[name].values).all(axis=0)
    cells = {}
    for band, window in product(events.bands, events.windows):
        inside = _in_cell(freqs, times, events, band, window)
        share = (inside & usable).sum() / max(1, inside.sum())
        cells[band, window] = inside & usable, share * covers(times, events.windows[window])
    return cells


def main_regions(cohort: Measured) -> pd.DataFrame:
    """Every region of main activity, once for each band and window that holds its centroid.

    A window that overhangs any recording's trials is left out.
    """
    events = events_of(cohort.study)
    columns = ["subject", "group", "condition", "measure", "component", *FEATURES]
    stored = cohort.analysis("erp_regions") if events.ica else {}
    frames, windows = [], set(events.windows)
    for recording, found in stored.items():
        frames.append(found.to_dataframe().assign(**identity(recording)))
        windows &= set(covered_windows(found, events))
    regions = pd.concat(frames)[columns] if frames else pd.DataFrame(columns=columns)
    freqs, times = (regions[name].to_numpy(dtype=float) for name in ("freq", "time"))
    cells = [
        regions[_in_cell(freqs, times, events, band, window)].assign(band=band, window=window)
        for band, window in product(events.bands, events.windows)
    ]
    return pd.concat(cells, ignore_index=True).loc[lambda rows: rows["window"].isin(windows)]


def covered_windows(regions: xr.Dataset, events: Events) -> list[str]:
    """The windows that lie within the trials from which some stored regions came."""
    first, step, last = (regions.attrs[name] for name in ("tmin", "step", "tmax"))
    times = np.array([first, first + step, last])
    return [name for name, span in events.windows.items() if covers(times, span)]


def _in_cell(
    freqs: NDArray, times: NDArray, events: Events, band: str, window: str
) -> NDArray[np.bool_]:
    (low, high), (start, end) = events.bands[band], events.windows[window]
    return (freqs >= low - 1e-9) & (freqs < high) & (times >= start - 1e-9) & (times <= end + 1e-9)


__getattr__ = moved_names(__name__, COMPONENT_MAPS="cohort.measures.event_maps")
