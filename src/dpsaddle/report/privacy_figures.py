"""Figures of accounted and audited privacy, and of what it costs on real data."""

import math

import pandas as pd
from matplotlib.figure import Figure

from dpsaddle.report.rate_figures import names_of
from dpsaddle.report.style import (
    GUIDE,
    LINES,
    each_panel,
    finish,
    groups,
    log_scale,
    look,
    panels,
    series,
)
from dpsaddle.study.folder import StudyFolder
from dpsaddle.study.table_files import Tables, select

SETTING = ["method", "noise", "full_batch", "n", "epsilon", "eta"]


def _as_written(table: pd.DataFrame) -> pd.DataFrame:
    """With the digits that the CSV keeps, so that 1/3 matches its row."""
    return table.assign(**{c: [float(f"{x:.10g}") for x in table[c]] for c in ("epsilon", "eta")})


def privacy(tables: Tables, folder: StudyFolder, _: str) -> Figure:
    names = names_of(folder, "accounting")
    figure, axes = panels(2 * len(names), columns=2)
    for name, plain, relative in zip(names, axes[::2], axes[1::2], strict=True):
        sweep = folder.sweeps[name]
        points = [vars(t.setting) | {"method": t.point.method} for t in folder.trials(name)]
        rows = _as_written(pd.DataFrame(points)[SETTING]).merge(_as_written(tables["privacy"]))
        for ax in (plain, relative):
            for k, curve in enumerate(groups(rows, "method")):
                x, method = curve[sweep.axis], curve["method"].iloc[0]
                unit = curve["epsilon"] if ax is relative else 1
                low, high = curve["epsilon_lower"] / unit, curve["epsilon_upper"] / unit
                ax.fill_between(x, low, high, color=look(method)["color"], alpha=0.25, linewidth=0)
                ax.plot(x, high, label=method, fillstyle="none", markersize=8 - k, **look(method))
                ax.plot(x, curve["epsilon"] / unit, "--", label=None if k else "claimed", **GUIDE)
                if (curve["epsilon_upper_sharp"] < curve["epsilon_upper"]).any():
                    sharp, colour = curve["epsilon_upper_sharp"] / unit, look(method)["color"]
                    ax.plot(x, sharp, ":", color=colour, label=f"{method}, sharp")
            ax.set(
                xscale="log",
                yscale="log",
                xlabel="claimed ε" if sweep.axis == "epsilon" else sweep.axis,
            )
        noise = "the σ of Theorem 2.2" if sweep.noise == "moments" else f"{sweep.noise} noise"
        size = f", n = {rows['n'].iloc[0]}" if rows["n"].nunique() == 1 else ""
        plain.set(ylabel="accounted ε of the transcript", title=f"{noise}{size}, η = {sweep.eta:g}")
        relative.set(ylabel="accounted / claimed", title="the same, as a ratio")
        log_scale(relative)
        plain.legend()
    return figure


def audit(tables: Tables, folder: StudyFolder, _: str) -> Figure:
    parts = groups(tables["tradeoff"], "experiment", "method")
    figure, axes = panels(len(parts), height=3.0)
    for ax, rows, first in each_panel(parts, axes):
        results = select(tables, "audit", experiment=first.experiment, method=first.method)
        for curve, (_, result), line in zip(
            groups(rows, "view"), results.iterrows(), LINES, strict=False
        ):
            label = f"from the {result['view']}: ε ≥ {result.audit_lower_bound:.2f}"
            ax.plot(
                curve["level"],
                curve["measured"],
                line,
                color=look(first.method)["color"],
                label=label,
            )
        ax.plot(
            curve["level"],
            curve["claimed"],
            "-.",
            label=f"limit if ε = {result.epsilon:g}, as claimed",
            **GUIDE,
        )
        ax.plot(
            curve["level"],
            curve["accounted"],
            ":",
            label=f"accounted limit, ε ≤ {result.epsilon_upper:.2f}",
            **GUIDE,
        )
        ax.plot(curve["level"], curve["level"], color="0.75", label="guessing")
        ax.set(xscale="log", yscale="log", xlabel="false alarms", ylabel="recognised")
        ax.set_title(f"{first.method}, n = {result.n}, {result.runs:,} runs a side")
        ax.legend(loc="lower right")
    return figure


def holdout(tables: Tables, folder: StudyFolder, experiment: str) -> Figure:
    parts = groups(select(tables, "holdout", experiment=experiment), "measure")
    figure, axes = panels(len(parts), height=3.8)
    for ax, rows, first in each_panel(parts, axes):
        private, references = (
            rows[mask] for mask in (rows["epsilon"] < math.inf, rows["epsilon"] == math.inf)
        )
        for curve in groups(private, "method"):
            series(ax, curve, "loss", curve["method"].iloc[0])
        for reference, line in zip(references.itertuples(), LINES[1:], strict=False):
            ax.axhline(reference.loss, linestyle=line, label=reference.method, **GUIDE)
        ax.axhline(math.log(2), color="0.7", label="predicting one half")
        title = f"{first.n:,} training rows, {first.noise} noise"
        finish(ax, private, f"held-out {first.measure.replace('_', ' ')}", title, log_y=False)
    return figure
