"""The job that runs experiments such as audits and proof searches, and writes their table rows."""

from dpsaddle.experiments.registry import experiment_of
from dpsaddle.pipeline.execution import Task
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.tables.assembly import by_table, write_rows


def run(task: Task) -> None:
    catalog, by_source = Catalog(task.settings["plugins"], task.roots), {}
    for piece in task.settings["pieces"]:
        experiment = experiment_of(piece["experiment"])
        rows = experiment.compute(piece["part"], catalog, task.settings["seed"])
        by_source[piece["source"]] = by_table(experiment.name, rows)
    write_rows(task.outputs[0], by_source)
