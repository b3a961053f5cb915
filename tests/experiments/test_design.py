"""`dpsaddle design` proposes a study that decides what it was asked."""

import math
import re

import numpy as np
import pytest
import yaml
from helpers import ROOT, plan_of, refusal, run_jobs

from dpsaddle import InputError
from dpsaddle.cli import main
from dpsaddle.experiments.proposal import from_pilot, pilot
from dpsaddle.experiments.proposal.budget import Budget
from dpsaddle.methods.cost import Limits
from dpsaddle.pipeline import messages
from dpsaddle.pipeline.loading import plan_study
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.point import Point
from dpsaddle.support.names import parse_number


@pytest.fixture
def proposed(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def plan(line):
        assert main(["design", *line.split()]) == 0
        (tmp_path / "design.yaml").write_text(capsys.readouterr().out, "utf-8")
        return plan_study(ROOT, [tmp_path / "design.yaml"], {})

    return plan


def test_its_study_decides_every_exponent_of_a_method(proposed):
    plan = proposed("--theorem 3.1 --minutes 0.54 --seed 3")
    assert (plan.study.name, plan.study.seed) == ("design", 3)
    assert not [*messages.doubtful_windows(plan.design)]
    fits = run_jobs(plan)["rates"]
    assert fits["axis"].tolist() == ["n", "d", "epsilon"] and set(fits["role"]) == {"table-1"}
    assert set(fits["verdict"]) == {"reproduced"} and set(fits["band"]) == {0.1}
    assert (fits["largest_epsilon"] <= 1).all() and (fits["eta"] < 1 / fits["window_high"][0]).all()


def test_it_keeps_what_is_fixed_and_its_budget(proposed):
    plan = proposed("--method nispp-multi --minutes 2 --axis d --n 2^20")
    points = [trial.point for trials in plan.design.trials.values() for trial in trials]
    assert {p.n for p in points} == {2**20} and len({p.epsilon for p in points}) == 1
    assert len({p.d for p in points}) == 3 and messages.wall_seconds(plan.jobs, 2) <= 120


def test_a_budget_that_cannot_decide_is_told_the_one_that_can(proposed, capsys):
    line = "--method nseg-multi --regime statistical --minutes"
    needed = re.search(r"takes --minutes ([\d.]+)", refusal(capsys, f"design {line} 0.51"))[1]
    assert proposed(f"{line} {needed}").jobs


def test_theory_also_sizes_the_box_game(proposed):
    plan = proposed("--method nseg-single --problem box-game --axis n --minutes 1")
    (trials,) = plan.design.trials.values()
    assert {trial.point.problem for trial in trials} == {"box-game"}
    assert "predicted slope" in plan.study.experiments[0].reason


def test_a_pilot_under_other_seeds_sizes_a_plug_in_on_a_plug_ins_game(proposed, monkeypatch):
    seeds = set()
    run = pilot.run_point
    monkeypatch.setattr(pilot, "run_point", lambda t, *rest: seeds.add(t.seed) or run(t, *rest))
    monkeypatch.setattr(from_pilot, "PILOT_SHARE", 1e-5)
    files = [ROOT / "examples" / f"{name}.py" for name in ("forward_reflected", "hide_and_seek")]
    plan = proposed(
        f"--plugin {files[0]} --plugin {files[1]} --method forward-reflected,nseg-batch "
        "--problem hide-and-seek --d 4 --seed 7 --minutes 9999"
    )
    (experiment,) = plan.study.experiments
    assert len(seeds) == 1 and plan.study.seed == 7 and 7 not in seeds
    assert experiment.noise == "calibrated" and len(plan.design.trials["exponent"]) == 8


@pytest.fixture
def probes():
    """A pilot whose results the test chooses, and that takes no time."""
    point = Point("dp-sgda", "bilinear", None, 4, 1.0, pilot.ETA, datasets=1, start="far")
    trials = pilot.trials_along(point, "n", Catalog(limits=Limits(math.inf, 2000)), 0)

    def config(monkeypatch, gaps, minutes=3, spread=0.5):
        made = [
            pilot.Probe(t, g, 1.0, spread, 1.0, 0.0) for t, g in zip(trials, gaps, strict=False)
        ]
        monkeypatch.setattr(from_pilot, "run_pilot", lambda *_: made)
        asked = from_pilot.Aim("n", None, 0.2), trials[0].catalog, Budget(minutes, 2), {"seed": 0}
        (keys,) = yaml.safe_load(from_pilot.proposed_config([point], *asked))["experiments"]
        return [*map(parse_number, keys["n"])], keys["replicates"]

    return config


def test_sizes_follow_the_start_the_spread_and_the_budget_but_not_the_slope(probes, monkeypatch):
    steep, flat = [0.9, 0.6, 0.4, 0.1, 0.02, 0.004], [0.9, 0.6, 0.4, 0.39, 0.38, 0.37]
    sizes, replicates = probes(monkeypatch, steep)
    assert probes(monkeypatch, flat) == (sizes, replicates) and sizes[0] >= 64
    error = 0.5 / math.sqrt(replicates * len(sizes) * np.var(np.log(sizes)))
    assert error <= 0.2 * 0.5 / 4.5 < 2 * error
    assert probes(monkeypatch, steep, minutes=300)[0][-1] > sizes[-1]
    assert probes(monkeypatch, steep, spread=0.1)[1] < replicates
    assert probes(monkeypatch, [1, 1, 1, 1, 1, 0.9], minutes=30)[0][0] >= 2048


def test_a_pilots_budget_that_cannot_decide_is_told_the_one_that_can(probes, monkeypatch):
    with pytest.raises(InputError, match=r"against 1 at the start") as refused:
        probes(monkeypatch, [1.0] * 11)
    minutes = float(re.search(r"takes --minutes ([\d.]+)", str(refused.value))[1])
    assert probes(monkeypatch, [1.0] * 11, minutes)[0][0] >= 2**16


def test_the_warning_about_sizes_gives_a_command_for_that_problem():
    keys = {"method": "nseg-single", "problem": "hide-and-seek", "n": [64, 128, 256], "d": 4}
    plan = plan_of(keys | {"regime": "privacy"}, plugins="examples/hide_and_seek.py")
    (warning,) = messages.doubtful_windows(plan.design)
    assert "--problem hide-and-seek --d 4 --epsilon 1.0 --axis n --plugin examples/" in warning


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("--method dp-sgda --axis d", "give both --n and --axis"),
        ("--method nseg-single --d 2^30", "MB of memory"),
        ("--theorem 9.9", "Theorem 6.4"),
        ("--method nseg-single --theorem 3.1", "one of --method and --theorem"),
        ("--method nseg-single --axis d --d 4", "both fixed and the axis"),
        ("--method nseg-single --n 8", "no budget decides"),
        ("--method nseg-single --epsilon 0", "--epsilon must"),
    ],
)
def test_a_question_without_an_answer_is_refused(capsys, line, words):
    assert words in refusal(capsys, f"design --minutes 1 {line}")
