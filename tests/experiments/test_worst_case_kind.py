"""The worst case: its members, its estimate, and the checks that rest on it."""

import numpy as np
import pandas as pd
import pytest
from helpers import command, refusal, run_study, samples_of, verdict_of

from dpsaddle.experiments.worst_case import instances
from dpsaddle.methods.base import Setting
from dpsaddle.methods.hidden_constants import proved_constant
from dpsaddle.methods.nseg import NsegSingle
from dpsaddle.problems.drift import DriftRotation
from dpsaddle.problems.signs import SignProblem
from dpsaddle.proofs.floor import private_floor
from dpsaddle.study.analyse.worst import cross_fitted
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.point import Point
from dpsaddle.study.config.trial import Trial
from dpsaddle.study.theory.floors import floors_at
from dpsaddle.support.names import PAPER_METHODS

CLASS = {"name": "w", "kind": "worst-case", "problem": "drift-rotation", "method": "nseg-single"}
IN_N = CLASS | {"n": ["2^16", "2^18", "2^20"], "d": 16, "replicates": 64}
FLOORS = {"name": "f", "kind": "worst-case", "method": "noisy-mean", "n": [64, 4096], "d": 64}
FLOORS |= {"noise": "calibrated", "replicates": 32}


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def gaps_of(method, n, replicates=2, **options):
    point = Point(
        method, "drift-rotation", n, 6, 1.0, 1e-5, options, replicates=replicates, datasets=1
    )
    return samples_of(Trial(point, Catalog(), 1))


@pytest.mark.parametrize("member", [(0.3, 0.4, 0.2), (0.9, 0, 0.1), (0, 0.5, 0), (0.05, 0.1, 0.4)])
def test_the_closed_form_of_the_gap_is_that_of_any_affine_problem(member):
    problem, rng = DriftRotation(6, *member), np.random.default_rng(0)
    points, rows = problem.domain.project(rng.normal(size=(3, 6))), problem.sample(rng, 5)
    for data in (None, rows):
        assert problem.gap(points, data) == pytest.approx(SignProblem.gap(problem, points, data))


@pytest.mark.parametrize(
    ("method", "n"), [*((m, 40) for m in PAPER_METHODS), ("nseg-single", 2**15)]
)
def test_a_member_alone_gives_the_numbers_of_its_lane(method, n):
    members = {"drift": [0, 0.2, 1, 0.1, 0], "rotation": [0.5, 0.1, 0, 0, 0.2], "contraction": 0}
    together = gaps_of(method, n, **members)
    for k in (0, 1, 4):
        alone = gaps_of(method, n, drift=members["drift"][k], rotation=members["rotation"][k])
        np.testing.assert_array_equal(alone["strong_gap"], together[f"gap_of_member_{k}"])


def test_no_other_member_is_much_worse_than_the_listed_ones():
    trial = Trial(Point("nseg-single", "drift-rotation", 2**16, 6, 1.0, datasets=1), Catalog(), 1)
    listed = instances.instances_for(trial, [])["class"]["options"]
    drawn = 0.33 * 10 ** np.random.default_rng(0).uniform(-2.5, 0, (3, 48))
    others = dict(zip(DriftRotation.member_options, drawn.tolist(), strict=True))
    worst = [
        max(gaps.mean() for name, gaps in found.items() if name.startswith("gap_of"))
        for found in (gaps_of("nseg-single", 2**16, 32, **m) for m in (listed, others))
    ]
    assert 0.5 * worst[0] < worst[1] < 1.1 * worst[0]


def test_choosing_the_worst_adds_no_bias():
    def worst(sample):
        return cross_fitted([pd.DataFrame({"gap": own}) for own in sample], "gap")["gap"].mean()

    samples = np.random.default_rng(0).normal(size=(2000, 8, 8))  # all instances are equally hard
    assert abs(np.mean([*map(worst, samples)])) < 0.03
    assert samples.mean(axis=2).max(axis=1).mean() > 0.4
    assert worst(samples[0] + 100 * (np.arange(8) == 3)[:, None]) > 99


def test_the_worst_gap_lies_between_floor_and_bound_and_its_command_repeats_it(capsys):
    tables = run_study(IN_N, band=0.15)
    worst, (fit,) = tables["worst"], tables["rates"].itertuples()
    assert (worst["floor"] < worst["gap"]).all() and (worst["gap"] < worst["certified"]).all()
    assert (worst["certified"] < 2.5 * worst["gap"]).all()
    assert (fit.theory, fit.verdict) == (-0.5, "reproduced")
    assert verdict_of(tables, "Corollary 3.1 (worst case)") == "holds"
    capsys.readouterr()
    again = command(capsys, worst["command"].iloc[0].removeprefix("dpsaddle "))
    assert again["strong_gap"] == pytest.approx(worst["gap"].iloc[0], rel=0.05)


@pytest.mark.parametrize(
    ("fault", "sizes"),
    [
        ("short-steps", {}),
        ("ignores-d", {"n": "2^21", "d": [8, 24, 72], "epsilon": 0.1, "replicates": 16}),
    ],
)
def test_a_wrong_policy_is_caught_by_the_ratio_and_the_right_one_is_not(fault, sizes):
    sizes = sizes or {"n": ["2^15", "2^17", "2^19"], "d": 4}
    caught = run_study(IN_N | sizes | {"faults": ["none", fault]}, band=0.1)["faults"]
    assert dict(zip(caught["fault"], caught["caught"], strict=True)) == {"none": False, fault: True}


def test_a_formula_that_falls_too_fast_fails(monkeypatch, request):
    proved_constant.cache_clear()
    request.addfinalizer(proved_constant.cache_clear)
    monkeypatch.setattr(NsegSingle, "claimed_gap", lambda self, s: s.P / s.n)
    assert verdict_of(run_study(IN_N), "Corollary 3.1 (worst case)") == "fails"


def test_the_repaired_noise_keeps_the_gap_and_far_more_noise_would_not(monkeypatch):
    printed = CLASS | {"method": "nseg-multi", "n": [64, 128], "d": 4, "epsilon": 2}
    both = printed, printed | {"name": "r", "noise": "repaired"}
    assert verdict_of(run_study(*both), "Theorem 4.4 (repaired noise)") == "holds"
    scale = Setting.noise_scale.fget
    louder = property(lambda s: scale(s) * (8 if s.noise == "repaired" else 1))
    monkeypatch.setattr(Setting, "noise_scale", louder)
    assert verdict_of(run_study(*both), "Theorem 4.4 (repaired noise)") == "fails"


def test_windows_leave_out_the_flat_start_and_the_stretch_between_the_regimes():
    sizes = {"method": "nispp-multi", "n": {"from": 4, "to": "2^14", "factor": 8}, "d": 2}
    worst = run_study(CLASS | sizes | {"replicates": 2})["worst"]
    # P^2 is 23, and noise raises a rotation's gap by hypot(1, 8 P / sqrt(n)): 1.2 at n = 145 P^2.
    assert worst["window"].tolist() == ["", "", "", "", "statistical"]
    assert worst["regime"].tolist() == ["privacy", *["statistical"] * 4]


def test_the_gaussian_mean_is_above_both_floors_and_a_mean_without_noise_is_not(monkeypatch):
    tables = run_study(FLOORS)
    assert (tables["worst"]["private_floor"] > tables["worst"]["bayes_floor"]).tolist() == [1, 0]
    assert verdict_of(tables, "Theorem 7.2") == "holds"
    monkeypatch.setattr("dpsaddle.methods.noisy_mean.release", lambda *_: None)
    leaky = run_study(FLOORS | {"epsilon": 0.1})
    assert verdict_of(leaky, "Theorem 7.2") == "fails"


@pytest.mark.parametrize(("accounted", "binding"), [(0.02, 0.1), (0.3, 0.3), (np.nan, np.inf)])
def test_the_floor_is_for_the_larger_of_the_claimed_and_the_accounted_epsilon(accounted, binding):
    trial = Trial(Point("nseg-multi", "cube", 256, 8, 0.1, 1e-8), Catalog(), 1)
    floor = floors_at(trial, accounted)["private_floor"]
    assert floor == private_floor(256, 8, binding, 1e-8).gap


def test_the_gaussian_mean_attains_the_bayes_floor_on_the_floors_own_instance():
    (row,) = run_study(FLOORS | {"n": "2^18", "d": 2, "replicates": 8000})["worst"].itertuples()
    assert row.gap == pytest.approx(row.floor, rel=0.05) and row.floor_verdict == "near"


def test_a_grid_and_another_problem_get_their_figures_and_the_page():
    few = {"methods": ["nseg-single", "nispp-multi"], "method": None, "replicates": 2}
    few = {key: value for key, value in (CLASS | few).items() if value}
    grid = few | {"name": "g", "n": 256, "d": [2, 4], "epsilon": [0.5, 1]}
    curve = few | {"n": [64, 256], "d": 4}
    tables = run_study(grid, curve, curve | {"name": "a", "problem": "affine"}, draw=True)
    assert len(tables["worst"]) == 2 * (4 + 2 + 2)
    assert tables["worst"].query("problem == 'affine'")["floor"].isna().all()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("rotation=0.6", "hypot"),
        ("drift=0.8 --option rotation=0.3", "at most 1"),
        ("drift=[0,1] --option rotation=[0,0,0]", "lists of one length"),
        ("drift=much", "are numbers"),
        ("drift=[0,1] --datasets 2", "datasets must be 1"),
    ],
)
def test_a_member_outside_the_class_is_refused(capsys, options, words):
    line = "run --method nseg-single --problem drift-rotation --n 64 --d 2 --epsilon 1 --option"
    assert words in refusal(capsys, f"{line} {options}")


def test_the_mean_meets_the_floor_of_the_repeated_rows_and_without_noise_it_does_not(monkeypatch):
    study = FLOORS | {"problem": "constant-repeated", "n": 64, "d": 256, "etas": [1e-6, 1e-24]}
    tables = run_study(study)
    floors = tables["worst"].sort_values("eta")["floor"]
    assert floors.iloc[0] / floors.iloc[1] == pytest.approx(2, rel=0.2)
    assert verdict_of(tables, "Proposition 7.2") == "holds"
    without_logarithm = tables | {"worst": tables["worst"].assign(floor=floors.min())}
    assert verdict_of(without_logarithm, "Proposition 7.2") == "inconclusive"
    assert verdict_of(run_study(study | {"etas": 1e-6}), "Proposition 7.2") == "inconclusive"
    monkeypatch.setattr("dpsaddle.methods.noisy_mean.release", lambda *_: None)
    assert verdict_of(run_study(study), "Proposition 7.2") == "fails"
