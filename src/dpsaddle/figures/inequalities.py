"""How near each inequality comes to failing, by its certificate and by a random search."""

import seaborn as sns
from matplotlib.figure import Figure

from dpsaddle.evidence.pieces import combined
from dpsaddle.plotting.facets import add_key, add_legend, row_chart
from dpsaddle.plotting.style import GREY, GUIDE, INK, RED, Style, set_title
from dpsaddle.study.tables import Tables
from dpsaddle.support.verdicts import Verdict

COLOURS = {Verdict.HOLDS: INK, Verdict.FAILS: RED, Verdict.INCONCLUSIVE: GREY}
INSTANCE: Style = {"marker": "o", "markersize": 5, "linestyle": "none"}
BOUND: Style = {"marker": "|", "markersize": 11, "markeredgewidth": 2, "linestyle": "none"}


def certificates(tables: Tables) -> Figure:
    worst = (
        tables["certificates"]
        .groupby("inequality", sort=False, as_index=False)
        .agg(
            claim=("claim", "first"),
            attained=("attained", "max"),
            certified=("certified", lambda bounds: bounds.max(skipna=False)),
            verdict=("verdict", combined),
        )
    )
    has_parts = worst["claim"].duplicated(keep=False)
    part = worst["inequality"].str.split("-").str[0]
    names = worst["claim"].mask(has_parts, worst["claim"] + ": " + part)

    figure, ax = row_chart(list(names), list(worst["verdict"]))
    for place, row in enumerate(worst.itertuples()):
        colour = COLOURS[row.verdict]
        ax.hlines(place, row.attained, row.certified, color=colour, alpha=0.35, linewidth=4)
        ax.plot(row.attained, place, color=colour, clip_on=False, **INSTANCE)
        ax.plot(row.certified, place, color=colour, **BOUND)
    add_key(ax, "a real instance", **INSTANCE)
    add_key(ax, "certified bound", **BOUND)
    ax.axvline(1, linestyle="--", label="the claimed limit", **GUIDE)
    ax.set(xlabel="worst ratio to the claimed limit", xlim=(0, None))
    add_legend(figure)

    held, failed = (sum(worst["verdict"] == verdict) for verdict in (Verdict.HOLDS, Verdict.FAILS))
    set_title(figure, f"Of {len(worst)} inequalities, {held} are certified and {failed} refuted")
    return figure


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

    broken = rows.loc[rows["verdict"] == Verdict.FAILS, "inequality"].nunique()
    total = rows["inequality"].nunique()
    set_title(figure, f"A random search breaks {broken} of {total} inequalities")
    return figure
