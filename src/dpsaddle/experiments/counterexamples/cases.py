"""Small deterministic examples, each of which tries to refute one of the paper's claims.

An example gives two numbers of which the claim says left <= right. If that is so, the example
decides nothing: one instance proves no claim.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from dpsaddle.experiments.counterexamples import thin_domain as thin
from dpsaddle.methods.base import DEFAULT_ETA, Setting
from dpsaddle.methods.builtin import METHODS, look_up
from dpsaddle.paper import bounds
from dpsaddle.privacy.accounting import Releases, epsilon_lower
from dpsaddle.proofs import certified, witnesses
from dpsaddle.proofs.floor import highest_floor
from dpsaddle.study.tables import Row
from dpsaddle.support.phrases import rounded_down
from dpsaddle.support.verdicts import Verdict

ROWS = 1024


class Sides(NamedTuple):
    left: float
    right: float
    finding: str


def _attained(method: str, epsilon: float, eta: float = DEFAULT_ETA, share: float = 1.0) -> float:
    """Bound the true epsilon from below, if one row moves a step `share` as far as planned."""
    plan = METHODS[method].policy(Setting(ROWS, 1, epsilon, eta))
    return epsilon_lower(replace(plan, sensitivity=share * plan.sensitivity).releases(ROWS), eta)


def _crossing(attained: Callable[[float], float], low: float, high: float) -> float:
    """Find the claimed epsilon above which a method's real epsilon exceeds the claim."""
    from scipy.optimize import brentq

    return brentq(lambda epsilon: attained(epsilon) - epsilon, low, high, rtol=1e-4)


def gaussian_mechanism() -> Sides:
    def crossing(eta: float) -> float:
        return _crossing(lambda epsilon: _attained("noisy-mean", epsilon, eta), 1, 50)

    attained = _attained("noisy-mean", 10)
    return Sides(
        attained,
        10,
        f"With the σ stated for ε = 10 and η = 1e-5, one Gaussian release has ε = {attained:.2f}. "
        f"The claim fails from ε = {crossing(1e-5):.2f} at that η, from {crossing(1e-2):.2f} at "
        f"η = 0.01, and from {crossing(1e-9):.2f} at η = 1e-9.",
    )


def moments_accountant() -> Sides:
    def attained(reach: int) -> float:  # reach is K (m/n)^2
        multiplier = math.sqrt(2 * reach * math.log(1 / DEFAULT_ETA)) / 10
        return epsilon_lower(Releases(multiplier, 1 / 64, reach * 64**2), DEFAULT_ETA)

    near, far = attained(10**4), attained(10**6)
    return Sides(
        far,
        10,
        f"On single rows out of 64, a claimed ε = 10 is really {near:.2f} at K(m/n)² = 10⁴ and "
        f"{far:.2f} at 10⁶. As K grows it tends to that of one Gaussian release, "
        f"{_attained('noisy-mean', 10):.2f}, so no c₁ helps.",
    )


def _average_epsilon(epsilon: float) -> float:
    """Give the true epsilon of multipass NSEG's average as n grows, when `epsilon` is claimed.

    The average is a weighted sum of the releases, and the replaced row adds 2 M / n to the mean
    of each. As n grows that sum becomes Gaussian.
    """
    plan = METHODS["nseg-multi"].policy(Setting(ROWS, 1, epsilon))
    weights = _release_weights(plan.iterations)
    shift = plan.sensitivity / ROWS * weights.sum()
    return epsilon_lower(Releases(plan.sigma * np.linalg.norm(weights) / shift, 1, 1), DEFAULT_ETA)


def _release_weights(T: int) -> np.ndarray:
    """Give the weight of each of NSEG's 2T noisy operator values in its averaged output.

    The operator is taken to be constant, and the weights are in units of the step size.
    """
    return np.column_stack([np.ones(T), np.arange(T)[::-1]]).ravel() / T


def nseg_transcript() -> Sides:
    attained = _attained("nseg-multi", 1)
    return Sides(
        attained,
        1,
        f"With the noise prescribed for ε = 1, two datasets of n = {ROWS} rows give all the "
        f"releases together ε ≥ {rounded_down(attained)}.",
    )


def thin_domain() -> Sides:
    setting, half_width = Setting(ROWS, 2, 1.0, 1e-7), 0.78
    plan = METHODS["nseg-multi"].policy(setting)
    push = setting.M / plan.sigma
    attained = thin.average_epsilon(ROWS, plan.iterations, push, half_width, setting.eta)
    return Sides(
        attained,
        1,
        f"On the thin domain [−1, 1] × [−h, h] with h = {half_width}γσ, the returned average has "
        f"ε ≥ {rounded_down(attained)} for a claimed 1, at n = {ROWS} and η = 1e-7. "
        "So a limit on ε is no repair.",
    )


def nseg_average() -> Sides:
    attained = _average_epsilon(1)
    return Sides(
        attained,
        1,
        "On a constant operator where no projection acts, the average is nearly Gaussian for "
        f"large n, with ε = {attained:.2f} for a claimed 1.",
    )


def exact_average_epsilon(n: int, epsilon: float) -> float:
    """Give the lower bound on epsilon that a threshold test on NSEG's average proves at this n."""
    plan = METHODS["nseg-multi"].policy(Setting(n, 1, epsilon))
    weights = np.rint(plan.iterations * _release_weights(plan.iterations)).astype(int)
    chances = np.ones(1)  # of each total weight of the releases that draw the replaced row
    for weight in weights:
        chances = (1 - 1 / n) * np.pad(chances, (0, weight)) + np.pad(chances, (weight, 0)) / n
    shifts = plan.sensitivity * np.arange(len(chances)) / (plan.sigma * np.linalg.norm(weights))
    thresholds = np.linspace(0, 12, 121)
    recognised = ndtr(shifts - thresholds[:, None]) @ chances
    return math.log(((recognised - DEFAULT_ETA) / ndtr(-thresholds)).max())


def nseg_small_average() -> Sides:
    attained = exact_average_epsilon(16, 8)
    return Sides(
        attained,
        8,
        f"On a constant operator where no projection acts, the average of n = 16 rows has ε ≥ "
        f"{rounded_down(attained)} for a claimed 8. For large n it exceeds the claim only from ε = "
        f"{_crossing(_average_epsilon, 1, 100):.1f}.",
    )


def nispp_single_pass() -> Sides:
    def attained(epsilon: float, share: float = witnesses.sensitivity(1, 1)) -> float:
        return _attained("nispp-single", epsilon, share=share)

    exact = _crossing(lambda epsilon: attained(epsilon, 0.5), 1, 500)
    return Sides(
        attained(30),
        30,
        f"With steps as inexact as (5.1) allows, a claimed ε = 30 is {attained(30):.1f} for the "
        f"transcript. At η = 1e-5 the claim fails from ε = {_crossing(attained, 1, 500):.1f}, and "
        f"with exact steps from {exact:.0f}.",
    )


def nispp_multipass() -> Sides:
    from dp_accounting import get_sigma_gaussian

    def attained(epsilon: float) -> float:
        return _attained("nispp-multi", epsilon, share=0.5)

    # The theorem has sqrt(2) times the Gaussian mechanism's noise, and twice the real sensitivity.
    exact = 2 * math.sqrt(2) * get_sigma_gaussian(50, DEFAULT_ETA)
    with_exact_curve = epsilon_lower(Releases(exact, ROWS**-0.5, ROWS), DEFAULT_ETA)
    return Sides(
        attained(30),
        30,
        f"With exact steps on a constant operator and n = {ROWS}, a claimed ε = 30 is at least "
        f"{attained(30):.1f} for the transcript. At η = 1e-5 the claim fails from ε = "
        f"{_crossing(attained, 10, 30):.1f}. Taking σ from the exact Gaussian curve does not "
        f"repair it: a claimed 50 is then at least {rounded_down(with_exact_curve)}.",
    )


def batch_below_one() -> Sides:
    P, M, D = 1e-6, 1, 2
    promised = (2 * math.sqrt(14) + 8 * math.sqrt(7)) * M * D * math.sqrt(P / ROWS)
    floor = highest_floor(ROWS, 1)
    return Sides(
        floor,
        promised,
        "As P = √(d ln(1/η))/ε falls below 1, the batch holds less than a row and the bound tends "
        f"to 0. At P = 1e-6, which takes an ε in the millions, and n = {ROWS}, the proof promises "
        f"a gap of {promised:.4f}, where no algorithm, private or not, gets below {floor:.4f}.",
    )


def long_step() -> Sides:
    s = Setting(2**18, 8, 1.0, L=1e4)
    plan = METHODS["nseg-single"].policy(s)
    steps = plan.iterations, plan.step_size, plan.sigma
    ours = certified.nseg_gap(s.M, s.L, s.D, s.d, plan.batch_size, *steps)
    printed = bounds.nseg_gap(s.M, s.D, s.d, *steps)
    return Sides(
        ours,
        printed,
        f"At n = 2^18, d = 8, ε = M = 1, D = 2 and L = 10⁴ the corollary's step has γL = "
        f"{plan.step_size * s.L:.0f}, where Theorem 3.1 asks for at most 0.58. Our bound for long "
        f"steps is {ours:.2f} there, below the theorem's {printed:.2f}.",
    )


def expanding_operator() -> Sides:
    gamma, steps, difference, D = 0.01, 100, 0.5, 2
    v = 0.0  # the run on F(w) = -w stays at 0, and the other stays inside [-1, 1]
    for _ in range(steps):
        z = v + gamma * (v + difference)
        v += gamma * (z + difference)
    allowed = steps * ((2 * D + difference) * gamma**2 + difference * gamma)
    return Sides(
        v,
        allowed,
        "The operators −w and −w − ½ on [−1, 1] are Lipschitz but not monotone. After "
        f"{steps} steps of {gamma} from 0 the runs are {v:.2f} apart, against a bound of "
        f"{allowed:.3f}.",
    )


def coupled_gradients() -> Sides:
    hessian = np.array([[0.0, 1.0], [1.0, 0.0]])  # of f = x y
    lipschitz, stated = np.linalg.norm(hessian, 2), np.linalg.norm(hessian.diagonal())
    return Sides(
        float(lipschitz),
        float(stated),
        f"For f = xy each gradient is constant in its own variable, so the formula gives "
        f"{stated:g}. The operator (y, −x) has the Lipschitz constant {lipschitz:g}.",
    )


def rising_steps() -> Sides:
    n, steps = 100, np.array([0.001, 0.1])
    apart = 2 / n * np.cumsum(steps)  # the w_t of two runs, on full batches of constant operators
    moved = np.average(apart, weights=steps)
    printed = 2 / n * 2 * steps[0]  # its sum also has a step number 0, which we take as the first
    return Sides(
        moved,
        printed,
        f"At L = 0, M = 1 and n = {n}, with steps of {steps[0]} and then {steps[1]}, one row moves "
        f"the output by {moved:.4f}. The printed bound is {printed:.5f}.",
    )


def _tail_bound(n: int, T: int) -> tuple[float, float]:
    """Give Theorem 4.3's stability bound and failure probability for L = 0, M = 1 and step 1."""
    return bounds.nseg_stability_tail(1, 0, 2, n, 1, T, 1, 0, full=False)


def short_run() -> Sides:
    moved, bound = 2 * _release_weights(8).max(), _tail_bound(ROWS, 8)[0]
    return Sides(
        moved,
        bound,
        f"At L = 0, M = 1, n = {ROWS}, T = 8 and θ = 1/(4n) the bound is {bound:.2f}γ. In every "
        f"run, replacing the row that the first update drew moves the output by {moved:.2f}γ.",
    )


def long_run() -> Sides:
    from scipy.stats import binom

    T = ROWS**2
    bound, theta = _tail_bound(ROWS, T)
    # Each of the n rows is drawn this often at most, in both kinds of release, but for theta.
    draws = binom.isf(theta / (2 * ROWS), T, 1 / ROWS)
    moved = 2 * draws * (1 + 1 / T)

    def is_vacuous(n: int) -> bool:
        gamma = METHODS["nseg-multi"].policy(Setting(n, 1, 1.0)).step_size
        return gamma * _tail_bound(n, n**2)[0] >= 2

    power = next(power for power in range(4, 32) if not is_vacuous(2**power))
    return Sides(
        moved,
        bound,
        f"At L = 0, n = {ROWS} and T = n², the binomial law of the draws keeps the distance "
        f"below {moved / bound:.3f} of the bound, too far to test it. With Theorem 4.4's step "
        f"the bound exceeds the diameter up to n = 2^{power - 1}.",
    )


def inner_index() -> Sides:
    error = float(witnesses.extrapolation_error(np.array(0.0), 0, 1, iterations=2))
    return Sides(
        error,
        2**-3,
        f"On a constant operator κ = 2, and ‖z₃ − w*‖² is {error:.3f} of its start, above κ⁻³ = "
        f"{2**-3}. The point z₃ is only two iterations from the start.",
    )


def inner_rotation() -> Sides:
    lam = 0.1
    error = float(witnesses.extrapolation_error(np.array(1j), 1, lam, iterations=1))
    allowed = 1 / (1 + lam / (1 + lam))
    return Sides(
        error,
        allowed,
        "On a pure rotation with λ = L/10, one iteration multiplies the squared error by "
        f"{error:.3f}, where 1/κ is {allowed:.3f}.",
    )


def laplace_gap(n: int, epsilon: float) -> float:
    """Give the worst mean gap on [-1, 1] of the output -sign(mean of the rows + Laplace noise).

    That output is private with eta = 0. The noise runs through its quantiles, so no seed matters.
    """
    scale, levels = 2 / (n * epsilon), np.linspace(-1, 1, 4002)[1:-1]
    noise = -scale * np.sign(levels) * np.log1p(-abs(levels))
    means = 2 / n * np.arange(math.ceil(8 / epsilon))[:, None]  # of n signs; larger ones are easy
    outputs = -np.sign(means + noise)
    return float((means * outputs + abs(means)).mean(axis=1).max())


def pure_mean() -> Sides:
    def floor(n: int) -> float:  # at eta = 2^-sqrt(n), which the proposition allows
        return math.sqrt(math.sqrt(n) * math.log(2)) / n

    small, large = 2**8, 2**24
    fall, allowed = laplace_gap(small, 0.1) / laplace_gap(large, 0.1), floor(small) / floor(large)
    return Sides(
        fall,
        allowed,
        f"At d = 1 a mean with Laplace noise is private for every η, and its worst gap is "
        f"{laplace_gap(large, 0.1) * large * 0.1:.2f}/(nε). From n = 2^8 to 2^24 with η = 2^−√n it "
        f"falls {fall:,.0f}-fold and the claimed floor {allowed:,.0f}-fold, so no constant holds.",
    )


def geometric_mean() -> Sides:
    def gap(epsilon: float) -> float:
        """Bound the expected gap of a method that adds geometric noise to d column counts."""
        ratio = math.exp(-epsilon / d)
        return 2 * d * 2 * ratio / (1 + ratio)

    d, epsilon = 12, 400
    floor = math.sqrt(-d * math.log(DEFAULT_ETA)) / (ROWS * epsilon)
    return Sides(
        floor,
        gap(epsilon),
        f"At d = {d}, ε = {epsilon} and n = {ROWS}, counts with geometric noise are private and "
        f"give a gap below {gap(epsilon):.0e}, where the claimed order is {floor:.0e}. That gap "
        "falls exponentially in ε, so no constant holds.",
    )


class Case(NamedTuple):
    claims: tuple[str, ...]
    sides: Callable[[], Sides]


CASES = {
    "coupled-gradients": Case(("Equation (2.1)",), coupled_gradients),
    "gaussian-mechanism": Case(
        ("Proposition 2.3 (large epsilon)", "Proposition 3.1 (large epsilon)"), gaussian_mechanism
    ),
    "moments-accountant": Case(("Theorem 2.2 (large epsilon)",), moments_accountant),
    "batch-below-one": Case(("Corollary 3.1 (large epsilon)",), batch_below_one),
    "long-step": Case(("Corollary 3.1 (step size)",), long_step),
    "expanding-operator": Case(("Lemma 4.2",), expanding_operator),
    "nseg-transcript": Case(("Proposition 4.2",), nseg_transcript),
    "thin-domain": Case(("Proposition 4.2 (returned average)",), thin_domain),
    "nseg-average": Case(("Proposition 4.2 (returned average)",), nseg_average),
    "nseg-small-average": Case(
        ("Proposition 4.2 (returned average, large epsilon)",), nseg_small_average
    ),
    "rising-steps": Case(("Theorem 4.3 (rising steps)",), rising_steps),
    "short-run": Case(("Theorem 4.3 (tail, with replacement, short runs)",), short_run),
    "long-run": Case(("Theorem 4.3 (tail, with replacement)",), long_run),
    "nispp-single-pass": Case(("Proposition 5.3 (large epsilon)",), nispp_single_pass),
    "nispp-multipass": Case(("Theorem 6.4 (privacy, large epsilon)",), nispp_multipass),
    "pure-mean": Case(("Proposition 7.2 (small d)",), pure_mean),
    "geometric-mean": Case(("Proposition 7.2 (large epsilon)",), geometric_mean),
    "inner-index": Case(("Algorithm 3",), inner_index),
    "inner-rotation": Case(("Algorithm 3 (re-indexed, small lambda)",), inner_rotation),
}


def work_out(name: str) -> Row:
    case = look_up("counterexample", name, CASES)
    left, right, finding = case.sides()
    return {
        "claim": "; ".join(case.claims),
        "left": float(left),
        "right": float(right),
        "ratio": float(left / right) if right else math.inf,
        "verdict": Verdict.FAILS if left > right else Verdict.UNDECIDED,
        "finding": finding,
    }
