"""The rules of cautions, on tables in which it is known what differs."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

from compendium.cohort.comparing.cautions import with_cautions
from compendium.cohort.comparing.claims import verdicts
from compendium.cohort.comparing.statistics import compare, correlations, describe, interactions
from compendium.cohort.settings.study import Study

GROUPS, CONDITIONS = ["x", "y"], ["rest", "task"]
STUDY = Study(recordings="*.edf")
N = 40
WHO = pd.DataFrame(
    [(f"s{i}", GROUPS[i % 2], condition) for i in range(N) for condition in CONDITIONS],
    columns=["subject", "group", "condition"],
)
IN_Y, AT_TASK = (WHO["group"] == "y").to_numpy(), (WHO["condition"] == "task").to_numpy()


def tidy(*columns):
    parts = [WHO.assign(measure=m, band=b, region=r, value=v) for m, b, r, v in columns]
    return pd.concat(parts, ignore_index=True)


def with_power(power, value, measure="plv", band="alpha", region="front"):
    evidence = tidy(("band_power", "alpha", "front", power), ("interpolated", "", "front", 0))
    evidence = pd.concat([evidence, tidy(("interpolated", "", "back", 0))])
    return tidy((measure, band, region, value)), evidence


def between_groups(table, evidence, study=STUDY):
    rows = with_cautions(compare(table, study, GROUPS, CONDITIONS), table, evidence, study)
    return rows.query("factor == 'group' and within == 'rest'").iloc[0]


@pytest.fixture
def jitter():
    rng = np.random.default_rng(0)
    return lambda: rng.normal(size=len(WHO))


def test_a_finding_that_power_makes_does_not_survive_and_says_so(jitter):
    power = 1.5 * IN_Y + jitter()
    table, evidence = with_power(power, 0.1 * power + 0.02 * jitter())
    row = between_groups(table, evidence)
    assert (row["cautions"], row["survives"]) == ("power", "no")
    assert "signal-to-noise" in row["caution_text"]
    rows = with_cautions(compare(table, STUDY, GROUPS, CONDITIONS), table, evidence, STUDY)
    assert "a difference in power could explain" in describe(rows, "plv", STUDY)


def test_a_finding_of_its_own_survives_with_the_p_of_least_squares(jitter):
    power, value = 1.5 * IN_Y + jitter(), 0.2 * IN_Y + 0.1 * jitter()
    row = between_groups(*with_power(power, value))
    data = WHO.assign(power=power, value=value).query("condition == 'rest'")
    expected = smf.ols("value ~ group + power", data).fit().pvalues["group[T.y]"]
    assert (row["cautions"], row["survives"]) == ("power", "yes")
    assert row["p_allowing"] == pytest.approx(expected)


def test_groups_that_do_not_overlap_in_the_rival_cannot_be_told_apart(jitter):
    row = between_groups(*with_power(5.0 * IN_Y, 0.2 * IN_Y + 0.1 * jitter()))
    assert (row["cautions"], row["survives"]) == ("power", "untested")


@pytest.mark.parametrize("elsewhere", [{"band": "beta"}, {"region": "back"}])
def test_a_difference_in_another_band_or_region_is_no_caution(jitter, elsewhere):
    power = 3 * IN_Y + jitter()
    assert between_groups(*with_power(power, power, **elsewhere))["cautions"] == ""


def test_a_difference_along_another_contrast_is_no_caution(jitter):
    table, evidence = with_power(3 * AT_TASK + 0.1 * jitter(), 3 * IN_Y + jitter())
    assert between_groups(table, evidence)["cautions"] == ""


def test_a_rival_that_does_not_differ_is_seldom_named():
    rng = np.random.default_rng(0)
    cells = [f"r{i}" for i in range(400)]
    table = tidy(*(("plv", "alpha", r, IN_Y + rng.normal(size=len(WHO))) for r in cells))
    evidence = tidy(
        *(("band_power", "alpha", r, 3 * rng.normal(size=len(WHO))) for r in cells),
        *(("interpolated", "", r, 0) for r in cells),
    )
    rows = with_cautions(compare(table, STUDY, GROUPS, CONDITIONS), table, evidence, STUDY)
    named = rows.query("factor == 'group' and p < 0.05")["cautions"] != ""
    assert 0.02 < named.mean() < 0.07


def test_interactions_correlations_and_claims_get_cautions(jitter):
    score = np.random.default_rng(1).normal(size=N)
    people = pd.DataFrame({"score": score}, index=WHO["subject"].unique())
    power = 4 * IN_Y * AT_TASK + 2 * np.repeat(score, 2) + jitter()
    table, evidence = with_power(power, 0.1 * power + 0.01 * jitter())
    claim = {"measure": "plv", "direction": "higher"}
    hypotheses = [
        claim | {"contrast": CONDITIONS, "within": "y"},
        claim | {"contrast": GROUPS, "change": CONDITIONS},
        claim | {"correlate": "score", "within": "rest"},
        claim | {"correlate": "score", "within": "x"},
        claim | {"contrast": GROUPS, "band": "absent"},
    ]
    study = Study(recordings="*.edf", correlate="score", hypotheses=hypotheses)

    def cautions(rows):
        rows = with_cautions(rows, table, evidence, study, people)
        return (rows["cautions"] + " " + rows["survives"]).tolist()

    assert cautions(interactions(table, study, GROUPS, CONDITIONS)) == ["power no"]
    assert cautions(correlations(table, study, CONDITIONS, people)) == ["power no"] * 2
    assert cautions(verdicts(table, study, GROUPS, CONDITIONS, people)) == ["power no"] * 4 + [" "]


@pytest.mark.parametrize(
    ("measure", "band", "expected"),
    [
        ("msc_pooled", "alpha", "amount"),
        ("pac", "none", "amount"),
        ("plv_clustering", "alpha", "amount"),
        ("itc", "theta late", "amount"),
        ("plv_trials", "theta late", "amount"),
        ("erp_peak", "late", "amount"),
        ("plv", "alpha", ""),
        ("dwpli", "alpha", ""),
        ("psi", "alpha", ""),
        ("ppc", "theta late", ""),
        ("erp_mean", "late", ""),
        ("peak_frequency", "none", ""),
    ],
)
def test_less_data_is_named_for_the_measures_that_it_biases(jitter, measure, band, expected):
    study = Study(recordings="*.edf", events={"tmin": -0.5, "tmax": 1})
    evidence = tidy(*((name, "", "", 120 - 80 * IN_Y) for name in ("seconds", "trials")))
    table = tidy((measure, band, "all", 3 * IN_Y + jitter()))
    assert between_groups(table, evidence, study)["cautions"] == expected


@pytest.mark.parametrize(("blinks", "expected"), [(10, "blinks untested"), (1.1, " ")])
def test_one_subject_is_warned_of_a_gross_difference_alone(blinks, expected):
    sizes = np.where(AT_TASK, blinks, 1)
    evidence = tidy(("blinks_size", "delta", "", sizes), ("blinks", "delta", "", 0.05 * sizes))
    table = tidy(("plv", "delta", "all", 0.2 + 0.1 * AT_TASK))
    row = {"measure": "plv", "band": "delta", "region": "all", "p": 0.001, "factor": "condition"}
    rows = pd.DataFrame([row | {"a": "rest", "b": "task", "within": "x"}])
    table, evidence = (each.query("subject == 's0'") for each in (table, evidence))
    found = with_cautions(rows, table, evidence, STUDY).iloc[0]
    assert f"{found['cautions']} {found['survives']}" == expected
