"""Wrong methods through the same checks as the right ones: which check catches which.

Only the centred game has a law. On another problem the checks are the exponent and the bound.
"""

import math
from collections.abc import Iterator

from dpsaddle.errors import InputError
from dpsaddle.methods.base import Method
from dpsaddle.methods.wrong import FAULTS, RIGHT, applicable
from dpsaddle.study.analyse.estimators import (
    LEVEL,
    Estimate,
    agreement_verdict,
    exponent_verdict,
    fit_exponent,
    inequality_verdict,
    weighted_sum,
)
from dpsaddle.study.analyse.results import Measured, Results
from dpsaddle.study.analyse.windows import why_outside
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.experiment import RowsByTable
from dpsaddle.study.config.fields import Names, ProblemKeys
from dpsaddle.study.config.point import Point
from dpsaddle.study.config.sweep import FittedSweep, Variants

Check = tuple[str, Measured, Estimate, float, bool]  # name, where, found, expected, caught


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
        right = [p for p in results.points if p.trial.law and not p.trial.point.fault]
        lawless = {(p.trial.point.method, p.x) for p in right if not p.is_in_laws_range}
        for curve in results.curves():
            lawful = [p for p in curve if (p.trial.point.method, p.x) not in lawless]
            for check, p, found, expected, caught in self._checks(curve, lawful, results.band):
                point = p.trial.point
                what = {
                    "method": point.method,
                    "fault": point.variant,
                    "check": check,
                    "axis": self.axis,
                }
                outcome = {"expected": expected, "caught": caught, "command": p.command}
                yield "faults", what | found.columns("found") | outcome

    def _checks(
        self, curve: list[Measured], lawful: list[Measured], band: float
    ) -> Iterator[Check]:
        """A check catches a method only by a whole interval on the wrong side."""
        first, where = curve[0], "" if curve[0].trial.point.step_factor == 1 else ", long steps"
        if claim := self.claimed(first.trial.method):
            fit = fit_exponent([p.x for p in curve], [p.mean_gap for p in curve])
            verdict = exponent_verdict(claim[1], *fit.interval(LEVEL), band)
            has_no_slope = math.isnan(fit.value)  # the gap vanishes
            is_in_regime = not why_outside([p.trial for p in curve], claim[0])
            yield (
                f"exponent{where}",
                first,
                fit,
                claim[1],
                has_no_slope or (is_in_regime and verdict in ("flatter", "steeper")),
            )

        for kind in ("weak", "strong"):
            if lawful and first.trial.law_gap(kind) > 0:
                ratios = [(p, p.over_law(kind)) for p in lawful]
                wrong = [(p, r) for p, r in ratios if agreement_verdict(r) == "differs"]
                p, ratio = max(wrong or ratios, key=lambda pair: abs(pair[1].value - 1))
                yield f"{kind} gap's law{where}", p, ratio, 1.0, bool(wrong)

        kind = first.trial.method.gap_kind
        shares = [(p, weighted_sum([1 / p.trial.bound(kind)], [p.mean(kind)])) for p in curve]
        p, share = max(shares, key=lambda pair: pair[1].value)
        yield (f"explicit bound{where}", p, share, 1.0, inequality_verdict(share, 1.0) == "fails")


KIND = Faults
