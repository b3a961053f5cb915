"""Noisy stochastic gradient descent-ascent, with the policy of Yang, Hu, Lei, Varshney, Lyu and
Ying, "Differentially Private SGDA for Minimax Problems" (UAI 2022). It is not the paper's method.

    w_t = proj(w_{t-1} - gamma (F_B(w_{t-1}) + xi))

The output is the mean of the w_t. Their Theorem 2 gives the optimal weak gap for smooth saddle
points, with no constant for the step: we take the domain's radius over M.
"""

import math

import numpy as np

from dpsaddle.engine.compiled import jit
from dpsaddle.engine.operators import Oracle, evaluate
from dpsaddle.engine.projection import project_step
from dpsaddle.methods.base import Method, Plan, Run, Setting, State
from dpsaddle.methods.steps import add_scaled, release
from dpsaddle.paper import rates


@jit
def descent_ascent(
    F: Oracle,
    W: np.ndarray,
    state: State,
    batches: np.ndarray,
    normals: np.ndarray,
    gamma: float,
    sigma: float,
) -> None:
    w, value = state.point, state.scratch[0]
    for t in range(batches.shape[0]):
        evaluate(F, batches[t], w, value)
        release(state, t, value, sigma, normals)
        project_step(W, w, w, -gamma, value)
        add_scaled(state.total, 1.0, w)


class DpSgda(Method):
    name = "dp-sgda"
    gap_kind = "weak"
    exponents = rates.OPTIMAL
    cost_exponent = 1.5

    def policy(self, s: Setting) -> Plan:
        B = min(max(1, math.floor(math.sqrt(s.n * s.epsilon) / 2)), s.n)  # n sqrt(epsilon / 4 T)
        step = s.D / (2 * s.M * max(math.sqrt(s.n), s.P))
        plan = Plan(B, s.n, "fresh" if s.n > B else "full", 2 * s.M / B, step_size=step)
        return plan.calibrated(s)

    def advance(self, run: Run, batches: np.ndarray, normals: np.ndarray) -> None:
        plan = run.plan
        descent_ascent(
            run.oracle, run.domain, run.state, batches, normals, plan.step_size, plan.sigma
        )
        run.state.calls[:] += len(batches)

    def claimed_gap(self, s: Setting) -> float:
        return rates.RATES["nispp-multi"].formula(s)
