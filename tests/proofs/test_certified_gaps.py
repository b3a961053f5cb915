"""The certified gaps against plain runs on the unit disc, written as complex numbers."""

import numpy as np
import pandas as pd
import pytest

from dpsaddle import Ball, VariationalInequality, solve
from dpsaddle.evidence.inequalities import from_certificates
from dpsaddle.experiments.inequalities import Certificates
from dpsaddle.paper import bounds
from dpsaddle.proofs import certified
from dpsaddle.proofs.certificates import CERTIFICATES, certificate_verdict

RUNS = 200


def project(z):
    return z / np.maximum(abs(z), 1)


def gap(z, turn, drift):
    """Of F(w) = i turn w + drift. It is also the gap of the bilinear game with this operator."""
    return np.mean(drift * z.real + abs(1j * turn * z + drift))


def noise(rng, sigma):
    return sigma * (rng.normal(size=RUNS) + 1j * rng.normal(size=RUNS))


def batch_error(rng, spread, B):
    return spread * (2 * rng.binomial(B, 0.5, RUNS) / B - 1)


def nseg(turn, drift, spread, B, T, gamma, sigma):
    rng, u, total = np.random.default_rng(0), np.zeros(RUNS, complex), 0

    def value(z):
        return 1j * turn * z + drift + batch_error(rng, spread, B) + noise(rng, sigma)

    for _ in range(T):
        w = project(u - gamma * value(u))
        u, total = project(u - gamma * value(w)), total + w
    return gap(total / T, turn, drift)


def nispp(turn, drift, spread, B, K, lam, nu, sigma):
    """Each step is moved uphill by nu / (D (lambda + L)), and (5.1) is checked."""
    rng, w, total = np.random.default_rng(0), np.zeros(RUNS, complex), 0
    for _ in range(K):
        offset = drift + batch_error(rng, spread, B)
        u = project(w)
        for _ in range(12 if turn else 1):
            u = project(w - (1j * turn * u + offset) / lam)
        moved = project(u + nu / (2 * (lam + turn)))
        value = 1j * turn * moved + offset + lam * (moved - w)
        u = np.where((value * moved.conj()).real + abs(value) <= nu, moved, u)
        w = u + noise(rng, sigma)
        total = total + w
    return gap(project(total / K), turn, drift)


@pytest.mark.parametrize(
    ("turn", "drift", "spread", "B", "T", "gamma", "sigma", "share"),
    [
        (0, 1, 0, 10**9, 200, 0.01, 0, 0.95),  # the start
        (0, 0.2, 0.8, 1, 1000, 0.3, 0, 0.3),  # sampling, on the boundary
        (0, 1, 0, 10**9, 1000, 0.05, 3, 0.35),  # noise, on the boundary
        (0.2, 0, 0, 10**9, 100, 0.02, 3, 0.1),  # a short path
        (0.1, 0.9, 0, 10**9, 100, 0.03, 3, 0.4),
        (1, 0, 0, 1, 400, 0.012, 3, 0.4),  # a rotation, at the best step
        (0.5, 0.5, 0, 1, 50, 2 / 3**0.5, 0.3, 0.02),  # the longest step of the theorem
    ],
)
def test_nseg_stays_below_its_bound_and_near_it(turn, drift, spread, B, T, gamma, sigma, share):
    bound = certified.nseg_gap(1, turn, 1, 2, B, T, gamma, sigma)
    assert share * bound < nseg(turn, drift, spread, B, T, gamma, sigma) <= bound


@pytest.mark.parametrize(
    ("turn", "drift", "spread", "B", "K", "lam", "nu", "sigma", "share"),
    [
        (0, 1, 0, 10**9, 200, 100, 0, 0, 0.95),  # the start
        (0, 0.2, 0.8, 1, 1000, 3, 0, 0, 0.3),  # sampling, on the boundary
        (0, 1, 0, 10**9, 1000, 20, 0, 0.15, 0.4),  # noise, on the boundary
        (0, 0.25, 0, 10**9, 300, 1, 0.5, 0, 0.2),  # inexact steps
        (1, 0, 0, 1, 200, 60, 0, 0.05, 0.35),  # a rotation
        (0.3, 0.4, 0.3, 4, 100, 2, 0.01, 0.2, 0.02),  # everything at once
    ],
)
def test_nispp_stays_below_its_bound_and_near_it(turn, drift, spread, B, K, lam, nu, sigma, share):
    bound = certified.nispp_gap(1, turn, 1, 2, B, K, lam, nu, sigma)
    assert share * bound < nispp(turn, drift, spread, B, K, lam, nu, sigma) <= bound


@pytest.mark.parametrize("turn", [0, 0.3, 1])
def test_nsegs_iterates_scatter_no_more_than_bounded_and_nearly_as_much(turn):
    rng, u, deviations = np.random.default_rng(0), np.zeros(RUNS, complex), []
    for _ in range(200):
        w = project(u - 0.005 * (1j * turn * u + noise(rng, 3)))
        u = project(u - 0.005 * (1j * turn * w + noise(rng, 3)))
        deviations.append(w.std())
    assert 0.85 < np.mean(deviations) / certified._nseg_scatter(1, turn, 200, 0.005, 18) <= 1


def test_the_certified_gaps_imply_the_printed_ones_from_the_worst_start():
    rng = np.random.default_rng(0)
    for M, L, D, lam, nu, sigma, share in 10 ** rng.uniform(-3, 3, (3000, 7)):
        d, T = (int(2 ** rng.uniform(0, 20)) for _ in range(2))
        gamma = share / L
        ours = certified.nseg_gap(M, L, D, d, 1, T, gamma, sigma)
        assert ours <= bounds.nseg_gap(M, D, d, T, gamma, sigma)
        ours = certified.nispp_gap(M, L, D, d, 1, T, lam, nu, sigma, D)
        assert ours <= bounds.nispp_gap(M, L, D, d, T, lam, nu, sigma) * (1 + 1e-12)


def test_the_printed_step_serves_a_steep_operator_and_stays_below_the_bound():
    """A Huber gradient with L = 10,000. A step of 1 / (sqrt(3) L) would leave most of the gap."""

    def huber(w, row):
        return np.minimum(np.maximum(1e4 * (w - row), -1.0), 1.0)

    problem, rows = VariationalInequality(huber, Ball(1), M=1, L=1e4), np.full((2**16, 1), 0.8)
    result = solve(problem, rows, 1.0, 1e-6, method="nseg-single", noise="paper", seed=1)
    assert abs(result.solution[0] - 0.8) < result.gap_bound < 0.1


@pytest.mark.parametrize("turn", [0, 1])
def test_two_runs_of_nseg_part_no_more_than_bounded(turn):
    rng, n, T, gamma, sigma = np.random.default_rng(0), 20, 400, 0.002, 1.0
    u, total = np.zeros((2, RUNS), complex), 0

    def value(z):  # one row has opposite drifts in the two datasets, and the others none
        drift = np.outer([1, -1], rng.random(RUNS) < 1 / n)
        return 1j * turn * z + drift + noise(rng, sigma)

    for _ in range(T):
        w = project(u - gamma * value(u))
        u, total = project(u - gamma * value(w)), total + w
    bound = certified.nseg_stability(1 + turn, turn, n, 2, T, gamma, sigma, 2)
    assert 0.8 < abs(total[0] - total[1]).mean() / T / bound < 1.03


def test_two_inexact_steps_of_nispp_can_part_as_far_as_bounded():
    """On [-r, r] with no operator, both ends solve (5.1) from 0, to the accuracy 2 lambda r^2."""
    lam, r = 3.0, 0.1
    nu = max(lam * u * (u - z) for u in (-r, r) for z in (-r, r))
    assert certified.nispp_stability(100, 1, lam, nu, 0) == pytest.approx(2 * r)


@pytest.mark.parametrize("gamma", [0.003, 0.2, 3**-0.5])
def test_the_solver_finds_nsegs_closed_form_off_the_grid(gamma):
    assert CERTIFICATES["nseg-step"].bracket({"gamma": gamma}).certified == pytest.approx(
        1, abs=1e-4
    )


@pytest.mark.parametrize(
    ("name", "point"),
    [("nseg-step", {"gamma": 0.58}), ("nispp-step", {"lam": 1000, "spread": 100, "inexact": 0})],
)
def test_a_constant_that_is_a_tenth_too_small_is_refused(name, point, monkeypatch):
    assert certificate_verdict(*CERTIFICATES[name].bracket(point)[:2]) == "holds"
    allowance = f"{name.replace('-', '_')}_allowance"
    true = getattr(certified, allowance)
    monkeypatch.setattr(certified, allowance, lambda *a: 0.9 * true(*a))
    attained, proved, _ = CERTIFICATES[name].bracket(point)
    assert 1.05 < attained <= proved


def test_a_sharper_inequality_can_pass_a_theorem_but_not_refute_it():
    rows = Certificates(name="c", grid="centre").compute("programs", None, 0)
    tables = {"certificates": pd.DataFrame(row for table, row in rows if table == "certificates")}
    found = dict(from_certificates(tables))
    for claim in ("Theorem 3.1", "Theorem 5.1"):
        assert (found[claim].verdict, found[claim].basis) == ("holds", "certificate")
    tables["certificates"]["verdict"] = "fails"
    assert dict(from_certificates(tables))["Theorem 3.1"].verdict == "inconclusive"
    assert "Theorem 3.1" not in dict(from_certificates({}))
