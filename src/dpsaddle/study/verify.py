"""Compare a finished study with reference tables, within Monte Carlo error."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from dpsaddle.errors import InputError
from dpsaddle.study.table_files import read_table, read_tables

FALSE_ALARM = 0.05  # for a table as a whole
KEYS = (
    *("claim", "experiment", "method", "problem", "variant", "noise", "full_batch", "n", "d"),
    *("epsilon", "eta", "gap_kind", "quantity", "measure", "inequality", "view"),
)
ESTIMATES = (
    "gap",
    "fitted",
    "slope",
    "evaluations",
    "distance",
    "excess",
    "statistic",
    "difference",
    "loss",
)
# Relative tolerances of what has no standard error. The last two are found by a random search.
TOLERANCES = dict.fromkeys(
    ("theory", "bound", "limit", "floor", "epsilon_lower", "epsilon_upper", "epsilon_upper_sharp"),
    0.01,
)
TOLERANCES |= {"ratio": 0.1, "worst_ratio": 0.25, "audit_lower_bound": 0.5}
NOT_COMPARED = ("tradeoff",)  # its curves are summed up in the audit table


def differences(results: Path, reference: Path) -> list[str]:
    if results.resolve() == reference.resolve():
        raise InputError("the results and the reference are the same folder")
    if not (results / "work" / "timings.csv").exists():  # committed tables alone are not a run
        raise InputError(f"{results} holds no finished run: run the study first")
    new, old = (
        read_tables(folder) | {"claims": read_table(folder / "claims.csv")}
        for folder in (results, reference)
    )
    found = [f"{name}.csv is on one side only" for name in sorted(new.keys() ^ old.keys())]
    for name in sorted((new.keys() & old.keys()) - set(NOT_COMPARED)):
        found += [f"{name}.csv, {line}" for line in _compare(new[name], old[name])]
    return found


def _compare(new: pd.DataFrame, old: pd.DataFrame) -> Iterator[str]:
    if lost := old.columns.difference(new.columns).tolist():
        yield f"columns {', '.join(lost)} are missing"
        return
    keys = [key for key in KEYS if key in old]
    new, old = (
        table.astype({"epsilon": float}) if "epsilon" in keys else table for table in (new, old)
    )
    both = old.merge(new, "outer", keys, suffixes=("", "_new"), indicator=True)

    def lines(rows: pd.Series, message: str) -> Iterator[str]:
        for row in both[rows].to_dict("records"):
            where = ", ".join(f"{key} {row[key]}" for key in keys if row[key] not in ("", False))
            yield f"{where}: {message.format(**row)}"

    yield from lines(both["_merge"] == "left_only", "missing from the run")
    yield from lines(both["_merge"] == "right_only", "not in the reference")
    both = both[both["_merge"] == "both"]
    estimate = next((name for name in old if name in ESTIMATES and "dof" in old), None)
    for column in old.columns.difference(keys):
        was, now = both[column], both[f"{column}_new"]
        if column.endswith("verdict"):
            yield from lines(was != now, f"{column} is {{{column}_new}}, was {{{column}}}")
        elif column == estimate or column in TOLERANCES:
            allowed = _chance_reach(both) if column == estimate else TOLERANCES[column] * was.abs()
            close = (now - was).abs() <= allowed + 1e-6 * was.abs() + 1e-12
            same = close | (was == now) | (was.isna() & now.isna())
            yield from lines(~same, f"{column} is {{{column}_new:.4g}}, was {{{column}:.4g}}")


def _chance_reach(both: pd.DataFrame) -> np.ndarray:
    """How far two independent runs may differ, with Bonferroni's correction for the table.

    The run's error counts for at most twice the reference's, so that noise cannot buy agreement.
    """
    error = both["standard_error"]
    combined = np.hypot(error, np.minimum(both["standard_error_new"], 2 * error))
    level = 1 - FALSE_ALARM / (2 * max(len(both), 1))
    return stdtrit(both["dof"] + both["dof_new"], level) * combined
