"""Clip and scale a labelled table into rows for which M and L hold."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from dpsaddle.errors import InputError
from dpsaddle.tables.labelled import LabelledTable
from dpsaddle.tables.reading import fold

Ranges = Mapping[str, tuple[float, float]]


@dataclass(frozen=True)
class Encoded:
    """A row is (intercept, features..., label, group); its first part has norm at most 1."""

    rows: np.ndarray
    shares: np.ndarray
    ranges: Ranges
    unprotected: tuple[str, ...]  # the inputs that were taken from the rows without noise

    def in_original_units(self, x: np.ndarray) -> tuple[float, dict[str, float]]:
        """The intercept and the coefficients, for features inside their ranges."""
        scaled = x / math.sqrt(len(x))
        intercept, coefficients = float(scaled[0]), {}
        for (name, (low, high)), weight in zip(self.ranges.items(), scaled[1:], strict=True):
            coefficients[name] = float(2 * weight / (high - low)) if high > low else 0.0
            intercept -= coefficients[name] * (low + high) / 2
        return intercept, coefficients


def encode(
    table: LabelledTable, ranges: Ranges | None = None, shares: Mapping[str, float] | None = None
) -> Encoded:
    public = {fold(name): span for name, span in (ranges or {}).items()}
    if unknown := public.keys() - {fold(name) for name in table.features}:
        raise InputError(f"a range is given for {min(unknown)!r}, which is not a numeric feature")
    unprotected, used = list(table.unprotected), {}
    d = len(table.features) + 1
    rows = np.empty((len(table.labels), d + 2))
    rows[:, 0], rows[:, d], rows[:, d + 1] = 1 / math.sqrt(d), table.labels, table.groups
    for column, (name, values) in enumerate(table.features.items(), start=1):
        if fold(name) in public:
            low, high = public[fold(name)]
            if not -math.inf < low < high < math.inf:
                raise InputError(f"the range of {name!r} must be finite, with LOW below HIGH")
        elif name in table.indicators:
            low, high = 0.0, 1.0
        else:
            low, high = float(values.min()), float(values.max())
            unprotected.append(f"the range of {name}")
        used[name] = (low, high)
        centred = np.clip(values, low, high) - (low / 2 + high / 2)
        rows[:, column] = centred / ((high / 2 - low / 2) or 1.0) / math.sqrt(d)
    if not shares:
        unprotected.append("the groups and their shares")
    return Encoded(rows, _shares(table, shares), used, tuple(unprotected))


def _shares(table: LabelledTable, shares: Mapping[str, float] | None) -> np.ndarray:
    if not shares:
        return np.bincount(table.groups) / len(table.groups)
    given, names = {fold(k): v for k, v in shares.items()}, [fold(n) for n in table.group_names]
    if empty := given.keys() - set(names):
        raise InputError(f"group {min(empty)!r} is empty; the groups are {table.group_names}")
    if absent := set(names) - given.keys():
        raise InputError(f"no share is given for group {min(absent)!r}: give all or none")
    values = np.array([given[name] for name in names], dtype=float)
    if not (values > 0).all() or not abs(values.sum() - 1) < 0.02:
        raise InputError(f"group shares must be positive and sum to 1, not {values.sum():g}")
    return values / values.sum()
