"""The box game: its gap, its runs, and the design that gives Table 1."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, command, refusal, run_study, samples_of, verdict_of
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from dpsaddle.engine.operators import row_values
from dpsaddle.evidence.failures import failures
from dpsaddle.methods.nispp import Nispp
from dpsaddle.pipeline.loading import plan_study
from dpsaddle.problems.box_game import BoxGame
from dpsaddle.proofs import strong_gap
from dpsaddle.study.analyse.estimators import Estimate, exponent_verdict, fit_exponent
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.point import Point
from dpsaddle.study.config.trial import Trial
from dpsaddle.study.theory.predictions import corner_gap, spread
from dpsaddle.study.theory.table import bound_columns, theory_row
from dpsaddle.support.names import AXES, PAPER_METHODS

GAME = {"name": "game", "kind": "worst-case", "problem": "box-game", "start": "far"}
GAME |= {"inner_solver": "fixed-point", "eta": 1e-8}
PRIVACY = {"method": "nseg-single", "regime": "privacy", "precision": 0.01, "d": [2, 8, 32]}
PRIVACY |= {"n": ["2^19", "2^20", "2^21"], "P": [30, {"times": "1/8000", "power": 1}]}
SAMPLING = GAME | {"name": "sampling", "problem": {"name": "box-game", "signal": 0}}
SAMPLING |= {"start": "centre", "noise": "zero", "regime": "statistical", "d": 64}
SAMPLING |= {"method": "nispp-single", "n": ["2^15", "2^18", "2^21"], "replicates": 16}


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def trial_of(method, n, epsilon=1.0, d=8, signal=0.9, **keys):
    keys = {"start": "far", "inner_solver": "fixed-point", "datasets": 1} | keys
    point = Point(method, "box-game", n, d, epsilon, options={"signal": signal}, **keys)
    return Trial(point, Catalog(), 3)


def payoff(row, x, y):
    a, b, c = np.split(row, 3)
    return np.sum(a * x * y / 4 + 3 * (b * x - c * y) / (4 * np.sqrt(2 * len(x))))


def gradient(function, size):
    """The function is affine, so differences give its gradient exactly."""
    return np.array([function(unit) - function(0 * unit) for unit in np.eye(size)])


@given(st.integers(1, 5), st.floats(0, 1), st.integers(0, 2**32))
def test_the_operator_and_the_gap_are_those_of_the_stated_payoff(pairs, signal, seed):
    rng, game, side = np.random.default_rng(seed), BoxGame(2 * pairs, signal), (2 * pairs) ** -0.5
    rows, (x, y) = game.sample(rng, 5), rng.uniform(-side, side, (2, pairs))
    z = np.concatenate([x, y])[None]
    to_x = gradient(lambda u: payoff(rows[0], u, y), pairs)
    to_y = gradient(lambda v: payoff(rows[0], x, v), pairs)
    np.testing.assert_allclose(row_values(game.operator(), rows[:1], z)[0], [*to_x, *-to_y])

    population = np.repeat([0.75, signal, signal], pairs)
    for row, gap in ((population, game.gap(z)), (rows.mean(axis=0), game.gap(z, rows))):
        to_x = gradient(lambda u, row=row: payoff(row, u, y), pairs)
        to_y = gradient(lambda v, row=row: payoff(row, x, v), pairs)
        best_x, best_y = (linprog(cost, bounds=(-side, side)).x for cost in (to_x, -to_y))
        assert gap == pytest.approx(payoff(row, x, best_y) - payoff(row, best_x, y), abs=1e-6)


def test_the_rows_have_independent_signs_with_the_stated_means():
    rows = BoxGame(4, 0.4).sample(np.random.default_rng(0), 100_000)
    assert rows.mean(axis=0) == pytest.approx([0.75] * 2 + [0.4] * 4, abs=0.012)
    np.testing.assert_allclose(np.corrcoef(rows.T), np.eye(6), atol=0.015)


@pytest.mark.parametrize(
    ("signal", "solution"), [(0, (0, 0)), (0.1, (0.4, -0.4)), (0.3, (-1, -1)), (0.9, (-1, -1))]
)
def test_the_equilibrium_is_where_the_docs_put_it(signal, solution):
    game, z = BoxGame(2, signal), np.array([solution]) / np.sqrt(2)
    assert game.gap(z) == pytest.approx(0, abs=1e-12) and game.gap(0.9 * z + 0.01) > 1e-3
    corners = np.array([[1, 1], [-1, 1], [-1, -1]]) / np.sqrt(2)
    strong = np.mean([game.gap(corner[None]) for corner in corners])
    assert (game.gap(corners) == pytest.approx(strong)) == game.weak_equals_strong
    value = row_values(game.operator(), game.means[None], z)[0]
    assert game.corner_pulls == pytest.approx(tuple(np.sqrt(2) * value[value > 1e-12]))


@pytest.mark.parametrize(
    ("method", "n", "epsilon"),
    [
        ("nseg-single", 2**18, 0.5),
        ("nseg-multi", 1024, 0.29),
        ("nispp-single", 2**24, 0.015),
        ("nispp-multi", 2**15, 0.1),
    ],
)
def test_the_theory_that_sizes_a_study_is_near_the_runs(method, n, epsilon):
    trial = trial_of(method, n, epsilon, replicates=16)
    gaps = samples_of(trial)["strong_gap"]
    assert gaps.mean() == pytest.approx(corner_gap(trial), rel=0.1)
    assert 0.4 < gaps.std() / gaps.mean() / spread(trial, "strong") < 1.8
    assert (
        0.3 * bound_columns(trial)["certified_strong"]
        < gaps.mean()
        < bound_columns(trial)["certified_strong"]
    )


def test_the_gap_predicted_for_the_repaired_noise_is_that_of_runs_with_that_noise():
    row = theory_row(trial_of("nseg-multi", 1024, 0.29))
    repaired = trial_of("nseg-multi", 1024, 0.29, noise="repaired", replicates=16)
    gap = samples_of(repaired)["strong_gap"].mean()
    assert gap == pytest.approx(row["predicted_repaired"], rel=0.1)
    assert gap > 1.3 * row["predicted"]


@pytest.mark.parametrize(("n", "term", "share"), [(4096, 4096**-0.5, 0.5), (4, 1 / 4, 0.4)])
def test_sampling_error_comes_near_the_bounds_term_for_it(n, term, share):
    """That term is R min(M / sqrt(n), L R) when the iterates hardly move, and here R = 1."""
    keys = {"signal": 0, "start": "centre", "noise": "zero", "d": 64, "replicates": 8}
    gap = samples_of(trial_of("nispp-multi", n, 100.0, **keys))["strong_gap"].mean()
    assert strong_gap.sampling_excess(1, 1 / 4, 2, 1, n, 0) == pytest.approx(term)
    assert share * term < gap < term


def test_table_one_is_on_the_game_even_beside_a_larger_fit_on_the_cube(capsys):
    cube = GAME | PRIVACY | {"name": "cube", "problem": "cube", "d": [2, 8, 16, 32]}
    tables = run_study(cube, GAME | PRIVACY, SAMPLING, band=0.1)
    table = pd.read_csv("results/test/table1.csv").query("method == 'nseg-single'")
    assert set(zip(table["experiment"], table["problem"], strict=True)) == {("game", "box-game")}
    assert list(table["fitted"]) == pytest.approx([-0.5, 0.25, -0.5], abs=0.025)
    worst = tables["worst"].query("method == 'nseg-single'")
    ratios = (worst["gap"] / worst["claimed"]).groupby(worst["problem"]).max()
    constants = table.iloc[0][["constant_on_the_game", "constant_measured"]]
    assert list(constants) == pytest.approx([ratios["box-game"], ratios["cube"]])

    (fit,) = tables["rates"].query("role == 'sampling'").itertuples()
    assert (fit.method, fit.theory) == ("nispp-single", -0.5)  # and not the paper's -1/3
    assert fit.fitted == pytest.approx(-0.5, abs=0.04)
    text = Path("results/test/table1.md").read_text("utf-8")
    assert "one measurement" in text and "The three that are not here" not in text  # 15 are not
    assert "| noise | single-pass NSEG | 2¹⁹ to 2²¹ | 2 to 32 |" in text
    assert "| sampling | single-pass NISPP | 2¹⁵ to 2²¹ | 64 | no noise |  | 3 | 16 |" in text

    capsys.readouterr()
    for row in (tables[name].query("experiment == 'game'").iloc[0] for name in ("worst", "gaps")):
        again = command(capsys, row.command.removeprefix("dpsaddle "))
        found = [again[key] for key in ("strong_gap", "start_gap", "certified_strong")]
        assert found == pytest.approx([row.gap, 1.35, row.certified_strong], rel=1e-8)
        assert row.start_gap == pytest.approx(2 * 0.75 * 0.9)


def test_a_run_above_the_strong_bound_fails_our_claim(monkeypatch):
    study = GAME | {"method": "nispp-multi", "n": [4096, 16384], "d": 8, "replicates": 8}
    assert verdict_of(run_study(study), "Theorem 6.4 (strong gap)") == "holds"
    advance = Nispp.advance
    monkeypatch.setattr(Nispp, "advance", lambda self, run, b, x: advance(self, run, b, 4 * x))
    tables = run_study(study)
    assert verdict_of(tables, "Theorem 6.4 (strong gap)") == "fails"
    assert "nispp-multi has a gap above our proved bound, in game." in failures(tables)
    assert verdict_of(tables, "Theorem 4.4 (strong gap)") == "inconclusive"


def test_the_starts_gap_is_that_of_the_instances_that_were_run():
    common = {"kind": "worst-case", "method": "noisy-mean", "n": 64, "d": 64, "replicates": 8}
    signs = common | {"name": "signs", "problem": {"name": "constant", "signal": 0.3}}
    rows = {"name": "constant-repeated", "distinct": 1, "repeats": 16}
    rotation = {"name": "drift-rotation", "drift": 0.5}
    others = [common | {"name": keys["name"], "problem": keys} for keys in (rows, rotation)]
    worst = run_study(signs, *others, common | {"name": "prior", "n": 10_000})["worst"]
    by_hand = {"signs": 0.3, "constant-repeated": 16 / 64, "drift-rotation": 0.5, "prior": 0.007}
    assert dict(zip(worst["experiment"], worst["start_gap"], strict=True)) == pytest.approx(by_hand)


def test_the_paper_studys_sizes_are_decided_by_theory_alone():
    design, count = plan_study(ROOT, [], {}).design, 0
    for name in ("table-privacy", "table-statistical"):
        for method in design.experiments[name].methods:
            trials = [trial for trial in design.trials[name] if trial.point.method == method]
            assert {trial.point.problem for trial in trials} == {"box-game"}
            assert all(t.point.epsilon <= 1 and t.point.eta < 1 / t.point.n for t in trials)
            sizes = {axis: [getattr(t.point, axis) for t in trials] for axis in AXES}
            gaps = [Estimate(corner_gap(trial), 0, 1) for trial in trials]
            for (regime, axis), claimed in trials[0].method.exponents.items():
                if regime == design.experiments[name].regime:
                    others = [xs for a, xs in sizes.items() if a != axis and len(set(xs)) > 1]
                    fit, count = fit_exponent(sizes[axis], gaps, others), count + 1
                    assert exponent_verdict(claimed, fit.value, fit.value, 0.06) == "reproduced"
    assert count == 15


@pytest.mark.parametrize("method", PAPER_METHODS)
@pytest.mark.parametrize("signal", [0, 0.1, 0.9])
def test_the_plain_code_gives_the_same_gap(method, signal, capsys):
    line = f"run --method {method} --problem box-game --signal {signal} --start far --n 40 --d 6"
    line += " --epsilon 4 --replicates 2 --datasets 2"
    compiled, plain = (command(capsys, line, *flag) for flag in ([], ["--reference"]))
    assert compiled["strong_gap"] == pytest.approx(plain["strong_gap"], abs=1e-10)


@pytest.mark.parametrize(("flags", "words"), [("--d 3", "even"), ("--d 2 --signal 2", "0 to 1")])
def test_a_game_that_does_not_exist_is_refused(flags, words, capsys):
    line = f"run --method nseg-single --problem box-game --n 64 --epsilon 1 {flags}"
    assert words in refusal(capsys, line)


@pytest.mark.parametrize("name", ["nseg-multi", "nispp-multi"])
def test_the_tables_bound_on_the_strong_gap_is_that_one_and_not_the_weak_gaps(name):
    trial = Trial(Point(name, "box-game", 4096, 8, 1.0), Catalog(), 0)
    found = bound_columns(trial)
    strong = trial.method.certified_gap(trial.setting, trial.plan, trial.reach)
    assert found["certified_strong"] == strong != found["certified"]
