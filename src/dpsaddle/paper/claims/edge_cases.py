"""The parts of claims on accuracy and stability that lie outside the paper's own policies."""

from dpsaddle.paper.claims.claim import Claim, Correction
from dpsaddle.paper.claims.privacy import limit_on_epsilon

_LOG = r"\ln(1/\eta)"
_TAIL = (
    r"on rows drawn with replacement, the outputs differ with probability $1 - \theta$ by at most "
    r"about $(1 + 3 \ln(2 n / \theta)) \, 2 M T \gamma / n$ plus terms in $L$."
)
_FLOOR_REPAIR = (
    r"For $\varepsilon \leq 1$ and a much smaller $\eta$, every private algorithm has a gap of "
    r"order at least $\min(1, \sqrt{d} / (n \varepsilon))$ on some population. That is all that "
    "Theorem 7.2 needs."
)

CLAIMS = (
    Claim(
        "Equation (2.1)",
        "The Lipschitz constant of a game",
        r"If each player's gradient is Lipschitz in that player's own variable, with constants "
        r"$L_x$ and $L_y$, the operator is $\sqrt{L_x^2 + L_y^2}$-Lipschitz.",
        "It faults one sentence. The assumptions listed just before it are the right ones.",
        Correction(
            "missing hypothesis",
            "wording",
            "The sentence after equation (2.1) leaves out how each player's gradient depends on "
            "the other player.",
            r"If the two gradients are $L_x$- and $L_y$-Lipschitz in both variables together, the "
            r"operator is $\sqrt{L_x^2 + L_y^2}$-Lipschitz.",
            "Pythagoras' theorem",
            "None. Section 2 assumes just that.",
        ),
    ),
    Claim(
        "Corollary 3.1 (large epsilon)",
        "The same rate at very large ε",
        rf"The rate $d^{{1/4}} / \sqrt{{n \varepsilon}}$ also holds where $\sqrt{{d {_LOG}}} < "
        r"\varepsilon$.",
        "The range is one of little privacy: at η = 1e-5 it starts at ε = 3.4 √d.",
        limit_on_epsilon(
            "Theorem 3.1",
            repair=rf"It is stated for $\varepsilon \leq \sqrt{{d {_LOG}}}$, so that a batch holds "
            "at least one row.",
        ),
    ),
    Claim(
        "Corollary 3.1 (step size)",
        "The same rate at any L, with the printed step",
        r"The corollary holds with its printed step, also where that exceeds the $1 / (\sqrt{3} "
        r"L)$ that Theorem 3.1 asks for.",
        "The certificate is for one step of any length. The sum over steps is proved on paper, in "
        "docs/proofs.md, and shows that Theorem 3.1 needs no limit on the step.",
    ),
    Claim(
        "Theorem 4.3 (rising steps)",
        "The same with steps that grow",
        "The bound in the mean holds for any sequence of step sizes.",
        "The case has L = 0 and no projection.",
        Correction(
            "false statement",
            "range",
            "The stability bound of Theorem 4.3 is false if the step sizes rise.",
            r"Its last term is $(2 M / n + 2 L D) \sum \gamma_t^2 / \sum \gamma_t$, which is what "
            "Lemma 4.2 gives for the weighted average.",
            "Lemma 4.2 (monotone operators)",
            "None. Theorem 4.4 has a constant step.",
        ),
    ),
    Claim(
        "Theorem 4.3 (tail, with replacement)",
        "Stability of sampled NSEG in the tail",
        rf"After the $T = n^2$ steps of Theorem 4.4 {_TAIL}",
        "The proof's count of draws is sound for T ≥ n. Its term in the noise has a constant that "
        "is not given, and we do not test it.",
    ),
    Claim(
        "Theorem 4.3 (tail, with replacement, short runs)",
        "The same with fewer steps than rows",
        rf"After $T < n$ steps {_TAIL}",
        "The case has L = 0 and no projection. The bound in the mean is not in question.",
        Correction(
            "missing hypothesis",
            "range",
            "The high-probability bound of Theorem 4.3 is false for runs with fewer steps than "
            "rows.",
            r"The bound for rows drawn with replacement is stated for $T \geq n$.",
            "Chernoff's bound, which gives the proof's count of draws once their mean T/n is at "
            "least 1",
            r"None. Theorem 4.4 has $T = n^2$, and uses only the bound in the mean.",
        ),
    ),
    Claim(
        "Proposition 7.2 (small d)",
        "The same lower bound in few dimensions",
        rf"The lower bound $\sqrt{{d {_LOG}}} / (n \varepsilon)$ also holds where $d < {_LOG}$.",
        "It shows that the logarithm needs a hypothesis on d. The case has d = 1.",
        Correction(
            "missing hypothesis",
            "range",
            "The logarithm in the lower bound of Proposition 7.2 is false in few dimensions.",
            rf"It is stated for $d$ of order at least ${_LOG}$. We show it there for $n$ of "
            r"order at least $d / \varepsilon$, and $\eta \leq \varepsilon^2 / d$.",
            "Proposition 7.2",
            "None. Theorem 7.2 is stated up to logarithms.",
        ),
    ),
    Claim(
        "Proposition 7.2 (large epsilon)",
        "The same lower bound at very large ε",
        r"The lower bound also holds where $\varepsilon$ is far above $d$.",
        "The range is one of no real privacy.",
        limit_on_epsilon("Theorem 7.2", repair=_FLOOR_REPAIR),
    ),
)
