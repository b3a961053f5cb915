"""Compact convex domains: balls, boxes, simplices and their products."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sized
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dpsaddle.engine.projection import BALL, BOX, INTERVAL, SIMPLEX, project_any
from dpsaddle.errors import InputError, require_count, require_positive

BOX_FORMS = "write Box(dimension, half_width), Box(dimension, lower, upper) or Box(lower=, upper=)"


class Domain(ABC):
    dimension: int
    diameter: float
    centre: np.ndarray
    reach: float  # the largest distance from the centre
    factors: np.ndarray  # the domain as compiled code sees it

    @abstractmethod
    def maximiser(self, direction: np.ndarray) -> np.ndarray:
        """Give a point w of the domain with the largest <direction, w>."""

    def support(self, direction: np.ndarray) -> float:
        """Give the largest <direction, w> over the domain."""
        return float(direction @ self.maximiser(direction))

    def project(self, points: np.ndarray) -> np.ndarray:
        """Give the nearest point of the domain to a point, or to each row of an array."""
        points = np.asarray(points, dtype=float)
        if points.shape[-1:] != (self.dimension,):
            raise InputError(f"expected {self.dimension} coordinates, got shape {points.shape}")
        lanes = points.reshape(-1, self.dimension).T.copy()
        project_any(self.factors, lanes)
        return lanes.T.reshape(points.shape)

    @property
    def simplices(self) -> np.ndarray:
        """Give the first and the stop coordinate of each factor that is a simplex."""
        return self.factors[self.factors[:, 0] == SIMPLEX, 1:3].astype(np.intp)

    def _describe(self, kind: int, dimension: int, size: float, cap: float = 0.0) -> None:
        require_count("dimension", dimension)
        self.dimension = int(dimension)
        self.centre = np.full(dimension, size / dimension if kind == SIMPLEX else 0.0)
        self.factors = np.array([[kind, 0, dimension, size, cap]], dtype=float)


class Ball(Domain):
    """A ball is Euclidean, and has its centre at the origin."""

    def __init__(self, dimension: int, radius: float = 1.0) -> None:
        require_positive("radius", radius)
        self._describe(BALL, dimension, radius)
        self.radius, self.reach, self.diameter = radius, radius, 2.0 * radius

    def maximiser(self, direction: np.ndarray) -> np.ndarray:
        norm = math.hypot(*direction)
        return direction / norm * self.radius if norm > 0 else self.centre


class Box(Domain):
    """A box is `Box(dimension, lower, upper)`, with a number or a list for each bound.

    `Box(dimension, half_width)` is the cube about the origin. With lists, `lower=` and `upper=`
    need no dimension.
    """

    half_width: Any  # a number, or one for each coordinate

    def __init__(
        self,
        dimension: int | None = None,
        *bounds: ArrayLike,
        half_width: float | None = None,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
    ) -> None:
        given = [*bounds, *(value for value in (half_width, lower, upper) if value is not None)]
        if (
            isinstance(dimension, Sized)
            or len(given) > 2
            or (len(given) == 2 and half_width is not None)
        ):
            raise InputError(BOX_FORMS)
        if len(given) == 2 and not (bounds and lower is not None):
            self._between(dimension, *given)
        elif lower is None and upper is None and dimension is not None:
            self._about_the_origin(dimension, *given)
        else:
            raise InputError(BOX_FORMS)

    def _about_the_origin(self, dimension: int, half_width: Any = 1.0) -> None:
        require_positive("half_width", half_width)
        self._describe(BOX, dimension, half_width)
        self.half_width, self.diameter = half_width, 2 * half_width * math.sqrt(dimension)
        self.reach = self.diameter / 2

    def _between(self, dimension: int | None, *bounds: Any) -> None:
        if dimension is not None:
            require_count("dimension", dimension)
        try:
            ends = [np.array(bound, dtype=float).ravel() for bound in bounds]
            size = dimension or max(map(len, ends))
            lower, upper = (np.broadcast_to(end, size) for end in ends)
        except (TypeError, ValueError):
            raise InputError(
                "lower and upper must be numbers, or one for each coordinate"
            ) from None
        if not np.isfinite(upper - lower).all():
            raise InputError("lower and upper must be finite, as the methods need a bounded domain")
        if (lower > upper).any() or (lower == upper).all():
            raise InputError("no lower bound may exceed its upper one, and some must be below it")
        self.dimension = size
        self.centre, self.half_width = (lower + upper) / 2, (upper - lower) / 2
        self.reach = math.hypot(*self.half_width)
        self.diameter = 2 * self.reach
        # Neighbouring coordinates with the same bounds share a factor.
        cuts = [0, *(1 + np.flatnonzero((np.diff(lower) != 0) | (np.diff(upper) != 0))), size]
        self.factors = np.array([[INTERVAL, a, b, lower[a], upper[a]] for a, b in pairwise(cuts)])

    def maximiser(self, direction: np.ndarray) -> np.ndarray:
        return self.centre + self.half_width * np.sign(direction)


class Simplex(Domain):
    """A simplex holds the non-negative vectors that sum to `total`, with no entry above `cap`."""

    def __init__(self, dimension: int, total: float = 1.0, cap: float | None = None) -> None:
        require_positive("total", total)
        self.total, self.cap = total, total if cap is None else min(cap, total)
        require_positive("cap", self.cap)
        self._describe(SIMPLEX, dimension, total, self.cap)
        if self.cap * dimension < total * (1 - 1e-12):
            raise InputError(f"{dimension} entries of at most {cap} cannot sum to {total}")
        # Vertices are the permutations of this one; the farthest pair are in opposite order.
        self._vertex = np.clip(total - self.cap * np.arange(dimension), 0.0, self.cap)
        self.diameter = float(np.linalg.norm(self._vertex - self._vertex[::-1]))
        self.reach = float(np.linalg.norm(self._vertex - self.centre))

    def maximiser(self, direction: np.ndarray) -> np.ndarray:
        point = np.empty(self.dimension)
        point[np.argsort(-direction, kind="stable")] = self._vertex
        return point


class Product(Domain):
    """A point of this Cartesian product is a point of each domain, end to end."""

    def __init__(self, *parts: Domain) -> None:
        if not parts or not all(isinstance(part, Domain) for part in parts):
            raise InputError("a Product takes one or more domains, such as Ball(3) or Simplex(2)")
        self.parts = parts
        edges = np.cumsum([0, *(part.dimension for part in parts)])
        self._cuts, self.dimension = edges[1:-1], int(edges[-1])
        self.diameter = math.hypot(*(part.diameter for part in parts))
        self.reach = math.hypot(*(part.reach for part in parts))
        self.centre = np.concatenate([part.centre for part in parts])
        shifts = edges[:-1, None] * np.array([0, 1, 1, 0, 0])
        self.factors = np.vstack([p.factors + s for p, s in zip(parts, shifts, strict=True)])

    def split(self, points: np.ndarray) -> list[np.ndarray]:
        return np.split(points, self._cuts, axis=-1)

    def maximiser(self, direction: np.ndarray) -> np.ndarray:
        pieces = zip(self.parts, self.split(direction), strict=True)
        return np.concatenate([part.maximiser(piece) for part, piece in pieces])
