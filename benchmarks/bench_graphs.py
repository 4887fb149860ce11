"""Graph measures against bctpy. Ten times the size is ten times the thresholds or graphs."""

import contextlib
import io

import bct
import numpy as np
from harness import Case

import compendium

NODES = 30


def matrices(count):
    values = np.random.default_rng(0).random((count, NODES, NODES))
    return (values + values.swapaxes(1, 2)) / 2 * (1 - np.eye(NODES))


def binary_by_bctpy(graphs):
    rows = []
    for graph in graphs:
        distance = bct.distance_bin(graph)
        paths = distance[np.isfinite(distance) & (distance > 0)]
        length = paths.mean() if paths.size else np.nan
        rows.append((bct.degrees_und(graph).mean(), bct.clustering_coef_bu(graph).mean(), length))
    return np.transpose(rows)


def three(result):
    return np.array([result.degree, result.clustering, result.path_length])


def weighted_by_bctpy(graphs):
    return np.transpose(
        [(bct.clustering_coef_wu(bct.normalize(g)).mean(), bct.efficiency_wei(g)) for g in graphs]
    )


def small_worldness_by_bctpy(graph, n):
    random = [bct.randmio_und(graph, 5, seed=seed)[0] for seed in range(n)]
    _, gamma, lam = binary_by_bctpy([graph])[:, 0] / binary_by_bctpy(random).mean(axis=1)
    return gamma / lam


def two_groups(scale):
    a, b = np.split(matrices(40), 2)
    b[:, 0, 1:9] += 0.4
    b[:, 1:9, 0] += 0.4
    return a, b, 100 * scale


def nbs_by_bctpy(a, b, permutations):
    with contextlib.redirect_stdout(io.StringIO()):  # 2.712 is the t of p = 0.01 at 38 df
        _, labels, _ = bct.nbs_bct(a.T, b.T, 2.71156, k=permutations, seed=0)
    return labels > 0


def close(ours, peer):
    np.testing.assert_allclose(ours, peer, rtol=1e-10)


CASES = [
    Case(
        name="threshold_sweep",
        peer_name="bctpy",
        make=lambda scale: (matrices(1)[0], np.arange(1, 1000 * scale + 1) / (1000 * scale)),
        ours=lambda x: three(compendium.threshold_sweep(x[0], thresholds=x[1])),
        peer=lambda x: binary_by_bctpy(1.0 * (x[0] >= level) for level in x[1]),
        agree=close,
        size="30 nodes × 1,000 thresholds",
    ),
    Case(
        name="density_sweep",
        peer_name="bctpy",
        make=lambda scale: (matrices(1)[0], np.arange(1, 100 * scale + 1) / (100 * scale)),
        ours=lambda x: three(compendium.density_sweep(x[0], densities=x[1])),
        peer=lambda x: binary_by_bctpy(
            bct.binarize(bct.threshold_proportional(x[0], share)) for share in x[1]
        ),
        agree=close,
        size="30 nodes × 100 densities",
    ),
    Case(
        name="graph_measures, weighted",
        peer_name="bctpy",
        make=lambda scale: (
            compendium.threshold_graph(matrices(20 * scale), density=0.25, weighted=True).values
        ),
        ours=lambda x: compendium.graph_measures(x)[["clustering", "efficiency"]].to_array().values,
        peer=weighted_by_bctpy,
        agree=close,
        size="20 graphs × 30 nodes",
    ),
    Case(
        name="small_worldness",
        peer_name="bctpy",
        make=lambda scale: (
            compendium.threshold_graph(matrices(1)[0], density=0.25).values,
            20 * scale,
        ),
        ours=lambda x: float(compendium.small_worldness(x[0], n=x[1]).small_worldness),
        peer=lambda x: small_worldness_by_bctpy(*x),
        agree=lambda ours, peer: np.testing.assert_allclose(ours, peer, rtol=0.1),  # both sample
        size="30 nodes × 20 random graphs",
    ),
    Case(
        name="network_based_statistic",
        peer_name="bctpy",
        make=two_groups,
        ours=lambda x: (
            compendium.network_based_statistic(x[0], x[1], permutations=x[2]).member.values > 0
        ),
        peer=lambda x: nbs_by_bctpy(*x),
        agree=np.testing.assert_array_equal,
        size="20 + 20 subjects × 30 nodes × 100 permutations",
    ),
]
