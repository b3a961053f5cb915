"""Our bound on the strong gap of the multipass methods. docs/proofs.md proves it.

The bound rests on how far the iterates *move* when one row of the dataset is drawn again: the root
mean square of that distance at each step, averaged over the run.
"""

import math


def sampling_excess(M: float, L: float, D: float, R: float, n: int, movement: float) -> float:
    """Give what the mean strong gap can add to our bound on the empirical gap.

    R is the largest distance from the start to a point of the domain.
    """
    tau = movement / math.sqrt(2)
    if math.isinf(tau):
        return math.inf
    return R * min(mean_deviation(M, L, n, tau), L * R) + (M + 2 * L * D) * tau


def mean_deviation(M: float, L: float, n: int, tau: float) -> float:
    """Bound the root mean square of the dataset's operator less the population's, along a run
    whose iterates are tau from their mean over any one row."""
    return math.hypot(M / math.sqrt(n), L * tau)


def nseg_movement(
    M: float,
    L: float,
    n: int,
    d: int,
    B: int,
    T: int,
    gamma: float,
    sigma: float,
    difference: float,
) -> float:
    """Bound how far NSEG's iterates move, if two rows' operators are `difference` apart."""
    h = gamma * L
    if T * h**2 > 1000:  # the bound would overflow
        return math.inf
    look_ahead = (T - 1) * h * math.sqrt(M**2 + d * sigma**2)
    return math.exp(T * h**2 / 2) * gamma * (difference * _row_weight(n, B, T) + look_ahead)


def nispp_movement(n: int, B: int, K: int, lam: float, nu: float, difference: float) -> float:
    """Bound how far NISPP's iterates move, if two rows' operators are `difference` apart."""
    return difference / lam * _row_weight(n, B, K) + (K + 1) / 2 * math.sqrt(2 * nu / lam)


def _row_weight(n: int, B: int, steps: int) -> float:
    """Bound the root mean square of one row's total weight in the batches so far, averaged over
    the run."""
    mean = (steps + 1) / (2 * n)
    return math.sqrt(mean**2 + mean / B)
