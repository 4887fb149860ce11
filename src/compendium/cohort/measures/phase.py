"""Cohort measures from the Hilbert phase and envelope of each band."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
import xarray as xr
from pydantic import NonNegativeFloat

from compendium.cohort.base.recording import Prepared
from compendium.cohort.base.section import Settings
from compendium.cohort.measures.shared import Result, evenly, once, sharing
from compendium.cohort.registry import analysis, measure
from compendium.cohort.settings.study import Study
from compendium.methods.core.filters import ORDER, butterworth
from compendium.methods.core.inputs import Array, Band, ComplexArray, as_signals
from compendium.methods.phases import envelope, lag, locking
from compendium.methods.phases.analytic import MIN_SAMPLES, hilbert, trimmed

_FEWEST_PHASES = 2  # bandwidth × duration: about how many independent phases a window holds
_CHANCE_WINDOWS, _CHANCE_CHANNELS = 4, 12  # enough for a mean, whatever the recording's size
_FORMULAS: dict[str, Callable[[ComplexArray], Array]] = {
    "plv": locking.locking,
    "pli": lag.lag_index,
    "wpli": lag.weighted_lag_index,
    "ciplv": lag.imaginary_locking,
    "aec": envelope.plain_correlation,
    "aec_orth": envelope.orthogonalized_correlation,
}
_THINNED = ("plv", "wpli")
_FINENESS, _FEWEST_SAMPLES = 700, 2000  # these keep the two within 0.005; see `_thinned`
_HILBERT = (
    "the Hilbert transform of each window, band-passed by a zero-phase Butterworth filter of "
    f"order {ORDER}"
)


class Hilbert(Settings):
    """A measure of Hilbert phase or envelope."""

    trim: NonNegativeFloat | None = None
    """Seconds left out at each end of a window, where the band's filter has not settled.
    Default: one over the band's width in Hz. 0 keeps every sample."""


@measure(
    "plv",
    label="phase-locking value",
    kind="undirected",
    method=f"The phase-locking value was computed over time from {_HILBERT}.",
    options=Hilbert,
    version=2,
    short_label="PLV",
    citation="mormann2000",
)
def plv(window: Array, sfreq: float, bands: list[Band], options: Hilbert) -> Result:
    """:func:`compendium.plv` in each band."""
    return _trimmed_bands("plv", window, sfreq, bands, options)


@measure(
    "pli",
    label="phase lag index",
    kind="undirected",
    method=f"The phase lag index was computed over time from {_HILBERT}.",
    options=Hilbert,
    short_label="PLI",
    citation="stam2007",
    lagged=True,
)
def pli(window: Array, sfreq: float, bands: list[Band], options: Hilbert) -> Result:
    """:func:`compendium.pli` in each band."""
    return _trimmed_bands("pli", window, sfreq, bands, options)


@measure(
    "wpli",
    label="weighted phase lag index",
    kind="undirected",
    method=f"The weighted phase lag index (not debiased) was computed over time from {_HILBERT}.",
    options=Hilbert,
    version=2,
    short_label="wPLI",
    citation="vinck2011",
    lagged=True,
)
def wpli(window: Array, sfreq: float, bands: list[Band], options: Hilbert) -> Result:
    """:func:`compendium.wpli` in each band."""
    return _trimmed_bands("wpli", window, sfreq, bands, options)


@measure(
    "ciplv",
    label="corrected imaginary PLV",
    kind="undirected",
    method=f"The corrected imaginary phase-locking value was computed over time from {_HILBERT}.",
    options=Hilbert,
    short_label="ciPLV",
    citation="bruna2018",
    lagged=True,
)
def ciplv(window: Array, sfreq: float, bands: list[Band], options: Hilbert) -> Result:
    """:func:`compendium.ciplv` in each band."""
    return _trimmed_bands("ciplv", window, sfreq, bands, options)


@measure(
    "aec",
    label="envelope correlation",
    kind="undirected",
    method=f"Amplitude envelopes from {_HILBERT} were compared by Pearson's correlation.",
    options=Hilbert,
)
def aec(window: Array, sfreq: float, bands: list[Band], options: Hilbert) -> Result:
    """:func:`compendium.envelope_correlation` in each band."""
    return _trimmed_bands("aec", window, sfreq, bands, options)


@measure(
    "aec_orth",
    label="orthogonalized envelope correlation",
    kind="undirected",
    method=f"Analytic signals from {_HILBERT} were orthogonalized pair by pair at each sample, "
    "and the signed Pearson correlations of their envelopes were averaged over both directions.",
    options=Hilbert,
    short_label="Orthogonalized envelopes",
    citation="hipp2012",
    lagged=True,
)
def aec_orth(window: Array, sfreq: float, bands: list[Band], options: Hilbert) -> Result:
    """:func:`compendium.envelope_correlation` in each band, orthogonalized."""
    return _trimmed_bands("aec_orth", window, sfreq, bands, options)


@analysis(
    "phase_chance",
    uses=("bands", "options.plv", "options.wpli"),
    wanted=lambda study: "plv" in study.measures,
    version=2,
)
def phase_chance(prepared: Prepared, study: Study) -> xr.Dataset:
    """What ``plv`` and ``wpli`` give between channels taken from different windows.

    Such pairs keep the recording's spectra and lose its coupling, so they show its floor.
    """
    n_windows, n_channels, _ = prepared.windows.shape
    if n_windows < 2 or n_channels < 2:
        raise ValueError("the chance level needs two windows and two channels")
    bands = {name: band for name, band in study.bands.items() if band[1] < prepared.bandwidth}
    rows = evenly(n_channels, _CHANCE_CHANNELS)
    levels: dict[str, list[Array]] = {"plv": [], "wpli": []}
    for i in evenly(n_windows, _CHANCE_WINDOWS):
        # Every second channel comes from a window half the recording away.
        crossed = prepared.windows[i][rows]
        crossed[1::2] = prepared.windows[i - n_windows // 2][rows[1::2]]
        with sharing(crossed):
            for name, compute in (("plv", plv), ("wpli", wpli)):
                options = cast(Hilbert, study.options_of(name))
                values, _ = compute(crossed, prepared.sfreq, list(bands.values()), options)
                levels[name].append(values[::2, 1::2].mean(axis=(0, 1)))
    means = {name: ("band", np.mean(each, axis=0)) for name, each in levels.items()}
    return xr.Dataset(means, {"band": list(bands)})


def _trimmed_bands(
    name: str, window: Array, sfreq: float, bands: list[Band], options: Hilbert
) -> Result:
    widths = np.array([high - low for low, high in bands])
    trims = 1 / widths if options.trim is None else np.full(len(bands), options.trim)
    duration, needed = window.shape[-1] / sfreq, 2 * trims + _FEWEST_PHASES / widths
    values = np.full((len(window), len(window), len(bands)), np.nan)
    signal = _thinned if name in _THINNED else _analytic
    too_narrow, kept = [], np.zeros(len(bands))
    for i, band in enumerate(bands):
        if duration + 0.5 / sfreq >= needed[i]:
            values[..., i] = _FORMULAS[name](once(signal, window, sfreq, tuple(band), trims[i]))
            kept[i] = duration - 2 * trims[i]
        else:
            too_narrow.append(f"{band[0]:g}–{band[1]:g} Hz needs {needed[i]:.3g} s")
    used: dict[str, Any] = {"trim_s": trims, "duration_s": kept}
    if too_narrow:
        used["note"] = (
            f"Windows of {duration:.3g} s are too short for the filter to settle and the phase to "
            f"vary: {', '.join(too_narrow)}."
        )
    return values, used


def _analytic(window: Array, sfreq: float, band: Band, trim: float) -> ComplexArray:
    kept = trimmed(window.shape[-1], sfreq, float(trim))
    return hilbert(once(_filtered, window, sfreq, band), kept)


def _thinned(window: Array, sfreq: float, band: Band, trim: float) -> ComplexArray:
    """The analytic signal in single precision, and at a lower rate if the band allows it.

    The error of a mean over every k-th sample falls with the samples to each turn of the phase
    difference (rate / width) and with the root of their number. In a short window the ends
    add to it. Ends that are not trimmed hold the filter's fast transients, and then every sample
    is kept.
    """
    kept, width = trimmed(window.shape[-1], sfreq, float(trim)), band[1] - band[0]
    n = kept.stop - kept.start
    fineness = sfreq / width * np.sqrt(n)
    most = min((fineness / _FINENESS) ** (2 / 3), n / _FEWEST_SAMPLES)
    step = max(int(most), 1) if trim >= 1 / width else 1
    first, x = kept.start + (n - 1) % step // 2, once(_filtered, window, sfreq, band)
    if x.shape[1] % step or 4 * band[1] > sfreq / step:
        return hilbert(x, slice(first, kept.stop, step), np.float32)
    # The lower rate holds the band with room to spare, so the transform can be taken at that rate.
    start, count = first // step, len(range(first, kept.stop, step))
    return hilbert(x[:, first % step :: step], slice(start, start + count), np.float32)


def _filtered(window: Array, sfreq: float, band: Band) -> Array:
    return butterworth(once(_without_mean, window, sfreq), sfreq, band)


def _without_mean(window: Array, sfreq: float) -> Array:
    (x,) = as_signals(window, sfreq, min_channels=2, min_samples=MIN_SAMPLES).values
    return cast("Array", x - x.mean(axis=-1, keepdims=True))
