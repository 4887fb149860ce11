"""Independent component analysis: from channels back to the sources that they mix."""

import warnings

import numpy as np
import xarray as xr

from compendium.methods.core.inputs import Array, Data, Seed, as_signals, check_choice, check_count
from compendium.methods.core.interface import documented

_RANK_TOLERANCE = 1e-5
"""A direction with less than this share of the largest amplitude holds only rounding error."""
_MAX_ITERATIONS = 500


@documented()
def ica(
    data: Data,
    sfreq: float | None = None,
    *,
    method: str = "infomax",
    n_components: int | None = None,
    seed: Seed = 0,
) -> xr.Dataset:
    """Split channels into sources that are as independent as possible.

    The model is x = A s, and the estimate s = W x (Iordanidou 2012, eq. 2.12–2.14). Each epoch
    loses its mean, and the epochs are concatenated, which is harmless here because the fit ignores
    the order of the samples.

    The model leaves scale, sign and order open, so they are fixed by convention: sources have unit
    variance, the largest weight of each topography is positive, and the component that puts most
    variance on the scalp comes first.

    Parameters
    ----------
    %(data)s
    %(sfreq)s
    method : str, default 'infomax'
        ``"infomax"`` maximizes the likelihood of extended Infomax (Lee, Girolami and Sejnowski
        1999). It does so with the quasi-Newton steps of Ablin, Cardoso and Gramfort (2018), which
        reach the maximum sooner than the original stochastic ones. ``"fastica"`` (Hyvärinen 1999)
        and ``"picard"`` (Picard-O, as in MNE) also keep the sources exactly uncorrelated.
    n_components : int, default None
        Keep only so many principal components. With ``None`` it is the rank of the data, which an
        average reference or a duplicated channel makes smaller than the number of channels.
    %(seed)s

    Returns
    -------
    xarray.Dataset
        ``sources`` (``[epoch,] component, time``); ``mixing`` (``channel, component``), whose
        columns are the topographies, in the unit of the data; ``unmixing`` (``component,
        channel``); and ``explained``, each component's variance on the scalp as a share of the
        data's. Components are numbered from 1. The attribute ``converged`` is 0 if the fit was
        still moving when it stopped, as happens when several sources are nearly Gaussian.

    References
    ----------
    Iordanidou, V. (2012). Time-frequency analysis of ongoing and event related potentials. Thesis,
    Technical University of Crete.

    Lee, T.-W., Girolami, M. and Sejnowski, T. J. (1999). Independent component analysis using an
    extended infomax algorithm for mixed subgaussian and supergaussian sources. Neural Computation
    11, 417-441.

    Ablin, P., Cardoso, J.-F. and Gramfort, A. (2018). Faster independent component analysis by
    preconditioning with Hessian approximations. IEEE Transactions on Signal Processing 66,
    4040-4049.

    Hyvärinen, A. (1999). Fast and robust fixed-point algorithms for independent component analysis.
    IEEE Transactions on Neural Networks 10, 626-634.

    Examples
    --------
    >>> sources = np.random.default_rng(0).laplace(size=(2, 5000))
    >>> found = ica([[3, 1], [1, 2], [4, 3]] @ sources, 100)
    >>> found.sizes["component"]  # the third channel is the sum of the others
    2
    >>> (found.mixing / found.mixing[0]).values.round(1)[:, 0]
    array([1. , 0.3, 1.3])
    """
    check_choice("method", method, ["infomax", "fastica", "picard"])
    signals = as_signals(data, sfreq, min_channels=2)
    centred = signals.centred()
    joined = np.concatenate(centred, axis=-1)
    whitening = whitening_of(joined, n_components)
    start = int(np.random.default_rng(seed).integers(2**31))
    unmixing, iterations = _unmix(whitening @ joined, method, start)
    unmixing = unmixing @ whitening
    unmixing /= (unmixing @ joined).std(axis=1, keepdims=True)  # sources of unit variance
    mixing, unmixing = _by_convention(np.linalg.pinv(unmixing).astype(float), unmixing)
    found = xr.Dataset(
        {
            "sources": (("epoch", "component", "time"), unmixing @ centred),
            "mixing": (("channel", "component"), mixing),
            "unmixing": (("component", "channel"), unmixing),
            "explained": ("component", (mixing**2).sum(axis=0) / joined.var(axis=1).sum()),
        },
        coords={
            "channel": signals.channels,
            "component": np.arange(1, len(unmixing) + 1),
            "time": signals.times,
        },
        attrs={"method": method, "converged": int(iterations < _MAX_ITERATIONS)},
    )
    return found if signals.epoched else found.isel(epoch=0)


def rank(values: Array) -> int:
    """The number of linearly independent channels in ``([epochs,] channels, samples)``.

    Examples
    --------
    >>> values = np.random.default_rng(0).normal(size=(4, 100))
    >>> rank(values), rank(values - values.mean(axis=0))
    (4, 3)
    """
    centred = values - values.mean(axis=-1, keepdims=True)
    joined = np.moveaxis(centred, -2, 0).reshape(values.shape[-2], -1)
    return int(np.linalg.matrix_rank(joined @ joined.T, rtol=_RANK_TOLERANCE**2, hermitian=True))


def whitening_of(joined: Array, n_components: int | None) -> Array:
    """The matrix that gives the leading principal components, each with unit variance.

    Examples
    --------
    >>> values = np.random.default_rng(0).normal(0, 5, (4, 100))
    >>> np.allclose(np.cov(whitening_of(values, 3) @ values), np.eye(3))
    True
    """
    available = rank(joined)
    count = available if n_components is None else check_count("n_components", n_components, 2)
    if available < 2:
        raise ValueError("data has rank 1: give at least two channels that are not proportional")
    if count > available:
        raise ValueError(f"n_components={count} but data has rank {available}: ask for no more")
    if joined.shape[1] < 3 * count**2:
        raise ValueError(
            f"data has {joined.shape[1]} samples: {count} components need at least "
            f"{3 * count**2}, and about {20 * count**2} to be reliable; lower n_components"
        )
    variances, axes = np.linalg.eigh(np.cov(joined))
    variances, axes = variances[::-1][:count], axes[:, ::-1][:, :count]
    return (axes * _signs(axes) / np.sqrt(variances)).T


def _signs(columns: Array) -> Array:
    """The sign of each column's largest entry."""
    return np.sign(columns[np.abs(columns).argmax(axis=0), np.arange(columns.shape[1])])


def _by_convention(mixing: Array, unmixing: Array) -> tuple[Array, Array]:
    """Put the largest component first, and make each topography's largest weight positive."""
    order = np.argsort(-(mixing**2).sum(axis=0))
    signs = _signs(mixing)
    return (mixing * signs)[:, order], (unmixing * signs[:, None])[order]


def _unmix(white: Array, method: str, seed: int) -> tuple[Array, int]:
    """The unmixing matrix of whitened data, and the iterations that it took."""
    from picard import picard
    from sklearn.decomposition import FastICA

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "(Picard|FastICA) did not converge")
        if method == "fastica":
            model = FastICA(whiten=False, max_iter=_MAX_ITERATIONS, random_state=seed).fit(white.T)
            return model.components_, model.n_iter_
        _, unmixing, _, last = picard(
            white,
            ortho=method == "picard",
            extended=True,
            whiten=False,
            tol=1e-4,
            max_iter=_MAX_ITERATIONS,
            random_state=seed,
            return_n_iter=True,
        )
    return unmixing, last + 1
