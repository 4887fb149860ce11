"""Four artefacts of a recording's analysed windows, in the units that ``quality.csv`` gives.

``blinks_per_minute`` counts large peaks at the foremost channels. ``mains_db`` is the higher of the
lines at 50 and 60 Hz over the spectrum beside it, and ``muscle_db`` the median density at 25–45 Hz
over that at 4–20 Hz. ``drift_uv`` is the root mean square of what is slower than 0.5 Hz, and is in
µV/cm² under ``reference: csd``.
"""

import numpy as np
import xarray as xr
from scipy import signal

from compendium.cohort.base.recording import Prepared
from compendium.cohort.measures.shared import FRONT, MAINS
from compendium.cohort.registry import analysis
from compendium.cohort.settings.study import Study
from compendium.methods.core.inputs import Array, Band
from compendium.methods.core.places import located

SUMMARY = ("blinks_per_minute", "mains_db", "muscle_db", "drift_uv")
"""One number for each artefact, which ``quality.csv`` shows."""

_BLINK_SDS, _BLINK_UV = 4.5, 25.0  # a blink passes both
_BLINK_SECONDS = 0.8
_MUSCLE, _BELOW_MUSCLE = (25.0, 45.0), (4.0, 20.0)
_DRIFT_HZ = 0.5


@analysis("artefacts", needs=("spectrum",))
def artefacts(prepared: Prepared, study: Study, spectrum: xr.Dataset) -> xr.Dataset:
    """The numbers of ``SUMMARY``."""
    density, freqs = spectrum["density"].values.astype(float), spectrum["freq"].values
    if len(freqs) < 2:
        raise ValueError("its windows are too short for a spectrum")
    blinks, rate = _blinks(prepared, density, freqs, in_microvolts=study.reference != "csd")
    tilt = _level(density, freqs, _MUSCLE) / _level(density, freqs, _BELOW_MUSCLE)
    muscle = float(10 * np.log10(tilt).mean())
    numbers = rate, _mains(density, freqs), muscle, _drift(prepared, blinks)
    return xr.Dataset(dict(zip(SUMMARY, numbers, strict=True)))


def _blinks(
    prepared: Prepared, density: Array, freqs: Array, in_microvolts: bool
) -> tuple[Array, float]:
    """Each channel's density of blinks at the lowest frequency, and the blinks in a minute."""
    windows, sfreq = prepared.windows, prepared.sfreq
    traces = _eye_traces(prepared)
    if traces is None:
        return np.zeros(len(density)), np.nan
    spread = 1.4826 * np.median(np.abs(traces))  # the SD, were there no blinks
    height = max(_BLINK_SDS * spread, _BLINK_UV if in_microvolts else 0)
    half = round(_BLINK_SECONDS * sfreq / 2)
    total, count = np.zeros((windows.shape[1], 2 * half + 1)), 0
    for window, trace in zip(windows, traces, strict=True):
        for peak in signal.find_peaks(trace, height, distance=max(1, 0.3 * sfreq))[0]:
            around = np.arange(peak - half, peak + half + 1).clip(0, len(trace) - 1)
            total, count = total + window[:, around], count + 1
    if not count:
        return np.zeros(len(density)), 0.0
    total -= np.linspace(total[:, 0], total[:, -1], total.shape[1], axis=1)
    taper = signal.windows.tukey(total.shape[1])
    wave = np.exp(-2j * np.pi * freqs[0] * np.arange(len(taper)) / sfreq)
    seconds = traces.size / sfreq
    train = 2 * np.abs((total * taper) @ wave / sfreq) ** 2 / (count * seconds)
    # The EEG that averaging leaves in the mean blink is no part of it.
    train -= density[:, 0] * (taper**2).sum() / sfreq / seconds
    return train, 60 * count / seconds


def _eye_traces(prepared: Prepared) -> Array | None:
    """Each window at the foremost channels, smoothed, levelled, and with its blinks upwards.

    If no channel has a known place, the most lopsided one stands in for them.
    """
    reach = round(1.2 * prepared.sfreq)
    fast, slow = (
        signal.windows.gaussian(2 * reach + 1, seconds * prepared.sfreq) for seconds in (0.025, 0.3)
    )
    kernel = fast / fast.sum() - slow / slow.sum()

    def smoothed(x: Array) -> Array:
        rows = np.pad(x.reshape(-1, x.shape[-1]), ((0, 0), (reach, reach)), mode="edge")
        rows = signal.fftconvolve(rows, kernel[None], "valid", axes=1)
        return np.reshape(rows - np.median(rows, axis=1, keepdims=True), x.shape)

    windows = prepared.windows
    ahead = {name: y for name, (_, y) in located(prepared.channels, prepared.positions).items()}
    if not ahead:
        some = windows[:: max(1, len(windows) // 6)]
        rows = [int(np.abs((smoothed(some) ** 3).sum(axis=(0, 2))).argmax())]
    elif (front := max(ahead.values())) >= FRONT:
        rows = [prepared.channels.index(name) for name in ahead if ahead[name] > front - 0.1]
    else:
        return None
    traces = smoothed(np.array([window[rows].mean(axis=0) for window in windows]))
    return traces if (traces**3).sum() >= 0 else -traces


def _mains(density: Array, freqs: Array) -> float:
    """The higher of the lines at 50 and 60 Hz, in dB over its sides."""
    step = freqs[1] - freqs[0]
    heights = []
    for line in MAINS:
        away = np.abs(freqs - line)
        beside = (away > max(1, 1.5 * step)) & (away <= max(5, 4 * step))
        if line <= freqs[-1] and beside.any():
            ground = np.median(density[:, beside], axis=1).mean()
            heights.append(10 * np.log10(density[:, away.argmin()].mean() / ground))
    return float(max(heights, default=np.nan))


def _level(density: Array, freqs: Array, band: Band) -> Array:
    """The median over a band, which passes over a rhythm's peak."""
    inside = (freqs >= band[0]) & (freqs < band[1])
    return np.median(density[:, inside], axis=1) if inside.any() else np.full(len(density), np.nan)


def _drift(prepared: Prepared, blinks: Array) -> float:
    """The root mean square of what is slower than 0.5 Hz, blinks aside."""
    n = prepared.windows.shape[-1]
    seconds = n / prepared.sfreq
    halves = np.arange(1, max(1, int(2 * _DRIFT_HZ * seconds)) + 1)
    cosines = np.sqrt(2) / n * np.cos(np.pi * np.outer(np.arange(n) + 0.5, halves) / n)
    variance = np.mean([((x @ cosines) ** 2).sum(axis=1) for x in prepared.windows], axis=0)
    variance = (variance - blinks * _DRIFT_HZ).clip(min=0)
    return float(np.sqrt(variance.mean()))
