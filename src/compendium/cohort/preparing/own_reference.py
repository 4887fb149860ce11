"""Finding the electrode that a file was recorded against, whose zeros are data."""

import numpy as np
from scipy.signal import detrend

from compendium.cohort.preparing.timeline import Timeline
from compendium.cohort.readers.positions import places_of

_ZERO = 0.5
"""µV. EDF's whole numbers seldom hold zero exactly."""
_SECONDS = 30
_MIDLINE = 0.1
"""In head radii. Caps have their reference on the midline, or behind an ear."""
_BEHIND_THE_EARS = ("TP9", "TP10", "P9", "P10")
_CANCELLED = 0.01
"""Channels whose mean is under this share of their size are referred to their average."""


def own_reference(
    timeline: Timeline, scalp: list[str], constant: set[str], trusted: set[str]
) -> list[str]:
    """The one scalp channel of zeros, if it lies where a reference does or is ``trusted``.

    A dead electrode that someone set to zero looks the same, so the run's notes name the choice.
    """
    silent = [name for name in scalp if name in constant]
    if len(silent) != 1 or len(scalp) < 3:
        return []
    sideways, _ = places_of(timeline.signal, silent).get(silent[0], (0, 0))
    if abs(sideways) > _MIDLINE and silent[0] not in {*_BEHIND_THE_EARS, *trusted}:
        return []
    stop = min(timeline.start + round(_SECONDS * timeline.sfreq), timeline.stop)
    x = np.nan_to_num(timeline.read(scalp, timeline.start, stop), posinf=0, neginf=0)
    if np.abs(x[scalp.index(silent[0])]).max() > _ZERO:
        return []
    x = detrend(x)
    return [] if x.mean(axis=0).std() < _CANCELLED * x.std() else silent
