"""`gap_bound` covers the gap on the rows, and is not idle."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import keys, setting_for

from dpsaddle import Ball, VariationalInequality, solve
from dpsaddle.methods.driver import drive
from dpsaddle.methods.gap_bounds import FromReleases
from dpsaddle.methods.nseg_batch import NsegBatch, OptimisticBatch
from dpsaddle.problems.constant import Constant
from dpsaddle.problems.datasets import Rows
from dpsaddle.study.config.catalog import PROBLEMS, Catalog

RUNS, N = 40, 400
OPTIONS = {"drift-rotation": {"rotation": 0.2, "drift": 0.05}, "constant": {"signal": 0.02}}


def gaps_and_bounds(problem, evaluations, understated=1.0, kind=NsegBatch):
    rows = problem.sample(np.random.default_rng(0), N)
    method, setting = kind(evaluations), setting_for(problem, N, 4.0)
    plan = method.plan(setting)
    told = replace(plan, sigma=understated * plan.sigma)
    replays = [
        FromReleases(setting, told, problem.domain, problem.domain.centre) for _ in range(RUNS)
    ]

    def observe(releases):
        for lane, replay in enumerate(replays):
            replay(releases[:, :, lane : lane + 1])

    run = (method, setting, plan, problem.operator(), problem.domain)
    points = drive(*run, Rows(np.tile(rows, (RUNS, 1, 1))), keys(RUNS), None, observe).points
    gaps = np.array([problem.gap(point[None], rows) for point in points])
    return plan.sampling, gaps, np.array([replay.gap_bound().value for replay in replays])


@pytest.mark.parametrize("name", PROBLEMS)
@pytest.mark.parametrize("kind", [NsegBatch, OptimisticBatch])
@pytest.mark.parametrize(("sampling", "evaluations"), [("full", 512 * N), ("fresh", 4 * N)])
def test_it_covers_the_gap_on_every_built_in_problem(name, kind, sampling, evaluations):
    problem = Catalog().problem(name, 6, OPTIONS.get(name, {}))
    used, gaps, bounds = gaps_and_bounds(problem, evaluations, kind=kind)
    assert used == sampling and np.mean(gaps <= bounds) >= 0.95
    assert bounds.max() < problem.M * problem.domain.diameter


def test_it_would_not_without_its_term_for_the_noise():
    problem = Catalog().problem("drift-rotation", 6, OPTIONS["drift-rotation"])
    _, gaps, bounds = gaps_and_bounds(problem, 64 * N, understated=0.0)
    assert np.mean(gaps <= bounds) < 0.9


def test_it_says_nothing_of_the_unclipped_operator():
    """As the guide warns. Clipping turns the mean into a median, whose gap the bound is about."""
    rows = np.repeat([[0.0], [100.0]], [9000, 1000], axis=0)
    problem = VariationalInequality(lambda w, row: w - row, Ball(1, 20), M=1, L=1)
    result = solve(problem, rows, 1.0, seed=0)
    assert (result.solution[0] - 10) ** 2 / 4 > 10 * result.gap_bound
    assert "at most M in norm" in result.gap_bound_meaning


@pytest.mark.parametrize(
    ("method", "words"),
    [
        ("nseg-certified", "mean gap on the population"),
        ("nispp-single", "mean gap on the population"),
        ("nispp-multi", "mean gap on your rows"),
    ],
)
def test_a_theorems_bound_is_on_the_mean(method, words):
    problem = Constant(2)
    rows = problem.sample(np.random.default_rng(0), 4096)
    results = [solve(problem, rows, 2.0, method=method, seed=seed) for seed in range(4)]
    mean = np.mean([problem.gap(result.solution[None], rows) for result in results])
    assert mean < results[0].gap_bound < 0.9 and words in results[0].gap_bound_meaning


@pytest.mark.parametrize("method", ["dp-sgda", "recursive", "recursive-printed"])
def test_without_a_bound_it_is_none_with_the_reason(method):
    result = solve(Constant(2), np.ones((64, 2)), 1.0, method=method)
    assert result.gap_bound is None and method in result.gap_bound_meaning
