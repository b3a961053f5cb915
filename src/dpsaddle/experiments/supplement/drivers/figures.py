"""The gap with and without noise and sampling."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure

from dpsaddle.plotting.facets import (
    add_legend,
    draw_means,
    draw_start,
    facets,
    label_panel,
    log_y,
    panels,
)
from dpsaddle.plotting.labels import held_fixed, listed, span
from dpsaddle.plotting.plot import Plot
from dpsaddle.plotting.selections import claimed_gaps
from dpsaddle.plotting.style import FIRST, SECOND, THIRD, set_title
from dpsaddle.study.analyse.table_files import Tables, select

if TYPE_CHECKING:
    from dpsaddle.study.config.design import Design

CAPTION = (
    "With the population operator and no noise, only the start-up remains. Data adds "
    "the sampling error, and noise the cost of privacy. All three use the same step. Bars are "
    "95 % intervals."
)
VARIANTS = {
    "full": "all three",
    "no noise": "start-up + sampling",
    "no noise, population": "start-up",
}
SERIES = {"all three": FIRST, "start-up + sampling": SECOND, "start-up": THIRD}


def plots(design: "Design") -> list[Plot]:
    title, names = "What drives the gap", design.names_of("drivers")
    return [Plot("drivers", "more", title, CAPTION, drivers, names, states_epsilon=True)]


def drivers(tables: Tables) -> Figure:
    split = tables["drivers"]
    rows = claimed_gaps(tables, split)
    grid = facets(rows.assign(series=rows["variant"].map(VARIANTS)), by=["experiment", "method"])
    draw_means(grid, "gap", SERIES)
    draw_start(grid)
    for ax, panel in panels(grid):
        first = panel.iloc[0]
        if first.gap_kind == "weak" and first.datasets > 1:
            own = select(tables, "drivers", experiment=first.experiment, method=first.method)
            label = "strong gap, all three"
            ax.plot(own[first.axis], own["strong_gap"], "x", color="black", zorder=3, label=label)
        notes = [listed(first.problem, held_fixed(panel))]
        label_panel(ax, panel, f"{first.gap_kind} gap", first.method, notes)
        log_y(ax, panel["gap"])
    add_legend(grid.figure)

    last = split.groupby(["experiment", "method"]).tail(1)
    shares = 100 * last["start_up"] / last["gap"]
    if np.isfinite(shares).all():
        title = (
            f"At each panel's last point, the start-up alone is {span(shares, '.0f')} % of the gap"
        )
        set_title(grid.figure, title)
    return grid.figure
