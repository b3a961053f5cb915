"""Fitted exponents beside the claimed ones, and the gaps in each window."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, cast

import pandas as pd
from matplotlib.figure import Figure

from dpsaddle.plotting.facets import (
    add_legend,
    curves,
    draw_guides,
    draw_means,
    draw_start,
    facets,
    label_panel,
    log_y,
    panels,
    row_chart,
    slope_guide,
)
from dpsaddle.plotting.labels import SYMBOLS, fitted, fraction, held_fixed, listed, reproduced
from dpsaddle.plotting.plot import Plot
from dpsaddle.plotting.selections import HEADLINE, claimed_gaps, ordered_fits
from dpsaddle.plotting.style import GUIDE, INK, Style, look, set_title
from dpsaddle.study.analyse.evidence import largest_miss, rounded_up, signed
from dpsaddle.study.analyse.table_files import Tables, select
from dpsaddle.support.names import NOISELESS, in_words

if TYPE_CHECKING:
    from dpsaddle.study.config.design import Design
    from dpsaddle.study.config.sweep import FittedSweep
    from dpsaddle.study.config.trial import Trial

TABLE_CAPTION = (
    "Each row is the exponent of one term of the gap in n, d or ε, divided by the claimed one, "
    "with its 95 % interval. It is reproduced if the whole interval is in the grey band. Where "
    "the paper's noise gives a larger ε than claimed, the row says so."
)
LAWS_CAPTION = "Points are mean gaps with 95 % intervals. Lines are the law, with nothing fitted."
RATES_CAPTION = (
    "Mean gap with 95 % intervals, the theory's slope, and the theorem's explicit bound."
)


def plots(design: "Design") -> list[Plot]:
    return [_table_plot(design), *_law_plots(design), *_method_plots(design)]


def _table_plot(design: "Design") -> Plot:
    names = _experiments_of(design, _is_headline)
    section = "rates" if names else "more"
    if not names:  # then every fitted gap is shown
        fitted_sweeps = design.names_of("rate") + design.names_of("comparison")
        names = [n for n in fitted_sweeps if cast("FittedSweep", design.experiments[n]).regime]
    title, settings = "Measured exponents against the claimed ones", {"band": design.study.band}
    return Plot("exponents", section, title, TABLE_CAPTION, exponents, names, settings)


def _law_plots(design: "Design") -> list[Plot]:
    from dpsaddle.study.analyse.laws import has_law

    def is_lawful(sweep: Any, trial: "Trial") -> bool:
        # Only mirrored datasets give the weak gap a law.
        has_its_gap = sweep.gap_kind(trial.method) != "weak" or trial.is_mirrored
        return has_law(trial.method, trial.problem) and has_its_gap and sweep.start == "centre"

    def has_papers_noise(sweep: Any, trial: "Trial") -> bool:
        return trial.point.noise == "paper"

    if not _experiments_of(design, is_lawful, has_papers_noise):
        return []
    names = _experiments_of(design, is_lawful, _is_headline) or _experiments_of(design, is_lawful)
    title = "The runs beside their exact law"
    return [Plot("laws", "rates", title, LAWS_CAPTION, laws, names, states_epsilon=True)]


def _method_plots(design: "Design") -> list[Plot]:
    experiments: dict[str, list[str]] = {}
    for name in design.names_of("rate"):
        for method in {trial.point.method for trial in design.trials[name]}:
            experiments.setdefault(method, []).append(name)
    return [
        Plot(
            f"rates-{method}",
            "more",
            f"Rates: {method}",
            RATES_CAPTION,
            rates,
            names,
            {"method": method},
            states_epsilon=True,
            method=method,
        )
        for method, names in sorted(experiments.items())
    ]


def _experiments_of(design: "Design", *tests: Callable[[Any, "Trial"], bool]) -> list[str]:
    """List the rate experiments with a trial that passes all tests."""
    names = []
    for name in design.names_of("rate"):
        sweep = design.sweep(name)
        for trial in design.trials[name]:
            if all(test(sweep, trial) for test in tests):
                names.append(name)
                break
    return names


def _is_headline(sweep: Any, trial: "Trial") -> bool:
    return sweep.role(trial, sweep.gap_kind(trial.method)) in HEADLINE


def _headline_or_all(fits: pd.DataFrame) -> pd.DataFrame:
    headline = fits[fits["role"].isin(HEADLINE)]
    return ordered_fits(headline if len(headline) else fits)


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
        count = f"{sum(claimed['verdict'] == 'reproduced')} of {len(claimed)} {noun}"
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


def laws(tables: Tables) -> Figure:
    fits = _headline_or_all(tables["rates"].dropna(subset="law"))
    rows = claimed_gaps(tables, fits, "term")
    grid = facets(rows, by=["term"], height=3.0)
    draw_means(grid, "gap", linestyle="none")
    draw_guides(grid, "law", "exact law")
    draw_start(grid)
    for ax, panel in panels(grid):
        notes = [f"{curve['method'].iloc[0]}: {held_fixed(curve)}" for curve in curves(panel)]
        kinds = " or ".join(panel["gap_kind"].unique())
        label_panel(ax, panel, f"{kinds} gap", f"{panel['term'].iloc[0]} term", notes)
        log_y(ax, panel["gap"])
    add_legend(grid.figure, rows["method"], linestyle="none")

    miss = largest_miss(rows["gap"] / rows["law"])
    if math.isfinite(miss):
        set_title(
            grid.figure, f"All {len(rows)} points shown lie within {miss:.1f} % of the exact law"
        )
    return grid.figure


def rates(tables: Tables, method: str) -> Figure:
    fits = select(tables, "rates", method=method)
    fits = fits.assign(
        has_other_noise=fits["noise"] != "paper", place=fits["axis"].map(list(SYMBOLS).index)
    )
    fits = fits.sort_values(["has_other_noise", "place", "experiment"])
    grid = facets(claimed_gaps(tables, fits), by=["experiment"], height=2.9)
    draw_means(grid, "gap", linestyle="none")
    draw_guides(grid, "law", "exact law", color=look(method)["color"])
    draw_start(grid)
    draw_guides(grid, "bound", "explicit bound", linestyle="--", color=INK)
    for (ax, panel), fit in zip(panels(grid), fits.itertuples(), strict=True):
        slope_guide(ax, panel, "gap", fit.theory)
        notes = [
            listed(fit.problem, held_fixed(panel)),
            f"slope {fitted(fit)}",
            f"theory {fraction(fit.theory)}: {fit.verdict}",
        ]
        label_panel(ax, panel, f"{fit.gap_kind} gap", _window(fit), notes)
        log_y(ax, panel["gap"])
    add_legend(grid.figure, [method], linestyle="none")

    # The printed noise is a control, which should not count against the method.
    is_printed, counts = fits["noise"] == "printed", []
    if not is_printed.all():
        counts.append(reproduced(fits[~is_printed], "window"))
    if is_printed.any():
        counts.append(f"{reproduced(fits[is_printed], 'window')} with the printed noise")
    title = f"{method} reproduces the theory's exponent in {', and in '.join(counts)}"
    set_title(grid.figure, title)
    return grid.figure


def _window(fit: Any) -> str:
    if fit.noise == "paper":
        return f"{fit.regime} regime"
    return "without privacy" if fit.noise == "non-private" else f"{fit.noise} noise"
