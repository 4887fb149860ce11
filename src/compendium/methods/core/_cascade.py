"""SciPy's ``sosfiltfilt``, arranged for speed. Its test compares the two.

A recursive filter must take one sample after another, so the processor is given many signals to
step through side by side.
"""

import numpy as np
from numba import uint64

from compendium.methods.core.compiling import aligned, njit
from compendium.methods.core.inputs import Array

_ABREAST = 32  # signals filtered side by side
_TILE = 8  # signals moved at a time between the two layouts: one cache line's worth


def sosfiltfilt(sections: Array, values: Array, padlen: int | None = None) -> Array:
    """Filter the last axis forwards and backwards, with an odd reflection at each end.

    Examples
    --------
    >>> halve = np.array([[0.5, 0, 0, 1, 0, 0]])
    >>> sosfiltfilt(halve, np.arange(8.0))[:3]
    array([0.  , 0.25, 0.5 ])
    """
    first_order = min(np.sum(sections[:, 2] == 0), np.sum(sections[:, 5] == 0))
    pad = 3 * (2 * len(sections) + 1 - int(first_order)) if padlen is None else int(padlen)
    if values.shape[-1] <= pad:
        raise ValueError(f"data has {values.shape[-1]} samples: the filter needs {pad + 1}")
    rows = np.require(values, float, ["C", "W"]).reshape(-1, values.shape[-1])
    filtered = np.empty(rows.shape)
    width = min(len(rows) + -len(rows) % _TILE, _ABREAST)
    _both_ways(sections, rows, pad, width, filtered)
    return filtered.reshape(values.shape)


@njit(cache=True, nogil=True)
def _both_ways(sections: Array, rows: Array, pad: int, width: int, filtered: Array) -> None:
    work = aligned((rows.shape[1] + 2 * pad) * width, np.float64).reshape(-1, width)
    n, last = rows.shape[1], rows.shape[1] + pad - 1
    for first in range(0, len(rows), _ABREAST):
        count = min(_ABREAST, len(rows) - first)
        for few in range(0, count, _TILE):
            for t in range(n):
                for k in range(few, min(few + _TILE, count)):
                    work[uint64(pad + t), uint64(k)] = rows[uint64(first + k), t]
        for t in range(1, pad + 1):
            for k in range(count):
                work[pad - t, k] = 2 * work[pad, k] - work[pad + t, k]
                work[last + t, k] = 2 * work[last, k] - work[last - t, k]
        _one_way(sections, work, 0, 1)
        _one_way(sections, work, len(work) - 1, -1)
        for few in range(0, count, _TILE):
            for t in range(n):
                for k in range(few, min(few + _TILE, count)):
                    filtered[uint64(first + k), t] = work[uint64(pad + t), uint64(k)]


@njit(cache=True, nogil=True, fastmath={"contract"})
def _one_way(sections: Array, work: Array, start: int, direction: int) -> None:
    """Filter each column in place, as if its first value had always been there."""
    width = work.shape[1]
    near = aligned(len(sections) * width, np.float64).reshape(-1, width)
    far = aligned(len(sections) * width, np.float64).reshape(-1, width)
    for k in range(width):
        x = work[start, k]
        for s in range(len(sections)):
            b0, b1, b2, _, a1, a2 = sections[s]
            y = x * (b0 + b1 + b2) / (1 + a1 + a2)
            near[s, k], far[s, k] = y - b0 * x, b2 * x - a2 * y
            x = y
    for step in range(len(work)):
        now = work[start + direction * step]
        for s in range(len(sections)):
            b0, b1, b2 = sections[s, 0], sections[s, 1], sections[s, 2]
            a1, a2 = sections[s, 4], sections[s, 5]
            for k in range(width):
                x = now[k]
                y = b0 * x + near[s, k]
                near[s, k] = b1 * x - a1 * y + far[s, k]
                far[s, k] = b2 * x - a2 * y
                now[k] = y
