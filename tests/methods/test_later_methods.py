"""The methods that are not the paper's, each against a plain transcription."""

import math
from dataclasses import replace

import numpy as np
import pytest
import transcription
from helpers import command, keys, run_study, setting_for
from scipy.optimize import minimize

from dpsaddle.errors import RunError
from dpsaddle.methods import variance_reduced
from dpsaddle.methods.base import Setting
from dpsaddle.methods.builtin import METHODS
from dpsaddle.methods.cost import evaluations_per_release
from dpsaddle.methods.driver import drive, make_draws
from dpsaddle.methods.recursive import _plan
from dpsaddle.problems.affine import Affine, Bilinear, MatrixGame
from dpsaddle.problems.datasets import Rows
from dpsaddle.problems.mirrored import Mirrored
from dpsaddle.support.names import LATER_METHODS, PAPER_METHODS

PROBLEMS = pytest.mark.parametrize(
    "problem", [Bilinear(4), MatrixGame(4), Affine(3)], ids=lambda problem: problem.name
)


def run(name, problem, setting, plan):
    """Our output, and the operator, domain, batches and normals that gave it."""
    drawn = problem.draw(keys(1, "data")[0], setting.n)
    parts = problem.operator(), problem.domain, problem.dataset([drawn]), keys(1)
    ours = drive(METHODS[name], setting, plan, *parts).points[0]
    sampler, noise = make_draws(setting, plan, keys(1))
    batches = problem.plain_rows(drawn)[sampler.indices(0, plan.release_count)[0]]
    normals = noise.draw(0, plan.release_count)[..., 0]
    return ours, (transcription.row_operator(problem), problem.domain, batches, normals)


@PROBLEMS
def test_nseg_certified_is_algorithm_1(problem):
    setting = setting_for(problem, 400, 4.0)
    plan = METHODS["nseg-certified"].plan(setting)
    ours, given = run("nseg-certified", problem, setting, plan)
    assert plan.iterations > 1
    np.testing.assert_allclose(ours, transcription.nseg(*given, plan.step_size, plan.sigma))


@pytest.mark.parametrize(("n", "d", "L"), [(2**12, 8, 0.5), (2**20, 8, 0.5), (2**16, 512, 20.0)])
def test_no_other_batch_and_step_has_a_much_lower_bound(n, d, L):
    method, setting = METHODS["nseg-certified"], Setting(n, d, 1.0, L=L)
    plan = method.plan(setting)
    multiplier = plan.sigma / plan.sensitivity

    def bound(logs):
        T, gamma = max(math.exp(logs[0]), 1), min(math.exp(logs[1]), 1 / (math.sqrt(3) * L))
        variance = 2 * T / n + d * (4 * multiplier * T / n) ** 2
        scatter = (1 + gamma * L) ** 2 * gamma * variance / 2
        return 1 / (2 * gamma * T) + math.sqrt(variance / T) + scatter

    least = minimize(bound, [2, -4], method="Nelder-Mead").fun
    assert method.certified_gap(setting, plan, 1.0) == pytest.approx(least, rel=0.02)


@PROBLEMS
def test_dp_sgda_is_projected_descent_ascent_with_yangs_policy(problem):
    setting = setting_for(problem, 64, 4.0)
    plan = METHODS["dp-sgda"].plan(setting)
    assert (plan.iterations, plan.batch_size) == (64, 64 * math.sqrt(4.0 / (4 * 64)))
    ours, (F, domain, batches, normals) = run("dp-sgda", problem, setting, plan)
    w, iterates = domain.centre, []
    for batch, noise in zip(batches, normals, strict=True):
        value = transcription.batch_operator(F, batch)(w) + plan.sigma * noise
        iterates.append(w := transcription.project(domain, w - plan.step_size * value))
    np.testing.assert_allclose(ours, np.mean(iterates, axis=0), atol=1e-12)


@PROBLEMS
@pytest.mark.parametrize(
    ("name", "n", "phases"),
    [("recursive", 48, 3), ("recursive", 200, 4), ("recursive-printed", 48, 3)],
)
def test_recursive_regularisation_solves_each_phase(problem, name, n, phases):
    setting = setting_for(problem, n, 8.0)
    plan = METHODS[name].plan(setting)
    if name == "recursive-printed":  # whose own constant gives one phase at this size
        plan = replace(_plan(setting, 0.5, 12, "disjoint"), sigma=0.1)
    assert plan.iterations == phases
    ours, (F, domain, batches, normals) = run(
        name, problem, setting, replace(plan, tolerance=1e-10)
    )

    lam, centres = plan.regularisation / 4, [domain.centre]
    for t, (batch, noise) in enumerate(zip(batches, normals, strict=True), start=1):
        F_B = transcription.batch_operator(F, [batch.mean(axis=0)])  # it is affine in the row

        def G(z, F_B=F_B):
            return F_B(z) + sum(2 ** (k + 2) * lam * (z - z_k) for k, z_k in enumerate(centres))

        modulus = sum(2 ** (k + 2) * lam for k in range(t))
        z = transcription.operator_extrapolation(G, domain, domain.centre, modulus, problem.L, 300)
        falling = 4 * lam / modulus if name == "recursive" else 2 / 2**t
        centres.append(z + falling * plan.sigma * noise)
    np.testing.assert_allclose(ours, transcription.project(domain, centres[-1]), atol=1e-8)


def recursive_run(problem, dataset, observer=None):
    setting = setting_for(problem, dataset.n, 4.0)
    plan = METHODS["recursive"].plan(setting)
    given = (setting, plan, problem.operator(), problem.domain, dataset, keys(1))
    return setting, plan, drive(METHODS["recursive"], *given, observer=observer)


def signs(problem, n, lanes=slice(0, 1)):
    return problem.dataset([problem.draw(key, n) for key in keys(5, "data")[lanes]])


@PROBLEMS
@pytest.mark.parametrize("samples", ["fair", "misleading"])
def test_a_phase_is_as_accurate_as_privacy_needs_whatever_the_samples(problem, samples):
    rows, seen, reads = problem.sample(np.random.default_rng(0), 300), [], []

    class Watched(Rows):
        def batches(self, sampler, first, count):
            reads.append(sampler.sampling)
            batches = super().batches(sampler, first, count)
            return -batches if (sampler.sampling, samples) == ("fresh", "misleading") else batches

    setting, plan, _ = recursive_run(problem, Watched(rows[None]), lambda r: seen.extend(r.copy()))
    assert "fresh" in reads
    fell_back = "full full full" in " ".join(reads)
    assert fell_back == (samples == "misleading")
    noise = make_draws(setting, plan, keys(1))[1].draw(0, plan.iterations)
    F = transcription.batch_operator(transcription.row_operator(problem), [rows.mean(axis=0)])
    centres = [problem.domain.centre]
    for t, (release, normals) in enumerate(zip(seen, noise, strict=True), start=1):
        mu = plan.regularisation * (2**t - 1)
        centre = np.average(centres, axis=0, weights=2.0 ** np.arange(t))
        given = problem.domain, centres[0], mu, problem.L, 400
        exact = transcription.operator_extrapolation(
            lambda z, mu=mu, centre=centre: F(z) + mu * (z - centre), *given
        )
        found = (release - plan.sigma / (2**t - 1) * normals)[:, 0]
        moved_by_a_row = 2 * problem.M / (300 * mu)
        allowed = (plan.sensitivity / (2**t - 1) - moved_by_a_row) / 2
        assert np.linalg.norm(found - exact) <= allowed
        centres.append(release[:, 0])


def test_a_phase_that_cannot_be_certified_is_an_error():
    problem = Bilinear(2)
    dataset = signs(problem, 200)
    problem.L = 0.01  # the true L is 1
    with pytest.raises(RunError, match="could not certify"):
        recursive_run(problem, dataset)


def test_a_lane_that_samples_depends_on_no_other():
    problem = MatrixGame(10)
    together = recursive_run(problem, Mirrored(signs(problem, 400, slice(0, 5))))[2]
    assert len(set(together.evaluations)) > 1
    for lane in (0, 3):
        alone = recursive_run(problem, signs(problem, 400, slice(lane, lane + 1)))[2]
        np.testing.assert_array_equal(alone.points[0], together.points[lane])
        assert alone.evaluations[0] == together.evaluations[lane]


def test_recursive_counts_every_evaluation(monkeypatch):
    problem, evaluate, counts = Bilinear(4), variance_reduced.evaluate_in_tiles, []

    def counting(oracle, batch, *rest):
        counts.append(len(batch))
        evaluate(oracle, batch, *rest)

    monkeypatch.setattr(variance_reduced, "evaluate_in_tiles", counting)
    rows = problem.sample(np.random.default_rng(0), 300)
    outcome = recursive_run(problem, Rows(rows[None]))[2]
    assert outcome.evaluations[0] == 300 + sum(counts)  # and the pass at the centre


def test_recursive_is_near_linear_and_as_estimated():
    problem, passes = Bilinear(4), []
    for n in (2**8, 2**14):
        setting, plan, outcome = recursive_run(problem, signs(problem, n))
        passes.append(outcome.evaluations[0] / n)
        assert 0.5 < passes[-1] / (plan.iterations * evaluations_per_release(setting, plan)) < 2
    assert passes[1] < 2 * passes[0]  # passes alone would take about 8 times as many


def test_the_printed_constants():
    n, rows = 2**24, 2**24 // 24
    plan = METHODS["recursive-printed"].plan(Setting(n, 8, 1.0, 1e-8))
    lam = 24 * (rows**-0.5 + math.sqrt(8 * math.log(2e8)) / rows)
    assert (plan.batch_size, plan.iterations) == (rows, math.ceil(math.log2(0.5 / lam)))
    assert plan.sigma == pytest.approx(8 * math.sqrt(math.log(2e8)) / (2 * lam * rows))


def test_the_certified_pass_beats_both_of_the_papers_and_keeps_its_bound(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    experiment = {
        "name": "f",
        "kind": "worst-case",
        "problem": "drift-rotation",
        "n": "2^20",
        "d": 8,
    }
    experiment |= {"methods": ["nseg-certified", "nseg-single", "nispp-single"], "eta": 1e-7}
    worst = run_study(experiment | {"inner_solver": "fixed-point"}, draw=True)["worst"]
    ours, nseg, nispp = worst["gap"]
    assert ours < min(nseg / 5, nispp / 2, worst["certified"].iloc[0])


def test_plan_lists_every_method_and_says_why_one_cannot_run(capsys):
    listed = command(capsys, "plan --n 4096 --d 8 --epsilon 1")["methods"]
    by_name = {line["method"]: line for line in listed}
    assert by_name.keys() == {*PAPER_METHODS, *LATER_METHODS}
    alone = command(capsys, "plan --method nseg-multi --n 4096 --d 8 --epsilon 1")
    assert all(by_name["nseg-multi"][key] == alone[key] for key in ("bound", "epsilon_upper"))
    assert by_name["nseg-multi"]["evaluations"] == 2 * 4096**2
    assert "too small" in command(capsys, "plan --n 1 --d 8 --epsilon 1")["methods"][0]["note"]
