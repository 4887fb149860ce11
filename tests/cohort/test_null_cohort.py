import pandas as pd
import pytest
from scipy import stats

from compendium import Cohort
from compendium.cohort.settings.study import Study

FAMILY = ["seed", "measure", "factor", "within"]


def null_statistics(seed, out):
    """From simulated recordings without any effect to ``statistics.csv``."""
    study = Study(recordings="simulated:null", window=8, seed=seed, graphs={"measures": []})
    return Cohort(study, out, jobs=1).statistics.assign(seed=seed)


@pytest.mark.slow
def test_discoveries_stay_at_the_nominal_rate_when_nothing_was_planted(tmp_path):
    found = pd.concat([null_statistics(seed, tmp_path) for seed in range(12)])
    assert found.groupby("seed")["p"].first().is_unique
    families = found.groupby(FAMILY)[["p", "p_adjusted"]].min() < 0.05
    assert len(families) == 12 * 3 * 6  # four simple effects and two main ones
    assert families["p_adjusted"].sum() <= stats.binom.ppf(0.995, len(families), 0.05)
    assert (found["p"] < 0.05).mean() == pytest.approx(0.05, abs=0.02)
    assert families["p"].mean() > 0.25
