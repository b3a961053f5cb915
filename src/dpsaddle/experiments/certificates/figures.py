"""Each inequality's worst case, between a real instance and a certificate."""

from typing import TYPE_CHECKING

from matplotlib.figure import Figure

from dpsaddle.plotting.facets import add_key, add_legend, row_chart
from dpsaddle.plotting.plot import Plot
from dpsaddle.plotting.style import GREY, GUIDE, INK, RED, Style, set_title
from dpsaddle.study.analyse.evidence import combined
from dpsaddle.study.analyse.table_files import Tables

if TYPE_CHECKING:
    from dpsaddle.study.config.design import Design

CAPTION = (
    "Over a grid of parameters, the worst ratio lies between a real instance and a bound "
    "that is certified for all monotone Lipschitz operators in any dimension. A bound at "
    "or below 1 proves the inequality on that grid, and an instance above 1 refutes it."
)
COLOURS = {"holds": INK, "fails": RED, "inconclusive": GREY}
INSTANCE: Style = {"marker": "o", "markersize": 5, "linestyle": "none"}
BOUND: Style = {"marker": "|", "markersize": 11, "markeredgewidth": 2, "linestyle": "none"}


def plots(design: "Design") -> list[Plot]:
    title, names = "The worst case of each inequality", design.names_of("certificates")
    return [Plot("certificates", "mending", title, CAPTION, certificates, names)]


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

    held, failed = (sum(worst["verdict"] == verdict) for verdict in ("holds", "fails"))
    set_title(figure, f"Of {len(worst)} inequalities, {held} are certified and {failed} refuted")
    return figure
