"""The figures of the kinds `holdout`, `fingerprint` and `practice`."""

import math

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from dpsaddle.plotting.facets import add_legend, facets, label_panel, log_y, symlog_y
from dpsaddle.plotting.labels import finite, held_fixed, listed, percent_up, power
from dpsaddle.plotting.style import GUIDE, LIMIT, SECOND, set_title
from dpsaddle.proofs.floor import fingerprint_allowance
from dpsaddle.study.tables import Tables
from dpsaddle.study.tables.files import select

MEASURES = {"worst_group_loss": "worst-group loss", "mean_loss": "mean loss"}
REFERENCE_LINES = ("--", ":", "-.")


def holdout(tables: Tables) -> Figure:
    table = tables["holdout"]
    is_reference = table["epsilon"] == math.inf
    rows, references = table[~is_reference], table[is_reference]
    grid = facets(rows, by=["measure"], height=3.6)
    grid.draw_means("loss")
    for ax, panel in grid.panels():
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


def fingerprint(tables: Tables) -> Figure:
    rows = tables["fingerprint"].copy()
    rows["series"] = np.where(rows["private"], "private", "without privacy")
    rows["allowed"] = [fingerprint_allowance(r.n, r.d, r.epsilon, r.eta) for r in rows.itertuples()]
    grid = facets(rows, by=["experiment"], height=3.8)
    grid.draw_means("statistic", {"without privacy": SECOND})
    grid.draw_guides("allowed", "allowed by privacy", **LIMIT)
    for ax, panel in grid.panels():
        heading = listed(panel["problem"].iloc[0], held_fixed(panel))
        label_panel(ax, panel, "fingerprint (linear within ±0.1)", heading)
        symlog_y(ax, 0.1)
    add_legend(grid.figure, rows["method"])

    private = rows[rows["private"]]
    if (largest := finite(private["statistic"] / private["allowed"]).max()) > 0:
        share = percent_up(largest)
        set_title(
            grid.figure, f"Private runs' mean fingerprint is at most {share} of what ε allows"
        )
    return grid.figure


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
    grid.draw_means("value")
    for ax, panel in grid.panels():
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
