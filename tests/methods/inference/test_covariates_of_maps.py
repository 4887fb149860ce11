"""The tests of whole maps, allowing for a covariate and for unequal spreads."""

import numpy as np
import pytest
import statsmodels.api as sm
import xarray as xr

from compendium import cluster_test, network_based_statistic
from compendium.methods.networks.statistics import compare_sweeps

N_A, N_B = 8, 14
IN_B = np.arange(N_A + N_B) >= N_A


def aged(rng, effect=0):
    """The older group b, and 28 values a subject that follow age."""
    age = rng.normal(1.5 * IN_B)
    values = rng.normal(age[:, None], size=(len(age), 28))
    values[IN_B, :7] += effect
    return age, values


def clusters(values, **options):
    found = cluster_test(xr.DataArray(values[~IN_B]), xr.DataArray(values[IN_B]), **options)
    return found["t"].values, found["p"].values


def subnetworks(values, **options):
    matrices = np.zeros((len(values), 8, 8))
    matrices[:, *np.triu_indices(8, 1)] = values
    matrices += matrices.swapaxes(1, 2)
    found = network_based_statistic(matrices[~IN_B], matrices[IN_B], edge_p=0.05, **options)
    return found["t"].values[np.triu_indices(8, 1)], found["p"].values


def sweeps(values, **options):
    found = compare_sweeps(values[~IN_B], values[IN_B], **options)
    return found["t"].values, found["p"].values


@pytest.mark.parametrize("test", [clusters, subnetworks, sweeps])
def test_t_is_that_of_statsmodels_and_a_true_effect_is_found(test):
    age, values = aged(np.random.default_rng(0), effect=3)
    t, p = test(values, covariates=age, n_resamples=100)
    design = sm.add_constant(np.column_stack([IN_B, age]))
    fits = [sm.OLS(each, design).fit(cov_type="HC3") for each in values.T]
    assert t == pytest.approx([fit.tvalues[1] for fit in fits])
    assert p.min() < 0.05
    with pytest.raises(ValueError, match="tell the two sides apart"):
        test(values, covariates=1.0 * IN_B)


@pytest.mark.slow
@pytest.mark.parametrize("test", [clusters, subnetworks, sweeps])
def test_age_alone_is_found_no_more_often_than_alpha(test):
    rng, found = np.random.default_rng(1), []
    for seed in range(200):
        age, values = aged(rng)
        p = test(values, covariates=age, n_resamples=40, seed=seed)[1]
        found.append((p <= 0.05).any())
    assert np.mean(found) < 0.05 + 2.6 * np.sqrt(0.05 * 0.95 / 200)


@pytest.mark.slow
@pytest.mark.parametrize("test", [clusters, subnetworks, sweeps])
def test_a_smaller_group_that_varies_more_is_found_no_more_often_than_alpha(test):
    # Exchanging subjects under a pooled t finds a difference in a third or more of these studies.
    rng = np.random.default_rng(0)
    studies = rng.normal(size=(200, len(IN_B), 28)) * np.where(IN_B, 1, 3)[:, None]
    found = [(test(values, n_resamples=40, seed=rng)[1] <= 0.05).any() for values in studies]
    assert np.mean(found) < 0.05 + 2.6 * np.sqrt(0.05 * 0.95 / 200)
