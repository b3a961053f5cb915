"""How a loop calls an operator that it was not compiled with.

An operator is a C function pointer. So each loop is compiled once, and serves the built-in
families, a user's Numba function and a plain Python callable alike.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, register_jitable

from dpsaddle.engine.compiled import (
    OPTIONS,
    compile_safely,
    inlined,
    jit,
    own_cache,
    require_compiler,
)
from dpsaddle.engine.intrinsics import array_at, distinct_arrays, flat, prefer_wide_vectors, rarely
from dpsaddle.engine.packs import Pack, across_lanes, load_signs, store
from dpsaddle.engine.projection import shrink, square_norms
from dpsaddle.errors import RunError

# f(constants, row, w, out, sizes) gives 1 on success, because Numba answers 0 for a function that
# an exception left. `sizes` holds the shapes of the first three: as arguments, they would overflow
# the registers and stall every call.
SIGNATURE = types.intc(*[numba.types.CPointer(types.float64)] * 4, numba.types.CPointer(types.intp))

# What happens to a row whose operator value is longer than M.
TRUST, CLIP, REFUSE = 0, 1, 2

Kernel = Callable[[np.ndarray, np.ndarray, np.ndarray, np.ndarray], None]


@dataclass
class Operator:
    """An operator computes F_row(w) for all lanes at once."""

    function: Any  # has an `address`, and must outlive the run
    constants: np.ndarray = field(default_factory=lambda: np.zeros(0))
    failures: list[BaseException] = field(default_factory=list)  # what a callback raised
    wraps_errors: bool = False  # in a RunError, as a compiled function's are

    @contextmanager
    def own_errors(self) -> Iterator[None]:
        """Raise what the user's function raised, which cannot cross compiled code."""
        try:
            yield
        except RunError:
            if not self.failures:
                raise
            error = self.failures.pop()
            if self.wraps_errors and isinstance(error, Exception):
                raise RunError(f"the operator raised {type(error).__name__}: {error}") from error
            raise error from None


class Oracle(NamedTuple):
    """An oracle is an operator as compiled code sees it."""

    address: int
    constants: np.ndarray
    M: float
    guard: int
    value: np.ndarray  # scratch, (dimension, lanes)
    norms: np.ndarray  # scratch, (lanes,)
    signs: np.ndarray  # scratch, (width, lanes), if rows come packed; otherwise empty


def lane_operator(kernel: Kernel, *constants: float) -> Operator:
    """Make one from `kernel(constants, row, w, out)`, whose last three arrays are (length, lanes).

    Only a `Repeated` dataset gives a `row` of one lane for all.
    """
    return Operator(_compile(kernel), np.array(constants, dtype=float))


@cache
def _compile(kernel: Kernel) -> Any:
    require_compiler()
    register_jitable(forceinline=True, **OPTIONS)(kernel)

    def entry(constants: Any, row: Any, w: Any, out: Any, sizes: Any) -> int:
        distinct_arrays()
        prefer_wide_vectors()
        rows, shape = array_at(row, (sizes[1], sizes[2])), (sizes[3], sizes[4])
        kernel(array_at(constants, (sizes[0],)), rows, array_at(w, shape), array_at(out, shape))
        return 1

    entry.__qualname__ = f"entry_{kernel.__name__}"  # a cache file and a symbol of its own
    with own_cache():
        compiler = numba.cfunc(SIGNATURE, cache=True, **OPTIONS)
        return compile_safely(entry.__qualname__, lambda: compiler(entry))


@intrinsic
def _call(context: Any, address: Any, constants: Any, row: Any, w: Any, out: Any) -> Any:
    arrays = (constants, row, w, out)
    if any(array.layout != "C" or array.dtype != types.float64 for array in arrays):
        return None

    def generate(target: Any, builder: Any, signature: Any, values: Any) -> Any:
        views = [
            target.make_array(kind)(target, builder, value)
            for kind, value in zip(arrays, values[1:], strict=True)
        ]
        sizes = [size for view in views[:3] for size in cgutils.unpack_tuple(builder, view.shape)]
        stored = cgutils.alloca_once_value(builder, cgutils.pack_array(builder, sizes))
        arguments = [view.data for view in views] + [stored]
        kind = ir.FunctionType(ir.IntType(32), [argument.type for argument in arguments])
        return builder.call(builder.inttoptr(values[0], kind.as_pointer()), arguments)

    return types.intc(address, *arrays), generate


@inlined
def _evaluate_row(oracle: Oracle, row: np.ndarray, w: np.ndarray, out: np.ndarray) -> None:
    if _call(oracle.address, oracle.constants, row, w, out) != 1:
        raise RunError("the operator raised an error, or gave a value of the wrong length")
    if rarely(oracle.guard != TRUST):
        _enforce_bound(out, oracle.M, oracle.guard, oracle.norms)


@across_lanes
def _unpack(r: int, zero: Pack, packed: np.ndarray, signs: np.ndarray) -> None:
    width, lanes = signs.shape
    for byte in range(width >> 3):  # whole bytes, in a loop that unrolls
        for bit in range(8):
            store(signs[8 * byte + bit], r, load_signs(packed, byte * lanes + r, 1 << bit, zero))
    for j in range(width & ~7, width):
        store(signs[j], r, load_signs(packed, (j >> 3) * lanes + r, 1 << (j & 7), zero))


@jit
def _enforce_bound(value: np.ndarray, M: float, guard: int, norms: np.ndarray) -> None:
    square_norms(norms.size, value, norms)
    largest = 0.0
    for r in range(norms.size):
        if not math.isfinite(norms[r]):
            raise RunError(
                "the operator's value is not finite at some row, as after 0/0 or log(0): make it "
                "finite for every possible row and point, for example by max(norm, 1e-12)"
            )
        largest = max(largest, norms[r])
    if guard == CLIP and largest > M * M:
        shrink(value, M)
    elif largest > M * M * (1 + 1e-12):
        raise RunError(
            "a row's operator value is longer than M, and clipping it would break the "
            "monotonicity that this method's privacy rests on: raise M, or use NSEG, which clips"
        )


@inlined
def evaluate(oracle: Oracle, batch: np.ndarray, w: np.ndarray, out: np.ndarray) -> None:
    """Set out = F_batch(w), the mean over the rows of `batch`, which is (rows, width, lanes)."""
    row = batch[0]
    if oracle.signs.size:
        _unpack(w.shape[1], row, oracle.signs)
        row = oracle.signs
    _evaluate_row(oracle, row, w, out)
    if rarely(batch.shape[0] > 1):
        _average_with_rest(oracle, batch, w, out)


@jit
def _average_with_rest(oracle: Oracle, batch: np.ndarray, w: np.ndarray, out: np.ndarray) -> None:
    total, value = flat(out), flat(oracle.value)
    for b in range(1, batch.shape[0]):
        _evaluate_row(oracle, batch[b], w, oracle.value)
        for j in range(total.size):
            total[j] += value[j]
    for j in range(total.size):
        total[j] /= batch.shape[0]


def row_values(operator: Operator, rows: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Give F_row(point) for each pair of a row and a point, without clipping."""
    out, lanes = np.zeros(points.T.shape), len(rows)
    scratch = (out.copy(), np.zeros(lanes), np.zeros((0, lanes)))
    oracle = Oracle(operator.function.address, operator.constants, math.inf, TRUST, *scratch)
    with operator.own_errors():
        evaluate(oracle, rows.T[None].copy(), points.T.copy(), out)
    return out.T
