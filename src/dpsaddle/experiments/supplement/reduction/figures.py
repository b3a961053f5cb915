"""Both sides of Lemma 7.1's identity."""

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
from dpsaddle.plotting.labels import held_fixed, listed, percent_up
from dpsaddle.plotting.plot import Plot
from dpsaddle.plotting.style import FIRST, Style, set_title
from dpsaddle.study.analyse.table_files import Tables, select

if TYPE_CHECKING:
    from dpsaddle.study.config.design import Design

CAPTION = "Both sides of the identity in Lemma 7.1, from independent runs, with 95 % intervals."
SERIES: dict[str, Style] = {
    "weak gap of A": FIRST,
    "empirical gap of B": {"linestyle": "none", "fillstyle": "none", "markersize": 9},
}


def plots(design: "Design") -> list[Plot]:
    title, names = "The resampling reduction", design.names_of("reduction")
    return [Plot("reduction", "more", title, CAPTION, reduction, names)]


def reduction(tables: Tables) -> Figure:
    rows = select(tables, "gaps", gap_kind="weak")
    grid = facets(rows.assign(series=rows["variant"]), by=["experiment"], height=3.6)
    draw_means(grid, "gap", SERIES)
    draw_start(grid)
    for ax, panel in panels(grid):
        label_panel(ax, panel, "gap", listed(panel["experiment"].iloc[0], held_fixed(panel)))
        log_y(ax, panel["gap"])
    add_legend(grid.figure, rows["method"])

    sides = tables["reduction"]
    misses = (sides["empirical_gap_of_b"] / sides["weak_gap_of_a"] - 1).abs()
    if np.isfinite(misses).all():
        title = f"The measured sides of Lemma 7.1 differ by at most {percent_up(misses.max())}"
        set_title(grid.figure, title)
    return grid.figure
