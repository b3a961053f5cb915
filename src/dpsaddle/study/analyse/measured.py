"""Pair the simulated runs of one method at one size with the bounds and predictions for them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from dpsaddle.study.analyse.estimators import (
    UNKNOWN,
    Estimate,
    inequality_verdict,
    mean_of,
    weighted_sum,
)
from dpsaddle.study.tables import Row
from dpsaddle.study.tables.declarations import POINT
from dpsaddle.support.names import AXES

MOST_LAWFUL_REACH, MOST_PROJECTED = 0.5, 0.25


@dataclass(frozen=True, eq=False)
class Measured:
    """This pairs one method's `runs` at one size with their bounds and predictions, `theory`."""

    theory: Any
    runs: pd.DataFrame

    @property
    def x(self) -> float:
        """Give these runs' n, d or epsilon, whichever of the three their experiment varies."""
        return getattr(self.theory, self.theory.axis)

    @property
    def gap_column(self) -> str:
        """Name the column of `runs` with the gap that the experiment fits and draws."""
        return f"{self.theory.gap_kind}_gap"

    @property
    def mean_gap(self) -> Estimate:
        return self.mean(self.gap_column)

    @property
    def has_diverged(self) -> bool:
        return self.has("diverged")

    def has(self, column: str) -> bool:
        return bool(self.runs[column].notna().any())

    def mean(self, column: str) -> Estimate:
        return mean_of(self.runs[column].to_numpy())

    def bound(self, gap_kind: str) -> float:
        return getattr(self.theory, f"{gap_kind}_bound")

    def law(self, gap_kind: str) -> float:
        return getattr(self.theory, f"{gap_kind}_law")

    def over_law(self, gap_kind: str) -> Estimate:
        law = self.law(gap_kind)
        return weighted_sum([1 / law], [self.mean(f"{gap_kind}_gap")]) if law > 0 else UNKNOWN

    def law_terms(self, gap_kind: str) -> dict[str, float]:
        """Predict the gap that the initial distance, sampling error and noise each cause alone."""
        theory, sampling = self.theory, self.theory.sampling_term * (gap_kind != "weak")
        return {"start-up": theory.start_up_term, "sampling": sampling, "noise": theory.noise_term}

    @property
    def is_in_laws_range(self) -> bool:
        """Say whether the exact formula for the gap, which ignores projections, fits these runs.

        The formula does not apply if it predicts iterates near the domain's boundary, and many runs
        were indeed projected.
        """
        is_near_boundary = self.theory.law_reach > MOST_LAWFUL_REACH
        return not (is_near_boundary and self.mean("projected").value > MOST_PROJECTED)

    def row(self, *copied: str, **columns: Any) -> Row:
        """Make a table row: the method and sizes, the named columns of `theory`, and `columns`."""
        return {name: getattr(self.theory, name) for name in (*POINT, "start", *copied)} | columns

    def at_most(self, name: str, value: Estimate, limit: float, ceiling: float) -> Row:
        """Make a row that judges `value` <= `limit`, which is vacuous from `ceiling` upwards."""
        verdict = inequality_verdict(value, limit, ceiling)
        return self.row("command", **value.columns(name), limit=limit, verdict=verdict)


def measured_points(runs: pd.DataFrame, theory: pd.DataFrame) -> list[Measured]:
    """Pair the runs of each method at each (n, d, epsilon) with their row of theoretical values."""
    by_point = dict(list(runs.groupby(["point", "member"])))
    return [
        Measured(row, by_point.get((row.point, row.member), runs[:0]))
        for row in theory.itertuples(index=False)
    ]


def grouped(points: Iterable[Any], *columns: str) -> list[list[Any]]:
    """Group measurements by their values in the named columns of the table `theory`."""
    groups: dict[tuple, list[Any]] = {}
    for point in points:
        groups.setdefault(tuple(getattr(point.theory, name) for name in columns), []).append(point)
    return list(groups.values())


def variants_by_size(points: Iterable[Measured]) -> list[dict[str, Measured]]:
    """For each method and size, give its runs under each setting, such as "no noise", by name."""
    return [{p.theory.variant: p for p in own} for own in grouped(points, "method", *AXES)]
