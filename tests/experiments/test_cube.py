"""The cube: its runs, its bounds, and the Table 1 that a study on it gets."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import command, plan_of, refusal, run_study, samples_of, simulated, verdict_of

from dpsaddle import InputError
from dpsaddle.methods.nispp import Nispp
from dpsaddle.paper import bounds
from dpsaddle.problems.cube import Cube
from dpsaddle.proofs import certified
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.point import Point
from dpsaddle.study.config.trial import Trial
from dpsaddle.study.theory.predictions import corner_gap
from dpsaddle.study.theory.table import bound_columns
from dpsaddle.support.names import PAPER_METHODS

CUBE = {"name": "c", "kind": "worst-case", "problem": "cube", "start": "far"}
CUBE |= {"inner_solver": "fixed-point", "eta": 1e-8}
DESIGN = CUBE | {"method": "nseg-single", "regime": "privacy", "precision": 0.01}
DESIGN |= {"n": ["2^19", "2^20", "2^21"], "d": [2, 8, 32]}
DESIGN |= {"P": [30, {"times": "1/8000", "power": 1}]}
PRIVACY_LEADS = {
    "nseg-single": (2**18, 0.5),
    "nseg-multi": (1024, 0.29),
    "nispp-single": (2**24, 0.015),
    "nispp-multi": (2**17, 0.015),
}


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def trial_of(method, n, epsilon=1.0, d=8, problem="cube", **keys):
    keys = {"start": "far", "inner_solver": "fixed-point"} | keys
    return Trial(Point(method, problem, n, d, epsilon, **keys), Catalog(), 3)


@pytest.mark.parametrize("method", PAPER_METHODS)
def test_skipping_the_sampling_changes_no_number(method, monkeypatch):
    quick = simulated(trial_of(method, 48, replicates=5))
    monkeypatch.setattr(Cube, "has_identical_rows", False)
    sampled = simulated(trial_of(method, 48, replicates=5))
    np.testing.assert_allclose(quick["outputs"], sampled["outputs"], rtol=0, atol=1e-13)
    np.testing.assert_array_equal(quick["evaluations"], sampled["evaluations"])


def test_a_run_alone_gives_the_numbers_of_its_lane():
    alone, together = (simulated(trial_of("nseg-multi", 20, replicates=r)) for r in (1, 21))
    np.testing.assert_array_equal(alone["outputs"][0], together["outputs"][0])


@pytest.mark.parametrize("start", ["centre", "far"])
@pytest.mark.parametrize("n", [8, 200])
@pytest.mark.parametrize("method", PAPER_METHODS)
def test_the_prediction_holds_near_a_gap_of_one(method, n, start):
    trial = trial_of(method, n, 0.1, d=32, start=start, replicates=256 if n == 8 else 32)
    assert samples_of(trial)["strong_gap"].mean() == pytest.approx(corner_gap(trial), rel=0.05)


@pytest.mark.parametrize("method", PAPER_METHODS)
def test_where_privacy_leads_the_runs_attain_the_proved_bound(method):
    trial = trial_of(method, *PRIVACY_LEADS[method], replicates=8)
    gap = samples_of(trial)["strong_gap"].mean()
    assert gap == pytest.approx(corner_gap(trial), rel=0.05)
    assert gap < bound_columns(trial)["certified"] < 1.3 * gap


@pytest.mark.parametrize(("method", "n"), [("nseg-multi", 64), ("nispp-multi", 256)])
def test_runs_attain_our_bound_on_overfitting(method, n):
    """With no signal and short steps, a run's average is a multiple of its own sample's mean."""
    keys = {"options": {"signal": 0}, "noise": "zero", "step_factor": 0.1, "replicates": 256}
    trial = trial_of(method, n, problem="constant", start="centre", **keys)
    plan, apart = trial.plan, certified.row_difference(1, 0, 2)
    stability = {
        "nseg-multi": certified.nseg_stability(1, 0, n, 8, n**2, plan.step, 0, apart),
        "nispp-multi": certified.nispp_stability(n, n, 1 / plan.step, 0, apart),
    }[method]
    overfit = samples_of(trial)["overfit"].mean()
    assert overfit == pytest.approx(bounds.generalisation(apart / 2, stability, False), rel=0.1)


@pytest.mark.parametrize("problem", ["cube", "constant", "drift-rotation", "matrix-game", "affine"])
def test_the_far_start_is_on_the_boundary_and_worse_than_the_centre(problem):
    options = {"drift": 0.5} if problem == "drift-rotation" else {}
    far, centre = (
        trial_of("nseg-single", 4096, 1.0, 6, problem, options=options, start=start, noise="zero")
        for start in ("far", "centre")
    )
    domain = far.problem.domain
    assert np.linalg.norm(far.start - domain.centre) == pytest.approx(domain.reach)
    assert samples_of(far)["strong_gap"].mean() > 1.5 * samples_of(centre)["strong_gap"].mean()


def test_one_design_gives_three_exponents_and_one_table(capsys):
    tables = run_study(DESIGN, band=0.1, draw=True)
    assert verdict_of(tables, "Corollary 3.1") == "reproduced"
    assert verdict_of(tables, "Corollary 3.1 (worst case)") == "holds"
    table = pd.read_csv("results/test/table1.csv")
    ours = table.query("method == 'nseg-single'")
    assert len(table) == 15 and table["verdict"].value_counts()["not measured"] == 12
    assert list(ours["fitted"]) == pytest.approx([-0.5, 0.25, -0.5], abs=0.015)
    assert (ours["constant_measured"] < ours["constant_proved_at_zero_l"]).all()
    for name in ("table1.md", "table1.tex", "report.html"):
        text = Path("results/test", name).read_text("utf-8")
        assert all(f"{abs(fitted):.3f}" in text for fitted in ours["fitted"])

    capsys.readouterr()
    row = tables["worst"].iloc[0]
    again = command(capsys, row.command.removeprefix("dpsaddle "))
    found = [again[key] for key in ("strong_gap", "predicted", "certified")]
    assert found == pytest.approx([row.gap, row.predicted, row.certified], rel=1e-8)


def test_half_the_noise_keeps_the_exponents_but_not_the_prediction(monkeypatch):
    study = CUBE | {"method": "nispp-single", "regime": "privacy", "n": "2^24", "d": [4, 16, 64]}
    study |= {"P": {"times": [2, 3], "power": "1/3"}, "replicates": 8}
    assert "differs" not in set(run_study(study)["worst"]["prediction_verdict"])
    advance = Nispp.advance
    monkeypatch.setattr(Nispp, "advance", lambda self, run, b, x: advance(self, run, b, x / 2))
    assert set(run_study(study)["worst"]["prediction_verdict"]) == {"differs"}


def test_a_proved_bound_that_is_a_tenth_too_small_is_passed(monkeypatch):
    true = certified.nseg_gap
    monkeypatch.setattr(certified, "nseg_gap", lambda *a: 0.9 * true(*a))
    study = CUBE | {"method": "nseg-single", "n": "2^20", "d": 32, "replicates": 16}
    assert run_study(study)["worst"]["certified_verdict"].tolist() == ["fails"]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"epsilon": 0.5}, "P and epsilon"),
        ({"P": {"times": 1, "power": "1/2"}}, "cannot be told apart"),
        ({"P": {"times": 1, "powr": 1}}, "powr"),
        ({"P": -3}, "P"),
        ({"P": 1e300}, "too extreme"),
        ({"etas": [1e-5, 1e-6]}, "one eta"),
        ({"start": "near"}, "start"),
    ],
)
def test_a_design_that_cannot_work_is_refused(changes, words):
    with pytest.raises(InputError, match=words):
        plan_of(DESIGN | changes)


def test_an_unknown_start_is_refused(capsys):
    line = "run --method nseg-single --problem cube --n 64 --d 2 --epsilon 1 --start near"
    assert "centre or far" in refusal(capsys, line)
