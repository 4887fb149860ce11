import networkx as nx
import numpy as np
import pytest

import compendium
from compendium.cohort.tabulating.network_rows import comparable
from compendium.publish.sections.subnetworks import subnetwork_tests

pytestmark = pytest.mark.slow
ALPHA = "bands: {alpha: [8, 13]}\nmeasures: [power, plv]\n"


def cohort_of(folder, text):
    (folder / "study.yml").write_text(text, encoding="utf-8")
    return compendium.Cohort(folder / "study.yml", folder / "out")


def test_rows_equal_networkx_on_each_recordings_strongest_edges(tmp_path):
    settings = "window: 8\ngraphs: {density: 0.4, threshold: 0.3}"
    cohort = cohort_of(tmp_path, f"recordings: simulated:tiny\n{ALPHA}{settings}")
    rows = cohort.table.query("region == 'all'").set_index(["measure", "subject", "condition"])
    assert rows.index.is_unique
    for matrix in cohort.measure("plv").sel(band="alpha"):
        upper = np.triu(matrix.values, 1)
        graph = nx.Graph(upper >= np.sort(upper, axis=None)[-6])
        for name, expected in {
            "plv_clustering": nx.average_clustering(graph),
            "plv_efficiency": nx.global_efficiency(graph),
            "plv_degree": 2 * (upper >= 0.3).sum() / 6,
        }.items():
            value = rows["value"][name, matrix.subject.item(), matrix.condition.item()]
            assert value == pytest.approx(expected)
    assert "plv_clustering" in set(cohort.statistics["measure"])


def test_the_demos_weakened_network_is_found_on_the_left_in_front(tmp_path):
    settings = "conditions: [rest]\nwindow: 8\nmax_windows: 4"
    cohort = cohort_of(tmp_path, f"recordings: simulated:demo\n{ALPHA}{settings}")
    values = comparable(cohort.measure("plv").sel(band="alpha"), cohort.common_channels)
    table, _ = subnetwork_tests(cohort, values)
    assert table["coupling"].tolist() == ["weaker"]
    assert table["p"][0] < 0.05
    assert set(table["hubs"][0].split(", ")) <= {"F3", "F7", "Fp1", "C3", "T7"}
    side = cohort.statistics.set_index("measure").loc["plv_lateralization"]
    assert side["effect"] < 0
    assert side["p"] < 0.05


def test_real_recordings_give_networks_for_both_conditions(real_data, tmp_path):
    pattern = (real_data / "eegmat").as_posix() + "/Subject{subject}_{condition}.edf"
    cohort = cohort_of(
        tmp_path,
        f"recordings: '{pattern}'\n{ALPHA}conditions: {{1: rest, 2: arithmetic}}\n"
        f"exclude: {[f'{i:02d}' for i in range(2, 12)]}\nsegment: {{duration: 21}}\n"
        "reference: average\nresample: 125\ngraphs: {component_band: alpha}",
    )
    rows = cohort.table.query("measure == 'plv_efficiency'")
    assert sorted(rows["condition"]) == ["arithmetic"] * 2 + ["rest"] * 2
    # The 43 edges of 171 are at distance 1, and the other pairs at 2 or more.
    assert rows["value"].between(43 / 171, (43 + 128 / 2) / 171).all()
    networks = list(cohort.analysis("component_network").values())
    assert len(networks) == 4
    assert all(0 < each.pdc.min() <= each.pdc.max() < 1 for each in networks)
