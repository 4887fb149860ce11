"""Kinds of event, and states, as the conditions of a study."""

import mne
import numpy as np
import pytest

import compendium
from compendium.cohort.outputs import write_outputs

EVENTS = {"tmin": -0.2, "tmax": 0.8, "ica": None, "windows": {"late": [0.3, 0.5]}}


@pytest.fixture
def oddball(write_fif, noise):
    """Every fourth event is a target, which adds 20 µV at P4 from 0.3 to 0.5 s."""

    def write(name, seed=0, n=28):
        values, marks = noise(seed, 100 * (n + 2)) / 10, []
        for i in range(1, n + 1):
            marks.append((i, 0, "2" if i % 4 == 0 else "1"))
            if i % 4 == 0:
                values[5, 100 * i + 29 : 100 * i + 52] += 20
        write_fif(name, values, marks=marks)

    return write


def of_events(open_cohort, **settings):
    return open_cohort(**{"conditions_from": "events", "events": EVENTS} | settings)


def test_each_kind_of_event_is_a_condition_of_every_measure(oddball, open_cohort):
    oddball("s1")
    cohort = of_events(open_cohort, conditions={1: "standard", 2: "target"})
    assert cohort.conditions == ("standard", "target")
    assert cohort.quality["trials_used"].tolist() == [21, 7]
    assert cohort.measure("plv")["n_windows"].values.tolist() == [21, 7]
    standard, target = (
        stored["erp"].sel(channel="P4", time=slice(0.3, 0.5)).mean().item()
        for stored in cohort.analysis("erp").values()
    )
    assert target - standard == pytest.approx(20, abs=0.5)


def test_unnamed_kinds_are_found_in_the_files_and_join_the_files_conditions(oddball, open_cohort):
    oddball("s1_a")
    oddball("s1_b")
    pattern = "{subject}_{condition}_raw.fif"
    assert of_events(open_cohort, recordings=pattern).conditions == ("a_1", "a_2", "b_1", "b_2")
    named = of_events(open_cohort, recordings=pattern, conditions={"b": "pre", 2: "target"})
    assert named.conditions == ("pre_target",)


@pytest.mark.parametrize("equalize", [True, "conditions"])
def test_equalizing_reads_each_file_once_and_spreads_the_trials(
    oddball, open_cohort, monkeypatch, equalize
):
    from compendium.cohort.preparing import prepare

    oddball("s1")
    oddball("s2", seed=1, n=16)
    calls, read = [], prepare.read
    monkeypatch.setattr(prepare, "read", lambda *a: calls.append(a[0].name) or read(*a))
    cohort = of_events(open_cohort, equalize=equalize)
    counts = [4, 4, 4, 4] if equalize is True else [7, 7, 4, 4]
    assert cohort.quality["trials_used"].tolist() == counts
    assert cohort.measure("power")["n_windows"].values.tolist() == counts
    assert calls == ["s1_raw.fif", "s2_raw.fif"]
    assert cohort.quality.at[0, "trials_dropped"] == f"{21 - counts[0]} surplus"
    kept = cohort.prepared(cohort.recordings[0]).trials.values
    whole = of_events(open_cohort)
    assert np.array_equal(kept[[0, -1]], whole.prepared(whole.recordings[0]).trials.values[[0, -1]])


def test_a_rejected_trial_is_no_window(oddball, open_cohort):
    oddball("s1")
    quality = of_events(open_cohort, events=EVENTS | {"reject": 10}).quality
    assert quality["status"].tolist() == ["ok", "excluded"]
    assert quality["dropped_amplitude"].tolist() == [0, 7]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"events": None}, "needs an `events` section"),
        ({"conditions": ["1", "3"]}, "event '3'"),
        ({"conditions": ["1", "2"], "events": EVENTS | {"names": ["1"]}}, "not among events.names"),
        ({"conditions_from": "states"}, "no readable file has any states"),
    ],
)
def test_what_cannot_be_a_condition_is_refused(oddball, open_cohort, settings, message):
    oddball("s1")
    with pytest.raises(compendium.InputError, match=message):
        of_events(open_cohort, **settings)


def test_an_event_in_two_conditions_is_refused(write_fif, noise, open_cohort):
    write_fif("s1", noise(), marks=[(t, 0, "left/target") for t in range(1, 9)])
    cohort = of_events(open_cohort, conditions=["left", "target"])
    with pytest.raises(compendium.InputError, match="belongs to two conditions"):
        cohort.measure("power")


@pytest.mark.parametrize("form", ["column", "channel", "annotations"])
def test_no_window_crosses_a_change_of_state(tmp_path, write_fif, write_study, noise, form):
    """The states alternate every 5 s, and the samples are twice as large in state 1."""
    state = np.arange(4000) // 500 % 2
    values, settings = noise(samples=4000) * (1 + state), {}
    path = write_fif(
        "s", values, marks=[(t, 2.5, str(int(t // 5 % 2))) for t in np.arange(16) * 2.5]
    )
    if form == "column":
        header = "F3,F4,C3,C4,P3,P4,class"
        table = np.vstack([values, state]).T
        np.savetxt(path.with_name("s.csv"), table, "%.3f", ",", header=header, comments="")
        settings = {"recordings": "s.csv", "sfreq": 100, "reading": {"marker": "class"}}
    elif form == "channel":
        raw = mne.io.read_raw_fif(path, preload=True, verbose="error").set_annotations(None)
        stim = mne.io.RawArray([state], mne.create_info(["STI"], 100, "stim"), verbose="error")
        raw.add_channels([stim], force_update_info=True).save(path, overwrite=True)
    study = write_study(conditions_from="states", conditions={0: "open", 1: "closed"}, **settings)
    cohort = compendium.Cohort(study, tmp_path / "out")
    assert cohort.quality["windows_used"].tolist() == [8, 8]
    for recording, size in zip(cohort.recordings, (10, 20), strict=True):
        assert cohort.prepared(recording).windows.std(axis=(1, 2)) == pytest.approx(size, rel=0.1)
    write_outputs(cohort)


def test_a_state_shorter_than_a_window_says_so(write_fif, noise, open_cohort):
    write_fif("s", noise(), marks=[(0, 10, "rest"), (10, 1.5, "move"), (6, 1, "move")])
    quality = open_cohort(conditions_from="states").quality.set_index("condition")
    assert "lasts at most 1.5 s" in quality.at["move", "reason"]
    assert quality.at["rest", "windows_used"] == 4  # 0 to 6 s, and 7 to 10 s
