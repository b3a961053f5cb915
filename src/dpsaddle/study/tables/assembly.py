"""Merge the rows that separate jobs wrote into whole result tables.

A job stores its rows as JSON, by table and by *source*: the experiment, or piece of one, that made
them. The table `runs` is large, so a job stores that one as CSV.
"""

import io
import json
from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd

from dpsaddle.study.tables import Row, Tables
from dpsaddle.study.tables.declarations import TABLES
from dpsaddle.study.tables.files import read_table, table_text
from dpsaddle.support.files import write_text

IN_EVERY_STUDY = ("gaps", "empirical", "rates", "privacy")
# Every study has these too, but no verdict reads them, and the manifest does not list them.
RAW_TABLES = ("runs", "theory", "timings")


def by_table(experiment: str, rows: Iterable[tuple[str, Row]]) -> dict[str, list[Row]]:
    """Sort one experiment's rows by table, and give each row the experiment's name."""
    tables: dict[str, list[Row]] = {}
    for table, row in rows:
        tables.setdefault(table, []).append({"experiment": experiment} | row)
    return tables


def write_rows(path: Path, by_source: dict[str, dict[str, list[Row]]]) -> None:
    write_text(path, json.dumps(by_source, default=lambda number: number.item()))


def read_rows(paths: Iterable[Path], sources: Iterable[str]) -> dict[str, list[Row]]:
    """Read the named experiments' results from the jobs' JSON files, as {table name: rows}."""
    files = (json.loads(path.read_bytes()) for path in paths if path.suffix == ".json")
    by_source = {source: own for file in files for source, own in file.items()}
    tables: dict[str, list[Row]] = {}
    for source in sources:
        for table, rows in by_source[source].items():
            tables.setdefault(table, []).extend(rows)
    return tables


def read_runs(paths: Iterable[Path], experiments: Sequence[str]) -> pd.DataFrame:
    """Gather the runs of these experiments from the jobs' files, in the experiments' order."""
    files = (read_table(path, "runs") for path in paths if path.suffix == ".csv")
    found = {name: own for runs in files for name, own in runs.groupby("experiment")}
    parts = [found[name] for name in experiments]
    return pd.concat(parts, ignore_index=True) if parts else TABLES["runs"].frame()


def assemble(name: str, rows: list[Row]) -> pd.DataFrame:
    return TABLES[name].frame(_one_for_each_setting(rows) if name == "privacy" else rows)


def tables_of(paths: Iterable[Path], sources: Iterable[str]) -> Tables:
    """Build the result tables of the experiments in `sources`, rounded as in their CSV files."""
    rows = read_rows(paths, sources)
    names = {*IN_EVERY_STUDY, *(rows.keys() & TABLES.keys())}
    texts = {name: table_text(assemble(name, rows.get(name, []))) for name in names}
    return {name: read_table(io.StringIO(text), name) for name, text in texts.items()}


def _one_for_each_setting(rows: list[Row]) -> list[Row]:
    """Keep the row of largest accounted epsilon for each method and setting in the privacy table.

    Such rows differ only if the noise follows Corollary 5.1 as printed, which depends on d too.
    """
    worst: dict[tuple, Row] = {}
    for row in rows:
        key = tuple(row[name] for name in TABLES["privacy"].keys)
        if key not in worst or row["epsilon_upper"] > worst[key]["epsilon_upper"] * (1 + 1e-9):
            worst[key] = {name: value for name, value in row.items() if name != "experiment"}
    return [worst[key] for key in sorted(worst)]
