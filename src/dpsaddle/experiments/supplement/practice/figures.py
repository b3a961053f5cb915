"""What the theorems cost in practice."""

import math
from typing import TYPE_CHECKING

import pandas as pd
from matplotlib.figure import Figure

from dpsaddle.plotting.facets import add_legend, draw_means, facets, label_panel, log_y, panels
from dpsaddle.plotting.labels import power
from dpsaddle.plotting.plot import Plot
from dpsaddle.plotting.style import GUIDE, set_title
from dpsaddle.study.analyse.table_files import Tables, select

if TYPE_CHECKING:
    from dpsaddle.study.config.design import Design

COSTS_CAPTION = (
    "From the exact law on the centred game, with its solution off the centre; nothing is run. "
    "Each explicit bound is divided by the gap that it bounds, where the bound says anything. "
    "The crossover is the n from which sampling error outweighs the noise; where a point is "
    "missing, the search found none."
)


def plots(design: "Design") -> list[Plot]:
    title, names = "What the bounds and the noise cost", design.names_of("practice")[:1]
    return [Plot("practice", "more", title, COSTS_CAPTION, costs, names)]


def costs(tables: Tables) -> Figure:
    table = tables["practice"]
    d = table["d"].min()
    epsilon = min(table["epsilon"].unique(), key=lambda value: abs(math.log(value)))  # nearest 1
    bounds = select(tables, "practice", d=d, epsilon=epsilon)
    bounds = bounds.assign(axis="n", value=bounds["bound_over_gap"].mask(bounds["is_vacuous"]))
    crossovers = select(tables, "crossover", d=d)
    crossovers = crossovers.assign(axis="epsilon", value=crossovers["crossover"])
    filled = [part for part in (bounds, crossovers) if part["value"].notna().any()]

    grid = facets(pd.concat(filled or [bounds]), height=3.5)
    draw_means(grid, "value")
    for ax, panel in panels(grid):
        if panel["axis"].iloc[0] == "n":
            ax.axhline(1, label="a tight bound", **GUIDE)
            notes = [f"d = {d}, ε = {epsilon:g}"]
            notes += [f"{method}: its bound says nothing" for method in _without_values(panel)]
            label_panel(ax, panel, "explicit bound / true gap", "how loose the bounds are", notes)
        else:
            limit = power(10, int(math.log10(panel["searched_to"].max())))
            notes = [f"d = {d}"]
            notes += [f"{method}: not below {limit}" for method in _without_values(panel)]
            label_panel(
                ax, panel, "rows n at the crossover", "where sampling overtakes noise", notes
            )
        log_y(ax, panel["value"])
    add_legend(grid.figure, table["method"])

    telling = table.loc[~table["is_vacuous"], "bound_over_gap"]
    if len(telling):
        title = f"On this game the explicit bounds are at least {int(telling.min())} times the gap"
    else:
        title = "At these sizes no explicit bound says anything"
    set_title(grid.figure, title)
    return grid.figure


def _without_values(rows: pd.DataFrame) -> list[str]:
    counts = rows.groupby("method", sort=False)["value"].count()
    return list(counts.index[counts == 0])
