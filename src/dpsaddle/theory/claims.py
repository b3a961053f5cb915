"""The paper's claims in our words, and what evidence of our kind cannot show.

Mathematics stands between dollar signs. Nothing here states an outcome.
"""

from typing import NamedTuple


class Claim(NamedTuple):
    name: str
    title: str
    statement: str
    limits: str


_BOUND = "Runs can contradict an upper bound but not prove it, and they cover a few families only."
_RATE = (
    "A slope in a finite window is not an asymptotic worst-case rate. On the constant problem the "
    "statistical slope comes from the short step, not from sampling error."
)
_SEARCH = "The search covers affine operators in the plane. Finding no counterexample is no proof."
_TRANSCRIPT = (
    "The verdict is about the transcript, all noisy releases, which is what the proof covers. The "
    "averaged output alone may be more private."
)
_ASSUMED = (
    f"{_TRANSCRIPT} A row's verdict takes the sensitivity of Proposition 5.2 as attained, so a "
    "failing row limits that analysis, not the method."
)
_STABILITY = (
    "One hard pair of datasets gives only a lower estimate of the supremum, and the runs are too "
    "few to confirm a tail probability as small as the theorem's."
)
_GENERALISATION = (
    "The stability is the theorem's bound, since a measured distance may miss the worst pair. "
    "The weak gap is estimated with an upward bias, and our problems are far from making it tight."
)
_LOWER = (
    "No experiment can test a statement about all algorithms, and the bound has no constant. "
    "What is tested is that these methods respect it, and that the optimal ones meet its exponents."
)
_OPTIMAL = r"$\frac{1}{\sqrt{n}} + \frac{\sqrt{d}}{n \varepsilon}$"
_PRIVATE = r"is $(\varepsilon, \eta)$-private"
_LOG = r"\ln(1/\eta)"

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
        "Proposition 2.3",
        "The Gaussian mechanism",
        rf"One release of sensitivity $s$ with $\sigma^2 = 2 s^2 {_LOG} / \varepsilon^2$ "
        f"{_PRIVATE}.",
        "The accounting is exact, but only at the settings listed.",
    ),
    Claim(
        "Proposition 2.4",
        "Parallel composition",
        "Releases on disjoint batches are together as private as the least private one.",
        "Our accountant assumes this. The audit could only expose a large violation.",
    ),
    Claim(
        "Theorem 2.2",
        "The moments accountant",
        rf"For some constant $c_1$, a run of $K$ releases on random batches of $m$ rows {_PRIVATE} "
        rf"if $\sigma \geq \sqrt{{2 K {_LOG}}} \, s m / (n \varepsilon)$ and "
        r"$\varepsilon < c_1 K (m/n)^2$.",
        "No experiment can refute it, because the constant is not given: a failure only shows how "
        "small that must be.",
    ),
    Claim(
        "Theorem 3.1",
        "Explicit bound for NSEG",
        r"On independent batches the mean strong gap is at most $\frac{D^2}{\gamma T} + "
        r"7 \gamma (M^2 / 2 + d \sigma^2)$.",
        _BOUND,
    ),
    Claim(
        "Proposition 3.1",
        "Privacy of single-pass NSEG",
        rf"With $\sigma^2 = 8 M^2 {_LOG} / (B \varepsilon)^2$ a single pass {_PRIVATE}.",
        _TRANSCRIPT,
    ),
    Claim(
        "Corollary 3.1",
        "Rate of single-pass NSEG",
        r"The strong gap is of order $d^{1/4} / \sqrt{n \varepsilon}$, after $n$ evaluations.",
        _RATE,
    ),
    Claim(
        "Proposition 4.1",
        "Extragradient is nearly nonexpansive",
        r"After $s$ extrapolations the distance to the proximal point has shrunk by "
        r"$(\gamma L)^s$, and two starts have moved apart by at most $2 D (\gamma L)^s$.",
        _SEARCH,
    ),
    Claim(
        "Lemma 4.1",
        "Expansion of one step",
        r"One extragradient step moves two points apart by a term of order $L \gamma^2$, and their "
        r"midpoints by at most $2 L D \gamma$.",
        _SEARCH,
    ),
    Claim(
        "Lemma 4.2",
        "Expansion of a trajectory",
        "Two runs on different operators drift apart by at most the sum of each step's expansion "
        "and of the step size times the operators' difference.",
        f"{_SEARCH} We take the operators as monotone, and each term at its own step.",
    ),
    Claim(
        "Theorem 4.3",
        "Stability of NSEG",
        r"On neighbouring datasets, full-batch or with replacement, the outputs differ by at most "
        r"$2 M T \gamma / n$ plus terms in $L$: in expectation, and up to a logarithm in the tail.",
        _STABILITY,
    ),
    Claim(
        "Proposition 4.2",
        "Privacy of multipass NSEG",
        rf"With $\sigma^2 = 8 M^2 {_LOG} / \varepsilon^2$ a run of $n^2$ iterations {_PRIVATE}.",
        _TRANSCRIPT,
    ),
    Claim(
        "Theorem 4.4",
        "Rate of multipass NSEG",
        f"The weak gap is of order {_OPTIMAL}, after $n^2$ evaluations.",
        _RATE,
    ),
    Claim(
        "Proposition 5.1",
        "The average stays near the domain",
        r"NISPP's average is no farther from the domain than the norm of its averaged noise, whose "
        r"mean square is $d \sigma^2 / K$.",
        _SEARCH,
    ),
    Claim(
        "Theorem 5.1",
        "Explicit bound for NISPP",
        r"On independent batches the mean strong gap is at most $\nu + \frac{3 \lambda D^2}{2 K} + "
        r"\frac{4 M^2 + 3 L^2 D^2}{\lambda} + \frac{5}{2} \lambda d \sigma^2 "
        r"+ M \sigma \sqrt{d/K}$.",
        _BOUND,
    ),
    Claim(
        "Proposition 5.2",
        "Sensitivity of a NISPP step",
        r"If $\nu \leq 2 M^2 / (\lambda B^2)$, replacing a row moves a step by at most "
        r"$4 M / (\lambda B)$.",
        _SEARCH,
    ),
    Claim(
        "Proposition 5.3",
        "Privacy of single-pass NISPP",
        rf"With $\sigma^2 = 32 M^2 {_LOG} / (\lambda B \varepsilon)^2$ a single pass {_PRIVATE}.",
        _ASSUMED,
    ),
    Claim(
        "Corollary 5.1",
        "Rate of single-pass NISPP",
        r"With the $\sigma$ of Proposition 5.3, the strong gap is of order $n^{-1/3} + "
        r"\sqrt{d} / (\varepsilon n^{2/3})$.",
        _RATE,
    ),
    Claim(
        "Corollary 5.1 (as printed)",
        "The same rate with the printed noise",
        r"The same rate with $B \lambda$ in place of $B^2 \lambda^2$ in $\sigma^2$, as the "
        "corollary prints it. This is our negative control.",
        "It tests a misprint, not the method: the corollary's proof uses Proposition 5.3's noise.",
    ),
    Claim(
        "Remark 5.2",
        "Cost of a step; NISPP without privacy",
        r"Operator extrapolation makes a single pass cost of order $n \log n$ evaluations, and "
        r"without privacy NISPP has the rate $1 / \sqrt{n}$.",
        "An exponent cannot tell a logarithm from a small power; see the evaluations per step.",
    ),
    Claim(
        "Algorithm 3",
        "Contraction of the inner solver, as printed",
        r"Operator extrapolation has $\|z_T - w^*\|^2 \leq \kappa^{-T} \|z_1 - w^*\|^2$.",
        "A failure by a constant factor changes no rate, and our runs certify each step anyway.",
    ),
    Claim(
        "Algorithm 3 (re-indexed)",
        "The same, counting iterations",
        r"The same with $z_{T+1}$, the point after $T$ iterations, on the left.",
        _SEARCH,
    ),
    Claim(
        "Lemma 6.1",
        "Expansion of a NISPP trajectory",
        r"A step moves two runs apart by at most $2 a / \lambda + \sqrt{4 \nu / \lambda}$, where "
        "$a$ is the difference of their batch operators.",
        _SEARCH,
    ),
    Claim(
        "Theorem 6.2",
        "Stability of NISPP",
        r"On neighbouring datasets the outputs differ by at most $K (\frac{2 M}{n \lambda} + "
        r"\sqrt{4 \nu / \lambda})$ in expectation, and with the first term doubled in the tail.",
        _STABILITY,
    ),
    Claim(
        "Theorem 6.4",
        "Rate of multipass NISPP",
        rf"The weak gap is of order {_OPTIMAL}, after $n^{{3/2}} \log n$ evaluations.",
        _RATE,
    ),
    Claim(
        "Theorem 6.4 (privacy)",
        "Privacy of multipass NISPP",
        rf"With $\sigma = 8 M \sqrt{{{_LOG}}} / (\lambda B \varepsilon)$ a run of $n$ iterations "
        f"{_PRIVATE}.",
        _ASSUMED,
    ),
    Claim(
        "Proposition 7.1",
        "Lower bound for saddle points",
        f"Every private algorithm has a weak gap of order at least {_OPTIMAL}, capped at a "
        "constant, on some saddle-point problem.",
        _LOWER,
    ),
    Claim(
        "Lemma 7.1",
        "From population to empirical gap",
        "For constant operators, running an algorithm on a resample of $S$ has an empirical gap "
        "equal to that algorithm's weak gap on the empirical distribution of $S$.",
        "The lemma's other half, that resampling keeps privacy, is not tested: it is a statement "
        "about all algorithms.",
    ),
    Claim(
        "Proposition 7.2",
        "Lower bound for empirical VIs",
        r"Every private algorithm has an empirical gap of order at least $\min(1, \sqrt{d "
        rf"{_LOG}}} / (n \varepsilon))$ on some constant operator.",
        f"{_LOWER} The envelope is of the population gap, which Lemma 7.1 links to this one.",
    ),
    Claim(
        "Theorem 7.2",
        "Lower bound for VIs",
        f"Up to logarithms, every private algorithm has a weak gap of order at least {_OPTIMAL}, "
        "capped at a constant, on some VI.",
        _LOWER,
    ),
)
