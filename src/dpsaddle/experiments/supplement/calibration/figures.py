"""The gap with the paper's noise and with calibrated noise."""

from typing import TYPE_CHECKING

from matplotlib.figure import Figure

from dpsaddle.plotting.facets import add_legend, draw_means, facets, label_panel, log_y, panels
from dpsaddle.plotting.labels import finite, held_fixed, listed, span
from dpsaddle.plotting.plot import Plot
from dpsaddle.plotting.style import FIRST, SECOND, THIRD, set_title
from dpsaddle.study.analyse.table_files import Tables

if TYPE_CHECKING:
    from dpsaddle.study.config.design import Design

CAPTION = (
    "Mean gap, with 95 % intervals, with the paper's noise, with calibrated noise, and with the "
    "step or λ also chosen to minimise the explicit bound. Only calibrated runs have the ε on "
    "the axis."
)
SERIES = {"the paper's noise": FIRST, "calibrated": SECOND, "calibrated, retuned": THIRD}


def plots(design: "Design") -> list[Plot]:
    title, names = "What calibration gains or costs", design.names_of("calibration")
    return [Plot("calibration", "more", title, CAPTION, calibration, names)]


def calibration(tables: Tables) -> Figure:
    rows = tables["calibration"]
    rows = rows.assign(series=rows["variant"].replace("paper", "the paper's noise"))
    grid = facets(rows, by=["experiment", "method"])
    draw_means(grid, "gap", SERIES)
    for ax, panel in panels(grid):
        first = panel.iloc[0]
        label_panel(ax, panel, "gap", first.method, [listed(first.problem, held_fixed(panel))])
        log_y(ax, panel["gap"])
    add_legend(grid.figure)

    ratios = finite(rows.loc[rows["variant"] == "calibrated", "ratio_to_paper"])
    if len(ratios):
        set_title(grid.figure, f"Calibrating the noise multiplies the gap by {span(ratios, '.2f')}")
    return grid.figure
