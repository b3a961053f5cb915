"""The exponents of the paper's Table 1, by (regime, axis)."""

from collections.abc import Mapping

NSEG_SINGLE = {("privacy", "n"): -1 / 2, ("privacy", "d"): 1 / 4, ("privacy", "epsilon"): -1 / 2}

NISPP_SINGLE = {
    ("statistical", "n"): -1 / 3,
    ("privacy", "n"): -2 / 3,
    ("privacy", "d"): 1 / 2,
    ("privacy", "epsilon"): -1.0,
}

# Theorems 4.4 and 6.4, and the lower bound of Theorem 7.2.
OPTIMAL = {
    ("statistical", "n"): -1 / 2,
    ("privacy", "n"): -1.0,
    ("privacy", "d"): 1 / 2,
    ("privacy", "epsilon"): -1.0,
}

PAPER = {
    "nseg-single": NSEG_SINGLE,
    "nseg-multi": OPTIMAL,
    "nispp-single": NISPP_SINGLE,
    "nispp-multi": OPTIMAL,
}

# Ours, for one pass in large batches.
LARGE_BATCH_PASS = {
    ("statistical", "n"): -1 / 2,
    ("privacy", "n"): -2 / 3,
    ("privacy", "d"): 1 / 3,
    ("privacy", "epsilon"): -2 / 3,
}

# Remark 5.2, and the classical rate of stochastic extragradient.
NON_PRIVATE = {("statistical", "n"): -1 / 2}

# Theorems 4.3 and 6.2 at the parameters of Theorems 4.4 and 6.4: the leading term is
# D / max(sqrt(n), P).
STABILITY = {("statistical", "n"): -1 / 2}


def crossover_power(claims: Mapping[tuple[str, str], float]) -> float | None:
    """Give the power of n that P has where a rate's two terms are equal; None if it has one."""
    if ("statistical", "n") not in claims:
        return None
    in_p, in_n = -claims.get(("privacy", "epsilon"), -1.0), claims.get(("privacy", "n"), -1.0)
    return (claims["statistical", "n"] - in_n) / in_p


def optimal_gap(M: float, L: float, D: float, n: int, P: float) -> float:
    """The formula whose exponents are OPTIMAL, as Theorem 6.4 writes it."""
    return (M + L * D) * D * (n**-0.5 + P / n)
