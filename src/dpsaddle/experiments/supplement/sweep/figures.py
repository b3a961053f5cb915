"""Wide sweeps and their local slopes."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dpsaddle.plotting.facets import (
    add_legend,
    draw_means,
    draw_start,
    facets,
    label_panel,
    log_y,
    panels,
)
from dpsaddle.plotting.labels import SYMBOLS, fraction, held_fixed, listed, span
from dpsaddle.plotting.plot import Plot
from dpsaddle.plotting.style import GUIDE, set_title
from dpsaddle.study.analyse.table_files import Tables, select

if TYPE_CHECKING:
    from dpsaddle.study.config.design import Design

CAPTION = (
    "The gap from its flat start onwards, and beside it the slope between neighbouring points, "
    "with 95 % intervals. The crossover is where the statistical and privacy terms of the rate "
    "are equal."
)
# Where the rate's two terms are equal: n = P to this power.
CROSSOVER_POWER = {"nispp-single": 3, "nseg-multi": 2, "nispp-multi": 2}
REGIME_LINES = {"privacy": "--", "statistical": ":"}


def plots(design: "Design") -> list[Plot]:
    names, claims = design.names_of("sweep"), []
    for name in names:
        experiment = design.sweep(name)
        for method_name in experiment.methods:
            method = design.catalog.method(method_name)
            claim: dict[str, Any] = {"experiment": name, "method": method_name}
            claim["gap_kind"] = experiment.gap_kind(method)
            claim["exponents"] = {
                regime: float(exponent)
                for (regime, axis), exponent in method.exponents.items()
                if axis == experiment.axis
            }
            claims.append(claim)
    title, settings = "Wide sweeps and their local slopes", {"claims": claims}
    return [Plot("sweep", "more", title, CAPTION, sweep, names, settings, states_epsilon=True)]


def sweep(tables: Tables, claims: Sequence[Mapping[str, Any]]) -> Figure:
    """Each claim is an experiment, a method, its gap kind, and its exponents by regime."""
    parts = []
    for claim in claims:
        own = {"experiment": claim["experiment"], "method": claim["method"]}
        gaps = select(tables, "gaps", gap_kind=claim["gap_kind"], **own)
        slopes, axis = select(tables, "slopes", **own), gaps["axis"].iloc[0]
        midway = np.sqrt(slopes["previous"].astype(float) * slopes[axis])
        parts.append(gaps.assign(is_slope=False, value=gaps["gap"]))
        parts.append(slopes.assign(is_slope=True, value=slopes["slope"], **{axis: midway}))
    grid = facets(pd.concat(parts), by=["experiment", "method", "is_slope"], height=2.3, columns=2)
    draw_means(grid, "value")
    draw_start(grid)

    pairs = list(panels(grid))
    for claim, (left, gaps), (right, slopes) in zip(claims, pairs[::2], pairs[1::2], strict=True):
        _mark_crossover(left, gaps)
        label_panel(left, gaps, f"{claim['gap_kind']} gap", claim["method"], [held_fixed(gaps)])
        log_y(left, gaps["value"])
        theory = []
        for regime, exponent in claim["exponents"].items():
            line = REGIME_LINES[regime]
            right.axhline(exponent, linestyle=line, label=f"{regime} exponent", **GUIDE)
            theory.append(f"{regime} {fraction(exponent)}")
        notes = [f"theory: {listed(*theory)}" if theory else "no claimed exponent"]
        if slopes["value"].isna().any():
            notes.append("a gap of 0 has no slope")
        label_panel(right, gaps, "local slope", claim["method"], notes)
        right.set_xlim(left.get_xlim())
    add_legend(grid.figure, grid.data["method"])

    last = tables["slopes"].groupby(["experiment", "method"]).tail(1)
    if last["axis"].nunique() == 1 and np.isfinite(last["slope"]).all():
        symbol, found = SYMBOLS[last["axis"].iloc[0]], span(last["slope"], ".2f")
        set_title(grid.figure, f"At the largest {symbol}, the gap's local slope is {found}")
    return grid.figure


def _mark_crossover(ax: Axes, rows: pd.DataFrame) -> None:
    first = rows.iloc[0]
    if first.axis == "n" and first.method in CROSSOVER_POWER:
        P = math.sqrt(-first.d * math.log(first.eta)) / first.epsilon
        if (crossover := P ** CROSSOVER_POWER[first.method]) < 64 * rows["x"].max():
            ax.axvline(crossover, linestyle="-.", label="crossover", **GUIDE)
