"""The methods on the instances of Section 7, above the lower bounds that those instances give."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dpsaddle.plotting.facets import add_legend, facets, guide, label_panel, log_y
from dpsaddle.plotting.labels import held_fixed, span
from dpsaddle.plotting.style import GUIDE, LIMIT, set_title
from dpsaddle.study.tables import Tables
from dpsaddle.support.verdicts import Verdict


def draw(tables: Tables) -> Figure:
    rows = tables["worst"]
    along_eta = rows.groupby(["experiment", "method"])["eta"].transform("nunique") > 1
    along_eta &= rows.groupby(["experiment", "method"])["n"].transform("nunique") == 1
    rows = rows.assign(axis=rows["axis"].mask(along_eta, "log"), log=-np.log(rows["eta"]))
    rows = rows.assign(is_empirical=rows["gap_kind"] == "empirical")
    grid = facets(rows.sort_values(["is_empirical", "d"], kind="stable"), ["experiment"], 3.6)
    grid.draw_means("gap", markersize=3.5, linewidth=0.9)
    grid.draw_start()
    for ax, panel in grid.panels():
        kind = "empirical gap" if panel["is_empirical"].all() else "gap"
        label_panel(ax, panel, kind, _statement(panel), [held_fixed(panel), *_faintness(panel)])
        shade_floor(ax, panel)
        log_y(ax, panel["gap"])
        if panel["axis"].iloc[0] == "log" and panel["floor"].max() > 0:
            _draw_claimed_slope(ax, panel)
    add_legend(grid.figure, rows["method"], markersize=3.5, linewidth=0.9)

    if (rows["floor"] > 0).any() and not (rows["floor_verdict"] == Verdict.BELOW).any():
        set_title(grid.figure, "No method's gap is below the lower bound, beyond sampling error")
    return grid.figure


def _statement(panel: pd.DataFrame) -> str:
    if panel["is_empirical"].all():
        return "Proposition 7.2: √ln(1/η)"
    is_private = panel["private_floor"] > panel["bayes_floor"]
    terms = is_private.map({False: "1/√n", True: "√d/(nε)"}).unique()
    return f"Theorem 7.2: {', '.join(terms)}"


def _faintness(panel: pd.DataFrame) -> list[str]:
    """Say how little room the instances leave between the trivial answer and the lower bound."""
    sizes = panel[panel["floor"] > 0].groupby("x")
    ratios = sizes["start_gap"].mean() / sizes["floor"].max()
    return [f"start: {span(ratios, '.1f')} × the bound"] if len(ratios) else []


def _draw_claimed_slope(ax: Axes, panel: pd.DataFrame) -> None:
    floors = panel.groupby("x")["floor"].max()
    line = 0.85 * floors.iloc[-1] * np.sqrt(floors.index / floors.index[-1])
    ax.plot(floors.index, line, linestyle=":", label="the claimed slope", **GUIDE)


def shade_floor(ax: Axes, panel: pd.DataFrame) -> None:
    """Draw the floor at the claimed epsilon. A method that spends more has a lower one."""
    floors = panel[panel["floor"] > 0].groupby("x")["floor"].max()
    if len(floors):
        guide(ax, floors.index, floors, label="lower bound", **LIMIT)
        ax.set_yscale("log")
        bottom = min(ax.get_ylim()[0], floors.min() / 1.6)
        ax.fill_between(floors.index, bottom, floors, color="0.85", linewidth=0)
        ax.set_ylim(bottom=bottom)
