"""Make the table rows for one method at one size: mean gaps, epsilon, and predicted gaps."""

import math

from dpsaddle.privacy.accounting import privacy_verdict
from dpsaddle.study.analyse.estimators import Estimate, agreement_verdict, inequality_verdict
from dpsaddle.study.analyse.measured import Measured
from dpsaddle.study.tables import Row, RowsByTable
from dpsaddle.study.tables.declarations import TABLES
from dpsaddle.support.verdicts import Verdict


def gap_rows(point: Measured) -> RowsByTable:
    """Give one method's mean gaps at one size, and their bounds, as rows of the result tables."""
    if not point.has("weak_gap"):  # a member of a class, or runs that measure something else
        return
    for kind in ("strong", "weak"):
        gap = point.mean(f"{kind}_gap")
        row = point.row(
            *("datasets", "epsilon_lower", "epsilon_upper", "epsilon_upper_sharp", "command"),
            gap_kind=kind,
            **(gap.columns("gap") | {"ci_low": max(gap.interval()[0], 0.0)}),
            **judged(point, gap, "bound", point.bound(kind)),
            **judged(point, gap, "certified_strong", point.theory.certified_strong),
            replicates=len(point.runs),
            weak_bias=point.mean("weak_bias").value if kind == "weak" else math.nan,
            law=point.law(kind),
            projected=point.mean("projected").value,
            start_gap=point.mean("start_gap").value,
        )
        yield "gaps", row
    yield "empirical", point.row(**point.mean("empirical_gap").columns("gap"))


def judged(point: Measured, gap: Estimate, name: str, bound: float) -> Row:
    """Give two table cells: an upper bound, and the verdict on whether the mean gap obeys it."""
    verdict = "" if math.isnan(bound) else inequality_verdict(gap, bound, point.theory.largest_gap)
    return {name: bound, f"{name}_verdict": verdict}


def privacy_rows(point: Measured) -> RowsByTable:
    """Give the row that compares a noisy method's claimed epsilon with the accountant's."""
    theory = point.theory
    if theory.sigma > 0:
        row = {
            name: getattr(theory, name) for name in TABLES["privacy"].columns if name != "verdict"
        }
        verdict = privacy_verdict(theory.epsilon, theory.epsilon_lower, theory.epsilon_upper)
        yield "privacy", row | {"verdict": verdict}


def law_row(point: Measured, gap_kind: str) -> Row:
    """Make the row of the table `laws` that compares a measured mean gap with its exact value."""
    ratio, terms = point.over_law(gap_kind), point.law_terms(gap_kind)
    return point.row(
        *("command", "role"),
        gap_kind=gap_kind,
        measured=point.mean(f"{gap_kind}_gap").value,
        law=point.law(gap_kind),
        **ratio.columns("over_law"),
        verdict=agreement_verdict(ratio) if point.is_in_laws_range else Verdict.NOT_APPLICABLE,
        projected=point.mean("projected").value,
        **{f"{name.replace('-', '_')}_term": term for name, term in terms.items()},
        replicates=len(point.runs),
    )
