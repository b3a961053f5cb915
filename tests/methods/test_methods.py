import math
from dataclasses import replace

import numpy as np
import pytest
import transcription
from helpers import keys, setting_for

from dpsaddle import InputError, RunError
from dpsaddle.methods.base import Setting
from dpsaddle.methods.builtin import METHODS
from dpsaddle.methods.driver import drive, make_draws
from dpsaddle.problems.affine import Affine, Bilinear, MatrixGame
from dpsaddle.problems.constant import Constant
from dpsaddle.problems.datasets import Rows
from dpsaddle.problems.groups import ChiSquare, Cvar
from dpsaddle.problems.signs import SignProblem
from dpsaddle.support.names import PAPER_METHODS

PROBLEMS = [Constant(9), Bilinear(5), MatrixGame(5), Affine(4), Cvar(6), ChiSquare(6)]
LOG = math.log(1e5)


def plain_rows(problem, drawn):
    if isinstance(problem, SignProblem):
        return 2.0 * np.unpackbits(drawn, axis=1, count=problem.width, bitorder="little") - 1
    return drawn


@pytest.mark.parametrize("problem", PROBLEMS, ids=lambda problem: problem.name)
@pytest.mark.parametrize("shared", [False, True])
@pytest.mark.parametrize(
    ("name", "options"),
    [
        *((name, {}) for name in PAPER_METHODS),
        ("nseg-multi", {"full_batch": True}),
        ("nseg-single", {"noise": "non-private"}),
        ("nispp-multi", {"inner_solver": "fixed-point"}),
    ],
)
def test_the_loop_is_the_papers_listing(problem, shared, name, options):
    n, lanes, method = 9, 21, METHODS[name]  # 21 lanes take packs of every width
    setting = setting_for(problem, n, 6.0, **options)
    plan, streams = replace(method.plan(setting), tolerance=1e-11), keys(1 if shared else lanes)
    drawn = [problem.draw(key, n) for key in keys(lanes, "data")]
    ours = drive(
        method, setting, plan, problem.operator(), problem.domain, problem.dataset(drawn), streams
    )

    sampler, noise = make_draws(setting, plan, streams)
    indices, normals = sampler.indices(0, plan.release_count), noise.draw(0, plan.release_count)
    for lane in (3, 17, 20):
        batches = plain_rows(problem, drawn[lane])[indices[lane % len(indices)]]
        given = (
            transcription.row_operator(problem),
            problem.domain,
            batches,
            normals[..., lane % len(streams)],
        )
        if name.startswith("nseg"):
            expected = transcription.nseg(*given, plan.step_size, plan.sigma)
            assert ours.evaluations[lane] == batches.shape[0] * batches.shape[1]
        else:
            expected = transcription.nispp(*given, plan.regularisation, setting.L, plan.sigma)
        np.testing.assert_allclose(ours.points[lane], expected, atol=1e-9)


def first_step(problem, rows, **options):
    setting = setting_for(problem, 64, noise="zero", **options)
    plan, seen = replace(METHODS["nispp-single"].plan(setting), iterations=1), []
    run = (METHODS["nispp-single"], setting, plan, problem.operator(), problem.domain)
    outcome = drive(*run, Rows(rows[None]), keys(1), observer=seen.append)
    F_B = transcription.batch_operator(transcription.row_operator(problem), rows[: plan.batch_size])
    return (
        plan,
        outcome,
        seen[0][0, :, 0],
        lambda z: F_B(z) + plan.regularisation * (z - problem.domain.centre),
    )


@pytest.mark.parametrize("problem", PROBLEMS, ids=lambda problem: problem.name)
@pytest.mark.parametrize("solver", ["oe", "fixed-point"])
def test_a_step_satisfies_5_1(problem, solver):
    plan, _, u, G = first_step(
        problem, problem.sample(np.random.default_rng(0), 64), inner_solver=solver
    )
    assert G(u) @ u + problem.domain.support(-G(u)) <= plan.nu


def test_the_inner_iterates_are_those_of_algorithm_3():
    problem = Affine(4)
    plan, outcome, u, G = first_step(problem, problem.sample(np.random.default_rng(0), 64))
    iterations = outcome.evaluations[0] // plan.batch_size - 1
    start = (G, problem.domain, problem.domain.centre, plan.regularisation, problem.L)
    assert iterations > 3
    np.testing.assert_allclose(
        u, transcription.operator_extrapolation(*start, iterations), atol=1e-14
    )


@pytest.mark.parametrize("solver", ["oe", "fixed-point"])
def test_a_step_that_cannot_be_certified_is_an_error(solver):
    problem = Bilinear(2)
    setting = Setting(64, 2, 10.0, M=1e-3, L=1e-4, D=3.0, inner_solver=solver)  # the true L is 1
    method, dataset = METHODS["nispp-multi"], problem.dataset([problem.draw(keys(1)[0], 64)])
    with pytest.raises(RunError, match="could not certify"):
        drive(
            method,
            setting,
            method.plan(setting),
            problem.operator(),
            problem.domain,
            dataset,
            keys(1),
        )


def test_the_policies_are_the_papers():
    s = Setting(n=1000, d=8, epsilon=0.5, M=3.0, L=2.0, D=4.0)
    P = math.sqrt(8 * LOG) / 0.5
    expected = {
        "nseg-single": {
            "batch_size": 20,
            "iterations": 25,
            "sigma": math.sqrt(8 * 9 * LOG / (400 * 0.25)),
            "step_size": 4 / (3 * math.sqrt(7 * 25 * (1 + 8 * 8 * LOG / (400 * 0.25)))),
        },
        "nseg-multi": {
            "batch_size": 1,
            "iterations": 10**6,
            "sigma": math.sqrt(8 * 9 * LOG / 0.25),
            "step_size": 0.5 / (1000 * math.sqrt(1000)),
        },
        "nispp-single": {
            "batch_size": 10,
            "iterations": 100,
            "lambda": 2 * P,
            "nu": 18 / (2 * P * 100),
            "sigma": math.sqrt(32 * 9 * LOG / (4 * P**2 * 100 * 0.25)),
        },
        "nispp-multi": {
            "batch_size": 32,
            "iterations": 1000,
            "lambda": 2 * math.sqrt(1000),
            "nu": 9 / (2 * math.sqrt(1000) * 10**6),
            "sigma": 24 * math.sqrt(LOG) / (32 * 2 * math.sqrt(1000) * 0.5),
        },
    }
    for name, values in expected.items():
        found = METHODS[name].plan(s).parameters()
        assert {key: found[key] for key in values} == pytest.approx(values), name
    printed = METHODS["nispp-single"].plan(replace(s, noise="printed"))
    assert printed.sigma**2 == pytest.approx(32 * 9 / (10 * 2 * P) * LOG / 0.25)
    remark = METHODS["nispp-single"].plan(Setting(100, 8, 1.0, noise="non-private"))
    assert (remark.batch_size, remark.sigma, remark.regularisation, remark.nu) == (1, 0, 5, 0.2)


def test_the_batch_fits_the_data_and_the_step_is_the_printed_one_at_any_L():
    plan = METHODS["nseg-single"].plan(Setting(10, 8, 0.01, L=1e4))
    assert (plan.batch_size, plan.iterations) == (5, 1)
    assert plan.step_size == pytest.approx(2 / math.sqrt(7 * (1 + 8 * 8 * LOG / (0.01 * 5) ** 2)))


def test_explicit_bounds_by_hand():
    s = Setting(100, 1, math.sqrt(LOG))  # P = 1
    nseg, nispp = METHODS["nseg-multi"], METHODS["nispp-multi"]
    # gamma = 0.002, T = 10^4, sigma^2 = 8
    assert nseg.bound(s, nseg.plan(s)) == pytest.approx(0.2 + 0.014 * 8.5 + 0.4)
    # lambda = 5, K = 100, sigma = 0.16, nu = 2e-5
    assert nispp.bound(s, nispp.plan(s)) == pytest.approx(2e-5 + 0.3 + 0.8 + 0.32 + 0.016 + 0.8)


def test_retuning_finds_the_closed_form_and_keeps_the_privacy():
    s = Setting(4096, 8, 1.0, noise="calibrated", tuning="bound")
    plan = METHODS["nseg-single"].plan(s)
    best = 2 / math.sqrt(7 * plan.iterations * (0.5 + 8 * plan.sigma**2))
    assert plan.step_size == pytest.approx(best, rel=1e-3)
    nispp = METHODS["nispp-multi"]
    tuned, plain = nispp.plan(s), nispp.plan(replace(s, tuning="paper"))
    assert nispp.bound(s, tuned) < nispp.bound(s, plain)
    assert tuned.releases(s.n).multiplier == pytest.approx(plain.releases(s.n).multiplier)
    assert tuned.sensitivity == pytest.approx(nispp.sharp_sensitivity(s, tuned))
    papers = nispp.plan(replace(s, noise="paper"))
    assert papers.sensitivity == pytest.approx(4 / (papers.regularisation * papers.batch_size))
    assert plain.sensitivity * plain.regularisation * plain.batch_size == pytest.approx(2, rel=1e-3)


def test_an_accuracy_below_rounding_error_is_relaxed_only_as_far_as_privacy_allows():
    plan = METHODS["nispp-multi"].plan(Setting(2**20, 8, 1.0))
    assert plan.nu < plan.tolerance <= 2 / (plan.regularisation * plan.batch_size**2)
    with pytest.raises(InputError, match="rounding error"):
        METHODS["nispp-multi"].plan(Setting(2**30, 8, 1.0))
