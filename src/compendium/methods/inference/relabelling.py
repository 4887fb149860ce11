"""t under relabellings of the subjects: the engine of the permutation tests of whole maps.

Exchanging subjects between two groups is exact if the groups are alike in every way. If one varies
more, it finds differences where no mean differs, and a search over many points makes that worse.
Two things prevent it. The statistic is Welch's t, which takes each group's own variance. And all is
done a second time with the signs of the subjects' deviations flipped, which leaves each subject its
own variance. The larger p counts. That still finds too much if the more variable group is very
small or skewed, which :func:`level_in_doubt` looks for.
"""

from collections.abc import Callable, Iterator
from itertools import combinations, permutations, product
from math import comb

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import stats

from compendium.methods.core.inputs import Array, Seed, check_count, ratio
from compendium.methods.core.interface import also_spelt
from compendium.methods.inference.least_squares import GroupModel, remainder

_BLOCK = 200_000  # values held at once
TIED = 1 - 1e-9
"""A statistic that reaches this share of another ties with it. A relabelling can redraw the real
groups, and if rounding error broke that tie, p would be too small."""
# In simulated null studies, beyond these limits a level of 5% became about 10% or more.
_MORE_VARIABLE = 1.4  # times the other group's variance
_OUTNUMBERING = 1.4  # times the other group's subjects, from which varying more does no harm
_FEWEST_SUBJECTS = 8
_SKEWED = 0.4

# The arguments that the permutation tests share.
RELABELLING_ARGUMENTS = """
covariates : array
    Numbers to allow for between groups, such as age: ``(subjects, columns)``, with the subjects
    of ``a`` first. t is then that of the group in least squares, with an HC3 error.
paired : bool
    Whether ``a`` and ``b`` hold the same subjects: by label, or else in the same order.
n_resamples : int
    The number of random relabellings, to which the true labels are added. If the subjects allow
    no more than this, all are used. ``permutations`` is another name for it.
"""


@also_spelt(permutations="n_resamples")
def relabelled_t(
    a: Array,
    b: Array,
    paired: bool,
    n_resamples: int,
    seed: Seed,
    covariates: ArrayLike | None = None,
    flip: bool = False,
) -> Iterator[Array]:
    """The t of every column under each relabelling, in blocks; the true labels come first.

    Paired differences have their signs flipped. Between groups, what the common mean and any
    ``covariates`` leave of the values is exchanged among the subjects (Freedman and Lane 1983), or
    with ``flip`` has its signs flipped.

    Examples
    --------
    Two subjects against two can be relabelled in six ways:

    >>> a, b = np.array([[0.0], [2.0]]), np.array([[4.0], [6.0]])
    >>> next(relabelled_t(a, b, paired=False, n_resamples=100, seed=0)).ravel().round(2)[:2]
    array([2.83, 0.71])
    """
    check_subjects(len(a), len(b), paired)
    check_count("n_resamples", n_resamples)
    rng = np.random.default_rng(seed)
    both = np.concatenate([a, b])
    model = _group_model(covariates, len(a), len(b), paired)
    values = b - a if paired else remainder(both - both.mean(axis=0), model.nuisance)
    # t does not depend on the unit, and at unit length one floor under the variance suits all.
    length = np.linalg.norm(values, axis=0)
    constant = length <= 1e-12 * np.linalg.norm(both, axis=0)  # but for rounding
    values = ratio(values, np.where(constant, 0, length), otherwise=0)

    # A relabelling gives each subject a sign, and a place among those of a and then of b.
    n = len(values)
    if paired or flip:
        signs = _sign_flips(n, n_resamples, rng)
        places = np.broadcast_to(np.arange(n), signs.shape)
    else:
        places = _exchanges(len(a), len(b), n_resamples, rng, plain=covariates is None)
        signs = np.ones(places.shape)

    held = values.shape[1] if covariates is None else values.size
    rows = 1 + _BLOCK // max(held, 1)
    squares = values**2
    sides = np.array([~model.in_b, model.in_b])
    for start in range(0, len(signs), rows):
        sign = signs[start : start + rows]
        place = places[start : start + rows]
        if paired:
            r = sign @ values / np.sqrt(n)  # the correlation of the signs with the differences
            yield r * np.sqrt((n - 1) / np.maximum(1 - r**2, 1e-12))
        elif covariates is None:
            members = sides[:, place]  # (side, relabelling, subject)
            yield welch_t((members * sign) @ values, members @ squares, len(a), len(b))[0]
        else:
            yield model.t(sign[:, :, None] * values[place])


def welch_t(sums: Array, squares: Array, n_a: int, n_b: int) -> tuple[Array, Array, Array]:
    """Welch's t for b − a, and the variances of the two means.

    ``sums`` and ``squares`` hold the sums of the values and of their squares, in a and in b. The
    values must be centred and at unit length.

    Examples
    --------
    >>> welch_t(np.array([-0.8, 0.8]), np.array([0.5, 0.5]), 2, 2)[0].round(2)
    np.float64(1.89)
    """
    mean_a = sums[0] / n_a
    mean_b = sums[1] / n_b
    # The floor keeps t finite where neither group varies.
    variance_a = np.maximum(squares[0] / n_a - mean_a**2, 1e-14) / (n_a - 1)
    variance_b = np.maximum(squares[1] / n_b - mean_b**2, 1e-14) / (n_b - 1)
    return (mean_b - mean_a) / np.sqrt(variance_a + variance_b), variance_a, variance_b


def null_maxima(
    strongest: Callable[[Array], np.ndarray],
    a: Array,
    b: Array,
    paired: bool,
    n_resamples: int,
    seed: Seed,
    covariates: ArrayLike | None,
) -> tuple[Array, list[np.ndarray]]:
    """The true t, and for each way of relabelling what ``strongest`` finds under each relabelling.

    ``strongest`` takes t as ``(relabellings, columns)`` and gives one number for each row.

    Examples
    --------
    >>> a, b = np.array([[0.0], [2.0]]), np.array([[4.0], [6.0]])
    >>> t, nulls = null_maxima(lambda t: t.max(axis=1), a, b, False, 100, 0, None)
    >>> t.round(2), [len(null) for null in nulls]
    (array([2.83]), [6, 16])
    """
    rng = np.random.default_rng(seed)
    nulls = []
    for flip in [True] if paired else [False, True]:
        blocks = relabelled_t(a, b, paired, n_resamples, rng, covariates, flip)
        first = next(blocks)
        nulls.append(np.concatenate([strongest(first), *map(strongest, blocks)]))
    return first[0], nulls


def corrected_p(found: ArrayLike, nulls: list[np.ndarray]) -> Array:
    """The share of a null that reaches each of ``found``, in the null where it is largest.

    Examples
    --------
    >>> corrected_p([3, 4], [np.array([4, 1, 1, 1]), np.array([4, 3, 1, 1])])
    array([0.5 , 0.25])
    """
    to_reach = TIED * np.asarray(found)
    return np.max([(null[:, None] >= to_reach).mean(axis=0) for null in nulls], axis=0)


def t_limit(p: float, n_a: int, n_b: int, paired: bool, covariates: ArrayLike | None) -> float:
    """The t with a two-sided ``p``, on the degrees of freedom that equal spreads would give.

    It only decides which points are joined, so the level of a test does not rest on it.

    Examples
    --------
    >>> round(t_limit(0.05, 10, 12, False, None), 2)
    2.09
    """
    check_subjects(n_a, n_b, paired)
    dof = n_a - 1 if paired else _group_model(covariates, n_a, n_b, paired).dof
    return float(stats.t.isf(p / 2, dof))


def level_in_doubt(a: Array, b: Array) -> bool:
    """Whether one of two groups varies more at a typical point, and is small or skewed.

    Examples
    --------
    >>> noise = np.random.default_rng(0).normal(size=(40, 200))
    >>> level_in_doubt(2 * noise[:10], noise[10:]), level_in_doubt(2 * noise[:5], noise[10:])
    (False, True)
    """
    varies = (np.ptp(a, axis=0) > 0) & (np.ptp(b, axis=0) > 0)  # and is not NaN
    if not varies.any():
        return False
    for own, other in permutations([a[:, varies], b[:, varies]]):
        excess = np.median(own.var(axis=0, ddof=1) / other.var(axis=0, ddof=1))
        if excess > _MORE_VARIABLE and len(own) < _OUTNUMBERING * len(other):
            scores = (own - own.mean(axis=0)) / own.std(axis=0)
            skewness = np.median(np.mean(scores**3, axis=0))
            return bool(len(own) < _FEWEST_SUBJECTS or abs(skewness) > _SKEWED)
    return False


def _group_model(covariates: ArrayLike | None, n_a: int, n_b: int, paired: bool) -> GroupModel:
    """The groups beside any covariates, or an error if these leave nothing to test."""
    in_b = np.arange(n_a + n_b) >= n_a
    if covariates is None:
        return GroupModel(in_b, np.empty((len(in_b), 0)))
    if paired:
        raise ValueError("covariates with paired=True: paired subjects are their own controls")
    known = np.asarray(covariates, dtype=float)
    known = known.reshape(len(known), -1)
    if len(known) != len(in_b) or not np.isfinite(known).all():
        raise ValueError("covariates: give finite numbers for each subject of a, and then of b")
    model = GroupModel(in_b, known)
    if obstacle := model.obstacle():
        raise ValueError(f"covariates: {obstacle}")
    return model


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


def _exchanges(
    n_a: int, n_b: int, n_resamples: int, rng: np.random.Generator, plain: bool
) -> NDArray[np.intp]:
    subjects = np.arange(n_a + n_b)
    # Without covariates the order within a group does not matter, so all groupings can be listed.
    if plain and comb(n_a + n_b, n_a) <= n_resamples:
        orders = [[*in_a, *np.delete(subjects, in_a)] for in_a in combinations(subjects, n_a)]
        return np.argsort(orders, axis=1)
    return np.vstack([subjects, rng.permuted(np.tile(subjects, (n_resamples, 1)), axis=1)])
