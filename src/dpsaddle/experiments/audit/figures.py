"""What the audit proves, and its trade-off curves."""

from typing import TYPE_CHECKING

import pandas as pd
from matplotlib.figure import Figure

from dpsaddle.plotting.facets import (
    add_key,
    add_legend,
    facets,
    guide,
    log_y,
    panels,
    row_chart,
    set_heading,
)
from dpsaddle.plotting.labels import number
from dpsaddle.plotting.plot import Plot
from dpsaddle.plotting.style import GREY, GUIDE, in_order, look, palette, set_title
from dpsaddle.study.analyse.evidence import rounded_down
from dpsaddle.study.analyse.table_files import Tables, select

if TYPE_CHECKING:
    from dpsaddle.study.config.design import Design

PROVEN_CAPTION = (
    "Each bar is a lower bound on ε at 95 % confidence, from telling two neighbouring "
    "datasets apart, by all of a run's releases (its transcript) or by its output alone. A bar "
    "that passes the claim refutes it. One that passed our accountant's upper bound would show a "
    "fault in our code."
)
CURVES_CAPTION = (
    "How often a test recognises the second of two neighbouring datasets, against how "
    "often it errs on the first. A measured curve above a limit by more than chance "
    "refutes that limit."
)
VIEWS = {"transcript": "-", "output": "--"}


def plots(design: "Design") -> list[Plot]:
    # One that audits only wrong methods has no such table.
    names = [n for n in design.names_of("audit") if "audit" in design.experiments[n].own_tables()]
    if not names:
        return []
    return [
        Plot(
            "audit",
            "privacy",
            "The ε that runs of the real code prove",
            PROVEN_CAPTION,
            proven,
            names,
        ),
        Plot(
            "audit-curves",
            "more",
            "The audit's trade-off curves",
            CURVES_CAPTION,
            trade_offs,
            names,
        ),
    ]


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
    for ax, panel in panels(grid):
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
