"""Draw the distances between coupled runs, and the generalisation error, against their bounds."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from dpsaddle.plotting.facets import Grid, add_legend, facets, label_panel, symlog_y
from dpsaddle.plotting.labels import held_fixed, percent_up
from dpsaddle.plotting.style import LIMIT, Style, set_title
from dpsaddle.study.tables import Tables

# Large and hollow, because such runs often coincide with the sampled ones.
FULL_BATCH: Style = {"linestyle": "--", "fillstyle": "none", "markersize": 9}


def stability(tables: Tables) -> Figure:
    grid, is_share = _against_bound(tables["stability"], "distance", "distance")
    for ax, _ in grid.panels():
        ax.set_ylim(0, 1.03 * ax.get_ylim()[1])
    if is_share:
        share = percent_up(grid.data["distance"].max())
        title = f"The mean distance between coupled runs is at most {share} of its bound"
        set_title(grid.figure, title)
    return grid.figure


def generalisation(tables: Tables) -> Figure:
    grid, is_share = _against_bound(tables["generalisation"], "excess", "(weak − empirical)")
    for ax, _ in grid.panels():
        ax.axhline(0, color="0.7", zorder=1)
        symlog_y(ax, 0.01)
        low, high = ax.get_ylim()
        ax.set_ylim(min(low, -0.01), max(high, 2 if is_share else 0.01))
    if is_share and (largest := grid.data["excess"].max()) > 0:
        share = percent_up(largest)
        title = f"The weak gap exceeds the empirical gap by at most {share} of the bound"
        set_title(grid.figure, title)
    return grid.figure


def _against_bound(rows: pd.DataFrame, column: str, name: str) -> tuple[Grid, bool]:
    """Draw a column as a share of its bound, with a panel for each problem.

    A plug-in may state no bound. If no row has one, the column is drawn as it is, and the second
    result is False.
    """
    rows = rows.assign(series=np.where(rows["full_batch"], "full batch", "sampled batches"))
    has_bound = np.isfinite(rows["limit"]) & (rows["limit"] > 0)
    if is_share := bool(has_bound.any()):
        rows = rows[has_bound].copy()
        for scaled in (column, "ci_low", "ci_high"):
            rows[scaled] /= rows["limit"]
    y_label = f"{name} / bound" if is_share else f"{name}; no bound stated"

    grid = facets(rows, by=["problem"])
    grid.draw_means(column, {"full batch": FULL_BATCH})
    for ax, panel in grid.panels():
        if is_share:
            ax.axhline(1, label="bound", **LIMIT)
        label_panel(ax, panel, y_label, panel["problem"].iloc[0], [held_fixed(panel)])
    add_legend(grid.figure, rows["method"])
    return grid, is_share
