"""Every method's worst gap against its cost, at one size and one accounted epsilon."""

import numpy as np
from matplotlib.figure import Figure

from dpsaddle.plotting.facets import add_legend, facets, log_y, set_heading
from dpsaddle.plotting.labels import held_fixed, span
from dpsaddle.plotting.style import LIMIT, Style, set_title
from dpsaddle.study.analyse.selections import hardest
from dpsaddle.study.tables import Tables
from dpsaddle.support.names import CUBE

ON_THE_CUBE, ELSEWHERE = "worst on the cube", "worst on another instance"
SERIES: dict[str, Style] = {ON_THE_CUBE: {"markerfacecolor": "white"}, ELSEWHERE: {}}


def field(tables: Tables) -> Figure:
    rows = hardest(tables["worst"]).assign(
        axis="evaluations", lacks_floor=lambda t: t["floor"].isna()
    )
    rows["series"] = np.where(rows["problem"] == CUBE, ON_THE_CUBE, ELSEWHERE)
    rows = rows.sort_values(["lacks_floor", "d", "n"], kind="stable")
    facet = facets(rows, by=["comparison"], height=3.0, columns=2)
    facet.draw_means("gap", SERIES, linestyle="none", markersize=7)
    for ax, panel in facet.panels():
        first, best = panel.iloc[0], panel.loc[panel["gap"].idxmin()]
        notes = [held_fixed(panel), f"least gap: {best.method}"]
        ax.set(xscale="log", xlabel="evaluations", ylabel="worst strong gap")
        if floor := np.nan_to_num(panel["floor"].max()):
            ax.axhline(floor, label="lower bound", **LIMIT)
            ax.axhspan(floor / 2, floor, color="0.85", linewidth=0)
            notes[1] += f", {best.gap / floor:.1f} times the bound"
        set_heading(ax, first.problems, notes)
        log_y(ax, panel["gap"])
        ax.set_ylim(bottom=min(floor / 2, best.gap) if floor else None)
    add_legend(facet.figure, rows["method"], linestyle="none", markersize=7)

    floored = rows[rows["floor"].notna() & (rows["problems"] != CUBE)]
    if len(floored):
        nearest = (floored["gap"] / floored["floor"]).groupby(floored["comparison"]).min()
        set_title(facet.figure, f"The best method is {span(nearest, '.2g')} times the lower bound")
    return facet.figure
