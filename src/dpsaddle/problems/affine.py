"""Bilinear games, and a monotone affine VI that is not a game."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from dpsaddle.engine.intrinsics import flat
from dpsaddle.engine.operators import Operator, lane_operator
from dpsaddle.engine.packs import Pack, across_lanes, load, multiply_add, store
from dpsaddle.engine.streams import derive_key
from dpsaddle.errors import require_count, require_positive
from dpsaddle.problems.domains import Ball, Box, Product, Simplex
from dpsaddle.problems.signs import SignProblem

MATRICES_HELD = 5  # of d by d, while a gap is worked out


def _pattern(name: str, width: int) -> np.ndarray:
    """Give fixed, generic means for a family and size, on a grid of sixteen values in [-1, 1]."""
    return np.random.default_rng(derive_key(name, width)).choice(np.linspace(-1, 1, 16), width)


@across_lanes
def _diagonal(
    j: int, zero: Pack, linear: float, mu: float, row: np.ndarray, w: np.ndarray, out: np.ndarray
) -> None:
    pull = multiply_add(mu, load(w, j, zero), zero)
    store(out, j, multiply_add(linear, load(row, j, zero), pull))


@across_lanes
def _couple(
    r: int, zero: Pack, scale: float, m: int, entries: np.ndarray, w: np.ndarray, out: np.ndarray
) -> None:
    """Do out += scale * (U - U') w.

    `entries` fills the upper triangle U row by row: all of it if m = 0, and otherwise the block
    that joins the first m coordinates to the rest.
    """
    d, k = w.shape[0], 0
    for i in range(m if m else d):
        total, pull = zero, multiply_add(-scale, load(w[i], r, zero), zero)
        for j in range(max(m, i + 1), d):
            entry = load(entries[k], r, zero)
            total = multiply_add(entry, load(w[j], r, zero), total)
            store(out[j], r, multiply_add(entry, pull, load(out[j], r, zero)))
            k += 1
        store(out[i], r, multiply_add(scale, total, load(out[i], r, zero)))


def _affine(constants: np.ndarray, row: np.ndarray, w: np.ndarray, out: np.ndarray) -> None:
    coupling, linear, mu, m = constants[0], constants[1], constants[2], int(constants[3])
    _diagonal(out.size, linear, mu, flat(row), flat(w), flat(out))
    _couple(w.shape[1], coupling, m, row[w.shape[0] :], w, out)


class _WithMatrix(SignProblem):
    @classmethod
    def array_bytes(cls, d: int, options: Mapping[str, Any]) -> float:
        return 8.0 * MATRICES_HELD * d**2


class Game(_WithMatrix):
    """The game is f_row(x, y) = x'Ay + <b, x> - <c, y>. A row holds the signs of b, c, then A."""

    saddle = True
    _coupling: float
    _linear: float

    def __init__(self, d: int, signal: float) -> None:
        self._shape = (d // 2, d - d // 2)
        self._set_means(_pattern(self.name, d + math.prod(self._shape)), signal)

    def operator(self) -> Operator:
        return lane_operator(_affine, self._coupling, self._linear, 0.0, self._shape[0])

    def coefficients(self, row: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        d, m = self.domain.dimension, self._shape[0]
        upper = np.zeros((d, d))
        upper[:m, m:] = self._coupling * row[d:].reshape(self._shape)
        return upper - upper.T, self._linear * row[:d]


class Bilinear(Game):
    """The game is played on two unit balls.

    A has Frobenius norm 1, so L = 1, and (b, c) has norm 1/2.
    """

    name = "bilinear"

    def __init__(self, d: int, signal: float = 0.9) -> None:
        require_count("d", d, least=2)
        super().__init__(d, signal)
        self.domain = Product(*map(Ball, self._shape))
        self._coupling, self._linear = 1 / math.sqrt(math.prod(self._shape)), 0.5 / math.sqrt(d)
        self.M, self.L = math.sqrt(2) + 0.5, 1.0


class MatrixGame(Game):
    """The game is played on two simplices, with payoffs of size 1 / sqrt(d), so that M = 1."""

    name = "matrix-game"

    def __init__(self, d: int, signal: float = 0.9) -> None:
        require_count("d", d, least=4)
        super().__init__(d, signal)
        self.domain = Product(*map(Simplex, self._shape))
        self._coupling, self._linear = 1 / math.sqrt(d), 0.0
        self.M, self.L = 1.0, math.sqrt(math.prod(self._shape) / d)

    def row_nanoseconds(self) -> float:
        return super().row_nanoseconds() + 3 * self.domain.dimension  # the projection is scalar


class Affine(_WithMatrix):
    """An affine VI is posed on the cube inside the unit ball.

    A row holds the signs of q and of S's upper triangle.

    S couples every pair of coordinates, so for d >= 3 no split into x and y makes this the
    operator of a saddle-point problem. A skew matrix's singular values come in pairs, so its
    Frobenius norm of sqrt(2) gives |S| <= 1.
    """

    name = "affine"

    def __init__(self, d: int, signal: float = 0.9, strong_monotonicity: float = 0.1) -> None:
        require_count("d", d, least=3)
        require_positive("strong_monotonicity", strong_monotonicity, or_zero=True)
        pairs = d * (d - 1) // 2
        self._set_means(_pattern(self.name, d + pairs), signal)
        self.domain, self.strong_monotonicity = Box(d, 1 / math.sqrt(d)), strong_monotonicity
        self._coupling, self._linear = 1 / math.sqrt(pairs), 0.5 / math.sqrt(d)
        self.L = math.hypot(1.0, strong_monotonicity)
        self.M = self.L + 0.5

    def operator(self) -> Operator:
        return lane_operator(_affine, self._coupling, self._linear, self.strong_monotonicity, 0)

    def coefficients(self, row: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        d = self.domain.dimension
        upper = np.zeros((d, d))
        upper[np.triu_indices(d, 1)] = self._coupling * row[d:]
        return upper - upper.T, self._linear * row[:d]
