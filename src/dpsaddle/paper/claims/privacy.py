"""The claims of privacy."""

from dpsaddle.paper.claims.claim import Claim, Correction

CLASSICAL_EPSILON = 1  # up to which the Gaussian mechanism is usually stated
MODERATE_EPSILON = 10  # where NISPP's claims are cut in two
_TRANSCRIPT = (
    "The verdict is about the transcript, all noisy releases, which is what the proof covers. The "
    "averaged output alone may be more private."
)
_LISTED = "The accounting is exact, but only at the settings listed."
_PRIVATE = r"is $(\varepsilon, \eta)$-private"
_LOG = r"\ln(1/\eta)"
_CLASSICAL = rf"For $\varepsilon \leq {CLASSICAL_EPSILON}$"
_MODERATE = rf"For $\varepsilon \leq {MODERATE_EPSILON}$"
_ABOVE_CLASSICAL = rf"The same for $\varepsilon > {CLASSICAL_EPSILON}$."
_ABOVE_MODERATE = rf"The same for $\varepsilon > {MODERATE_EPSILON}$."
_NSEG_MULTI = rf"$\sigma^2 = 8 M^2 {_LOG} / \varepsilon^2$"
_NSEG_REPAIRED = rf"$\sigma^2 = 16 M^2 {_LOG} / \varepsilon^2$"

_LARGE_EPSILON = Correction(
    "missing hypothesis",
    "range",
    "Several statements are made for every ε, and are false once ε is large.",
    rf"Each is stated for $\varepsilon \leq {CLASSICAL_EPSILON}$, as the classical Gaussian "
    "mechanism is.",
    "Proposition 2.3; Theorem 2.2; Proposition 3.1; Proposition 5.3; Theorem 6.4 (privacy)",
    "They inherit that limit, and keep their rates.",
)
_MORE_NOISE = Correction(
    "gap in a proof's accounting",
    "result",
    "Multipass NSEG is less private than claimed, because its proof counts only one of the two "
    "noisy releases in each step.",
    rf"{_CLASSICAL} and {_NSEG_REPAIRED}, which is twice the printed variance, $n^2$ iterations "
    r"are $(\varepsilon, \eta)$-private.",
    "Proposition 4.2 (repaired); Theorem 4.4 (repaired noise)",
    "Theorem 4.4 needs the larger noise. It keeps its rate, with a larger constant.",
)


def limit_on_epsilon(checked_by: str, repair: str = "") -> Correction:
    """Make the same correction for another statement that lacks this hypothesis."""
    return _LARGE_EPSILON._replace(
        repair=repair or rf"It is stated for $\varepsilon \leq {CLASSICAL_EPSILON}$.",
        repair_checked_by=checked_by,
        same_fact_as="Proposition 2.3 (large epsilon)",
    )


CLAIMS = (
    Claim(
        "Proposition 2.3",
        "The Gaussian mechanism",
        rf"{_CLASSICAL}, one release of sensitivity $s$ with $\sigma^2 = 2 s^2 {_LOG} / "
        rf"\varepsilon^2$ {_PRIVATE}.",
        _LISTED,
    ),
    Claim(
        "Proposition 2.3 (large epsilon)",
        "The same at large ε",
        _ABOVE_CLASSICAL,
        "It shows where the claim first fails at three values of η, and not at others.",
        _LARGE_EPSILON,
    ),
    Claim(
        "Proposition 2.4",
        "Parallel composition",
        "Releases on disjoint batches are together as private as the least private one.",
        "It is a standard result, which our accountant assumes. In a single pass only one release "
        "reads the changed row, so an audit tests our loop and could not contradict it.",
        is_testable=False,
    ),
    Claim(
        "Theorem 2.2",
        "The moments accountant",
        rf"{_CLASSICAL} and some constant $c_1$, a run of $K$ releases on random batches of $m$ "
        rf"rows {_PRIVATE} if $\sigma \geq \sqrt{{2 K {_LOG}}} \, s m / (n \varepsilon)$ and "
        r"$\varepsilon < c_1 K (m/n)^2$.",
        "The accounting is an upper bound, at the values of K and m that the paper uses.",
    ),
    Claim(
        "Theorem 2.2 (large epsilon)",
        "The same at large ε",
        _ABOVE_CLASSICAL,
        "A failure at one K only bounds c₁. That none will do follows from the central limit "
        "theorem, whose limit the two computed values approach.",
        limit_on_epsilon("Theorem 2.2"),
    ),
    Claim(
        "Proposition 3.1",
        "Privacy of single-pass NSEG",
        rf"{_CLASSICAL} and $\sigma^2 = 8 M^2 {_LOG} / (B \varepsilon)^2$, a single pass "
        f"{_PRIVATE}.",
        _LISTED,
    ),
    Claim(
        "Proposition 3.1 (large epsilon)",
        "The same at large ε",
        _ABOVE_CLASSICAL,
        _TRANSCRIPT,
        limit_on_epsilon("Proposition 3.1"),
    ),
    Claim(
        "Proposition 4.2",
        "Privacy of multipass NSEG: all its releases",
        f"With {_NSEG_MULTI} the transcript of $n^2$ iterations {_PRIVATE}, by Theorem 2.2.",
        "The proposition itself speaks of the output, which has its own rows. It names no number "
        "of iterations, so we take that of Theorem 4.4.",
        _MORE_NOISE,
    ),
    Claim(
        "Proposition 4.2 (returned average)",
        "Privacy of multipass NSEG: its output",
        f"{_CLASSICAL} and {_NSEG_MULTI}, the average of $n^2$ iterations {_PRIVATE}.",
        "The domain is chosen to leak. Where no projection acts, the average is more private.",
        _MORE_NOISE._replace(same_fact_as="Proposition 4.2"),
    ),
    Claim(
        "Proposition 4.2 (returned average, large epsilon)",
        "The same at large ε",
        _ABOVE_CLASSICAL,
        "The case declares so large an L that no projection acts, and it has few rows.",
        _MORE_NOISE._replace(same_fact_as="Proposition 4.2"),
    ),
    Claim(
        "Proposition 4.2 (repaired)",
        "Privacy with twice the variance",
        f"{_CLASSICAL} and {_NSEG_REPAIRED}, the transcript of $n^2$ iterations {_PRIVATE}, and so "
        "is the average.",
        "The accounting is an upper bound, at the settings listed.",
        is_repair=True,
    ),
    Claim(
        "Proposition 5.3",
        "Privacy of single-pass NISPP",
        rf"{_MODERATE} and $\sigma^2 = 32 M^2 {_LOG} / (\lambda B \varepsilon)^2$, a single pass "
        f"{_PRIVATE}.",
        _LISTED,
    ),
    Claim(
        "Proposition 5.3 (large epsilon)",
        "The same at very large ε",
        _ABOVE_MODERATE,
        _TRANSCRIPT,
        limit_on_epsilon("Proposition 5.3"),
    ),
    Claim(
        "Theorem 6.4 (privacy)",
        "Privacy of multipass NISPP",
        rf"{_MODERATE} and $\sigma = 8 M \sqrt{{{_LOG}}} / (\lambda B \varepsilon)$, a run of $n$ "
        f"iterations {_PRIVATE}.",
        "The accounting is an upper bound, at the settings listed, for batches of distinct rows.",
    ),
    Claim(
        "Theorem 6.4 (privacy, large epsilon)",
        "The same at very large ε",
        _ABOVE_MODERATE,
        f"{_TRANSCRIPT} The case declares so large an L that no projection acts.",
        limit_on_epsilon(
            "Theorem 6.4 (privacy)",
            repair=r"It keeps the hypothesis $\varepsilon < c_1 K (m/n)^2$ of Theorem 2.2, which "
            r"here is a constant limit on $\varepsilon$.",
        ),
    ),
)
