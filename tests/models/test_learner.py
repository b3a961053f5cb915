"""Whitened descent keeps its contract with the accountant, and finds what it should."""

import math
from dataclasses import replace

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import kstest, norm
from sklearn.linear_model import LogisticRegression

from dpsaddle.errors import RunError
from dpsaddle.models import learner, surveys, whitening
from dpsaddle.models.evaluation import group_losses
from dpsaddle.models.learner import Examples, learn
from dpsaddle.models.ledger import Ledger
from dpsaddle.models.objective import Objective, capped
from dpsaddle.models.shares import Split, minimax, shares
from dpsaddle.models.training import train
from dpsaddle.privacy import noise
from dpsaddle.privacy.distinguishing import choose_threshold, proven_epsilon

ETA = 1e-5


class Spy(Ledger):
    """Records each release. Given another run's, it answers with that run's noisy values."""

    def __init__(self, epsilon, seed=0, replay=None):
        super().__init__(epsilon, ETA, seed)
        self.releases, add = [], self._noise.add

        def record(values, sigma):
            noisy = replay[len(self.releases)][2] if replay else add(values, sigma)
            self.releases.append((np.array(values), sigma, noisy))
            return noisy.copy()

        self._noise.add, self.declared = record, []

    def release(self, totals, sensitivity, share):
        self.declared.append(sensitivity)
        return super().release(totals, sensitivity, share)


def examples(n=400, seed=0, rare=0.2):
    """Two numbers and an indicator; the rare group has other labels, and is marked by a feature."""
    rng = np.random.default_rng(seed)
    groups = rng.choice(3, n, p=[0.7 - rare, 0.3, rare])
    rows = np.column_stack([rng.normal(0, 0.1, (n, 2)), (groups == 2) & (rng.random(n) < 0.9)])
    score = rows[:, 0] * np.array([15, 10, -5])[groups] + np.array([-1.5, -0.5, 0.5])[groups]
    labels = np.where(rng.logistic(size=n) < score, 1.0, -1.0)
    return Examples(rows, labels, groups, 3, np.array([False, False, True]), 3)


def with_row(data, values, label, group):
    rows, labels, groups = data.rows.copy(), data.labels.copy(), data.groups.copy()
    rows[0], labels[0], groups[0] = values, label, group
    return replace(data, rows=rows, labels=labels, groups=groups)


def moves(data, first, second, epsilon, objective=Objective()):  # noqa: B008
    """How far each release moves between neighbours, over its declared sensitivity."""
    one = Spy(epsilon)
    model = learn(with_row(data, *first), objective, one).model
    other = Spy(epsilon, replay=one.releases)
    # With the same noisy values the model must be the same: it sees the rows through them alone.
    np.testing.assert_array_equal(learn(with_row(data, *second), objective, other).model, model)
    pairs = list(zip(one.releases, other.releases, strict=True))
    assert all(a[1] == b[1] for a, b in pairs)
    distances = np.array([np.linalg.norm(a[0] - b[0]) for a, b in pairs])
    return distances / one.declared


def exact_delta(mu, epsilon):
    return norm.cdf(mu / 2 - epsilon / mu) - math.exp(epsilon) * norm.cdf(-mu / 2 - epsilon / mu)


NUMBER = st.sampled_from([-1.0, 1.0]) | st.floats(-1, 1)
ROW = st.tuples(
    st.tuples(NUMBER, NUMBER, st.sampled_from([0, 1])),
    st.sampled_from([-1, 0, 1]),
    st.integers(0, 2),
)
OBJECTIVES = [Objective(), Objective(level=0.5), Objective(penalty=0.1)]


@settings(max_examples=25)
@given(ROW, ROW, st.sampled_from([0.2, 3, 50]), st.sampled_from(OBJECTIVES))
def test_no_release_moves_by_more_than_its_sensitivity(first, second, epsilon, objective):
    assert moves(examples(), first, second, epsilon, objective).max() <= 1 + 1e-9


def test_each_kind_of_sensitivity_is_nearly_attained():
    data = examples(2000)
    data = replace(data, rows=data.rows[:, :2].copy(), is_indicator=np.zeros(2, bool), columns=2)
    pairs = [
        (((1, 1), 1, 2), ((-1, -1), 1, 2)),
        (((0, 1), 1, 2), ((0, 1), -1, 2)),
        (((1, 0), -1, 0), ((0, 1), 1, 1)),
        (((1, 1), 1, 0), ((0, 0), -1, 0)),
        (((1, 0), -1, 0), ((1, 0), 1, 0)),
    ]
    reached = np.max([moves(data, *pair, 1.0) for pair in pairs], axis=0)
    assert reached.max() <= 1 + 1e-9
    assert min(*reached[:4], reached[4::2].max(), reached[5::2].max()) > 0.9


@pytest.mark.parametrize(
    ("first", "second"),
    [((1, 1, 0, 0, 1, 0), (-1, 0, 1, 0, 0, 1)), ((1, 0, 0, 1, 0, 1), (-1, 1, 0, 0, 1, 0))],
)
def test_levels_attain_the_sensitivity_of_the_mean(first, second):
    """A number, and texts of three levels and of two."""
    data = replace(examples(), rows=np.zeros((400, 6)), is_indicator=np.arange(6) > 0)
    assert moves(data, (first, 1, 0), (second, 1, 0), 1.0)[1] == pytest.approx(1)


@pytest.mark.parametrize("epsilon", [0.25, 4])
def test_the_noise_is_what_the_accountant_is_told(epsilon):
    spy = Spy(epsilon)
    learn(examples(), Objective(), spy)
    standard = np.concatenate([(noisy - values) / sigma for values, sigma, noisy in spy.releases])
    assert kstest(standard, "norm").pvalue > 0.01 and 0.9 < standard.std() < 1.1
    mu = np.linalg.norm(np.divide(spy.declared, [sigma for _, sigma, _ in spy.releases]))
    assert exact_delta(mu, spy.epsilon_upper()) == pytest.approx(ETA, rel=1e-4)
    assert 0.99 * epsilon < spy.epsilon_upper() <= epsilon
    with pytest.raises(RunError, match="budget"):
        spy.release(np.zeros(1), 1, 0.001)


def test_without_a_seed_every_release_takes_the_exact_sampler(monkeypatch):
    calls = []
    monkeypatch.setattr(noise, "_exact_mechanism", lambda *_: calls.append(1) or np.copy)
    learn(examples(), Objective(), Ledger(1, ETA, None))
    assert len(calls) == 4 + 2 * learner.STEPS


def audited_epsilon(runs=300):
    """One outlying row has either label, and all others are skipped. The score is its gradient."""
    rows, groups = np.eye(2000, 1), np.zeros(2000, int)

    def score(label, seed):
        spy, labels = Spy(1, seed), label * rows[:, 0]
        learn(Examples(rows.copy(), labels, groups, 1, np.zeros(1, bool), 1), Objective(), spy)
        return sum(
            noisy[1] / s
            for (_, _, noisy), s in list(zip(spy.releases, spy.declared, strict=True))[4::2]
        )

    first, second = (
        np.array([score(y, 2 * k + (y > 0)) for k in range(runs)]) for y in (1.0, -1.0)
    )
    threshold, _ = choose_threshold(first[:100], second[:100], ETA)
    return proven_epsilon(first[100:], second[100:], np.array([threshold]), ETA)[0]


@pytest.mark.parametrize("fault", ["none", "an eighth of the noise", "no clipping"])
def test_the_audit_passes_the_learner_and_catches_a_planted_fault(monkeypatch, fault):
    monkeypatch.setattr(learner, "STEPS", 2)  # the same budget, in fewer releases
    monkeypatch.setattr(learner, "WARM_UP", 0)
    add, release = noise.GaussianNoise.add, learner.WhitenedRows.release_gradient

    def unclipped(self, *arguments):
        self._lengths = np.full(len(self._lengths), 1e-9)
        return release(self, *arguments)

    if fault == "an eighth of the noise":
        monkeypatch.setattr(noise.GaussianNoise, "add", lambda s, v, sigma: add(s, v, sigma / 8))
    elif fault == "no clipping":
        monkeypatch.setattr(learner.WhitenedRows, "release_gradient", unclipped)
    assert (audited_epsilon() > 1) == (fault != "none")


def value_of(objective, losses):
    q, m = cp.Variable(len(losses), nonneg=True), len(losses)
    penalty = (objective.penalty or 0) * m * cp.sum_squares(q - 1 / m)
    limits = [cp.sum(q) == 1, q <= 1 / ((objective.level or 1 / m) * m)]
    return cp.Problem(cp.Maximize(q @ losses - penalty), limits).solve()


@pytest.mark.parametrize("objective", OBJECTIVES, ids=["worst", "cvar", "chi-square"])
def test_without_noise_it_solves_its_problem(objective):
    """By duality: no model has a lower loss under its weights, and no weights raise its loss."""
    data = examples(4000, rare=0.04)
    found = learn(replace(data, rows=data.rows.copy()), objective, Ledger(math.inf, ETA, None))
    losses = group_losses(found.model[0] + data.rows @ found.model[1:], data.labels, data.groups)
    weights = (found.weights / np.bincount(data.groups))[data.groups]
    best = LogisticRegression(C=1e9).fit(data.rows, data.labels, sample_weight=4000 * weights)
    least = found.weights @ group_losses(
        best.decision_function(data.rows), data.labels, data.groups
    )
    least -= (objective.penalty or 0) * 3 * np.sum((found.weights - 1 / 3) ** 2)
    assert -1e-5 < value_of(objective, losses) - least < 0.01
    pooled = LogisticRegression(C=1e9).fit(data.rows, data.labels).decision_function(data.rows)
    assert value_of(objective, group_losses(pooled, data.labels, data.groups)) - least > 0.02


def test_too_many_features_to_decorrelate_are_still_learned(monkeypatch):
    monkeypatch.setattr(whitening, "MOST_CORRELATED_FEATURES", 2)
    data = examples(4000)
    model = learn(replace(data, rows=data.rows.copy()), Objective(), Ledger(math.inf, ETA, 0)).model
    rows = np.column_stack([np.ones(4000), data.rows])
    ours, best = (
        group_losses(rows @ w, data.labels, data.groups).max()
        for w in (model, minimax(rows, data.labels, data.groups))
    )
    assert best - 1e-5 <= ours < best + 0.003


def test_on_a_real_table_it_gets_most_of_the_way():
    table = surveys.load("twoyear")
    splits = [Split(table, np.random.default_rng(seed)) for seed in range(4)]
    gains = [s.gain_of(train(s.training, Objective(), 1, ETA, k)) for k, s in enumerate(splits)]
    assert shares(gains, splits).mean() > 0.85


def test_a_strong_signal_in_a_small_wide_table_survives_a_small_epsilon():
    rng, n, gains = np.random.default_rng(0), 2500, []
    for seed in range(6):
        signal, levels = rng.uniform(-1, 1, 2 * n), rng.integers(10, size=(4, 2 * n))
        rows = np.column_stack([signal, *np.eye(10)[levels]])
        labels, groups = np.sign(3 * signal - rng.logistic(size=2 * n)), np.arange(n) % 2
        data = Examples(rows[:n].copy(), labels[:n], groups, 2, np.arange(41) > 0, 5)
        model = learn(data, Objective(), Ledger(0.25, ETA, seed)).model
        scores = model[0] + rows[n:] @ model[1:], 3 * signal[n:]
        gains.append([math.log(2) - group_losses(z, labels[n:], groups).max() for z in scores])
    ours, best = np.mean(gains, axis=0)
    assert ours > 0.25 * best


@given(st.lists(st.floats(1e-9, 1), min_size=1, max_size=8), st.floats(1, 8))
def test_capped_weights_are_a_distribution_under_the_caps(weights, room):
    caps = np.full(len(weights), room / len(weights))
    found = capped(np.array(weights), caps)
    assert found.sum() == pytest.approx(1) and (found <= caps + 1e-12).all()
    assert (np.diff(found[np.argsort(weights)]) >= -1e-12).all()
