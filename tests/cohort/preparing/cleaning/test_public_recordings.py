"""Cleaning undoes what is planted on real recordings, and leaves the rest of them alone."""

import shutil

import mne
import numpy as np
import pytest

import compendium
from compendium.cohort.preparing.cleaning.repair import faults_of, interpolated

pytestmark = pytest.mark.slow
OLDER = {"T7": "T3", "T8": "T4", "P7": "T5", "P8": "T6"}
SUBJECTS = range(6)


@pytest.fixture(scope="module")
def originals(real_data, scalp):
    """The first minute of some subjects' arithmetic, at 200 Hz."""
    labels = [f"EEG {OLDER.get(name, name)}" for name in scalp.names]
    files = [real_data / "eegmat" / f"Subject{number:02}_2.edf" for number in SUBJECTS]
    raws = [
        mne.io.read_raw(file, verbose="error").crop(0, 60, include_tmax=False) for file in files
    ]
    return [raw.resample(200, verbose="error").get_data(labels, units="uV") for raw in raws]


def frontal_delta_plv(x):
    windows = np.stack(np.split(x[:7], 6, axis=1))
    pairs = [compendium.plv(window, 200, band=(1, 4)).values for window in windows]
    return np.mean(pairs, axis=0)[np.triu_indices(7, 1)].mean()


def test_planted_artefacts_are_undone(originals, scalp):
    before, after = [], []
    for number, x in zip(SUBJECTS, originals, strict=True):
        head = scalp(number, seconds=60)
        noisy = head.rng.integers(7, 19)
        planted = (
            x + head.blinks() + head.hum(50, 20) + head.rng.normal(0, 15, (19, 1)) * head.times
        )
        planted[noisy] += head.rng.normal(0, 50, len(head.times))
        cleaned, account = compendium.clean(head.raw(planted))
        assert faults_of(account) == {scalp.names[noisy]: "noisy"}
        assert account.mains == "50"
        before.append(frontal_delta_plv(planted) - frontal_delta_plv(x))
        after.append(frontal_delta_plv(cleaned.get_data()) - frontal_delta_plv(x))
    assert np.mean(before) > 0.05
    assert np.abs(after).max() < 0.03


def test_untouched_recordings_hardly_change(originals, scalp):
    head, parietal, lost = scalp(seconds=60), [13, 14, 18], 0
    for x in originals:
        cleaned, account = compendium.clean(head.raw(x))
        alpha = [head.decibels(y[parietal], 8, 13) for y in (x, cleaned.get_data(units="uV"))]
        assert abs(alpha[1] - alpha[0]) < 0.5
        lost += len(interpolated(account))
    assert lost / len(originals) < 0.5


def test_a_pulse_that_rings_like_alpha_goes_only_at_the_true_beats(real_data):
    raw = mne.io.read_raw(real_data / "eegmat" / "Subject03_2.edf", preload=True, verbose="error")
    raw.crop(0, 60).resample(125, verbose="error")
    shifted = raw.copy().apply_function(lambda ecg: np.roll(ecg, 777), "ECG ECG")
    cleaned = [compendium.clean(each) for each in (raw, shifted)]
    before, at_beats, at_other_times = (
        each.compute_psd(fmin=8, fmax=13, picks="EEG Pz", verbose="error").get_data().mean()
        for each in (raw, cleaned[0][0], cleaned[1][0])
    )
    assert cleaned[1][1].sizes["beats"] > 60
    assert 10 * np.log10(at_beats / before) < -0.5
    assert abs(10 * np.log10(at_other_times / before)) < 0.1


def test_removing_muscle_adds_none_to_quiet_channels(real_data):
    raw = mne.io.read_raw(real_data / "eegmmidb" / "S001R01.edf", verbose="error")
    before, after = (
        each.compute_psd(fmin=62, fmax=79, tmax=59, verbose="error").get_data().mean(axis=1)
        for each in (raw, compendium.clean(raw)[0])
    )
    change = 10 * np.log10(after / before)
    assert change.max() < 0.5
    assert change.min() < -6


def test_a_drafted_study_keeps_open_eyes_and_finds_their_alpha(real_data, tmp_path, command):
    for run in "12":
        shutil.copy(real_data / "eegmmidb" / f"S001R0{run}.edf", tmp_path)
    assert command("init", tmp_path).returncode == 0
    study = compendium.load_study(tmp_path / "study.yml")
    assert study.clean
    only = {"measures": ["power"], "regions": {"occipital": ["O1", "Oz", "O2"]}}
    cohort = compendium.Cohort(study.model_copy(update=only), tmp_path / "out")
    assert list(cohort.quality["status"]) == ["ok", "ok"]
    assert list(cohort.quality["windows_used"]) == [5, 5]
    assert "eye" in cohort.quality["components"][0]
    eyes_open, closed = cohort.table.query("measure == 'power' and band == 'alpha'")["value"]
    # With open eyes, a heartbeat of 80 µV makes 1 dB of the alpha band. Left in, this is 11 dB.
    assert cohort.runs["heartbeats"][0] > 50
    assert 10 * np.log10(closed / eyes_open) == pytest.approx(12, abs=1)
