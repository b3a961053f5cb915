"""The epsilon of a transcript, for replace-one neighbours and batches of a fixed size."""

import math
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from dpsaddle.errors import InputError
from dpsaddle.support.verdicts import Verdict

if TYPE_CHECKING:
    from dp_accounting.pld.pld_pmf import DensePLDPmf

# Outside these, double precision no longer carries the tails of a sampled composition.
LEAST_SAMPLED_MULTIPLIER = 0.1
MOST_SAMPLED_MULTIPLIER = 1e6
MOST_SAMPLED_RELEASES = 2**41
LEAST_ETA = 1e-30
# Beyond these, the two terms of the Gaussian's delta cancel to rounding error.
LEAST_EPSILON = 1e-6
MOST_GAUSSIAN_MULTIPLIER = 1e8


class CannotAccountError(InputError):
    """The accountant has no valid bound for this setting."""


@dataclass(frozen=True)
class Releases:
    """There are `count` Gaussian releases, each on a fresh uniform batch of `rate` of the rows."""

    multiplier: float  # sigma / sensitivity
    rate: float
    count: int

    @property
    def gaussian_multiplier(self) -> float:
        """Give the multiplier of the one Gaussian release that equals all of them when `rate` is
        1."""
        return self.multiplier / math.sqrt(self.count)


@cache
def epsilon_upper(releases: Releases, eta: float) -> float:
    """Give an epsilon for which the transcript is (epsilon, eta)-private."""
    if _is_gaussian(releases, eta):
        return _gaussian_epsilon(releases, eta)
    return float(_loss_distribution(releases, eta).get_epsilon_for_delta(eta))


@cache
def epsilon_lower(releases: Releases, eta: float) -> float:
    """Give an epsilon below which it is not, if some pair of datasets attains the sensitivity."""
    from dpsaddle.privacy.composition import attained_statistic

    if _is_gaussian(releases, eta):
        return _gaussian_epsilon(releases, eta)
    z, q = releases.multiplier, releases.rate
    return attained_statistic(z, q, releases.count, eta).epsilon(eta)


def delta_upper(releases: Releases, eta: float, epsilons: np.ndarray) -> np.ndarray:
    """Give a valid delta for each of the ascending `epsilons`; accurate down to about `eta`."""
    if _is_gaussian(releases, eta):
        from dp_accounting.pld.privacy_loss_mechanism import GaussianPrivacyLoss

        return GaussianPrivacyLoss(releases.gaussian_multiplier).get_delta_for_epsilon(epsilons)
    return _loss_distribution(releases, eta).get_delta_for_epsilon(epsilons)


def privacy_verdict(claimed: float, lower: float, upper: float) -> str:
    if upper <= claimed:
        return Verdict.HOLDS
    return Verdict.FAILS if lower > claimed else Verdict.UNDECIDED


def _gaussian_epsilon(releases: Releases, eta: float) -> float:
    if releases.multiplier == 0:
        return math.inf
    from dp_accounting import get_epsilon_gaussian

    with np.errstate(divide="ignore"):  # its search passes through a delta of 0
        return float(get_epsilon_gaussian(releases.gaussian_multiplier, eta, tol=1e-18))


def _loss_distribution(releases: Releases, eta: float) -> "DensePLDPmf":
    from dp_accounting.pld.pld_pmf import DensePLDPmf

    from dpsaddle.privacy.composition import dominating_losses

    law = dominating_losses(releases.multiplier, releases.rate, releases.count, eta)
    if law.step * (law.lowest + len(law.mass)) > 700:
        raise CannotAccountError("cannot account for so little noise: epsilon is in the hundreds")
    return DensePLDPmf(law.step, law.lowest, law.mass, law.infinite, pessimistic_estimate=True)


def _is_gaussian(releases: Releases, eta: float) -> bool:
    """Say whether the closed form applies, and refuse what neither it nor the composition
    covers."""
    z, q, count = releases.multiplier, releases.rate, releases.count
    if not (0 <= z < math.inf and 0 < q <= 1 and count >= 1 and LEAST_ETA <= eta < 1):
        raise CannotAccountError(f"cannot account for {releases} at eta = {eta:g}")
    if q == 1 or z == 0:
        if 0 < releases.gaussian_multiplier < 1e-4:
            raise CannotAccountError("cannot account for so little noise: epsilon is past 1e7")
        if releases.gaussian_multiplier > MOST_GAUSSIAN_MULTIPLIER:
            raise CannotAccountError(f"cannot account for an epsilon below {LEAST_EPSILON:g}")
        return True
    if not LEAST_SAMPLED_MULTIPLIER <= z <= MOST_SAMPLED_MULTIPLIER:
        raise CannotAccountError(
            f"cannot account for sampled batches whose noise is {z:.3g} times the sensitivity; "
            f"the range is {LEAST_SAMPLED_MULTIPLIER:g} to {MOST_SAMPLED_MULTIPLIER:g}"
        )
    if count > MOST_SAMPLED_RELEASES:
        raise CannotAccountError(f"cannot account for {count:.3g} releases; the limit is 2^41")
    return False
