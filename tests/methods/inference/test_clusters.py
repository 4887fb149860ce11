from itertools import product

import mne
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import ndimage, sparse, stats

from compendium.methods.inference.clusters import cluster_test, neighbours

CHANNELS = ["Fz", "Cz", "Pz", "Oz"]


def maps(rng, n):
    values = ndimage.gaussian_filter1d(rng.normal(size=(n, 4, 20)), 1.0, axis=-1)
    return xr.DataArray(values, dims=("subject", "channel", "time"), coords={"channel": CHANNELS})


@pytest.mark.slow
@pytest.mark.parametrize("paired", [False, True])
def test_finds_a_planted_difference_with_its_sign(paired):
    rng = np.random.default_rng(0)
    a, b = maps(rng, 12), maps(rng, 12)
    b[:, 1:3, 5:12] -= 1.5
    b[0, 0, 0] = np.nan
    found = cluster_test(a, b, paired=paired, n_resamples=200)
    assert (found.label[1:3, 5:12] == 1).all()
    assert found.p[0] < 0.02 and found.mass[0] < 0
    assert_allclose(found.t, (stats.ttest_rel if paired else stats.ttest_ind)(b, a).statistic)
    in_volts = cluster_test(a * 1e-6, b * 1e-6, paired=paired, n_resamples=200)
    assert_allclose(in_volts.p, found.p)


def test_p_equals_an_enumeration_of_all_sign_flips():
    differences = np.random.default_rng(0).normal(0.5, 1, size=(7, 25))

    def heaviest(values):
        t, masses = stats.ttest_1samp(values, 0).statistic, [0]
        for signed in (t, -t):
            labels, count = ndimage.label(signed > stats.t.isf(0.025, 6))
            masses += [signed[labels == k + 1].sum() for k in range(count)]
        return max(masses)

    null = [heaviest(np.c_[list(flip)] * differences) for flip in product([1, -1], repeat=7)]
    found = cluster_test(xr.DataArray(0 * differences), xr.DataArray(differences), paired=True)
    assert abs(found.mass[0]) == pytest.approx(null[0])
    assert found.p[0] == pytest.approx(np.mean(np.array(null) >= null[0]))


@pytest.mark.slow
@pytest.mark.parametrize("paired", [False, True])
def test_false_positive_rate(paired):
    rng, runs = np.random.default_rng(0), 300
    rejected = 0
    for _ in range(runs):
        found = cluster_test(maps(rng, 8), maps(rng, 8), paired=paired, n_resamples=20, seed=rng)
        rejected += bool((found.p <= 0.05).any())
    assert stats.binomtest(rejected, runs, 0.05).pvalue > 0.01


@pytest.mark.slow
def test_clusters_equal_those_of_mne_with_welchs_t():
    rng = np.random.default_rng(0)
    a, b = maps(rng, 20), maps(rng, 10)
    b[:, 1:3, 5:12] += 0.4
    found = cluster_test(a, b, n_resamples=4000)
    # Between groups MNE keeps only the most positive cluster of each permutation, so it is given
    # one tail of the maps beside their negatives.
    adjacency = mne.stats.combine_adjacency(neighbours(CHANNELS), 20)
    flat = [each.values.reshape(len(each), -1) for each in (b, a)]
    t, clusters, p, _ = mne.stats.permutation_cluster_test(
        [np.hstack([each, -each]) for each in flat],
        threshold=stats.t.isf(0.025, 28),
        stat_fun=lambda b, a: mne.stats.ttest_ind_no_p(b, a, equal_var=False),
        tail=1,
        adjacency=sparse.block_diag([adjacency, adjacency], format="coo"),
        n_permutations=1000,
        rng=rng,
        verbose="error",
    )
    assert_allclose(found.t.values.ravel(), t[:80])
    order = np.argsort([-t[points].sum() for points in clusters])
    assert len(order) == found.sizes["cluster"] > 2
    for number, index in enumerate(order, start=1):
        assert set(np.flatnonzero(found.label == number)) == set(clusters[index][0] % 80)
    # MNE only exchanges subjects. With equal spreads, flipping signs as well changes little.
    assert_allclose(found.p, p[order], atol=0.06)


def test_maps_without_a_cluster():
    a = maps(np.random.default_rng(0), 6)
    found = cluster_test(a, a[::-1])
    assert found.sizes["cluster"] == 0 and not found.label.any()


def test_neighbours_in_the_10_20_system():
    names = "Fp1 Fp2 F7 F3 Fz F4 F8 T3 C3 Cz C4 T4 T5 P3 Pz P4 T6 O1 O2"
    channels = np.array(names.split())
    linked = neighbours(channels).toarray() > 0
    assert (linked == linked.T).all() and linked.sum(axis=1).min() >= 3
    assert {"Fz", "C3", "C4", "Pz"} <= set(channels[linked[9]])
    assert not {"Fp1", "T3", "O2"} & set(channels[linked[9]])


def test_refusals():
    a = maps(np.random.default_rng(0), 6)
    with pytest.raises(ValueError, match=r"a has 6 subject.* b has 5: give the same subjects"):
        cluster_test(a, a[:5], paired=True)
    with pytest.raises(ValueError, match="same coordinates"):
        cluster_test(a, a[:, 1:])
    with pytest.raises(ValueError, match="no point that varies"):
        cluster_test(a, a, paired=True)


@pytest.mark.parametrize("seed", range(4))
def test_three_subjects_a_side_cannot_be_significant(seed):
    # Two of the 20 ways to split six subjects are the real groups, so p is at least 0.1.
    a, b = xr.DataArray(np.random.default_rng(seed).normal(size=(2, 3, 30)))
    found = cluster_test(a, b + 10, n_resamples=600)
    assert found.p.min() == pytest.approx(0.1, abs=0.04)
