"""How long a user's operator takes for one row, measured without the user's rows."""

import time
import warnings
from collections.abc import Callable

import numpy as np

from dpsaddle.engine.operators import CLIP, Operator, Oracle, evaluate
from dpsaddle.engine.tiles import evaluate_in_tiles

PROBE_SECONDS = 5e-4
TURNS = 2


def measure_row_ns(
    operator: Operator, M: float, point: np.ndarray, width: int, in_tiles: bool
) -> float | None:
    """Time the operator on a made-up row of zeros, or else of ones; None if it takes neither."""
    evaluator = evaluate_in_tiles if in_tiles else evaluate
    for filler in (0.0, 1.0):
        try:
            with warnings.catch_warnings(action="ignore"), operator.own_errors():
                return _row_ns(evaluator, operator, M, point, np.full((width, 1), filler))
        except Exception:  # whatever the user's function makes of a made-up row
            continue
    return None


def _row_ns(
    evaluator: Callable, operator: Operator, M: float, point: np.ndarray, row: np.ndarray
) -> float:
    w = point[:, None].copy()
    scratch = np.zeros_like(w), np.zeros(1), np.zeros((0, 1))
    oracle = Oracle(operator.function.address, operator.constants, M, CLIP, *scratch)

    def seconds(rows: int) -> float:
        batch, out = np.tile(row, (rows, 1, 1)), np.empty_like(w)
        started = time.perf_counter()
        evaluator(oracle, batch, w, out)
        return time.perf_counter() - started

    rows = 1
    while min(seconds(rows), seconds(rows)) < PROBE_SECONDS and rows * row.size < 2**20:
        rows *= 4
    return 1e9 * min(seconds(rows) for _ in range(TURNS)) / rows
