"""What is stored about trials beyond their maps: coupling over them, and blocks of them."""

from dataclasses import replace

import numpy as np
import xarray as xr

from compendium.cohort.base.recording import Prepared, Trials
from compendium.cohort.measures.event_maps import events_of, maps_of, on_grid, trials_of
from compendium.cohort.quantities import Quantity, declare
from compendium.cohort.registry import analysis
from compendium.cohort.settings.study import Study
from compendium.methods.core.inputs import Array, ComplexArray, ratio
from compendium.methods.event_related.evoked import evoked_average
from compendium.methods.event_related.maps import unbiased_itc
from compendium.methods.phases.analytic import analytic_signal

OVER_TRIALS = ("plv", "wpli")
"""The measures that are also taken over trials, if a study with events lists them."""
BLOCKS = 6
"""One subject's windows or trials are compared as this many blocks of consecutive ones."""
_STEPS_PER_WIDTH = 4
"""An analytic signal changes in 1/bandwidth seconds, and is read this often in that time."""

declare(
    Quantity("plv_trials", "PLV over trials", "event", parent="plv", kind="undirected"),
    Quantity("wpli_trials", "wPLI over trials", "event", parent="wpli", kind="undirected"),
)


def wants_coupling(study: Study) -> bool:
    """Whether a study has events, and lists a measure that is also taken over trials."""
    return study.responses is not None and any(name in study.measures for name in OVER_TRIALS)


@analysis("trial_coupling", uses=("bands", "events.windows"), wanted=wants_coupling)
def trial_coupling(prepared: Prepared, study: Study) -> xr.Dataset:
    """PLV and wPLI over trials at each time, averaged over each of the study's time windows.

    Times within one over the band's width of a trial's ends carry the filter's edges and are left
    out. A window that loses over half of its times to that is NaN.
    """
    trials, windows = trials_of(prepared), events_of(study).windows
    times, n = trials["time"].values, len(prepared.channels)
    if n < 2:
        raise ValueError("coupling needs two channels")
    values = np.full((2, n, n, len(study.bands), len(windows)), np.nan, dtype=np.float32)
    for i, (low, high) in enumerate(study.bands.values()):
        settling = 1 / (high - low)
        chosen = [_settled(times, span, settling) for span in windows.values()]
        if high >= prepared.bandwidth or not any(map(len, chosen)):
            continue
        needed = np.unique(np.concatenate(chosen))
        z = np.stack(
            [
                analytic_signal(trial, prepared.sfreq, band=(low, high)).values[:, needed]
                for trial in trials.values
            ]
        )
        at_each_time = np.stack([_over_trials(z[..., t]) for t in range(len(needed))], axis=-1)
        for j, samples in enumerate(chosen):
            if len(samples):
                values[..., i, j] = at_each_time[..., np.isin(needed, samples)].mean(axis=-1)
    coords = {"source": prepared.channels, "target": prepared.channels}
    coords |= {"band": list(study.bands), "window": list(windows)}
    variables = {name: (list(coords), each) for name, each in zip(OVER_TRIALS, values, strict=True)}
    return xr.Dataset(variables, coords, {"n_trials": len(trials)})


def _settled(times: Array, span: tuple[float, float], settling: float) -> np.ndarray:
    """Evenly spaced samples of a window where the filter has settled; none if under half is."""
    start, end = max(span[0], times[0] + settling), min(span[1], times[-1] - settling)
    if end - start < (span[1] - span[0]) / 2:
        return np.array([], dtype=int)
    count = int(np.ceil((end - start) / settling * _STEPS_PER_WIDTH))
    middles = start + (np.arange(count) + 0.5) * (end - start) / count
    return np.unique(np.round(np.interp(middles, times, range(len(times))))).astype(int)


def _over_trials(z: ComplexArray) -> Array:
    """PLV and wPLI of every pair at one time, from analytic signals as ``(trials, channels)``."""
    phasors = np.exp(1j * np.angle(z))
    plv = np.abs(phasors.T @ phasors.conj()) / len(z)
    lagged = z.imag[:, :, None] * z.real[:, None] - z.real[:, :, None] * z.imag[:, None]
    return np.stack([plv, ratio(np.abs(lagged.sum(axis=0)), np.abs(lagged).sum(axis=0), 0)])


@analysis("erp_blocks", uses=("events.baseline", "events.freqs"), wanted=lambda study: False)
def trial_blocks(prepared: Prepared, study: Study) -> xr.Dataset:
    """The average, ``ppc`` and ``erd`` for blocks of consecutive trials, to test one subject.

    A few trials give a poor ratio or phase consistency, so each block's map is a jackknife
    pseudo-value: the map of all trials, plus K − 1 times what leaving the block out takes from it.
    The K maps then scatter like K independent estimates. The average is treated alike, and its
    times are ``sample``.
    """
    events, trials = events_of(study), trials_of(prepared)
    if len(trials) < 3:
        raise ValueError("it has fewer than three trials")

    def estimate(kept: np.ndarray) -> xr.Dataset:
        assert prepared.trials
        names = [prepared.trials.names[index] for index in kept]
        some = Trials(prepared.trials.values[kept], prepared.trials.tmin, names)
        chosen = trials_of(replace(prepared, trials=some))
        maps = on_grid(maps_of(chosen, prepared, events, clean_baseline=True), events)
        erp = evoked_average(chosen, prepared.sfreq, baseline=events.baseline)["erp"]
        ppc = unbiased_itc(maps["itc"], len(kept))
        return maps[["erd", "edge"]].assign(ppc=ppc, erp=erp.rename(time="sample"))

    every = np.arange(len(trials))
    blocks = np.array_split(every, min(BLOCKS, len(every)))
    whole = estimate(every)
    without = xr.concat([estimate(np.setdiff1d(every, block)) for block in blocks], "block")
    taken = (without.mean("block", skipna=False) - without).drop_vars("edge")
    pseudo = (whole + (len(blocks) - 1) * taken).transpose("block", ...).astype(np.float32)
    return pseudo.assign(edge=whole["edge"]).assign_attrs(n_trials=len(trials))
