import pytest

from compendium import Cohort
from compendium.cohort.settings.study import Study
from compendium.publish.sections.methods_text import methods_paragraphs


@pytest.mark.slow
def test_the_paragraphs_say_what_the_run_did(tmp_path):
    study = Study(
        recordings="simulated:tiny",
        exclude=["S01"],
        reference="average",
        filter=[1, 40],
        notch=50,
        window=4,
        max_windows=3,
        bands={"alpha": [8, 13]},
        regions={"back": ["P3", "P4"], "link": [["F7", "F3"]]},
        measures=["power", "plv"],
        graphs={"measures": []},
        statistics={"test": "rank", "correction": "holm"},
    )
    text = " ".join(methods_paragraphs(Cohort(study, tmp_path, jobs=1)))
    for phrase in (
        "simulated EEG from 7 subjects (control: 3, patient: 4)",
        "6 channels sampled at 128 Hz",
        "2 took no part (2 excluded)",
        "referred to their average",
        "high-pass at 1 Hz, a fourth-order Butterworth low-pass at 40 Hz and a notch at 50 Hz",
        "56 windows of 4 s",
        "the first 3 clean windows",
        "At each end, 0.2 s (1 / bandwidth) were left out",
        "(back: P3, P4; link: F7–F3)",
        "power converted to decibels",
        "Mann–Whitney test and conditions within subjects by Wilcoxon's",
        "24 two-sided tests",
        "among 28 tests",
        "Holm's procedure",
    ):
        assert phrase in text


def test_a_parameter_is_given_once_as_it_was_used(tmp_path):
    study = Study(
        recordings="simulated:tiny",
        groups=["control"],
        conditions=["rest"],
        exclude=["S02", "S03", "S04"],
        measures=["plv"],
        options={"plv": {"trim": 0.5}},
        surrogates={"measures": [], "stationarity": False},
    )
    text = " ".join(methods_paragraphs(Cohort(study, tmp_path, jobs=1)))
    assert text.count("At each end, 0.5 s were left out") == 1
    assert "trim" not in text


@pytest.mark.slow
def test_segments_are_given_as_cut_and_networks_only_as_far_as_they_were_tested(tmp_path):
    study = Study(
        recordings="simulated:demo",
        conditions=["rest"],
        window=1,
        max_windows=4,
        bands={"beta": [13, 30]},
        measures=["dwpli", "plv"],
    )
    text = " ".join(methods_paragraphs(Cohort(study, tmp_path, jobs=1)))
    assert "segments of 1 s" in text
    assert "of 2 s" not in text
    assert "also covered graph measures" in text
    assert "binary network" not in text


def test_a_study_of_one_recording_claims_no_test(tmp_path):
    study = Study(
        recordings="simulated:tiny",
        groups=["control"],
        conditions=["rest"],
        exclude=["S02", "S03", "S04"],
        measures=["power"],
    )
    recordings, *_, tests = methods_paragraphs(Cohort(study, tmp_path, jobs=1))
    assert "from 1 subject (" in recordings
    assert tests.startswith("No groups or conditions could be compared.")


def test_a_study_without_them_has_no_paragraph_on_other_analyses(tmp_path):
    study = Study(
        recordings="simulated:tiny",
        groups=["control"],
        conditions=["rest"],
        exclude=["S02", "S03", "S04"],
        measures=["power"],
        surrogates={"measures": [], "stationarity": False},
    )
    paragraphs = methods_paragraphs(Cohort(study, tmp_path, jobs=1))
    assert all(paragraphs)
    assert not any(word in " ".join(paragraphs) for word in ("network", "surrogate", "Trials"))


@pytest.mark.slow
def test_networks_surrogates_and_events_each_have_a_paragraph(tmp_path):
    study = Study(
        recordings="simulated:tiny",
        conditions=["task"],
        bands={"alpha": [8, 13]},
        measures=["plv"],
        graphs={"density": 0.4, "edge_p": 0.02, "permutations": 500},
        surrogates={"pairs": [["P3", "P4"]], "n": 19, "method": "shift", "stationarity": False},
        events={"tmin": -0.2, "tmax": 0.6, "reject": 200, "ica": None},
    )
    *_, networks, surrogates, events, _ = methods_paragraphs(Cohort(study, tmp_path, jobs=1))
    for phrase in ("on the 6 channels", "strongest 40%", "p < 0.02", "up to 500 relabellings"):
        assert phrase in networks
    for phrase in ("of 8 recordings", "alpha band, on P3–P4.", "19 copies with the channels"):
        assert phrase in surrogates
    for phrase in ("around every event", "more than 200 µV", "P300 (0.24 to 0.5 s)"):
        assert phrase in events
    assert "stationarity" not in surrogates
    assert "P600" not in events  # the trials end before it does
    assert "components" not in events


@pytest.mark.slow
def test_the_networks_band_is_the_one_that_the_chapter_tests(tmp_path):
    bands = {"theta": [4, 8], "alpha1": [8, 10]}
    asked = {"measures": ["plv"], "graphs": {"measures": ["plv"]}}
    study = Study(recordings="simulated:tiny", conditions=["rest"], bands=bands, **asked)
    text = " ".join(methods_paragraphs(Cohort(study, tmp_path, jobs=1)))
    assert "in the alpha1 band we also compared graph measures" in text
