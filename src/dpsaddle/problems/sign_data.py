"""Datasets whose rows are vectors of signs, for operators that are affine in the row."""

import numpy as np

from dpsaddle.compiled import distinct_arrays, flat, jit
from dpsaddle.packs import Pack, across_lanes, load_signs, store
from dpsaddle.problems.datasets import Dataset, MeanRows
from dpsaddle.problems.sampling import Sampler
from dpsaddle.streams import Buffer, uniform

# SPREAD[b] holds bit j of b in its byte j, so one addition counts eight coordinates.
SPREAD = np.unpackbits(np.arange(256, dtype=np.uint8), bitorder="little").view("<u8").copy()
MOST_ADDITIONS = 255  # before a byte of such a sum overflows


def draw_bits(means: np.ndarray, key: np.ndarray, n: int) -> np.ndarray:
    """n rows of independent signs with these means, packed into bytes with 1 for +1."""
    bits = np.zeros((n, -(-len(means) // 8)), dtype=np.uint8)
    _fill_bits(key, (1 + means) / 2, bits)
    return bits


class SignRows(Dataset):
    """Packed rows, given as (lanes, n, bytes)."""

    averaged = True

    def __init__(self, bits: np.ndarray, width: int) -> None:
        self.bits, self.width = bits, width
        self.lanes, self.n, self._bytes = bits.shape
        self._picked, self._buffer = Buffer(np.uint8), Buffer()
        self._whole: MeanRows | None = None

    def batches(self, sampler: Sampler, first: int, count: int) -> np.ndarray:
        if sampler.sampling == "full":
            self._whole = self._whole or MeanRows(self.mean_rows(), self.n)
            return self._whole.batches(sampler, first, count)
        indices = sampler.indices(first, count)
        out = self._buffer.shaped(count, 1, self.width, self.lanes)
        if sampler.batch_size == 1:
            _unpack(self.bits, indices, self._picked.shaped(count, self._bytes, self.lanes), out)
        else:
            _average(self.bits, indices, SPREAD, out)
        return out

    def mean_rows(self) -> np.ndarray:
        out = np.empty((1, 1, self.width, self.lanes))
        _average(self.bits, np.arange(self.n, dtype=np.uint32).reshape(1, 1, -1), SPREAD, out)
        return out[0, 0].T


class SignStream(Dataset):
    """A single pass that is never stored: each batch mean comes from its exact binomial law."""

    averaged = True

    def __init__(self, means: np.ndarray, keys: np.ndarray, n: int) -> None:
        self.keys, self.n = keys, n
        self.lanes, self.width = means.shape
        self._chances, laws = np.unique((1 + means) / 2, return_inverse=True)
        self._laws = laws.reshape(means.shape).astype(np.uint32)
        self._tables: tuple[np.ndarray, ...] = ()
        self._sums, self._count, self._buffer = np.zeros((self.width, self.lanes)), 0, Buffer()

    def batches(self, sampler: Sampler, first: int, count: int) -> np.ndarray:
        assert sampler.sampling == "disjoint", "a stream cannot be read twice"
        self._tables = self._tables or _binomial_tables(sampler.batch_size, self._chances)
        out = self._buffer.shaped(count, 1, self.width, self.lanes)
        _draw_means(self.keys, first, self._laws, *self._tables, out, self._sums)
        self._count += count
        return out

    def mean_rows(self) -> np.ndarray:
        """Over the rows that have been read."""
        return self._sums.T / self._count


def _binomial_tables(size: int, chances: np.ndarray) -> tuple[np.ndarray, ...]:
    """For each chance: the mean signs that can occur, their distribution, and a search guide."""
    from scipy.special import bdtr

    reach = int(5 * size**0.5) + 1  # beyond it lies less than exp(-50), by Hoeffding
    lowest = np.maximum(np.floor(size * chances) - reach, 0)
    counts = np.minimum(lowest[:, None] + np.arange(min(2 * reach + 2, size + 1)), size)
    cumulative = bdtr(counts, size, chances[:, None])
    cumulative[:, -1] = 1.0
    slots = 8 << counts.shape[1].bit_length()  # a power of two, so that u * slots is exact
    edges = np.arange(slots) / slots
    guide = np.array([np.searchsorted(row, edges, side="right") for row in cumulative])
    return 2 * counts / size - 1, cumulative, guide.astype(np.uint32)


@jit
def _draw_means(
    keys: np.ndarray,
    first: int,
    laws: np.ndarray,
    values: np.ndarray,
    cumulative: np.ndarray,
    guide: np.ndarray,
    out: np.ndarray,
    sums: np.ndarray,
) -> None:
    count, _, width, lanes = out.shape
    for t in range(count):
        for j in range(width):
            for r in range(lanes):
                u, law = uniform(keys[r, 0], keys[r, 1], (first + t) * width + j), laws[r, j]
                k = np.uint64(guide[law, np.uint32(u * guide.shape[1])])
                while cumulative[law, k] <= u:
                    k += np.uint64(1)
                out[t, 0, j, r] = values[law, k]
                sums[j, r] += values[law, k]


@jit
def _fill_bits(key: np.ndarray, chances: np.ndarray, bits: np.ndarray) -> None:
    start, salt, width = key[0], key[1], chances.size
    for i in range(bits.shape[0]):
        for j in range(width):
            bits[i, j >> 3] |= (uniform(start, salt, i * width + j) < chances[j]) << (j & 7)


@jit
def _unpack(bits: np.ndarray, indices: np.ndarray, picked: np.ndarray, out: np.ndarray) -> None:
    """Batches of one row. Bytes are gathered first, so that unpacking vectorises over lanes."""
    distinct_arrays()
    count, _, lanes = picked.shape
    for r in range(lanes):
        rows = indices[r if indices.shape[0] > 1 else 0]
        for byte in range(bits.shape[2]):
            for t in range(count):
                picked[t, byte, r] = bits[r, rows[t, 0], byte]
    _spell_out(lanes, picked, out)


@across_lanes
def _spell_out(r: int, zero: Pack, picked: np.ndarray, out: np.ndarray) -> None:
    for t in range(out.shape[0]):
        for j in range(out.shape[2]):
            store(out[t, 0, j], r, load_signs(picked[t, j >> 3], r, 1 << (j & 7), zero))


@jit
def _average(bits: np.ndarray, indices: np.ndarray, spread: np.ndarray, out: np.ndarray) -> None:
    count, _, width, lanes = out.shape
    size = indices.shape[2]
    flat(out)[:] = 0.0
    for r in range(lanes):
        data = bits[r]
        for t in range(count):
            batch = indices[r if indices.shape[0] > 1 else 0, t]
            for start in range(0, size, MOST_ADDITIONS):
                rows = batch[start : start + MOST_ADDITIONS]
                for byte in range(data.shape[1]):
                    counts = np.uint64(0)
                    for b in range(rows.size):
                        counts += spread[data[rows[b], byte]]
                    for j in range(8 * byte, min(8 * byte + 8, width)):
                        out[t, 0, j, r] += counts & np.uint64(255)
                        counts >>= np.uint64(8)
    means = flat(out)
    for j in range(means.size):
        means[j] = 2.0 * means[j] / size - 1.0
