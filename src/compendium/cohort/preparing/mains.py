"""Finding the hum of the mains, and subtracting it."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from compendium.methods.core.inputs import Array

_FRAME = 2.0
"""Seconds over which the hum is taken to be steady."""


def find_mains(pieces: Sequence[Array], sfreq: float) -> list[float]:
    """Which of 50 and 60 Hz stands out in some pieces, each ``(channels, samples)``.

    The second and third harmonics count too, since an amplifier's notch removes only the first.
    """
    freqs = np.fft.rfftfreq(n := round(4 * sfreq), 1 / sfreq)
    taper = signal.get_window("hann", pieces[0].shape[1])
    centred = (piece - piece.mean(axis=1, keepdims=True) for piece in pieces)
    power = np.asarray(sum(np.abs(np.fft.rfft(x * taper, n)) ** 2 for x in centred))
    # By chance, a mean over k pieces varies by one part in the root of k.
    least = 1 + max(5 / np.sqrt(len(pieces)), 0.5)
    lines = {mains: harmonics([mains], sfreq)[:3] for mains in (50.0, 60.0)}
    strong = {f for own in lines.values() for f in own if _prominence(freqs, power, f) > least}
    return [mains for mains, own in lines.items() if strong.intersection(own)]


def harmonics(mains: Sequence[float], sfreq: float) -> list[float]:
    """The multiples of each frequency, up to 1 Hz short of the Nyquist frequency."""
    return sorted({float(f) for first in mains for f in np.arange(first, sfreq / 2 - 1, first)})


def without_hum(x: Array, lines: Sequence[float], sfreq: float) -> Array:
    """Subtract sinusoids that are fitted in overlapping frames.

    A notch filter would do in the middle of a long recording. But it rings at the edges of each
    epoch, and takes power from the gamma band, in just those recordings that had hum.
    """
    n, total = round(_FRAME * sfreq), x.shape[1]
    hum, weight = np.zeros_like(x), np.zeros(total)
    # The outer frames hang over the ends, so that every sample is near the middle of one.
    for start in range(-n // 2, total - n // 4, n // 4):
        frame = slice(max(start, 0), min(start + n, total))
        fit, waves, taper = _frame(tuple(lines), sfreq, frame.start - start, frame.stop - start)
        hum[:, frame] += x[:, frame] @ fit @ (waves * taper)
        weight[frame] += taper
    hum /= weight
    return np.subtract(x, hum, out=hum)


@lru_cache(32)
def _frame(lines: tuple[float, ...], sfreq: float, start: int, stop: int) -> tuple[Array, ...]:
    """For a part of a frame: what turns samples into amplitudes, the waves, and the taper."""
    times = np.arange(start, stop) / sfreq
    taper = signal.windows.hann(round(_FRAME * sfreq) + 2)[1:-1][start:stop]
    angles = 2 * np.pi * np.outer(lines, times)
    waves = np.vstack([np.cos(angles), np.sin(angles)])
    # A level and a slope are fitted too, so that they are not mistaken for hum.
    design = np.vstack([waves, np.ones(len(times)), times]) * np.sqrt(taper)
    return (np.linalg.pinv(design) * np.sqrt(taper)[:, None])[:, : len(waves)], waves, taper


def _prominence(freqs: NDArray[np.floating], power: Array, line: float) -> float:
    """The power at a line over that on its higher side, as a mean over the channels."""
    offset = freqs - line
    sides = [power[:, (away >= 2) & (away <= 5)] for away in (offset, -offset)]
    beside = np.max([side.mean(axis=1) for side in sides if side.size], axis=0)
    return float(np.mean(power[:, np.abs(offset).argmin()] / (beside + np.finfo(float).tiny)))
