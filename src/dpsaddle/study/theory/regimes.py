"""Decide which term of a claimed rate, the statistical or the privacy term, leads at a point.

The rule reads the method's parameters and never a measured gap. docs/measurement.md says why.
"""

import math
from dataclasses import replace

from dpsaddle.methods.base import Plan, provisional
from dpsaddle.paper.rates import crossover_power
from dpsaddle.study.config.trial import Trial
from dpsaddle.study.theory.laws import exact_law
from dpsaddle.study.theory.predictions import corner_gap
from dpsaddle.support.verdicts import MOST_SHARE_OF_THE_START, Verdict

MOST_RISE_FROM_NOISE = 1.2


def regime_of(trial: Trial, is_planning: bool = False) -> str:
    """Say which term of the claimed rate dominates, `privacy` or `statistical`, or why neither.

    `is_planning` estimates calibrated noise, which saves a call to the accountant.
    """
    plan = trial.rough_plan if is_planning else trial.plan
    s, gap = trial.setting, _expected_gap(trial, plan)
    if not gap <= MOST_SHARE_OF_THE_START * s.M * trial.reach:
        return Verdict.SATURATED
    power = crossover_power(trial.method.exponents)
    if power is None or s.n**power <= s.P:
        return "privacy"
    without_noise = _expected_gap(trial, replace(plan, sigma=0.0))
    return "statistical" if gap <= MOST_RISE_FROM_NOISE * without_noise else Verdict.BETWEEN_REGIMES


def has_regimes(trial: Trial) -> bool:
    """Say whether we can tell which term of a run's claimed rate, privacy or statistical, leads.

    We do so for private runs of the paper's methods, unless an exact formula gives their gap.
    """
    has_law = exact_law(trial, provisional(trial.setting))
    return bool(trial.method.implements and trial.setting.P and not has_law)


def _expected_gap(trial: Trial, plan: Plan) -> float:
    """Predict a run's mean gap; if no formula fits its problem, use a rough worst-case estimate."""
    if math.isfinite(predicted := corner_gap(trial, plan)):
        return predicted
    s = trial.setting
    noise = plan.sigma / (plan.step if trial.method.releases == "iterate" else 1)
    start_up = trial.reach**2 / (2 * plan.step * plan.iterations)
    on_a_drift = start_up + plan.step * s.d * noise**2 / 4
    on_a_rotation = s.D / 2 * math.sqrt(2 * s.M**2 / s.n + 2 * s.d * noise**2 / plan.iterations)
    return max(on_a_drift, on_a_rotation)
