"""Figures of lower bounds, stability and lemmas."""

from matplotlib.figure import Figure

from dpsaddle.report import style
from dpsaddle.report.style import (
    GUIDE,
    each_panel,
    finish,
    groups,
    held_fixed,
    look,
    panels,
    series,
    xs,
)
from dpsaddle.study.folder import StudyFolder
from dpsaddle.study.table_files import Tables, select
from dpsaddle.theory.floor import fingerprint_allowance


def envelope(tables: Tables, folder: StudyFolder, _: str) -> Figure:
    keys = ["experiment", "method"]
    fits = select(tables, "rates", quantity="envelope")[[*keys, "regime", "theory", "fitted"]]
    table = (
        tables["envelope"]
        .merge(fits, on=keys)
        .sort_values(["problem", "regime", "axis"], ascending=[True, False, False], kind="stable")
    )
    parts = groups(table, "problem", "regime", "axis")
    figure, axes = panels(len(parts), columns=4 if len(parts) > 4 else 2, height=3.5)
    for ax, rows, first in each_panel(parts, axes):
        for curve in groups(rows, *keys):
            fit = curve.iloc[0]
            numbers = f"{fit.fitted:.2f} for {style.fraction(fit.theory)}".replace("-", "−")
            series(ax, curve, "gap", f"{fit.method}: {numbers}")
            style.slope_guide(ax, curve, "gap", fit.theory, None)
        finish(ax, rows, "worst-case gap", f"{first.problem}, {first.regime} regime")
    return figure


def floor(tables: Tables, folder: StudyFolder, _: str) -> Figure:
    parts = groups(tables["floor"], "experiment")
    figure, axes = panels(len(parts), height=4.6)
    for ax, rows, first in each_panel(parts, axes):
        for curve in groups(rows, "method"):
            last = curve.iloc[-1]
            label = f"{last.method}: gap {last.gap_over_floor:.1f}×"
            if curve["bound"].notna().all():
                label += f", bound (dashed) {last.bound_over_floor:.0f}×"
                ax.plot(xs(curve), curve["bound"], "--", color=look(last.method)["color"])
            series(ax, curve, "gap", label)
        ax.plot(
            xs(curve), curve["n"] ** -0.5, ":", label="staying at the centre", zorder=3, **GUIDE
        )
        ax.plot(xs(curve), curve["floor"], color="black", linewidth=2, label="Bayes floor")
        finish(ax, rows, "mean gap under the prior", f"{first.problem}, {held_fixed(rows)}")
    return figure


def fingerprint(tables: Tables, folder: StudyFolder, _: str) -> Figure:
    parts = groups(tables["fingerprint"], "experiment")
    figure, axes = panels(len(parts), height=3.8)
    for ax, rows in zip(axes, parts, strict=True):
        for curve in groups(rows, "method", "variant"):
            is_private = curve["private"].iloc[0]
            label = curve["method"].iloc[0] if is_private else "non-private mean"
            series(ax, curve, "statistic", label, linestyle="-" if is_private else "--")
        allowed = [fingerprint_allowance(r.n, r.d, r.epsilon, r.eta) for r in curve.itertuples()]
        ax.plot(xs(curve), allowed, color="black", linewidth=2, label="allowed by privacy")
        ax.set_yscale("symlog", linthresh=0.1)
        finish(ax, rows, "fingerprint (linear below 0.1)", held_fixed(rows), log_y=False)
    return figure


def reduction(tables: Tables, folder: StudyFolder, _: str) -> Figure:
    parts = groups(tables["reduction"], "experiment")
    figure, axes = panels(len(parts), height=3.6)
    for ax, rows, first in each_panel(parts, axes):
        for curve in groups(rows, "method"):
            name = curve["method"].iloc[0]
            wanted = {"experiment": first.experiment, "method": name, "gap_kind": "weak"}
            left, right = groups(select(tables, "gaps", **wanted), "variant")
            ax.plot(xs(right), right["gap"], color=look(name)["color"], label=name)
            series(ax, left, "gap", "", linestyle="none")
        title = f"lines: weak gap of A; points: empirical gap of B; {held_fixed(rows)}"
        finish(ax, rows, "gap", title)
    return figure


def stability(tables: Tables, folder: StudyFolder, _: str) -> Figure:
    parts = groups(
        tables["stability"].sort_values("problem", kind="stable"), "experiment", "method"
    )
    figure, axes = panels(len(parts))
    for ax, rows, first in each_panel(parts, axes):
        fits = select(tables, "rates", experiment=first.experiment, method=first.method)
        series(
            ax,
            rows,
            "distance",
            f"mean, slope {style.fitted(fits.iloc[0])}" if len(fits) else "mean",
        )
        ax.plot(xs(rows), rows["largest"], "x", color=look(first.method)["color"], label="largest")
        ax.plot(xs(rows), rows["limit"], "--", label="bound on the mean", **GUIDE)
        ax.plot(xs(rows), rows["tail_limit"], ":", label="tail bound", **GUIDE)
        finish(
            ax,
            rows,
            "distance",
            f"{style.method_label(first)}\n{first.problem}, {held_fixed(rows)}",
        )
    return figure


def generalisation(tables: Tables, folder: StudyFolder, _: str) -> Figure:
    parts = groups(tables["generalisation"], "problem", "axis")
    figure, axes = panels(len(parts))
    for ax, rows, first in each_panel(parts, axes):
        for curve in groups(rows, "experiment", "method"):
            head = curve.iloc[0]
            shares = curve.assign(
                **{c: curve[c] / curve["limit"] for c in ("excess", "ci_low", "ci_high")}
            )
            series(
                ax,
                shares,
                "excess",
                style.method_label(head),
                linestyle="--" if head.full_batch else "-",
            )
        ax.plot(xs(rows), 0 * xs(rows), color="0.8", zorder=0)  # a method may have no limit
        ax.axhline(1, color="black", linewidth=2, label="limit")
        ax.set_yscale("symlog", linthresh=0.01)
        finish(
            ax,
            rows,
            "(weak − empirical) / limit",
            f"{first.problem}, {held_fixed(rows)}",
            log_y=False,
        )
    return figure


def lemmas(tables: Tables, folder: StudyFolder, _: str) -> Figure:
    rows = tables["lemmas"]
    figure = Figure((8, 1.6 + 0.3 * len(rows)), layout="constrained")
    ax, places = figure.add_subplot(), range(len(rows))
    ax.plot(
        rows["random_ratio"],
        places,
        "o",
        color="0.3",
        fillstyle="none",
        markersize=7,
        label="random",
    )
    ax.plot(rows["worst_ratio"], places, "o", color="black", label="after the search")
    ax.axvline(1, **GUIDE)
    ax.set_yticks(places, rows["claim"] + ": " + rows["inequality"])
    ax.set(
        xlabel="worst ratio of left side to right side",
        xlim=(0, None),
        ylim=(len(rows) - 0.5, -0.5),
    )
    ax.legend(loc="upper left")
    return figure
