"""Draw one figure from the rows of the experiments that it shows."""

from pkgutil import resolve_name

from dpsaddle.pipeline.execution import Task
from dpsaddle.report.figures import write_figure
from dpsaddle.report.plot import Plot
from dpsaddle.study.analyse.assembly import tables_of


def run(task: Task) -> None:
    (_tidied, *row_files), (png, pdf) = task.inputs, task.outputs
    plot = Plot(**task.settings | {"draw": resolve_name(task.settings["draw"])})
    write_figure(plot, tables_of(row_files), png, pdf)
