from dataclasses import replace

import numpy as np
import pytest
from helpers import plan_of, run_study, verdict_of
from scipy.stats import binomtest

from dpsaddle import InputError
from dpsaddle.engine.streams import Normals
from dpsaddle.experiments.audit.neighbours import audit
from dpsaddle.experiments.audit.weakness import weakest_noise
from dpsaddle.methods.base import Setting
from dpsaddle.methods.builtin import METHODS
from dpsaddle.methods.wrong import applies, with_fault
from dpsaddle.privacy.distinguishing import proven_epsilon, upper_rate
from dpsaddle.support.names import PAPER_METHODS

SETTING = Setting(8, 1, 2.0, noise="calibrated")
AUDIT = {"name": "a", "kind": "audit", "method": "nseg-single", "n": 8, "d": 1, "runs": 10_000}


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", PAPER_METHODS)
def test_correct_code_passes_and_a_quarter_of_the_noise_is_caught(name):
    for row in audit(METHODS[name], SETTING, runs=20_000, seed=0):
        assert row["audit_lower_bound"] <= row["epsilon_upper_sharp"] <= 2
        assert row["verdict"] == "holds"
    wrong = with_fault(METHODS[name], "quarter-noise")
    assert audit(wrong, SETTING, runs=20_000, seed=0)[0]["verdict"] == "fails"


@pytest.mark.parametrize("name", PAPER_METHODS)
def test_noise_with_the_wrong_covariance_is_caught(name):
    def verdict(method):
        return audit(method, replace(SETTING, d=32), 1000, 0, ("transcript",))[0]["verdict"]

    assert verdict(METHODS[name]) == "holds"
    for fault in ("shared-noise", "silent-coordinate", "silent-release", "divided-noise"):
        if applies(fault, METHODS[name]):
            assert verdict(with_fault(METHODS[name], fault)) == "fails", fault


def test_the_weakest_direction_is_found_wherever_it_lies():
    hidden = np.array([0.5, -0.1, 0.7, 0.5])

    class Tilted(type(METHODS["nseg-multi"])):
        def advance(self, run, batches, normals):
            weak = normals.copy()
            if run.done <= 3 < run.done + len(batches) // 2:  # in the fourth step's second release
                t = 2 * (3 - run.done) + 1
                weak[t] -= 0.8 * np.outer(hidden, hidden @ normals[t])
            super().advance(run, batches, weak)

    setting = Setting(4, 4, 1.0)
    found = weakest_noise(Tilted(), setting, Tilted().plan(setting), np.random.default_rng(0))
    assert (found.release, abs(found.direction @ hidden)) == (7, pytest.approx(1, abs=0.01))
    assert found.share == pytest.approx(0.2, rel=0.1)


def test_runs_alone_refute_the_transcript_of_multipass_nseg():
    tables = run_study(AUDIT | {"method": "nseg-multi", "epsilon": 5, "runs": 300_000})
    assert set(tables["audit"]["verdict"]) == {"holds"} and "faults" not in tables
    assert verdict_of(tables, "Proposition 4.2") == "fails"
    assert verdict_of(tables, "Proposition 4.2 (returned average, large epsilon)") == "inconclusive"


def test_a_pass_that_rereads_a_batch_fails_our_code_and_not_parallel_composition(monkeypatch):
    assert set(run_study(AUDIT, draw=True)["audit"]["verdict"]) == {"holds"}
    monkeypatch.setitem(METHODS, "nseg-single", with_fault(METHODS["nseg-single"], "reused-batch"))
    tables = run_study(AUDIT)
    assert tables["audit"]["verdict"].iloc[0] == "fails"
    assert verdict_of(tables, "Proposition 2.4") == "untestable"


def test_wrong_methods_go_to_their_own_table():
    faults = {
        "faults": ["None", "no_noise", "reused-batch", "raw-correction"],
        "fault_runs": 10_000,
        "n": 16,
    }
    tables = run_study(AUDIT | faults)
    caught = tables["faults"].query("caught").groupby("check")["fault"].agg(list).to_dict()
    assert caught == {"privacy audit": ["no-noise", "reused-batch"], "replay": ["raw-correction"]}
    assert tables["replay"]["verdict"].tolist() == ["holds"]
    assert tables["audit"]["verdict"].tolist() == ["holds", "holds"]
    assert "audit" not in run_study(AUDIT | faults | {"runs": 0}, draw=True)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"runs": 0}, "at least 100"),
        ({"runs": 5, "faults": "none"}, "at least 100"),
        ({"faults": "forward-step"}, "none of the methods"),
        ({"faults": "loud"}, "unknown fault"),
    ],
)
def test_keys_that_do_not_fit_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        plan_of(AUDIT | keys)


@pytest.mark.parametrize("name", PAPER_METHODS)
def test_noise_reused_across_steps_is_caught(name, monkeypatch):
    draw = Normals.draw
    monkeypatch.setattr(Normals, "draw", lambda self, _, count: draw(self, 0, 1).repeat(count, 0))
    assert audit(METHODS[name], Setting(27, 1, 1.0), runs=2000, seed=0)[0]["verdict"] == "fails"


@pytest.mark.parametrize("errors", [0, 3, 50, 100])
def test_clopper_pearson_agrees_with_scipy(errors):
    expected = binomtest(errors, 100).proportion_ci(0.95).high
    assert upper_rate(np.array(errors), 100, 0.975) == pytest.approx(expected)


def test_the_lower_bound_is_valid_and_nearly_tight_on_randomised_response():
    rng, truthful = np.random.default_rng(0), np.e / (1 + np.e)  # epsilon is exactly 1
    samples = rng.random((300, 2, 5000)) < np.array([[1 - truthful], [truthful]])
    found = np.array(
        [proven_epsilon(*pair.astype(float), np.array([0.5]), 0)[0] for pair in samples]
    )
    assert np.mean(found > 1) <= 0.05 and found.mean() > 0.9
