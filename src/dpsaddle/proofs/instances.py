"""Small monotone VIs for trying the paper's lemmas, many at once.

An instance is a vector of genes in [-1, 1], so that a search can vary it freely; any genes give an
instance that meets the lemmas' hypotheses. The first axis of every array runs over instances.
Saved instances are genes, so a change in how they are read is a change of format.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

DIMENSION = 2
DIAMETER = 2.0
GENES = 100
Field = Callable[[np.ndarray], np.ndarray]


def norm(x: np.ndarray) -> np.ndarray:
    return np.sqrt(np.einsum("ki,ki->k", x, x))[:, None]


@dataclass(frozen=True)
class AffineMap:
    matrix: np.ndarray
    offset: np.ndarray

    def __call__(self, w: np.ndarray) -> np.ndarray:
        return np.einsum("kij,kj->ki", self.matrix, w) + self.offset

    def mixed(self, other: "AffineMap", share: np.ndarray | float) -> "AffineMap":
        """Give (1 - share) * self + share * other."""
        part = np.reshape(share, (-1, 1))
        matrix = self.matrix + part[:, :, None] * (other.matrix - self.matrix)
        return AffineMap(matrix, self.offset + part * (other.offset - self.offset))

    @property
    def lipschitz(self) -> np.ndarray:
        return np.linalg.norm(self.matrix, 2, axis=(1, 2))[:, None]

    @property
    def bound(self) -> np.ndarray:
        """Bound it on the unit ball, which holds the domain."""
        return self.lipschitz + norm(self.offset)


class Instances:
    """Instances are made by reading the genes in order.

    The domain is the unit disc or the square inside it, and L = 1.
    """

    def __init__(self, genes: np.ndarray) -> None:
        self._genes, self._used = genes, 0
        self.is_disc = self._next(1) > 0
        # The first instance in plain terms, in the order in which its inequality asked for it.
        self.described: list[dict] = [{"domain": "disc" if self.is_disc[0, 0] else "square"}]

    def _noted(self, what: str, values: np.ndarray) -> np.ndarray:
        self.described.append({what: values[0].squeeze().tolist()})
        return values

    def _next(self, count: int = DIMENSION) -> np.ndarray:
        self._used += count
        assert self._used <= GENES
        return self._genes[:, self._used - count : self._used]

    def vector(self, reach: float = 1.0) -> np.ndarray:
        return self._noted("vector", reach * self._next())

    def between(self, low: float, high: float) -> np.ndarray:
        """Read a gene as a number between these, on a logarithmic scale."""
        return self._noted("number", low * (high / low) ** ((self._next(1) + 1) / 2))

    def point(self) -> np.ndarray:
        return self._noted("point", self.project(self._next()))

    def operator(self) -> AffineMap:
        root, turn = self._next(4).reshape(-1, 2, 2), self._next(1)[:, :, None]
        matrix = root @ root.transpose(0, 2, 1) + 2 * turn * np.array([[0.0, 1.0], [-1.0, 0.0]])
        matrix /= np.maximum(np.linalg.norm(matrix, 2, axis=(1, 2), keepdims=True), 1)
        return AffineMap(self._noted("matrix", matrix), self._noted("offset", self._next()))

    def project(self, w: np.ndarray) -> np.ndarray:
        side = DIMENSION**-0.5
        return np.where(self.is_disc, w / np.maximum(norm(w), 1), np.clip(w, -side, side))

    def residual(self, value: np.ndarray, u: np.ndarray) -> np.ndarray:
        """Give the least nu for which (5.1) holds at u, where the step's operator has this
        value."""
        on_square = np.abs(value).sum(axis=1, keepdims=True) * DIMENSION**-0.5
        support = np.where(self.is_disc, norm(value), on_square)
        return np.maximum(np.sum(value * u, axis=1, keepdims=True) + support, 0)

    def extrapolate(self, F: Field, gamma: np.ndarray, u: np.ndarray, s: int) -> np.ndarray:
        """Give R_s(u; gamma F) of (4.1)."""
        w = self.project(u)
        for _ in range(s):
            w = self.project(u - gamma * F(w))
        return w

    def resolvent(self, F: Field, gamma: np.ndarray, u: np.ndarray) -> np.ndarray:
        """Give R(u; gamma F) of (4.2), to rounding error; gamma L must be at most 0.9."""
        w = self.project(u)
        for _ in range(400):
            w, previous = self.project(u - gamma * F(w)), w
            if np.abs(w - previous).max() < 1e-15:
                break
        return w
