"""The applications of Section 2.1: logistic regression that answers to its groups' losses.

With phi_g(x) the mean loss of group g, the problem is min_x max_y <y, phi(x)> - penalty(y), for x
in a ball and y in a simplex. A row of group g, whose public share is pi_g, has

    f_row(x, y) = y_g loss_row(x) / pi_g - penalty(y).

Iterates hold y times the largest possible loss, which gives both halves of the operator one scale.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from dpsaddle.engine.operators import Operator, lane_operator
from dpsaddle.engine.streams import derive_key
from dpsaddle.errors import InputError, require_positive
from dpsaddle.problems import logistic
from dpsaddle.problems.base import Problem
from dpsaddle.problems.domains import Ball, Product, Simplex
from dpsaddle.problems.group_rows import SYNTHETIC_ROWS, Encoded, pension_survey, synthetic

BUILT_IN_DATA = ("synthetic", "401ksubs")
DEFAULT_RADIUS = 4.0


def _group_logistic(constants: np.ndarray, row: np.ndarray, w: np.ndarray, out: np.ndarray) -> None:
    scale, curvature, m = constants[0], constants[1], constants.size - 2
    k = w.shape[0] - m
    for r in range(w.shape[1]):
        label, g, margin = row[k, r], int(row[k + 1, r]), 0.0
        for i in range(k):
            margin += label * row[i, r] * w[i, r]
        odds, weight = math.exp(-margin), constants[2 + g]
        slope = -weight * w[k + g, r] * label * odds / (1.0 + odds)
        for i in range(k):
            out[i, r] = slope * row[i, r]
        for j in range(m):
            out[k + j, r] = curvature * (w[k + j, r] - scale / m)
        out[k + g, r] -= weight * abs(label) * math.log(1.0 + odds)  # a skipped row's label is 0


class WorstGroup(Problem):
    """The worst group's loss counts: y ranges over the whole simplex, with no penalty.

    The population is the uniform distribution on a table: `synthetic`, `401ksubs`, or encoded
    rows. `holdout` sets that share of the rows aside.
    """

    name = "worst-group"
    saddle = True
    level, penalty = 0.0, 0.0

    def __init__(
        self,
        d: int | None = None,
        data: str | Encoded = "synthetic",
        radius: float = DEFAULT_RADIUS,
        holdout: float = 0.0,
    ) -> None:
        require_positive("radius", radius)
        if radius > 100:
            raise InputError(f"radius must be at most 100, not {radius!r}")
        if not 0 <= holdout < 1:
            raise InputError(f"holdout must be at least 0 and below 1, not {holdout!r}")
        table = data if isinstance(data, Encoded) else _built_in(data, d)
        self.rows, self.held_out = _split(table.rows, holdout)
        self.shares, self.radius, self.width = table.shares, radius, table.rows.shape[1]

        m, rarest = len(self.shares), float(self.shares.min())
        self.scale = math.log1p(math.exp(radius))
        cap = 1 / max(self.level * m, 1.0)
        self._weights = Simplex(m, cap=cap)
        self._parts = Product(
            Ball(self.width - 2, radius), Simplex(m, self.scale, cap * self.scale)
        )
        self.domain = self._parts
        # The loss has slope at most 1 and curvature at most 1/4 in x, and is at most `scale`.
        self._curvature = 2 * self.penalty * m / self.scale**2
        self.M = math.hypot(cap / rarest, 1 / rarest + self._curvature * self.scale)
        self.L = max(cap / (4 * rarest), self._curvature) + 1 / (rarest * self.scale)

    def operator(self) -> Operator:
        weights = 1 / (self.shares * self.scale)
        return lane_operator(_group_logistic, self.scale, self._curvature, *weights)

    def sample(self, rng: np.random.Generator, n: int) -> np.ndarray:
        return self.rows[rng.integers(len(self.rows), size=n)]

    @classmethod
    def array_bytes(cls, d: int, options: Mapping[str, Any]) -> float:
        return 8.0 * d * (6 * SYNTHETIC_ROWS + 10 * d)  # copies of the table, and SLSQP's matrices

    def row_nanoseconds(self) -> float:
        return 25.0 + self.width

    def description(self) -> dict[str, np.ndarray]:
        numbers = {"loss_scale": self.scale, "penalty": self.penalty}
        arrays = {"population": self.rows, "held_out": self.held_out, "shares": self.shares}
        return arrays | {name: np.array(value) for name, value in numbers.items()}

    def split(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Give the model x and the group weights y."""
        x, scaled = self._parts.split(points)
        return x, scaled / self.scale

    def gap(self, points: np.ndarray, rows: np.ndarray | None = None) -> float:
        """Give an upper bound on the saddle-point gap, certified to `logistic.CERTIFIED_TO`."""
        rows = self.rows if rows is None else rows
        xs, ys = self.split(points)
        groups, m = rows[:, -1].astype(int), len(self.shares)
        weights = 1 / (len(rows) * self.shares[groups])
        phi = np.bincount(groups, weights * np.mean([logistic.losses(rows, x) for x in xs], 0), m)
        if self.penalty:
            best = self._weights.project(1 / m + phi / (2 * self.penalty * m))
        else:
            best = self._weights.maximiser(phi)
        _, least = logistic.minimise(rows, weights * ys.mean(axis=0)[groups], self.radius)
        penalties = self.penalty * m * np.sum((np.vstack([best, ys]) - 1 / m) ** 2, axis=1)
        return float(best @ phi - penalties[0] - least + penalties[1:].mean())

    def held_out_losses(self, x: np.ndarray) -> dict[str, float]:
        values = logistic.losses(self.held_out, x)
        worst = logistic.group_means(self.held_out, values).max()
        return {"worst_group_loss": float(worst), "mean_loss": float(values.mean())}

    def reference_models(self) -> dict[str, np.ndarray]:
        """Fit without privacy, on the same rows and the same ball."""
        uniform = np.full(len(self.rows), 1 / len(self.rows))
        return {
            "non-private minimax": logistic.minimax(self.rows, self.radius),
            "non-private logistic": logistic.minimise(self.rows, uniform, self.radius)[0],
        }


class Cvar(WorstGroup):
    """The mean loss of the worst `level` of the groups counts: no weight exceeds 1 / (level m)."""

    name = "cvar"

    def __init__(self, d: int | None = None, level: float = 0.5, **options: Any) -> None:
        if not 0 < level < 1:
            raise InputError(f"level must lie strictly between 0 and 1, not {level!r}")
        self.level = level
        super().__init__(d, **options)


class ChiSquare(WorstGroup):
    """Any mix of the groups is allowed, at `penalty` times its chi-square distance from even."""

    name = "chi-square"

    def __init__(self, d: int | None = None, penalty: float = 0.1, **options: Any) -> None:
        require_positive("penalty", penalty)
        self.penalty = penalty
        super().__init__(d, **options)


def _built_in(data: str, d: int | None) -> Encoded:
    if data not in BUILT_IN_DATA:
        raise InputError(f"data must be {' or '.join(BUILT_IN_DATA)}, not {data!r}")
    return synthetic(8 if d is None else d) if data == "synthetic" else pension_survey()


def _split(rows: np.ndarray, holdout: float) -> tuple[np.ndarray, np.ndarray]:
    if not holdout:
        return rows, rows[:0]
    order = np.random.default_rng(derive_key("holdout", len(rows))).permutation(len(rows))
    cut = max(1, round(holdout * len(rows)))
    return rows[order[cut:]], rows[order[:cut]]
