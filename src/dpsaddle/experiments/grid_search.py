"""Choose among a method's candidate settings on some replicates, and measure the winner on others.

Each candidate runs twice the replicates that the config asks for. The second half chooses the
setting. The first half measures the winner, so that `dpsaddle run` gives the same number.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from dpsaddle.experiments.sweep import Results
from dpsaddle.study.analyse.measured import grouped
from dpsaddle.study.config.point import Point
from dpsaddle.study.config.trial import Trial
from dpsaddle.study.tables import RowsByTable
from dpsaddle.support.names import AXES


def for_choosing(trial: Trial) -> Trial:
    """Copy a grid-search candidate with its replicates doubled; the extra half is for tuning."""
    point = replace(trial.point, replicates=2 * trial.point.replicates, variant=_name(trial.point))
    return Trial(point, trial.catalog, trial.seed)


def without_losers(runs: pd.DataFrame, gaps: Mapping[str, str]) -> pd.DataFrame:
    """Keep all of a grid search's tuning runs, but only the best candidate's evaluation runs.

    `gaps` names, for each method, the column to minimise. If a candidate's evaluation runs have
    the number k in the column `point`, its tuning runs must have k + 1.
    """
    is_candidate = runs["variant"] != ""
    count = runs.groupby("point")["replicate"].transform("size")
    choosing = runs[is_candidate & (runs["replicate"] >= count / 2)]
    is_kept = ~is_candidate & ~runs["method"].isin(choosing["method"])
    for (method, *_), own in choosing.groupby(["method", *AXES]):
        means = own[gaps[method]].fillna(math.inf).groupby(own["point"]).mean()  # if it diverged
        is_winner = (runs["point"] == means.idxmin() - 1) & (means.min() < math.inf)
        is_kept |= is_winner | runs.index.isin(own.index)
    return runs[is_kept].reset_index(drop=True)


def candidate_rows(results: Results) -> RowsByTable:
    """Give a row for each grid-search candidate: its gap in tuning, and whether it was chosen."""
    numbers = {point.theory.point for point in results.points}
    for candidates in grouped((p for p in results.points if p.theory.variant), "method", *AXES):
        tried = [_settings(results.trial_of(point).point) for point in candidates]
        for point, settings in zip(candidates, tried, strict=True):
            ends = (_is_an_end(value, [t[key] for t in tried]) for key, value in settings.items())
            outcome = {"chosen": point.theory.point - 1 in numbers, "is_at_edge": any(ends)}
            outcome["diverged"] = point.has_diverged
            yield "tuning", point.row("gap_kind", **point.mean_gap.columns("gap"), **outcome)


def _settings(point: Point) -> dict[str, object]:
    return {"step_factor": point.step_factor, **(point.method_options or {})}


def _name(point: Point) -> str:
    settings = _settings(point)
    if point.step_factor == 1 and point.method_options:
        del settings["step_factor"]
    return ", ".join(
        f"{k} = {f'{v:g}' if isinstance(v, float) else v}" for k, v in settings.items()
    )


def _is_an_end(value: object, grid: list) -> bool:
    is_numeric = all(isinstance(item, int | float) and not isinstance(item, bool) for item in grid)
    return is_numeric and len(set(grid)) > 1 and value in (min(grid), max(grid))
