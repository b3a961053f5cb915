"""Clip and scale a labelled table into rows for which M and L hold."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from dpsaddle.userdata.labelled import LabelledTable

Ranges = Mapping[str, tuple[float, float]]
LEAST_HALF_WIDTH = 1e-150  # a narrower range is a constant: its coefficient could overflow


@dataclass(frozen=True)
class Encoded:
    """A row is (intercept, features..., label, group); its first part has norm at most 1."""

    rows: np.ndarray
    shares: np.ndarray


def centred(values: np.ndarray, ends: tuple[float, float]) -> np.ndarray:
    """Clip them to their range, which is then mapped to [-1, 1]."""
    low, high = ends
    if (half_width := high / 2 - low / 2) < LEAST_HALF_WIDTH:
        return np.zeros(len(values))
    return np.clip((np.clip(values, low, high) - (low / 2 + high / 2)) / half_width, -1, 1)


def in_original_units(x: np.ndarray, ranges: Ranges) -> tuple[float, dict[str, float]]:
    """Give the intercept and the coefficients of x[0] + <x[1:], centred features>."""
    intercept, coefficients = float(x[0]), {}
    for (name, (low, high)), weight in zip(ranges.items(), x[1:].tolist(), strict=True):
        half_width = high / 2 - low / 2
        coefficients[name] = weight / half_width if half_width >= LEAST_HALF_WIDTH else 0.0
        intercept -= coefficients[name] * (low / 2 + high / 2)
    return intercept, coefficients


def encode(table: LabelledTable) -> Encoded:
    """Shares that the schema does not declare are those of the rows."""
    ranges, d = table.schema.feature_ranges().values(), len(table.features) + 1
    rows = np.empty((len(table.labels), d + 2))
    rows[:, 0], rows[:, d], rows[:, d + 1] = 1 / math.sqrt(d), table.labels, table.groups
    for column, (values, ends) in enumerate(zip(table.features, ranges, strict=True), start=1):
        rows[:, column] = centred(values, ends) / math.sqrt(d)
    if table.schema.shares:
        sizes = np.array(list(table.schema.shares.values()))
    else:
        members = table.groups[table.labels != 0]
        sizes = np.bincount(members, minlength=len(table.schema.group_names or ())).clip(1)
    return Encoded(rows, sizes / sizes.sum())
