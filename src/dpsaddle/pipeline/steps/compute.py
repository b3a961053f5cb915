"""Compute the rows of one part of an experiment that is not a sweep."""

from dpsaddle.experiments.registry import experiment_of
from dpsaddle.pipeline.execution import Task
from dpsaddle.study.analyse.assembly import write_rows
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.experiment import Computation


def run(task: Task) -> None:
    settings, experiment = task.settings, experiment_of(task.settings["experiment"])
    assert isinstance(experiment, Computation)
    catalog = Catalog(settings["plugins"], task.roots)
    rows = experiment.compute(settings["part"], catalog, settings["seed"])
    write_rows(task.outputs[0], experiment.name, rows)
