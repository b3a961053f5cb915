"""The methods' mean gaps under a prior, and the least that any algorithm can have."""

from typing import TYPE_CHECKING

from matplotlib.figure import Figure

from dpsaddle.plotting.facets import (
    add_legend,
    draw_guides,
    draw_means,
    draw_start,
    facets,
    label_panel,
    log_y,
    panels,
)
from dpsaddle.plotting.labels import finite, held_fixed, listed, span
from dpsaddle.plotting.plot import Plot
from dpsaddle.plotting.style import LIMIT, set_title
from dpsaddle.study.analyse.table_files import Tables

if TYPE_CHECKING:
    from dpsaddle.study.config.design import Design

CAPTION = (
    "Each coordinate's mean sign is ±1/√n at random. No algorithm's mean gap can be below the "
    "Bayes floor. Bars are 95 % intervals. Above each panel, gaps are given as multiples of the "
    "floor at the last point."
)


def plots(design: "Design") -> list[Plot]:
    title, names = "Mean gaps under a prior, beside the Bayes floor", design.names_of("floor")
    return [Plot("floor", "more", title, CAPTION, floor, names, states_epsilon=True)]


def floor(tables: Tables) -> Figure:
    rows = tables["floor"]
    grid = facets(rows, by=["experiment"], height=4.0)
    draw_means(grid, "gap")
    draw_start(grid)
    draw_guides(grid, "floor", "Bayes floor", **LIMIT)
    for ax, panel in panels(grid):
        ends = panel.groupby("method", sort=False).tail(1).dropna(subset="gap_over_floor")
        notes = [f"{end.method}: {end.gap_over_floor:.1f} × the floor" for end in ends.itertuples()]
        heading = listed(panel["problem"].iloc[0], held_fixed(panel))
        label_panel(ax, panel, "mean gap under the prior", heading, notes)
        log_y(ax, panel["gap"])
    add_legend(grid.figure, rows["method"])

    if len(ratios := finite(rows["gap_over_floor"])):
        set_title(grid.figure, f"The mean gaps are {span(ratios, '.1f')} times the Bayes floor")
    return grid.figure
