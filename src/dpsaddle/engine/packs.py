"""Packs: the numbers of several adjacent lanes, held in vector registers.

LLVM vectorises long loops well, but a loop over 16 lanes costs more in set-up than in work, and
its sums go through memory. The hot loops use packs instead.
"""

from collections.abc import Callable
from functools import reduce
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, models, register_model

from dpsaddle.engine.compiled import inlined
from dpsaddle.engine.intrinsics import emit_loop_guard, rarely

WIDEST = 16
INTEGER = ir.IntType(64)


class Pack(types.Type):
    def __init__(self, width: int) -> None:
        self.width = width
        self.vector = ir.VectorType(ir.DoubleType(), width)
        super().__init__(name=f"Pack{width}")


@register_model(Pack)
class PackModel(models.PrimitiveModel):
    def __init__(self, manager: Any, pack: Pack) -> None:
        super().__init__(manager, pack, pack.vector)


def across_lanes(body: Callable[..., int | None]) -> Callable[..., int]:
    """From `body(r, zero, *arguments)`, which works on a pack like `zero` that starts at lane r,
    make `function(lanes, *arguments)`, which covers all lanes with the widest packs that fit.
    If the body returns a count, the function returns their sum.

    For work that is the same on every entry, the entries of whole points can serve as the lanes.
    """
    on_pack = inlined(body)

    def function(lanes: int, *arguments: Any) -> int:
        if lanes == 16:  # the usual numbers, for which strides are then constants
            return _counted(on_pack(0, zeros(16), *arguments))
        if lanes == 8:
            return _counted(on_pack(0, zeros(8), *arguments))
        r, count = 0, 0
        while r + 16 <= lanes:
            count += _counted(on_pack(r, zeros(16), *arguments))
            r += 16
        while rarely(r < lanes):
            if r + 4 <= lanes:
                count += _counted(on_pack(r, zeros(4), *arguments))
                r += 4
            else:
                count += _counted(on_pack(r, zeros(1), *arguments))
                r += 1
        return count

    function.__qualname__ = f"{body.__qualname__}_across_lanes"
    return inlined(function)


@intrinsic
def _counted(context: Any, result: Any) -> Any:
    """Give the result, or 0 for None."""
    return types.int64(result), lambda _, __, ___, v: INTEGER(0) if result == types.none else v[0]


@intrinsic(prefer_literal=True)
def zeros(context: Any, width: Any) -> Any:
    pack = Pack(width.literal_value)
    return pack(width), lambda *_: pack.vector(0.0)


def pointer_to(target: Any, builder: Any, kind: Any, array: Any, r: Any, width: int) -> Any:
    emit_loop_guard(builder)
    data = target.make_array(kind)(target, builder, array).data
    element = target.get_data_type(kind.dtype)
    return builder.bitcast(builder.gep(data, [r]), ir.VectorType(element, width).as_pointer())


def broadcast(builder: Any, value: Any, width: int) -> Any:
    """Put a scalar in every lane, and leave a pack as it is."""
    if isinstance(value.type, ir.VectorType):
        return value
    vector, index = ir.VectorType(value.type, width), ir.IntType(32)
    first = builder.insert_element(vector(ir.Undefined), value, index(0))
    return builder.shuffle_vector(first, first, ir.VectorType(index, width)(0))


def compared(builder: Any, relation: str, pack: Any, limit: Any) -> list[Any]:
    """Give the truths for each four lanes. AVX2 is slow to join them into one vector."""
    width = min(pack.type.count, 4)
    places, limits = ir.VectorType(ir.IntType(32), width), broadcast(builder, limit, width)
    parts = (
        builder.shuffle_vector(pack, pack, places([*range(first, first + width)]))
        for first in range(0, pack.type.count, width)
    )
    return [builder.fcmp_ordered(relation, part, limits) for part in parts]


def llvm_call(builder: Any, name: str, pack: Pack, values: Any) -> Any:
    kind = ir.FunctionType(pack.vector, [pack.vector] * len(values))
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{pack.width}f64")
    return builder.call(function, [broadcast(builder, value, pack.width) for value in values])


@intrinsic
def load(context: Any, line: Any, r: Any, like: Any) -> Any:
    """Load line[r : r + width], from a contiguous array of doubles or of unsigned bytes."""

    def generate(target: Any, builder: Any, signature: Any, values: Any) -> Any:
        place = pointer_to(target, builder, line, values[0], values[1], like.width)
        if line.dtype == types.uint8:
            return builder.uitofp(builder.load(place, align=1), like.vector)
        return builder.load(place, align=8)

    return like(line, r, like), generate


@intrinsic
def spread(context: Any, line: Any, j: Any, like: Any) -> Any:
    """Put line[j] in every lane."""

    def generate(target: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = target.make_array(line)(target, builder, values[0]).data
        return broadcast(builder, builder.load(builder.gep(data, [values[1]])), like.width)

    return like(line, types.intp, like), generate


@intrinsic
def store(context: Any, line: Any, r: Any, pack: Any) -> Any:
    def generate(target: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(
            values[2], pointer_to(target, builder, line, values[0], values[1], pack.width), align=8
        )
        return target.get_dummy_value()

    return types.none(line, r, pack), generate


@intrinsic
def load_signs(context: Any, line: Any, r: Any, mask: Any, like: Any) -> Any:
    """Give +1 where the bytes from number r on in the memory of `line` meet `mask`, and -1
    elsewhere."""

    def generate(target: Any, builder: Any, signature: Any, values: Any) -> Any:
        start = target.make_array(line)(target, builder, values[0]).data
        byte = ir.IntType(8)
        place = builder.gep(builder.bitcast(start, byte.as_pointer()), [values[1]])
        vector = ir.VectorType(byte, like.width)
        data = builder.load(builder.bitcast(place, vector.as_pointer()), align=1)
        wide = ir.VectorType(ir.IntType(64), like.width)  # once for all eight masks
        met = builder.and_(builder.zext(data, wide), broadcast(builder, values[2], like.width))
        is_set = builder.icmp_unsigned("!=", met, met.type(0))
        return builder.select(is_set, like.vector(1.0), like.vector(-1.0))

    return like(line, r, types.int64, like), generate


@intrinsic
def multiply_add(context: Any, a: Any, b: Any, pack: Any) -> Any:
    """Give a * b + pack, where a and b are packs or floats."""
    return pack(a, b, pack), lambda _, builder, __, v: llvm_call(builder, "fmuladd", pack, v)


@intrinsic
def shrink_factor(context: Any, radius: Any, squares: Any) -> Any:
    """Give radius / max(radius, sqrt(squares))."""

    def generate(target: Any, builder: Any, signature: Any, values: Any) -> Any:
        limit = broadcast(builder, values[0], squares.width)
        norm = llvm_call(builder, "sqrt", squares, values[1:])
        longer = builder.select(builder.fcmp_ordered(">", norm, limit), norm, limit)
        return builder.fdiv(limit, longer)

    return squares(types.float64, squares), generate


@intrinsic
def clipped(context: Any, pack: Any, limit: Any) -> Any:
    """Clip each number to [-limit, limit]. NaN stays NaN."""

    def generate(target: Any, builder: Any, signature: Any, values: Any) -> Any:
        x, top = values[0], broadcast(builder, values[1], pack.width)
        bottom = builder.fneg(top)
        x = builder.select(builder.fcmp_ordered("<", top, x), top, x)
        return builder.select(builder.fcmp_ordered(">", bottom, x), bottom, x)

    return pack(pack, types.float64), generate


@intrinsic
def any_above(context: Any, pack: Any, limit: Any) -> Any:
    def generate(target: Any, builder: Any, signature: Any, values: Any) -> Any:
        above = reduce(builder.or_, compared(builder, ">", *values))
        mask = builder.bitcast(above, ir.IntType(above.type.count))
        return builder.icmp_unsigned("!=", mask, mask.type(0))

    return types.boolean(pack, types.float64), generate


@intrinsic
def bits_below(context: Any, line: Any, limits: Any, j: Any) -> Any:
    """Compute the byte whose bit k says whether line[j + k] < limits[j + k]."""

    def generate(target: Any, builder: Any, signature: Any, values: Any) -> Any:
        left, right = (
            builder.load(pointer_to(target, builder, kind, array, values[2], 8), align=8)
            for kind, array in ((line, values[0]), (limits, values[1]))
        )
        return builder.bitcast(builder.fcmp_ordered("<", left, right), ir.IntType(8))

    return types.uint8(line, limits, types.intp), generate
