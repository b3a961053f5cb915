"""Set a study's own methods and gaps as LaTeX tables."""

from dpsaddle.pipeline.execution import Task
from dpsaddle.report.gap_tables import gap_tables, in_latex
from dpsaddle.study.analyse.table_files import read_table
from dpsaddle.support.files import write_text


def run(task: Task) -> None:
    tables = {path.stem: read_table(path) for path in task.inputs}
    write_text(task.outputs[0], in_latex(gap_tables(tables, task.settings["labels"])))
