"""List candidate grids of n, d and epsilon over which to fit one method's claimed exponents."""

import itertools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from dpsaddle.experiments.worst_case.sizes import Scale
from dpsaddle.paper.rates import RATES, crossover_power
from dpsaddle.study.config.sweep_keys import Size
from dpsaddle.study.theory.predictions import theory_at

LEAST_N, MOST_N, MOST_D = 6, 44, 20  # as powers of 2
MOST_QUADRATIC_N = 20
FEW_DIMENSIONS = ([1, 2, 4], [1, 3, 9], [1, 4, 16], [4, 16, 64], [4, 32, 256])
# The lowest P is a multiple of that at which the privacy term comes to lead. A rate with one term
# has no such place, and there P is a batch size, which must be large enough to round.
LOWEST_P, LOWEST_BATCH = (1, 1.5, 3, 6), (20, 80, 320)
HIGHEST_GAPS = (0.36, 0.25, 0.12, 0.05)  # which set the highest P


class Question(NamedTuple):
    method: str  # a name in the catalog
    implements: str
    problem: dict[str, Any]  # its name and options
    regime: str
    axes: tuple[str, ...]
    fixed: dict[str, Any]  # of n, d and epsilon


class Window(NamedTuple):
    n: list[int]
    d: list[int]
    epsilon: float | None
    P: tuple[Scale, ...] = ()  # in place of epsilon

    @property
    def eta(self) -> float:
        """Give the privacy parameter eta: the largest power of ten below 1/n for the largest n."""
        return float(f"1e-{math.floor(math.log10(self.n[-1])) + 1}")

    def sizes(self) -> list[tuple[Size, float]]:
        """List each (n, d, epsilon, eta) of this grid, with its P = sqrt(d ln(1/eta)) / epsilon."""
        eta, found = self.eta, []
        for n, d in itertools.product(self.n, self.d):
            root = math.sqrt(-d * math.log(eta))
            Ps = (
                [root / self.epsilon] if self.epsilon else [s.times[0] * n**s.power for s in self.P]
            )
            found += [(Size(n, d, self.epsilon or root / P, eta), P) for P in Ps]
        return found


def windows(question: Question) -> Iterator[Window]:
    ns, ds = (_values(question, axis) for axis in ("n", "d"))
    if "epsilon" in question.axes:
        scales = list(_scales(question.implements, with_middle=question.axes == ("epsilon",)))
        yield from (Window(n, d, None, P) for n, d, P in itertools.product(ns, ds, scales))
        return
    epsilons = [1.0] if question.regime == "statistical" else [4.0**-k for k in range(9)]
    if "epsilon" in question.fixed:
        epsilons = [question.fixed["epsilon"]]
    yield from (Window(*keys) for keys in itertools.product(ns, ds, epsilons))


def _values(question: Question, axis: str) -> list[list[int]]:
    """List the candidate grids of n or of d. A grid has three values, or one if it is fixed."""
    if axis in question.fixed:
        return [[question.fixed[axis]]]
    # At a given epsilon, only d can move P into the privacy regime.
    is_needed = axis == "n" or ("epsilon" in question.fixed and question.regime == "privacy")
    least, most = (LEAST_N, MOST_N) if axis == "n" else (0, MOST_D)
    if axis not in question.axes:
        return [[2**k] for k in range(least, most + 1)] if is_needed else [[1], [8]]
    if not is_needed:
        return list(FEW_DIMENSIONS)
    unit = 1.0
    if axis == "n" and RATES[question.implements].cost_exponent == 2:  # a doubling costs too much
        unit, most = 0.5, MOST_QUADRATIC_N
    triples = (
        [first * unit + j * step * unit for j in range(3)]
        for first in range(int(least / unit), int(most / unit))
        for step in (1, 2, 4)
    )
    return [[round(2**k) for k in powers] for powers in triples if powers[-1] <= most]


def _scales(method: str, with_middle: bool) -> Iterator[tuple[Scale, ...]]:
    exponents = RATES[method].exponents
    crossover, in_P = crossover_power(exponents), -exponents["privacy", "epsilon"]
    power = -exponents["privacy", "n"] / in_P  # the privacy term is a function of P / n^power
    n, share = 2**60, 1e-4
    constant = theory_at(method, n, share * n**power)[0] / share**in_P
    for low, gap in itertools.product(LOWEST_P if crossover else LOWEST_BATCH, HIGHEST_GAPS):
        high = float(f"{(gap / constant) ** (1 / in_P):.2g}")
        first, last = Scale(times=[low], power=crossover or 0.0), Scale(times=[high], power=power)
        between = float(f"{math.sqrt(low * high):.2g}")
        middle = Scale(times=[between], power=(first.power + power) / 2)
        yield (first, middle, last) if with_middle else (first, last)
