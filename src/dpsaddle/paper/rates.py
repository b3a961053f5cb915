"""The rate that the paper claims for each method: its formula, its exponents and its LaTeX."""

import math
from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import NamedTuple

from dpsaddle.paper.policies import Constants

Exponents = Mapping[tuple[str, str], float]  # by (regime, axis)


def exponents(statistical: float | None, in_n: float, in_P: float) -> Exponents:
    """Spell out the exponents of n^statistical + P^in_P n^in_n. P is sqrt(d) / epsilon, apart
    from a logarithm."""
    first = {} if statistical is None else {("statistical", "n"): statistical}
    second = {("privacy", "n"): in_n, ("privacy", "d"): in_P / 2, ("privacy", "epsilon"): -in_P}
    return MappingProxyType(first | second)


class Rate(NamedTuple):
    statement: str
    gap_kind: str
    formula: Callable[[Constants], float]  # inside the statement's O(...)
    latex: str  # of that formula
    table_latex: str  # as Table 1 has it, without M, L, D and eta
    exponents: Exponents
    cost_exponent: float  # of the evaluations in n, apart from a logarithm
    cost_latex: str


def _corollary_3_1(s: Constants) -> float:
    """A batch has at least one row, so we take P as at least 1 under the root."""
    return s.M * s.D * max(math.sqrt(max(s.P, 1) / s.n), s.P / s.n)


def _theorem_4_4(s: Constants) -> float:
    rate = max(1 / math.sqrt(s.n), s.P / s.n)
    return (s.M + s.L * s.D) * s.D * rate + s.M * s.L * s.D / s.n**2.5


def _corollary_5_1(s: Constants) -> float:
    return (s.M + s.L * s.D) * s.D * (s.n ** (-1 / 3) + s.P / s.n ** (2 / 3))


def _theorem_6_4(s: Constants) -> float:
    return (s.M + s.L * s.D) * s.D * (s.n**-0.5 + s.P / s.n)


# Theorems 4.4 and 6.4 share these with the lower bound of Theorem 7.2.
OPTIMAL_LATEX = r"\frac{1}{\sqrt{n}} + \frac{\sqrt{d}}{n \varepsilon}"
OPTIMAL = exponents(-1 / 2, in_n=-1.0, in_P=1.0)

RATES = {
    "nseg-single": Rate(
        "Corollary 3.1",
        "strong",
        _corollary_3_1,
        latex=r"M D \max(\sqrt{P/n}, P/n)",
        table_latex=r"\frac{d^{1/4}}{\sqrt{n \varepsilon}} + \frac{\sqrt{d}}{n \varepsilon}",
        exponents=exponents(None, in_n=-1 / 2, in_P=1 / 2),
        cost_exponent=1.0,
        cost_latex="n",
    ),
    "nseg-multi": Rate(
        "Theorem 4.4",
        "weak",
        _theorem_4_4,
        latex=r"(M + L D) D \max(1/\sqrt{n}, P/n) + M L D / n^{5/2}",
        table_latex=OPTIMAL_LATEX,
        exponents=OPTIMAL,
        cost_exponent=2.0,
        cost_latex="n^2",
    ),
    "nispp-single": Rate(
        "Corollary 5.1",
        "strong",
        _corollary_5_1,
        latex=r"(M + L D) D (n^{-1/3} + P / n^{2/3})",
        table_latex=r"\frac{1}{n^{1/3}} + \frac{\sqrt{d}}{n^{2/3} \varepsilon}",
        exponents=exponents(-1 / 3, in_n=-2 / 3, in_P=1.0),
        cost_exponent=1.0,
        cost_latex=r"n \, \log \, n",
    ),
    "nispp-multi": Rate(
        "Theorem 6.4",
        "weak",
        _theorem_6_4,
        latex=r"(M + L D) D (1/\sqrt{n} + P/n)",
        table_latex=OPTIMAL_LATEX,
        exponents=OPTIMAL,
        cost_exponent=1.5,
        cost_latex=r"n^{3/2} \log \, n",
    ),
}

# Remark 5.2, and the classical rate of stochastic extragradient.
NON_PRIVATE: Exponents = {("statistical", "n"): -1 / 2}

# The exponent in n of the error that a sample of n rows leaves, whatever the method.
SAMPLING = -1 / 2

# Theorems 4.3 and 6.2 at the parameters of Theorems 4.4 and 6.4: the leading term is
# D / max(sqrt(n), P).
STABILITY: Exponents = {("statistical", "n"): -1 / 2}


def crossover_power(claims: Exponents) -> float | None:
    """Give the power of n that P has where a rate's two terms are equal; None if it has one."""
    if ("statistical", "n") not in claims:
        return None
    in_P, in_n = -claims.get(("privacy", "epsilon"), -1.0), claims.get(("privacy", "n"), -1.0)
    return (claims["statistical", "n"] - in_n) / in_P
