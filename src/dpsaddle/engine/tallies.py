"""Count how often each bit is set among some rows of a table of bytes."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import types
from numba.extending import intrinsic, models, register_model

from dpsaddle.engine.compiled import inlined
from dpsaddle.engine.intrinsics import flat, keep_loop_plain, prefetch, rarely
from dpsaddle.engine.packs import pointer_to

MOST_ROWS = 255  # before a byte overflows
NIBBLE_ROWS = 12  # three turns of four; half a byte holds 15
CACHED_BYTES = 2**18  # rows of a larger table are worth asking for ahead of their use
LINE_BYTES = 64
RUN_BYTES = 32  # a vector register
WORD = ir.IntType(32)
# SPREAD[b] holds bit j of b in its byte j, so one addition counts eight bits.
SPREAD = np.unpackbits(np.arange(256, dtype=np.uint8), bitorder="little").view("<u8").copy()


class Counters(types.Type):
    """For `width` adjacent columns, vector registers hold `planes` runs of a byte a column."""

    def __init__(self, planes: int, width: int) -> None:
        self.width = width
        self.vector = ir.VectorType(ir.IntType(8), planes * width)
        super().__init__(name=f"Counters{planes}x{width}")


@register_model(Counters)
class CountersModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Counters) -> None:
        super().__init__(manager, kind, kind.vector)


@inlined
def tally(table: np.ndarray, rows: np.ndarray, counts: np.ndarray) -> None:
    """Set counts[k, c] = how many of table[rows, c] have bit k set, for at most MOST_ROWS rows."""
    columns = table.shape[1]
    if rarely(columns >= 8 and table.size > CACHED_BYTES):
        _prefetch_rows(table, rows)
    for c in range(0, columns - 31, 32):
        _tally_columns(table, rows, c, _zeros(4, 32), _zeros(8, 32), counts)
    if columns & 16:
        _tally_columns(table, rows, columns & ~31, _zeros(4, 16), _zeros(8, 16), counts)
    if columns & 8:
        _tally_columns(table, rows, columns & ~15, _zeros(4, 8), _zeros(8, 8), counts)
    for c in range(columns & ~7, columns):
        _tally_column(table, rows, np.uint64(c), counts)


@inlined
def sum_bytes(table: np.ndarray, rows: np.ndarray, sums: np.ndarray, place: int) -> None:
    """Set sums[0, place + c] = the sum of table[rows, c], which must fit in a byte.

    The table's columns are a multiple of RUN_BYTES.
    """
    data, columns = flat(table), table.shape[1]
    for c in range(0, columns, RUN_BYTES):
        total, b = _zeros(1, RUN_BYTES), 0
        while b + 4 <= rows.size:
            for _ in range(4):
                total = _add_bytes(total, data, rows[np.uint64(b)] * columns + c)
                b += 1
        while b < rows.size:
            total = _add_bytes(total, data, rows[np.uint64(b)] * columns + c)
            b += 1
        _store_planes(sums, place + c, total)


@inlined
def _prefetch_rows(table: np.ndarray, rows: np.ndarray) -> None:
    data, columns = flat(table), table.shape[1]
    for b in range(rows.size):
        start, last = rows[b] * columns, (rows[b] + 1) * columns - 1
        for place in range(start, last, LINE_BYTES):
            keep_loop_plain()
            prefetch(data, place)
        prefetch(data, last)


@inlined
def _tally_column(table: np.ndarray, rows: np.ndarray, c: np.uint64, counts: np.ndarray) -> None:
    total, b, size = np.uint64(0), np.uint64(0), np.uint64(rows.size)
    while b + np.uint64(4) <= size:
        keep_loop_plain()  # look-ups are slower in vectors
        for _ in range(4):
            total += SPREAD[table[rows[b], c]]
            b += np.uint64(1)
    for rest in range(b, size):
        keep_loop_plain()
        total += SPREAD[table[rows[rest], c]]
    for k in range(8):
        counts[k, c] = total >> np.uint64(8 * k)


@inlined
def _tally_columns(
    table: np.ndarray, rows: np.ndarray, c: int, zero: Counters, total: Counters, counts: np.ndarray
) -> None:
    data, columns, b = flat(table), table.shape[1], 0
    while b < rows.size:
        nibbles, stop = zero, min(b + NIBBLE_ROWS, rows.size)
        while b + 4 <= stop:
            for _ in range(4):
                nibbles = _add_row(nibbles, data, rows[np.uint64(b)] * columns + c)
                b += 1
        while b < stop:
            nibbles = _add_row(nibbles, data, rows[np.uint64(b)] * columns + c)
            b += 1
        total = _add_nibbles(total, nibbles)
    _store_planes(counts, c, total)


def _picked(builder: Any, first: Any, second: Any, places: Iterable[int]) -> Any:
    """Pick these entries of two vectors that are laid end to end."""
    chosen = list(places)
    return builder.shuffle_vector(first, second, ir.VectorType(WORD, len(chosen))(chosen))


@intrinsic(prefer_literal=True)
def _zeros(context: Any, planes: Any, width: Any) -> Any:
    kind = Counters(planes.literal_value, width.literal_value)
    return kind(planes, width), lambda *_: kind.vector(0)


@intrinsic
def _add_bytes(context: Any, total: Any, data: Any, place: Any) -> Any:
    def generate(target: Any, builder: Any, signature: Any, values: Any) -> Any:
        start = pointer_to(target, builder, data, values[1], values[2], total.width)
        return builder.add(values[0], builder.load(start, align=1))

    return total(total, data, types.intp), generate


@intrinsic
def _add_row(context: Any, nibbles: Any, data: Any, place: Any) -> Any:
    """Plane k counts bit k of the bytes from `place` on in its low nibbles, and k + 4 above."""

    def generate(target: Any, builder: Any, signature: Any, values: Any) -> Any:
        size = nibbles.width // 4  # in words, since processors cannot shift bytes
        start = pointer_to(target, builder, data, values[1], values[2], nibbles.width)
        row = builder.load(start, align=1)
        words = builder.bitcast(row, ir.VectorType(WORD, size))
        copies = _picked(builder, words, words, [*range(size)] * 4)
        shifted = builder.lshr(copies, copies.type([k for k in range(4) for _ in range(size)]))
        ones = builder.and_(shifted, copies.type(0x11111111))
        return builder.add(values[0], builder.bitcast(ones, nibbles.vector))

    return nibbles(nibbles, data, types.intp), generate


@intrinsic
def _add_nibbles(context: Any, total: Any, nibbles: Any) -> Any:
    """Add the low nibbles to the first four planes, and the high ones to the other four."""

    def generate(target: Any, builder: Any, signature: Any, values: Any) -> Any:
        low = builder.and_(values[1], nibbles.vector(15))
        high = builder.lshr(values[1], nibbles.vector(4))
        return builder.add(values[0], _picked(builder, low, high, range(total.vector.count)))

    return total(total, nibbles), generate


@intrinsic
def _store_planes(context: Any, counts: Any, c: Any, total: Any) -> Any:
    """Set counts[k, c : c + width] = plane k."""

    def generate(target: Any, builder: Any, signature: Any, values: Any) -> Any:
        (array, place, planes), width = values, total.width
        columns = builder.extract_value(target.make_array(counts)(target, builder, array).shape, 1)
        for k in range(total.vector.count // width):
            plane = _picked(builder, planes, planes, range(k * width, (k + 1) * width))
            builder.store(plane, pointer_to(target, builder, counts, array, place, width), align=1)
            place = builder.add(place, columns)
        return target.get_dummy_value()

    return types.none(counts, types.intp, total), generate
