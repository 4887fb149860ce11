"""Welch's estimate of the cross-spectra: cut into segments, taper, transform, average."""

from dataclasses import dataclass
from functools import lru_cache
from math import ceil

import numpy as np
import xarray as xr
from scipy import signal

from compendium.methods.core.inputs import Array, Data, Signals, as_signals, check_count
from compendium.methods.core.interface import documented
from compendium.methods.fourier._kernel import summed_products

Window = str | tuple[str, float] | Array
_DEFAULT_SECONDS = 2.0
_DEFAULT_SEGMENTS = 8
_MULTITAPER_SECONDS = 10.0
_CONCENTRATION = 0.9  # the share of a taper's energy that must lie inside the bandwidth

# The arguments of every method that cuts the data into segments.
WELCH = """
n_per_seg : int
    The samples in a segment. With ``None`` a segment lasts 2 s, or less if 8 segments would not
    fit without overlap.
n_overlap : int
    The samples that neighbouring segments share. With ``None`` it is half a segment.
window : str, tuple or array
    The taper, as ``scipy.signal.get_window`` names it, or an array of ``n_per_seg`` weights.
bandwidth : float
    Use several Slepian tapers in place of ``window`` (Thomson 1982), which smooth over this
    many Hz in all, as in MNE. A segment of T seconds takes about ``T * bandwidth - 1`` tapers,
    each worth one more segment. Unless they are given, segments then do not overlap, and are
    whole epochs or equal parts of at most 10 s. These tapers let more of a strong drift leak
    than Hann's does, so high-pass filter first.
"""


@dataclass(frozen=True)
class Segments:
    """How epochs of one shape are cut and tapered. No segment spans two epochs."""

    taper: Array
    """One taper, or with a ``bandwidth`` one in each row."""
    step: int
    per_epoch: int
    n_epochs: int
    sfreq: float
    bandwidth: float | None = None

    @property
    def length(self) -> int:
        """The samples in a segment."""
        return int(self.taper.shape[-1])

    @property
    def n_tapers(self) -> int:
        """The tapers that each segment is given."""
        return len(np.atleast_2d(self.taper))

    @property
    def count(self) -> int:
        """K, the number of segments."""
        return self.per_epoch * self.n_epochs

    @property
    def effective(self) -> float:
        """How many independent segments the K are worth, given their overlap and their tapers."""
        tapers, n = np.atleast_2d(self.taper), self.length
        own = tapers @ tapers.T
        per_segment = 1 / np.sum((own / np.trace(own)) ** 2)  # 1 for one taper
        # Two segments `apart` steps from each other correlate as their tapers overlap (Welch 1967).
        apart = np.arange(1, min(self.per_epoch, ceil(n / self.step)))
        shared = [np.sum((tapers[:, i:] @ tapers[:, :-i].T) ** 2) for i in apart * self.step]
        redundancy = np.sum((1 - apart / self.per_epoch) * shared) / np.sum(own**2)
        return float(self.count * per_segment / (1 + 2 * redundancy))

    @property
    def freqs(self) -> Array:
        """The frequency of each bin, in Hz."""
        return np.arange(self.length // 2 + 1, dtype=float) * self.sfreq / self.length

    @property
    def attrs(self) -> dict[str, float]:
        """What a result records about its estimate."""
        multitaper = (
            {"bandwidth": self.bandwidth, "tapers": self.n_tapers} if self.bandwidth else {}
        )
        return {
            "n_per_seg": self.length,
            "n_overlap": self.length - self.step,
            "segments": self.count,
            "effective_segments": self.effective,
            **multitaper,
        }


def plan_segments(
    shape: tuple[int, ...],
    sfreq: float,
    n_per_seg: int | None,
    n_overlap: int | None,
    window: Window,
    bandwidth: float | None = None,
) -> Segments:
    """Check Welch's settings for data of shape ``(epochs, channels, samples)``; fill in defaults.

    The segments are those of Welch (1967).

    Examples
    --------
    >>> plan_segments((1, 30, 4096), 400, 1024, 0, "hamming").count
    4
    """
    n_epochs, _, n_samples = shape
    if bandwidth is not None:
        if not (isinstance(window, str) and window == "hann"):
            raise ValueError(f"bandwidth={bandwidth!r} chooses the tapers: leave out window")
        if n_per_seg is None:
            n_per_seg = n_samples // ceil(n_samples / (_MULTITAPER_SECONDS * sfreq))
        n_overlap = 0 if n_overlap is None else n_overlap
    if n_per_seg is None:
        longest = n_samples // ceil(_DEFAULT_SEGMENTS / n_epochs)
        n_per_seg = max(4, min(round(_DEFAULT_SECONDS * sfreq), longest))
    n_per_seg = check_count("n_per_seg", n_per_seg, 4)
    n_overlap = n_per_seg // 2 if n_overlap is None else check_count("n_overlap", n_overlap, 0)
    if n_per_seg > n_samples:
        raise ValueError(
            f"n_per_seg={n_per_seg} but there are only {n_samples} samples to cut it from: "
            "shorten the segments or give more data"
        )
    if n_overlap >= n_per_seg:
        raise ValueError(f"n_overlap={n_overlap}: keep it below n_per_seg={n_per_seg}")
    step = n_per_seg - n_overlap
    if bandwidth is None:
        taper = _taper(window, n_per_seg)
    else:
        taper = _slepian_tapers(n_per_seg, sfreq, bandwidth)
    return Segments(taper, step, (n_samples - n_overlap) // step, n_epochs, sfreq, bandwidth)


def segmented(
    data: Data,
    sfreq: float | None,
    n_per_seg: int | None,
    n_overlap: int | None,
    window: Window,
    bandwidth: float | None = None,
) -> tuple[Signals, Segments]:
    """Check two or more signals, and plan their segments.

    Examples
    --------
    >>> segmented(np.random.default_rng(0).normal(size=(2, 400)), 100, 100, 0, "hann")[1].count
    4
    """
    signals = as_signals(data, sfreq, min_channels=2, min_samples=8)
    shape = signals.values.shape
    return signals, plan_segments(shape, signals.sfreq, n_per_seg, n_overlap, window, bandwidth)


@lru_cache(maxsize=8)
def _slepian_tapers(n: int, sfreq: float, bandwidth: float) -> Array:
    """The tapers that keep to the bandwidth, each weighted by how well it does."""
    bins = bandwidth * n / sfreq
    if 1 <= bins < n:
        tapers, inside = signal.windows.dpss(n, bins / 2, int(bins), sym=False, return_ratios=True)
        good = inside > _CONCENTRATION
        if good.any():
            return tapers[good] * np.sqrt(inside[good] / inside[good].sum())[:, None]
    raise ValueError(
        f"bandwidth={bandwidth!r} fits no taper to segments of {n / sfreq:.3g} s: give at least "
        f"{2 * sfreq / n:.3g} Hz and less than {sfreq:g} Hz, or lengthen the segments"
    )


def _taper(window: Window, n_per_seg: int) -> Array:
    if isinstance(window, np.ndarray):
        if window.shape != (n_per_seg,) or not 0 < np.abs(window).sum() < np.inf:
            raise ValueError(
                f"window has shape {window.shape}: give n_per_seg={n_per_seg} finite weights, "
                "not all zero"
            )
        return window.astype(float)
    try:
        return signal.get_window(window, n_per_seg)
    except (ValueError, TypeError) as error:
        raise ValueError(
            f"window={window!r}: name a taper that scipy.signal.get_window knows, such as "
            "'hann', 'hamming' or ('kaiser', 8)"
        ) from error


def by_frequency(signals: Signals, values: np.ndarray, name: str, cut: Segments) -> xr.DataArray:
    """Label a ``(freq, source, target)`` array, and record the segments behind it.

    Examples
    --------
    >>> signals, cut = as_signals(np.eye(2, 8), 8), plan_segments((1, 2, 8), 8, 4, 0, "hann")
    >>> labelled = by_frequency(signals, np.ones((3, 2, 2)), "ones", cut)
    >>> labelled.dims, labelled.attrs["segments"]
    (('source', 'target', 'freq'), 2)
    """
    labelled = signals.pairs(np.moveaxis(values, 0, -1), name, freq=cut.freqs)
    return labelled.assign_attrs(cut.attrs)


@documented(WELCH)
def cross_spectra(
    data: Data,
    sfreq: float | None = None,
    *,
    n_per_seg: int | None = None,
    n_overlap: int | None = None,
    window: Window = "hann",
    bandwidth: float | None = None,
) -> xr.DataArray:
    """Cross-spectral density of every pair, ``S_xy(f) = ⟨X(f) Y*(f)⟩``, with x the source.

    This is eq. 1 of Sakkalis and Zervakis (2009), averaged by the method of Welch (1967). Its angle
    is positive where the source leads; ``scipy.signal.csd`` returns the conjugate.

    Parameters
    ----------
    %(data)s
    %(sfreq)s
    %(n_per_seg)s
    %(n_overlap)s
    %(window)s
    %(bandwidth)s

    Returns
    -------
    xarray.DataArray
        Complex and one-sided, in squared units of the data per Hz; ``source, target, freq``.
        The diagonal holds the power spectra.

    References
    ----------
    Sakkalis, V. and Zervakis, M. (2009). Linear and nonlinear synchronization analysis and
    visualization during altered states of consciousness. In Recent Advances in Biomedical
    Engineering, InTech.

    Thomson, D. J. (1982). Spectrum estimation and harmonic analysis. Proceedings of the IEEE 70,
    1055-1096.

    Welch, P. (1967). The use of the fast Fourier transform for the estimation of power spectra: a
    method based on time averaging over short, modified periodograms. IEEE Transactions on Audio and
    Electroacoustics 15, 70-73.

    Examples
    --------
    >>> x = 2 * np.sin(2 * np.pi * 10 * np.arange(1000) / 100)
    >>> power = cross_spectra(x[None], 100)[0, 0].real
    >>> round(float(power.integrate("freq")), 2)
    2.0
    """
    signals = as_signals(data, sfreq)
    cut = plan_segments(
        signals.values.shape, signals.sfreq, n_per_seg, n_overlap, window, bandwidth
    )
    density = summed_products(signals.values, cut.taper, cut.step)
    energy = cut.taper @ cut.taper if bandwidth is None else 1  # Slepian tapers come normalized
    density /= cut.count * signals.sfreq * energy
    density[1 : (cut.length + 1) // 2] *= 2  # the negative frequencies
    return by_frequency(signals, density, "cross_spectra", cut)
