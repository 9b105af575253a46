"""Three machine instructions that numba has no spelling for. LLVM ports them to any processor."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import intrinsic

from ibm.engine.kernel.jit import HAS_FMA


def _multiply_add(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a × b + c in float32, rounded once. Where the processor cannot, float64 gives the same."""

    def generate(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        if HAS_FMA:
            return builder.fma(*arguments)
        a, b, c = (builder.fpext(x, ir.DoubleType()) for x in arguments)
        return builder.fptrunc(builder.fadd(builder.fmul(a, b), c), ir.FloatType())

    return types.float32(types.float32, types.float32, types.float32), generate


def _add(_: Any, total: Any, value: Any) -> Any:
    """A float64 total plus a float32, in whatever order is fastest.

    A page of float32 values sums exactly in float64 unless they span five orders of magnitude,
    so the order does not show.
    """

    def generate(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        wide = builder.fpext(arguments[1], arguments[0].type)
        return builder.fadd(arguments[0], wide, flags=("reassoc",))

    return types.float64(types.float64, types.float32), generate


def _bit_mask(_: Any, flags: Any, start: Any) -> Any:
    """64 bytes, each 0 or 1, as the bits of one word."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        data = context.make_array(flags)(context, builder, arguments[0]).data
        vector = ir.VectorType(ir.IntType(8), 64)
        pointer = builder.bitcast(builder.gep(data, [arguments[1]]), vector.as_pointer())
        loaded = builder.load(pointer, align=1)
        return builder.bitcast(builder.icmp_signed("!=", loaded, vector(None)), ir.IntType(64))

    return types.uint64(flags, types.int64), generate


multiply_add: Any = intrinsic(_multiply_add)
add: Any = intrinsic(_add)
bit_mask: Any = intrinsic(_bit_mask)
lowest_bit: Any = trailing_zeros
