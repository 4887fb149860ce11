"""Delay embedding, and the choice of its parameters."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil

import numpy as np
import xarray as xr
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray
from scipy import fft

from compendium.methods.core.inputs import Array, as_signals, check_band, check_count
from compendium.methods.core.interface import documented

MAX_DIM = 10
"""The dimension that Sakkalis et al. (2009) use, and the largest that is chosen unasked."""
# The arguments that the state-space methods share; ``_chosen`` marks the optional ones.
EMBEDDING_ARGUMENTS = """
dim : int
    The embedding dimension m: the number of coordinates of a delay vector.
lag : int
    The delay τ between the coordinates of a vector, in samples.
theiler : int
    The Theiler window: neighbours lie more than this many samples apart in time.
dim_chosen : int
    The embedding dimension m: the number of coordinates of a delay vector. With ``None`` a
    vector spans the slowest cycle of ``band``, or has 10 coordinates if there is no band. The
    choice lies between 2 and 10, and is lowered until a vector spans at most a quarter of an
    epoch.
lag_chosen : int
    The delay τ between the coordinates of a vector, in samples. With ``None`` it is a third of
    the fastest cycle of ``band``. Without a band it is the signals' median
    ``autocorrelation_lag``, and at most an eighth of an epoch.
theiler_chosen : int
    The Theiler window: neighbours lie more than this many samples apart in time. With ``None``
    it is the span of a vector, and at least 1 / bandwidth seconds, or at least two lags if
    there is no band.
k : int
    The number of nearest neighbours. With ``None`` it is 10, or a tenth of the candidates in a
    short record.
"""


def as_series(x: ArrayLike) -> Array:
    """Check one signal as :func:`~compendium.methods.core.inputs.as_signals` checks several.

    Examples
    --------
    >>> as_series([1, 2, 4])
    array([1., 2., 4.])
    """
    if np.ndim(x) != 1:
        raise ValueError(f"x has shape {np.shape(x)}: give one signal, as a vector of samples")
    return as_signals(np.asanyarray(x)[None], 1.0).values[0, 0]


@documented(EMBEDDING_ARGUMENTS)
def embed(x: ArrayLike, *, dim: int, lag: int) -> Array:
    """Form the delay vectors (xₙ, xₙ₊τ, ..., xₙ₊₍ₘ₋₁₎τ), one to a row (Takens 1981).

    Sakkalis and Zervakis (2009, eq. 21) list the same coordinates from the latest backwards,
    which changes no distance. The result is a read-only view.

    Parameters
    ----------
    %(x)s
    %(dim)s
    %(lag)s

    Returns
    -------
    numpy.ndarray
        ``(samples − (dim − 1) × lag, dim)``, in the unit of ``x``.

    References
    ----------
    Sakkalis, V. and Zervakis, M. (2009). Linear and nonlinear synchronization analysis and
    visualization during altered states of consciousness. In Recent Advances in Biomedical
    Engineering. InTech.

    Takens, F. (1981). Detecting strange attractors in turbulence. In Dynamical Systems and
    Turbulence, Lecture Notes in Mathematics 898, 366-381. Springer.

    Examples
    --------
    >>> embed([0, 1, 2, 3, 4, 5], dim=3, lag=2)
    array([[0., 2., 4.],
           [1., 3., 5.]])
    """
    series = as_series(x)
    span = (check_count("dim", dim) - 1) * check_count("lag", lag)
    check_length(len(series), span + 1, dim=dim, lag=lag)
    return sliding_window_view(series, span + 1)[:, ::lag]


def check_length(n_samples: int, needed: int, **settings: int) -> None:
    """Refuse a record that is too short for its settings, giving the length needed.

    Examples
    --------
    >>> check_length(5, 19, dim=10, lag=2)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    ValueError: data has 5 samples, but dim=10, lag=2 need at least 19: ...
    """
    if n_samples < needed:
        named = ", ".join(f"{name}={value}" for name, value in settings.items())
        raise ValueError(
            f"data has {n_samples} samples, but {named} need at least {needed}: "
            "give a longer record or smaller values"
        )


@documented()
def autocorrelation_lag(x: ArrayLike) -> int:
    """The first lag, in samples, at which the autocorrelation is no longer positive.

    This is the choice of τ that Sakkalis and Zervakis (2009, section 3.2) suggest. For an
    oscillation it is a quarter of the period.

    Parameters
    ----------
    %(x)s

    Returns
    -------
    int
        The least τ, in samples, with ``Σₙ (xₙ − ⟨x⟩)(xₙ₊τ − ⟨x⟩) ≤ 0``.

    References
    ----------
    Sakkalis, V. and Zervakis, M. (2009). Linear and nonlinear synchronization analysis and
    visualization during altered states of consciousness. In Recent Advances in Biomedical
    Engineering. InTech.

    Examples
    --------
    >>> autocorrelation_lag(np.sin(2 * np.pi * np.arange(3000) / 30))
    8
    """
    series = as_series(x)
    size = fft.next_fast_len(2 * len(series), real=True)  # padded, so that no lag wraps round
    power = np.abs(fft.rfft((series - series.mean()) / np.ptp(series), size)) ** 2
    covariance = fft.irfft(power, size)[: len(series)]
    return int(np.argmax(covariance <= 1e-12 * covariance[0]))


@documented(EMBEDDING_ARGUMENTS)
def cao(x: ArrayLike, *, lag: int, max_dim: int = 10, theiler: int = 0) -> xr.Dataset:
    """Choose the embedding dimension by the method of Cao (1997).

    E(m) is the mean factor by which the distance to a vector's nearest neighbour (in the maximum
    norm) grows when coordinate m + 1 is added, and ``E*(m)`` is the mean distance in that
    coordinate alone. E1(m) = E(m + 1) / E(m) levels off near 1 once the attractor is unfolded.
    ``E2(m) = E*(m + 1) / E*(m)`` is 1 at every m for white noise.

    Parameters
    ----------
    %(x)s
    %(lag)s
    max_dim : int, default 10
        The largest dimension m at which E1 and E2 are given.
    %(theiler)s

    Returns
    -------
    xarray.Dataset
        ``E1`` and ``E2`` over ``dim``, without unit. The attribute ``dimension`` is the first at
        which E1 reaches 0.9, or 0 if it never does. Noise in a finite record gets there too,
        slowly, so look at both curves before believing it.

    References
    ----------
    Cao, L. (1997). Practical method for determining the minimum embedding dimension of a scalar
    time series. Physica D 110, 43-50.

    Examples
    --------
    >>> from compendium.simulate.systems import observe
    >>> cao(observe("henon", 0, n_samples=1000)[0], lag=1, max_dim=4).attrs["dimension"]
    2
    """
    series, lag = as_series(x), check_count("lag", lag)
    max_dim, theiler = check_count("max_dim", max_dim), check_count("theiler", theiler, 0)
    needed = (max_dim + 1) * lag + 2 * theiler + 2
    check_length(len(series), needed, max_dim=max_dim, lag=lag, theiler=theiler)
    means = np.array([_cao_means(series, dim, lag, theiler) for dim in range(1, max_dim + 2)])
    e1, e2 = (means[1:] / means[:-1]).T
    return xr.Dataset(
        {"E1": ("dim", e1), "E2": ("dim", e2)},
        coords={"dim": np.arange(1, max_dim + 1)},
        attrs={"dimension": int(np.argmax(e1 >= 0.9)) + 1 if (e1 >= 0.9).any() else 0},
    )


def _cao_means(series: Array, dim: int, lag: int, theiler: int) -> tuple[float, float]:
    """E and E*. A vector's neighbour is the nearest that is not identical to it."""
    from scipy.spatial import KDTree

    longer = embed(series, dim=dim + 1, lag=lag)
    tree, n = KDTree(longer[:, :-1]), len(longer)
    distance, partner = np.empty(n), np.empty(n, int)
    # Vectors whose k nearest are all identical to them, or too near in time, ask again for more.
    pending, k = np.arange(n), 2
    while pending.size:
        near, index = tree.query(longer[pending, :-1], k=min(k, n), p=np.inf)
        allowed = (near > 0) & (np.abs(index - pending[:, None]) > theiler)
        best = np.arange(len(pending)), allowed.argmax(axis=1)
        distance[pending], partner[pending] = near[best], index[best]
        pending = pending[~allowed.any(axis=1)]
        if pending.size and k >= n:
            raise ValueError(f"x repeats itself: at dim={dim} a vector has no distinct neighbour")
        k *= 4
    added = np.abs(longer[:, -1] - longer[partner, -1])
    return float(np.mean(np.maximum(distance, added) / distance)), float(added.mean())


@dataclass(frozen=True)
class Embedding:
    """The dimension, the lag and the Theiler window, the last two in samples."""

    dim: int
    lag: int
    theiler: int

    @property
    def span(self) -> int:
        """Samples from a vector's first coordinate to its last."""
        return (self.dim - 1) * self.lag


def choose_embedding(
    values: Array,
    sfreq: float,
    band: Sequence[float] | None = None,
    *,
    dim: int | None = None,
    lag: int | None = None,
    theiler: int | None = None,
) -> Embedding:
    """Fill in the parameters that were not given, for signals with time on their last axis.

    With a band, nothing but the length is taken from the signals, so that all subjects are
    measured alike. After Montez et al. (2006), the lag is a third of the fastest cycle and a
    vector spans the slowest. The Theiler window is that span, or the time 1 / bandwidth for which
    band-passed noise stays correlated, whichever is longer.

    Without a band, the lag is the median :func:`autocorrelation_lag` (at most an eighth of the
    record), and the Theiler window is the span, or two lags if that is longer.

    Either way a chosen dimension lies between 2 and 10, and is lowered until a vector spans at
    most a quarter of the record.

    Examples
    --------
    >>> choose_embedding(np.empty(4096), 400, (8, 13))
    Embedding(dim=6, lag=10, theiler=80)
    """
    n_samples = values.shape[-1]
    # `ideal` is the dimension before its limits, and `memory` the samples that stay correlated.
    if band is None:
        if lag is None:
            zeros = [autocorrelation_lag(x) for x in values.reshape(-1, n_samples)]
            lag = max(min(round(float(np.median(zeros))), n_samples // 8), 1)
        lag = check_count("lag", lag)
        ideal, memory = MAX_DIM, 2 * lag
    else:
        low, high = check_band(band, sfreq)
        lag = check_count("lag", max(round(sfreq / (3 * high)), 1) if lag is None else lag)
        ideal = ceil(sfreq / (low * lag)) + 1 if low > 0 else MAX_DIM
        memory = round(sfreq / (high - low))
        if theiler is None and n_samples < 4 * sfreq / (high - low):
            raise ValueError(
                f"data has {n_samples} samples, but finding independent neighbours at "
                f"{low:g}–{high:g} Hz needs at least {ceil(4 * sfreq / (high - low))} "
                f"({4 / (high - low):.3g} s): give a longer record or a wider band"
            )
    if dim is None:
        dim = max(min(ideal, MAX_DIM, n_samples // (4 * lag) + 1), 2)
    dim = check_count("dim", dim)
    theiler = max((dim - 1) * lag, memory) if theiler is None else theiler
    return Embedding(dim, lag, check_count("theiler", theiler, 0))


def count_candidates(n: int, w1: int, w2: int) -> NDArray[np.int64]:
    """Count each vector's candidate neighbours: the vectors j with ``w1 < |i − j| < w2``.

    Parameters
    ----------
    n : int
        The number of delay vectors.
    w1 : int
        The Theiler window, in samples: candidates lie further than this from vector i.
    w2 : int
        Candidates lie nearer than this, in samples. It must exceed ``w1``.

    Returns
    -------
    numpy.ndarray
        ``(n,)``: the number of candidates of each vector i, which is smaller near the record's
        ends.

    References
    ----------
    Stam, C. J. and van Dijk, B. W. (2002). Synchronization likelihood: an unbiased measure of
    generalized synchronization in multivariate data sets. Physica D 163, 236-251.

    Theiler, J. (1986). Spurious dimension from correlation algorithms applied to limited
    time-series data. Physical Review A 34, 2427-2432.

    Examples
    --------
    >>> count_candidates(6, 1, 4).tolist()
    [2, 2, 3, 3, 2, 2]
    """
    earlier = np.clip(np.arange(n) - w1, 0, w2 - w1 - 1)
    return earlier + earlier[::-1]  # the later candidates mirror the earlier ones


def rescaled(epoch: Array) -> Array:
    """Bring each channel's range near 1 by a power of two, which rounds nothing.

    Examples
    --------
    >>> rescaled(np.array([[0.0, 48.0]]))
    array([[0.  , 0.75]])
    """
    exponent = np.frexp(np.ptp(epoch, axis=1, keepdims=True))[1]
    return np.ascontiguousarray(epoch * np.ldexp(1.0, -exponent))
