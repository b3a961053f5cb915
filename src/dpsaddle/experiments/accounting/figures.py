"""Accounted against claimed epsilon."""

from typing import TYPE_CHECKING

import pandas as pd
from matplotlib.figure import Figure

from dpsaddle.plotting.facets import add_legend, facets, label_panel, log_y, panels
from dpsaddle.plotting.labels import SYMBOLS, axis_value, listed, number
from dpsaddle.plotting.plot import Plot
from dpsaddle.plotting.style import GUIDE, in_order, look, set_title
from dpsaddle.study.analyse.table_files import Tables

if TYPE_CHECKING:
    from dpsaddle.study.config.design import Design

CAPTION = (
    "The real ε of all a run's releases, over the claimed ε: a claim holds below the dashed line. "
    "A line is an upper bound, and its band reaches down to a value that two datasets attain. "
    "A method that releases iterates, as NISPP does, has only the upper bound."
)


def plots(design: "Design") -> list[Plot]:
    title, found = "The real against the claimed ε", []
    for place, experiment in enumerate(design.names_of("accounting")):
        name, section = (f"privacy-{experiment}", "more") if place else ("privacy", "privacy")
        settings = {"axis": design.sweep(experiment).axis}
        found.append(Plot(name, section, title, CAPTION, privacy, [experiment], settings))
    return found


def privacy(tables: Tables, axis: str) -> Figure:
    rows = tables["privacy"].assign(axis=axis)
    rows["high"] = rows["epsilon_upper_sharp"] / rows["epsilon"]
    # Where the upper bound is sharpened, the lower one is at a sensitivity that no data attain.
    is_sharpened = rows["epsilon_upper_sharp"] < rows["epsilon_upper"]
    has_no_band = is_sharpened.groupby(rows["method"]).transform("any")
    rows["low"] = (rows["epsilon_lower"] / rows["epsilon"]).mask(has_no_band)

    grid = facets(rows, height=3.8)
    ((ax, rows),) = panels(grid)
    for place, method in enumerate(in_order(rows["method"])):
        curve, size = rows[rows["method"] == method].sort_values("x"), max(8 - place, 3)
        # Hollow and ever smaller, because the curves of several methods can coincide.
        ax.plot(curve["x"], curve["high"], fillstyle="none", markersize=size, **look(method))
        colour = look(method)["color"]
        ax.fill_between(curve["x"], curve["low"], curve["high"], color=colour, alpha=0.25, lw=0)
    ax.axhline(1, linestyle="--", label="as claimed", **GUIDE)
    label_panel(ax, rows, "real ε / claimed ε", _setting(rows))
    if axis == "epsilon":
        ax.set_xlabel("claimed ε")
        if rows["x"].max() >= 100 * rows["x"].min():
            ax.set_xscale("log")  # with ticks at powers of ten
            ax.xaxis.set_major_formatter(lambda value, _: number(value))
    log_y(ax, rows["high"])
    add_legend(grid.figure, rows["method"], fillstyle="none", markersize=6)

    exceeding = rows[rows["low"] > 1].sort_values(["x", "method"])
    if len(exceeding):
        first = exceeding.iloc[0]
        where = f"{SYMBOLS[axis]} = {axis_value(axis, first.x)}"
        title = f"{first.method} is less private than claimed, from {where} on"
        set_title(grid.figure, title)
    elif (rows["high"] <= 1).all():
        set_title(grid.figure, "At every setting shown, the real ε is within the claimed one")
    return grid.figure


def _setting(rows: pd.DataFrame) -> str:
    first = rows.iloc[0]
    return listed(
        "the σ of Theorem 2.2" if first.noise == "moments" else f"{first.noise} noise",
        f"n = {first.n:,}" if rows["n"].nunique() == 1 else "",
        f"η = {number(first.eta)}" if rows["eta"].nunique() == 1 else "",
    )
