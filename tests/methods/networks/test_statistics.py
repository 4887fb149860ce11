from functools import partial
from itertools import product

import bct
import networkx as nx
import numpy as np
import pytest
import xarray as xr
from scipy import stats

from compendium.methods.networks.statistics import compare_sweeps, network_based_statistic

CHAIN = (np.arange(5), np.arange(1, 6))
welch = partial(stats.ttest_ind, equal_var=False)


def sample(rng, subjects, nodes=12, directed=False):
    """Skewed matrices whose edges are correlated through each subject and each node."""
    node = 0.4 * rng.normal(size=(subjects, nodes, 1))
    values = (
        rng.normal(size=(subjects, nodes, nodes)) + node + 0.3 * rng.normal(size=(subjects, 1, 1))
    )
    return np.exp(0.3 * (values if directed else values + values.swapaxes(1, 2)))


def plant(matrices, edges, size):
    matrices[:, edges[0], edges[1]] += size
    matrices[:, edges[1], edges[0]] += size


@pytest.mark.parametrize("paired", [False, True])
def test_edge_statistics_equal_scipy(paired):
    rng = np.random.default_rng(0)
    a, b = sample(rng, 9), sample(rng, 9 if paired else 14)
    result = network_based_statistic(a, b, paired=paired, edge_p=0.2, n_resamples=10)
    expected = (stats.ttest_rel if paired else welch)(b, a)
    others = ~np.eye(12, dtype=bool)
    np.testing.assert_allclose(result.t.values[others], expected.statistic[others], rtol=1e-9)
    passed = np.abs(expected.statistic) > stats.t.isf(0.1, 8 if paired else 21)
    np.testing.assert_array_equal(result.member.values[others] > 0, passed[others])


@pytest.mark.parametrize("paired", [False, True])
def test_subnetworks_equal_those_of_bctpy(paired):
    rng = np.random.default_rng(0)
    a, b = sample(rng, 10, 16), sample(rng, 10, 16)
    plant(b, CHAIN, 1.5)
    plant(b, ([5, 6, 12], [6, 7, 13]), -1.5)
    result = network_based_statistic(a, b, paired=paired, edge_p=0.03, n_resamples=10)
    for sign, tail in (1, "left"), (-1, "right"):
        _, theirs, _ = bct.nbs_bct(a.T, b.T, result.t_threshold, k=1, tail=tail, paired=paired)
        expected = {(theirs == label).tobytes() for label in np.unique(theirs[theirs > 0])}
        ours = result.subnetwork.values[result.sign == sign]
        assert {(result.member.values == label).tobytes() for label in ours} == expected


@pytest.mark.parametrize("paired", [False, True])
def test_exact_p_equals_a_plain_enumeration(paired):
    rng = np.random.default_rng(0)
    a, b = sample(rng, 6 if paired else 4, 8), sample(rng, 6 if paired else 5, 8)
    plant(b, CHAIN, 1.5)

    pooled = np.concatenate([a, b])

    def largest(i, j, values=pooled):
        t = (stats.ttest_rel if paired else welch)(values[j], values[i]).statistic
        sizes = [0]
        for sign in (1, -1):
            graph = nx.Graph(np.triu(sign * t > stats.t.isf(0.025, 5 if paired else 7), 1))
            sizes += [graph.subgraph(part).size() for part in nx.connected_components(graph)]
        return max(sizes)

    expected = stats.permutation_test(
        (np.arange(len(a)), len(a) + np.arange(len(b))),
        largest,
        permutation_type="samples" if paired else "independent",
        alternative="greater",
    )
    result = network_based_statistic(a, b, paired=paired, edge_p=0.05)
    p = expected.pvalue
    if not paired:
        deviations = pooled - pooled.mean(axis=0)
        signs = np.reshape(list(product([1, -1], repeat=9)), (-1, 9, 1, 1))
        flipped = np.array([largest(slice(4), slice(4, 9), each * deviations) for each in signs])
        assert sorted(result.null_flipped.values) == sorted(flipped)
        p = max(p, np.mean(flipped >= flipped[0]))
    assert result.p[0] == pytest.approx(p)
    assert sorted(result.null.values) == sorted(expected.null_distribution)


@pytest.mark.slow
@pytest.mark.parametrize(("paired", "directed"), [(False, False), (True, False), (False, True)])
def test_false_subnetworks_stay_at_the_nominal_rate(paired, directed):
    rng, repeats, found = np.random.default_rng(0), 400, 0
    for _ in range(repeats):
        a, b = sample(rng, 10, 12, directed), sample(rng, 10 if paired else 14, 12, directed)
        result = network_based_statistic(a, b, paired=paired, edge_p=0.05, n_resamples=99, seed=rng)
        found += (result.p.values <= 0.05).any()
    assert 0.01 * repeats <= found <= stats.binom.ppf(0.995, repeats, 0.05)


@pytest.mark.parametrize("paired", [False, True])
def test_a_planted_subnetwork_is_found_with_its_sign(paired):
    rng = np.random.default_rng(0)
    a, b = sample(rng, 20), sample(rng, 20)
    clique = np.triu_indices(5, 1)
    plant(b, clique, -1.2)
    result = network_based_statistic(a, b, paired=paired)
    assert result.p[0] < 0.05
    assert result.sign[0] == -1
    assert (result.member.values[clique] == 1).all()
    assert result.edges[0] <= 13
    scaled = network_based_statistic(a * 1e-12, b * 1e-12, paired=paired)
    xr.testing.assert_allclose(scaled, result)


def test_a_directed_difference_keeps_its_direction():
    rng = np.random.default_rng(0)
    a, b = sample(rng, 15, directed=True), sample(rng, 15, directed=True)
    b[:, 0, 1:7] += 2
    result = network_based_statistic(a, b, edge_p=0.001)
    assert (result.member[0, 1:7] == 1).all()
    assert not result.member[1:7, 0].any()


def test_equal_samples_have_no_subnetwork():
    a = sample(np.random.default_rng(0), 6)
    assert network_based_statistic(a, a, paired=True).sizes["subnetwork"] == 0


@pytest.mark.parametrize("paired", [False, True])
def test_sweep_p_values_equal_scipys_exact_test_of_the_largest_t(paired):
    a, b = np.random.default_rng(0).normal(size=(2, 6, 7)).cumsum(axis=-1)
    b += np.linspace(0, 4, 7)
    test = stats.ttest_rel if paired else stats.ttest_ind
    pooled = np.concatenate([a, b])
    null = stats.permutation_test(
        (np.arange(6), np.arange(6, 12)),
        lambda i, j, axis: np.abs(test(pooled[j], pooled[i], axis=-2).statistic).max(axis=-1),
        permutation_type="samples" if paired else "independent",
    ).null_distribution
    t = test(b, a).statistic
    result = compare_sweeps(a, b, paired=paired, n_resamples=2**12)
    np.testing.assert_allclose(result.t, t)
    p = (null[:, None] >= np.abs(t) - 1e-9).mean(axis=0)
    if not paired:
        flipped = np.array(list(product([1, -1], repeat=12)))[..., None] * (pooled - pooled.mean(0))
        null = np.abs(welch(flipped[:, 6:], flipped[:, :6], axis=1).statistic).max(axis=1)
        p = np.maximum(p, (null[:, None] >= np.abs(t) - 1e-9).mean(axis=0))
    np.testing.assert_allclose(result.p, p)


@pytest.mark.slow
@pytest.mark.parametrize("paired", [False, True])
def test_false_positives_along_a_sweep_stay_at_the_nominal_rate(paired):
    rng, repeats = np.random.default_rng(0), 600
    curves = rng.exponential(size=(repeats, 2, 10, 30)).cumsum(axis=-1)
    results = (compare_sweeps(a, b, paired=paired, n_resamples=99, seed=rng) for a, b in curves)
    found = sum(result.p.values.min() <= 0.05 for result in results)
    low, high = stats.binom.interval(0.99, repeats, 0.05)
    assert low <= found <= high


def test_constant_points_are_no_evidence_and_missing_ones_are_not_tested():
    a, b = np.random.default_rng(0).normal(size=(2, 7, 3))
    a[:, 0], b[:, 0], b[2, 1] = 0.3, 0.1 + 0.2, np.nan
    a = xr.DataArray(a, dims=("subject", "threshold"), coords={"threshold": [0.1, 0.2, 0.3]})
    for paired in (False, True):
        result = compare_sweeps(a, b, paired=paired)
        assert result.p.sel(threshold=0.1) == 1
        assert result.p.isnull().values.tolist() == [False, True, False]


@pytest.mark.parametrize(
    ("shape_b", "options", "message"),
    [
        ((1, 4, 4), {}, "b has 1: give at least 2 in each"),
        ((4, 4, 4), {"paired": True}, "give the same subjects"),
        ((5, 3, 3), {}, "different nodes"),
        ((4, 4), {}, r"give \(subjects, nodes, nodes\)"),
        ((5, 4, 4), {"edge_p": 3.1}, "edge_p=3.1: give a probability"),
        ((5, 4, 4), {"n_resamples": 0}, "n_resamples=0"),
    ],
)
def test_bad_input_is_named(shape_b, options, message):
    with pytest.raises(ValueError, match=message):
        network_based_statistic(np.ones((5, 4, 4)), np.ones(shape_b), **options)
