"""What the worst cases come to: the distance to the formulas, the bounds and the floors."""

import pandas as pd

from dpsaddle.experiments.worst_case.selections import MOST_TELLING_GAP, papers_cases
from dpsaddle.study.analyse.table_files import Tables
from dpsaddle.support.names import CUBE, IN_WORDS, PAPER_METHODS, WORST_CLASS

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
