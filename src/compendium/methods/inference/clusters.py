"""One test for a whole map: cluster-based permutation, through MNE."""

import warnings
from collections.abc import Sequence
from functools import partial

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy import sparse, stats

from compendium.methods.core.inputs import Array, Seed, check_count, check_probability, ratio
from compendium.methods.core.interface import also_spelt, documented
from compendium.methods.core.places import Places, located
from compendium.methods.inference.alignment import aligned
from compendium.methods.inference.least_squares import remainder
from compendium.methods.inference.relabelling import (
    RELABELLING_ARGUMENTS,
    check_subjects,
    nuisance_basis,
)

_REACH = 1.6
"""Neighbours are at most this many times as far apart as a channel and its nearest typically."""
_GRID = 2.0**24
"""Between groups, t is rounded to multiples of 1 / _GRID, whose sums are exact. A relabelling that
redraws the real groups then ties with them; otherwise rounding error loses some of those ties, and
p is too small when the groups are small."""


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
    (Sassenhagen and Draschkow 2019).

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
        The number of relabellings, at least 2, counting the true labels. If paired subjects allow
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
    samples = [contrast[:, tested]] if paired else [second[:, tested], first[:, tested]]
    t, label = np.full(grid.size, np.nan), np.zeros(grid.size, dtype=int)
    basis = nuisance_basis(covariates, len(first), len(second), paired)
    basis = np.roll(basis, len(second), axis=0)  # in the order of the samples
    t[tested], clusters, p = _permute(samples, basis, adjacency, point_p, n_resamples, seed)
    members = [np.flatnonzero(tested)[points] for (points,) in clusters]
    mass = np.array([t[points].sum() for points in members])
    order = np.argsort(-np.abs(mass))
    for number, index in enumerate(order, start=1):
        label[members[index]] = number
    return xr.Dataset(
        {
            "t": (grid.dims, t.reshape(grid.shape)),
            "label": (grid.dims, label.reshape(grid.shape)),
            "mass": ("cluster", mass[order]),
            "p": ("cluster", p[order]),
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


def _permute(
    samples: list[Array],
    basis: Array,
    adjacency: sparse.csr_array,
    point_p: float,
    count: int,
    seed: Seed,
) -> tuple[Array, list, Array]:
    """The t values, the clusters and their p-values, for one sample of differences or for two."""
    import mne.stats

    check_probability("point_p", point_p)
    dof = len(samples[0]) - 1 if len(samples) == 1 else len(basis) - basis.shape[1] - 1
    options = {
        "threshold": stats.t.isf(point_p / 2, dof),
        "n_permutations": check_count("n_resamples", count, 2),
        "buffer_size": None,
        "rng": np.random.default_rng(seed),
        "verbose": "error",
    }
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "No clusters found|IProgress not found")
        if len(samples) == 1:
            return mne.stats.permutation_cluster_1samp_test(
                samples[0], adjacency=adjacency.tocoo(), **options
            )[:3]
        statistic = mne.stats.ttest_ind_no_p
        if basis.shape[1] > 1:
            # What the covariates leave of the maps is relabelled (Freedman and Lane 1983).
            samples = np.split(remainder(np.vstack(samples), basis), [len(samples[0])])
            statistic = partial(_adjusted_t, basis=basis)
        # Between groups, MNE 1.13 keeps each permutation's most positive cluster even when
        # tail=0, which doubles the false positives of a signed statistic. Testing one tail of
        # the maps beside their negatives keeps the heaviest cluster of either sign.
        _, clusters, p, _ = mne.stats.permutation_cluster_test(
            [np.hstack([sample, -sample]) for sample in samples],
            stat_fun=lambda b, a: np.round(statistic(b, a) * _GRID) / _GRID,
            tail=1,
            adjacency=sparse.block_diag([adjacency, adjacency], format="coo"),
            **options,
        )
    t = statistic(*samples)
    return t, [(points % len(t),) for (points,) in clusters], p


def _adjusted_t(b: Array, a: Array, basis: Array) -> Array:
    """Student's t of the group in least squares, beside a basis whose rows are b's and then a's."""
    group = remainder((np.arange(len(basis)) < len(b)).astype(float), basis)
    left = remainder(np.vstack([b, a]), basis)
    r = ratio(group @ left, np.linalg.norm(group) * np.linalg.norm(left, axis=0), otherwise=0)
    return np.asarray(r * np.sqrt((len(basis) - basis.shape[1] - 1) / np.maximum(1 - r**2, 1e-12)))
