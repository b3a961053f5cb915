"""Distances between coupled runs, and generalisation."""

import numpy as np
from matplotlib.figure import Figure

from dpsaddle.plotting.facets import add_legend, facets, label_panel, symlog_y
from dpsaddle.plotting.labels import finite, held_fixed, percent_up
from dpsaddle.plotting.rates import draw_curves
from dpsaddle.plotting.style import LIMIT, Style, set_title
from dpsaddle.study.tables import Tables

# Large and hollow, because such runs often coincide with the sampled ones.
FULL_BATCH: Style = {"linestyle": "--", "fillstyle": "none", "markersize": 9}


def stability(tables: Tables) -> Figure:
    rows = tables["stability"].sort_values(["full_batch", "problem"], kind="stable")
    points = rows.assign(
        gap=rows["distance"], bound=rows["limit"], label="distance", variant="", gap_kind=""
    )
    figure = draw_curves(
        [own for _, own in points.groupby(["experiment", "method"], sort=False)],
        tables["rates"],
        by_method=True,
    )
    if len(shares := finite(rows["distance"] / rows["limit"])):
        share = percent_up(shares.max())
        set_title(figure, f"The mean distance between coupled runs is at most {share} of its bound")
    return figure


def generalisation(tables: Tables) -> Figure:
    rows = tables["generalisation"].copy()
    rows["series"] = np.where(rows["full_batch"], "full batch", "sampled batches")
    has_limit = np.isfinite(rows["limit"]) & (rows["limit"] > 0)  # a plug-in may state none
    if is_share := has_limit.any():
        rows = rows[has_limit].copy()
        for column in ("excess", "ci_low", "ci_high"):
            rows[column] /= rows["limit"]
    y_label = "(weak − empirical) / limit" if is_share else "weak − empirical; no limit stated"

    grid = facets(rows, by=["problem"])
    grid.draw_means("excess", {"full batch": FULL_BATCH})
    for ax, panel in grid.panels():
        if is_share:
            ax.axhline(1, label="limit", **LIMIT)
        ax.axhline(0, color="0.7", zorder=1)
        label_panel(ax, panel, y_label, panel["problem"].iloc[0], [held_fixed(panel)])
        symlog_y(ax, 0.01)
        low, high = ax.get_ylim()
        ax.set_ylim(min(low, -0.01), max(high, 2 if is_share else 0.01))
    add_legend(grid.figure, rows["method"])

    if is_share and (largest := rows["excess"].max()) > 0:
        title = (
            f"The weak gap exceeds the empirical gap by at most {percent_up(largest)} of the limit"
        )
        set_title(grid.figure, title)
    return grid.figure
