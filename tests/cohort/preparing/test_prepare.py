import tracemalloc

import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from compendium import InputError
from compendium.cohort.preparing import filtering as conditioning
from compendium.cohort.preparing import prepare, screening, timeline
from compendium.cohort.preparing.timeline import Timeline
from compendium.cohort.settings.preparation import Reject
from compendium.cohort.settings.study import Study

CAP = ["F3", "F4", "C3", "C4", "P3", "P4"]


def only(cohort):
    return cohort.prepared(cohort.recordings[0])


def cut(values, length=200):
    windows = values.reshape(len(values), -1, length).transpose(1, 0, 2)
    return windows - windows.mean(axis=-1, keepdims=True)


def test_windows_are_the_files_microvolts_in_one_order(noise, write_fif, open_cohort):
    x = noise()
    write_fif("a", x[::-1] + 60_000, channels=CAP[::-1])
    prepared = only(open_cohort(segment={"start": 4, "duration": 9}))
    assert prepared.channels == CAP
    np.testing.assert_allclose(prepared.windows, cut(x[:, 400:1200]), atol=1e-8)


@pytest.mark.parametrize(
    ("reference", "for_mne", "kept"),
    [("average", "average", CAP), ("linked ears", ["A1", "A2"], CAP), ("c3", ["C3"], None)],
)
def test_references_equal_mne(reference, for_mne, kept, noise, write_fif, open_cohort):
    raw = mne.io.read_raw(write_fif("a", noise(channels=8), channels=[*CAP, "A1", "A2"]))
    raw = raw.pick(CAP) if reference == "average" else raw
    prepared = only(open_cohort(reference=reference))
    assert prepared.channels == (kept or [name for name in CAP if name != "C3"])
    expected = raw.load_data().set_eeg_reference(for_mne).get_data(prepared.channels, units="uV")
    np.testing.assert_allclose(prepared.windows, cut(expected), atol=1e-8)


def test_bipolar_chains_use_the_pairs_that_exist(noise, write_fif, open_cohort):
    x = noise()
    write_fif("a", x)
    prepared = only(open_cohort(reference="bipolar"))
    assert prepared.channels == ["F3-C3", "F4-C4", "C3-P3", "C4-P4"]
    np.testing.assert_allclose(prepared.windows, cut(x[:4] - x[2:]), atol=1e-8)


def test_a_missing_reference_is_named(noise, write_fif, open_cohort):
    write_fif("a", noise())
    with pytest.raises(InputError, match="linked ears needs channels A1 and A2"):
        _ = open_cohort(reference="linked ears").recordings


def test_each_fault_drops_its_window_and_is_counted(noise, write_fif, open_cohort):
    x = noise()
    x[0, 250:260] = np.nan
    x[1, 420:470] = 3.0
    x[2, 650:660] = 80.0
    x[3, 900] = 900.0
    x[:, -15:] = x[:, [-16]]
    write_fif("a", x, marks=[(10.5, 0.5, "BAD_move")])
    cohort = open_cohort()
    row = cohort.quality.iloc[0]
    for why in ("missing", "flat", "clipped", "amplitude", "annotated", "padded"):
        assert row[f"dropped_{why}"] == 1, why
    assert (row["windows_total"], row["windows_used"]) == (10, 4)
    np.testing.assert_allclose(only(cohort).windows, cut(x)[[0, 6, 7, 8]], atol=1e-8)


def test_a_dead_channel_is_dropped_before_the_average_is_taken(noise, write_fif, open_cohort):
    x = noise()
    x[2, 300:] = 5000.0
    write_fif("a", x, bads=["P4"])
    cohort = open_cohort(reference="average")
    assert cohort.quality["channels_dropped"][0] == "P4 (marked bad), C3 (flat)"
    good = x[[0, 1, 3, 4]]
    np.testing.assert_allclose(only(cohort).windows, cut(good - good.mean(axis=0)), atol=1e-8)


def test_filtering_in_blocks_equals_filtering_the_whole(noise, write_fif, open_cohort, monkeypatch):
    monkeypatch.setattr(conditioning, "BLOCK", 3000)
    x = noise(samples=8000) + 1000
    write_fif("a", x)
    high, low = signal.butter(4, 1, "highpass", fs=100), signal.butter(4, 30, fs=100)
    whole = signal.filtfilt(*low, signal.filtfilt(*high, x))
    np.testing.assert_allclose(
        only(open_cohort(filter=[1, 30])).windows[3:-3], cut(whole)[3:-3], atol=1e-3
    )


def test_no_filter_runs_across_a_splice(noise, write_fif, open_cohort):
    x = noise()
    x[:, 1000:] += 50_000
    write_fif("a", x, marks=[(10.0, 0.0, "BAD_gap")])
    windows = only(open_cohort(filter={"low": 1})).windows
    assert len(windows) == 10
    assert np.abs(windows).max() < 80


@pytest.mark.parametrize(("sfreq", "rate"), [(500, 128), (256, 128), (250, 256)])
def test_notch_and_resampling_leave_a_rhythm_in_place(sfreq, rate, write_fif, open_cohort):
    def rhythm(t):
        return 20 * np.sin(2 * np.pi * 11 * t + np.arange(6)[:, None])

    t = np.arange(20 * sfreq) / sfreq
    aliased = 30 * np.sin(2 * np.pi * 100 * t) * (rate < 200)
    write_fif("a", rhythm(t) + 30 * np.sin(2 * np.pi * 50 * t) + aliased + 60_000, sfreq)
    prepared = only(open_cohort(notch=50, resample=rate, reject={"clipped": 1}))
    assert (prepared.sfreq, prepared.bandwidth) == (rate, min(sfreq, rate) / 2)
    expected = cut(rhythm(np.arange(20 * rate) / rate), 2 * rate)
    np.testing.assert_allclose(prepared.windows[1:-1], expected[1:-1], atol=0.02)


def test_trials_equal_mne_epochs_and_rejections_are_counted(noise, write_fif, open_cohort):
    x = noise(channels=7)
    x[6, 610], x[0, 1010] = 200, 120
    marks = [(onset, 0, "tone") for onset in (0.1, 2, 6, 10, 14)] + [(16, 0, "other")]
    raw = mne.io.read_raw(write_fif("a", x, channels=[*CAP, "EOG"], marks=marks))
    events = {"names": "tone", "tmin": -0.5, "tmax": 1, "reject": 100, "reject_eog": 75}
    cohort = open_cohort(events=events)
    assert cohort.quality["trials_dropped"][0] == "1 edge, 1 eog, 1 amplitude"
    epochs = mne.Epochs(raw, [[200, 0, 1], [1400, 0, 1]], tmin=-0.5, tmax=1, baseline=None)
    trials = only(cohort).trials
    assert (trials.tmin, trials.names) == (-0.5, ["tone", "tone"])
    np.testing.assert_allclose(trials.values, 1e6 * epochs.get_data(CAP), atol=1e-8)


def test_short_epochs_are_windows_and_are_never_joined(noise, tmp_path, open_cohort):
    x = noise().reshape(6, 20, 100).transpose(1, 0, 2) + 1000 * np.arange(20)[:, None, None]
    (tmp_path / "in").mkdir()
    epochs = mne.EpochsArray(x * 1e-6, mne.create_info(CAP, 100, "eeg"), tmin=-0.2)
    epochs.save(tmp_path / "in" / "a-epo.fif", fmt="double")
    prepared = only(open_cohort(recordings="{subject}-epo.fif", events={}, filter={"high": 30}))
    assert prepared.windows.shape == (20, 6, 100)
    assert np.abs(prepared.windows).max() < 60
    assert prepared.trials.tmin == pytest.approx(-0.2)
    assert prepared.trials.values.shape == (20, 6, 100)


def test_runs_are_pooled_on_their_common_channels(noise, write_fif, open_cohort):
    first, second = noise(1), noise(2, samples=600, channels=5)
    write_fif("a_1", first)
    write_fif("a_2", second, channels=CAP[:5])
    write_fif("a_3", noise(3), sfreq=200)
    cohort = open_cohort(recordings="{subject}_{run}_raw.fif")
    assert cohort.quality["status"].tolist() == ["ok", "ok", "excluded"]
    assert "set resample" in cohort.quality["reason"][2]
    assert cohort.quality["channels_dropped"][0] == "P4 (lacking in another run)"
    np.testing.assert_allclose(only(cohort).windows, cut(np.hstack([first[:5], second])), atol=1e-8)


def test_an_unusable_recording_says_why(noise, write_fif, open_cohort):
    write_fif("a", noise())
    write_fif("b", noise(samples=150))
    write_fif("c", noise() * [[1], [1], [40], [1], [1], [1]])
    quality = open_cohort().quality
    assert quality["status"].tolist() == ["ok", "excluded", "excluded"]
    assert "1.5 s in the analysed segment, less than one window of 2 s" in quality["reason"][1]
    assert "C3 most often passes reject.amplitude" in quality["reason"][2]


def test_limits_are_refused_from_the_header():
    study = Study(recordings="*")
    wide = mne.io.RawArray(np.zeros((1025, 10)), mne.create_info(1025, 100))
    with pytest.raises(InputError, match="1025 channels, over the limit of 1024"):
        Timeline(wide, study)


def test_a_long_recording_is_not_held_in_memory(noise, write_fif, open_cohort, monkeypatch):
    for module in (conditioning, screening, timeline):
        monkeypatch.setattr(module, "BLOCK", 30_000)
    monkeypatch.setattr(prepare, "_MOST_IN_MEMORY", 1000)
    x = noise(samples=200_000)
    write_fif("a", x)
    cohort = open_cohort(window=20)
    recording = cohort.recordings[0]
    tracemalloc.start()
    windows = cohort.prepared(recording).windows
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < x.nbytes / 4
    np.testing.assert_allclose(windows, cut(x, 2000), atol=1e-8)


@given(st.integers(0, 950), st.integers(20, 50), st.integers(60, 3000))
def test_a_flat_stretch_is_found_wherever_the_blocks_fall(start, length, block):
    x = np.random.default_rng(0).standard_normal((2, 1000))
    x[1, start : start + length] = 0.125
    raw = mne.io.RawArray(x * 1e-6, mne.create_info(["C3", "C4"], 100, "eeg"), verbose="error")
    line = Timeline(raw, Study(recordings="*"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(screening, "BLOCK", block)
        faults = screening.Faults(line, ["C3", "C4"], [], Reject())
    windows = line.windows(1)
    overlaps = (windows.starts < start + length) & (windows.starts + 100 > start)
    expected = np.where(overlaps & (length >= 25), "flat", "")
    assert faults.reasons(windows, ["C3", "C4"]).tolist() == expected.tolist()


@pytest.mark.parametrize(("sfreq", "rate"), [(200, 128), (256, 250), (512, 100), (1000, 256)])
def test_resampled_trials_stay_inside_their_epochs(sfreq, rate, tmp_path, open_cohort):
    x = np.random.default_rng(0).standard_normal((5, 6, round(0.7 * sfreq))) * 1e-5
    (tmp_path / "in").mkdir()
    epochs = mne.EpochsArray(x, mne.create_info(CAP, sfreq, "eeg"), tmin=-0.2)
    epochs.save(tmp_path / "in" / "a-epo.fif")
    cohort = open_cohort(recordings="a-epo.fif", events={}, resample=rate, segment={"start": 1})
    assert only(cohort).trials.values.shape == pytest.approx((5, 6, 0.7 * rate), rel=0.03)
    assert cohort.quality["notes"][0] == "it holds epochs, so segment was not applied"


def test_a_gap_in_a_constant_reference_drops_its_window(noise, write_fif, open_cohort):
    x = noise()
    x[5], x[5, 1900:] = 0, np.nan
    write_fif("a", x)
    cohort = open_cohort(reference="P4")
    assert cohort.quality["dropped_missing"][0] == 1
    np.testing.assert_allclose(only(cohort).windows, cut(x[:5])[:-1], atol=1e-8)


def test_a_run_with_nothing_clean_costs_the_others_no_channel(noise, write_fif, open_cohort):
    x = noise()
    write_fif("a_1", 40 * noise(1, channels=2), channels=CAP[:2])
    write_fif("a_2", x)
    cohort = open_cohort(recordings="{subject}_{run}_raw.fif")
    columns = ["status", "windows_used", "dropped_amplitude", "channels_dropped"]
    assert cohort.quality[columns].values.tolist() == [["excluded", 0, 10, ""], ["ok", 10, 0, ""]]
    np.testing.assert_allclose(only(cohort).windows, cut(x), atol=1e-8)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"filter": {"low": 1e-9}}, "highpass filter at 1e-09 Hz is too slow to run: leave it out"),
        ({"window": 1e308}, "window: .* longer than any recording"),
        ({"segment": {"start": 1e308}}, "segment.start: .* longer than any recording"),
        ({"events": {"tmin": -1e308}}, "events.tmin: .* longer than any recording"),
    ],
)
def test_extreme_settings_are_refused_in_words(settings, words, noise, write_fif, open_cohort):
    write_fif("a", noise())
    with pytest.raises(InputError, match=words):
        _ = open_cohort(**settings).recordings


@pytest.mark.parametrize("sfreq", [128, 173.61, 500])
def test_events_keep_their_time_through_cropping_and_resampling(sfreq, write_fif, open_cohort):
    t = np.arange(round(30 * sfreq)) / sfreq
    onsets = np.round(np.arange(5, 28, 3) * sfreq) / sfreq
    wave = 30 * np.exp(-(((t - onsets[:, None] - 0.3) / 0.04) ** 2)).sum(axis=0)
    x = wave + 0.2 * np.random.default_rng(0).standard_normal((6, len(t)))
    path = write_fif("a", x, sfreq, marks=[(onset, 0, "tone") for onset in onsets])
    mne.io.read_raw(path, preload=True).crop(3).save(path, overwrite=True)
    trials = only(open_cohort(segment={"start": 3}, resample=200, events={})).trials
    assert len(trials.names) == len(onsets) - 1
    average = trials.values.mean(axis=(0, 1))
    centre = np.average(trials.tmin + np.arange(len(average)) / 200, weights=average**2)
    assert centre == pytest.approx(0.3, abs=0.5 / sfreq)
