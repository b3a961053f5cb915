"""What a problem family provides."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Self

import numpy as np

from dpsaddle.engine.operators import Operator
from dpsaddle.errors import InputError
from dpsaddle.problems.datasets import Dataset, Rows
from dpsaddle.problems.domains import Domain


class Problem(ABC):
    """A problem is a population of rows, and a monotone operator for each row.

    The constructor takes the dimension `d` and the family's options, and sets `domain`, `M`, `L`
    and `width`. Every row's operator must be M-bounded and L-Lipschitz on the domain.
    """

    name: ClassVar[str]
    domain: Domain
    M: float
    L: float
    width: int  # numbers in a row
    saddle = False  # whether `gap` is the saddle-point gap (1.3) rather than the VI gap (1.1)
    weak_equals_strong = False
    mirrored = False  # whether each dataset S is run beside -S; for built-in problems only
    has_identical_rows = False  # so that a batch's mean is that row; for built-in problems only
    # If the solution is a corner of a box: sqrt(d) times the operator's entries there, one for each
    # equal share of the coordinates. Theory then sizes a study; for built-in problems only.
    corner_pulls: tuple[float, ...] = ()
    # What theory offers, for built-in problems only: whether the prediction from `corner_pulls` is
    # exact, whether `proofs/law.py` gives the output's law, and whether the empirical gap is the
    # one that matters.
    has_exact_prediction = has_exact_law = is_about_its_rows = False
    # How many coordinates the minimising player has, if `domain` is no Product of the two players'.
    x_dimension: int | None = None
    # Options that pick a member of a class. All members meet the same rows and noise.
    member_options: ClassVar[tuple[str, ...]] = ()

    @property
    def members(self) -> Sequence["Problem"]:
        """Give several if `operator` has a member for each lane, as only built-in problems may."""
        return [self]

    @abstractmethod
    def operator(self) -> Operator:
        """Give F_row(w), ready for the compiled loops."""

    @abstractmethod
    def sample(self, rng: np.random.Generator, n: int) -> np.ndarray:
        """Draw n independent rows, as (n, width)."""

    @abstractmethod
    def gap(self, points: np.ndarray, rows: np.ndarray | None = None) -> float:
        """Give the supremum over the domain of the gap function's *mean* over `points`, (m, d).

        One point gives its strong gap; the outputs of one algorithm seed on many datasets give the
        weak gap. It is taken on the population, or on `rows` for the empirical gap.
        """

    def far_start(self) -> np.ndarray:
        """Give the point of the boundary from which runs with `start: far` begin."""
        return self.domain.maximiser(np.ones(self.domain.dimension))

    def plain_rows(self, stored: np.ndarray) -> np.ndarray:
        """Give the numbers in rows that `draw` gave."""
        return stored

    def description(self) -> dict[str, np.ndarray]:
        """Say what someone needs, besides the rows and the domain, to write its operator and
        gap."""
        return {}

    def instance(self, key: np.ndarray) -> Self:
        """Give the population behind the dataset with this key; it varies only under a prior."""
        return self

    def draw(self, key: np.ndarray, n: int) -> np.ndarray:
        """Give the dataset with this key, in the form that is stored."""
        rows = np.asarray(self.sample(np.random.default_rng(key), n), dtype=float)
        if rows.shape != (n, self.width):  # compiled loops do not check their indices
            raise InputError(f"{self.name}: sample gave shape {rows.shape}, not {(n, self.width)}")
        return rows

    def dataset(self, drawn: Sequence[np.ndarray]) -> Dataset:
        """Make a lane for each result of `draw`."""
        return Rows(np.stack(drawn))

    def dataset_to_clip(self, drawn: Sequence[np.ndarray]) -> Dataset:
        """Do as `dataset`, but always keep a batch's rows apart, so that each can be clipped."""
        return self.dataset(drawn)

    @classmethod
    def array_bytes(cls, d: int, options: Mapping[str, Any]) -> float:
        """Estimate, before any is built, the arrays that the problem and its gap need."""
        return 8.0 * 8 * d

    def row_bytes(self) -> int:
        return 8 * self.width

    def row_nanoseconds(self) -> float:
        """Estimate what one row's operator takes, for forecasts of run time."""
        return 100.0 + 2 * self.width
