"""From the rows that experiments make to whole tables."""

import io
import json
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from dpsaddle.study.analyse.table_files import Row, Tables, read_table, table_text
from dpsaddle.support.files import write_text

TIMINGS = "work/timings"  # times differ from run to run, so they stay out of the other tables
# The tables that every study has, each with its header for when it has no rows.
HEADERS = {
    "gaps": "experiment method problem n d epsilon eta gap_kind gap ci_low ci_high "
    "bound replicates start_gap certified_strong certified_strong_verdict",
    "empirical": "experiment method problem n d epsilon eta gap ci_low ci_high",
    "rates": "experiment method problem quantity axis regime theory fitted ci_low ci_high verdict",
    "privacy": "method noise n epsilon eta epsilon_lower epsilon_upper verdict",
    TIMINGS: "experiment all_seconds",
}
PRIVACY_KEYS = ("method", "noise", "full_batch", "n", "epsilon", "eta")


def by_table(experiment: str, rows: Iterable[tuple[str, Row]]) -> dict[str, list[Row]]:
    tables: dict[str, list[Row]] = {}
    for table, row in rows:
        tables.setdefault(table, []).append({"experiment": experiment} | row)
    return tables


def write_rows(path: Path, by_source: dict[str, dict[str, list[Row]]]) -> None:
    """Write the rows of one job. A source is an experiment, or a part of one."""
    write_text(path, json.dumps(by_source, default=lambda number: number.item()))


def read_rows(paths: Iterable[Path], sources: Iterable[str]) -> dict[str, list[Row]]:
    """Gather the rows of these sources, in their order, by table."""
    by_source = {k: own for path in paths for k, own in json.loads(path.read_bytes()).items()}
    tables: dict[str, list[Row]] = {}
    for source in sources:
        for table, rows in by_source[source].items():
            tables.setdefault(table, []).extend(rows)
    return tables


def assemble(name: str, rows: list[Row]) -> pd.DataFrame:
    if not rows:
        return pd.DataFrame(columns=HEADERS.get(name, "experiment").split())
    if name == "privacy":
        return pd.DataFrame(_one_for_each_setting(rows)).drop(columns="experiment")
    return pd.DataFrame(rows)


def tables_of(paths: Iterable[Path], sources: Iterable[str]) -> Tables:
    """Assemble the tables of these sources alone, with the digits and types of their CSVs."""
    rows: dict[str, list[Row]] = {name: [] for name in HEADERS} | read_rows(paths, sources)
    return {name: read_table(io.StringIO(table_text(assemble(name, rows[name])))) for name in rows}


def _one_for_each_setting(rows: list[Row]) -> list[Row]:
    """The printed sigma depends on d too, so the worst of those points stands for all."""
    worst: dict[tuple, Row] = {}
    for row in rows:
        key = tuple(row[column] for column in PRIVACY_KEYS)
        if key not in worst or row["epsilon_upper"] > worst[key]["epsilon_upper"] * (1 + 1e-9):
            worst[key] = row
    return [worst[key] for key in sorted(worst)]
