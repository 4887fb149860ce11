from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from compendium.cohort.comparing.claims import verdicts
from compendium.cohort.comparing.statistics import compare, describe, untested
from compendium.cohort.settings.study import Study

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning:compendium")
GROUPS, CONDITIONS = ("well", "ill"), ("rest", "task")
STUDY = Study(recordings="*.edf")
CONTRACT = "measure band region a b within test n_a n_b effect p p_adjusted"


def cohort_table(groups=GROUPS, conditions=CONDITIONS, n=8, measures=("plv",)):
    """Subjects differ far more than conditions, and both groups use the same subject names."""
    rng = np.random.default_rng(0)
    rows = []
    for group, subject in product(groups or [""], range(n)):
        level = rng.normal(10, 1)
        for cell in product(conditions or [""], measures, ("alpha", "beta"), ("front", "back")):
            rows.append((f"{subject:02}", group, *cell, level + rng.normal(0, 0.1)))
    columns = ["subject", "group", "condition", "measure", "band", "region", "value"]
    return pd.DataFrame(rows, columns=columns)


def planted(table, where, size):
    return table.assign(value=table["value"] + size * table.eval(where))


def values(table, where):
    return table.query(f"band == 'alpha' and region == 'back' and {where}")["value"]


def row(found, where):
    (only,) = found.query(f"band == 'alpha' and region == 'back' and {where}").itertuples()
    return only


def study(**settings):
    return Study(recordings="*.edf", **settings)


def test_each_factor_is_compared_at_each_level_of_the_other():
    table = planted(cohort_table(), "group == 'ill' and condition == 'task'", -0.4)
    found = compare(table.sample(frac=1, random_state=0), STUDY, GROUPS, CONDITIONS)
    assert list(found.columns[:12]) == CONTRACT.split()
    assert list(found["within"].unique()) == [*CONDITIONS, *GROUPS, ""]
    assert len(found) == 4 * 6
    in_all = [values(table, f"condition == '{name}'") for name in CONDITIONS]
    main = row(found, "within == '' and factor == 'condition'")
    assert (main.n_a, main.p) == (16, pytest.approx(stats.ttest_rel(*in_all).pvalue))
    means = [values(table, f"group == '{name}'").values.reshape(8, 2).mean(1) for name in GROUPS]
    main = row(found, "within == '' and factor == 'group'")
    assert main.p == pytest.approx(stats.ttest_ind(*means, equal_var=False).pvalue)
    ill = values(table, "group == 'ill' and condition == 'task'")
    paired = row(found, "within == 'ill'")
    assert (paired.a, paired.b, paired.test, paired.n_a) == ("rest", "task", "paired t", 8)
    assert paired.effect < 0
    before = values(table, "group == 'ill' and condition == 'rest'")
    assert paired.p == pytest.approx(stats.ttest_rel(before, ill).pvalue)
    assert paired.p_anova == pytest.approx(stats.f_oneway(before, ill).pvalue)
    assert paired.p_kruskal == pytest.approx(stats.kruskal(before, ill).pvalue)
    between = row(found, "within == 'task'")
    well = values(table, "group == 'well' and condition == 'task'")
    assert (between.a, between.b, between.factor) == ("well", "ill", "group")
    assert between.p == pytest.approx(stats.ttest_ind(well, ill, equal_var=False).pvalue)


def test_incomplete_pairs_are_dropped_without_shifting_the_others():
    table = cohort_table(groups=())
    gaps = table[~table.eval("subject == '01' and condition == 'rest'")].copy()
    gaps.loc[gaps.eval("subject == '05' and condition == 'task'"), "value"] = np.nan
    found = row(compare(gaps, STUDY, (), CONDITIONS), "within == ''")
    kept = [
        values(table, f"condition == '{c}' and subject not in ['01', '05']") for c in CONDITIONS
    ]
    assert (found.n_a, found.n_b) == (6, 6)
    assert found.p == pytest.approx(stats.ttest_rel(*kept).pvalue)


def test_conditions_that_share_no_subject_are_independent():
    table = cohort_table(groups=()).query("(subject < '04') == (condition == 'rest')")
    found = compare(table, STUDY, (), CONDITIONS)
    assert set(zip(found["test"], found["n_a"], found["n_b"], strict=True)) == {("Welch t", 4, 4)}


@pytest.mark.parametrize(("which", "pairs"), [("baseline", "ca cb"), ("all", "ca cb ab")])
@pytest.mark.parametrize("design", [(tuple("cab"), ()), ((), tuple("cab"))])
def test_three_levels_keep_the_order_of_the_study(design, which, pairs):
    found = compare(cohort_table(*design), study(statistics={"contrasts": which}), *design)
    assert list((found["a"] + found["b"]).unique()) == pairs.split()


def test_power_is_compared_in_decibels_whatever_its_unit():
    table = cohort_table(groups=(), measures=("power", "my_feature"))
    table.loc[table["condition"] == "task", "value"] *= 2
    found = compare(table, STUDY, (), CONDITIONS)
    power, feature = row(found, "measure == 'power'"), row(found, "measure == 'my_feature'")
    assert (power.unit, power.difference) == ("dB", pytest.approx(3.01, abs=0.1))
    assert (feature.unit, feature.difference) == ("", pytest.approx(10, abs=1))
    in_volts = compare(table.assign(value=table["value"] * 1e-12), STUDY, (), CONDITIONS)
    np.testing.assert_allclose(in_volts[["effect", "p"]], found[["effect", "p"]], rtol=1e-6)


def test_a_family_is_one_measure_and_contrast():
    found = compare(cohort_table(measures=("plv", "msc")), STUDY, GROUPS, CONDITIONS)
    families = found.groupby(["measure", "factor", "within"])
    assert list(families.size()) == [4] * 12
    for _, family in families:
        np.testing.assert_allclose(family["p_adjusted"], stats.false_discovery_control(family["p"]))


def test_a_test_under_two_regions_names_keeps_both_rows_and_counts_once():
    table = cohort_table(conditions=())
    twice = pd.concat([table, table.query("region == 'back'").assign(region="behind")])
    found = compare(twice, STUDY, GROUPS, ()).set_index(["region", "band"])
    once = compare(table, STUDY, GROUPS, ()).set_index(["region", "band"])
    for name in ("back", "behind"):
        assert found.loc[name]["p_adjusted"].tolist() == once.loc["back"]["p_adjusted"].tolist()
    assert "the 4 tests" in describe(found.reset_index(), "plv", STUDY)


def test_settings_choose_the_test_and_the_correction():
    settings = study(statistics={"test": "rank", "correction": "none"})
    found = compare(cohort_table(), settings, GROUPS, CONDITIONS)
    assert set(found["test"]) == {"Mann-Whitney", "Wilcoxon"}
    assert (found["p"] == found["p_adjusted"]).all()


def test_cells_without_a_test_are_listed_apart_and_join_no_family():
    table = cohort_table(conditions=())
    table.loc[table["band"] == "beta", "value"] = 1.0
    table = table[~table.eval("band == 'alpha' and region == 'front' and group == 'ill'")]
    (found,) = compare(table, STUDY, GROUPS, ()).itertuples()
    assert found.p_adjusted == found.p
    assert untested(table, STUDY, GROUPS, ())["note"].value_counts().to_dict() == {
        "the values do not vary between subjects": 2,
        "fewer than two subjects on one side": 1,
    }


@pytest.mark.parametrize(
    ("table", "design"),
    [
        (cohort_table((), ()), ((), ())),
        (cohort_table(["well"], ["rest"]), (["well"], ["rest"])),
        (cohort_table(conditions=(), n=1), (GROUPS, ())),
        (cohort_table().iloc[:0], (GROUPS, CONDITIONS)),
        (cohort_table().assign(value=np.nan), (GROUPS, CONDITIONS)),
    ],
)
def test_nothing_to_test_gives_the_columns_and_a_reason(table, design):
    found = compare(table, STUDY, *design)
    assert found.empty
    assert list(found.columns[:12]) == CONTRACT.split()
    assert "could be made. One needs two groups" in describe(found, "plv", STUDY)


def test_two_values_for_one_subject_are_refused():
    with pytest.raises(ValueError, match="a test needs one value per subject"):
        compare(pd.concat([cohort_table()] * 2), STUDY, GROUPS, CONDITIONS)


def test_describe_names_what_differs_and_nothing_else():
    table = cohort_table(groups=(), measures=("my_index",))
    table = planted(table, "condition == 'task' and band == 'beta' and region == 'back'", -2)
    found = compare(table, STUDY, (), CONDITIONS)
    text = describe(found, "my_index", STUDY)
    assert text.startswith("For my index, 1 of the 4 tests found a difference at the 0.05 level")
    assert "The difference (beta, back)" in text
    assert "lower for task than for rest" in text
    assert f"is −{-found['difference'].min():.3g} (95% interval −" in text
    assert not any(word in text for word in ("alpha", "higher", "Take care"))


def test_describe_warns_of_small_samples_and_null_results():
    table = cohort_table(conditions=(), n=3)
    null = describe(compare(table, STUDY, GROUPS, ()), "plv", STUDY)
    assert null.endswith("does not show that there is none.")
    shifted = compare(planted(table, "group == 'ill'", 20), STUDY, GROUPS, ())
    assert "fewer than 5 subjects" in describe(shifted, "plv", STUDY)


CLAIM = {
    "measure": "plv",
    "band": "alpha",
    "region": "back",
    "contrast": ["rest", "task"],
    "direction": "lower",
}
FALLING = planted(cohort_table(), "condition == 'task' and band == 'alpha'", -0.4)


def judged(*changes, table=FALLING, **settings):
    claims = study(hypotheses=[CLAIM | change for change in changes], **settings)
    return verdicts(table, claims, GROUPS, CONDITIONS)


@pytest.mark.parametrize("test", ["parametric", "rank"])
def test_claims_get_the_verdict_of_their_direction(test):
    reverse = {"contrast": ["task", "rest"]}
    changes = [{}, {"direction": "higher"}, reverse, {"band": "beta"}]
    found = judged(*changes, statistics={"test": test})
    assert list(found["verdict"]) == ["supported", "opposite", "opposite", "inconclusive"]
    assert found["difference_low"][0] < -0.4 < found["difference_high"][0]
    assert found["p_holm"].min() == pytest.approx(4 * found["p"].min())


def test_a_claim_within_a_level_has_the_numbers_of_the_statistics_table():
    claim = judged({"within": "ill"}).iloc[0]
    cell = row(compare(FALLING, STUDY, GROUPS, CONDITIONS), "within == 'ill'")
    assert (claim.p, claim.effect, claim.effect_low) == (cell.p, cell.effect, cell.effect_low)
    noncentrality = claim.detectable * np.sqrt(8)
    assert stats.nct.sf(stats.t.isf(0.025, 7), 7, noncentrality) == pytest.approx(0.8, abs=1e-3)


def test_claims_without_a_level_count_each_subject_once():
    table = FALLING[~FALLING.eval("subject == '00' and group == 'ill' and condition == 'task'")]
    conditions, groups = judged({}, {"contrast": GROUPS}, table=table).itertuples()
    assert (conditions.n_a, groups.n_a, groups.n_b) == (15, 8, 7)
    means = table.query("band == 'alpha' and region == 'back'").groupby(["group", "subject"])
    means = means["value"].mean()
    expected = stats.ttest_ind(means["well"], means["ill"].drop("00"), equal_var=False)
    assert groups.p == pytest.approx(expected.pvalue)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"band": "alhpa"}, "unknown band 'alhpa'; did you mean 'alpha'?"),
        ({"region": "Back"}, "unknown region 'Back'; did you mean 'back'?"),
        ({"measure": "plvv"}, "unknown measure 'plvv'; did you mean 'plv'?"),
        ({"contrast": ["rest", "tsak"]}, "did you mean 'task'?"),
        ({"within": "il"}, "unknown group 'il'; did you mean 'ill'?"),
        ({"contrast": ["rest", "ill"]}, "are not two groups or two conditions"),
        ({"measure": "wpli"}, "'wpli' is not among the study's measures"),
        ({"measure": "msc"}, "'msc' has no values"),
        ({"band": "delta"}, "'plv' has no values in the band 'delta'"),
        ({"region": None}, "name the region: one of front, back"),
    ],
)
def test_a_claim_that_cannot_be_tested_says_why(change, reason):
    claim = judged(change).iloc[0]
    assert claim.verdict == "not testable here"
    assert reason in claim.reason
    assert np.isnan(claim.p)


def test_claims_on_tiny_cohorts():
    assert "fewer than two" in judged({"within": "ill"}, table=cohort_table(n=1))["reason"][0]
    two = judged({"within": "ill"}, {"contrast": GROUPS}, table=cohort_table(n=2))
    assert two["p"].notna().all()
    assert two["detectable"][1] > 5
    assert two["reason"].str.contains("fewer than 5 subjects").all()


def test_no_claims_give_an_empty_table():
    assert judged().empty
    assert list(judged().columns) == list(judged({}).columns)
