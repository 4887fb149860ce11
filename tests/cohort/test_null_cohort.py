import numpy as np
import pandas as pd
import pytest
from scipy import stats

from compendium import Cohort
from compendium.cohort.comparing.statistics import compare
from compendium.cohort.settings.study import Study

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("null")]
FAMILY = ["seed", "measure", "factor", "within"]


@pytest.fixture(scope="module")
def cohorts(tmp_path_factory):
    """Simulated recordings without any effect."""
    out = tmp_path_factory.mktemp("null")
    settings = {"recordings": "simulated:null", "window": 8, "graphs": {"measures": []}}
    return [Cohort(Study(**settings, seed=seed), out, jobs=1) for seed in range(12)]


def test_discoveries_stay_at_the_nominal_rate_when_nothing_was_planted(cohorts):
    found = pd.concat([each.statistics.assign(seed=each.study.seed) for each in cohorts])
    found = found[found["within"] != ""]
    assert found.groupby("seed")["p"].first().is_unique
    families = found.groupby(FAMILY)[["p", "p_adjusted"]].min() < 0.05
    assert len(families) == 12 * 3 * 4
    assert families["p_adjusted"].sum() <= stats.binom.ppf(0.995, len(families), 0.05)
    assert (found["p"] < 0.05).mean() == pytest.approx(0.05, abs=0.02)
    assert families["p"].mean() > 0.25


def test_main_effects_stay_at_the_nominal_rate(cohorts):
    """A subject's traits move all cells together, so twelve divisions into groups are too few."""
    rng, found = np.random.default_rng(0), []
    for cohort in cohorts * 8:
        groups = cohort.participants["group"]
        redrawn = pd.Series(rng.permutation(groups), groups.index)
        table = cohort.table.assign(group=cohort.table["subject"].map(redrawn))
        found.append(compare(table, cohort.study, cohort.groups, cohort.conditions, whole=False))
    main = pd.concat(found).query("within == ''")
    rates = (main["p"] < 0.05).groupby(main["factor"]).mean().to_dict()
    assert rates == pytest.approx({"group": 0.05, "condition": 0.05}, abs=0.02)
