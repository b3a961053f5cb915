import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dpsaddle.study.analyse.estimators import (
    Estimate,
    exponent_verdict,
    fit_exponent,
    inequality_verdict,
    mean_of,
)


@pytest.mark.parametrize(
    ("points", "replicates", "spread"), [(3, 4, 0.1), (4, 8, 0.3), (5, 16, 0.5)]
)
def test_the_slopes_interval_covers_95_percent(points, replicates, spread):
    rng, xs, covered = np.random.default_rng(0), 2.0 ** np.arange(points), 0
    spreads = spread * np.linspace(0.5, 1, points)  # unequal, and the samples are skewed
    for _ in range(2000):
        samples = [
            x**-0.5 * rng.gamma(s**-2, s**2, replicates) for x, s in zip(xs, spreads, strict=True)
        ]
        low, high = fit_exponent(xs, [mean_of(sample) for sample in samples]).interval()
        covered += low <= -0.5 <= high
    assert 0.93 <= covered / 2000 <= 0.975


@given(st.lists(st.floats(0.01, 100), min_size=3, max_size=8))
def test_the_slope_is_least_squares(values):
    xs = 3.0 ** np.arange(len(values))
    fit = fit_exponent(xs, [Estimate(value, 0.0, 3) for value in values])
    assert fit.interval() == pytest.approx(
        [np.polyfit(np.log(xs), np.log(values), 1)[0]] * 2, abs=1e-9
    )


@pytest.mark.parametrize(
    ("theory", "low", "high", "verdict"),
    [
        (-0.5, -0.59, -0.41, "reproduced"),
        (-0.5, -0.34, -0.32, "flatter"),
        (-1 / 3, -0.51, -0.49, "steeper"),
        (-0.5, -0.61, -0.5, "inconclusive"),
        (-0.5, -0.1, 0.9, "flatter"),
        (0.5, 0.2, 0.3, "flatter"),
        (0.25, 0.4, 0.6, "steeper"),
        (0.5, math.nan, math.nan, "inconclusive"),
    ],
)
def test_the_verdict_on_an_exponent(theory, low, high, verdict):
    assert exponent_verdict(theory, low, high) == verdict


@pytest.mark.parametrize("bad", [0.0, -1.0, math.nan, math.inf])
def test_a_mean_without_a_logarithm_gives_no_verdict(bad):
    fit = fit_exponent([1, 2, 4], [Estimate(value, 0.0, 3) for value in (1.0, 0.5, bad)])
    assert exponent_verdict(-1, *fit.interval()) == "inconclusive"


def test_the_verdict_on_an_inequality():
    limits, value = (2.0, 0.5, 0.9, math.inf, math.nan), Estimate(1.5, 0.25, 1000)
    assert [inequality_verdict(value, limit) for limit in limits] == [
        "holds",
        "fails",
        *["inconclusive"] * 3,
    ]
