"""The worst gap between its floor and its bounds, and its ratio to the claimed formula."""

from itertools import cycle

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from dpsaddle.plotting.facets import (
    TITLE_INCHES,
    Grid,
    add_legend,
    draw_guides,
    draw_means,
    draw_start,
    facets,
    label_panel,
    log_y,
    panels,
    starts_a_row,
)
from dpsaddle.plotting.labels import AXIS_LABELS, SYMBOLS, axis_value, fraction, held_fixed, number
from dpsaddle.plotting.style import INK, LIMIT, SECOND, Style, by_method, figure_width, set_title
from dpsaddle.study.analyse.evidence import rounded_up, signed
from dpsaddle.study.analyse.table_files import Tables, select

CAPTION = (
    "Each point is the mean gap on the problem that is hardest for that method at that size, with "
    "its 95 % interval. No private algorithm can reach a grey region. Where a method claims a "
    "formula, it is dotted, with a constant of 1, and a gap that meets its rate runs parallel to "
    "it. Any slope is fitted over the yellow sizes, where theory says that one term leads. The "
    "points are strong gaps, which are a harder test of a bound on the weak gap."
)
GRID_CAPTION = (
    "The worst gap over the paper's formula, or the gap itself for a method that claims none. "
    "Where the formula is above the largest possible gap, the ratio is small and says little."
)
BOUNDS_CAPTION = (
    "The mean strong gap over our proved bound on the strong gap, in which each problem has its "
    "own M, L and D. Bars are 95 % intervals."
)
WINDOW = "#fff3c4"
PROBLEM_MARKERS = "os^vDPX"


def worst_case(tables: Tables) -> Figure:
    rows = tables["worst"]
    noise_level = (rows["d"] / rows["epsilon"] ** 2).groupby(rows["experiment"]).transform("min")
    rows = rows.assign(is_repaired=rows["noise"] == "repaired", noise_level=noise_level)
    rows["ratio"] = rows["gap"] / rows["claimed"]
    rows = by_method(rows, "is_repaired", "noise_level", "experiment")
    for column in ("claimed", "bound", "certified"):
        rows[column] = rows[column].where(rows[column] < rows["largest_gap"])
    facet = facets(rows, by=["experiment", "method"], height=2.5, columns=4)
    draw_means(facet, "gap", markersize=3)
    draw_start(facet)
    draw_guides(facet, "claimed", "the claimed formula", linestyle=":", color=INK, linewidth=1.4)
    draw_guides(facet, "bound", "the paper's upper bound", linestyle="--", color=INK)
    draw_guides(facet, "certified", "our upper bound", linestyle="-", color=INK)
    draw_guides(facet, "floor", "lower bound", **LIMIT)
    for ax, panel in panels(facet):
        first = panel.iloc[0]
        fits = select(tables, "rates", experiment=first.experiment, method=first.method)
        slopes = [signed(f"{f.fitted:.2f} vs {fraction(f.theory)}") for f in fits.itertuples()]
        notes = [held_fixed(panel), f"slope {', '.join(slopes)}" if slopes else "no slope fitted"]
        if first.start == "far":
            notes[0] += ", far"
        if first.is_repaired:
            notes[1] = "repaired noise"
        label_panel(ax, panel, "worst gap" if starts_a_row(ax) else "", first.method, notes)
        log_y(ax, panel["gap"])
        _shade(ax, panel, fits)
    add_legend(facet.figure)

    if len(ratios := rows["ratio"].dropna()):
        title = f"At every size shown, the worst gap is at most {rounded_up(ratios.max())}"
        set_title(facet.figure, f"{title} times its formula")
    return facet.figure


def _shade(ax: Axes, panel: pd.DataFrame, fits: pd.DataFrame) -> None:
    bottom, top = ax.get_ylim()
    if (panel["floor"] > 0).all():
        ax.fill_between(panel["x"], bottom, panel["floor"], color="0.85", linewidth=0)
    for fit in fits.itertuples():
        ax.axvspan(
            fit.window_low, fit.window_high, color=WINDOW, zorder=0, label="sizes of the fit"
        )
    ax.set_ylim(bottom, top)


def grid(tables: Tables) -> Figure:
    rows = by_method(tables["worst"])
    rows["ratio"] = rows["gap"] / rows["claimed"].fillna(1)  # a method may claim no formula
    rows["panel"] = rows.groupby(["experiment", "method"], sort=False).ngroup()
    count = rows["panel"].nunique()
    columns = min(count, 2 if figure_width() > 6 else 1)
    facet = Grid(rows, col="panel", col_wrap=columns, sharex=False, sharey=False)
    facet.figure.set_size_inches(figure_width(), TITLE_INCHES + 1.9 * np.ceil(count / columns))
    facet.figure.set_visible(False)  # or each heat map would draw the whole figure
    scale = LogNorm(rows["ratio"].min(), rows["ratio"].max())
    for ax, panel in panels(facet):
        *down, across = [axis for axis in ("n", "epsilon", "d") if panel[axis].nunique() > 1] or [
            "d"
        ]
        cells = panel.pivot_table("ratio", down or ["epsilon"], across)
        labels = cells.map(lambda ratio: number(float(f"{ratio:.2g}")))
        sns.heatmap(cells, cmap="Blues", norm=scale, annot=labels, fmt="", cbar=False, ax=ax)
        fixed = [a for a in SYMBOLS if panel[a].nunique() == 1]
        where = ", ".join(f"{SYMBOLS[a]} = {axis_value(a, panel[a].iloc[0])}" for a in fixed)
        ax.set_title(f"{panel['method'].iloc[0]}, {where}")
        ax.set(xlabel=AXIS_LABELS[across], ylabel=", ".join(AXIS_LABELS[a] for a in down))
        ax.tick_params(axis="y", labelrotation=0)
    facet.figure.set_visible(True)
    largest = rounded_up(rows["ratio"].max())
    set_title(facet.figure, f"On this grid the worst gap is at most {largest} times the formula")
    return facet.figure


def bounds(tables: Tables) -> Figure:
    rows = by_method(tables["worst"])
    rows["series"] = rows["problem"] + np.where(rows["start"] == "far", ", far start", "")
    for column in ("gap", "ci_low", "ci_high"):
        rows[column] /= rows["certified_strong"]
    styles: dict[str, Style] = {}
    looks = zip(cycle(sns.color_palette("Dark2")), cycle(PROBLEM_MARKERS))
    for problem, (colour, marker) in zip(sorted(set(rows["problem"])), looks, strict=False):
        styles[problem] = {"color": colour, "marker": marker}
        styles[f"{problem}, far start"] = styles[problem] | SECOND
    facet = facets(rows, by=["method"], height=2.5)
    draw_means(facet, "gap", styles)
    for ax, panel in panels(facet):
        ax.axhline(1, **LIMIT)
        label_panel(ax, panel, "gap / proved bound", panel["method"].iloc[0], [held_fixed(panel)])
        log_y(ax, panel["gap"])
    add_legend(facet.figure)
    largest = rounded_up(rows["gap"].max())
    set_title(facet.figure, f"On these problems the gap is at most {largest} of our proved bound")
    return facet.figure
