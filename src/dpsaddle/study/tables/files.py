"""Write and read the CSV tables of results, and select rows from them."""

from functools import cache
from pathlib import Path
from typing import TextIO

import numpy as np
import pandas as pd

from dpsaddle.errors import InputError, RunError
from dpsaddle.study.tables import Tables
from dpsaddle.study.tables.declarations import TABLES
from dpsaddle.study.tables.folder import is_edited, read_json
from dpsaddle.support.files import write_text


def table_text(table: pd.DataFrame) -> str:
    return table.to_csv(index=False, float_format="%.10g", lineterminator="\n")


def write_table(path: Path, table: pd.DataFrame) -> None:
    write_text(path, table_text(table))


def read_table(file: Path | TextIO, name: str = "") -> pd.DataFrame:
    """Read the table with this `name`, which is by default the name of the file."""
    name = name or Path(str(file)).name.split(".")[0]
    if name not in TABLES:
        raise InputError(f"{file} is not one of the tables of a study")
    texts = TABLES[name].texts
    try:
        table = pd.read_csv(
            file, dtype=dict.fromkeys(texts, str), keep_default_na=False, na_values=[""]
        )
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {file}: {error}") from None
    if table.empty:  # pandas cannot tell the types of its columns
        return _without_rows(name).filter(table.columns)
    return table.fillna(dict.fromkeys(texts, ""))


def read_tables(results: Path) -> Tables:
    """Read the tables that the manifest of a study's folder lists."""
    names = read_json(results / "manifest.json")["tables"]
    return {name: read_table(results / f"{name}.csv") for name in names}


def read_unedited(paths: list[Path]) -> Tables:
    """Read some tables of a study, and refuse any that is no longer what the workflow wrote."""
    if edited := next(filter(is_edited, paths), None):
        raise RunError(f"{edited} is not the file that this study wrote: delete it, and run again")
    return {path.stem: read_table(path) for path in paths}


def select(tables: Tables, name: str, **wanted: object) -> pd.DataFrame:
    """Give the rows of a table whose columns have the wanted values, or one of a list of values.

    A table that the study lacks gives no rows. A misspelt table, column or verdict is an error.
    """
    table = tables[name] if name in tables else _without_rows(name)
    is_wanted = np.ones(len(table), bool)
    for column, value in wanted.items():
        values = list(value) if isinstance(value, list | tuple) else [value]
        TABLES[name].check(column, values)
        if is_wanted.any():  # most tables of a small study are empty, and pandas is slow on them
            is_wanted &= table[column].isin(values).to_numpy()
    return table[is_wanted]


@cache
def _without_rows(name: str) -> pd.DataFrame:
    flags = (key for key, column in TABLES[name].columns.items() if column.kind == "flag")
    return TABLES[name].frame().astype(dict.fromkeys(flags, bool))
