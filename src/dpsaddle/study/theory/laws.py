"""The exact distribution of NSEG's or NISPP's output on the bilinear problem `centred-game`."""

import math

from dpsaddle.methods.base import Plan, Setting
from dpsaddle.methods.builtin import METHODS
from dpsaddle.problems.base import Problem
from dpsaddle.problems.centred import CentredGame
from dpsaddle.proofs import law
from dpsaddle.proofs.law import Law
from dpsaddle.study.config.trial import Trial


def judged_plan(trial: Trial, setting: Setting) -> Plan:
    """Give the step, batch size and noise that the paper prescribes for this run's algorithm."""
    return trial.plan_of(METHODS.get(trial.method.implements, trial.method), setting)


def exact_law(trial: Trial, setting: Setting | None = None) -> Law | None:
    """Give the exact distribution of a trial's output, in `setting` if given; None if unknown."""
    point, implements, setting = trial.point, trial.method.implements, setting or trial.setting
    # Remark 5.2's steps are too inexact for a law of exact ones.
    is_inexact = (implements, point.noise) == ("nispp-single", "non-private")
    is_plain = point.data == "sample" and point.start == "centre" and not is_inexact
    if not (implements and trial.problem.has_exact_law and is_plain):
        return None
    return law_of(trial.problem, setting, judged_plan(trial, setting))


def law_gap(trial: Trial, gap_kind: str) -> float:
    """Give a trial's mean gap from its output's exact distribution, or NaN if that is unknown.

    The weak gap is known only if each dataset is run beside a copy with its rows negated.
    """
    law = exact_law(trial)
    has_law = law and (gap_kind != "weak" or trial.is_mirrored)
    return law.of(gap_kind).gap if law and has_law else math.nan


def law_of(problem: Problem, s: Setting, plan: Plan, worst_phase: bool = False) -> Law:
    """Give the exact distribution of the output of NSEG or NISPP on a bilinear game.

    The error due to the starting point oscillates with n; `worst_phase` uses its peak value.
    """
    assert isinstance(problem, CentredGame)
    if math.isnan(plan.regularisation):
        response = law.extragradient(plan.step_size, plan.iterations)
    else:
        response = law.proximal_point(plan.regularisation, plan.iterations)
    row, B, pairs = problem.row_scale**2, plan.batch_size, s.d // 2
    if plan.sampling == "disjoint":
        sampling = row / B * response.batches
    else:  # the dataset's own error, and each batch's about it
        sampling = row / s.n * (response.dataset + (s.n - B) / B * response.batches)
    solution, start = problem.offset * (1 + 1j) / math.sqrt(2), response.start
    if worst_phase and response.largest_start > abs(start):
        start = 1j * response.largest_start
    # Without noise a run circles the solution, at its starting distance or less.
    reach = solution.real + problem.offset + plan.sigma * math.sqrt(pairs * response.wander)
    return Law(pairs, solution, -start * solution, plan.sigma**2 * response.noise, sampling, reach)
