"""Permutation tests between two sets of networks: for their edges, and for their sweeps."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import coo_array, csgraph

from compendium.methods.core.inputs import Array, Seed, check_probability
from compendium.methods.core.interface import also_spelt, documented
from compendium.methods.inference.alignment import aligned
from compendium.methods.inference.relabelling import (
    RELABELLING_ARGUMENTS,
    corrected_p,
    null_maxima,
    t_limit,
)
from compendium.methods.networks.adjacency import PAIR, Indices, Matrices, as_matrices


@also_spelt(permutations="n_resamples")
@documented(RELABELLING_ARGUMENTS)
def network_based_statistic(
    a: ArrayLike,
    b: ArrayLike,
    *,
    paired: bool = False,
    edge_p: float = 0.01,
    n_resamples: int = 2000,
    seed: Seed = 0,
    directed: bool | None = None,
    covariates: ArrayLike | None = None,
) -> xr.Dataset:
    """Find connected sets of edges that differ between two samples (Zalesky et al. 2010).

    Every edge gets a t for ``b`` − ``a``, which between groups is Welch's. Those beyond the limit
    for ``edge_p`` form subnetworks, increases apart from decreases. A subnetwork's p-value is the
    share of relabellings of the subjects whose largest subnetwork, of either sign, has at least as
    many edges. This controls the chance of any false subnetwork, and supports no claim about a
    single edge. Groups are relabelled in two ways and the larger p counts, so that they may differ
    in spread, unless the more variable one is also skewed or has fewer than eight subjects.

    Parameters
    ----------
    a, b : array or xarray.DataArray
        One matrix per subject, ``(subjects, nodes, nodes)``, in any unit and not thresholded.
    %(paired)s
    edge_p : float, default 0.01
        The two-sided p, between 0 and 1, below which an edge joins a subnetwork.
    %(n_resamples)s
    %(seed)s
    directed : bool or None, default None
        Whether the two directions of an edge are tested apart. With ``None`` they are if any
        matrix is asymmetric. Direction is ignored in joining edges.
    %(covariates)s

    Returns
    -------
    xarray.Dataset
        Over ``source, target``: ``t``, and ``member``, the number of an edge's subnetwork or 0.
        Over ``subnetwork``, numbered from 1 and largest first: ``edges``, ``sign`` and ``p``.
        Over ``relabelling``: ``null``, the largest size; the first is that of the true labels.
        Between groups ``null`` comes from exchanging subjects, and ``null_flipped``, over ``flip``,
        from flipping the signs of their deviations from the common mean.

    References
    ----------
    Zalesky, A., Fornito, A. and Bullmore, E. T. (2010). Network-based statistic: identifying
    differences in brain networks. NeuroImage 53, 1197-1207.

    Examples
    --------
    >>> a, b = np.random.default_rng(0).normal(size=(2, 12, 8, 8))
    >>> b[:, 0, 1:5] += 3
    >>> result = network_based_statistic(a, b)
    >>> result.member.values[0, 1:5].tolist(), bool(result.p[0] < 0.05)
    ([1, 1, 1, 1], True)
    """
    check_probability("edge_p", edge_p)
    matrices, n_a = _pool(*aligned(a, b, paired), directed)
    first, second = np.split(matrices.weights, [n_a])
    limit = t_limit(edge_p, n_a, len(second), paired, covariates)

    def largest(t: Array) -> Indices:
        return np.maximum(_largest(t > limit, matrices), _largest(t < -limit, matrices))

    t, nulls = null_maxima(largest, first, second, paired, n_resamples, seed, covariates)
    result = _subnetworks(t, limit, nulls, matrices)
    return result if paired else result.assign(null_flipped=("flip", nulls[1]))


def _pool(a: ArrayLike, b: ArrayLike, directed: bool | None) -> tuple[Matrices, int]:
    first, second = as_matrices(a, True, "a"), as_matrices(b, True, "b")
    for name, sample in ("a", first), ("b", second):
        if sample.values.ndim != 3:
            raise ValueError(
                f"{name} has shape {sample.values.shape}: give (subjects, nodes, nodes)"
            )
    if first.nodes != second.nodes:
        raise ValueError("a and b have different nodes: give the same, in the same order")
    pooled = xr.DataArray(
        np.concatenate([first.values, second.values]),
        dims=("subject", *PAIR),
        coords=dict.fromkeys(PAIR, first.nodes),
    )
    return as_matrices(pooled, directed, "a or b"), len(first.values)


def _components(passed: NDArray[np.bool_], matrices: Matrices) -> tuple[Indices, Indices]:
    """The row and the component of each passing edge; all rows are searched as one graph."""
    n, (source, target) = len(matrices.nodes), matrices.links
    row, edge = np.nonzero(passed)
    ends = row * n + source[edge], row * n + target[edge]
    union = coo_array((np.ones(len(row)), ends), shape=(len(passed) * n,) * 2)
    return row, csgraph.connected_components(union, directed=False)[1][ends[0]]


def _largest(passed: NDArray[np.bool_], matrices: Matrices) -> Indices:
    row, component = _components(passed, matrices)
    largest = np.zeros(len(passed), dtype=np.intp)
    np.maximum.at(largest, row, np.bincount(component)[component])
    return largest


def _subnetworks(t: Array, limit: float, nulls: list[Indices], matrices: Matrices) -> xr.Dataset:
    found = []
    for sign in (1, -1):
        passed = sign * t > limit
        _, component = _components(passed[None], matrices)
        found += [np.flatnonzero(passed)[component == one] for one in np.unique(component)]
    found.sort(key=len, reverse=True)
    member = np.zeros(len(t), dtype=int)
    for number, edges in enumerate(found, start=1):
        member[edges] = number
    return xr.Dataset(
        {
            "t": (PAIR, _as_matrix(t, matrices)),
            "member": (PAIR, _as_matrix(member, matrices)),
            "edges": ("subnetwork", np.array([len(edges) for edges in found], dtype=int)),
            "sign": ("subnetwork", np.array([np.sign(t[edges[0]]) for edges in found], dtype=int)),
            "p": ("subnetwork", corrected_p([len(edges) for edges in found], nulls)),
            "null": ("relabelling", nulls[0]),
        },
        {**dict.fromkeys(PAIR, matrices.nodes), "subnetwork": np.arange(1, len(found) + 1)},
        {"t_threshold": limit},
    )


def _as_matrix(per_edge: np.ndarray, matrices: Matrices) -> np.ndarray:
    matrix = np.zeros(matrices.values.shape[-2:], dtype=per_edge.dtype)
    matrix[matrices.links] = per_edge
    return matrix if matrices.directed else matrix + matrix.T


@also_spelt(permutations="n_resamples")
@documented(RELABELLING_ARGUMENTS)
def compare_sweeps(
    a: ArrayLike,
    b: ArrayLike,
    *,
    paired: bool = False,
    n_resamples: int = 2000,
    seed: Seed = 0,
    covariates: ArrayLike | None = None,
) -> xr.Dataset:
    """Compare two samples at every threshold or density, allowing for having tried them all.

    Each point gets a t for ``b`` − ``a``, which between groups is Welch's. Its p-value is the share
    of relabellings of the subjects whose largest ``|t|``, anywhere along the curve, is at least as
    large: the chance of any false positive along the curve is then at most the chosen level.
    Groups may differ in spread as far as in :func:`network_based_statistic`.

    Parameters
    ----------
    a, b : array or xarray.DataArray
        One curve per subject, ``(subjects, points)``: one variable of a sweep.
    %(paired)s
    %(n_resamples)s
    %(seed)s
    %(covariates)s

    Returns
    -------
    xarray.Dataset
        ``difference`` of the unadjusted means, in the unit of the curves, ``t`` and ``p``, over the
        second dimension of ``a``, or ``point`` if it has no labels. All are NaN at a point where
        any subject is, as path length is in a graph without edges.

    References
    ----------
    Nichols, T. E. and Holmes, A. P. (2002). Nonparametric permutation tests for functional
    neuroimaging: a primer with examples. Human Brain Mapping 15, 1-25.

    Examples
    --------
    >>> a, b = np.random.default_rng(0).normal(size=(2, 10, 3))
    >>> (compare_sweeps(a, b + [0, 3, 0]).p < 0.05).values
    array([False,  True, False])
    """
    first, second = (np.asarray(each, dtype=float) for each in aligned(a, b, paired))
    if first.ndim != 2 or first.shape[1:] != second.shape[1:]:
        raise ValueError(
            f"a and b have shapes {first.shape} and {second.shape}: give (subjects, points), "
            "with the same points"
        )
    usable = np.isfinite(first).all(axis=0) & np.isfinite(second).all(axis=0)
    t, p = np.full((2, len(usable)), np.nan)
    sides = first[:, usable], second[:, usable]
    t[usable], nulls = null_maxima(_largest_t, *sides, paired, n_resamples, seed, covariates)
    p[usable] = corrected_p(np.abs(t[usable]), nulls)
    dim = a.dims[1] if isinstance(a, xr.DataArray) else "point"
    labels = a[dim].values if isinstance(a, xr.DataArray) else getattr(a, "columns", None)
    variables = {"difference": second.mean(axis=0) - first.mean(axis=0), "t": t, "p": p}
    return xr.Dataset(
        {name: (dim, values) for name, values in variables.items()},
        {} if labels is None else {dim: np.asarray(labels)},
    )


def _largest_t(t: Array) -> Array:
    return np.abs(t).max(axis=1, initial=0)
