"""How many replicates one compiled loop runs side by side, and what a point's runs cost.

No result depends on which replicates share a loop.
"""

import math
from dataclasses import replace

from dpsaddle.methods.cost import QUICK, USUAL, Cost, Reading, Source, Speeds, runs_cost
from dpsaddle.problems.signs import SignProblem
from dpsaddle.study.config.trial import Trial
from dpsaddle.study.run.datasets import dataset_bytes, has_fixed_mean, is_streamed

LANES, SMALLEST_EFFICIENT_GROUP = 16, 4
CACHED_DATASET_BYTES = 2**17
MOST_CACHED_D = 32  # with twice as many lanes


def side_by_side(trial: Trial) -> int:
    """Count the replicates that one compiled loop runs at once, with vector instructions."""
    if trial.members > 1:
        return 1
    is_paired = trial.is_mirrored and trial.datasets == 2
    if trial.datasets > 1 and trial.point.data != "neighbours" and not is_paired:
        return 1  # its datasets fill the lanes
    if trial.outline.batch_size >= 128 and dataset_bytes(trial) > CACHED_DATASET_BYTES:
        return 1  # bound by memory, so one dataset should have the cache to itself
    return LANES if is_paired and trial.setting.d <= MOST_CACHED_D else LANES // trial.datasets


def cost_of(trial: Trial, replicates: int, speeds: Speeds = USUAL) -> Cost:
    problem = trial.problem
    reading = Reading(
        _source(trial),
        problem.width,
        problem.row_nanoseconds(),
        dataset_bytes(trial),
        copies=2 if trial.is_mirrored else trial.members,
        problem_bytes=problem.array_bytes(trial.setting.d, trial.point.options),
    )
    together = min(side_by_side(trial), replicates)
    cost = runs_cost(
        trial.setting, trial.outline, reading, replicates, together, trial.lanes, speeds
    )
    releases = trial.outline.release_count * replicates * trial.lanes
    return replace(cost, seconds=cost.seconds + releases * trial.method.plain_seconds)


def block_size(trial: Trial, job_seconds: float) -> int:
    """Count the most replicates of a simulation that fit in one job of about `job_seconds`."""
    group = side_by_side(trial)
    if (seconds := cost_of(trial, group).seconds) <= job_seconds:
        return group * math.floor(job_seconds / seconds)
    # Narrow groups waste the vector units, so single replicates are for very long points.
    group = min(group, SMALLEST_EFFICIENT_GROUP)
    return group if cost_of(trial, group).seconds <= 10 * job_seconds else 1


def require_affordable(trial: Trial) -> None:
    """Refuse a simulation that exceeds the limits on time or memory, and say what to lower."""
    point, limits, s = trial.point, trial.catalog.limits, trial.setting
    if limits.admit(cost_of(trial, 2, QUICK)):
        to_lower = "replicates"
    else:
        to_lower = "datasets, n or d" if trial.datasets > LANES else "n or d"
    what = f"{point.method} at n = {s.n} and d = {s.d}"
    limits.require(cost_of(trial, point.replicates, QUICK), what, to_lower)


def _source(trial: Trial) -> Source:
    if trial.clips or not isinstance(trial.problem, SignProblem):
        return "rows"
    if is_streamed(trial):
        return "stream"
    is_fixed = has_fixed_mean(trial) or trial.outline.sampling == "full"
    return "mean" if is_fixed else "bits"
