"""The predicted gap of a point on the cube, and of any problem whose solution is a corner."""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

from dpsaddle.methods.base import Plan, Setting
from dpsaddle.methods.builtin import METHODS
from dpsaddle.proofs.prediction import Walk, clipped_mean


def walk_of(s: Setting, plan: Plan, reach: float) -> Walk:
    """Describe one coordinate, in units of the cube's side."""
    side = s.D / math.sqrt(s.d)
    is_nseg = math.isnan(plan.regularisation)  # whose noise is on the operator, not the point
    noise = plan.sigma * (plan.step if is_nseg else 1.0)
    return Walk(reach / s.D, plan.step * s.M / s.D, noise / side, plan.iterations)


def corner_spread(s: Setting, plan: Plan, reach: float, pulls: Sequence[float]) -> float:
    """Give about one run's standard deviation over its mean. A run has d independent walks."""
    spreads = (walk_of(replace(s, M=pull * s.M), plan, reach).spread for pull in pulls)
    return math.sqrt(fmean(spread**2 for spread in spreads)) / math.sqrt(s.d)


def corner_gap(s: Setting, plan: Plan, reach: float, pulls: Sequence[float]) -> float:
    """Give the mean gap if the operator had everywhere the value that it has at the solution.

    `pulls` are the problem's `corner_pulls`. The result is exact on the cube.
    """
    return fmean(predicted_gap(replace(s, M=pull * s.M), plan, reach) for pull in pulls)


def predicted_gap(s: Setting, plan: Plan, reach: float) -> float:
    """Give the mean gap of NSEG or NISPP with this plan."""
    walk = walk_of(s, plan, reach)
    if math.isnan(plan.regularisation):
        return s.M * s.D * walk.mean
    # NISPP adds its noise after a step, so the first step has none.
    first = max(walk.start - walk.drift, 0.0)
    rest = walk._replace(start=first, steps=walk.steps - 1)
    mean = (first + (rest.steps * rest.mean if rest.steps else 0.0)) / walk.steps
    # It averages the noisy points, and projects that average.
    return s.M * s.D * clipped_mean(mean, walk.noise / math.sqrt(walk.steps))


def theory_at(name: str, n: int, P: float) -> tuple[float, float, float]:
    """Give a method's predicted gap from the far corner, our bound on it, and the claimed formula.
    They depend on d, epsilon and eta only through P."""
    method, s = METHODS[name], Setting(n, 1, 1 / P, 1 / math.e, inner_solver="fixed-point")
    plan = method.policy(s)
    bound = method.certified_weak_gap(s, plan, s.D, saddle=False)
    return predicted_gap(s, plan, s.D), bound, method.claimed_gap(s)
