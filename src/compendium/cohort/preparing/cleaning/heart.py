"""Finding the heart's beats, and the wave that each leaves on the scalp.

The wave is the mean over the beats, so it need not look like the ECG, whose own noise stays out.
It also holds what the pulse does to an electrode, which can ring at the frequency of alpha.

Beats come from the ECG channel, or else from a component that beats evenly, which a weak heartbeat
lacks.
"""

import numpy as np
from scipy import signal, stats

from compendium.cohort.preparing.timeline import Samples
from compendium.methods.core.inputs import Array

FEWEST_BEATS = 20
LOWEST_RATE = 0.5
"""Beats a second. A channel with fewer peaks is no ECG, whatever its name."""
_QRS = (8, 24)
"""Hz. Here the R wave stands highest above EEG, and above the heart's slower waves."""
_STANDS_OUT = 3.0
"""An R wave passes this many standard deviations of the signal between the beats."""
_MAD_TO_SD = 1.4826
_FASTEST, _SLOWEST = 0.33, 1.5
"""Seconds from one beat to the next."""
_EVEN = 0.15
"""An interval is even if it is within this share of the median one."""
_REGULAR = 0.6
"""The share of a heart's intervals that are even. Of chance peaks' it is about a fifth."""
_LOCKED = 0.03
"""Seconds. Peaks whose delay from the events varies by less than this are responses to them."""
_GROSS = 2.5
"""A beat this many times the median one's size holds a blink or a pop, and enters no mean."""
_CLEAR = 2.0
"""The multiple of the power that chance leaves in the mean, from which the wave is believed."""


def find_beats(lead: Array, sfreq: float) -> Samples:
    """The samples of the sharp peaks in one signal, whichever way they point."""
    sections = signal.butter(2, _QRS, "bandpass", fs=sfreq, output="sos")
    x = signal.sosfiltfilt(sections, lead, padlen=0)
    stretches = np.arange(0, len(x), round(_SLOWEST * sfreq))  # each holds a beat
    up = np.median(np.maximum.reduceat(x, stretches))
    down = -np.median(np.minimum.reduceat(x, stretches))
    height = max(max(up, down) / 2, _STANDS_OUT * _MAD_TO_SD * np.median(np.abs(x)))
    return signal.find_peaks(x if up > down else -x, height, distance=_FASTEST * sfreq)[0]


def is_pulse(beats: Samples, sfreq: float, events: Samples) -> bool:
    """Whether peaks on the scalp come as evenly as a heart's beats, and follow no stimulus."""
    if len(beats) < FEWEST_BEATS:
        return False
    if len(events) >= FEWEST_BEATS:
        delays = beats[np.searchsorted(beats, events - _LOCKED * sfreq) % len(beats)] - events
        if stats.median_abs_deviation(delays) < _LOCKED * sfreq:
            return False
    intervals = np.diff(beats) / sfreq
    usual = np.median(intervals)
    return bool(usual < _SLOWEST and np.mean(np.abs(intervals / usual - 1) < _EVEN) > _REGULAR)


def lags_of(beats: Samples, sfreq: float) -> Samples:
    """The samples around an R wave that belong to its beat, from the P wave to the T wave."""
    interval = min(np.median(np.diff(beats)), sfreq)
    return np.arange(-round(0.3 * interval), round(0.55 * interval))


def mean_beat(pieces: Array) -> Array:
    """``(channels, lags)`` from ``(beats, channels, lags)``: zero where EEG could explain it."""
    pieces = signal.detrend(pieces)
    size = np.ptp(pieces, axis=2).max(axis=1)
    pieces = pieces[size <= _GROSS * np.median(size)]
    # Every step treats all channels alike, so that data which have lost rank gain none.
    wave = pieces.mean(axis=0)
    rest = np.hstack(list(pieces - wave))
    wave -= np.linspace(wave[:, :3].mean(axis=1), wave[:, -3:].mean(axis=1), wave.shape[1], axis=1)
    chance = np.atleast_2d(np.cov(rest)) / len(pieces)
    power = np.sum(wave * (np.linalg.pinv(chance, 1e-6) @ wave), axis=0)
    expected = _CLEAR * np.linalg.matrix_rank(chance, rtol=1e-6)
    return wave * (1 - expected / np.maximum(power, expected))
