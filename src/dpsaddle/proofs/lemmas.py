"""The paper's deterministic inequalities, each as a function that gives both of its sides."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from dpsaddle.proofs.instances import DIAMETER as D
from dpsaddle.proofs.instances import DIMENSION, AffineMap, Instances, norm

Sides = tuple[np.ndarray, np.ndarray]  # (instances, cases) each; L = 1 throughout
STEPS = 3


def _stacked(pairs: list[Sides]) -> Sides:
    return np.hstack([left for left, _ in pairs]), np.hstack([right for _, right in pairs])


def approach_to_resolvent(x: Instances) -> Sides:
    F, gamma, u = x.operator(), x.between(0.01, 0.9), x.vector(2)
    limit = x.resolvent(F, gamma, u)
    errors = [norm(x.extrapolate(F, gamma, u, s) - limit) for s in range(4)]
    return _stacked([(errors[s], gamma**s * errors[0]) for s in (1, 2, 3)])


Growth = tuple[np.ndarray, np.ndarray, np.ndarray]  # distance before, after, and the added term


def _growth(inequality: Callable[[Instances], Growth], x: Instances) -> Sides:
    before, after, added = inequality(x)
    return after - before, added


def _whole(inequality: Callable[[Instances], Growth], x: Instances) -> Sides:
    """Give the sides as printed. At short steps both are nearly the distance before."""
    before, after, added = inequality(x)
    return after, before + added


def near_nonexpansive(x: Instances) -> Growth:
    F, gamma, u, v = x.operator(), x.between(0.01, 0.9), x.vector(2), x.vector(2)
    apart = [norm(x.extrapolate(F, gamma, u, s) - x.extrapolate(F, gamma, v, s)) for s in (1, 2, 3)]
    return norm(u - v), np.hstack(apart), 2 * D * gamma ** np.arange(1, 4)


def _extragradient(
    x: Instances, F1: AffineMap, F2: AffineMap, gamma: np.ndarray, u: np.ndarray
) -> Sides:
    w = x.project(u - gamma * F1(u))
    return w, x.project(u - gamma * F2(w))


def _drift(
    x: Instances, F1: AffineMap, F2: AffineMap, gamma: np.ndarray, *starts: np.ndarray
) -> np.ndarray:
    """Give (M_1 + M_2 + 2 L D) L gamma^2."""
    mismatch = (norm(F1(x.resolvent(F1, gamma, u)) - F2(x.resolvent(F2, gamma, u))) for u in starts)
    return (sum(mismatch) + 2 * D) * gamma**2


def step_expansion(x: Instances) -> Growth:
    F1, F2, gamma, u, v = x.operator(), x.operator(), x.between(0.01, 0.9), x.point(), x.point()
    (w, new_u), (z, new_v) = (_extragradient(x, F1, F2, gamma, start) for start in (u, v))
    added = np.hstack([2 * D * gamma, _drift(x, F1, F2, gamma, u, v)])
    return norm(u - v), np.hstack([norm(w - z), norm(new_u - new_v)]), added


def trajectory_expansion(x: Instances) -> Sides:
    """The two runs' operators differ by constants, so that each Delta is exact."""
    gamma, u = x.between(0.01, 0.9), x.point()
    v, allowed, pairs = u, np.zeros_like(gamma), []
    for _ in range(STEPS):
        F1, F2, shift1, shift2 = x.operator(), x.operator(), x.vector(), x.vector()
        G1, G2 = AffineMap(F1.matrix, F1.offset + shift1), AffineMap(F2.matrix, F2.offset + shift2)
        drift = _drift(x, F1, F2, gamma, u, v)
        (w, u), (z, v) = _extragradient(x, F1, F2, gamma, u), _extragradient(x, G1, G2, gamma, v)
        pairs.append((norm(w - z), allowed + (norm(shift1) + 2 * D) * gamma))
        allowed = allowed + drift + norm(shift1) * gamma**2 + norm(shift2) * gamma
        pairs.append((norm(u - v), allowed))
    return _stacked(pairs)


def distance_of_average(x: Instances) -> Sides:
    """Test it for given noise, and in expectation by Gauss-Hermite quadrature."""
    weights = np.hstack([x.between(0.1, 1) for _ in range(STEPS)])
    weights /= weights.sum(axis=1, keepdims=True)
    mean_u, mean_noise = (
        np.sum([weights[:, [k]] * draw() for k in range(STEPS)], axis=0)
        for draw in (x.point, x.vector)
    )
    sigma = x.between(0.01, 10) * np.linalg.norm(weights, axis=1, keepdims=True)

    def outside(noise: np.ndarray) -> np.ndarray:
        return norm(mean_u + noise - x.project(mean_u + noise)) ** 2

    nodes, masses = np.polynomial.hermite_e.hermegauss(10)
    grid = list(zip(nodes, masses / masses.sum(), strict=True))
    mean = np.sum([p * q * outside(sigma * [a, b]) for a, p in grid for b, q in grid], axis=0)
    return _stacked([(outside(mean_noise), norm(mean_noise) ** 2), (mean, DIMENSION * sigma**2)])


def _inexact_step(
    x: Instances, F: AffineMap, lam: np.ndarray, w: np.ndarray, nu: np.ndarray
) -> np.ndarray:
    """Find a point that satisfies (5.1), as far from the solution as allowed in a chosen
    direction."""
    best, push = x.resolvent(F, 1 / lam, w), x.vector() * np.sqrt(nu / lam)
    for _ in range(30):
        moved = x.project(best + push)
        best = np.where(x.residual(F(moved) + lam * (moved - w), moved) <= nu, moved, best)
        push = push / 2
    return best


def step_sensitivity(x: Instances) -> Sides:
    rest, row, other = x.operator(), x.operator(), x.operator()
    B, lam, w = np.round(x.between(1, 16)), x.between(1.12, 100), x.vector(2)
    M = np.max([rest.bound, row.bound, other.bound], axis=0)
    nu = 2 * M**2 / (lam * B**2)
    u, v = (_inexact_step(x, rest.mixed(F, 1 / B), lam, w, nu) for F in (row, other))
    return norm(u - v), 4 * M / (lam * B)


def proximal_trajectory(x: Instances) -> Sides:
    lam, nu, w = x.between(1.12, 100), x.between(1e-8, 1), x.point()
    other_w, allowed, pairs = w, np.zeros_like(lam), []
    for _ in range(STEPS):
        F, noise = x.operator(), x.vector()
        G = F.mixed(x.operator(), x.between(0.01, 1))
        u, v = _inexact_step(x, F, lam, w, nu), _inexact_step(x, G, lam, other_w, nu)
        allowed = allowed + 2 * norm(F(u) - G(u)) / lam + np.sqrt(4 * nu / lam)
        pairs.append((norm(u - v), allowed))
        w, other_w = u + noise, v + noise
    return _stacked(pairs)


def _extrapolation_errors(x: Instances, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Give |z_t - w*| for t = 1 .. count + 1 in Algorithm 3, and kappa."""
    F, lam, w = x.operator(), x.between(1.12, 100), x.point()
    kappa, solution = 1 + lam / (1 + lam), x.resolvent(F, 1 / lam, w)
    z, previous, errors = w, F(w), [norm(w - solution)]
    for _ in range(count):
        value = F(z) + lam * (z - w)
        z, previous = x.project(z - (value + (value - previous) / kappa) / (2 * (1 + lam))), value
        errors.append(norm(z - solution))
    return np.hstack(errors), kappa


def contraction(x: Instances, shift: int) -> Sides:
    """Set |z_T - w*|^2 against kappa^-(T + shift) |z_1 - w*|^2, for T from 2 to 12."""
    errors, kappa = _extrapolation_errors(x, 12)
    T = np.arange(2, 13)
    return errors[:, T - 1] ** 2, kappa ** -(T + shift) * errors[:, :1] ** 2


class Inequality(NamedTuple):
    claim: str
    sides: Callable[[Instances], Sides]
    is_searched: bool = True  # otherwise only saved instances use it


INEQUALITIES = {
    "approach-to-resolvent": Inequality("Proposition 4.1", approach_to_resolvent),
    "near-nonexpansive": Inequality("Proposition 4.1", partial(_whole, near_nonexpansive), False),
    "extrapolation-growth": Inequality("Proposition 4.1", partial(_growth, near_nonexpansive)),
    "step-expansion": Inequality("Lemma 4.1", partial(_whole, step_expansion), False),
    "step-growth": Inequality("Lemma 4.1", partial(_growth, step_expansion)),
    "trajectory-expansion": Inequality("Lemma 4.2 (monotone operators)", trajectory_expansion),
    "distance-of-average": Inequality("Proposition 5.1", distance_of_average),
    "step-sensitivity": Inequality("Proposition 5.2", step_sensitivity),
    "proximal-trajectory": Inequality("Lemma 6.1", proximal_trajectory),
    "contraction-as-printed": Inequality("Algorithm 3", partial(contraction, shift=0)),
    "contraction-by-iteration": Inequality(
        "Algorithm 3 (re-indexed)", partial(contraction, shift=-1)
    ),
}
