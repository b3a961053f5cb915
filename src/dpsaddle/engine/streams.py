"""Seeded streams of random numbers, one for each lane of a compiled loop.

Draw number i of a stream is a hash of i and the stream's 128-bit key (SplitMix64, with the key's
second word added between its two rounds). It depends neither on the other lanes nor on how draws
are cut into blocks, and the loops over it vectorise. It is not cryptographic.
"""

import hashlib
import math

import numpy as np

from dpsaddle.engine.compiled import inlined, jit
from dpsaddle.engine.intrinsics import distinct_arrays, prefer_wide_vectors

GOLDEN = np.uint64(0x9E3779B97F4A7C15)
ONE_BITS = np.uint64(0x3FF0000000000000)
LARGEST_NORMAL = math.sqrt(2 * 52 * math.log(2))  # from a uniform of 52 bits
PAGE = 64  # normals come in pages of this many a lane: the cosines, then the sines

# Taylor coefficients, highest first; each series is exact to rounding on the range it is used on.
ATANH = tuple(1 / k for k in range(19, 0, -2))
SINE = tuple((-1) ** (k // 2) / math.factorial(k) for k in range(15, 0, -2))
COSINE = tuple((-1) ** (k // 2) / math.factorial(k) for k in range(14, -1, -2))


def derive_key(*identity: object) -> np.ndarray:
    """Give a key that depends on what a stream is for, never on when it is asked for."""
    digest = hashlib.blake2b(repr(identity).encode(), digest_size=16).digest()
    return np.frombuffer(digest, dtype="<u8").copy()


def child_keys(keys: np.ndarray, purpose: str) -> np.ndarray:
    return keys ^ derive_key(purpose)


@inlined
def mix(state: np.uint64, salt: np.uint64) -> np.uint64:
    z = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9) + salt
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@inlined
def unit(bits: np.uint64) -> float:
    """Make a number that is uniform on [0, 1) from the top 52 bits."""
    return np.uint64((bits >> np.uint64(12)) | ONE_BITS).view(np.float64) - 1.0


@inlined
def uniform(start: np.uint64, salt: np.uint64, position: int) -> float:
    """Draw number `position` of the stream whose key is (start, salt)."""
    return unit(mix(start + np.uint64(position) * GOLDEN, salt))


@inlined
def polynomial(coefficients: tuple[float, ...], x: float) -> float:
    value = coefficients[0]
    for i in range(1, len(coefficients)):
        value = value * x + coefficients[i]
    return value


@inlined
def logarithm(x: float) -> float:
    """Give ln x for a normal, positive x, without the library call that would stop
    vectorisation."""
    root_half = np.uint64(0x3FE6A09E667F3BCD)
    bits = np.float64(x).view(np.uint64) + (ONE_BITS - root_half)
    biased = np.uint64((bits >> np.uint64(52)) | np.uint64(0x4330000000000000)).view(np.float64)
    mantissa = np.uint64((bits & np.uint64(2**52 - 1)) + root_half).view(np.float64)
    s = (mantissa - 1.0) / (mantissa + 1.0)
    return (biased - (2.0**52 + 1023.0)) * math.log(2.0) + 2.0 * s * polynomial(ATANH, s * s)


@inlined
def on_circle(square_radius: float, turn: float) -> tuple[float, float]:
    """Give the point at this radius whose angle is uniform if `turn` is uniform on [0, 1)."""
    radius, left = math.sqrt(square_radius), turn < 0.5
    half_angle = (turn - (0.25 if left else 0.75)) * math.pi
    square = half_angle * half_angle
    sine, cosine = half_angle * polynomial(SINE, square), polynomial(COSINE, square)
    return (1.0 - 2.0 * sine * sine) * (-radius if left else radius), 2.0 * sine * cosine * radius


@inlined
def box_muller(
    starts: np.ndarray, salts: np.ndarray, shift: np.uint64, cosines: np.ndarray, sines: np.ndarray
) -> None:
    distinct_arrays()
    # Short loops, because one long chain of dependent operations would stall the processor.
    for j in range(starts.size):
        cosines[j] = 1.0 - unit(mix(starts[j] + shift, salts[j]))
        sines[j] = unit(mix(starts[j] + shift + GOLDEN, salts[j]))
    half = starts.size // 2
    _to_normals(cosines[:half], cosines[half:], sines[:half], sines[half:])


@jit
def _to_normals(x: np.ndarray, other_x: np.ndarray, y: np.ndarray, other_y: np.ndarray) -> None:
    """Work on two halves side by side, whose polynomials do not wait for each other."""
    distinct_arrays()
    prefer_wide_vectors()
    for j in range(x.size):
        x[j], other_x[j] = -2.0 * logarithm(x[j]), -2.0 * logarithm(other_x[j])
    for j in range(x.size):
        first, second = on_circle(x[j], y[j]), on_circle(other_x[j], other_y[j])
        (x[j], y[j]), (other_x[j], other_y[j]) = first, second


@jit
def fill_pages(starts: np.ndarray, salts: np.ndarray, first_page: int, out: np.ndarray) -> None:
    """`out` is (pages, 2, PAGE / 2 * lanes)."""
    prefer_wide_vectors()
    for page in range(out.shape[0]):
        shift = np.uint64((first_page + page) * PAGE) * GOLDEN
        box_muller(starts, salts, shift, out[page, 0], out[page, 1])


class Buffer:
    """A buffer's memory is reused from block to block, and starts on a cache line."""

    def __init__(self, dtype: type = np.float64) -> None:
        self._memory: np.ndarray = np.empty(0, dtype)
        self._view = self._memory

    def shaped(self, *shape: int) -> np.ndarray:
        if shape == self._view.shape:
            return self._view
        size = math.prod(shape)
        if size > self._memory.size:
            memory = np.empty(size + 64, self._memory.dtype)
            self._memory = memory[-memory.ctypes.data % 64 // memory.itemsize :]
        self._view = self._memory[:size].reshape(shape)
        return self._view


class Normals:
    """Standard normal vectors are drawn from one stream for each key."""

    def __init__(self, keys: np.ndarray, dimension: int) -> None:
        self.lanes, self.dimension = len(keys), dimension
        offsets = np.arange(0, PAGE, 2, dtype=np.uint64)[:, None] * GOLDEN
        self._starts = (keys[:, 0] + offsets).ravel()
        self._salts = np.tile(keys[:, 1], PAGE // 2)
        self._buffer = Buffer()

    def draw(self, first: int, count: int) -> np.ndarray:
        """Draw vectors `first` onwards as (count, dimension, lanes), valid until the next call."""
        page, skip = divmod(first * self.dimension, PAGE)
        stop = skip + count * self.dimension
        pages = self._buffer.shaped(-(-stop // PAGE), 2, self._starts.size)
        fill_pages(self._starts, self._salts, page, pages)
        return pages.reshape(-1, self.lanes)[skip:stop].reshape(count, self.dimension, self.lanes)
