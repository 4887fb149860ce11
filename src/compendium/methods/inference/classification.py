"""How well some features tell the group of a subject whom the model has never seen."""

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike, NDArray
from scipy import stats

from compendium.methods.core.inputs import Array, Seed, check_probability

FOLDS = 5
REPEATS = 10
"""One division into folds is a lottery when the subjects are few."""
FEWEST = 5
"""Subjects in each group. Four against four can be relabelled in only 35 different ways."""


def classify(
    features: ArrayLike,
    labels: ArrayLike,
    *,
    subjects: ArrayLike | None = None,
    n_resamples: int = 1000,
    alpha: float = 0.05,
    seed: Seed = 0,
) -> xr.Dataset:
    """Cross-validate one linear model over subjects, and test it by relabelling them.

    In each training set, missing values are filled with the mean, the features are standardized,
    and the labels are fitted by ridge regression, whose penalty is the number of features. Nothing
    is tuned. The threshold lies halfway between the two groups, whatever their sizes.

    Parameters
    ----------
    features : array_like, shape (rows, features)
        NaN marks a missing value. Do not choose them by looking at the labels.
    labels : array_like, shape (rows,)
        Two different values. A high score speaks for the one that sorts last.
    subjects : array_like, shape (rows,), default None
        Whose each row is, if a subject has several. Those rows are averaged, so that no subject is
        in both training and test. Default: each row is another subject.
    n_resamples : int, default 1000
        The relabellings behind ``p`` and the interval.
    alpha : float, default 0.05
        The interval has confidence ``1 - alpha``.
    seed : int or numpy.random.Generator, default 0
        Seeds the folds and the relabellings.

    Returns
    -------
    xarray.Dataset
        ``auc`` is the share of pairs from different groups, left out together, that were put in the
        right order. Beside it are ``auc_low``, ``auc_high``, ``balanced_accuracy``, the one-sided
        ``p``, the AUC of each relabelling (``null``), and each subject's ``label``, mean ``score``
        (0 at the threshold) and ``fold`` in each of ten divisions into five.

    References
    ----------
    Ojala, M. and Garriga, G. C. (2010). Permutation tests for studying classifier performance.
    Journal of Machine Learning Research 11, 1833–1863.

    Newcombe, R. G. (2006). Confidence intervals for an effect size measure based on the
    Mann–Whitney statistic. Part 2. Statistics in Medicine 25, 559–573.

    Examples
    --------
    >>> labels = np.repeat([0, 1], 10)
    >>> features = np.random.default_rng(0).normal(2 * labels[:, None], size=(20, 8))
    >>> found = classify(features, labels, n_resamples=199)
    >>> float(found["auc"]), bool(found["p"] < 0.05)
    (1.0, True)
    """
    check_probability("alpha", alpha)
    if n_resamples < 19:
        raise ValueError(f"n_resamples is {n_resamples}: it takes 19 for a p of 0.05")
    table, label = _by_subject(features, labels, subjects)
    values = table.to_numpy()
    in_b = (label == label.max()).to_numpy()

    # The folds ignore the labels, so the true labels and all the false ones are treated alike.
    rng = np.random.default_rng(seed)
    folds = rng.permuted(np.tile(np.arange(len(in_b)) % FOLDS, (REPEATS, 1)), axis=1)
    relabelled = rng.permuted(np.tile(in_b, (n_resamples, 1)), axis=1)
    labellings = np.vstack([in_b, relabelled]).T

    scores = np.empty(folds.shape)
    wins = np.zeros(n_resamples + 1)
    pairs = np.zeros(n_resamples + 1)
    for repeat, fold_of in enumerate(folds):
        for fold in range(FOLDS):
            test = fold_of == fold
            own = _scores(values[~test], labellings[~test], values[test])
            scores[repeat, test] = own[:, 0]

            # Only one model's scores are compared. Between folds, their offsets bias the AUC down.
            n_b = labellings[test].sum(axis=0)
            ranks = stats.rankdata(own, axis=0)
            wins += (ranks * labellings[test]).sum(axis=0) - n_b * (n_b + 1) / 2
            pairs += n_b * (test.sum() - n_b)

    auc, *null = wins / pairs
    low, high = _interval(auc, float(np.std(null)), np.bincount(in_b), alpha)
    found = {
        "auc": auc,
        "auc_low": low,
        "auc_high": high,
        "balanced_accuracy": ((scores[:, in_b] > 0).mean() + (scores[:, ~in_b] <= 0).mean()) / 2,
        "p": (1 + np.sum(np.array(null) >= auc)) / (1 + n_resamples),
        "null": ("resample", null),
        "label": ("subject", label.to_numpy()),
        "score": ("subject", scores.mean(axis=0)),
        "fold": (("repeat", "subject"), folds),
    }
    return xr.Dataset(found, {"subject": table.index.to_numpy()})


def _by_subject(
    features: ArrayLike, labels: ArrayLike, subjects: ArrayLike | None
) -> tuple[pd.DataFrame, pd.Series]:
    """One row and one label for each subject."""
    table = pd.DataFrame(features, dtype=float)
    if subjects is None and table.index.has_duplicates:
        raise ValueError("the index of features repeats: say whose each row is with subjects=")
    who = np.asarray(table.index if subjects is None else subjects)
    label = pd.Series(np.asarray(labels))
    if not len(table) == len(label) == len(who):
        raise ValueError(f"features has {len(table)} rows: give each one label and one subject")
    if label.isna().any() or pd.isna(who).any():
        raise ValueError("a label or a subject is missing: leave that row out")
    if np.isinf(table).any(axis=None) or table.isna().all(axis=None):
        raise ValueError("features must hold finite numbers, with NaN for some missing ones")
    if label.groupby(who).nunique().max() > 1:
        raise ValueError("a subject has two different labels, but must belong to one group")

    label = label.groupby(who, sort=False).first()
    sizes = label.value_counts()
    if len(sizes) != 2 or sizes.min() < FEWEST:
        raise ValueError(
            f"it takes two groups of at least {FEWEST} subjects each, not {sizes.to_dict()}"
        )
    return table.groupby(who, sort=False).mean(), label


def _scores(train: Array, in_b: NDArray[np.bool_], test: Array) -> Array:
    """The test subjects' scores under each labelling, which is a column of ``in_b``."""
    from sklearn.impute import SimpleImputer
    from sklearn.linear_model import Ridge
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler

    model = make_pipeline(
        SimpleImputer(keep_empty_features=True), StandardScaler(), Ridge(alpha=train.shape[1])
    )
    fitted = model.fit(train, in_b.astype(float)).predict(train)
    means = [(fitted * side).sum(axis=0) / side.sum(axis=0).clip(min=1) for side in (in_b, ~in_b)]
    return model.predict(test) - np.mean(means, axis=0)


def _interval(auc: float, null_sd: float, sizes: ArrayLike, alpha: float) -> tuple[float, float]:
    """Every true AUC from which the observed one is not too far (Newcombe 2006).

    That method is for a fixed score. A score that was learnt from the same few subjects varies
    more, and the relabellings show by how much.
    """
    true = np.linspace(0, 1, 1001)
    others = np.mean(sizes) - 1  # type: ignore[arg-type]
    scale = np.prod(sizes)  # type: ignore[arg-type]
    shape = (1 - true) / (2 - true) + true / (1 + true)
    sd = np.sqrt(true * (1 - true) * (1 + others * shape) / scale)
    sd *= max(1, null_sd / sd[len(true) // 2])
    plausible = [auc, *true[np.abs(auc - true) <= stats.norm.isf(alpha / 2) * sd]]
    return min(plausible), max(plausible)
