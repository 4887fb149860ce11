"""Student's t under relabellings of the subjects: the engine of the permutation tests."""

from collections.abc import Iterator
from itertools import combinations, product
from math import comb

import numpy as np
from numpy.typing import ArrayLike

from compendium.methods.core.inputs import Array, Seed, check_count, ratio
from compendium.methods.core.interface import also_spelt
from compendium.methods.inference.least_squares import (
    GroupModel,
    basis_of,
    relabelled_predictor,
    remainder,
)

_BLOCK = 500_000  # t values held at once

RELABELLING_ARGUMENTS = {
    "covariates": (
        "array",
        "Numbers to allow for between groups, such as age: ``(subjects, columns)``, with the "
        "subjects of ``a`` first. t is then that of the group in least squares.",
    ),
    "paired": (
        "bool",
        "Whether ``a`` and ``b`` hold the same subjects: by label, or else in the same order.",
    ),
    "n_resamples": (
        "int",
        "The number of random relabellings, to which the true labels are added. If the subjects "
        "allow no more than this, all are used and p is exact. ``permutations`` is another name "
        "for it.",
    ),
}
"""The arguments that the permutation tests share."""


@also_spelt(permutations="n_resamples")
def relabelled_t(
    a: Array,
    b: Array,
    paired: bool,
    n_resamples: int,
    seed: Seed,
    covariates: ArrayLike | None = None,
) -> Iterator[Array]:
    """Student's t of every column under each relabelling, in blocks; the true labels come first.

    Relabelling leaves a column's sum of squares as it is. So with the columns and the contrasts
    scaled to unit length, one product gives the correlations r, and t = r √(df / (1 − r²)).
    With ``covariates``, what they leave of the groups' labels is relabelled, and r is partial.

    Examples
    --------
    Two subjects against two can be relabelled in six ways:

    >>> a, b = np.array([[0.0], [2.0]]), np.array([[4.0], [6.0]])
    >>> next(relabelled_t(a, b, paired=False, n_resamples=100, seed=0)).ravel().round(2)[:2]
    array([2.83, 0.71])
    """
    check_subjects(len(a), len(b), paired)
    check_count("n_resamples", n_resamples)
    rng, pooled = np.random.default_rng(seed), np.concatenate([a, b])
    basis = nuisance_basis(covariates, len(a), len(b), paired)
    df = len(a) - 1 if paired else len(pooled) - basis.shape[1] - 1
    if paired:
        values = b - a
        contrasts = _sign_flips(len(a), n_resamples, rng)
    elif covariates is not None:
        subjects = np.arange(len(pooled))
        orders = np.vstack([subjects, rng.permuted(np.tile(subjects, (n_resamples, 1)), axis=1)])
        values = remainder(pooled - pooled.mean(axis=0), basis)
        contrasts = relabelled_predictor((subjects >= len(a)).astype(float), basis, orders)
    else:
        in_b = _regroupings(len(a), len(b), n_resamples, rng)
        values = pooled - pooled.mean(axis=0)
        contrasts = in_b - in_b.mean()
    length = np.linalg.norm(values, axis=0)
    constant = length <= 1e-12 * np.linalg.norm(pooled, axis=0)  # but for rounding
    values = ratio(values, np.where(constant, 0, length), otherwise=0)
    contrasts = contrasts / np.linalg.norm(contrasts[0])
    rows = 1 + _BLOCK // max(values.shape[1], 1)
    for start in range(0, len(contrasts), rows):
        r = contrasts[start : start + rows] @ values
        yield r * np.sqrt(df / np.maximum(1 - r**2, 1e-12))


def nuisance_basis(covariates: ArrayLike | None, n_a: int, n_b: int, paired: bool) -> Array:
    """The basis of a constant and any covariates, or an error if they leave nothing to test.

    Examples
    --------
    >>> nuisance_basis([31, 25, 40, 28, 33], 2, 3, paired=False).shape
    (5, 2)
    """
    if covariates is None:
        return basis_of(np.empty((n_a + n_b, 0)))
    if paired:
        raise ValueError("covariates with paired=True: paired subjects are their own controls")
    known = np.asarray(covariates, dtype=float)
    known = known.reshape(len(known), -1)
    if len(known) != n_a + n_b or not np.isfinite(known).all():
        raise ValueError("covariates: give finite numbers for each subject of a, and then of b")
    model = GroupModel(np.arange(len(known)) >= n_a, known)
    if obstacle := model.obstacle():
        raise ValueError(f"covariates: {obstacle}")
    return model.nuisance


def check_subjects(n_a: int, n_b: int, paired: bool) -> None:
    """Refuse two samples that are too small to relabel, or paired and of different sizes.

    Examples
    --------
    >>> check_subjects(3, 4, paired=True)
    Traceback (most recent call last):
    ValueError: a has 3 subject(s) and b has 4: give the same subjects, at least 2
    """
    if min(n_a, n_b) < 2 or (paired and n_a != n_b):
        remedy = "the same subjects, at least 2" if paired else "at least 2 in each"
        raise ValueError(f"a has {n_a} subject(s) and b has {n_b}: give {remedy}")


def _sign_flips(n: int, n_resamples: int, rng: np.random.Generator) -> Array:
    if 2**n <= n_resamples:
        return np.array(list(product([1.0, -1.0], repeat=n)))
    return np.vstack([np.ones(n), rng.choice([1.0, -1.0], size=(n_resamples, n))])


def _regroupings(n_a: int, n_b: int, n_resamples: int, rng: np.random.Generator) -> Array:
    subjects = np.arange(n_a + n_b)
    if comb(n_a + n_b, n_a) <= n_resamples:
        groups = combinations(subjects, n_a)
        return np.array([np.isin(subjects, in_a, invert=True) for in_a in groups], dtype=float)
    truth = (subjects >= n_a).astype(float)
    return np.vstack([truth, rng.permuted(np.tile(truth, (n_resamples, 1)), axis=1)])
