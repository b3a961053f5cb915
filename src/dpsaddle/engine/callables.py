"""Turn a user's function of one point and one row into an operator."""

import copy
import ctypes
import inspect
import pickle
import warnings
from collections import deque
from collections.abc import Callable, Sequence
from types import SimpleNamespace
from typing import Any

import numba
import numpy as np
from numba import cloudpickle
from numba.core.errors import NumbaWarning
from numba.extending import overload, register_jitable

from dpsaddle.engine.captured import captured_state
from dpsaddle.engine.operators import SIGNATURE, Operator

RowFunction = Callable[[np.ndarray, np.ndarray], Any]
DOUBLES = ctypes.POINTER(ctypes.c_double)
CALLBACK = ctypes.CFUNCTYPE(ctypes.c_int, *[DOUBLES] * 4, ctypes.POINTER(ctypes.c_ssize_t))
NO_SIMPLICES = np.zeros((0, 2), np.intp)
_made: deque[tuple[object, Operator]] = deque(maxlen=32)  # by what their functions had captured


def row_operator(function: RowFunction) -> Operator:
    """Make an operator from `function(w, row) -> array`, which is compiled if Numba can do so.

    A function is compiled again only if a variable that it reads has changed.
    """
    if inspect.ismethod(function):  # Numba cannot, and would take long to find that out
        return called_back(function)
    state = captured_state(function)
    earlier = next((operator for own, operator in _made if own == state), None)
    if earlier is None:
        _made.append((state, made := user_operator([function])))
        return made
    return earlier if is_compiled(earlier) else called_back(function)


def user_operator(
    functions: Sequence[Callable],
    x_dimension: int = 0,
    row_shape: tuple[int, ...] = (),
    simplices: np.ndarray = NO_SIMPLICES,
) -> Operator:
    """Make one from a function of (w, row), or from a game's two gradients in (x, y, row).

    Rows are handed over in `row_shape`, if it has several axes. The value's mean over each of the
    `simplices` is taken out: it moves no point of a simplex, and would count against M.
    """

    def build(prepare: Callable) -> RowFunction:
        own = [prepare(function) for function in functions]
        operator = prepare(_of_a_game(own[0], own[1], x_dimension)) if len(own) == 2 else own[0]
        return prepare(_with_rows_in(operator, row_shape)) if len(row_shape) > 1 else operator

    in_python = called_back(build(lambda function: function), simplices)
    try:
        with warnings.catch_warnings(action="ignore", category=NumbaWarning):
            return _compiled(build(_with_numba), simplices, in_python)
    except Exception:  # Numba has no one error for "cannot compile"; real faults recur in Python
        return in_python


def _of_a_game(descent: Callable, ascent: Callable, x_dimension: int) -> RowFunction:
    def operator(w: np.ndarray, row: np.ndarray) -> np.ndarray:
        x, y = w[:x_dimension], w[x_dimension:]
        return np.concatenate((_vector(descent(x, y, row)), -_vector(ascent(x, y, row))))

    return operator


def _with_rows_in(operator: RowFunction, shape: tuple[int, ...]) -> RowFunction:
    return lambda w, row: operator(w, row.reshape(shape))


def _vector(value: Any) -> np.ndarray:
    """Flatten a number, a list, a column or an `np.matrix`."""
    return np.asarray(value).ravel()


@overload(_vector, strict=False)
def _compiled_vector(value: Any) -> Callable:
    if isinstance(value, numba.types.Array) and value.ndim == 1:
        return lambda value: value
    return lambda value: np.asarray(value).ravel()


@register_jitable
def _take_out_means(value: np.ndarray, simplices: np.ndarray) -> None:
    for k in range(len(simplices)):
        first, stop, total = simplices[k, 0], simplices[k, 1], 0.0
        for i in range(first, stop):
            total += value[i]
        for i in range(first, stop):
            value[i] -= total / (stop - first)


class Functions(tuple[Callable, ...]):
    """This tuple of a user's functions can always be pickled.

    Those that pickle cannot find by name, as a lambda, go by value.
    """

    def __reduce__(self) -> tuple:
        try:
            pickled = pickle.dumps(tuple(self))
        except (pickle.PicklingError, AttributeError):
            pickled = cloudpickle.dumps(tuple(self))
        return _unpickled, (pickled,)

    def __deepcopy__(self, memo: dict) -> "Functions":
        return Functions(copy.deepcopy(tuple(self), memo))


def _unpickled(pickled: bytes) -> Functions:
    return Functions(pickle.loads(pickled))


def is_compiled(operator: Operator) -> bool:
    return not isinstance(operator.function, SimpleNamespace)


def _with_numba(function: Callable) -> Callable:
    return numba.njit(boundscheck=True)(function) if inspect.isfunction(function) else function


def _compiled(function: RowFunction, simplices: np.ndarray, in_python: Operator) -> Operator:
    """Compiled code cannot name an error, so a call that raises one is repeated in Python."""
    callback = in_python.function.callback

    def entry(constants: Any, row: Any, w: Any, out: Any, sizes: Any) -> int:
        p, d, lanes = sizes[1], sizes[3], sizes[4]
        rows, points = numba.carray(row, (p, lanes)), numba.carray(w, (d, lanes))
        values = numba.carray(out, (d, lanes))
        for r in range(lanes):
            try:  # copies, so that a function which writes to its arguments harms nothing
                value = _vector(function(points[:, r].copy(), rows[:, r].copy()))
            except Exception:
                return callback(constants, row, w, out, sizes)
            if len(value) != d:
                return 0
            for i in range(d):
                values[i, r] = value[i]
            if len(simplices):
                _take_out_means(values[:, r], simplices)
        return 1

    compiled = numba.cfunc(SIGNATURE)(entry)
    compiled.callback = callback  # which must live as long
    return Operator(compiled, failures=in_python.failures, wraps_errors=True)


def called_back(function: RowFunction, simplices: np.ndarray = NO_SIMPLICES) -> Operator:
    failures: list[BaseException] = []

    def view(pointer: Any, length: int, lanes: int) -> np.ndarray:
        address = ctypes.addressof(pointer.contents)
        memory = (ctypes.c_double * (length * lanes)).from_address(address)
        return np.frombuffer(memoryview(memory)).reshape(length, lanes)

    def entry(_: Any, row: Any, w: Any, out: Any, sizes: Any) -> int:
        try:
            p, d, lanes = sizes[1], sizes[3], sizes[4]
            rows, points, values = view(row, p, lanes), view(w, d, lanes), view(out, d, lanes)
            for r in range(lanes):
                values[:, r] = _vector(function(points[:, r].copy(), rows[:, r].copy())).reshape(d)
            for first, stop in simplices:
                values[first:stop] -= values[first:stop].mean(axis=0)
        except BaseException as error:  # it cannot cross C, so `own_errors` raises it again
            failures.append(error)
            return 0
        return 1

    callback = CALLBACK(entry)
    address = ctypes.cast(callback, ctypes.c_void_p).value
    return Operator(SimpleNamespace(address=address, callback=callback), failures=failures)
