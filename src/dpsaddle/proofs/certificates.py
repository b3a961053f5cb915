"""The paper's inequalities on grids of parameters, each bounded from both sides.

Each function fills an empty program, and gives the worst ratio of left to right side over all
monotone Lipschitz operators and convex sets. It has a namesake in `witnesses` that gives the ratio
of a real instance. Where the right side is a distance plus a term, the ratio is the distance's
growth over that term. Units are such that L = 1 and, where it matters, D = 1 or M = 1.

Saved proofs list their multipliers in the order of the hypotheses, so that order must stay.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from dpsaddle.proofs import random_steps, witnesses
from dpsaddle.proofs.gram import ORIGIN, Monotone, Program, Projection
from dpsaddle.proofs.linear import Form, Vector, inner
from dpsaddle.support.verdicts import Verdict

Grid = dict[str, tuple[float, ...]]
COUNTS = ("s", "batch", "iterations")  # the parameters that are whole numbers
NONE = Fraction(0)
TOLERANCE = 1e-4  # of a ratio: a tight inequality is certified at a little above 1


def _resolvent(F: Monotone, project: Projection, gamma: Fraction, u: Vector) -> Vector:
    """Give R(u; gamma F) of (4.2)."""
    point = F.program.unknown()
    return project.tie(u - gamma * F(point), point)


def _confine(program: Program, points: list[Vector]) -> None:
    for x, y in itertools.combinations(points, 2):
        program.limit(x - y, 1)


def approach(program: Program, gamma: Fraction, s: int) -> float:
    F, project = Monotone(program), Projection(program)
    project.tie(-gamma * F(ORIGIN), ORIGIN)  # the resolvent is the origin
    point = program.within(1)
    for _ in range(s):
        point = project(-gamma * F(point))
    return program.longest(point) / gamma**s


def extrapolations(program: Program, gamma: Fraction, s: int, apart: Fraction) -> float:
    F, project, first_projection = Monotone(program), Projection(program), Projection(program)
    starts = [ORIGIN, program.within(apart)]
    points = [first_projection(u) for u in starts]
    resolvents = [_resolvent(F, project, gamma, u) for u in starts]
    for _ in range(s):
        points += [project(u - gamma * F(w)) for u, w in zip(starts, points[-2:], strict=True)]
    _confine(program, points + resolvents)
    return (program.longest(points[-1] - points[-2]) - apart) / (2 * gamma**s)


def midpoints(
    program: Program, gamma: Fraction, apart: Fraction, difference: Fraction = NONE
) -> float:
    """The two runs' operators differ by at most `difference`, the Delta of Lemma 4.2."""
    F, project = Monotone(program), Projection(program, program.unknown())
    u, v = ORIGIN, program.within(apart)
    w, z = project(u - gamma * F(u)), project(v - gamma * (F(v) + program.within(difference)))
    _confine(program, [u, v, w, z])
    return (program.longest(w - z) - apart) / ((2 + difference) * gamma)


def step(
    program: Program,
    gamma: Fraction,
    apart: Fraction,
    mismatch: Fraction,
    difference: Fraction = NONE,
) -> float:
    """`mismatch` bounds both M-tildes of Lemma 4.1, and 0 stands for F_1 = F_2."""
    F1, project = Monotone(program), Projection(program)
    F2 = Monotone(program, program.unknown(mismatch)) if mismatch else F1
    u, v = ORIGIN, program.within(apart)
    points = [u, v]
    for start in (u, v):
        points.append(first := _resolvent(F1, project, gamma, start))
        if mismatch:
            points.append(second := _resolvent(F2, project, gamma, start))
            program.limit(F1(first) - F2(second), mismatch)
    w, z = project(u - gamma * F1(u)), project(v - gamma * (F1(v) + program.within(difference)))
    new_u = project(u - gamma * F2(w))
    new_v = project(v - gamma * (F2(z) + program.within(difference)))
    _confine(program, [*points, w, z, new_u, new_v])
    allowed = witnesses.step_allowance(float(gamma), float(mismatch), float(difference))
    return (program.longest(new_u - new_v) - apart) / allowed


def average(program: Program) -> float:
    project, noise = Projection(program), program.within(1)
    project.tie(ORIGIN, ORIGIN)  # the average of the u_k lies in the domain
    return program.longest(noise - project(noise))


def _require_inexact_steps(
    program: Program, apart: Vector, pull: Vector, nu_over_lambda: Fraction
) -> None:
    """Assume the sum of (5.1) for two steps, each tried at the other's point.

    `pull` is the difference of w - F_B(u) / lambda between them.
    """
    program.require(inner(apart, apart - pull), 2 * nu_over_lambda)


def sensitivity(program: Program, lam: Fraction, batch: int) -> float:
    unit = 1 / (lam * batch)
    apart = program.unknown(unit)
    rest, row, other_row = Monotone(program), Monotone(program), Monotone(program)
    ours, theirs = (
        [F.tie(u, program.within(1)) for u in (apart, ORIGIN)] for F in (row, other_row)
    )
    change = (batch - 1) * (rest(apart) - rest(ORIGIN)) + ours[0] - theirs[1]
    _require_inexact_steps(program, apart, -unit * change, 2 * unit**2)
    return program.longest(apart) / (4 * unit)


def proximal_step(
    program: Program, lam: Fraction, apart: Fraction, share: Fraction, factor: int = 2
) -> float:
    """The added term is 1. Of it, `share` is factor a / lambda, and the rest is
    sqrt(2 factor nu / lambda). Lemma 6.1 has the factor 2, and our bound on stability has 1."""
    F, new_apart = Monotone(program), program.unknown()
    pull = program.within(apart) + program.within(share / factor)
    pull -= (F(new_apart) - F(ORIGIN)) / lam
    _require_inexact_steps(program, new_apart, pull, (1 - share) ** 2 / (2 * factor))
    return program.longest(new_apart) - apart


def nseg_expansion(
    program: Program, gamma: Fraction, apart: Fraction, difference: Fraction
) -> float:
    """Pose the step of our bound on NSEG's stability. Each run's first half step has a length of at
    most 1, and their second operators differ by at most `difference`."""
    F, project = Monotone(program), Projection(program)
    u, v = ORIGIN, program.within(apart)
    w, z = u + program.within(1), v + program.within(1)
    new_u = project(u - gamma * F(w))
    new_v = project(v - gamma * (F(z) + program.within(difference)))
    growth = program.longest(new_u - new_v) - math.hypot(1, gamma) * apart
    return growth / (gamma * (2 + difference))


def contraction(program: Program, lam: Fraction, iterations: int) -> float:
    """Bound Algorithm 3 with z_(T+1) on the left. The solution is the origin."""
    kappa = 1 + lam / (1 + lam)
    F, project = Monotone(program), Projection(program)
    project.tie(F(ORIGIN), ORIGIN)
    z = program.within(1)
    previous = F(z) + lam * z
    for _ in range(iterations):
        value = F(z) + lam * z
        z, previous = project(z - (value + (value - previous) / kappa) / (2 * (1 + lam))), value
    return program.longest(z) ** 2 * kappa**iterations


def printed_contraction(program: Program, lam: Fraction, iterations: int) -> float:
    """The paper counts one iteration more than were made."""
    return contraction(program, lam, iterations) * (1 + lam / (1 + lam))


def potential(program: Program, lam: Fraction) -> float:
    """Bound one iteration of Algorithm 3, from any two points. The solution is the origin."""
    kappa, tau = 1 + lam / (1 + lam), 1 / (2 * (1 + lam))
    F, project = Monotone(program), Projection(program)
    project.tie(F(ORIGIN), ORIGIN)

    def G(z: Vector) -> Vector:
        return F(z) + lam * z

    def size(z: Vector, before: Vector) -> Form:
        lag = inner(z - before, z - before) / 2 - 2 * tau * inner(G(z) - G(before), z)
        return inner(z, z) + lag / kappa

    before, z = program.unknown(), program.unknown()
    program.require(size(z, before), 1)
    after = project(z - tau * (G(z) + (G(z) - G(before)) / kappa))
    return kappa * program.largest(size(after, z))


class Bracket(NamedTuple):
    attained: float  # by a real instance
    certified: float  # which no instance exceeds; NaN if there is no proof
    multipliers: np.ndarray | None  # the proof


class Certificate(NamedTuple):
    claim: str
    above: Callable[..., float]
    below: Callable[..., float]
    grid: Grid
    is_sharper: bool = False  # our own inequality, which implies the claim but cannot refute it

    def points(self, is_full: bool = True) -> Iterator[dict[str, float]]:
        """Give the whole grid, or only its centre."""
        axes = [axis if is_full else [axis[len(axis) // 2]] for axis in self.grid.values()]
        return (dict(zip(self.grid, point, strict=True)) for point in itertools.product(*axes))

    def certified(self, program: Program, point: dict[str, float]) -> float:
        """Give the ratio that no instance exceeds, with the point's decimals taken exactly."""
        numbers = {k: x if k in COUNTS else Fraction(str(x)) for k, x in point.items()}
        return self.above(program, **numbers)

    def bracket(self, point: dict[str, float]) -> Bracket:
        program = Program()
        certified = self.certified(program, point)
        return Bracket(max(self.below(**point), 0.0), certified, program.multipliers)


def label(point: dict[str, float]) -> str:
    """Name a grid point as the tables do."""
    return " ".join(f"{key}={value:g}" for key, value in point.items()) or "any"


def certificate_verdict(attained: float, certified: float) -> str:
    """A bound above 1 refutes nothing until an instance attains it."""
    if attained > 1 + TOLERANCE:
        return Verdict.FAILS
    is_sound = not math.isnan(certified) and attained <= max(certified, 0) + TOLERANCE
    return Verdict.HOLDS if is_sound and certified <= 1 + TOLERANCE else Verdict.INCONCLUSIVE


_STEPS: Grid = {"gamma": (0.1, 0.2, 0.4, 0.6, 0.8, 0.99)}
_PAIRS: Grid = _STEPS | {"apart": (0.1, 0.25, 0.5, 0.75, 0.9)}
_RUNS: Grid = _STEPS | {"apart": (0, 0.25, 0.5), "difference": (1, 10)}
_ITERATIONS: Grid = {"iterations": (1, 2, 3, 4, 6, 8)}
_LAMBDAS: Grid = {"lam": (0.1, 1, 10)}
_MONOTONE = "Lemma 4.2 (monotone operators)"

CERTIFICATES = {
    "approach": Certificate(
        "Proposition 4.1", approach, witnesses.approach, _STEPS | {"s": (1, 2, 3)}
    ),
    "extrapolations": Certificate(
        "Proposition 4.1", extrapolations, witnesses.extrapolations, _PAIRS | {"s": (1, 2, 3)}
    ),
    "midpoints": Certificate("Lemma 4.1", midpoints, witnesses.midpoints, _PAIRS),
    "step": Certificate("Lemma 4.1", step, witnesses.step, _PAIRS | {"mismatch": (0, 1, 10)}),
    "midpoints-of-two-runs": Certificate(_MONOTONE, midpoints, witnesses.midpoints, _RUNS),
    "step-of-two-runs": Certificate(_MONOTONE, step, witnesses.step, _RUNS | {"mismatch": (0, 1)}),
    "average": Certificate("Proposition 5.1", average, witnesses.average, {}),
    "sensitivity": Certificate(
        "Proposition 5.2", sensitivity, witnesses.sensitivity, _LAMBDAS | {"batch": (1, 4, 64)}
    ),
    "proximal-step": Certificate(
        "Lemma 6.1",
        proximal_step,
        witnesses.proximal_step,
        _LAMBDAS | {"apart": (0, 1, 10), "share": (0, 0.5, 1)},
    ),
    "printed-contraction": Certificate(
        "Algorithm 3",
        printed_contraction,
        witnesses.printed_contraction,
        _LAMBDAS | {"iterations": (1, 2, 4)},
    ),
    "contraction": Certificate(
        "Algorithm 3 (re-indexed)",
        contraction,
        witnesses.contraction,
        {"lam": (1, 2, 10, 100), **_ITERATIONS},
    ),
    "contraction-at-small-lambda": Certificate(
        "Algorithm 3 (re-indexed, small lambda)",
        contraction,
        witnesses.contraction,
        {"lam": (0.01, 0.1, 0.5), **_ITERATIONS},
    ),
    "potential": Certificate(
        "Algorithm 3 (repaired)",
        potential,
        witnesses.potential,
        {"lam": (0.001, 0.01, 0.1, 1, 10, 100, 10_000)},
        is_sharper=True,
    ),
    # A proof at one gamma holds at every smaller one, and 0.58 is above 1 / sqrt(3).
    "nseg-step": Certificate(
        "Theorem 3.1",
        random_steps.nseg_step,
        witnesses.nseg_step,
        {"gamma": (0.01, 0.1, 0.3, 0.58, 0.8, 0.99)},
        is_sharper=True,
    ),
    "nseg-long-step": Certificate(
        "Corollary 3.1 (step size)",
        random_steps.nseg_long_step,
        witnesses.nseg_long_step,
        {"noise": (0, 0.3, 1, 3, 30)},
        is_sharper=True,
    ),
    "nseg-expansion": Certificate(
        "Theorem 4.4 (worst case)",
        nseg_expansion,
        witnesses.nseg_expansion,
        {"gamma": (0.02, 0.2, 0.99), "apart": (0, 1, 5), "difference": (0, 10)},
        is_sharper=True,
    ),
    "nispp-expansion": Certificate(
        "Theorem 6.4 (worst case)",
        partial(proximal_step, factor=1),
        partial(witnesses.proximal_step, factor=1),
        {"lam": (1, 1000), "apart": (0, 1, 10), "share": (0, 0.5, 1)},
        is_sharper=True,
    ),
    "nispp-step": Certificate(
        "Theorem 5.1",
        random_steps.nispp_step,
        witnesses.nispp_step,
        {"lam": (1, 10, 1000), "spread": (0.1, 1, 100), "inexact": (0, 0.1, 2)},
        is_sharper=True,
    ),
}
