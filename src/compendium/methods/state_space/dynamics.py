"""Invariants of one signal's dynamics, computed by nolds with settings that make them repeatable.

Each returns a number for any signal, chaotic or not. It says something about chaos only when it
differs from the same number for surrogates. nolds holds all distances at once, so time and memory
grow with the square of the length.
"""

import warnings
from types import ModuleType

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.spatial.distance import pdist

from compendium.methods.core.inputs import Array, check_count, check_sfreq
from compendium.methods.core.interface import documented
from compendium.methods.core.labelled import unpack
from compendium.methods.state_space.embedding import (
    EMBEDDING_ARGUMENTS,
    as_series,
    check_length,
    embed,
)

MAX_SAMPLES = 10_000
_ROUNDING, _FEWEST_CHANGES = 1e-14, 0.02
# The argument that the three invariants share.
_SHORT_SIGNAL = """
x : array
    One signal, ``(samples,)``, in any unit and of at most 10,000 samples.
"""


@documented(EMBEDDING_ARGUMENTS, _SHORT_SIGNAL)
def lyapunov_exponent(
    x: ArrayLike, sfreq: float, *, dim: int, lag: int, theiler: int, steps: int, skip: int = 0
) -> float:
    """The largest Lyapunov exponent, per second, by the method of Rosenstein et al. (1993).

    Each delay vector and its nearest neighbour are followed for ``steps`` samples. The exponent is
    the slope of their mean log distance against time, leaving out the first ``skip`` samples. It
    is right only where that curve is straight, before the distance nears the attractor's size.

    Parameters
    ----------
    %(x)s
    sfreq : float
        The sampling rate, in Hz. With 1 the exponent is per sample.
    %(dim)s
    %(lag)s
    %(theiler)s
    steps : int
        For how many samples each pair of neighbours is followed; at least ``skip + 2``.
    skip : int, default 0
        How many of those samples are left out at the start of the fit.

    Returns
    -------
    float
        The exponent λ, in 1/s: the distance between neighbours grows as exp(λt).

    References
    ----------
    Rosenstein, M. T., Collins, J. J. and De Luca, C. J. (1993). A practical method for calculating
    largest Lyapunov exponents from small data sets. Physica D 65, 117-134.

    Examples
    --------
    >>> from compendium.simulate.systems import observe
    >>> x = observe("henon", 0, n_samples=1000)[0]
    >>> round(lyapunov_exponent(x, 1, dim=2, lag=1, theiler=5, steps=8), 1)
    0.4
    """
    series, skip = _standardized(x), check_count("skip", skip, 0)
    check_sfreq(sfreq)
    if sfreq != 1:  # which asks for the exponent per sample, whatever the times
        unpack(x.to_frame("x") if isinstance(x, pd.Series) else x, sfreq)
    span = (check_count("dim", dim) - 1) * check_count("lag", lag)
    needed = (
        span + check_count("steps", steps, skip + 2) + 2 * check_count("theiler", theiler, 0) + 2
    )
    check_length(len(series), needed, dim=dim, lag=lag, theiler=theiler, steps=steps)
    try:
        with warnings.catch_warnings(action="error", category=RuntimeWarning):
            per_sample = _nolds().lyap_r(
                series,
                dim,
                lag,
                min_tsep=theiler,
                trajectory_len=steps,
                fit="poly",
                fit_offset=skip,
            )
    except RuntimeWarning:  # too few distances are above 0 for a line to be fitted
        per_sample = np.nan
    if not np.isfinite(per_sample):
        raise ValueError(
            f"x repeats itself exactly, so its neighbours at dim={dim} never part: it has no "
            "exponent to measure"
        )
    return float(per_sample * sfreq)


@documented(EMBEDDING_ARGUMENTS, _SHORT_SIGNAL)
def correlation_dimension(
    x: ArrayLike, *, dim: int, lag: int, shares: tuple[float, float] = (0.005, 0.05)
) -> float:
    """The slope of ln C(r) against ln r (Grassberger and Procaccia 1983).

    C(r) is the share of pairs of delay vectors that lie within r, and the slope is fitted over the
    radii at which it rises from ``shares[0]`` to ``shares[1]``. nolds counts each vector as its
    own neighbour, which is undone here. It has no Theiler window, so a signal that is sampled far
    faster than it changes will seem to have too few dimensions.

    Parameters
    ----------
    %(x)s
    %(dim)s
    %(lag)s
    shares : (float, float), default (0.005, 0.05)
        The values of C(r), between 0 and 1, at the smallest and the largest of the eight radii that
        are fitted.

    Returns
    -------
    float
        The dimension D in C(r) ∝ r^D, without unit.

    References
    ----------
    Grassberger, P. and Procaccia, I. (1983). Characterization of strange attractors. Physical
    Review Letters 50, 346.

    Examples
    --------
    >>> round(correlation_dimension(np.sin(np.arange(1000.0)), dim=3, lag=1))
    1
    """
    series = _standardized(x)
    if not 0 < shares[0] < shares[1] < 1:
        raise ValueError(f"shares={shares!r}: give (low, high) with 0 < low < high < 1")
    span = (check_count("dim", dim) - 1) * check_count("lag", lag)
    # n vectors make about n² / 2 pairs, and 100 of those should lie within the smallest radius.
    check_length(len(series), span + int(np.sqrt(200 / shares[0])), dim=dim, lag=lag)
    vectors = embed(series, dim=dim, lag=lag)
    low, high = np.quantile(pdist(vectors), shares)
    if not 0 < low < high:
        raise ValueError(f"x repeats itself exactly too often for shares={shares!r}: raise them")
    radii = np.geomspace(low, high, 8)
    log_radii, log_sums, _ = _nolds().corr_dim(
        series, dim, lag, radii, fit="poly", debug_data=True
    )[1]
    # Take out the pairs of each vector with itself, which nolds counts.
    distinct = np.exp(log_sums) - 1 / (len(vectors) - 1)
    return float(np.polyfit(log_radii, np.log(distinct), 1)[0])


@documented(_SHORT_SIGNAL)
def sample_entropy(x: ArrayLike, *, dim: int = 2, tolerance: float = 0.2) -> float:
    """−ln of the chance that runs which match for ``dim`` samples match for one more.

    Runs match when no two of their samples differ by ``tolerance`` standard deviations or more
    (Richman and Moorman 2000). White Gaussian noise gives −ln erf(tolerance / 2).

    Parameters
    ----------
    %(x)s
    dim : int, default 2
        The length of a run, in consecutive samples.
    tolerance : float, default 0.2
        The difference below which two samples match, in standard deviations of ``x``.

    Returns
    -------
    float
        −ln(A / B), in nats, where B pairs of runs match for ``dim`` samples and A for one more.

    References
    ----------
    Richman, J. S. and Moorman, J. R. (2000). Physiological time-series analysis using approximate
    entropy and sample entropy. American Journal of Physiology: Heart and Circulatory Physiology
    278, H2039-H2049.

    Examples
    --------
    >>> round(sample_entropy(np.random.default_rng(0).normal(size=2000)), 1)
    2.2
    """
    series, dim = _standardized(x), check_count("dim", dim)
    if not 0 < tolerance < np.inf:
        raise ValueError(f"tolerance={tolerance!r}: give a positive number of standard deviations")
    check_length(len(series), dim + 2, dim=dim)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Zero vectors are within tolerance")
        entropy = float(_nolds().sampen(series, dim, tolerance))
    if not np.isfinite(entropy):
        raise ValueError(
            f"no runs of x match at dim={dim}, tolerance={tolerance}: give a longer record or a "
            "larger tolerance"
        )
    return entropy


def _standardized(x: ArrayLike) -> Array:
    series = as_series(x)
    if len(series) > MAX_SAMPLES:
        raise ValueError(f"x has {len(series)} samples: give windows of at most {MAX_SAMPLES}")
    series = np.ldexp(series, -np.frexp(np.abs(series).max())[1])  # to below 1, without rounding
    if np.mean(np.abs(np.diff(series)) > _ROUNDING) < _FEWEST_CHANGES:
        raise ValueError(
            f"x is nearly constant: under {_FEWEST_CHANGES:.0%} of its samples differ from the one "
            "before by more than rounding error; give a stretch in which it varies"
        )
    return (series - series.mean()) / series.std()


def _nolds() -> ModuleType:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*pkg_resources")
        import nolds
    return nolds
