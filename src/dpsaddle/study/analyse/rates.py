"""Compare fitted exponents with the claimed ones, in the rows of the table `rates`."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from dpsaddle.errors import InputError
from dpsaddle.methods.hidden_constants import proved_constant
from dpsaddle.study.analyse.estimators import (
    LEVEL,
    UNKNOWN,
    Estimate,
    exact_exponent,
    exponent_verdict,
    weighted_sum,
)
from dpsaddle.study.analyse.fitting import fit_rates
from dpsaddle.study.analyse.measured import Measured
from dpsaddle.study.tables import Row
from dpsaddle.support.names import AXES
from dpsaddle.support.verdicts import MOST_SHARE_OF_THE_START, OUTSIDE_THE_REGIME, Verdict

LEAST_FITTED_POINTS = 3


@dataclass(frozen=True)
class Fit:
    """This holds the runs to which a power law is fitted, and the exponent claimed for them."""

    points: Sequence[Measured]
    column: str
    axis: str
    regime: str
    claimed: float

    def values(self, name: str) -> list[Any]:
        """List a column of the table `theory`, such as n or a bound, at each fitted size."""
        return [getattr(point.theory, name) for point in self.points]

    def exponent(self, divisors: Sequence[float] | None = None) -> Estimate:
        """Fit the measured values' log-log slope, after dividing by `divisors`, one per size."""
        pairs = zip(self.points, divisors or [1.0] * len(self.points), strict=True)
        runs = pd.concat(
            p.runs[list(AXES)].assign(value=p.runs[self.column] / by) for p, by in pairs
        )
        try:
            rates = fit_rates(runs, gap="value").set_index("axis")
            return Estimate(*rates.loc[self.axis, ["fitted", "standard_error", "dof"]])
        except (InputError, KeyError):  # a mean is 0, or these points do not vary along the axis
            return UNKNOWN

    def theorys_exponent(self, gaps: Iterable[float]) -> float:
        """Fit the log-log slope of predicted `gaps`, one for each size; NaN if any is missing."""
        return exact_exponent({axis: self.values(axis) for axis in AXES}, self.axis, gaps)

    def growth(self, formulas: Sequence[float]) -> Estimate:
        """Fit the exponent in n, d or 1/epsilon of the ratio of measured to claimed values."""
        growth = self.exponent(formulas)
        return weighted_sum([-1], [growth]) if self.axis == "epsilon" else growth

    def why_outside(self) -> str:
        return why_outside(self.values("regime"), self.regime)


def why_outside(regimes: Iterable[str], claimed: str) -> str:
    """Give the reason why a fitted slope need not match the claimed exponent, or "" if none.

    `regimes` says which term of the rate leads at each size, if known; all should be `claimed`.
    """
    found = set(regimes) - {claimed, ""}
    return next(
        (r for r in OUTSIDE_THE_REGIME if r in found), Verdict.OTHER_REGIME if found else ""
    )


def rate_row(fit: Fit, quantity: str, band: float, divisors: Sequence[float] | None = None) -> Row:
    """Make the row that says whether a fitted exponent is within the share `band` of its claim."""
    first, exponent = fit.points[0].theory, fit.exponent(divisors)
    sizes, replicates = {axis: fit.values(axis) for axis in AXES}, [len(p.runs) for p in fit.points]
    # These columns of the table `theory` mean the same in `rates`.
    copied = ("method", "problem", "role", "noise", "full_batch", "start", "is_papers_policy")
    return {
        **{name: getattr(first, name) for name in copied},
        **{"quantity": quantity, "axis": fit.axis, "regime": fit.regime, "theory": fit.claimed},
        **exponent.columns("fitted"),
        "verdict": exponent_verdict(fit.claimed, *exponent.interval(), band),
        "window_low": min(sizes[fit.axis]),
        "window_high": max(sizes[fit.axis]),
        "points": len(fit.points),
        "fixed": ", ".join(_span(axis, sizes[axis]) for axis in AXES if axis != fit.axis),
        "eta": max(fit.values("eta")),
        "epsilon_upper": np.max(fit.values("epsilon_upper_sharp")),
        "band": band,
        "gap_kind": first.gap_kind if quantity == "gap" else "",
        "over_log_n": False,
        **{f"smallest_{axis}": min(sizes[axis]) for axis in AXES},
        **{f"largest_{axis}": max(sizes[axis]) for axis in AXES},
        "fewest_replicates": min(replicates),
        "most_replicates": max(replicates),
        "datasets": first.datasets,
    }


def gap_rate_row(fit: Fit, quantity: str, band: float) -> Row:
    """Make the table row that compares the gap's fitted exponent with the claimed exponent."""
    row, first = rate_row(fit, quantity, band), fit.points[0].theory
    row |= {
        name: fit.theorys_exponent(fit.values(name)) for name in ("predicted", "predicted_repaired")
    }
    if math.isfinite(first.claimed):
        formulas = claimed_formulas(fit)
        pairs = zip(fit.points, formulas, strict=True)
        row["largest_ratio"] = max(point.mean_gap.value / formula for point, formula in pairs)
        exceeds = any(map(_may_exceed_our_bound, fit.points))
        row |= growth_columns(fit, formulas, exceeds, band * abs(fit.claimed))
    is_explained = row["verdict"] == Verdict.REPRODUCED or row.get("ratio_verdict") == Verdict.GROWS
    if not is_explained and first.role != "sampling":  # the rule for regimes assumes a start-up
        row["verdict"] = _borne_out(fit.why_outside(), fit, row["fitted"]) or row["verdict"]
    return row


def _borne_out(reason: str, fit: Fit, slope: float) -> str:
    """Keep theory's reason why a slope misses its claim only if the measured gaps show that cause.

    Theory's estimate of the gap is rough on most problems, and on any that a user wrote.
    """
    if reason == Verdict.BETWEEN_REGIMES and not abs(slope) <= abs(fit.claimed):
        return reason
    if reason in (Verdict.BETWEEN_REGIMES, Verdict.SATURATED):
        starts = ((p.mean_gap.value, p.mean("start_gap").value) for p in fit.points)
        is_near = any(gap > MOST_SHARE_OF_THE_START * start for gap, start in starts)
        return Verdict.SATURATED if is_near else ""
    return reason


def law_columns(fit: Fit) -> Row:
    """Give the exponent of the exact expected gap, and name the sources of error that dominate."""
    kind = fit.points[0].theory.gap_kind
    if not all(point.law(kind) > 0 for point in fit.points):
        return {}
    terms = [point.law_terms(kind) for point in fit.points]
    leading = sorted({max(own, key=own.__getitem__) for own in terms})
    slope = fit.theorys_exponent(point.law(kind) for point in fit.points)
    return {"law": slope, "term": " and ".join(leading)}


def claimed_formulas(fit: Fit) -> list[float]:
    """Evaluate the claimed bound on the gap at each size. Non-private runs use MD / sqrt(n)."""
    theories = (point.theory for point in fit.points)
    return [t.claimed if t.P else t.largest_gap / math.sqrt(t.n) for t in theories]


def growth_columns(fit: Fit, formulas: Sequence[float], exceeds_bound: bool, limit: float) -> Row:
    """Judge whether the ratio of measured values to the claimed rate grows or stays bounded.

    The verdict is `grows` only if the ratio's exponent exceeds `limit` on both the smaller and the
    larger sizes, and `exceeds_bound` is true. One steep rise that levels off is thus not enough.
    """
    order = np.argsort(fit.values(fit.axis), kind="stable")
    halves = order[: len(order) // 2 + 1], order[(len(order) - 1) // 2 :]
    growths = (
        replace(fit, points=[fit.points[k] for k in half]).growth([formulas[k] for k in half])
        for half in halves
    )
    whole = fit.growth(formulas)
    if not exceeds_bound or whole.interval()[1] <= limit:
        verdict = Verdict.BOUNDED
    elif all(growth.interval(LEVEL)[0] > limit for growth in growths):
        verdict = Verdict.GROWS
    else:
        verdict = Verdict.INCONCLUSIVE
    return {"ratio_growth": whole.value, "ratio_verdict": verdict}


def _may_exceed_our_bound(point: Measured) -> bool:
    """Say whether a mean gap exceeds our proved upper bound, or no such bound is known."""
    theory = point.theory
    if not theory.implements or math.isnan(constant := proved_constant(theory.implements)):
        return True
    is_covered = theory.gap_kind == "weak" or (
        theory.gap_kind == "strong" and theory.claims_strong_gap
    )
    bound = theory.certified_as_papers if is_covered else constant * theory.claimed
    return math.isnan(bound) or point.mean_gap.interval(LEVEL)[0] > bound


def _span(axis: str, values: list[float]) -> str:
    ends = dict.fromkeys((min(values), max(values)))
    return f"{axis} = {' to '.join(f'{end:.10g}' for end in ends)}"
