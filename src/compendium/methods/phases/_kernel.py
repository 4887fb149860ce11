"""Means over time for every pair of analytic signals, arranged for speed.

Tests hold each equal to its plain form, built on ``analytic.lagged_parts`` or ``mean_product``.
Throughout, I = Im(z_x z_y*) with each channel at unit power, and ``z`` is ``(channels, samples)``.
Given single precision, the phase difference and the lag are computed in it, twice as fast.
"""

import numpy as np

from compendium.methods.core.compiling import aligned, njit
from compendium.methods.core.inputs import Array, ComplexArray

_BLOCK = 512  # samples of every channel that are handled at a time, and stay in the cache
_ROUNDING = 1e-6  # a mean |I| below this is what rounding leaves of two multiples of one signal
_compiled = njit(cache=True, nogil=True, error_model="numpy", fastmath={"reassoc", "contract"})


def mean_phase_difference(z: ComplexArray) -> ComplexArray:
    """⟨exp(iΔφ)⟩, from one real matrix product.

    Examples
    --------
    >>> complex(mean_phase_difference(np.array([[2j, -3], [1, 1j]]))[0, 1])
    1j
    """
    parts = np.empty((2, *z.shape), z.real.dtype)
    _cosines_and_sines(np.ascontiguousarray(z), parts)
    rows, n = parts.reshape(-1, z.shape[1]), len(z)
    sums = (rows @ rows.T).astype(float)
    return (sums[:n, :n] + sums[n:, n:] + 1j * (sums[n:, :n] - sums[:n, n:])) / z.shape[1]


def mean_lag(z: ComplexArray, signs: bool = False) -> tuple[Array, Array]:
    """⟨I⟩, or with ``signs`` ⟨sign I⟩, and ⟨|I|⟩. Both are 0 for multiples of one signal.

    Examples
    --------
    >>> mean_lag(np.array([[1j, -1], [1, 1j]]))[0]
    array([[ 0.,  1.],
           [-1.,  0.]])
    """
    net, gross = _lag_sums(np.ascontiguousarray(z), signs) / z.shape[1]
    net[gross < _ROUNDING] = gross[gross < _ROUNDING] = 0
    return net - net.T, gross + gross.T


def orthogonal_moments(z: ComplexArray, envelopes: Array, scores: Array) -> Array:
    """⟨v⟩, ⟨v²⟩ and ⟨s_x v⟩ as ``(3, x, y)``, where v = |I| / A_x and s are the ``scores``.

    Examples
    --------
    >>> z = np.array([[1j, -1], [1, 1j]])
    >>> orthogonal_moments(z, np.full((2, 2), 2.0), np.ones((2, 2)))[:, 0, 1]
    array([0.5 , 0.25, 0.5 ])
    """
    means = _orthogonal_sums(np.ascontiguousarray(z), envelopes, scores) / z.shape[1]
    return np.where(means[3] + means[3].T < _ROUNDING, 0, means[:3])


@_compiled
def _cosines_and_sines(z: ComplexArray, parts: Array) -> None:
    for i in range(len(z)):
        row, cosines, sines = z[i], parts[0, i], parts[1, i]
        for t in range(len(row)):
            a, b = row[t].real, row[t].imag
            size = np.sqrt(a * a + b * b)
            cosines[t] = a / size if size > 0 else 1
            sines[t] = b / size if size > 0 else 0


@_compiled
def _scales(z: ComplexArray) -> Array:
    """What brings each channel to unit power."""
    scales = np.empty(len(z))
    for i in range(len(z)):
        row, energy = z[i], 0.0
        for t in range(len(row)):
            energy += row[t].real ** 2 + row[t].imag ** 2
        scales[i] = np.sqrt(len(row) / energy)
    return scales


@_compiled
def _block(z: ComplexArray) -> Array:
    """Room for a block of every channel, in which each row starts on a cache line."""
    return aligned(len(z) * _BLOCK, z.real.dtype).reshape(len(z), _BLOCK)


@_compiled
def _split(z: ComplexArray, scales: Array, start: int, real: Array, imag: Array) -> int:
    """Copy the block that begins at ``start``, and return its length."""
    for i in range(len(z)):
        row, scale = z[i, start : start + _BLOCK], scales[i]
        for t in range(len(row)):
            real[i, t], imag[i, t] = scale * row[t].real, scale * row[t].imag
    return min(_BLOCK, z.shape[1] - start)


@_compiled
def _lag_sums(z: ComplexArray, signs: bool) -> Array:
    n, scales = len(z), _scales(z)
    real, imag = _block(z), _block(z)
    sums, zero = np.zeros((2, n, n)), np.zeros(1, z.real.dtype)[0]
    for start in range(0, z.shape[1], _BLOCK):
        length = _split(z, scales, start, real, imag)
        for x in range(n):
            for y in range(x + 1, n):
                net = gross = zero
                if signs:
                    count = 0
                    for t in range(length):
                        lag = imag[x, t] * real[y, t] - real[x, t] * imag[y, t]
                        count += int(lag > 0) - int(lag < 0)
                        gross += abs(lag)
                    sums[0, x, y] += count
                else:
                    for t in range(length):
                        lag = imag[x, t] * real[y, t] - real[x, t] * imag[y, t]
                        net += lag
                        gross += abs(lag)
                    sums[0, x, y] += net
                sums[1, x, y] += gross
    return sums


@_compiled
def _orthogonal_sums(z: ComplexArray, envelopes: Array, scores: Array) -> Array:
    n, scales = len(z), _scales(z)
    real, imag, inverse, score = _block(z), _block(z), _block(z), _block(z)
    sums = np.zeros((4, n, n))
    for start in range(0, z.shape[1], _BLOCK):
        length = _split(z, scales, start, real, imag)
        for x in range(n):
            envelope, own = envelopes[x, start:], scores[x, start:]
            for t in range(length):
                inverse[x, t] = 1 / envelope[t] if envelope[t] > 0 else 0.0
            for t in range(length):
                score[x, t] = own[t]
        for x in range(n):
            for y in range(x + 1, n):
                gross = u1 = u2 = us = v1 = v2 = vs = 0.0
                for t in range(length):
                    lag = abs(imag[x, t] * real[y, t] - real[x, t] * imag[y, t])
                    u, v = lag * inverse[x, t], lag * inverse[y, t]
                    gross += lag
                    u1, u2, us = u1 + u, u2 + u * u, us + u * score[x, t]
                    v1, v2, vs = v1 + v, v2 + v * v, vs + v * score[y, t]
                for k, (there, back) in enumerate(((u1, v1), (u2, v2), (us, vs))):
                    sums[k, x, y] += there
                    sums[k, y, x] += back
                sums[3, x, y] += gross
    return sums
