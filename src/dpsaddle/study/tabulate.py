"""The job that turns measured points into tables."""

from collections.abc import Callable, Iterable

import pandas as pd

from dpsaddle.study import fits, gap_tables, inequalities
from dpsaddle.study.folder import StudyFolder, read_json, write_json
from dpsaddle.study.outputs import table_names
from dpsaddle.study.results import Measured, Row, load_points
from dpsaddle.study.table_files import write_table

BUILDERS: dict[str, Callable[[list[Measured]], Iterable[Row]]] = {
    builder.__name__: builder
    for builder in (
        *(gap_tables.gaps, gap_tables.empirical, gap_tables.privacy, gap_tables.cost),
        *(gap_tables.drivers, gap_tables.calibration, gap_tables.holdout),
        *(fits.rates, fits.slopes, fits.envelope),
        *(inequalities.stability, inequalities.generalisation, inequalities.floor),
        *(inequalities.fingerprint, inequalities.reduction),
    )
}
# The header of a table that every study has, for when it has no rows.
HEADERS = {
    "gaps": "experiment method problem n d epsilon eta gap_kind gap ci_low ci_high "
    "bound replicates",
    "empirical": "experiment method problem n d epsilon eta gap ci_low ci_high",
    "rates": "experiment method problem quantity axis regime theory fitted ci_low ci_high verdict",
    "privacy": "method noise n epsilon eta epsilon_lower epsilon_upper verdict",
}
INSTANCE_KEYS = ("left", "right", "instance", "genes")


def write_tables(results: str) -> None:
    folder = StudyFolder.open(results)
    points, checked, names = load_points(folder), _check_rows(folder), table_names(folder.study)
    if "lemmas" in checked:
        write_json(folder.results / "lemma_instances.json", {"instances": checked["lemmas"]})
    for name in names:
        rows = list(BUILDERS[name](points)) if name in BUILDERS else checked[name]
        table = pd.DataFrame(rows) if rows else pd.DataFrame(columns=HEADERS[name].split())
        table = table.drop(columns=[*INSTANCE_KEYS, "curves"], errors="ignore")
        write_table(folder.results / f"{name}.csv", table)
    # Times differ from run to run, so they stay out of the tables.
    timings = list(gap_tables.timings(points))
    write_table(folder.work / "timings.csv", pd.DataFrame(timings or {"all_seconds": []}))
    manifest = {"study": folder.study.name, "seed": folder.study.seed, "tables": names}
    write_json(folder.results / "manifest.json", manifest)


def _check_rows(folder: StudyFolder) -> dict[str, list[Row]]:
    tables: dict[str, list[Row]] = {}
    for name in folder.checks:
        for table, rows in read_json(folder.check_file(name))["tables"].items():
            tables.setdefault(table, []).extend({"experiment": name} | row for row in rows)
    tables["tradeoff"] = [
        {key: row[key] for key in ("experiment", "method", "view")} | point
        for row in tables.get("audit", ())
        for point in pd.DataFrame(row["curves"]).to_dict("records")
    ]
    return tables
