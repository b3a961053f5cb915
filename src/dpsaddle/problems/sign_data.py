"""Datasets whose rows are vectors of signs, for operators that are affine in the row."""

from functools import cached_property

import numpy as np

from dpsaddle.engine.compiled import inlined, jit
from dpsaddle.engine.intrinsics import distinct_arrays, flat, keep_loop_plain, prefer_wide_vectors
from dpsaddle.engine.packs import Pack, across_lanes, bits_below, load, multiply_add, store
from dpsaddle.engine.sampling import Sampler
from dpsaddle.engine.streams import GOLDEN, Buffer, mix, uniform, unit
from dpsaddle.engine.tallies import CACHED_BYTES, LINE_BYTES, MOST_ROWS, RUN_BYTES, sum_bytes, tally
from dpsaddle.problems.datasets import Dataset, MeanRows

SIGNS_AT_ONCE = 1024  # so that narrow rows are drawn in vectors too
TILE = 4096  # numbers that are worked on together, and stay in the fastest cache


def draw_bits(means: np.ndarray, key: np.ndarray, n: int) -> np.ndarray:
    """Draw n rows of independent signs with these means, packed into bytes with 1 for +1."""
    width = len(means)
    bits, rows = np.empty((n, -(-width // 8)), np.uint8), max(1, min(n, SIGNS_AT_ONCE // width))
    chances = np.append(np.tile((1 + means) / 2, rows), np.zeros(8))
    _fill_bits(key, chances, width, np.zeros(chances.size), bits)
    return bits


class SignRows(Dataset):
    """The rows are packed signs, given as (lanes, n, bytes)."""

    averaged = True

    def __init__(self, bits: np.ndarray, width: int) -> None:
        self.bits, self.width = bits, width
        self.lanes, self.n, self._bytes = bits.shape
        self._buffer = Buffer()

    @cached_property
    def _whole(self) -> MeanRows:
        return MeanRows(self.mean_rows(), self.n)

    @cached_property
    def _lanes_last(self) -> np.ndarray:
        return np.ascontiguousarray(self.bits.transpose(1, 2, 0)).reshape(self.n, -1)

    @cached_property
    def _unpacked(self) -> np.ndarray | None:
        """Give a byte for each sign, with rows of (width, lanes) and then padding.

        None if the rows are too long or too many for that to be quicker than bits.
        """
        used = self.width * self.lanes
        columns = used + -used % RUN_BYTES
        if columns > LINE_BYTES or self.n * columns > CACHED_BYTES:
            return None
        ones = np.unpackbits(self.bits, axis=2, count=self.width, bitorder="little")
        table = Buffer(np.uint8).shaped(self.n, columns)
        table[:, :used], table[:, used:] = ones.transpose(1, 2, 0).reshape(self.n, used), 0
        return table

    def batches(self, sampler: Sampler, first: int, count: int) -> np.ndarray:
        if sampler.sampling == "full":
            return self._whole.batches(sampler, first, count)
        indices = sampler.indices(first, count)
        if not self.is_packed(sampler):
            out = self._buffer.shaped(count, 1, self.width, self.lanes)
            # Side by side, lanes are counted at once. That repays a copy if rows are read often.
            is_shared = len(indices) == 1 and sampler.sampling == "fresh"
            if is_shared and sampler.batch_size <= MOST_ROWS and self._unpacked is not None:
                counts = np.empty((1, out.size + RUN_BYTES), np.uint8)
                _average_bytes(self._unpacked, indices[0], _scale(sampler.batch_size), counts, out)
            else:
                _batch_means(self._lanes_last[None] if is_shared else self.bits, indices, out)
            return out
        out = self._buffer.shaped(count, 1, -(-self._bytes // 8), self.lanes)
        picked = out.view(np.uint8).reshape(count, -1)
        if len(indices) == 1:
            _copy_rows(self._lanes_last, indices, picked)
        else:
            _gather(self.bits, indices, picked)
        return out

    def is_packed(self, sampler: Sampler) -> bool:
        return sampler.batch_size == 1 and sampler.sampling != "full"

    def mean_rows(self) -> np.ndarray:
        out = np.empty((1, 1, self.width, self.lanes))
        _batch_means(self.bits, np.arange(self.n, dtype=np.uint32).reshape(1, 1, -1), out)
        return out[0, 0].T


class SignStream(Dataset):
    """A stream is a single pass that is never stored: each batch mean has its binomial law."""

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
        values, cumulative, guide = self._tables
        _draw_means(self.keys, first, self._laws, values, cumulative, guide, out, self._sums)
        self._count += count
        return out

    def mean_rows(self) -> np.ndarray:
        """Take the mean over the rows that have been read."""
        return self._sums.T / self._count


def _binomial_tables(size: int, chances: np.ndarray) -> tuple[np.ndarray, ...]:
    """Give for each chance the mean signs that can occur, their distribution, and a search
    guide."""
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
def _fill_bits(
    key: np.ndarray, chances: np.ndarray, width: int, draws: np.ndarray, bits: np.ndarray
) -> None:
    """`chances` and `draws` cover whole rows, and have 8 entries to spare for the last byte."""
    distinct_arrays()
    prefer_wide_vectors()
    state, salt, rows = key[0], key[1], (chances.size - 8) // width
    last, used = np.uint64(bits.shape[1] - 1), 255 >> (-width & 7)
    for start in range(0, bits.shape[0], rows):
        for j in range(rows * width):
            draws[j] = unit(mix(state, salt))
            state += GOLDEN
        part = bits[start : start + rows]
        for i in range(len(part)):
            for byte in range(bits.shape[1] - 1):
                part[i, byte] = bits_below(draws, chances, i * width + 8 * byte)
            part[i, last] = bits_below(draws, chances, i * width + 8 * np.int64(last)) & used


@jit
def _gather(bits: np.ndarray, indices: np.ndarray, picked: np.ndarray) -> None:
    """Gather each lane's own rows; a row of `picked` starts with their bytes as (bytes, lanes)."""
    lanes, _, size = bits.shape
    stride, target = np.uint64(picked.shape[1]), flat(picked)
    for start in range(0, picked.shape[0], 64):  # tiles that stay in the fastest cache
        for r in range(lanes):
            rows, data = flat(indices[r])[start : start + 64], flat(bits[r])
            for byte in range(size):
                # Unsigned positions spare Numba its test for negative ones.
                first = np.uint64(byte)
                place = np.uint64(start * picked.shape[1] + byte * lanes + r)
                for t in range(rows.size):
                    target[place] = data[rows[t] * np.uint64(size) + first]
                    place += stride


@jit
def _copy_rows(lanes_last: np.ndarray, indices: np.ndarray, picked: np.ndarray) -> None:
    """Do as `_gather`, for lanes that read the same rows."""
    distinct_arrays()
    rows = flat(indices)
    for t in range(rows.size):
        for j in range(lanes_last.shape[1]):
            picked[t, j] = lanes_last[rows[t], j]


def _scale(size: int) -> tuple[float, float]:
    """Give 2 / size and its rounding error. Multiplying by both rounds as dividing would."""
    numerator, denominator = (2 / size).as_integer_ratio()
    return 2 / size, (2 * denominator - size * numerator) / (size * denominator)


@jit
def _average_bytes(
    table: np.ndarray,
    batches: np.ndarray,
    scale: tuple[float, float],
    counts: np.ndarray,
    out: np.ndarray,
) -> None:
    """A batch's counts may spill into the next one's, so `counts` has entries to spare."""
    prefer_wide_vectors()
    for t in range(len(batches)):
        sum_bytes(table, batches[t], counts, t * out[0].size)
    _counts_to_means(out.size, flat(counts), (*scale, -1.0), flat(out))


@across_lanes
def _counts_to_means(
    j: int, zero: Pack, counts: np.ndarray, line: tuple[float, float, float], out: np.ndarray
) -> None:
    store(out, j, _on_line(line, load(counts, j, zero), zero))


@inlined
def _on_line(line: tuple[float, float, float], total: Pack, zero: Pack) -> Pack:
    slope, error, offset = line
    return multiply_add(1.0, offset, multiply_add(slope, total, multiply_add(error, total, zero)))


def _batch_means(tables: np.ndarray, indices: np.ndarray, out: np.ndarray) -> None:
    """There is a table for each lane, or one whose rows hold all lanes as (bytes, lanes)."""
    (_, _, width, lanes), size = out.shape, indices.shape[2]
    counts = np.empty((max(1, TILE // (width * lanes)), 8, -(-width // 8) * lanes), np.uint8)
    _average(tables, indices, _scale(size), np.empty((8, tables.shape[2]), np.uint8), counts, out)


@jit
def _average(
    tables: np.ndarray,
    indices: np.ndarray,
    scale: tuple[float, float],
    own: np.ndarray,
    counts: np.ndarray,
    out: np.ndarray,
) -> None:
    """`counts` has room for a tile of batches, each as (8, bytes, lanes), and `own` for a lane."""
    prefer_wide_vectors()
    size, lanes, tile = indices.shape[2], out.shape[3], counts.shape[0]
    for first in range(0, out.shape[0], tile):
        means = out[first : first + tile]
        for start in range(0, size, MOST_ROWS):
            for r in range(tables.shape[0]):
                batches = indices[r if indices.shape[0] > 1 else 0][first : first + tile]
                for t in range(len(batches)):
                    rows = batches[t][start : start + MOST_ROWS]
                    tally(tables[r], rows, counts[t] if len(tables) == 1 else own)
                    if len(tables) > 1:
                        _put_in_lane(flat(own), r, lanes, flat(counts[t]))
            line = (*scale, -1.0) if start + MOST_ROWS >= size else (1.0, 0.0, 0.0)
            _add_counts(lanes, counts, start > 0, line, means)


@inlined
def _put_in_lane(own: np.ndarray, r: int, lanes: int, counts: np.ndarray) -> None:
    for eighth in range(own.size >> 3):
        keep_loop_plain()
        for j in range(8):  # unsigned positions spare Numba its test for negative ones
            counts[np.uint64((8 * eighth + j) * lanes + r)] = own[np.uint64(8 * eighth + j)]


@across_lanes
def _add_counts(
    r: int,
    zero: Pack,
    counts: np.ndarray,
    has_counts: bool,
    line: tuple[float, float, float],
    out: np.ndarray,
) -> None:
    """Add `counts` to any that `out` has, and put the sums through a linear function."""
    count, _, width, lanes = out.shape
    source, target, plane = flat(counts), flat(out), counts.shape[2]
    for t in range(count):
        for j in range(width):
            place = (t * width + j) * lanes + r
            total = load(source, (8 * t + (j & 7)) * plane + (j >> 3) * lanes + r, zero)
            if has_counts:
                total = multiply_add(1.0, total, load(target, place, zero))
            store(target, place, _on_line(line, total, zero))
