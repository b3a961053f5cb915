"""The worst gap between its floor and its bounds, and its ratio to our bound."""

from itertools import cycle

import numpy as np
import seaborn as sns
from matplotlib.figure import Figure

from dpsaddle.plotting.facets import add_legend, facets, label_panel, log_y
from dpsaddle.plotting.labels import finite, held_fixed
from dpsaddle.plotting.rates import draw_curves
from dpsaddle.plotting.style import LIMIT, SECOND, Style, by_method, set_title
from dpsaddle.study.tables import Tables
from dpsaddle.support.phrases import rounded_up

PROBLEM_MARKERS = "os^vDPX"


def worst_case(tables: Tables) -> Figure:
    rows = by_method(tables["worst"], "experiment").assign(label="worst gap")
    for column in ("bound", "certified"):  # one that is above the largest gap says nothing
        rows[column] = rows[column].where(rows[column] < rows["largest_gap"])
    found = [own for _, own in rows.groupby(["experiment", "method", "eta"], sort=False)]
    figure = draw_curves(found, tables["rates"], by_method=True)
    if len(ratios := finite(rows["gap"] / rows["claimed"])):
        title = f"At every size shown, the worst gap is at most {rounded_up(ratios.max())}"
        set_title(figure, f"{title} times its formula")
    return figure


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
    facet.draw_means("gap", styles)
    for ax, panel in facet.panels():
        ax.axhline(1, **LIMIT)
        label_panel(ax, panel, "gap / proved bound", panel["method"].iloc[0], [held_fixed(panel)])
        log_y(ax, panel["gap"])
    add_legend(facet.figure)
    largest = rounded_up(rows["gap"].max())
    set_title(facet.figure, f"On these problems the gap is at most {largest} of our proved bound")
    return facet.figure
