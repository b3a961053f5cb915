"""What every method and every problem must do. Add your own with --with-plugin FILE."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import ROOT, keys, setting_for
from hypothesis import given
from hypothesis import strategies as st

from dpsaddle.engine.operators import TRUST, Oracle, evaluate
from dpsaddle.experiments.audit.sensitivity import step_sensitivity
from dpsaddle.methods import driver
from dpsaddle.methods.base import Plan
from dpsaddle.methods.builtin import METHODS
from dpsaddle.methods.driver import drive
from dpsaddle.methods.wrong import with_fault
from dpsaddle.privacy.accounting import epsilon_upper
from dpsaddle.problems.constant import Constant
from dpsaddle.problems.datasets import Rows
from dpsaddle.study.config.catalog import Catalog


def pytest_generate_tests(metafunc):
    examples = [str(path) for path in sorted((ROOT / "examples").glob("*.py"))]
    catalog = Catalog(examples + metafunc.config.getoption("--with-plugin"))
    if "method" in metafunc.fixturenames:
        metafunc.parametrize("method", catalog.methods.values(), ids=list(catalog.methods))
    if "problem" in metafunc.fixturenames:
        sizes = dict.fromkeys(catalog.problems, 7) | {"centred-game": 6, "drift-rotation": 6}
        problems = {name: catalog.problem(name, d, {}) for name, d in sizes.items()}
        member = {"drift": 0.3, "rotation": 0.4, "contraction": 0.2}
        problems["drift-rotation"] = catalog.problem("drift-rotation", 6, member)
        problems["401ksubs"] = catalog.problem("chi-square", None, {"data": "401ksubs"})
        metafunc.parametrize("problem", problems.values(), ids=list(problems))


def values(problem, operator, rows, points):
    """F_row(point), pair by pair, from the compiled operator."""
    out, lanes = np.zeros(points.T.shape), len(rows)
    scratch = (out.copy(), np.zeros(lanes), np.zeros((0, lanes)))
    oracle = Oracle(operator.function.address, operator.constants, problem.M, TRUST, *scratch)
    evaluate(oracle, rows.T[None].copy(), points.T.copy(), out)
    return out.T


def test_the_operator_is_bounded_lipschitz_and_monotone(problem):
    operator, domain = problem.operator(), problem.domain

    @given(st.integers(0, 2**32), st.sampled_from([1e-3, 0.3, 30]), st.sampled_from([0.3, 30]))
    def check(seed, separation, spread):
        rng = np.random.default_rng(seed)
        rows = problem.sample(rng, 101)
        u = domain.project(spread * rng.normal(size=(101, domain.dimension)))
        v = domain.project(u + separation * rng.normal(size=u.shape))
        at_u, at_v = (values(problem, operator, rows, w) for w in (u, v))
        assert np.linalg.norm(at_u, axis=1).max() <= problem.M * (1 + 1e-12)
        change, distance = np.linalg.norm(at_u - at_v, axis=1), np.linalg.norm(u - v, axis=1)
        assert np.all(change <= problem.L * distance + 1e-12)
        assert np.sum((at_u - at_v) * (u - v), axis=1).min() >= -1e-12

    check()


def test_the_gap_vanishes_at_the_solution_of_the_same_rows(problem):
    rng, domain = np.random.default_rng(0), problem.domain
    rows = problem.sample(rng, 32)
    step = 0.5 / max(problem.L, 1)
    plan = Plan(32, 5000, "full", sensitivity=1.0, releases_per_iteration=2, step_size=step)
    run = (METHODS["nseg-multi"], setting_for(problem, 32), plan, problem.operator(), domain)
    solution = drive(*run, Rows(rows[None]), keys(1)).points
    # Extragradient's guarantee without noise, and the certificate of the group problems.
    assert -1e-9 <= problem.gap(solution, rows) <= domain.diameter**2 / (2 * step * 5000) + 1e-5
    elsewhere = domain.project(rng.normal(size=(4, domain.dimension)))
    strong = [problem.gap(point[None]) for point in elsewhere]
    assert problem.gap(elsewhere) <= np.mean(strong) + 1e-5
    assert problem.gap(elsewhere) > 0 or problem.name == "constant-repeated"  # which has no signal


def test_the_empirical_gap_tends_to_the_population_gap(problem):
    rng = np.random.default_rng(1)
    point = problem.domain.project(rng.normal(size=(1, problem.domain.dimension)))
    assert problem.gap(point, problem.sample(rng, 100_000)) == pytest.approx(
        problem.gap(point), abs=0.03
    )


def run_on_constant(method, n, lanes=slice(0, 21), observer=None, **options):
    problem = Constant(3)
    setting = setting_for(problem, n, 4.0, **options)
    dataset = problem.dataset([problem.draw(key, n) for key in keys(21, "data")[lanes]])
    run = (method, setting, method.plan(setting), problem.operator(), problem.domain, dataset)
    return drive(*run, keys(21)[lanes], observer=observer)


def test_outputs_are_feasible_and_improve_with_n(method):
    plan = method.outline(setting_for(Constant(3), 512, 4.0))
    is_one_pass = plan.sampling == "disjoint"  # which is cheap, and may need many rows
    small, large = (run_on_constant(method, n) for n in (32, 2**17 if is_one_pass else 512))
    assert np.linalg.norm(small.points, axis=1).max() <= 1 + 1e-12
    assert Constant(3).gap(large.points) < 0.6 * Constant(3).gap(small.points)
    assert np.all(large.evaluations > small.evaluations)


def test_a_lane_depends_on_neither_its_neighbours_nor_the_blocks(method, monkeypatch):
    together = run_on_constant(method, 40)
    monkeypatch.setattr(driver, "BLOCK_BYTES", 1)
    alone = run_on_constant(method, 40, slice(2, 3))
    np.testing.assert_array_equal(alone.points[0], together.points[2])
    assert alone.evaluations[0] == together.evaluations[2]


def test_calibrated_noise_gives_the_epsilon_asked_for(method):
    setting = setting_for(Constant(3), 100, 0.7, noise="calibrated")
    assert 0.69 <= epsilon_upper(method.plan(setting).releases(100), setting.eta) <= 0.7


def covariance_error(method):
    """The largest entry of the first iteration's covariance, over sigma^2, less the identity."""
    problem, seen = Constant(4), []
    setting = setting_for(problem, 20)
    plan = replace(method.plan(setting), iterations=1)
    run = (method, setting, plan, problem.operator(), problem.domain, Rows(np.zeros((4000, 20, 4))))
    drive(*run, keys(4000), observer=lambda releases: seen.append(releases.copy()))
    covariance = np.cov(seen[0].reshape(-1, 4000) / plan.sigma)
    return np.abs(covariance - np.eye(len(covariance))).max()


def test_the_noise_is_as_planned_and_independent_across_coordinates_and_releases(method):
    assert covariance_error(method) < 0.1


@pytest.mark.parametrize(
    "fault", ["shared-noise", "silent-coordinate", "silent-release", "divided-noise"]
)
def test_that_check_can_fail(fault):
    assert covariance_error(with_fault(METHODS["nseg-single"], fault)) > 0.7


def test_a_release_has_the_planned_sensitivity(method):
    found = step_sensitivity(method, setting_for(Constant(1), 20), 0)
    assert all(0 < row["ratio"] <= 1 + 1e-9 for row in found)
