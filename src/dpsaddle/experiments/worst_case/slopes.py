"""Exponents of the worst gap, along one axis or in several together."""

from dataclasses import dataclass, replace

from dpsaddle.experiments.worst_case.worst import Worst
from dpsaddle.methods.wrong import RIGHT
from dpsaddle.study.analyse.estimators import Estimate
from dpsaddle.study.analyse.rates import gap_rate_row, gap_ratios, ratio_growth
from dpsaddle.study.analyse.results import Measured
from dpsaddle.study.analyse.table_files import Row
from dpsaddle.study.config.point import AXES
from dpsaddle.study.config.sweep import LEAST_FITTED_POINTS


@dataclass(frozen=True)
class Fit:
    axis: str
    regime: str
    theory: float
    cases: list[Worst]

    @property
    def curve(self) -> list[Measured]:
        return [replace(case.point, axis=self.axis) for case in self.cases]

    @property
    def gaps(self) -> list[Estimate]:
        return [case.gap for case in self.cases]

    def rate_row(self, band: float, **columns: object) -> Row:
        claim = self.regime, self.theory
        return gap_rate_row(self.curve, "envelope", self.gaps, claim, band, **columns)

    def fault_row(self, band: float) -> Row:
        last = self.cases[-1]
        return {
            "method": last.trial.point.method,
            "fault": last.trial.point.fault or RIGHT,
            "check": "worst case's ratio",
            "axis": self.axis,
            **ratio_growth(self.curve, gap_ratios(self.curve, self.gaps)).columns("found"),
            "expected": 0.0,
            "caught": self.rate_row(band)["ratio_verdict"] == "grows",
            "command": last.point.command,
        }


def grouped(cases: list[Worst], *shared: str) -> list[list[Worst]]:
    """Put together the cases that have one method, one fault, and these fields in common."""
    groups: dict[tuple, list[Worst]] = {}
    for case in cases:
        key = tuple(getattr(case.trial.point, name) for name in ("method", "fault", *shared))
        groups.setdefault(key, []).append(case)
    return list(groups.values())


def in_windows(axis: str, cases: list[Worst]) -> list[Fit]:
    """Fit each curve along this axis, for each exponent that has enough points in its window."""
    fits = []
    for curve in grouped(cases, "eta", *(other for other in AXES if other != axis)):
        for (regime, claimed_axis), theory in curve[0].trial.method.exponents.items():
            inside = [case for case in curve if case.window == regime]
            if claimed_axis == axis and len(inside) >= LEAST_FITTED_POINTS:
                fits.append(Fit(axis, regime, theory, inside))
    return fits
