import copy
import json
import math
import pickle
import warnings
from dataclasses import replace
from types import ModuleType

import numpy as np
import pytest
from dp_accounting import get_sigma_gaussian

import dpsaddle
from dpsaddle import Ball, Box, InputError, RunError, SaddlePoint, VariationalInequality, solve
from dpsaddle.problems.affine import Affine, Bilinear, MatrixGame
from dpsaddle.problems.constant import Constant
from dpsaddle.support.names import PAPER_METHODS

DATA = np.random.default_rng(0).uniform(0.1, 0.5, (400, 2))
COMPILED = VariationalInequality(lambda w, row: w - row, Ball(2), M=2, L=1)


class Counting:
    """Numba cannot compile this."""

    calls = 0

    def __call__(self, w, row):
        self.calls += 1
        return list(w - row)


@pytest.mark.parametrize("method", [*PAPER_METHODS, "nseg-batch"])
def test_a_python_callable_gives_the_compiled_result_and_its_calls_are_counted(method):
    operator, options = Counting(), {"method": method, "seed": 1}
    plain = solve(VariationalInequality(operator, Ball(2), M=2, L=1), DATA[:40], 1, **options)
    compiled = solve(COMPILED, DATA[:40], 1, **options)
    assert (plain.compiled, compiled.compiled) == (False, True)
    np.testing.assert_allclose(plain.solution, compiled.solution, atol=1e-12)
    assert plain.evaluations == operator.calls - 1  # one call checks the shape
    assert 0.99 <= plain.epsilon_upper <= 1 and plain.parameters["noise"] == "calibrated"


def test_a_single_pass_over_sorted_rows_finds_their_smoothed_median():
    problem = VariationalInequality(lambda w, row: np.tanh(10 * (w - row)), Box(1), M=1, L=10)
    rows = np.repeat([-0.5, 0.5], [35_000, 15_000])  # read in this order, it would end near -0.2
    expected = -0.5 + np.arctanh(3 / 7) / 10
    result = solve(problem, rows, 8, method="nseg-single", seed=0)
    assert result.solution[0] == pytest.approx(expected, abs=0.03)


def test_a_saddle_point_is_found():
    rows = np.random.default_rng(0).uniform(-0.2, 0.8, 10**4)
    # f = (x - row)^2 / 2 + x y - y^2 / 2, whose saddle point is x = y = 0.15
    problem = SaddlePoint(
        lambda x, y, row: x - row + y, lambda x, y, row: x - y, Box(1), Box(1), M=3.5, L=1.5
    )
    result = solve(problem, rows, 8, seed=0)
    assert result.compiled
    np.testing.assert_allclose([*result.x, *result.y], 0.15, atol=0.02)


def test_without_a_seed_the_noise_is_fresh_and_the_result_cannot_replay_it():
    np.random.seed(0)
    first = solve(COMPILED, DATA, 1)
    np.random.seed(0)
    second = solve(COMPILED, DATA, 1)
    assert not np.any(first.solution == second.solution)
    rest = [
        pickle.dumps(vars(replace(result, solution=None, gap_bound=None)))
        for result in (first, second)
    ]
    assert rest[0] == rest[1]


def test_nseg_clips_each_row_to_m_and_nispp_refuses():
    problem, long, clipped = (
        VariationalInequality(lambda w, row: row, Ball(2), M=1, L=0),
        DATA.copy(),
        DATA.copy(),
    )
    long[::3], clipped[::3] = [3e6, 4e6], [0.6, 0.8]
    np.testing.assert_allclose(
        solve(problem, long, 1, seed=0).solution, solve(problem, clipped, 1, seed=0).solution
    )
    with pytest.raises(RunError, match="longer than M"):
        solve(problem, long, 1, method="nispp-single")


def test_a_faulty_operator_stops_the_run():
    def later(w, row):
        return w if w[0] == 0 else {}["missing"]

    def problem(operator):
        return VariationalInequality(operator, Ball(2), M=1, L=1)

    with pytest.raises(KeyError, match="missing"):
        solve(problem(later), DATA, 1)
    with pytest.raises(RunError, match="not finite"):
        solve(problem(lambda w, row: row * np.inf), DATA, 1)
    with pytest.raises(RunError, match="raised IndexError"):
        solve(problem(lambda w, row: w * row[0 if w[0] == 0 else 9]), DATA, 1)
    with pytest.raises(InputError, match=r"shape \(2,\)"):
        solve(problem(lambda w, row: row[:1]), DATA, 1)


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        ([[1, np.nan]], {}, r"data\[0, 1\]"),
        (np.ma.masked_equal([[1, -999]], -999), {}, r"data\[0, 1\]"),
        ([["a", "b"]], {}, "numbers"),
        ([], {}, "shape"),
        (DATA[:1], {}, "too small"),
        (DATA, {"epsilon": -1}, "epsilon"),
        (DATA, {"eta": 1}, "eta"),
        (DATA, {"epsilon": 1e-12, "eta": 1e-20}, "at least 1e-06"),
        (DATA, {"epsilon": 1e-12, "noise": "paper"}, "at least 1e-06"),
        (DATA, {"max_minutes": 1e-12}, "estimated .* max_minutes"),
        (DATA, {"method": "sgd"}, "nseg-single"),
        (DATA, {"noise": "zero"}, "noise"),
        (np.zeros((10**6, 2)), {"method": "nseg-multi"}, "estimated .* max_minutes"),
    ],
)
def test_bad_input_is_refused(data, options, words):
    with pytest.raises(InputError, match=words):
        solve(COMPILED, data, **({"epsilon": 1} | options))


def test_rows_too_short_for_a_built_in_problem_are_refused():
    with pytest.raises(InputError, match="3 columns"):
        solve(Constant(3), DATA, 1)


def test_every_public_name_exists():
    assert all(getattr(dpsaddle, name).__name__ == name for name in dpsaddle.__all__)


def test_a_reused_problem_sees_a_changed_variable():
    target = np.array([0.5, 0.0])
    problem = VariationalInequality(lambda w, row: w - target, Ball(2), M=2, L=1)
    for sign in (1, -1):
        target[0] = sign * 0.5
        assert sign * solve(problem, DATA, 1, noise="non-private").solution[0] > 0.3


def test_an_epsilon_past_the_generators_reach_is_flagged():
    with pytest.warns(UserWarning, match="adds about"):
        solve(COMPILED, DATA, 60, method="nseg-single", seed=0)
    with pytest.warns(UserWarning, match="stops at 12.2 sigma"):
        solve(COMPILED, DATA, 200, method="nseg-single")
    with warnings.catch_warnings(action="error"):
        solve(COMPILED, DATA, 200)  # the exact sampler has no cut-off


def test_the_default_is_within_three_times_one_gaussian_release_on_a_mean():
    rows = np.random.default_rng(0).uniform(0.1, 0.5, (10_000, 2))
    found = [solve(COMPILED, rows, 1, seed=seed).solution for seed in range(10)]
    error = np.sqrt(np.mean((found - rows.mean(axis=0)) ** 2))
    assert error < 3 * get_sigma_gaussian(1, 1e-5) * 2 * COMPILED.M / len(rows)


@pytest.mark.parametrize("family", [Bilinear, MatrixGame, Affine])
def test_the_default_is_far_better_than_the_centre_and_one_pass(family):
    problem = family(8)
    rows = problem.sample(np.random.default_rng(0), 10_000)

    def gap(method):
        found = solve(problem, rows, 1, method=method, seed=0).solution
        return problem.gap(found[None])

    others = gap("nseg-single"), gap("nispp-single"), problem.gap(problem.domain.centre[None])
    assert gap("auto") < min(others) / 4


def test_the_plan_does_not_depend_on_the_rows():
    first, second = (solve(COMPILED, rows, 1) for rows in (DATA, -100 * DATA))
    assert (
        first.parameters == second.parameters and first.parameters["method"] == "optimistic-batch"
    )


@pytest.mark.parametrize("n", [2, 3])
def test_the_default_takes_tiny_data_and_an_operator_that_refuses_made_up_rows(n):
    def choosy(w, row):
        return {tuple(known): known for known in DATA[:3]}[tuple(row)]

    result = solve(VariationalInequality(choosy, Ball(2), M=1, L=0), DATA[:n], 1)
    assert result.parameters["method"] == "optimistic-batch" and result.epsilon_upper <= 1


def test_a_reused_problem_sees_a_changed_module_and_otherwise_compiles_once():
    settings = ModuleType("settings")
    problem = VariationalInequality(lambda w, row: w - settings.offset, Ball(2), M=2, L=1)
    for settings.offset in (0.5, -0.5):
        found = solve(problem, DATA, 1, noise="non-private")
        assert found.compiled and found.solution == pytest.approx(settings.offset, abs=0.02)
    assert problem._operator((2,)) is problem._operator((2,))


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_a_solved_problem_can_be_copied(clone):
    for problem in (COMPILED, VariationalInequality(Counting(), Ball(2), M=2, L=1)):
        before = solve(problem, DATA[:20], 1, seed=0).solution
        assert solve(clone(problem), DATA[:20], 1, seed=0).solution.tolist() == before.tolist()


def test_numpy_numbers_give_the_plain_result_and_parameters_fit_for_json():
    plain = solve(COMPILED, DATA, 0.5, 2.0**-20, seed=1)
    result = solve(COMPILED, DATA, np.float32(0.5), np.float32(2.0**-20), seed=np.int64(1))
    assert json.loads(json.dumps(result.parameters)) == plain.parameters


def test_overspending_and_a_large_eta_are_warned_of_at_the_users_line():
    with pytest.warns(UserWarning, match=r"epsilon = 1\.\d+, more than the 1 ") as caught:
        result = solve(COMPILED, DATA[:40], 1, method="nseg-multi", noise="paper")
    assert result.epsilon_lower > 1 and caught[0].filename == __file__
    with pytest.warns(UserWarning, match="not below 1/n"):
        solve(COMPILED, DATA, 1, 1 / len(DATA))
    with warnings.catch_warnings(action="error"):
        solve(COMPILED, DATA, 1, noise="paper")
        solve(COMPILED, DATA, 1, 0.5, noise="non-private")


def test_epsilon_lower_is_0_where_no_pair_of_datasets_is_known_to_attain_more():
    for method in ("nseg-single", "nispp-single", "nispp-multi"):
        assert solve(COMPILED, DATA[:40], 1, method=method).epsilon_lower == 0
    assert solve(Constant(2), DATA[:40], 1).epsilon_lower == 0
    for method in ("nseg-multi", "nseg-batch"):
        result = solve(COMPILED, DATA[:40], 1, method=method)
        assert 0.9 < result.epsilon_lower <= result.epsilon_upper


@pytest.mark.parametrize("tuning", ["paper", "bound"])
def test_nispp_calibrates_to_its_sharp_sensitivity(tuning):
    found = solve(COMPILED, DATA, 1, method="nispp-single", tuning=tuning).parameters
    # The larger root of lambda x^2 = 2 M x / B + 2 nu, from strong monotonicity.
    sharp = np.roots([found["lambda"], -2 * 2 / found["batch_size"], -2 * found["nu"]]).max()
    assert found["sigma"] == pytest.approx(sharp * get_sigma_gaussian(1, 1e-5), rel=0.01)


class Scalar:
    """0.05 row + slope(w), which is not compiled."""

    def __init__(self, slope):
        self.slope = slope

    def __call__(self, w, row):
        return 0.05 * row + self.slope(w)


@pytest.mark.parametrize("method", ["nispp-single", "nispp-multi"])
@pytest.mark.parametrize("solver", ["oe", "fixed-point"])
def test_nispp_refuses_an_operator_that_contradicts_its_assumptions(method, solver):
    def run(slope, L=1):
        problem = VariationalInequality(Scalar(slope), Ball(1), M=1, L=L)
        return solve(problem, np.full(40, 0.01), 2, method=method, inner_solver=solver, seed=0)

    for slope in (lambda w: -0.95 * np.clip(1e6 * w, -1, 1), lambda w: -0.01 * w):
        with pytest.raises(RunError, match="not monotone"):
            run(slope)
    with pytest.raises(RunError, match="faster than L"):
        run(lambda w: 0.5 * w, L=0.45)
    assert run(lambda w: 0.5 * w, L=0.5).epsilon_upper <= 2


def test_an_infinite_epsilon_adds_no_noise():
    result = solve(COMPILED, DATA, math.inf)
    assert (
        result.solution.tolist() == solve(COMPILED, DATA, 1, noise="non-private").solution.tolist()
    )
    assert result.epsilon_upper == result.parameters["epsilon"] == math.inf
    assert result.parameters["sampler"] == "none"


@pytest.mark.parametrize("row", [0, 7])
def test_no_row_shows_through_a_warning_of_the_operator(row):
    rows = DATA[:20].copy()
    rows[row] = 1e4
    problem = VariationalInequality(Squashing(), Ball(2), M=2, L=1)
    with warnings.catch_warnings(record=True, action="always") as caught:
        solve(problem, rows, 1, seed=0)
    assert caught == []
    with pytest.warns(RuntimeWarning, match="overflow"):
        Squashing()(0, rows[row])


class Squashing:
    def __call__(self, w, row):
        return w - 1 / (1 + np.exp(row))


def test_an_m_too_small_to_clip_to_is_refused():
    with pytest.raises(InputError, match="M must be at least"):
        solve(VariationalInequality(Counting(), Ball(2), M=1e-170, L=0), DATA, 1)
