"""The page's tables of worst gaps over the lower bound: for the paper's methods, and for all."""

import pandas as pd

from dpsaddle.paper.rates import OPTIMAL_LATEX, RATES
from dpsaddle.plotting.labels import held_fixed, number
from dpsaddle.plotting.style import in_order
from dpsaddle.study.analyse.selections import MOST_TELLING_GAP, compared, hardest, papers_cases
from dpsaddle.study.tables import Tables
from dpsaddle.study.tables.files import select
from dpsaddle.support.names import CUBE, IN_WORDS, PAPER_METHODS, WORST_CLASS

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


HEADINGS = ("method", "where 1/√n leads", "where P/n leads")


def above_floor(tables: Tables) -> list[tuple[str, ...]]:
    """Give a row under `HEADINGS` for each method: its gap on the cube over the floor."""
    found = []
    for method in PAPER_METHODS:
        own = papers_cases(tables, method=method, problem=CUBE, start="far")
        own = own if len(own) else papers_cases(tables, method=method, problem=WORST_CLASS)
        if len(own):
            telling = own[own["gap"] <= MOST_TELLING_GAP * own["largest_gap"]]
            over_floor = (telling["gap"] / telling["floor"]).dropna()
            spans = [_span(over_floor[telling["regime"] == r]) for r in ("statistical", "privacy")]
            found.append((IN_WORDS[method], *spans))
    return found


def _span(values: pd.Series) -> str:
    if values.empty:
        return "not reached"
    return f"{float(f'{values.min():.2g}'):,g} to {float(f'{values.max():.2g}'):,g} times"
