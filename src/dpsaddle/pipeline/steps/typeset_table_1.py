"""Set the measured exponents beside the paper's Table 1."""

from dpsaddle.pipeline.execution import Task
from dpsaddle.report.table_one import write_table_one
from dpsaddle.study.analyse.table_files import read_table


def run(task: Task) -> None:
    write_table_one({path.stem: read_table(path) for path in task.inputs}, task.folder)
