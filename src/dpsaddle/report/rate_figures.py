"""Figures of gaps and of their exponents."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dpsaddle.report import style
from dpsaddle.report.style import GUIDE, each_panel, finish, groups, held_fixed, panels, series, xs
from dpsaddle.study.estimators import BAND
from dpsaddle.study.folder import StudyFolder
from dpsaddle.study.table_files import Tables, select

ROWS_PER_COLUMN = 45
NOISE_LABELS = {"paper": "", "printed": "σ as printed"}
# Where the rate's two terms are equal: n = P to this power.
CROSSOVER_POWER = {"nispp-single": 3, "nseg-multi": 2, "nispp-multi": 2}


def names_of(folder: StudyFolder, kind: str) -> list[str]:
    return [name for name, experiment in folder.experiments.items() if experiment.kind == kind]


def claimed_gaps(tables: Tables, folder: StudyFolder, kind: str, **wanted: object) -> pd.DataFrame:
    """From experiments of this kind, the gap that each method's claims are about."""
    rows = select(tables, "gaps", experiment=names_of(folder, kind), **wanted)
    return rows[rows["gap_kind"] == [folder.catalog.method(m).gap_kind for m in rows["method"]]]


def rates(tables: Tables, folder: StudyFolder, method: str) -> Figure:
    parts = groups(claimed_gaps(tables, folder, "rate", method=method), "experiment")
    parts.sort(
        key=lambda rows: (rows["noise"].iloc[0] != "paper", "nde".index(rows["axis"].iloc[0][0]))
    )
    figure, axes = panels(len(parts), columns=4 if len(parts) > 6 else 3)
    for ax, rows, first in each_panel(parts, axes):
        fit = select(tables, "rates", experiment=first.experiment, method=method).iloc[0]
        series(ax, rows, "gap", f"fit {style.fitted(fit)}: {fit.verdict}")
        style.slope_guide(
            ax, rows, "gap", fit.theory, f"theory's slope {style.fraction(fit.theory)}"
        )
        if rows["bound"].notna().all():
            ax.plot(xs(rows), rows["bound"], "--", label="explicit bound", **GUIDE)
        window = f"{fit.regime} regime" if first.noise == "paper" else f"{first.noise} noise"
        window = "without privacy" if first.noise == "non-private" else window
        finish(ax, rows, f"{first.gap_kind} gap", f"{first.problem}, {window}\n{held_fixed(rows)}")
    return figure


def comparison(tables: Tables, folder: StudyFolder, experiment: str) -> Figure:
    parts = groups(select(tables, "gaps", experiment=experiment), "gap_kind")
    parts = parts[:1] if folder.trials(experiment)[0].problem.weak_equals_strong else parts
    figure, axes = panels(len(parts), height=3.6)
    for ax, rows, first in each_panel(parts, axes):
        for curve in groups(rows, "method"):
            label = name = curve["method"].iloc[0]
            fits = select(tables, "rates", experiment=experiment, method=name)
            if len(fits) and (
                len(parts) == 1 or folder.catalog.method(name).gap_kind == first.gap_kind
            ):
                label += (
                    f": {fits.iloc[0].fitted:.2f} (theory {style.fraction(fits.iloc[0].theory)})"
                )
                style.slope_guide(ax, curve, "gap", fits.iloc[0].theory, None)
            series(ax, curve, "gap", label.replace(": -", ": −"))
        kind = "gap (weak = strong)" if len(parts) == 1 else f"{first.gap_kind} gap"
        finish(ax, rows, kind, f"{first.problem}, {held_fixed(rows)}, {first.noise} noise")
    return figure


def sweep(tables: Tables, folder: StudyFolder, _: str) -> Figure:
    parts = groups(claimed_gaps(tables, folder, "sweep"), "experiment", "method")
    windows = claimed_gaps(tables, folder, "rate")
    columns = min(len(parts), 4)
    bands = math.ceil(len(parts) / columns)
    figure = Figure((max(3.1 * columns, 6), 5.4 * bands + 0.5), layout="constrained")
    grid = figure.add_gridspec(2 * bands, columns, height_ratios=[3, 2] * bands)
    for k, rows in enumerate(parts):
        first = rows.iloc[0]
        top = figure.add_subplot(grid[2 * (k // columns), k % columns])
        bottom = figure.add_subplot(grid[2 * (k // columns) + 1, k % columns], sharex=top)
        series(top, rows, "gap", first.method)
        local = select(tables, "slopes", experiment=first.experiment, method=first.method)
        local = local.assign(**{first.axis: np.sqrt(local["previous"] * xs(local))})
        series(bottom, local, "slope", "")
        for (regime, axis), exponent in folder.catalog.method(first.method).exponents.items():
            if axis == first.axis:
                line = "--" if regime == "privacy" else ":"
                bottom.axhline(
                    exponent, linestyle=line, label=f"{regime} {style.fraction(exponent)}", **GUIDE
                )
        _mark_window(top, bottom, rows, windows)
        finish(top, rows, f"{first.gap_kind} gap", f"{first.method}, {held_fixed(rows)}")
        top.legend(loc="lower left")
        finish(bottom, rows, "local slope", "", log_y=False)
        top.set_xlabel("")
    return figure


def _mark_window(top: Axes, bottom: Axes, rows: pd.DataFrame, windows: pd.DataFrame) -> None:
    first = rows.iloc[0]
    same = [
        key
        for key in ("method", "problem", "noise", "axis", "n", "d", "epsilon")
        if key != first.axis
    ]
    for window in groups(windows[(windows[same] == first[same]).all(axis=1)], "experiment"):
        for ax in (top, bottom):
            label = "fitted window" if ax is top else None
            ax.axvspan(xs(window).min(), xs(window).max(), color="0.88", zorder=0, label=label)
    if first.axis == "n" and first.method in CROSSOVER_POWER:
        P = math.sqrt(-first.d * math.log(first.eta)) / first.epsilon
        if (crossover := P ** CROSSOVER_POWER[first.method]) < 64 * xs(rows).max():
            top.axvline(crossover, linestyle="-.", label="crossover", **GUIDE)


def calibration(tables: Tables, folder: StudyFolder, _: str) -> Figure:
    parts = groups(tables["calibration"], "experiment", "method")
    figure, axes = panels(len(parts))
    for ax, rows, first in each_panel(parts, axes):
        for curve, line in zip(groups(rows, "variant"), style.LINES, strict=False):
            series(ax, curve, "gap", curve["variant"].iloc[0], linestyle=line, markersize=2)
        finish(ax, rows, "gap", f"{first.method} on {first.problem}, {held_fixed(rows)}")
    return figure


def table1(tables: Tables, folder: StudyFolder, _: str) -> Figure:
    fits = select(tables, "rates", role=["table-1", "control"])
    fits = _ordered(fits if len(fits) else select(tables, "rates", quantity="gap"))
    figure = Figure((8.6, 1.6 + 0.27 * len(fits)), layout="constrained")
    ax = figure.add_subplot()
    _forest_rows(ax, fits, np.ones(len(fits)), detailed=False)
    ax.set_xlabel("exponent of the gap")
    return figure


def forest(tables: Tables, folder: StudyFolder, _: str) -> Figure:
    fits = _ordered(tables["rates"])
    columns = min(2, math.ceil(len(fits) / ROWS_PER_COLUMN))
    height = math.ceil(len(fits) / columns)
    figure = Figure((1 + 7 * columns, 1.6 + 0.2 * height), layout="constrained")
    for k in range(columns):
        ax, part = figure.add_subplot(1, columns, k + 1), fits.iloc[k * height : (k + 1) * height]
        _forest_rows(ax, part, part["theory"].to_numpy(), detailed=True)
        ax.set_xlabel("fitted / theory")
        ax.tick_params(labelsize=7.5)
    return figure


def _ordered(fits: pd.DataFrame) -> pd.DataFrame:
    ranks = ["table-1", "control", "other", "gap", "envelope", "stability", "evaluations"]
    ranks += ["constant", *style.KNOWN, "statistical", "privacy", "n", "d", "epsilon"]
    order = {name: f"{rank:02d}" for rank, name in enumerate(ranks)}
    keys = ["role", "quantity", "problem", "method", "regime", "axis"]
    return fits.sort_values(keys, key=lambda column: column.map(lambda name: order.get(name, name)))


def _forest_rows(ax: Axes, fits: pd.DataFrame, units: np.ndarray, detailed: bool) -> None:
    names, results = [], []
    for y, ((_, fit), unit) in enumerate(zip(fits.iterrows(), units, strict=True)):
        theory, reach = fit.theory / unit, abs((fit.ci_high - fit.fitted) / unit)
        ax.barh(y, 2 * BAND * theory, 0.75, (1 - BAND) * theory, color="0.88", linewidth=0)
        ax.plot([theory] * 2, [y - 0.38, y + 0.38], **GUIDE)
        ax.errorbar(fit.fitted / unit, y, xerr=reach, capsize=2, **style.look(fit.method))
        words = [style.method_label(fit), fit.variant, NOISE_LABELS.get(fit.noise, fit.noise)]
        words += [fit.problem, fit.quantity] if detailed else []
        regime = (
            ""
            if fit.quantity == "evaluations"
            else f" ({fit.regime[:4] + '.' if detailed else fit.regime})"
        )
        names.append(f"{', '.join(filter(None, words))} in {style.SYMBOLS[fit.axis]}{regime}")
        value = f"{fit.fitted:.2f}" if detailed else f"{fit.fitted:.3f}"
        results.append(f"{value} for {style.fraction(fit.theory)}: {fit.verdict}".replace("-", "−"))
    ax.use_sticky_edges = False
    ax.set_yticks(range(len(fits)), names)
    ax.set_ylim(len(fits) - 0.4, -0.6)
    right = ax.secondary_yaxis("right")
    right.set_yticks(range(len(fits)), results, fontsize=7.5 if detailed else None)
    right.tick_params(length=0)
