"""Shares of the non-private model's gain, against epsilon."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from dpsaddle.plotting.facets import add_legend, facets, label_panel
from dpsaddle.plotting.style import GUIDE, set_title
from dpsaddle.study.analyse.estimators import Estimate, weighted_sum
from dpsaddle.study.tables import Tables
from dpsaddle.support.names import LEARNER, TUNED_ON
from dpsaddle.support.phrases import signed

LOWEST_SHOWN = -30.0
MOST_PANELS = 6  # past it, the tables that the learner was not tuned on share one


def shares(tables: Tables) -> Figure:
    every = tables["shares"]
    rows = every.dropna(subset="share") if every["share"].notna().any() else every
    grid = facets(in_panels(rows).assign(axis="epsilon"), by=["problem"], height=3.0)
    grid.draw_means("share")
    for ax, panel in grid.panels():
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
    if title := headline(rows):
        set_title(grid.figure, title)
    return grid.figure


def in_panels(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows.assign(note=[f"n = {row.n:,}, d = {row.d}" for row in rows.itertuples()])
    if rows["problem"].nunique() <= MOST_PANELS:
        return rows
    others, keys = rows[~rows["problem"].isin(TUNED_ON)], ["experiment", "method", "epsilon"]
    if (others.groupby(keys)["problem"].size() < (count := others["problem"].nunique())).any():
        return rows  # the means would be of different tables
    panel = {"problem": f"mean of {count} others", "note": "set aside from tuning"}
    means = [
        dict(zip(keys, point, strict=True)) | panel | _mean(own).columns("share")
        for point, own in others.groupby(keys)
    ]
    return pd.concat([rows.drop(others.index), pd.DataFrame(means)])


def headline(rows: pd.DataFrame) -> str:
    at_one = rows[rows["epsilon"] == 1].dropna(subset="share")
    ours = at_one[at_one["method"] == LEARNER].sort_values("replicates", kind="stable")
    ours = ours.drop_duplicates("problem", keep="last")  # fewer replicates repeat the first ones
    is_tuned_on = ours["problem"].isin(TUNED_ON)
    parts = [
        f"{_percent(_mean(own).value)} on {len(own)} table{'s' * (len(own) > 1)} {kind}"
        for kind, own in (("used to tune it", ours[is_tuned_on]), ("set aside", ours[~is_tuned_on]))
        if len(own)
    ]
    if not parts:
        return ""
    return f"At ε = 1, {LEARNER}'s share averages {', and '.join(parts)}"


def _mean(rows: pd.DataFrame) -> Estimate:
    each = [Estimate(*row) for row in rows[["share", "standard_error", "dof"]].to_numpy()]
    return weighted_sum([1 / len(each)] * len(each), each)


def _percent(share: float) -> str:
    return signed(f"{100 * share:.0f} %")
