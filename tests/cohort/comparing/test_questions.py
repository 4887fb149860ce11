"""Two factors within subjects, retest, absence, and one correction over every kind of test."""

from itertools import product

import numpy as np
import pandas as pd
import pingouin
import pytest
from scipy import stats
from statsmodels.stats.anova import AnovaRM
from statsmodels.stats.power import TTestIndPower, TTestPower

from compendium.cohort.comparing.claims import judged
from compendium.cohort.comparing.design import Design
from compendium.cohort.comparing.reliability import retest
from compendium.cohort.comparing.statistics import all_tests, as_table
from compendium.cohort.settings.study import Study
from compendium.errors import InputError

CROSSING = {f"{a}_{b}": (a, b) for a, b in product(["pre", "post"], ["usual", "rare"])}
CROSSED = Design([], list(CROSSING), None, CROSSING)
CELL = {"measure": "plv", "band": "alpha", "region": "all"}


def study(**settings):
    return Study(recordings="*.edf", **settings)


@pytest.fixture(scope="module")
def sessions():
    rng = np.random.default_rng(0)
    rows = [
        (f"s{i}", name, *levels, own + rng.normal(0.5 * (name == "post_rare")))
        for i, own in enumerate(rng.normal(0, 2, 12))
        for name, levels in CROSSING.items()
    ]
    table = pd.DataFrame(rows, columns=["subject", "condition", "file", "event", "value"])
    return table.assign(group="", **CELL)


def test_two_factors_within_subjects_equal_the_analysis_of_variance(sessions):
    tests = all_tests(sessions, study(), CROSSED)
    peer = AnovaRM(sessions, "value", "subject", ["file", "event"]).fit().anova_table["Pr > F"]
    found = as_table(tests, "difference").groupby("factor")["p"]
    assert found.size().to_dict() == {"condition": 3, "event": 1, "file": 1}
    assert found.first()[["file", "event"]].tolist() == pytest.approx(peer[:2].tolist())
    (both,) = as_table(tests, "interaction").itertuples()
    assert (both.factor, both.group_b, both.condition_b) == ("file", "post", "rare")
    assert both.p == pytest.approx(peer["file:event"])
    claim = CELL | {"contrast": ["pre", "post"], "change": ["usual", "rare"], "direction": "higher"}
    assert judged(sessions, study(hypotheses=[claim]), CROSSED)["p"].item() == pytest.approx(both.p)


def test_a_subject_who_lacks_a_combination_enters_no_main_effect(sessions):
    tests = all_tests(sessions[1:], study(), CROSSED).query("factor != 'condition'")
    assert tests["n_a"].tolist() == [11, 11, 11]


@pytest.mark.filterwarnings("ignore")
def test_retest_is_pingouins_icc_for_each_kind_of_event(sessions):
    found = retest(sessions, ("pre", "post"), CROSSED, 0.05).set_index("within")["icc"]
    rare = sessions.query("event == 'rare'")
    peer = pingouin.intraclass_corr(rare, "subject", "file", "value")["ICC"][1]
    assert found["rare"] == pytest.approx(peer)
    joined = retest(sessions, ("pre_rare", "post_rare"), CROSSED, 0.05)
    assert joined[["within", "icc"]].values.tolist() == [["", pytest.approx(peer)]]
    with pytest.raises(InputError, match="did you mean 'post'"):
        retest(sessions, ("pre", "psot"), CROSSED, 0.05)


def two_groups(a, b):
    groups = ["x"] * len(a) + ["y"] * len(b)
    rows = {"subject": [f"s{i}" for i in range(len(groups))], "group": groups, "value": np.r_[a, b]}
    return pd.DataFrame(rows).assign(condition="", **CELL)


def claim_of(table, smallest, design=Design(["x", "y"], []), contrast=("x", "y")):  # noqa: B008
    claim = CELL | {"contrast": contrast, "direction": "higher", "smallest": smallest}
    return judged(table, study(hypotheses=[claim]), design).iloc[0]


def test_absence_is_two_one_sided_tests_on_the_noncentral_t():
    a = stats.zscore(np.arange(40), ddof=1)
    t = 0.1 * np.sqrt(20)
    for smallest in (0.45, 0.5):
        one_sided = stats.nct.cdf(t, 78, smallest * np.sqrt(20))
        verdict = claim_of(two_groups(a, a + 0.1), smallest)["verdict"]
        assert verdict == ("absent" if one_sided < 0.05 else "inconclusive")
        assert (verdict == "absent") == (smallest == 0.5)
    assert claim_of(two_groups(a, a + 0.1), None)["verdict"] == "inconclusive"
    assert claim_of(two_groups(a, a + 0.6), 2)["verdict"] == "supported"


def test_the_subjects_needed_are_those_of_statsmodels(sessions):
    between = claim_of(two_groups([1, 2, 4], [2, 3, 4]), 0.5)["n_needed"]
    assert between == np.ceil(TTestIndPower().solve_power(0.5, alpha=0.05, power=0.8))
    paired = claim_of(sessions, 0.5, CROSSED, ("pre", "post"))["n_needed"]
    assert paired == np.ceil(TTestPower().solve_power(0.5, alpha=0.05, power=0.8))
    with pytest.raises(ValueError, match="below 1"):
        study(hypotheses=[CELL | {"correlate": "score", "direction": "higher", "smallest": 1}])
