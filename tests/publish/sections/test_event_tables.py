import numpy as np
import pandas as pd
import pytest
import xarray as xr

from compendium import InputError
from compendium.publish.sections.event_clusters import (
    ClusterTest,
    cluster_table,
    strongest_clusters,
    unequal_trials,
)
from compendium.publish.sections.event_maps import highest_itc
from compendium.publish.sections.event_values import (
    chance_itc,
    choose_channel,
    largest_window,
    peak_table,
)


def test_peaks_are_summarized_and_missing_ones_counted():
    rows = pd.DataFrame(
        [
            ("N1", "erp_mean", -1),
            ("N1", "erp_mean", -5),
            ("N1", "erp_peak", -6),
            ("N1", "erp_latency", 100),
            ("P3", "erp_mean", 2),
        ],
        columns=["band", "measure", "value"],
    ).assign(group="", condition="")
    table = peak_table(rows, ["N1", "P3"])
    assert table.loc["N1", "all"].tolist() == ["−3.0 ± 2.8", "−6", "100", "1 of 2"]
    assert table.loc["P3", "all"].tolist() == ["2", "none", "none", "0 of 1"]
    assert largest_window(rows) == "N1"


def test_the_channel_is_chosen_after_the_event_among_those_that_all_have():
    waves = np.array([[9, 0, 0], [0, 1, -1], [0, 5, -5]], dtype=float)
    coords = {"channel": ["Fz", "Cz", "Pz"], "time": [-0.1, 0.1, 0.2]}
    erps = xr.DataArray([waves, waves], coords, ("recording", "channel", "time"))
    assert (choose_channel(erps), choose_channel(erps, "Fz")) == ("Pz", "Fz")
    erps[0, 2] = np.nan
    assert choose_channel(erps) == "Cz"
    with pytest.raises(InputError, match="Oz"):
        choose_channel(erps, "Oz")


def test_the_highest_itc_is_of_the_mean_after_the_event_and_clear_of_edges():
    def maps(itc):
        variables = {
            "itc": (("channel", "freq", "time"), [[itc]]),
            "edge": (("freq", "time"), [[0, 0, 0, 1]]),
        }
        return xr.Dataset(variables, {"channel": ["Cz"], "freq": [10], "time": [-1, 0.1, 0.2, 1]})

    both = [maps([1, 0.75, 0.5, 1]), maps([1, 0, 0.5, 1])]
    assert highest_itc(both).values.tolist() == [[10, 0.5, "Cz", 200]]
    assert highest_itc([both[0].assign(edge=both[0].edge + 1)]).empty


def test_chance_itc_is_that_of_random_phases():
    phases = np.random.default_rng(0).uniform(0, 2 * np.pi, (5000, 40))
    simulated = abs(np.exp(1j * phases).mean(axis=1)).mean()
    assert chance_itc(np.array(40)) == pytest.approx(simulated, rel=0.03)


def test_clusters_are_described_and_adjusted_over_all_tests():
    def test(contrast, p, trials_b):
        variables = {
            "label": (("channel", "time"), [[0, 1, 1], [0, 0, 0]]),
            "p": ("cluster", p),
            "mass": ("cluster", np.full(len(p), -3)),
        }
        attrs = {"n_a": 4, "n_b": 5, "trials_a": 20, "trials_b": trials_b}
        result = xr.Dataset(variables, {"channel": ["Fz", "Cz"], "time": [0, 0.1, 0.2]}, attrs)
        return ClusterTest("average", contrast, result)

    tests = [test("b − a", [0.04], 22), test("c − a", [0.01], 30), test("d − a", [], 20)]
    table = cluster_table(tests)
    assert table["p adjusted"].tolist() == pytest.approx([0.08, 0.03, 1])
    assert table.loc[0, ["sign", "channels", "time (s)"]].tolist() == ["−", "1", "0.10–0.20"]
    assert list(strongest_clusters(tests)) == ["average: adjusted p = 0.03\nc − a"]
    assert unequal_trials(tests) == ["c − a, with 30 against 20"]
