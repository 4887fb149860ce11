"""What a difference in each indicator reaches, on tables in which it is known what differs."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from compendium.cohort.comparing.cautions import with_cautions
from compendium.cohort.comparing.claims import verdicts
from compendium.cohort.comparing.comparability import comparability
from compendium.cohort.comparing.design import Design
from compendium.cohort.comparing.reach import REACH
from compendium.cohort.comparing.statistics import all_tests
from compendium.cohort.measures.indicators import INDICATORS
from compendium.cohort.settings.study import Study

GROUPS, CONDITIONS = ["x", "y"], ["rest", "task"]
DESIGN = Design(GROUPS, CONDITIONS)
STUDY = Study(recordings="*.edf", events={"tmin": -0.5, "tmax": 1})
N = 40
WHO = pd.DataFrame(
    [(f"s{i}", GROUPS[i % 2], condition) for i in range(N) for condition in CONDITIONS],
    columns=["subject", "group", "condition"],
)
IN_Y, AT_TASK = (WHO["group"] == "y").to_numpy(), (WHO["condition"] == "task").to_numpy()
ALPHA = "8–13 Hz"


def tidy(*columns):
    parts = [WHO.assign(measure=m, band=b, region=r, value=v) for m, b, r, v in columns]
    return pd.concat(parts, ignore_index=True)


def between_groups(cell, evidence, study=STUDY, difference=3.0):
    names = dict(zip(["measure", "band", "region"], cell, strict=True))
    row = names | {"factor": "group", "a": "x", "b": "y", "p": 0.001, "difference": difference}
    return with_cautions(pd.DataFrame([row]), evidence, study, DESIGN, frozenset(["back"])).iloc[0]


@pytest.fixture
def jitter():
    rng = np.random.default_rng(0)
    return lambda: rng.normal(size=len(WHO))


def test_every_indicator_has_a_reach():
    assert set(INDICATORS) < set(REACH)


@pytest.mark.parametrize(
    ("indicator", "cell", "expected"),
    [
        ("gain", ("power", "alpha", "front"), "gain"),
        ("gain", ("erp_peak", "P300", "front"), "gain"),
        ("gain", ("wpli", "alpha", "front"), ""),
        ("gain", ("relative_power", "alpha", "front"), ""),
        ("gain", ("my_own_index", "alpha", "front"), "gain"),
        ("blinks", ("plv", "delta", "front"), "blinks"),
        ("blinks", ("plv", "delta", "back"), ""),
        ("blinks", ("plv", "gamma", "front"), ""),
        ("blinks", ("pdc", "gamma", "front"), "blinks"),
        ("blinks", ("relative_power", "gamma", "front"), "blinks"),
        ("muscle", ("plv", "gamma", "back"), "muscle"),
        ("muscle", ("ppc", "theta P300", "front"), ""),
        ("delay", ("power", "beta", "front"), ""),
        ("delay", ("wpli_efficiency", "beta", "all"), "timing"),
        ("seconds", ("msc_pooled", "alpha", "all"), "amount"),
        ("seconds", ("pac", "none", "all"), "amount"),
        ("seconds", ("plv_clustering", "alpha", "all"), "amount"),
        ("seconds", ("plv", "alpha", "all"), ""),
        ("seconds", ("dwpli", "alpha", "all"), ""),
        ("seconds", ("psi", "alpha", "all"), ""),
        ("seconds", ("peak_frequency", "none", "all"), ""),
        ("trials", ("itc", "theta P300", "all"), "amount"),
        ("trials", ("plv_trials", "theta P300", "all"), "amount"),
        ("trials", ("erp_peak", "P300", "all"), "amount"),
        ("trials", ("ppc", "theta P300", "all"), ""),
        ("trials", ("erp_mean", "P300", "all"), ""),
    ],
)
def test_an_indicator_reaches_only_what_it_can_move(jitter, indicator, cell, expected):
    found = between_groups(cell, tidy((indicator, "", "", 3 * IN_Y + jitter())))
    assert (found["cautions"], found["survives"]) == (expected, "untested" if expected else "")
    assert ("To try" in found["caution_text"]) == bool(expected)


@pytest.mark.parametrize("reference", ["average", ["Fz"]])
def test_a_shared_reference_carries_the_eyes_to_the_back(jitter, reference):
    evidence = tidy(("blinks", "", "", 3 * IN_Y + jitter()))
    study = Study(recordings="*.edf", reference=reference)
    assert between_groups(("plv", "delta", "back"), evidence, study)["cautions"] == "blinks"


@pytest.mark.parametrize("difference", [-3, 20])
def test_a_gain_explains_no_opposite_or_far_larger_difference(jitter, difference):
    evidence = tidy(("gain", "", "", 3 * IN_Y + jitter()))
    assert between_groups(("power", "alpha", "all"), evidence, STUDY, difference)["cautions"] == ""


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        (("plv", "alpha", "front"), "power"),
        (("plv", "beta", "front"), ""),
        (("plv", "alpha", "back"), ""),
        (("power", "alpha", "front"), ""),
        (("power", "beta", "front"), "power"),
        (("power", "gamma", "front"), ""),
        (("relative_power", "gamma", "front"), "power"),
    ],
)
def test_a_stronger_rhythm_reaches_its_own_coupling_and_other_bands_power(jitter, cell, expected):
    power = ("rhythm", ALPHA, "front", 3 * IN_Y + jitter()), ("rhythm", ALPHA, "back", jitter())
    assert between_groups(cell, tidy(*power))["cautions"] == expected


def test_a_difference_along_another_contrast_or_a_negligible_one_is_no_caution(jitter):
    for values in (3 * AT_TASK + 0.1 * jitter(), 0.1 * IN_Y + 0.01 * jitter()):
        evidence = tidy(("own noise", "", "", values))
        assert between_groups(("plv", "alpha", "all"), evidence)["cautions"] == ""


def test_interactions_correlations_and_claims_are_checked_along_their_own_contrast(jitter):
    score = np.random.default_rng(1).normal(size=N)
    people = pd.DataFrame({"score": score}, index=WHO["subject"].unique())
    noise = 4 * IN_Y * AT_TASK + 2 * np.repeat(score, 2) + jitter()
    table = tidy(("plv", "alpha", "all", 0.1 * noise + 0.01 * jitter()))
    evidence = tidy(("own noise", "", "", noise))
    claim = {"measure": "plv", "direction": "higher"}
    hypotheses = [
        claim | {"contrast": CONDITIONS, "within": "y"},
        claim | {"contrast": GROUPS, "change": CONDITIONS},
        claim | {"correlate": "score", "within": "rest"},
        claim | {"correlate": "score", "within": "x"},
        claim | {"contrast": GROUPS, "band": "absent"},
    ]
    study = Study(recordings="*.edf", correlate="score", hypotheses=hypotheses)
    design = Design(GROUPS, CONDITIONS, people)
    tests = all_tests(table, study, design).query("kind != 'difference'")
    assert with_cautions(tests, evidence, study, design)["cautions"].tolist() == ["noise"] * 3
    claims = verdicts(table, study, GROUPS, CONDITIONS, people)
    assert with_cautions(claims, evidence, study, design)["cautions"].tolist() == [
        *["noise"] * 4,
        "",
    ]

    rows = comparability(evidence, design.questions(study), design).set_index(["factor", "within"])
    expected = stats.ttest_ind(noise[IN_Y & AT_TASK], noise[~IN_Y & AT_TASK], equal_var=False)
    assert rows["p"]["group"]["task"] == pytest.approx(expected.pvalue)
    assert rows["effect"]["correlation"]["rest"] == pytest.approx(
        np.corrcoef(noise[::2], score)[0, 1]
    )
    assert rows["differs"]["interaction"].item()
    assert not rows["differs"]["condition"]["x"]


@pytest.mark.parametrize(("decibels", "expected"), [(10, "blinks"), (1.5, "")])
def test_one_subject_is_warned_of_a_gross_difference_alone(decibels, expected):
    evidence = tidy(("blinks", "", "", decibels * AT_TASK)).query("subject == 's0'")
    row = {"measure": "plv", "band": "delta", "region": "all", "p": 0.001, "factor": "condition"}
    rows = pd.DataFrame([row | {"a": "rest", "b": "task", "within": "x"}])
    assert with_cautions(rows, evidence, STUDY, DESIGN)["cautions"].item() == expected


@pytest.mark.parametrize(("change", "expected"), [(3, "lines"), (-3, "")])
def test_a_line_explains_no_power_that_moves_the_other_way(jitter, change, expected):
    evidence = tidy(("slow lines", "", "", change * IN_Y + jitter()))
    assert between_groups(("power", "alpha", "front"), evidence)["cautions"] == expected
