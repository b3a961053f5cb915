"""Noisy stochastic gradient descent-ascent (Yang et al., UAI 2022) as a plug-in.

An iteration takes one simultaneous projected step on a noisy batch operator, and the output is
the mean of the iterates. The batch size and the step below are this example's choice.
"""

import math
from dataclasses import replace
from types import MappingProxyType

from dpsaddle.plugin import Method, Plan, add_scaled, evaluate, jit, project, release


@jit
def descent_ascent(F, W, state, batches, normals, step, sigma):
    w, value = state.point, state.scratch[0]
    for t in range(batches.shape[0]):
        evaluate(F, batches[t], w, value)
        release(state, t, value, sigma, normals)
        add_scaled(w, -step, value)
        project(W, w)
        add_scaled(state.total, 1.0, w)


class Sgda(Method):
    name = "sgda"
    gap_kind = "weak"
    cost_exponent = 1.5
    exponents = MappingProxyType(
        {
            ("statistical", "n"): -0.5,
            ("privacy", "n"): -1.0,
            ("privacy", "d"): 0.5,
            ("privacy", "epsilon"): -1.0,
        }
    )

    def policy(self, s):
        size = round(math.sqrt(s.n))
        plan = Plan(size, iterations=s.n, sampling="fresh", sensitivity=2 * s.M / size)
        plan = plan.calibrated(s)
        return replace(plan, step_size=s.D / math.sqrt(s.n * (s.M**2 + s.d * plan.sigma**2)))

    def advance(self, run, batches, normals):
        plan = run.plan
        descent_ascent(
            run.oracle, run.domain, run.state, batches, normals, plan.step_size, plan.sigma
        )
        run.state.calls[:] += len(batches)
