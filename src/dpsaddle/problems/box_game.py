"""The box game: a bilinear game with sampled coefficients, on which Table 1 is measured."""

import math

import numpy as np

from dpsaddle.engine.intrinsics import flat
from dpsaddle.engine.operators import Operator, lane_operator
from dpsaddle.engine.packs import Pack, across_lanes, load, multiply_add, store
from dpsaddle.errors import InputError, require_count
from dpsaddle.problems.domains import Box
from dpsaddle.problems.signs import SignProblem
from dpsaddle.support.names import BOX_GAME

COUPLING, MEAN_COUPLING_SIGN = 1 / 4, 3 / 4
LINEAR_SHARE = 1 - COUPLING  # of M


@across_lanes
def _pair(
    j: int, zero: Pack, scale: float, row: np.ndarray, w: np.ndarray, out: np.ndarray
) -> None:
    """Give the operator's entries j of x, and their partners in y."""
    half = w.size // 2
    a, b, c = load(row, j, zero), load(row, j + half, zero), load(row, j + 2 * half, zero)
    ax, ay = multiply_add(a, load(w, j, zero), zero), multiply_add(a, load(w, j + half, zero), zero)
    store(out, j, multiply_add(COUPLING, ay, multiply_add(scale, b, zero)))
    store(out, j + half, multiply_add(-COUPLING, ax, multiply_add(scale, c, zero)))


def _box_game(constants: np.ndarray, row: np.ndarray, w: np.ndarray, out: np.ndarray) -> None:
    _pair(w.size // 2, constants[0], flat(row), flat(w), flat(out))


class BoxGame(SignProblem):
    """The game is f_row = sum_j a_j x_j y_j / 4 + 3 (b_j x_j - c_j y_j) / (4 sqrt(d)).

    Each player has d / 2 coordinates in [-1 / sqrt(d), 1 / sqrt(d)]. A row holds the independent
    signs (a, b, c), of which a has the mean 3/4, and b and c the mean `signal`. The equilibrium is
    the centre at signal 0, and the corner -(1, ..., 1) / sqrt(d) from signal 1/4 on.
    """

    name = BOX_GAME
    saddle = True

    def __init__(self, d: int, signal: float = 0.9) -> None:
        require_count("d", d, least=2)
        if d % 2:
            raise InputError(f"d must be even for {self.name}, not {d}")
        self.domain, self.M, self.L = Box(d, 1 / math.sqrt(d)), 1.0, COUPLING
        self.x_dimension = d // 2
        self._set_means(np.ones(3 * d // 2), signal)
        self.means[: d // 2] = MEAN_COUPLING_SIGN
        self.signal, self._scale = signal, LINEAR_SHARE / math.sqrt(d)
        linear, turn = LINEAR_SHARE * signal, COUPLING * MEAN_COUPLING_SIGN
        if linear > turn:  # every best reply is then the same corner, so the gap is linear
            self.weak_equals_strong = True
            self.corner_pulls = (linear - turn, linear + turn)

    def operator(self) -> Operator:
        return lane_operator(_box_game, self._scale)

    def coefficients(self, row: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        coupling, offset = self._parts(row)
        return np.kron([[0.0, 1.0], [-1.0, 0.0]], np.diag(coupling)), offset

    def far_start(self) -> np.ndarray:
        return self.domain.maximiser(np.ones(self.domain.dimension))

    def gap(self, points: np.ndarray, rows: np.ndarray | None = None) -> float:
        """Give the value of `SignProblem.gap`, without building a matrix."""
        coupling, offset = self._parts(self.means if rows is None else rows.mean(axis=0))
        z = points.mean(axis=0)
        x, y = z.reshape(2, -1)
        value = offset + np.concatenate([coupling * y, -coupling * x])
        return float(offset @ z + np.abs(value).sum() / math.sqrt(len(z)))

    def _parts(self, row: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Give each pair's coupling, and the operator's value at the centre."""
        pairs = self.width // 3
        return COUPLING * row[:pairs], self._scale * row[pairs:]
