"""The parameters of the paper's four methods. Only the rounding of B and of the counts is ours."""

import math
from typing import NamedTuple, Protocol


class Constants(Protocol):
    """These constants are all that a policy or a rate depends on."""

    @property
    def n(self) -> int: ...
    @property
    def M(self) -> float: ...
    @property
    def L(self) -> float: ...
    @property
    def D(self) -> float: ...
    @property
    def noise_scale(self) -> float:
        """Give sqrt(ln(1 / eta)) / epsilon."""

    @property
    def P(self) -> float:
        """Give sqrt(d ln(1 / eta)) / epsilon."""


class NsegParameters(NamedTuple):
    B: int
    T: int
    gamma: float
    sigma: float


class NisppParameters(NamedTuple):
    B: int
    K: int
    lam: float
    nu: float
    sigma: float


def nseg_single_batch(s: Constants) -> int:
    """Give Corollary 3.1's B = min(P, n). We cap it at n / 2, so that one iteration is left."""
    return max(1, min(math.ceil(s.P), s.n // 2))


def nseg_single(s: Constants, B: int) -> NsegParameters:
    """Give the parameters of Corollary 3.1, for one pass over disjoint batches."""
    T = s.n // (2 * B)
    gamma = s.D / (s.M * math.sqrt(7 * max(T, 1) * (1 + 8 * (s.P / B) ** 2)))
    return NsegParameters(B, T, gamma, sigma=math.sqrt(8) * s.M / B * s.noise_scale)


def nseg_multi(s: Constants, is_repaired: bool = False) -> NsegParameters:
    """Give the parameters of Theorem 4.4, for single rows that are drawn with replacement.

    Proposition 4.2 counts one release an iteration where there are two. The repair doubles sigma^2.
    """
    gamma = 1 / (max(s.M / s.D, s.L) * s.n * max(math.sqrt(s.n), s.P))
    sigma = math.sqrt(16 if is_repaired else 8) * s.M * s.noise_scale
    return NsegParameters(B=1, T=s.n**2, gamma=gamma, sigma=sigma)


def nispp_single_batch(s: Constants) -> int:
    """Give Corollary 5.1's B."""
    return round(s.n ** (1 / 3))


def nispp_single(s: Constants, B: int, as_printed: bool = False) -> NisppParameters:
    """Give the parameters of Corollary 5.1, for one pass over disjoint batches.

    Sigma is that of Proposition 5.3, which the corollary misprints.
    """
    lam = max(s.M / s.D, s.L) * max(s.n ** (1 / 3), s.P)
    sigma = math.sqrt(32) * s.M / (math.sqrt(B * lam) if as_printed else B * lam) * s.noise_scale
    return NisppParameters(B, K=s.n // B, lam=lam, nu=2 * s.M**2 / (lam * B**2), sigma=sigma)


def nispp_without_privacy(s: Constants) -> NisppParameters:
    """Give the parameters of Remark 5.2."""
    root = math.sqrt(s.n)
    return NisppParameters(B=1, K=s.n, lam=s.M / s.D * root, nu=s.M * s.D / root, sigma=0.0)


def nispp_multi(s: Constants) -> NisppParameters:
    """Give the parameters of Theorem 6.4, for batches of distinct rows that are drawn afresh."""
    B = round(math.sqrt(s.n))
    lam = max(s.M / s.D, s.L) * max(math.sqrt(s.n), s.P)
    sigma = 8 * s.M / (B * lam) * s.noise_scale
    return NisppParameters(B, K=s.n, lam=lam, nu=s.M**2 / (lam * s.n**2), sigma=sigma)
