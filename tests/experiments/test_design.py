"""`dpsaddle design` proposes a study that decides what it was asked."""

import re

import pytest
from helpers import ROOT, refusal, run_jobs

from dpsaddle.cli import main
from dpsaddle.pipeline import messages
from dpsaddle.pipeline.loading import plan_study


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


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("--method dp-sgda", "no predicted gap"),
        ("--theorem 9.9", "Theorem 6.4"),
        ("--method nseg-single --theorem 3.1", "one of --method and --theorem"),
        ("--method nseg-single --axis d --d 4", "both fixed and the axis"),
        ("--method nseg-single --n 8", "no budget decides"),
        ("--method nseg-single --epsilon 0", "--epsilon must"),
    ],
)
def test_a_question_without_an_answer_is_refused(capsys, line, words):
    assert words in refusal(capsys, f"design --minutes 1 {line}")
