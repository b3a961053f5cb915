"""Each step of the multipass strong-gap proof, by exact enumeration of datasets, batches and noise.

Points of the unit disc are complex numbers. A row is a pair (slope, offset), and its operator is
slope * w + offset. The noise is ±sigma in one coordinate: the proof uses only its two moments.
"""

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dpsaddle.methods.base import Setting
from dpsaddle.methods.builtin import METHODS
from dpsaddle.proofs import certified, strong_gap

N, D = 3, 2.0
ROW_AXES = range(-N - 1, -1)  # arrays end in (row 1, ..., row N, the algorithm's randomness)
ROUNDING = 1e-12


def project(z):
    return z / np.maximum(abs(z), 1)


def inner(a, b):
    return (a * np.conj(b)).real


@dataclass
class Runs:
    """This holds every run of one method, on every dataset of N rows from a population of two."""

    method: str
    slopes: tuple
    offsets: tuple
    chance: float = 0.5  # of the first kind of row
    start: complex = 0
    B: int = 1
    steps: int = 2
    step: float = 0.01
    sigma: float = 0.0

    @property
    def M(self):
        return max(np.abs(self.slopes) + np.abs(self.offsets))

    @property
    def L(self):
        return max(np.abs(self.slopes))

    @property
    def R(self):
        return 1 + abs(self.start)

    def of_row(self, values, i):
        return np.reshape(values, [2 if axis == i else 1 for axis in range(N)] + [1])

    def row_mean(self, values, i):
        """This is E_i."""
        weights = self.of_row([self.chance, 1 - self.chance], i)
        return (values * weights).sum(axis=ROW_AXES[i], keepdims=True)

    def mean(self, values):
        for i in range(N):
            values = self.row_mean(values, i)
        return values.mean()

    def F(self, w):
        weights = [self.chance, 1 - self.chance]
        return np.dot(weights, self.slopes) * w + np.dot(weights, self.offsets)

    def G(self, i, w):
        return self.of_row(self.slopes, i) * w + self.of_row(self.offsets, i) - self.F(w)

    def draws(self, count):
        """Give each release's batch operator and noise, over all their joint outcomes."""
        batches = list(itertools.combinations(range(N), self.B))
        outcomes = itertools.product(batches, {-self.sigma, self.sigma})
        for release in zip(*itertools.product(outcomes, repeat=count), strict=True):
            weights = np.array([[i in batch for batch, _ in release] for i in range(N)]) / self.B
            slope, offset = (
                sum(self.of_row(values, i) * weights[i] for i in range(N))
                for values in (self.slopes, self.offsets)
            )
            yield slope, offset, np.array([noise for _, noise in release])

    @cached_property
    def points(self):
        """These are NSEG's w_t or NISPP's u_k, along the first axis."""
        u, points = self.start, []
        if self.method == "nseg":
            draws = self.draws(2 * self.steps)
            for (a, b, first), (c, d, second) in zip(draws, draws, strict=True):
                points.append(project(u - self.step * (a * u + b + first)))
                u = project(u - self.step * (c * points[-1] + d + second))
            return np.array(points)
        for slope, offset, noise in self.draws(self.steps):
            solution = project(u)
            for _ in range(60):
                solution = project(u - self.step * (slope * solution + offset))
            points.append(solution)
            u = solution + noise
        return np.array(points)

    @cached_property
    def tau(self):
        away = abs(self.points - self.row_mean(self.points, 0)) ** 2
        return np.mean([np.sqrt(self.mean(at_step)) for at_step in away])

    @property
    def movement_bound(self):
        apart = certified.row_difference(self.M, self.L, self.R)
        if self.method == "nispp":
            return strong_gap.nispp_movement(N, self.B, self.steps, 1 / self.step, 0, apart)
        rest = self.B, self.steps, self.step, self.sigma, apart
        return strong_gap.nseg_movement(self.M, self.L, N, 1, *rest)

    def largest_over_z(self, values, base):
        """Give the mean of the largest, over z in the disc, of mean_t <values_t, z - base_t>."""
        return self.mean(abs(values.mean(axis=0)) - inner(values, base).mean(axis=0))

    @property
    def lipschitz_term(self):
        changes = (
            self.G(i, self.points) - self.G(i, self.row_mean(self.points, i)) for i in range(N)
        )
        return self.largest_over_z(sum(changes) / N, self.points)

    @property
    def overfit_term(self):
        v = self.row_mean(self.points, 0)
        return self.mean(inner(self.G(0, v), v - self.points))

    def H(self, i):
        return self.G(i, self.row_mean(self.points, i)).mean(axis=0)

    @property
    def deviation(self):
        return np.sqrt(self.mean(abs(sum(map(self.H, range(N))) / N) ** 2))

    @property
    def dataset_error(self):
        return sum(self.G(i, self.points) for i in range(N)) / N

    @property
    def regret(self):
        return self.largest_over_z(-self.F(self.points), self.points)

    @property
    def empirical_regret(self):
        return self.largest_over_z(-self.F(self.points) - self.dataset_error, self.points)

    @property
    def empirical_bound(self):
        sizes = self.M, self.L, self.R, 1, self.B, self.steps
        if self.method == "nseg":
            return certified.nseg_gap(*sizes, self.step, self.sigma)
        return certified.nispp_gap(*sizes, 1 / self.step, 0, self.sigma, D)


def complex_numbers(least_real):
    return st.builds(complex, st.floats(least_real, 0.7), st.floats(-0.7, 0.7))


SMALL_RUNS = st.builds(
    Runs,
    method=st.sampled_from(["nseg", "nispp"]),
    slopes=st.tuples(*[complex_numbers(0)] * 2),
    offsets=st.tuples(*[complex_numbers(-0.7)] * 2),
    chance=st.floats(0.05, 0.95),
    start=complex_numbers(-0.7),
    B=st.integers(1, N),
    steps=st.integers(1, 2),
    step=st.floats(0.01, 0.6),
    sigma=st.sampled_from([0.0, 0.3, 2.0]),
)


@settings(max_examples=60)
@given(SMALL_RUNS)
def test_every_step_of_the_proof_holds(runs):
    M, L, tau = runs.M, runs.L, runs.tau
    v = runs.row_mean(runs.points, 0)
    assert runs.empirical_regret <= runs.empirical_bound + ROUNDING
    assert runs.lipschitz_term <= 2 * L * D * tau + ROUNDING
    assert runs.overfit_term <= M * tau + ROUNDING
    assert runs.mean(inner(runs.G(0, v), runs.start - v)) == pytest.approx(0, abs=ROUNDING)
    assert runs.mean(inner(runs.H(0), runs.H(1))) <= (L * tau) ** 2 + ROUNDING
    assert runs.deviation <= strong_gap.mean_deviation(M, L, N, tau) + ROUNDING
    assert 2**0.5 * tau <= runs.movement_bound + ROUNDING
    excess = strong_gap.sampling_excess(M, L, D, runs.R, N, 2**0.5 * tau)
    assert runs.regret <= runs.empirical_regret + excess + ROUNDING


@pytest.mark.parametrize("method", ["nseg", "nispp"])
@pytest.mark.parametrize(("B", "share"), [(1, 0.85), (2, 0.75), (N, 0.8)])
def test_constant_operators_come_near_the_bound_on_the_movement(method, B, share):
    runs = Runs(method, (0, 0), (1, -1), B=B, steps=3)
    assert share < 2**0.5 * runs.tau / runs.movement_bound <= 1


@pytest.mark.parametrize("method", ["nseg", "nispp"])
def test_constant_operators_attain_the_terms_in_m(method):
    runs = Runs(method, (0, 0), (1, -1), B=N)
    excess = strong_gap.sampling_excess(1, 0, D, 1, N, 2**0.5 * runs.tau)
    assert runs.overfit_term == pytest.approx(excess) == pytest.approx(runs.tau)
    assert runs.deviation == pytest.approx(strong_gap.mean_deviation(1, 0, N, runs.tau))


@pytest.mark.parametrize("method", ["nseg", "nispp"])
def test_rotations_of_either_sense_attain_the_correlation_and_come_near_the_lipschitz_term(method):
    runs = Runs(method, (1j, -1j), (1, -1), B=N, step=1e-3)
    assert runs.mean(inner(runs.H(0), runs.H(1))) == pytest.approx(runs.tau**2, rel=0.01)
    # The bound allows a row 2 L and a point the distance D, and here they have L and D / 2.
    assert runs.lipschitz_term == pytest.approx(2 * D * runs.tau / 4, rel=0.01)


def test_one_inexact_step_comes_near_its_term():
    """On [-r, r] with no operator, both ends solve (5.1) from 0. The solver picks by the first row.

    Nothing like it is known over many steps, where an error of this size needs a domain this small.
    """
    lam, nu = 3.0, 0.02
    radius = np.sqrt(nu / (2 * lam))
    assert lam * radius * 2 * radius == pytest.approx(nu)
    movement = 2 * radius * np.sqrt(1 / 2)  # the new row differs half of the time
    assert movement == pytest.approx(strong_gap.nispp_movement(N, 1, 1, lam, nu, 0) / 2**0.5)


def test_the_look_aheads_term_is_that_of_the_certified_step():
    """No run is known to attain it: two coupled runs share their noise, so their look-aheads nearly
    cancel. The term is the weak-gap bound's, whose single step is certified and attained."""
    M, L, n, d, T, gamma, sigma = 1.0, 0.5, 50, 4, 2500, 1e-3, 2.0
    ours = strong_gap.nseg_movement(M, L, n, d, 1, T, gamma, sigma, 0)
    weak = certified.nseg_stability(M, L, n, d, T, gamma, sigma, 0)
    assert ours == pytest.approx(weak * (T - 1) / (T + 1))


def test_the_terms_add_up_as_the_theorem_states():
    M, L, R, n, tau = 3.0, 0.5, 1.5, 100, 0.8
    by_hand = R * np.sqrt(M**2 / n + (L * tau) ** 2) + (M + 2 * L * D) * tau
    assert strong_gap.sampling_excess(M, L, D, R, n, 2**0.5 * tau) == pytest.approx(by_hand)
    assert strong_gap.sampling_excess(M, L, D, R, 1, 0) == pytest.approx(L * R**2)
    assert strong_gap.sampling_excess(M, 0, D, R, n, np.inf) == np.inf


@pytest.mark.parametrize("name", ["nseg-multi", "nispp-multi"])
def test_a_methods_bound_is_the_theorem_written_out(name):
    M, L, R, n, d = 2.0, 0.125, 1.5, 400, 3
    s = Setting(n, d, 2.0, M=M, L=L, D=D, inner_solver="fixed-point")
    p, apart = METHODS[name].plan(s), min(2 * M, 2**0.5 * M + 2 * L * R)
    B, T = p.batch_size, p.iterations
    m = (T + 1) / (2 * n)
    delta = p.step * apart * np.sqrt(m**2 + m / B)
    if name == "nseg-multi":
        h, empirical = p.step * L, certified.nseg_gap(M, L, R, d, B, T, p.step, p.sigma)
        delta += p.step * (T - 1) * h * np.sqrt(M**2 + d * p.sigma**2)
        delta *= np.exp(T * h**2 / 2)
    else:
        empirical = certified.nispp_gap(M, L, R, d, B, T, p.regularisation, p.nu, p.sigma, D)
        delta += (T + 1) / 2 * np.sqrt(2 * p.nu / p.regularisation)
    tau = delta / 2**0.5
    added = R * min(np.sqrt(M**2 / n + (L * tau) ** 2), L * R) + (M + 2 * L * D) * tau
    assert METHODS[name].certified_gap(s, p, R) == pytest.approx(empirical + added, rel=1e-12)
