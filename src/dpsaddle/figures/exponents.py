"""Fitted exponents beside the claimed ones, and where the strong and the weak gap part."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from dpsaddle.plotting.facets import add_legend, facets, label_panel, log_y, row_chart
from dpsaddle.plotting.labels import SYMBOLS, fraction, held_fixed, listed
from dpsaddle.plotting.style import GUIDE, Style, look, set_title
from dpsaddle.study.analyse.selections import HEADLINE
from dpsaddle.study.tables import Tables
from dpsaddle.support.names import AXES, NOISELESS, PAPER_METHODS, in_words
from dpsaddle.support.phrases import rounded_up, signed
from dpsaddle.support.verdicts import Verdict

SERIES: dict[str, Style] = {"strong gap": {}, "weak gap": {"fillstyle": "none"}}


def _headline_or_all(fits: pd.DataFrame) -> pd.DataFrame:
    """Give the fits of the paper's methods, or else all fits, in the order of Table 1."""
    headline = fits[fits["role"].isin(HEADLINE)]
    ranks = [*HEADLINE, *PAPER_METHODS, "privacy", "statistical", *AXES]
    order = {name: f"{rank:02d}" for rank, name in enumerate(ranks)}
    return (headline if len(headline) else fits).sort_values(
        ["role", "method", "regime", "axis"], key=lambda column: column.replace(order)
    )


def exponents(tables: Tables, band: float) -> Figure:
    fits = _headline_or_all(tables["rates"])
    names, results = [], []
    for fit in fits.itertuples():
        names.append(f"{fit.method} in {SYMBOLS[fit.axis]}: {_cause(fit)}")
        slope = f"{fit.fitted:.3f}" if math.isfinite(fit.fitted) else "no fit"
        results.append(signed(f"{slope} vs {fraction(fit.theory)}: {fit.verdict}"))
        if fit.noise == "paper" and fit.epsilon_upper > fit.largest_epsilon:
            names[-1] += (
                f" (ε = {fit.largest_epsilon:g} may really be {rounded_up(fit.epsilon_upper)})"
            )
    figure, ax = row_chart(names, results)
    for place, fit in enumerate(fits.itertuples()):
        reach = abs((fit.ci_high - fit.fitted) / fit.theory)
        ax.errorbar(fit.fitted / fit.theory, place, xerr=reach, capsize=2, **look(fit.method))
    ax.axvline(1, label="claimed", zorder=1, **GUIDE)
    ax.axvspan(1 - band, 1 + band, color="0.9", zorder=0, label=f"within {100 * band:g} %")
    if (theory := fits["law"].fillna(fits["predicted"])).notna().any():
        tick: Style = {"color": "black", "markersize": 9, "zorder": 4}
        ax.plot(theory / fits["theory"], range(len(fits)), "|", label="predicted", **tick)
    low, high = ax.get_xlim()
    ax.set_xlim(min(low, 1 - 1.3 * band), max(high, 1 + 1.3 * band))  # the band's edges show
    ax.locator_params(axis="x", nbins=4)
    ax.set_xlabel("measured / claimed exponent")
    ax.grid(False)
    add_legend(figure)

    if len(claimed := fits[fits["role"].isin(["table-1", "term"])]):
        noun = (
            "claimed exponents"
            if (claimed["role"] == "table-1").all()
            else "single terms' exponents"
        )
        count = f"{sum(claimed['verdict'] == Verdict.REPRODUCED)} of {len(claimed)} {noun}"
        problems = " and ".join(map(in_words, claimed["problem"].unique()))
        set_title(figure, f"On {problems}, {count} are reproduced to within {100 * band:g} %")
    return figure


def _cause(fit: Any) -> str:
    return listed(
        "strong gap" if fit.role == "strong-gap" else "",
        f"{fit.term} term" if fit.term else f"{fit.regime} regime",
        "" if fit.term or fit.role == "table-1" else fit.problem,
        "no noise" if fit.noise in NOISELESS else "",
        "printed noise" if fit.noise == "printed" else "",
    )


def parting(tables: Tables) -> Figure:
    rows = tables["gaps"].assign(series=tables["gaps"]["gap_kind"] + " gap")
    is_strong = rows["gap_kind"] == "strong"
    rows["strong_law"], rows["weak_law"] = rows["law"].where(is_strong), rows["law"].mask(is_strong)
    grid = facets(rows, by=["experiment", "method"], height=3.2, columns=2)
    grid.draw_means("gap", SERIES, linestyle="none", markersize=6)
    grid.draw_start()
    grid.draw_guides("strong_law", "strong gap's law", linestyle="-")
    grid.draw_guides("weak_law", "weak gap's law", linestyle="--")
    for ax, panel in grid.panels():
        label_panel(ax, panel, "gap", panel["method"].iloc[0], [held_fixed(panel)])
        log_y(ax, panel["gap"])
    add_legend(grid.figure)

    gaps = grid.data.pivot_table("gap", index=["panel", "x"], columns="gap_kind")
    ratios = gaps["strong"] / gaps["weak"]
    if np.isfinite(ratios).all() and ratios.max() >= 2:
        factor = f"{ratios.max():.0f}" if ratios.max() >= 10 else f"{ratios.max():.1f}"
        set_title(
            grid.figure, f"The strong gap reaches {factor} times the weak gap of the same runs"
        )
    return grid.figure
