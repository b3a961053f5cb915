"""The checks can fail: each test plants a fault and sees a verdict turn."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import command, refusal, run_study, verdict_of, verdicts

from dpsaddle import RunError
from dpsaddle.cli import main
from dpsaddle.methods import nispp
from dpsaddle.methods.inner import make_solver
from dpsaddle.methods.nseg import Nseg
from dpsaddle.paper import bounds, policies
from dpsaddle.privacy import distinguishing
from dpsaddle.problems.constant import Constant
from dpsaddle.support.verdicts import PASSING

NSEG = {"method": "nseg-single", "regime": "privacy", "n": "2^16", "d": 8, "epsilon": 1}
RATES = [
    NSEG | {"name": "n", "n": ["2^12", "2^14", "2^16"]},
    NSEG | {"name": "d", "d": [8, 32, 128]},
    NSEG | {"name": "epsilon", "epsilon": [0.25, 0.5, 1]},
    {"name": "cost", "kind": "cost", "method": "nispp-single", "n": [256, 1024, 4096], "d": 2},
]
STABILITY = {"name": "s", "kind": "stability", "n": 128, "d": 3, "epsilon": 16}
STABILITY |= {"problem": {"name": "constant", "signal": 0}, "replicates": 64}
STABILITY |= {"methods": ["nseg-multi", "nispp-multi"], "by_method": {"nispp-multi": {"n": 1024}}}


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def scale(monkeypatch, name, factor):
    true = getattr(bounds, name)
    monkeypatch.setattr(bounds, name, lambda *arguments: factor * true(*arguments))


def ignore_data(monkeypatch):
    """NSEG then acts as if every sign were +1."""
    advance = Nseg.advance

    def blind(self, run, batches, normals):
        ones = np.ones_like(batches)
        if run.oracle.signs.size:
            ones.view(np.uint8)[:] = 255
        advance(self, run, ones, normals)

    monkeypatch.setattr(Nseg, "advance", blind)


def test_correct_code_reproduces_and_the_printed_noise_outgrows_its_formula():
    control = {"name": "c", "method": "nispp-single", "noise": "printed", "regime": "privacy"}
    control |= {"problem": "cube", "n": "2^27", "d": [1, 2, 4], "eta": 0.01}
    tables = run_study(*RATES, control | {"inner_solver": "fixed-point"})
    assert verdict_of(tables, "Corollary 3.1") == "reproduced"
    assert verdict_of(tables, "Corollary 5.1 (as printed)") == "fails"
    assert verdict_of(run_study(*RATES[1:]), "Corollary 3.1") == "inconclusive"


def test_a_bound_ten_times_too_small_fails(monkeypatch):
    full = STABILITY | {"name": "f", "methods": "nseg-multi", "full_batch": True, "by_method": {}}
    nseg = {"name": "a", "kind": "comparison", "method": "nseg-single", "n": "2^21", "d": 1}
    nseg |= {"problem": {"name": "constant", "signal": 1}}
    noisy = nseg | {"name": "b", "method": "nispp-single", "epsilon": 0.025, "replicates": 64}
    experiments = [STABILITY, full, nseg | {"step_factor": 0.1}, noisy]
    claims = ("Theorem 3.1", "Theorem 5.1", "Theorem 6.2", "Theorem 4.3", "Proposition 2.2")
    tables = run_study(*experiments)
    assert [verdict_of(tables, claim) for claim in claims] == ["holds"] * 5
    for name in ("nseg_gap", "nispp_gap", "nispp_stability", "nseg_stability"):
        scale(monkeypatch, name, 0.1)
    tables = run_study(*experiments)
    assert [verdict_of(tables, claim) for claim in claims] == ["fails"] * 5


def test_a_method_that_ignores_its_data_outgrows_the_formula(monkeypatch):
    monkeypatch.setattr(Nseg, "advance", lambda s, r, b, x, true=Nseg.advance: true(s, r, 0 * b, x))
    tables = run_study(RATES[0] | {"n": ["2^16", "2^18", "2^20"]})
    assert verdict_of(tables, "Corollary 3.1") == "fails"
    assert verdict_of(tables, "Theorem 3.1") == "fails"


def test_guessing_the_usual_population_does_not_beat_the_floor_but_peeking_does(monkeypatch):
    floor = {"name": "f", "kind": "floor", "method": "nseg-multi", "n": 16, "d": 8, "epsilon": 8}
    ignore_data(monkeypatch)
    assert run_study(floor)["floor"]["verdict"].tolist() == ["holds"]
    monkeypatch.setattr(Constant, "instance", lambda self, key: self)  # the guess is now right
    tables = run_study(floor | {"epsilon": 50, "replicates": 64})
    assert verdict_of(tables, "Theorem 7.2 (statistical term attained)") == "fails"
    assert verdict_of(tables, "Theorem 7.2") == "inconclusive"


def test_an_inner_solver_that_stops_early_fails(monkeypatch):
    rate = {"name": "r", "method": "nispp-single", "regime": "statistical", "d": 2, "epsilon": 4}
    rate |= {"n": ["2^15", "2^18", "2^21"], "replicates": 32}
    assert run_study(rate)["rates"]["verdict"].tolist() == ["reproduced"]

    # Cut short but still checked, it is an error.
    monkeypatch.setattr(
        nispp, "make_solver", lambda *a: make_solver(*a)._replace(most_iterations=1)
    )
    with pytest.raises(RunError, match="certify"):
        run_study(rate)
    # Content with one short step, it gives wrong results.
    hasty = {"accuracy": np.inf, "pull": 1e-3}
    monkeypatch.setattr(nispp, "make_solver", lambda *a: make_solver(*a)._replace(**hasty))
    tables = run_study(rate)
    assert tables["rates"]["verdict"].tolist() != ["reproduced"]
    assert verdict_of(tables, "Theorem 5.1") == "fails"


def test_the_non_private_mean_leaves_more_of_a_fingerprint_than_privacy_allows():
    experiment = {"name": "f", "kind": "fingerprint", "method": "noisy-mean", "n": 8, "d": 32}
    table = run_study(experiment | {"epsilon": 0.25, "replicates": 1000})["fingerprint"]
    assert dict(zip(table["private"], table["verdict"], strict=True)) == {
        True: "holds",
        False: "fails",
    }


def test_the_reduction_fails_if_a_side_is_off(monkeypatch):
    experiment = {"name": "r", "kind": "reduction", "method": "nseg-single", "n": 256, "d": 4}
    experiment |= {"replicates": 200, "datasets": 2}
    assert run_study(experiment)["reduction"]["verdict"].tolist() == ["holds"]
    gap = Constant.gap
    monkeypatch.setattr(Constant, "gap", lambda self, z, rows=None: gap(self, z, rows) * len(z))
    assert run_study(experiment)["reduction"]["verdict"].tolist() == ["fails"]


def test_a_bound_that_is_far_from_every_point_is_no_pass(monkeypatch):
    scale(monkeypatch, "nseg_stability", 20)
    tables = run_study(
        STABILITY
        | {
            "methods": "nseg-multi",
            "by_method": {},
            "n": 1024,
            "d": 1,
            "replicates": 4,
            "epsilon": 0.05,
        }
    )
    assert tables["stability"]["verdict"].tolist() == ["holds"]
    assert verdict_of(tables, "Theorem 4.3") == "inconclusive"


def test_a_bound_that_nothing_could_break_is_no_pass():
    tables = run_study(RATES[0] | {"n": [32, 64, 128]})
    assert set(tables["gaps"]["bound_verdict"]) == {"vacuous"}
    assert verdict_of(tables, "Theorem 3.1") == "inconclusive"


@pytest.mark.parametrize("experiment", ["n", "d", "cost"])
def test_no_slope_counts_against_a_rate_but_a_ratio_that_keeps_growing_does(experiment):
    tables = run_study(*RATES)
    claim = "Remark 5.2" if experiment == "cost" else "Corollary 3.1"
    own = tables["rates"]["experiment"] == experiment
    for found in ("steeper", "flatter"):
        tables["rates"].loc[own, "verdict"] = found
        assert verdict_of(tables, claim) == "inconclusive"
    tables["rates"].loc[own, "ratio_verdict"] = "grows"
    assert verdict_of(tables, claim) == "fails"


def test_a_cost_that_outgrows_its_claim_fails(monkeypatch):
    cost = RATES[3] | {"method": "nispp-multi", "n": [16, 48, 144], "replicates": 8}
    assert verdict_of(run_study(cost), "Theorem 6.4 (cost)") != "fails"
    true = policies.nispp_multi
    monkeypatch.setattr(policies, "nispp_multi", lambda s: true(s)._replace(K=s.n**2))
    assert verdict_of(run_study(cost), "Theorem 6.4 (cost)") == "fails"


def test_nispp_without_privacy_fails_its_rate_if_it_stands_still(monkeypatch):
    rate = {"name": "r", "method": "nispp-single", "noise": "non-private", "regime": "statistical"}
    rate |= {"n": [1024, 4096, 16384], "d": 2, "inner_solver": "fixed-point"}
    assert verdict_of(run_study(rate), "Remark 5.2 (without privacy)") == "reproduced"
    monkeypatch.setattr(nispp.Nispp, "advance", lambda *_: None)
    assert verdict_of(run_study(rate), "Remark 5.2 (without privacy)") == "fails"


def test_odd_but_valid_studies_get_their_figures_and_page():
    accounting = {"name": "001", "kind": "accounting", "n": 64, "d": 1, "epsilon": ["1/3", 1]}
    accounting |= {"eta": "2^-20", "by_method": {"nispp-single": {"n": 512}}}
    no_bound = STABILITY | {"methods": "sgda", "by_method": {}, "n": [16, 32], "epsilon": 1}
    run_study(accounting, no_bound, plugins="examples/sgda.py", draw=True)
    assert "only=001, seed=0" in Path("results/test/report.html").read_text("utf-8")


def test_nothing_passes_without_results():
    assert not set(verdicts({}).values()) & set(PASSING)


def test_missing_or_non_finite_results_never_pass(monkeypatch):
    tables = run_study(RATES[0])
    tables["gaps"].loc[0, "gap"] = np.nan
    assert verdict_of(tables, "Theorem 3.1") == "inconclusive"
    monkeypatch.setattr(Constant, "gap", lambda *_: np.nan)
    with pytest.raises(RunError, match="not finite"):
        run_study(RATES[0])


def test_verify_allows_chance_and_lists_what_else_differs(capsys):
    run_study(*RATES[:2], seed=1)
    shutil.copytree("results/test", "reference", ignore=shutil.ignore_patterns("work"))
    run_study(*RATES[:2], seed=2)
    capsys.readouterr()
    compared = command(capsys, "verify results/test reference")
    others = ("table1", "runs", "theory", "answers")  # which the compared tables repeat
    rows = sum(len(pd.read_csv(p)) for p in Path("reference").glob("*.csv") if p.stem not in others)
    assert [compared[key] for key in ("differences", "seed", "reference_seed")] == [[], 2, 1]
    assert compared["rows"] == rows

    gaps = pd.read_csv("reference/gaps.csv")
    gaps.loc[0, "gap"] *= 2
    gaps.drop(index=3).to_csv("reference/gaps.csv", index=False)
    claims = Path("reference/claims.csv")
    claims.write_text(claims.read_text("utf-8").replace(",untestable,", ",fails,"), "utf-8")
    assert main(["verify", "results/test", "reference"]) == 1
    listed = capsys.readouterr().out
    assert (
        "gap is" in listed
        and "not in the reference" in listed
        and "verdict is untestable" in listed
    )
    assert "no finished run" in refusal(capsys, "verify reference results/test")


def test_verify_refuses_a_reference_that_could_not_disagree(capsys):
    gaps = run_study(RATES[0])["gaps"]
    shutil.copytree("results/test", "reference", ignore=shutil.ignore_patterns("work"))
    for spoilt, words in (
        (gaps.assign(gap=100 * gaps["gap"]).drop(columns="dof"), "has no column dof"),
        (gaps.drop(columns="gap"), "has no column gap"),
        (gaps[:0], "has no rows"),
        (
            gaps.assign(gap=[*gaps["gap"][:-1], "#VALUE!"]),
            f"line {len(gaps) + 1}: gap is '#VALUE!'",
        ),
    ):
        spoilt.to_csv("reference/gaps.csv", index=False)
        assert words in refusal(capsys, "verify results/test reference")


def test_verify_allows_an_audit_its_luck_but_not_blindness(capsys, monkeypatch):
    audit = {"name": "a", "kind": "audit", "method": "nseg-single", "n": 8, "d": 1, "epsilon": 1}
    audit |= {"runs": 2000, "faults": ["no-noise"], "fault_runs": 2000}
    run_study(audit, seed=1)
    shutil.copytree("results/test", "reference")
    run_study(audit, seed=2)
    assert main(["verify", "results/test", "reference"]) == 0
    monkeypatch.setattr(distinguishing, "proven_epsilon", lambda _a, _b, cuts, *_, **__: 0 * cuts)
    run_study(audit, seed=2)
    assert main(["verify", "results/test", "reference"]) == 1
    assert "no-noise is caught on one side only" in capsys.readouterr().out


def test_verify_refuses_tables_that_the_run_did_not_make(capsys):
    run_study(RATES[0], seed=1)
    shutil.copytree("results/test", "reference", ignore=shutil.ignore_patterns("work"))
    run_study(RATES[0], seed=2)
    shutil.copy("reference/gaps.csv", "results/test")
    assert "gaps.csv is not what" in refusal(capsys, "verify results/test reference")
    shutil.copytree("reference", "results/test", dirs_exist_ok=True)
    assert ".csv is not what" in refusal(capsys, "verify results/test reference")


def test_verify_catches_a_fifth_more_noise_than_planned(capsys, monkeypatch):
    game = {
        "name": "g",
        "method": "nispp-single",
        "problem": "centred-game",
        "gap": "weak",
        "d": 16,
    }
    game |= {"n": ["2^12", "2^13", "2^14"], "epsilon": 8, "regime": "privacy", "precision": 0.01}
    run_study(game, seed=1)
    shutil.copytree("results/test", "reference")
    run_study(game, seed=2)
    assert main(["verify", "results/test", "reference"]) == 0
    advance = nispp.Nispp.advance
    monkeypatch.setattr(
        nispp.Nispp, "advance", lambda s, run, rows, x: advance(s, run, rows, 1.2 * x)
    )
    run_study(game, seed=2)
    assert main(["verify", "results/test", "reference"]) == 1
    assert capsys.readouterr().out.count("over_law is") == 3


def test_a_rows_command_repeats_its_numbers(capsys):
    game = {"name": "g", "kind": "drivers", "method": "nispp-multi", "n": 30, "d": 3, "eta": 1e-3}
    game |= {"problem": {"name": "affine", "strong_monotonicity": 0.5}, "replicates": 3}
    tables = run_study(game, RATES[0], seed=7, job_seconds=1e-4)
    capsys.readouterr()
    for row in tables["gaps"].itertuples():
        again = command(capsys, row.command.removeprefix("dpsaddle "))
        assert again[f"{row.gap_kind}_gap"] == pytest.approx(row.gap, rel=1e-9)


def test_an_exponent_is_reproduced_only_within_the_studys_own_band():
    (fit,) = run_study(RATES[0], band=0.9)["rates"].itertuples()
    miss = max(abs(end / fit.theory - 1) for end in (fit.ci_low, fit.ci_high))
    verdicts = [run_study(RATES[0], band=k * miss)["rates"]["verdict"][0] for k in (1.01, 0.99)]
    assert verdicts[0] == "reproduced" != verdicts[1]
