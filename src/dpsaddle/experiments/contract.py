"""Test that a user's method or problem does what it declares, as in its noise and its bounds."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from dpsaddle.engine.operators import row_values
from dpsaddle.engine.streams import derive_key
from dpsaddle.errors import InputError
from dpsaddle.experiments.audit.sensitivity import step_sensitivity
from dpsaddle.methods.base import Method, Plan, Setting
from dpsaddle.methods.builtin import METHODS
from dpsaddle.methods.driver import Outcome, drive
from dpsaddle.methods.replay import replay_fault
from dpsaddle.privacy.accounting import epsilon_upper
from dpsaddle.problems.base import Problem
from dpsaddle.problems.constant import Constant
from dpsaddle.problems.datasets import Rows
from dpsaddle.study.config.catalog import Catalog

# A problem is checked at the first of these that it takes. A table sets its own.
DIMENSIONS = (7, 6, 8, 12, 4, 3, 2, 1, 9, 10, 16, None)


def check_plugin(
    file: str, d: int | None, options: Mapping[str, Any], method_options: Mapping[str, Any]
) -> dict[str, dict[str, str]]:
    catalog, found = Catalog([file]), {}
    if (d is not None or options) and catalog.plugin_of.keys() <= catalog.methods.keys():
        raise InputError(f"--d and --option are for problems, and {file} has none")
    if method_options and catalog.plugin_of.keys().isdisjoint(catalog.methods):
        raise InputError(f"--method-option is for methods, and {file} has none")
    for name in catalog.plugin_of:
        if name in catalog.methods:
            found[name] = outcomes(
                METHOD_CHECKS, catalog.method(name).with_options(**method_options)
            )
        else:
            found[name] = outcomes(PROBLEM_CHECKS, small_problem(catalog, name, d, options))
    return found


def outcomes(checks: Mapping[str, Callable[[Any], str]], item: Method | Problem) -> dict[str, str]:
    found = {}
    for name, check in checks.items():
        try:
            found[name] = f"FAILS: {fault}" if (fault := check(item)) else "passes"
        except Exception as error:  # a plug-in's own, which should not hide the other checks
            found[name] = f"FAILS: {type(error).__name__}: {error}"
    return found


def small_problem(
    catalog: Catalog, name: str, d: int | None, options: Mapping[str, Any]
) -> Problem:
    errors = []
    for dimension in DIMENSIONS if d is None else [d]:
        try:
            return catalog.problem(name, dimension, options)
        except Exception as error:  # however the plug-in refuses a dimension
            if d is not None and isinstance(error, InputError):
                raise
            errors.append(f"at d = {dimension}, {type(error).__name__}: {error}")
    raise InputError(f"{name} cannot be built ({errors[0]}): give --d or --option")


def _keys(count: int, purpose: str = "algorithm") -> np.ndarray:
    return np.array([derive_key("contract", purpose, lane) for lane in range(count)])


def _setting(problem: Problem, n: int, epsilon: float = 1.0, **options: Any) -> Setting:
    constants: dict[str, Any] = {"M": problem.M, "L": problem.L, "D": problem.domain.diameter}
    return Setting(n, problem.domain.dimension, epsilon, **constants, **options)


def _operator_is_as_declared(problem: Problem) -> str:
    operator, domain, rng = problem.operator(), problem.domain, np.random.default_rng(0)
    for separation in (1e-3, 0.3, 30):
        rows, spreads = problem.sample(rng, 2000), rng.choice([0.3, 30], (2000, 1))
        away = domain.reach * rng.normal(size=(2, 2000, domain.dimension))
        u = domain.project(domain.centre + spreads * away[0])
        v = domain.project(u + separation * away[1])
        at_u, at_v = (row_values(operator, rows, w) for w in (u, v))
        if not (longest := np.linalg.norm(at_u, axis=1).max()) <= problem.M * (1 + 1e-12):
            return f"a row's operator has the norm {longest:.4g}, above M = {problem.M:g}"
        change, distance = np.linalg.norm(at_u - at_v, axis=1), np.linalg.norm(u - v, axis=1)
        if (change > problem.L * distance + 1e-12 * problem.M).any():
            return f"it changes faster than L = {problem.L:g} allows"
        if np.sum((at_u - at_v) * (u - v), axis=1).min() < -1e-12 * problem.M * domain.diameter:
            return "it is not monotone"
    return ""


def _gap_vanishes_at_the_solution(problem: Problem) -> str:
    rng, domain, step = np.random.default_rng(0), problem.domain, 0.5 / max(problem.L, 1)
    rows = problem.sample(rng, 32)
    plan = Plan(32, 5000, "full", sensitivity=1.0, releases_per_iteration=2, step_size=step)
    run = (METHODS["nseg-multi"], _setting(problem, 32), plan, problem.operator(), domain)
    gap = problem.gap(drive(*run, Rows(rows[None]), _keys(1)).points, rows)
    # This is extragradient's guarantee without noise, and the certificate of the group problems.
    if not -1e-9 <= gap <= domain.diameter**2 / (2 * step * plan.iterations) + 1e-5:
        return f"the gap is {gap:.3g} at the solution of the same rows"
    elsewhere = domain.project(domain.centre + rng.normal(size=(4, domain.dimension)))
    if problem.gap(elsewhere) > np.mean([problem.gap(point[None]) for point in elsewhere]) + 1e-5:
        return "the gap of several points is above the mean of their gaps"
    return "" if problem.gap(elsewhere[:1], rows) > 0 else "the gap is not positive elsewhere"


def _empirical_gap_converges(problem: Problem) -> str:
    rng, domain = np.random.default_rng(1), problem.domain
    point = domain.project(domain.centre + rng.normal(size=(1, domain.dimension)))
    on_rows, on_population = problem.gap(point, problem.sample(rng, 100_000)), problem.gap(point)
    if abs(on_rows - on_population) <= 0.015 * problem.M * domain.diameter:
        return ""
    return f"the gap is {on_rows:.3g} on 100,000 rows, and {on_population:.3g} on the population"


def run_on_constant(method: Method, n: int, lanes: slice = slice(0, 21)) -> Outcome:
    problem = Constant(3)
    setting = _setting(problem, n, 4.0)
    plan, drawn = method.plan(setting), [problem.draw(key, n) for key in _keys(21, "data")[lanes]]
    dataset = problem.dataset_to_clip(drawn) if plan.clip < setting.M else problem.dataset(drawn)
    run = (method, setting, plan, problem.operator(), problem.domain, dataset)
    return drive(*run, _keys(21)[lanes])


def _improves_with_n(method: Method) -> str:
    is_one_pass = method.outline(_setting(Constant(3), 512, 4.0)).sampling == "disjoint"
    sizes = 32, 2**17 if is_one_pass else 512  # a pass is cheap, and may need many rows
    lanes = slice(0, 4 if method.plain_seconds else 21)
    small, large = (run_on_constant(method, n, lanes) for n in sizes)
    before, after = (Constant(3).gap(outcome.points) for outcome in (small, large))
    if not after < 0.6 * before:
        return f"the gap is {before:.3g} at n = {sizes[0]}, and still {after:.3g} at n = {sizes[1]}"
    return "" if np.all(large.evaluations > small.evaluations) else "it does not count its calls"


def _runs_stand_alone(method: Method) -> str:
    together, alone = run_on_constant(method, 40), run_on_constant(method, 40, slice(2, 3))
    is_same = np.array_equal(alone.points[0], together.points[2])
    is_same &= alone.evaluations[0] == together.evaluations[2]
    return "" if is_same else "a run's result depends on the runs beside it"


def _calibration_gives_epsilon(method: Method) -> str:
    setting = _setting(Constant(3), 100, 0.7, noise="calibrated")
    epsilon = epsilon_upper(method.plan(setting).releases(100), setting.eta)
    return "" if 0.69 <= epsilon <= 0.7 else f"calibrated for 0.7, its epsilon is {epsilon:.3g}"


def _noise_is_as_planned(method: Method) -> str:
    problem, seen = Constant(4), []
    setting = _setting(problem, 20)
    plan = replace(method.plan(setting), iterations=1)
    run = (method, setting, plan, problem.operator(), problem.domain, Rows(np.zeros((4000, 20, 4))))
    drive(*run, _keys(4000), observer=lambda releases: seen.append(releases.copy()))
    covariance = np.cov(seen[0].reshape(-1, 4000) / plan.sigma)
    error = np.abs(covariance - np.eye(len(covariance))).max()
    return "" if error < 0.1 else f"the first releases' covariance is off by {error:.2g} sigma^2"


def _sensitivity_is_as_planned(method: Method) -> str:
    ratios = [row["ratio"] for row in step_sensitivity(method, _setting(Constant(1), 20), 0)]
    if not all(0 < ratio <= 1 + 1e-9 for ratio in ratios):
        return f"one row moves the first release {max(ratios):.3g} times the planned sensitivity"
    return ""


def _passes_the_replay(method: Method) -> str:
    return replay_fault(method, _setting(Constant(4), 64))


PROBLEM_CHECKS = {
    "the operator is bounded, Lipschitz and monotone": _operator_is_as_declared,
    "the gap vanishes at the solution": _gap_vanishes_at_the_solution,
    "the gap on many rows is the population's": _empirical_gap_converges,
}
METHOD_CHECKS = {
    "the rows show only through the releases": _passes_the_replay,
    "the noise is as planned": _noise_is_as_planned,
    "a release has the planned sensitivity": _sensitivity_is_as_planned,
    "calibrated noise gives its epsilon": _calibration_gives_epsilon,
    "the gap falls with n": _improves_with_n,
    "a run stands alone": _runs_stand_alone,
}
