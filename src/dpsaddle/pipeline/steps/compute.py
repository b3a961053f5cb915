"""Compute the rows of some parts of experiments that are not sweeps."""

from dpsaddle.experiments.registry import experiment_of
from dpsaddle.pipeline.execution import Task
from dpsaddle.study.analyse.assembly import by_table, write_rows
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.experiment import Computation


def run(task: Task) -> None:
    catalog, by_source = Catalog(task.settings["plugins"], task.roots), {}
    for part in task.settings["parts"]:
        experiment = experiment_of(part["experiment"])
        assert isinstance(experiment, Computation)
        rows = experiment.compute(part["part"], catalog, task.settings["seed"])
        by_source[part["source"]] = by_table(experiment.name, rows)
    write_rows(task.outputs[0], by_source)
