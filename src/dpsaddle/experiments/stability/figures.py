"""Distances between coupled runs, and generalisation."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure

from dpsaddle.plotting.facets import (
    add_legend,
    curves,
    draw_guides,
    draw_means,
    facets,
    label_panel,
    log_y,
    panels,
    symlog_y,
)
from dpsaddle.plotting.labels import finite, fitted, held_fixed, listed, percent_up
from dpsaddle.plotting.plot import Plot
from dpsaddle.plotting.style import LIMIT, Style, set_title
from dpsaddle.study.analyse.table_files import Tables, select

if TYPE_CHECKING:
    from dpsaddle.study.config.design import Design

STABILITY_CAPTION = (
    "Distance between coupled runs on a hard pair of neighbouring datasets, against "
    "the bounds in expectation and in the tail. Means have 95 % intervals."
)
GENERALISATION_CAPTION = (
    "Weak gap minus empirical gap as a share of its limit M δ, with 95 % intervals. "
    "The propositions say that it is at most 1. The axis is linear within ±0.01."
)

# Large and hollow, because such runs often coincide with the sampled ones.
FULL_BATCH: Style = {"linestyle": "--", "fillstyle": "none", "markersize": 9}


def plots(design: "Design") -> list[Plot]:
    names = design.names_of("stability")
    return [
        Plot(
            "stability",
            "more",
            "The distance between coupled runs",
            STABILITY_CAPTION,
            stability,
            names,
        ),
        Plot(
            "generalisation",
            "more",
            "Weak gap against empirical gap",
            GENERALISATION_CAPTION,
            generalisation,
            names,
        ),
    ]


def stability(tables: Tables) -> Figure:
    rows = tables["stability"].sort_values(["full_batch", "problem"], kind="stable")
    grid = facets(rows, by=["experiment"], height=3.4)
    draw_means(grid, "distance")
    draw_guides(grid, "largest", "largest distance", marker="x", linestyle="none")
    draw_guides(grid, "limit", "bound on the mean", linestyle="--")
    draw_guides(grid, "tail_limit", "tail bound", linestyle=":")
    for ax, panel in panels(grid):
        first, notes = panel.iloc[0], []
        for curve in curves(panel):
            method = curve["method"].iloc[0]
            notes.append(f"{method}: {held_fixed(curve)}")
            fits = select(tables, "rates", experiment=first.experiment, method=method)
            notes += [f"   slope {fitted(fit, 2)}" for fit in fits.itertuples()]
        if np.allclose(panel["limit"], panel["tail_limit"]):
            notes.append("the two bounds coincide")
        heading = listed(first.problem, "full batch" if first.full_batch else "")
        label_panel(ax, panel, "distance", heading, notes)
        log_y(ax, panel["distance"])
    add_legend(grid.figure, rows["method"])

    if len(shares := finite(rows["distance"] / rows["limit"])):
        share = percent_up(shares.max())
        set_title(
            grid.figure, f"The mean distance between coupled runs is at most {share} of its bound"
        )
    return grid.figure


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
    draw_means(grid, "excess", {"full batch": FULL_BATCH})
    for ax, panel in panels(grid):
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
