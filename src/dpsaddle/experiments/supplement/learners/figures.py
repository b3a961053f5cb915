"""Shares of the non-private model's gain, against epsilon."""

from typing import TYPE_CHECKING

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from dpsaddle.plotting.facets import add_legend, draw_means, facets, label_panel, panels
from dpsaddle.plotting.plot import Plot
from dpsaddle.plotting.style import GUIDE, set_title
from dpsaddle.study.analyse.estimators import Estimate, weighted_sum
from dpsaddle.study.analyse.evidence import signed
from dpsaddle.study.analyse.table_files import Tables

if TYPE_CHECKING:
    from dpsaddle.study.config.design import Design

CAPTION = (
    "A model's share is how far it gets, in held-out worst-group log loss, from the best constant "
    "(0 %) to the non-private minimax model (100 %). Bars are 95 % intervals over splits and "
    "noise. shares.csv has each point's replicates; a method that a panel lacks was not run there. "
    "Beyond ±100 % the axis is logarithmic. All methods have the same accounted ε. {learner} is "
    "ours, and its constants were chosen on {tuned_on}. A table on which the non-private model "
    "loses to the constant has no share, and is left out. The paper's methods are told the groups' "
    "sizes at no cost in ε."
)
LOWEST_SHOWN = -30.0
MOST_PANELS = 6  # past it, the tables that the learner was not tuned on share one


def plots(design: "Design") -> list[Plot]:
    from dpsaddle.models.learner import NAME
    from dpsaddle.models.surveys import TUNED_ON

    title, names = "What a private model is worth", design.names_of("learners")
    caption = CAPTION.format(learner=NAME, tuned_on=", ".join(TUNED_ON))
    settings = {"learner": NAME, "tuned_on": list(TUNED_ON)}
    return [Plot("shares", "models", title, caption, shares, names, settings)]


def shares(tables: Tables, learner: str, tuned_on: list[str]) -> Figure:
    every = tables["shares"]
    rows = every.dropna(subset="share") if every["share"].notna().any() else every
    grid = facets(in_panels(rows, tuned_on).assign(axis="epsilon"), by=["problem"], height=3.0)
    draw_means(grid, "share")
    for ax, panel in panels(grid):
        ax.axhline(1, linestyle="--", label="non-private model", **GUIDE)
        ax.axhline(0, linestyle=":", label="best constant", **GUIDE)
        first = panel.iloc[0]
        label_panel(ax, panel, "share of the possible gain", first.problem, [first.note])
        ax.set_yscale("symlog", linthresh=1, linscale=1.5)
        ax.set_yticks([-10, -3, -1, -0.5, 0, 0.5, 1])
        ax.set_yticks([], minor=True)
        ax.set_ylim(max(LOWEST_SHOWN, 1.5 * min(-0.2, panel["share"].min())), 1.6)
        ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    add_legend(grid.figure, rows["method"])
    if title := headline(rows, learner, tuned_on):
        set_title(grid.figure, title)
    return grid.figure


def in_panels(rows: pd.DataFrame, tuned_on: list[str]) -> pd.DataFrame:
    rows = rows.assign(note=[f"n = {row.n:,}, d = {row.d}" for row in rows.itertuples()])
    if rows["problem"].nunique() <= MOST_PANELS:
        return rows
    others, keys = rows[~rows["problem"].isin(tuned_on)], ["experiment", "method", "epsilon"]
    if (others.groupby(keys)["problem"].size() < (count := others["problem"].nunique())).any():
        return rows  # the means would be of different tables
    panel = {"problem": f"mean of {count} others", "note": "set aside from tuning"}
    means = [
        dict(zip(keys, point, strict=True)) | panel | _mean(own).columns("share")
        for point, own in others.groupby(keys)
    ]
    return pd.concat([rows.drop(others.index), pd.DataFrame(means)])


def headline(rows: pd.DataFrame, learner: str, tuned_on: list[str]) -> str:
    at_one = rows[rows["epsilon"] == 1].dropna(subset="share")
    ours = at_one[at_one["method"] == learner].sort_values("replicates", kind="stable")
    ours = ours.drop_duplicates("problem", keep="last")  # fewer replicates repeat the first ones
    is_tuned_on = ours["problem"].isin(tuned_on)
    parts = [
        f"{_percent(_mean(own).value)} on {len(own)} table{'s' * (len(own) > 1)} {kind}"
        for kind, own in (("used to tune it", ours[is_tuned_on]), ("set aside", ours[~is_tuned_on]))
        if len(own)
    ]
    if not parts:
        return ""
    return f"At ε = 1, {learner}'s share averages {', and '.join(parts)}"


def _mean(rows: pd.DataFrame) -> Estimate:
    each = [Estimate(*row) for row in rows[["share", "standard_error", "dof"]].to_numpy()]
    return weighted_sum([1 / len(each)] * len(each), each)


def _percent(share: float) -> str:
    return signed(f"{100 * share:.0f} %")
