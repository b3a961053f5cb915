"""The deterministic inequalities."""

from dpsaddle.paper.claims.claim import Claim, Correction

_GRID = "A certificate covers all operators, domains and dimensions, but only its grid:"
_STEPS = f"{_GRID} γL from 0.1 to 0.99"
_GROWTH = "The ratio is the growth of the distance over the added term."
_DRIFT = (
    "drift apart by at most the sum of each step's expansion and of the step size times the "
    "operators' difference."
)
_RE_INDEXED = r"the same with $z_{T+1}$, the point after $T$ iterations, on the left."
_WITH_FACTOR = r"Operator extrapolation has $\|z_T - w^*\|^2 \leq 4 \kappa^{-T} \|z_1 - w^*\|^2$."
_CONSTANT = Correction(
    "misprint",
    "wording",
    "The convergence bound of the inner solver, Algorithm 3, lacks a constant factor.",
    _WITH_FACTOR,
    "Algorithm 3 (repaired)",
    "None. It costs a few more iterations in each step.",
)

CLAIMS = (
    Claim(
        "Proposition 4.1",
        "Extragradient is nearly nonexpansive",
        r"After $s$ extrapolations the distance to the proximal point has shrunk by "
        r"$(\gamma L)^s$, and two starts have moved apart by at most $2 D (\gamma L)^s$.",
        f"{_STEPS}, s up to 3, and starts 0.1 D to 0.9 D apart. For two starts, {_GROWTH.lower()}",
    ),
    Claim(
        "Lemma 4.1",
        "Expansion of one step",
        r"One extragradient step moves two points apart by a term of order $L \gamma^2$, and their "
        r"midpoints by at most $2 L D \gamma$.",
        f"{_STEPS}, starts 0.1 D to 0.9 D apart, and operators that differ by up to 10 LD. "
        f"{_GROWTH}",
    ),
    Claim(
        "Lemma 4.2",
        "Expansion of a trajectory, as printed",
        f"Two runs on different Lipschitz operators {_DRIFT}",
        "The case uses operators that the paper never meets.",
        Correction(
            "missing hypothesis",
            "wording",
            "Lemma 4.2 does not repeat the standing assumption that the operators are monotone.",
            "The lemma is stated for monotone Lipschitz operators.",
            "Lemma 4.2 (monotone operators)",
            "None. Section 2 assumes monotonicity throughout.",
        ),
    ),
    Claim(
        "Lemma 4.2 (monotone operators)",
        "The same for monotone operators",
        f"Two runs on different monotone Lipschitz operators {_DRIFT}",
        f"{_STEPS}, runs up to D/2 apart, and operators that differ by LD or 10 LD. We certify one "
        "step, which the lemma sums, and take each term at its own step.",
    ),
    Claim(
        "Proposition 5.1",
        "The average stays near the domain",
        r"NISPP's average is no farther from the domain than the norm of its averaged noise, whose "
        r"mean square is $d \sigma^2 / K$.",
        "The certificate is for the distance. The mean square is the variance of a sum, which only "
        "the search tries.",
    ),
    Claim(
        "Proposition 5.2",
        "Sensitivity of a NISPP step",
        r"If $\nu \leq 2 M^2 / (\lambda B^2)$, replacing a row moves a step by at most "
        r"$4 M / (\lambda B)$.",
        f"{_GRID} λ from L/10 to 10 L, and B from 1 to 64.",
    ),
    Claim(
        "Algorithm 3",
        "Contraction of the inner solver, as printed",
        r"Operator extrapolation has $\|z_T - w^*\|^2 \leq \kappa^{-T} \|z_1 - w^*\|^2$.",
        "Our runs do not rely on this bound: they certify each step.",
        _CONSTANT,
    ),
    Claim(
        "Algorithm 3 (re-indexed)",
        "The same, counting iterations",
        rf"For $\lambda \geq L$, as in the paper's private policies, {_RE_INDEXED}",
        f"{_GRID} λ from L to 100 L, and up to 8 iterations. The search keeps λ ≥ 1.12 L.",
    ),
    Claim(
        "Algorithm 3 (re-indexed, small lambda)",
        "The same with little regularisation",
        rf"For $\lambda < L$, {_RE_INDEXED}",
        "The grid has λ from L/100 to L/2. Our real instances break the bound only in the first "
        "iterations.",
        _CONSTANT._replace(same_fact_as="Algorithm 3"),
    ),
    Claim(
        "Algorithm 3 (repaired)",
        "The same with a factor 4",
        _WITH_FACTOR,
        f"{_GRID} λ from L/1000 to 10,000 L. It is for one step of a potential, and "
        "docs/proofs.md goes from there to every T.",
        is_repair=True,
    ),
    Claim(
        "Lemma 6.1",
        "Expansion of a NISPP trajectory",
        r"A step moves two runs apart by at most $2 a / \lambda + \sqrt{4 \nu / \lambda}$, where "
        "$a$ is the difference of their batch operators.",
        f"{_GRID} λ from L/10 to 10 L, and runs up to 10 times the added term apart. {_GROWTH}",
    ),
)
