"""How large a window or trial is, and what is gross for its own recording."""

from collections.abc import Iterable

import numpy as np
from scipy.signal import butter, sosfiltfilt

from compendium.methods.core.inputs import Array

GROSS = 4.0
"""The multiple of a channel's median range from which a window or trial is an outlier."""
_FEWEST = 4
"""Fewer windows than this do not show what is usual."""
_ALPHA = (8, 13)


def swings(x: Array) -> Array:
    """Each row's range about its straight line."""
    ramp = np.linspace(-1, 1, x.shape[1])
    return np.asarray(np.ptp(x - np.outer(x @ ramp / (ramp @ ramp), ramp), axis=1))


def without_alpha(x: Array, sfreq: float) -> Array:
    """Alpha comes in large bursts, and dropping the windows that hold them would bias its power."""
    if sfreq <= 2 * _ALPHA[1]:
        return x
    sections = butter(2, _ALPHA, "bandstop", fs=sfreq, output="sos")
    return sosfiltfilt(sections, x, padlen=min(15, x.shape[1] - 1))  # SciPy's own, if it fits


def outlier_limits(pieces: Iterable[Array], sfreq: float) -> Array | None:
    """For each channel, the range without alpha that is gross among these pieces."""
    sizes = [swings(without_alpha(x, sfreq)) for x in pieces]
    if len(sizes) < _FEWEST:
        return None
    usual = np.median(sizes, axis=0)
    # A channel beside the reference is small, and is held to no stricter a limit than the others.
    return GROSS * np.maximum(usual, np.median(usual))
