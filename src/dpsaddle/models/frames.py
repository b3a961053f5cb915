"""Arrays and data frames as tables, which are then drafted and read as a file's are."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from numbers import Integral, Number
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np
import pandas as pd

from dpsaddle.errors import InputError
from dpsaddle.userdata.cells import NULL
from dpsaddle.userdata.complaints import Advice, listed, quoted
from dpsaddle.userdata.drafting import draft_features, draft_groups
from dpsaddle.userdata.features import Features, read_features, read_groups
from dpsaddle.userdata.schema import Schema, group_key
from dpsaddle.userdata.table import Cells, Table

Columns = Mapping[str, pd.Series]
ADVICE = Advice(
    number="mend it, or give the column's `levels`",
    level="add it to `levels`",
    group="add it to `groups`",
    gap='fill it in, or fit with missing="indicator"',
    drop="drop it from X, or make it a number, as by X[column].dt.year",
    levels="give its `levels`",
    has_flags=False,
)
GAP_ADVICE = 'fill it in, or fit with missing="skip"'  # in a label or a group


class SeriesCells(Cells):
    """A cell's text is its `str`, and only a null is a gap for certain."""

    gaps = frozenset({NULL})

    def __init__(self, series: pd.Series) -> None:
        self._series = series
        self.kind = _kind(series)

    def batches(self, rows: np.ndarray | None = None) -> Iterator[list[str]]:
        series = self._series if rows is None else self._series[rows]
        if series.dtype == object:  # whose equal values may be spelt differently, as 1.1 and 1.10
            texts = np.array(list(map(str, series)), object)
            yield np.where(series.isna(), np.array(NULL, object), texts).tolist()
        else:
            codes, distinct = pd.factorize(series + 0.0 if series.dtype.kind == "f" else series)
            yield np.array([*map(str, distinct), NULL], object)[codes].tolist()

    def numbers(self, decimal: str) -> np.ndarray:
        if self._series.dtype.kind in "biuf":
            values = self._series.to_numpy(dtype=float, na_value=np.nan)
        else:
            values = np.fromiter(map(_number, self._series), float, len(self._series))
        return np.where(np.isinf(values), np.nan, values) if np.isinf(values).any() else values

    def shown(self, row: int) -> str:
        return "NaN" if self._series.isna().iloc[row] else quoted(str(self._series.iloc[row]))


def _number(cell: Any) -> float:
    with suppress(TypeError, ValueError, OverflowError):
        return float(cell) if not isinstance(cell, complex) else math.nan
    return math.nan


def _kind(series: pd.Series) -> str:
    """Tell a column's kind by its dtype.

    Of objects, by what most are; "unsure" if one row could have decided that.
    """
    if series.dtype != object:
        is_truth = series.dtype.kind == "b"
        return "truths" if is_truth else "numbers" if series.dtype.kind in "iufc" else "texts"
    types = series.dropna().map(type).value_counts()
    truths = sum(count for kind, count in types.items() if kind in (bool, np.bool_))
    numbers = sum(n for kind, n in types.items() if issubclass(kind, Number) and kind is not bool)
    if truths + numbers < types.sum() / 2:
        return "texts"
    return "unsure" if abs(truths - numbers) < 2 else "truths" if truths > numbers else "numbers"


def as_pandas(data: Any) -> Any:
    """Convert a frame or a series of Polars, Arrow and the like; leave anything else as it is."""
    if isinstance(data, pd.DataFrame | pd.Series | np.ndarray):
        return data
    data = nw.from_native(data, pass_through=True, allow_series=True)
    if isinstance(data, nw.LazyFrame):
        data = data.collect()
    if isinstance(data, nw.DataFrame):
        return pd.DataFrame({column.name: as_pandas(column) for column in data.iter_columns()})
    if not isinstance(data, nw.Series):
        return data
    if data.dtype.is_float():
        return pd.Series(data.to_numpy())
    # `to_pandas` needs PyArrow. These dtypes take a null, so that one changes no other cell.
    dtypes = {"Boolean": "boolean", "Categorical": "category", "Enum": "category"}
    name = type(data.dtype).__name__
    dtype = "Int64" if data.dtype.is_signed_integer() else dtypes.get(name, "object")
    return pd.Series(data.to_list(), dtype=dtype)


def columns_of(frame: pd.DataFrame) -> dict[str, pd.Series]:
    """Give the columns by name.

    The column labelled 3 is x3, as is the fourth if it has some other label.
    """
    names = [
        label if isinstance(label, str) else f"x{label if isinstance(label, Integral) else j}"
        for j, label in enumerate(frame.columns)
    ]
    if len(set(names)) < len(names):
        raise InputError("X has two columns of the same name: rename one")
    return {name: frame.iloc[:, j] for j, name in enumerate(names)}


def _table(columns: Columns, advice: Advice = ADVICE) -> Table:
    rows = np.arange(len(next(iter(columns.values()))))
    names = [name or " " for name in columns]  # unlike a file's, a blank name is a name
    return Table(names, list(map(SeriesCells, columns.values())), rows, advice)


def schema_for(
    columns: Columns, ranges: Any, levels: Mapping | None, missing: str
) -> tuple[Schema, list[str]]:
    """Give a finished schema, whose `unprotected` says what was read off the rows, and notes on
    that."""
    table, levels = _table(columns), {} if levels is None else levels
    if not isinstance(levels, Mapping) or not all(map(pd.api.types.is_list_like, levels.values())):
        raise InputError("`levels` must map each column to a list of its levels")
    levels = _by_name("levels", levels, columns)
    common, ranges = _ranges(ranges, columns, [name for name in columns if name not in levels])
    entries: dict[str, Any] = {}
    for name, cells in zip(columns, table.columns, strict=True):
        if name in levels:
            entries[name] = {"levels": [str(level) for level in levels[name]]}
        elif name in ranges:
            entries[name] = {"range": list(np.ravel(ranges[name]))}
        elif cells.kind == "truths":
            entries[name] = {"range": [0, 1]}
        elif cells.kind != "texts" and common:
            drafted = {"range": common} if cells.kind == "unsure" else {}
            entries[name] = {"range": common, "drafted": drafted}
        if columns[name].dtype.kind in "mMc" and "range" in entries.get(name, {}):
            raise InputError(f"column {quoted(name)} holds {columns[name].dtype}: {ADVICE.drop}")
    content = {"columns": entries, "features": list(columns), "missing": missing}
    schema = draft_features(table, Schema.checked(content, "the estimator"))
    table.complaints.refuse_if_any()
    return schema.changed(columns={name: schema.columns[name] for name in columns}), table.notes


def _ranges(given: Any, columns: Columns, numeric: list[str]) -> tuple[list | None, dict]:
    """Give the range of all numeric columns, or else each column's own."""
    if given is None or isinstance(given, Mapping):
        return None, _by_name("ranges", given or {}, columns)
    ends = np.array(given, object)
    if ends.size == 2 and not any(map(np.ndim, ends.flat)):
        return list(ends.flat), {}
    for names in (numeric, list(columns)):
        readings = [own.tolist() for own in (ends, ends.T) if own.shape == (len(names), 2)]
        if len(readings) == 2 and readings[0] != readings[1]:  # two pairs, or lows and highs?
            readings = [own for own in readings if all(_number(a) < _number(b) for a, b in own)]
            if len(readings) != 1:
                break
        if readings:
            return None, dict(zip(names, readings[0], strict=True))
    raise InputError(
        "`ranges` does not make plain which range is which column's: pass a mapping, as "
        f"{{{numeric[0] if numeric else 'age'!r}: (LOW, HIGH)}}"
    )


def _by_name(parameter: str, given: Mapping, columns: Columns) -> dict[str, Any]:
    """A key is a column's label. A number is a position, if no label is a number."""
    known: dict[Any, str] = {series.name: name for name, series in columns.items()}
    if not any(isinstance(key, Integral) and key in known for key in given):
        known |= dict(enumerate(columns))
    known |= {name: name for name in columns}
    if unknown := [str(key) for key in given if key not in known]:
        labels = listed([str(series.name) for series in columns.values()])
        raise InputError(f"`{parameter}` names {listed(unknown)}; the columns are {labels}")
    return {known[key]: value for key, value in given.items()}


def features_of(
    columns: Columns, schema: Schema, is_training: bool, notes: list[str] | None = None
) -> Features:
    """Read the features. For a prediction, `notes` are told what was clipped, unseen or missing."""
    if not is_training and schema.missing == "skip":  # every row must get a prediction
        schema = schema.changed(missing="refuse")
    table = _table(columns)
    features = read_features(table, schema, None if is_training else [] if notes is None else notes)
    table.complaints.refuse_if_any()
    return features


def groups_of(
    sensitive: Any, declared: Sequence[Any] | None, rows: int, missing: str = "refuse"
) -> tuple[list[str], np.ndarray]:
    """Give the groups' names, and each row's index among them, which is GAP if it has none."""
    if sensitive is None:
        if declared is not None:
            raise InputError("`groups` is given, so fit needs `sensitive_features`")
        return ["all"], np.zeros(rows, int)
    frame = _frame(as_pandas(sensitive))
    if len(frame) != rows or frame.empty:
        raise InputError(f"X has {rows} rows, but sensitive_features has {len(frame)}")
    suffixes = [f"[:, {j}]" if frame.shape[1] > 1 else "" for j in range(frame.shape[1])]
    columns = {f"sensitive_features{end}": frame.iloc[:, j] for j, end in enumerate(suffixes)}
    table = _table(columns, Advice(group=ADVICE.group, gap=GAP_ADVICE, has_flags=False))
    names = {
        group_key(name): name for name in map(_group_name, () if declared is None else declared)
    }
    content = {"groups": list(columns), "group_names": [*names.values()] or None}
    schema = Schema.checked(content | {"missing": missing}, "the estimator")
    schema = draft_groups(table, schema, fewest=1)
    groups = read_groups(table, schema)
    table.complaints.refuse_if_any()
    return schema.group_names or [], groups


def _frame(data: Any) -> pd.DataFrame:
    """A list's cells stay as they are: one NaN must not make floats, or texts, of the others."""
    if isinstance(data, list | tuple | dict):
        return pd.DataFrame(data, dtype=object)
    return pd.DataFrame(data if isinstance(data, pd.Series | pd.DataFrame) else np.atleast_1d(data))


def _group_name(group: Any) -> str:
    return "/".join(map(str, group)) if isinstance(group, tuple | list | np.ndarray) else str(group)
