"""The claims on gaps, cost, stability and lower bounds."""

from dpsaddle.paper.claims.claim import Claim, Correction
from dpsaddle.paper.rates import OPTIMAL_LATEX, RATES

EXPLICIT_BOUNDS = {"nseg-single": "Theorem 3.1", "nispp-single": "Theorem 5.1"}

_WORST = (
    "The bound is proved on paper, in docs/proofs.md, with its steps certified on a grid. "
    "Runs can only contradict it. A run without noise meets it too: the prediction, the exact law "
    "and the audit test the noise."
)
_FLOOR = (
    "The floor is derived on paper, in docs/proofs.md, for ε up to order 1 and η up to order "
    "1/n. Runs can only contradict it. With a one-point Y the saddle-point gap is the same."
)
_BOUND = (
    "The reduction to one step and the sum over steps are proved on paper, in "
    "docs/proofs.md. Runs can only contradict the bound, and they cover a few families."
)
_RATE = (
    "Each exponent is fitted on one problem, at finite sizes where its term leads. A slope cannot "
    "refute an upper bound; only a gap above the bound, or a ratio that keeps growing, can."
)
_COST = "The count is of single rows' operators, on one problem."
_LOOP = "That is the length of its loop, so counting the evaluations could not contradict it."
_STABILITY = "One hard pair of datasets gives only a lower estimate of the supremum."
_TAIL = f"{_STABILITY} The runs are too few to confirm so small a probability."
_GENERALISATION = (
    "The verdict rests on the proof's one step, on constant operators, with the theorem's bound "
    "for δ. The gaps themselves are too small to come near the limit."
)
_ATTAINED = (
    "This is about these methods on the instances run, and says nothing of other algorithms. "
    "With a one-point Y the saddle-point gap is this same gap, so it serves Proposition 7.1 too."
)
_OPTIMAL = f"${OPTIMAL_LATEX}$"
_LOG = r"\ln(1/\eta)"
_P = rf"where $P = \sqrt{{d {_LOG}}} / \varepsilon$"
_STRONG = "We measure the strong gap, which is at least the weak one."


def _on_the_gap(method: str, in_words: str, opening: str = "The") -> tuple[Claim, Claim]:
    """State a method's rate twice: by its exponents, and as a bound on every problem."""
    rate = RATES[method]
    order = f"{opening} {rate.gap_kind} gap is of order ${rate.table_latex}$."
    bound = f"On every problem the {rate.gap_kind} gap is at most a constant times "
    bound += f"${rate.latex}$, {_P}."
    title = f"The whole gap of {in_words}, on the worst problem"
    limits = f"{_WORST} {_STRONG}" if rate.gap_kind == "weak" else _WORST
    return (
        Claim(rate.statement, f"Rate of {in_words}", order, _RATE),
        Claim(f"{rate.statement} (worst case)", title, bound, limits),
    )


def _on_the_strong_gap(method: str, in_words: str) -> Claim:
    """State our bound on the strong gap of a method for which the paper bounds the weak one."""
    return Claim(
        f"{RATES[method].statement} (strong gap)",
        f"The same rate for the strong gap of {in_words}",
        r"With the theorem's parameters, on every problem the mean strong gap is at most a "
        rf"constant times $(M + L D) D (1/\sqrt{{n}} + P/n)$, {_P}.",
        "The proof is our own, in docs/proofs.md, and is not peer reviewed. Its steps are tested "
        "by exact enumeration on tiny datasets. Runs can only contradict the bound.",
        is_repair=True,
    )


CLAIMS = (
    Claim(
        "Proposition 2.1",
        "Stability gives generalisation: saddle points",
        r"If the two players' outputs are $\delta_x$- and $\delta_y$-stable, the weak gap is at "
        r"most the mean empirical gap plus $M (\delta_x + \delta_y)$.",
        _GENERALISATION,
    ),
    Claim(
        "Proposition 2.2",
        "Stability gives generalisation: VIs",
        r"If the output is $\delta$-stable, the weak VI gap is at most the mean empirical gap plus "
        r"$M \delta$.",
        _GENERALISATION,
    ),
    Claim(
        "Theorem 3.1",
        "Explicit bound for NSEG",
        r"On independent batches the mean strong gap is at most $\frac{D^2}{\gamma T} + "
        r"7 \gamma (M^2 / 2 + d \sigma^2)$.",
        r"The certificate is for one step, on all operators. At $\gamma L = 0.58$ it covers every "
        f"step that the theorem allows. {_BOUND}",
    ),
    Claim(
        "Theorem 5.1",
        "Explicit bound for NISPP",
        r"On independent batches the mean strong gap is at most $\nu + \frac{3 \lambda D^2}{2 K} + "
        r"\frac{4 M^2 + 3 L^2 D^2}{\lambda} + \frac{5}{2} \lambda d \sigma^2 "
        r"+ M \sigma \sqrt{d/K}$.",
        "The certificate is for one step, on all operators but only a grid of parameters; a closed "
        rf"form covers the rest. Both take $\lambda$ and $\sigma$ constant. {_BOUND}",
    ),
    *_on_the_gap(
        "nseg-single", "single-pass NSEG", rf"Where $\sqrt{{d {_LOG}}} \geq \varepsilon$, the"
    ),
    *_on_the_gap("nispp-single", "single-pass NISPP", r"With the $\sigma$ of Proposition 5.3, the"),
    *_on_the_gap("nseg-multi", "multipass NSEG"),
    *_on_the_gap("nispp-multi", "multipass NISPP"),
    _on_the_strong_gap("nseg-multi", "multipass NSEG"),
    _on_the_strong_gap("nispp-multi", "multipass NISPP"),
    Claim(
        "Corollary 3.1 (cost)",
        "Cost of single-pass NSEG",
        "It takes $n$ evaluations.",
        _LOOP,
        is_testable=False,
    ),
    Claim(
        "Theorem 4.3",
        "Stability of NSEG in the mean",
        "With a constant step, on neighbouring datasets, full-batch or with replacement, the "
        r"outputs differ on average by at most $2 M T \gamma / n$ plus terms in $L$.",
        _STABILITY,
    ),
    Claim(
        "Theorem 4.3 (tail, full batch)",
        "Stability of full-batch NSEG in the tail",
        "With full batches the same bound holds with high probability, up to a term in the noise.",
        "That term has a constant that is not given, and with full batches the distance is hardly "
        "random. So no run could contradict it, except by contradicting the bound in the mean.",
        is_testable=False,
    ),
    Claim(
        "Theorem 4.4 (cost)",
        "Cost of multipass NSEG",
        "It takes of order $n^2$ evaluations.",
        _LOOP,
        is_testable=False,
    ),
    Claim(
        "Theorem 4.4 (repaired noise)",
        "The same worst case with twice the variance",
        "With the repaired noise of Proposition 4.2 the bound on the gap at most doubles, so the "
        "rate is the same.",
        "The bound's terms are constant, linear or quadratic in σ, which gives the factor 2 for "
        "every n. Runs check that the gap does likewise, at a few sizes.",
        is_repair=True,
    ),
    Claim(
        "Corollary 5.1 (as printed)",
        "The same rate with the printed noise",
        r"The same rate with $B \lambda$ in place of $B^2 \lambda^2$ in $\sigma^2$, as the "
        r"corollary prints it.",
        "It tests a misprint, not the method: the corollary's proof uses Proposition 5.3's noise.",
        Correction(
            "misprint",
            "wording",
            "The noise of Corollary 5.1 is misprinted, and as printed is far too large.",
            rf"The variance is $\sigma^2 = 32 M^2 {_LOG} / (B \lambda \varepsilon)^2$, as in "
            "Proposition 5.3 and the corollary's own proof.",
            "Proposition 5.3; Theorem 5.1; Corollary 5.1",
            rf"None. As printed, the bound keeps its $n^{{-1/3}}$ and gains a factor $d {_LOG} / "
            r"\varepsilon^2$.",
        ),
    ),
    Claim(
        "Remark 5.2",
        "Cost of single-pass NISPP",
        r"With operator extrapolation a single pass takes of order $n \log n$ evaluations.",
        f"{_COST} We divide by ln n before the fit, and a slope cannot confirm that factor itself.",
    ),
    Claim(
        "Remark 5.2 (without privacy)",
        "Rate of NISPP without noise",
        r"Without privacy, NISPP has the rate $1 / \sqrt{n}$.",
        _RATE,
    ),
    Claim(
        "Theorem 6.2",
        "Stability of NISPP in the mean",
        r"On neighbouring datasets the outputs differ on average by at most $K (\frac{2 M}{n "
        r"\lambda} + \sqrt{4 \nu / \lambda})$.",
        _STABILITY,
    ),
    Claim(
        "Theorem 6.2 (tail)",
        "Stability of NISPP in the tail",
        "With high probability the same holds with the first term doubled.",
        _TAIL,
    ),
    Claim(
        "Theorem 6.4 (cost)",
        "Cost of multipass NISPP",
        r"It takes of order $n^{3/2} \log n$ evaluations.",
        f"{_COST} We divide by ln n before the fit.",
    ),
    Claim(
        "Proposition 7.1",
        "Lower bound for saddle points",
        f"Every private algorithm has a weak gap of order at least {_OPTIMAL}, capped at a "
        "constant, on some saddle-point problem.",
        _FLOOR,
    ),
    Claim(
        "Lemma 7.1",
        "From population to empirical gap",
        "For constant operators, a private algorithm run on a resample of $S$ stays private, and "
        "its empirical gap is its weak gap on the empirical distribution of $S$.",
        "The identity is true by definition, so runs of it test our code and not the paper. That "
        "resampling keeps privacy is a statement about all algorithms.",
        is_testable=False,
    ),
    Claim(
        "Proposition 7.2",
        "Lower bound for empirical VIs",
        rf"For $\varepsilon \leq 1$, $\eta \leq \varepsilon^2 / d$, $d \geq \max(8, {_LOG})$ and "
        r"$n \geq d / (8 \varepsilon)$, every private algorithm has an empirical gap of order "
        rf"at least $\sqrt{{d {_LOG}}} / (n \varepsilon)$ on some constant operator.",
        "The floor is derived on paper, in docs/proofs.md, and runs can only contradict it. "
        "The paper also claims the bound for a smaller n, and for any η well below 1/n, which our "
        "construction does not reach.",
    ),
    Claim(
        "Theorem 7.2",
        "Lower bound for VIs",
        f"Up to logarithms, every private algorithm has a weak gap of order at least {_OPTIMAL}, "
        "capped at a constant, on some VI.",
        _FLOOR,
    ),
    Claim(
        "Theorem 7.2 (statistical term attained)",
        "A multipass method meets the statistical term",
        r"Where that term leads, its worst gap falls as $1 / \sqrt{n}$.",
        _ATTAINED,
    ),
    Claim(
        "Theorem 7.2 (privacy term attained)",
        "A multipass method meets the privacy term in n",
        "Where that term leads, its worst gap falls as $1 / n$.",
        _ATTAINED,
    ),
)
