"""Recursive regularisation, from Bassily, Guzmán and Menart, "Differentially Private Algorithms for
the Stochastic Saddle Point Problem with Optimal Rates for the Strong Gap" (COLT 2023, Algorithm 1).
It is not the paper's method.

From the centre z_0, phase t = 1, 2, ... solves the VI of

    F_B(z) + sum over k < t of 2^(k + 2) lambda (z - z_k),

and adds noise to get z_t. The output is the projection of the last. Their Theorem 12 gives the
optimal strong gap for saddle points, up to logarithms.

That sum is mu_t (z - c_t), with mu_t = 4 lambda (2^t - 1) and c_t a mean of the z_k. A phase ends
when `variance_reduced` certifies a residual of r. That leaves it within r / mu_t of the exact
solution, which one row moves by at most 2 M / (B mu_t).
"""

import math
from dataclasses import replace
from typing import Literal

import numpy as np

from dpsaddle.engine.projection import project
from dpsaddle.engine.tiles import evaluate_in_tiles
from dpsaddle.errors import InputError
from dpsaddle.methods.base import Method, Plan, Run, Setting
from dpsaddle.methods.inner import rounding_floor
from dpsaddle.methods.schedules import phase_modulus
from dpsaddle.methods.steps import release_into
from dpsaddle.methods.variance_reduced import solve_regularised
from dpsaddle.paper import rates

PRINTED_CONSTANT = 48.0
CONSTANT = 1.0  # benchmarks/recursive.py chose it
SOLVER_SHARE = 0.005  # of the sensitivity


def _plan(s: Setting, constant: float, rows: int, sampling: Literal["disjoint", "full"]) -> Plan:
    """Its regularisation, sensitivity and sigma are those of the first phase."""
    privacy = math.sqrt(s.d * math.log(2 / s.eta)) / s.epsilon if s.P else 0.0
    lam = constant * s.M / s.D * (1 / math.sqrt(rows) + privacy / rows)
    phases = max(1, math.ceil(math.log2(s.M / (s.D * lam))))
    nu = SOLVER_SHARE * s.M * s.D / rows
    if nu < rounding_floor(replace(s, inner_solver="oe"), 2 ** (phases + 2) * lam):
        raise InputError("the accuracy that privacy needs is below rounding error: lower n")
    return Plan(
        batch_size=rows,
        iterations=phases,
        sampling=sampling,
        sensitivity=2 * s.M * (1 + SOLVER_SHARE) / (rows * 4 * lam),
        regularisation=4 * lam,
        nu=nu,
        tolerance=nu,
        skipped_share=1 - 0.5 / phases,  # all but the last
        is_recursive=True,
    )


class Recursive(Method):
    """Our variant has a smaller constant, all the rows in every phase, and calibrated noise."""

    name = "recursive"
    releases = "iterate"
    exponents = rates.OPTIMAL
    cost_exponent = 1.0

    def __init__(self, constant: float = CONSTANT) -> None:
        self.constant = constant

    def policy(self, s: Setting) -> Plan:
        return _plan(s, self.constant, s.n, "full").calibrated(s)

    def noise_share(self, phase: int) -> float:
        """Give a phase's share of the first one's sigma.

        The sensitivity falls by 1 / (2^phase - 1).
        """
        return 1 / (2**phase - 1)

    def advance(self, run: Run, batches: np.ndarray, normals: np.ndarray) -> None:
        plan, state = run.plan, run.state
        centre, (z, value, released) = state.point, state.scratch[:3]
        for k, batch in enumerate(batches):
            phase = run.done + k + 1
            # The last solution is not private, so only a phase on the same rows may start from it.
            if phase == 1 or plan.sampling != "full":
                z[:] = centre
                project(run.domain, z)
                evaluate_in_tiles(run.oracle, batch, z, value)
                state.calls[:] += 1
            solve_regularised(run, batch, phase_modulus(plan, phase), centre, z, value)
            release_into(state, k, released, z, plan.sigma * self.noise_share(phase), normals)
            state.total[:] += released
            centre += (released - centre) * (2**phase / (2 ** (phase + 1) - 1))

    def claimed_gap(self, s: Setting) -> float:
        return rates.RATES["nispp-multi"].formula(s)


class RecursivePrinted(Recursive):
    """The printed method has its authors' constants, and n / log2(n) new rows in each phase."""

    name = "recursive-printed"
    cost_exponent = 1.5  # in the limit: its phases are solved by passes alone

    def policy(self, s: Setting) -> Plan:
        rows = max(1, math.floor(s.n / max(math.log2(s.n), 1)))
        plan = _plan(s, PRINTED_CONSTANT, rows, "disjoint")
        lam = plan.regularisation / 4
        sigma = 8 * s.M * math.sqrt(math.log(2 / s.eta)) / (2 * lam * rows * s.epsilon)
        return replace(plan, sigma=sigma)

    def noise_share(self, phase: int) -> float:
        return 2.0 ** (1 - phase)
