"""The rows of the worst cases that both the figures and the page need."""

import itertools
import math

import pandas as pd

from dpsaddle.study.analyse.estimators import Estimate, fit_exponent
from dpsaddle.study.analyse.table_files import Tables, select
from dpsaddle.support.names import CUBE, WORST_CLASS

MOST_TELLING_GAP = 0.2  # of M D, which no gap exceeds
AS_GIVEN = {"is_papers_policy": True, "noise": "paper", "gap_kind": ["strong", "weak"]}
PREDICTED = ["agrees", "inconclusive", "differs"]  # the verdicts of a gap that has a prediction
JUDGED = ["above", "near", "below"]  # the verdicts of a gap on a floor's own instance


def papers_cases(tables: Tables, **wanted: object) -> pd.DataFrame:
    """Select the worst cases of the paper's methods, as it gives them, on every problem."""
    return select(tables, "worst", **(AS_GIVEN | wanted))


def compared(rows: pd.DataFrame) -> pd.DataFrame:
    """Keep the worst cases whose experiment has one size and several methods."""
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


def local_slopes(rows: pd.DataFrame) -> pd.DataFrame:
    """Give the slope of the gap between each two neighbouring points of a method's curve.

    A row stands midway between its two points, on a logarithmic axis.
    """
    found = []
    for (name, method, problem, axis), curve in rows.groupby(
        ["experiment", "method", "problem", "axis"], sort=False
    ):
        for pair in itertools.pairwise(curve.sort_values(axis).itertuples()):
            xs = [float(getattr(point, axis)) for point in pair]
            gaps = [Estimate(point.gap, point.standard_error, point.dof) for point in pair]
            what = {"experiment": name, "method": method, "problem": problem, "axis": axis}
            where = {axis: math.sqrt(math.prod(xs))}
            found.append(what | where | fit_exponent(xs, gaps).columns("slope"))
    return pd.DataFrame(found or {key: [] for key in ("experiment", "method", "problem", "slope")})


def least_gap_method(rows: pd.DataFrame) -> str:
    """Name the method with the least gap at every size at which all methods ran; empty if none."""
    gaps = rows.pivot_table("gap", ["experiment", "n", "d", "epsilon", "eta"], "method").dropna()
    winners = set(gaps.idxmin(axis=1)) if gaps.shape[1] > 1 else set()
    return winners.pop() if len(winners) == 1 else ""
