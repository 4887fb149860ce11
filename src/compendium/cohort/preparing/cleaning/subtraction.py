"""How much of an artefact component to subtract.

A component holds some EEG beside its artefact. Subtracting all of it takes that EEG from every
channel at once, which costs a rank and couples the channels, in every band, and only in the
recordings that had the artefact. So a component is subtracted where it stands above its
*background*: the spectrum that it would have if it were EEG alone.

Artefacts are subtracted in the file's own reference, from the ears too, and the study's reference
comes after.
"""

import numpy as np
import xarray as xr
from scipy import ndimage, signal

from compendium.methods.core._cascade import sosfiltfilt
from compendium.methods.core.inputs import Array

STANDS_OUT = {"eye": 4.0, "heart": 4.0, "muscle": 2.0}
"""The multiple of the background's power from which a time and frequency is an artefact."""
MUSCLE_FROM = 13.0
"""Hz. Below this, a muscle component is left alone."""
TOP = 50.0
"""Hz. Above this, muscle has a map of its own. The map below includes the little EEG that the
component holds there, and up here would put muscle into channels that have none."""
_FRAME = 0.5
"""Seconds: about the length of a blink."""
_QUIET = 0.5
"""The share of the time that is taken to be free of blinks and beats."""


def above(x: Array, sfreq: float, edge: float) -> Array:
    """What lies above a frequency or, in a slow recording, in the top fifth of its spectrum."""
    sections = signal.butter(4, min(edge, 0.4 * sfreq), "highpass", fs=sfreq, output="sos")
    return sosfiltfilt(sections, x, padlen=0)


def backgrounds(sources: Array, kinds: Array, sfreq: float) -> tuple[Array, Array]:
    """The frequencies, and the background density of each source.

    It is the source's own spectrum in its quiet moments. Muscle may have none, so its background
    is at most the other sources' median spectrum, scaled to its own level in the slow bands.
    """
    n = round(_FRAME * sfreq)
    freqs, _, cells = signal.spectrogram(sources, sfreq, "hann", n, n // 2, detrend=False)
    inside = (freqs > 1) & (freqs < min(90, 0.45 * sfreq))
    # The power of noise in one cell is exponentially distributed, so a quantile gives its mean.
    quiet = np.quantile(cells[:, inside], _QUIET, axis=2) / -np.log(1 - _QUIET)
    freqs = freqs[inside]
    muscle = kinds == "muscle"
    typical = np.median(quiet if muscle.all() else quiet[~muscle], axis=0)
    level = (quiet[muscle] / typical)[:, freqs < MUSCLE_FROM].mean(axis=1, keepdims=True)
    quiet[muscle] = np.minimum(quiet[muscle], level * typical)
    return freqs, quiet


def artefacts_in(sources: Array, fit: xr.Dataset, sfreq: float) -> Array:
    """The part of each component's time course that stands out from its background.

    As many rows follow, which hold only the top of those parts' spectra.
    """
    n = min(round(_FRAME * sfreq), sources.shape[1])
    frames = {"fs": sfreq, "nperseg": n, "noverlap": 3 * n // 4, "scaling": "psd"}
    centred = sources - np.median(sources, axis=1, keepdims=True)
    own, _, spectrograms = signal.stft(centred, boundary="even", **frames)
    for cells, kind, usual in zip(spectrograms, fit["kind"].values, fit["background"], strict=True):
        power = ndimage.uniform_filter(2 * np.abs(cells) ** 2, 3)
        excess = np.maximum(power / np.interp(own, fit["background_freq"], usual)[:, None], 1)
        if kind == "muscle":
            excess[own < MUSCLE_FROM] = 1
        # Muscle can last, so it is turned down to the background's power and leaves no hole.
        # Blinks and beats are brief and may follow a stimulus, so they go lower, by Wiener's gain.
        kept = 1 / np.sqrt(excess) if kind == "muscle" else 1 / excess
        cells *= np.where(excess > STANDS_OUT[kind], 1 - kept, 0)
    artefacts = signal.istft(spectrograms, **frames)[1][:, : sources.shape[1]]
    return np.vstack([artefacts, above(artefacts, sfreq, TOP)])
