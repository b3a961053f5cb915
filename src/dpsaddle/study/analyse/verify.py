"""Compare a finished study with reference tables, within Monte Carlo error."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from dpsaddle.errors import InputError
from dpsaddle.study.tables.declarations import INTERVAL, TABLES, TOLERANCES, Table
from dpsaddle.study.tables.files import read_table, read_tables, select
from dpsaddle.study.tables.folder import edited_tables, read_json
from dpsaddle.support.files import file_hash
from dpsaddle.support.verdicts import OUTSIDE_THE_REGIME, Verdict

FALSE_ALARM = 0.001  # for a table as a whole; a study has some twenty
# An estimate from few values that happen to agree has too small a standard error.
LEAST_TOLERANCE = 0.03
# An interval near an edge may cross it under another seed, and its estimate is compared too.
OPEN_VERDICTS = [Verdict.INCONCLUSIVE, Verdict.NEAR, Verdict.NOT_APPLICABLE, *OUTSIDE_THE_REGIME]


def compare(results: Path, reference: Path) -> dict[str, Any]:
    """List where two folders of results differ by more than each column's tolerance."""
    if results.resolve() == reference.resolve():
        raise InputError("the results and the reference are the same folder")
    _require_run(results)
    new, old = (
        read_tables(folder) | {"claims": read_table(folder / "claims.csv")}
        for folder in (results, reference)
    )
    unmatched = sorted(name for name in new.keys() ^ old.keys() if TABLES[name].is_compared)
    found = [f"{name}.csv is on one side only" for name in unmatched]
    compared = sorted(name for name in new.keys() & old.keys() if TABLES[name].is_compared)
    for name in compared:
        _require_comparable(reference / f"{name}.csv", old[name], has_rows=len(new[name]) > 0)
        found += [f"{name}.csv, {line}" for line in _compare(TABLES[name], new[name], old[name])]
    now, was = (set(select(tables, "faults", caught=True)["fault"]) for tables in (new, old))
    found += [f"faults.csv, {fault} is caught on one side only" for fault in sorted(now ^ was)]
    return {
        "seed": read_json(results / "manifest.json").get("seed"),
        "reference_seed": read_json(reference / "manifest.json").get("seed"),
        "tables": len(compared),
        "rows": sum(len(new[name]) for name in compared),
        "differences": found,
    }


def _require_run(results: Path) -> None:
    """Refuse a folder whose tables were copied or edited, and not written by a finished run."""
    manifest = results / "manifest.json"
    if not (manifest.exists() and (results / "work").exists()):
        raise InputError(f"{results} holds no finished run: run the study first")
    hashes = read_json(manifest).get("sha256", {})  # versions before 0.3 kept none
    foreign = [results / name for name in hashes if file_hash(results / name) != hashes[name]]
    if foreign := foreign + edited_tables(results):
        raise InputError(
            f"{foreign[0]} is not what the last finished run wrote: run the study again"
        )


def _require_comparable(file: Path, rows: pd.DataFrame, has_rows: bool) -> None:
    """Refuse a reference table that was cut or spoilt, as by a spreadsheet."""
    columns = TABLES[file.stem].columns
    if rows.empty and has_rows:
        raise InputError(f"{file} has no rows to compare")
    # Later versions added other columns, but every version had these.
    estimates = [name for name, column in columns.items() if column.kind == "estimate"]
    needed = [*TABLES[file.stem].keys[:1], *estimates, *INTERVAL * bool(estimates)]
    needed += ["verdict"] * ("verdict" in columns)
    if len(rows) and (missing := [name for name in needed if name not in rows]):
        raise InputError(f"{file} has no column {missing[0]}, so it cannot be compared")
    for name in rows.columns.intersection(list(columns)):
        if columns[name].kind not in ("text", "verdict", "flag"):
            cells = rows[name].dropna()
            if len(texts := cells[pd.to_numeric(cells, errors="coerce").isna()]):
                line = texts.index[0] + 2
                raise InputError(f"{file}, line {line}: {name} is {texts.iloc[0]!r}, not a number")


def _compare(table: Table, new: pd.DataFrame, old: pd.DataFrame) -> Iterator[str]:
    if lost := old.columns.difference(new.columns).tolist():
        yield f"columns {', '.join(lost)} are missing"
        return
    if old.empty:
        return
    keys = [key for key in table.keys if key in old]
    new, old = (_numbered(rows, keys) for rows in (new, old))
    both = old.merge(new, "outer", [*keys, "_place"], suffixes=("", "_new"), indicator=True)

    def lines(rows: pd.Series, message: str) -> Iterator[str]:
        for row in both[rows].to_dict("records"):
            where = ", ".join(f"{key} {row[key]}" for key in keys if row[key] not in ("", False))
            yield f"{where}: {message.format(**row)}"

    yield from lines(both["_merge"] == "left_only", "missing from the run")
    yield from lines(both["_merge"] == "right_only", "not in the reference")
    both = both[both["_merge"] == "both"]
    has_errors = "dof" in table.columns
    for name in (name for name in table.columns if name in old and name not in keys):
        was, now, kind = both[name], both[f"{name}_new"], table.columns[name].kind
        if kind == "verdict":
            is_open = was.isin(OPEN_VERDICTS) | now.isin(OPEN_VERDICTS)
            changed = (was != now) & ~(is_open & has_errors)
            yield from lines(changed, f"{name} is {{{name}_new}}, was {{{name}}}")
        elif kind in TOLERANCES or kind == "estimate":
            share, slack = TOLERANCES.get(kind, (LEAST_TOLERANCE, 0.0))
            allowed = share * was.abs() + slack
            if kind == "estimate":
                allowed = np.maximum(_chance_reach(both), allowed)
            close = (now - was).abs() <= allowed + 1e-12
            same = close | (was == now) | (was.isna() & now.isna())
            yield from lines(~same, f"{name} is {{{name}_new:.4g}}, was {{{name}:.4g}}")


def _numbered(table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Number the rows that have the same keys, so that their order can tell them apart."""
    table = table.astype({"epsilon": float}) if "epsilon" in keys else table
    return table.assign(_place=table.groupby(keys, dropna=False).cumcount())


def _chance_reach(both: pd.DataFrame) -> np.ndarray:
    """Give how far two runs' estimates may differ by chance, with Bonferroni's correction.

    The degrees of freedom are those of one run alone, as the other may show no spread by chance.
    """
    error = np.hypot(both["standard_error"], both["standard_error_new"])
    level = 1 - FALSE_ALARM / (2 * max(len(both), 1))
    return stdtrit(np.minimum(both["dof"], both["dof_new"]), level) * error
