"""The right methods contradict no theorem, whatever sizes a user picks."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
from helpers import command, run_study, verdicts
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from dpsaddle.study.analyse.estimators import Estimate, floor_verdict
from dpsaddle.study.analyse.measured import Measured
from dpsaddle.study.analyse.rates import Fit
from dpsaddle.support.names import PAPER_METHODS
from dpsaddle.support.verdicts import FAILING

LARGEST_N = {"nseg-single": 2**17, "nseg-multi": 2**7, "nispp-single": 2**18, "nispp-multi": 2**11}
PROBLEMS = {
    "rate": ["constant", "cube", "centred-game", "bilinear"],
    "worst-case": ["constant", "cube", "drift-rotation", "matrix-game", "constant-repeated"],
    "cost": ["bilinear"],
    "floor": ["constant"],
    "stability": ["constant"],
}


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def contradicted(tables):
    """Multipass NSEG's privacy really does fail."""
    failing = [claim for claim, verdict in verdicts(tables).items() if verdict in FAILING]
    return [claim for claim in failing if not claim.startswith("Proposition 4.2")]


@st.composite
def small_studies(draw):
    kind = draw(st.sampled_from(["rate", "worst-case"] * 3 + ["cost", "floor", "stability"]))
    method = draw(st.sampled_from(PAPER_METHODS[1::2] if kind == "stability" else PAPER_METHODS))
    axis = "n" if kind == "cost" else draw(st.sampled_from(["n", "d", "epsilon"]))
    factor = draw(st.sampled_from([2, 4]))
    problem = draw(st.sampled_from(PROBLEMS[kind]))
    least_d = 1 if problem.startswith(("constant", "cube")) else 4
    largest = {
        "n": max(2 * factor**2, LARGEST_N[method] // draw(st.integers(1, 64))),
        "d": least_d * draw(st.integers(1, 2)) * (factor**2 if axis == "d" else 1),
        "epsilon": draw(st.floats(0.02, 1)),
    }
    values = [largest[axis] / factor**k for k in range(3)]
    largest[axis] = values if axis == "epsilon" else [*map(int, values)]
    study = {"name": "s", "kind": kind, "method": method, "problem": problem, **largest}
    study |= {"start": draw(st.sampled_from(["centre", "far"])), "datasets": 1}
    study["replicates"] = draw(st.sampled_from([2, 4, 16]))
    if kind in ("rate", "worst-case"):
        regimes = ["privacy", "statistical"] if axis == "n" else ["privacy"]
        study["regime"] = draw(st.sampled_from(regimes))
    return study


@settings(max_examples=40, suppress_health_check=list(HealthCheck))
@given(small_studies(), st.integers(0, 1000))
def test_no_small_study_of_a_right_method_contradicts_a_theorem(study, seed):
    tables = run_study(study, seed=seed, band=0.1)
    assert contradicted(tables) == []
    for column in ("prediction_verdict", "certified_verdict"):
        assert not set(tables.get("worst", {}).get(column, ())) & {"differs", "fails"}


@pytest.mark.parametrize("sizes", [{"d": [4, 16, 64]}, {"d": 16, "epsilon": [0.25, 0.5, 1]}])
def test_a_slope_between_the_regimes_is_reported_as_that(sizes):
    study = {"name": "s", "method": "nispp-multi", "n": 2048, "regime": "privacy"}
    tables = run_study(study | sizes, draw="epsilon" not in sizes)
    (fit,) = tables["rates"].itertuples()
    assert abs(fit.fitted) > 1.2 * abs(fit.theory) and fit.verdict == "between regimes"
    assert contradicted(tables) == []
    if "epsilon" not in sizes:
        page = Path("results/test/report.html").read_text("utf-8")
        assert "lie between the regimes" in page and "runs contradict" not in page


def test_a_flat_slope_at_tiny_sizes_is_reported_as_saturated():
    study = {"name": "s", "method": "nispp-multi", "problem": "cube", "start": "far", "d": 1}
    tables = run_study(study | {"n": [16, 32, 64], "regime": "statistical", "replicates": 256})
    assert tables["rates"]["verdict"].tolist() == ["saturated"]


def test_the_law_does_not_apply_where_every_run_is_projected():
    study = {"name": "s", "method": "nispp-multi", "problem": "centred-game", "regime": "privacy"}
    tables = run_study(study | {"n": [512, 1024, 4096], "d": 16}, draw=True)
    assert set(tables["laws"]["verdict"]) == {"not applicable"}
    assert "does not apply at 3 points" in Path("results/test/report.html").read_text("utf-8")


def test_a_fit_of_empirical_gaps_alone_decides_no_rate():
    study = {"name": "s", "kind": "worst-case", "problem": "constant-repeated", "regime": "privacy"}
    tables = run_study(study | {"method": "nseg-single", "n": 64, "d": [1, 2, 4]})
    assert verdicts(tables)["Corollary 3.1 (worst case)"] == "inconclusive"


def test_a_few_lucky_runs_are_not_below_a_floor():
    assert floor_verdict(Estimate(0.0, 0.0, 15), 0.1, d=1) == "near"
    assert floor_verdict(Estimate(0.0, 0.0, 15), 0.1, d=64) == "below"


def test_verify_lets_a_gap_move_between_near_and_above_its_floor_but_not_below(capsys):
    run_study({"name": "f", "kind": "worst-case", "method": "noisy-mean", "n": [64, 256], "d": 64})
    shutil.copytree("results/test", "reference")
    capsys.readouterr()
    table = pd.read_csv("reference/worst.csv")
    assert set(table["floor_verdict"]) == {"above"}
    table.assign(floor_verdict="near").to_csv("reference/worst.csv", index=False)
    assert command(capsys, "verify results/test reference")["differences"] == []
    table.assign(floor_verdict="below").to_csv("reference/worst.csv", index=False)
    with pytest.raises(AssertionError):
        command(capsys, "verify results/test reference")


def test_a_ratio_that_rises_as_epsilon_falls_is_growing():
    sizes = [{"n": 64, "d": 2, "epsilon": epsilon} for epsilon in (0.1, 0.2, 0.4)]
    runs = [pd.DataFrame([size | {"gap": size["epsilon"] ** -1.3}] * 2) for size in sizes]
    fit = Fit([Measured(None, own) for own in runs], "gap", "epsilon", "privacy", -1.0)
    assert fit.growth([10, 5, 2.5]).value == pytest.approx(0.3)


@pytest.mark.parametrize("line", ["plan", "run --problem drift-rotation --replicates 2"])
def test_our_own_single_pass_shows_its_bound(line, capsys):
    found = command(capsys, f"{line} --method nseg-certified --n 65536 --d 4 --epsilon 1")
    assert found.get("strong_gap", 0) < found["certified"] < found["bound"] < 1
