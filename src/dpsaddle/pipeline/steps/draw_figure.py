"""Draw one figure from the rows of the experiments that it shows."""

from pkgutil import resolve_name

from dpsaddle.pipeline.execution import Task
from dpsaddle.plotting.plot import Plot
from dpsaddle.plotting.saving import write_figure
from dpsaddle.study.tables.assembly import read_runs, tables_of


def run(task: Task) -> None:
    plot, sources = Plot(**task.settings["plot"]), task.settings["sources"]
    tables = tables_of(task.inputs, sources)
    if any(path.suffix == ".csv" for path in task.inputs):
        tables["runs"] = read_runs(task.inputs, sources)
    plot = plot._replace(draw=resolve_name(plot.draw))
    write_figure(plot, tables, *task.outputs, **task.settings["look"])
