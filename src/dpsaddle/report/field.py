"""All methods at one size and one accounted epsilon: their theorems, costs and worst gaps."""

import pandas as pd

from dpsaddle.paper.rates import OPTIMAL_LATEX, RATES
from dpsaddle.report.labels import held_fixed, number
from dpsaddle.report.style import in_order
from dpsaddle.study.analyse.table_files import Tables, select
from dpsaddle.support.names import CUBE, WORST_CLASS

# What is proved of each method's gap, and its evaluations.
THEOREMS = {
    **{
        name: (
            f"{rate.statement}: {rate.gap_kind} gap ${rate.table_latex}$",
            f"${rate.cost_latex}$",
        )
        for name, rate in RATES.items()
    },
    "nseg-certified": (
        r"ours: strong gap $\frac{1}{\sqrt{n}} + (\frac{\sqrt{d}}{n \varepsilon})^{2/3}$",
        "$n$",
    ),
    "nseg-batch": ("none; each run bounds its own gap", "$n$"),
    "optimistic-batch": ("none; each run bounds its own gap", "$n$"),
    "dp-sgda": (f"Yang et al.: weak gap ${OPTIMAL_LATEX}$, for saddle points", "$n^{3/2}$"),
    "recursive": ("none, as we replaced their constant 48 with 1", "$n$"),
    "recursive-printed": (
        f"Bassily et al.: strong gap ${OPTIMAL_LATEX}$, for saddle points",
        "$n^{3/2}$",
    ),
}


def compared(rows: pd.DataFrame) -> pd.DataFrame:
    """Those of the worst cases whose experiment has one size and several methods."""
    if rows.empty:
        return rows
    rows = rows[~rows["problem"].str.startswith("constant")]
    experiments = rows.groupby("experiment")
    has_one_size = experiments[["n", "d", "epsilon", "eta"]].transform("nunique").max(axis=1) == 1
    return rows[has_one_size & (experiments["method"].transform("nunique") > 1)]


def hardest(rows: pd.DataFrame) -> pd.DataFrame:
    """Keep one row for each method in each `comparison`. The cube and the class share M, D and
    the floors, so at one size they are one comparison, of each method's larger gap."""
    family = rows["problem"].replace(CUBE, WORST_CLASS)
    keys = [family, *(rows[key] for key in ("n", "d", "epsilon", "eta", "noise"))]
    rows = rows.assign(comparison=rows.groupby(keys).ngroup())
    names = rows.groupby("comparison")["problem"].agg(lambda own: " and ".join(sorted(set(own))))
    rows = rows.assign(problems=rows["comparison"].map(names))
    return rows.loc[rows.groupby(["comparison", "method"])["gap"].idxmax()]


def table(tables: Tables) -> tuple[list[str], list[list[str]]] | None:
    """Headings, and a row for each method; None if no experiment compares methods on a floor."""
    rows = compared(select(tables, "worst"))
    rows = hardest(rows).dropna(subset="floor") if len(rows) else rows
    if rows.empty:
        return None
    headings = ["method", "order of the proved gap", "order of the cost"]
    cells = {m: [m, *THEOREMS.get(m, ("", ""))] for m in in_order(rows["method"])}
    for _, size in rows.sort_values(["d", "n"]).groupby("comparison", sort=False):
        headings.append(f"gap / lower bound at {held_fixed(size.assign(axis=''))}")
        over_floor = dict(zip(size["method"], size["gap"] / size["floor"], strict=True))
        for method, row in cells.items():
            row.append(number(float(f"{over_floor[method]:.2g}")) if method in over_floor else "")
    return headings, list(cells.values())
