"""Gaussian noise for a few releases: exact without a seed, fast with one."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from dpsaddle.errors import RunError, require_count, require_positive

GRID_BITS = 60  # rounding to a grid this far below sigma is lost in the accountant's own rounding
FINEST_GRID = -1074  # every double is a multiple of 2 to this power


class GaussianNoise:
    """Independent N(0, sigma^2) noise is added to each entry of an array.

    Without a seed, OpenDP rounds each entry to a grid that depends on sigma alone, and adds a
    discrete Gaussian in exact arithmetic from a cryptographic source (Canonne, Kamath and Steinke,
    2020). So the low bits of a release say nothing more than its high bits. That takes some 20
    microseconds an entry. With a seed the noise is NumPy's, and is fit for tests only.
    """

    def __init__(self, seed: int | None) -> None:
        if seed is not None:
            require_count("seed", seed, least=0)
        self._generator = None if seed is None else np.random.default_rng(int(seed))

    def add(self, values: np.ndarray, sigma: float) -> np.ndarray:
        """Give a new array of the same shape, with the noise added."""
        require_positive("sigma", sigma, or_zero=True)
        values = np.array(values, dtype=float)
        if not np.isfinite(values).all():
            raise RunError("a value to be released is not finite, so no noise can hide it")
        if sigma == 0 or values.size == 0:
            return values
        if self._generator is not None:
            return values + sigma * self._generator.standard_normal(values.shape)
        return np.reshape(_exact_mechanism(values.size, float(sigma))(values.ravel()), values.shape)


@lru_cache(maxsize=16)
def _exact_mechanism(size: int, sigma: float) -> Callable:
    # Not `opendp.prelude`, which takes seconds to import scikit-learn.
    from opendp.domains import atom_domain, vector_domain
    from opendp.measurements import make_gaussian
    from opendp.metrics import l2_distance
    from opendp.mod import enable_features

    enable_features("contrib")
    vectors = vector_domain(atom_domain(T=float, nan=False), size=size)
    grid = max(math.frexp(sigma)[1] - GRID_BITS, FINEST_GRID)
    return make_gaussian(vectors, l2_distance(T=float), sigma, k=grid)
