"""All methods at one size and one accounted epsilon: their theorems, costs and worst gaps."""

from dpsaddle.experiments.worst_case.selections import compared, hardest
from dpsaddle.paper.rates import OPTIMAL_LATEX, RATES
from dpsaddle.plotting.labels import held_fixed, number
from dpsaddle.plotting.style import in_order
from dpsaddle.study.analyse.table_files import Tables, select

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


def table(tables: Tables) -> tuple[list[str], list[list[str]]] | None:
    """Give headings, and a row for each method; None if no experiment compares methods on a
    floor."""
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
