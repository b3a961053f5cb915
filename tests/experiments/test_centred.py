"""The kinds that rest on the centred game."""

import math

import pytest
from helpers import command, refusal, run_study, verdict_of

from dpsaddle.methods.nispp import Nispp
from dpsaddle.report.wrong_methods import matrix
from dpsaddle.support.names import PAPER_METHODS

GAME = {
    "problem": "centred-game",
    "gap": "weak",
    "inner_solver": "fixed-point",
    "d": 16,
    "epsilon": 8,
}
WINDOW = GAME | {"method": "nispp-single", "regime": "privacy", "n": ["2^12", "2^15", "2^18"]}


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_rate_has_its_law_its_term_and_the_precision_asked_for(monkeypatch):
    rate = WINDOW | {"name": "r", "precision": 0.015}
    tables = run_study(rate, band=0.1)
    (fit,) = tables["rates"].itertuples()
    assert (fit.verdict, fit.role, fit.term, fit.band) == ("reproduced", "term", "noise", 0.1)
    assert fit.law == pytest.approx(-2 / 3, abs=0.02) and fit.fitted == pytest.approx(
        fit.law, abs=0.02
    )
    assert tables["laws"]["standard_error"].between(0.01, 0.018).all()
    assert run_study(rate, band=0.005)["rates"]["verdict"].tolist() != ["reproduced"]

    advance = Nispp.advance  # the slope cannot see a constant factor, but the law can
    monkeypatch.setattr(
        Nispp, "advance", lambda self, run, rows, x: advance(self, run, rows, x / 2)
    )
    tables = run_study(rate, band=0.1)
    assert tables["rates"]["verdict"].tolist() == ["reproduced"]
    assert set(tables["laws"]["verdict"]) == {"differs"}
    assert verdict_of(tables, "Corollary 5.1") == "inconclusive"


def test_each_wrong_method_is_caught_by_the_check_that_should(capsys):
    nseg = GAME | {"name": "e", "kind": "faults", "method": "nseg-single", "n": 4096}
    nseg |= {"faults": ["none", "descent-ascent"], "replicates": 128}
    long = nseg | {"name": "l", "noise": "zero", "step_factor": 8, "d": 2, "epsilon": 1}
    long["problem"] = {"name": "centred-game", "offset": 0.4}
    window = WINDOW | {"name": "f", "kind": "faults", "replicates": 64}
    window["faults"] = ["none", "no-noise", "half-noise", "forward-step", "last-iterate"]
    window["faults"] += ["reused-batch", "squared-batch"]
    tables = run_study(window, nseg, long, band=0.1)
    caught = tables["faults"].query("caught").groupby("fault")["check"].agg(set)
    assert "none" not in caught and "exponent" in caught["no-noise"] & caught["last-iterate"]
    assert caught["half-noise"] == caught["forward-step"] == {"weak gap's law", "strong gap's law"}
    assert (
        "strong gap's law" in caught["reused-batch"] and "weak gap's law" in caught["squared-batch"]
    )
    assert all("long steps" in check for check in caught["descent-ascent"])
    found = matrix(tables, PAPER_METHODS)
    assert (found.uncaught, found.false_alarms, found.needs_long_steps) == ([], 0, True)
    assert not tables["gaps"]["command"].str.contains("fault").any()

    capsys.readouterr()
    row = tables["faults"][tables["faults"]["fault"] == "half-noise"].iloc[1]
    again = command(capsys, row.command.removeprefix("dpsaddle "))
    assert again["weak_gap"] / again["law"] == pytest.approx(row.found)


def test_a_wrong_step_shows_in_the_start_up_and_a_missing_projection_on_the_boundary():
    single = {"kind": "faults", "methods": ["nseg-single", "nispp-single"], "d": 2, "n": "2^18"}
    single |= {"noise": "zero", "replicates": 4, "inner_solver": "fixed-point"}
    start = {"name": "s", "problem": {"name": "centred-game", "offset": 0.4}}
    edge = {"name": "e", "problem": {"name": "drift-rotation", "drift": 0.75, "rotation": 0.25}}
    table = run_study(
        single | start | {"faults": ["none", "uphill", "long-steps"]},
        single | edge | {"faults": ["none", "no-projection"], "datasets": 1},
    )["faults"]
    caught = table.groupby(["fault", "method"])["caught"].any()
    assert len(caught) == 8 and all(found == (key[0] != "none") for key, found in caught.items())


def test_the_cost_with_a_logarithm_is_fitted_without_it():
    cost = {"name": "c", "kind": "cost", "method": "nispp-multi", "problem": "bilinear", "d": 2}
    tables = run_study(cost | {"n": [64, 256, 1024], "replicates": 2, "datasets": 1}, band=0.1)
    fit, counts = tables["rates"].iloc[0], tables["cost"].query("variant == 'oe'")["evaluations"]
    per_log = counts.to_numpy() / [math.log(n) for n in (64, 256, 1024)]
    assert fit.over_log_n and fit.fitted == pytest.approx(math.log(per_log[2] / per_log[0], 16))


def test_practice_agrees_with_hand_calculations():
    tables = run_study({"name": "p", "kind": "practice", "n": [100, 1e6], "d": 8, "epsilon": 1})
    crossover = tables["crossover"].set_index("method")["crossover"]
    # Per coordinate: noise 2 sigma^2 / n^2, with sigma^2 = 8 M^2 ln(1/eta); sampling 1 / (4 d n).
    by_hand = 64 * 8 * (math.sqrt(2) + 0.75) ** 2 * math.log(1e9)
    assert crossover["nseg-multi"] == pytest.approx(by_hand, rel=0.2)
    assert math.isnan(crossover["nseg-single"]) and crossover["nispp-multi"] > 3 * by_hand
    points = tables["practice"]
    assert not points.query("n == 100")["is_best"].any() and points["bound_over_gap"].min() > 1
    assert points.query("is_best_in_budget")["method"].tolist() == ["nispp-multi"]


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("--d 3", "even"),
        ("--option offset=2", "offset"),
        ("--fault forward-step", "applies to"),
        ("--fault x", "half-noise"),
    ],
)
def test_bad_input_is_named(capsys, more, words):
    line = "run --method nseg-single --problem centred-game --n 64 --d 2 --epsilon 1"
    assert words in refusal(capsys, f"{line} {more}")
