"""Evaluate a large batch with its rows side by side, as if they were lanes."""

import numpy as np

from dpsaddle.engine.compiled import jit
from dpsaddle.engine.intrinsics import flat
from dpsaddle.engine.operators import Oracle, evaluate

TILE_ROWS = 16
FEWEST_ROWS = 256
MOST_NUMBERS = 512  # in a row or a point; a longer tile would leave the processor's cache


def evaluate_in_tiles(oracle: Oracle, batch: np.ndarray, w: np.ndarray, out: np.ndarray) -> None:
    """Do as `evaluate`, for a loop in Python. On one lane it is several times as fast."""
    (rows, width, lanes), d = batch.shape, len(w)
    if rows < FEWEST_ROWS or max(width, d) > MOST_NUMBERS:
        evaluate(oracle, batch, w, out)
        return
    left_over = rows % TILE_ROWS
    if left_over:
        evaluate(oracle, batch[-left_over:], w, out)
        out *= left_over
    else:
        out[:] = 0.0
    tile = np.empty((1, width, TILE_ROWS))
    points, values, totals = np.empty((3, d, TILE_ROWS))
    wide = oracle._replace(norms=np.empty(TILE_ROWS))
    for lane in range(lanes):
        points[:], totals[:] = w[:, lane, None], 0.0
        _sum_over_tiles(wide, batch, lane, tile, points, values, totals)
        out[:, lane] += totals.sum(axis=1)
    out /= rows


@jit
def _sum_over_tiles(
    oracle: Oracle,
    batch: np.ndarray,
    lane: int,
    tile: np.ndarray,
    points: np.ndarray,
    values: np.ndarray,
    totals: np.ndarray,
) -> None:
    _, width, lanes = batch.shape
    source, target, value, total = flat(batch), flat(tile), flat(values), flat(totals)
    for start in range(0, batch.shape[0] - TILE_ROWS + 1, TILE_ROWS):
        for j in range(width):
            first = (start * width + j) * lanes + lane
            for k in range(TILE_ROWS):  # unsigned positions spare Numba its test for negative ones
                target[np.uint64(j * TILE_ROWS + k)] = source[np.uint64(first + k * width * lanes)]
        evaluate(oracle, tile, points, values)
        for j in range(total.size):
            total[j] += value[j]
