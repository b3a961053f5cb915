"""Where the strong and the weak gap part."""

from typing import TYPE_CHECKING

import numpy as np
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
from dpsaddle.plotting.labels import held_fixed
from dpsaddle.plotting.plot import Plot
from dpsaddle.plotting.style import Style, set_title
from dpsaddle.study.analyse.table_files import Tables

if TYPE_CHECKING:
    from dpsaddle.study.config.design import Design

CAPTION = (
    "Both gaps of the same runs on the centred game, with 95 % intervals; the lines are their "
    "exact laws. The weak gap averages over datasets before its supremum, so it is blind to "
    "sampling error. The multipass theorems are about the weak gap. Bassily, Guzmán and Menart "
    "(COLT 2023, Proposition 13) give a game with weak gap 0 and strong gap 2. At the smallest n "
    "projections may act, which the laws leave out."
)
SERIES: dict[str, Style] = {"strong gap": {}, "weak gap": {"fillstyle": "none"}}


def plots(design: "Design") -> list[Plot]:
    title, names = "Strong and weak gaps beside their exact laws", design.names_of("parting")
    return [Plot("parting", "rates", title, CAPTION, parting, names, states_epsilon=True)]


def parting(tables: Tables) -> Figure:
    rows = tables["gaps"].assign(series=tables["gaps"]["gap_kind"] + " gap")
    is_strong = rows["gap_kind"] == "strong"
    rows["strong_law"], rows["weak_law"] = rows["law"].where(is_strong), rows["law"].mask(is_strong)
    grid = facets(rows, by=["experiment", "method"], height=3.2, columns=2)
    draw_means(grid, "gap", SERIES, linestyle="none", markersize=6)
    draw_start(grid)
    draw_guides(grid, "strong_law", "strong gap's law", linestyle="-")
    draw_guides(grid, "weak_law", "weak gap's law", linestyle="--")
    for ax, panel in panels(grid):
        label_panel(ax, panel, "gap", panel["method"].iloc[0], [held_fixed(panel)])
        log_y(ax, panel["gap"])
    add_legend(grid.figure)

    gaps = grid.data.pivot_table("gap", index=["panel", "x"], columns="gap_kind")
    ratios = gaps["strong"] / gaps["weak"]
    if np.isfinite(ratios).all() and ratios.max() >= 2:
        factor = f"{ratios.max():.0f}" if ratios.max() >= 10 else f"{ratios.max():.1f}"
        set_title(
            grid.figure, f"The strong gap reaches {factor} times the weak gap of the same runs"
        )
    return grid.figure
