"""What the hand-written vector operations gain over plain Numba loops."""

import inspect
from functools import cache, partial

import numpy as np
from harness import Case
from numba import njit, uint64
from numpy.testing import assert_allclose

from compendium.methods.core.filters import butterworth
from compendium.methods.state_space import _lanes, _neighbours, _sums

DIM, LAG, THEILER, K = 10, 20, 200, 10
same = partial(assert_allclose, rtol=1e-12)
inlined = njit(nogil=True, error_model="numpy", forceinline=True, fastmath={"contract"})


@inlined
def at_most(values, start, bound):
    word = uint64(0)
    for b in range(64):
        word |= uint64(values[uint64(start + b)] <= np.int32(bound)) << uint64(b)
    return word


@inlined
def add_squares(total, flat, own, others, rows):
    p, q, r, s, u = others
    for lane in range(8):
        held = 0.0
        for row in range(rows):
            t = 8 * row + lane
            x = flat[uint64(own + t)]
            held += (
                (x - flat[uint64(p + t)]) ** 2
                + (x - flat[uint64(q + t)]) ** 2
                + (x - flat[uint64(r + t)]) ** 2
                + (x - flat[uint64(s + t)]) ** 2
                + (x - flat[uint64(u + t)]) ** 2
            )
        total[lane] += held


@cache
def rebuilt(module, plain):
    """The module's functions, compiled afresh with plain loops in place of their namesakes."""
    names = {"__name__": "plain", "afresh": njit(nogil=True, error_model="numpy")}
    exec(inspect.getsource(module).replace("@kernel", "@afresh"), names)
    names.update({loop.__name__: loop for loop in plain})
    return names


def record(scale):
    noise = np.random.default_rng(0).standard_normal((8, 4096 * scale))
    return butterworth(noise, 400, (13, 30))


def neighbours(functions, x):
    wanted = np.full(x.shape[1] - (DIM - 1) * LAG, K, np.int32)
    return functions["nearest"](x[0], DIM, LAG, THEILER, len(wanted), wanted, 0)


def with_partners(scale):
    x = record(scale)
    return *_sums.interleave(x, LAG), len(x), DIM, neighbours(vars(_neighbours), x)


def comparing(compare):
    @njit
    def sweep(values):
        words = np.zeros(64, np.uint64)
        for i in range(2000):
            for block in range(len(words)):
                words[block] ^= compare(values, 64 * block, values[i])
        return words

    return sweep


def integers(scale):
    return np.random.default_rng(0).integers(2**24, size=4096, dtype=np.int32)


def against(name, make, ours, plain):
    return Case(f"LLVM: {name}", "plain Numba", make, ours, plain, same, "4,096 samples")


CASES = [
    against("at_most", integers, comparing(_lanes.at_most), comparing(at_most)),
    against(
        "at_most, in the whole search for neighbours",
        record,
        lambda x: neighbours(vars(_neighbours), x),
        lambda x: neighbours(rebuilt(_neighbours, (at_most,)), x),
    ),
    against(
        "add_squares, in the distances to partners",
        with_partners,
        lambda given: _sums.mean_distances(*given),
        lambda given: rebuilt(_sums, (add_squares,))["mean_distances"](*given),
    ),
]
