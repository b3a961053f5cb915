"""Which rows go into each batch."""

from functools import cached_property

import numpy as np

from dpsaddle.engine.compiled import jit
from dpsaddle.engine.intrinsics import distinct_arrays, flat, prefer_wide_vectors, rarely
from dpsaddle.engine.streams import GOLDEN, Buffer, mix, unit

DRAWS_AT_ONCE = 512  # enough to vectorise, however small a batch is
SLOTS_A_ROW = 32  # in the hash table of a batch, so that few rows meet another


class Sampler:
    """A sampler draws batches of distinct rows out of `n`, with one key or one for each lane.

    `disjoint` walks through the rows once, `fresh` draws each batch uniformly and independently of
    the others, and `full` takes all rows every time.
    """

    def __init__(self, sampling: str, n: int, batch_size: int, keys: np.ndarray) -> None:
        self.sampling, self.n, self.batch_size, self.keys = sampling, n, batch_size, keys
        self._buffer = Buffer(np.uint32)

    def indices(self, first: int, count: int) -> np.ndarray:
        """Give batches `first` onwards, as (keys or 1, count, batch_size)."""
        size = self.batch_size
        if self.sampling == "fresh":
            batches = self._candidates(first, count)
            if size > 1:
                _floyd(batches.reshape(-1), size, self.n, self._slots)
            return batches
        rows = np.arange(first * size, (first + count) * size) % self.n
        return rows.astype(np.uint32).reshape(1, count, size)

    def _candidates(self, first: int, count: int) -> np.ndarray:
        """Entry b of a batch is uniform on 0 .. n - batch_size + b."""
        out = self._buffer.shaped(len(self.keys), count, self.batch_size)
        _draw_below(self.keys, first * self.batch_size, self._ends, np.empty_like(self._ends), out)
        return out

    @cached_property
    def _ends(self) -> np.ndarray:
        ends = np.arange(self.n - self.batch_size, self.n) + 1.0
        return np.tile(ends, -(-DRAWS_AT_ONCE // self.batch_size))

    @cached_property
    def _slots(self) -> np.ndarray:
        least = min(self.n, max(SLOTS_A_ROW * self.batch_size, 4096))
        return np.empty(1 << (least - 1).bit_length(), np.uint32)


@jit
def _draw_below(
    keys: np.ndarray, position: int, ends: np.ndarray, uniforms: np.ndarray, out: np.ndarray
) -> None:
    """Give each key's draws from `position` on, as integers below `ends`, which repeat."""
    distinct_arrays()
    prefer_wide_vectors()
    for r in range(keys.shape[0]):
        state, salt, rows = keys[r, 0] + np.uint64(position) * GOLDEN, keys[r, 1], flat(out[r])
        for start in range(0, rows.size, ends.size):
            part = rows[start : start + ends.size]
            for b in range(part.size):  # two loops, as one long chain would stall the processor
                uniforms[b] = unit(mix(state, salt))
                state += GOLDEN
            for b in range(part.size):
                row = np.floor(uniforms[b] * ends[b])
                part[b] = np.float64(row + 2.0**52).view(np.uint64)  # quicker than a conversion


@jit
def _floyd(rows: np.ndarray, size: int, n: int, slots: np.ndarray) -> None:
    """Turn each run of `size` candidates into a uniform subset, by Floyd's algorithm.

    `slots` is a hash table of places in `rows`, plus 1. Places before the batch's start count as
    empty, so it needs no clearing between batches.
    """
    slots[:] = 0
    one, mask = np.uint64(1), np.uint64(slots.size - 1)
    for first in range(0, rows.size, size):
        start, stop = np.uint64(first), np.uint64(first + size)
        for place in range(start, stop):
            slot = rows[place] & mask
            while rarely(slots[slot] > start):
                if rows[slots[slot] - one] == rows[place]:
                    rows[place] = np.uint64(n) - (stop - place)
                    slot = rows[place] & mask
                else:
                    slot = (slot + one) & mask
            slots[slot] = place + one
