"""Tables that set a measured quantity against a limit from theory."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.stats import binomtest

from dpsaddle.study.estimators import Estimate, inequality_verdict, weighted_sum
from dpsaddle.study.results import Measured, Row, of_kind, places
from dpsaddle.theory import bounds
from dpsaddle.theory.floor import bayes_floor, fingerprint_allowance

# An identity is tried at many points, and a true one should not fail by chance.
IDENTITY_LEVEL = 0.999
IDENTITY_PRECISION = 0.2  # of its sides; a wider interval decides nothing


def _at_most(
    p: Measured, name: str, value: Estimate, limit: float, ceiling: float = math.inf, **more: object
) -> Row:
    verdict = inequality_verdict(*value.interval(), limit, ceiling)
    return p.row(
        **value.columns(name), limit=limit, verdict=verdict, **more, command=p.trial.command()
    )


def stability(points: list[Measured]) -> Iterator[Row]:
    for place in places(of_kind(points, "stability")):
        p = place["neighbours"]
        method, setting, plan = p.trial.method, p.trial.setting, p.trial.plan
        tail, chance = method.stability_tail(setting, plan)
        distances = p.samples["distance"]
        beyond = int(np.sum(distances > tail))
        if chance >= 1 or tail >= setting.D:
            tail_verdict = "vacuous"
        elif beyond and binomtest(beyond, len(distances), chance, "greater").pvalue < 0.05:
            tail_verdict = "fails"
        else:
            tail_verdict = "inconclusive" if beyond or not math.isfinite(tail) else "holds"
        yield _at_most(
            p,
            "distance",
            p.mean("distance"),
            method.stability(setting, plan),
            setting.D,
            largest=distances.max(),
            tail_limit=tail,
            tail_chance=chance,
            beyond_tail=beyond,
            tail_verdict=tail_verdict,
        )


def generalisation(points: list[Measured]) -> Iterator[Row]:
    """The verdict uses the theorem's delta: a measured one is only a lower estimate of the sup."""
    for place in places(of_kind(points, "stability")):
        p, measured = place["sampled"], place["neighbours"].mean("distance").value
        trial, saddle = p.trial, p.trial.problem.saddle
        deltas = (trial.method.stability(trial.setting, trial.plan), measured)
        limit, tighter = (bounds.generalisation(trial.setting.M, delta, saddle) for delta in deltas)
        excess = p.mean("weak_minus_empirical")
        yield _at_most(
            p, "excess", excess, limit, p.largest_gap, limit_from_measured=tighter, saddle=saddle
        )


def floor(points: list[Measured]) -> Iterator[Row]:
    for p in of_kind(points, "floor"):
        s, gap = p.trial.setting, p.mean("strong")
        least, bound = bayes_floor(s.n, s.d, p.trial.point.options["signal"]), p.trial.bound("weak")
        low, high = gap.interval()
        yield p.row(
            **gap.columns("gap"),
            floor=least,
            bound=bound,
            gap_over_floor=gap.value / least if least else math.nan,
            bound_over_floor=bound / least if least else math.nan,
            verdict=inequality_verdict(-high, -low, -least),
            command=p.trial.command(),
        )


def fingerprint(points: list[Measured]) -> Iterator[Row]:
    """A private run may use its accounted epsilon; the non-private mean gets the claimed one."""
    for p in of_kind(points, "fingerprint"):
        s, is_private = p.trial.setting, p.trial.plan.sigma > 0
        limit = fingerprint_allowance(s.n, s.d, p.epsilon_upper if is_private else s.epsilon, s.eta)
        yield _at_most(p, "statistic", p.mean("fingerprint"), limit, 2 * s.n, private=is_private)


def reduction(points: list[Measured]) -> Iterator[Row]:
    for place in places(of_kind(points, "reduction")):
        left, right = (
            place["empirical gap of B"].mean("strong"),
            place["weak gap of A"].mean("weak"),
        )
        difference = weighted_sum((1, -1), [left, right])
        low, high = difference.interval(IDENTITY_LEVEL)
        if low > 0 or high < 0:
            verdict = "fails"
        else:
            verdict = (
                "holds" if high - low <= 2 * IDENTITY_PRECISION * right.value else "inconclusive"
            )
        p = place["weak gap of A"]
        sides = {"empirical_gap_of_b": left.value, "weak_gap_of_a": right.value}
        yield p.row(
            variant="",
            **sides,
            **difference.columns("difference"),
            verdict=verdict,
            command=p.trial.command(),
        )
