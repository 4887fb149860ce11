"""Coherency and what is read from it: coherence, its imaginary and partial forms, its limit."""

import numpy as np
import xarray as xr

from compendium.methods.core.inputs import Array, ComplexArray, Data, check_probability
from compendium.methods.core.interface import documented
from compendium.methods.fourier._kernel import summed_products
from compendium.methods.fourier.welch import WELCH, Segments, Window, by_frequency, segmented

_SINGULAR = 1e-10  # smallest eigenvalue of a coherency matrix that can be inverted


@documented(WELCH)
def coherence(
    data: Data,
    sfreq: float | None = None,
    *,
    n_per_seg: int | None = None,
    n_overlap: int | None = None,
    window: Window = "hann",
    bandwidth: float | None = None,
) -> xr.DataArray:
    """Magnitude-squared coherence, ``|S_xy|² / (S_xx S_yy)``, of every pair by Welch's method.

    Equation 2 of Sakkalis et al. (2009), who use ``n_per_seg=1024, n_overlap=0, window="hamming"``.
    Each segment loses its mean, the segments of all epochs are pooled, and samples after an epoch's
    last whole segment are not used. Independent signals give 1/K on average, not 0: see
    :func:`coherence_limit`.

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
        ``source, target, freq``, from 0 to 1 without a unit; 0 at a frequency where a channel has
        no power at all. The attribute ``segments`` is K, and ``effective_segments`` is K corrected
        for overlap and for the number of tapers.

    References
    ----------
    Sakkalis, V. et al. (2009). Assessment of linear and nonlinear synchronization measures for
    analyzing EEG in a mild epileptic paradigm. IEEE Transactions on Information Technology in
    Biomedicine 13, 433-441.

    Thomson, D. J. (1982). Spectrum estimation and harmonic analysis. Proceedings of the IEEE 70,
    1055-1096.

    Welch, P. (1967). The use of the fast Fourier transform for the estimation of power spectra: a
    method based on time averaging over short, modified periodograms. IEEE Transactions on Audio and
    Electroacoustics 15, 70-73.

    Examples
    --------
    A signal explains half the variance of itself plus an equal noise:

    >>> x, noise = np.random.default_rng(0).standard_normal((2, 20000))
    >>> round(float(coherence([x, x + noise], 100)[0, 1].mean()), 1)
    0.5
    """
    signals, cut = segmented(data, sfreq, n_per_seg, n_overlap, window, bandwidth)
    return by_frequency(signals, pooled_coherence(signals.values, cut), "coherence", cut)


@documented(WELCH)
def coherency(
    data: Data,
    sfreq: float | None = None,
    *,
    n_per_seg: int | None = None,
    n_overlap: int | None = None,
    window: Window = "hann",
    bandwidth: float | None = None,
) -> xr.DataArray:
    """Complex coherency, ``C_xy = S_xy / √(S_xx S_yy)``, of every pair by Welch's method.

    Its angle is the phase spectrum, in radians and positive where the source leads. Equation 4 of
    Sakkalis and Zervakis (2009) has the opposite sign.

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
        Complex, ``source, target, freq``, with a modulus from 0 to 1 and no unit.

    References
    ----------
    Sakkalis, V. and Zervakis, M. (2009). Linear and nonlinear synchronization analysis and
    visualization during altered states of consciousness. In Recent Advances in Biomedical
    Engineering, InTech.

    Nolte, G. et al. (2004). Identifying true brain interaction from EEG data using the imaginary
    part of coherency. Clinical Neurophysiology 115, 2292-2307.

    Examples
    --------
    One sample of delay is a quarter of a cycle at a quarter of the sampling rate:

    >>> x = np.random.default_rng(0).standard_normal(4000)
    >>> value = coherency([x[1:], x[:-1]], 100)[0, 1].sel(freq=25).item()
    >>> round(float(np.angle(value) / np.pi), 1)
    0.5
    """
    signals, cut = segmented(data, sfreq, n_per_seg, n_overlap, window, bandwidth)
    return by_frequency(signals, pooled_coherency(signals.values, cut), "coherency", cut)


@documented(WELCH)
def imaginary_coherence(
    data: Data,
    sfreq: float | None = None,
    *,
    n_per_seg: int | None = None,
    n_overlap: int | None = None,
    window: Window = "hann",
    bandwidth: float | None = None,
) -> xr.DataArray:
    """The imaginary part of coherency, ``Im S_xy / √(S_xx S_yy)``, of every pair.

    Instantaneous mixing of independent sources cannot create it (Nolte et al. 2004). It is signed,
    not squared, and positive where the source leads by less than half a cycle.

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
        ``source, target, freq``, from −1 to 1 without a unit. Swapping source and target changes
        the sign.

    References
    ----------
    Nolte, G. et al. (2004). Identifying true brain interaction from EEG data using the imaginary
    part of coherency. Clinical Neurophysiology 115, 2292-2307.

    Examples
    --------
    >>> a, b = np.random.default_rng(0).standard_normal((2, 20000))
    >>> mixed = imaginary_coherence([a + b / 2, b + a / 2], 100)
    >>> abs(float(mixed[0, 1].mean())) < 0.02
    True
    """
    signals, cut = segmented(data, sfreq, n_per_seg, n_overlap, window, bandwidth)
    values = pooled_coherency(signals.values, cut)
    return by_frequency(signals, values.imag, "imaginary_coherence", cut)


@documented(WELCH)
def partial_coherence(
    data: Data,
    sfreq: float | None = None,
    *,
    n_per_seg: int | None = None,
    n_overlap: int | None = None,
    window: Window = "hann",
    bandwidth: float | None = None,
) -> xr.DataArray:
    """Squared coherence of each pair once all the other channels are regressed out of both.

    With G the inverse of the spectral matrix it is ``|G_xy|² / (G_xx G_yy)`` (Dahlhaus 2000). Each
    channel regressed out costs one segment, which the attribute ``effective_segments`` allows for.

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
        ``source, target, freq``, from 0 to 1 without a unit.

    References
    ----------
    Dahlhaus, R. (2000). Graphical interaction models for multivariate time series. Metrika 51,
    157-172.

    Examples
    --------
    Two channels that share only a driver:

    >>> driver, a, b = np.random.default_rng(0).standard_normal((3, 20000))
    >>> round(float(partial_coherence([driver + a, driver + b, driver], 100)[0, 1].mean()), 1)
    0.0
    """
    signals, cut = segmented(data, sfreq, n_per_seg, n_overlap, window, bandwidth)
    n_channels = len(signals.channels)
    if cut.effective < n_channels:
        raise ValueError(
            f"n_per_seg={cut.length} gives {cut.effective:.3g} independent segments, and "
            f"partial coherence of {n_channels} channels needs at least {n_channels}: shorten "
            "the segments or give fewer channels"
        )
    values = pooled_coherency(signals.values, cut)
    singular = np.linalg.eigvalsh(values)[:, 0] < _SINGULAR
    if singular.any():
        raise ValueError(
            f"data: at {cut.freqs[singular][0]:g} Hz one channel is a combination of the others, "
            "as with a duplicate, an average reference or removed components: leave channels out"
        )
    inverse = np.linalg.inv(values)  # G, but for each channel's scale, which cancels below
    partial = _divided(np.abs(inverse) ** 2, _diagonal(inverse).real)
    labelled = by_frequency(signals, partial, "partial_coherence", cut)
    return labelled.assign_attrs(effective_segments=cut.effective - (n_channels - 2))


@documented()
def coherence_limit(segments: float, *, alpha: float = 0.05) -> float:
    """The coherence that independent signals exceed with probability α: 1 − α^(1/(K − 1)).

    It holds at one frequency chosen in advance, away from 0 Hz and Nyquist (Halliday et al. 1995).
    For overlapping segments give the estimate's ``effective_segments``, which makes the limit a
    close approximation.

    Parameters
    ----------
    segments : float
        K, the number of independent segments; more than 1.
    %(alpha)s

    Returns
    -------
    float
        A magnitude-squared coherence, between 0 and 1.

    References
    ----------
    Halliday, D. M. et al. (1995). A framework for the analysis of mixed time series/point process
    data: theory and application to the study of physiological tremor, single motor unit discharges
    and electromyograms. Progress in Biophysics and Molecular Biology 64, 237-278.

    Examples
    --------
    >>> round(coherence_limit(4), 3)
    0.632
    """
    if not segments > 1:
        raise ValueError(f"segments={segments!r}: coherence needs more than one segment")
    return float(1 - check_probability("alpha", alpha) ** (1 / (segments - 1)))


def pooled_coherency(epochs: Array, cut: Segments, kept: slice = slice(None)) -> ComplexArray:
    """Coherency over all segments of checked epochs, as ``(freq, source, target)``.

    See :func:`coherency`. Only the ``kept`` bins are computed.

    Examples
    --------
    >>> x = np.random.default_rng(0).standard_normal(400)
    >>> from compendium.methods.fourier.welch import plan_segments
    >>> cut = plan_segments((1, 2, 400), 100, 100, 0, "hann")
    >>> pooled_coherency(np.array([[x, -2 * x]]), cut)[10].real.round(6)
    array([[ 1., -1.],
           [-1.,  1.]])
    """
    spectra = _spectra(epochs, cut, kept)
    power = _diagonal(spectra).real
    return _divided(spectra, np.sqrt(power))  # S_xy / √(S_xx S_yy)


def pooled_coherence(epochs: Array, cut: Segments) -> Array:
    """The squared magnitude of :func:`pooled_coherency`, by a quicker route.

    Examples
    --------
    >>> x = np.random.default_rng(0).standard_normal(400)
    >>> from compendium.methods.fourier.welch import plan_segments
    >>> cut = plan_segments((1, 2, 400), 100, 100, 0, "hann")
    >>> round(float(pooled_coherence(np.array([[x, -2 * x]]), cut)[10, 0, 1]), 6)
    1.0
    """
    spectra = _spectra(epochs, cut)
    power = _diagonal(spectra).real
    values = _divided(np.abs(spectra) ** 2, power)  # |S_xy|² / (S_xx S_yy)
    return np.minimum(values, 1.0, out=values)  # rounding must not carry it above 1


def _spectra(epochs: Array, cut: Segments, kept: slice = slice(None)) -> ComplexArray:
    """S_xy as ``(freq, source, target)``, but for a factor that cancels in coherency."""
    if cut.count * cut.n_tapers < 2:
        remedy = "shorten the segments" if cut.bandwidth is None else "widen the bandwidth"
        raise ValueError(
            f"n_per_seg={cut.length} leaves one segment, whose coherence is 1 for any signals: "
            f"{remedy} or give more data"
        )
    return summed_products(epochs, cut.taper, cut.step, kept)


def _divided(matrices: np.ndarray, sizes: Array) -> np.ndarray:
    """Divide entry (i, j) by sizes i and j, in place. A size of 0 gives 0; the diagonal is 1."""
    inverse = np.divide(1, sizes, out=np.zeros_like(sizes), where=sizes > 0)
    matrices *= inverse[:, :, None]
    matrices *= inverse[:, None, :]
    _diagonal(matrices)[:] = 1
    return matrices


def _diagonal(matrices: np.ndarray) -> np.ndarray:
    """A view of each matrix's diagonal, which can be written to."""
    return np.einsum("fii->fi", matrices)
