"""What was found in one experiment, from which its rows are made."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from dpsaddle.study.analyse.estimators import (
    UNKNOWN,
    Estimate,
    agreement_verdict,
    inequality_verdict,
    mean_of,
    weighted_sum,
)
from dpsaddle.study.analyse.evidence import NOT_APPLICABLE
from dpsaddle.study.analyse.table_files import Row
from dpsaddle.study.config.trial import Trial
from dpsaddle.study.run.rerun import command_of
from dpsaddle.study.run.simulate import Arrays
from dpsaddle.study.run.start_gap import start_gap

MOST_LAWFUL_REACH, MOST_PROJECTED = 0.5, 0.25


@dataclass(frozen=True)
class Measured:
    experiment: str
    axis: str
    gap_kind: str  # the one that is fitted and drawn
    trial: Trial
    samples: Arrays  # empty if the point was only accounted for
    epsilon_lower: float
    epsilon_upper: float
    epsilon_upper_sharp: float

    @property
    def x(self) -> float:
        return getattr(self.trial.setting, self.axis)

    @property
    def largest_gap(self) -> float:
        """No feasible point has a gap above this, which is M D."""
        return self.trial.setting.M * self.trial.setting.D

    @cached_property
    def start_gap(self) -> float:
        return start_gap(self.trial)

    def mean(self, measure: str) -> Estimate:
        return mean_of(self.samples[measure])

    @property
    def command(self) -> str:
        return command_of(self.trial)

    @property
    def mean_gap(self) -> Estimate:
        """Estimate the mean gap, of the kind that the method's theorem is about."""
        return self.mean(self.gap_kind)

    def over_law(self, gap_kind: str) -> Estimate:
        law = self.trial.law_gap(gap_kind)
        return weighted_sum([1 / law], [self.mean(gap_kind)]) if law > 0 else UNKNOWN

    @property
    def is_in_laws_range(self) -> bool:
        """Say whether the exact law applies.

        It leaves out projections. So it does not apply where it has the iterates come near the
        boundary, and many runs were indeed projected.
        """
        assert self.trial.law
        is_near_boundary = self.trial.law.reach > MOST_LAWFUL_REACH
        return not (is_near_boundary and self.mean("projected").value > MOST_PROJECTED)

    def law_row(self, gap_kind: str) -> Row:
        """Set the measured gap beside the law's, and the gap that each cause would give alone."""
        assert self.trial.law
        ratio, terms = self.over_law(gap_kind), self.trial.law.of(gap_kind).terms
        return self.row(
            gap_kind=gap_kind,
            measured=self.mean(gap_kind).value,
            law=self.trial.law_gap(gap_kind),
            **ratio.columns("over_law"),
            verdict=agreement_verdict(ratio) if self.is_in_laws_range else NOT_APPLICABLE,
            projected=self.mean("projected").value,
            **{f"{name.replace('-', '_')}_term": term for name, term in terms.items()},
            replicates=self.trial.point.replicates,
            command=self.command,
        )

    def row(self, **columns: Any) -> Row:
        """Make a table row that starts with what this point is."""
        point, s = self.trial.point, self.trial.setting
        what = {"experiment": self.experiment, "method": point.method, "problem": point.problem}
        where = {"n": s.n, "d": s.d, "epsilon": s.epsilon, "eta": s.eta, "axis": self.axis}
        how = {"noise": s.noise, "full_batch": s.full_batch, "variant": point.variant}
        return what | where | how | columns | {"start": point.start}

    def at_most(
        self, name: str, value: Estimate, limit: float, ceiling: float = math.inf, **more: object
    ) -> Row:
        """Judge the claim that `value`, which cannot pass `ceiling`, is at most `limit`."""
        verdict = inequality_verdict(value, limit, ceiling)
        return self.row(
            **value.columns(name), limit=limit, verdict=verdict, **more, command=self.command
        )


@dataclass(frozen=True)
class Results:
    points: list[Measured]
    band: float  # the share of a claimed exponent within which a fit reproduces it

    def curves(self) -> list[list[Measured]]:
        """List the points of each series, along its axis."""
        series: dict[tuple, list[Measured]] = {}
        for p in self.points:
            series.setdefault((p.trial.point.method, p.trial.point.variant), []).append(p)
        return list(series.values())

    def places(self) -> list[dict[str, Measured]]:
        """List the variants of one method at each place on the axis."""
        grouped: dict[tuple, dict[str, Measured]] = {}
        for p in self.points:
            grouped.setdefault((p.trial.point.method, p.x), {})[p.trial.point.variant] = p
        return list(grouped.values())
