"""Judge whether a method's gap falls at least as fast as its claimed rate, an upper bound."""

import math
from collections.abc import Mapping, Sequence

from dpsaddle.study.analyse.estimators import UNKNOWN, Estimate, fit_exponent, weighted_sum
from dpsaddle.study.analyse.measured import Measured
from dpsaddle.study.tables import Row
from dpsaddle.support.verdicts import Verdict

# More runs also move the estimate, so we ask for an interval this much narrower than its margin.
SPARE_PRECISION = 1.5
OFF_THE_START = 0.5  # a gap has left its start once it is below this share of the start's gap
MOST_N_TO_ADVISE = 2**40


def weakest_claim(exponents: Mapping[tuple[str, str], float], axis: str) -> float:
    """Give the least demanding exponent in `axis` among a rate's terms; NaN if there is none.

    A rate is a sum of terms, so at any size it promises no more than its slowest term does.
    """
    claims = [value for (_, own), value in exponents.items() if own == axis and value]
    return (min if axis == "epsilon" else max)(claims, default=math.nan)


def excess_over(slope: Estimate, claimed: float, axis: str) -> Estimate:
    """Give the exponent with which the gap outgrows the claimed rate, in n, d or 1/epsilon."""
    sign = -1 if axis == "epsilon" else 1
    return weighted_sum([sign, -sign], [slope, Estimate(claimed, 0.0, slope.dof)])


def answer_columns(points: Sequence[Measured], claimed: float, band: float) -> Row:
    """Fit one method's exponent, and say whether the method meets the `claimed` one.

    The method `meets` the claim if the whole interval is better than the claim, or within the share
    `band` of it. The method is `slower` if the whole interval is worse than that.
    """
    if not points:
        return {"theory": claimed, "band": band}
    axis, slack = points[0].theory.axis, band * abs(claimed)
    points = sorted(points, key=lambda point: point.x, reverse=axis == "epsilon")
    xs, means = [point.x for point in points], [point.mean_gap for point in points]
    slope = fit_exponent(xs, means) if len(xs) > 1 else UNKNOWN
    row = {"theory": claimed, "band": band, **slope.columns("fitted")}
    row |= {"window_low": min(xs), "window_high": max(xs), "replicates": len(points[-1].runs)}
    if math.isnan(claimed) or len(xs) < 2:
        return row
    excess, last = excess_over(slope, claimed, axis), fit_exponent(xs[-2:], means[-2:])
    low, high = excess.interval()
    if low > slack:
        return row | {"verdict": Verdict.SLOWER}
    if excess_over(last, claimed, axis).interval()[0] > slack:  # a steep start must not hide it
        return row | {"verdict": Verdict.UNDECIDED, "last_slope": last.value}
    if high <= slack:
        return row | {"verdict": Verdict.MEETS}
    return row | {"verdict": Verdict.UNDECIDED} | _needed(row, axis, excess, slack)


def _needed(row: Row, axis: str, excess: Estimate, slack: float) -> Row:
    """Give the replicates, or else the largest n, with which an undecided slope would be decided.

    A slope's error falls with the root of the replicates, and with the range of ln n.
    """
    if not (margin := abs(excess.value - slack)) > 0:
        return {}
    narrowing = SPARE_PRECISION * (excess.interval()[1] - excess.value) / margin
    needed = {"replicates_needed": 2 ** math.ceil(math.log2(row["replicates"] * narrowing**2))}
    low, high = math.log2(row["window_low"]), math.log2(row["window_high"])
    if axis == "n" and (power := low + narrowing * (high - low)) <= math.log2(MOST_N_TO_ADVISE):
        needed["n_needed"] = 2 ** math.ceil(power)
    return needed
