"""The constant that a claimed O(...) hides, as far as our proved bounds limit it."""

import itertools
import math
from dataclasses import replace
from functools import cache

from dpsaddle.errors import InputError
from dpsaddle.methods.base import Method, Noise, Setting
from dpsaddle.methods.builtin import METHODS
from dpsaddle.paper.rates import crossover_power
from dpsaddle.support.phrases import up_to_two_digits

# With M = 1 and D = 2. The ratio depends on these three only through L D / M.
EVERY_L = (0.0, 1e-7, 1e-4, 0.01, 0.1, 0.5, 2.0, 100.0)
SIZES = [2**power for power in (*range(1, 12), *range(16, 97, 8))]
SCALES = [2 ** (half / 2) for half in range(-12, 29)]  # of P, over its value between the regimes
SETTLED_SHARE = 0.9  # of the largest ratio, which the sizes before the last three must reach


@cache
def proved_constant(
    name: str,
    lipschitz: tuple[float, ...] = EVERY_L,
    noise: Noise = "paper",
    on_strong_gap: bool = False,
) -> float:
    """Give the largest ratio of our bound to the formula of one of the paper's methods.

    The ratio is taken over a grid of n, P and L, for the worst start, and for VIs and saddle
    points. Between the grid's points it can be a little higher, so it is rounded up to two digits.
    The result is NaN if the ratio still rises at the largest sizes, as for a false formula.
    """
    by_size = [_largest_ratio(METHODS[name], n, lipschitz, noise, on_strong_gap) for n in SIZES]
    if max(by_size[:-3]) < SETTLED_SHARE * max(by_size):
        return math.nan
    return up_to_two_digits(max(by_size))


def _largest_ratio(
    method: Method, n: int, lipschitz: tuple[float, ...], noise: Noise, on_strong_gap: bool
) -> float:
    ratios, crossover = [], n ** (crossover_power(method.exponents) or 0)
    for scale, L in itertools.product(SCALES, lipschitz):
        epsilon = 1 / (scale * crossover)  # which is 1 / P at this d and eta
        s = Setting(n, 1, epsilon, 1 / math.e, L=L, noise=noise, inner_solver="fixed-point")
        try:  # No policy sees an L below M / D, and at L = 0 no accuracy is refused as too fine.
            plan = method.policy(s if L > s.M / s.D else replace(s, L=0.0))
        except InputError:
            continue
        plan = replace(plan, tolerance=plan.nu)  # the paper's accuracy, not that of floating point
        if on_strong_gap:
            bound = method.certified_gap(s, plan, s.D)
        else:
            bound = method.certified_weak_gap(s, plan, s.D, saddle=True)
        ratios.append(min(bound, s.M * s.D) / method.claimed_gap(s))
    return max(ratios)
