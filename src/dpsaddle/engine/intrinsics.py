"""Views and hints to LLVM that Numba's public interface does not offer."""

from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic
from numba.np.arrayobj import populate_array


@intrinsic
def flat(context: Any, array: Any) -> Any:
    """See a contiguous array as one axis; `ravel` would call into C on every step."""
    if array.layout != "C":
        return None
    result = array.copy(ndim=1)

    def generate(target: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        source = target.make_array(array)(target, builder, arguments[0])
        view = target.make_array(result)(target, builder)
        item = target.get_constant(types.intp, array.dtype.bitwidth // 8)
        shape, strides = (cgutils.pack_array(builder, [x]) for x in (source.nitems, item))
        populate_array(view, source.data, shape, strides, item, meminfo=None)
        return view._getvalue()

    return result(array), generate


@intrinsic
def array_at(context: Any, pointer: Any, shape: Any) -> Any:
    """Do as `numba.carray`, which needs the runtime that our loops do without."""
    result = types.Array(pointer.dtype, len(shape), "C")

    def generate(target: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        view, sizes = target.make_array(result)(target, builder), arguments[1]
        item = target.get_constant(types.intp, pointer.dtype.bitwidth // 8)
        strides = [item]
        for size in cgutils.unpack_tuple(builder, sizes)[:0:-1]:
            strides.insert(0, builder.mul(strides[0], size))
        populate_array(view, arguments[0], sizes, strides, item, meminfo=None)
        return view._getvalue()

    return result(pointer, shape), generate


@intrinsic
def prefetch(context: Any, line: Any, place: Any) -> Any:
    """Start to bring line[place] into the cache, and do not wait for it."""

    def generate(target: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = target.make_array(line)(target, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        flag = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, flag, flag, flag])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, flag(0), flag(3), flag(1)])  # to read, to keep, as data
        return target.get_dummy_value()

    return types.none(line, types.intp), generate


@intrinsic
def rarely(context: Any, condition: Any) -> Any:
    """Return the condition. LLVM keeps its registers for the code that runs when it is false."""

    def generate(target: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bit = ir.IntType(1)
        kind = ir.FunctionType(bit, [bit, bit])
        expect = cgutils.get_or_insert_function(builder.module, kind, "llvm.expect.i1")
        return builder.call(expect, [arguments[0], bit(0)])

    return types.boolean(types.boolean), generate


@intrinsic
def assume(context: Any, condition: Any) -> Any:
    """Promise that the condition holds."""

    def generate(target: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.assume(arguments[0])
        return target.get_dummy_value()

    return types.none(types.boolean), generate


def emit_loop_guard(builder: Any) -> None:
    """Emit no instruction, but stop LLVM from unrolling or vectorising the loop around here.

    Our loops are often of two or eight turns, and entering an unrolled one costs more than that.
    """
    nothing = ir.InlineAsm(ir.FunctionType(ir.VoidType(), []), "", "", side_effect=True)
    builder.call(nothing, [], attrs=("convergent", "readnone", "nounwind"))


@intrinsic
def keep_loop_plain(context: Any) -> Any:
    """Call `emit_loop_guard` from a kernel."""

    def generate(target: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        emit_loop_guard(builder)
        return target.get_dummy_value()

    return types.none(), generate


@intrinsic
def distinct_arrays(context: Any) -> Any:
    """Promise that no array which the calling function writes overlaps another argument.

    LLVM otherwise checks at run time, and falls back to scalar code for interleaved views.
    """

    def generate(target: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        for argument in builder.function.args:
            if argument.type.is_pointer:
                argument.add_attribute("noalias")
        return target.get_dummy_value()

    return types.none(), generate


@intrinsic
def prefer_wide_vectors(context: Any) -> Any:
    """Let the calling function use 512-bit vectors where they exist; LLVM's default is 256."""

    def generate(target: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        if "+avx512dq" in target.codegen().magic_tuple()[2]:
            # That tuning works around a stall in 64-bit multiplication on recent Xeons, which
            # virtual machines often report as older models. It adds no instruction set.
            for attribute in ('"prefer-vector-width"="512"', '"tune-cpu"="sapphirerapids"'):
                set.add(builder.function.attributes, attribute)  # llvmlite's `add` refuses them
        return target.get_dummy_value()

    return types.none(), generate
