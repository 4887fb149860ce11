"""Cross-wavelet power, relative phase and wavelet coherence."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from compendium.errors import unknown
from compendium.methods.core.inputs import Array, Data, as_signals, check_freqs
from compendium.methods.core.interface import documented
from compendium.methods.timefreq._smoothing import Pairs, coherence_rows, coherency_rows
from compendium.methods.timefreq.morlet import edge_affected, morlet_rows

NamedPairs = Sequence[Sequence[Any]] | None
MAX_POINTS = 250_000_000
"""The largest map returned, in pairs × frequencies × times."""
# The argument of every wavelet method that compares two channels.
PAIRS = """
pairs : list of (source, target)
    Only these pairs, by channel name, or by number for a plain array. With ``None`` every pair
    is given.
"""


@documented(PAIRS)
def cross_wavelet(
    data: Data, sfreq: float | None = None, *, freqs: ArrayLike, pairs: NamedPairs = None
) -> xr.DataArray:
    """Multiply one channel's Morlet transform by the conjugate of another's: ``Wx Wy*``.

    The modulus is the cross-wavelet power, which is large wherever both signals are large, related
    or not. The angle is the relative phase, positive where the source leads (Torrence and Compo
    1998, section 6c). Epochs are averaged.

    Parameters
    ----------
    %(data)s
    %(sfreq)s
    %(freqs)s
    %(pairs)s

    Returns
    -------
    xarray.DataArray
        Complex, in the squared unit of the data; ``source, target, freq, time``, or ``pair, freq,
        time`` if ``pairs`` is given. The coordinate ``edge`` marks the points that edge effects
        reach; leave them out of averages.

    References
    ----------
    Torrence, C. and Compo, G. P. (1998). A practical guide to wavelet analysis. Bulletin of the
    American Meteorological Society 79, 61-78.

    Examples
    --------
    >>> phase = 2 * np.pi * 10 * np.arange(400) / 100
    >>> cross = cross_wavelet([np.cos(phase), np.cos(phase - 1)], 100, freqs=10)
    >>> round(float(np.angle(cross[0, 1, 0, 200])), 3)
    1.0
    """

    def rows(values: Array, sfreq: float, freqs: Array, chosen: Pairs) -> Iterable[NDArray[Any]]:
        x, y = chosen.T
        for transforms in morlet_rows(values, sfreq, freqs):
            yield np.asarray(sum(w[x] * w[y].conj() for w in transforms)) / len(values)

    return _map(rows, "cross_wavelet", complex, data, sfreq, freqs, pairs)


@documented(PAIRS)
def wavelet_coherency(
    data: Data, sfreq: float | None = None, *, freqs: ArrayLike, pairs: NamedPairs = None
) -> xr.DataArray:
    """Give the complex number whose squared modulus is :func:`wavelet_coherence`.

    It is ``S(Wx Wy* / s) / √(S(|Wx|² / s) S(|Wy|² / s))``. Its angle is the smoothed relative
    phase, positive where the source leads (Grinsted et al. 2004).

    Parameters
    ----------
    %(data)s
    %(sfreq)s
    %(freqs)s
    %(pairs)s

    Returns
    -------
    xarray.DataArray
        Complex, with a modulus from 0 to 1 and no unit; ``source, target, freq, time``, or ``pair,
        freq, time`` if ``pairs`` is given. The coordinate ``edge`` marks the points that edge
        effects reach; leave them out of averages.

    References
    ----------
    Grinsted, A., Moore, J. C. and Jevrejeva, S. (2004). Application of the cross wavelet transform
    and wavelet coherence to geophysical time series. Nonlinear Processes in Geophysics 11, 561-566.

    Examples
    --------
    >>> x = np.random.default_rng(0).standard_normal(400)
    >>> round(float(wavelet_coherency([x, -x], 100, freqs=10)[0, 1].real.mean()), 6)
    -1.0
    """
    return _map(coherency_rows, "wavelet_coherency", complex, data, sfreq, freqs, pairs)


@documented(PAIRS)
def wavelet_coherence(
    data: Data, sfreq: float | None = None, *, freqs: ArrayLike, pairs: NamedPairs = None
) -> xr.DataArray:
    """Measure squared coherence at each frequency and time.

    ``R² = |S(Wx Wy* / s)|² / (S(|Wx|² / s) S(|Wy|² / s))``, where W is the Morlet transform with ω₀
    = 6, s is its scale, and S smooths over time with the Gaussian exp(−t²/2s²) and over scale with
    a boxcar of 0.6 octaves (Grinsted et al. 2004; Sakkalis and Zervakis 2009, equation 8). The
    boxcar has its own ten scales an octave, so ``freqs`` may be any frequencies. With epochs, S
    also averages over them. Where a signal has no power, as in a stretch of zeros, R² is 0. One
    record of independent noise gives about 0.35, not 0: see ``wavelet_coherence_level``.

    Parameters
    ----------
    %(data)s
    %(sfreq)s
    %(freqs)s
    %(pairs)s

    Returns
    -------
    xarray.DataArray
        From 0 to 1, without a unit; ``source, target, freq, time``, or ``pair, freq, time`` if
        ``pairs`` is given. The coordinate ``edge`` marks the points that edge effects reach; leave
        them out of averages.

    References
    ----------
    Grinsted, A., Moore, J. C. and Jevrejeva, S. (2004). Application of the cross wavelet transform
    and wavelet coherence to geophysical time series. Nonlinear Processes in Geophysics 11, 561-566.

    Sakkalis, V. and Zervakis, M. (2009). Linear and nonlinear synchronization analysis and
    visualization during altered states of consciousness. In Recent Advances in Biomedical
    Engineering, InTech.

    Examples
    --------
    >>> x, y = np.random.default_rng(0).standard_normal((2, 4000))
    >>> y[:2000] = x[:2000]
    >>> result = wavelet_coherence([x, y], 100, freqs=20, pairs=[(0, 1)])
    >>> float(result[..., :1900].min()) > 0.99, float(result[..., 2100:].mean()) < 0.5
    (True, True)
    """
    return _map(coherence_rows, "wavelet_coherence", float, data, sfreq, freqs, pairs)


def pair_indices(channels: list[Any], pairs: NamedPairs) -> Pairs:
    """Turn named pairs into indices; ``None`` gives each pair once, and each channel with itself.

    Examples
    --------
    >>> pair_indices(["Fz", "Cz", "Pz"], [("Pz", "Fz")])
    array([[2, 0]])
    """
    if pairs is None:
        return np.transpose(np.triu_indices(len(channels)))
    if not len(pairs) or any(np.shape(pair) != (2,) for pair in pairs):
        raise ValueError(f"pairs={pairs!r}: give a list of pairs, such as [{tuple(channels[:2])}]")
    missing = [name for pair in pairs for name in pair if name not in channels]
    if missing:
        raise ValueError(f"pairs: {unknown('channel', str(missing[0]), map(str, channels))}")
    return np.array([[channels.index(name) for name in pair] for pair in pairs])


def label_pairs(
    rows: Iterable[NDArray[Any]],
    channels: list[Any],
    pairs: NamedPairs,
    dtype: type,
    axes: dict[str, Any],
) -> xr.DataArray:
    """Gather one ``(pairs, ...)`` row a frequency into full matrices, or along ``pair``.

    The rows follow :func:`pair_indices`, and ``axes`` names the dimensions from ``freq`` on.

    Examples
    --------
    >>> label_pairs([np.array([1, 0.5, 1])], ["a", "b"], None, float, {"freq": [10]}).values[..., 0]
    array([[1. , 0.5],
           [0.5, 1. ]])
    """
    x, y = pair_indices(channels, pairs).T
    first = (len(channels), len(channels)) if pairs is None else (len(x),)
    shape = (*first, *(len(axis) for axis in axes.values()))
    if np.prod(shape, dtype=float) > MAX_POINTS:
        raise ValueError(
            f"the result would have shape {shape}, more than {MAX_POINTS:,} points: choose "
            "pairs=[...], fewer freqs or a shorter record"
        )
    values: NDArray[Any] = np.empty(shape, dtype)
    if pairs is None:
        for index, row in enumerate(rows):
            values[y, x, index], values[x, y, index] = row.conj(), row
        axes = {"source": channels, "target": channels, **axes}
        return xr.DataArray(values, axes, list(axes))
    for index, row in enumerate(rows):
        values[:, index] = row
    ends = {
        "source": ("pair", [channels[i] for i in x]),
        "target": ("pair", [channels[i] for i in y]),
    }
    return xr.DataArray(values, ends | axes, ["pair", *axes])


def _map(
    rows: Callable[[Array, float, Array, Pairs], Iterable[NDArray[Any]]],
    name: str,
    dtype: type,
    data: Data,
    sfreq: float | None,
    freqs: ArrayLike,
    pairs: NamedPairs,
) -> xr.DataArray:
    """Check the input and label the map, of which ``rows`` yields one frequency at a time."""
    signals = as_signals(data, sfreq, min_channels=2, min_samples=8)
    freqs = check_freqs(freqs, signals.sfreq)
    computed = rows(signals.values, signals.sfreq, freqs, pair_indices(signals.channels, pairs))
    axes = {"freq": freqs, "time": signals.times}
    result = label_pairs(computed, signals.channels, pairs, dtype, axes).rename(name)
    return result.assign_coords(edge=(("freq", "time"), edge_affected(signals.times, freqs)))
