"""Solve your own problem on your own data, privately."""

import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dpsaddle.engine.callables import Functions, is_compiled, user_operator
from dpsaddle.engine.captured import captured_state
from dpsaddle.engine.operators import Operator
from dpsaddle.engine.secret import LARGEST_SECRET_NORMAL, secret_generator
from dpsaddle.engine.streams import LARGEST_NORMAL, derive_key
from dpsaddle.errors import InputError, require_count, require_positive
from dpsaddle.methods import cost
from dpsaddle.methods.assumptions import broken_assumption
from dpsaddle.methods.base import DEFAULT_ETA, InnerSolver, Method, Noise, Plan, Setting, Tuning
from dpsaddle.methods.builtin import METHODS, look_up
from dpsaddle.methods.choice import Workload, choose
from dpsaddle.methods.driver import drive
from dpsaddle.methods.gap_bounds import FromReleases, GapBound, from_theorem
from dpsaddle.methods.nseg_batch import NsegBatch
from dpsaddle.methods.plugged import plugged_in
from dpsaddle.methods.replay import replay_fault
from dpsaddle.methods.timing import measure_row_ns
from dpsaddle.privacy.accounting import LEAST_EPSILON, epsilon_lower, epsilon_upper
from dpsaddle.privacy.warnings import warn_of_cut_off, warn_of_large_eta, warn_of_overspending
from dpsaddle.problems.base import Problem
from dpsaddle.problems.datasets import Rows
from dpsaddle.problems.domains import Domain, Product
from dpsaddle.support.arrays import as_rows
from dpsaddle.support.names import SOLVE_METHODS
from dpsaddle.support.progress import progress_bar

LARGEST_NORMALS = {"seeded": LARGEST_NORMAL, "rounded": LARGEST_SECRET_NORMAL, "exact": math.inf}
LEAST_M = 1e-150  # rows are clipped by their squared norms, which would underflow


class VariationalInequality:
    """Find w in `domain` with <F(w), v - w> >= 0 for all v, F being the mean of `operator(w, row)`.

    For every possible row the operator should be monotone and L-Lipschitz in w, with norm at most
    M on the domain. On a simplex, M need only bound the value less its mean. `solve` says which
    of this privacy rests on.
    """

    def __init__(self, operator: Callable, domain: Domain, *, M: float, L: float) -> None:
        if not callable(operator) or not isinstance(domain, Domain):
            raise InputError("expected a function operator(w, row) and a domain such as Ball(3)")
        require_positive("M", M)
        require_positive("L", L, or_zero=True)
        self._functions = Functions([operator])
        self._compiled: tuple[object, Operator] | None = None
        self.domain, self.M, self.L = domain, M, L

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_compiled": None}  # machine code belongs to one process

    def _operator(self, row_shape: tuple[int, ...]) -> Operator:
        """Give the operator, compiled again if a variable that it reads has changed: Numba
        freezes them."""
        state = captured_state(*self._functions), row_shape
        if self._compiled is None or self._compiled[0] != state:
            shapes = self._x_dimension(), row_shape, self.domain.simplices
            self._compiled = state, user_operator(self._functions, *shapes)
        return self._compiled[1]

    def _x_dimension(self) -> int:
        return self.domain.dimension

    def _try_on(self, row: np.ndarray) -> None:
        _require_length("operator", self._functions[0](self.domain.centre.copy(), row), self.domain)


class SaddlePoint(VariationalInequality):
    """Solve min over x, max over y, of the mean of a convex-concave f(x, y, row).

    Both gradients take (x, y, row). M and L are those of the pair (gradient_x, -gradient_y).
    """

    def __init__(
        self,
        gradient_x: Callable,
        gradient_y: Callable,
        x_domain: Domain,
        y_domain: Domain,
        *,
        M: float,
        L: float,
    ) -> None:
        self._product = Product(x_domain, y_domain)
        super().__init__(gradient_x, self._product, M=M, L=L)
        self._functions = Functions([gradient_x, gradient_y])

    def _x_dimension(self) -> int:
        return self._product.parts[0].dimension

    def _try_on(self, row: np.ndarray) -> None:
        x, y = self._product.split(self.domain.centre.copy())
        for name, gradient, part in zip("xy", self._functions, self._product.parts, strict=True):
            _require_length(f"gradient_{name}", gradient(x, y, row), part)


@dataclass(frozen=True)
class Result:
    """A result holds the answer of `solve` and its guarantees, but no seed and no noise.

    The run's releases are (`epsilon_upper`, eta)-private. For some operator with the same M and L
    they are not private at any epsilon below `epsilon_lower`, which is 0 where none is known.

    `gap_bound` says how good the solution is, and costs no privacy. `gap_bound_meaning` says what
    it bounds and on which assumptions, or why it is None. Only a run without privacy tests them.
    """

    solution: np.ndarray
    x: np.ndarray | None  # the two halves of the solution, for a saddle point
    y: np.ndarray | None
    parameters: dict[str, Any]
    epsilon_lower: float
    epsilon_upper: float
    evaluations: int  # not private for NISPP or the recursive methods: it depends on the rows
    compiled: bool
    gap_bound: float | None = None
    gap_bound_meaning: str = ""


def solve(
    problem: VariationalInequality | Problem,
    data: Any,
    epsilon: float,
    eta: float = DEFAULT_ETA,
    *,
    method: str | Method | type[Method] = "auto",
    start: ArrayLike | tuple[ArrayLike, ArrayLike] | None = None,
    iterations: int | None = None,
    noise: Noise = "calibrated",
    tuning: Tuning = "paper",
    inner_solver: InnerSolver = "oe",
    seed: int | None = None,
    max_minutes: float = cost.DEFAULT_MAX_MINUTES,
    progress: bool = True,
) -> Result:
    """Solve `problem` on `data`, an array with one row for each person.

    With calibrated noise the solution is (epsilon, eta)-differentially private under the
    replacement of one row. `auto` runs `optimistic-batch`, or `nseg-certified` if there is time for
    one pass only. Both are ours; the paper's noise or tuning gets the paper's `nseg-single`.
    `method` may also be a plug-in's class, or an instance of it. An infinite epsilon adds no noise.

    `start` is a first guess, or a pair of them for a game, and is projected onto the domain. More
    `iterations` than `Result.parameters` shows give the default method a more exact answer.

    Privacy takes on trust that the operator reads nothing but the point and its own row, and that
    no argument but `data` was chosen by looking at the rows. NSEG needs no more, as it clips to M.
    NISPP, `recursive` and `recursive-printed` also need every possible row's operator to be
    monotone and M-bounded. They stop if the points that they evaluate contradict that or L, but
    they cannot see other points or other rows.
    Errors and run time are not private. Whoever knows `seed` can remove the noise: leave it out
    except in tests.
    """
    asked = _method_of(method)
    if noise not in ("calibrated", "paper", "non-private"):
        raise InputError(f"noise must be calibrated, paper or non-private, not {noise!r}")
    if not isinstance(problem, VariationalInequality | Problem):
        raise InputError("problem must be a VariationalInequality or a SaddlePoint")
    if max_minutes != math.inf:
        require_positive("max_minutes", max_minutes)
    if seed is not None:
        require_count("seed", seed, least=0)
    if isinstance(iterations, float) and iterations % 1 == 0:  # as 2e4
        iterations = int(iterations)
    if iterations is not None:
        require_count("iterations", iterations)
    if problem.M < LEAST_M:
        raise InputError(f"M must be at least {LEAST_M:g}, not {problem.M!r}: scale the operator")
    shaped, domain = as_rows(data), problem.domain
    rows, first = shaped.reshape(len(shaped), -1), _start_of(problem, start)
    if is_infinite := epsilon == math.inf:  # without noise, no method looks at epsilon
        epsilon, noise = 1.0, "non-private"
    constants = float(problem.M), float(problem.L), domain.diameter
    setting = _in_plain_floats(
        Setting(len(rows), domain.dimension, epsilon, eta, *constants, noise, tuning, inner_solver)
    )
    if noise != "non-private" and epsilon < LEAST_EPSILON:
        raise InputError(f"epsilon must be at least {LEAST_EPSILON:g}, not {epsilon!r}")

    operator, usual_row_ns = _operator_of(problem, shaped[0])
    width, is_seeded = rows.shape[1], seed is not None
    measure = cache(partial(measure_row_ns, operator, setting.M, domain.centre, width))
    work = Workload(setting, width, is_seeded, max_minutes, usual_row_ns, measure, iterations)
    algorithm, seconds = choose(asked, work)
    is_plug_in = not isinstance(method, str)
    plan = algorithm.plan(setting)
    if is_plug_in and noise != "non-private":
        fault = replay_fault(algorithm, setting) if plan.sigma else "its plan has no noise"
        if fault:
            raise InputError(f"{algorithm.name} is not known to be private: {fault}")
    sampler = algorithm.noise_sampler(setting, plan, is_seeded)

    releases = algorithm.sharpened(setting, plan).releases(setting.n)
    upper = epsilon_upper(releases, setting.eta)
    lower = epsilon_lower(releases, setting.eta) if _is_attained(problem, algorithm, plan) else 0.0
    if noise != "non-private":
        warn_of_large_eta(setting.eta, setting.n)
        warn_of_overspending(setting.epsilon, upper)
        warn_of_cut_off(releases, setting.eta, LARGEST_NORMALS[sampler])

    if plan.sampling == "disjoint":  # one pass needs a random order, and files are often sorted
        rows = _shuffled(rows, seed)
    keys = None if seed is None else derive_key(int(seed), "algorithm")[None]
    run = (algorithm, setting, plan, operator, domain, Rows(rows[None]), keys)
    is_batch = isinstance(algorithm, NsegBatch) and not is_plug_in
    follower = FromReleases(setting, plan, domain, first) if is_batch else None
    with progress_bar(algorithm.name, plan.iterations, seconds, progress) as update, _silenced():
        outcome = drive(*run, update, follower, checks_operator=True, start=first)
    solution, evaluations = outcome.points[0], int(outcome.evaluations[0])

    reach = min(domain.reach + math.dist(first, domain.centre), max(setting.D, domain.reach))
    bound = follower.gap_bound() if follower else from_theorem(algorithm, setting, plan, reach)
    if is_plug_in:
        bound = GapBound(None, "no bound is given for a plug-in")
    if noise == "non-private":
        with _silenced():
            spare, visited = evaluations // 8, [first, solution]
            fault = broken_assumption(operator, rows, domain, setting, visited, spare, not is_batch)
        if fault:
            warnings.warn(f"the solution may be wrong, and has no bound: {fault}", stacklevel=2)
            bound = GapBound(None, f"there is no bound, as {fault}")

    x, y = np.split(solution, [cut]) if (cut := _players_cut(problem)) else (None, None)
    parameters = {"method": algorithm.name, **vars(setting), **plan.parameters()}
    parameters |= {"sampler": sampler, "epsilon": math.inf if is_infinite else setting.epsilon}
    return Result(
        solution, x, y, parameters, lower, upper, evaluations, is_compiled(operator), *bound
    )


def _method_of(method: Any) -> Method | None:
    """Look a method up, or check a plug-in. None stands for `auto`."""
    if isinstance(method, Method) or (isinstance(method, type) and issubclass(method, Method)):
        return plugged_in(method)
    return METHODS.get(look_up("method", method, {name: name for name in SOLVE_METHODS}))


def _players_cut(problem: VariationalInequality | Problem) -> int | None:
    """Count the coordinates of a game's first player; None if the problem is not such a game."""
    if not isinstance(problem, Problem):
        return problem._x_dimension() if isinstance(problem, SaddlePoint) else None
    parts = problem.domain.parts if isinstance(problem.domain, Product) else ()
    if problem.saddle and len(parts) == 2:
        return problem.x_dimension or parts[0].dimension
    return problem.x_dimension


def _start_of(problem: VariationalInequality | Problem, start: Any) -> np.ndarray:
    domain = problem.domain
    if start is None:
        return domain.centre
    cut = _players_cut(problem) or 0
    is_pair = cut > 0 and isinstance(start, tuple | list) and len(start) == 2
    try:
        parts = [np.array(part, dtype=float).ravel() for part in (start if is_pair else [start])]
    except (TypeError, ValueError):
        raise InputError(f"start must be an array of numbers, not {start!r:.60}") from None
    sizes = [cut, domain.dimension - cut] if is_pair else [domain.dimension]
    if [len(part) for part in parts] != sizes or not np.isfinite(point := np.hstack(parts)).all():
        raise InputError(f"start must hold {' and '.join(map(str, sizes))} finite numbers")
    return domain.project(point)


@contextmanager
def _silenced() -> Iterator[None]:
    """Silence the operator's warnings on real rows: one, as of an overflow, would tell of a row."""
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        yield


def _in_plain_floats(setting: Setting) -> Setting:
    """Drop NumPy's floats, which bring their own precision into the plan and which JSON refuses."""
    names = ("epsilon", "eta", "M", "L", "D")
    numbers: dict[str, Any] = {name: float(getattr(setting, name)) for name in names}
    return replace(setting, **numbers)


def _operator_of(
    problem: VariationalInequality | Problem, row: np.ndarray
) -> tuple[Operator, float]:
    """Give the operator, and the nanoseconds that one of its kind usually takes for a row."""
    if isinstance(problem, Problem):
        if row.size < problem.width:  # compiled loops do not check their indices
            raise InputError(f"data must have {problem.width} columns, not {row.size}")
        operator, row_ns = problem.operator(), cost.BUILT_IN_ROW_NS
    else:
        with _silenced():
            problem._try_on(row.copy())
        operator, row_ns = problem._operator(row.shape), cost.COMPILED_ROW_NS
    return operator, row_ns if is_compiled(operator) else cost.CALLBACK_ROW_NS


def _is_attained(problem: VariationalInequality | Problem, method: Method, plan: Plan) -> bool:
    """Say whether an operator with these constants is known to leak the accountant's lower value.

    F_row(w) = row does under NSEG, unless a shuffle hides which release read the row. A built-in
    problem has its own operator, for which no such pair of datasets is known.
    """
    is_shuffled = plan.sampling == "disjoint"
    return method.releases == "operator" and not is_shuffled and not isinstance(problem, Problem)


def _shuffled(rows: np.ndarray, seed: int | None) -> np.ndarray:
    if seed is None:
        return secret_generator().permutation(rows)
    return np.random.default_rng(derive_key(int(seed), "order")).permutation(rows)


def _require_length(name: str, value: Any, domain: Domain) -> None:
    shape = np.shape(value)  # which may be that of a number, a column or an `np.matrix`
    if value is None or not math.prod(shape) == max(shape, default=1) == domain.dimension:
        raise InputError(f"{name} must return shape ({domain.dimension},), not {shape}")
