"""The exact law of a point."""

import math

from dpsaddle.methods.base import Method, Plan, Setting
from dpsaddle.problems.base import Problem
from dpsaddle.problems.centred import CentredGame
from dpsaddle.proofs import law
from dpsaddle.proofs.law import Law


def has_law(method: Method, problem: Problem) -> bool:
    return bool(method.implements) and isinstance(problem, CentredGame)


def law_of(problem: Problem, s: Setting, plan: Plan, worst_phase: bool = False) -> Law:
    """Give the exact law of one of the paper's methods with this plan.

    `worst_phase` takes the start-up term at its largest, which smooths it over n.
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
