"""Tuned kernels that carry one channel's neighbours over to every other channel.

A vector's *partners* are the times of its nearest neighbours in one channel. The kernels look at
those times in the others. The plain versions, which these must equal, are in the tests.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from numba import uint64

from compendium.methods.core.compiling import aligned
from compendium.methods.core.inputs import Array
from compendium.methods.state_space._lanes import WIDTH, add_squares, count_bits
from compendium.methods.state_space._neighbours import TIE, Integers, kernel


class Radii(NamedTuple):
    """Mean squared distances from X's delay vectors, each as ``(sources, times)``."""

    whole: Array
    """R: to all the other vectors."""
    own: Array
    """R⁽ᵏ⁾: to the k nearest."""
    given: Array
    """R(X|Y): to the vectors at the times of the target's k nearest."""


def radii(
    epoch: Array, dim: int, lag: int, partners: Integers
) -> Iterator[tuple[slice, int, Radii]]:
    """Yield some sources, one target and their radii, until every pair of channels is done.

    ``partners`` is ``(channels, times, k)``. Sources come eight at a time, which is as many as one
    vector instruction takes.

    Examples
    --------
    >>> partners = np.array([[[1], [0], [1]]], np.int32)
    >>> sources, target, r = next(radii(np.array([[0.0, 1, 3]]), 1, 1, partners))
    >>> r.own
    array([[1., 1., 4.]])
    """
    for first in range(0, len(epoch), WIDTH):
        group = slice(first, first + WIDTH)
        sources = range(len(epoch))[group]
        given = partial(mean_distances, *interleave(epoch[group], lag), len(sources), dim)
        # R⁽ᵏ⁾ is R(X|X), so the group's own channels are done first, and kept for their turn.
        within = {source: given(partners[source]) for source in sources}
        own = np.array([within[source][row] for row, source in enumerate(sources)])
        whole = mean_distances_to_all(epoch[group], dim, lag)
        for target, times in enumerate(partners):
            conditional = within[target] if target in within else given(times)
            yield group, target, Radii(whole, own, conditional)


@kernel
def interleave(group: Array, lag: int) -> tuple[Array, Integers]:
    """Reorder up to eight channels so that their delay vectors at one time lie together.

    Returns a flat array in which each sample fills one cache line, and where each sample is.

    Examples
    --------
    >>> flat, starts = interleave(np.array([[1.0, 2, 3], [4, 5, 6]]), 1)
    >>> flat[starts[1] : starts[1] + 2]
    array([2., 5.])
    """
    channels, n_samples = group.shape
    flat, starts = aligned(WIDTH * n_samples, np.float64), np.empty(n_samples, np.int64)
    at = 0
    for phase in range(min(lag, n_samples)):
        for t in range(phase, n_samples, lag):
            starts[t] = at
            for channel in range(channels):
                flat[at + channel] = group[channel, t]
            at += WIDTH
    return flat, starts


@kernel
def mean_distances(
    flat: Array, starts: Integers, channels: int, dim: int, partners: Integers
) -> Array:
    """R(X|Y) as ``(channels, times)``, for interleaved X and the ``(times, k)`` neighbours of Y.

    Examples
    --------
    >>> partners = np.array([[1], [0], [1]], np.int32)
    >>> mean_distances(*interleave(np.array([[0.0, 1, 3]]), 1), 1, 1, partners)
    array([[1., 1., 4.]])
    """
    n, k = partners.shape
    total, result = np.empty(WIDTH), np.empty((channels, n))
    at = np.empty((k + 4) // 5 * 5, np.int64)
    for i in range(n):
        for lane in range(WIDTH):
            total[lane] = 0.0
        for c in range(len(at)):  # five at a time; the vector itself fills up, and adds nothing
            at[c] = starts[uint64(partners[i, c])] if c < k else starts[i]
        for five in range(len(at) // 5):
            c = 5 * five
            others = at[c], at[c + 1], at[c + 2], at[c + 3], at[c + 4]
            add_squares(total, flat, starts[i], others, dim)
        for channel in range(channels):
            result[channel, i] = total[channel] * (1 / k)
    return result


@kernel
def mean_distances_to_all(epoch: Array, dim: int, lag: int) -> Array:
    """R as ``(channels, times)``, from each vector's distance to the centre of its cloud.

    Examples
    --------
    >>> mean_distances_to_all(np.array([[0.0, 1, 3]]), 1, 1).round(6)
    array([[5. , 2.5, 6.5]])
    """
    n = epoch.shape[1] - (dim - 1) * lag
    result = np.empty((len(epoch), n))
    for channel in range(len(epoch)):
        radius = np.zeros(n)
        for a in range(dim):
            coordinate = epoch[channel, a * lag : a * lag + n]
            centre = coordinate.mean()
            for i in range(n):
                radius[i] += (coordinate[i] - centre) ** 2
        spread = radius.mean()
        for i in range(n):
            result[channel, i] = (radius[i] + spread) * (n / (n - 1))
    return result


@kernel
def mean_ranks(x: Array, dim: int, lag: int, theiler: int, partners: Integers) -> Array:
    """Mean rank, among each vector's distances, of those to each channel's partners.

    ``partners`` is ``(channels, vectors, k)``. Equal distances share the mean of their ranks.

    Examples
    --------
    >>> partners = np.array([[[2], [0], [1]]], np.int32)
    >>> mean_ranks(np.array([0.0, 1, 3]), 1, 1, 0, partners).ravel()
    array([2., 1., 1.])
    """
    channels, n, k = partners.shape
    row, result = np.empty(n), np.empty((n, channels))
    for i in range(n):
        row[:] = 0.0
        for a in range(dim):
            own = x[i + a * lag]
            for j in range(n):
                row[j] += (own - x[uint64(j + a * lag)]) ** 2
        row[max(i - theiler, 0) : i + theiler + 1] = np.inf
        for channel in range(channels):
            twice = k  # twice a rank is 1 + the distances below it + those at most equal to it
            for c in range(k):
                distance = row[partners[channel, i, c]]
                below, above = distance * (1 - TIE), distance * (1 + TIE)
                for j in range(n):
                    twice += np.int64(row[j] < below) + np.int64(row[j] <= above)
            result[i, channel] = twice / (2 * k)
    return result


@kernel
def add_shared(out: Array, recurrences: Integers, wanted: Integers, first: int, w2: int) -> None:
    """Add the share of recurrences that each pair of channels has in common, time by time.

    ``recurrences`` is ``(channels, times, most)``, from time ``first`` on. ``out`` is ``(times,
    channels, channels)``, or has one row that receives the sum. Only its lower triangles are set.

    Examples
    --------
    >>> out, recurrences = np.zeros((1, 2, 2)), np.array([[[1, 2]], [[2, 3]]], np.int32)
    >>> add_shared(out, recurrences, np.array([2], np.int32), 0, 4)
    >>> float(out[0, 1, 0])
    0.5
    """
    channels, words = len(recurrences), (2 * w2 + 63) // 64
    bits = np.empty((channels, words), np.uint64)  # one bit a candidate, set if it is a recurrence
    for r in range(len(wanted)):
        bits[:] = 0
        for c in range(wanted[r]):
            for a in range(channels):
                place = uint64(recurrences[a, r, c] - first - r + w2)
                bits[a, place >> uint64(6)] |= uint64(1) << (place & uint64(63))
        slot = r if len(out) > 1 else 0
        for a in range(channels):
            for b in range(a + 1):
                shared = 0
                for word in range(words):
                    shared += count_bits(bits[a, word] & bits[b, word])
                out[slot, a, b] += shared / wanted[r]
