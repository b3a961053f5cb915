"""The class `drift-rotation`, over which the worst case is measured."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from dpsaddle.engine.intrinsics import flat
from dpsaddle.engine.operators import Operator, lane_operator
from dpsaddle.engine.packs import WIDEST, Pack, across_lanes, load, multiply_add, spread, store
from dpsaddle.errors import InputError, require_count
from dpsaddle.problems.domains import Ball
from dpsaddle.problems.signs import SignProblem
from dpsaddle.support.names import parse_number

ROUNDING = 1e-12
Option = float | Sequence[float]


@across_lanes
def _add_up(
    r: int, zero: Pack, constants: np.ndarray, row: np.ndarray, w: np.ndarray, out: np.ndarray
) -> None:
    """`constants` is a stride, and then four coefficients for each lane. With a stride of 0 all
    lanes are one member, whose coefficients fill a pack."""
    place, count, half = 1 + r * int(constants[0]), constants.size // 4, w.shape[0] // 2
    drift, rotation = load(constants, place, zero), load(constants, place + count, zero)
    contraction = load(constants, place + 2 * count, zero)
    scale = load(constants, place + 3 * count, zero)
    backwards = multiply_add(-1.0, rotation, zero)
    lanes, signs, point, value = w.shape[1], flat(row), flat(w), flat(out)
    for i in range(half):
        j, k = i * lanes + r, (half + i) * lanes + r
        if row.shape[1] == 1:  # one row for all lanes
            for_x, for_y = spread(signs, i, zero), spread(signs, half + i, zero)
        else:
            for_x, for_y = load(signs, j, zero), load(signs, k, zero)
        x, y = load(point, j, zero), load(point, k, zero)
        to_x, to_y = multiply_add(scale, for_x, drift), multiply_add(scale, for_y, zero)
        store(value, j, multiply_add(contraction, x, multiply_add(rotation, y, to_x)))
        store(value, k, multiply_add(contraction, y, multiply_add(backwards, x, to_y)))
        drift = zero  # only the first coordinate has it


def _drift_rotation(constants: np.ndarray, row: np.ndarray, w: np.ndarray, out: np.ndarray) -> None:
    _add_up(w.shape[1], constants, row, w, out)


class DriftRotation(SignProblem):
    """On the unit ball, F_row(w) = contraction w + rotation J w + drift e_1 + spread signs /
    sqrt(d). Here J (x, y) = (y, -x), the signs are fair, and `spread` takes what is left of M = 1.

    Every member declares the same constants, so a method has one policy for the whole class.
    Options that are lists make several members, which then run side by side.
    """

    name = "drift-rotation"
    member_options = ("drift", "rotation", "contraction")
    M, L = 1.0, 0.5

    def __init__(
        self, d: int, drift: Option = 0, rotation: Option = 0, contraction: Option = 0
    ) -> None:
        require_count("d", d, least=2)
        if d % 2:
            raise InputError(f"d must be even for {self.name}, not {d}")
        self.domain, self.means, self.width = Ball(d), np.zeros(d), d
        self._members = _checked(drift, rotation, contraction)
        self._drift, self._rotation, self.strong_monotonicity = self._members[0]
        spreads = 1 - self._members[:, 0] - np.hypot(*self._members[:, 1:].T)
        self._scales = np.maximum(spreads, 0) / math.sqrt(d)

    @cached_property
    def members(self) -> list[SignProblem]:
        if len(self._members) == 1:
            return [self]
        return [DriftRotation(self.width, *options) for options in self._members]

    def operator(self) -> Operator:
        coefficients = np.vstack([self._members.T, self._scales])
        if len(self._members) == 1:
            return lane_operator(_drift_rotation, 0, *coefficients.repeat(WIDEST))
        return lane_operator(_drift_rotation, 1, *coefficients.ravel())

    def far_start(self) -> np.ndarray:
        """All members start against the drift, whether or not they have one."""
        return np.eye(1, self.width)[0]

    def coefficients(self, row: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self._skew, self._offset(row)

    def gap(self, points: np.ndarray, rows: np.ndarray | None = None) -> float:
        """Do as `SignProblem.gap`, without a matrix."""
        z, c = points.mean(axis=0), self.strong_monotonicity
        offset = self._offset(self.means if rows is None else rows.mean(axis=0))
        x, y = z.reshape(2, -1)
        slope = np.linalg.norm(c * z - self._rotation * np.concatenate([y, -x]) - offset)
        return float(offset @ z + (slope**2 / (4 * c) if slope < 2 * c else slope - c))

    @cached_property
    def _skew(self) -> np.ndarray:
        return self._rotation * np.kron([[0.0, 1.0], [-1.0, 0.0]], np.eye(self.width // 2))

    def _offset(self, row: np.ndarray) -> np.ndarray:
        offset = self._scales[0] * row
        offset[0] += self._drift
        return offset


def _checked(*options: Option) -> np.ndarray:
    """Give a row (drift, rotation, contraction) for each member."""
    try:
        lists = [[*map(parse_number, np.ravel(np.array(given, object)))] for given in options]
        members = np.array(np.broadcast_arrays(*lists), float).T
    except ValueError:
        members = np.zeros((0, 3))
    if not len(members):
        raise InputError("drift, rotation and contraction are numbers, or lists of one length")
    lipschitz = np.hypot(members[:, 1], members[:, 2])
    if members.min() < 0 or lipschitz.max() > DriftRotation.L + ROUNDING:
        raise InputError("the options must be at least 0, with hypot(rotation, contraction) <= 1/2")
    if (members[:, 0] + lipschitz).max() > DriftRotation.M + ROUNDING:
        raise InputError("drift + hypot(rotation, contraction) must be at most 1")
    return members
