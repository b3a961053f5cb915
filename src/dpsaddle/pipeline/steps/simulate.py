"""The jobs that draw datasets and run methods on them, each for its share of an experiment."""

import json
from typing import Any

import numpy as np

from dpsaddle.pipeline.execution import Task
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.command import command_of
from dpsaddle.study.config.point import blocks_of
from dpsaddle.study.config.trial import Trial
from dpsaddle.study.run.datasets import PointData, generate
from dpsaddle.study.run.lanes import cost_of
from dpsaddle.study.run.measure import run_point
from dpsaddle.support.files import atomic, write_text

MOST_STORED_BYTES = 2**18  # for one point


def generate_datasets(task: Task) -> None:
    """Write one job's datasets to an `.npz`: their random keys, and their rows too if small."""
    catalog, arrays = Catalog(task.settings["plugins"], task.roots), dict[str, Any]()
    for index, (point, _) in enumerate(blocks_of(task.settings)):
        data = generate(Trial(point, catalog, task.settings["seed"]), MOST_STORED_BYTES)
        arrays |= {f"{name}_{index}": own for name, own in vars(data).items() if own is not None}
    with atomic(task.outputs[0]) as partial, partial.open("wb") as file:
        np.savez(file, **arrays)


def run_methods(task: Task) -> None:
    """Run one job's replicates on their datasets, and write the measured gaps as JSON."""
    catalog, results = Catalog(task.settings["plugins"], task.roots), []
    for index, (point, replicates) in enumerate(blocks_of(task.settings)):
        trial, first = Trial(point, catalog, task.settings["seed"]), replicates.start
        with np.load(task.inputs[0]) as arrays:
            data = PointData(arrays[f"keys_{index}"], arrays.get(f"rows_{index}"))
        samples = run_point(trial, data, replicates)
        found = {name: values.tolist() for name, values in samples.items()}
        results.append({"point": point.identity(), "first": first, "samples": found})

        taken, estimate = samples["seconds"].sum() * trial.lanes, cost_of(trial, len(replicates))
        timing = f"{taken:.2f} s, estimated {estimate.seconds:.2f} s"
        print(f"{timing}: from replicate {first} of {command_of(trial)}", flush=True)
    write_text(task.outputs[0], json.dumps(results))
