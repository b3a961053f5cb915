"""How good an answer is, at no cost in privacy; docs/beyond.md derives the bound from releases."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from dpsaddle.methods.base import Method, Plan, Setting
from dpsaddle.problems.domains import Domain

FAILURE = 0.05
RADII = (1, 1 / 3, 1 / 9, 1 / 27)  # how far from the centre the iterates may turn out to stay
ASSUMING = "if every row's operator is monotone and at most M in norm"


class GapBound(NamedTuple):
    value: float | None
    meaning: str


def from_theorem(method: Method, s: Setting, plan: Plan, reach: float) -> GapBound:
    """Give the bound that is known before the run."""
    assuming = f"{ASSUMING}, and L-Lipschitz"
    if plan.sampling == "disjoint":
        bound = method.certified_gap(s, plan, reach)
        what = f"the mean gap on the population is at most this, {assuming}, for independent rows"
    else:
        bound = method.empirical_bound(s, plan)
        what = f"the mean gap on your rows is at most this, {assuming}"
    if math.isnan(bound):
        return GapBound(None, f"no bound with a constant is known for {method.name}")
    return GapBound(min(bound, s.M * s.D), what)


class FromReleases:
    """This bound on the gap follows one run of NSEG from its releases alone."""

    def __init__(self, s: Setting, plan: Plan, domain: Domain, start: np.ndarray) -> None:
        self.setting, self.plan, self.domain = s, plan, domain
        self._u, self._iterations = start, 0
        self._last = np.zeros(s.d)  # release
        # Sums over the averaged iterates w, with g the release there and c the centre:
        self._values = np.zeros(s.d)  # of g
        self._products = 0.0  # of <g, w - c>
        self._squares = 0.0  # of |w - c|^2

    def __call__(self, releases: np.ndarray) -> None:
        step, domain = self.plan.step_size, self.domain
        each = self.plan.releases_per_iteration
        for *earlier, second in releases[:, :, 0].reshape(-1, each, domain.dimension):
            first = earlier[0] if earlier else self._last
            away = domain.project(self._u - step * first) - domain.centre
            self._u, self._last = domain.project(self._u - step * second), second.copy()
            self._iterations += 1
            if self._iterations > self.plan.burn_in:
                self._values += second
                self._products += second @ away
                self._squares += away @ away

    def gap_bound(self) -> GapBound:
        s, domain, count = self.setting, self.domain, self.plan.iterations - self.plan.burn_in
        farthest = domain.support(-self._values) + self._values @ domain.centre
        errors = self._error_along_iterates(count) + domain.reach * self._error_norm(count)
        bound = (self._products + farthest + errors) / count
        meaning = f"with 95 % confidence the gap on your rows is at most this, {ASSUMING}"
        return GapBound(float(min(max(bound, 0.0), s.M * s.D)), meaning)

    @property
    def _spread(self) -> float:
        """In any direction, a release's error is sub-Gaussian with this scale."""
        s, size = self.setting, self.plan.batch_size
        sampling = s.M**2 * (1 - (size - 1) / s.n) / size if size < s.n else 0.0
        return math.sqrt(self.plan.sigma**2 + sampling)

    def _error_along_iterates(self, count: int) -> float:
        """Give a bound on minus the sum of <error, w - c>, which fails with chance FAILURE / 2."""
        log = math.log(2 * len(RADII) / FAILURE)
        guesses = (radius * self.domain.reach * math.sqrt(count) for radius in RADII)
        length = min(self._squares / guess + guess for guess in guesses) / 2
        return self._spread * math.sqrt(2 * log) * length

    def _error_norm(self, count: int) -> float:
        """Give a bound on the norm of the errors' sum, which fails with chance FAILURE / 2."""
        s, sigma, size = self.setting, self.plan.sigma, self.plan.batch_size
        if size == s.n:
            return sigma * math.sqrt(count * chdtri(s.d, FAILURE / 2))
        log = math.log(2 / FAILURE)
        together = self._spread * math.sqrt(s.d + 2 * math.sqrt(s.d * log) + 2 * log)
        # In many dimensions the batches' errors are better bounded by their norms.
        noise = sigma * math.sqrt(chdtri(s.d, FAILURE / 4))
        apart = noise + 2 * s.M * math.sqrt(2 * math.log(8 / FAILURE) / size)
        return math.sqrt(count) * min(together, apart)
