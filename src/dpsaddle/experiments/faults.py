"""The experiment `faults` tests whether our checks catch methods with deliberate bugs.

A check catches a method only if a whole confidence interval contradicts the expected value.
"""

import math
from collections.abc import Iterator

from dpsaddle.errors import InputError
from dpsaddle.experiments.sweep import FittedSweep, Results
from dpsaddle.methods.base import Method
from dpsaddle.methods.wrong import FAULTS, RIGHT, applicable
from dpsaddle.study.analyse.estimators import (
    LEVEL,
    Estimate,
    agreement_verdict,
    exponent_verdict,
    inequality_verdict,
    weighted_sum,
)
from dpsaddle.study.analyse.measured import Measured, grouped
from dpsaddle.study.analyse.rates import Fit
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.fields import Names, ProblemKeys
from dpsaddle.study.config.point import Point
from dpsaddle.study.config.sweep_keys import Variants
from dpsaddle.study.tables import Row, RowsByTable
from dpsaddle.support.verdicts import FAILING, Verdict


class Faults(FittedSweep):
    problem: ProblemKeys = {"name": "centred-game"}
    faults: Names = [RIGHT, *(name for name, f in FAULTS.items() if f.is_run_by_default)]

    tables = ("faults",)

    def check(self, method: str, catalog: Catalog) -> None:
        super().check(method, catalog)
        self.require_implemented(catalog.method(method))
        if not applicable(self.faults, catalog.method(method)):
            raise InputError(f"faults: none of them applies to {method}")

    def variants(self, point: Point, method: Method) -> Variants:
        return {
            fault: {"fault": "" if fault == RIGHT else fault}
            for fault in applicable(self.faults, method)
        }

    def rows(self, results: Results) -> RowsByTable:
        # A wrong method may stray out of the law's range, so the right one's runs decide that.
        right = (point for point in results.points if not point.theory.fault)
        lawless = {(p.theory.method, p.x) for p in right if not p.is_in_laws_range}
        for curve in grouped(results.points, "method", "fault"):
            trial = results.trial_of(curve[0])
            lawful = [p for p in curve if (p.theory.method, p.x) not in lawless]
            for row in (
                *(_exponent_check(fit, results.band) for fit in self.fits(results, curve)),
                *_law_checks(lawful),
                _bound_check(curve, trial.method.gap_kind),
            ):
                row["check"] += ", long steps" * (trial.point.step_factor != 1)
                yield "faults", row


def fault_row(point: Measured, check: str, found: Estimate, expected: float, caught: bool) -> Row:
    """Make the table row that says whether a check detected a bug deliberately put in a method."""
    theory = point.theory
    what = {"method": theory.method, "fault": theory.fault or RIGHT, "check": check}
    outcome = {"expected": expected, "caught": bool(caught), "command": theory.command}
    return what | {"axis": theory.axis} | found.columns("found") | outcome


def _exponent_check(fit: Fit, band: float) -> Row:
    slope = fit.exponent()
    misses = exponent_verdict(fit.claimed, *slope.interval(LEVEL), band) in FAILING
    caught = math.isnan(slope.value) or (misses and not fit.why_outside())  # NaN if a gap is 0
    return fault_row(fit.points[0], "exponent", slope, fit.claimed, caught)


def _law_checks(points: list[Measured]) -> Iterator[Row]:
    for kind in ("weak", "strong"):
        if points and points[0].law(kind) > 0:
            pairs = [(point, point.over_law(kind)) for point in points]
            wrong = [pair for pair in pairs if agreement_verdict(pair[1]) == Verdict.DIFFERS]
            point, ratio = max(wrong or pairs, key=lambda pair: abs(pair[1].value - 1))
            yield fault_row(point, f"{kind} gap's law", ratio, 1.0, bool(wrong))


def _bound_check(curve: list[Measured], kind: str) -> Row:
    shares = [(p, weighted_sum([1 / p.bound(kind)], [p.mean(f"{kind}_gap")])) for p in curve]
    point, share = max(shares, key=lambda pair: pair[1].value)
    return fault_row(
        point, "explicit bound", share, 1.0, inequality_verdict(share, 1.0) == Verdict.FAILS
    )
