"""The errors that commands report as one message, without a traceback."""

import math
from numbers import Real


class InputError(ValueError):
    """The input is wrong, and the message says how."""


class RunError(RuntimeError):
    """A run could not keep its guarantee, so it gives no result."""


class DivergedError(RunError):
    """A run's iterates overflowed, as after too long a step."""


def require_positive(name: str, value: float, *, or_zero: bool = False) -> None:
    is_number = isinstance(value, Real) and math.isfinite(value)
    if not (is_number and (value > 0 or (or_zero and value == 0))):
        wanted = "at least 0" if or_zero else "above 0"
        raise InputError(f"{name} must be a finite number {wanted}, not {value!r}")


def require_count(name: str, value: int, least: int = 1) -> None:
    if isinstance(value, bool) or not hasattr(value, "__index__") or value < least:
        raise InputError(f"{name} must be a whole number, at least {least}, not {value!r}")
