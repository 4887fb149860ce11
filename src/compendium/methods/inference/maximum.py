"""One correction over many correlated tests: step-down permutation of the maximum.

Each test is scored by the normal deviate with the same p, so that samples of every size and
variance count alike. The subjects are relabelled many times, alike for all cells, which keeps the
cells' correlations. A test's corrected p is the share of relabellings in which it, or any weaker
test, is at least as strong as it was with the true labels (Westfall and Young 1993).
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from math import comb

import numpy as np
from numpy.typing import NDArray

from compendium.methods.core.inputs import Array, check_count
from compendium.methods.inference.least_squares import (
    GroupModel,
    complete_cases,
    ranked,
    relabelled_predictor,
    remainder,
    tested_pair,
)
from compendium.methods.inference.relabelling import TIED, welch_t

FEW_RELABELLINGS = 200
"""A sample that allows fewer relabellings than this could hardly reach significance. It is rotated
at random instead, which is exact for normal values, as the t test itself is."""
_BLOCK = 1_000_000  # values held at once

Scores = Callable[[slice, bool], Array]
"""The scores, ``(draws, cells)``, under some of the draws, and whether groups have their signs
flipped instead of being exchanged. Draw 0 is the true labelling."""


@dataclass(frozen=True)
class ContrastData:
    """The data behind the tests of one contrast."""

    values: Array
    """``(subjects, cells)``, NaN where missing: paired differences, or two groups' values."""
    subjects: Sequence[Hashable]
    """A subject is relabelled alike in all samples with the same ``labels``."""
    labels: str = ""
    """What is relabelled, such as the names of two groups."""
    in_b: NDArray[np.bool_] | None = None
    """Who is in the second group; ``None`` for paired differences."""
    covariates: Array | None = None
    """``(subjects, columns)``, for two groups or a correlation."""
    score: Array | None = None
    """``(subjects, 1)``, if the values are correlated with it."""


Sample = ContrastData  # the name under which it was released


def step_down(
    samples: Sequence[ContrastData],
    p: Array,
    *,
    rank: bool = False,
    n_resamples: int = 2000,
    seed: int = 0,
) -> Array:
    """Correct ``p``, which has a value for each cell of each sample in turn, over all of them.

    Paired differences have their signs flipped. Between groups, what the covariates leave of the
    values is exchanged among the subjects (Freedman and Lane 1983). Exchanging is exact for groups
    that are alike, however skewed, but finds too much if their variances differ. So all is done a
    second time with those remainders' signs flipped, which keeps each subject's variance, and the
    larger result counts. A score is exchanged among the subjects. The result is never below ``p``,
    and rises with it.

    Examples
    --------
    Ten copies of one test cost nothing, where Holm's correction would multiply p by ten:

    >>> from scipy.stats import ttest_1samp
    >>> change = np.random.default_rng(0).normal(0.6, 1, (20, 1)).repeat(10, axis=1)
    >>> p = ttest_1samp(change, 0).pvalue
    >>> bool(step_down([ContrastData(change, range(20))], p).max() < 1.5 * p[0])
    True
    """
    draws = 1 + check_count("n_resamples", n_resamples)
    parts = list(_parts(samples, rank, draws, np.random.default_rng(seed)))
    if not parts:
        return np.array(p, dtype=float)
    cells = np.concatenate([cells for cells, _ in parts])

    def scores(chosen: slice, flip: bool) -> Array:
        return np.hstack([of(chosen, flip) for _, of in parts])

    observed = scores(slice(1), False)[0]
    weakest_first = np.argsort(observed)
    to_beat = TIED * observed[weakest_first]
    step = 1 + _BLOCK // max(len(cells), *(sample.values.size for sample in samples))

    def beaten(start: int, flip: bool) -> Array:
        null = scores(slice(start, start + step), flip)[:, weakest_first]
        return (np.maximum.accumulate(null, axis=1) >= to_beat).sum(axis=0)

    ways = [False] if all(sample.in_b is None for sample in samples) else [False, True]
    counts = [np.sum([beaten(i, flip) for i in range(0, draws, step)], axis=0) for flip in ways]
    count = np.max(counts, axis=0)
    corrected = np.empty(len(cells))
    corrected[cells[weakest_first[::-1]]] = np.maximum.accumulate(count[::-1] / draws)
    by_p = np.lexsort((-corrected, p))
    corrected[by_p] = np.maximum.accumulate(np.maximum(corrected, p)[by_p])
    return corrected


def _parts(
    samples: Sequence[ContrastData], rank: bool, draws: int, rng: np.random.Generator
) -> Iterator[tuple[NDArray[np.intp], Scores]]:
    """Each set of cells that have the same subjects: their places in ``p``, and their scores."""
    # One random number for each subject and draw decides that subject's new label.
    randoms: dict[tuple[str, Hashable], Array] = {}
    start = 0
    for sample in samples:
        for subject in sample.subjects:
            randoms.setdefault((sample.labels, subject), rng.normal(size=draws))
        drawn = np.array([randoms[sample.labels, subject] for subject in sample.subjects]).T
        covariates = sample.values[:, :0] if sample.covariates is None else sample.covariates
        needed = covariates if sample.score is None else np.hstack([covariates, sample.score])
        for rows, cells in complete_cases(sample.values, needed):
            values = sample.values[np.ix_(rows, cells)]
            own = drawn[:, rows]
            if sample.score is not None:
                pair = tested_pair(sample.score[rows], values, covariates[rows], rank)
                yield start + cells, _correlated(*pair, own)
            elif sample.in_b is None:
                yield start + cells, _paired(values, own, rank)
            else:
                model = GroupModel(sample.in_b[rows], covariates[rows])
                yield start + cells, _between(values, own, rank, model, plain=not covariates.size)
        start += sample.values.shape[1]


def _paired(differences: Array, randoms: Array, rank: bool) -> Scores:
    n = len(differences)
    if rank:
        sizes = ranked(np.abs(differences)) - (differences == 0).sum(axis=0)
        differences = np.sign(differences) * sizes
    signs = _signs(randoms, rank)
    signs /= np.linalg.norm(signs, axis=1, keepdims=True)
    unit = differences / np.linalg.norm(differences, axis=0)

    def scores(chosen: slice, flip: bool) -> Array:
        r2 = (signs[chosen] @ unit) ** 2
        if rank:
            return n * r2  # the signed-rank test's z²
        return _deviate2((n - 1) * r2 / np.maximum(1 - r2, 1e-12), n - 1)

    return scores


def _correlated(score: Array, values: Array, basis: Array, randoms: Array) -> Scores:
    order = np.argsort(randoms, axis=1)
    order[0] = np.arange(len(score))
    moved = relabelled_predictor(score[:, 0], basis, order)
    dof = len(score) - basis.shape[1] - 1

    def scores(chosen: slice, flip: bool) -> Array:
        r2 = (moved[chosen] @ values) ** 2
        return _deviate2(dof * r2 / np.maximum(1 - r2, 1e-12), dof)

    return scores


def _between(values: Array, randoms: Array, rank: bool, model: GroupModel, plain: bool) -> Scores:
    if rank:
        values = ranked(values) if plain else model.aligned_ranks(values)
    left = remainder(values - values.mean(axis=0), model.nuisance)
    left /= np.linalg.norm(left, axis=0)
    sides = np.array([~model.in_b, model.in_b])
    n_a, n_b = sides.sum(axis=1)
    order, signs, turns = np.argsort(randoms, axis=1), _signs(randoms, rank), None
    order[0] = np.arange(len(left))
    if comb(len(left), n_a) < FEW_RELABELLINGS and not rank:
        turns = _rotations(model.nuisance, randoms)

    def scores(chosen: slice, flip: bool) -> Array:
        if flip:
            moved = signs[chosen, :, None] * left
        else:
            moved = left[order[chosen]] if turns is None else turns[chosen] @ left
        if rank and plain:  # the Mann–Whitney test's z²
            return (len(left) - 1) * (model.basis[:, -1] @ moved) ** 2
        if not plain:
            return _deviate2(model.t(moved) ** 2, model.dof)
        sums = (sides @ moved).swapaxes(0, 1)
        squares = (sides @ moved**2).swapaxes(0, 1)
        t, of_a, of_b = welch_t(sums, squares, n_a, n_b)
        dof = (of_a + of_b) ** 2 / (of_a**2 / (n_a - 1) + of_b**2 / (n_b - 1))  # Satterthwaite's
        return _deviate2(t**2, dof)

    return scores


def _signs(randoms: Array, rank: bool) -> Array:
    """A random sign for each draw and subject or, where these would be few, a normal weight."""
    few = 2 ** randoms.shape[1] < FEW_RELABELLINGS and not rank
    return np.vstack([np.ones(randoms.shape[1]), randoms[1:] if few else np.sign(randoms[1:])])


def _rotations(fixed: Array, randoms: Array) -> Array:
    """Random rotations of what is orthogonal to ``fixed``; the same numbers give the same."""
    free = np.linalg.svd(fixed)[0][:, fixed.shape[1] :]
    rng, size = np.random.default_rng(randoms[0].copy().view(np.uint64)), free.shape[1]
    q, r = np.linalg.qr(rng.normal(size=(len(randoms), size, size)))
    q *= np.sign(np.diagonal(r, axis1=1, axis2=2))[:, None]
    q[0] = np.eye(size)
    return free @ q @ free.T


def _deviate2(t2: Array, dof: Array | int) -> Array:
    """Nearly the squared normal deviate with the p of Student's t, at far less cost."""
    return ((8 * dof + 1) / (8 * dof + 3)) ** 2 * dof * np.log1p(t2 / dof)
