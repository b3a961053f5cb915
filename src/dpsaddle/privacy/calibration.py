"""The least noise that the accountant certifies."""

import math
from functools import cache

from dpsaddle.privacy.accounting import (
    LEAST_EPSILON,
    LEAST_ETA,
    LEAST_SAMPLED_MULTIPLIER,
    MOST_SAMPLED_RELEASES,
    CannotAccountError,
    Releases,
    epsilon_upper,
)

PRECISION = 0.002
SAMPLED_EPSILONS = (1e-4, 100.0)


def require_calibratable(rate: float, count: int, epsilon: float, eta: float) -> None:
    least, most = SAMPLED_EPSILONS if rate < 1 else (LEAST_EPSILON, 1e6)
    if not least <= epsilon <= most:
        raise CannotAccountError(f"epsilon must be from {least:g} to {most:g} for calibrated noise")
    if eta < LEAST_ETA or count > MOST_SAMPLED_RELEASES:
        raise CannotAccountError("eta is too small or n too large for calibrated noise")


def rough_multiplier(rate: float, count: int, epsilon: float, eta: float) -> float:
    """Estimate `smallest_multiplier`, with no accountant and no guarantee."""
    require_calibratable(rate, count, epsilon, eta)
    one_release = math.sqrt(-1.2 * math.log(eta)) / epsilon
    return _central_limit(one_release, rate, count)


def _central_limit(one_release: float, rate: float, count: int) -> float:
    """Give the multiplier at which many releases are about as private as that one."""
    multiplier = one_release * math.sqrt(count)
    if rate == 1:
        return multiplier
    return max(math.log1p((multiplier * rate) ** -2) ** -0.5, LEAST_SAMPLED_MULTIPLIER)


@cache
def smallest_multiplier(rate: float, count: int, epsilon: float, eta: float) -> float:
    """Give sigma / sensitivity, within 1 % of the smallest whose `epsilon_upper` is at most
    epsilon."""
    from dp_accounting import get_sigma_gaussian
    from scipy.optimize import brentq

    def excess(log_multiplier: float) -> float:
        return epsilon_upper(Releases(math.exp(log_multiplier), rate, count), eta) / epsilon - 1

    require_calibratable(rate, count, epsilon, eta)
    guess = _central_limit(get_sigma_gaussian(epsilon, eta), rate, count)
    low = high = math.log(guess)
    while excess(high) > 0:
        low, high = high, high + 0.15
    while excess(low) <= 0:
        low, high = low - 0.15, low
    root = brentq(excess, low, high, xtol=PRECISION) + PRECISION / 100
    while excess(root) > -1e-9:  # the margin covers the rounding of sigma / sensitivity
        root += PRECISION
    return math.exp(root)
