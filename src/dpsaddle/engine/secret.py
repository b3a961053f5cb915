"""The randomness of a run without a seed: AES in counter mode, under a new key for each purpose.

The keys come from the operating system and are stored nowhere.
"""

import math
import secrets

import numpy as np

from dpsaddle.engine.sampling import Sampler
from dpsaddle.engine.streams import Buffer

LARGEST_SECRET_NORMAL = 12.2  # where the tail of NumPy's ziggurat ends
GRID_BITS = 16


def secret_generator() -> np.random.Generator:
    from randomgen import AESCounter

    return np.random.Generator(AESCounter(key=secrets.randbits(128)))


def release_grid(sigma: float) -> float:
    """Give the power of two to which a release with this noise is rounded; 0 for no rounding.

    Which doubles `value + sigma * normal` can reach depends on the value, whatever the generator.
    A cell of this grid is far narrower than sigma, yet holds billions of them for every value.
    """
    return math.ldexp(1.0, math.frexp(sigma)[1] - GRID_BITS) if sigma > 0 else 0.0


class SecretNormals:
    """These work as `Normals` do, but no draw can be repeated."""

    def __init__(self, lanes: int, dimension: int) -> None:
        self._shape = dimension, lanes
        self._generator, self._buffer = secret_generator(), Buffer()

    def draw(self, first: int, count: int) -> np.ndarray:
        return self._generator.standard_normal(out=self._buffer.shaped(count, *self._shape))


class SecretSampler(Sampler):
    """This sampler works as `Sampler` does, but no draw can be repeated."""

    def __init__(self, sampling: str, n: int, batch_size: int, lanes: int) -> None:
        super().__init__(sampling, n, batch_size, keys=np.empty((lanes, 0), np.uint64))
        self._generator = secret_generator()

    def _candidates(self, first: int, count: int) -> np.ndarray:
        n, size = self.n, self.batch_size
        ends = n if size == 1 else np.arange(n - size + 1, n + 1)
        return self._generator.integers(ends, size=(len(self.keys), count, size), dtype=np.uint32)
