"""Write an experiment's points with their datasets."""

from dpsaddle.pipeline.execution import Task
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.point import Point
from dpsaddle.study.config.trial import Trial
from dpsaddle.study.run.dataset_files import write_datasets


def run(task: Task) -> None:
    catalog, seed = Catalog(task.settings["plugins"], task.roots), task.settings["seed"]
    trials = [Trial(Point(**point), catalog, seed) for point in task.settings["points"]]
    write_datasets(task.outputs[0], trials)
