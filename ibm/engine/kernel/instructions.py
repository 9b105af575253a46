"""A few machine instructions that numba has no spelling for. LLVM ports them to any processor."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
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
    """A float64 total plus a `summable` float32, in whatever order is fastest."""

    def generate(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        wide = builder.fpext(arguments[1], arguments[0].type)
        return builder.fadd(arguments[0], wide, flags=("reassoc",))

    return types.float64(types.float64, types.float32), generate


def _add_to(_: Any, sums: Any, cell: Any, values: Any) -> Any:
    """Add a tuple of float32 to as many float64 sums, from a cell of the flattened array on."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        array = context.make_array(sums)(context, builder, arguments[0])
        first = context.cast(builder, arguments[1], cell, types.intp)
        if context.enable_boundscheck:
            last = builder.add(first, first.type(values.count - 1))
            cgutils.do_boundscheck(context, builder, last, array.nitems)
        narrow = ir.VectorType(ir.FloatType(), values.count)(None)
        for lane, value in enumerate(cgutils.unpack_tuple(builder, arguments[2])):
            narrow = builder.insert_element(narrow, value, ir.IntType(32)(lane))
        wide = ir.VectorType(ir.DoubleType(), values.count)
        pointer = builder.bitcast(builder.gep(array.data, [first]), wide.as_pointer())
        total = builder.fadd(builder.load(pointer, align=8), builder.fpext(narrow, wide))
        builder.store(total, pointer, align=8)
        return context.get_dummy_value()

    return types.none(sums, cell, types.UniTuple(types.float32, len(values))), generate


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
add_to: Any = intrinsic(_add_to)
bit_mask: Any = intrinsic(_bit_mask)
lowest_bit: Any = trailing_zeros
