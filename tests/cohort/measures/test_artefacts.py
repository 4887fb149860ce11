"""Planted artefacts of known size."""

import numpy as np
import pytest

from compendium.cohort.base.recording import Prepared, Recording
from compendium.cohort.measures.artefacts import artefacts
from compendium.cohort.measures.power import spectrum
from compendium.cohort.settings.study import Study

FS, CHANNELS = 200, ["Fp1", "Fp2", "O1"]
TIME = np.arange(120 * FS) / FS
BLINKS = np.exp(-0.5 * ((TIME - np.arange(1.5, 120, 3)[:, None]) / 0.07) ** 2).sum(axis=0)


def measured(added=0, channels=CHANNELS, seconds=10, sfreq=FS):
    x = 5 * np.random.default_rng(0).normal(size=(len(channels), len(TIME))) + added
    windows = x.reshape(len(channels), -1, round(seconds * FS)).swapaxes(0, 1)
    windows = windows - windows.mean(axis=2, keepdims=True)
    prepared = Prepared(Recording("s", "", "", ()), windows, sfreq, channels, None, sfreq / 2)
    study = Study(recordings="*.edf")
    return artefacts(prepared, study, spectrum(prepared, study))


def test_noise_has_no_blinks_mains_or_drift():
    found = measured()
    assert found["blinks_per_minute"] == 0
    assert abs(found["mains_db"]) < 0.5
    assert abs(found["muscle_db"]) < 0.5
    assert found["drift_uv"] == pytest.approx(5 * np.sqrt(0.5 / 100), rel=0.15)


@pytest.mark.parametrize("seconds", [10, 1])
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("channels", [CHANNELS, ["E1", "E2", "E3"]])
def test_blinks_are_counted_in_trials_upside_down_and_without_names(seconds, sign, channels):
    found = measured(np.outer([100, 100, 0], sign * BLINKS), channels, seconds)
    assert found["blinks_per_minute"] == pytest.approx(20)


def test_blinks_do_not_count_as_drift():
    with_blinks = measured(np.outer([100, 100, 0], BLINKS))["drift_uv"]
    assert with_blinks < 0.6 * np.sqrt(2 / 3) * (100 * BLINKS).reshape(-1, FS).mean(axis=1).std()


def test_what_cannot_be_seen_is_not_called_absent():
    found = measured(channels=["O1"], sfreq=100)
    assert np.isnan([found["blinks_per_minute"], found["mains_db"]]).all()


@pytest.mark.parametrize("line", [50, 60])
def test_mains_stands_over_its_sides_by_the_closed_form(line):
    # A Hann taper of 2 s spreads the line's power, 8 µV², over 0.75 Hz; the noise has 0.25 µV²/Hz.
    found = measured(4 * np.sin(2 * np.pi * line * TIME))
    assert found["mains_db"] == pytest.approx(10 * np.log10(1 + 8 / 0.75 / 0.25), abs=0.3)


def test_drift_is_the_root_mean_square_of_a_ramp():
    assert measured(3 * TIME)["drift_uv"] == pytest.approx(30 / np.sqrt(12), rel=0.01)
