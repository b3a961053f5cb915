"""The constant operators of Section 7."""

import copy
import math
from collections.abc import Mapping
from typing import Any, Self

import numpy as np

from dpsaddle.engine.intrinsics import flat
from dpsaddle.engine.operators import Operator, lane_operator
from dpsaddle.engine.packs import Pack, across_lanes, load, multiply_add, store
from dpsaddle.engine.streams import derive_key
from dpsaddle.errors import InputError, require_count
from dpsaddle.problems.domains import Ball
from dpsaddle.problems.sign_data import SignRows, draw_bits
from dpsaddle.problems.signs import SignProblem


@across_lanes
def _scaled(j: int, zero: Pack, scale: float, signs: np.ndarray, out: np.ndarray) -> None:
    store(out, j, multiply_add(scale, load(signs, j, zero), zero))


def _constant(constants: np.ndarray, row: np.ndarray, w: np.ndarray, out: np.ndarray) -> None:
    _scaled(out.size, constants[0], flat(row), flat(out))


def constant_operator(d: int) -> Operator:
    """Make F_row(w) = row / sqrt(d)."""
    return lane_operator(_constant, 1 / math.sqrt(d))


class Constant(SignProblem):
    """As in Proposition 7.2, F_row(w) = row / sqrt(d) on the unit ball.

    `prior` redraws the population for each dataset: `signs` flips each coordinate's mean at random
    and `uniform` draws it from [-signal, signal]. `beta` draws it from the Beta(k, k) on [-1, 1]
    whose root mean square is `signal`.
    """

    name = "constant"
    weak_equals_strong = True

    def __init__(self, d: int, signal: float = 0.9, prior: str = "none") -> None:
        if prior not in ("none", "signs", "uniform", "beta"):
            raise InputError(f"prior must be none, signs, uniform or beta, not {prior!r}")
        self.domain, self.M, self.L = Ball(d), 1.0, 0.0
        self._set_means(np.ones(d), signal)
        if prior == "beta" and signal in (0, 1):
            raise InputError("the prior beta needs a signal strictly between 0 and 1")
        self.prior = prior

    def instance(self, key: np.ndarray) -> Self:
        if self.prior == "none":
            return self
        rng, drawn = np.random.default_rng(key), copy.copy(self)
        if self.prior == "beta":
            k = (self.means**-2 - 1) / 2
            drawn.means = 2 * rng.beta(k, k) - 1
        else:
            draws = rng.uniform(-1, 1, self.width)
            drawn.means = self.means * (np.sign(draws) if self.prior == "signs" else draws)
        drawn.prior = "none"
        return drawn

    def operator(self) -> Operator:
        return constant_operator(self.width)

    def coefficients(self, row: np.ndarray) -> tuple[None, np.ndarray]:
        return None, row / math.sqrt(self.width)


class ConstantSaddle(Constant):
    """As in Proposition 7.1, f_row(x, y) = <row, x> / sqrt(d), and Y is one point.

    y cannot move, so it is left out of the iterates.
    """

    name = "constant-saddle"
    saddle = True

    def gap(self, points: np.ndarray, rows: np.ndarray | None = None) -> float:
        gradient = self.coefficients(self.means if rows is None else rows.mean(axis=0))[1]
        return float(np.mean(points @ gradient) + np.linalg.norm(gradient))


class ResampledConstant(Constant):
    """The population is the empirical distribution of one dataset S, as in Lemma 7.1."""

    name = "constant-resampled"
    independent_signs = False

    def __init__(self, d: int, signal: float = 0.9, rows: int = 256) -> None:
        require_count("rows", rows)
        super().__init__(d, signal)
        self._bits = draw_bits(self.means, derive_key(self.name, d, signal, rows), rows)
        self.means = SignRows(self._bits[None], d).mean_rows()[0]

    @classmethod
    def array_bytes(cls, d: int, options: Mapping[str, Any]) -> float:
        rows = options.get("rows", 0)
        return super().array_bytes(d, options) + (rows * (d + 8.0) if isinstance(rows, int) else 0)

    def draw(self, key: np.ndarray, n: int) -> np.ndarray:
        return self._bits[np.random.default_rng(key).integers(len(self._bits), size=n)]
