"""What ICLabel's network is shown of each component: its map, spectrum and autocorrelation.

These are the features of Pion-Tonachini et al. (2019). mne-icalabel computes them too, and a test
holds us to its result, but it takes one pixel at a time and fails below 100 Hz.
"""

import os

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, signal, special

from compendium.cohort.base.processes import environment_kept
from compendium.methods.core.inputs import Array

CLASSES = ("brain", "muscle", "eye", "heart", "line noise", "channel noise", "other")
_PIXELS = 32
_POINTS = 100
"""In a spectrum, which has one for each Hz, and in one second of autocorrelation."""
_NOTCH = 5.0
"""A dip this deep at 50 or 60 Hz is filled."""


def probabilities(maps: Array, sources: Array, xyz: Array, sfreq: int) -> Array:
    """``(components, classes)`` from ``(channels, components)`` maps and the sources in µV."""
    from mne_icalabel.iclabel import run_iclabel

    sources = sources.astype(np.float32)  # as the network is
    images = _images(maps, xyz)[:, :, None]
    spectra = _spectra(sources, sfreq).T[None, :, None]
    correlations = _autocorrelations(sources, sfreq).T[None, :, None]
    with environment_kept():
        os.environ["ORT_INTRA_OP_NUM_THREADS"] = "1"  # a job has one core, and idle threads spin
        # The network was trained on features that reach 0.99.
        return run_iclabel(0.99 * images, 0.99 * spectra, 0.99 * correlations, backend="onnx")


def _images(maps: Array, xyz: Array) -> Array:
    """Biharmonic splines on a flat head. A place is a complex number: forward + i · rightward."""
    radius = np.arccos(xyz[:, 2] / np.linalg.norm(xyz, axis=1)) / np.pi
    radius *= 0.5 / np.clip(1.02 * radius.max(), 0.5, 1)  # all electrodes fit in the disc
    electrodes = radius * np.exp(1j * np.arctan2(xyz[:, 0], xyz[:, 1]))
    axis = np.linspace(-0.5, 0.5, _PIXELS)
    pixels = axis[:, None] + 1j * axis

    def green(places: Array) -> Array:
        distance = np.abs(places[..., None] - electrodes)
        return special.xlogy(distance**2, distance) - distance**2

    images = green(pixels) @ np.linalg.lstsq(green(electrodes), maps)[0]
    images[np.abs(pixels) > 0.5] = 0
    return images / np.abs(images).max(axis=(0, 1))


def _frames(sources: Array, length: int) -> Array:
    """``(sources, frames, samples)``, overlapping by half."""
    last = (sources.shape[1] // length - 1) * length
    starts = np.ceil(np.arange(0, last + 1, length / 2)).astype(int)
    return sliding_window_view(sources, length, axis=1)[:, starts]


def _spectra(sources: Array, sfreq: int) -> Array:
    """The median spectrum of the seconds. Past the Nyquist frequency it keeps its last value."""
    taper = np.hamming(sfreq).astype(sources.dtype)
    power = np.abs(fft.rfft(_frames(sources, sfreq) * taper)[..., 1 : _POINTS + 1]) ** 2
    density = 2 * np.median(power, axis=1) / (sfreq * taper @ taper)
    if sfreq // 2 <= _POINTS:
        density[:, -1] /= 2
    level = np.pad(20 * np.log10(density), ((0, 0), (0, _POINTS - density.shape[1])), "edge")
    for line in (49, 59):  # the first point is 1 Hz
        sides = level[:, [line - 1, line + 1]]
        notched = sides.min(axis=1) - level[:, line] > _NOTCH
        level[notched, line] = sides[notched].mean(axis=1)
    return level / np.abs(level).max(axis=1, keepdims=True)


def _autocorrelations(sources: Array, sfreq: int) -> Array:
    """At lags from 10 ms to 1 s, from frames of 3 s."""
    length = 3 * sfreq
    power = np.abs(fft.rfft(_frames(sources, length), 2 * length)) ** 2
    sums = fft.irfft(power.mean(axis=1))[:, : sfreq + 1]
    overlap = 1 - np.arange(sfreq + 1) / length
    correlations = sums / (sums[:, :1] * overlap)
    return signal.resample_poly(correlations, _POINTS, sfreq, axis=1)[:, 1 : _POINTS + 1]
