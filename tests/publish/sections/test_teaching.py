from unittest.mock import Mock

import pandas as pd
import pytest

from compendium import Cohort
from compendium.publish.sections.teaching import show_planted_and_found
from compendium.publish.sections.tracing import traced
from compendium.simulate.demo import DEMO

GROUPS, CONDITIONS = ("control", "patient"), ("rest", "task")


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """The demo's study and regions, without reading a recording."""
    from compendium.cohort.settings.regions import Region

    study = Cohort("demo", tmp_path_factory.mktemp("out")).study
    return Mock(study=study, regions={k: Region(tuple(v)) for k, v in study.regions.items()})


def rows(*tests):
    names = ["measure", "band", "region", "a", "b", "effect", "p_adjusted"]
    frame = pd.DataFrame([(*test[:3], *test[3], *test[4:]) for test in tests], columns=names)
    return frame.assign(statistic=frame["effect"], p_study=0.5)


def shown(demo, tests, measure):
    chapter = Mock(cohort=demo, study=demo.study)
    chapter.tests_of.return_value = tests
    show_planted_and_found(chapter, measure)
    return " ".join(call.args[0] for call in chapter.say.call_args_list), chapter


@pytest.mark.parametrize(
    ("test", "reason", "cause"),
    [
        (("power", "alpha", "left posterior", CONDITIONS, -3), "Planted", "alpha power"),
        (("power", "alpha", "left posterior", CONDITIONS[::-1], 3), "Planted", "alpha power"),
        (("power", "beta", "left posterior", CONDITIONS, -1), "Leakage", "alpha power"),
        (("power", "theta", "left frontal", CONDITIONS, 2), "Volume conduction", "theta power"),
        (("power", "delta", "left posterior", CONDITIONS, 1), "Side effect", "evoked response"),
        (("power", "delta", "left frontal", CONDITIONS, 1), "Side effect", "evoked response"),
        (("power", "gamma", "midline", CONDITIONS, 1), "Probably chance", ""),
        (("power", "alpha", "left posterior", GROUPS, -1), "Probably chance", ""),
        (("msc", "alpha", "left central", GROUPS, -5), "Planted", "lagged coupling"),
        (("msc", "alpha", "left central", GROUPS, 5), "Probably chance", ""),
        (("msc", "theta", "right frontal", GROUPS, -1), "Probably chance", ""),
        (("msc", "beta", "left posterior", GROUPS, 2), "Probably chance", ""),
        (("rs", "beta", "left posterior", GROUPS, 2), "Planted", "nonlinear coupling"),
        (("plv", "alpha", "left posterior", CONDITIONS, -2), "Power, not coupling", "alpha power"),
        (("plv", "theta", "midline", CONDITIONS, 2), "Power, not coupling", "theta power"),
        (("pdc", "delta", "left frontal", GROUPS, -3), "Spread by the model", "lagged coupling"),
        (("erp_latency", "N100", "midline", GROUPS, 3), "Planted", "N100"),
        (("erd", "alpha P300", "left posterior", GROUPS, 2), "Side effect", "induced alpha"),
    ],
)
def test_a_finding_is_traced_by_its_comparison_band_place_and_sign(demo, test, reason, cause):
    found = traced(rows((*test, 0.01)), DEMO.effects, demo)
    assert found[["reason", "cause"]].to_numpy().tolist() == [[reason, cause]]


def test_a_miss_is_counted_whatever_its_sign_and_a_false_finding_is_named(demo):
    tests = rows(
        ("msc", "alpha", "left frontal", GROUPS, -5, 0.001),
        ("msc", "alpha", "all", GROUPS, 0.1, 0.9),
        ("msc", "gamma", "right central", GROUPS, 1.5, 0.04),
    )
    text, chapter = shown(demo, tests, "msc")
    assert "2 of 3 tests" in text
    assert "1 found it and 1 missed it" in text
    assert "Probably chance (1 finding, in gamma)" in text
    assert "whole study, none holds" in text
    assert chapter.table.call_args.args[0]["Findings"].tolist() == [1, 1]


def test_an_effect_that_no_test_found_is_reported_without_a_table(demo):
    text, chapter = shown(demo, rows(("msc", "alpha", "left frontal", GROUPS, -1, 0.3)), "msc")
    assert "The 1 test aimed at it missed it" in text
    chapter.table.assert_not_called()


def test_a_real_study_hears_nothing_of_planting(demo):
    chapter = Mock(cohort=demo, study=Mock(simulated=False))
    demo.about.return_value.statistics = rows(("msc", "alpha", "all", GROUPS, -1, 0.01))
    show_planted_and_found(chapter, "msc")
    chapter.findings.assert_called_once_with("msc")
    chapter.say.assert_not_called()
