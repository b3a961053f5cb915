"""A baseline for constant operators: release F_S once, and minimise <F_S + xi, w> over W."""

import math

import numpy as np

from dpsaddle.engine.operators import evaluate
from dpsaddle.methods.base import Method, Plan, Run, Setting
from dpsaddle.methods.steps import release, step_from
from dpsaddle.paper import rates


class NoisyMean(Method):
    """The mean operator is released once, with the sigma of Proposition 2.3.

    Its exponents are claimed for the worst constant operator at each n, not for a fixed one.
    """

    name = "noisy-mean"
    exponents = rates.OPTIMAL
    cost_exponent = 1.0

    def policy(self, s: Setting) -> Plan:
        sensitivity = 2 * s.M / s.n
        sigma = math.sqrt(2) * sensitivity * s.noise_scale
        # The projection of a very long step is the linear minimiser.
        return Plan(s.n, 1, "disjoint", sensitivity, sigma, step_size=1e7 * s.D / s.M)

    def advance(self, run: Run, batches: np.ndarray, normals: np.ndarray) -> None:
        state, value = run.state, run.state.scratch[0]
        evaluate(run.oracle, batches[0], state.point, value)
        release(state, 0, value, run.plan.sigma, normals)
        step_from(state.total, state.point, -run.plan.step_size, value)  # the driver projects it
        state.calls[:] += 1
