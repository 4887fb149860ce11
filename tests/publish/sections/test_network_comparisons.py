from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from compendium.cohort.comparing.design import Design
from compendium.cohort.settings.study import Study
from compendium.publish.sections.comparisons import comparisons
from compendium.publish.sections.network_values import sweep_tests
from compendium.publish.sections.subnetworks import subnetwork_tests
from compendium.simulate.networks import noisy_matrices

STAR = [("Cz", other) for other in ("C3", "C4", "Fz", "Pz", "F3", "P4")]


def design(groups=(), conditions=()):
    levels = {"groups": groups, "conditions": conditions, "design": Design(groups, conditions)}
    return SimpleNamespace(**levels, study=Study(recordings="*.edf"), evidence=pd.DataFrame())


def labelled(values, subject, group, condition):
    who = {"subject": subject, "group": group, "condition": condition}
    return values.assign_coords({key: ("recording", list(labels)) for key, labels in who.items()})


def test_conditions_are_paired_by_subject_and_small_samples_are_skipped():
    values = labelled(
        xr.DataArray(np.zeros(8), dims="recording"), "31232144", "xxxxxyyy", "rrrttrrt"
    )
    found = [(c.title, c.a, c.b, c.paired) for c in comparisons(design("xy", "rt"), values)]
    assert found == [("y − x (r)", [1, 2, 0], [5, 6], False), ("t − r (x)", [2, 0], [4, 3], True)]


def test_both_tests_report_the_second_level_against_the_first():
    patients = noisy_matrices(12, edges=STAR, effect=-3, seed=0)
    values = xr.concat([patients, noisy_matrices(12, seed=1)], "subject").rename(
        subject="recording"
    )
    values = labelled(values, map(str, range(24)), "p" * 12 + "c" * 12, [""] * 24)
    cohort = design(groups=("c", "p"))
    who = {name: values[name].values for name in ("subject", "group", "condition")}
    noisier = np.arange(24) % 3 + 9 * (who["group"] == "p")
    cohort.evidence = pd.DataFrame(who).assign(
        measure="own noise", band="", region="", value=noisier
    )
    values = values.assign_coords(band="alpha").rename("plv")
    table, graphs = subnetwork_tests(cohort, values.assign_attrs(kind="undirected"))
    assert table["cautions"].tolist() == ["noise"]
    assert table[["comparison", "coupling"]].values.tolist() == [["p − c", "weaker"]]
    assert table["hubs"][0].startswith("Cz")
    assert all(graphs["p − c"].loc[edge] < 0 for edge in STAR)
    curves = values.sel(source="Cz", target=["C3", "O1"]).to_dataset(name="degree")
    points = sweep_tests(cohort, curves).set_index("at")
    assert points["difference"]["C3"] < -2
    assert points["p"]["C3"] < 0.01 < points["p"]["O1"]


def test_one_group_has_nothing_to_compare():
    values = labelled(
        noisy_matrices(3, seed=0).rename(subject="recording"), "abc", [""] * 3, [""] * 3
    )
    assert subnetwork_tests(design(), values)[0].empty


@pytest.mark.parametrize(
    ("n_y", "spread", "skewed", "warned"),
    [
        (10, 2, False, False),
        (5, 2, False, True),
        (5, 0.5, False, False),
        (10, 2, True, True),
        (30, 2, True, True),
        (10, 1, True, False),
    ],
)
def test_a_small_or_skewed_group_that_varies_more_is_named_beside_its_p(
    n_y, spread, skewed, warned
):
    in_y = np.arange(30 + n_y) >= 30
    labels = {"group": np.where(in_y, "y", "x"), "subject": np.arange(len(in_y)).astype(str)}
    labels["condition"] = np.full(len(in_y), "r")
    noise = np.random.default_rng(0).normal(size=(len(in_y), 200))
    noise = np.exp(0.5 * noise) if skewed else noise
    values = xr.DataArray(
        noise * np.where(in_y, spread, 1)[:, None],
        {name: ("recording", own) for name, own in labels.items()},
        ("recording", "edge"),
    )
    (found,) = comparisons(design("xy", "r"), values)
    assert ("varies more" in found.title) == warned
