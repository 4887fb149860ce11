"""Band power from the Morlet transform, or by Welch's method."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from scipy import special

from compendium.methods.core.density import band_mean, welch_density
from compendium.methods.core.inputs import Array, Band, Data, as_signals, check_band, check_choice
from compendium.methods.core.interface import documented
from compendium.methods.timefreq.morlet import (
    OMEGA0,
    cone_of_influence,
    edge_affected,
    morlet_rows,
    morlet_scales,
)

_PER_OCTAVE = 10
_LEAST_OMEGA0, _MOST_OMEGA0 = 5, 20
"""Below, the wavelet responds to a constant; above, a line could fall between two frequencies."""
_ARGUMENTS = """
band : (float, float)
    The lower and the upper edge, in Hz, both above 0.
omega0 : float
    The Morlet wavelet's angular frequency, from 5 to 20 radians per standard deviation of its
    envelope. The wavelet blurs the spectrum by about f / (√2 ω₀), so a strong peak is partly
    counted in the next band. Larger values blur less and need longer records.
"""


@documented(_ARGUMENTS)
def band_power(
    data: Data,
    sfreq: float | None = None,
    *,
    band: Sequence[float],
    omega0: float = OMEGA0,
    method: str = "morlet",
) -> xr.DataArray:
    """Average the power density over a band, by Morlet wavelets or by Welch's method.

    Prefer ``method="welch"``, as a cohort does. The wavelets count part of a strong alpha peak as
    theta and beta, and part of the mains as gamma. Their power is
    ``P = ⟨⟨|W(f, t)|²⟩ₜ⟩_f · 2 / fₛ`` (Iordanidou 2012, equation 3.1). The factor 2 / fₛ makes it a
    one-sided density, so that a flat spectrum gives the same value as Welch's method. The
    frequencies, ten to the octave, are evenly spaced in log f, so each weighs in as 1/f. Times that
    edge effects reach are left out, and epochs are averaged.

    Parameters
    ----------
    %(data)s
    %(sfreq)s
    %(band)s
    %(omega0)s
    method : str, default 'morlet'
        ``"morlet"``, or ``"welch"`` for the mean over the band of the spectrum of half-overlapping
        2 s segments, each freed of its linear trend and given a Hann taper. A shorter epoch is one
        segment.

    Returns
    -------
    xarray.DataArray
        Over ``channel``, in the data's unit squared per Hz.

    References
    ----------
    Iordanidou, V. (2012). Time-frequency analysis of ongoing and event related potentials. Thesis,
    Technical University of Crete.

    Examples
    --------
    White noise of variance 100 at 200 Hz spreads it over 100 Hz:

    >>> noise = 10 * np.random.default_rng(0).standard_normal((1, 200_000))
    >>> round(float(band_power(noise, 200, band=(8, 13))[0]), 1)
    1.0
    >>> round(float(band_power(noise, 200, band=(8, 13), method="welch")[0]), 1)
    1.0
    """
    check_choice("method", method, ["morlet", "welch"])
    signals = as_signals(data, sfreq)
    edges = check_band(band, signals.sfreq)
    if method == "welch":
        if omega0 != OMEGA0:
            raise ValueError(f"omega0={omega0!r}, but method='welch' has no wavelet: leave one out")
        freqs, spectra = welch_density(signals.values, signals.sfreq)
        return signals.per_channel(band_mean(freqs, spectra.mean(axis=0), edges), "power")
    freqs = band_freqs(edges)
    density = [morlet_density(epoch, signals.sfreq, freqs, omega0) for epoch in signals.values]
    return signals.per_channel(np.mean(density, axis=(0, 2)), "power")


@documented(_ARGUMENTS)
def band_freqs(band: Band) -> Array:
    """Cut a band into steps of about a tenth of an octave, and give the centre of each in Hz.

    Of J steps, number j has its centre at ``low · (high / low)^((j + ½) / J)``. The spacing is even
    in log f, like that of the scales of Torrence and Compo (1998).

    Parameters
    ----------
    %(band)s

    Returns
    -------
    array
        The centres in Hz, ascending.

    References
    ----------
    Torrence, C. and Compo, G. P. (1998). A practical guide to wavelet analysis. Bulletin of the
    American Meteorological Society 79, 61-78.

    Examples
    --------
    >>> band_freqs((8, 13)).round(1)
    array([ 8.3,  8.9,  9.5, 10.2, 10.9, 11.7, 12.6])
    """
    low, high = band
    if low <= 0:
        raise ValueError(f"band={band!r}: no wavelet reaches 0 Hz; raise the lower edge")
    steps = max(1, round(_PER_OCTAVE * np.log2(high / low)))
    return low * (high / low) ** ((np.arange(steps) + 0.5) / steps)


@documented(_ARGUMENTS)
def morlet_density(values: Array, sfreq: float, freqs: Array, omega0: float = OMEGA0) -> Array:
    """Give the Morlet spectrum of a plain array as a density.

    It is ``⟨|W(f, t)|²⟩ₜ · 2 / fₛ`` over the times clear of the edges: the global wavelet spectrum
    of Torrence and Compo (1998), rescaled. Near the Nyquist frequency a part of the wavelet is cut
    off; dividing by the energy that remains keeps a flat spectrum flat.

    Parameters
    ----------
    values : array
        ``(channels, samples)``, in any unit.
    sfreq : float
        The sampling rate, in Hz.
    %(freqs)s
    %(omega0)s

    Returns
    -------
    array
        ``(channels, freqs)``, one-sided, in the squared unit of the values per Hz.

    References
    ----------
    Torrence, C. and Compo, G. P. (1998). A practical guide to wavelet analysis. Bulletin of the
    American Meteorological Society 79, 61-78.

    Examples
    --------
    >>> noise = np.random.default_rng(0).standard_normal((1, 100_000))
    >>> morlet_density(noise, 2, np.array([0.3, 0.95])).round(1)
    array([[1., 1.]])
    """
    if not _LEAST_OMEGA0 <= omega0 <= _MOST_OMEGA0:
        raise ValueError(f"omega0={omega0!r}: give {_LEAST_OMEGA0} to {_MOST_OMEGA0}; 6 is usual")
    times = np.arange(values.shape[-1], dtype=float) / sfreq
    clear = ~edge_affected(times, freqs, omega0)
    if not clear.any(axis=1).all():
        needed = 2 * float(cone_of_influence(freqs.min(), omega0))
        raise ValueError(
            f"data lasts {len(times) / sfreq:.3g} s, and edge effects reach all of it at "
            f"{freqs.min():.3g} Hz: give more than {needed:.3g} s, or raise the band's lower edge"
        )
    rows = zip(morlet_rows(values, sfreq, freqs, omega0=omega0), clear, strict=True)
    power = np.stack([(row.real**2 + row.imag**2) @ keep / keep.sum() for row, keep in rows], -1)
    # The share of the wavelet's energy, a Gaussian over frequency, that lies below Nyquist.
    remaining = special.erfc(omega0 - np.pi * sfreq * morlet_scales(freqs, omega0)) / 2
    return power / remaining * 2 / sfreq
