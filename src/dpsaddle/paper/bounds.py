"""The bounds that the paper gives with constants, for constant parameters."""

import math


def nseg_gap(M: float, D: float, d: int, T: int, gamma: float, sigma: float) -> float:
    """Give the bound of Theorem 3.1.

    It is stated for gamma <= 1 / (sqrt(3) L), and holds for every gamma.
    """
    return D**2 / (gamma * T) + 7 * gamma * (M**2 / 2 + d * sigma**2)


def nseg_stability(
    M: float, L: float, D: float, n: int, d: int, T: int, gamma: float, sigma: float
) -> float:
    """Give Theorem 4.3 in expectation, which is the same for full batches and with replacement."""
    drift = (4 * M + 2 * L * D + 4 * math.sqrt(d) * sigma + 2 * M / n) * L * gamma**2
    return T * (drift + 2 * M * gamma / n) + (2 * M * L / n + 2 * L * D) * gamma


def nseg_stability_tail(
    M: float, L: float, D: float, n: int, d: int, T: int, gamma: float, sigma: float, full: bool
) -> tuple[float, float]:
    """Give Theorem 4.3 with high probability: the distance, and the chance of exceeding it.

    The theorem's constant K is not given. It is taken as 0, which can only lower the bound.
    """
    theta = 1 / (4 * n)
    if full:
        return nseg_stability(M, L, D, n, d, T, gamma, sigma), theta
    drift = (4 * M + 2 * L * D + 4 * math.sqrt(d) * sigma) * L * T * gamma**2 + 2 * L * D * gamma
    hits = (1 + 3 * math.log(2 * n / theta)) * 2 * M * T / n
    return drift + hits * (L * gamma**2 + gamma / T + gamma), theta


def nispp_gap(
    M: float, L: float, D: float, d: int, K: int, lam: float, nu: float, sigma: float
) -> float:
    """Give the bound of Theorem 5.1, for K steps of weight 1."""
    start = 1.5 * lam * D**2 / K
    sampling = (4 * M**2 + 3 * L**2 * D**2) / lam
    return nu + start + sampling + 2.5 * lam * d * sigma**2 + M * sigma * math.sqrt(d / K)


def nispp_sharp_sensitivity(M: float, B: int, lam: float, nu: float) -> float:
    """Give that of Proposition 5.2's proof, before it is rounded up to 4 M / (lambda B)."""
    exact = M / (lam * B)
    return exact + math.sqrt(exact**2 + 2 * nu / lam)


def nispp_stability(M: float, n: int, K: int, lam: float, nu: float) -> float:
    """Give Theorem 6.2 in expectation, as stated."""
    return K * (2 * M / (n * lam) + math.sqrt(4 * nu / lam))


def nispp_stability_tail(
    M: float, n: int, K: int, B: int, lam: float, nu: float
) -> tuple[float, float]:
    """Give Theorem 6.2 with high probability: the distance, and the chance of exceeding it."""
    distance = K * (4 * M / (n * lam) + math.sqrt(4 * nu / lam))
    return distance, min(1.0, n * math.exp(-K * B / (4 * n)))


def generalisation(M: float, stability: float, saddle: bool) -> float:
    """Bound weak minus empirical gap, by Proposition 2.2, or 2.1 with dx + dy <= sqrt(2) *
    distance."""
    return M * stability * (math.sqrt(2) if saddle else 1.0)
