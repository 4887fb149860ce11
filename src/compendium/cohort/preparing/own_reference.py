"""Finding the electrode that a file was recorded against, whose zeros are data."""

import numpy as np
from scipy.signal import detrend

from compendium.cohort.preparing.timeline import Timeline

_ZERO = 0.5
"""µV. EDF's whole numbers seldom hold zero exactly."""
_SECONDS = 30
_CANCELLED = 0.01
"""Channels whose mean is under this share of their size are referred to their average."""


def own_reference(timeline: Timeline, scalp: list[str], constant: set[str]) -> list[str]:
    """The one scalp channel of zeros, unless the others are referred to their average.

    A dead electrode that someone set to zero looks the same, so the run's notes name the choice.
    """
    silent = [name for name in scalp if name in constant]
    if len(silent) != 1 or len(scalp) < 3:
        return []
    stop = min(timeline.start + round(_SECONDS * timeline.sfreq), timeline.stop)
    x = np.nan_to_num(timeline.read(scalp, timeline.start, stop), posinf=0, neginf=0)
    if np.abs(x[scalp.index(silent[0])]).max() > _ZERO:
        return []
    x = detrend(x)
    return [] if x.mean(axis=0).std() < _CANCELLED * x.std() else silent
