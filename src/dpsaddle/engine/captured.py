"""What Numba freezes when it compiles a function: the values that the function reads outside."""

import hashlib
import inspect
import warnings
from collections.abc import Callable
from types import CodeType

import numpy as np


def captured_state(*functions: Callable) -> object:
    """Give a value that is equal on two calls only if the functions would compile to the same
    code."""
    try:
        with warnings.catch_warnings(action="ignore"):  # of a module's deprecated attributes
            return [_of_function(function) for function in functions]
    except Exception:  # whatever cannot be recorded counts as changed
        return object()


def _of_function(function: Callable) -> object:
    if not inspect.isfunction(function):
        return _identity(function)
    names = sorted(_names_in(function.__code__))
    values = (
        function.__code__,
        function.__defaults__,
        tuple((function.__kwdefaults__ or {}).items()),
        tuple(cell.cell_contents for cell in function.__closure__ or ()),
        tuple(function.__globals__.get(name) for name in names),
    )
    return _of_value(values, names, set())


def _names_in(code: CodeType) -> set[str]:
    """List the globals and attributes that it names, also in comprehensions and inner functions."""
    inner = (_names_in(item) for item in code.co_consts if isinstance(item, CodeType))
    return set(code.co_names).union(*inner)


def _of_value(value: object, names: list[str], seen_modules: set[int]) -> object:
    if isinstance(value, np.ndarray | np.generic):
        return value.dtype, value.shape, hashlib.blake2b(value.tobytes()).digest()
    if isinstance(value, int | float | complex | str):
        return type(value), repr(value)
    if isinstance(value, tuple):
        return type(value), [_of_value(item, names, seen_modules) for item in value]
    if inspect.ismodule(value) and id(value) not in seen_modules:
        seen_modules.add(id(value))
        attributes = tuple(getattr(value, name, None) for name in names)
        return _identity(value), _of_value(attributes, names, seen_modules)
    # Numba cannot freeze the contents of anything else: it calls it, or it does not compile.
    return _identity(value)


def _identity(value: object) -> object:
    return id(value), value  # held, so that its id is not given to another
