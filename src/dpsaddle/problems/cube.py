"""The cube, on which the paper's methods attain their proved bounds (`proofs/prediction.py`)."""

import math

import numpy as np

from dpsaddle.engine.operators import Operator
from dpsaddle.errors import require_count
from dpsaddle.problems.constant import constant_operator
from dpsaddle.problems.domains import Box
from dpsaddle.problems.signs import SignProblem
from dpsaddle.support.names import CUBE


class Cube(SignProblem):
    """Every row has the operator (1, ..., 1) / sqrt(d), on the cube of diameter 2.

    The solution is a corner, where d faces meet, so noise costs twice as much as on a sphere.
    """

    name = CUBE
    weak_equals_strong = has_identical_rows = has_exact_prediction = True
    corner_pulls = (1.0,)

    def __init__(self, d: int) -> None:
        require_count("d", d)
        self.domain, self.M, self.L = Box(d, 1 / math.sqrt(d)), 1.0, 0.0
        self.means, self.width = np.ones(d), d

    def operator(self) -> Operator:
        return constant_operator(self.width)

    def coefficients(self, row: np.ndarray) -> tuple[None, np.ndarray]:
        return None, row / math.sqrt(self.width)
