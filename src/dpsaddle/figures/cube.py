"""The runs on the cube: on one curve, and over their prediction."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dpsaddle.paper.rates import RATES, crossover_power
from dpsaddle.plotting.facets import add_key, add_legend, facets, log_y, plain_log_x, set_heading
from dpsaddle.plotting.labels import SYMBOLS, axis_value, fraction
from dpsaddle.plotting.style import GUIDE, Style, by_method, set_title
from dpsaddle.study.analyse.estimators import TOLERANCE
from dpsaddle.study.analyse.selections import MOST_TELLING_GAP, PREDICTED, papers_cases
from dpsaddle.study.tables import Tables
from dpsaddle.study.tables.files import select
from dpsaddle.support.names import IN_WORDS
from dpsaddle.support.phrases import largest_miss
from dpsaddle.support.verdicts import Verdict

REGIMES = {"statistical": "#e3eef8", "privacy": "#fff3c4"}
POWERS_OF_N = {"1": "n", "1/2": "√n", "1/3": "∛n"}
LARGE_N = 2**48
POINTS: Style = {"linestyle": "none", "markersize": 3.5, "capsize": 0}


def one_curve(tables: Tables) -> Figure:
    rows = by_method(papers_cases(tables))
    is_telling = rows["predicted"] <= MOST_TELLING_GAP * rows["largest_gap"]
    rows = rows[is_telling | ~is_telling.groupby(rows["method"]).transform("any")]
    in_p, in_gap = np.array([_powers(method) for method in rows["method"]]).T
    P, n = np.sqrt(-rows["d"] * np.log(rows["eta"])) / rows["epsilon"], rows["n"].astype(float)
    scaled = {column: rows[column] * n**in_gap for column in ("gap", "ci_low", "ci_high")}
    grid = facets(rows.assign(axis="scaled", scaled=P / n**in_p, **scaled), ["method"], height=3.1)
    grid.draw_means("gap", **POINTS)
    for ax, panel in grid.panels():
        _draw_curve(ax, panel)
    add_key(grid.axes[0], "runs", marker="o", linestyle="none", markersize=3.5)
    add_legend(grid.figure)
    is_off = (rows["prediction_verdict"] == Verdict.DIFFERS) | (
        rows["certified_verdict"] == Verdict.FAILS
    )
    if is_telling.any() and not is_off.any():
        varies_all = (rows[list(SYMBOLS)].nunique() > 1).all()
        runs = "Runs at many n, d and ε" if varies_all else "The runs"
        set_title(grid.figure, f"{runs} fall on one curve, under our proved bound")
    return grid.figure


def _powers(method: str) -> tuple[float, float]:
    """Give the powers of n by which P is divided and the gap is multiplied."""
    exponents = RATES[method].exponents
    crossover = crossover_power(exponents)
    return (1.0, 0.0) if crossover is None else (crossover, -exponents["statistical", "n"])


def _draw_curve(ax: Axes, panel: pd.DataFrame) -> None:
    from dpsaddle.study.theory.predictions import theory_at

    method = panel["method"].iloc[0]
    in_p, in_gap = _powers(method)
    xs = np.geomspace(panel["x"].min() / 1.3, panel["x"].max() * 1.3, 60)
    lines = np.array([theory_at(method, LARGE_N, x * LARGE_N**in_p) for x in xs]) * LARGE_N**in_gap
    ax.plot(xs, lines[:, 0], label="prediction", zorder=1.5, **GUIDE)
    ax.plot(xs, lines[:, 1], label="our proved bound", linestyle="--", **GUIDE)
    ax.plot(xs, lines[:, 2], label="the paper's formula, with constant 1", linestyle=":", **GUIDE)

    ax.set(xlabel=f"P / {POWERS_OF_N[fraction(in_p)]}", xlim=xs[[0, -1]])
    ax.set_ylabel(f"gap × {POWERS_OF_N[fraction(in_gap)]}" if in_gap else "gap")
    plain_log_x(ax)
    log_y(ax, panel["gap"])
    ranges = ", ".join(_range(axis, panel[axis]) for axis in SYMBOLS)
    set_heading(ax, f"{IN_WORDS[method]}: {len(panel)} points", [ranges])
    _mark_regimes(ax, panel, xs, has_two=in_gap > 0)


def _range(axis: str, values: pd.Series) -> str:
    """Give the least and the largest, roughly, so that all three axes fit on one line."""
    ends = [values.min(), values.max()]
    if axis == "epsilon" and ends[0] < ends[1]:
        ends = [float(f"{end:.1g}") for end in ends]
    return f"{SYMBOLS[axis]} = {' to '.join(dict.fromkeys(axis_value(axis, end) for end in ends))}"


def _mark_regimes(ax: Axes, panel: pd.DataFrame, xs: np.ndarray, has_two: bool) -> None:
    flat_until = panel.loc[panel["window"] == "statistical", "x"].max()
    spans = {"statistical": (xs[0], flat_until), "privacy": (1 if has_two else xs[0], xs[-1])}
    for regime, (low, high) in spans.items():
        if low < high:
            ax.axvspan(low, high, color=REGIMES[regime], zorder=0, label=f"{regime} term leads")


def over_predicted(tables: Tables) -> Figure:
    judged = select(tables, "worst", prediction_verdict=PREDICTED)  # a prediction of 0 has no ratio
    rows = judged if len(judged) else tables["worst"].assign(predicted=np.nan)
    rows = rows.assign(**{c: rows[c] / rows["predicted"] for c in ("ci_low", "ci_high")})
    rows = by_method(rows).assign(axis="predicted")
    grid = facets(rows, by=["method"], height=2.3)
    grid.draw_means("over_predicted", elinewidth=0.5, **POINTS)
    for ax, panel in grid.panels():
        ax.axhline(1, **GUIDE)
        ax.axhspan(1 - TOLERANCE, 1 + TOLERANCE, color="0.9", zorder=0, label="within 5 %")
        ax.set(xlabel="predicted gap", ylabel="measured / predicted")
        plain_log_x(ax)
        set_heading(ax, panel["method"].iloc[0])
    add_legend(grid.figure)
    if len(judged):
        within = sum((judged["over_predicted"] - 1).abs() <= TOLERANCE)
        text = f"{within} of {len(judged)} points are within 5 % of the prediction"
        miss = largest_miss(judged["over_predicted"])
        set_title(grid.figure, f"{text}, and the farthest is {miss:.1f} % away")
    return grid.figure
