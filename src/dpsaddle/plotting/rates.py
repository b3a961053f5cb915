"""Draw the mean gaps in a table of runs, with their fitted exponents."""

import math
from collections.abc import Iterator, Sequence
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dpsaddle.errors import InputError
from dpsaddle.plotting.facets import add_legend, curves, facets, label_panel, log_y, slope_guide
from dpsaddle.plotting.labels import fraction, held_fixed, listed, plus_minus
from dpsaddle.plotting.style import FIRST, INK, LIMIT, SECOND, THIRD, Style
from dpsaddle.study.analyse.fitting import MINOR_COLUMNS, curves_of, fit_curve
from dpsaddle.support.names import AXES

MOST_PANELS = 24
SERIES_STYLES = (FIRST, SECOND, THIRD, {"linestyle": "-."})
# By column: the line's name and style. Bounds are drawn only where a panel has one method.
LINES: dict[str, tuple[str, Style]] = {
    "law": ("exact law", {"color": "black", "linewidth": 0.8}),
    "floor": ("lower bound", LIMIT),
    "bound": ("explicit bound", {"color": INK, "linestyle": "--"}),
    "certified": ("our bound", {"color": INK}),
}


def plot_rates(
    runs: pd.DataFrame,
    gap: str | Sequence[str] = "strong_gap",
    *,
    rates: pd.DataFrame | None = None,
) -> Figure:
    """Draw each method's mean gap against n, d or epsilon, with its interval and fitted slope.

    There is a panel for each problem and each size that varies, and the methods share its axes.
    Where several sizes vary together, the fit scales each gap to common values of the others.

    Parameters
    ----------
    runs
        A frame with a row for each replicate, as for `fit_rates`. Its column `start_gap` is drawn
        as a line, and so is any bound, exact law or floor merged in from a study's `theory.csv`.
    gap
        The column to draw, or several columns, which then get panels of their own.
    rates
        A study's table `rates`. Its claimed slopes are then drawn in place of the fitted ones.

    Returns
    -------
    matplotlib.figure.Figure
        A figure of pyplot, in the current style.

    Examples
    --------
    >>> runs = pd.DataFrame({"n": [100, 100, 400, 400], "strong_gap": [0.19, 0.21, 0.09, 0.11]})
    >>> plot_rates(runs).axes[0].get_ylabel()
    'strong gap'
    """
    if rates is not None and not {"theory", "window_low", "verdict"} <= set(rates):
        raise InputError("rates must be a study's rates.csv; leave it out to draw fitted slopes")
    found = []
    for column in [gap] if isinstance(gap, str) else gap:
        kind = column.removesuffix("_gap")
        for means in curves_of(runs, column):
            lines = {name: means.get(f"{kind}_{name}") for name in ("bound", "law")}
            start = means.get("start_gap", 0.0) * (kind in ("strong", "weak"))
            found.append(means.assign(gap_kind=kind, label=column, start_gap=start, **lines))
    return draw_curves(found, rates)


def draw_curves(
    found: list[pd.DataFrame], rates: pd.DataFrame | None, by_method: bool = False
) -> Figure:
    """Draw curves of mean gaps, each a frame as from `curves_of`, with `gap_kind` and a `label`."""
    rows = _points([means for means in found if means["gap"].notna().any()])
    has_series = rows["series"].nunique() > 1
    by = ["experiment", "problem", "label", *["method"] * (by_method or has_series)]
    if (count := rows.groupby([*by, "axis"]).ngroups) > MOST_PANELS and rates is None:
        raise InputError(f"these runs would fill {count} panels: select some experiments first")
    grid = facets(rows, by, height=3.8 if count < 3 else 3.0)
    line = "none" if rows["is_scaled"].any() else "-"
    series = dict(zip(rows["series"].unique(), cycle(SERIES_STYLES), strict=False))
    grid.draw_means("gap", series if has_series else None, linestyle=line)
    grid.draw_start()
    is_alone = "method" in by or rows["method"].nunique() == 1
    for column, (name, style) in LINES.items():
        if is_alone or column in ("law", "floor"):
            grid.draw_guides(column, name, **style)
    for ax, panel in grid.panels():
        first, notes = panel.iloc[0], [_conditions(panel)]
        notes += [
            note for curve in curves(panel) for note in _draw_slopes(ax, curve, rates, is_alone)
        ]
        heading = listed(first.experiment * (rows["experiment"].nunique() > 1), first.problem)
        heading = listed(first.method * is_alone, heading)
        label_panel(ax, panel, first.label.replace("_", " "), heading, notes)
        log_y(ax, panel["gap"])
    add_legend(grid.figure, rows["method"], linestyle=line)
    legends = sum(legend.get_window_extent().height for legend in grid.figure.legends)
    bottom = legends / grid.figure.bbox.height + 0.02
    grid.figure.set_layout_engine("constrained", rect=(0, bottom, 1, 1 - bottom))
    return grid.figure


def _points(found: list[pd.DataFrame]) -> pd.DataFrame:
    """Give a row for each point to draw: each mean gap, once for each axis of its curve."""
    if not found:
        raise InputError("the column to draw is blank in every row of runs")
    rows = pd.concat(
        [part for means in found for part in _along_each_axis(means)], ignore_index=True
    )
    for name, default in {"experiment": "", "problem": "", "method": "runs"}.items():
        rows[name] = rows.get(name, default)
        rows[name] = rows[name].fillna("").astype(str).str.replace("$", r"\$")  # not mathematics
    # A method's curves are told apart by their variants, or else by the settings that differ.
    own = rows.groupby(["experiment", "problem", "label", "axis", "method"])
    differing = [k for k in MINOR_COLUMNS if k in rows and own[k].nunique(dropna=False).max() > 1]
    if "variant" in differing:
        return rows.assign(series=rows["variant"].fillna("").astype(str))
    settings = rows[differing].fillna("").to_dict("records")
    names = [listed(*(f"{key} {value or 'none'}" for key, value in s.items())) for s in settings]
    return rows.assign(series=names or "")


def _along_each_axis(means: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """Give a curve once for each size that varies on it, with the others' effects divided out."""
    fits, heights = fit_curve(means, "gap"), ["gap", "ci_low", "ci_high", *LINES]
    for fit in fits:
        scaled = means.reindex(columns=heights).astype(float)
        for other in (other for other in fits if other is not fit):
            logs = np.log(means[other["axis"]])
            scaled = scaled.mul(
                np.exp(np.nan_to_num(other["fitted"]) * (logs.mean() - logs)), axis=0
            )
        axis = fit["axis"] or next(axis for axis in AXES if axis in means)
        slope = {"slope": fit["fitted"], "slope_high": fit["ci_high"], "eta": fit.get("eta")}
        yield means.assign(**scaled, **slope, axis=axis, is_scaled=len(fits) > 1)


def _conditions(panel: pd.DataFrame) -> str:
    """Say what the points of a panel have in common, and which noise each method has."""
    pairs = set(zip(panel["method"], panel.get("noise", ()), strict=False))
    words = sorted(f"{noise} noise for {method}" for method, noise in pairs)
    if len(noises := {noise for _, noise in pairs}) == 1:
        words = [f"{noise} noise" for noise in noises - {"zero"}]
    words *= panel["series"].nunique() == 1  # or the series tell
    return listed(
        held_fixed(panel), *words, "scaled to common sizes" * bool(panel["is_scaled"].any())
    )


def _draw_slopes(
    ax: Axes, curve: pd.DataFrame, rates: pd.DataFrame | None, is_alone: bool
) -> Iterator[str]:
    """Draw a curve's claimed slopes, or its fitted one if there is no `rates`; and state them."""
    first = curve.iloc[0]
    who = listed(first.method * (not is_alone), first.series)
    who, keys = who and f"{who}: ", ["experiment", "method", "axis", "variant"]
    own = pd.DataFrame() if rates is None else rates.merge(curve[keys].head(1))
    fits = [fit for fit in own.itertuples() if fit.gap_kind in ("", first.gap_kind)]
    for fit in fits:
        slope_guide(
            ax, curve[curve["x"].between(fit.window_low, fit.window_high)], "gap", fit.theory
        )
        slope = plus_minus(fit.fitted, fit.ci_high)
        yield f"{who}slope {slope} for {fraction(fit.theory)}, {fit.verdict}"
    if not fits and math.isfinite(first.slope):
        if rates is None:
            slope_guide(ax, curve, "gap", first.slope, "the fitted slope")
        yield f"{who}slope {plus_minus(first.slope, first.slope_high)}"
