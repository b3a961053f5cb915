"""The noisy stochastic extragradient method (Boob and Guzmán, Algorithm 1).

For a monotone VI on W, with two batches and two noise vectors an iteration:

    w_t = proj(u_{t-1} - gamma (F_B1(u_{t-1}) + xi_1))
    u_t = proj(u_{t-1} - gamma (F_B2(w_t) + xi_2))

The output is the mean of the w_t. This is the compiled twin of `paper.algorithms.nseg`.
"""

import numpy as np

from dpsaddle.engine.compiled import inlined, jit
from dpsaddle.engine.intrinsics import prefer_wide_vectors
from dpsaddle.engine.operators import Oracle, evaluate
from dpsaddle.methods.base import Method, Plan, Run, Sampling, Setting, State
from dpsaddle.methods.steps import add_scaled, step_along_release, with_known_lanes
from dpsaddle.paper import bounds, policies, rates
from dpsaddle.proofs import certified, strong_gap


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
        sampled = self._on_sampled_distribution(s, p, reach)
        if p.sampling == "disjoint":
            return sampled
        steps = p.batch_size, p.iterations, p.step_size, p.sigma
        apart = certified.row_difference(s.M, s.L, reach)
        movement = strong_gap.nseg_movement(s.M, s.L, s.n, s.d, *steps, apart)
        return sampled + strong_gap.sampling_excess(s.M, s.L, s.D, reach, s.n, movement)

    def certified_weak_gap(self, s: Setting, p: Plan, reach: float, saddle: bool) -> float:
        if p.sampling == "disjoint":
            return self.certified_gap(s, p, reach)
        steps, apart = (p.iterations, p.step_size, p.sigma), certified.row_difference(s.M, s.L, s.D)
        stability = certified.nseg_stability(s.M, s.L, s.n, s.d, *steps, apart)
        empirical = self._on_sampled_distribution(s, p, reach)
        return empirical + bounds.generalisation(apart / 2, stability, saddle)

    def _on_sampled_distribution(self, s: Setting, p: Plan, reach: float) -> float:
        B, T = p.batch_size, p.iterations
        return certified.nseg_gap(s.M, s.L, reach, s.d, B, T, p.step_size, p.sigma)


def _plan(s: Setting, sampling: Sampling, parameters: policies.NsegParameters) -> Plan:
    B, T, gamma, sigma = parameters
    return Plan(B, T, sampling, 2 * s.M / B, sigma, releases_per_iteration=2, step_size=gamma)


class NsegSingle(Nseg):
    """NSEG makes one pass over disjoint batches, as in Corollary 3.1."""

    name = implements = "nseg-single"
    _rate = rates.RATES[name]
    gap_kind, exponents, cost_exponent = _rate.gap_kind, _rate.exponents, _rate.cost_exponent
    supports = frozenset({"tuning"})

    def claimed_gap(self, s: Setting) -> float:
        return self._rate.formula(s)

    def batch_size(self, s: Setting) -> int:
        return policies.nseg_single_batch(s)

    def policy(self, s: Setting) -> Plan:
        return _plan(s, "disjoint", policies.nseg_single(s, self.batch_size(s)))


class NsegMulti(Nseg):
    """NSEG takes n^2 iterations on rows drawn with replacement, as in Theorem 4.4.

    `full_batch` keeps them and reads all rows in each release, as in part 1 of Theorem 4.3.
    """

    name = implements = "nseg-multi"
    _rate = rates.RATES[name]
    gap_kind, exponents, cost_exponent = _rate.gap_kind, _rate.exponents, _rate.cost_exponent
    supports = frozenset({"tuning", "full_batch"})

    def policy(self, s: Setting) -> Plan:
        parameters = policies.nseg_multi(s, is_repaired=s.noise == "repaired")
        if s.full_batch:
            return _plan(s, "full", parameters._replace(B=s.n))
        return _plan(s, "fresh", parameters)

    def claimed_gap(self, s: Setting) -> float:
        return self._rate.formula(s)

    def stability(self, s: Setting, p: Plan) -> float:
        return bounds.nseg_stability(s.M, s.L, s.D, s.n, s.d, p.iterations, p.step_size, p.sigma)

    def stability_tail(self, s: Setting, p: Plan) -> tuple[float, float]:
        return bounds.nseg_stability_tail(
            s.M, s.L, s.D, s.n, s.d, p.iterations, p.step_size, p.sigma, s.full_batch
        )
