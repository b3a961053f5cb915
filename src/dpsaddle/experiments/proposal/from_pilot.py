"""Pick sizes and replicates for any method on any problem, from the short runs of a pilot.

No slope is fitted here. Of the sizes at which the gap has left its start, we take the largest that
the budget can measure precisely enough, because a rate is a claim about large sizes.
"""

import itertools
import math
import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from dpsaddle.errors import InputError
from dpsaddle.experiments.proposal.budget import (
    STANDARD_ERRORS,
    Budget,
    BudgetError,
    as_typed,
    config_text,
    minutes_for,
)
from dpsaddle.experiments.proposal.pilot import Probe, run_pilot, trials_along
from dpsaddle.methods.cost import DEFAULT_MAX_MINUTES
from dpsaddle.paper.rates import crossover_power
from dpsaddle.study.analyse.answers import OFF_THE_START, weakest_claim
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.point import Point
from dpsaddle.study.config.trial import Trial
from dpsaddle.study.run.lanes import LANES, cost_of
from dpsaddle.support.names import AXES, LEAST_GAP
from dpsaddle.support.phrases import two_digits, up_to_two_digits

PILOT_SHARE = 0.1  # of the budget
SIMULATING_SHARE = 0.7  # of the jobs' time, as each job compiles the user's code anew
SIZES_IN_A_FIT, MOST_STRIDE = 4, 4  # the stride is in doublings
USUAL_EXPONENT = 0.5  # stands in for the size of a claim, if the method makes none
LEAST_SPREAD = 0.05


class Aim(NamedTuple):
    """This says which exponent a study is to decide, and to within what share, `band`, of it."""

    axis: str
    regime: str | None
    band: float


class Choice(NamedTuple):
    """This holds the sizes and replicates for one method, and what they will cost."""

    trials: list[Trial]
    replicates: int
    seconds: float
    longest_seconds: float  # of replicates that one job runs together
    last: Probe  # the pilot's last size


def proposed_config(
    points: list[Point], aim: Aim, catalog: Catalog, budget: Budget, keys: dict[str, Any]
) -> str:
    """Run a pilot of each method, and write the config of a study that takes the rest of the time.

    `points` has the settings of each method, and `keys` the config's name, seed and plug-ins.
    """
    begun, seconds = time.monotonic(), 60 * budget.minutes * PILOT_SHARE / len(points)
    pilots = [run_pilot(point, aim.axis, catalog, keys["seed"], seconds) for point in points]
    spent = time.monotonic() - begun
    rest = Budget(budget.minutes - spent / 60, budget.cores)
    offers = [list(_choices(probes, aim)) for probes in pilots]
    findings = " ".join(_findings(probes, aim.axis) for probes in pilots)

    def wall_seconds(choice: Choice) -> float:  # if the methods share the cores equally
        shared = choice.seconds * len(points) / budget.cores
        return max(shared, choice.longest_seconds) / SIMULATING_SHARE

    needed = max(min(map(wall_seconds, own)) for own in offers)
    if needed > rest.wall_seconds:
        enough = up_to_two_digits(1.2 * (minutes_for(needed) + spent / 60) / (1 - PILOT_SHARE))
        raise BudgetError(
            f"--minutes {budget.minutes:g} on {budget.cores} cores cannot decide the exponent in "
            f"{aim.axis} to within {100 * aim.band:g} %. That takes --minutes "
            f"{enough:.10g}; or else a wider --band, or more --cores. {findings}"
        )
    chosen = [next(c for c in own if wall_seconds(c) <= rest.wall_seconds) for own in offers]
    # The workflow cuts work into jobs by its own cost model, which the pilot has corrected.
    keys = keys | {
        "job_seconds": math.ceil(rest.job_seconds / max(c.last.slowness for c in chosen))
    }
    if (minutes := max(c.seconds / c.last.slowness for c in chosen) / 60) > DEFAULT_MAX_MINUTES:
        keys["max_minutes"] = math.ceil(minutes)
    title = f"{', '.join(point.method for point in points)} on {points[0].problem}"[:200]
    config = {
        "title": title,
        **keys,
        "experiments": [_experiment(chosen, aim) | {"reason": findings}],
    }
    return config_text(config, max(map(wall_seconds, chosen)), budget.cores, [])


def _choices(probes: list[Probe], aim: Aim) -> Iterator[Choice]:
    """Yield the ways to measure one method's exponent precisely enough, the largest sizes first."""
    last, trials = probes[-1], _usable(probes, aim)
    claimed = _claim(last.trial, aim)
    error = aim.band * claimed / STANDARD_ERRORS
    spreads = [p.spread for p in probes[-SIZES_IN_A_FIT:] if p.gap > LEAST_GAP]
    spread = max(math.hypot(*spreads) / math.sqrt(len(spreads) or 1), LEAST_SPREAD)
    grids = itertools.product(range(len(trials)), range(1, MOST_STRIDE + 1))
    # By their middle size. Single doublings come last, as a wiggle in the curve would sway them.
    for first, stride in sorted(grids, key=lambda grid: (grid[1] == 1, -2 * grid[0] - 3 * grid[1])):
        if len(own := trials[first::stride][:SIZES_IN_A_FIT]) == SIZES_IN_A_FIT:
            logs = math.log(2) * stride * np.arange(SIZES_IN_A_FIT)
            count = (spread / error) ** 2 / np.sum((logs - logs.mean()) ** 2)
            replicates = LANES * math.ceil(count / LANES)
            seconds = last.slowness * sum(cost_of(trial, replicates).seconds for trial in own)
            longest = last.slowness * max(cost_of(trial, 4).seconds for trial in own)
            planning = 2 * len(own) * last.planning_seconds  # to run, and to tabulate
            yield Choice(own, replicates, seconds + planning, longest, last)


def _claim(trial: Trial, aim: Aim) -> float:
    """Give the absolute value of the claimed exponent that the study is to test."""
    exponents = trial.method.exponents
    if aim.regime:
        return abs(exponents[aim.regime, aim.axis])
    claimed = weakest_claim(exponents, aim.axis)
    return USUAL_EXPONENT if math.isnan(claimed) else abs(claimed)


def _usable(probes: list[Probe], aim: Aim) -> list[Trial]:
    """List the sizes at which the gap is below half of the start's, and in any regime asked for."""
    last, axis = probes[-1], aim.axis
    if last.gap <= LEAST_GAP and axis == "n":
        raise InputError(
            f"{_findings(probes, axis)} A gap of 0 has no exponent: lower --epsilon, or choose a "
            "problem whose solution is no corner"
        )
    trials = trials_along(replace(last.trial.point, replicates=2), axis, last.trial.catalog, 0)
    if axis == "n":
        trials = [t for t in trials if t.setting.n >= _first_n_off_the_start(probes, aim)]
    else:  # the gap rises along these axes, so no size beyond the pilot's is safe
        trials = trials[: sum(1 for _ in itertools.takewhile(_has_left_its_start, probes))]
    if aim.regime and (power := crossover_power(last.trial.method.exponents)):
        is_private = aim.regime == "privacy"
        trials = [t for t in trials if (t.setting.n**power <= t.setting.P) == is_private]
    if len(trials) < SIZES_IN_A_FIT:
        remedy = "a longer step, or a larger --epsilon" if axis == "n" else "a larger --n"
        if aim.regime:
            remedy += f"; or leave out --regime {aim.regime}"
        raise InputError(
            f"no budget decides the exponent in {axis}, as too few sizes have a gap below half of "
            f"the start's. {_findings(probes, axis)} Try {remedy}"
        )
    return trials


def _has_left_its_start(probe: Probe) -> bool:
    return probe.gap <= OFF_THE_START * probe.start_gap or probe.start_gap <= LEAST_GAP


def _first_n_off_the_start(probes: list[Probe], aim: Aim) -> float:
    """Give the n from which the gap is below half of the start's, extrapolating if need be."""
    last = probes[-1]
    if off := list(itertools.takewhile(_has_left_its_start, reversed(probes))):
        return off[-1].trial.setting.n
    doublings = math.log2(last.gap / (OFF_THE_START * last.start_gap)) / _claim(last.trial, aim)
    return last.trial.setting.n * 2 ** min(doublings, 64)


def _findings(probes: list[Probe], axis: str) -> str:
    last = probes[-1]
    ends = (f"{getattr(probe.trial.setting, axis):.10g}" for probe in (probes[0], last))
    return (
        f"In a pilot at {axis} = {' to '.join(ends)}, the last gap of {last.trial.point.method} "
        f"was {two_digits(last.gap)}, against {two_digits(last.start_gap)} at the start."
    )


def _experiment(chosen: list[Choice], aim: Aim) -> dict[str, Any]:
    """Write the config's one experiment, in which each method has its own sizes and replicates."""
    first, axis = chosen[0].trials[0], aim.axis
    point, by_method = first.point, {}
    for choice in chosen:
        sizes = [getattr(trial.setting, axis) for trial in choice.trials]
        by_method[choice.trials[0].point.method] = {
            axis: as_typed(sizes) if axis == "n" else sizes,
            "replicates": choice.replicates,
        }
    keys: dict[str, Any] = {"name": "exponent", "kind": "comparison", "methods": list(by_method)}
    keys["problem"] = {"name": point.problem, **point.options} if point.options else point.problem
    keys |= {other: getattr(first.setting, other) for other in (*AXES, "eta") if other != axis}
    keys |= {key: value for key, value in point.given().items() if key in ("start", "noise")}
    keys |= {"datasets": point.datasets} if point.datasets else {}
    keys |= {"options": point.method_options} if point.method_options else {}
    keys |= {"regime": aim.regime} if aim.regime else {}
    return keys | (by_method[point.method] if len(chosen) == 1 else {"by_method": by_method})
