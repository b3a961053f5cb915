"""One step of NISPP: solve the VI of G(u) = F_B(u) + lambda (u - w) to accuracy nu, as in (5.1).

Both solvers iterate z+ = proj(z - tau g), with g = G(z) + theta (G(z) - G(z-)):

    operator extrapolation (Algorithm 3)   tau = 1 / (2 (L + lambda)),  theta = 1 / kappa
    fixed point                            tau = 1 / lambda,            theta = 0

The projection gives <g + (z+ - z) / tau, x - z+> >= 0 for all x in W. So D times the norm of
G(z+) - g - (z+ - z) / tau bounds the residual of (5.1) at z+. That certificate assumes nothing
about F, and a step ends only when it is at most nu. Privacy does assume that F is
monotone, and that can only be checked between the points at which it is evaluated.
"""

import math
import sys
from typing import NamedTuple

import numpy as np

from dpsaddle.engine.choices import EVERY_LANE, add_where, at_most, how_many, where
from dpsaddle.engine.compiled import inlined, jit
from dpsaddle.engine.intrinsics import assume, distinct_arrays, flat, rarely
from dpsaddle.engine.operators import Oracle, evaluate
from dpsaddle.engine.packs import Pack, across_lanes, load, multiply_add, store
from dpsaddle.engine.projection import project, project_step
from dpsaddle.errors import InputError, RunError
from dpsaddle.methods.base import Setting, State
from dpsaddle.methods.schedules import e_folds_needed

ROUNDING = 1e-6  # of M: what an operator computed in single precision may be out by
SPARE, CHANGE, ERROR = 4, 5, 6  # scratch points, after two values of F and two iterates
GLANCE = 8  # coordinates that often show an error to be too large
UNCERTIFIED = (
    "the inner solver could not certify a step to accuracy nu, on which privacy depends: "
    "is the operator monotone and L-Lipschitz?"
)


class Solver(NamedTuple):
    lam: float
    pull: float  # tau * lambda, which is exactly 1 for the fixed point
    theta: float
    accuracy: float  # nu / D
    most_iterations: int
    L: float
    slack: float  # in checks of the operator's values; 0 for no checks


def rounding_floor(s: Setting, lam: float) -> float:
    """Give the smallest nu that double precision can certify."""
    scale = s.M + lam * s.D if s.inner_solver == "oe" else s.M * (s.L > 0)
    return 8 * sys.float_info.epsilon * scale * s.D


def make_solver(s: Setting, lam: float, nu: float, checks_operator: bool = False) -> Solver:
    if s.inner_solver == "oe":
        kappa = 1 + lam / (s.L + lam)
        pull, theta, contraction = lam / (2 * (s.L + lam)), 1 / kappa, kappa**-0.5
    elif lam > s.L:
        pull, theta, contraction = 1.0, 0.0, max(s.L / lam, 0.5)
    else:
        raise InputError(f"inner_solver fixed-point needs lambda = {lam:g} above L: use oe")
    most = 20 + 2 * math.ceil(e_folds_needed(s, lam, nu) / -math.log(contraction))
    return Solver(lam, pull, theta, nu / s.D, most, float(s.L), ROUNDING * s.M * checks_operator)


@jit
def check_pair(
    L: float,
    slack: float,
    z: np.ndarray,
    value: np.ndarray,
    new_z: np.ndarray,
    new_value: np.ndarray,
) -> None:
    """Stop if the operator's values at two points contradict monotonicity or L."""
    for r in range(z.shape[1]):
        moved, changed, inner = 0.0, 0.0, 0.0
        for i in range(z.shape[0]):
            move, change = new_z[i, r] - z[i, r], new_value[i, r] - value[i, r]
            moved, changed, inner = moved + move**2, changed + change**2, inner + move * change
        if inner < -slack * math.sqrt(moved):
            raise RunError(
                "the operator is not monotone between two points of this run, and the privacy of "
                "NISPP and the recursive methods rests on that: correct the operator, or use "
                "NSEG, whose privacy does not"
            )
        if math.sqrt(changed) > L * math.sqrt(moved) + slack:
            raise RunError(
                "the operator changes faster than L allows between two points of this run: "
                "raise L, or use NSEG"
            )


@inlined
def _extrapolate(
    solver: Solver,
    w: np.ndarray,
    z: np.ndarray,
    value: np.ndarray,
    change: np.ndarray,
    out: np.ndarray,
) -> None:
    """Set out = z - tau g, where `change` is G(z) - G(z-). All are flat."""
    distinct_arrays()
    pull, theta = solver.pull, solver.theta
    keep, tau = 1.0 - pull, pull / solver.lam
    for j in range(out.size):
        out[j] = keep * z[j] + pull * w[j] - tau * (value[j] + theta * change[j])


@inlined
def _extrapolation_error(
    solver: Solver,
    z: np.ndarray,
    value: np.ndarray,
    new_z: np.ndarray,
    new_value: np.ndarray,
    change: np.ndarray,
    out: np.ndarray,
) -> None:
    """Set out = G(z+) - g - (z+ - z) / tau, and `change` becomes G(z+) - G(z). All are flat."""
    distinct_arrays()
    lam, theta = solver.lam, solver.theta
    lag = lam - lam / solver.pull
    for j in range(out.size):
        moved, changed = new_z[j] - z[j], new_value[j] - value[j]
        out[j] = changed + lag * moved - theta * change[j]
        change[j] = changed + lam * moved


@inlined
def _small_lanes(
    r: int, zero: Pack, chosen: int, a: np.ndarray, weight: float, b: np.ndarray, limit: float
) -> int:
    """Give those of the chosen lanes in which |a + weight b|^2 <= limit."""
    (d, lanes), left, right = a.shape, flat(a), flat(b)
    total, others, i = zero, zero, d & 1  # two sums, which do not wait for each other
    if i:
        x = multiply_add(weight, load(right, r, zero), load(left, r, zero))
        total = multiply_add(x, x, zero)
    for stop in (min(i + GLANCE, d), d):
        while i < stop:
            j, k = i * lanes + r, (i + 1) * lanes + r
            x = multiply_add(weight, load(right, j, zero), load(left, j, zero))
            y = multiply_add(weight, load(right, k, zero), load(left, k, zero))
            total, others = multiply_add(x, x, total), multiply_add(y, y, others)
            i += 2
        chosen &= at_most(multiply_add(1.0, total, others), limit)
        if not chosen or i == d:
            break
    return chosen


@across_lanes
def _close_certified(
    r: int,
    zero: Pack,
    error: tuple[np.ndarray, float, np.ndarray],
    limit: float,
    all_open: bool,
    open_lanes: np.ndarray,
    calls: np.ndarray,
    new_calls: int,
    z: np.ndarray,
    solution: np.ndarray,
) -> int:
    """Close the open lanes whose squared error is within the limit, and say how many they are.

    Their calls are counted. Unless all lanes were open, their z is copied into `solution`.
    """
    chosen = EVERY_LANE if all_open else open_lanes[r]
    closes = _small_lanes(r, zero, chosen, *error, limit)
    open_lanes[r] = chosen ^ closes
    if not closes:
        return 0
    add_where(calls, r, closes, new_calls, zero)
    if not all_open:
        (d, lanes), source, target = solution.shape, flat(z), flat(solution)
        for i in range(d):
            j = i * lanes + r
            store(target, j, where(closes, load(source, j, zero), load(target, j, zero)))
    return how_many(closes)


@inlined
def solve_step(
    F: Oracle,
    W: np.ndarray,
    solver: Solver,
    batch: np.ndarray,
    state: State,
    open_lanes: np.ndarray,
) -> int:
    """Find a certified solution u for w = state.point, and say which of state.scratch it is.

    A lane's u is its first iterate that is certified, however long the other lanes go on.
    `open_lanes` is scratch space, an integer for each lane.
    """
    w, scratch, lanes = state.point, state.scratch, F.norms.size
    change, error = flat(scratch[CHANGE]), scratch[ERROR]
    is_fixed_point, checks = solver.pull == 1.0, solver.slack > 0
    limit, scale = solver.accuracy**2, -1.0 / solver.lam
    assume(scale != 0)  # which spares the projection a test

    # Where z, z+ and the solutions are in the scratch. Trading places saves copying them.
    at, to, solved = 2, 3, SPARE
    start = w  # a constant operator has the same value anywhere
    if solver.L > 0 or checks or not is_fixed_point:
        start = scratch[at]
        project_step(W, start, w, 0.0, w)  # noise can push w outside W, where F has no bounds
    evaluate(F, batch, start, scratch[0])
    if not is_fixed_point:
        change[:] = 0.0

    remaining = lanes
    for iteration in range(solver.most_iterations):
        z, value = scratch[at], scratch[iteration & 1]
        new_z, new_value = scratch[to], scratch[1 - (iteration & 1)]
        if is_fixed_point:
            project_step(W, new_z, w, scale, value)
        else:
            _extrapolate(solver, flat(w), flat(z), flat(value), change, flat(new_z))
            project(W, new_z)
        evaluate(F, batch, new_z, new_value)
        if rarely(checks):
            check_pair(solver.L, solver.slack, z, value, new_z, new_value)
        measured = new_value, -1.0, value  # the fixed point's error is F(z+) - F(z)
        if not is_fixed_point:
            _extrapolation_error(
                solver, flat(z), flat(value), flat(new_z), flat(new_value), change, flat(error)
            )
            measured = error, 0.0, value

        all_open, results = remaining == lanes, (state.calls, iteration + 2, new_z, scratch[solved])
        closed = _close_certified(lanes, measured, limit, all_open, open_lanes, *results)
        free = SPARE if at == solved else at  # the solutions must not be overwritten
        at, to = to, free
        if closed:
            if all_open:  # the first solutions stay where they are
                solved = at
            remaining -= closed
            if remaining == 0:
                return solved
    raise RunError(UNCERTIFIED)
