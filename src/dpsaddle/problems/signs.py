"""Problems whose operator is affine in the point and in the row, which is a vector of signs."""

from abc import abstractmethod
from collections.abc import Sequence

import numpy as np

from dpsaddle.errors import InputError
from dpsaddle.problems.base import Problem
from dpsaddle.problems.datasets import Rows
from dpsaddle.problems.sign_data import SignRows, draw_bits


class _RowsWithMeans(Rows):
    def mean_rows(self) -> np.ndarray:
        return self.rows.mean(axis=1)


class SignProblem(Problem):
    """The operator is F_row(w) = strong_monotonicity * w + S w + q, with S skew-symmetric. S and q
    are linear in the row, whose signs are independent with the given `means`."""

    means: np.ndarray
    strong_monotonicity = 0.0
    independent_signs = True

    @abstractmethod
    def coefficients(self, row: np.ndarray) -> tuple[np.ndarray | None, np.ndarray]:
        """Give S (None if zero) and q."""

    def sample(self, rng: np.random.Generator, n: int) -> np.ndarray:
        bits = self.draw(rng.integers(2**64, size=2, dtype=np.uint64), n)
        return self.plain_rows(bits).astype(float)

    def far_start(self) -> np.ndarray:
        """Go as far uphill as the domain allows, by the population's operator at the centre."""
        (skew, offset), centre = self.coefficients(self.means), self.domain.centre
        uphill = self.strong_monotonicity * centre + offset + (0 if skew is None else skew @ centre)
        return self.domain.maximiser(uphill) if uphill.any() else super().far_start()

    def plain_rows(self, stored: np.ndarray) -> np.ndarray:
        ones = np.unpackbits(stored, axis=-1, count=self.width, bitorder="little")
        return 2 * ones.view(np.int8) - 1

    def description(self) -> dict[str, np.ndarray]:
        """Describe F_row(w) = matrix w + offset, plus a term for each `linear` and `coupling`
        entry."""
        d = self.domain.dimension
        skew, offset = self.coefficients(np.zeros(self.width))
        linear, coupling = [], []
        for k in range(self.width):
            with_row, shifted = self.coefficients(np.eye(1, self.width, k)[0])
            linear += [(k, i, shifted[i] - offset[i]) for i in np.flatnonzero(shifted - offset)]
            if with_row is not None and with_row is not skew:
                change = with_row - skew
                coupling += [(k, i, j, change[i, j]) for i, j in np.argwhere(change)]
        return {
            "matrix": self.strong_monotonicity * np.eye(d) + (0.0 if skew is None else skew),
            "offset": offset,
            "linear": np.array(linear).reshape(-1, 3),
            "coupling": np.array(coupling).reshape(-1, 4),
        }

    def draw(self, key: np.ndarray, n: int) -> np.ndarray:
        return draw_bits(self.instance(key).means, key, n)

    def dataset(self, drawn: Sequence[np.ndarray]) -> SignRows:
        return SignRows(np.stack(drawn), self.width)

    def dataset_to_clip(self, drawn: Sequence[np.ndarray]) -> Rows:
        return _RowsWithMeans(self.plain_rows(np.stack(drawn)))

    def row_bytes(self) -> int:
        return -(-self.width // 8)

    def row_nanoseconds(self) -> float:
        return 0.2 * self.width

    def gap(self, points: np.ndarray, rows: np.ndarray | None = None) -> float:
        # <F(w), z - w> = <q, z> + <slope, w> - mu |w|^2 is linear in z, so the mean point serves.
        # For a bilinear game it equals f(z_x, w_y) - f(w_x, z_y): the two gaps coincide.
        skew, offset = self.coefficients(self.means if rows is None else rows.mean(axis=0))
        z, mu = points.mean(axis=0), self.strong_monotonicity
        slope = mu * z - offset - (0 if skew is None else skew @ z)
        w = self.domain.project(slope / (2 * mu)) if mu > 0 else self.domain.maximiser(slope)
        return float(offset @ z + slope @ w - mu * (w @ w))

    def _set_means(self, pattern: np.ndarray, signal: float) -> None:
        if not (isinstance(signal, int | float) and 0 <= signal <= 1):
            raise InputError(f"signal must be a number from 0 to 1, not {signal!r}")
        self.means, self.width = signal * pattern, len(pattern)
