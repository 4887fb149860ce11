"""Bringing samples to volts, and noticing when they cannot be EEG.

A typical amplitude that no EEG has shows a wrong unit or sample width, so it is refused wherever
the unit came from. One that is merely unusual gets a note.
"""

from typing import Any

import numpy as np

from compendium.cohort.readers.base import Opened, of_type, rescale, types_of
from compendium.cohort.settings.reading import VOLTS, Reading
from compendium.errors import UnreadableError

_LIKELY = {"uV": (0.5, 400.0), "mV": (2.0, 100.0), "V": (0.5, 400.0)}
"""The amplitudes in µV at which a unit is inferred. As stored numbers, they do not overlap."""
_USUAL = (1.0, 150.0)
_POSSIBLE = (0.05, 5000.0)


def sampled_seconds(signal: Any) -> np.ndarray:
    """Sixteen seconds, or epochs, spread over the scalp channels: ``(16, channels, samples)``."""
    scalp = np.flatnonzero(np.array(signal.get_channel_types()) == "eeg")
    if hasattr(signal, "events"):
        items = np.unique(np.linspace(0, len(signal) - 1, 16).astype(int))
        return signal.get_data(scalp, item=items)
    size = min(max(round(signal.info["sfreq"]), 16), signal.n_times)
    starts = np.unique(np.linspace(0, signal.n_times - size, 16).astype(int))
    return np.array([signal.get_data(scalp, start, start + size) for start in starts])


def typical_amplitude(signal: Any) -> float:
    """The median standard deviation of the scalp channels over detrended seconds.

    Seconds that are flat or incomplete do not count; if none is left, the result is NaN.
    """
    blocks = sampled_seconds(signal)
    rows = blocks.reshape(-1, blocks.shape[-1])
    rows = rows[np.isfinite(rows).all(axis=1) & (rows != rows[:, :1]).any(axis=1)]
    if not rows.size:
        return np.nan
    time = np.linspace(-1, 1, rows.shape[1])
    trend = np.outer(rows @ time / (time @ time), time)
    return float(np.median((rows - trend).std(axis=1)))


def _inferred(amplitude: float) -> str:
    for unit, (low, high) in _LIKELY.items():
        if np.isnan(amplitude) or low <= amplitude * VOLTS[unit] * 1e6 <= high:
            return unit
    raise UnreadableError(
        f"the file does not state its unit, and its typical amplitude of {amplitude:.3g} does not "
        "settle it. Set `reading: {unit: uV}` (or V, mV, nV), with `gain` for converter counts."
    )


def to_volts(opened: Opened, reading: Reading) -> None:
    """Apply the stated, given or inferred unit, and refuse amplitudes that no EEG has."""
    signal = opened.signal
    types = types_of(signal)
    scalp = set(of_type(signal, "eeg"))
    if reading.gain != 1:
        rescale(signal, {name: reading.gain for name, kind in types.items() if kind != "syst"})
    unit = reading.unit
    if unit is None and (bare := scalp & set(opened.unitless)):
        if bare != scalp:
            raise UnreadableError(
                f"the file states no unit for {min(bare)}, though it does for other channels. "
                "Set `reading: {unit: uV}` (or V, mV, nV)."
            )
        unit = _inferred(typical_amplitude(signal))  # type: ignore[assignment]
        opened.notes.append(
            f"The file does not state its unit; {str(unit).replace('u', 'µ')} was inferred from "
            "the amplitudes. `reading.unit` settles it."
        )
    factor = VOLTS[unit or "uV"]
    rescale(signal, {name: factor for name in opened.unitless if types[name] != "syst"})
    microvolts = typical_amplitude(signal) * 1e6
    if microvolts < _POSSIBLE[0] or microvolts > _POSSIBLE[1]:
        gain = reading.gain * 1000.0 ** np.round(np.log10(20 / microvolts) / 3)
        remedy = "Correct `reading.unit`, or set" if scalp & set(opened.unitless) else "Set"
        raise UnreadableError(
            f"its typical amplitude is {microvolts:.3g} µV, which is not that of scalp EEG, so "
            f"its unit is probably wrong. {remedy} `reading: {{gain: {gain:g}}}` if that is the "
            "missing factor."
        )
    if microvolts < _USUAL[0] or microvolts > _USUAL[1]:
        opened.notes.append(
            f"The typical amplitude, {microvolts:.4g} µV, is unusual for EEG: check the unit and "
            "`reading.gain` before trusting power or amplitudes."
        )
