from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from compendium.cohort.settings.study import Study
from compendium.publish.sections.component_networks import ranked_links, strongest_quarter
from compendium.publish.sections.network_values import (
    Networks,
    count_edges,
    edges_by_region,
    shared_threshold,
    strongest_points,
)
from compendium.publish.sections.subnetworks import too_few_subjects

NODES = list("abcd")
ARROWS = np.array([[0, 6, 5, 4], [0, 0, 3, 2], [0, 0, 0, 1], [0, 0, 0, 0]]) / 10


def matrix(values):
    return xr.DataArray(values, {"source": NODES, "target": NODES}, ("source", "target"))


def test_the_overall_coupling_leaves_out_the_diagonal_and_a_star_is_connected():
    values = matrix(ARROWS + ARROWS.T + np.eye(4)).expand_dims("recording")

    def networks(density):
        cohort = SimpleNamespace(study=Study(recordings="*", graphs={"density": density}))
        return Networks(cohort, "plv", values.assign_attrs(kind="undirected"))

    assert networks(0.5).overall.item() == pytest.approx(0.35)
    assert [networks(density).count_broken() for density in (0.5, 1 / 3)] == [0, 1]


def test_the_shared_threshold_is_that_of_the_mean_matrix():
    weak = matrix(ARROWS + ARROWS.T)
    assert 0.6 < shared_threshold([weak, 3 * weak], 0.5, directed=False) <= 0.8 + 1e-12


@pytest.mark.parametrize("directed", [True, False])
def test_each_edge_of_a_star_is_counted_once_and_has_two_ends(directed):
    star = ARROWS > 0.35
    graph = matrix(star if directed else star | star.T)
    regions = {"hub": ["a"], "rim": ["b", "c", "absent"], "elsewhere": ["absent"]}
    assert count_edges(graph, directed=directed) == 3
    ends = edges_by_region({"star": graph}, regions, directed=directed)
    assert ends["star"].to_dict() == {"hub": 3, "rim": 1}


def test_links_are_ranked_and_those_below_the_floor_are_left_out():
    excess = matrix(ARROWS.T - 0.45)
    graph = strongest_quarter(excess, directed=True)
    assert ranked_links(graph, directed=True) == ["b to a", "c to a"]
    assert ranked_links(graph + graph.values.T, directed=False) == ["a with b", "a with c"]


def test_the_strongest_point_of_a_curve_can_be_negative():
    curve = pd.DataFrame({"comparison": "b − a", "property": "degree", "at": [1, 2], "t": [2, -3]})
    best = strongest_points({"threshold": curve, "density": curve.assign(t=[5, 1])})
    assert best[["equal", "at"]].values.tolist() == [["threshold", 2], ["density", 1]]


def test_five_pairs_are_too_few_for_a_subnetwork_and_six_are_not():
    table = pd.DataFrame({"comparison": ["five", "six"], "relabellings": [2**5, 2**6]})
    assert too_few_subjects(table, 0.05) == ["five"]
