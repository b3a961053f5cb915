"""Means and power-law exponents with 95 % intervals, and the rules for verdicts."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtrit

from dpsaddle.support.verdicts import DEFAULT_BAND, Verdict

# A study tries many points, and none should contradict a true claim by chance. So a pass takes
# the 95 % interval, and a failure this one.
LEVEL = 0.999
TOLERANCE = 0.05  # of a measured gap over the one that theory gives
SKEWED_SPREAD = 2.5  # of one run at d = 1, over the floor


@dataclass(frozen=True)
class Estimate:
    value: float
    standard_error: float
    dof: float  # degrees of freedom

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        reach = float(stdtrit(self.dof, (1 + level) / 2)) * self.standard_error
        return self.value - reach, self.value + reach

    def widest_interval(self, least_error: float) -> tuple[float, float]:
        """Give the 99.9 % confidence interval, using a standard error of at least `least_error`."""
        return replace(self, standard_error=max(self.standard_error, least_error)).interval(LEVEL)

    def columns(self, name: str) -> dict[str, float]:
        low, high = self.interval()
        errors = {"standard_error": self.standard_error, "dof": self.dof}
        return {name: self.value, "ci_low": low, "ci_high": high, **errors}


UNKNOWN = Estimate(math.nan, math.nan, math.nan)


def mean_of(sample: np.ndarray) -> Estimate:
    """Estimate the mean, with Student's interval.

    Unlike a percentile bootstrap, Student's interval is not too narrow on few values.
    """
    if len(sample) < 2:
        return Estimate(float(sample[0]), math.nan, math.nan)
    return Estimate(
        float(sample.mean()), float(sample.std(ddof=1)) / len(sample) ** 0.5, len(sample) - 1
    )


def weighted_sum(weights: Iterable[float], estimates: Sequence[Estimate]) -> Estimate:
    """Add independent estimates, with Welch and Satterthwaite's degrees of freedom."""
    values, errors, dofs = np.array([(e.value, e.standard_error, e.dof) for e in estimates]).T
    factors = np.array(list(weights), dtype=float)
    variances = (factors * errors) ** 2
    total = variances.sum()
    dof = 1 / np.sum((variances / total) ** 2 / dofs) if total > 0 else dofs.min()
    return Estimate(float(factors @ values), math.sqrt(total), float(dof))


def fit_exponent(
    xs: Sequence[float], means: Sequence[Estimate], others: Sequence[Sequence[float]] = ()
) -> Estimate:
    """Fit the slope of ln(mean) in ln(x). The slope is unknown unless every mean is positive.

    `others` are further quantities that vary between the points, and get exponents of their own.
    Points are independent and weigh the same, so the slope is a weighted sum of their logarithms,
    whose errors come from the delta method.
    """
    if len(set(xs)) < 2 or not all(0 < mean.value < math.inf for mean in means):
        return UNKNOWN
    logs = [Estimate(math.log(m.value), m.standard_error / m.value, m.dof) for m in means]
    centred = np.log(np.array([xs, *others], dtype=float)).T
    centred -= centred.mean(axis=0)
    if np.linalg.matrix_rank(centred, tol=1e-9) < centred.shape[1]:
        return UNKNOWN
    return weighted_sum(np.linalg.pinv(centred)[0], logs)


def exact_exponent(
    sizes: Mapping[str, Sequence[float]], axis: str, values: Iterable[float]
) -> float:
    """Fit the log-log slope in `axis` of values that have no error, such as predicted gaps.

    `sizes` gives each value's n, d and epsilon. Those that vary are fitted in one regression.
    """
    others = [own for name, own in sizes.items() if name != axis and len(set(own)) > 1]
    return fit_exponent(sizes[axis], [Estimate(value, 0.0, 1) for value in values], others).value


def exponent_verdict(theory: float, low: float, high: float, band: float = DEFAULT_BAND) -> Verdict:
    if not all(map(math.isfinite, (theory, low, high))):
        return Verdict.INCONCLUSIVE
    least, most = sorted((low / theory, high / theory))
    if least >= 1 - band and most <= 1 + band:
        return Verdict.REPRODUCED
    if least > 1 + band:
        return Verdict.STEEPER
    return Verdict.FLATTER if most < 1 - band else Verdict.INCONCLUSIVE


def inequality_verdict(value: Estimate, limit: float, ceiling: float = math.inf) -> Verdict:
    """Say whether a quantity, which cannot exceed `ceiling`, is at most `limit`."""
    if not all(map(math.isfinite, (*value.interval(), limit))):
        return Verdict.INCONCLUSIVE
    if limit >= ceiling:
        return Verdict.VACUOUS
    if value.interval()[1] <= limit:
        return Verdict.HOLDS
    return Verdict.FAILS if value.interval(LEVEL)[0] > limit else Verdict.INCONCLUSIVE


def agreement_verdict(ratio: Estimate, least_error: float = 0.0) -> Verdict:
    """Judge whether the ratio of a measured gap to the predicted gap is within 5 % of 1."""
    (low, high), (lowest, highest) = ratio.interval(), ratio.widest_interval(least_error)
    if low >= 1 - TOLERANCE and high <= 1 + TOLERANCE:
        return Verdict.AGREES
    return (
        Verdict.DIFFERS
        if lowest > 1 + TOLERANCE or highest < 1 - TOLERANCE
        else Verdict.INCONCLUSIVE
    )


def floor_verdict(gap: Estimate, floor: float, d: int) -> Verdict:
    """Say whether a mean gap is `above`, `near` or `below` the lower bound `floor`.

    In few dimensions most runs find the solution and a few miss it by far. A small sample may hold
    none of those misses, so the standard error is taken to be at least what they would cause.
    """
    least_error = SKEWED_SPREAD * floor / math.sqrt(d * (gap.dof + 1))
    if gap.widest_interval(least_error)[1] < floor:
        return Verdict.BELOW
    return Verdict.ABOVE if gap.interval()[0] >= floor else Verdict.NEAR
