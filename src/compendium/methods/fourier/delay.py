"""Which signal comes first, and by how long: from the cross-correlation and from the phase."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from compendium.methods.core.filters import in_band
from compendium.methods.core.inputs import Array, ComplexArray, Data, as_signals, check_band
from compendium.methods.core.interface import documented
from compendium.methods.fourier.coherence import coherence_limit, pooled_coherency
from compendium.methods.fourier.welch import WELCH, Segments, Window, segmented


@documented()
def cross_correlation(
    data: Data, sfreq: float | None = None, *, max_delay: float, band: Sequence[float] | None = None
) -> xr.DataArray:
    """Correlation of the source with the target τ later.

    It is ``r_xy(τ) = Σ x_n y_(n+τ) / (N − |τ|)`` for N samples. The signals are standardized first
    (Sakkalis et al. 2009, eq. 1), and epochs are averaged. A peak at a positive delay means that
    the source leads. Dividing by ``N − |τ|`` keeps long delays from shrinking, but lets them stray
    a little outside [−1, 1].

    Parameters
    ----------
    %(data)s
    %(sfreq)s
    max_delay : float
        The longest delay in either direction, in seconds; at most half an epoch.
    %(band_filter)s

    Returns
    -------
    xarray.DataArray
        ``source, target, delay``, without a unit. The delay is in seconds.

    References
    ----------
    Sakkalis, V. et al. (2009). Assessment of linear and nonlinear synchronization measures for
    analyzing EEG in a mild epileptic paradigm. IEEE Transactions on Information Technology in
    Biomedicine 13, 433-441.

    Examples
    --------
    >>> x = np.random.default_rng(0).standard_normal(1000)
    >>> float(cross_correlation([x[3:], x[:-3]], 100, max_delay=0.1)[0, 1].idxmax())
    0.03
    """
    signals = in_band(as_signals(data, sfreq, min_channels=2), band)
    n, half = signals.n_samples, signals.n_samples / signals.sfreq / 2
    if not 0 <= max_delay <= half:
        raise ValueError(f"max_delay={max_delay!r}: give seconds, from 0 to half of data, {half:g}")
    z = signals.centred()
    z /= z.std(axis=-1, keepdims=True)
    longest = round(max_delay * signals.sfreq)
    ahead = [
        (z[..., : n - lag] @ z[..., lag:].swapaxes(1, 2)).mean(axis=0) / (n - lag)
        for lag in range(longest + 1)
    ]
    behind = [matrix.T for matrix in ahead[:0:-1]]  # r_xy(−τ) = r_yx(τ)
    values = np.stack(behind + ahead, axis=-1)
    delays = np.arange(-longest, longest + 1) / signals.sfreq
    return signals.pairs(values, "cross_correlation", delay=delays)


@documented(WELCH)
def group_delay(
    data: Data,
    sfreq: float | None = None,
    *,
    band: Sequence[float],
    n_per_seg: int | None = None,
    n_overlap: int | None = None,
    window: Window = "hann",
) -> xr.DataArray:
    """Seconds by which the source leads: the slope of the phase spectrum, (dΦ/df) / 2π.

    Equation 5 of Sakkalis and Zervakis (2009) divides the phase at one frequency by 2πf. The slope
    is the same for a pure delay, and is not misled by whole cycles or a reversed polarity. Bins are
    weighted by the inverse of their phase's variance, ``|C|² / (1 − |C|²)``. Keep the segments much
    longer than the delay.

    Parameters
    ----------
    %(data)s
    %(sfreq)s
    band : (float, float)
        The slope is fitted from the lower edge to below the upper, in Hz. That must hold at least 3
        bins. Nothing is filtered.
    %(n_per_seg)s
    %(n_overlap)s
    %(window)s

    Returns
    -------
    xarray.DataArray
        ``source, target``, in seconds. Phase means nothing without coherence, so a pair is NaN
        unless more than half of the band's bins exceed the 5% limit.

    References
    ----------
    Sakkalis, V. and Zervakis, M. (2009). Linear and nonlinear synchronization analysis and
    visualization during altered states of consciousness. In Recent Advances in Biomedical
    Engineering, InTech.

    Examples
    --------
    >>> x = np.random.default_rng(0).standard_normal(4000)
    >>> round(float(group_delay([x[3:], -x[:-3]], 100, band=(10, 40))[0, 1]), 3)
    0.03
    """
    signals, cut = segmented(data, sfreq, n_per_seg, n_overlap, window)
    low, high = check_band(band, signals.sfreq)
    inside = (cut.freqs >= low) & (cut.freqs < high) & (cut.freqs > 0)
    if inside.sum() < 3:
        raise ValueError(
            f"band={band!r} holds {inside.sum()} frequency bin(s), and a slope needs 3: "
            "widen the band or raise n_per_seg"
        )
    values = np.moveaxis(pooled_coherency(signals.values, cut)[inside], 0, -1)
    coherent = (np.abs(values) ** 2 > coherence_limit(cut.effective)).mean(axis=-1) > 0.5
    delays = np.full(coherent.shape, np.nan)
    delays[coherent] = _phase_slope(values[coherent], cut.freqs[inside]) / (2 * np.pi)
    return signals.pairs(delays, "group_delay").assign_attrs(cut.attrs)


@documented(WELCH)
def phase_slope_index(
    data: Data,
    sfreq: float | None = None,
    *,
    band: Sequence[float],
    n_per_seg: int | None = None,
    n_overlap: int | None = None,
    window: Window = "hann",
) -> xr.DataArray:
    """Phase slope index, ``Ψ = Im Σ_f C*(f) C(f + δf)``: positive when the source leads.

    C is the coherency, and δf the distance between bins (Nolte et al. 2008). Each term is the
    sine of the phase's step from one bin to the next, weighted by the coherency's size at both.
    Instantaneous mixing of independent sources gives 0 on average. The index is not divided by its
    standard deviation, so it is no test, and its size grows with the coherence and the band's
    width as well as with the delay. Keep the segments much longer than the delay.

    Parameters
    ----------
    %(data)s
    %(sfreq)s
    band : (float, float)
        The sum runs over the bins strictly between these edges, in Hz, as in MNE-Connectivity.
        There must be at least 2. Nothing is filtered.
    %(n_per_seg)s
    %(n_overlap)s
    %(window)s

    Returns
    -------
    xarray.DataArray
        ``source, target``, without a unit. Swapping source and target changes the sign.

    References
    ----------
    Nolte, G. et al. (2008). Robustly estimating the flow direction of information in complex
    physical systems. Physical Review Letters 100, 234101.

    Examples
    --------
    For a pure delay d, each of the 58 steps gives about 2π δf d:

    >>> x = np.random.default_rng(0).standard_normal(4000)
    >>> phase_slope_index([x[1:], x[:-1]], 100, band=(10, 40)).values.round(1)
    array([[ 0. ,  1.8],
           [-1.8,  0. ]])
    """
    signals, cut = segmented(data, sfreq, n_per_seg, n_overlap, window)
    values = pooled_coherency(signals.values, cut, slope_bins(cut, band))
    return signals.pairs(summed_slope(values), "phase_slope_index").assign_attrs(cut.attrs)


def slope_bins(cut: Segments, band: Sequence[float]) -> slice:
    """The bins strictly inside a band, if there are enough for :func:`phase_slope_index`.

    Examples
    --------
    >>> from compendium.methods.fourier.welch import plan_segments
    >>> slope_bins(plan_segments((1, 2, 400), 100, 100, 0, "hann"), (8, 13))
    slice(9, 13, None)
    """
    low, high = check_band(band, cut.sfreq)
    freqs = cut.freqs.round(9)  # a bin on an edge must not fall either way by rounding
    inside = np.flatnonzero((freqs > low) & (freqs < high)).tolist()
    if len(inside) < 2:
        raise ValueError(
            f"band=({low:g}, {high:g}) holds {len(inside)} of the bins, which are {freqs[1]:.3g} "
            "Hz apart, and a slope needs 2: widen the band or lengthen the segments"
        )
    return slice(inside[0], inside[-1] + 1)


def summed_slope(coherency: ComplexArray) -> Array:
    """Im Σ C*(f) C(f + δf) along the first axis; see :func:`phase_slope_index`.

    Examples
    --------
    >>> float(summed_slope(np.array([1, 1j, -1])))
    2.0
    """
    return np.sum(coherency[:-1].conj() * coherency[1:], axis=0).imag


def _phase_slope(values: ComplexArray, freqs: Array) -> Array:
    """Radians per Hz for each row. A rough line is taken out first, so nothing is unwrapped."""
    turn = np.angle(np.sum(values[:, 1:] * values[:, :-1].conj(), axis=1))  # from bin to bin
    rough = turn / (freqs[1] - freqs[0])
    level = values * np.exp(-1j * np.outer(rough, freqs))
    residual = np.angle(level * level.sum(axis=1, keepdims=True).conj())  # about the mean phase
    weight = np.abs(values) ** 2 / (1 - np.abs(values) ** 2 + 1e-12)  # finite at a coherence of 1
    centred = freqs - (weight @ freqs / weight.sum(axis=1))[:, None]
    return rough + (weight * centred * residual).sum(axis=1) / (weight * centred**2).sum(axis=1)
