"""One signal that a file stores twice, which would pass for two perfectly coupled sites."""

import numpy as np

from compendium.cohort.base.labels import listed
from compendium.cohort.readers.base import Opened, of_type
from compendium.cohort.readers.naming import retype, setting_for
from compendium.cohort.readers.units import sampled_seconds
from compendium.cohort.settings.reading import Reading

_ROUNDING = (1e-6, 1e-4)
"""The share of a copy's variance that fine rounding, and coarse, leave unexplained."""
_CLOSER = 1e-3
"""A copy is also this much closer than the usual pair, since a loose reference makes all alike."""
_LOUDEST = 0.1
"""The share of frequencies that are ignored, since mains or drift can make any channels alike."""


def _likeness(blocks: np.ndarray) -> np.ndarray:
    """The squared correlation of each pair of channels, without the loudest frequencies."""
    blocks = np.nan_to_num(blocks - blocks[..., :1])
    blocks = blocks - blocks.mean(axis=-1, keepdims=True)
    spectra = np.fft.rfft(blocks * np.hanning(blocks.shape[-1]))
    power = (np.abs(spectra) ** 2).sum(axis=(0, 1))
    quiet = spectra[..., power <= np.quantile(power, 1 - _LOUDEST)]
    rows = np.hstack(list(quiet))
    products = (rows @ rows.conj().T).real
    with np.errstate(invalid="ignore"):  # a flat channel is like no other
        return products**2 / np.outer(np.diag(products), np.diag(products))


def set_aside_repeats(opened: Opened, reading: Reading) -> None:
    """Set aside each scalp channel that is an earlier one again, in any sign or scale."""
    signal = opened.signal
    names = of_type(signal, "eeg")
    unexplained = 1 - _likeness(sampled_seconds(signal))
    usual = np.nanmedian(unexplained[np.triu_indices(len(names), 1)])
    fine, coarse = _ROUNDING
    # If even the usual pair is a copy, as with two channels, there is nothing to be closer than.
    alike = unexplained < (fine if usual < fine else min(_CLOSER * usual, coarse))
    repeats = {}
    for index, name in enumerate(names):
        earlier = np.flatnonzero(alike[index, :index])
        if earlier.size and not setting_for(reading.types, name):
            retype(signal, name, "misc")
            repeats[name] = f"{name} (as {names[earlier[0]]})"
    if repeats:
        opened.notes.append(
            f"Set aside, because they hold another channel's signal: {listed(repeats.values())}. "
            f"`reading: {{types: {{{next(iter(repeats))}: scalp}}}}` keeps one."
        )
