"""Further readings of the cross-spectrum: ``msc_multitaper``, ``dwpli``, ``psi`` and ``mim``.

``psi`` is not divided by its standard deviation, and grows with a band's width, so its values in
different bands cannot be compared.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from pydantic import PositiveFloat

from compendium.cohort.base.section import Settings
from compendium.cohort.measures.shared import (
    NUISANCE,
    Result,
    band_bins,
    each_band,
    without_drift_and_mains,
)
from compendium.cohort.registry import measure
from compendium.methods.core.inputs import Array, Band
from compendium.methods.fourier._kernel import summed_products
from compendium.methods.fourier.coherence import pooled_coherency
from compendium.methods.fourier.debiased import pooled_debiased_wpli
from compendium.methods.fourier.delay import slope_bins, summed_slope
from compendium.methods.fourier.interaction import multivariate_interaction
from compendium.methods.fourier.welch import Segments, plan_segments

_BANDWIDTH = 2.0  # Hz
_FEWEST_BINS = 4  # in the default bandwidth, which gives three tapers
_FEWEST_SEGMENTS = 6  # for mim, whose six signals would otherwise be sums of one another
_POOLED = "from the non-overlapping Hann-tapered segments of all windows"


class Multitaper(Settings):
    """Multitaper coherence within each window."""

    bandwidth: PositiveFloat | None = None
    """The full width in Hz over which the tapers smooth. A wider one gives more tapers, and so a
    lower floor of chance. Default: 2, or what gives three tapers if that is more."""


class Segmented(Settings):
    """A measure over the segments of all the windows of a recording."""

    segment: PositiveFloat = 2.0
    """Seconds in each non-overlapping segment. A shorter window is one segment."""


@measure(
    "msc_multitaper",
    label="multitaper coherence",
    kind="undirected",
    method="Multitaper magnitude-squared coherence was estimated in each window, with the Slepian "
    "tapers that keep over 90% of their energy within the bandwidth, and averaged over the "
    f"frequency bins of each band. {NUISANCE}",
    options=Multitaper,
    citation="thomson1982",
)
def msc_multitaper(window: Array, sfreq: float, bands: list[Band], options: Multitaper) -> Result:
    """:func:`compendium.coherence` with a ``bandwidth``. The window's length sets its floor."""
    windows = without_drift_and_mains(window, sfreq, bands)[None]
    bandwidth = options.bandwidth or max(_BANDWIDTH, _FEWEST_BINS * sfreq / window.shape[-1])
    cut = plan_segments(windows.shape, sfreq, None, 0, "hann", bandwidth)
    coherency = pooled_coherency(windows, cut, _reach(cut, bands))
    values, used = _means(np.minimum(np.abs(coherency) ** 2, 1), cut, bands)
    if narrow := [f"{low:g}–{high:g} Hz" for low, high in bands if high - low < bandwidth]:
        blur = f"the tapers smooth over {bandwidth:.3g} Hz, more than {', '.join(narrow)} is wide"
        used["note"] = "; ".join(filter(None, [used["note"], blur]))
    estimate = {"bandwidth_hz": bandwidth, "tapers": cut.n_tapers, "floor": 1 / cut.effective}
    return values, used | estimate


@measure(
    "dwpli",
    label="debiased weighted phase lag index",
    kind="undirected",
    method=f"The debiased square of the weighted phase lag index was computed {_POOLED}, and "
    f"averaged over the frequency bins of each band. {NUISANCE}",
    options=Segmented,
    pooled=True,
    short_label="Debiased wPLI",
    citation="vinck2011",
    unbiased=True,
    lagged=True,
)
def dwpli(windows: Array, sfreq: float, bands: list[Band], options: Segmented) -> Result:
    """:func:`compendium.debiased_wpli`, whose floor is 0 for any amount of data."""
    cut = _segments(windows, sfreq, options)
    windows = without_drift_and_mains(windows, sfreq, bands)
    values = pooled_debiased_wpli(windows, cut, _reach(cut, bands))
    return _means(values, cut, bands)


@measure(
    "psi",
    label="phase slope index",
    kind="signed",
    method="The phase slope index, not normalized and positive when the source leads, was "
    f"computed in each band {_POOLED}. A region's value is the mean from its channels to those "
    f"outside it, or over its listed pairs from first to second. {NUISANCE}",
    options=Segmented,
    pooled=True,
    citation="nolte2008",
    unbiased=True,
    lagged=True,
)
def psi(windows: Array, sfreq: float, bands: list[Band], options: Segmented) -> Result:
    """:func:`compendium.phase_slope_index` in each band."""
    cut = _segments(windows, sfreq, options)
    windows = without_drift_and_mains(windows, sfreq, bands)
    coherency = pooled_coherency(windows, cut, _reach(cut, bands))
    return _by_band(coherency, cut, bands, lambda band: slope_bins(cut, band), summed_slope)


@measure(
    "mim",
    label="multivariate interaction measure",
    kind="undirected",
    method="The multivariate interaction measure, which takes all three orientations at both "
    f"places, was computed {_POOLED}, and averaged over the frequency bins of each band. "
    f"{NUISANCE}",
    options=Segmented,
    pooled=True,
    short_label="MIM",
    citation="ewald2012",
    lagged=True,
)
def mim(
    windows: Array, sfreq: float, bands: list[Band], options: Segmented, filters: list[Array]
) -> Result:
    """MIM between places. ``filters`` holds for each band their weights on the electrodes."""
    cut = _segments(windows, sfreq, options)
    if cut.count < _FEWEST_SEGMENTS:
        raise ValueError(f"it has {cut.count} segments, and mim needs {_FEWEST_SEGMENTS}")
    cross = np.zeros((), complex)
    for window in windows:  # one at a time, so that a long recording need not fit in memory
        steady = without_drift_and_mains(window, sfreq, bands)[None]
        cross = cross + summed_products(steady, cut.taper, cut.step, _reach(cut, bands))

    def one(band: Band) -> Result:
        inside = cross[_bins_in(cut, band)]
        weights = filters[bands.index(band)]
        return np.mean([multivariate_interaction(each, weights) for each in inside], axis=0), {}

    values, _, refused = each_band(one, (len(filters[0]),) * 2, bands)
    note = "; ".join(why for _, why in refused)
    return values, {"segments": cut.count, "resolution_hz": cut.freqs[1], "note": note}


def _segments(windows: Array, sfreq: float, options: Segmented) -> Segments:
    n_per_seg = min(round(options.segment * sfreq), windows.shape[-1])
    return plan_segments(windows.shape, sfreq, n_per_seg, 0, "hann")


def _reach(cut: Segments, bands: list[Band]) -> slice:
    """The bins from 0 Hz to the top of the highest band."""
    return slice(int(np.searchsorted(cut.freqs, max(high for _, high in bands))))


def _means(spectrum: Array, cut: Segments, bands: list[Band]) -> Result:
    return _by_band(
        spectrum, cut, bands, partial(_bins_in, cut), lambda values: values.mean(axis=0)
    )


def _bins_in(cut: Segments, band: Band) -> slice:
    bins = band_bins(cut.freqs, band)
    if bins.start == bins.stop:
        raise ValueError(
            f"none of the bins, {cut.freqs[1]:.3g} Hz apart, lies in {band[0]:g}–{band[1]:g} Hz"
        )
    return bins


def _by_band(
    spectrum: np.ndarray,
    cut: Segments,
    bands: list[Band],
    bins_of: Callable[[Band], slice],
    reduce: Callable[[Any], Array],
) -> Result:
    """Reduce each band's bins of ``(freq, source, target)``, and note the bands with too few."""

    def one(band: Band) -> Result:
        inside = spectrum[bins_of(band)]
        return reduce(inside), {"bins": len(inside)}

    values, used, refused = each_band(one, spectrum.shape[1:], bands)
    note = "; ".join(why for _, why in refused)
    return values, {"segments": cut.count, "resolution_hz": cut.freqs[1], **used, "note": note}
