"""Gather one table from the experiments that have rows in it."""

from dpsaddle.pipeline.execution import Task
from dpsaddle.study.analyse.assembly import assemble, read_rows
from dpsaddle.study.analyse.table_files import write_table


def run(task: Task) -> None:
    name, (_tidied, *row_files) = task.settings["table"], task.inputs
    write_table(task.outputs[0], assemble(name, read_rows(row_files).get(name, [])))
