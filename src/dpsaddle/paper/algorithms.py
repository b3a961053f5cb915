"""Algorithms 1 to 3, for one run with constant parameters. Comments give the paper's lines."""

from collections.abc import Callable, Iterator
from typing import Protocol

import numpy as np

Operator = Callable[[np.ndarray], np.ndarray]
MOST_INNER_ITERATIONS = 100_000


class Inputs(Protocol):
    """These are all that an algorithm is given. Rows and noise come as the algorithm asks."""

    start: np.ndarray
    iterations: int
    L: float
    D: float

    def project(self, w: np.ndarray) -> np.ndarray:
        """Give the nearest point of the domain W."""

    def next_batch(self) -> Operator:
        """Give F_B, the mean of the next batch's operators."""

    def noise(self) -> np.ndarray:
        """Give the next xi, which is N(0, sigma^2 I)."""

    def noisy_operator(self, w: np.ndarray) -> np.ndarray:
        """Give F_B(w) + xi, for the next batch and the next xi."""


def nseg(run: Inputs, gamma: float) -> Iterator[np.ndarray]:
    """Yield the iterates of Algorithm 1, the noisy stochastic extragradient method."""
    u = run.start
    for _ in range(run.iterations):
        w = run.project(u - gamma * run.noisy_operator(u))  # lines 3 and 4
        u = run.project(u - gamma * run.noisy_operator(w))  # lines 5 and 6
        yield w


def nispp(
    run: Inputs, lam: float, nu: float, solve: Callable[..., np.ndarray]
) -> Iterator[np.ndarray]:
    """Yield the iterates of Algorithm 2, the noisy inexact stochastic proximal point method.

    The paper's loop has K + 1 steps. We take K, as a single pass has only that many batches.
    """
    w = run.start
    for _ in range(run.iterations):
        F_B = run.next_batch()  # line 3
        u = solve(run, F_B, w, lam, nu)  # line 4
        w = u + run.noise()  # line 5
        yield w


def output(run: Inputs, iterates: Iterator[np.ndarray]) -> np.ndarray:
    """Project the mean, as in lines 7 and 8 of Algorithm 2. NSEG's mean is already in W."""
    return run.project(sum(iterates, np.zeros_like(run.start)) / run.iterations)


def operator_extrapolation(
    run: Inputs, F_B: Operator, w: np.ndarray, lam: float, nu: float
) -> np.ndarray:
    """Solve the VI of F_k(z) = F_B(z) + lambda (z - w) to the accuracy nu of (5.1), by Algorithm 3.

    We depart from it twice. It starts at the projection of w, as F_B has no bounds outside W. And
    it stops on a bound for the residual of (5.1), on which privacy depends, and not after a count.
    """
    tau, kappa = 1 / (2 * (run.L + lam)), 1 + lam / (run.L + lam)
    z = run.project(w)  # line 1
    value = previous = F_B(z) + lam * (z - w)
    for _ in range(MOST_INNER_ITERATIONS):
        direction = value + (value - previous) / kappa
        new_z = run.project(z - tau * direction)  # line 3
        previous, value = value, F_B(new_z) + lam * (new_z - w)
        if run.D * np.linalg.norm(value - direction - (new_z - z) / tau) <= nu:
            return new_z
        z = new_z
    raise ArithmeticError("Algorithm 3 did not reach the accuracy nu")
