"""Figures of what a run costs and of where its gap comes from."""

import numpy as np
from matplotlib.figure import Figure

from dpsaddle.report import style
from dpsaddle.report.rate_figures import claimed_gaps
from dpsaddle.report.style import (
    GUIDE,
    each_panel,
    finish,
    groups,
    held_fixed,
    look,
    panels,
    series,
    xs,
)
from dpsaddle.study.folder import StudyFolder
from dpsaddle.study.table_files import Tables, read_table, select

VARIANTS = {
    "full": "all three",
    "no noise": "start-up + sampling",
    "no noise, population": "start-up",
}


def drivers(tables: Tables, folder: StudyFolder, _: str) -> Figure:
    parts = groups(claimed_gaps(tables, folder, "drivers"), "experiment", "method")
    figure, axes = panels(len(parts), columns=4 if len(parts) > 4 else 2)
    for ax, rows, first in each_panel(parts, axes):
        for curve, line in zip(groups(rows, "variant"), style.LINES, strict=False):
            series(
                ax, curve, "gap", VARIANTS[curve["variant"].iloc[0]], linestyle=line, markersize=2
            )
        if first.gap_kind == "weak" and first.datasets > 1:
            split = select(tables, "drivers", experiment=first.experiment, method=first.method)
            ax.plot(
                xs(split), split["strong_gap"], "x", color="black", label="strong gap, all three"
            )
        finish(
            ax,
            rows,
            f"{first.gap_kind} gap",
            f"{first.method}\n{first.problem}, {held_fixed(rows)}",
        )
    return figure


def cost(tables: Tables, folder: StudyFolder, _: str) -> Figure:
    keys = ["experiment", "method", "variant"]
    timings = read_table(folder.work / "timings.csv")[[*keys, "n", "seconds"]]
    table = tables["cost"].merge(timings, on=[*keys, "n"])
    figure, (counts, steps, by_count, by_time) = panels(4, height=3.6)
    for curve in groups(table, *keys):
        first = curve.iloc[0]
        fits = select(tables, "rates", **{key: first[key] for key in keys})
        name = ", ".join(filter(None, (first.method, first.variant)))
        line: dict = look(first.method) | {
            "linestyle": "--" if first.variant == "fixed-point" else "-"
        }
        fit = (
            f": {fits.iloc[0].fitted:.2f} for {style.fraction(fits.iloc[0].theory)}"
            if len(fits)
            else ""
        )
        series(counts, curve, "evaluations", name + fit, **line)
        if len(fits):
            n, count = xs(curve), curve["evaluations"].to_numpy()
            order = n ** fits.iloc[0].theory * (np.log(n) if first.variant == "oe" else 1)
            counts.plot(n, 0.6 * order * count[-1] / order[-1], ":", zorder=3, **GUIDE)
        steps.plot(xs(curve), curve["batch_evaluations_per_step"], label=name, **line)
        by_count.plot(curve["evaluations"], curve["gap"], **line)
        by_time.plot(curve["seconds"], curve["gap"], **line)
    finish(counts, table, "evaluations", "dotted: the claimed order, with log n for oe")
    finish(
        steps, table, "batch evaluations per step", "a logarithm is a rising line here", log_y=False
    )
    for ax, label in ((by_count, "evaluations"), (by_time, "seconds for one run")):
        ax.set(xscale="log", yscale="log", xlabel=label, ylabel="gap (weak, if multipass)")
        ax.set_title(f"{', '.join(table['problem'].unique())}, {held_fixed(table)}")
    return figure
