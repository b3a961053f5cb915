"""Datasets, one for each lane, and the batches that a loop reads from them."""

from abc import ABC, abstractmethod

import numpy as np

from dpsaddle.engine.compiled import jit
from dpsaddle.engine.sampling import Sampler
from dpsaddle.engine.streams import Buffer


class Dataset(ABC):
    n: int
    width: int
    lanes: int
    # True if the operator is affine in the row. A batch is then handed over as its mean row, and
    # the problem vouches for M, since single rows can no longer be checked.
    averaged = False

    @abstractmethod
    def batches(self, sampler: Sampler, first: int, count: int) -> np.ndarray:
        """Give batches `first` onwards as (count, rows, width, lanes), valid until the next
        call."""

    def is_packed(self, sampler: Sampler) -> bool:
        """Say whether `batches` holds signs as bits, which `evaluate` spells out one row at a time.

        Spelling out a whole block would fill the processor's fastest cache many times over.
        """
        return False

    def mean_rows(self) -> np.ndarray:
        """Give them as (lanes, width), which is all that the empirical gap needs of an averaged
        dataset."""
        return np.zeros((self.lanes, 0))


class Rows(Dataset):
    """The rows are numbers, given as (lanes, n, width)."""

    def __init__(self, rows: np.ndarray) -> None:
        self.rows = np.require(rows, float, ["C", "W"])
        self.lanes, self.n, self.width = rows.shape
        self._buffer = Buffer()

    def batches(self, sampler: Sampler, first: int, count: int) -> np.ndarray:
        out = self._buffer.shaped(count, sampler.batch_size, self.width, self.lanes)
        _gather(self.rows, sampler.indices(first, count), out)
        return out


class MeanRows(Dataset):
    """Every batch has the same mean row, given as (lanes, width): no sampling error."""

    averaged = True

    def __init__(self, means: np.ndarray, n: int) -> None:
        self.means, self.n = means, n
        self.lanes, self.width = means.shape
        self._batches = np.empty((0, 1, self.width, self.lanes))

    def batches(self, sampler: Sampler, first: int, count: int) -> np.ndarray:
        if count > len(self._batches):
            self._batches = np.ascontiguousarray(np.tile(self.means.T, (count, 1, 1, 1)))
        return self._batches[:count]

    def mean_rows(self) -> np.ndarray:
        return self.means


@jit
def _gather(rows: np.ndarray, indices: np.ndarray, out: np.ndarray) -> None:
    count, size, width, lanes = out.shape
    for t in range(count):
        for b in range(size):
            for r in range(lanes):
                row = rows[r, indices[r if indices.shape[0] > 1 else 0, t, b]]
                for j in range(width):
                    out[t, b, j, r] = row[j]
