"""Performance estimation: the largest that a quadratic can be, over all operators and convex sets.

A vector is its coefficients in a basis of unknown vectors, in any dimension. Each hypothesis is
then linear in their Gram matrix G, and the worst case is a semidefinite program. Only necessary
conditions are imposed, so its value is an upper bound, which a real instance need not attain.
"""

import itertools
import math
import warnings
from fractions import Fraction
from typing import Any

import numpy as np

from dpsaddle.proofs.linear import Form, Vector, exact, inner, is_positive_definite, matrix_of

ORIGIN = Vector({})
# The solver is asked for this much room in the dual, so that its rounding cannot spoil the proof.
MARGIN = 1e-7


class Program:
    """A program has hypotheses, and one question about them.

    Given `multipliers`, one for each hypothesis in order, it checks that proof and uses no
    solver. Otherwise it keeps the proof that it finds.

    All its numbers are whole or rational. Only the solver sees rounded copies.
    """

    def __init__(self, multipliers: np.ndarray | None = None) -> None:
        self.multipliers = multipliers
        self._size = 0
        self._hypotheses: list[tuple[Form, Fraction]] = []

    def unknown(self, scale: Any = 1) -> Vector:
        """Make a new vector. `scale` is its likely length, and only helps the solver."""
        self._size += 1
        return Vector({self._size - 1: Fraction(scale)})

    def within(self, radius: Any) -> Vector:
        """Make a new vector of at most this length."""
        if radius == 0:
            return ORIGIN
        vector = self.unknown(radius)
        self.limit(vector, radius)
        return vector

    def limit(self, vector: Vector, length: Any) -> None:
        self.require(inner(vector, vector), length**2)

    def require(self, form: Form, bound: Any = 0) -> None:
        """Assume that form <= bound."""
        if form.terms:
            self._hypotheses.append((form, exact(bound)))

    def require_zero(self, form: Form) -> None:
        self.require(form)
        self.require(-form)

    def uncorrelate(self, these: list[Vector], those: list[Vector]) -> None:
        """Assume that each of these is orthogonal to each of those."""
        for x, y in itertools.product(these, those):
            self.require_zero(inner(x, y))

    def longest(self, vector: Vector) -> float:
        """Give a proven bound on the vector's length, or NaN if there is no proof."""
        scale = vector.size()
        return float(scale) * math.sqrt(self.largest(inner(vector / scale, vector / scale)))

    def largest(self, form: Form) -> float:
        """Give a proven bound on the form, or NaN if there is no proof."""
        if self.multipliers is not None:
            return self._bound_from(self.multipliers, form)
        sizes = np.array([hypothesis.size() for hypothesis, _ in self._hypotheses], float)
        forms = np.array([matrix_of(h, self._size) for h, _ in self._hypotheses], float)
        bounds = np.array([bound for _, bound in self._hypotheses], float)
        scaled = forms / sizes[:, None, None], bounds / sizes
        target = np.array(matrix_of(form, self._size), float)
        for solver, margin in (("CLARABEL", MARGIN), ("CLARABEL", 10 * MARGIN), ("SCS", 1e-5)):
            found = _multipliers(*scaled, target + margin * np.eye(self._size), solver)
            if found is not None and not math.isnan(bound := self._bound_from(found, form)):
                self.multipliers = found
                return bound
        return math.nan

    def _bound_from(self, multipliers: np.ndarray, form: Form) -> float:
        """They prove a bound if their sum of the hypotheses, each scaled to size 1, exceeds the
        form by a sum of squares."""
        are_usable = (multipliers >= 0) & (multipliers < 1e100)
        if len(multipliers) != len(self._hypotheses) or not are_usable.all():
            return math.nan
        slack, total = -form, Fraction(0)
        for multiplier, (hypothesis, bound) in zip(multipliers, self._hypotheses, strict=True):
            weight = Fraction(multiplier / float(hypothesis.size()))  # any weight >= 0 is valid
            slack, total = slack + weight * hypothesis, total + weight * bound
        return float(total) if is_positive_definite(matrix_of(slack, self._size)) else math.nan


def _multipliers(
    forms: np.ndarray, bounds: np.ndarray, target: np.ndarray, solver: str
) -> np.ndarray | None:
    """Give the solver's answer to the dual program, which is not yet to be trusted."""
    import cvxpy as cp

    weights = cp.Variable(len(forms), nonneg=True)
    total = cp.reshape(forms.reshape(len(forms), -1).T @ weights, target.shape, order="C")
    problem = cp.Problem(cp.Minimize(bounds @ weights), [total - target >> 0])
    options = {"eps": 1e-7, "max_iters": 20_000} if solver == "SCS" else {"max_threads": 1}
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # "may be inaccurate"
            problem.solve(solver=solver, **options)
    except cp.SolverError:
        return None
    return None if weights.value is None else np.maximum(weights.value, 0)


class Map:
    """An unknown map is known only at the arguments seen so far.

    Hypotheses bind only differences, so the first value may be put anywhere.
    """

    def __init__(self, program: Program, first_value: Vector = ORIGIN) -> None:
        self.program, self._first_value = program, first_value
        self._pairs: list[tuple[Vector, Vector]] = []

    def __call__(self, x: Vector) -> Vector:
        if not self._pairs:
            return self.tie(x, self._first_value)
        nearest, value = min(self._pairs, key=lambda pair: (x - pair[0]).size())
        if distance := (x - nearest).size():
            return self.tie(x, value + self.program.unknown(distance))
        return value

    def tie(self, x: Vector, value: Vector) -> Vector:
        """Declare that x is mapped to this value."""
        for other, other_value in self._pairs:
            self.relate(x - other, value - other_value)
        self._pairs.append((x, value))
        return value

    def relate(self, step: Vector, change: Vector) -> None:
        raise NotImplementedError


class Monotone(Map):
    """This map is monotone and 1-Lipschitz."""

    def relate(self, step: Vector, change: Vector) -> None:
        self.program.require(-inner(step, change))
        self.program.require(inner(change, change) - inner(step, step))


class Projection(Map):
    """This map is firmly nonexpansive, as the projection onto any convex set is."""

    def relate(self, step: Vector, change: Vector) -> None:
        self.program.require(inner(change, change - step))
