"""A plug-in's threshold for clipping rows, with its noise, accounting and audit."""

import runpy
from dataclasses import replace

import numpy as np
import pytest
from helpers import ROOT, plan_of, run_study

from dpsaddle import Ball, InputError, VariationalInequality, solve, sweep
from dpsaddle.experiments.audit.sensitivity import step_sensitivity
from dpsaddle.methods.base import Setting
from dpsaddle.methods.builtin import METHODS
from dpsaddle.plugin import PlainMethod, Plan

EXAMPLE = ROOT / "examples" / "clipped_descent.py"
CLIPPED = runpy.run_path(EXAMPLE)["ClippedDescent"]()


class FirstValue(PlainMethod):
    name = "first-value"

    def policy(self, s):
        return Plan(s.n, 1, "full", 2 * 0.25 / s.n, clip=0.25)

    def iterates(self, run):
        yield -run.noisy_operator(run.start)


def test_each_row_is_clipped_before_the_mean_is_taken():
    rows = np.random.default_rng(0).uniform(-0.2, 0.6, (50, 2))
    problem = VariationalInequality(lambda w, row: row, Ball(2), M=1, L=0)
    clipped = rows / np.maximum(1, np.linalg.norm(rows, axis=1, keepdims=True) / 0.25)
    found = solve(problem, rows, np.inf, method=FirstValue).solution
    np.testing.assert_allclose(found, -clipped.mean(axis=0))


@pytest.mark.parametrize(("problem", "signal"), [("constant", 0.5), ("cube", 1)])
def test_rows_of_signs_are_clipped_one_by_one_too(problem, signal):
    keys = {"name": problem, "signal": signal} if problem == "constant" else problem
    runs = sweep(FirstValue, keys, n=2**16, d=4, replicates=2)
    # Each row has the norm 1, so the output is a quarter of the mean, whose norm is the signal.
    assert runs["strong_gap"].tolist() == pytest.approx([signal - signal**2 / 4] * 2, abs=0.005)


def test_the_noise_follows_the_threshold_at_the_same_epsilon():
    setting = Setting(256, 2, 1.0)
    whole, quarter = (CLIPPED.with_options(clip=c).plan(setting) for c in (1, 0.25))
    assert quarter.sigma == pytest.approx(whole.sigma / 4)
    assert 0.99 < CLIPPED.accounted(setting, quarter)["epsilon_upper"] <= 1


def test_a_study_tunes_and_audits_the_threshold(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tuned = {"method": "clipped-descent", "n": 64, "d": 2, "options": {"clip": [0.25, 1]}}
    audit = {"kind": "audit", "method": "clipped-descent", "runs": 500, "options": {"clip": 0.25}}
    tables = run_study(tuned | {"replicates": 2}, audit | {"d": 1}, plugins=str(EXAMPLE))
    assert tables["tuning"]["variant"].tolist() == ["clip = 0.25", "clip = 1"]
    assert set(tables["audit"]["verdict"]) == set(tables["replay"]["verdict"]) == {"holds"}
    assert tables["sensitivity"]["ratio"].max() == pytest.approx(1)


def test_the_audit_would_catch_a_threshold_that_is_not_applied():
    class Unclipped(type(METHODS["dp-sgda"])):
        def policy(self, s):
            return replace(plan := super().policy(s), sensitivity=plan.sensitivity / 4)

    assert max(row["ratio"] for row in step_sensitivity(Unclipped(), Setting(16, 4, 4.0), 0)) > 3.9


def test_a_threshold_is_refused_where_it_could_not_be_kept():
    keys = {"method": "clipped-descent", "n": 64, "d": 2, "options": {"clip": 0.5}}
    with pytest.raises(InputError, match="clips single rows"):
        plan_of(keys | {"problem": "centred-game"}, plugins=str(EXAMPLE))

    class Proximal(type(METHODS["nispp-single"])):
        def policy(self, s):
            return replace(super().policy(s), clip=0.5)

    with pytest.raises(InputError, match="releases iterates, so it cannot clip"):
        Proximal().plan(Setting(64, 2, 1.0))
