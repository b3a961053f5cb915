"""Run some replicates of some points on their datasets, and measure them."""

import json

from dpsaddle.pipeline.execution import Task
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.trial import Trial
from dpsaddle.study.run.dataset_files import read_datasets
from dpsaddle.study.run.lanes import cost_of
from dpsaddle.study.run.measure import measure
from dpsaddle.study.run.rerun import command_of
from dpsaddle.study.run.simulate import simulate
from dpsaddle.support.files import write_text


def run(task: Task) -> None:
    catalog, results = Catalog(task.settings["plugins"], task.roots), []
    for point, replicates, data in read_datasets(task.inputs[0]):
        trial, first = Trial(point, catalog, task.settings["seed"]), replicates.start
        samples = measure(trial, data, simulate(trial, data, replicates), first)
        found = {name: values.tolist() for name, values in samples.items()}
        results.append({"point": point.identity(), "first": first, "samples": found})

        taken, estimate = samples["seconds"].sum() * trial.lanes, cost_of(trial, len(replicates))
        timing = f"{taken:.2f} s, estimated {estimate.seconds:.2f} s"
        print(f"{timing}: from replicate {first} of {command_of(trial)}", flush=True)
    write_text(task.outputs[0], json.dumps(results))
