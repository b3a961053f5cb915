"""The predicted gap on the cube, against plain walks and against closed forms."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import differential_evolution

from dpsaddle import InputError
from dpsaddle.methods.base import Plan, Setting
from dpsaddle.methods.builtin import METHODS
from dpsaddle.methods.hidden_constants import proved_constant
from dpsaddle.proofs.prediction import Walk, overshoot
from dpsaddle.report.table_one import exponent_table
from dpsaddle.study.theory.predictions import predicted_gap, theory_at
from dpsaddle.support.names import PAPER_METHODS


def plain_means(walk, count=4000):
    rng, x, total = np.random.default_rng(0), np.full(count, float(walk.start)), 0
    for _ in range(walk.steps):
        x = np.clip(x - walk.drift + walk.noise * rng.normal(size=count), 0, 1)
        total = total + x
    return total / walk.steps


@pytest.mark.parametrize(
    "walk",
    [
        Walk(1, 0.01, 0.002, 1000),  # mostly the way down
        Walk(1, 0.002, 0.03, 3000),  # mostly noise at the wall
        Walk(0, 0.01, 0.02, 2000),  # only that, where the overshoot halves it
        Walk(1, 1e-4, 0.05, 500),  # it fills the interval
        Walk(0.5, 1e-3, 0.005, 200),  # it does not arrive
        Walk(1, 0.2, 0.3, 1),
        Walk(1, 0.05, 0.01, 30),
        Walk(0.5, 0.5, 2, 300),
    ],
)
def test_the_mean_is_that_of_plain_walks(walk):
    found = plain_means(walk)
    assert walk.mean == pytest.approx(found.mean(), rel=0.01, abs=3 * found.std() / 4000**0.5)


@pytest.mark.parametrize("walk", [Walk(1, 0.01, 0.002, 1000), Walk(1, 0.004, 0.02, 10_000)])
def test_the_spread_is_about_that_of_plain_walks(walk):
    found = plain_means(walk, 500)
    assert walk.spread == pytest.approx(found.std() / found.mean(), rel=0.25)


@pytest.mark.parametrize("steps", [10, 70, 100, 10**9])
def test_without_noise_it_is_a_triangle(steps):
    positions = np.maximum(1 - 0.01 * np.arange(1, min(steps, 200) + 1), 0)
    assert Walk(1, 0.01, 0, steps).mean == pytest.approx(positions.sum() / steps, rel=2e-3)


@pytest.mark.parametrize("arrival", [0.3, 0.55, 0.68, 0.8, 0.97, 1.05])
def test_the_triangle_is_exact_when_the_walk_reaches_the_wall_late_in_the_run(arrival):
    area = arrival / 2 if arrival < 1 else 1 - 1 / (2 * arrival)
    assert Walk(1, 1e-9 / arrival, 0, 10**9).mean == pytest.approx(area, rel=2e-4)


@pytest.mark.parametrize("steps", [1, 2, 5])
def test_nispps_first_step_counts_and_has_no_noise(steps):
    """Each step takes a tenth of the cube's side, so the gaps are 2 (0.9, 0.8, ...)."""
    plan = Plan(1, steps, "disjoint", 1.0, sigma=1e-9, regularisation=5.0)
    by_hand = 2 * np.mean(1 - 0.1 * np.arange(1, steps + 1))
    assert predicted_gap(Setting(steps, 1, 1.0), plan, 2.0) == pytest.approx(by_hand, rel=1e-4)


def test_the_two_forms_of_the_overshoot_meet():
    assert overshoot(0.0999999, 1) == pytest.approx(overshoot(0.1, 1), rel=2e-3)


@given(st.floats(0, 1), st.floats(-6, 0), st.floats(-5, 0), st.floats(0, 12))
def test_a_stronger_drift_never_raises_the_mean(start, drift, noise, steps):
    walk = Walk(start, 10**drift, 10**noise, round(10**steps))
    assert -1e-6 <= walk._replace(drift=2 * walk.drift).mean <= 1.02 * walk.mean + 1e-6
    assert walk.mean <= 1 + 1e-6


@pytest.mark.parametrize("x", [0.003, 1, 3, 30])
@pytest.mark.parametrize(
    ("method", "power", "noise"),
    [("nseg-multi", 1 / 2, 8), ("nispp-single", 1 / 3, 32), ("nispp-multi", 1 / 2, 64)],
)
def test_at_a_large_n_it_is_the_start_up_plus_the_noise(method, power, noise, x):
    n = 2**54
    by_hand = (max(1, x) + noise * x**2 / max(1, x)) / n**power
    predicted, bound, _ = theory_at(method, n, x * n**power)
    # NISPP's steps are long enough for its walk to overshoot the wall by a visible share.
    overshoot = 0.5826 * 2 * math.sqrt(noise) / n**power * ("nispp" in method and x >= 1)
    assert predicted == pytest.approx(by_hand - overshoot, rel=0.02)
    assert by_hand <= bound * (1 + 1e-9) and (x < 1 or bound < 1.12 * by_hand)


@pytest.mark.parametrize(
    ("method", "by_hand"),
    [("nseg-single", 6.4), ("nseg-multi", 5.2), ("nispp-single", 16.5), ("nispp-multi", 32.5)],
)
def test_the_proved_constants_for_constant_operators(method, by_hand):
    assert by_hand <= proved_constant(method, (0.0,)) < 1.04 * by_hand  # it is rounded up


@pytest.mark.parametrize("name", PAPER_METHODS)
@given(st.floats(1, 24), st.integers(1, 500), st.floats(-3, 0), *[st.floats(-3, 3)] * 3)
def test_the_proved_constant_holds_off_its_grid(name, power, d, epsilon, M, L, D):
    s = Setting(
        int(2**power), d, 10**epsilon, 1e-8, 10**M, 10**L, 10**D, inner_solver="fixed-point"
    )
    method = METHODS[name]
    try:
        plan = method.policy(s)
    except ValueError:  # an accuracy below rounding error
        return
    if not plan.tolerance > plan.nu:
        bound = min(method.certified_weak_gap(s, plan, s.D, True), s.M * s.D)
        assert bound <= proved_constant(name) * method.claimed_gap(s)


@pytest.mark.parametrize(
    ("name", "column"),
    [(name, "constant_proved_at_zero_l") for name in ("nseg-single", "nispp-multi")]
    + [(name, "constant_proved") for name in PAPER_METHODS]
    + [(name, "constant_proved_strong") for name in ("nseg-multi", "nispp-multi")],
)
def test_a_search_comes_near_each_proved_constant_of_table_one_and_stays_below(name, column):
    def ratio(logs):
        n, P, L = round(2 ** logs[0]), 2 ** logs[1], 10 ** logs[2] * ("zero" not in column)
        s, method = Setting(n, 1, 1 / P, 1 / math.e, L=L, inner_solver="fixed-point"), METHODS[name]
        plan = method.policy(s if L > 1 / 2 else replace(s, L=0.0))
        plan = replace(plan, tolerance=plan.nu)
        weak, strong = method.certified_weak_gap(s, plan, 2, True), method.certified_gap(s, plan, 2)
        return min(strong if "strong" in column else weak, 2) / method.claimed_gap(s)

    def loss(logs):
        with suppress(InputError):  # an accuracy below rounding error
            return -ratio(logs)
        return 0.0

    keys = {"seed": 1, "maxiter": 30, "polish": False, "tol": 0}
    found = max(
        -differential_evolution(loss, [(1, most), (-4, most), (-5, 4)], **keys).fun
        for most in (12, 40)
    )
    constant = exponent_table({}).query("method == @name").iloc[0][column]
    assert 0.9 * constant < found <= constant


@pytest.mark.parametrize("name", [*PAPER_METHODS, "nseg-certified", "dp-sgda", "recursive"])
def test_each_formula_has_the_exponents_that_are_claimed_for_it(name):
    method = METHODS[name]
    deep = {"statistical": Setting(2**60, 1, 1.0), "privacy": Setting(2**60, 2**20, 2.0**-35)}
    for (regime, axis), claimed in method.exponents.items():
        s = deep[regime]
        doubled = Setting(**vars(s) | {axis: 2 * getattr(s, axis)})
        found = math.log2(method.claimed_gap(doubled) / method.claimed_gap(s))
        assert found == pytest.approx(claimed, abs=0.005)
