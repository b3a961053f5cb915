"""The sizes and replicates behind each exponent of Table 1."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from dpsaddle.plotting.labels import axis_value, number
from dpsaddle.study.tables import Tables
from dpsaddle.study.tables.files import select
from dpsaddle.support.names import IN_WORDS, NOISELESS

HEADINGS = ["cause", "method", "n", "d", "ε", "η", "points", "replicates at a point"]
CAUSES = {"privacy": "noise", "statistical": "start-up"}  # by the regime of a fit in Table 1


def size_rows(tables: Tables, exponents: pd.DataFrame, sampling: pd.DataFrame) -> list[list[str]]:
    """Give a row under `HEADINGS` for each set of points behind these exponents."""
    shown = [exponents.sort_values("cause", kind="stable"), sampling.assign(cause="sampling")]
    rows = []
    for fit in pd.concat(shown).drop_duplicates(["experiment", "method"]).itertuples():
        found = select(tables, "rates", experiment=fit.experiment, method=fit.method)
        if len(found):
            rows.append([fit.cause, IN_WORDS[fit.method], *_sizes(found.iloc[0])])
    return rows


def _sizes(fit: Any) -> list[str]:
    n = _range(axis_value("n", end) for end in (fit.smallest_n, fit.largest_n))
    d = _range(axis_value("d", end) for end in (fit.smallest_d, fit.largest_d))
    privacy = [_range(map(number, (fit.smallest_epsilon, fit.largest_epsilon))), number(fit.eta)]
    if fit.noise in NOISELESS:
        privacy = ["no noise", ""]
    replicates = _range(f"{end:,.0f}" for end in (fit.fewest_replicates, fit.most_replicates))
    if fit.datasets > 1:
        replicates += f", each on {fit.datasets:.0f} datasets"
    return [n, d, *privacy, f"{fit.points:.0f}", replicates]


def _range(ends: Iterable[str]) -> str:
    return " to ".join(dict.fromkeys(ends))
