"""The job that writes a study's HTML report, `report.html`."""

from dpsaddle.experiments.design import Design
from dpsaddle.experiments.registry import KINDS
from dpsaddle.pipeline.execution import Task
from dpsaddle.report.page import Origin, write_page
from dpsaddle.study.config.loading import parse_config


def run(task: Task) -> None:
    design = Design(parse_config(task.settings["config"], KINDS), task.roots)
    write_page(design, task.folder, Origin(**task.settings["origin"]), root=task.roots[-1])
