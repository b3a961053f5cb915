"""Fit power laws to a table of runs, which may come from any code."""

import itertools
import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from dpsaddle.errors import InputError
from dpsaddle.study.analyse.estimators import UNKNOWN, Estimate, fit_exponent, mean_of
from dpsaddle.study.tables import Row
from dpsaddle.support.names import AXES

# Runs that differ in one of these columns lie on different curves.
_SETTINGS = ("variant", "fault", "member", "noise", "start", "full_batch")
CURVE_COLUMNS = ("experiment", "method", "problem", *_SETTINGS)
MINOR_COLUMNS = (*_SETTINGS, "eta")


def fit_rates(runs: pd.DataFrame, gap: str = "strong_gap") -> pd.DataFrame:
    """Fit the exponents of the mean gap in n, d and epsilon, for each method.

    An exponent is a least-squares slope of ln(mean gap). Sizes that vary together are fitted in
    one regression. The 95 % interval covers the Monte Carlo error of the means.

    Parameters
    ----------
    runs
        A frame with a row for each replicate, as `sweep` gives and `runs.csv` holds. It needs the
        column `gap` names, and at least one of `n`, `d` and `epsilon`. Runs lie on different
        curves if they differ in `method`, `problem`, `experiment`, `variant`, `noise`, `start`,
        `fault`, `member` or `full_batch`; none of those columns is required.
    gap
        The column to fit, such as `weak_gap` or `evaluations`.

    Returns
    -------
    pandas.DataFrame
        A row for each curve and each size that varies on it, with the curve's columns, `axis`,
        `fitted`, `ci_low`, `ci_high`, `standard_error`, `dof` and `points`. If a curve has no
        exponent or no interval, a last column `note` says why.

    Raises
    ------
    InputError
        If the frame is malformed, or none of its curves can be fitted.

    Examples
    --------
    >>> runs = pd.DataFrame({"n": [100, 100, 400, 400], "strong_gap": [0.19, 0.21, 0.09, 0.11]})
    >>> fit_rates(runs)[["axis", "fitted"]].round(2)
      axis  fitted
    0    n    -0.5
    """
    curves = list(curves_of(runs, gap))
    rates = pd.DataFrame(row for means in curves for row in fit_curve(means, gap))
    if rates["fitted"].isna().all():
        whose = f"for {rates['method'][0]}, " if "method" in rates else ""
        raise InputError(f"no exponent can be fitted: {whose}{rates['note'][0]}")
    # Columns that tell no curves apart, as `variant` mostly does not, are left out.
    idle = [key for key in MINOR_COLUMNS if key in rates and rates[key].nunique(dropna=False) == 1]
    return rates.drop(columns=idle if rates["note"].any() else [*idle, "note"])


def curves_of(runs: pd.DataFrame, gap: str) -> Iterator[pd.DataFrame]:
    """Split runs by method, problem and setting, and give each group's mean gap at each size.

    Each group is a frame with a row for each (n, d, epsilon). Its column "gap" is the mean of the
    column that `gap` names, with an interval. Other numbers, such as `start_gap`, are averaged too.
    """
    runs = _checked(runs, gap)
    sizes = [axis for axis in AXES if axis in runs]
    keys = [name for name in CURVE_COLUMNS if name in runs]
    # An eta that follows from the size, as 1/n^2 does, makes no curve of its own.
    if "eta" in runs and runs.groupby([*keys, *sizes], dropna=False)["eta"].nunique().max() > 1:
        keys.append("eta")
    if "replicate" in runs and runs.duplicated([*keys, *sizes, "replicate"]).any():
        raise InputError(
            "a replicate comes twice at one size. To keep sweeps apart, give each its own name=; "
            "to pool their runs, drop the column replicate"
        )
    for values, curve in runs.groupby(keys, dropna=False, sort=False) if keys else [((), runs)]:
        by_size = curve.groupby(sizes)
        means = pd.DataFrame(mean_of(own.to_numpy()).columns("gap") for _, own in by_size[gap])
        others = by_size.mean(numeric_only=True).reset_index()
        yield others.assign(**means, **dict(zip(keys, values, strict=True)))


def fit_curve(means: pd.DataFrame, gap: str) -> list[Row]:
    """Fit one method's mean gaps, and give a row with the exponent in each size that varies."""
    axes, fault = varying_axes(means), _why_no_fit(means, gap)
    estimates = [Estimate(*row) for row in means[["gap", "standard_error", "dof"]].to_numpy()]
    note = fault or "a size has only one run, so there is no interval" * means["dof"].hasnans
    name = {key: means[key].iloc[0] for key in CURVE_COLUMNS if key in means}
    name |= {"eta": means["eta"].max()} if "eta" in means else {}
    rows = []
    for axis in axes or [""]:
        others = [means[other].tolist() for other in axes if other != axis]
        fit = UNKNOWN if fault else fit_exponent(means[axis].tolist(), estimates, others)
        found = {"axis": axis, **fit.columns("fitted"), "points": len(means), "note": note}
        rows.append(name | found)
    return rows


def varying_axes(rows: pd.DataFrame) -> list[str]:
    return [axis for axis in AXES if axis in rows and rows[axis].nunique() > 1]


def _checked(runs: pd.DataFrame, gap: str) -> pd.DataFrame:
    if not isinstance(runs, pd.DataFrame):
        raise InputError(f"runs must be a pandas DataFrame, not {type(runs).__name__}")
    sizes, names = [axis for axis in AXES if axis in runs], ", ".join(map(str, runs.columns))
    if runs.columns.has_duplicates:
        raise InputError(f"runs has a column twice; its columns are {names}")
    if gap not in runs:
        raise InputError(f"runs has no column {gap!r}: set gap to one of {names}")
    if not sizes:
        raise InputError(f"runs needs a column n, d or epsilon; its columns are {names}")
    if runs.empty:
        raise InputError("runs has no rows")
    numbers = {}
    for name in (*sizes, gap):
        numbers[name] = values = pd.to_numeric(runs[name], errors="coerce").astype(float).to_numpy()
        is_wrong = np.isnan(values) & runs[name].notna() if name == gap else ~(values > 0)
        if is_wrong.any():
            wanted = "numbers" if name == gap else "positive numbers"
            raise InputError(f"{name} must hold {wanted}, not {runs[name][is_wrong].tolist()[0]!r}")
    return runs.assign(**numbers).reset_index(drop=True)


def _why_no_fit(means: pd.DataFrame, gap: str) -> str:
    """Say why a curve's mean gaps have no exponents, or give an empty text if they have."""
    if not (axes := varying_axes(means)):
        return "none of n, d and epsilon varies"
    for point in means.to_dict("records"):
        where = ", ".join(f"{axis} = {point[axis]:.10g}" for axis in axes)
        if not all(math.isfinite(point[name]) for name in ("gap", *axes)):
            return f"{gap} or a size is missing or infinite at {where}"
        if point["gap"] <= 0:
            return f"the mean {gap} is {point['gap']:g} at {where}, and has no logarithm"
    logs = np.log(means[axes].to_numpy())
    if np.linalg.matrix_rank(logs - logs.mean(axis=0), tol=1e-9) < len(axes):
        return f"{' and '.join(axes)} vary together; to fit along one, drop the others' columns"
    return ""


def local_slopes(gaps: pd.DataFrame) -> pd.DataFrame:
    """Give the log-log slope of the mean gap between consecutive sizes, by experiment and method.

    A slope's row has the columns of the larger size, and the smaller size as `previous`.
    """
    found = []
    for (*_, axis), curve in gaps.groupby(["experiment", "method", "axis"], sort=False):
        for pair in itertools.pairwise(curve.sort_values(axis).to_dict("records")):
            xs = [point[axis] for point in pair]
            means = [Estimate(p["gap"], p["standard_error"], p["dof"]) for p in pair]
            found.append(pair[1] | {"previous": xs[0]} | fit_exponent(xs, means).columns("slope"))
    return pd.DataFrame(found, columns=[*gaps.columns, "previous", "slope"]).drop(columns="gap")
