"""The figures that `plot_rates` draws from a study's runs, each with its finding as its title."""

import math

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from dpsaddle.evidence.answers import headline, leading_answers
from dpsaddle.plotting.labels import SYMBOLS, axis_value, finite, percent_up, reproduced, span
from dpsaddle.plotting.rates import plot_rates
from dpsaddle.plotting.style import figure_width, set_title
from dpsaddle.study.analyse.selections import gaps_behind
from dpsaddle.study.tables import Tables
from dpsaddle.study.tables.files import select
from dpsaddle.support.phrases import largest_miss, tally

GUIDES = ["strong_bound", "weak_bound", "strong_law", "weak_law", "floor", "gap_kind", "datasets"]


def _runs_with_theory(tables: Tables, **wanted: object) -> pd.DataFrame:
    """Select runs, and add the columns of the table `theory` that `plot_rates` draws.

    A size at which a run diverged is left out, as the mean of the others would flatter the method.
    """
    theory = tables["theory"][["experiment", "point", "member", *GUIDES]]
    runs = select(tables, "runs", **wanted).merge(theory)
    return runs[runs.groupby(["experiment", "point"])["diverged"].transform("count") == 0]


def _claims(tables: Tables) -> pd.DataFrame:
    """Give the claimed slopes to draw: the fits of the table `rates`, or the answers on bounds."""
    fits, answers = tables["rates"], leading_answers(tables)
    answers = answers[answers["verdict"] != ""].assign(variant="")
    if answers.empty:
        return fits
    keys = ["experiment", "method", "axis"]
    return pd.concat([answers, fits] if len(fits) else [answers]).drop_duplicates(keys)


def fitted_gaps(tables: Tables, has_bounds: bool = False, **wanted: object) -> Figure:
    """Draw the runs that have the wanted values, each in the kind of gap that its sweep fits."""
    runs, fits = _runs_with_theory(tables, **wanted), _claims(tables)
    runs = runs if has_bounds else runs.drop(columns=["strong_bound", "weak_bound"])
    # On one dataset the two gaps are the same number, and that is the strong gap.
    is_single = (runs["datasets"] == 1) & (runs["gap_kind"] == "weak")
    kinds = runs["gap_kind"].mask(is_single, "strong")
    fits = fits.assign(
        gap_kind=fits["gap_kind"].mask(fits["experiment"].isin(runs["experiment"][is_single]), "")
    )
    is_fitted = {f"{kind}_gap": kinds == kind for kind in kinds.unique()}
    runs = runs.assign(**{name: runs[name].where(is_fitted[name]) for name in is_fitted})
    return plot_rates(runs, list(is_fitted), rates=fits)


def laws(tables: Tables) -> Figure:
    figure, rows = fitted_gaps(tables), gaps_behind(tables, tables["rates"]).dropna(subset="law")
    if math.isfinite(miss := largest_miss(rows["gap"] / rows["law"])):
        set_title(figure, f"All {len(rows)} points with an exact law lie within {miss:.1f} % of it")
    return figure


def comparison(tables: Tables, gap_kinds: list[str]) -> Figure:
    runs, claims = _runs_with_theory(tables, variant=""), _claims(tables)
    shown = claims.assign(gap_kind=gap_kinds[0]) if len(gap_kinds) == 1 else claims
    figure = plot_rates(runs, [f"{kind}_gap" for kind in gap_kinds], rates=shown)
    rows, fits = select(tables, "gaps", gap_kind=gap_kinds), tables["rates"]
    if len(answers := leading_answers(tables)) == 1:
        set_title(figure, headline(answers.iloc[0]))
    elif len(rows) and (finding := _slopes(fits) or _share_of_bound(rows) or _least_gap(rows)):
        set_title(figure, f"On {rows['problem'].iloc[0]}, {finding}")
    return figure


def windows(tables: Tables, method: str) -> Figure:
    if select(tables, "gaps", method=method).empty:
        set_title(figure := plt.figure(figsize=(figure_width(), 1)), f"{method} always diverged")
        return figure
    figure = fitted_gaps(tables, has_bounds=True, method=method)
    fits = select(tables, "rates", method=method)
    if len(own := select(tables, "answers", method=method, is_plug_in=True)):  # an upper bound
        verdicts = tally(own["verdict"], "{verdict} in {count}")
        summary = f"Against its claimed rates, in {len(own)} experiments, {method}: {verdicts}"
        set_title(figure, headline(own.iloc[0]) if len(own) == 1 else summary)
        return figure
    # The printed noise is a control, which should not count against the method.
    is_printed, counts = fits["noise"] == "printed", []
    if not is_printed.all():
        counts.append(reproduced(fits[~is_printed], "window"))
    if is_printed.any():
        counts.append(f"{reproduced(fits[is_printed], 'window')} with the printed noise")
    title = f"{method} reproduces the theory's exponent in {', and in '.join(counts)}"
    set_title(figure, title)
    return figure


def _slopes(fits: pd.DataFrame) -> str:
    if fits.empty or fits["fitted"].isna().any():
        return ""
    axis = SYMBOLS[fits["axis"].iloc[0]]
    return f"the gap's fitted exponent in {axis} is {span(fits['fitted'], '.2f')}"


def _share_of_bound(rows: pd.DataFrame) -> str:
    shares = finite(rows["gap"] / rows["bound"])
    if rows["method"].nunique() > 1 or shares.empty:
        return ""
    method = rows["method"].iloc[0]
    return f"the gap of {method} is at most {percent_up(shares.max())} of its explicit bound"


def _least_gap(rows: pd.DataFrame) -> str:
    """Name any method whose interval is below all the others' at the last size."""
    axis = rows["axis"].iloc[0]
    last = rows[(rows["gap_kind"] == "strong") & (rows[axis] == rows[axis].max())].sort_values(
        "gap"
    )
    are_alike = len(last[["n", "d", "epsilon", "eta", "noise"]].drop_duplicates()) == 1
    if len(last) < max(2, rows["method"].nunique()) or not are_alike:
        return ""
    best, others = last.iloc[0], last.iloc[1:]
    where = f"{SYMBOLS[axis]} = {axis_value(axis, best[axis])}"
    if (best.ci_high < others["ci_low"]).all():
        return f"{best.method} has the least strong gap at {where}"
    return f"no method has clearly the least strong gap at {where}"


def _titled(figure: Figure, values: pd.Series, finding: str, form: str) -> Figure:
    """Set a title in which `{}` stands for the range of the values, if any of them is finite."""
    if len(values := finite(values)):
        set_title(figure, finding.format(span(values, form)))
    return figure


def calibration(tables: Tables) -> Figure:
    ratios = select(tables, "calibration", variant="calibrated")["ratio_to_paper"]
    finding = "Calibrating the noise multiplies the gap by {}"
    return _titled(fitted_gaps(tables), ratios, finding, ".2f")


def drivers(tables: Tables) -> Figure:
    last = tables["drivers"].groupby(["experiment", "method"]).tail(1)
    finding = "At each panel's last point, the start-up alone is {} % of the gap"
    return _titled(fitted_gaps(tables), 100 * last["start_up"] / last["gap"], finding, ".0f")


def reduction(tables: Tables) -> Figure:
    ratios = tables["reduction"]["empirical_gap_of_b"] / tables["reduction"]["weak_gap_of_a"]
    finding = "The left side of Lemma 7.1 is {} times the right side"
    return _titled(
        plot_rates(tables["runs"], "weak_gap", rates=tables["rates"]), ratios, finding, ".2f"
    )


def floor(tables: Tables) -> Figure:
    finding = "The mean gaps are {} times the Bayes floor"
    return _titled(fitted_gaps(tables), tables["floor"]["gap_over_floor"], finding, ".1f")


def cost(tables: Tables) -> Figure:
    runs, fits = tables["runs"], tables["rates"]
    counts = runs["evaluations"] / np.log(runs["n"]).where(runs["variant"] == "oe", 1)
    figure = plot_rates(runs.assign(evaluations=counts), "evaluations", rates=fits)
    if len(fits):
        set_title(
            figure, f"The evaluations reproduce the claimed order in {reproduced(fits, 'fit')}"
        )
    return figure
