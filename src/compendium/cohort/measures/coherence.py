"""Welch coherence as cohort measures: ``msc``, ``msc_pooled`` and ``imcoh``.

The *floor* is the coherence that independent signals have by chance: one over the number of
segments. A *pooled* measure uses all of a recording's windows at once.

In a wide band, the phase of a long delay can pass through half a cycle. The imaginary parts then
have opposite signs, and partly cancel in ``imcoh``.
"""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from pydantic import Field, PositiveFloat

from compendium.cohort.base.section import Settings
from compendium.cohort.measures.shared import Result, band_bins, once
from compendium.cohort.registry import measure
from compendium.methods.core.inputs import Array, Band, ComplexArray
from compendium.methods.fourier.coherence import pooled_coherency
from compendium.methods.fourier.welch import Segments, plan_segments

_COARSE = 2.0  # Hz between bins, past which the taper blurs the usual bands into one another


class WindowCoherence(Settings):
    """Coherence within each window."""

    segments: int = Field(default=4, ge=2)
    """Non-overlapping segments in each window. More of them lower the floor of chance, which for
    `msc` is 1/`segments`, and coarsen the frequency resolution."""
    taper: Literal["hamming", "hann"] = "hamming"
    """The taper of each segment."""


class PooledCoherence(Settings):
    """Coherence over all the windows of a recording."""

    segment: PositiveFloat = 2.0
    """Seconds in each non-overlapping segment. A shorter window is one segment."""
    taper: Literal["hamming", "hann"] = "hamming"
    """The taper of each segment."""


@measure(
    "msc",
    label="coherence",
    kind="undirected",
    method="Magnitude-squared coherence was estimated in each window by Welch's method, from "
    "non-overlapping tapered segments, and averaged over the frequency bins of each band.",
    options=WindowCoherence,
    citation="welch1967",
)
def msc(window: Array, sfreq: float, bands: list[Band], options: WindowCoherence) -> Result:
    """Coherence as in Sakkalis et al. (2009), with a floor that no recording's length changes."""
    n_per_seg = _length(window, options)
    cut, values = once(_coherency, window, sfreq, tuple(bands), n_per_seg, options.taper)
    return _band_means(np.abs(values) ** 2, cut, bands, floor=1 / cut.count)


@measure(
    "msc_pooled",
    label="pooled coherence",
    kind="undirected",
    method="Pooled magnitude-squared coherence was estimated by Welch's method from the "
    "non-overlapping tapered segments of all windows, and averaged over the bins of each band.",
    options=PooledCoherence,
    pooled=True,
    citation="welch1967",
)
def msc_pooled(windows: Array, sfreq: float, bands: list[Band], options: PooledCoherence) -> Result:
    """Coherence with one average over the recording: a lower floor, which its length sets."""
    n_per_seg = min(round(options.segment * sfreq), windows.shape[-1])
    cut, values = _coherency(windows, sfreq, bands, n_per_seg, options.taper)
    return _band_means(np.abs(values) ** 2, cut, bands, floor=1 / cut.count)


@measure(
    "imcoh",
    label="imaginary coherence",
    kind="undirected",
    method="The imaginary part of Welch's coherency was averaged over the frequency bins of each "
    "band, and its absolute value was taken in each window.",
    options=WindowCoherence,
    citation="nolte2004",
    lagged=True,
)
def imcoh(window: Array, sfreq: float, bands: list[Band], options: WindowCoherence) -> Result:
    """|⟨Im C⟩| over a band: bins are averaged with their signs, so that chance largely cancels."""
    n_per_seg = _length(window, options)
    cut, values = once(_coherency, window, sfreq, tuple(bands), n_per_seg, options.taper)
    means, used = _band_means(values.imag, cut, bands)
    return np.abs(means), used


def _length(window: Array, options: WindowCoherence) -> int:
    n = window.shape[-1]
    n_per_seg = n // options.segments
    if n_per_seg < 4 or n // n_per_seg != options.segments:
        raise ValueError(
            f"segments={options.segments} is too many for a window of {n} samples: "
            "lower it or lengthen the window"
        )
    return n_per_seg


def _coherency(
    windows: Array, sfreq: float, bands: Sequence[Band], n_per_seg: int, taper: str
) -> tuple[Segments, ComplexArray]:
    """Coherency over one window or several, as ``(bin, source, target)``, in the bands' span."""
    windows = windows if windows.ndim == 3 else windows[None]
    cut = plan_segments(windows.shape, sfreq, n_per_seg, 0, taper)
    return cut, pooled_coherency(windows, cut, _span(cut, bands))


def _span(cut: Segments, bands: Sequence[Band]) -> slice:
    """From the first bin that any band holds to the last."""
    inside = [band_bins(cut.freqs, band) for band in bands]
    filled = [bins for bins in inside if bins.start < bins.stop] or [slice(0, 1)]
    return slice(min(bins.start for bins in filled), max(bins.stop for bins in filled))


def _band_means(values: Array, cut: Segments, bands: list[Band], **also: float) -> Result:
    positions = np.arange(len(cut.freqs)) - _span(cut, bands).start  # of each bin in the values
    inside = [positions[band_bins(cut.freqs, band)] for band in bands]
    means = np.full((*values.shape[1:], len(bands)), np.nan)
    for i, bins in enumerate(inside):
        if len(bins):
            means[..., i] = values[bins].mean(axis=0)
    counts = [len(bins) for bins in inside]
    resolution = cut.freqs[1].round(9)
    used = {"segments": cut.count, "resolution_hz": resolution, "bins": counts, **also}
    note = _resolution_note(resolution, [b for b, n in zip(bands, counts, strict=True) if n == 0])
    return np.minimum(means, 1.0), used | ({"note": note} if note else {})


def _resolution_note(resolution: float, empty: list[Band]) -> str:
    faults = [f"none lies in {low:g}–{high:g} Hz" for low, high in empty]
    if resolution > _COARSE:
        faults.append("neighbouring bands leak into each other")
    if not faults:
        return ""
    return (
        f"Frequency bins are {resolution:.3g} Hz apart, so {' and '.join(faults)}. Longer "
        "segments resolve more; for short epochs, msc_pooled uses each whole."
    )
