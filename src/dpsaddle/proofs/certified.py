"""Our own bounds, which are sharper than the paper's. docs/proofs.md proves them."""

import math


def nseg_step_allowance(gamma_L: float) -> float:
    """Give what one step of NSEG adds to the sum of gaps, over gamma^2 V. F(w) = L w attains it."""
    return (1 + gamma_L) ** 2 / 2


def nseg_long_step_allowance(M: float, noise: float) -> float:
    """Give what one step of any length adds, over gamma^2, if `noise` is sigma sqrt(d)."""
    return ((2 * M + noise) ** 2 + noise**2) / 2


def nseg_gap(
    M: float, L: float, R: float, d: int, B: int, T: int, gamma: float, sigma: float
) -> float:
    """Give NSEG's mean strong gap, of a VI or a saddle point, on independent batches of B rows.

    R is the largest distance from the start.
    """
    variance = M**2 / B + d * sigma**2
    start = R**2 / (2 * gamma * T)
    mean_error = min(math.sqrt(variance / T), L * _nseg_scatter(M, L, T, gamma, variance))
    step = nseg_long_step_allowance(M, sigma * math.sqrt(d))
    if gamma * L <= 1:
        step = min(step, nseg_step_allowance(gamma * L) * variance)
    return start + R * mean_error + gamma * step


def _nseg_scatter(M: float, L: float, T: int, gamma: float, variance: float) -> float:
    """Give a bound on the iterates' standard deviation, averaged over the run."""
    h, mean_time = gamma * L, (T + 1) / 2
    if T * h**2 > 4:  # the bound is then of no use, and might overflow
        return math.inf
    walk = math.sqrt(variance * mean_time) + h * math.sqrt(M**2 + variance) * mean_time
    return (1 + h**2) ** (T / 2) * gamma * walk


def nseg_best_step(L: float, R: float, T: int, variance: float) -> float:
    """Give the gamma of at most 1 / (sqrt(3) L) at which the first and last terms of `nseg_gap`
    are least. The middle one falls with gamma only on a short path."""
    # There gamma^2 (1 + gamma L) (1 + 3 gamma L) = R^2 / (T V). This iteration contracts to it.
    free = gamma = R / math.sqrt(T * variance)
    for _ in range(12):
        gamma = math.sqrt(gamma * free / math.sqrt((1 + gamma * L) * (1 + 3 * gamma * L)))
    return min(gamma, 1 / (math.sqrt(3) * L)) if L else gamma


def nseg_stability(
    M: float, L: float, n: int, d: int, T: int, gamma: float, sigma: float, difference: float
) -> float:
    """Bound the mean distance between NSEG's averages on datasets that differ in one row, if that
    row's two operators are at most `difference` apart."""
    h = gamma * L
    if T * h**2 > 1000:  # the bound would overflow
        return math.inf
    per_step = h * math.sqrt(M**2 + d * sigma**2) + difference / (2 * n)
    return math.exp(T * h**2 / 2) * (T + 1) * gamma * per_step


def nispp_step_allowance(L: float, D: float, lam: float, nu: float, spread: float) -> float:
    """Give what one step of NISPP adds to the sum of gaps. `spread` is M / sqrt(B)."""
    pull = spread + 2 * L * D
    widest = (spread + math.sqrt(spread**2 + 4 * lam * nu)) / (2 * lam)
    scatter = min(widest, pull / lam)  # the worst standard deviation of the step
    return nu + pull * scatter - lam * scatter**2 / 2


def nispp_gap(
    M: float,
    L: float,
    R: float,
    d: int,
    B: int,
    K: int,
    lam: float,
    nu: float,
    sigma: float,
    D: float = math.inf,
) -> float:
    """Give NISPP's mean strong gap, of a VI or a saddle point, on K independent batches of B rows.

    R is the largest distance from the start. The diameter D helps only if it is below 2 R.
    """
    noise = d * sigma**2
    start = lam * R**2 / (2 * K)
    D = min(D, 2 * R)
    mean_error = R * min(math.sqrt((M**2 / B + lam**2 * noise) / K), L * D)
    step = nispp_step_allowance(L, D, lam, nu, M / math.sqrt(B))
    output = M * math.sqrt(2 * noise / K)  # a saddle point's gap is sqrt(2) M-Lipschitz
    return start + mean_error + step + lam * noise / 2 + output


def nispp_stability(n: int, K: int, lam: float, nu: float, difference: float) -> float:
    """Give the same bound as `nseg_stability`, for NISPP."""
    return (K + 1) / 2 * (difference / (n * lam) + math.sqrt(2 * nu / lam))


def row_difference(M: float, L: float, radius: float) -> float:
    """Bound the root mean square of the largest distance between two independent rows' operators,
    on a domain that lies within `radius` of one of its points.

    Half of this bound can stand for M in the paper's `generalisation`.
    """
    return min(2 * M, math.sqrt(2) * M + 2 * L * radius)
