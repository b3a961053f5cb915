"""Copy a user's method for each run, so that what one run stores reaches no other."""

import copy
import random
from collections.abc import Iterator
from contextlib import suppress
from types import ModuleType
from typing import Any, TypeVar

import numpy as np

from dpsaddle.methods.base import Method

Own = TypeVar("Own", bound=Method)
# Copies of one of these would give every run the same numbers.
GENERATORS = (np.random.Generator, np.random.RandomState, random.Random)


def for_one_run(method: Own) -> Own:
    """Copy a method with all that it holds, on the object or on the user's classes."""
    state: dict[str, Any] = {}
    for cls in reversed(type(method).__mro__):
        if cls.__module__.split(".")[0] not in ("dpsaddle", "builtins", "abc"):
            state |= {name: inherited for name, inherited in vars(cls).items() if name[:2] != "__"}
    state = {name: getattr(type(method), name, None) for name in state if _is_data(state[name])}
    state |= vars(method)
    own = copy.copy(method)
    kept = {id(method): own} | {id(rng): rng for rng in _generators_in(state, {id(method)})}
    for name, value in state.items():
        with suppress(TypeError):  # such as a lock or an open file, which cannot be copied
            vars(own)[name] = copy.deepcopy(value, kept)
    return own


def _is_data(value: object) -> bool:
    """Tell a value from a function, property, class or module."""
    return not (hasattr(value, "__get__") or isinstance(value, type | ModuleType))


def _generators_in(value: Any, seen: set[int]) -> Iterator[object]:
    if isinstance(value, GENERATORS):
        yield value
    elif id(value) not in seen and _is_data(value):
        seen.add(id(value))
        parts = value if isinstance(value, list | tuple) else ()
        named = value if isinstance(value, dict) else getattr(value, "__dict__", {})
        for part in (*parts, *named.values()):
            yield from _generators_in(part, seen)
