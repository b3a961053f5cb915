"""Compare a finished study with reference tables, within Monte Carlo error."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from dpsaddle.errors import InputError
from dpsaddle.study.analyse.evidence import BETWEEN, NOT_APPLICABLE, OTHER, SATURATED
from dpsaddle.study.analyse.table_files import Tables, read_table, read_tables, select
from dpsaddle.study.run.folder import read_json
from dpsaddle.study.run.stamps import stamp_on
from dpsaddle.support.files import file_hash

FALSE_ALARM = 0.001  # for a table as a whole; a study has some twenty
# An estimate from few values that happen to agree has too small a standard error.
LEAST_TOLERANCE = 0.03
KEYS = (
    *("claim", "experiment", "method", "problem", "variant", "noise", "full_batch", "n", "d"),
    *("epsilon", "eta", "gap_kind", "axis", "regime", "quantity", "measure", "inequality", "view"),
    *("parameters", "case", "start"),
)
# Relative tolerances of what has no standard error. No seed changes these:
COMPUTED = (
    *(
        "theory",
        "bound",
        "limit",
        "floor",
        "claimed",
        "law",
        "predicted",
        "predicted_repaired",
        "replicates",
        "strong_law",
        "weak_law",
        "crossover",
    ),
    *(
        "epsilon_lower",
        "epsilon_upper",
        "epsilon_upper_sharp",
        "attained",
        "certified",
        "certified_strong",
        "left",
        "right",
    ),
)
# An audit's bound is not here. The seed chooses its test, so only its verdict must agree.
TOLERANCES = dict.fromkeys(COMPUTED, 0.01) | {"ratio": 0.1}
SLACKS = {"attained": 1e-3, "certified": 1e-3}  # absolute
# An interval near an edge may cross it under another seed, and its estimate is compared too.
UNDECIDED = ["inconclusive", "near", NOT_APPLICABLE, BETWEEN, SATURATED, OTHER]
NOT_COMPARED = ("tradeoff", "faults")  # curves that audit.csv sums up, and each check's worst point


def compare(results: Path, reference: Path) -> dict[str, Any]:
    if results.resolve() == reference.resolve():
        raise InputError("the results and the reference are the same folder")
    _require_run(results)
    new, old = (
        read_tables(folder) | {"claims": read_table(folder / "claims.csv")}
        for folder in (results, reference)
    )
    found = [f"{name}.csv is on one side only" for name in sorted(new.keys() ^ old.keys())]
    compared = sorted((new.keys() & old.keys()) - set(NOT_COMPARED))
    for name in compared:
        found += [f"{name}.csv, {line}" for line in _compare(new[name], old[name])]
    changed = _caught(new) ^ _caught(old)
    found += [f"faults.csv, {fault} is caught on one side only" for fault in sorted(changed)]
    return {
        "seed": read_json(results / "manifest.json").get("seed"),
        "reference_seed": read_json(reference / "manifest.json").get("seed"),
        "tables": len(compared),
        "rows": sum(len(new[name]) for name in compared),
        "differences": found,
    }


def _caught(tables: Tables) -> set[str]:
    return set(select(tables, "faults", caught=True).get("fault", ()))


def _require_run(results: Path) -> None:
    """Refuse copied or committed tables, which are not a run."""
    manifest, work = results / "manifest.json", results / "work"
    if not (manifest.exists() and work.exists()):
        raise InputError(f"{results} holds no finished run: run the study first")
    hashes = read_json(manifest).get("sha256", {})
    # Versions before 0.3 left no stamps, and wrote their timings along with the tables.
    if not hashes and (work / "timings.csv").exists() and not (work / "stamps").exists():
        return
    foreign = [] if stamp_on(results, manifest) else [manifest.name]
    foreign += [name for name in hashes if file_hash(results / name) != hashes[name]]
    if foreign:
        raise InputError(
            f"{results / foreign[0]} is not what the last finished run wrote: run the study again"
        )


def _compare(new: pd.DataFrame, old: pd.DataFrame) -> Iterator[str]:
    if lost := old.columns.difference(new.columns).tolist():
        yield f"columns {', '.join(lost)} are missing"
        return
    keys = [key for key in KEYS if key in old]
    new, old = (_numbered(table, keys) for table in (new, old))
    both = old.merge(new, "outer", [*keys, "_place"], suffixes=("", "_new"), indicator=True)

    def lines(rows: pd.Series, message: str) -> Iterator[str]:
        for row in both[rows].to_dict("records"):
            where = ", ".join(f"{key} {row[key]}" for key in keys if row[key] not in ("", False))
            yield f"{where}: {message.format(**row)}"

    yield from lines(both["_merge"] == "left_only", "missing from the run")
    yield from lines(both["_merge"] == "right_only", "not in the reference")
    both = both[both["_merge"] == "both"]
    estimate = old.columns[list(old).index("ci_low") - 1] if "dof" in old else None
    for column in old.columns.difference([*keys, "_place"]):
        was, now = both[column], both[f"{column}_new"]
        if column.endswith("verdict"):
            changed = was != now
            if estimate:
                changed &= ~was.isin(UNDECIDED) & ~now.isin(UNDECIDED)
            yield from lines(changed, f"{column} is {{{column}_new}}, was {{{column}}}")
        elif column == estimate or column in TOLERANCES:
            allowed = TOLERANCES.get(column, 0) * was.abs() + SLACKS.get(column, 0)
            if column == estimate:
                allowed = np.maximum(_chance_reach(both), LEAST_TOLERANCE * was.abs())
            close = (now - was).abs() <= allowed + 1e-12
            same = close | (was == now) | (was.isna() & now.isna())
            yield from lines(~same, f"{column} is {{{column}_new:.4g}}, was {{{column}:.4g}}")


def _numbered(table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Rows with the same keys are told apart by their order."""
    table = table.astype({"epsilon": float}) if "epsilon" in keys else table
    return table.assign(_place=table.groupby(keys, dropna=False).cumcount())


def _chance_reach(both: pd.DataFrame) -> np.ndarray:
    """Give how far two independent runs may differ, with Bonferroni's correction for the table.

    One run's degrees of freedom are taken, as the other may show no spread by chance.
    """
    error = np.hypot(both["standard_error"], both["standard_error_new"])
    level = 1 - FALSE_ALARM / (2 * max(len(both), 1))
    return stdtrit(np.minimum(both["dof"], both["dof_new"]), level) * error
