"""The tuned kernel that finds the nearest neighbours of delay vectors, exactly.

It returns what sorting every row of the distance matrix would, without ever holding the matrix.

1. The signal is rounded to a grid of integers. On the grid, the squared distances from vector
   ``i`` follow from those from vector ``i - lag`` by two multiplications each, whatever the
   dimension, and integers gather no rounding error on the way.
2. The row is dealt into 64 or more piles. The k-th smallest of the piles' minima bounds the k-th
   smallest distance, and few candidates lie within that bound.
3. Rounding moves a distance by at most √dim grid steps. Candidates that close to the k-th are
   settled by their floating-point distances, so the grid never decides a doubtful case.

A *row* holds the grid distances from one vector to its candidates, and a *place* is a position in
it. A *chain* is the vectors ``i``, ``i + lag``, ..., whose rows follow from each other. A *word*
has one bit for each of 64 places. The inner loops count with comparisons instead of branching on
them, since the processor could not predict those branches.

Indices are cast to unsigned where that lets a loop vectorize. The plain version, which this must
equal, is in the tests.
"""

import numpy as np
from numba import uint64
from numpy.typing import NDArray

from compendium.methods.core.compiling import aligned, njit
from compendium.methods.core.inputs import Array
from compendium.methods.state_space._lanes import (
    LANES,
    add_change,
    at_most,
    count_bits,
    inlined,
    lowest_bit,
    store_minima,
)

Integers = NDArray[np.signedinteger]

TIE = 1e-11
"""Squared distances this close, relatively, are equal, so that a change of unit breaks no tie."""
_LARGEST = 2**30
"""The grid is scaled so that no squared distance on it exceeds this."""
_FAR = 2**31 - 1
"""The distance at a place that holds no candidate."""

kernel = njit(cache=True, nogil=True, error_model="numpy")


@kernel
def nearest(
    x: Array, dim: int, lag: int, w1: int, w2: int, wanted: Integers, first: int
) -> Integers:
    """List the ``wanted[r]`` nearest neighbours of vector ``i = first + r`` in row ``r``.

    Candidates ``j`` satisfy ``w1 < |i - j| < w2``, and the caller sees to it that there are
    enough. Among equal distances the earliest wins. Rows are unordered, and padded with -1.

    Examples
    --------
    >>> x = np.array([0.0, 5, 1, 9, 7.5])
    >>> nearest(x, 1, 1, 0, 5, np.ones(5, np.int32), 0).ravel().tolist()
    [2, 4, 0, 4, 3]
    """
    n = len(x) - (dim - 1) * lag
    side, most = min(w2, n) - w1 - 1, wanted.max()
    grid, ends = _on_grid(x, dim, lag)
    middle = _whole(side) + LANES  # earlier candidates end here in the row, and later ones begin
    row = aligned(2 * middle, np.int32)
    places, values = aligned(2 * middle, np.int32), aligned(2 * middle, np.int32)
    words = np.zeros(LANES, np.uint64)
    minima, exact = aligned(_whole(2 * most), np.int32), np.empty((2, 2 * side))
    found = np.full((len(wanted), most), -1, np.int32)
    for chain in range(first, first + min(lag, len(wanted))):
        known = 0  # how many earlier candidates the chain's previous row held
        for i in range(chain, first + len(wanted), lag):
            before, after = min(max(i - w1, 0), side), min(max(n - 1 - i - w1, 0), side)
            start, stop = middle - _whole(before), middle + _whole(after)
            if i == chain:
                _compute(row, middle, after, grid, i, i + w1 + 1, dim, lag)
            else:
                _advance(row, start, middle - start, ends, i, i - w1 - (middle - start))
                _advance(row, middle, stop - middle, ends, i, i + w1 + 1)
            if before > known:
                _compute(row, middle - before, before - known, grid, i, i - w1 - before, dim, lag)
            known = before
            _mask(row, middle - before - LANES)
            _mask(row, middle + after)

            k = wanted[i - first]
            bound = _doubt(_bound(row, start, stop, k, minima), dim)[1]
            count = _gather(row, start, stop, bound, words, places)
            for c in range(count):
                values[c], offset = row[uint64(places[c])], places[c] - middle
                places[c] = i + offset + (w1 + 1 if offset >= 0 else -w1)
            if count > k:
                _settle(x, dim, lag, i, k, count, bound, places, values, exact)
            for c in range(k):
                found[uint64(i - first), c] = places[c]
    return found


@inlined
def _whole(count: int) -> int:
    """Round up to whole blocks of 64."""
    return (count + LANES - 1) // LANES * LANES


@inlined
def _mask(row: Integers, start: int) -> None:
    """Put the 64 places from ``start`` out of reach."""
    for t in range(LANES):
        row[uint64(start + t)] = _FAR


@kernel
def _on_grid(x: Array, dim: int, lag: int) -> tuple[Integers, Integers]:
    """Round the signal; pack the coordinate that each vector gains with the one that it loses."""
    n, low = len(x) - (dim - 1) * lag, x.min()
    scale = min(np.floor(np.sqrt(_LARGEST / dim)), 2**14 - 1) / (x.max() - low)
    grid = np.empty(len(x), np.int32)
    for t in range(len(x)):
        grid[t] = np.int32((x[t] - low) * scale + 0.5)
    ends = np.zeros(n + 2 * LANES, np.int32)
    for j in range(lag, n):
        gained, lost = grid[j + (dim - 1) * lag], grid[j - lag]
        ends[LANES + j] = gained + (lost << 16)
    return grid, ends


@inlined
def _compute(
    row: Integers, at: int, size: int, grid: Integers, i: int, j: int, dim: int, lag: int
) -> None:
    """Write the distances from vector ``i`` to vectors ``j``, ``j + 1``, ... from scratch."""
    if size < 8:  # too few to vectorize
        for t in range(size):
            total = 0
            for a in range(dim):
                total += (grid[uint64(i + a * lag)] - grid[uint64(j + a * lag + t)]) ** 2
            row[uint64(at + t)] = total
        return
    for a in range(dim):
        own = grid[uint64(i + a * lag)]
        for t in range(size):
            step = own - grid[uint64(j + a * lag + t)]
            row[uint64(at + t)] = (row[uint64(at + t)] if a else 0) + step * step


@inlined
def _advance(row: Integers, at: int, size: int, ends: Integers, i: int, j: int) -> None:
    """Move distances one lag along their diagonals: one square is gained, and one lost."""
    own = ends[uint64(LANES + i)]
    for block in range(size // LANES):
        add_change(row, at + block * LANES, ends, LANES + j + block * LANES, own)


@inlined
def _doubt(squared: int, dim: int) -> tuple[int, int]:
    """The grid distances whose true order against ``squared`` the rounding leaves open."""
    radius, margin = np.sqrt(squared), 2 * np.sqrt(dim) + 0.01
    return int(max(radius - margin, 0.0) ** 2), int((radius + margin) ** 2)


@inlined
def _largest(values: Integers, size: int, limit: int) -> int:
    """The largest value that is at most ``limit``."""
    largest = np.int32(0)
    for t in range(size):
        largest = max(largest, values[t] if values[t] <= np.int32(limit) else np.int32(0))
    return int(largest)


@inlined
def _limit(values: Integers, size: int, k: int, spare: int, high: int) -> int:
    """Bisect below ``high`` for a limit that holds k values, or up to ``spare`` more."""
    low = 0
    while low < high:
        trial = (low + high) >> 1
        count = count_bits(at_most(values, 0, trial))
        for block in range(1, size // LANES):
            count += count_bits(at_most(values, block * LANES, trial))
        high = trial if count >= k else high
        low = low if count >= k else trial + 1
        if uint64(count - k) <= uint64(spare):  # a negative number is large without its sign
            break
    return high


@inlined
def _bound(row: Integers, start: int, stop: int, k: int, minima: Integers) -> int:
    """A distance within which at least k candidates lie, and seldom many more."""
    for pile in range(0, len(minima), LANES):
        store_minima(minima, pile, row, start + pile, stop, len(minima))
    return _limit(minima, len(minima), k, 2 + k // 4, _largest(minima, len(minima), _LARGEST))


@inlined
def _gather(
    row: Integers, start: int, stop: int, bound: int, words: NDArray[np.uint64], places: Integers
) -> int:
    """List the places that lie within the bound, in order."""
    count = 0
    for group in range(start, stop, LANES * LANES):
        occupied = uint64(0)  # a bit for each word that is not empty
        for block in range(min(stop - group, LANES * LANES) // LANES):
            words[block] = word = at_most(row, group + block * LANES, bound)
            occupied |= uint64(word != 0) << uint64(block)
        while occupied:
            block = lowest_bit(occupied)
            occupied &= occupied - uint64(1)
            word, at = words[uint64(block)], count
            count += count_bits(word)
            while word:  # eight at a time; the next word overwrites those that were too many
                for t in range(8):
                    places[uint64(at + t)] = group + block * LANES + lowest_bit(word)
                    word &= word - uint64(1)
                at += 8
    return count


@inlined
def _settle(
    x: Array,
    dim: int,
    lag: int,
    i: int,
    k: int,
    count: int,
    bound: int,
    places: Integers,
    values: Integers,
    exact: Array,
) -> None:
    """Move the k nearest of the shortlist to the front of ``places``."""
    _mask(values, count)
    size = _whole(count)
    low, high = _doubt(_largest(values, size, _limit(values, size, k, 0, bound)), dim)
    sure = doubtful = 0
    for c in range(count):  # without branches; the doubtful vectors' indices go to `values`
        j, value = places[c], values[c]
        places[uint64(sure)] = values[uint64(doubtful)] = j
        sure += value < low
        doubtful += (value >= low) & (value <= high)
    needed = k - sure
    if doubtful == needed:  # as is usual, so no order has to be decided
        for c in range(doubtful):
            places[uint64(sure + c)] = values[c]
        return
    for c in range(doubtful):
        distance = 0.0
        for a in range(dim):
            distance += (x[uint64(i + a * lag)] - x[uint64(values[c] + a * lag)]) ** 2
        exact[0, c] = distance
        rank = min(c, needed)  # exact[1] keeps the smallest so far, in order
        while rank > 0 and exact[1, rank - 1] > distance:
            exact[1, rank] = exact[1, rank - 1]
            rank -= 1
        exact[1, rank] = distance
    below, above = exact[1, needed - 1] * (1 - TIE), exact[1, needed - 1] * (1 + TIE)
    for c in range(doubtful):
        if exact[0, c] < below:
            places[sure] = values[c]
            sure += 1
    for c in range(doubtful):
        if sure < k and below <= exact[0, c] <= above:
            places[sure] = values[c]
            sure += 1
