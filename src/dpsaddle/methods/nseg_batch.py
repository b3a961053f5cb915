"""Algorithm 1 with large batches and few long steps: our policy for practice, not the paper's.

With T iterations on all rows, sigma grows as sqrt(T), so the noise in the mean of the iterates
does not depend on T. What matters is the length of the path, T times the step: it must be long
enough to arrive, and short enough that noise does not scatter the iterates.

Privacy is accounted as for any other method. No theorem bounds the gap beforehand: Theorem 3.1 is
about the mean of all iterates, and the first eighth is left out here. `gap_bounds` bounds it after
the run.
"""

import math

import numpy as np

from dpsaddle.engine.projection import project
from dpsaddle.engine.tiles import evaluate_in_tiles
from dpsaddle.methods.base import Method, Plan, Run, Setting
from dpsaddle.methods.steps import release

SKIPPED_SHARE = 0.125
MOST_RELEASES = 2048
CHEAP_EVALUATIONS, MOST_EVALUATIONS = 2**22, 2**25
FEWEST_PASSES, USUAL_PASSES, MOST_PASSES = 4, 100, 512


class NsegBatch(Method):
    """NSEG reads full batches if `most_evaluations` pay for them, and fresh samples if not."""

    name = "nseg-batch"
    supports = frozenset({"exact_noise"})
    releases_per_iteration = 2
    fewest_iterations = 32
    path = 1.5  # in units of the domain's radius over the error in the operator
    longest_step = 0.7  # times 1 / L; extragradient contracts a rotation fastest at 1 / sqrt(2)

    def __init__(self, most_evaluations: int | None = None, iterations: int | None = None) -> None:
        self.most_evaluations, self.iterations = most_evaluations, iterations

    def policy(self, s: Setting) -> Plan:
        return self.shape(s).calibrated(s)  # the paper has no sigma for it

    def shape(self, s: Setting) -> Plan:
        """Give the plan without its noise."""
        radius, smoothness = s.D / 2, max(s.L, s.M / s.D)
        # In the mean operator: from sampling the population, and from one Gaussian release.
        error = s.M * math.hypot(1 / math.sqrt(s.n), 2 * s.P / s.n)
        path = self.path * radius / error if s.P else math.inf  # without noise nothing scatters
        each = self.releases_per_iteration
        wanted = math.ceil(min(path * smoothness / self.longest_step, MOST_RELEASES // each))
        B, T = self._affordable(s.n, max(wanted, self.fewest_iterations))
        T = self.iterations or T
        # However large L is, a step of this length converges, because the operator is bounded.
        rough_step = radius / (s.M * math.sqrt(T))
        return Plan(
            batch_size=B,
            iterations=T,
            sampling="full" if s.n == B else "fresh",
            sensitivity=2 * s.M / B,
            releases_per_iteration=each,
            step_size=min(path / T, max(self.longest_step / smoothness, rough_step)),
            skipped_share=SKIPPED_SHARE,
        )

    def _affordable(self, n: int, iterations: int) -> tuple[int, int]:
        """Give the batch size and the iterations."""
        usual = max(min(USUAL_PASSES * n, MOST_EVALUATIONS), FEWEST_PASSES * n)
        budget = self.most_evaluations or usual
        budget = min(budget, max(CHEAP_EVALUATIONS, MOST_PASSES * n))
        budget //= self.releases_per_iteration
        full_iterations = budget // n
        if 2 * full_iterations >= iterations:  # sampling half the rows would save little
            return n, min(iterations, full_iterations)
        iterations = max(1, min(iterations, budget))
        return max(1, budget // iterations), iterations

    def advance(self, run: Run, batches: np.ndarray, normals: np.ndarray) -> None:
        # In Python, so that an exact sampler can make each release; the batches take the time.
        state, plan = run.state, run.plan
        u, w, value = state.point, state.scratch[0], state.scratch[1]

        def release_at(t: int, point: np.ndarray) -> None:
            batch = batches[0 if plan.sampling == "full" else t]  # one copy stays in cache
            evaluate_in_tiles(run.oracle, batch, point, value)
            if run.exact_noise:
                value[:] = run.exact_noise.add(value, plan.sigma)
            release(state, t, value, 0.0 if run.exact_noise else plan.sigma, normals)

        def step_to(point: np.ndarray) -> None:
            point[:] = u - plan.step_size * value
            project(run.domain, point)

        each = self.releases_per_iteration
        for t in range(0, len(batches), each):
            if each == 2:
                release_at(t, u)
            step_to(w)
            release_at(t + each - 1, w)
            step_to(u)
            state.total[:] += w
        state.calls[:] += len(batches)


class OptimisticBatch(NsegBatch):
    """Popov's variant extrapolates along the last iteration's release.

    NSEG spends half of its privacy on releases that only extrapolate. Without them the noise in
    the mean iterate is smaller by a factor sqrt(2).
    """

    name = "optimistic-batch"
    releases_per_iteration = 1
    fewest_iterations = 16
    path = 2.5
    longest_step = 0.45  # it converges for steps below 1 / (2 L)
