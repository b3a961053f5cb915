"""Test what a bound on the gap assumes of an operator. It reads the rows without noise, so it is
only for runs in which nothing is secret."""

import numpy as np

from dpsaddle.engine.operators import Operator, row_values
from dpsaddle.methods.base import Setting
from dpsaddle.methods.inner import ROUNDING
from dpsaddle.problems.domains import Domain

FEWEST_POINTS, MOST_POINTS = 8, 64
NUMBERS_AT_ONCE = 2**18


def broken_assumption(
    operator: Operator,
    rows: np.ndarray,
    domain: Domain,
    s: Setting,
    visited: list[np.ndarray],
    evaluations: int,
    needs_lipschitz: bool,
) -> str:
    """Say what fails at the `visited` points and some others; empty if nothing does.

    It spends about as many `evaluations` of single rows as it is given.
    """
    points = _points(domain, visited, int(np.clip(evaluations // s.n, FEWEST_POINTS, MOST_POINTS)))
    try:
        means, norms = zip(
            *(_mean_and_longest(operator, rows, point) for point in points), strict=True
        )
    except Exception as error:  # the user's function, at a point that the run never met
        return f"the operator fails at a point of the domain, with {type(error).__name__}"
    if not np.isfinite(longest := np.max(norms)):
        return "the operator is not finite at a point of the domain"
    if longest > s.M * (1 + ROUNDING):
        return f"a row's operator reaches the norm {longest:.4g}, above M = {s.M:g}, and is clipped"
    for point, mean in zip(points, means, strict=True):
        moves, changes = points - point, np.array(means) - mean
        distances, slack = np.linalg.norm(moves, axis=1), ROUNDING * s.M
        if (np.sum(moves * changes, axis=1) < -slack * distances).any():
            return "the operator is not monotone; in a game, gradient_y is that of f, not of -f"
        if needs_lipschitz and (np.linalg.norm(changes, axis=1) > s.L * distances + slack).any():
            return f"the operator changes faster than L = {s.L:g} allows"
    return ""


def _points(domain: Domain, visited: list[np.ndarray], count: int) -> np.ndarray:
    """Add points on the way from the last one to the boundary, where norms are largest."""
    rng, last = np.random.default_rng(0), visited[-1]
    ends = [domain.maximiser(rng.normal(size=len(last))) for _ in range(count - len(visited))]
    shares = np.resize([1.0, 0.5, 1.0, 0.1], (len(ends), 1))
    return domain.project(np.vstack([visited, last + shares * (ends - last)]))


def _mean_and_longest(
    operator: Operator, rows: np.ndarray, point: np.ndarray
) -> tuple[np.ndarray, float]:
    total, longest = np.zeros(len(point)), 0.0
    size = max(1, NUMBERS_AT_ONCE // max(len(point), rows.shape[1]))
    for first in range(0, len(rows), size):
        some = rows[first : first + size]
        values = row_values(operator, some, np.tile(point, (len(some), 1)))
        total += values.sum(axis=0)
        longest = np.maximum(longest, np.linalg.norm(values, axis=1).max())
    return total / len(rows), float(longest)
