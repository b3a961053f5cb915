import itertools
import math

import numpy as np
import pytest
from scipy import optimize, special, stats

from dpsaddle.errors import InputError
from dpsaddle.proofs import floor
from dpsaddle.proofs.floor import gaussian_floor, highest_floor, private_floor


def sample(n, d, k, replicates=4000):
    """Each replicate's theta and the mean of its rows."""
    rng = np.random.default_rng(0)
    chance = rng.beta(k, k, (replicates, d))
    return 2 * chance - 1, 2 * rng.binomial(n, chance) / n - 1, rng


def unit(x):
    return x / np.linalg.norm(x, axis=1, keepdims=True).clip(1e-12)


def mean_gap(theta, a):
    return np.mean(np.linalg.norm(theta, axis=1) - (theta * a).sum(axis=1)) / theta.shape[1] ** 0.5


@pytest.mark.parametrize("k", [0.2, 1, 6])
def test_the_fingerprinting_identity_holds_also_where_the_prior_has_poles(k):
    theta, mean, rng = sample(5, 3, k, 100_000)
    a = unit(mean**3 + rng.normal(0.2, 0.3, mean.shape))
    assert 2 * k * np.mean(theta * a) == pytest.approx(5 * np.mean(a * (mean - theta)), rel=0.03)


@pytest.mark.parametrize("k", [1e-4, 0.3, 1, 50, 1e6, 1e20])
def test_the_priors_mean_norm_has_its_closed_forms(k):
    on_a_line = 1 / (k * special.beta(0.5, k))
    assert floor.prior_mean_norm(1, k) == pytest.approx(on_a_line, rel=floor.SAFETY / 10)
    assert floor.prior_mean_norm(2**15, k) == pytest.approx((2 * k + 1) ** -0.5, rel=1e-5)


def test_the_priors_mean_norm_is_that_of_a_square_and_of_a_gaussian():
    in_a_square = (math.sqrt(2) + math.asinh(1)) / 3
    assert floor.prior_mean_norm(2, 1) * 2**0.5 == pytest.approx(in_a_square, rel=1e-7)
    assert floor.prior_mean_norm(8, 1e12) * 4e6 == pytest.approx(stats.chi.mean(8), rel=1e-7)


def best_correlation(d, theta, epsilon, eta):
    """Over all private maps from one row to a sign vector over sqrt(d), by a linear program."""
    rows = np.array(list(itertools.product((-1, 1), repeat=d)))
    size, chances = len(rows), ((1 + theta * rows) / 2).prod(axis=1)
    gains = chances[:, None] * (rows - theta) @ rows.T / d**0.5
    pairs, eye = list(itertools.permutations(range(size), 2)), np.eye(size)
    # The unknowns are P(output | row), then each pair's excess over e^epsilon at each output.
    ratios = np.kron([eye[x] - math.exp(epsilon) * eye[y] for x, y in pairs], eye)
    totals = np.kron(np.eye(len(pairs)), np.ones(size))
    found = optimize.linprog(
        np.r_[-gains.ravel(), np.zeros(len(ratios))],
        np.block([[ratios, -np.eye(len(ratios))], [np.zeros((len(pairs), size**2)), totals]]),
        np.r_[np.zeros(len(ratios)), np.full(len(pairs), eta)],
        np.c_[np.kron(eye, np.ones(size)), np.zeros((size, len(ratios)))],
        np.ones(size),
    )
    return -found.fun


@pytest.mark.parametrize("eta", [0, 1e-4, 0.1])
@pytest.mark.parametrize("epsilon", [0, 0.1, 1, 5])
def test_the_best_private_map_of_one_row_stays_within_the_limit(epsilon, eta):
    for d, theta in ((1, 0), (1, 0.4), (3, 0)):
        limit = floor.private_correlation(d, epsilon, eta)
        assert best_correlation(d, theta, epsilon, eta) <= limit + 1e-9


def test_the_limit_is_sharp_at_a_small_epsilon():
    assert best_correlation(1, 0, 0.1, 0) > 0.99 * floor.private_correlation(1, 0.1, 0)


@pytest.mark.parametrize("mu", [0.05, 0.5, 3])
def test_a_gaussian_release_of_a_coded_row_comes_near_its_limit(mu):
    # Each of 2^6 rows is a corner of a simplex, so that all pairs are mu apart.
    rows = np.array(list(itertools.product((-1, 1), repeat=6)))
    noise = np.random.default_rng(0).normal(size=(20_000, len(rows)))
    blind = unit(special.softmax(mu / 2**0.5 * noise, axis=1) @ rows)  # its mean is 0
    noise[:, 0] += mu / 2**0.5
    a = unit(special.softmax(mu / 2**0.5 * noise, axis=1) @ rows)
    assert np.mean((a - blind) @ rows[0]) <= floor.gaussian_correlation(mu)
    sign_of_one_coordinate = 2 * stats.norm.cdf(mu / 2) - 1
    assert 0.25 < sign_of_one_coordinate / floor.gaussian_correlation(mu) < 1


@pytest.mark.parametrize(("n", "d"), [(8, 64), (64, 256)])
def test_private_means_stay_above_the_floors_and_the_plain_mean_does_not(n, d):
    mu, epsilon, eta = 0.268, 1.0, 1e-5
    delta = stats.norm.cdf(mu / 2 - 1 / mu) - math.e * stats.norm.cdf(-mu / 2 - 1 / mu)
    assert delta <= eta  # so this mu is (1, eta)-private
    floors = private_floor(n, d, epsilon, eta), gaussian_floor(n, d, mu)
    assert floors[0].gap < floors[1].gap
    for gap, k in floors:
        theta, mean, rng = sample(n, d, k, 500)
        noisy = mean + rng.normal(0, 2 * d**0.5 / (n * mu), mean.shape)
        assert gap < mean_gap(theta, unit(noisy)) < 3 * gap
    assert mean_gap(theta, unit(mean)) < gap


@pytest.mark.parametrize(("n", "d"), list(itertools.product((1, 100, 2**32), (1, 2**15))))
def test_no_other_k_gives_a_higher_floor(n, d):
    for epsilon in (1e-6, 0.1, 1, 700):
        gap, k = private_floor(n, d, epsilon, 0)
        leak = n * floor.private_correlation(d, epsilon, 0) / d**0.5
        others = k * np.array([0.1, 0.9, 1, 1.1, 10])
        best = max(floor.prior_mean_norm(d, other) - leak / (2 * other) for other in others)
        assert 0 < gap < best < gap * (1 + 1e-5)


def test_the_floor_has_its_limits():
    n, d = 2**32, 2**15
    assert private_floor(n, d, 0.01, 0).gap == pytest.approx(d**0.5 / (2 * n * 0.01), rel=1e-3)
    assert private_floor(n, d, math.inf, 0).gap == gaussian_floor(n, d, math.inf).gap == 0
    assert gaussian_floor(n, d, 1e300).gap == 0
    assert private_floor(n, d, 0, 0).gap == gaussian_floor(n, d, 0).gap == 1


@pytest.mark.parametrize(
    "arguments", [(0, 1, 1, 0), (1, 1, -1, 0), (1, 1, math.nan, 0), (1, 1, 1, 2)]
)
def test_a_floor_refuses_impossible_arguments(arguments):
    with pytest.raises(InputError):
        private_floor(*arguments)


def test_the_bayes_floor_of_many_rows_has_its_gaussian_limits():
    def on_a_line(x):
        return 2 * x * stats.norm.cdf(-x)

    def in_many_dimensions(x):
        return x * (1 - stats.norm(x).expect(lambda s: np.tanh(x * s) ** 2) ** 0.5)

    for d, limit in ((1, on_a_line), (2**15, in_many_dimensions)):
        assert highest_floor(2**32, d) * 2**16 == pytest.approx(limit(0.7), rel=1e-4)
        assert limit(0.7) > 0.99 * max(map(limit, (0.5, 0.6, 0.75, 0.8, 1)))


@pytest.mark.parametrize(
    ("n", "d", "epsilon"), [(256, 256, 1), (4001, 1024, 0.25), (10**6, 512, 0.01)]
)
def test_the_repeated_rows_floor_grows_as_the_root_of_the_logarithm(n, d, epsilon):
    for eta in (1e-7, 1e-14, 1e-28):
        found = floor.repeated_floor(n, d, epsilon, eta, *floor.best_repetition(n, d, epsilon, eta))
        claimed = math.sqrt(d * math.log(1 / eta)) / (n * epsilon)
        assert 0.09 < found / claimed < 32**-0.5


def test_the_repeated_rows_floor_is_below_the_gaussian_mean_and_near_it():
    from dp_accounting import get_sigma_gaussian

    n, d, eta, rng = 128, 512, 1e-12, np.random.default_rng(0)
    distinct, repeats = floor.best_repetition(n, d, 1.0, eta)
    means = repeats / n * rng.choice([-1, 1], (200, distinct, d)).sum(axis=1) / math.sqrt(d)
    noisy = means + 2 / n * get_sigma_gaussian(1.0, eta) * rng.normal(size=means.shape)
    gaps = np.linalg.norm(means, axis=1) - (means * noisy).sum(1) / np.linalg.norm(noisy, axis=1)
    assert 1 < gaps.mean() / floor.repeated_floor(n, d, 1.0, eta, distinct, repeats) < 2.2


def test_repeated_rows_give_no_floor_in_few_dimensions_or_without_privacy():
    assert floor.repeated_floor(100, 1, 1.0, 1e-9, *floor.best_repetition(100, 1, 1.0, 1e-9)) == 0
    assert floor.repeated_floor(100, 256, math.inf, 1e-9, 2, 10) == 0
    assert floor.repeated_floor(101, 256, 1.0, 1e-9, 2, 10) == 0  # a spare row would not cancel


def test_the_repeated_rows_floor_is_above_zero_from_eight_dimensions_but_not_in_four():
    def best(n, d, epsilon, eta):
        return floor.repeated_floor(n, d, epsilon, eta, *floor.best_repetition(n, d, epsilon, eta))

    assert best(400, 4, 1.0, 1 / 4) == 0
    for d, epsilon in itertools.product((8, 9, 30), (1.0, 0.5, 0.1)):
        least_n, most_eta = math.ceil(d / (8 * epsilon)), epsilon**2 / d
        for n, eta in itertools.product((least_n, least_n + 1, 401), (most_eta, math.exp(-d))):
            assert best(n, d, epsilon, min(eta, most_eta)) > 0


@pytest.mark.parametrize("power", [0.3, 0.8])
def test_the_floor_keeps_its_order_for_an_eta_just_below_one_over_n(power):
    n, d = 10**8, 16
    epsilon, eta = n**-power, n**-1.1
    assert private_floor(n, d, epsilon, eta).gap > 0.1 * 2 * min(1, d**0.5 / (n * epsilon))
