"""Cohort measures that rest on autoregression: ``ar_coh``, ``pdc``, ``trgc`` and ``mdl``.

An average reference, an interpolated channel or a removed component makes one channel a combination
of the others, and least squares then has no unique solution. So ``pdc`` shrinks the covariances
between channels, in all recordings alike. That weakens true links a little, and can add weak
reverse ones. Its stored result has the model's rate, order, rank, largest pole (``radius``, stable
below 1), whiteness p-value and the ``sampling_error`` of an absent link.

``mdl`` counts a saving below the cost of one parameter as 0, so it underestimates weak coupling,
and a delay shorter than one over the band's width has no direction.
"""

from fractions import Fraction
from typing import Literal

import numpy as np
import xarray as xr
from pydantic import Field, NonNegativeInt, PositiveFloat, PositiveInt
from scipy.signal import resample_poly

from compendium.cohort.base.section import Settings
from compendium.cohort.measures.shared import NUISANCE, Result, each_band, without_drift_and_mains
from compendium.cohort.registry import measure
from compendium.methods.core.inputs import Array, Band
from compendium.methods.var.fit import fit_var
from compendium.methods.var.granger import granger
from compendium.methods.var.mdl import mdl_coupling
from compendium.methods.var.measures import ar_coherence

_RATE = 128.0  # Hz
_TRANSIENT = 10  # samples that the resampling filter spoils at each end
_BLOCK = 40_000  # the most samples in one model of all channels: five minutes at 128 Hz
_PER_COEFFICIENT = 10  # samples; with fewer, a model of many channels is mostly sampling error
_ONE_LAG = "a model of order 1 cannot tell the bands apart"


class _Model(Settings):
    order: PositiveInt | None = None
    """The number of lags. Default: chosen for each model by a criterion."""
    rate: PositiveFloat | None = None
    """Faster recordings are resampled to this many Hz before the fit. Default: 128, or 2.5 times
    the highest band edge if that is more."""


class ArCoherence(_Model):
    """Coherence from a bivariate autoregressive model of each pair in each window."""

    max_order: PositiveInt = 50
    """The highest order that the MDL criterion may choose."""


class Pdc(_Model):
    """Partial directed coherence from one model of all channels and windows."""

    criterion: Literal["aic", "mdl"] = "aic"
    """How the order is chosen. With many channels, `mdl` keeps too few lags to tell bands apart."""
    max_order: PositiveInt = 12
    """The highest order that the criterion may choose, given ten samples a coefficient."""
    generalized: bool = True
    """Weigh each channel by its noise, so that its gain does not matter."""
    shrinkage: float = Field(default=0.02, ge=0, lt=1)
    """The share by which covariances between channels are reduced. It keeps a rank lost to the
    average reference or to ICA from looking like a link; with 0, such data are refused."""


class Trgc(_Model):
    """Time-reversed Granger causality from a bivariate model of each pair over all windows."""

    max_order: PositiveInt = 30
    """The highest order that the MDL criterion may choose."""


class Mdl(Settings):
    """MDL coupling over all the windows of a recording."""

    max_order: NonNegativeInt = 8
    """The most lags to try, in steps of 1/bandwidth seconds."""
    symmetric: bool = False
    """Store the mean of the two directions in both."""


@measure(
    "ar_coh",
    label="AR coherence",
    kind="undirected",
    method="AR coherence was computed in each window from a bivariate autoregressive model of each "
    "pair of broadband signals, fitted by the Whittle–Wiggins–Robinson recursion, and averaged "
    f"over each band. {NUISANCE}",
    options=ArCoherence,
    version=2,
    citation="sakkalis2009",
    broadband=True,
)
def ar_coh(window: Array, sfreq: float, bands: list[Band], options: ArCoherence) -> Result:
    """AR coherence as in Sakkalis et al. (2009, section II.C)."""
    values, rate = at_model_rate(window, sfreq, bands, options.rate)
    freqs, means = _band_grid(bands)
    result = ar_coherence(
        values, rate, freqs=freqs, order=options.order, max_order=options.max_order
    )
    return result.values @ means, {"rate_hz": rate, "order": _median_order(result)}


@measure(
    "pdc",
    label="partial directed coherence",
    kind="directed",
    method="Partial directed coherence (its magnitude) was computed from a least-squares vector "
    "autoregressive model of all broadband channels, pooled over windows and with the covariances "
    f"between channels slightly shrunk, and averaged over each band. {NUISANCE}",
    options=Pdc,
    version=2,
    pooled=True,
    citation="baccala2007",
    broadband=True,
)
def pdc(windows: Array, sfreq: float, bands: list[Band], options: Pdc) -> Result:
    """PDC from source to target. A long recording is the mean of models of about five minutes."""
    rate = min(sfreq, _target_rate(bands, options.rate))
    n_blocks = min(len(windows), int(windows[:, 0].size * rate / sfreq // _BLOCK) + 1)
    blocks = [_pdc(block, sfreq, bands, options) for block in np.array_split(windows, n_blocks)]
    used = {name: np.median([b[1][name] for b in blocks], axis=0) for name in blocks[0][1]}
    notes = []
    if used["order"] == 1:
        notes.append(f"{_ONE_LAG}: use more data or fewer channels")
    if used["radius"] >= 1:
        notes.append("the model is unstable, so doubt the lowest band")
    return np.mean([values for values, _ in blocks], axis=0), used | {"note": "; ".join(notes)}


@measure(
    "trgc",
    label="time-reversed Granger causality",
    kind="signed",
    unit="nats",
    method="Time-reversed Granger causality was the net spectral Granger causality from one "
    "channel to another, less that of the data reversed in time, averaged over each band. It came "
    "from a bivariate autoregressive model of each pair of broadband signals, pooled over windows. "
    "A region's value is the mean from its channels to those outside it, or over its listed pairs "
    f"from first to second. {NUISANCE}",
    options=Trgc,
    pooled=True,
    citation="geweke1982",
    unbiased=True,
    broadband=True,
    lagged=True,
)
def trgc(windows: Array, sfreq: float, bands: list[Band], options: Trgc) -> Result:
    """Positive where the source leads the target (Winkler et al. 2016)."""
    slower, rates = zip(
        *(at_model_rate(w, sfreq, bands, options.rate) for w in windows), strict=True
    )
    freqs, means = _band_grid(bands)
    result = granger(
        np.array(slower),
        rates[0],
        freqs=freqs,
        order=options.order,
        max_order=options.max_order,
        time_reversed=True,
    )
    order = _median_order(result)
    note = _ONE_LAG if order == 1 else ""
    return result.values @ means, {"rate_hz": rates[0], "order": order, "note": note}


@measure(
    "mdl",
    label="MDL coupling",
    kind="directed",
    unit="nats",
    method="MDL coupling, the code length saved in describing one channel by knowing the past and "
    "present of another, was computed by least squares from each band's analytic signals, sampled "
    f"at the band's width and pooled over windows. {NUISANCE}",
    options=Mdl,
    version=2,
    pooled=True,
    short_label="MDL coupling (nats)",
    citation="rissanen1987",
    broadband=True,
)
def mdl(windows: Array, sfreq: float, bands: list[Band], options: Mdl) -> Result:
    """μ(source → target); the mean over a region's pairs is the symmetric measure."""
    windows = without_drift_and_mains(windows, sfreq, bands)

    def one(band: Band) -> Result:
        result = mdl_coupling(
            windows, sfreq, band=band, max_order=options.max_order, symmetric=options.symmetric
        )
        return result.values, result.attrs

    values, used, refused = each_band(one, (windows.shape[1],) * 2, bands)
    return values, used | {"note": "; ".join(dict.fromkeys(why for _, why in refused))}


def at_model_rate(
    values: Array, sfreq: float, bands: list[Band], rate: float | None = None
) -> tuple[Array, float]:
    """Remove drift and mains, and resample so that no lag is spent on an empty spectrum.

    Examples
    --------
    >>> values, rate = at_model_rate(np.ones((2, 1000)), 500, [(8, 13)])
    >>> values.shape, rate
    ((2, 236), 128.0)
    """
    values = without_drift_and_mains(values, sfreq, bands)
    ratio = Fraction(_target_rate(bands, rate) / sfreq).limit_denominator(500)
    if ratio >= 1:
        return values, sfreq
    up, down = ratio.as_integer_ratio()
    slower = resample_poly(values, up, down, axis=-1, window=("kaiser", 8), padtype="line")
    return slower[..., _TRANSIENT:-_TRANSIENT], sfreq * up / down


def _median_order(pairs: xr.DataArray) -> float:
    return float(np.median(pairs["order"].values[np.triu_indices(pairs.sizes["source"], 1)]))


def _target_rate(bands: list[Band], rate: float | None) -> float:
    top = max(high for _, high in bands)
    if rate is not None and rate <= 2 * top:
        raise ValueError(f"rate={rate:g} cannot hold a band up to {top:g} Hz: give {2.5 * top:g}")
    return rate or max(_RATE, 2.5 * top)


def _band_grid(bands: list[Band]) -> tuple[Array, Array]:
    """Frequencies at most 0.5 Hz apart in each band, and the matrix that takes the bands' means."""
    counts = [max(4, int(np.ceil(2 * (high - low)))) for low, high in bands]
    freqs = [np.linspace(*band, 2 * n + 1)[1::2] for band, n in zip(bands, counts, strict=True)]
    return np.concatenate(freqs), np.repeat(np.diag(1 / np.array(counts)), counts, axis=0)


def _pdc(windows: Array, sfreq: float, bands: list[Band], options: Pdc) -> Result:
    values, rate = at_model_rate(windows, sfreq, bands, options.rate)
    n_channels, n_samples = values.shape[1], values[:, 0].size
    if n_channels < 2 or n_samples < _PER_COEFFICIENT * n_channels:
        raise ValueError(
            f"{n_channels} channel(s) and {n_samples} samples at {rate:g} Hz: PDC needs two "
            f"channels or more and {_PER_COEFFICIENT} samples for each; use more windows, or "
            "choose fewer with the channels setting"
        )
    model = fit_var(
        values,
        rate,
        order=options.order,
        max_order=min(options.max_order, n_samples // (_PER_COEFFICIENT * n_channels)),
        criterion=options.criterion,
        shrinkage=options.shrinkage,
    )
    freqs, means = _band_grid(bands)
    error = model.pdc_error(freqs, generalized=options.generalized).values @ means
    used = {
        "rate_hz": rate,
        "order": model.order,
        "rank": model.rank,
        "radius": model.radius,
        "whiteness_p": model.whiteness,
        "sampling_error": error[~np.eye(n_channels, dtype=bool)].mean(axis=0),
    }
    return model.pdc(freqs, generalized=options.generalized).values @ means, used
