"""Operations on 64 integers or 8 floats at once, for the neighbour kernels.

A *lane* is one of the numbers that a vector instruction handles side by side. Two operations
are written in LLVM's generic vector instructions, which LLVM lowers to whatever the processor has:
AVX-512, AVX2, SSE, NEON or scalar code. They can be called only from compiled functions. Against
plain Numba loops, on a processor with AVX-512 (``python benchmarks/run.py lanes``):

- ``at_most`` is twice as fast, which makes the whole search for neighbours 1.2 times as fast;
- ``add_squares`` makes the distances to another channel's neighbours 5.5 times as fast.

The others are plain loops, which Numba vectorizes well enough itself. None checks its bounds.
"""

from functools import reduce
from typing import Any

from llvmlite import ir
from numba import extending, int16, int32, int64, types, uint64

from compendium.methods.core.compiling import cgutils, njit

_intrinsic: Any = extending.intrinsic  # callers do not pass the first argument
inlined = njit(nogil=True, error_model="numpy", forceinline=True)

LANES = 64
_VECTOR = ir.VectorType(ir.IntType(32), LANES)
_INTEGERS = types.int32[::1]
WIDTH = 8
_WIDE = ir.VectorType(ir.DoubleType(), WIDTH)
_FLOATS = types.float64[::1]


def _address(context: Any, builder: Any, array: Any, start: Any, wide: bool = False) -> Any:
    kind, vector = (_FLOATS, _WIDE) if wide else (_INTEGERS, _VECTOR)
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [start]), vector.as_pointer())


def _repeated(builder: Any, value: Any) -> Any:
    zeros = ir.Constant(_VECTOR, None)
    first = builder.insert_element(zeros, value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, zeros, zeros)


@_intrinsic
def at_most(typing: Any, values: Any, start: Any, bound: Any) -> Any:
    """A word whose bit ``b`` says whether ``values[start + b] <= bound``."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        block = builder.load(_address(context, builder, args[0], args[1]), align=4, typ=_VECTOR)
        everywhere = _repeated(builder, args[2])
        return builder.bitcast(builder.icmp_signed("<=", block, everywhere), ir.IntType(LANES))

    return types.uint64(_INTEGERS, types.intp, types.int32), generate


@_intrinsic
def add_squares(typing: Any, total: Any, flat: Any, own: Any, others: Any, rows: Any) -> Any:
    """Add ``(flat[own + 8r + b] - flat[other + 8r + b]) ** 2`` to ``total[b]``.

    The sum runs over r < ``rows`` and over the tuple of ``others``.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        def load(start: Any, offset: Any) -> Any:
            place = _address(context, builder, args[1], builder.add(start, offset), True)
            return builder.load(place, align=8, typ=_WIDE)

        starts = cgutils.unpack_tuple(builder, args[3])
        sums = [cgutils.alloca_once_value(builder, ir.Constant(_WIDE, None)) for _ in starts]
        with cgutils.for_range(builder, args[4]) as loop:
            offset = builder.mul(loop.index, loop.index.type(WIDTH))
            for start, held in zip(starts, sums, strict=True):
                step = builder.fsub(load(args[2], offset), load(start, offset))
                square = builder.fmul(step, step, flags=("contract",))
                builder.store(builder.fadd(builder.load(held), square, flags=("contract",)), held)
        out = _address(context, builder, args[0], args[4].type(0), True)
        parts = [*map(builder.load, sums), builder.load(out, align=8, typ=_WIDE)]
        builder.store(reduce(builder.fadd, parts), out, align=8)
        return context.get_dummy_value()

    starts = types.UniTuple(types.intp, len(others))
    return types.none(_FLOATS, _FLOATS, types.intp, starts, types.intp), generate


@inlined
def add_change(row: Any, at: int, ends: Any, start: int, own: Any) -> None:
    """Add low² − high² to ``row[at + b]``, for the 16-bit halves of ``own - ends[start + b]``.

    The halves are subtracted separately.
    """
    for b in range(LANES):
        other = ends[uint64(start + b)]
        low, high = int32(int16(own - other)), int32((own >> 16) - (other >> 16))
        row[uint64(at + b)] += int32(low * low - high * high)


@inlined
def store_minima(out: Any, at: int, values: Any, start: int, stop: int, step: int) -> None:
    """Set ``out[at + b]`` to the least of ``values[start + b : stop : step]``."""
    for b in range(LANES):
        out[uint64(at + b)] = 2**31 - 1
    for first in range(start, stop, step):
        for b in range(LANES):
            out[uint64(at + b)] = min(out[uint64(at + b)], values[uint64(first + b)])


@inlined
def count_bits(word: Any) -> Any:
    """How many bits of a word are set. The compiler makes one instruction of these steps."""
    twos, fours, eights = (
        uint64(0x5555555555555555),
        uint64(0x3333333333333333),
        uint64(0x0F0F0F0F0F0F0F0F),
    )
    word -= (word >> uint64(1)) & twos  # each two bits now hold their own count
    word = (word & fours) + ((word >> uint64(2)) & fours)  # each four
    word = (word + (word >> uint64(4))) & eights  # each byte
    return int64((word * uint64(0x0101010101010101)) >> uint64(56))  # the sum of the bytes


@inlined
def lowest_bit(word: Any) -> Any:
    """The position of a word's lowest set bit: the number of zeros below it."""
    return count_bits(~word & (word - uint64(1)))
