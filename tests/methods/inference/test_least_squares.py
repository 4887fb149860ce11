import numpy as np
import pandas as pd
import pingouin
import pytest
import statsmodels.formula.api as smf
from scipy import stats

from compendium.methods.inference.least_squares import adjusted_test, correlation_test

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning:compendium")


def people(n_a=9, n_b=15):
    rng = np.random.default_rng(0)
    group = np.repeat([0, 1], [n_a, n_b])
    age, sex = rng.normal(40 + 8 * group, 10), rng.integers(2, size=len(group))
    table = pd.DataFrame({"group": group, "age": age, "sex": sex, "score": rng.normal(age, 10)})
    for name in "xyz":
        table[name] = rng.normal(0.1 * age + group + sex, 1 + group)
    table.loc[2, "y"] = table.loc[11, "age"] = np.nan
    return table


def between(table, covariates, **options):
    a, b = (side for _, side in table.groupby("group"))
    return adjusted_test(a[[*"xyz"]], b[[*"xyz"]], a[covariates], b[covariates], **options)


@pytest.mark.parametrize("rank", [False, True])
def test_the_adjusted_difference_equals_statsmodels(rank):
    table = people()
    found = between(table, ["age", "sex"], rank=rank, alpha=0.1)
    for name, row in zip("xyz", found.itertuples(), strict=True):
        known = table.dropna(subset=[name, "age"])
        model = f"{name} ~ group + age + C(sex)"
        fit = smf.ols(model, known).fit(cov_type="HC3", use_t=True)
        assert row.n_a + row.n_b == fit.nobs
        assert [row.difference, row.difference_low, row.difference_high] == pytest.approx(
            [fit.params["group"], *fit.conf_int(0.1).loc["group"]]
        )
        if rank:
            aligned = (fit.resid + fit.params["group"] * known["group"]).rank()
            fit = smf.ols(model, known.assign(**{name: aligned})).fit(cov_type="HC3", use_t=True)
        assert row.statistic == pytest.approx(fit.tvalues["group"])
        # Welch's degrees of freedom are somewhat fewer than statsmodels' own.
        assert row.p == pytest.approx(fit.pvalues["group"], abs=0.01 if rank else 1e-9)


def test_a_category_of_one_subject_or_a_repeated_covariate_changes_nothing():
    table = people().assign(rare=lambda t: t.index == 0, months=lambda t: 12 * t["age"])
    found, expected = between(table, ["age", "months", "rare"]), between(table[1:], ["age"])
    np.testing.assert_allclose(found[["difference", "p"]], expected[["difference", "p"]])


def test_what_cannot_be_told_apart_gets_a_note_and_no_number():
    table = people().assign(site=lambda t: t["group"], x=lambda t: 2 * t["age"])
    confounded = between(table, ["site"])
    assert confounded[["difference", "effect", "p"]].isna().all(axis=None)
    assert confounded["note"].str.contains("tell the two sides apart").all()
    assert between(table, ["age"])["note"].str.contains("exactly").tolist() == [True, False, False]


@pytest.mark.parametrize(
    ("n_a", "n_b", "sd_a", "rank"),
    [
        (12, 12, 1, False),
        (8, 24, 3, False),
        (24, 8, 3, False),
        (12, 12, 1, True),
        (8, 24, 1, True),
        (8, 24, 3, True),
        (20, 60, 3, True),
    ],
)
def test_an_effect_of_age_alone_is_found_no_more_often_than_alpha(n_a, n_b, sd_a, rank):
    rng, rates = np.random.default_rng(1), []
    for _ in range(20):
        young, old = rng.normal(35, 10, (n_a, 1)), rng.normal(50, 10, (n_b, 1))
        a, b = rng.normal(0.2 * young, sd_a, (n_a, 200)), rng.normal(0.2 * old, 1, (n_b, 200))
        rates.append((adjusted_test(a, b, young, old, rank=rank)["p"] < 0.05).mean())
    assert 0.02 < np.mean(rates) < 0.075


@pytest.mark.parametrize("method", ["pearson", "spearman"])
@pytest.mark.parametrize("covariates", [[], ["age", "sex"]])
def test_correlations_equal_pingouin(method, covariates):
    table = people()
    shuffled = table.sample(frac=1, random_state=0)
    found = correlation_test(
        table[[*"xyz"]], shuffled["score"], shuffled[covariates], rank=method == "spearman"
    )
    for name, row in zip("xyz", found.itertuples(), strict=True):
        if covariates:
            peer = pingouin.partial_corr(table, name, "score", covariates, method=method).iloc[0]
        else:
            peer = pingouin.corr(table[name], table["score"], method=method).iloc[0]
        assert [row.n, row.r] == pytest.approx([peer["n"], peer["r"]])
        if covariates and method == "spearman":  # a second test must pass too
            assert row.p >= peer["p_val"] * (1 - 1e-9)
        else:
            assert row.p == pytest.approx(peer["p_val"])
        if method == "pearson":
            assert [row.r_low, row.r_high] == pytest.approx(peer["CI95"], abs=0.0051)


@pytest.mark.parametrize("rank", [False, True])
def test_a_correlation_through_age_alone_disappears(rank):
    rng, plain, partial = np.random.default_rng(2), [], []
    for _ in range(20):
        age = rng.normal(size=(24, 1))
        score, values = rng.normal(age), rng.normal(age, size=(24, 200))
        plain.append(correlation_test(values, score, rank=rank)["p"] < 0.05)
        partial.append(correlation_test(values, score, age, rank=rank)["p"] < 0.05)
    assert np.mean(plain) > 0.3
    assert (0.015 if rank else 0.03) < np.mean(partial) < 0.07  # with ranks, two tests must pass


def test_partial_spearman_holds_its_level_under_a_steep_covariate_and_finds_a_true_link():
    rng, rates = np.random.default_rng(3), []
    for _ in range(20):
        age, own = rng.normal(size=(2, 40, 1))
        values = rng.normal(4 * age, size=(40, 200)) + own * (np.arange(200) < 20)
        rates.append(correlation_test(values, 4 * age + own, age, rank=True)["p"] < 0.05)
    assert np.mean(rates, axis=0)[20:].mean() < 0.06
    assert np.mean(rates, axis=0)[:20].mean() > 0.8


@pytest.mark.slow
def test_a_skewed_score_gets_the_p_of_permutation_which_holds_far_into_the_tail():
    rng = np.random.default_rng(4)
    score, values = rng.lognormal(sigma=1.5, size=20), rng.lognormal(size=(20, 4000))
    found = correlation_test(values, score)["p"]
    assert (stats.pearsonr(values, score[:, None]).pvalue < 0.002).mean() > 0.01
    assert (found < 0.002).mean() < 0.005
    relabelled = stats.permutation_test(
        [values[:, 0]],
        lambda x, axis: abs(stats.pearsonr(x, score, axis=axis).statistic),
        permutation_type="pairings",
        alternative="greater",
        rng=0,
    )
    assert found[0] == pytest.approx(relabelled.pvalue, abs=0.03)


def test_a_constant_or_nearly_empty_cell_has_no_correlation():
    values = np.array([[0.1] * 6, [1, 2, *[np.nan] * 4], [np.nan] * 6]).T
    found = correlation_test(values, range(6))
    assert found["r"].isna().all()
    assert found["note"].str.contains("do not vary|too few").all()
