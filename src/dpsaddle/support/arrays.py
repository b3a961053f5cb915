"""A user's array, data frame or sparse matrix as rows of finite numbers."""

import math
from typing import Any

import numpy as np

from dpsaddle.errors import InputError

MOST_SPARSE_CELLS = 2**27  # a gigabyte when dense


def as_rows(data: Any) -> np.ndarray:
    """Give an array with a row for each person. A flat sequence is one column."""
    if hasattr(data, "collect_schema") and hasattr(data, "collect"):  # a lazy frame
        data = data.collect()
    if hasattr(data, "toarray"):
        data = _dense(data)
    if isinstance(data, np.matrix):
        data = np.asarray(data)
    is_frame = hasattr(data, "isna")
    try:
        with np.errstate(invalid="ignore"):
            cells = np.ma.asarray(data)
    except (TypeError, ValueError) as error:
        raise InputError(f"data must be an array of numbers, one row a person: {error}") from None
    cells = cells[:, None] if cells.ndim == 1 else cells
    if cells.ndim < 2 or cells.size == 0:
        raise InputError(f"data must have shape (rows, columns), not {cells.shape}")

    # A missing date or category would become a very negative number.
    if is_frame or cells.dtype.kind in "OMm":
        from pandas import isna

        is_missing = np.asarray(isna(data if is_frame else cells.data)).reshape(cells.shape)
        _refuse_marked(is_missing, np.broadcast_to("missing", cells.shape), data)
    try:
        numbers = cells if cells.dtype.kind in "fiub" else np.ma.asarray(data, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        _refuse_marked(~np.vectorize(_is_number, otypes=[bool])(cells.data), cells, data)
        raise InputError(f"data must be an array of numbers, one row a person: {error}") from None
    rows = np.ma.filled(numbers.astype(float, copy=False), np.nan).reshape(cells.shape)
    _refuse_marked(~np.isfinite(rows), rows, data)
    return rows


def _dense(sparse: Any) -> np.ndarray:
    if math.prod(sparse.shape) > MOST_SPARSE_CELLS:
        raise InputError(
            f"data is a sparse matrix of shape {sparse.shape}, and rows are read dense: "
            "pass data.toarray() if that fits in memory"
        )
    return sparse.toarray()


def _is_number(cell: Any) -> bool:
    try:
        return math.isfinite(float(cell))
    except (TypeError, ValueError, OverflowError):
        return False


def _refuse_marked(is_bad: np.ndarray, cells: np.ndarray, data: Any) -> None:
    if is_bad.any():
        place = tuple(map(int, np.unravel_index(is_bad.argmax(), is_bad.shape)))
        names = getattr(data, "column_names", getattr(data, "columns", None))  # Arrow's, or others'
        named = "" if names is None else f" (column {list(names)[place[1]]!r})"
        count = f"; {is_bad.sum():,} cells are not" if is_bad.sum() > 1 else ""
        raise InputError(
            f"data{list(place)}{named} is {cells[place]!s:.40}, "
            f"but all cells must be finite numbers{count}"
        )
