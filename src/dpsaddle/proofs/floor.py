"""Limits with constants for the problem `constant`, where Section 7 gives only orders.

docs/proofs.md derives them.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from dpsaddle.errors import InputError, require_count

# Integrals are trapezoid sums in the logarithm of their variable, exact to about 1e-8 at this step.
STEP = 0.25
# The mean norm is lowered by this share, so that the sums' error cannot raise a floor.
SAFETY = 1e-6


class Floor(NamedTuple):
    """No algorithm of some kind has a mean gap below `gap`, when each coordinate's mean sign is
    drawn from Beta(k, k) on [-1, 1]. Its root mean square is then 1 / sqrt(2 k + 1)."""

    gap: float
    k: float


def _mean_norm(squares: np.ndarray, chances: np.ndarray, d: int) -> float:
    """Give E|x| / sqrt(d), for d independent coordinates whose squares have this distribution.

    |x| is the integral of (1 - exp(-s^2 |x|^2)) / (sqrt(pi) s^2) over s > 0, and the mean of the
    exponential factorises over the coordinates.
    """
    mean_square = float(chances @ squares)
    s = np.exp(np.arange(-20, 20, STEP))
    fall = -np.expm1(-np.outer(s**2, squares / (d * mean_square))) @ chances
    integrand = -np.expm1(d * np.log1p(-np.minimum(fall, 1 - 1e-16))) / s
    return math.sqrt(mean_square / math.pi) * STEP * float(integrand.sum())


def bayes_floor(n: int, d: int, signal: float) -> float:
    """Give the least mean gap of any algorithm when each coordinate's mean sign is ±signal.

    The gap <mu, z> + |mu| is linear in z, so the best is E|mu| - E|E[mu | S]|. A coordinate's
    posterior mean is signal * tanh(atanh(signal) * sum of its signs).
    """
    from scipy.stats import binom  # slow to import, and every job loads the kinds

    if signal in (0, 1):
        return 0.0
    low, high = binom.interval(1 - 1e-15, n, (1 + signal) / 2)
    stride = max(1, (high - low) // 2000)  # a wide binomial is smooth enough to be thinned
    counts = np.arange(low, high + 1, stride)
    chances = binom.pmf(counts, n, (1 + signal) / 2)
    squares = np.tanh(math.atanh(signal) * (2 * counts - n)) ** 2
    return signal * (1 - _mean_norm(squares, chances / chances.sum(), d))


def hardest_signal(n: int) -> float:
    """Give about the signal at which the Bayes floor is highest, in any dimension."""
    return 0.7 / math.sqrt(n)


@cache
def highest_floor(n: int, d: int) -> float:
    """Give the Bayes floor at about its worst signal: no algorithm's worst case is below it."""
    return bayes_floor(n, d, hardest_signal(n))


def prior_mean_norm(d: int, k: float) -> float:
    """Give E|theta| / sqrt(d), for d independent coordinates from Beta(k, k) on [-1, 1]."""
    # With theta = tanh(y), the density of y is proportional to cosh(y)^(-2 k), which has no pole.
    first, last = 1e-9 / math.sqrt(1 + k), 20 / k + 7 / math.sqrt(k)
    y = np.exp(np.arange(math.log(first), math.log(last), STEP))
    near = np.minimum(y, 30)  # beyond this, ln cosh has slope 1
    log_cosh = np.log1p(2 * np.sinh(near / 2) ** 2) + (y - near)
    chances = y * np.exp(-2 * k * log_cosh)
    return _mean_norm(np.tanh(y) ** 2, chances / chances.sum(), d)


def private_correlation(d: int, epsilon: float, eta: float) -> float:
    """Give a bound on E<a, row - theta> for one row, if a is (epsilon, eta)-private and |a| <=
    1."""
    limits = [math.sqrt(2 * max(epsilon, 0.5))]
    if epsilon < 10:  # beyond this the first is the least, and these would overflow
        pure, ratio = math.sinh(epsilon / 2) ** 2, math.exp(epsilon)
        limits.append(math.sqrt(pure + 2 * ratio * math.sqrt(eta)))
        limits.append(math.sqrt(2 * pure + (1 + ratio) * eta))
    capped = min(limits) + 2 * eta * math.sqrt(d)
    return min(capped, math.sqrt(d) * fingerprint_allowance(1, d, epsilon, eta))


def gaussian_correlation(mu: float) -> float:
    """Give the same bound if a is mu-Gaussian private."""
    return mu * min(1.0, math.sqrt(2 + mu * (math.sqrt(2) + mu)) / 2)


@cache
def private_floor(n: int, d: int, epsilon: float, eta: float) -> Floor:
    """Give the floor for all algorithms that are (epsilon, eta)-private when one row is
    replaced."""
    _require_sizes(n, d)
    if not (epsilon >= 0 and 0 <= eta <= 1):
        raise InputError(f"a floor needs epsilon >= 0 and eta in [0, 1], not {epsilon} and {eta}")
    return _best_floor(n * private_correlation(d, epsilon, eta), d)


@cache
def gaussian_floor(n: int, d: int, mu: float) -> Floor:
    """Give the floor for all algorithms that are mu-Gaussian private when one row is replaced."""
    _require_sizes(n, d)
    if not mu >= 0:
        raise InputError(f"a floor needs mu >= 0, not {mu}")
    return _best_floor(n * gaussian_correlation(mu), d)


def _require_sizes(n: int, d: int) -> None:
    require_count("n", n)
    require_count("d", d)


def _best_floor(total_correlation: float, d: int) -> Floor:
    """Give the largest (E|theta| - total_correlation / 2 k) / sqrt(d).

    Every k > 0 gives a floor.
    """
    from scipy.optimize import minimize_scalar

    leak = total_correlation / math.sqrt(d)
    if leak == 0:  # the output ignores the rows, and the prior tends to fair signs
        return Floor(1.0, 0.0)
    if leak > 1e100:  # no privacy, and the prior tends to the point 0
        return Floor(0.0, math.inf)

    def loss(log_k: float) -> float:
        k = math.exp(log_k)
        return leak / (2 * k) - (1 - SAFETY) * prior_mean_norm(d, k)

    # The two terms are the best k for a small and a large leak, when d is large.
    guess = math.log(math.sqrt(leak / 2) + 2 * leak**2)
    best = minimize_scalar(loss, bounds=(guess - 1, guess + 2), options={"xatol": 1e-3})
    return Floor(max(0.0, -float(best.fun)), math.exp(best.x))


def repeated_floor(
    n: int, d: int, epsilon: float, eta: float, distinct: int, repeats: int
) -> float:
    """Give the least mean empirical gap of an (epsilon, eta)-private algorithm on the problem
    `constant-repeated`. This is Proposition 7.2, with a constant."""
    from scipy.stats import binom

    spare = n - distinct * repeats
    if spare < 0 or spare % 2:  # the other rows must cancel
        return 0.0
    pluses = np.arange(distinct + 1)
    squares, chances = (2 * pluses / distinct - 1) ** 2, binom.pmf(pluses, distinct, 0.5)
    mean_row = (1 - SAFETY) * _mean_norm(squares, chances, d)
    return max(0.0, distinct * repeats / n * (mean_row - _group_leak(d, epsilon, eta, repeats)))


def best_repetition(n: int, d: int, epsilon: float, eta: float) -> tuple[int, int]:
    """Choose `distinct` and `repeats` for about the highest `repeated_floor`."""
    most = min(n, 1 - math.log(eta) / epsilon)  # beyond this, a group has no privacy
    counts = np.unique(np.geomspace(1, most, 200).astype(int)).tolist()
    floors = {(n, 1): 0.0}
    for repeats in {*counts, *(count + 1 for count in counts)}:
        leak = _group_leak(d, epsilon, eta, repeats)
        best = min(round(1 / (2 * leak) ** 2), n // repeats)
        for distinct in (best - 1, best, best + 1):
            spare = n - distinct * repeats
            if distinct >= 1 and spare >= 0 and spare % 2 == 0:
                floors[distinct, repeats] = repeats * (math.sqrt(distinct) - distinct * leak)
    return max(floors, key=floors.__getitem__)


def _group_leak(d: int, epsilon: float, eta: float, size: int) -> float:
    """Bound the output's correlation with a row that stands `size` times, over sqrt(d)."""
    if size * epsilon > 700:  # this would overflow, and nothing is private
        return math.inf
    group_eta = eta * math.expm1(size * epsilon) / math.expm1(epsilon)
    return private_correlation(d, size * epsilon, group_eta) / math.sqrt(d)


def fingerprint_allowance(n: int, d: int, epsilon: float, eta: float) -> float:
    """Give the largest mean of sum_i <-A(S), row_i - mu> for a private A with outputs in the
    unit ball.

    Had row i been replaced, its term would have mean 0 and mean size at most 1 / sqrt(d). Privacy
    moves the positive and negative parts by at most a factor e^epsilon, and 2 eta each.
    """
    return n * (math.sinh(min(epsilon, 700)) / math.sqrt(d) + 4 * eta)
