"""One test for a whole map: cluster-based permutation."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse import csgraph

from compendium.methods.core.inputs import Array, Seed, check_count, check_probability
from compendium.methods.core.interface import also_spelt, documented
from compendium.methods.core.places import Places, located
from compendium.methods.inference.alignment import aligned
from compendium.methods.inference.relabelling import (
    RELABELLING_ARGUMENTS,
    check_subjects,
    corrected_p,
    null_maxima,
    t_limit,
)

_REACH = 1.6
"""Neighbours are at most this many times as far apart as a channel and its nearest typically."""


@also_spelt(n_permutations="n_resamples")
@documented(RELABELLING_ARGUMENTS)
def cluster_test(
    a: xr.DataArray,
    b: xr.DataArray,
    *,
    paired: bool = False,
    point_p: float = 0.05,
    n_resamples: int = 1000,
    seed: Seed = 0,
    places: Places | None = None,
    covariates: ArrayLike | None = None,
) -> xr.Dataset:
    """Test whether two sets of maps differ anywhere (Maris and Oostenveld 2007).

    Neighbouring points whose t passes a two-sided ``point_p`` with one sign form a cluster, whose
    mass is their sum. A cluster's p is the share of relabellings whose heaviest cluster is at
    least as heavy. A small p says that the maps differ; it does not establish where, or when
    (Sassenhagen and Draschkow 2019). Between groups t is Welch's. They are relabelled in two ways
    and the larger p counts, so that they may differ in spread, unless the more variable one is also
    skewed or has fewer than eight subjects.

    Parameters
    ----------
    a, b : xarray.DataArray
        One map per subject along the first dimension, on the same grid and in any unit. Channels
        are neighbours within 1.6 times the median distance from a channel to its nearest; along
        other dimensions, successive points are. A point that is NaN in any subject is not tested.
    %(paired)s
    point_p : float, default 0.05
        The two-sided p, between 0 and 1, below which a point joins a cluster.
    n_resamples : int, default 1000
        The number of relabellings, at least 2, counting the true labels. If the subjects allow
        fewer, all are used. ``n_permutations`` is another name for it.
    %(seed)s
    places : dict of str to (float, float), default None
        The places of channels that have no 10-05 name, such as ``cohort.positions``.
    %(covariates)s

    Returns
    -------
    xarray.Dataset
        The maps ``t``, positive where ``b`` is larger, and ``label``, each point's cluster or 0;
        and ``mass`` and ``p`` over ``cluster``, numbered from 1, the heaviest first.

    References
    ----------
    Maris, E. and Oostenveld, R. (2007). Nonparametric statistical testing of EEG- and MEG-data.
    Journal of Neuroscience Methods 164, 177-190.

    Sassenhagen, J. and Draschkow, D. (2019). Cluster-based permutation tests of MEG/EEG data do
    not establish significance of effect latency or location. Psychophysiology 56, e13335.

    Examples
    --------
    >>> a, b = xr.DataArray(np.random.default_rng(0).normal(size=(2, 12, 30)))
    >>> b[:, 10:20] += 3
    >>> found = cluster_test(a, b, n_resamples=100)
    >>> float(found.p.sel(cluster=1)), bool((found.label[10:20] == 1).all())
    (0.01, True)
    """
    from mne.stats import combine_adjacency

    check_probability("point_p", point_p)
    n_random = check_count("n_resamples", n_resamples, 2) - 1
    first, second = _matched(*aligned(a, b, paired), paired)
    grid = a[0].reset_coords(drop=True)
    contrast = second - first if paired else np.vstack([first, second])
    tested = np.isfinite(contrast).all(axis=0) & (np.ptp(contrast, axis=0) > 0)
    if not tested.any():
        raise ValueError("a and b have no point that varies and is finite in every subject")
    axes = [
        neighbours(a[d].values.tolist(), places) if d == "channel" else a.sizes[d]
        for d in grid.dims
    ]
    adjacency = sparse.csr_array(combine_adjacency(*axes))[tested][:, tested]
    links = sparse.triu(adjacency, k=1).nonzero()
    limit = t_limit(point_p, len(first), len(second), paired, covariates)

    def heaviest(t: Array) -> Array:
        row, _, cluster, mass = _clusters(t, limit, links)
        largest = np.zeros(len(t))
        np.maximum.at(largest, row, np.abs(mass)[cluster])
        return largest

    t = np.full(grid.size, np.nan)
    sides = first[:, tested], second[:, tested]
    t[tested], nulls = null_maxima(heaviest, *sides, paired, n_random, seed, covariates)

    # Number the clusters of the true labels, the heaviest first.
    _, point, cluster, mass = _clusters(t[None, tested], limit, links)
    order = np.argsort(-np.abs(mass))
    label = np.zeros(grid.size, dtype=int)
    label[np.flatnonzero(tested)[point]] = 1 + np.argsort(order)[cluster]
    return xr.Dataset(
        {
            "t": (grid.dims, t.reshape(grid.shape)),
            "label": (grid.dims, label.reshape(grid.shape)),
            "mass": ("cluster", mass[order]),
            "p": ("cluster", corrected_p(np.abs(mass[order]), nulls)),
        },
        coords={**grid.coords, "cluster": np.arange(1, len(order) + 1)},
    )


def neighbours(channels: Sequence[str], places: Places | None = None) -> sparse.csr_array:
    """Link channels within 1.6 times the median distance from a channel to its nearest.

    Distances are along the scalp. A channel with no known place has no neighbour. The choice
    affects the power of :func:`cluster_test`, not its false-positive rate.

    Examples
    --------
    >>> neighbours(["Fz", "Cz", "Pz", "photo"]).toarray().astype(int)
    array([[1, 1, 0, 0],
           [1, 1, 1, 0],
           [0, 1, 1, 0],
           [0, 0, 0, 1]])
    """
    places = located(channels, places)
    known = [index for index, name in enumerate(channels) if str(name) in places]
    linked = np.eye(len(channels), dtype=bool)
    if len(known) > 1:
        x, y = np.array([places[str(channels[index])] for index in known]).T
        polar, azimuth = np.hypot(x, y) * np.pi / 2, np.arctan2(y, x)
        xyz = np.stack([*np.sin(polar) * [np.cos(azimuth), np.sin(azimuth)], np.cos(polar)])
        arcs = np.arccos(np.clip(xyz.T @ xyz, -1, 1))
        linked[np.ix_(known, known)] = arcs <= _REACH * np.median(np.sort(arcs)[:, 1])
    return sparse.csr_array(linked | np.eye(len(channels), dtype=bool), dtype=float)


def _matched(a: xr.DataArray, b: xr.DataArray, paired: bool) -> tuple[Array, Array]:
    """Both sets as ``(subjects, points)``."""
    same = a.dims[1:] == b.dims[1:] and all(np.array_equal(a[d], b[d]) for d in a.dims[1:])
    if a.ndim < 2 or not same:
        raise ValueError("a and b: give subjects first, then the same dimensions and coordinates")
    check_subjects(len(a), len(b), paired)
    first, second = (maps.values.reshape(len(maps), -1).astype(float) for maps in (a, b))
    return first, second


def _clusters(
    t: Array, limit: float, links: tuple[np.ndarray, np.ndarray]
) -> tuple[np.ndarray, np.ndarray, np.ndarray, Array]:
    """The row, column and cluster of each t beyond the limit, and each cluster's mass.

    The points that pass, in all rows, are searched as one graph. No link joins two rows.
    """
    passed = np.abs(t) > limit
    row, point = np.nonzero(passed)
    node = np.zeros(t.shape, dtype=np.intp)
    node[row, point] = np.arange(len(row))
    # Two neighbours are joined if both pass, and with the same sign.
    sign = (np.sign(t) * passed).astype(np.int8)
    one, other = links
    where, link = np.nonzero(sign[:, one] * sign[:, other] > 0)
    ends = node[where, one[link]], node[where, other[link]]
    graph = sparse.coo_array((np.ones(len(link)), ends), shape=(len(row), len(row)))
    cluster = csgraph.connected_components(graph, directed=False)[1]
    return row, point, cluster, np.bincount(cluster, weights=t[row, point]).astype(float)
