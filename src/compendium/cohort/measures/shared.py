"""What the measures share: the loop over bands, bins into bands, and work that is done once."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from compendium.methods.core.inputs import Array, Band
from compendium.methods.var.nuisance import KNOT_SPACING, without_drift

Result = tuple[Array, dict[str, Any]]
"""A measure's values, and the parameters that it used."""
MAINS = (50.0, 60.0)  # Hz
FRONT = 0.3
"""Head radii in front of the vertex: the F row and beyond."""
NUISANCE = "Slow drift and sinusoids at 50 and 60 Hz were first regressed out of each window."
"""The sentence that such a measure adds to its method."""
Value = TypeVar("Value")
_CURRENT: ContextVar[tuple[Array | None, dict[Hashable, Any]]] = ContextVar("window")


def each_band(
    one: Callable[[Band], Result], shape: tuple[int, ...], bands: list[Band]
) -> tuple[Array, dict[str, Any], list[tuple[Band, str]]]:
    """Stack the values and the parameters of ``one(band)``, with NaN where it refuses the band.

    Returns
    -------
    values : numpy.ndarray
        ``(*shape, bands)``.
    used : dict
        Each parameter, with one number per band.
    refused : list
        Each band that raised a ``ValueError``, with the message.

    Examples
    --------
    >>> def octaves(band):
    ...     if band[0] == 0:
    ...         raise ValueError("it starts at 0 Hz")
    ...     return np.log2(band[1] / band[0]), {"low": band[0]}
    >>> each_band(octaves, (), [(0, 4), (4, 8)])
    (array([nan,  1.]), {'low': array([nan,  4.])}, [((0, 4), 'it starts at 0 Hz')])
    """
    values = np.full((*shape, len(bands)), np.nan)
    used: dict[str, Any] = {}
    refused = []
    for index, band in enumerate(bands):
        try:
            values[..., index], parameters = one(band)
        except ValueError as error:
            refused.append((band, str(error)))
            continue
        for name, value in parameters.items():
            used.setdefault(name, np.full(len(bands), np.nan))[index] = value
    return values, used, refused


def band_bins(freqs: Array, band: Band) -> slice:
    """The frequency bins of a band, perhaps none. The upper edge and 0 Hz are left out.

    Examples
    --------
    >>> freqs = np.arange(0, 10, 2.0)
    >>> freqs[band_bins(freqs, (0, 6))]
    array([2., 4.])
    """
    freqs = freqs.round(9)  # a bin on a band's edge must not fall either way by rounding
    start, stop = np.searchsorted(freqs, [max(band[0], freqs[1]), band[1]]).tolist()
    return slice(start, max(start, stop))


def without_drift_and_mains(values: Array, sfreq: float, bands: list[Band]) -> Array:
    """The values without drift or mains. What counts as drift stays below the lowest band."""
    spacing = max([KNOT_SPACING, *(1 / low for low, _ in bands if low)])
    return without_drift(values, sfreq, [line for line in MAINS if line < sfreq / 2], spacing)


@contextmanager
def sharing(window: Array) -> Iterator[None]:
    """Keep what :func:`once` computes from this window until the block ends."""
    token = _CURRENT.set((window, {}))
    try:
        yield
    finally:
        _CURRENT.reset(token)


def once(function: Callable[..., Value], window: Array, *arguments: Hashable) -> Value:
    """``function(window, *arguments)``, which the next measure to ask is given too.

    The caller must not change the result. Sharing only saves time: no value depends on it.

    Examples
    --------
    >>> window = [3, 1, 2]
    >>> with sharing(window):
    ...     once(sorted, window) is once(sorted, window)
    True
    >>> once(sorted, window) is once(sorted, window)
    False
    """
    current, kept = _CURRENT.get((None, {}))
    if window is not current:
        return function(window, *arguments)
    key = (function, *arguments)
    if key not in kept:
        kept[key] = function(window, *arguments)
    return cast(Value, kept[key])


def evenly(count: int, most: int) -> NDArray[np.int_]:
    """Choose at most ``most`` of ``count`` indices, evenly spread from the first to the last.

    Examples
    --------
    >>> evenly(100, 4), evenly(3, 4)
    (array([ 0, 33, 66, 99]), array([0, 1, 2]))
    """
    return np.linspace(0, count - 1, min(count, most), dtype=int)
