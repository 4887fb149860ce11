"""Wavelet coherence as the cohort measure ``wtc``.

Frequencies below 3.4 divided by the window's seconds are left out. The floor is higher at a sharp
spectral peak, so a change in the sharpness of a rhythm can move ``wtc``.
"""

from typing import Any, Literal

import numpy as np
from pydantic import Field, NonNegativeInt

from compendium.cohort.base.section import Label, Settings
from compendium.cohort.measures.shared import NUISANCE, Result, without_drift_and_mains
from compendium.cohort.registry import measure
from compendium.methods.core.inputs import Array, Band
from compendium.methods.timefreq._smoothing import Pairs, coherence_samples
from compendium.methods.timefreq.morlet import lowest_frequency
from compendium.methods.timefreq.significance import wavelet_coherence_level

_PER_OCTAVE = 3
_SAMPLES_AT_ONCE = 2**18  # pairs × samples


class WaveletCoherence(Settings):
    """Wavelet coherence in each window, over the points of a band that are clear of the edges."""

    statistic: Literal["mean", "significant", "share"] = "mean"
    """`mean` over all points; the mean over the `significant` ones, each pair having its own Monte
    Carlo level; or their `share` of the points. The last two take `surrogates` times as long."""
    alpha: float = Field(default=0.05, gt=0, lt=1)
    """The probability with which independent signals pass a level."""
    surrogates: int = Field(default=25, ge=10)
    """Surrogates of each window for a Monte Carlo level."""
    seed: NonNegativeInt = 0
    """The seed of the surrogates behind `significant` and `share`."""
    pair: tuple[Label, Label] | None = None
    """The pair whose three kinds of significance the book shows. Default: P3 and P4, or similar."""


@measure(
    "wtc",
    label="wavelet coherence",
    kind="undirected",
    method="Squared wavelet coherence (Morlet, ω₀ = 6, smoothed over one scale in time and 0.6 "
    "octaves) was summarized in each window over the points of each band that lay clear of edge "
    f"effects. {NUISANCE}",
    options=WaveletCoherence,
    version=2,
    citation="grinsted2004",
)
def wtc(window: Array, sfreq: float, bands: list[Band], options: WaveletCoherence) -> Result:
    """Summarize a few pairs and one frequency at a time, so that no map is ever held whole."""
    n_channels, n_samples = window.shape
    lowest = lowest_frequency(n_samples, sfreq)
    grids = [_grid(band, lowest) for band in bands]
    freqs = np.concatenate(grids)
    if n_channels < 2 or not freqs.size:
        raise ValueError(
            f"{n_channels} channel(s) and {n_samples / sfreq:g} s: wavelet coherence needs two "
            f"channels, and bands centred above {lowest:.2g} Hz or a longer window"
        )
    # A wavelet is broad: the one at 42 Hz would take in mains, which every channel shares.
    window = without_drift_and_mains(window, sfreq, bands)
    # member[freq, band] is 1 where the frequency is the band's, so `@ member` sums over each band.
    member = np.repeat(np.eye(len(bands)), [len(grid) for grid in grids], axis=0)
    pairs = np.transpose(np.triu_indices(n_channels, 1))
    values, levels = np.ones((n_channels, n_channels, len(bands))), []
    for chunk in np.array_split(
        pairs, min(len(pairs), len(pairs) * n_samples // _SAMPLES_AT_ONCE + 1)
    ):
        levels.append(_levels(window, sfreq, freqs, chunk, options))
        total, chosen, clear = _sums(window, sfreq, freqs, chunk, levels[-1]) @ member
        with np.errstate(invalid="ignore"):
            summary = chosen / clear if options.statistic == "share" else total / chosen
        values[chunk[:, 0], chunk[:, 1]] = values[chunk[:, 1], chunk[:, 0]] = summary
    empty = ~member.any(axis=0)
    values[..., empty] = np.nan
    used: dict[str, Any] = {"from_hz": np.where(empty, np.nan, [max(b[0], lowest) for b in bands])}
    if options.statistic != "mean":
        used["level"] = (
            np.concatenate(levels).mean(axis=0)
            @ member
            / np.where(empty, np.nan, member.sum(axis=0))
        )
    if any(low < lowest for low, _ in bands):
        used["note"] = f"edge effects fill these windows below {lowest:.2g} Hz, which is left out"
    return values, used


def _grid(band: Band, lowest: float) -> Array:
    """The middles of equal steps in octaves; none if half of the band is too low for the window."""
    low, high = max(band[0], lowest), band[1]
    count = int(np.ceil(_PER_OCTAVE * np.log2(high / low))) if lowest <= sum(band) / 2 else 0
    return np.geomspace(low, high, 2 * count + 1)[1::2]


def _levels(
    window: Array, sfreq: float, freqs: Array, pairs: Pairs, options: WaveletCoherence
) -> Array:
    """``[pair, freq]``; for the plain mean, a level that every point passes."""
    if options.statistic == "mean":
        return np.full((len(pairs), len(freqs)), -1.0)
    return wavelet_coherence_level(
        window,
        sfreq,
        freqs=freqs,
        pairs=pairs.tolist(),
        alpha=options.alpha,
        n_resamples=options.surrogates,
        seed=options.seed,
    ).values


def _sums(window: Array, sfreq: float, freqs: Array, pairs: Pairs, levels: Array) -> Array:
    """Integrals over time of the coherence above the level, of being above it, and of 1.

    A *level* is the coherence that a point must pass to count as significant.
    """
    sums = np.empty((3, len(pairs), len(freqs)))
    for index, (row, step) in enumerate(coherence_samples(window[None], sfreq, freqs, pairs)):
        above = row > levels[:, index, None]
        sums[0, :, index] = step * np.where(above, row, 0).sum(axis=1)
        sums[1, :, index] = step * above.sum(axis=1)
        sums[2, :, index] = step * row.shape[1]
    return sums
