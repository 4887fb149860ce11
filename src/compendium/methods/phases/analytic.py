"""The analytic signal, from which every phase and envelope measure starts."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import xarray as xr
from scipy import fft

from compendium.methods.core.filters import butterworth
from compendium.methods.core.inputs import Array, ComplexArray, Data, Signals, as_signals
from compendium.methods.core.interface import documented

MIN_SAMPLES = 16
_ROWS = 8  # channels transformed at a time, which stay in the processor's cache
# The arguments that the phase and envelope measures share.
PHASE_ARGUMENTS = """
band_phase : (float, float)
    Filter to ``(low, high)`` Hz first, with a zero-phase fourth-order Butterworth filter. With
    ``None`` the signals only lose their means, and should already be narrow in band.
trim : float
    Seconds to leave out at each end of an epoch after the analytic signal is taken, where the
    filter has not settled. One over the band's width in Hz is enough for most purposes.
"""


@documented(PHASE_ARGUMENTS)
def analytic_signal(
    data: Data, sfreq: float | None = None, *, band: Sequence[float] | None = None
) -> xr.DataArray:
    """z(t) = x(t) + i H[x](t) = A(t) exp(i φ(t)), with H the Hilbert transform.

    Equation 4 of Sakkalis et al. (2009). Each epoch first loses its mean, because an offset
    would keep z from circling the origin, and is then filtered to ``band``. The phase has a
    meaning only for a narrow band.

    Parameters
    ----------
    %(data)s
    %(sfreq)s
    %(band_phase)s

    Returns
    -------
    xarray.DataArray
        ``[epoch,] channel, time``; complex, in the unit of ``data``. ``abs`` gives the envelope A,
        and ``np.angle`` the phase φ in radians.

    References
    ----------
    Sakkalis, V., Giurcăneanu, C. D., Xanthopoulos, P., et al. (2009). Assessment of linear and
    nonlinear synchronization measures for analyzing EEG in a mild epileptic paradigm. IEEE
    Transactions on Information Technology in Biomedicine 13, 433-441.

    Examples
    --------
    >>> x = 3 * np.cos(2 * np.pi * 10 * np.arange(200) / 100)
    >>> round(float(abs(analytic_signal(x[None], 100)).mean()), 6)
    3.0
    """
    signals = as_signals(data, sfreq, min_samples=MIN_SAMPLES)
    z = np.stack(list(analytic_epochs(signals, band)))
    return signals.per_epoch(z, "analytic_signal", time=signals.times)


def analytic_epochs(
    signals: Signals, band: Sequence[float] | None, trim: float = 0.0
) -> Iterator[ComplexArray]:
    """The analytic signal of one epoch after another, less ``trim`` seconds at each end.

    See :func:`analytic_signal`.

    Examples
    --------
    >>> signals = as_signals([np.cos(2 * np.pi * 10 * np.arange(200) / 100)], 100)
    >>> [z.shape for z in analytic_epochs(signals, None, trim=0.5)]
    [(1, 100)]
    """
    kept = trimmed(signals.n_samples, signals.sfreq, trim)
    for epoch in signals.values:
        x = epoch - epoch.mean(axis=-1, keepdims=True)
        if band is not None:
            x = butterworth(x, signals.sfreq, band)
        yield hilbert(x, kept)


def trimmed(n: int, sfreq: float, trim: float) -> slice:
    """Which of ``n`` samples remain without ``trim`` seconds at each end.

    Examples
    --------
    >>> trimmed(200, 100, 0.5)
    slice(50, 150, None)
    """
    longest = (n - MIN_SAMPLES) // 2 / sfreq
    if not 0 <= trim <= longest:
        raise ValueError(
            f"trim={trim!r}: give between 0 and {longest:g} seconds, to leave at least "
            f"{MIN_SAMPLES} of the {n} samples"
        )
    edge = round(trim * sfreq)
    return slice(edge, n - edge)


def hilbert(x: Array, kept: slice, precision: type[np.floating] = np.float64) -> ComplexArray:
    """x + i H[x] of ``(channels, samples)``, at the samples that are ``kept``.

    Examples
    --------
    >>> hilbert(np.array([[1.0, 0, -1, 0]]), slice(2))
    array([[1.+0.j, 0.+1.j]])
    """
    z = np.empty(x[:, kept].shape, np.result_type(precision, 1j))
    for first in range(0, len(x), _ROWS):
        rows = slice(first, first + _ROWS)
        spectrum = fft.rfft(x[rows].astype(precision, copy=False))
        spectrum *= -1j  # a delay of a quarter cycle; irfft drops 0 Hz and Nyquist
        z.real[rows], z.imag[rows] = x[rows, kept], fft.irfft(spectrum, x.shape[1])[:, kept]
    return z


def over_time(
    formula: Callable[[ComplexArray], Array],
    name: str,
    data: Data,
    sfreq: float | None,
    band: Sequence[float] | None,
    trim: float,
) -> xr.DataArray:
    """Apply a formula to each epoch's ``(channels, samples)`` analytic signal, and average.

    Examples
    --------
    >>> x = np.cos(2 * np.pi * 10 * np.arange(200) / 100)
    >>> products = over_time(lambda z: mean_product(z, z).real, "r", [x, -2 * x], 100, None, 0)
    >>> products.values.round(6)
    array([[ 1., -2.],
           [-2.,  4.]])
    """
    signals = as_signals(data, sfreq, min_channels=2, min_samples=MIN_SAMPLES)
    total = sum(formula(z) for z in analytic_epochs(signals, band, trim))
    return signals.pairs(total / len(signals.values), name)


def phasors(z: ComplexArray) -> ComplexArray:
    """exp(iφ) = z / |z|. A sample at the origin is given the phase 0, as by ``np.angle``.

    Examples
    --------
    >>> phasors(np.array([3 + 4j, 0]))
    array([0.6+0.8j, 1. +0.j ])
    """
    amplitude = np.abs(z)
    return np.divide(z, amplitude, out=np.ones(z.shape, complex), where=amplitude > 0)


def mean_product(x: ComplexArray, y: ComplexArray) -> ComplexArray:
    """⟨x y*⟩ over the last axis, for every row of x with every row of y.

    Examples
    --------
    >>> mean_product(np.array([[1j, 3j]]), np.array([[1, 1]]))
    array([[0.+2.j]])
    """
    return x @ y.conj().swapaxes(-1, -2) / x.shape[-1]


def lagged_parts(z: ComplexArray) -> Iterator[tuple[int, Array]]:
    """Im(z_x z_y*) = A_x A_y sin Δφ over time, for each channel x and all later channels y.

    Channels are scaled to unit power. For a pair that are multiples of each other the result
    would be rounding error, whose sign means nothing: it is exactly zero instead. This
    is the imaginary part of the cross-spectrum in Vinck et al. (2011).

    Examples
    --------
    >>> next(lagged_parts(np.array([[1j, -1], [1, 1j]])))  # x leads by a quarter of a cycle
    (0, array([[1., 1.]]))
    """
    z = z / np.sqrt(np.mean(z.real**2 + z.imag**2, axis=-1, keepdims=True))
    real, imag = z.real.copy(), z.imag.copy()  # contiguous, which makes the products faster
    # At unit power, Re⟨z_x z_y*⟩ is ±1 only when one channel is a real multiple of the other.
    multiples = 1 - np.abs(mean_product(z, z).real) < 1e-12
    for i in range(len(z) - 1):
        parts = imag[i] * real[i + 1 :]
        parts -= real[i] * imag[i + 1 :]
        parts[multiples[i, i + 1 :]] = 0
        yield i, parts
