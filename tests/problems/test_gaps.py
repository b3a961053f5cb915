import itertools

import cvxpy as cp
import numpy as np
import pytest
import transcription
from helpers import keys, samples_of, simulated
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from dpsaddle import Ball, Box, Product
from dpsaddle.engine.sampling import Sampler
from dpsaddle.problems.affine import Affine, Bilinear, MatrixGame
from dpsaddle.problems.centred import CentredGame
from dpsaddle.problems.constant import Constant, ConstantSaddle
from dpsaddle.problems.groups import ChiSquare, Cvar, WorstGroup
from dpsaddle.problems.mirrored import Mirrored
from dpsaddle.problems.sign_data import SignRows, SignStream
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.point import Point
from dpsaddle.study.config.trial import Trial
from dpsaddle.study.run import datasets
from dpsaddle.study.run.measure import grid_gaps


def inside(domain, w):
    if isinstance(domain, Product):
        cut = domain.parts[0].dimension
        return inside(domain.parts[0], w[:cut]) + inside(domain.parts[1], w[cut:])
    if isinstance(domain, Ball):
        return [cp.norm(w) <= domain.radius]
    if isinstance(domain, Box):
        return [cp.abs(w) <= domain.half_width]
    return [w >= 0, w <= domain.cap, cp.sum(w) == domain.total]


def largest(objective, constraints):
    return cp.Problem(cp.Maximize(objective), constraints).solve(solver="CLARABEL")


def random_points(problem, count):
    return problem.domain.project(
        np.random.default_rng(3).normal(size=(count, problem.domain.dimension))
    )


@pytest.mark.parametrize(
    "problem",
    [
        Constant(4),
        Bilinear(5),
        MatrixGame(6),
        CentredGame(4, offset=0.3),
        *(Affine(4, strong_monotonicity=mu) for mu in (0, 0.1, 3)),
    ],
)
@pytest.mark.parametrize("is_empirical", [False, True])
def test_the_vi_gap_agrees_with_cvxpy(problem, is_empirical):
    rows = problem.sample(np.random.default_rng(0), 11) if is_empirical else None
    F = transcription.batch_operator(
        transcription.row_operator(problem), rows if is_empirical else [problem.means]
    )
    d, points = problem.domain.dimension, random_points(problem, 3)
    q = F(np.zeros(d))
    A, w = np.array([F(e) - q for e in np.eye(d)]).T, cp.Variable(d)
    curvature = cp.quad_form(w, cp.psd_wrap((A + A.T) / 2))
    objective = sum((A @ w + q) @ z for z in points) / 3 - q @ w - curvature
    assert problem.gap(points, rows) == pytest.approx(
        largest(objective, inside(problem.domain, w)), abs=1e-6
    )


@pytest.mark.parametrize("problem", [Bilinear(5), MatrixGame(6), CentredGame(6, offset=0.3)])
def test_the_saddle_point_gap_agrees_with_cvxpy(problem):
    (skew, q), z = problem.coefficients(problem.means), random_points(problem, 1)[0]
    m, w = len(z) // 2, cp.Variable(len(z))

    def f(x, y):
        return x @ skew[:m, m:] @ y + q[:m] @ x - q[m:] @ y

    expected = largest(f(z[:m], w[m:]) - f(w[:m], z[m:]), inside(problem.domain, w))
    assert problem.gap(z[None]) == pytest.approx(expected, abs=1e-6)


def test_constant_has_its_closed_form_as_a_vi_and_as_a_saddle_point():
    z = np.array([[0.3, -0.2, 0.1, 0.4]])
    for problem in (Constant(4), ConstantSaddle(4)):
        assert problem.gap(z) == pytest.approx(0.45 * z.sum() + 0.9)


@pytest.mark.parametrize("family", [WorstGroup, Cvar, ChiSquare])
def test_the_group_gap_is_a_certified_upper_bound(family):
    problem = family(7)
    rows, points = problem.sample(np.random.default_rng(0), 150), random_points(problem, 2)
    x, y, groups = cp.Variable(4), cp.Variable(3), rows[:, -1].astype(int)
    weights = (groups[:, None] == np.arange(3)) / problem.shares / 150

    def f(x, y):
        phi = cp.logistic(-(rows[:, :-2] * rows[:, -2:-1]) @ x) @ weights
        return phi @ y - problem.penalty * 3 * cp.sum_squares(y - 1 / 3)

    objective = sum(f(xj, y) - f(x, yj) for xj, yj in zip(*problem.split(points), strict=True)) / 2
    cap = 2 / 3 if family is Cvar else 1
    expected = largest(objective, [cp.norm(x) <= 4, y >= 0, y <= cap, cp.sum(y) == 1])
    assert expected - 1e-6 <= problem.gap(points, rows) <= expected + 2e-5


def test_the_reference_fits_agree_with_cvxpy():
    problem, x = WorstGroup(6), cp.Variable(3)
    rows = problem.rows = problem.rows[:300]
    losses = cp.logistic(-(rows[:, :-2] * rows[:, -2:-1]) @ x)
    worst = cp.maximum(*(cp.mean(losses[rows[:, -1] == g]) for g in range(3)))
    for objective, model in zip(
        (worst, cp.mean(losses)), problem.reference_models().values(), strict=True
    ):
        best = -largest(-objective, [cp.norm(x) <= 4])
        x.value = model
        assert objective.value == pytest.approx(best, abs=1e-5)


def test_the_strong_gap_can_be_two_where_the_weak_gap_is_zero():
    """Bassily, Guzmán and Menart (COLT 2023), Proposition 13: f = xy, and majority signs."""
    problem = Bilinear(2)
    problem.means = np.array([0.0, 0.0, 1.0])
    datasets = np.array(list(itertools.product([-1, 1], repeat=6)))
    gaps = grid_gaps(problem, np.sign(datasets.reshape(-1, 2, 3).sum(axis=2)))
    assert (gaps["strong_gap"], gaps["weak_gap"]) == (2, 0)


def measured(**options):
    trial = Trial(Point(epsilon=1.0, **options), Catalog(), 0)
    return trial, samples_of(trial)


def test_datasets_of_a_replicate_share_their_noise_and_replicates_do_not():
    # With signal 1 all datasets of `constant` are the same, so only the algorithm's draws differ.
    trial = Trial(
        Point(
            "nispp-multi", "constant", 32, 4, 1.0, options={"signal": 1}, datasets=3, replicates=2
        ),
        Catalog(),
        0,
    )
    outputs = simulated(trial)["outputs"]
    assert np.all(outputs == outputs[:, :1]) and not np.any(outputs[0] == outputs[1])


def test_the_weak_gaps_bias_is_measured_within_its_known_limits():
    point = Point(
        "nseg-single", "bilinear", 256, 4, 1.0, options={"signal": 0.1}, datasets=512, replicates=8
    )
    trial = Trial(point, Catalog(), 0)
    outputs = simulated(trial)["outputs"]
    nearly_exact = np.mean([trial.problem.gap(row) for row in outputs])
    few = [grid_gaps(trial.problem, four) for four in outputs.reshape(-1, 4, 4)]
    bias = np.mean([gaps["weak_gap"] for gaps in few]) - nearly_exact
    # All of it if the bias goes as 1 / datasets, and sqrt(2) - 1 of it if as the square root.
    assert 0.4 * bias < np.mean([gaps["weak_bias"] for gaps in few]) < 1.2 * bias


@pytest.mark.parametrize("size", [1, 7, 3000])
def test_a_streamed_batch_mean_is_binomial(size):
    stream = SignStream(np.array([[0.9, -0.2, 1.0]]), keys(1), 10**9)
    means = stream.batches(Sampler("disjoint", 10**9, size, keys(1)), 0, 50_000)[:, 0, :, 0]
    for counts, chance in zip(np.round((means.T + 1) * size / 2), (0.95, 0.4, 1.0), strict=True):
        values = np.unique(counts)
        found = np.searchsorted(np.sort(counts), values, side="right") / len(counts)
        assert (
            np.abs(found - stats.binom.cdf(values, size, chance)).max() < 1.7 / len(counts) ** 0.5
        )


@pytest.mark.parametrize("method", ["nseg-single", "nispp-single"])
def test_a_stream_gives_the_gaps_of_the_row_by_row_path(method, monkeypatch):
    options = {
        "method": method,
        "problem": "bilinear",
        "n": 512,
        "d": 2,
        "replicates": 400,
        "datasets": 1,
    }
    trial, by_row = measured(**options)
    assert not datasets.is_streamed(trial)
    monkeypatch.setattr(datasets, "MOST_SIGNS_READ_BY_ROW", 0)
    trial, streamed = measured(**options)
    assert datasets.is_streamed(trial)
    for name in ("strong_gap", "empirical_gap"):  # with the same noise, pairs differ by data alone
        assert stats.ttest_rel(by_row[name], streamed[name]).pvalue > 0.001
        assert by_row[name].std() == pytest.approx(streamed[name].std(), rel=0.15)


@given(
    st.integers(0, 2**32),
    st.integers(1, 20),
    st.sampled_from([1, 5, 300]),
    st.sampled_from([3, 8, 16]),
    st.booleans(),
)
def test_batch_means_of_packed_and_mirrored_rows_are_plain_means(seed, width, size, lanes, shared):
    signs = np.random.default_rng(seed).random((lanes, 400, width)) < 0.9
    dataset = Mirrored(SignRows(np.packbits(signs, axis=2, bitorder="little"), width))
    sampler = Sampler("fresh", 400, size, keys(1 if shared else lanes, seed))
    found = dataset.batches(sampler, 2, 3)[:, 0]
    if dataset.is_packed(sampler):
        packed = found.view(np.uint8).reshape(3, -1, 2 * lanes)
        found = 2.0 * np.unpackbits(packed, axis=1, count=width, bitorder="little") - 1
    picked = signs[np.arange(lanes)[:, None, None], sampler.indices(2, 3)]
    means = (2.0 * picked - 1).mean(axis=2).transpose(1, 2, 0)
    np.testing.assert_allclose(found, np.concatenate([means, -means], axis=2), atol=1e-14)


@given(st.integers(0, 2**32), st.integers(1, 9))
def test_a_one_point_y_makes_the_saddle_point_gap_the_vi_gap(seed, d):
    """So runs on `constant` serve Proposition 7.1 too: the operators are the same."""
    rng, vi, game = np.random.default_rng(seed), Constant(d), ConstantSaddle(d)
    points, rows = vi.domain.project(rng.normal(size=(3, d))), vi.sample(rng, 5)
    assert game.operator().function is vi.operator().function
    assert [game.gap(points), game.gap(points, rows)] == pytest.approx(
        [vi.gap(points), vi.gap(points, rows)]
    )
