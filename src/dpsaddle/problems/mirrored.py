"""Datasets of signs, each beside its negative."""

import numpy as np

from dpsaddle.engine.compiled import jit
from dpsaddle.engine.intrinsics import distinct_arrays
from dpsaddle.engine.sampling import Sampler
from dpsaddle.engine.streams import Buffer
from dpsaddle.problems.datasets import Dataset

SIGN_BIT, ALL_BITS = np.uint64(2**63), np.uint8(255)


class Mirrored(Dataset):
    """The lanes of `half` are followed by their negatives, which read the same batches."""

    averaged = True

    def __init__(self, half: Dataset) -> None:
        self.half, self._buffer = half, Buffer()
        self.n, self.width, self.lanes = half.n, half.width, 2 * half.lanes

    def batches(self, sampler: Sampler, first: int, count: int) -> np.ndarray:
        source = self.half.batches(sampler, first, count)
        out = self._buffer.shaped(*source.shape[:-1], self.lanes)
        is_packed = self.is_packed(sampler)
        flip, rows = (ALL_BITS, -(-self.width // 8)) if is_packed else (SIGN_BIT, self.width)
        halves, wholes = (a.view(flip.dtype).reshape(count, -1, a.shape[-1]) for a in (source, out))
        _mirror(halves, rows, flip, wholes)
        return out

    def is_packed(self, sampler: Sampler) -> bool:
        return self.half.is_packed(sampler)

    def mean_rows(self) -> np.ndarray:
        means = self.half.mean_rows()
        return np.vstack([means, -means])


@jit
def _mirror(source: np.ndarray, rows: int, flip: np.unsignedinteger, out: np.ndarray) -> None:
    distinct_arrays()
    count, _, lanes = source.shape
    for t in range(count):
        for j in range(rows):
            given, same, opposite = source[t, j], out[t, j], out[t, j][lanes:]
            for r in range(lanes):
                same[r] = given[r]
            for r in range(lanes):
                opposite[r] = given[r] ^ flip
