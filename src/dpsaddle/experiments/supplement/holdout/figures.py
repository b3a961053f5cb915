"""Held-out losses."""

import math
from typing import TYPE_CHECKING

from matplotlib.figure import Figure

from dpsaddle.plotting.facets import add_legend, draw_means, facets, label_panel, panels
from dpsaddle.plotting.plot import Plot
from dpsaddle.plotting.style import GUIDE, set_title
from dpsaddle.study.analyse.table_files import Tables

if TYPE_CHECKING:
    from dpsaddle.study.config.design import Design

CAPTION = (
    "Logistic loss on rows that were set aside, with 95 % intervals over the algorithm's "
    "randomness for one fixed split. Predicting one half for everyone gives ln 2."
)
MEASURES = {"worst_group_loss": "worst-group loss", "mean_loss": "mean loss"}
REFERENCE_LINES = ("--", ":", "-.")


def plots(design: "Design") -> list[Plot]:
    return [
        Plot(
            f"holdout-{name}",
            "more",
            f"Held-out loss on real data: {name}",
            CAPTION,
            holdout,
            [name],
        )
        for name in design.names_of("holdout")
    ]


def holdout(tables: Tables) -> Figure:
    table = tables["holdout"]
    is_reference = table["epsilon"] == math.inf
    rows, references = table[~is_reference], table[is_reference]
    grid = facets(rows, by=["measure"], height=3.6)
    draw_means(grid, "loss")
    for ax, panel in panels(grid):
        first = panel.iloc[0]
        own = references[references["measure"] == first.measure]
        for reference, line in zip(own.itertuples(), REFERENCE_LINES, strict=False):
            ax.axhline(reference.loss, linestyle=line, label=reference.method, **GUIDE)
        ax.axhline(math.log(2), color="0.7", label="predicting one half", zorder=1)
        name, note = MEASURES[first.measure], f"{first.n:,} training rows, {first.noise} noise"
        label_panel(ax, panel, f"held-out {name}", name, [note])
    add_legend(grid.figure, rows["method"])

    least = rows.loc[rows["measure"] == "worst_group_loss", "loss"].min()
    title = f"The runs' least worst-group loss is {least:.3f}; predicting one half gives 0.693"
    set_title(grid.figure, title)
    return grid.figure
