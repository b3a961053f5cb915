import numpy as np
import pytest
import transcription
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from dpsaddle import Ball, Box, InputError, Product, Simplex

DOMAINS = [
    Ball(5, 2.0),
    Box(5, 0.5),
    Simplex(5),
    Simplex(5, 3.0, cap=0.9),
    Simplex(5, cap=0.5),
    Product(Ball(2), Product(Box(1), Simplex(2))),
]
coordinates = st.floats(-10, 10, allow_subnormal=False) | st.sampled_from([0.0, 0.5, 1.0])


@given(st.sampled_from(DOMAINS), arrays(float, (21, 5), elements=coordinates))
def test_projection_agrees_with_a_root_finder(domain, points):
    expected = [transcription.project(domain, point) for point in points]
    np.testing.assert_allclose(domain.project(points), expected, atol=1e-12)


@given(st.sampled_from(DOMAINS), arrays(float, 5, elements=coordinates))
def test_no_point_of_the_domain_is_at_an_acute_angle_to_a_projection(domain, point):
    nearest = domain.project(point)
    assert domain.support(point - nearest) == pytest.approx((point - nearest) @ nearest, abs=1e-9)


@pytest.mark.parametrize("domain", DOMAINS)
def test_the_diameter_is_attained_and_never_passed(domain):
    directions = np.random.default_rng(0).normal(size=(200, 5))
    corners = np.array([domain.maximiser(g) for g in (*directions, *-directions)])
    assert np.linalg.norm(corners[:, None] - corners, axis=2).max() == pytest.approx(
        domain.diameter
    )


@pytest.mark.parametrize(
    "make",
    [lambda: Ball(0), lambda: Ball(2, -1), lambda: Box(1.5), lambda: Simplex(3, cap=0.2), Product],
)
def test_an_empty_domain_is_refused(make):
    with pytest.raises(InputError):
        make()


@pytest.mark.parametrize(
    ("domain", "point", "nearest"),
    [
        (Simplex(2), [1e17, 3], [1, 0]),
        (Simplex(3, cap=0.6), [1e17, 3.2, 3], [0.6, 0.3, 0.1]),
        (Simplex(2), [-1e300, -1e300], [0.5, 0.5]),
        (Ball(2), [1e160, 0], [1, 0]),
        (Product(Ball(2), Simplex(2)), [3e300, -4e300, 0.2, 0.4], [0.6, -0.8, 0.4, 0.6]),
    ],
)
def test_a_very_far_point_is_projected_to_the_nearest(domain, point, nearest):
    np.testing.assert_allclose(domain.project(point), nearest, atol=1e-12)
