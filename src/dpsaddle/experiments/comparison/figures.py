"""Several methods' gaps side by side."""

from typing import TYPE_CHECKING, Any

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
    slope_guide,
)
from dpsaddle.plotting.labels import (
    SYMBOLS,
    axis_value,
    finite,
    fitted,
    fraction,
    held_fixed,
    listed,
    percent_up,
    span,
)
from dpsaddle.plotting.plot import Plot
from dpsaddle.plotting.style import INK, set_title
from dpsaddle.study.analyse.table_files import Tables, select

if TYPE_CHECKING:
    from dpsaddle.study.config.design import Design

CAPTION = (
    "Mean gaps with 95 % intervals. The strong gap is taken for each dataset, and the weak gap "
    "first averages over datasets."
)


def plots(design: "Design") -> list[Plot]:
    found = []
    for name in design.names_of("comparison"):
        title = f"The methods side by side: {name}"
        settings: dict[str, Any] = {
            "weak_equals_strong": bool(design.trials[name][0].problem.weak_equals_strong)
        }
        settings["gap_kind"] = design.sweep(name).gap
        found.append(
            Plot(
                f"comparison-{name}",
                "own",
                title,
                CAPTION,
                comparison,
                [name],
                settings,
                states_epsilon=True,
            )
        )
    return found


def comparison(tables: Tables, weak_equals_strong: bool, gap_kind: str | None = None) -> Figure:
    shown = "strong" if weak_equals_strong else gap_kind or ["strong", "weak"]
    rows = select(tables, "gaps", gap_kind=shown)
    grid = facets(rows, by=["gap_kind"], height=3.8)
    draw_means(grid, "gap")
    draw_start(grid)
    if rows["method"].nunique() == 1:  # several methods' bounds would crowd out their gaps
        draw_guides(grid, "bound", "explicit bound", linestyle="--", color=INK)
    for ax, panel in panels(grid):
        first = panel.iloc[0]
        notes = [listed(first.problem, held_fixed(panel), f"{first.noise} noise")]
        others = panel[panel["noise"] != first.noise].drop_duplicates("method")
        notes += [f"but {row.method}: {row.noise} noise" for row in others.itertuples()]
        for curve in curves(panel):
            for fit in select(tables, "rates", method=curve["method"].iloc[0]).itertuples():
                if weak_equals_strong or fit.gap_kind == first.gap_kind:
                    slope_guide(ax, curve, "gap", fit.theory)
                    notes.append(f"{fit.method}: slope {fitted(fit, 2)} for {fraction(fit.theory)}")
        name = "gap (weak = strong)" if weak_equals_strong else f"{first.gap_kind} gap"
        label_panel(ax, panel, name, name, notes)
        log_y(ax, panel["gap"])
    add_legend(grid.figure, rows["method"])

    finding = _slopes(select(tables, "rates")) or _share_of_bound(rows) or _least_gap(grid.data)
    if finding:
        set_title(grid.figure, f"On {rows['problem'].iloc[0]}, {finding}")
    return grid.figure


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
    """Name the method whose interval is below all others at the last point, if all ran there
    alike."""
    last = rows[(rows["gap_kind"] == "strong") & (rows["x"] == rows["x"].max())].sort_values("gap")
    are_alike = len(last[["n", "d", "epsilon", "eta", "noise"]].drop_duplicates()) == 1
    if len(last) < max(2, rows["method"].nunique()) or not are_alike:
        return ""
    best, others = last.iloc[0], last.iloc[1:]
    where = f"{SYMBOLS[best.axis]} = {axis_value(best.axis, best.x)}"
    if (best.ci_high < others["ci_low"]).all():
        return f"{best.method} has the least strong gap at {where}"
    return f"no method has clearly the least strong gap at {where}"
