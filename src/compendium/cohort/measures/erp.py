"""What is stored about each recording's trials. No result here depends on windows or bands."""

from collections import Counter

import numpy as np
import pandas as pd
import xarray as xr

from compendium._moved import moved_names
from compendium.cohort.base.recording import Prepared
from compendium.cohort.measures.event_maps import (
    COMPONENT_MAPS,
    component_maps,
    events_of,
    maps_of,
    on_grid,
    trials_of,
)
from compendium.cohort.quantities import Quantity, declare
from compendium.cohort.registry import analysis
from compendium.cohort.settings.study import Study
from compendium.methods.core.ica import ica, rank
from compendium.methods.event_related.evoked import evoked_average, in_baseline
from compendium.methods.event_related.main_activity import main_activity

_MOST_NAMES = 6
"""How many kinds of event get an average of their own."""
_ICA_RATE = 125
"""Samples a second that the decomposition is fitted on. Closer samples nearly repeat each other."""
_SAMPLES_PER_WEIGHT = 20
"""Samples that the fit needs for each of the n² weights that unmix n components."""
_MAP_LABELS = {"se": "SE", "pic": "PIC", "psic": "PsIC", "erd": "ERD/ERS"}

declare(
    Quantity("erp_mean", "mean ERP amplitude", "event", "µV", of_waveform=True, unbiased=True),
    Quantity("erp_peak", "peak ERP amplitude", "event", "µV", of_waveform=True),
    Quantity("erp_latency", "ERP peak latency", "event", "s", of_waveform=True),
    Quantity("evoked_power", "evoked power", "event", "µV²/Hz"),
    Quantity("erd", "ERD/ERS", "event", "%", unbiased=True),
    Quantity("pic", "PIC", "event"),
    Quantity("itc", "ITC", "event"),
    Quantity("ppc", "PPC", "event", unbiased=True),
    Quantity("psic", "PsIC", "event"),
)
for _name, _label in _MAP_LABELS.items():
    declare(
        Quantity(f"{_name}_main_time", f"{_label} main-activity time", "event", "s"),
        Quantity(f"{_name}_main_freq", f"{_label} main-activity frequency", "event", "Hz"),
        Quantity(f"{_name}_main_value", f"{_label} main-activity size", "event"),
    )


def _has_events(study: Study) -> bool:
    return study.responses is not None


def _has_components(study: Study) -> bool:
    return study.responses is not None and study.responses.ica is not None


@analysis("erp", uses=("events.baseline",), wanted=_has_events)
def averages(prepared: Prepared, study: Study) -> xr.Dataset:
    """The average of all trials, and of those of each of the six most frequent events."""
    trials, baseline = trials_of(prepared), events_of(study).baseline
    result = evoked_average(trials, prepared.sfreq, baseline=baseline)[["erp"]].astype(np.float32)
    names = trials["event"].values
    counts = {str(name): n for name, n in Counter(names).most_common(_MOST_NAMES) if n > 1}
    if counts:
        each = [
            evoked_average(trials[names == k], prepared.sfreq, baseline=baseline) for k in counts
        ]
        result["by_event"] = xr.concat([average["erp"] for average in each], "event").astype(
            np.float32
        )
        result = result.assign(count=("event", list(counts.values())), event=list(counts))
    has_baseline = in_baseline(trials["time"].values, baseline).any()
    return result.assign_attrs(has_baseline=int(has_baseline), n_names=len(set(names)))


@analysis("erp_maps", uses=("events.baseline", "events.freqs"), wanted=_has_events)
def channel_maps(prepared: Prepared, study: Study) -> xr.Dataset:
    """Time-frequency maps of each channel, with ERD/ERS only where the baseline is clean."""
    events = events_of(study)
    maps = maps_of(trials_of(prepared), prepared, events, clean_baseline=True)
    return on_grid(maps, events)


@analysis("erp_ica", uses=("events.ica", "events.components", "seed"), wanted=_has_components)
def decomposition(prepared: Prepared, study: Study) -> xr.Dataset:
    """The mixing and unmixing matrices of the concatenated trials."""
    events, step = events_of(study), max(1, int(prepared.sfreq // _ICA_RATE))
    if events.ica is None:
        raise ValueError("the study sets events.ica to null")
    trials = trials_of(prepared)[..., ::step]
    available = rank(trials.values)
    supported = int(np.sqrt(trials[:, 0].size / _SAMPLES_PER_WEIGHT))
    found = ica(
        trials,
        prepared.sfreq / step,
        method=events.ica,
        n_components=min(available, events.components or max(2, supported)),
        seed=prepared.rng(study.seed, "erp_ica"),
    )
    return found.drop_dims(["epoch", "time"]).assign_attrs(rank=available)


@analysis(
    "erp_regions",
    uses=("events.baseline", "events.freqs"),
    wanted=_has_components,
    needs=("erp_ica",),
)
def component_regions(prepared: Prepared, study: Study, fit: xr.Dataset) -> xr.Dataset:
    """The main activity of every component's maps, a ``row`` for each region."""
    maps = component_maps(prepared, events_of(study), fit)
    regions = pd.concat(
        main_activity(maps[name].sel(component=number)).assign(measure=measure, component=number)
        for measure, name in COMPONENT_MAPS.items()
        for number in maps["component"].values
    )
    times = maps["time"].values
    return xr.Dataset(
        {name: ("row", np.array(regions[name].tolist())) for name in regions},
        attrs={"tmin": times[0], "tmax": times[-1], "step": times[1] - times[0]},
    )


__getattr__ = moved_names(__name__, event_features="cohort.tabulating.event_rows")
