"""How near each inequality comes to failing."""

from typing import TYPE_CHECKING

import seaborn as sns
from matplotlib.figure import Figure

from dpsaddle.plotting.facets import add_legend, row_chart
from dpsaddle.plotting.plot import Plot
from dpsaddle.plotting.style import GUIDE, INK, Style, set_title
from dpsaddle.study.analyse.table_files import Tables

if TYPE_CHECKING:
    from dpsaddle.study.config.design import Design

CAPTION = "Left side over right side, at worst. A ratio above 1 is a counterexample."


def plots(design: "Design") -> list[Plot]:
    title = "How near a random search comes to breaking each inequality"
    return [Plot("lemmas", "more", title, CAPTION, lemmas, design.names_of("lemmas"))]


def lemmas(tables: Tables) -> Figure:
    rows = tables["lemmas"].reset_index(drop=True)
    figure, ax = row_chart(list(rows["claim"] + ": " + rows["inequality"]), list(rows["verdict"]))
    hollow: Style = {"facecolor": "none", "edgecolor": INK, "linewidth": 1, "s": 60}
    sns.scatterplot(rows, x="random_ratio", y=rows.index, label="random", ax=ax, **hollow)
    sns.scatterplot(
        rows, x="worst_ratio", y=rows.index, label="after the search", color="black", ax=ax
    )
    ax.axvline(1, linestyle="--", label="the paper's limit", **GUIDE)
    ax.set(xlabel="worst ratio of left side to right side", ylabel="")
    add_legend(figure)

    broken = rows.loc[rows["verdict"] == "fails", "inequality"].nunique()
    total = rows["inequality"].nunique()
    set_title(figure, f"A random search breaks {broken} of {total} inequalities")
    return figure
