"""The accounted epsilon against the claimed one, and what the audit proves."""

import pandas as pd
from matplotlib.figure import Figure

from dpsaddle.plotting.facets import (
    add_key,
    add_legend,
    facets,
    guide,
    label_panel,
    log_y,
    row_chart,
    set_heading,
)
from dpsaddle.plotting.labels import SYMBOLS, axis_value, listed, number
from dpsaddle.plotting.style import GREY, GUIDE, in_order, look, palette, set_title
from dpsaddle.study.tables import Tables
from dpsaddle.study.tables.files import select
from dpsaddle.support.phrases import rounded_down


def privacy(tables: Tables, axis: str) -> Figure:
    rows = tables["privacy"].assign(axis=axis)
    rows["high"] = rows["epsilon_upper_sharp"] / rows["epsilon"]
    # Where the upper bound is sharpened, the lower one is at a sensitivity that no data attain.
    is_sharpened = rows["epsilon_upper_sharp"] < rows["epsilon_upper"]
    has_no_band = is_sharpened.groupby(rows["method"]).transform("any")
    rows["low"] = (rows["epsilon_lower"] / rows["epsilon"]).mask(has_no_band)

    grid = facets(rows, height=3.8)
    ((ax, rows),) = grid.panels()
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


VIEWS = {"transcript": "-", "output": "--"}


def proven(tables: Tables) -> Figure:
    rows = tables["audit"].reset_index(drop=True)
    names, results = [], []
    for row in rows.itertuples():
        names.append(f"{row.method}, {row.view}")
        least = rounded_down(row.audit_lower_bound)
        results.append(f"ε ≥ {least} (n = {row.n}, {row.runs:,} runs)")
    figure, ax = row_chart(names, results)
    colours = rows["method"].map(palette(rows["method"]))
    ax.barh(rows.index, rows["audit_lower_bound"], 0.7, color=colours)
    for column, line, label in (
        ("epsilon", "--", "claimed"),
        ("epsilon_upper_sharp", ":", "our accountant's upper bound"),
    ):
        top, bottom = rows.index - 0.5, rows.index + 0.5
        ax.vlines(rows[column], top, bottom, linestyle=line, label=label, **GUIDE)
    ax.set(xlabel="ε that the runs prove", xlim=(0, None))
    ax.grid(False, axis="y")
    add_legend(figure)

    refuted = _refuted(rows)
    if refuted.empty:
        set_title(figure, "These runs refute no claimed ε")
    elif refuted["method"].nunique() == 1:
        views, method = " and the ".join(refuted["view"].unique()), refuted["method"].iloc[0]
        set_title(figure, f"Runs alone refute the claimed ε for the {views} of {method}")
    else:
        set_title(figure, f"Runs alone refute the claimed ε of {_methods(refuted)}")
    return figure


def trade_offs(tables: Tables) -> Figure:
    rows = tables["tradeoff"].assign(axis="level")
    grid = facets(rows, by=["experiment", "method"], height=3.0)
    for ax, panel in grid.panels():
        first = panel.iloc[0]
        for view, curve in panel.groupby("view", sort=False):
            colour = look(first.method)["color"]
            ax.plot(curve["x"], curve["measured"], VIEWS[view], color=colour, linewidth=1.6)
            add_key(ax, f"from the {view}", linestyle=VIEWS[view], linewidth=1.6, color=GREY)
        limits = panel.drop_duplicates("x").sort_values("x")
        guide(ax, limits["x"], limits["claimed"], linestyle="-.", label="claimed limit")
        guide(ax, limits["x"], limits["accounted"], linestyle=":", label="accounted limit")
        guide(ax, limits["x"], limits["x"], color="0.8", label="guessing")
        ax.set(xscale="log", xlabel="rate of false alarms", ylabel="rate of recognition")
        ax.xaxis.set_major_formatter(lambda value, _: number(value))
        ax.set_xticks([], minor=True)
        log_y(ax, panel["x"])
        results = select(tables, "audit", experiment=first.experiment, method=first.method)
        set_heading(ax, first.method, _notes(results))
    add_legend(grid.figure)

    refuted = _refuted(tables["audit"])
    if len(refuted):
        title = f"A test exceeds the claimed limit for {_methods(refuted)}"
    else:
        title = "No test exceeds the claimed limit by more than chance"
    set_title(grid.figure, title)
    return grid.figure


def _notes(results: pd.DataFrame) -> list[str]:
    first = results.iloc[0]
    found = [
        f"{row.view} ε ≥ {rounded_down(row.audit_lower_bound)}" for row in results.itertuples()
    ]
    return [
        f"n = {first.n}, d = {first.d}, {first.runs:,} runs",
        f"ε = {first.epsilon:g} claimed, ≤ {first.epsilon_upper_sharp:.2f} real",
        *found,
    ]


def _refuted(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["audit_lower_bound"] > rows["epsilon"]]


def _methods(rows: pd.DataFrame) -> str:
    return " and ".join(in_order(rows["method"]))
