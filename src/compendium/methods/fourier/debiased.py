"""The weighted phase lag index over segments, without the floor that chance gives it."""

import numpy as np
import xarray as xr

from compendium.methods.core.compiling import njit
from compendium.methods.core.inputs import Array, Data, ratio
from compendium.methods.core.interface import documented
from compendium.methods.fourier._kernel import transforms
from compendium.methods.fourier.welch import WELCH, Segments, Window, by_frequency, segmented

_ROUNDING = 1e-10  # a phase lag, in radians, below which its sign means nothing


@documented(WELCH)
def debiased_wpli(
    data: Data,
    sfreq: float | None = None,
    *,
    n_per_seg: int | None = None,
    n_overlap: int | None = None,
    window: Window = "hann",
) -> xr.DataArray:
    """The debiased square of the weighted phase lag index (Vinck et al. 2011).

    With ``I = Im X Y*`` in each segment, it is ``((ΣI)² − ΣI²) / ((Σ|I|)² − ΣI²)``. Taking away
    ΣI² leaves only products of two different segments. Independent signals, mixed or not, then give
    0 on average however few the segments are, and single values can be negative.

    Parameters
    ----------
    %(data)s
    %(sfreq)s
    %(n_per_seg)s
    n_overlap : int, default None
        The samples that neighbouring segments share. With ``None`` they share none, because
        segments that overlap agree by chance, which brings some of the bias back.
    %(window)s

    Returns
    -------
    xarray.DataArray
        ``source, target, freq``; symmetric, without a unit, from −1 to 1. It is 0 where there can
        be no lag: at 0 Hz, at Nyquist, and between a channel and any multiple of itself.

    References
    ----------
    Vinck, M., Oostenveld, R., van Wingerden, M., Battaglia, F. and Pennartz, C. M. A. (2011). An
    improved index of phase-synchronization for electrophysiological data in the presence of
    volume-conduction, noise and sample-size bias. NeuroImage 55, 1548-1565.

    Examples
    --------
    A delayed copy, a scaled copy and an independent signal:

    >>> x, other = np.random.default_rng(0).standard_normal((2, 20000))
    >>> values = debiased_wpli([x[1:], x[:-1], 3 * x[1:], other[1:]], 100)
    >>> abs(values[0, 1:].mean("freq")).values.round(1)
    array([1., 0., 0.])
    """
    n_overlap = 0 if n_overlap is None else n_overlap
    signals, cut = segmented(data, sfreq, n_per_seg, n_overlap, window)
    return by_frequency(signals, pooled_debiased_wpli(signals.values, cut), "debiased_wpli", cut)


def pooled_debiased_wpli(epochs: Array, cut: Segments, kept: slice = slice(None)) -> Array:
    """:func:`debiased_wpli` of checked epochs in the ``kept`` bins, as ``(freq, source, target)``.

    Examples
    --------
    >>> x = np.random.default_rng(0).standard_normal(401)
    >>> from compendium.methods.fourier.welch import plan_segments
    >>> cut = plan_segments((1, 2, 400), 100, 100, 0, "hann")
    >>> pooled_debiased_wpli(np.array([[x[1:], x[:-1]]]), cut)[25]
    array([[0., 1.],
           [1., 0.]])
    """
    if cut.count < 2:
        raise ValueError(
            f"n_per_seg={cut.length} leaves one segment, and the debiased wPLI compares different "
            "segments: shorten them or give more data"
        )
    n_channels = epochs.shape[1]
    sums = np.zeros((3, len(cut.freqs[kept]), n_channels, n_channels))
    for parts in transforms(epochs, cut.taper, cut.step, kept):
        _add_lags(parts, sums)
    net, gross, squares = sums
    upper = ratio(net**2 - squares, gross**2 - squares, otherwise=0)
    return upper + upper.mT


@njit(cache=True, nogil=True)
def _add_lags(parts: Array, sums: Array) -> None:
    """Add a block of segments to ΣI, Σ|I| and ΣI², for each channel with every later one."""
    n_bins, n_segments, _, n_channels = parts.shape
    for f in range(n_bins):
        for i in range(n_channels - 1):
            net, gross = sums[0, f, i, i + 1 :], sums[1, f, i, i + 1 :]
            squares = sums[2, f, i, i + 1 :]
            for k in range(n_segments):
                a, b = parts[f, k, 0, i], parts[f, k, 1, i]
                c, d = parts[f, k, 0, i + 1 :], parts[f, k, 1, i + 1 :]
                for j in range(len(c)):
                    lag = b * c[j] - a * d[j]  # Im (a + ib)(c − id)
                    lag = lag if abs(lag) > _ROUNDING * abs(a * c[j] + b * d[j]) else 0.0
                    net[j] += lag
                    gross[j] += abs(lag)
                    squares[j] += lag * lag
