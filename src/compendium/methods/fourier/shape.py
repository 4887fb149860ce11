"""The shape of each channel's spectrum: a band's share, the alpha peak and the aperiodic slope."""

import warnings
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import xarray as xr
from scipy import ndimage, signal

from compendium.methods.core.density import SEGMENT, band_mean, welch_density
from compendium.methods.core.inputs import Array, Band, Data, Signals, as_signals, check_band
from compendium.methods.core.interface import documented

_LEAST_HEIGHT = 0.2  # of a peak above the background, in log10 of power: 2 dB
_STANDARD_ERRORS = 4  # of one bin, which a peak must also exceed
_TOP = 0.7  # the share of a peak's height above which its centre is taken
_FEWEST_BINS = 10
_CLIFF = 3  # by how much the exponent near an end of the range may depart from the whole fit's
_ARGUMENTS = """
segment : float
    The seconds in each of Welch's segments, which overlap by half, lose their linear trend and
    get a Hann taper. A shorter epoch is one segment. Epochs are pooled.
fit_range : (float, float)
    The frequencies to fit, in Hz. Keep them clear of any filter's edge and of the mains.
"""


class SpectrumWarning(UserWarning):
    """A spectrum gave no answer, or a doubtful one."""


@documented(_ARGUMENTS)
def relative_power(
    data: Data,
    sfreq: float | None = None,
    *,
    band: Sequence[float],
    total: Sequence[float] = (1, 45),
    segment: float = SEGMENT,
) -> xr.DataArray:
    """Give the share of the power that lies in a band, ``∫band S(f) df / ∫total S(f) df``.

    S is the spectrum by the method of Welch (1967). A share does not depend on a channel's gain.
    But the shares add up to 1, so more power in one band lowers the share of every other.

    Parameters
    ----------
    %(data)s
    %(sfreq)s
    %(band)s
    total : (float, float), default (1, 45)
        The frequencies that make up the whole, in Hz. They must include the band.
    %(segment)s

    Returns
    -------
    xarray.DataArray
        Over ``channel``, from 0 to 1.

    References
    ----------
    Welch, P. (1967). The use of the fast Fourier transform for the estimation of power spectra: a
    method based on time averaging over short, modified periodograms. IEEE Transactions on Audio and
    Electroacoustics 15, 70-73.

    Examples
    --------
    White noise has 5/44 of it in alpha:

    >>> noise = np.random.default_rng(0).standard_normal((1, 100_000))
    >>> round(float(relative_power(noise, 128, band=(8, 13))[0]), 2)
    0.11
    """
    signals = as_signals(data, sfreq)
    freqs, density = pooled_density(signals.values, signals.sfreq, segment)
    edges, whole = check_band(band, signals.sfreq), check_range("total", total, signals.sfreq)
    return signals.per_channel(share(freqs, density, edges, whole), "relative_power")


@documented(_ARGUMENTS)
def peak_frequency(
    data: Data,
    sfreq: float | None = None,
    *,
    band: Sequence[float] = (7, 13),
    fit_range: Sequence[float] = (2, 40),
    segment: float = SEGMENT,
) -> xr.DataArray:
    """Find the centre of the highest peak above the aperiodic background, within a band.

    fooof fits log power as a straight line in log frequency plus up to six Gaussian peaks
    (Donoghue et al. 2020). It also fits bumps that are noise, so a peak counts only if it stands
    2 dB above the line, and four standard errors of the spectrum. And it often fits one broad peak
    as two Gaussians, one on either side, so the centre is that of the top 30% of their sum.

    Parameters
    ----------
    %(data)s
    %(sfreq)s
    band : (float, float), default (7, 13)
        Where the peak's centre may lie, in Hz. The default admits slow alpha too.
    %(fit_range)s
    %(segment)s

    Returns
    -------
    xarray.DataArray
        Over ``channel``, in Hz. A channel without a peak is NaN, and is named in a warning.

    References
    ----------
    Donoghue, T. et al. (2020). Parameterizing neural power spectra into periodic and aperiodic
    components. Nature Neuroscience 23, 1655-1665.

    Examples
    --------
    >>> noise = np.random.default_rng(0).standard_normal((1, 7680))
    >>> rhythm = np.sin(2 * np.pi * 9.5 * np.arange(7680) / 128)
    >>> round(float(peak_frequency(noise + rhythm, 128)[0]), 1)
    9.5
    """
    signals = as_signals(data, sfreq)
    low, high = check_band(band, signals.sfreq)
    freqs, density = _to_fit(signals, fit_range, segment)
    if low < fit_range[0] or high > fit_range[1]:
        raise ValueError(f"band={band!r} reaches outside fit_range={fit_range!r}: widen the range")
    per_epoch = max(int(2 * signals.n_samples / signals.sfreq / segment) - 1, 1)
    error = 1 / (np.log(10) * np.sqrt(len(signals.values) * per_epoch))  # of log10 power
    least = max(_LEAST_HEIGHT, _STANDARD_ERRORS * error)
    fits = [_fit(tuple(freqs), tuple(spectrum)) for spectrum in density]
    values = np.array([_centre(gaussians, (low, high), least) for _, gaussians in fits])
    _warn_of_gaps(values, signals, f"no peak stands out from {low:g} to {high:g} Hz")
    return signals.per_channel(values, "peak_frequency")


@documented(_ARGUMENTS)
def aperiodic_exponent(
    data: Data,
    sfreq: float | None = None,
    *,
    fit_range: Sequence[float] = (2, 40),
    segment: float = SEGMENT,
) -> xr.DataArray:
    """Give the exponent χ of the background, which falls as ``1 / f^χ`` beneath the peaks.

    fooof fits log power as a straight line in log frequency plus up to six Gaussian peaks
    (Donoghue et al. 2020). Blinks steepen the line and muscle flattens it. A filter's edge inside
    the range tilts it too, and a spectrum that looks so is warned of.

    Parameters
    ----------
    %(data)s
    %(sfreq)s
    %(fit_range)s
    %(segment)s

    Returns
    -------
    xarray.DataArray
        Over ``channel``: 0 for white noise, and larger for a steeper fall. A channel whose fit
        fails is NaN, and is named in a warning.

    References
    ----------
    Donoghue, T. et al. (2020). Parameterizing neural power spectra into periodic and aperiodic
    components. Nature Neuroscience 23, 1655-1665.

    Examples
    --------
    >>> walk = np.random.default_rng(0).standard_normal((1, 200_000)).cumsum(axis=1)
    >>> round(float(aperiodic_exponent(walk, 500)[0]), 1)
    2.0
    """
    signals = as_signals(data, sfreq)
    freqs, density = _to_fit(signals, fit_range, segment)
    values = np.array([_fit(tuple(freqs), tuple(spectrum))[0] for spectrum in density])
    _warn_of_gaps(values, signals, "the spectrum could not be fitted")
    if np.isfinite(values).any():
        _warn_of_filters(freqs, density, float(np.nanmean(values)))
    return signals.per_channel(values, "aperiodic_exponent")


def pooled_density(epochs: Array, sfreq: float, segment: float) -> tuple[Array, Array]:
    """Give the frequencies and Welch's density over all epochs, holding one epoch at a time.

    Examples
    --------
    >>> pooled_density(np.ones((5, 3, 100)), 100, 2)[1].shape
    (3, 51)
    """
    freqs, first = welch_density(epochs[0], sfreq, segment)
    total = sum((welch_density(epoch, sfreq, segment)[1] for epoch in epochs[1:]), first)
    return freqs, total / len(epochs)


def share(freqs: Array, density: Array, band: Band, total: Band) -> Array:
    """Divide the integral of a density over ``band`` by its integral over ``total``.

    Examples
    --------
    >>> float(share(np.arange(20.0), np.ones(20), (2, 4), (2, 10)))
    0.25
    """
    if band[0] < total[0] or band[1] > total[1]:
        raise ValueError(
            f"{band[0]:g}–{band[1]:g} Hz is no part of total=({total[0]:g}, {total[1]:g}): "
            "widen total to include it"
        )
    part, whole = (band_mean(freqs, density, (a, b)) * (b - a) for a, b in (band, total))
    return part / whole


def check_range(name: str, edges: Sequence[float], sfreq: float) -> Band:
    """Return the argument ``name`` as ``(low, high)`` if it lies between 0 Hz and Nyquist.

    Examples
    --------
    >>> check_range("total", [1, 45], 128)
    (1.0, 45.0)
    """
    if np.shape(edges) != (2,) or not 0 < edges[0] < edges[1] < sfreq / 2:
        raise ValueError(
            f"{name}={edges!r}: give (low, high) in Hz, above 0 and below the Nyquist frequency, "
            f"{sfreq / 2:g} Hz"
        )
    return float(edges[0]), float(edges[1])


def _to_fit(signals: Signals, fit_range: Sequence[float], segment: float) -> tuple[Array, Array]:
    """The spectrum within the range, less the first bin, which detrending lowers."""
    low, high = check_range("fit_range", fit_range, signals.sfreq)
    freqs, density = pooled_density(signals.values, signals.sfreq, segment)
    inside = (freqs >= max(low, freqs[2:].min(initial=np.inf))) & (freqs <= high)
    if inside.sum() < _FEWEST_BINS:
        raise ValueError(
            f"segments of {1 / freqs[1]:.3g} s put {inside.sum()} bins in fit_range={fit_range!r}, "
            f"and a fit needs {_FEWEST_BINS}: use longer segments and epochs, or a wider range"
        )
    return freqs[inside], density[:, inside]


@lru_cache(maxsize=1024)  # the peak and the exponent come from the same slow fit
def _fit(freqs: tuple[float, ...], density: tuple[float, ...]) -> tuple[float, Array]:
    """The exponent, and a row of centre, height and SD for each Gaussian; NaN if the fit fails."""
    # On import, fooof turns on all warnings for good, and then announces its successor.
    with warnings.catch_warnings(record=True):
        from fooof import FOOOF

        widths = (2 * (freqs[1] - freqs[0]), max(8, 4 * (freqs[1] - freqs[0])))
        model = FOOOF(peak_width_limits=widths, max_n_peaks=6, min_peak_height=0.1, verbose=False)
        model.fit(np.array(freqs), np.array(density))
    return float(model.aperiodic_params_[-1]), model.gaussian_params_.reshape(-1, 3)


def _centre(gaussians: Array, band: Band, least: float) -> float:
    """The centre of their sum's highest peak within the band; NaN if none reaches ``least``."""
    centres, heights, widths = gaussians.T
    f = np.arange(0, 2 * band[1], 0.01)
    curve = np.exp(-0.5 * ((f[:, None] - centres) / widths) ** 2) @ heights
    summits = signal.find_peaks(curve, height=least)[0]
    summits = summits[(band[0] <= f[summits]) & (f[summits] <= band[1])]
    if not len(summits):
        return np.nan
    highest = summits[curve[summits].argmax()]
    excess = curve - _TOP * curve[highest]
    stretches = ndimage.label(excess > 0)[0]
    top = stretches == stretches[highest]
    centre = float(np.average(f[top], weights=excess[top]))
    return centre if band[0] <= centre <= band[1] else np.nan  # else a shoulder of another peak


def _warn_of_gaps(values: Array, signals: Signals, reason: str) -> None:
    if missing := [str(signals.channels[index]) for index in np.flatnonzero(np.isnan(values))]:
        warnings.warn(
            f"{reason} at {len(missing)} of {len(values)} channels, which have no value: "
            + ", ".join(missing),
            SpectrumWarning,
            stacklevel=3,
        )


def _warn_of_filters(freqs: Array, density: Array, exponent: float) -> None:
    """Warn if the top quarter of the range falls much faster than the fit, or the start rises."""
    level = np.log(density).mean(axis=0)
    top, start = slice(-max(len(freqs) // 4, 3), None), slice(3)
    fall, early = (-np.polyfit(np.log(freqs[end]), level[end], 1)[0] for end in (top, start))
    for filtered, kind in ((fall > exponent + _CLIFF, "low"), (early < exponent - _CLIFF, "high")):
        if filtered:
            warnings.warn(
                f"the spectrum bends as if a {kind}-pass filter reached into {freqs[0]:.3g}–"
                f"{freqs[-1]:.3g} Hz, which would distort the exponent: narrow fit_range",
                SpectrumWarning,
                stacklevel=3,
            )
