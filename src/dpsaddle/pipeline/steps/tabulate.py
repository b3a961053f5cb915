"""From sweeps' runs to their rows: accounted privacy, means with intervals, and fitted slopes."""

import json
import math
from itertools import chain
from pathlib import Path

from dpsaddle.errors import RunError
from dpsaddle.experiments.registry import experiment_of
from dpsaddle.pipeline.execution import Task
from dpsaddle.privacy.accounting import CannotAccountError
from dpsaddle.study.analyse.assembly import by_table, write_rows
from dpsaddle.study.analyse.point_tables import point_rows
from dpsaddle.study.analyse.results import Measured, Results
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.sweep import Sweep
from dpsaddle.study.config.trial import Trial
from dpsaddle.study.run.simulate import Arrays, joined


def run(task: Task) -> None:
    catalog, by_source = Catalog(task.settings["plugins"], task.roots), {}
    runs = _runs_by_point(task.inputs)
    for sweep in map(experiment_of, task.settings["experiments"]):
        assert isinstance(sweep, Sweep)
        points = [_measured(sweep, t, runs) for t in sweep.trials(catalog, task.settings["seed"])]
        rows = chain(
            point_rows(sweep.reported(points), points),
            sweep.rows(Results(points, task.settings["band"])),
        )
        by_source[sweep.name] = by_table(sweep.name, rows)
    write_rows(task.outputs[0], by_source)


def _runs_by_point(paths: list[Path]) -> dict[str, Arrays]:
    blocks = [block for path in paths for block in json.loads(path.read_bytes())]
    by_point: dict[str, list[Arrays]] = {}
    for block in sorted(blocks, key=lambda block: block["first"]):
        by_point.setdefault(block["point"], []).append(block["samples"])
    return {point: joined(parts) for point, parts in by_point.items()}


def _measured(sweep: Sweep, trial: Trial, runs: dict[str, Arrays]) -> Measured:
    """Take the trial's own replicates, as another experiment may have asked for more."""
    found, count = runs.get(trial.point.identity(), {}), trial.point.replicates
    samples = {name: values[:count] for name, values in found.items()}
    if sweep.is_run and len(samples.get("seconds", ())) != count:
        raise RunError(f"the results of experiment {sweep.name!r} do not match its points")
    gap_kind = sweep.gap_kind(trial.method)
    return Measured(sweep.name, sweep.axis, gap_kind, trial, samples, **_account(trial))


def _account(trial: Trial) -> dict[str, float]:
    plan = trial.plan
    try:
        return trial.method.accounted(trial.setting, plan)
    except CannotAccountError:
        return dict.fromkeys(("epsilon_lower", "epsilon_upper", "epsilon_upper_sharp"), math.nan)
