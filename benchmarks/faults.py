"""Ordinary faults of EEG recordings, to plant in real ones.

Each takes a `Stretch` and a random generator, and returns the samples in µV with the fault.
"""

from dataclasses import dataclass
from functools import cache

import mne
import numpy as np
from scipy import signal

from compendium.methods.core.electrodes import positions

SFREQ = 160
SECONDS = 62
SAMPLES = SFREQ * SECONDS
CAP = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2".split()
PLACES = np.array([positions(CAP)[name] for name in CAP])
"""Right and forward of the vertex, in head radii."""
_IN_FILES = {"T7": "T3", "T8": "T4", "P7": "T5", "P8": "T6"}


@dataclass(frozen=True)
class Stretch:
    """A minute of one person's rest, in µV."""

    name: str
    eeg: np.ndarray
    ecg: np.ndarray
    data: object
    """The folder of public recordings."""


def stretches(data):
    """The first two minutes of each resting recording of eegmat that has them."""
    labels = [f"EEG {_IN_FILES.get(name, name)}" for name in CAP] + ["ECG ECG"]
    for path in sorted((data / "eegmat").glob("Subject*_1.edf"))[:12]:
        raw = mne.io.read_raw(path, verbose="error")
        whole = signal.resample_poly(1e6 * raw.get_data(labels), SFREQ, 500, axis=1)
        for minute in range(min(2, whole.shape[1] // SAMPLES)):
            part = whole[:, minute * SAMPLES : (minute + 1) * SAMPLES]
            yield Stretch(f"{path.stem[7:9]}m{minute}", part[:-1], part[-1], data)


def noise(rng, rows, amplitude):
    """Rows of unit variance, whose spectrum has this amplitude at each frequency."""
    freqs = np.fft.rfftfreq(SAMPLES, 1 / SFREQ)
    x = np.fft.irfft(np.fft.rfft(rng.normal(size=(rows, SAMPLES))) * amplitude(freqs), SAMPLES)
    return x / x.std(axis=1, keepdims=True)


def pink(freqs):
    return (freqs > 0.3) / np.sqrt(np.maximum(freqs, 1))


def around(place, width):
    """Each channel's weight in a patch of the scalp."""
    return np.exp(-(np.linalg.norm(PLACES - place, axis=1) ** 2) / (2 * width**2))


def passed(x, low, high):
    return signal.sosfiltfilt(signal.butter(4, (low, high), "band", fs=SFREQ, output="sos"), x)


@cache
def _real_blinks(data):
    """The field of the blinks in the eyes-open run of eegmmidb, which has the same rate."""
    raw = mne.io.read_raw(data / "eegmmidb" / "S001R01.edf", verbose="error")
    raw.rename_channels(lambda name: name.strip(".").capitalize())
    x = passed(1e6 * raw.get_data(CAP), 0.3, 15)
    peaks = signal.find_peaks(x[:2].mean(axis=0), 200, distance=SFREQ // 2)[0]
    half = SFREQ // 2
    blink = np.mean([x[:, at - half : at + half] for at in peaks if half < at < 59 * SFREQ], axis=0)
    patterns, sizes, courses = np.linalg.svd(blink, full_matrices=False)
    blink = sizes[0] * np.outer(patterns[:, 0], courses[0]) * signal.windows.tukey(2 * half)
    return blink / np.abs(blink).max()


def blinks(stretch, rng):
    """Another person's mean blink, 10 to 25 times a minute, at 100–200 µV."""
    times = rng.random(SAMPLES) < rng.uniform(10, 25) / SAMPLES
    train = times * rng.uniform(100, 200) * rng.uniform(0.7, 1.3, SAMPLES)
    blink = _real_blinks(stretch.data)
    return stretch.eeg + np.array([np.convolve(train, row, "same") for row in blink])


def muscle(stretch, rng):
    """Three patches at each temple, whose tension wanders: 4–10 µV in the worst channel."""
    added = 0
    for side in [-1, 1] * 3:
        patch = around(rng.normal((0.8 * side, 0.15), 0.15), 0.2)
        tension = np.exp(noise(rng, 1, lambda f: f < 0.3) / 2)
        added += np.outer(patch, tension * noise(rng, 1, lambda f: f**2 / (f**2 + 625)))
    return stretch.eeg + rng.uniform(4, 10) * added / added.std(axis=1).max()


def saccades(stretch, rng):
    """One or two glances sideways a second, of 15–30 µV beside the eyes."""
    glance = np.cumsum(rng.random(SAMPLES) < rng.uniform(1, 2) / SFREQ)
    direction = passed(rng.normal(size=SAMPLES)[glance], 0.3, 20)
    field = around((0.6, 0.75), 0.35) - around((-0.6, 0.75), 0.35)
    return stretch.eeg + rng.uniform(15, 30) * np.outer(field / field.max(), direction)


def bridges(stretch, rng):
    """Gel joins a central and a parietal pair."""
    x = stretch.eeg.copy()
    for row in (["C3", "Cz", "C4"], ["O1", "P3", "Pz", "P4", "O2"]):
        first = rng.integers(len(row) - 1)
        pair = [CAP.index(name) for name in row[first : first + 2]]
        x[pair] = x[pair].mean(axis=0) + rng.uniform(0.2, 0.8) * noise(rng, 2, pink)
    return x


def heartbeat(stretch, rng):
    """The person's own ECG across the head, with an R wave of 10–25 µV at the sides."""
    ecg = passed(stretch.ecg, 1, 45)
    axis = rng.normal(0.5, 0.2)
    field = PLACES @ (np.cos(axis), np.sin(axis))
    r_wave = np.quantile(np.abs(ecg), 0.997)
    return stretch.eeg + rng.uniform(10, 25) * np.outer(field / field.max(), ecg / r_wave)


def noisy_reference(stretch, rng):
    """The same 5–9 µV in every channel. An average reference removes it, so none is taken."""
    return stretch.eeg + rng.uniform(5, 9) * noise(rng, 1, pink)


def noisy_electrodes(stretch, rng):
    """3–6 µV in each channel alone."""
    return stretch.eeg + rng.uniform(3, 6) * noise(rng, len(CAP), pink)


def more_gain(stretch, rng):
    """4 dB."""
    return stretch.eeg * 10 ** (4 / 20)


KNOWN = [blinks, muscle, saccades, bridges, heartbeat, noisy_reference, noisy_electrodes, more_gain]
"""The faults with which the indicators were designed."""


def theta_sources(stretch, rng, coupling):
    """No fault: theta under Fz and Pz, of which a share reaches Pz 44 ms late. Power is fixed."""
    front, own = noise(rng, 2, lambda f: (f > 4.3) & (f < 7.7))
    share = coupling * rng.uniform(0.75, 1.25)
    back = share * np.roll(front, 7) + np.sqrt(1 - share**2) * own
    size = 1.2 * passed(stretch.eeg - stretch.eeg.mean(axis=0), 4, 8).std(axis=1).mean()
    fields = [around(PLACES[CAP.index(name)], 0.3) for name in ("Fz", "Pz")]
    return stretch.eeg + size * (np.outer(fields[0], front) + np.outer(fields[1], back))
