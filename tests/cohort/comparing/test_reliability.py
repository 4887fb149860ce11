import numpy as np
import pandas as pd
import pingouin
import pytest

from compendium.cohort.comparing.reliability import agreement, reliability


def peer(values):
    long = pd.DataFrame(values).reset_index().melt("index")
    found = pingouin.intraclass_corr(long, "index", "variable", "value").set_index("Type")
    return found.loc["ICC(A,1)", "ICC"], *found.loc["ICC(A,1)", "CI95"]


@pytest.mark.parametrize(("n", "noise", "bias"), [(5, 0.2, 0), (12, 1, 0.5), (40, 3, 2)])
def test_agreement_is_pingouins(n, noise, bias):
    rng = np.random.default_rng(n)
    values = rng.normal(size=(n, 1)) + noise * rng.normal(size=(n, 2)) + [0, bias]
    ours, theirs = agreement(values), peer(values)
    assert ours[0] == pytest.approx(theirs[0], abs=1e-10)
    assert ours[1:] == pytest.approx(theirs[1:], abs=0.005)  # it rounds to two places


def test_power_is_in_decibels_and_a_subject_with_one_half_is_left_out():
    rng = np.random.default_rng(0)
    decibels = 5 * rng.normal(size=(8, 1)) + rng.normal(size=(8, 2))
    cell = {"group": "", "condition": "rest", "measure": "power", "band": "alpha", "region": "all"}
    odd, even = (
        pd.DataFrame({"subject": range(8), **cell, "value": 10 ** (half / 10)})
        for half in decibels.T
    )
    found = reliability(odd, even[1:], ["rest", "task"])
    assert found[["within", "n"]].values.tolist() == [["rest", 7]]
    assert found["icc"][0] == pytest.approx(peer(decibels[1:])[0])
    assert reliability(odd, even[:2], ["rest"]).empty
    assert reliability(odd, even[:0], ["rest"]).empty


def test_halves_that_disagree_have_no_interval_in_place_of_a_falsely_narrow_one():
    values = np.array([[0, 2], [1.01, 1], [3, -1]])
    icc, low, high = agreement(values)
    assert icc < 0
    assert np.isnan([low, high]).all()
