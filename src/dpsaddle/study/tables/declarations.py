"""Load the names, columns and meanings of all result tables from `declarations.yaml`."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from dpsaddle.study.tables import Row
from dpsaddle.support.files import read_data
from dpsaddle.support.verdicts import Verdict

_DECLARED = read_data(__file__)
POINT = tuple(_DECLARED["POINT"].split())
INTERVAL = ("ci_low", "ci_high", "standard_error", "dof")
# By a column's kind: the share of its value by which two runs may differ, and an absolute slack.
TOLERANCES = {"computed": (0.01, 0.0), "solved": (0.01, 1e-3), "rough": (0.1, 0.0)}


class Column(NamedTuple):
    kind: str
    is_key: bool
    meaning: str


class Table(NamedTuple):
    """This describes a result table: its name, its columns, and what one row stands for."""

    name: str
    columns: dict[str, Column]
    each: str
    is_compared: bool = True
    on_the_page: str = ""  # the columns that the page shows; by default, all but the bookkeeping

    @property
    def texts(self) -> list[str]:
        return [name for name, own in self.columns.items() if own.kind in ("text", "verdict")]

    @property
    def keys(self) -> list[str]:
        return [name for name, column in self.columns.items() if column.is_key]

    def check(self, name: str, values: Iterable[object]) -> None:
        """Raise an error for a column that is not declared, or a verdict that does not exist."""
        if name not in self.columns:
            raise KeyError(f"the table {self.name} has no column {name!r}")
        if self.columns[name].kind == "verdict":
            for value in filter(pd.notna, set(values) - {""}):
                Verdict(str(value))

    def frame(self, rows: Iterable[Row] | pd.DataFrame = ()) -> pd.DataFrame:
        """Make the table from its rows. A column that a row leaves out is blank there."""
        given = rows if isinstance(rows, pd.DataFrame) else pd.DataFrame(list(rows))
        for name, values in given.items():
            self.check(name, values)
        blank = np.full(len(given), np.nan)
        columns = {name: given[name].array if name in given else blank for name in self.columns}
        for name in self.texts:
            texts = np.where(pd.isna(columns[name]), "", np.asarray(columns[name], object))
            columns[name] = pd.Series(texts, given.index, str)
        return pd.DataFrame(columns, given.index)


def _columns(items: list[str | dict[str, str]]) -> dict[str, Column]:
    """Parse a table's columns from YAML items, which define a column or name shared ones."""
    columns: dict[str, Column] = {}
    for item in items:
        if isinstance(item, str):
            columns |= {
                name: SHARED[name] for name in item.replace("POINT", _DECLARED["POINT"]).split()
            }
            continue
        for name, declared in item.items():
            kind, meaning = declared.split(" | ")
            columns[name] = Column(kind.removesuffix(" key"), kind.endswith(" key"), meaning)
            columns |= _columns(list(INTERVAL)) if kind == "estimate" else {}
    return columns


SHARED: dict[str, Column] = _columns([_DECLARED["shared"]])
TABLES = {
    name: Table(name, _columns(keys.pop("columns")), **keys)
    for name, keys in _DECLARED["tables"].items()
}
