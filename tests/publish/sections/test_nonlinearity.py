import numpy as np
import pandas as pd
import pytest

import compendium
from compendium.publish.sections.surrogates import by_pair, chance_rates, scores, shares


def test_the_bonferroni_bound_for_160_tests_is_the_papers():
    z = np.r_[3.43, -3.43, 3.41, np.zeros(157), np.nan]
    table = pd.DataFrame({"group": "a", "condition": "", "measure": "RS", "z": z})
    row = shares(table.assign(p=1.0, p_gaussian=1.0)).iloc[0]
    assert (row["group"], row["tests"]) == ("a", 160)
    assert row["|Z|, Bonferroni"] == pytest.approx(100 * 2 / 160)


@pytest.mark.parametrize(("n", "by_rank"), [(18, 0), (19, 0.05), (38, 1 / 39), (99, 0.05)])
def test_the_rank_test_rejects_in_whole_steps(n, by_rank):
    assert chance_rates(n)[1] == pytest.approx(by_rank)


@pytest.mark.slow
def test_a_study_without_rs_has_plv_tested_with_its_levels_in_order(tmp_path, monkeypatch):
    monkeypatch.setenv("COMPENDIUM_JOBS", "1")
    study = tmp_path / "study.yml"
    settings = "recordings: simulated:tiny\nwindow: 8\ngroups: [patient, control]"
    study.write_text(settings, encoding="utf-8")
    found = scores(compendium.Cohort(study, tmp_path / "out"))
    assert list(found["measure"].unique()) == ["PLV"]
    assert list(found["group"].unique()) == ["patient", "control"]
    table = by_pair(found[found["group"] == "patient"])
    assert table[["condition", "pair"]].values.tolist() == [["rest", "P3–O1"], ["task", "P3–O1"]]
