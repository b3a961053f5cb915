"""Filters on the result tables, shared by the verdicts, the figures and the HTML report."""

import pandas as pd

from dpsaddle.study.tables import Tables
from dpsaddle.study.tables.files import select
from dpsaddle.support.names import CUBE, WORST_CLASS
from dpsaddle.support.verdicts import Verdict

MOST_TELLING_GAP = 0.2  # of M D, which no gap exceeds
POPULATION_GAPS = ["strong", "weak"]
HEADLINE = ["table-1", "term", "strong-gap"]  # the roles of the exponents of the paper's methods
AS_GIVEN = {"is_papers_policy": True, "noise": "paper", "gap_kind": POPULATION_GAPS}
PREDICTED = [Verdict.AGREES, Verdict.INCONCLUSIVE, Verdict.DIFFERS]  # of a gap with a prediction
JUDGED = [Verdict.ABOVE, Verdict.NEAR, Verdict.BELOW]  # of a gap on a floor's own instance


def papers_cases(tables: Tables, **wanted: object) -> pd.DataFrame:
    """Select the worst-case mean gaps of methods run with the paper's step sizes and noise."""
    return select(tables, "worst", **(AS_GIVEN | wanted))


def compared(rows: pd.DataFrame) -> pd.DataFrame:
    """Keep the results that compare methods at one (n, d, epsilon), on non-constant operators."""
    rows = rows[~rows["problem"].str.startswith("constant")]
    experiments = rows.groupby("experiment")
    has_one_size = experiments[["n", "d", "epsilon", "eta"]].transform("nunique").max(axis=1) == 1
    return rows[has_one_size & (experiments["method"].transform("nunique") > 1)]


def hardest(rows: pd.DataFrame) -> pd.DataFrame:
    """Keep each method's largest gap among results that share a problem, size and noise rule.

    The new column `comparison` numbers these groups. `cube` and `drift-rotation` are one problem.
    """
    family = rows["problem"].replace(CUBE, WORST_CLASS)
    keys = [family, *(rows[key] for key in ("n", "d", "epsilon", "eta", "noise"))]
    rows = rows.assign(comparison=rows.groupby(keys).ngroup())
    names = rows.groupby("comparison")["problem"].agg(lambda own: " and ".join(sorted(set(own))))
    rows = rows.assign(problems=rows["comparison"].map(names))
    return rows.loc[rows.groupby(["comparison", "method"])["gap"].idxmax()]


def least_gap_method(rows: pd.DataFrame) -> str:
    """Name the method with the least gap at every size at which all methods ran; empty if none."""
    gaps = rows.pivot_table("gap", ["experiment", "n", "d", "epsilon", "eta"], "method").dropna()
    winners = set(gaps.idxmin(axis=1)) if gaps.shape[1] > 1 else set()
    return winners.pop() if len(winners) == 1 else ""


def gaps_behind(tables: Tables, rows: pd.DataFrame, *columns: str) -> pd.DataFrame:
    """Look up the mean gaps, at all sizes, of the experiments and methods that `rows` lists."""
    keys = ["experiment", "method", "gap_kind"]
    return rows[[*keys, *columns]].drop_duplicates().merge(tables["gaps"], on=keys)
