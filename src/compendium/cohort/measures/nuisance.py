"""Taking drift and mains out of windows, for the measures that they would move."""

from compendium.methods.core.inputs import Array, Band

_MAINS = (50.0, 60.0)  # Hz
NUISANCE = "Slow drift and sinusoids at 50 and 60 Hz were first regressed out of each window."
"""The sentence that such a measure adds to its method."""


def without_drift_and_mains(values: Array, sfreq: float, bands: list[Band]) -> Array:
    """The values without drift or mains. What counts as drift stays below the lowest band."""
    from compendium.methods.var.nuisance import KNOT_SPACING, without_drift

    spacing = max([KNOT_SPACING, *(1 / low for low, _ in bands if low)])
    return without_drift(values, sfreq, [line for line in _MAINS if line < sfreq / 2], spacing)
