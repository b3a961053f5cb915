"""From a sweep's runs to its rows: accounted privacy, means with intervals, and fitted slopes."""

import json
import math
from itertools import chain

from dpsaddle.errors import RunError
from dpsaddle.experiments.registry import experiment_of
from dpsaddle.pipeline.execution import Task
from dpsaddle.privacy.accounting import CannotAccountError
from dpsaddle.study.analyse.assembly import write_rows
from dpsaddle.study.analyse.point_tables import point_rows
from dpsaddle.study.analyse.results import Measured, Results
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.sweep import Sweep
from dpsaddle.study.config.trial import Trial
from dpsaddle.study.run.simulate import joined


def run(task: Task) -> None:
    sweep = experiment_of(task.settings["experiment"])
    assert isinstance(sweep, Sweep)
    trials = sweep.trials(Catalog(task.settings["plugins"], task.roots), task.settings["seed"])
    runs = [found for path in task.inputs for found in json.loads(path.read_bytes())]
    runs.sort(key=lambda found: found["start"])

    points = []
    for index, trial in enumerate(trials):
        parts = [found["samples"] for found in runs if found["point"] == index]
        samples = joined(parts) if parts else {}
        if sweep.is_run and len(samples.get("seconds", ())) != trial.point.replicates:
            raise RunError(f"the results of experiment {sweep.name!r} do not match its points")
        gap_kind = sweep.gap_kind(trial.method)
        points.append(Measured(sweep.name, sweep.axis, gap_kind, trial, samples, **_account(trial)))
    rows = chain(point_rows(points), sweep.rows(Results(points, task.settings["band"])))
    write_rows(task.outputs[0], sweep.name, rows)


def _account(trial: Trial) -> dict[str, float]:
    plan = trial.plan
    try:
        return trial.method.accounted(trial.setting, plan)
    except CannotAccountError:
        return dict.fromkeys(("epsilon_lower", "epsilon_upper", "epsilon_upper_sharp"), math.nan)
