"""Write the points of one job with their datasets."""

from dpsaddle.pipeline.execution import Task
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.run.dataset_files import write_datasets


def run(task: Task) -> None:
    catalog = Catalog(task.settings["plugins"], task.roots)
    write_datasets(task.outputs[0], task.settings["points"], catalog, task.settings["seed"])
