"""Several methods' gaps along one axis, beside the start's gap and the claimed slopes."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dpsaddle.experiments.worst_case.figures.lower_bounds import shade_floor
from dpsaddle.experiments.worst_case.selections import least_gap_method, local_slopes
from dpsaddle.paper.rates import RATES
from dpsaddle.plotting.facets import (
    Grid,
    add_key,
    add_legend,
    curves,
    draw_guides,
    draw_means,
    draw_start,
    facets,
    guide,
    label_panel,
    log_y,
    panels,
    slope_guide,
    starts_a_row,
)
from dpsaddle.plotting.labels import SYMBOLS, fraction, held_fixed, listed, number, span
from dpsaddle.plotting.style import FIRST, GUIDE, SECOND, SMALL_TEXT, by_method, look, set_title
from dpsaddle.study.analyse.evidence import signed
from dpsaddle.study.analyse.table_files import Tables, select
from dpsaddle.support.names import NOISELESS, in_words

CAPTION = (
    "Mean strong gaps with 95 % intervals, which may be smaller than the markers. A dotted line "
    "continues a method's curve with the exponent that the paper claims: in n the one for large n, "
    "and in d and ε that of the privacy term, which need not lead at these sizes. No private "
    "algorithm has a worst case in the grey region, over all problems with the same bounds on "
    "gradient and domain; an easy problem may lie in it."
)
SLOPES_CAPTION = (
    "Above are mean strong gaps, and below the slopes between neighbouring points, with 95 % "
    "intervals. Dotted lines are the exponents that the paper claims. Its rates are upper bounds, "
    "so on an easier game a gap may fall faster, and a gap that is still near its start falls "
    "more slowly."
)
CAUSES_CAPTION = (
    "The part of a rate without ε has two causes. Start-up is the time that short steps take to "
    "reach the equilibrium. Sampling error is the distance between the dataset's equilibrium and "
    "the population's, and stands alone when runs begin at the latter. Bars are 95 % intervals."
)
NOISES = {"with privacy noise": FIRST, "without noise": SECOND}
GUIDE_SHARE = 1 / 8  # of a panel's logarithmic range


def along_axes(tables: Tables) -> Figure:
    """Draw a panel for each experiment, with all of its methods on the same axes."""
    rows = tables["worst"].assign(place=lambda t: t["axis"].map(list(SYMBOLS).index))
    height = 4.4 if rows["experiment"].nunique() == 1 else 3.6
    grid = facets(rows.sort_values("place", kind="stable"), by=["experiment"], height=height)
    draw_means(grid, "gap", linestyle="none" if rows["predicted"].notna().all() else "-")
    draw_guides(grid, "predicted", "prediction")
    draw_start(grid)
    for ax, panel in panels(grid):
        for curve in curves(panel):
            _draw_claimed_slope(ax, curve, (panel["x"].max() / panel["x"].min()) ** GUIDE_SHARE)
        _label_gaps(ax, panel)
        shade_floor(ax, panel)
        log_y(ax, panel["gap"])
    _share_y(grid.axes)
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
    label_panel(ax, panel, "strong gap" * starts_a_row(ax), heading, [conditions])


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


def _share_y(axes: list[Axes]) -> None:
    lows, highs = zip(*(ax.get_ylim() for ax in axes), strict=True)
    for ax in axes:
        ax.set_ylim(min(lows), max(highs))


def _name_the_best(grid: Grid) -> None:
    """Name the method with the least gap in the title, if all methods have the same privacy."""
    if (grid.data["noise"] == "calibrated").all() and (best := least_gap_method(grid.data)):
        title = f"At equal privacy, {best} has the least mean gap wherever all methods ran"
        set_title(grid.figure, title)


def with_local_slopes(tables: Tables) -> Figure:
    """Draw each experiment's gaps, and under them the slopes between neighbouring points."""
    gaps = tables["worst"]
    slopes = local_slopes(gaps)
    rows = pd.concat([gaps.assign(value=gaps["gap"]), slopes.assign(value=slopes["slope"])])
    rows["is_slope"] = np.arange(len(rows)) >= len(gaps)
    grid = facets(rows, ["is_slope", "experiment"], 2.9, columns=gaps["experiment"].nunique())
    draw_means(grid, "value", markersize=3.5)
    draw_start(grid)
    limits: dict[str, tuple[float, float]] = {}
    for ax, panel in panels(grid):
        name = panel["experiment"].iloc[0]
        if panel["is_slope"].all():
            _label_slopes(ax, grid.data.query("experiment == @name and not is_slope"))
            ax.set_xlim(limits[name])
        else:
            _label_gaps(ax, panel)
            ax.set_ylim(gaps["gap"].min() / 1.5, 1.5 * gaps[["gap", "start_gap"]].max(axis=None))
            log_y(ax, panel["gap"])
            limits[name] = ax.get_xlim()
    if len(slopes):
        _share_y(grid.axes[len(limits) :])
    add_legend(grid.figure, gaps["method"], markersize=3.5)

    last = slopes.dropna(subset="slope").groupby(["experiment", "method"]).tail(1)
    by_problem = last.groupby("problem", sort=False)["slope"]
    spans = [f"{span(own, '.2f')} on {in_words(str(problem))}" for problem, own in by_problem]
    if spans:
        set_title(grid.figure, f"At each method's last size, the slope is {', and '.join(spans)}")
    return grid.figure


def _label_slopes(ax: Axes, gaps: pd.DataFrame) -> None:
    claimed = {_claimed_slope(method, gaps["axis"].iloc[0]) for method in gaps["method"]}
    for slope in filter(None, claimed):
        ax.axhline(slope, linestyle=":", zorder=1, label="the claimed slopes", **GUIDE)
    label_panel(ax, gaps, "local slope" * starts_a_row(ax), "")


def causes(tables: Tables) -> Figure:
    """Draw the gaps of runs that have a start-up, beside those that begin at the equilibrium."""
    rows = by_method(tables["worst"])
    rows["is_sampling"] = rows["start_gap"] == 0
    rows["series"] = np.where(rows["noise"].isin(NOISELESS), "without noise", "with privacy noise")
    grid = facets(rows.sort_values("is_sampling", kind="stable"), ["is_sampling"], height=4.0)
    draw_means(grid, "gap", NOISES)
    draw_start(grid)
    for ax, panel in panels(grid):
        notes = []
        for curve in curves(panel):
            own = curve.iloc[0][["experiment", "method", "axis"]].to_dict()
            for fit in select(tables, "rates", **own).itertuples():
                slope_guide(ax, curve, "gap", fit.theory)
                who = listed(fit.method, "no noise" * (fit.noise in NOISELESS))
                found = signed(f"{fit.fitted:.3f} ± {fit.ci_high - fit.fitted:.3f}")
                notes.append(f"{who}: {found} for {fraction(fit.theory)}")
        is_sampling = panel["is_sampling"].all()
        heading = "sampling error: the start's gap is 0" if is_sampling else "start-up"
        label_panel(ax, panel, "strong gap" * starts_a_row(ax), heading, notes)
        log_y(ax, panel["gap"])
    _share_y(grid.axes)
    add_legend(grid.figure, rows["method"])

    fits = tables["rates"].dropna(subset="fitted")
    by_cause = fits.groupby(np.where(fits["role"] == "sampling", "sampling error", "start-up"))
    if spans := [f"{span(own['fitted'], '.2f')} for {cause}" for cause, own in by_cause]:
        set_title(grid.figure, f"The gap's exponent is {', and '.join(reversed(spans))}")
    return grid.figure
