"""Differences and correlations that allow for covariates, for many cells at once.

Values are ``(subjects, cells)`` and covariates ``(subjects, columns)``, with a category as columns
of 0 and 1. A subject with NaN in a cell or in a covariate is left out of that cell's test.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import linalg, stats

from compendium.methods.core.inputs import Array, check_probability
from compendium.methods.inference.alignment import aligned, in_order_of
from compendium.methods.inference.two_sample import difference_test, hedges_unit

_ROUNDING = 1e-9
"""A remainder below this share of the whole is rounding error."""
_TINY = 1e-24  # keeps t finite where the model fits exactly
_SKEWED = 0.75
_HEAVY_TAILED = 1.0
"""A score with more skewness, or more excess kurtosis, gets its p by permutation."""
_PERMUTATIONS = 9999
_CELLS_AT_ONCE = 200
_ESTIMATES = [f"{name}{end}" for name in ("difference", "effect") for end in ("", "_low", "_high")]


class GroupModel:
    """Least squares on a constant, the covariates and membership of the second group.

    The group's coefficient is a weighted sum of the values. The weights are what the covariates
    leave unexplained of the membership, scaled (the Frisch–Waugh–Lovell theorem).

    Examples
    --------
    >>> model = GroupModel(np.arange(6) >= 3, np.array([[1.0], [2], [3], [2], [3], [4]]))
    >>> (model.weights @ np.array([1, 2, 3, 7, 8, 9])).round(6), model.dof
    (np.float64(5.0), 3)
    """

    def __init__(self, in_b: NDArray[np.bool_], covariates: Array) -> None:
        self.in_b, self.nuisance = in_b, basis_of(covariates)
        left = remainder(in_b.astype(float), self.nuisance)
        self.confounded = bool(left @ left < _ROUNDING)
        length = max(float(np.linalg.norm(left)), _ROUNDING)
        self.weights = left / length**2
        self.basis = np.column_stack([self.nuisance, left / length])
        self.dof = len(in_b) - self.basis.shape[1]
        free = 1 - (self.basis**2).sum(axis=1)  # one less each subject's leverage
        # The only subject of a category is fitted exactly, and tells nothing about the groups.
        self.rests_on_one = bool((np.abs(left[free < _ROUNDING]) > 1e-6).any())
        self._hc3 = (self.weights / np.where(free < _ROUNDING, np.inf, free)) ** 2

    def variance(self, values: Array) -> Array:
        """The HC3 variance of the group's coefficient, for ``(..., subjects, cells)``."""
        return self._hc3 @ remainder(values, self.basis) ** 2

    def t(self, values: Array) -> Array:
        """The group's coefficient over its HC3 error, for values at unit length or all zero."""
        return self.weights @ values / np.sqrt(self.variance(values) + _TINY)

    def welch_dof(self, values: Array) -> Array:
        """Degrees of freedom that allow for unequal spreads in the groups, as Welch's do."""
        shares = self._hc3[:, None] * remainder(values, self.basis) ** 2
        sides = (self.in_b, ~self.in_b)
        spread = sum(shares[side].sum(axis=0) ** 2 / (side.sum() - 1) for side in sides)
        return shares.sum(axis=0) ** 2 / spread * self.dof / (len(values) - 2)

    def aligned_ranks(self, values: Array) -> Array:
        """The ranks of the values, once the covariates' part is taken out and the group's left in.

        Ranking first would bend a straight effect of the covariates, and bend it differently in a
        noisier group, which would then pass for a difference between the groups.
        """
        moved = remainder(values, self.basis) + np.outer(self.in_b, self.weights @ values)
        return ranked(_rounded(moved))

    def obstacle(self) -> str:
        """Why the groups cannot be compared; empty if they can."""
        if self.dof < 1:
            return "too few subjects for so many covariates"
        if self.confounded:
            return "the covariates tell the two sides apart completely"
        if self.rests_on_one:
            return "with these covariates the difference rests on one subject"
        return ""


def basis_of(covariates: Array) -> Array:
    """Orthonormal columns that span a constant and the covariates; redundant ones add none.

    Examples
    --------
    >>> years = np.array([20.0, 30, 50, 60])
    >>> basis_of(np.column_stack([years, 12 * years])).shape
    (4, 2)
    """
    varying = covariates[:, np.ptp(covariates, axis=0) > 0]
    standard = (varying - varying.mean(axis=0)) / varying.std(axis=0)
    return linalg.orth(np.column_stack([np.ones(len(standard)), standard]), rcond=_ROUNDING)


def remainder(values: Array, basis: Array) -> Array:
    """What least squares on an orthonormal basis leaves of the values.

    Examples
    --------
    >>> remainder(np.array([1.0, 3]), basis_of(np.empty((2, 0)))).round(6)
    array([-1.,  1.])
    """
    return values - basis @ (basis.T @ values)


def complete_cases(
    values: Array, covariates: Array
) -> Iterator[tuple[NDArray[np.intp], NDArray[np.intp]]]:
    """Yield each set of subjects that some cells have, and those cells, as row and column numbers.

    Examples
    --------
    >>> values = np.array([[1, 1], [np.nan, 2], [3, 3]])
    >>> [(r.tolist(), c.tolist()) for r, c in complete_cases(values, np.empty((3, 0)))]
    [([0, 2], [0]), ([0, 1, 2], [1])]
    """
    present = ~np.isnan(values) & ~np.isnan(covariates).any(axis=1, keepdims=True)
    patterns: dict[bytes, list[int]] = {}
    for cell, subjects in enumerate(present.T):
        patterns.setdefault(subjects.tobytes(), []).append(cell)
    for cells in patterns.values():
        yield np.flatnonzero(present[:, cells[0]]), np.array(cells)


def ranked(values: Array) -> Array:
    """Each column's ranks, with ties sharing their mean.

    Examples
    --------
    >>> ranked(np.array([7, 2, 7]))
    array([2.5, 1. , 2.5])
    """
    return stats.rankdata(values, axis=0) if values.size else values


def adjusted_test(
    a: ArrayLike,
    b: ArrayLike,
    covariates_a: ArrayLike,
    covariates_b: ArrayLike,
    *,
    rank: bool = False,
    alpha: float = 0.05,
) -> pd.DataFrame:
    """Test whether group ``b`` differs from group ``a`` at equal covariates.

    The difference is the group's coefficient in least squares. Its error is HC3, which does not
    assume equal variances, and p is from Student's t with the residual degrees of freedom.
    The columns are those of :func:`~compendium.difference_test`. Means and standard deviations are
    not adjusted. The effect and its interval are the difference and its interval in the unit of
    Hedges' g, so that they can be set beside an unadjusted g. With ``rank``, the statistic and p
    come from the same model on aligned ranks, with Welch's degrees of freedom.

    Examples
    --------
    Values that follow age, in a younger and an older group:

    >>> young, old = np.array([20, 24, 29, 33, 41]), np.array([35, 44, 48, 53, 60])
    >>> a, b = young + [1, -1, 0, 2, -2], old + [-1, 2, 0, -2, 1]
    >>> difference_test(a, b).p.round(2).item(), adjusted_test(a, b, young, old).p.round(2).item()
    (0.01, 0.88)
    """
    covariates = np.vstack(
        [_columns(x) for x in aligned(in_order_of(a, covariates_a), in_order_of(b, covariates_b))]
    )
    first, second = map(_columns, aligned(a, b))
    values, in_b = np.vstack([first, second]), np.arange(len(covariates)) >= len(first)
    values[np.isnan(covariates).any(axis=1)] = np.nan
    found = difference_test(values[~in_b], values[in_b], alpha=alpha)
    note = found["note"].to_numpy(dtype=object, copy=True)
    difference, error, t, dof, rank_dof = np.full((5, len(found)), np.nan)
    for rows, cells in complete_cases(values, covariates):
        cells = cells[note[cells] == ""]
        if len(cells):
            own, others = values[np.ix_(rows, cells)], covariates[rows]
            difference[cells], error[cells], dof[cells], note[cells] = _fit(own, in_b[rows], others)
            t[cells] = difference[cells] / error[cells]
            if rank:
                model = GroupModel(in_b[rows], others)
                ranks = model.aligned_ranks(own)
                shift, spread, _, why = _fit(ranks, in_b[rows], others)
                t[cells] = shift / spread
                note[cells] = np.where(why == "", note[cells], why)
                with np.errstate(invalid="ignore"):  # a cell without a test has no spread
                    rank_dof[cells] = model.welch_dof(ranks)
    margin = stats.t.isf(alpha / 2, dof) * error
    ends = np.array([difference, difference - margin, difference + margin])
    unit = hedges_unit(*found[["sd_a", "n_a", "sd_b", "n_b"]].to_numpy().T)
    found[_ESTIMATES] = np.vstack([ends, ends / unit]).T
    name = "rank ANCOVA" if rank else "ANCOVA"
    p = 2 * stats.t.sf(np.abs(t), rank_dof if rank else dof)
    found = found.assign(test=name, statistic=t, p=p, note=note)
    found.loc[note != "", [*_ESTIMATES, "statistic", "p"]] = np.nan
    return found.astype({"note": str})


def correlation_test(
    values: ArrayLike,
    score: ArrayLike,
    covariates: ArrayLike | None = None,
    *,
    rank: bool = False,
    alpha: float = 0.05,
    seed: int = 0,
) -> pd.DataFrame:
    """Correlate each cell with a score over subjects, partial for any covariates.

    Returns a row per cell: ``n, r, p, r_low, r_high, note``. r is Pearson's, or with ``rank``
    Spearman's. p is from Student's t with n − 2 − k degrees of freedom for k covariates, and the
    interval from Fisher's z, whose variance is taken 1.06 times as large for ranks.

    Student's t finds too much in two cases, which are therefore treated apart. A skewed or
    heavy-tailed score gets its p by permutation. And a partial Spearman correlation must also
    hold for the ranks of what the covariates leave (see :func:`tested_pair`): the larger p counts.

    Examples
    --------
    >>> correlation_test([1, 3, 2, 5, 4], [1, 2, 3, 4, 5])[["n", "r", "p"]].round(2)
       n    r    p
    0  5  0.8  0.1
    """
    check_probability("alpha", alpha)
    given = [score] if covariates is None else [score, covariates]
    others = np.hstack([_columns(in_order_of(values, each)) for each in given])
    table = _columns(values)
    n, note = np.zeros(table.shape[1], dtype=int), np.full(table.shape[1], "", dtype=object)
    r, dof, p = np.full((3, table.shape[1]), np.nan)
    for rows, cells in complete_cases(table, others):
        n[cells] = len(rows)
        x, z = np.hsplit(others[rows], [1])
        y = table[np.ix_(rows, cells)]
        if len(rows) < 4 or len(rows) - basis_of(z).shape[1] < 3:
            note[cells] = "too few subjects with every value"
            continue
        scale = ranked if rank else np.asarray
        basis = basis_of(scale(z))
        pair = _unit_remainder(scale(x), basis), _unit_remainder(scale(y), basis)
        r[cells] = (pair[0].T @ pair[1])[0]
        dof[cells] = len(rows) - basis.shape[1] - 1
        p[cells] = _correlation_p(*pair, basis, seed)
        if rank and z.size:
            p[cells] = np.maximum(p[cells], _correlation_p(*tested_pair(x, y, z, rank), seed))
    untested = np.isnan(r + p)
    note[untested & (note == "")] = "the values or the score do not vary between subjects"
    r = np.where(untested, np.nan, r.clip(-1, 1))
    p[untested] = np.nan
    with np.errstate(divide="ignore"):
        fisher = np.arctanh(r)
    margin = stats.norm.isf(alpha / 2) * np.sqrt((1.06 if rank else 1) / (dof - 1))
    limits = {"r_low": np.tanh(fisher - margin), "r_high": np.tanh(fisher + margin)}
    return pd.DataFrame({"n": n, "r": r, "p": p, **limits, "note": note.astype(str)})


def tested_pair(
    score: Array, values: Array, covariates: Array, rank: bool
) -> tuple[Array, Array, Array]:
    """What a correlation's test correlates, at unit length, and the basis that was taken out.

    With ``rank``, the covariates are taken out before ranking. Ranks of two things that follow a
    covariate steeply are both squeezed at its ends, which no straight line undoes.

    Examples
    --------
    >>> x, y, _ = tested_pair(np.c_[[1, 2, 30]], np.c_[[3, 2, 1]], np.empty((3, 0)), rank=True)
    >>> round((x.T @ y).item(), 6)
    -1.0
    """
    basis = basis_of(covariates)
    if rank and basis.shape[1] > 1:
        # The covariates' ranks take out a relation that is monotonic and not straight.
        curved = basis_of(np.hstack([covariates, ranked(covariates)]))
        basis = curved if len(score) - curved.shape[1] >= 3 else basis
        score = _rounded(_unit_remainder(score, basis))
        values = _rounded(_unit_remainder(values, basis))
    if rank:
        score = ranked(score)
        values = ranked(values)
    return _unit_remainder(score, basis), _unit_remainder(values, basis), basis


def relabelled_predictor(predictor: Array, basis: Array, orders: NDArray[np.intp]) -> Array:
    """A predictor in each of some orders of the subjects, free of a basis and at unit length.

    Its product with values that are free of the same basis is their partial correlation.

    Examples
    --------
    >>> constant = basis_of(np.empty((2, 0)))
    >>> relabelled_predictor(np.array([0.0, 1]), constant, np.array([[0, 1], [1, 0]])).round(2)
    array([[-0.71,  0.71],
           [ 0.71, -0.71]])
    """
    moved = remainder(remainder(predictor, basis)[orders].T, basis).T
    return moved / np.maximum(np.linalg.norm(moved, axis=1, keepdims=True), _ROUNDING)


def _correlation_p(score: Array, values: Array, basis: Array, seed: int) -> Array:
    """Student's p, or that of permutation if the score is far from normal."""
    score = score[:, 0]
    r = np.abs(score @ values).clip(max=1)
    if abs(stats.skew(score)) > _SKEWED or stats.kurtosis(score) > _HEAVY_TAILED:
        subjects = np.tile(np.arange(len(score)), (_PERMUTATIONS, 1))
        orders = np.random.default_rng(seed).permuted(subjects, axis=1)
        shuffled = relabelled_predictor(score, basis, orders)
        beaten = [
            (np.abs(shuffled @ values[:, cells]) >= r[cells] - _ROUNDING).sum(axis=0)
            for cells in np.array_split(np.arange(len(r)), 1 + len(r) // _CELLS_AT_ONCE)
        ]
        return np.where(np.isnan(r), np.nan, (1 + np.concatenate(beaten)) / (1 + _PERMUTATIONS))
    dof = len(score) - basis.shape[1] - 1
    with np.errstate(divide="ignore"):
        return np.asarray(2 * stats.t.sf(r * np.sqrt(dof / (1 - r**2)), dof))


def _rounded(values: Array) -> Array:
    """Rounded, so that values which differ only by rounding error share a rank."""
    size = np.abs(values).max(axis=0, initial=0)
    return np.round(values / np.where(size > 0, size, 1), 9)


def _columns(values: ArrayLike) -> Array:
    array = np.array(values, dtype=float)
    return array[:, None] if array.ndim == 1 else array


def _unit_remainder(values: Array, basis: Array) -> Array:
    """Each column's remainder at unit length; NaN where there is none but for rounding."""
    left = remainder(values - values.mean(axis=0), basis)
    length = np.linalg.norm(left, axis=0)
    return left / np.where(length > 1e-12 * np.linalg.norm(values, axis=0), length, np.nan)


def _fit(
    values: Array, in_b: NDArray[np.bool_], covariates: Array
) -> tuple[Array, Array, int, NDArray[np.str_]]:
    """The group's coefficient, its error, the degrees of freedom, and why a cell has no test."""
    model, centred = GroupModel(in_b, covariates), values - values.mean(axis=0)
    error = np.sqrt(model.variance(centred))
    exact = error <= _ROUNDING * centred.std(axis=0)
    why = model.obstacle()
    note = np.where(exact, why or "the group and the covariates explain the values exactly", why)
    return model.weights @ centred, np.where(note == "", error, np.nan), model.dof, note
