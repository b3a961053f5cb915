"""The instances of a problem on which a method is run, to find its worst gap at one size."""

import math
from typing import Any

from dpsaddle.methods.base import provisional
from dpsaddle.problems.constant import Constant
from dpsaddle.problems.drift import DriftRotation
from dpsaddle.problems.repeated_rows import RepeatedRows
from dpsaddle.proofs.floor import best_repetition, hardest_signal, private_floor
from dpsaddle.study.analyse.worst import PRIOR
from dpsaddle.study.config.sweep_keys import Variants, with_options
from dpsaddle.study.config.trial import Trial

# In units of one over the length of a run's path. Slower members hardly move the gap, and faster
# ones are all alike. A contraction only helps a method.
ROTATIONS = (5, 10, 25, math.inf)
DRIFTS = (4, 32, math.inf)
# The path says less about other methods, so they also meet these, as (drift, rotation).
FURTHER = ((0, 2), (0, 100), (0.25, 0), (0.5, 0), (1, 0), (2, 0), (2, 2), (8, 16))
CLASS = "class"  # the variant that holds all those members
BAYES_FLOOR = 0.29  # about; times 1 / sqrt(n)


def instances_for(trial: Trial, signals: list[float]) -> Variants:
    """Give the problem instances over which to maximise a method's gap, as {name: settings}.

    If `signals` lists signal strengths, each gives one instance. Otherwise hard instances are
    chosen for the problems that have them, unless the config fixes the problem's options.
    """
    point = trial.point
    if signals:
        return {f"signal {s:.6g}": with_options(point, signal=s) for s in signals}
    if point.options:
        return {"": {}}
    if isinstance(trial.problem, DriftRotation):
        floor: dict[str, Any] = {"problem": Constant.name, "options": _prior_of_floor(trial)}
        # It is seldom the worst, and costs as much as all the members.
        floor["replicates"] = max(min(point.replicates, 4), point.replicates // 4)
        return {CLASS: {"options": _members(trial)}, PRIOR: floor}
    if isinstance(trial.problem, RepeatedRows):
        s = trial.setting
        distinct, repeats = best_repetition(s.n, s.d, s.epsilon, s.eta)
        return {PRIOR: {"options": {"distinct": distinct, "repeats": repeats}}}
    if "prior" in trial.catalog.options(point.problem, {}):
        return {PRIOR: {"options": _prior_of_floor(trial)}}
    return {"": {}}


def has_hardest_rotation(trial: Trial) -> bool:
    """Say whether the Lipschitz bound L allows the rotating operator that is worst for this run."""
    return ROTATIONS[0] / (trial.plan.step * trial.plan.iterations) <= DriftRotation.L


def _members(trial: Trial) -> dict[str, list[float]]:
    """Choose the constant terms and rotation speeds of the operators tried for a worst case."""
    plan = trial.plan_of(trial.runner, provisional(trial.setting))
    path = plan.step * plan.iterations
    unit = 1 / (path if path > 0 else math.sqrt(trial.setting.n))  # NaN if it has no step

    def capped(multiple: float, most: float) -> float:
        return float(f"{min(multiple * unit, most):.3g}")

    members = [(0.0, capped(multiple, DriftRotation.L)) for multiple in ROTATIONS]
    members += [(capped(multiple, DriftRotation.M), 0.0) for multiple in DRIFTS]
    members.append((DriftRotation.M - DriftRotation.L, DriftRotation.L))
    if not trial.method.implements:
        half = DriftRotation.L
        members += [(capped(drift, half), capped(rotation, half)) for drift, rotation in FURTHER]
    return {"drift": [m[0] for m in members], "rotation": [m[1] for m in members]}


def _prior_of_floor(trial: Trial) -> dict[str, Any]:
    """Choose the prior over constant operators that proves the best lower bound on the gap."""
    s = trial.setting
    floor = private_floor(s.n, s.d, s.epsilon, s.eta)
    if floor.gap > BAYES_FLOOR / math.sqrt(s.n):
        return {"prior": "beta", "signal": float(f"{1 / math.sqrt(2 * floor.k + 1):.6g}")}
    return {"prior": "signs", "signal": float(f"{hardest_signal(s.n):.6g}")}
