"""Surrogate data: signals that keep some properties of a recording and are otherwise random."""

from collections.abc import Callable, Iterator

import numpy as np
import xarray as xr
from scipy import fft
from scipy.spatial.distance import cdist

from compendium.methods.core.inputs import (
    Array,
    Data,
    Seed,
    as_samples,
    check_choice,
    check_count,
)
from compendium.methods.core.interface import also_spelt, documented

_MAX_ITERATIONS = 100
_SAMPLES_HELD = 2**18
"""The most samples in one batch of surrogates, unless a single surrogate has more."""
# The arguments that the tests against surrogates share.
SURROGATE_ARGUMENTS = """
n_resamples : int
    The number of surrogates, at least 2. No rank p-value can fall below 1 / (1 +
    ``n_resamples``). ``n`` is another name for it.
alternative : str
    Whether a value must be ``'greater'`` or ``'less'`` than the surrogates' to count against
    the null hypothesis, or either (``'two-sided'``).
"""


@documented()
@also_spelt(n="n_resamples")
def surrogates(
    data: Data, *, n_resamples: int = 30, method: str = "fourier", seed: Seed = 0
) -> xr.DataArray:
    """Draw surrogates of a recording, epoch by epoch.

    A Fourier surrogate has the coefficients ``X(f) exp(iθ(f))``, where X is the recording's Fourier
    transform and each θ(f) is drawn uniformly from the circle. The mean is kept.

    Parameters
    ----------
    %(data)s
    n_resamples : int, default 30
        The number of surrogates. ``n`` is another name for it.
    method : str, default 'fourier'
        ``"fourier"`` adds the same random phases to every channel (Prichard and Theiler 1994).
        It keeps every spectrum and cross-spectrum; the null hypothesis is a stationary linear
        Gaussian process.

        ``"iaaft"`` keeps each channel's values exactly, and the spectra and cross-spectra
        approximately (Schreiber and Schmitz 2000); the null hypothesis is such a process seen
        through a fixed monotonic distortion of each channel. The approximation can make a test
        of a short record slightly liberal.

        ``"independent"`` gives each channel its own random phases (Theiler et al. 1992). It keeps
        the spectra; the null hypothesis is independent linear Gaussian processes.

        ``"shift"`` rotates every channel but the first by its own random time. It keeps each
        channel's dynamics; the null hypothesis is independent stationary processes of any kind.
    %(seed)s

    Returns
    -------
    xarray.DataArray
        ``surrogate, [epoch,] channel, time``, in the unit of ``data``.

    Notes
    -----
    Every method treats the record as one period of a periodic signal: see :func:`match_ends`.

    References
    ----------
    Prichard, D. and Theiler, J. (1994). Generating surrogate data for time series with several
    simultaneously measured variables. Physical Review Letters 73, 951-954.

    Schreiber, T. and Schmitz, A. (2000). Surrogate time series. Physica D 142, 346-382.

    Theiler, J., Eubank, S., Longtin, A., Galdrikian, B. and Farmer, J. D. (1992). Testing for
    nonlinearity in time series: the method of surrogate data. Physica D 58, 77-94.

    Examples
    --------
    >>> x = np.random.default_rng(0).normal(size=(2, 256))
    >>> copies = surrogates(x, n_resamples=5)
    >>> copies.dims, bool(np.allclose(np.cov(copies[0]), np.cov(x)))
    (('surrogate', 'channel', 'time'), True)
    """
    signals = as_samples(data, min_samples=4)
    coords = {"channel": signals.channels}
    if isinstance(data, xr.DataArray) and "time" in data.coords:
        coords["time"] = data["time"].values.tolist()
    elif signals.sfreq != 1:  # the times came with the data
        coords["time"] = signals.times.tolist()
    n = check_count("n_resamples", n_resamples)
    draw = _METHODS[check_choice("method", method, list(_METHODS))]
    copies = xr.DataArray(
        draw(signals.values, n, np.random.default_rng(seed)),
        dims=("surrogate", "epoch", "channel", "time"),
        coords=coords,
        attrs={"method": method},
    )
    return copies if signals.epoched else copies[:, 0]


@also_spelt(n="n_resamples")
def batches(values: Array, n_resamples: int, method: str, seed: Seed) -> Iterator[Array]:
    """Yield surrogates of checked ``(..., channels, samples)``, a few at a time.

    Examples
    --------
    >>> [batch.shape for batch in batches(np.eye(2, 2**16), 3, "shift", 0)]
    [(2, 2, 65536), (1, 2, 65536)]
    """
    n = check_count("n_resamples", n_resamples)
    draw = _METHODS[check_choice("method", method, list(_METHODS))]
    rng, size = np.random.default_rng(seed), max(_SAMPLES_HELD // values.size, 1)
    for done in range(0, n, size):
        yield draw(values, min(size, n - done), rng)


def _rotated(values: Array, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
    """Turn each Fourier coefficient by a random angle; the mean stays, and Nyquist stays real."""
    n_samples = values.shape[-1]
    turns = np.exp(2j * np.pi * rng.random((*shape, n_samples // 2 + 1)))
    turns[..., 0] = 1
    if n_samples % 2 == 0:
        turns[..., -1] = np.copysign(1, turns[..., -1].real)
    return fft.irfft(fft.rfft(values) * turns, n_samples)


def _fourier(values: Array, n: int, rng: np.random.Generator) -> Array:
    return _rotated(values, (n, *values.shape[:-2], 1), rng)  # the channels share their angles


def _independent(values: Array, n: int, rng: np.random.Generator) -> Array:
    return _rotated(values, (n, *values.shape[:-1]), rng)


def _shift(values: Array, n: int, rng: np.random.Generator) -> Array:
    """Small shifts are drawn too: leaving them out would make the rank test too liberal."""
    n_samples = values.shape[-1]
    shifts = rng.integers(n_samples, size=(n, *values.shape[:-1], 1))
    shifts[..., 0, :] = 0
    return np.take_along_axis(values[None], (np.arange(n_samples) - shifts) % n_samples, axis=-1)


def _iaaft(values: Array, n: int, rng: np.random.Generator) -> Array:
    """Impose the spectra and the values in turn, until the order of the values settles."""
    standard = (values - values.mean(axis=-1, keepdims=True)) / values.std(axis=-1, keepdims=True)
    spectra, ordered = fft.rfft(standard), np.sort(standard)
    result = _fourier(standard, n, rng)
    order, moving = result.argsort(), np.arange(n)  # the surrogates that have not settled
    for _ in range(_MAX_ITERATIONS):
        previous, current = order[moving], result[: len(moving)]
        np.put_along_axis(current, previous, ordered, axis=-1)
        # The one turn per frequency, shared by the channels, that comes closest to `current`.
        overlap = (fft.rfft(current) * spectra.conj()).sum(axis=-2, keepdims=True)
        size = np.abs(overlap)
        turns = np.divide(overlap, size, out=np.ones_like(overlap), where=size > 0)
        order[moving] = new = fft.irfft(spectra * turns, values.shape[-1]).argsort()
        moving = moving[(new != previous).reshape(len(moving), -1).any(axis=1)]
        if not len(moving):
            break
    np.put_along_axis(result, order, np.sort(values), axis=-1)
    return result


_METHODS: dict[str, Callable[[Array, int, np.random.Generator], Array]] = {
    "fourier": _fourier,
    "iaaft": _iaaft,
    "independent": _independent,
    "shift": _shift,
}


@documented()
def match_ends(data: Data) -> slice:
    """Find the stretch of a record that joins up best when it is wrapped round.

    A jump between the last sample and the first has power at every frequency, which Fourier
    surrogates spread over the whole record (Schreiber and Schmitz 2000). Up to a tenth of the
    record, and at most 500 samples, is given up at each end, so that the first two samples kept
    resemble the first two cut off the end. The fewer the channels, the better that can be done.

    Parameters
    ----------
    %(data)s

    Returns
    -------
    slice
        The samples to keep, the same for every channel and epoch. A record of fewer than 20 samples
        is kept whole.

    References
    ----------
    Schreiber, T. and Schmitz, A. (2000). Surrogate time series. Physica D 142, 346-382.

    Examples
    --------
    >>> x = np.sin(2 * np.pi * np.arange(1030) / 100)[None]
    >>> x[:, match_ends(x)].shape[1] % 100
    0
    """
    values = as_samples(data, min_samples=4).values
    n_samples = values.shape[-1]
    rows, reach = values.reshape(-1, n_samples), min(n_samples // 10, 500)
    if reach < 2:
        return slice(0, n_samples)
    steps = np.diff(rows)
    size = np.sqrt(np.mean(steps**2, axis=1, keepdims=True))
    # A sample's state is every channel's value and slope there, in units of its typical step.
    state = np.concatenate([rows[:, :-1] / size, steps / size]).T
    mismatch = cdist(state[:reach], state[-reach:], "sqeuclidean")
    start, stop = np.unravel_index(mismatch.argmin(), mismatch.shape)
    return slice(int(start), int(n_samples - 1 - reach + stop))
