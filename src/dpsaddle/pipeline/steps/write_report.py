"""Write the page for reviewers."""

from dpsaddle.experiments.registry import kinds
from dpsaddle.pipeline.execution import Task
from dpsaddle.report.page import Origin, write_page
from dpsaddle.study.config.design import Design
from dpsaddle.study.config.loading import parse_config


def run(task: Task) -> None:
    design = Design(parse_config(task.settings["config"], kinds()), task.roots)
    write_page(design, task.folder, Origin(**task.settings["origin"]), root=task.roots[-1])
