import itertools

import numpy as np
import pytest
import transcription
from hypothesis import given
from hypothesis.extra.numpy import arrays
from hypothesis.strategies import floats

from dpsaddle import Box
from dpsaddle.proofs.floor import bayes_floor
from dpsaddle.proofs.instances import GENES, Instances
from dpsaddle.proofs.lemmas import INEQUALITIES
from dpsaddle.proofs.search import ratios

genes = arrays(float, (2, GENES), elements=floats(-1, 1))


@pytest.mark.parametrize(("n", "d", "signal"), [(4, 1, 0.5), (5, 2, 0.3), (8, 3, 0.1)])
def test_the_bayes_floor_agrees_with_enumeration(n, d, signal):
    from scipy.stats import binom

    up, down = (binom.pmf(np.arange(n + 1), n, (1 + s) / 2) for s in (signal, -signal))
    chance, posterior = (up + down) / 2, signal * (up - down) / (up + down) / d**0.5
    outcomes = map(list, itertools.product(range(n + 1), repeat=d))
    best = sum(chance[k].prod() * np.linalg.norm(posterior[k]) for k in outcomes)
    assert bayes_floor(n, d, signal) == pytest.approx(signal - best, rel=1e-5)


@given(genes)
def test_any_genes_meet_the_lemmas_hypotheses(values):
    x = Instances(values)
    F, gamma, u = x.operator(), x.between(0.01, 0.9), x.vector(2)
    assert F.lipschitz.max() <= 1 + 1e-12
    assert np.linalg.eigvalsh(F.matrix + F.matrix.transpose(0, 2, 1)).min() >= -1e-12
    w = x.resolvent(F, gamma, u)
    assert x.residual(gamma * F(w) + w - u, w).max() < 1e-12


def test_algorithm_3_breaks_its_printed_contraction_on_a_constant_operator():
    """The example in docs/errata.md: L = 0, so kappa = 2, and the solution is 1."""
    z_3 = transcription.operator_extrapolation(lambda z: z - 1, Box(1, 9), np.zeros(1), 1, 0, 2)
    assert (z_3[0] - 1) ** 2 == pytest.approx(9 / 64) and 9 / 64 > 2**-3
    assert (
        ratios(
            "contraction-as-printed", np.random.default_rng(0).uniform(-1, 1, (200, GENES))
        ).max()
        > 1
    )


@given(genes)
def test_growth_and_the_printed_sides_leave_the_same_room(values):
    for names in (("step-growth", "step-expansion"), ("extrapolation-growth", "near-nonexpansive")):
        growth, whole = (np.subtract(*INEQUALITIES[n].sides(Instances(values))) for n in names)
        assert growth == pytest.approx(whole, abs=1e-12)
