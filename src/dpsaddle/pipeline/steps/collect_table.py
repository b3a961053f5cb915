"""Gather one table from the experiments that have rows in it."""

from dpsaddle.pipeline.execution import Task
from dpsaddle.study.analyse.assembly import assemble, read_rows
from dpsaddle.study.analyse.table_files import write_table


def run(task: Task) -> None:
    name, (_tidied, *row_files) = task.settings["table"], task.inputs
    rows = read_rows(row_files, task.settings["sources"]).get(name, [])
    write_table(task.outputs[0], assemble(name, rows))
