"""Building blocks of simulated EEG: noise with a chosen spectrum, delays and mixing.

The random signals are Gaussian, stationary and periodic, because they are made in the frequency
domain. Time is the last axis, and the other axes hold independent signals.
"""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from compendium.methods.core.inputs import Array, Seed
from compendium.methods.core.interface import documented

Shape = int | Sequence[int]

# The arguments that the signals share.
_ARGUMENTS = """
shape : int or sequence of int
    The number of samples, or a shape whose last axis is time.
sfreq : float
    The sampling rate, in Hz.
"""


@documented(_ARGUMENTS)
def shaped_noise(
    shape: Shape, sfreq: float, *, density: Callable[[Array], ArrayLike], seed: Seed = None
) -> Array:
    """Gaussian noise whose one-sided power spectral density is ``density(freqs)``.

    White noise of unit variance has the density 2/f_s, so its Fourier coefficients are
    multiplied by √(S(f) f_s / 2). The mean is zero; ``density`` is not asked about 0 Hz.

    Parameters
    ----------
    %(shape)s
    %(sfreq)s
    density : callable
        Takes frequencies in Hz, and gives S(f) in the signal's unit squared per Hz.
    %(seed)s

    Returns
    -------
    numpy.ndarray
        Independent signals of the given ``shape``, in the unit that ``density`` implies.

    Examples
    --------
    >>> x = shaped_noise(100_000, 100, density=lambda f: 2.0 * (f < 8), seed=0)
    >>> round(float(x.var()))
    16
    """
    white = np.random.default_rng(seed).standard_normal(shape)
    n = white.shape[-1]
    spectrum = fft.rfft(white)
    spectrum[..., 0] = 0
    spectrum[..., 1:] *= np.sqrt(np.asarray(density(fft.rfftfreq(n, 1 / sfreq)[1:])) * sfreq / 2)
    return fft.irfft(spectrum, n)


@documented(_ARGUMENTS)
def pink_noise(shape: Shape, sfreq: float, *, exponent: float = 1.0, seed: Seed = None) -> Array:
    """Noise with S(f) ∝ 1/f^exponent and an expected variance of 1, like the EEG's background.

    Parameters
    ----------
    %(shape)s
    %(sfreq)s
    exponent : float, default 1.0
        How steeply the power falls with frequency: 0 gives white noise, and 2 brown.
    %(seed)s

    Returns
    -------
    numpy.ndarray
        Independent signals of the given ``shape``, without a unit.

    Examples
    --------
    >>> pink_noise((2, 512), 128, seed=0).shape
    (2, 512)
    """
    return shaped_noise(shape, sfreq, density=lambda f: _unit_power(f**-exponent, f), seed=seed)


@documented(_ARGUMENTS)
def oscillator(
    shape: Shape, sfreq: float, *, freq: float, width: float = 1.0, seed: Seed = None
) -> Array:
    """A rhythm that waxes and wanes, with an expected variance of 1.

    Its spectrum is a Gaussian peak at ``freq`` with the standard deviation ``width``, in Hz. It
    forgets its phase in about 1 / (2π ``width``) seconds.

    Parameters
    ----------
    %(shape)s
    %(sfreq)s
    freq : float
        The frequency of the peak, in Hz, below half the sampling rate.
    width : float, default 1.0
        The standard deviation of the peak, in Hz.
    %(seed)s

    Returns
    -------
    numpy.ndarray
        Independent signals of the given ``shape``, without a unit.

    Examples
    --------
    >>> x = oscillator(12_800, 128, freq=10, width=0.5, seed=0)
    >>> round(float(np.abs(np.fft.rfft(x)).argmax() / 100))
    10
    """
    if not 0 < freq < sfreq / 2:
        raise ValueError(f"freq={freq!r}: keep it between 0 and Nyquist, {sfreq / 2:g} Hz")
    if not width > 0:
        raise ValueError(f"width={width!r}: give a positive number of Hz")

    def peak(freqs: Array) -> Array:
        exponent = -0.5 * ((freqs - freq) / width) ** 2
        return _unit_power(np.exp(exponent - exponent.max()), freqs)

    return shaped_noise(shape, sfreq, density=peak, seed=seed)


@documented(_ARGUMENTS)
def delayed(values: ArrayLike, sfreq: float, *, delay: float) -> Array:
    """x(t − delay), for any delay in seconds. What leaves at the end re-enters at the start.

    Parameters
    ----------
    values : array
        The signals, ``(..., samples)``, in any unit.
    %(sfreq)s
    delay : float
        The delay in seconds, which need not be a whole number of samples. A negative one advances
        the signals.

    Returns
    -------
    numpy.ndarray
        The delayed signals, with the shape and unit of ``values``.

    Examples
    --------
    >>> int(delayed([0, 1, 0, 0, 0], 10, delay=0.2).argmax())
    3
    """
    n = np.shape(values)[-1]
    turn = np.exp(-2j * np.pi * fft.rfftfreq(n, 1 / sfreq) * delay)
    return fft.irfft(fft.rfft(values) * turn, n)


def mix(sources: ArrayLike, *, leak: float) -> Array:
    """Volume conduction at its simplest: each channel adds ``leak`` times every other source.

    The mixing is instantaneous, so two independent sources of equal spectra get the real
    coherency 2 leak / (1 + leak²).

    Parameters
    ----------
    sources : array
        ``(sources, samples)`` or ``(epochs, sources, samples)``, in any unit.
    leak : float
        The gain of every other source, where a channel's own has 1.

    Returns
    -------
    numpy.ndarray
        One channel for each source, with the shape and unit of ``sources``.

    Examples
    --------
    >>> mix([[1.0, 0.0], [0.0, 2.0]], leak=0.5)
    array([[1. , 1. ],
           [0.5, 2. ]])
    """
    values = np.asarray(sources, dtype=float)
    if values.ndim < 2:
        raise ValueError(f"sources has shape {values.shape}: give (sources, samples)")
    return values + leak * (values.sum(axis=-2, keepdims=True) - values)


def _unit_power(density: Array, freqs: Array) -> Array:
    """Scale a density to an integral of 1. The first frequency is also the step between them."""
    return density / (density.sum() * freqs[0])
