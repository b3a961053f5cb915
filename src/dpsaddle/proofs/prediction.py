"""The mean gap of NSEG and NISPP on the cube, at any size and with nothing fitted.

The operator is constant and the domain is a box, so each coordinate is an independent random walk
that is clipped to an interval. Here the interval is [0, 1], and 0 is the solution. The gap is M D
times the walk's mean position over the run.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from mpmath import MPContext
from scipy.special import ndtr, zeta

# A long run's mean is a small difference of large terms.
mp = MPContext()
mp.dps = 30
EULER_TERMS = 15  # a series has this many whole terms, and as many more with falling weights
DAMPING = 25  # the aliasing error of that series is about exp(-DAMPING)

# A walk with fewer or longer steps is not near Brownian motion, and is worked out on a grid.
FEWEST_FINE_STEPS, LONGEST_FINE_STEP = 64, 1 / 8
GRID = np.linspace(0, 1, 129)
LARGEST_SPREAD = 0.6  # that of a uniform position


class Walk(NamedTuple):
    """Each step is x <- clip(x - drift + noise * a standard normal)."""

    start: float
    drift: float
    noise: float
    steps: int

    @property
    def mean(self) -> float:
        """Give the mean position after steps 1 to `steps`."""
        is_coarse = max(self.drift, self.noise) > LONGEST_FINE_STEP
        return _on_a_grid(self) if is_coarse or self.steps < FEWEST_FINE_STEPS else _brownian(self)

    @property
    def spread(self) -> float:
        """Estimate one walk's standard deviation over that mean, which says how many to run."""
        start, drift, noise, steps = self
        travel = min(start / drift, steps)  # the steps until it reaches the wall
        total = travel * start / 2 + steps * min(noise**2 / (2 * drift), 1 / 2)
        variance = noise**2 * travel**3 / 3 + steps * noise**6 / (2 * drift**4)
        return min(math.sqrt(variance) / total, LARGEST_SPREAD) if total else 0.0


def overshoot(drift: float, noise: float) -> float:
    """Say how far a wall must move outward for Brownian motion to have the walk's mean there.

    Spitzer's series gives that mean. For a small drift it is slow, and Siegmund's expansion serves.
    """
    ratio = drift / noise
    if ratio < 0.1:
        return noise * (-float(zeta(0.5)) / math.sqrt(2 * math.pi) - ratio / 4)
    counts = np.arange(1, 5000)
    walks_mean = np.sum(_positive_part(-counts * drift, np.sqrt(counts) * noise) / counts)
    return noise / (2 * ratio) - float(walks_mean)


@lru_cache(4096)
def _brownian(walk: Walk) -> float:
    """Invert the Laplace transform of reflected Brownian motion's mean position."""
    noise = max(walk.noise, 1e-6 * walk.drift)  # the transform divides by it
    shift = overshoot(walk.drift, noise)
    a, variance = mp.mpf(walk.drift), mp.mpf(noise) ** 2
    x, length = mp.mpf(walk.start) + shift, mp.mpf(1) + 2 * shift

    def transform_of_sum(s: Any) -> Any:
        # U solves variance U'' / 2 - a U' - s U = -x, with U' = 0 at both walls.
        root = mp.sqrt(a**2 + 2 * variance * s)
        up, down = (a + root) / variance, -2 * s / (a + root)
        from_top, from_bottom = mp.exp(-up * length), mp.exp(down * length)
        top = (1 - from_bottom) * mp.exp(up * (x - length)) / up
        bottom = (1 - from_top) * mp.exp(down * x) / down
        return (x - a / s - (top + bottom) / (1 - from_top * from_bottom)) / s**2

    # Step t stands for the time from t - 1/2 to t + 1/2, and the first half step is left out.
    total = _inverse_laplace(transform_of_sum, walk.steps + 0.5)
    return float((total - (x - a / 4) / 2) / walk.steps - shift)


def _inverse_laplace(transform: Callable[[Any], Any], time: float) -> Any:
    """Invert a Laplace transform at one time, by Abate and Whitt's Euler algorithm (1995).

    The methods of mpmath can be a few percent off here, because a walk with little noise has a kink
    where it reaches the wall.
    """
    shares = [math.comb(EULER_TERMS, j) / 2**EULER_TERMS for j in range(EULER_TERMS + 1)]
    weights = [0.5, *[1.0] * (EULER_TERMS - 1), *(sum(shares[j:]) for j in range(len(shares)))]
    points = (mp.mpc(DAMPING, 2 * k * mp.pi) / (2 * time) for k in range(len(weights)))
    terms = ((-1) ** k * weights[k] * transform(point).real for k, point in enumerate(points))
    return mp.exp(DAMPING / 2) * mp.fsum(terms) / time


@lru_cache(4096)
def _on_a_grid(walk: Walk) -> float:
    """Treat the walk as a Markov chain, which shares each landing between its two grid points."""

    def moves_from(points: np.ndarray) -> np.ndarray:
        past = _positive_part(points[:, None] - walk.drift - GRID, walk.noise)
        beyond_cell = -np.diff(past) / GRID[1]
        return -np.diff(beyond_cell, prepend=1.0, append=0.0)

    # The last column adds up the positions, so one power of the matrix gives their sum.
    chain = np.eye(len(GRID) + 1)
    chain[:-1, :-1], chain[:-1, -1] = moves_from(GRID), GRID
    sums = np.linalg.matrix_power(chain, walk.steps)[:-1, -1]
    return float(moves_from(np.array([walk.start]))[0] @ sums / walk.steps)


def clipped_mean(mean: float, deviation: float) -> float:
    """Give the mean of a normal variable that is clipped to [0, 1]."""
    above_zero, above_one = _positive_part(np.array([mean, mean - 1]), deviation)
    return float(above_zero - above_one)


def _positive_part(mean: np.ndarray, deviation: Any) -> np.ndarray:
    """Give the mean of max(X, 0) for a normal X."""
    z = np.clip(mean / np.maximum(deviation, 1e-100), -40, 40)
    return mean * ndtr(z) + deviation * np.exp(-(z**2) / 2) / math.sqrt(2 * math.pi)
