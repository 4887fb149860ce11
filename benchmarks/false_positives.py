"""The false-positive rates that the manual gives, on simulated data.

``python benchmarks/false_positives.py`` gives those of the page on validation, and with the word
``surrogates`` those of the surrogate test. Each takes a few minutes. The rates below are in
percent, at a level of 5%.

In the first table the groups' ages are 1.5 standard deviations apart, and the values and a score
follow age alone. The effect of age equals the noise, or is four times as large where it is called
steep. Each rate is over 10,000 cells. Welch's test on values free of age is the test of an
interaction. The correlations are partial.

| Subjects | Age ignored | Welch, free of age | ANCOVA | On ranks | Pearson | Spearman |
|---|---|---|---|---|---|---|
| 12 + 12 | 71.0 | 5.4 | 4.8 | 4.9 | 4.8 | 2.3 |
| 8 + 24 | 66.6 | 5.3 | 4.7 | 4.7 | 5.1 | 2.9 |
| 8 + 24, the 8 with three times the noise | 21.9 | 5.1 | 6.4 | 4.8 | 5.2 | 2.4 |
| 12 + 12, a steep effect of age | 94.3 | 5.4 | 4.8 | 4.9 | 4.8 | 1.8 |
| 40 + 40, a steep effect of age | 100.0 | 4.8 | 4.3 | 4.5 | 5.3 | 2.5 |

The second table gives the share of 500 cohorts with any finding, each with two groups, two
conditions and 60 correlated cells. The null rates have a standard error of about one point.

| Subjects | `p_study` | Holm |
|---|---|---|
| 12 + 12 | 5.4 | 4.2 |
| 4 + 4 | 4.2 | 2.4 |
| 8 + 24, the 8 with three times the spread | 5.8 | 6.8 |
| 8 + 24, skewed values | 4.0 | 4.8 |
| 8 + 24, of unequal age, with the covariate | 4.0 | 5.4 |
| 12 + 12, rank tests | 3.6 | 0.4 |
| 12 + 12, with a true effect in 10 cells (power) | 53.2 | 49.6 |
| The same, by rank tests | 23.2 | 8.8 |

With a covariate and a score as well, `p_study` over all three tables found something in 5.0% of 300
null cohorts of 12 + 12, and in 5.3% at 8 + 24 with three times the spread in the 8. Where the true
effect was `smallest`, 4.5% to 5.4% of 4,000 studies called it `absent`.

With the argument `classify`, the script classifies 200 cohorts of each kind. The true AUC is that
of the fitted model in 4,000 new subjects.

| Subjects | True AUC | Mean AUC | p < 0.05 | The 95% interval holds the truth |
|---|---|---|---|---|
| 10 + 10 | 0.50 | 0.52 | 7.0 | 95.0 |
| 8 + 24, three recordings each | 0.50 | 0.52 | 2.0 | 98.0 |
| 10 + 10, with a difference | 0.95 | 0.95 | 97.5 | 96.5 |
"""

import sys

import numpy as np
import pandas as pd
from scipy import stats
from sklearn.linear_model import Ridge
from sklearn.metrics import roc_auc_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from compendium import Study, classify, difference_test
from compendium.cohort.comparing.design import Design
from compendium.cohort.comparing.statistics import all_tests
from compendium.methods.inference.least_squares import GroupModel, adjusted_test, correlation_test
from compendium.methods.inference.maximum import ContrastData, step_down
from compendium.methods.inference.two_sample import adjust
from compendium.simulate.surrogate_trials import linear_pair, rejection_rate

COHORTS, CELLS = 500, 60


def noise(rng, n, skewed):
    """Cells in six sets, correlated by 0.84 within a set."""
    shared = rng.normal(size=(n, 6)).repeat(CELLS // 6, axis=1)
    z = 0.4 * rng.normal(size=(n, CELLS)) + 0.92 * shared
    return np.exp(0.7 * z) - np.exp(0.245) if skewed else z


def between(values, in_b, age, rank):
    """The p of each cell between the groups."""
    if age is not None:
        model = GroupModel(in_b, age)
        t = model.weights @ values / np.sqrt(model.variance(values))
        return 2 * stats.t.sf(np.abs(t), model.dof)
    if rank:
        return stats.mannwhitneyu(values[in_b], values[~in_b]).pvalue
    return stats.ttest_ind(values[in_b], values[~in_b], equal_var=False).pvalue


def whole_study(n_a, n_b, sd_a=1, skewed=False, by_age=False, rank=False, effect=0):
    """The share of 2 × 2 cohorts with any finding, by ``p_study`` and by Holm's correction."""
    rng, n = np.random.default_rng(0), n_a + n_b
    in_b, found = np.arange(n) >= n_a, []
    for seed in range(COHORTS):
        own, spread = noise(rng, n, skewed), np.where(in_b, 1, sd_a)[:, None]
        age = rng.normal(1.5 * in_b)[:, None] if by_age else None
        rest, task = ((own + noise(rng, n, skewed)) * spread + (age if by_age else 0) for _ in "ab")
        task[in_b, :10] += effect
        samples = [ContrastData(values, range(n), "groups", in_b, age) for values in (rest, task)]
        p = [between(values, in_b, age, rank) for values in (rest, task)]
        for group in (~in_b, in_b):
            samples.append(ContrastData((task - rest)[group], np.flatnonzero(group)))
            p.append((stats.wilcoxon if rank else stats.ttest_rel)(task[group], rest[group]).pvalue)
        p = np.concatenate(p)
        corrected = step_down(samples, p, rank=rank, n_resamples=99, seed=seed)
        found.append([corrected.min() <= 0.05, adjust(p, "holm").min() <= 0.05])
    return np.mean(found, axis=0)


def age_alone(n_a, n_b, sd_a=1, slope=1):
    """The share of 10,000 cells with p < 0.05, where values and a score follow age alone.

    The groups' ages are 1.5 standard deviations apart. ``slope`` is in the noise's deviations.
    """
    rng, in_b, found = np.random.default_rng(0), np.arange(n_a + n_b) >= n_a, []
    for _ in range(100):
        age = rng.normal(1.5 * in_b)[:, None]
        values = rng.normal(slope * age, np.where(in_b, 1, sd_a)[:, None], (len(age), 100))
        sides, score = (values[~in_b], values[in_b], age[~in_b], age[in_b]), rng.normal(slope * age)
        p = [between(values, in_b, None, False), between(values - slope * age, in_b, None, False)]
        p += [adjusted_test(*sides, rank=rank)["p"] for rank in (False, True)]
        p += [correlation_test(values, score, age, rank=rank)["p"] for rank in (False, True)]
        found.append(np.mean(np.array(p) < 0.05, axis=1))
    return np.mean(found, axis=0)


def every_kind(n_a, n_b, sd_a=1, skewed=False, rank=False, cohorts=300):
    """The share of null 2 × 2 cohorts, with a covariate and a score, in which any test holds."""
    rng, n, found = np.random.default_rng(0), n_a + n_b, []
    in_b = np.arange(n) >= n_a
    for seed in range(cohorts):
        age = rng.normal(in_b)
        score = rng.lognormal(size=n) if skewed else rng.normal(age)
        people = pd.DataFrame({"age": age, "score": score}).rename(index=str)
        own, spread = noise(rng, n, skewed), np.where(in_b, 1, sd_a)[:, None]
        values = {name: (own + noise(rng, n, skewed)) * spread + age[:, None] for name in "rt"}
        table = pd.concat({name: pd.DataFrame(each).stack() for name, each in values.items()})
        table = table.rename_axis(["condition", "subject", "region"]).reset_index(name="value")
        table = table.assign(group=in_b[table["subject"]].astype(str), measure="plv", band="")
        settings = {"test": "rank" if rank else "parametric"}
        study = Study(
            recordings="*", covariates="age", correlate="score", statistics=settings, seed=seed
        )
        tests = all_tests(table, study, Design(["False", "True"], ["r", "t"], people))
        found.append(tests["p_study"].min() < 0.05)
    return np.mean(found)


def wrongly_absent(n_a, n_b, smallest=0.8, studies=4000):
    """The share of studies whose interval at twice alpha lies within their true effect."""
    rng, n = np.random.default_rng(0), n_a + n_b
    in_b = np.arange(n) >= n_a
    values = rng.normal(smallest * in_b[:, None], size=(n, studies))
    a, b, age = values[~in_b], values[in_b], rng.normal(size=(n, 1))
    score = np.repeat(rng.normal(size=(40, n, 1)), studies // 40, axis=2)
    r = 0.4
    correlations = [
        correlation_test(r * x + np.sqrt(1 - r**2) * rng.normal(size=x.shape), x[:, 0], alpha=0.1)
        for x in score
    ]
    tests = {
        "Welch": difference_test(a, b, alpha=0.1),
        "paired": difference_test(0 * b, b, paired=True, alpha=0.1),
        "ANCOVA": adjusted_test(a, b, age[~in_b], age[in_b], alpha=0.1),
    }
    rates = {name: (test["effect_high"] < smallest).mean() for name, test in tests.items()}
    return rates | {"r": (pd.concat(correlations)["r_high"] < r).mean()}


def design_rates():
    """Print the rates of ``p_study`` over every kind of test, and those of ``absent``."""
    for sizes in [(30, 30), (20, 60)]:
        print("absent", sizes, wrongly_absent(*sizes), flush=True)
    for sizes, options in [((12, 12), {}), ((8, 24), {"sd_a": 3}), ((8, 24), {"skewed": True})]:
        print("p_study", sizes, options, every_kind(*sizes, **options), flush=True)


def classified(n_a, n_b, shift, sessions=1, cohorts=200):
    """The mean AUC, the share with p < 0.05, and how often the interval holds the true AUC.

    The truth is the AUC, in 4,000 new subjects, of the model that was fitted to the whole cohort.
    """
    rng, found = np.random.default_rng(0), []
    in_b = np.arange(n_a + n_b) >= n_a
    new_in_b = np.arange(4000) % 2 == 1
    subjects = np.repeat(np.arange(len(in_b)), sessions)
    for seed in range(cohorts):
        x, new = (noise(rng, len(b), False) + shift * b[:, None] for b in (in_b, new_in_b))
        rows = x[subjects] + rng.normal(0, 0.05, x[subjects].shape)
        result = classify(rows, in_b[subjects], subjects=subjects, n_resamples=199, seed=seed)
        model = make_pipeline(StandardScaler(), Ridge(alpha=x.shape[1])).fit(x, in_b)
        true = roc_auc_score(new_in_b, model.predict(new))
        covered = result["auc_low"] <= true <= result["auc_high"]
        found.append([true, result["auc"], result["p"] < 0.05, covered])
    return dict(zip(["true", "AUC", "p < 0.05", "covered"], np.mean(found, axis=0), strict=True))


def classifier_rates():
    """Print the rates of ``classify`` without a difference, and with one."""
    for design in [(10, 10, 0), (8, 24, 0, 3), (10, 10, 1.0)]:
        print("classify", design, classified(*design), flush=True)


def surrogate_rates(trials=2000):
    """Print how often a linear Gaussian pair is called nonlinear at 5%, with a 95% interval."""
    for method in ("fourier", "iaaft"):
        rate = rejection_rate(lambda rng: linear_pair(0.7, seed=rng), method, trials=trials)
        low, high = stats.binomtest(round(rate * trials), trials).proportion_ci()
        print(f"{method}: {rate:.2%} of {trials} ({low:.1%} to {high:.1%})", flush=True)


def group_rates():
    """Print the two tables of the page on statistics."""
    print("Age ignored; Welch without an age effect; ANCOVA; on ranks; partial r; on ranks")
    for design in [(12, 12), (8, 24), (8, 24, 3), (12, 12, 1, 4), (40, 40, 1, 4)]:
        print(design, age_alone(*design).round(3), flush=True)
    print("p_study; Holm")
    for sizes, options in [
        ((12, 12), {}),
        ((4, 4), {}),
        ((8, 24), {"sd_a": 3}),
        ((8, 24), {"skewed": True}),
        ((8, 24), {"by_age": True}),
        ((12, 12), {"rank": True}),
        ((12, 12), {"effect": 1.5}),
        ((12, 12), {"effect": 1.5, "rank": True}),
    ]:
        print(sizes, options, whole_study(*sizes, **options), flush=True)


if __name__ == "__main__":
    parts = {
        "groups": group_rates,
        "designs": design_rates,
        "surrogates": surrogate_rates,
        "classify": classifier_rates,
    }
    for name in sys.argv[1:] or ["groups", "designs"]:
        parts[name]()
