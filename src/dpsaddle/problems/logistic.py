"""Logistic losses on rows of (features..., label, group), and their minimisers on a ball."""

import numpy as np

from dpsaddle.errors import RunError

CERTIFIED_TO = 1e-5


def losses(rows: np.ndarray, x: np.ndarray) -> np.ndarray:
    return np.logaddexp(0.0, -rows[:, -2] * (rows[:, :-2] @ x))


def group_means(rows: np.ndarray, values: np.ndarray) -> np.ndarray:
    groups = rows[:, -1].astype(int)
    counts = np.bincount(groups)
    return np.bincount(groups, values)[counts > 0] / counts[counts > 0]


def _weighted(x: np.ndarray, signed: np.ndarray, weights: np.ndarray) -> tuple[float, np.ndarray]:
    margins = signed @ x
    loss = np.logaddexp(0.0, -margins)
    return weights @ loss, (weights * np.expm1(-loss)) @ signed


def minimise(rows: np.ndarray, weights: np.ndarray, radius: float) -> tuple[np.ndarray, float]:
    """Minimise the weighted sum of losses: a point, and a lower bound on the minimum.

    By convexity the minimum is at least the value at x less the Frank-Wolfe gap, so the bound does
    not rest on the solver, and that gap certifies the point.
    """
    from scipy.optimize import minimize

    signed = np.asfortranarray(rows[:, :-2] * rows[:, -2:-1])

    def objective(x: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient = _weighted(x, signed, weights)
        certificate = gradient @ x + radius * np.linalg.norm(gradient)
        if certificate <= CERTIFIED_TO / 2 and np.linalg.norm(x) <= radius + 1e-7:
            raise StopIteration(x.copy(), float(value - certificate))
        return value, gradient

    inside = {"type": "ineq", "fun": lambda x: radius**2 - x @ x, "jac": lambda x: -2 * x}
    x, options = np.zeros(signed.shape[1]), {"ftol": 1e-16, "maxiter": 100}
    try:
        for _ in range(20):
            x = minimize(objective, x, (), "SLSQP", True, constraints=inside, options=options).x
            x *= radius / max(radius, float(np.linalg.norm(x)))
    except StopIteration as certified:
        return certified.args[0], certified.args[1]
    raise RunError(f"the gap's inner minimum could not be certified to {CERTIFIED_TO:g}")


def minimax(rows: np.ndarray, radius: float) -> np.ndarray:
    """Give the point with the least worst-group loss, without privacy."""
    from scipy.optimize import minimize

    signed, groups = rows[:, :-2] * rows[:, -2:-1], rows[:, -1]
    members = [(groups == g) / np.sum(groups == g) for g in np.unique(groups)]
    d = signed.shape[1]

    def slack(point: np.ndarray) -> np.ndarray:  # the last coordinate bounds every group's loss
        x = point[:d]
        return np.array(
            [radius**2 - x @ x, *(point[d] - _weighted(x, signed, m)[0] for m in members)]
        )

    result = minimize(
        lambda point: point[d],
        np.append(np.zeros(d), 1.0),
        method="SLSQP",
        constraints={"type": "ineq", "fun": slack},
        options={"ftol": 1e-10, "maxiter": 500},
    )
    if not result.success:
        raise RunError(f"the non-private minimax fit failed: {result.message}")
    return result.x[:d]
