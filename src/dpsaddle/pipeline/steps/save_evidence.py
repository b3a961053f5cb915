"""Write one of a kind's JSON documents."""

from dpsaddle.experiments.registry import kind_named
from dpsaddle.pipeline.execution import Task
from dpsaddle.study.analyse.assembly import read_rows
from dpsaddle.study.run.folder import write_json


def run(task: Task) -> None:
    rows = read_rows(task.inputs, task.settings["sources"])
    documents = kind_named(task.settings["kind"]).documents(rows)
    write_json(task.outputs[0], documents[task.outputs[0].name])
