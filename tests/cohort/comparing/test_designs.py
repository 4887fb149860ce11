from itertools import product

import numpy as np
import pandas as pd
import pingouin
import pytest
import statsmodels.formula.api as smf
from statsmodels.stats.anova import anova_lm

from compendium.cohort.comparing.claims import verdicts
from compendium.cohort.comparing.design import Design
from compendium.cohort.comparing.omnibus import omnibus
from compendium.cohort.comparing.statistics import all_tests, as_table, compare, describe
from compendium.cohort.settings.study import Study

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning:compendium")
DESIGN = ("well", "ill"), ("rest", "task")


def study(**settings):
    return Study(recordings="*.edf", **settings)


def interactions(table, settings, *design):
    return as_table(all_tests(table, settings, Design(*design)), "interaction")


def correlations(table, settings, conditions, people):
    return as_table(
        all_tests(table, settings, Design(DESIGN[0], conditions, people)), "correlation"
    )


@pytest.fixture(scope="module")
def people():
    """The ill are older. Power follows age alone at rest, and rises in their task."""
    rng, ill = np.random.default_rng(0), np.arange(30) >= 12
    age = rng.normal(35 + 20 * ill, 9)
    rest = rng.normal(0.2 * age)
    columns = {"group": np.where(ill, "ill", "well"), "ill": ill * 1, "age": age, "rest": rest}
    columns |= {"task": rng.normal(rest + 3 * ill), "sex": rng.choice(["F", "M"], 30)}
    table = pd.DataFrame(columns, index=[f"s{i}" for i in range(30)]).rename_axis("subject")
    table.loc["s3", "sex"] = None
    return table.assign(score=rng.normal(table["task"]), change=table["task"] - table["rest"])


@pytest.fixture(scope="module")
def table(people):
    rows = [
        (subject, people["group"][subject], condition, 10 ** (people[condition][subject] / 10))
        for subject, condition in product(people.index, DESIGN[1])
    ]
    cell = {"measure": "power", "band": "alpha", "region": "all"}
    return pd.DataFrame(rows, columns=["subject", "group", "condition", "value"]).assign(**cell)


def hc3(people, outcome):
    fit = smf.ols(f"{outcome} ~ ill + age + sex", people).fit(cov_type="HC3", use_t=True)
    return pytest.approx([fit.params["ill"], fit.pvalues["ill"]])


def test_an_effect_of_age_disappears_with_the_covariate(table, people):
    settings = study(covariates=["age", "sex"])
    plain = compare(table, study(), *DESIGN).set_index("within")
    adjusted = compare(table, settings, *DESIGN, people)
    assert "allowing for age and sex" in describe(adjusted[:2], "power", settings)
    adjusted = adjusted.set_index("within")
    assert plain.loc["rest", "p_study"] < 0.01
    assert adjusted.loc["rest", "p"] > 0.05
    assert adjusted.loc["task", "p"] < 0.05
    # Two of the six tests have a smaller p, so Holm's correction would multiply it by four.
    assert adjusted.loc["task", "p_study"] == pytest.approx(4 * adjusted.loc["task", "p"], abs=0.01)
    assert adjusted.loc["task", ["difference", "p"]].tolist() == hc3(people, "task")
    assert adjusted.loc["rest", ["difference", "p"]].tolist() == hc3(people, "rest")
    assert adjusted["n_a"].tolist() == [11, 11, 12, 18, 11, 30]
    assert adjusted.loc["well", "p"] == plain.loc["well", "p"]


def test_covariates_are_never_ignored(table):
    with pytest.raises(ValueError, match="uses age: pass participants"):
        compare(table, study(covariates="age"), *DESIGN)


def test_the_interaction_compares_each_subjects_change(table, people):
    (row,) = interactions(table, study(), *DESIGN).itertuples()
    ill, well = (side for _, side in people.groupby("group")["change"])
    assert (row.group_a, row.condition_b, row.n_a, row.n_b) == ("well", "task", 12, 18)
    assert row.p == pytest.approx(pingouin.ttest(ill, well, correction=True)["p_val"].item())
    assert row.effect == pytest.approx(pingouin.compute_effsize(ill, well, eftype="hedges"))
    (row,) = interactions(table, study(covariates=["age", "sex"]), *DESIGN, people).itertuples()
    assert [row.difference, row.p] == hc3(people, "change")
    assert interactions(table, study(), DESIGN[0], ()).empty


def test_correlations_are_in_decibels_and_partial_for_the_other_covariates(table, people):
    settings = study(correlate=["score", "age"], covariates="age")
    found = correlations(table, settings, DESIGN[1], people).set_index(["variable", "within"])
    for columns, others in (
        (["r", "p"], ["age"]),
        (["r_in_groups", "p_in_groups"], ["age", "ill"]),
    ):
        peer = pingouin.partial_corr(people, "task", "score", others).iloc[0]
        assert found.loc[("score", "task"), columns].tolist() == pytest.approx(
            [peer["r"], peer["p_val"]]
        )
    assert found.loc[("age", "rest"), "r"] == pytest.approx(people["age"].corr(people["rest"]))


def test_each_kind_of_question_can_be_a_hypothesis(table, people):
    claims = [
        {"contrast": DESIGN[0], "within": "rest", "direction": "higher"},
        {"contrast": DESIGN[0], "change": DESIGN[1], "direction": "higher"},
        {"correlate": "Score", "within": "task", "direction": "negative"},
        {"correlate": "score", "change": DESIGN[1], "within": "ill", "direction": "positive"},
        {"correlate": "height", "direction": "higher"},
        {"contrast": DESIGN[1], "change": DESIGN[1], "direction": "higher"},
    ]
    hypotheses = [claim | {"measure": "power"} for claim in claims]
    settings = study(covariates=["age", "sex"], correlate="score", hypotheses=hypotheses)
    found = verdicts(table, settings, *DESIGN, people)
    assert found["verdict"][:3].tolist() == ["inconclusive", "supported", "opposite"]
    assert found.loc[1, ["difference", "p"]].tolist() == hc3(people, "change")
    ill = people.query("ill == 1").assign(male=lambda t: 1 * (t["sex"] == "M"))
    peer = pingouin.partial_corr(ill, "change", "score", ["age", "male"])
    assert found["effect"][3] == pytest.approx(peer["r"].item())
    assert "not listed" in found["reason"][4]
    assert "two groups" in found["reason"][5]


def test_the_analysis_of_variance_allows_for_covariates(table, people):
    found = omnibus(table, study(covariates=["age", "sex"]), *DESIGN, people).set_index("source")
    people = people.assign(mean=(people["rest"] + people["task"]) / 2)
    for source, outcome in (("group", "mean"), ("interaction", "change")):
        assert found.loc[source, "p"] == pytest.approx(hc3(people, outcome).expected[1])
    assert np.isnan(found.loc["group", "p_rank"])


def test_the_mixed_analysis_has_type_ii_sums_of_squares(table, people):
    found = omnibus(table, study(), *DESIGN).set_index("source")
    long = table.assign(value=10 * np.log10(table["value"]))
    long["task_of_ill"] = long.eval("group == 'ill' and condition == 'task'")
    fit = smf.ols("value ~ subject + condition + task_of_ill", long).fit()
    peer = anova_lm(fit, typ=1)["F"][["condition", "task_of_ill"]]  # each before what contains it
    assert found["F"][["condition", "interaction"]].tolist() == pytest.approx(peer.tolist())
