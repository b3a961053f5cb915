"""Counted evaluations."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dpsaddle.plotting.facets import (
    add_key,
    add_legend,
    curves,
    draw_means,
    facets,
    guide,
    label_panel,
    log_y,
    panels,
)
from dpsaddle.plotting.labels import fraction, listed, reproduced
from dpsaddle.plotting.plot import Plot
from dpsaddle.plotting.style import FIRST, SECOND, look, set_title
from dpsaddle.study.analyse.table_files import Tables, select

if TYPE_CHECKING:
    from dpsaddle.study.config.design import Design

CAPTION = (
    "Counted evaluations of single rows' operators, in all and for each step. The claimed order "
    "has a factor log n with the inner solver oe, so those counts are divided by ln n for the fit."
)
SERIES = {"inner solver oe": FIRST, "inner solver fixed-point": SECOND}


def plots(design: "Design") -> list[Plot]:
    title, names = "Counted evaluations of the operator", design.names_of("cost")
    return [Plot("cost", "more", title, CAPTION, cost, names)]


def cost(tables: Tables) -> Figure:
    table = tables["cost"].assign(series="inner solver " + tables["cost"]["variant"])
    in_all = table.assign(is_total=True, value=table["evaluations"])
    per_step = table.assign(is_total=False, value=table["batch_evaluations_per_step"])
    per_step = per_step.drop(columns=["ci_low", "ci_high"])  # they are the total's
    grid = facets(pd.concat([in_all, per_step]), by=["is_total"], height=4.2)
    draw_means(grid, "value", SERIES)

    (left, in_all), (right, per_step) = panels(grid)
    notes = []
    for curve in curves(in_all):
        wanted = curve.iloc[0][["experiment", "method", "variant"]].to_dict()
        for fit in select(tables, "rates", **wanted).itertuples():
            _draw_order(left, curve, fit)
            slope = f"slope {fit.fitted:.2f} for {fraction(fit.theory)}"
            slope += ", over ln n" if fit.over_log_n else ""
            notes.append(f"{listed(fit.method, fit.variant)}: {slope}")
    label_panel(left, in_all, "evaluations", "in all", notes)
    log_y(left, in_all["value"])
    hint = "a logarithm is a rising line here"
    label_panel(right, per_step, "batch evaluations per step", "for each step", [hint])
    add_legend(grid.figure, table["method"])

    if len(fits := select(tables, "rates")):
        count = reproduced(fits, "fit")
        set_title(grid.figure, f"The evaluations reproduce the claimed order in {count}")
    return grid.figure


def _draw_order(ax: Axes, curve: pd.DataFrame, fit: Any) -> None:
    """Draw the claimed order just below the counts, where they do not hide it."""
    n = curve["x"].to_numpy()
    order = n**fit.theory * (np.log(n) if fit.over_log_n else 1)
    level = 0.6 * curve["value"].iloc[-1] / order[-1]
    guide(ax, n, level * order, linestyle=":", color=look(fit.method)["color"])
    add_key(ax, "the claimed order", linestyle=":")
