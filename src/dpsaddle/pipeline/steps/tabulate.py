"""The job that merges simulation outputs into the table `runs`, and computes gaps and exponents."""

import json
from pathlib import Path

import pandas as pd

from dpsaddle.experiments.registry import experiment_of
from dpsaddle.experiments.tabulating import sweep_rows, timing_rows
from dpsaddle.pipeline.execution import Task
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.run.simulate import Arrays, joined
from dpsaddle.study.tables.assembly import by_table, write_rows
from dpsaddle.study.tables.declarations import TABLES
from dpsaddle.study.tables.files import write_table


def run(task: Task) -> None:
    catalog, samples = Catalog(task.settings["plugins"], task.roots), _samples_by_point(task.inputs)
    by_source, all_runs = {}, []
    for sweep in map(experiment_of, task.settings["experiments"]):
        trials = sweep.trials(catalog, task.settings["seed"])
        runs = sweep.runs(trials, samples) if sweep.is_run else TABLES["runs"].frame()
        timings = timing_rows(trials, samples) if sweep.is_run else ()
        rows = [*sweep_rows(sweep, trials, runs, task.settings["band"]), *timings]
        by_source[sweep.name] = by_table(sweep.name, rows)
        all_runs.append(runs)
    write_rows(task.outputs[0], by_source)
    write_table(task.outputs[1], pd.concat(all_runs))


def _samples_by_point(paths: list[Path]) -> dict[str, Arrays]:
    blocks = [block for path in paths for block in json.loads(path.read_bytes())]
    by_point: dict[str, list[Arrays]] = {}
    for block in sorted(blocks, key=lambda block: block["first"]):
        by_point.setdefault(block["point"], []).append(block["samples"])
    return {point: joined(parts) for point, parts in by_point.items()}
