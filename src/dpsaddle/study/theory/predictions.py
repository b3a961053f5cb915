"""Predict the mean gap of NSEG and NISPP on problems whose solution is a corner of a box."""

import math
from dataclasses import replace
from statistics import fmean

from dpsaddle.methods.base import Plan, Setting, provisional
from dpsaddle.methods.builtin import METHODS
from dpsaddle.methods.nseg import Nseg
from dpsaddle.proofs.prediction import Walk, clipped_mean
from dpsaddle.study.config.trial import Trial
from dpsaddle.study.theory.laws import exact_law, judged_plan


def walk_of(s: Setting, plan: Plan, reach: float) -> Walk:
    """Model one coordinate of a method's iterates as a random walk, to predict its mean gap."""
    side = s.D / math.sqrt(s.d)
    is_nseg = math.isnan(plan.regularisation)  # whose noise is on the operator, not the point
    noise = plan.sigma * (plan.step if is_nseg else 1.0)
    return Walk(reach / s.D, plan.step * s.M / s.D, noise / side, plan.iterations)


def has_corner_theory(trial: Trial) -> bool:
    """Say whether a trial's mean gap can be predicted, as its solution is a corner of a box."""
    runs_papers_loop = bool(trial.method.implements) or isinstance(trial.method, Nseg)
    has_corner = bool(trial.problem.corner_pulls) and trial.point.data != "neighbours"
    return runs_papers_loop and has_corner


def has_exact_prediction(trial: Trial) -> bool:
    return has_corner_theory(trial) and trial.problem.has_exact_prediction


def corner_gap(trial: Trial, plan: Plan | None = None) -> float:
    """Predict a trial's mean gap if the solution is a corner of a box; give NaN otherwise.

    The prediction treats the operator as constant at its value at the solution, which is exact for
    the problem `cube`. `plan` replaces the trial's own step size and noise.
    """
    if not has_corner_theory(trial):
        return math.nan
    s, plan = trial.setting, plan or judged_plan(trial, trial.setting)
    settings = (replace(s, M=pull * s.M) for pull in trial.problem.corner_pulls)
    return fmean(predicted_gap(own, plan, trial.reach) for own in settings)


def spread(trial: Trial, gap_kind: str) -> float:
    """Predict the coefficient of variation of one run's gap, or give NaN if no formula applies."""
    s = provisional(trial.setting)
    if not has_corner_theory(trial):
        law = exact_law(trial, s)
        return law.of(gap_kind).spread if law else math.nan
    plan, pulls = judged_plan(trial, s), trial.problem.corner_pulls
    walks = (walk_of(replace(s, M=pull * s.M), plan, trial.reach) for pull in pulls)
    return math.sqrt(fmean(walk.spread**2 for walk in walks)) / math.sqrt(s.d)  # d independent ones


def predicted_gap(s: Setting, plan: Plan, reach: float) -> float:
    """Predict NSEG's or NISPP's mean gap on the problem `cube`, at starting distance `reach`."""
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
    """Give a method's predicted gap on the problem `cube`, our upper bound, and the claimed rate.

    All three depend on d, epsilon and eta only through P = sqrt(d ln(1/eta)) / epsilon.
    """
    method, s = METHODS[name], Setting(n, 1, 1 / P, 1 / math.e, inner_solver="fixed-point")
    plan = method.policy(s)
    bound = method.certified_weak_gap(s, plan, s.D, saddle=False)
    return predicted_gap(s, plan, s.D), bound, method.claimed_gap(s)
