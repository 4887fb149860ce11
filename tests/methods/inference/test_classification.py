import numpy as np
import pandas as pd
import pytest
from sklearn.impute import SimpleImputer
from sklearn.linear_model import RidgeClassifier
from sklearn.metrics import balanced_accuracy_score, roc_auc_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from compendium import classify

LABELS = np.repeat([0, 1], [22, 11])


@pytest.mark.slow
def test_it_equals_a_plain_script_on_the_same_folds():
    rng = np.random.default_rng(0)
    x = rng.normal(0.3 * LABELS[:, None], size=(33, 40)) * rng.uniform(1, 100, 40)
    x[rng.random(x.shape) < 0.05] = np.nan
    found = classify(x, np.where(LABELS, "well", "ill"), n_resamples=19)

    areas, pairs, calls = [], [], np.empty((10, 33))
    for repeat, folds in enumerate(found["fold"].values):
        for test in (folds == fold for fold in range(5)):
            model = make_pipeline(SimpleImputer(), StandardScaler(), RidgeClassifier(alpha=40))
            fitted = model.fit(x[~test], LABELS[~test]).decision_function(x[~test])
            score = model.decision_function(x[test])
            calls[repeat, test] = score > pd.Series(fitted).groupby(LABELS[~test]).mean().mean()
            if len(set(LABELS[test])) == 2:
                areas.append(roc_auc_score(LABELS[test], score))
                pairs.append(np.bincount(LABELS[test]).prod())
    assert float(found["auc"]) == pytest.approx(np.average(areas, weights=pairs))
    expected = balanced_accuracy_score(np.tile(LABELS, 10), calls.ravel())
    assert float(found["balanced_accuracy"]) == pytest.approx(expected)
    assert found["auc_low"] < found["auc"] < found["auc_high"]


@pytest.mark.slow
def test_fingerprints_and_unequal_groups_give_chance():
    """Each subject's three rows are nearly the same, so any leak would give an AUC of 1."""
    rng, found = np.random.default_rng(0), []
    subjects = np.repeat(np.arange(33), 3)
    for seed in range(30):
        x = rng.normal(size=(33, 30))[subjects] + rng.normal(0, 0.05, (99, 30))
        found.append(classify(x, LABELS[subjects], subjects=subjects, n_resamples=99, seed=seed))
    # One cohort's AUC has a standard deviation of 0.13, so these limits are three standard errors.
    assert np.mean([each["null"] for each in found]) == pytest.approx(0.5, abs=0.01)
    assert np.mean([each["auc"] for each in found]) == pytest.approx(0.5, abs=0.07)
    assert np.mean([each["balanced_accuracy"] for each in found]) == pytest.approx(0.5, abs=0.05)
    assert sum(bool(each["p"] < 0.05) for each in found) <= 5


@pytest.mark.parametrize(
    ("features", "labels", "subjects", "message"),
    [
        (np.eye(9), [0] * 5 + [1] * 4, None, "at least 5 subjects each"),
        (np.eye(15), [0, 1, 2] * 5, None, "two groups"),
        (np.eye(12), [0, 1] * 5, None, "12 rows"),
        (np.eye(12), [0, 1] * 6, np.arange(12) // 2, "two different labels"),
        (np.eye(12), [0, 1] * 5 + [0, None], None, "missing"),
        (np.full((12, 2), np.inf), [0, 1] * 6, None, "finite"),
        (pd.DataFrame(np.eye(12), list("abcdef") * 2), [0, 1] * 6, None, "subjects="),
    ],
)
def test_bad_input_is_refused_by_its_cause(features, labels, subjects, message):
    with pytest.raises(ValueError, match=message):
        classify(features, labels, subjects=subjects)
