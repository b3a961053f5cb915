"""Linear algebra in exact rational numbers, so that no rounding enters a proof."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any


def exact(number: Any) -> Fraction:
    """Refuse a float, because it may already have been rounded."""
    if not isinstance(number, int | Fraction):
        raise TypeError(f"a proof takes only exact numbers, not {number!r}")
    return Fraction(number)


class Combination:
    """A combination is a sum of named unknowns, each with a rational coefficient."""

    def __init__(self, terms: Mapping[Any, Fraction]) -> None:
        self.terms: dict[Any, Fraction] = {name: value for name, value in terms.items() if value}

    def __add__(self, other: "Combination") -> "Combination":
        total = dict(self.terms)
        for name, value in other.terms.items():
            total[name] = total[name] + value if name in total else value
        return Combination(total)

    def __neg__(self) -> "Combination":
        return Combination({name: -value for name, value in self.terms.items()})

    def __sub__(self, other: "Combination") -> "Combination":
        return self + -other

    def __rmul__(self, number: Any) -> "Combination":
        factor = exact(number)
        return Combination({name: factor * value for name, value in self.terms.items()})

    def __truediv__(self, number: Any) -> "Combination":
        return (1 / exact(number)) * self

    def size(self) -> Fraction:
        """Give about the norm of the coefficients. It only sets scales, so it may be rounded."""
        return Fraction(math.hypot(*self.terms.values()))


Vector = Combination  # of unknown vectors, which are named 0, 1, 2, ...
Form = Combination  # of their inner products, which are named (i, j); it is symmetric


def inner(x: Vector, y: Vector) -> Form:
    """Expand <x, y> into the inner products of the unknown vectors."""
    halves = {(i, j): a * b / 2 for i, a in x.terms.items() for j, b in y.terms.items()}
    return Form(halves) + Form({(j, i): value for (i, j), value in halves.items()})


def matrix_of(form: Form, size: int) -> list[list[Fraction]]:
    return [[form.terms.get((i, j), Fraction(0)) for j in range(size)] for i in range(size)]


def is_positive_definite(matrix: list[list[Fraction]]) -> bool:
    """Test that every leading minor is positive, by Bareiss's elimination in whole numbers."""
    common = math.lcm(*(entry.denominator for row in matrix for entry in row))
    rows, last_pivot = [[int(entry * common) for entry in row] for row in matrix], 1
    while rows:
        (pivot, *top), *below = rows
        if pivot <= 0:
            return False
        rows = [
            [(pivot * x - first * y) // last_pivot for x, y in zip(rest, top, strict=True)]
            for first, *rest in below
        ]
        last_pivot = pivot
    return True
