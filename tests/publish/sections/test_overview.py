import numpy as np
import pandas as pd
import pytest
import xarray as xr

from compendium import Cohort
from compendium.cohort.settings.statistics import Statistics
from compendium.cohort.settings.study import Study
from compendium.publish.sections.cohort_overview import census, remarks
from compendium.publish.sections.methods_text import preparation
from compendium.publish.sections.power_maps import channel_differences


def labelled(values, who, groups, conditions):
    coords = {key: ("recording", who[key].tolist()) for key in who}
    coords |= {"channel": list("abc"), "band": ["slow", "fast"]}
    attrs = {"groups": groups, "conditions": conditions}
    return xr.DataArray(values, coords, ["recording", "channel", "band"], attrs=attrs)


def design(conditions):
    rows = [(f"s{n}", "xy"[n // 8], condition) for n in range(16) for condition in conditions]
    return pd.DataFrame(rows, columns=["subject", "group", "condition"])


def test_conditions_are_paired_by_subject_whatever_is_missing():
    rng, who = np.random.default_rng(0), design(["rest", "task"])
    values = 100 * rng.standard_normal((16, 3, 2)).repeat(2, axis=0) + rng.normal(
        0, 0.1, (32, 3, 2)
    )
    values[who["condition"] == "task", 1, 0] += 2
    values[5, 2] = np.nan
    power = labelled(values, who, ("x", "y"), ("rest", "task"))[rng.permutation(np.arange(1, 32))]
    found = channel_differences(power, "condition", Statistics())
    assert found["contrast"].values.tolist() == ["task − rest\nn = 15"]
    planted = np.array([[0, 0], [2, 0], [0, 0]])
    assert found["difference"][0].values == pytest.approx(planted, abs=0.15)
    assert (found["significant"][0] == (planted > 0)).all()


def test_groups_are_compared_within_each_condition():
    who = design(["rest", "task"])
    values = np.random.default_rng(0).normal(0, 0.1, (32, 3, 2))
    values[(who["group"] == "x") & (who["condition"] == "task")] += 1
    power = labelled(values, who, ("x", "y"), ("rest", "task"))
    found = channel_differences(power, "group", Statistics())
    assert found["difference"].mean(["channel", "band"]).values == pytest.approx([0, -1], abs=0.1)


@pytest.mark.parametrize(
    ("conditions", "which", "count"),
    [([""], "all", 0), (list("abc"), "all", 3), (list("abc"), "baseline", 2)],
)
def test_the_contrasts_are_the_studys(conditions, which, count):
    who = design(conditions)
    values = np.random.default_rng(0).standard_normal((len(who), 3, 2))
    power = labelled(values, who, ("x", "y"), tuple(filter(None, conditions)))
    assert (
        channel_differences(power, "condition", Statistics(contrasts=which)).sizes["contrast"]
        == count
    )


@pytest.mark.slow
def test_marks_on_null_data_keep_their_rate():
    rng, who = np.random.default_rng(0), design(["rest", "task"])
    marked = [
        channel_differences(
            labelled(rng.standard_normal((32, 3, 2)), who, ("x", "y"), ("rest", "task")),
            "condition",
            Statistics(),
        )["significant"].any()
        for _ in range(100)
    ]
    assert np.mean(marked) < 0.05 + 2.6 * np.sqrt(0.05 * 0.95 / 100)


@pytest.mark.slow
def test_the_census_and_the_remarks(tmp_path):
    study = Study(recordings="simulated:tiny", window=5, exclude=["S01", "S02", "S03", "S08"])
    cohort = Cohort(study, tmp_path, jobs=1)
    counts = census(cohort)
    assert counts["subjects"].tolist() == [1, 1, 3, 3]
    assert set(counts["seconds each"]) == {"15"}
    said = remarks(cohort.quality)
    assert said[["remark", "files"]].values.tolist() == [
        ["excluded: the subject is listed under exclude", 8]
    ]


def test_the_preparation_names_what_was_set_and_nothing_else():
    plain = preparation(Study(recordings="*"))
    assert "pass" not in plain
    assert "500 µV" in plain
    settings = {"filter": [1, 40], "segment": {"start": 5, "duration": 60}, "resample": 128}
    text = preparation(Study(recordings="*", reference=["A1", "A2"], **settings))
    for words in ("5 s to 65 s", "mean of A1 and A2", "at 1 Hz", "at 40 Hz", "to 128 Hz"):
        assert words in text
