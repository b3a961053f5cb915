"""Draw one figure from the rows of the experiments that it shows."""

from pkgutil import resolve_name

from dpsaddle.pipeline.execution import Task
from dpsaddle.plotting.plot import Plot
from dpsaddle.plotting.saving import write_figure
from dpsaddle.study.analyse.assembly import tables_of


def run(task: Task) -> None:
    (_tidied, *row_files), (png, pdf) = task.inputs, task.outputs
    keys = task.settings["plot"]
    plot = Plot(**keys | {"draw": resolve_name(keys["draw"])})
    tables = tables_of(row_files, task.settings["sources"])
    write_figure(plot, tables, png, pdf, **task.settings["look"])
