import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from helpers import command, keys, refusal, run_study, verdicts
from scipy.stats import dlaplace, norm

from dpsaddle import Box, Product
from dpsaddle.experiments.counterexamples import cases as counterexamples
from dpsaddle.experiments.counterexamples import thin_domain
from dpsaddle.experiments.counterexamples.cases import CASES, laplace_gap, work_out
from dpsaddle.methods.base import Setting
from dpsaddle.methods.builtin import METHODS
from dpsaddle.methods.driver import drive
from dpsaddle.paper import bounds
from dpsaddle.paper.claims import CLAIMS
from dpsaddle.problems.constant import Constant
from dpsaddle.problems.datasets import Rows


def nseg_outputs(setting, plan, rows, streams):
    problem = Constant(1)
    arguments = problem.operator(), problem.domain, Rows(rows), keys(streams)
    return drive(METHODS["nseg-multi"], setting, plan, *arguments).points[:, 0]


def test_each_case_decides_its_claims_and_has_a_command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    tables = run_study({"name": "c", "kind": "counterexamples"})
    found, claims = verdicts(tables), {claim.name: claim for claim in CLAIMS}
    rows = tables["counterexamples"].set_index("case")
    assert set(rows.index[rows["verdict"] != "fails"]) == {"nseg-average", "long-run", "long-step"}
    for name, case in CASES.items():
        for claim in case.claims:
            assert found[claim] == rows["verdict"][name] or name in ("nseg-average", "long-step")
            assert (claims[claim].correction is not None) == (found[claim] == "fails")
    capsys.readouterr()
    again = command(capsys, rows["command"]["short-run"].removeprefix("dpsaddle "))
    assert again["short-run"]["ratio"] == pytest.approx(rows["ratio"]["short-run"])


def test_names_are_read_as_typed(capsys):
    assert list(command(capsys, "counterexample", "Short Run")) == ["short-run"]
    assert "short-run" in refusal(capsys, "counterexample short")


def test_a_mended_bound_is_no_longer_refuted(monkeypatch):
    true = bounds.nseg_stability_tail
    monkeypatch.setattr(bounds, "nseg_stability_tail", lambda *a, **k: (3 * true(*a, **k)[0], 0))
    assert work_out("short-run")["verdict"] == "undecided"


def test_the_compiled_loop_moves_as_far_as_the_short_run_says():
    n, gamma = 1024, 1e-3
    setting = Setting(n, 1, 1.0, noise="zero")
    plan = replace(METHODS["nseg-multi"].plan(setting), iterations=8, step_size=gamma)
    rows = 2 * np.eye(n + 1, n, -1)[:, :, None] - 1  # all -1, and then each of its neighbours
    outputs = nseg_outputs(setting, plan, rows, 1)
    assert abs(outputs - outputs[0]).max() / gamma == pytest.approx(work_out("short-run")["left"])


def test_the_compiled_average_is_as_private_as_computed(monkeypatch):
    from dp_accounting import get_epsilon_gaussian

    n, runs = 8, 40_000
    monkeypatch.setattr(counterexamples, "ROWS", n)
    setting = Setting(n, 1, 2.0, L=1000.0)
    plan, rows = METHODS["nseg-multi"].plan(setting), -np.ones((runs, n, 1))
    first = nseg_outputs(setting, plan, rows, runs)
    rows[:, 0] = 1
    shift = (first - nseg_outputs(setting, plan, rows, runs)).mean()
    measured = get_epsilon_gaussian(first.std() / shift, setting.eta)
    assert measured == pytest.approx(counterexamples._average_epsilon(2), rel=0.02)


def test_the_compiled_loop_has_the_thin_domains_law():
    n, runs = 8, 40_000
    setting, problem = Setting(n, 2, 3.0), Constant(2)
    plan = METHODS["nseg-multi"].plan(setting)
    unit, rows = plan.step_size * plan.sigma, np.zeros((runs, n, 2))
    rows[:, :, 1], rows[:, 0, 1] = 2**0.5, -(2**0.5)
    domain = Product(Box(1), Box(1, 0.78 * unit))
    run = (METHODS["nseg-multi"], setting, plan, problem.operator(), domain, Rows(rows))
    sums = drive(*run, keys(runs)).points[:, 1] * plan.iterations / unit
    pushes = thin_domain.Pushes(np.array([-1, 1]) / plan.sigma, np.array([1 - 1 / n, 1 / n]))
    law = thin_domain.Sum(pushes, plan.iterations, 0.78)
    assert (law.mean, law.deviation) == pytest.approx((sums.mean(), sums.std()), rel=0.01)
    threshold = law.mean + 2 * law.deviation
    assert law.chance_above(threshold) == pytest.approx(np.mean(sums > threshold), rel=0.1)


def test_the_thin_domains_far_tail_is_gaussian_where_the_domain_is_wide():
    """Two steps, so the sum is x_1 + y_1 + x_2."""
    law = thin_domain.Sum(thin_domain.Pushes(np.zeros(1), np.ones(1)), 2, 12.0, nodes=64)
    assert law.chance_above(5 * 3**0.5) == pytest.approx(norm.sf(5), rel=1e-4)


def test_rising_steps_move_a_plain_transcription_as_far_as_the_case_says():
    def output(value):
        u, total = 0.0, 0.0
        for gamma in (0.001, 0.1):
            u = w = u - gamma * value  # the operator is constant
            total += gamma * w
        return total / 0.101

    assert output(0.98) - output(1.0) == pytest.approx(work_out("rising-steps")["left"])


def test_geometric_noise_is_as_seldom_wrong_as_the_case_says():
    assert work_out("geometric-mean")["right"] == pytest.approx(48 * dlaplace.pmf(1, 400 / 12))


def test_the_exact_average_agrees_with_enumeration():
    """At n = 2 there are 8 releases, which draw the replaced row in 256 equally likely ways."""
    weights, sigma = np.array([1, 3, 1, 2, 1, 1, 1, 0]), math.sqrt(8 * math.log(1e5)) / 4
    shifts = 2 * np.array([*itertools.product((0, 1), repeat=8)]) @ weights
    noise, thresholds = norm(0, sigma * np.linalg.norm(weights)), np.linspace(0, 80, 400)
    recognised = noise.sf(thresholds[:, None] - shifts).mean(axis=1)
    expected = math.log(((recognised - 1e-5) / noise.sf(thresholds)).max())
    assert counterexamples.exact_average_epsilon(2, 4) == pytest.approx(expected, rel=0.002)


def test_the_laplace_mean_has_its_closed_form():
    assert laplace_gap(4096, 0.1) == pytest.approx(2 / (math.e * 4096 * 0.1), rel=0.005)


def test_one_fact_is_counted_under_a_claim_that_has_its_own_mend():
    corrections = {claim.name: claim.correction for claim in CLAIMS if claim.correction}
    roots = {correction.same_fact_as for correction in corrections.values()} - {""}
    assert roots and not any(corrections[root].same_fact_as for root in roots)
    assert all(
        m.severity == corrections[m.same_fact_as].severity
        for m in corrections.values()
        if m.same_fact_as
    )
