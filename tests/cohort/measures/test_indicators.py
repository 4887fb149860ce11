"""Each indicator of quality sees its family of faults in real EEG, and no gain moves a ratio."""

import sys
from pathlib import Path

import numpy as np
import pytest

from compendium.cohort.base.recording import Prepared, Recording
from compendium.cohort.measures.indicators import indicators
from compendium.cohort.preparing.montage import Montage

sys.path.append(str(Path(__file__).parents[3] / "benchmarks"))
import faults
import unforeseen


def measured(x, channels=faults.CAP, sfreq=faults.SFREQ, seconds=10, **more):
    size = round(seconds * sfreq)
    windows = x[:, : x.shape[1] // size * size].reshape(len(x), -1, size).swapaxes(0, 1)
    prepared = Prepared(Recording("s", "", "", ()), windows, sfreq, list(channels), **more)
    return indicators(prepared, None)["value"].to_series()


@pytest.fixture(scope="module")
def stretches(real_data):
    return [each for each, _ in zip(faults.stretches(real_data), range(5), strict=False)][::2]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fault", "indicator", "least"),
    [
        (faults.blinks, "blinks", 3),
        (faults.muscle, "muscle", 1),
        (faults.saccades, "gaze", 3),
        (faults.bridges, "bridges", 3),
        (faults.heartbeat, "heart", 3),
        (faults.noisy_reference, "shared noise", 3),
        (faults.noisy_electrodes, "own noise", 1),
        (unforeseen.swapped_leads, "misfit", 1),
        (unforeseen.head_tremor, "slow lines", 0.5),
        (unforeseen.sampling_skew, "delay", 3),
    ],
)
def test_a_planted_fault_raises_its_indicator(stretches, fault, indicator, least):
    rng = np.random.default_rng(0)
    rises = [measured(fault(each, rng)) - measured(each.eeg) for each in stretches]
    assert np.mean([rise[indicator] for rise in rises]) > least


@pytest.fixture(scope="module")
def mixed():
    rng = np.random.default_rng(0)
    return np.array([faults.around(place, 0.3) for place in faults.PLACES]) @ rng.laplace(
        size=(19, 3200)
    )


def test_a_gain_moves_the_gain_alone(mixed):
    rise = measured(10 * mixed) - measured(mixed)
    assert rise.pop("gain") == pytest.approx(20)
    assert rise.abs().max(skipna=False) < 0.01


def test_the_gain_of_white_noise_is_its_density():
    x = 5 * np.random.default_rng(0).normal(size=(19, 9600))
    assert measured(x)["gain"] == pytest.approx(10 * np.log10(25 / 80), abs=0.15)


def test_under_the_laplacian_the_potentials_are_judged(mixed):
    average = np.eye(19) - 1 / 19
    sharpened = np.random.default_rng(1).normal(size=(19, 19)) @ average
    montage = Montage(faults.CAP, faults.CAP, np.vstack([sharpened, average]))
    found = measured(sharpened @ mixed, to_potentials=montage.to_potentials)
    assert found.tolist() == pytest.approx(measured(average @ mixed).tolist(), abs=0.01)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("channels", "sfreq", "seconds"), [(1, 160, 10), (2, 32, 0.5), (6, 64, 1)])
def test_what_cannot_be_seen_is_absent(mixed, channels, sfreq, seconds):
    found = measured(mixed[:channels], [f"E{i}" for i in range(channels)], sfreq, seconds)
    assert np.isfinite(found["gain"])
    assert found[["misfit", "blinks", "gaze"]].isna().all()
