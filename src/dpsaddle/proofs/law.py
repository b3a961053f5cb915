"""The exact law of NSEG and NISPP on the centred game, for as long as no projection acts.

Write a pair of coordinates as z = x + iy, measured from the solution. A batch's operator is then
-iz + e, where e is its mean row, so a step is z -> a z plus multiples of e and of the noise. The
output is a sum of those with geometric weights. It is exactly Gaussian in the noise. Its sampling
part is a sum of many signs, which is taken as Gaussian.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from mpmath import MPContext

# The geometric sums cancel to many digits when steps are short.
mp = MPContext()
mp.dps = 80


@dataclass(frozen=True)
class Response:
    """A response says how the output answers to what enters a run.

    Variances are for inputs of variance 1.
    """

    start: complex  # the factor on the starting point
    largest_start: float  # its size at the worst phase of a^T
    noise: float  # the variance from each release's noise
    batches: float  # from each batch's own error
    dataset: float  # from an error that all batches share
    wander: float  # the last iterate's variance from the noise


def _series(ratio: Any, count: int) -> Any:
    """Give 1 + ratio + ... + ratio^(count - 1)."""
    return (1 - ratio**count) / (1 - ratio) if ratio != 1 else mp.mpf(count)


def _response(a: Any, count: int, start: Any, *variances: Any) -> Response:
    has_turned = abs(mp.arg(a)) * count > mp.pi
    worst = (1 + abs(a) ** count) / abs(1 - a**count) if has_turned else 1
    return Response(complex(start), float(abs(start) * worst), *map(float, variances))


@lru_cache(1024)
def extragradient(gamma: float, T: int) -> Response:
    """Give the response of Algorithm 1.

    With k iterations to go, an error in the second operator reaches the sum of the w_t with the
    weight -i (1 - a^k), and one in the first with -gamma a^k.
    """
    g = mp.mpf(gamma)
    a = 1 + 1j * g - g**2
    powers, squares = _series(a, T), _series(abs(a) ** 2, T)
    energy = (T - 2 * powers.real + squares + g**2 * squares) / T**2
    shared = abs(1j * (T - powers) + g * powers) ** 2 / T**2
    start = (1 + 1j * g) * powers / T
    return _response(a, T, start, energy, energy, shared, g**2 * (1 + g**2) * squares)


@lru_cache(1024)
def proximal_point(lam: float, K: int) -> Response:
    """Give the response of Algorithm 2 with exact steps.

    With k iterates to go, noise reaches their sum with the weight (1 - a^k) / (1 - a), and an
    error in the operator with -a / lambda times that.
    """
    a = 1 / (1 - 1j / mp.mpf(lam))
    powers, squares = a * _series(a, K), _series(abs(a) ** 2, K)
    energy = (K - 2 * powers.real + abs(a) ** 2 * squares) / K**2
    shared = abs(K - powers) ** 2 / K**2
    # |a / lambda| equals |1 - a|, so the two cancel for the operator's errors.
    return _response(a, K, powers / K, energy / abs(1 - a) ** 2, energy, shared, squares)


@dataclass(frozen=True)
class Law:
    """The output less the solution has this law in each of `pairs` pairs of coordinates."""

    pairs: int
    solution: complex  # its norms in x and in y; it lies along (1, ..., 1) in both
    mean: complex  # likewise
    noise: float  # a coordinate's variance
    sampling: float
    reach: float  # how far from its ball's centre an iterate typically gets; projections act at 1

    def of(self, gap_kind: str) -> "Law":
        """The weak gap sees the mean over datasets, which has no sampling error."""
        return replace(self, sampling=0.0) if gap_kind == "weak" else self

    @property
    def gap(self) -> float:
        """Give the mean of |x - x*| + |y - y*| + <x*, y> - <x, y*>."""
        norms = self._mean_norm(self.mean.real) + self._mean_norm(self.mean.imag)
        return norms + (self.solution.conjugate() * self.mean).imag

    @property
    def spread(self) -> float:
        """Give one run's standard deviation over its mean."""
        variance, x, y = self.noise + self.sampling, self.mean.real, self.mean.imag
        if variance == 0:
            return 0.0
        of_norms = 2 * self.pairs * variance + x**2 + y**2
        of_norms -= self._mean_norm(x) ** 2 + self._mean_norm(y) ** 2
        # By Stein's lemma, a norm's covariance with the linear term comes from its mean's slope.
        slopes = self.solution.real * self._slope(y) - self.solution.imag * self._slope(x)
        total = of_norms + variance * (abs(self.solution) ** 2 + 2 * slopes)
        return math.sqrt(max(total, 0.0)) / self.gap

    @property
    def terms(self) -> dict[str, float]:
        """Give the gap that each cause would give alone. They do not add up to the whole."""
        return {
            "start-up": replace(self, noise=0.0, sampling=0.0).gap,
            "sampling": replace(self, mean=0j, noise=0.0).gap,
            "noise": replace(self, mean=0j, sampling=0.0).gap,
        }

    def _mean_norm(self, shift: float) -> float:
        """Give the mean of a noncentral chi distribution."""
        variance, half = self.noise + self.sampling, mp.mpf(self.pairs) / 2
        if variance == 0:
            return abs(shift)
        central = mp.sqrt(2 * variance) * mp.rf(half, 0.5)
        return float(central * mp.hyp1f1(-0.5, half, -(shift**2) / (2 * variance)))

    def _slope(self, shift: float) -> float:
        step = 1e-3 * math.sqrt(self.noise + self.sampling)
        return (self._mean_norm(shift + step) - self._mean_norm(shift - step)) / (2 * step)
