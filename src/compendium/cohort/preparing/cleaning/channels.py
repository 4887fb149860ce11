"""Finding the channels that do not record the scalp beneath them.

Every rule compares a channel with the recording's typical one, so none depends on the unit. None
asks that a good channel resemble its neighbours, which on a sparse cap it need not.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import pdist, squareform

from compendium.cohort.preparing.screening import Mask
from compendium.methods.core.inputs import Array

DEAD = 0.05
"""A dead channel has less than this share of the median channel's amplitude."""
BRIDGED = 0.1
"""Bridged channels differ by less than this share of what a channel and its nearest twin do."""
NOISY = 4.0
"""What the others cannot explain of a noisy channel is this many times the median channel's."""
LOOSE = 2.5
"""Loose electrodes that share a noise are this many times the median channel's amplitude."""
_UNRELATED = 0.9
"""The share of a loose electrode's amplitude that the channels of usual size cannot predict."""
_BANDS = ((1, 4), (4, 8), (8, 13), (13, 20), (20, 30), (30, 45))
_PREDICTORS = 4


def find_bad(pieces: Array, sfreq: float, names: list[str]) -> dict[str, str]:
    """Name what is wrong with each bad channel of filtered ``(pieces, channels, samples)``."""
    if len(names) < 3:
        return {}
    size = np.median(pieces.std(axis=2), axis=0)
    faults = np.where(size < DEAD * np.median(size), "dead", "").astype(object)
    for fault, rule in (("noisy", _noisy), ("bridged", _bridged)):
        left = np.flatnonzero(faults == "")
        if len(left) >= 3:
            faults[left[rule(pieces[:, left], sfreq)]] = fault
    return {name: fault for name, fault in zip(names, faults, strict=True) if fault}


def _bridged(pieces: Array, sfreq: float) -> Mask:
    """The electrical distance of Tenke and Kayser (2001) is the size of a pair's difference."""
    distances = squareform(np.median([pdist(piece) for piece in pieces], axis=0))
    np.fill_diagonal(distances, np.inf)
    nearest = distances.min(axis=1)
    return nearest <= BRIDGED * np.median(nearest)


def _noisy(pieces: Array, sfreq: float) -> Mask:
    """Noise is broad, and in one channel. A rhythm is narrow, and a blink is in several."""
    excess, share, loose = _unexplained(pieces, sfreq)
    alone = share > 0.5
    broad = ((excess > NOISY) & alone).sum(axis=0) >= len(excess) / 2
    slow = (excess[0] > 3 * NOISY) & alone[0]
    # Blinks can fill the slower half of the bands in the two foremost channels of a sparse cap.
    return broad | slow | (loose.sum(axis=0) > len(loose) / 2)


def _unexplained(pieces: Array, sfreq: float) -> tuple[Array, Array, Mask]:
    """For each band and channel, the amplitude that the most similar channels cannot predict.

    It is given as a multiple of the median channel's, and as a share of the channel's own. The
    upper quartile over pieces counts, so a channel that is noisy a quarter of the time is found.
    Loose electrodes can predict each other, so a third result marks the large channels that no
    channel of usual size predicts.
    """
    n = pieces.shape[2]
    # Unlike the mean, the median does not spread one channel's noise over the others.
    spectra = np.fft.rfft((pieces - np.median(pieces, axis=1, keepdims=True)) * np.hanning(n))
    freqs = np.fft.rfftfreq(n, 1 / sfreq)
    excess, share, loose = [], [], []
    for low, high in _BANDS:
        band = spectra[:, :, (freqs >= low) & (freqs < high)]
        if band.size:
            own = _amplitude(band)
            large = own > LOOSE * np.median(own)
            left = _amplitude(band - _prediction(band, np.zeros_like(large)) @ band)
            excess.append(left / np.median(left))
            share.append(left / own)
            if large.any():
                left = _amplitude(band - _prediction(band, large) @ band)
            loose.append(large & (left > _UNRELATED * own))
    return np.array(excess), np.array(share), np.array(loose)


def _amplitude(band: NDArray[np.complex128]) -> Array:
    return np.quantile(np.linalg.norm(band, axis=2), 0.75, axis=0) + np.finfo(float).tiny


def _prediction(band: NDArray[np.complex128], barred: Mask) -> Array:
    """Weights that predict each channel from the few, not ``barred``, that are most like it."""
    covariance = np.tensordot(band, band.conj(), axes=([0, 2], [0, 2])).real
    size = np.sqrt(np.diag(covariance)) + np.finfo(float).tiny
    likeness = np.abs(covariance) / size
    likeness[:, barred] = -0.5
    np.fill_diagonal(likeness, -1)
    weights = np.zeros_like(covariance)
    for channel, row in enumerate(likeness):
        best = np.argsort(-row)[: min(_PREDICTORS, len(row) // 2)]
        among = covariance[np.ix_(best, best)]
        weights[channel, best] = np.linalg.lstsq(among, covariance[best, channel])[0]
    return weights
