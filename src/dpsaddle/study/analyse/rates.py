"""A row of the table of fitted exponents."""

import math
from collections.abc import Sequence

import numpy as np

from dpsaddle.methods.hidden_constants import proved_constant
from dpsaddle.study.analyse.estimators import (
    LEVEL,
    Estimate,
    exponent_verdict,
    fit_exponent,
    weighted_sum,
)
from dpsaddle.study.analyse.results import Measured
from dpsaddle.study.analyse.table_files import Row
from dpsaddle.study.analyse.windows import why_outside
from dpsaddle.study.config.point import AXES


def exponent_of(curve: Sequence[Measured], means: Sequence[Estimate]) -> Estimate:
    """Fit the exponent in the curve's axis, together with those of any other axes that vary."""
    others = [_values(curve, axis) for axis in AXES if axis != curve[0].axis]
    return fit_exponent([p.x for p in curve], means, [xs for xs in others if len(set(xs)) > 1])


def predicted_exponent(curve: Sequence[Measured], gaps: Sequence[float]) -> float:
    """Fit gaps that theory gives at the curve's points; NaN if it lacks any."""
    return exponent_of(curve, [Estimate(gap, 0.0, 1) for gap in gaps]).value


def rate_row(
    curve: list[Measured],
    quantity: str,
    means: list[Estimate],
    claim: tuple[str, float],
    band: float,
    **columns: object,
) -> Row:
    """Set the slope of `means` along the curve against the claimed (regime, exponent)."""
    first, point = curve[0], curve[0].trial.point
    regime, theory = claim
    fit = exponent_of(curve, means)
    fixed = (_span(axis, _values(curve, axis)) for axis in AXES if axis != first.axis)
    return {
        "experiment": first.experiment,
        "method": point.method,
        "problem": point.problem,
        "quantity": quantity,
        "axis": first.axis,
        "regime": regime,
        "theory": theory,
        **fit.columns("fitted"),
        "verdict": exponent_verdict(theory, *fit.interval(), band),
        "role": "control" if point.noise == "printed" else "other",
        "noise": point.noise,
        "full_batch": point.full_batch,
        "variant": "",
        "window_low": min(p.x for p in curve),
        "window_high": max(p.x for p in curve),
        "points": len(curve),
        "fixed": ", ".join(fixed),
        "eta": max(p.trial.setting.eta for p in curve),
        "largest_epsilon": max(p.trial.setting.epsilon for p in curve),
        "epsilon_upper": np.max([p.epsilon_upper_sharp for p in curve]),
        "band": band,
        "gap_kind": first.gap_kind if quantity == "gap" else "",
        "law": math.nan,
        "term": "",
        "over_log_n": False,
        "start": point.start,
        "is_papers_policy": first.trial.is_papers_policy,
        "predicted": math.nan,
        "predicted_repaired": math.nan,
        "largest_ratio": math.nan,
        "ratio_growth": math.nan,
        "ratio_verdict": "",
        **_sizes(curve),
    } | columns


def _sizes(curve: Sequence[Measured]) -> Row:
    replicates = [p.trial.point.replicates for p in curve]
    return {
        **{f"smallest_{axis}": min(_values(curve, axis)) for axis in AXES},
        **{f"largest_{axis}": max(_values(curve, axis)) for axis in AXES},
        "fewest_replicates": min(replicates),
        "most_replicates": max(replicates),
        "datasets": curve[0].trial.datasets,
    }


def gap_rate_row(
    curve: list[Measured],
    quantity: str,
    gaps: list[Estimate],
    claim: tuple[str, float],
    band: float,
    **columns: object,
) -> Row:
    """Add what is special to a gap: its predicted slope, and its ratio to the claimed formula."""
    row = rate_row(curve, quantity, gaps, claim, band, **columns)
    trials = [p.trial for p in curve]
    predicted = [trial.predicted_with_noise(trial.setting.noise) for trial in trials]
    row["predicted"] = predicted_exponent(curve, predicted)
    if trials[0].method.implements == "nseg-multi":
        repaired = [trial.predicted_with_noise("repaired") for trial in trials]
        row["predicted_repaired"] = predicted_exponent(curve, repaired)
    if math.isfinite(trials[0].claimed):
        ratios = gap_ratios(curve, gaps)
        row["largest_ratio"] = max(ratio.value for ratio in ratios)
        row |= growth_columns(curve, ratios, passes_proved_bound(curve, gaps), band * abs(claim[1]))
    has_start_up = row["role"] != "sampling"  # which the rule for regimes assumes
    if row["verdict"] != "reproduced" and row["ratio_verdict"] != "grows" and has_start_up:
        row["verdict"] = why_outside(trials, claim[0]) or row["verdict"]
    return row


def gap_ratios(curve: Sequence[Measured], gaps: Sequence[Estimate]) -> list[Estimate]:
    """Divide each gap by its claimed formula. Without privacy that is Remark 5.2's."""
    settings = [p.trial.setting for p in curve]
    formulas = [
        p.trial.claimed if s.P else s.M * s.D / math.sqrt(s.n)
        for p, s in zip(curve, settings, strict=True)
    ]
    return [weighted_sum([1 / formula], [gap]) for formula, gap in zip(formulas, gaps, strict=True)]


def ratio_growth(curve: Sequence[Measured], ratios: Sequence[Estimate]) -> Estimate:
    """Fit the exponent of a ratio to the claimed formula, in n, d or 1 / epsilon."""
    growth = exponent_of(curve, ratios)
    return weighted_sum([-1], [growth]) if curve[0].axis == "epsilon" else growth


def growth_columns(
    curve: Sequence[Measured], ratios: Sequence[Estimate], passes_bound: bool, limit: float
) -> Row:
    """Say whether the ratio keeps growing, by an exponent above `limit`.

    It may rise steeply over some sizes and then level off. So the quantity must also have passed
    a bound with a constant, if one is known.
    """
    order = sorted(range(len(curve)), key=lambda k: curve[k].x)
    halves = order[: len(order) // 2 + 1], order[(len(order) - 1) // 2 :]
    parts = [ratio_growth([curve[k] for k in half], [ratios[k] for k in half]) for half in halves]
    whole = ratio_growth(curve, ratios)
    if not passes_bound or whole.interval()[1] <= limit:
        verdict = "bounded"
    elif all(part.interval(LEVEL)[0] > limit for part in parts):
        verdict = "grows"
    else:
        verdict = "inconclusive"
    return {"ratio_growth": whole.value, "ratio_verdict": verdict}


def passes_proved_bound(curve: Sequence[Measured], gaps: Sequence[Estimate]) -> bool:
    """Say whether some gap is above our bound, or there is no such bound."""
    pairs = zip(gaps, map(_most_that_is_proved, curve), strict=True)
    return any(math.isnan(most) or gap.interval(LEVEL)[0] > most for gap, most in pairs)


def _most_that_is_proved(p: Measured) -> float:
    """Give our bound for the paper's method, if that bound has the order of the formula."""
    implements = p.trial.method.implements
    if not implements or math.isnan(constant := proved_constant(implements)):
        return math.nan
    return p.trial.papers_bound if p.trial.is_bounded(p.gap_kind) else constant * p.trial.claimed


def _values(curve: Sequence[Measured], axis: str) -> list[float]:
    return [getattr(p.trial.setting, axis) for p in curve]


def _span(axis: str, values: list[float]) -> str:
    ends = dict.fromkeys((min(values), max(values)))
    return f"{axis} = {' to '.join(f'{end:.10g}' for end in ends)}"
