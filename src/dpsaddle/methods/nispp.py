"""The noisy inexact stochastic proximal point method (Boob and Guzmán, Algorithm 2).

For a monotone VI on W, with one batch and one noise vector an iteration:

    u_{k+1} = a nu-approximate solution of the VI of F_B(u) + lambda (u - w_k)
    w_{k+1} = u_{k+1} + xi

The output is the projection of the mean of the w_k. This is the compiled twin of
`paper.algorithms.nispp`.
"""

from dataclasses import replace

import numpy as np

from dpsaddle.engine.compiled import inlined, jit
from dpsaddle.engine.intrinsics import prefer_wide_vectors
from dpsaddle.engine.operators import TRUST, Oracle
from dpsaddle.errors import InputError
from dpsaddle.methods.base import Method, Plan, Run, Sampling, Setting, State
from dpsaddle.methods.inner import Solver, make_solver, rounding_floor, solve_step
from dpsaddle.methods.steps import add_scaled, release_into, with_known_lanes
from dpsaddle.paper import bounds, policies, rates
from dpsaddle.proofs import certified, strong_gap


@jit
def proximal_point(
    F: Oracle,
    W: np.ndarray,
    state: State,
    batches: np.ndarray,
    normals: np.ndarray,
    solver: Solver,
    sigma: float,
    open_lanes: np.ndarray,
) -> None:
    prefer_wide_vectors()
    rest = (W, batches, normals, solver, sigma, open_lanes)
    # The copies for known lanes are compiled for a study's usual case, and so have fewer branches.
    is_mean_row = F.guard == TRUST and F.signs.size == 0 and batches.shape[1] == 1
    if is_mean_row and solver.pull == 1.0 and not solver.slack > 0:
        with_known_lanes(_iterate, F, state, *rest)
    else:
        _iterate(F, state, *rest)


@inlined
def _iterate(
    F: Oracle,
    state: State,
    W: np.ndarray,
    batches: np.ndarray,
    normals: np.ndarray,
    solver: Solver,
    sigma: float,
    open_lanes: np.ndarray,
) -> None:
    for k in range(batches.shape[0]):
        u = state.scratch[solve_step(F, W, solver, batches[k], state, open_lanes)]
        release_into(state, k, state.point, u, sigma, normals)
        add_scaled(state.total, 1.0, state.point)


def _plan(s: Setting, sampling: Sampling, parameters: policies.NisppParameters) -> Plan:
    B, K, lam, nu, sigma = parameters
    tolerance = max(nu, rounding_floor(s, lam))
    if sigma > 0 and tolerance > 2 * s.M**2 / (lam * B**2) * (1 + 1e-12):  # Proposition 5.2
        advice = ": use inner_solver fixed-point" if s.inner_solver == "oe" else ""
        raise InputError(f"the accuracy nu that privacy needs is below rounding error{advice}")
    make_solver(s, lam, tolerance)  # refuses a solver that cannot converge
    sensitivity = 4 * s.M / (lam * B)
    return Plan(B, K, sampling, sensitivity, sigma, regularisation=lam, nu=nu, tolerance=tolerance)


class Nispp(Method):
    releases = "iterate"

    def step_solver(self, run: Run) -> Solver:
        plan = run.plan
        return make_solver(run.setting, plan.regularisation, plan.tolerance, run.checks_operator)

    def advance(self, run: Run, batches: np.ndarray, normals: np.ndarray) -> None:
        plan, solver, open_lanes = run.plan, self.step_solver(run), np.empty_like(run.state.calls)
        proximal_point(
            run.oracle, run.domain, run.state, batches, normals, solver, plan.sigma, open_lanes
        )

    def empirical_bound(self, s: Setting, p: Plan) -> float:
        K, lam = p.iterations, p.regularisation
        return bounds.nispp_gap(s.M, s.L, s.D, s.d, K, lam, p.tolerance, p.sigma)

    def certified_gap(self, s: Setting, p: Plan, reach: float) -> float:
        sampled = self._on_sampled_distribution(s, p, reach)
        if p.sampling == "disjoint":
            return sampled
        steps = p.batch_size, p.iterations, p.regularisation, p.tolerance
        apart = certified.row_difference(s.M, s.L, reach)
        movement = strong_gap.nispp_movement(s.n, *steps, apart)
        return sampled + strong_gap.sampling_excess(s.M, s.L, s.D, reach, s.n, movement)

    def certified_weak_gap(self, s: Setting, p: Plan, reach: float, saddle: bool) -> float:
        if p.sampling == "disjoint":
            return self.certified_gap(s, p, reach)
        steps = p.iterations, p.regularisation, p.tolerance
        apart = certified.row_difference(s.M, s.L, s.D)
        stability = certified.nispp_stability(s.n, *steps, apart)
        empirical = self._on_sampled_distribution(s, p, reach)
        return empirical + bounds.generalisation(apart / 2, stability, saddle)

    def _on_sampled_distribution(self, s: Setting, p: Plan, reach: float) -> float:
        steps = p.batch_size, p.iterations, p.regularisation, p.tolerance
        return certified.nispp_gap(s.M, s.L, reach, s.d, *steps, p.sigma, s.D)

    def sharp_sensitivity(self, s: Setting, p: Plan) -> float:
        return bounds.nispp_sharp_sensitivity(s.M, p.batch_size, p.regularisation, p.tolerance)

    def retuned(self, s: Setting, p: Plan, factor: float) -> Plan:
        lam = max(p.regularisation / factor, 2 * s.L)  # keeps both inner solvers quick
        ratio = p.regularisation / lam
        nu = p.nu * ratio
        tolerance = max(nu, rounding_floor(s, lam))
        if tolerance > 2 * s.M**2 / (lam * p.batch_size**2) * (1 + 1e-12) and p.sigma > 0:
            return p
        tuned = replace(p, regularisation=lam, nu=nu, tolerance=tolerance)
        if s.noise == "calibrated":  # the sharp sensitivity also moves with the tolerance
            ratio = self.sharp_sensitivity(s, tuned) / self.sharp_sensitivity(s, p)
        return replace(tuned, sigma=p.sigma * ratio, sensitivity=p.sensitivity * ratio)


class NisppSingle(Nispp):
    """NISPP makes one pass over disjoint batches, as in Corollary 5.1 or Remark 5.2."""

    name = implements = "nispp-single"
    _rate = rates.RATES[name]
    gap_kind, exponents, cost_exponent = _rate.gap_kind, _rate.exponents, _rate.cost_exponent
    supports = frozenset({"tuning", "inner_solver", "printed"})

    def claimed_gap(self, s: Setting) -> float:
        return self._rate.formula(s)

    def batch_size(self, s: Setting) -> int:
        return policies.nispp_single_batch(s)

    def policy(self, s: Setting) -> Plan:
        if s.noise == "non-private":
            return _plan(s, "disjoint", policies.nispp_without_privacy(s))
        as_printed = s.noise == "printed"
        return _plan(s, "disjoint", policies.nispp_single(s, self.batch_size(s), as_printed))


class NisppMulti(Nispp):
    """NISPP takes n iterations on fresh batches of distinct rows, as in Theorem 6.4."""

    name = implements = "nispp-multi"
    _rate = rates.RATES[name]
    gap_kind, exponents, cost_exponent = _rate.gap_kind, _rate.exponents, _rate.cost_exponent
    supports = frozenset({"tuning", "inner_solver"})

    def policy(self, s: Setting) -> Plan:
        return _plan(s, "fresh", policies.nispp_multi(s))

    def claimed_gap(self, s: Setting) -> float:
        return self._rate.formula(s)

    def stability(self, s: Setting, p: Plan) -> float:
        return bounds.nispp_stability(s.M, s.n, p.iterations, p.regularisation, p.tolerance)

    def stability_tail(self, s: Setting, p: Plan) -> tuple[float, float]:
        K, B = p.iterations, p.batch_size
        return bounds.nispp_stability_tail(s.M, s.n, K, B, p.regularisation, p.tolerance)
