"""The law against a matrix recursion that shares nothing with it, and against runs."""

import math
from dataclasses import replace

import numpy as np
import pytest
from helpers import samples_of, simulated
from hypothesis import given
from hypothesis import strategies as st

from dpsaddle.problems.centred import CentredGame
from dpsaddle.proofs import law
from dpsaddle.study.analyse.estimators import mean_of
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.point import Point
from dpsaddle.study.config.trial import Trial
from dpsaddle.study.run import simulate
from dpsaddle.study.run.seeds import algorithm_keys
from dpsaddle.study.theory.laws import exact_law, law_gap
from dpsaddle.support.names import PAPER_METHODS

J, EYE = np.array([[0.0, 1.0], [-1.0, 0.0]]), np.eye(2)


def extragradient_step(gamma):
    """(u, first error, second error) -> (next u, the point that is averaged)"""

    def step(u, first, second):
        w = u - gamma * (J @ u + first)
        return u - gamma * (J @ w + second), w

    return step


def proximal_step(lam):
    def step(w, error, noise):
        u = np.linalg.solve(J + lam * EYE, lam * w - error)
        return u + noise, u + noise

    return step


def weights(step, count):
    """The output's 2 by 2 matrix for the start, and for each of the two inputs of each step."""
    basis = np.eye(2 + 4 * count).reshape(-1, 2, 2 + 4 * count)
    point, total = basis[0], 0
    for t in range(count):
        point, averaged = step(point, basis[1 + 2 * t], basis[2 + 2 * t])
        total = total + averaged
    blocks = (total / count).reshape(2, -1, 2).transpose(1, 0, 2)
    return blocks[0], blocks[1::2], blocks[2::2]


def variance(blocks):
    return sum(block @ block.T for block in blocks)[0, 0]


def as_matrix(z):
    return np.array([[z.real, -z.imag], [z.imag, z.real]])


@given(st.floats(-12, -0.3), st.integers(1, 60))
def test_the_responses_agree_with_a_matrix_recursion(log_step, count):
    step = 10.0**log_step
    start, first, second = weights(extragradient_step(step), count)
    found, errors = law.extragradient(step, count), np.concatenate([first, second])
    np.testing.assert_allclose(as_matrix(found.start), start, atol=1e-12)
    expected = variance(errors), variance(errors), variance([errors.sum(axis=0)])
    assert (found.noise, found.batches, found.dataset) == pytest.approx(expected, rel=1e-6, abs=0)

    start, errors, noise = weights(proximal_step(1 / step), count)
    found = law.proximal_point(1 / step, count)
    np.testing.assert_allclose(as_matrix(found.start), start, atol=1e-12)
    expected = variance(noise), variance(errors), variance([errors.sum(axis=0)])
    assert (found.noise, found.batches, found.dataset) == pytest.approx(expected, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("pairs", "offset", "mean"), [(1, 0, 0), (3, 0.4, 0.02 - 0.01j), (8, 0.4, 0.2j)]
)
def test_the_mean_gap_is_that_of_gaussian_points(pairs, offset, mean):
    solution = offset * (1 + 1j) / math.sqrt(2)
    found, game = (
        law.Law(pairs, solution, complex(mean), 1e-4, 2e-4, 0),
        CentredGame(2 * pairs, offset),
    )
    centre = np.repeat([(solution + mean).real, (solution + mean).imag], pairs) / math.sqrt(pairs)
    points = np.random.default_rng(0).normal(centre, math.sqrt(3e-4), (8000, 2 * pairs))
    gaps = np.array([game.gap(point[None]) for point in points])
    assert found.gap == pytest.approx(gaps.mean(), rel=0.02)
    assert found.spread == pytest.approx(gaps.std() / gaps.mean(), rel=0.03)


def measured(method, n, replicates, **options):
    point = Point(
        method,
        "centred-game",
        n,
        8,
        8.0,
        inner_solver="fixed-point",
        replicates=replicates,
        **options,
    )
    trial = Trial(point, Catalog(), 0)
    return trial, samples_of(trial)


SIZES = {"nseg-single": 2048, "nseg-multi": 128, "nispp-single": 2**14, "nispp-multi": 1024}


@pytest.mark.parametrize("method", PAPER_METHODS)
@pytest.mark.parametrize(
    "options", [{}, {"noise": "zero"}, {"noise": "zero", "options": {"offset": 0.3}}]
)
def test_runs_follow_the_law(method, options):
    trial, samples = measured(method, SIZES[method], 256, **options)
    for kind in ("strong", "weak"):
        gap = mean_of(samples[f"{kind}_gap"])
        allowed = 4 * gap.standard_error + 0.02 * gap.value + 1e-15
        assert abs(gap.value - law_gap(trial, kind)) < allowed


def test_a_mirrored_pair_gives_the_mean_over_all_datasets(monkeypatch):
    """Its mean output is that of the same noise on the population operator."""
    trial, _ = measured("nispp-multi", 1024, 3)
    point = Point(
        "nispp-multi", "centred-game", 1024, 8, 8.0, inner_solver="fixed-point", data="population"
    )
    exact = Trial(replace(point, replicates=3), Catalog(), 0)
    monkeypatch.setattr(simulate, "algorithm_keys", lambda _, group: algorithm_keys(trial, group))
    pairs, expected = (simulated(t)["outputs"] for t in (trial, exact))
    assert np.abs(pairs[:, 0] - pairs[:, 1]).max() > 1e-3
    np.testing.assert_allclose(pairs.mean(axis=1), expected[:, 0], atol=1e-7)


def test_a_projection_is_noticed_only_when_it_acts():
    trial, samples = measured("nispp-multi", 4096, 20)
    assert exact_law(trial).reach < 0.3 and samples["projected"].max() == 0
    trial, samples = measured("nispp-multi", 16, 20)
    assert exact_law(trial).reach > 1.5 and samples["projected"].min() == 1
