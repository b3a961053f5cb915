"""Several methods' gaps along one axis, beside the start's gap and the claimed slopes."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dpsaddle.figures.lower_bounds import shade_floor
from dpsaddle.paper.rates import RATES
from dpsaddle.plotting.facets import (
    Grid,
    add_key,
    add_legend,
    curves,
    facets,
    guide,
    label_panel,
    log_y,
    share_y,
    slope_guide,
    starts_a_row,
)
from dpsaddle.plotting.labels import SYMBOLS, fraction, held_fixed, listed, number, plus_minus, span
from dpsaddle.plotting.style import FIRST, GUIDE, SECOND, SMALL_TEXT, by_method, look, set_title
from dpsaddle.study.analyse.fitting import local_slopes
from dpsaddle.study.analyse.selections import gaps_behind, least_gap_method
from dpsaddle.study.tables import Tables
from dpsaddle.study.tables.files import select
from dpsaddle.support.names import NOISELESS, in_words

NOISES = {"with privacy noise": FIRST, "without noise": SECOND}
GUIDE_SHARE = 1 / 8  # of a panel's logarithmic range


def along_axes(tables: Tables) -> Figure:
    """Draw a panel for each experiment, with all of its methods on the same axes."""
    rows = tables["worst"].assign(place=lambda t: t["axis"].map(list(SYMBOLS).index))
    height = 4.4 if rows["experiment"].nunique() == 1 else 3.6
    grid = facets(rows.sort_values("place", kind="stable"), by=["experiment"], height=height)
    grid.draw_means("gap", linestyle="none" if rows["predicted"].notna().all() else "-")
    grid.draw_guides("predicted", "prediction")
    grid.draw_start()
    for ax, panel in grid.panels():
        for curve in curves(panel):
            _draw_claimed_slope(ax, curve, (panel["x"].max() / panel["x"].min()) ** GUIDE_SHARE)
        _label_gaps(ax, panel)
        shade_floor(ax, panel)
        log_y(ax, panel["gap"])
    share_y(grid.axes)
    add_legend(grid.figure, rows["method"])
    _name_the_best(grid)
    return grid.figure


def _label_gaps(ax: Axes, panel: pd.DataFrame) -> None:
    conditions = listed(
        held_fixed(panel),
        f"η = {number(panel['eta'].iloc[0])}" * (panel["eta"].nunique() == 1),
        "far start" * bool((panel["start"] == "far").all()),
    )
    heading = in_words(panel["problem"].iloc[0])
    name = f"{' or '.join(panel['gap_kind'].unique())} gap"
    label_panel(ax, panel, name * starts_a_row(ax), heading, [conditions])


def _claimed_slope(method: str, axis: str) -> float | None:
    """Give the exponent that the paper claims for large n, or else that of its privacy term."""
    exponents = RATES[method].exponents if method in RATES else {}
    return exponents.get(("statistical", axis), exponents.get(("privacy", axis)))


def _draw_claimed_slope(ax: Axes, curve: pd.DataFrame, reach: float) -> None:
    """Continue the curve at the claimed slope, from its last x to `reach` times that."""
    last = curve.iloc[-1]
    slope = _claimed_slope(last.method, last.axis)
    if slope is None or not last.gap > 0 or len(curve) < 2:
        return
    xs, colour = last.x * np.array([1, reach]), look(last.method)["color"]
    ys = last.gap * (xs / last.x) ** slope
    guide(ax, xs, ys, linestyle=":", color=colour, linewidth=1.5)
    add_key(ax, "the claimed slope", linestyle=":", linewidth=1.5)
    if last.axis == "n":  # along the other axes, all curves end together and labels would collide
        text = ax.annotate(fraction(slope), (xs[1], ys[1]), (0, 4), textcoords="offset points")
        text.set(ha="center", va="bottom", color=colour, fontsize=SMALL_TEXT, in_layout=False)


def _name_the_best(grid: Grid) -> None:
    """Name the method with the least gap in the title, if all methods have the same privacy."""
    if (grid.data["noise"] == "calibrated").all() and (best := least_gap_method(grid.data)):
        title = f"At equal privacy, {best} has the least mean gap wherever all methods ran"
        set_title(grid.figure, title)


def with_local_slopes(tables: Tables, claimed: Mapping[str, list[float]]) -> Figure:
    """Draw each experiment's gaps, and the slopes between neighbouring points.

    `claimed` holds the claimed exponents of each experiment's methods.
    """
    gaps = tables["worst"] if "worst" in tables else gaps_behind(tables, tables["theory"])
    slopes = local_slopes(gaps).drop(columns="start_gap")
    for axis in slopes["axis"].unique():  # a slope stands midway between its two points
        midway = np.sqrt(slopes["previous"].astype(float) * slopes[axis])
        slopes[axis] = midway.where(slopes["axis"] == axis, slopes[axis])
    rows = pd.concat([gaps.assign(value=gaps["gap"]), slopes.assign(value=slopes["slope"])])
    rows["is_slope"] = np.arange(len(rows)) >= len(gaps)
    rows["pair"] = pd.factorize(rows["experiment"])[0] // 2  # so that slopes stand under gaps
    grid = facets(rows.sort_values("pair", kind="stable"), ["is_slope", "experiment"], 2.9, 2)
    grid.draw_means("value", markersize=3.5)
    grid.draw_start()
    limits: dict[str, tuple[float, float]] = {}
    slope_axes = []
    for ax, panel in grid.panels():
        name = panel["experiment"].iloc[0]
        if panel["is_slope"].all():
            for slope in claimed[name]:
                ax.axhline(slope, linestyle=":", zorder=1, label="the claimed slopes", **GUIDE)
            label_panel(
                ax, grid.data.query("experiment == @name and not is_slope"), "local slope", ""
            )
            ax.set_xlim(limits[name])
            slope_axes.append(ax)
        else:
            _label_gaps(ax, panel)
            log_y(ax, panel["gap"])
            limits[name] = ax.get_xlim()
    share_y(slope_axes)
    share_y([ax for ax in grid.axes if ax not in slope_axes])
    add_legend(grid.figure, gaps["method"], markersize=3.5)

    last = slopes.dropna(subset="slope").groupby(["experiment", "method"]).tail(1)
    by_problem = last.groupby("problem", sort=False)["slope"]
    spans = [f"{span(own, '.2f')} on {in_words(str(problem))}" for problem, own in by_problem]
    if spans:
        set_title(grid.figure, f"At each method's last size, the slope is {', and '.join(spans)}")
    return grid.figure


def causes(tables: Tables) -> Figure:
    """Draw the gaps of runs that have a start-up, beside those that begin at the equilibrium."""
    rows = by_method(tables["worst"])
    rows["is_sampling"] = rows["start_gap"] == 0
    rows["series"] = np.where(rows["noise"].isin(NOISELESS), "without noise", "with privacy noise")
    grid = facets(rows.sort_values("is_sampling", kind="stable"), ["is_sampling"], height=4.0)
    grid.draw_means("gap", NOISES)
    grid.draw_start()
    for ax, panel in grid.panels():
        notes = []
        for curve in curves(panel):
            own = curve.iloc[0][["experiment", "method", "axis"]].to_dict()
            for fit in select(tables, "rates", **own).itertuples():
                slope_guide(ax, curve, "gap", fit.theory)
                who = listed(fit.method, "no noise" * (fit.noise in NOISELESS))
                found = plus_minus(fit.fitted, fit.ci_high, 3)
                notes.append(f"{who}: {found} for {fraction(fit.theory)}")
        is_sampling = panel["is_sampling"].all()
        heading = "sampling error: the start's gap is 0" if is_sampling else "start-up"
        label_panel(ax, panel, "strong gap" * starts_a_row(ax), heading, notes)
        log_y(ax, panel["gap"])
    share_y(grid.axes)
    add_legend(grid.figure, rows["method"])

    fits = tables["rates"].dropna(subset="fitted")
    by_cause = fits.groupby(np.where(fits["role"] == "sampling", "sampling error", "start-up"))
    if spans := [f"{span(own['fitted'], '.2f')} for {cause}" for cause, own in by_cause]:
        set_title(grid.figure, f"The gap's exponent is {', and '.join(reversed(spans))}")
    return grid.figure
