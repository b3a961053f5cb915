"""Run replicates of one method on one problem with the compiled loops, and collect the outputs."""

from collections.abc import Callable

import numpy as np

from dpsaddle.errors import InputError
from dpsaddle.methods.driver import drive
from dpsaddle.methods.replay import shares_state
from dpsaddle.study.config.trial import Trial
from dpsaddle.study.run.datasets import PointData, make_dataset
from dpsaddle.study.run.lanes import side_by_side
from dpsaddle.study.run.seeds import algorithm_keys

Arrays = dict[str, np.ndarray]


def simulate(
    trial: Trial,
    data: PointData,
    replicates: range,
    progress: Callable[[int], object] | None = None,
) -> Arrays:
    """Run these replicates, and give their results as arrays with axes (replicate, dataset, ...).

    `data` holds the datasets of all the point's replicates. `progress` is called with the number
    of iterations just done, summed over datasets.
    """
    if trial.is_plug_in and shares_state(trial.method, trial.setting):
        raise InputError(
            f"the runs of {trial.point.method} affect each other: keep their state in local "
            "variables or on self, and not in a global variable or on the class"
        )
    problem, plan = trial.problem, trial.plan_of(trial.runner, trial.setting)
    run = (trial.runner, trial.setting, plan, problem.operator(), problem.domain)
    together, parts = side_by_side(trial), []
    for first in range(0, len(replicates), together):
        group = replicates[first : first + together]
        dataset = make_dataset(trial, data[group.start : group.stop])
        keys = algorithm_keys(trial, group)
        lanes = np.arange(dataset.lanes).reshape(len(group), -1)
        if trial.is_mirrored:
            lanes = np.hstack(list(lanes.reshape(2, len(group), -1)))
        elif len(group) > 1:
            keys = np.repeat(keys, trial.datasets, axis=0)
        outcome = drive(*run, dataset, keys, progress, start=trial.start)
        by_lane = {
            "outputs": outcome.points,
            "mean_rows": dataset.mean_rows(),
            "evaluations": outcome.evaluations,
            "projected": outcome.projected,
            "seconds": np.full(dataset.lanes, outcome.seconds / dataset.lanes),
        }
        parts.append({name: values[lanes] for name, values in by_lane.items()})
    return joined(parts)


def joined(parts: list[Arrays]) -> Arrays:
    """Concatenate the results of several replicates by name, with NaN where some lack a name.

    The arrays are in C order, so that later sums always round alike.
    """
    names = dict.fromkeys(name for part in parts for name in part)
    filled = [dict.fromkeys(names, np.full(len(part["seconds"]), np.nan)) | part for part in parts]
    return {name: np.ascontiguousarray(np.concatenate([p[name] for p in filled])) for name in names}
