"""The result tables on disk."""

from pathlib import Path
from typing import Any, TextIO

import pandas as pd

from dpsaddle.errors import InputError
from dpsaddle.study.run.folder import read_json
from dpsaddle.support.files import write_text

Row = dict[str, Any]
Tables = dict[str, pd.DataFrame]
TEXT_COLUMNS = (
    "experiment",
    "method",
    "problem",
    "variant",
    "bound_verdict",
    "tail_verdict",
    "floor_verdict",
    "certified_verdict",
    "certified_strong_verdict",
    "prediction_verdict",
    "ratio_verdict",
    "window",
    "verdict",
    "term",
    "gap_kind",
    "severity",
    "same_fact_as",
)


def table_text(table: pd.DataFrame) -> str:
    return table.to_csv(index=False, float_format="%.10g", lineterminator="\n")


def write_table(path: Path, table: pd.DataFrame) -> None:
    write_text(path, table_text(table))


def read_table(path: Path | TextIO) -> pd.DataFrame:
    try:
        table = pd.read_csv(
            path, dtype=dict.fromkeys(TEXT_COLUMNS, str), keep_default_na=False, na_values=[""]
        )
        return table.fillna(dict.fromkeys(TEXT_COLUMNS, ""))
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {error}") from None


def read_tables(results: Path) -> Tables:
    """Read the tables that the folder's manifest lists."""
    names = read_json(results / "manifest.json")["tables"]
    return {name: read_table(results / f"{name}.csv") for name in names}


def select(tables: Tables, name: str, **wanted: object) -> pd.DataFrame:
    """Give the rows with these values, or none if the table is absent.

    A list allows any of its values.
    """
    table = tables.get(name, pd.DataFrame())
    for column, value in wanted.items():
        if len(table):
            table = table[table[column].isin(value if isinstance(value, list) else [value])]
    return table
