"""The measures of synchronization on known systems, over coupling strength and over noise."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.signal import hilbert

from compendium.methods.core.inputs import Array, Seed
from compendium.methods.core.interface import documented
from compendium.methods.phases.locking import plv
from compendium.methods.state_space.interdependence import interdependence, prediction_error
from compendium.methods.state_space.likelihood import synchronization_likelihood
from compendium.simulate.systems import (
    SYSTEM_ARGUMENTS,
    add_noise,
    auxiliary_error,
    conditional_lyapunov,
    observe,
)


@documented(SYSTEM_ARGUMENTS)
def coupling_sweep(system: str, couplings: Sequence[float], *, dim: int, lag: int) -> pd.DataFrame:
    """The truth and every index at each coupling, from 2,048 samples and a Theiler window of 50.

    Parameters
    ----------
    %(system_driven)s
    couplings : sequence of float
        The coupling strengths ε.
    dim : int
        The embedding dimension.
    lag : int
        The embedding delay, in samples.

    Returns
    -------
    pandas.DataFrame
        A row for each coupling. The truth is ``exponent``, the conditional Lyapunov exponent per
        unit of time, and ``auxiliary``, the auxiliary system's error. The indices are ``SL`` and,
        in both directions, those of interdependence and the prediction ``error``, in columns such
        as ``N(X|Y)`` and ``N(Y|X)``.

    Examples
    --------
    >>> sweep = coupling_sweep("henon", [0, 0.9], dim=5, lag=1)
    >>> sweep[["exponent", "N(X|Y)"]].round(1).abs().values.tolist()
    [[0.4, 0.0], [0.2, 1.0]]
    """
    rows = []
    for coupling in couplings:
        pair = observe(system, coupling, n_samples=2048)
        result = interdependence(pair, 1, dim=dim, lag=lag, theiler=50, ranks=True)
        result["error"] = prediction_error(pair, 1, dim=dim, lag=lag, theiler=50)
        likelihood = synchronization_likelihood(pair, 1, dim=dim, lag=lag, w1=50, w2=1000)
        row = {
            "exponent": conditional_lyapunov(system, coupling, n_samples=40_000),
            "auxiliary": auxiliary_error(system, coupling),
            "SL": likelihood.values[0, 1],
        }
        for name, index in result.items():
            row[f"{name}(X|Y)"], row[f"{name}(Y|X)"] = index.values[0, 1], index.values[1, 0]
        rows.append(row)
    return pd.DataFrame(rows, index=pd.Index(couplings, name="coupling"))


def threshold(exponents: pd.Series) -> float:
    """The coupling past which the conditional Lyapunov exponent stays negative, interpolated.

    Parameters
    ----------
    exponents : pandas.Series
        The exponents, indexed by rising coupling: the column ``exponent`` of
        :func:`coupling_sweep`.

    Returns
    -------
    float
        The coupling strength ε at which the exponent last falls through zero.

    Examples
    --------
    >>> threshold(pd.Series([3.0, -0.1, 1.0, -1.0], index=[0, 1, 2, 3]))
    2.5
    """
    positive = np.flatnonzero(exponents.to_numpy() > 0)
    if not positive.size or positive[-1] == len(exponents) - 1:
        raise ValueError("exponents do not end by falling through zero: sweep a wider range")
    across = exponents.iloc[[positive[-1] + 1, positive[-1]]]
    return float(np.interp(0, across, across.index))


@documented(SYSTEM_ARGUMENTS)
def noise_sweep(
    system: str,
    coupling: float,
    snrs: Sequence[float],
    *,
    runs: int,
    dim: int = 10,
    lag: int = 20,
    step: float | None = None,
    seed: Seed = 0,
) -> pd.DataFrame:
    """PLV, RS and SL against the signal-to-noise ratio in dB (Sakkalis et al. 2009, Figs. 1, 2).

    Each run has its own initial state and noise. The length and the defaults are the paper's. RS
    is the mean of N's two directions, and S is averaged likewise. ``PLV`` is taken after each
    signal's mean is removed. ``PLV with mean`` follows the paper's equations, which remove none.

    Parameters
    ----------
    %(system)s
    %(coupling)s
    snrs : sequence of float
        The signal-to-noise ratios, in decibels. Infinity adds no noise.
    runs : int
        The number of runs, each of 4,096 samples.
    dim : int, default 10
        The embedding dimension.
    lag : int, default 20
        The embedding delay, in samples.
    %(step)s
    %(seed)s

    Returns
    -------
    pandas.DataFrame
        ``PLV``, ``RS``, ``SL``, ``S`` and ``PLV with mean``, without units, in a row for each
        ``run`` and ``snr``.

    References
    ----------
    Sakkalis, V. et al. (2009). Assessment of linear and nonlinear synchronization measures for
    analyzing EEG in a mild epileptic paradigm. IEEE Transactions on Information Technology in
    Biomedicine 13, 433-441.

    Examples
    --------
    >>> sweep = noise_sweep("rossler_lorenz", 8, [np.inf, -20], runs=1)
    >>> sweep["RS"].round(1).abs().tolist()
    [0.9, 0.0]
    """
    rng, rows = np.random.default_rng(seed), {}
    for run in range(runs):
        clean = observe(system, coupling, step=step, seed=rng)
        for snr in snrs:
            rows[run, snr] = _measures(add_noise(clean, snr, seed=rng), dim, lag)
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis(["run", "snr"])


def _plv_with_mean(pair: Array) -> float:
    """Equations 4 to 7 of Sakkalis et al. (2009). :func:`plv` would remove each signal's mean."""
    first, second = np.angle(hilbert(pair))
    return float(abs(np.exp(1j * (first - second)).mean()))


def _measures(pair: Array, dim: int, lag: int) -> dict[str, float]:
    result = interdependence(pair, 1, dim=dim, lag=lag, k=10, theiler=200)
    across = ~np.eye(2, dtype=bool)
    return {
        "PLV": plv(pair, 1).values[0, 1],
        "RS": result["N"].values[across].mean(),
        "SL": synchronization_likelihood(pair, 1, dim=dim, lag=lag, w1=200, w2=500).values[0, 1],
        "S": result["S"].values[across].mean(),
        "PLV with mean": _plv_with_mean(pair),
    }
