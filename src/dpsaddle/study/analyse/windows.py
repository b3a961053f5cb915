"""Which term of a claimed rate should show at a point.

The rule reads the method's parameters and never a measured gap. docs/measurement.md says why.
"""

import math
from dataclasses import replace

from dpsaddle.methods.base import Plan, provisional
from dpsaddle.paper.rates import crossover_power
from dpsaddle.study.analyse.estimators import Estimate, fit_exponent
from dpsaddle.study.analyse.evidence import BETWEEN, OTHER, SATURATED
from dpsaddle.study.analyse.predictions import predicted_gap
from dpsaddle.study.config.point import AXES
from dpsaddle.study.config.trial import Trial

MOST_SHARE_OF_THE_START = 0.2
MOST_RISE_FROM_NOISE = 1.2


def regime_of(trial: Trial, is_planning: bool = False) -> str:
    """Give `privacy` or `statistical`, or else why neither exponent should show."""
    plan = trial.rough_plan if is_planning else trial.plan
    s, gap = trial.setting, _expected_gap(trial, plan)
    if not gap <= MOST_SHARE_OF_THE_START * s.M * trial.reach:
        return SATURATED
    power = crossover_power(trial.method.exponents)
    if power is None or s.n**power <= s.P:
        return "privacy"
    without_noise = _expected_gap(trial, replace(plan, sigma=0.0))
    return "statistical" if gap <= MOST_RISE_FROM_NOISE * without_noise else BETWEEN


def why_outside(trials: list[Trial], regime: str, is_planning: bool = False) -> str:
    """Say why a slope over these points need not be the regime's exponent; empty if it should be.

    The rule is for the paper's methods. Where there is an exact law, each term is taken alone.
    """
    first = trials[0]
    if (
        not first.method.implements
        or first.law_at(provisional(first.setting))
        or not first.setting.P
    ):
        return ""
    found = {regime_of(trial, is_planning) for trial in trials} - {regime}
    return next((reason for reason in (BETWEEN, SATURATED) if reason in found), OTHER * bool(found))


def expected_slope(trials: list[Trial], axis: str) -> float:
    """Fit the gaps that the cube would give with these points' plans."""
    gaps = [Estimate(predicted_gap(t.setting, t.rough_plan, t.reach), 0.0, 1) for t in trials]
    values = {name: [getattr(t.setting, name) for t in trials] for name in AXES}
    others = [own for name, own in values.items() if name != axis and len(set(own)) > 1]
    return fit_exponent(values[axis], gaps, others).value


def _expected_gap(trial: Trial, plan: Plan) -> float:
    """Give the prediction where the solution is a corner, and else a hard instance's gap."""
    if math.isfinite(predicted := trial.predicted_with(plan)):
        return predicted
    s = trial.setting
    noise = plan.sigma / (plan.step if trial.method.releases == "iterate" else 1)
    start_up = trial.reach**2 / (2 * plan.step * plan.iterations)
    on_a_drift = start_up + plan.step * s.d * noise**2 / 4
    on_a_rotation = s.D / 2 * math.sqrt(2 * s.M**2 / s.n + 2 * s.d * noise**2 / plan.iterations)
    return max(on_a_drift, on_a_rotation)
