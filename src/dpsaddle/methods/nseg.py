"""The noisy stochastic extragradient method (Boob and Guzmán, Algorithm 1).

For a monotone VI on W, with two batches and two noise vectors an iteration:

    w_t = proj(u_{t-1} - gamma (F_B1(u_{t-1}) + xi_1))
    u_t = proj(u_{t-1} - gamma (F_B2(w_t) + xi_2))

The output is the mean of the w_t. Theorem 3.1 bounds its gap and Theorem 4.3 its stability.
"""

import math
from dataclasses import replace
from types import MappingProxyType

import numpy as np

from dpsaddle.engine.compiled import inlined, jit
from dpsaddle.engine.intrinsics import prefer_wide_vectors
from dpsaddle.engine.operators import Oracle, evaluate
from dpsaddle.methods.base import Method, Plan, Run, Setting, State
from dpsaddle.methods.steps import add_scaled, step_along_release, with_known_lanes
from dpsaddle.theory import bounds, exponents


@jit
def extragradient(
    F: Oracle,
    W: np.ndarray,
    state: State,
    batches: np.ndarray,
    normals: np.ndarray,
    gamma: float,
    sigma: float,
) -> None:
    prefer_wide_vectors()
    with_known_lanes(_iterate, F, state, W, batches, normals, gamma, sigma)


@inlined
def _iterate(
    F: Oracle,
    state: State,
    W: np.ndarray,
    batches: np.ndarray,
    normals: np.ndarray,
    gamma: float,
    sigma: float,
) -> None:
    u, w, value = state.point, state.scratch[0], state.scratch[1]
    for t in range(0, batches.shape[0], 2):
        evaluate(F, batches[t], u, value)
        step_along_release(state, t, W, w, -gamma, value, sigma, normals)

        evaluate(F, batches[t + 1], w, value)
        step_along_release(state, t + 1, W, u, -gamma, value, sigma, normals)

        add_scaled(state.total, 1.0, w)
    for r in range(state.calls.size):
        state.calls[r] += batches.shape[0]


class Nseg(Method):
    def advance(self, run: Run, batches: np.ndarray, normals: np.ndarray) -> None:
        plan = run.plan
        extragradient(
            run.oracle, run.domain, run.state, batches, normals, plan.step_size, plan.sigma
        )

    def empirical_bound(self, s: Setting, plan: Plan) -> float:
        return bounds.nseg_gap(s.M, s.D, s.d, plan.iterations, plan.step_size, plan.sigma)

    def certified_gap(self, s: Setting, p: Plan, reach: float) -> float:
        return self._on_sampled_distribution(s, p, reach) if p.sampling == "disjoint" else math.nan

    def certified_weak_gap(self, s: Setting, p: Plan, reach: float, saddle: bool) -> float:
        if p.sampling == "disjoint":
            return self.certified_gap(s, p, reach)
        steps, apart = (p.iterations, p.step_size, p.sigma), bounds.row_difference(s.M, s.L, s.D)
        stability = bounds.nseg_certified_stability(s.M, s.L, s.n, s.d, *steps, apart)
        empirical = self._on_sampled_distribution(s, p, reach)
        return empirical + bounds.generalisation(apart / 2, stability, saddle)

    def _on_sampled_distribution(self, s: Setting, p: Plan, reach: float) -> float:
        B, T = p.batch_size, p.iterations
        return bounds.nseg_certified_gap(s.M, s.L, reach, s.d, B, T, p.step_size, p.sigma)

    def retuned(self, s: Setting, plan: Plan, factor: float) -> Plan:
        return replace(plan, step_size=plan.step_size * factor)


class NsegSingle(Nseg):
    """One pass over disjoint batches, with the parameters of Corollary 3.1."""

    name = implements = "nseg-single"
    exponents = MappingProxyType(exponents.NSEG_SINGLE)
    cost_exponent = 1.0
    supports = frozenset({"tuning"})

    def claimed_gap(self, s: Setting) -> float:
        return s.M * s.D * max(math.sqrt(max(s.P, 1) / s.n), s.P / s.n)

    def batch_size(self, s: Setting) -> int:
        return max(1, min(math.ceil(s.P), s.n // 2))

    def policy(self, s: Setting) -> Plan:
        B = self.batch_size(s)
        T = s.n // (2 * B)
        step = s.D / (s.M * math.sqrt(7 * max(T, 1) * (1 + 8 * (s.P / B) ** 2)))
        return Plan(
            batch_size=B,
            iterations=T,
            sampling="disjoint",
            sensitivity=2 * s.M / B,
            sigma=math.sqrt(8) * s.M / B * s.noise_scale,
            releases_per_iteration=2,
            step_size=step,
        )


class NsegMulti(Nseg):
    """n^2 iterations on rows drawn with replacement, with the parameters of Theorem 4.4.

    `full_batch` keeps them and reads all rows in each release, as in part 1 of Theorem 4.3.
    The noise `repaired` has twice the variance of Proposition 4.2, which counts one release an
    iteration where there are two.
    """

    name = implements = "nseg-multi"
    gap_kind = "weak"
    exponents = MappingProxyType(exponents.OPTIMAL)
    cost_exponent = 2.0
    supports = frozenset({"tuning", "full_batch"})

    def policy(self, s: Setting) -> Plan:
        B = s.n if s.full_batch else 1
        step = 1 / (max(s.M / s.D, s.L) * s.n * max(math.sqrt(s.n), s.P))
        return Plan(
            batch_size=B,
            iterations=s.n**2,
            sampling="full" if s.full_batch else "fresh",
            sensitivity=2 * s.M / B,
            sigma=math.sqrt(16 if s.noise == "repaired" else 8) * s.M * s.noise_scale,
            releases_per_iteration=2,
            step_size=step,
        )

    def claimed_gap(self, s: Setting) -> float:
        rate = max(1 / math.sqrt(s.n), s.P / s.n)
        return (s.M + s.L * s.D) * s.D * rate + s.M * s.L * s.D / s.n**2.5

    def stability(self, s: Setting, p: Plan) -> float:
        return bounds.nseg_stability(s.M, s.L, s.D, s.n, s.d, p.iterations, p.step_size, p.sigma)

    def stability_tail(self, s: Setting, p: Plan) -> tuple[float, float]:
        return bounds.nseg_stability_tail(
            s.M, s.L, s.D, s.n, s.d, p.iterations, p.step_size, p.sigma, s.full_batch
        )
