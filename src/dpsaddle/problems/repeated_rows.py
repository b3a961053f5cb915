"""The datasets on which the lower bound of Proposition 7.2 shows its logarithm."""

import numpy as np

from dpsaddle.errors import InputError, require_count
from dpsaddle.problems.constant import Constant
from dpsaddle.problems.sign_data import draw_bits


class RepeatedRows(Constant):
    """A dataset has `distinct` rows of fair signs, each `repeats` times, in a random order among
    rows that cancel in pairs. Its population has no signal, so only its empirical gap matters."""

    name = "constant-repeated"
    independent_signs = False
    is_about_its_rows = True

    def __init__(self, d: int, distinct: int = 1, repeats: int = 1) -> None:
        require_count("distinct", distinct)
        require_count("repeats", repeats)
        super().__init__(d, signal=0)
        self.distinct, self.repeats = distinct, repeats

    def draw(self, key: np.ndarray, n: int) -> np.ndarray:
        spare = n - self.distinct * self.repeats
        if spare < 0:
            raise InputError(f"distinct times repeats must be at most n = {n}")
        fair = draw_bits(self.means, key, self.distinct + 1)
        filling = np.resize(np.stack([fair[-1], ~fair[-1]]), (spare, self.row_bytes()))
        rows = np.vstack([fair[:-1].repeat(self.repeats, axis=0), filling])
        return np.random.default_rng(key).permutation(rows)
