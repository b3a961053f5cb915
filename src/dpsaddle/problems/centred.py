"""The centred game, on which the methods have an exact law (`proofs/law.py`)."""

import math
from functools import cached_property

import numpy as np

from dpsaddle.engine.intrinsics import flat
from dpsaddle.engine.operators import Operator, lane_operator
from dpsaddle.engine.packs import Pack, across_lanes, load, multiply_add, store
from dpsaddle.errors import InputError, require_count
from dpsaddle.problems.domains import Ball, Product
from dpsaddle.problems.signs import SignProblem


@across_lanes
def _pair(
    j: int,
    zero: Pack,
    scale: float,
    solution: float,
    row: np.ndarray,
    w: np.ndarray,
    out: np.ndarray,
) -> None:
    """Give entries j of x, and their partners in y."""
    k = j + w.size // 2
    x = multiply_add(-1.0, solution, load(w, j, zero))
    y = multiply_add(-1.0, solution, load(w, k, zero))
    store(out, j, multiply_add(scale, load(row, j, zero), y))
    store(out, k, multiply_add(scale, load(row, k, zero), multiply_add(-1.0, x, zero)))


def _centred(constants: np.ndarray, row: np.ndarray, w: np.ndarray, out: np.ndarray) -> None:
    _pair(w.size // 2, constants[0], constants[1], flat(row), flat(w), flat(out))


class CentredGame(SignProblem):
    """The game is f_row = <x - x*, y - y*> + <b, x> - <c, y> on two unit balls.

    (b, c) is d fair signs over 2 sqrt(d). The solution has equal coordinates, and lies `offset`
    from the centre.
    S and -S are equally likely, so datasets come in such pairs unless `mirrored` is false.
    """

    name = "centred-game"
    saddle = has_exact_law = True

    def __init__(self, d: int, offset: float = 0.0, mirrored: bool = True) -> None:
        require_count("d", d, least=2)
        if d % 2:
            raise InputError(f"d must be even for {self.name}, not {d}")
        if not 0 <= offset <= 1:
            raise InputError(f"offset must be from 0 to 1, not {offset!r}")
        if not isinstance(mirrored, bool):
            raise InputError(f"mirrored must be true or false, not {mirrored!r}")
        self.domain = Product(Ball(d // 2), Ball(d // 2))
        self.offset, self.mirrored = offset, mirrored
        self.M, self.L = math.sqrt(2) + offset + 0.5, 1.0
        self.means, self.width = np.zeros(d), d
        self.row_scale, self._solution = 0.5 / math.sqrt(d), offset / math.sqrt(d)

    def operator(self) -> Operator:
        return lane_operator(_centred, self.row_scale, self._solution)

    def coefficients(self, row: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self._skew, self._offset(row)

    def far_start(self) -> np.ndarray:
        """Do as `SignProblem.far_start`, without a matrix."""
        uphill = self._offset(self.means)
        return self.domain.maximiser(uphill if uphill.any() else np.ones(self.width))

    def _offset(self, row: np.ndarray) -> np.ndarray:
        return self.row_scale * row - np.repeat([self._solution, -self._solution], self.width // 2)

    @cached_property
    def _skew(self) -> np.ndarray:
        return np.kron([[0.0, 1.0], [-1.0, 0.0]], np.eye(self.width // 2))

    def gap(self, points: np.ndarray, rows: np.ndarray | None = None) -> float:
        """Do as `SignProblem.gap`, without a matrix."""
        x, y = points.mean(axis=0).reshape(2, -1)
        b, c = self.row_scale * (self.means if rows is None else rows.mean(axis=0)).reshape(2, -1)
        b, c = b - self._solution, c + self._solution
        return float(b @ x + c @ y + np.linalg.norm(x - c) + np.linalg.norm(y + b))
