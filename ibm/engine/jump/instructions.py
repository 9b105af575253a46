"""A few machine instructions that numba has no spelling for. LLVM ports them to any processor."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from ibm.engine.jump.jit import HAS_FMA

EIGHT = ir.VectorType(ir.IntType(32), 8)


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
    return _change_sums("fadd", sums, cell, values)


def _take_from(_: Any, sums: Any, cell: Any, values: Any) -> Any:
    return _change_sums("fsub", sums, cell, values)


def _change_sums(operation: str, sums: Any, cell: Any, values: Any) -> Any:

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
        change = getattr(builder, operation)
        total = change(builder.load(pointer, align=8), builder.fpext(narrow, wide))
        builder.store(total, pointer, align=8)
        return context.get_dummy_value()

    return types.none(sums, cell, types.UniTuple(types.float32, len(values))), generate


def _eight_flags(_: Any, flags: Any, start: Any) -> Any:
    """Eight int32 flags, as the bits of one number."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        eight = builder.load(_eight_from(context, builder, flags, *arguments), align=4)
        bits = builder.bitcast(builder.icmp_signed("!=", eight, EIGHT(None)), ir.IntType(8))
        return builder.zext(bits, ir.IntType(64))

    return types.uint64(flags, types.int64), generate


def _store_eight(_: Any, places: Any, start: Any, first: Any, offsets: Any) -> Any:
    """Set eight int32 to `first` plus each of the bytes of `offsets`."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        eight = builder.insert_element(EIGHT(None), arguments[2], ir.IntType(32)(0))
        eight = builder.shuffle_vector(eight, eight, EIGHT(None))
        small = builder.bitcast(arguments[3], ir.VectorType(ir.IntType(8), 8))
        pointer = _eight_from(context, builder, places, *arguments[:2])
        builder.store(builder.add(eight, builder.zext(small, EIGHT)), pointer, align=4)
        return context.get_dummy_value()

    return types.none(places, types.int64, types.int32, types.uint64), generate


def _eight_from(context: Any, builder: Any, kind: Any, value: Any, start: Any) -> Any:
    array = context.make_array(kind)(context, builder, value)
    if context.enable_boundscheck:
        cgutils.do_boundscheck(context, builder, builder.add(start, start.type(7)), array.nitems)
    return builder.bitcast(builder.gep(array.data, [start]), EIGHT.as_pointer())


multiply_add: Any = intrinsic(_multiply_add)
add: Any = intrinsic(_add)
add_to: Any = intrinsic(_add_to)
take_from: Any = intrinsic(_take_from)
eight_flags: Any = intrinsic(_eight_flags)
store_eight: Any = intrinsic(_store_eight)
