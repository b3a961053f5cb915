"""Turn the config key P = sqrt(d ln(1/eta)) / epsilon into values of epsilon.

Which term of a rate leads depends on n and P alone. So a grid of n, d and P can stay where one term
leads, while a grid of n, d and epsilon cannot.
"""

import math
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field, WithJsonSchema

from dpsaddle.errors import InputError
from dpsaddle.study.config.fields import NUMBER, ConfigSection, Number, Positives
from dpsaddle.study.config.sweep_keys import Size

LEAST_SEPARATION = 0.02  # of the axes' logarithms, in their least independent direction


class Scale(ConfigSection):
    """This config value lists values of P = sqrt(d ln(1/eta)) / epsilon as times * n^power."""

    times: Positives
    power: Annotated[float, Field(ge=0, le=1), Number, NUMBER] = 0.0


def _scales(value: Any) -> list[Any]:
    """Parse the config key `P`, which sets epsilon by sqrt(d ln(1/eta)) / epsilon = c n^power."""
    items = value if isinstance(value, list) else [value]
    is_scale = [isinstance(item, dict) and "from" not in item for item in items]
    return [item if flag else {"times": item} for item, flag in zip(items, is_scale, strict=True)]


Scales = Annotated[
    list[Scale],
    Field(min_length=1),
    BeforeValidator(_scales),
    WithJsonSchema(
        {
            "type": ["number", "string", "array", "object"],
            "description": "a grid, or {times, power} for times n^power, or a list of those",
        }
    ),
]


def epsilons_for(scales: list[Scale], size: Size) -> list[float]:
    """Solve P = sqrt(d ln(1/eta)) / epsilon for epsilon at each P, rounded down to three digits."""
    if size.n is None or size.d is None:
        raise InputError("P: it needs both n and d")
    epsilons = set()
    for scale in scales:
        for times in scale.times:
            exact = math.sqrt(-size.d * math.log(size.eta)) / (times * size.n**scale.power)
            if not 1e-100 < exact < 1e100:
                raise InputError(f"P: {times:g} is too extreme for floating point")
            unit = 10.0 ** (math.floor(math.log10(exact)) - 2)
            epsilons.add(float(f"{math.floor(exact / unit) * unit:.3g}"))
    return sorted(epsilons)


def require_separable(sizes: list[Size]) -> None:
    """Refuse sizes at which one of n, d and epsilon follows from the others."""
    logs = np.log([(size.n, size.d, size.epsilon) for size in sizes])
    varying = logs[:, np.ptp(logs, axis=0) > 0]
    spreads = np.linalg.svd(varying - varying.mean(axis=0), compute_uv=False)
    if spreads.min() < LEAST_SEPARATION * math.sqrt(len(sizes)):
        raise InputError("P: give two values that differ, or the exponents cannot be told apart")
