"""Textbook games through `solve`, stated as people state them."""

import itertools
import math
import runpy
import warnings

import numpy as np
import polars as pl
import pytest
from helpers import ROOT
from hypothesis import given
from hypothesis import strategies as st

from dpsaddle import (
    Ball,
    Box,
    InputError,
    Product,
    RunError,
    SaddlePoint,
    Simplex,
    VariationalInequality,
    solve,
)
from dpsaddle.engine import callables
from dpsaddle.engine.operators import row_values

DATA = np.random.default_rng(0).uniform(0.1, 0.5, (400, 2))
PAYOFFS = np.array([[2.0, -1.0], [-1.0, 1.0]])  # both players mix as (2/5, 3/5)
NO_ROWS = np.zeros((2, 1))


class InPython:
    """Numba leaves it alone, which saves a test a second."""

    def __init__(self, function):
        self.function = function

    def __call__(self, *arguments):
        return self.function(*arguments)


def mean_on(domain, M=2):
    return VariationalInequality(InPython(lambda w, row: w - row), domain, M=M, L=1)


def matrix_game(A, M=3.1, sign=1, wrap=InPython):
    gradients = wrap(lambda x, y, row: A @ y), wrap(lambda x, y, row: sign * (x @ A))
    return SaddlePoint(*gradients, *map(Simplex, A.shape), M=M, L=3)


@given(st.lists(st.tuples(st.floats(-1e6, 1e6), st.sampled_from([0, 0.1, 7])), min_size=1))
def test_a_box_projects_onto_its_exact_bounds(ends):
    lower = np.array([0.1, *(low for low, _ in ends)])
    upper = lower + np.array([0.2, *(width for _, width in ends)])
    box, point = Box(lower=lower, upper=upper), np.random.default_rng(0).normal(0, 1e6, len(lower))
    both = Product(Ball(1), box).project(np.append(2, point))
    np.testing.assert_array_equal(both, np.append(1, point.clip(lower, upper)))
    assert box.diameter == pytest.approx(math.dist(lower, upper))
    assert box.maximiser(np.ones(len(lower))) == pytest.approx(upper, abs=1e-6)


def test_the_ways_to_write_a_box():
    for box in (Box(2, 0, 10), Box(2, lower=0, upper=[10, 10]), Box(lower=[0, 0], upper=10)):
        assert box.project([-1, 11]).tolist() == [0, 10] and box.centre.tolist() == [5, 5]
    for box in (Box(2, 3), Box(dimension=2, half_width=3)):
        assert box.project([-4, 4]).tolist() == [-3, 3]


@pytest.mark.parametrize(
    ("arguments", "keys", "words"),
    [
        (([0, 0], [1, 1]), {}, "write Box"),
        ((2,), {"lower": 0}, "write Box"),
        ((2, 1), {"lower": 0}, "write Box"),
        ((2, 1, 0), {}, "no lower bound may exceed"),
        ((2, 0, math.inf), {}, "must be finite"),
        ((3, [0, 0], 1), {}, "one for each coordinate"),
    ],
)
def test_a_box_that_is_none_is_refused(arguments, keys, words):
    with pytest.raises(InputError, match=words):
        Box(*arguments, **keys)


def test_a_first_guess_is_used_and_the_bound_still_holds():
    problem, rows = mean_on(Box(2, 0, 10), M=15), DATA[:20]
    near, far = (solve(problem, rows, math.inf, start=s, iterations=2) for s in ([0, 0], [99, 99]))
    errors = [np.linalg.norm(found.solution - rows.mean(axis=0)) for found in (near, far)]
    assert errors[0] < errors[1] / 10
    assert errors[1] ** 2 / 4 <= far.gap_bound  # the gap of this problem
    bounds = [
        solve(problem, DATA, 8, method="nseg-single", start=s).gap_bound for s in (None, [0, 0])
    ]
    assert bounds[0] < bounds[1]

    pair = solve(matrix_game(PAYOFFS), NO_ROWS, math.inf, start=([0.4, 0.6], [0.4, 0.6]))
    assert pair.solution == pytest.approx([0.4, 0.6, 0.4, 0.6], abs=1e-12)
    for wrong in ([1, 2, 3], [0, math.nan], "centre"):
        with pytest.raises(InputError, match="start must"):
            solve(problem, rows, 1, start=wrong)


def test_more_iterations_solve_harkers_ten_firms():
    """The equilibrium is that of Harker, Mathematical Programming 41 (1988)."""
    cost = np.array([5.0, 3, 8, 5, 1, 3, 7, 4, 6, 3])
    beta = np.array([1.2, 1, 0.9, 0.6, 1.5, 1, 0.7, 1.1, 0.95, 0.75])
    known = [7.4415, 4.0978, 2.5906, 0.9354, 17.949, 4.0978, 1.3047, 5.5901, 3.2222, 1.6771]

    def marginal_loss(q, row):
        price = (5000 / q.sum()) ** (1 / 1.2)
        return cost + (10 * q) ** (1 / beta) - price * (1 - q / (1.2 * q.sum()))

    problem = VariationalInequality(marginal_loss, Box(10, 0.5, 20), M=8000, L=600)
    assert solve(problem, NO_ROWS, math.inf).solution != pytest.approx(known, rel=0.01)
    found = solve(problem, NO_ROWS, math.inf, iterations=20_000, progress=False)
    assert found.solution == pytest.approx(known, rel=0.01)
    assert found.parameters["iterations"] == 20_000 and found.gap_bound is not None


def test_more_iterations_find_the_value_of_kuhn_poker():
    def winnings(first, second, mine, theirs):
        stake = 1 if mine > theirs else -1
        bets, calls = second[theirs]
        if first[mine] == "bet":
            return 2 * stake if calls else 1
        return stake if not bets else 2 * stake if first[mine] == "call" else -1

    firsts = list(itertools.product(("bet", "call", "fold"), repeat=3))
    seconds = list(itertools.product(itertools.product((0, 1), repeat=2), repeat=3))
    deals = list(itertools.permutations(range(3), 2))
    A = -np.array(
        [[np.mean([winnings(f, s, *deal) for deal in deals]) for s in seconds] for f in firsts]
    )
    gradients = InPython(lambda x, y, row: A @ y), InPython(lambda x, y, row: x @ A)
    game = SaddlePoint(*gradients, Simplex(27), Simplex(64), M=10, L=np.linalg.norm(A, 2))
    found = solve(game, NO_ROWS, math.inf, iterations=8000, progress=False)
    assert [(found.x @ A).max(), (A @ found.y).min()] == pytest.approx([1 / 18] * 2, rel=0.01)


def test_iterations_are_limited_and_belong_to_the_batch_methods():
    with pytest.raises(InputError, match="lower iterations"):
        solve(mean_on(Ball(2)), DATA, math.inf, iterations=10**12)
    with pytest.raises(InputError, match="nseg-single sets its own"):
        solve(mean_on(Ball(2)), DATA, 1, method="nseg-single", iterations=10)
    assert 0.99 < solve(mean_on(Ball(2)), DATA[:9], 1, iterations=50).epsilon_upper <= 1


@pytest.mark.parametrize(
    ("problem", "words"),
    [(matrix_game(PAYOFFS, sign=-1), "not monotone"), (matrix_game(PAYOFFS, M=0.5), "above M")],
)
def test_without_privacy_a_false_assumption_is_warned_of_and_gives_no_bound(problem, words):
    with pytest.warns(UserWarning, match=words) as caught:
        result = solve(problem, NO_ROWS, math.inf, iterations=100)
    assert result.gap_bound is None and words in result.gap_bound_meaning
    assert caught[0].filename == __file__
    with warnings.catch_warnings(action="error"):  # a private run must not tell
        assert solve(problem, NO_ROWS, 1).gap_bound is not None


@pytest.mark.parametrize("wrap", [InPython, lambda function: function])
def test_a_constant_added_to_every_payoff_changes_nothing(wrap):
    rows = np.zeros(500)
    plain, raised = (
        solve(matrix_game(A, wrap=own), rows, 1, seed=0, iterations=20)
        for A, own in ((PAYOFFS, InPython), (PAYOFFS + 100, wrap))
    )
    np.testing.assert_allclose(raised.solution, plain.solution, atol=1e-9)
    assert raised.gap_bound == pytest.approx(plain.gap_bound)


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
def test_a_matrix_a_lazy_frame_and_square_rows_give_the_plain_result():
    def found(problem, rows):
        return solve(problem, rows, 1, seed=0, iterations=8).solution.tolist()

    expected = found(matrix_game(PAYOFFS), DATA[:9])
    assert found(matrix_game(np.matrix(PAYOFFS), wrap=lambda f: f), DATA[:9]) == pytest.approx(
        expected
    )
    gradients = lambda x, y, row: row @ y, lambda x, y, row: x @ row
    by_rows = SaddlePoint(*gradients, Simplex(2), Simplex(2), M=3.1, L=3)
    assert found(by_rows, np.tile(PAYOFFS, (9, 1, 1))) == pytest.approx(expected)
    expected = found(mean_on(Ball(2)), DATA[:9])
    for rows in (np.matrix(DATA[:9]), pl.LazyFrame(DATA[:9], orient="row")):
        assert found(mean_on(Ball(2)), rows) == expected


def test_one_multiplier_may_have_a_number_for_its_gradient():
    # The nearest point to the mean whose coordinates add up to at most 0.2.
    gradients = lambda x, y, row: x - row + y[0], lambda x, y, row: x.sum() - 0.2
    result = solve(SaddlePoint(*gradients, Ball(2), Box(1, 0, 1), M=4, L=2), DATA[:20], math.inf)
    mean = DATA[:20].mean(axis=0)
    assert result.compiled and result.x == pytest.approx(mean - (mean.sum() - 0.2) / 2, abs=1e-3)


def test_an_error_in_a_compiled_operator_is_named_and_the_advice_can_be_followed():
    def operator(w, row):
        return w - row[int(row[1])] * row / np.sqrt(row @ row)

    problem, rows = VariationalInequality(operator, Ball(2), M=2, L=1), DATA[:5].copy()
    assert solve(problem, rows, 1).compiled
    for row, words in (([0, 7], "raised IndexError: index 7"), ([0, 0], r"0/0 .* max\(norm")):
        rows[3] = row
        with pytest.raises(RunError, match=words):
            solve(problem, rows, 1)


def test_a_plug_ins_game_compiles_once_and_gives_both_players(monkeypatch):
    game = runpy.run_path(ROOT / "examples" / "hide_and_seek.py")["HideAndSeek"](6)
    rows, compiled = game.sample(np.random.default_rng(0), 2000), []
    compile_ = callables.user_operator
    monkeypatch.setattr(callables, "user_operator", lambda f: compiled.append(f) or compile_(f))
    first, _ = (solve(game, rows, math.inf, start=start) for start in (None, ([1, 0, 0],) * 2))
    equilibrium = 1 / rows.mean(axis=0) / np.sum(1 / rows.mean(axis=0))  # of either player
    np.testing.assert_allclose([first.x, first.y], [equilibrium] * 2, atol=0.005)
    assert len(compiled) == 1 and first.compiled


def test_a_plug_ins_operator_follows_the_array_that_it_reads():
    shift = np.array([0.5])

    def value():
        operator = callables.row_operator(lambda w, row: w - shift)
        return row_values(operator, np.zeros((1, 1)), np.zeros((1, 1)))[0, 0]

    before, shift[0] = value(), 0.25
    assert (before, value()) == (-0.5, -0.25)
