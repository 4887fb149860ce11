"""Further ordinary faults, which a model thought up without seeing the indicators."""

import numpy as np
from faults import CAP, PLACES, SAMPLES, SFREQ, around, noise
from scipy.interpolate import RBFInterpolator


def swapped_leads(stretch, rng):
    """A harness has C3 and P3 crossed; in one recording of three, O1 and O2 are crossed too."""
    x = stretch.eeg.copy()
    crossed = [("C3", "P3"), ("O1", "O2")] if rng.random() < 1 / 3 else [("C3", "P3")]
    for names in crossed:
        pair = [CAP.index(name) for name in names]
        x[pair] = x[pair[::-1]]
    return x


def head_tremor(stretch, rng):
    """A tremor of 4–6 Hz rocks the leads on the headrest: 5–15 µV in the worst channel."""
    rate = rng.uniform(4, 6) + 0.2 * noise(rng, 1, lambda f: f < 0.5)[0]
    phase = 2 * np.pi * np.cumsum(rate) / SFREQ
    strength = np.exp(noise(rng, 1, lambda f: f < 0.2) / 2)
    pressed = 0.15 + around(rng.normal((0, -0.8), 0.1), 0.45)
    weights = pressed * rng.normal(size=len(CAP))
    swing = phase + rng.normal(0, 0.5, (len(CAP), 1))
    added = weights[:, None] * strength * (np.sin(swing) + 0.25 * np.sin(2 * swing))
    return stretch.eeg + rng.uniform(5, 15) * added / added.std(axis=1).max()


def cap_too_far_back(stretch, rng):
    """The cap sits 1–2 cm too far back on a head of 9 cm radius, and about 3 mm to a side."""
    moved = PLACES + np.array([rng.normal(0, 0.3), -rng.uniform(1, 2)]) / 9
    spline = RBFInterpolator(PLACES, stretch.eeg, kernel="thin_plate_spline")
    return spline(moved)


def sampling_skew(stretch, rng):
    """One converter reads the channels in turn, over 60–100% of a sample (4–6 ms), uncorrected."""
    sweep = rng.uniform(0.6, 1) / SFREQ
    delays = sweep * np.arange(len(CAP)) / len(CAP)
    freqs = np.fft.rfftfreq(SAMPLES, 1 / SFREQ)
    turns = np.exp(2j * np.pi * np.outer(delays, freqs))
    return np.fft.irfft(np.fft.rfft(stretch.eeg) * turns, SAMPLES)


UNFORESEEN = [swapped_leads, head_tremor, cap_too_far_back, sampling_skew]
