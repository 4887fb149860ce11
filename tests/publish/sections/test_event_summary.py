from types import SimpleNamespace

import pandas as pd
import pytest
import xarray as xr
from scipy import stats

from compendium.cohort.base.recording import Recording
from compendium.cohort.comparing.statistics import compare
from compendium.cohort.settings.study import Study
from compendium.cohort.tabulating.event_rows import event_rows
from compendium.publish.sections.event_components import appearance, main_activity_tests

# Each subject's centroids of PIC, as (time, frequency).
CENTROIDS = {
    ("a", "s1"): [(0.09, 5), (0.11, 6), (0.075, 8)],
    ("a", "s2"): [(0.095, 4)],
    ("a", "s3"): [(0.2, 5), (0.55, 5)],
    ("a", "s4"): [(0.1, 7)],
    ("b", "s5"): [(0.13, 5), (0.14, 3)],
    ("b", "s6"): [(0.12, 5.5)],
}


@pytest.fixture(scope="module")
def cohort():
    stored = {}
    for (group, subject), points in CENTROIDS.items():
        frame = pd.DataFrame(points, columns=["time", "freq"])
        frame = frame.assign(measure="pic", component=1, value=0.5)
        found = xr.Dataset.from_dataframe(frame).assign_attrs(tmin=-0.5, tmax=0.6, step=0.01)
        stored[Recording(subject, group, "", ())] = found
    cohort = SimpleNamespace(
        study=Study(recordings="*.edf", events={}),
        groups=("a", "b"),
        conditions=(),
        wants=lambda name: False,
        planner=SimpleNamespace(ensure=lambda names: None),
        analysis=lambda name: stored if name == "erp_regions" else {},
    )
    cohort.table = event_rows(cohort)
    cohort.statistics = compare(cohort.table, cohort.study, cohort.groups, ())
    return cohort


def test_a_subject_has_one_value_however_many_regions(cohort):
    rows = cohort.table.query("measure == 'pic_main_time' and band == 'theta N100'")
    expected = {"s1": 0.1, "s2": 0.095, "s5": 0.135, "s6": 0.12}
    assert rows.set_index("subject").value.to_dict() == pytest.approx(expected)


def test_appearance_counts_subjects_and_cells_may_overlap(cohort):
    table = appearance(cohort)
    assert table.loc[("theta", "pic")].tolist() == [0, 50, 0, 0, 100, 0]
    for band in ("low alpha", "alpha"):
        assert table.loc[(band, "pic"), "a"].tolist() == [25, 25, 0]
    assert not cohort.table.band.str.contains("P600").any()  # the trials end within it


def test_the_pooled_test_stands_beside_the_test_by_subject(cohort):
    tests = main_activity_tests(cohort).set_index("feature")
    assert list(tests.index) == ["time", "freq"]  # the values are all equal
    pooled = stats.kruskal([0.09, 0.11, 0.095], [0.13, 0.14, 0.12])
    by_subject = stats.ttest_ind([0.1, 0.095], [0.135, 0.12], equal_var=False)
    assert tests.loc["time", "direction"] == "higher"
    assert tests.loc["time", "p_pooled"] == pytest.approx(pooled.pvalue)
    assert tests.loc["time", "p"] == pytest.approx(by_subject.pvalue)
