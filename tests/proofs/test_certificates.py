import math
from fractions import Fraction

import cvxpy
import numpy as np
import pytest
import transcription
from helpers import run_study, verdict_of

from dpsaddle import Box
from dpsaddle.paper import bounds
from dpsaddle.proofs import certificates, gram, witnesses
from dpsaddle.proofs.certificates import CERTIFICATES, certificate_verdict
from dpsaddle.proofs.gram import ORIGIN, Monotone, Program

CENTRE = {"name": "c", "kind": "certificates", "grid": "centre"}


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("gamma", [0.1, 0.9, 3])
def test_a_forward_step_expands_by_its_known_factor(gamma):
    program = Program()
    F, u = Monotone(program), program.within(1)
    found = program.longest(u - Fraction(gamma) * (F(u) - F(ORIGIN)))
    assert math.hypot(1, gamma) <= found <= math.hypot(1, gamma) + 1e-5


@pytest.mark.parametrize("name", CERTIFICATES)
def test_no_real_instance_exceeds_its_certificate(name):
    points = list(CERTIFICATES[name].points())
    for point in (points[0], points[len(points) // 3], points[-1]):
        attained, certified, _ = CERTIFICATES[name].bracket(point)
        assert attained <= max(certified, 0) + 1e-9


def test_the_certified_sensitivity_is_that_of_the_proof():
    sharp = bounds.nispp_sharp_sensitivity(1, 4, 10, 2 / (10 * 4**2)) / (4 / (10 * 4))
    bracket = CERTIFICATES["sensitivity"].bracket({"lam": 10, "batch": 4})
    assert bracket[:2] == pytest.approx((sharp, sharp), abs=1e-5)


def test_the_widest_intervals_ends_just_satisfy_5_1():
    lam, nu, pull = 3.0, 0.2, 0.5
    end = witnesses.widest_interval(pull, nu / lam) / 2
    value = -lam * pull / 2 + lam * end  # F + lambda (u - w) at u = end, from w = 0
    assert min(value * (w - end) for w in np.linspace(-end, end, 5)) == pytest.approx(-nu)


def test_the_rotation_agrees_with_a_transcription_of_algorithm_3():
    lam, turn, start = 0.1, np.array([[0.0, -1.0], [1.0, 0.0]]), np.array([1.0, 0.0])
    z = transcription.operator_extrapolation(
        lambda z: turn @ z + lam * z, Box(2, 9), start, lam, 1, 3
    )
    assert z @ z == pytest.approx(witnesses.extrapolation_error(np.array(1j), 1, lam, 3))


@pytest.mark.parametrize("lam", [0.01, 0.1, 1, 100])
def test_algorithm_3_keeps_the_repaired_bound_for_a_long_run(lam):
    slopes, kappa = np.exp(1j * np.linspace(0, np.pi / 2, 9)), 1 + lam / (1 + lam)
    for T in (1, 2, 3, 10, 200):
        assert witnesses.extrapolation_error(slopes, 1, lam, T - 1).max() <= 4 * kappa**-T


def test_a_bound_above_one_refutes_nothing_alone():
    assert certificate_verdict(0.9, 1.2) == certificate_verdict(0.9, math.nan) == "inconclusive"
    assert certificate_verdict(0.9, 0.5) == "inconclusive"  # one of the two is wrong
    assert (certificate_verdict(0.9, 1), certificate_verdict(1.1, 1.2)) == ("holds", "fails")


def test_an_added_term_that_is_too_small_is_refuted(monkeypatch):
    claim = "Lemma 4.2 (monotone operators)"
    assert verdict_of(run_study(CENTRE, draw=True), claim) == "holds"
    true = witnesses.step_allowance
    monkeypatch.setattr(witnesses, "step_allowance", lambda *a: true(*a) / 20)
    assert verdict_of(run_study(CENTRE), claim) == "fails"


def test_the_solvers_word_is_not_taken(monkeypatch):
    true = gram._multipliers
    monkeypatch.setattr(gram, "_multipliers", lambda *a: 0.999 * true(*a))
    assert math.isnan(certificates.contraction(Program(), Fraction(1), 1))


def test_a_solver_failure_is_inconclusive(monkeypatch):
    def fail(*arguments, **options):
        raise cvxpy.SolverError

    monkeypatch.setattr(cvxpy.Problem, "solve", fail)
    assert verdict_of(run_study(CENTRE, draw=True), "Lemma 6.1") == "inconclusive"
