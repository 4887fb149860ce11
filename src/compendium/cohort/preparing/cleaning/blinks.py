"""Finding blinks in time, for recordings in which they cannot be separated in space."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, signal

from compendium.cohort.preparing.timeline import Samples
from compendium.methods.core.electrodes import site
from compendium.methods.core.inputs import Array

SMALLEST = 40.0
"""µV between 1 and 6 Hz."""
DEVIATIONS = 5.0
REACH = 1.5
"""Blinks reach a channel if they multiply its power at 1–6 Hz by this much."""
_AROUND = 0.25
"""Seconds on each side that go with a blink."""


def near_the_eyes(names: list[str]) -> list[str]:
    """The channels of the foremost frontal row; all of them, if their names do not tell."""
    rows = {name: (site(name.split("-")[0]) or ("", 0))[0] for name in names}
    for front in (("FP", "AFP"), ("AF", "AFF"), ("F",), ("",)):
        if found := [name for name in names if rows[name] in front]:
            return found
    return []


def slow_part(x: Array, sfreq: float) -> Array:
    """The band of blinks, which leaves out alpha."""
    sections = signal.butter(2, (1, 6), "bandpass", fs=sfreq, output="sos")
    return signal.sosfiltfilt(sections, x, padtype="even", padlen=min(x.shape[-1] - 1, int(sfreq)))


def limits(pieces: Array, sfreq: float) -> Array:
    """For each channel, the size from which a slow wave is a blink.

    The deviation is taken from the quieter pieces, as most may hold a blink.
    """
    deviation = np.quantile(slow_part(pieces, sfreq).std(axis=2), 0.2, axis=0)
    return np.maximum(DEVIATIONS * deviation, SMALLEST)


def reached(x: Array, blinks: Samples, sfreq: float) -> NDArray[np.bool_]:
    """Which channels have more slow power during the ``(start, stop)`` blinks than between them."""
    during = np.zeros(x.shape[1], dtype=bool)
    for start, stop in blinks:
        during[max(start, 0) : max(stop, 0)] = True
    if during.all() or not during.any():
        return np.ones(len(x), dtype=bool)
    power = slow_part(x, sfreq) ** 2
    return ~(power[:, during].mean(axis=1) < REACH * power[:, ~during].mean(axis=1))


def find_blinks(x: Array, limit: Array, sfreq: float) -> Samples:
    """``(start, stop)`` of each blink in ``(channels, samples)``."""
    size = (np.abs(slow_part(x, sfreq)) / limit[:, None]).max(axis=0)
    blinking = ndimage.maximum_filter1d(size, 2 * round(_AROUND * sfreq) + 1) > 1
    return np.flatnonzero(np.diff(blinking, prepend=False, append=False)).reshape(-1, 2)
