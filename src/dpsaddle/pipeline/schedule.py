"""Cut an experiment's runs into parts: long points split by replicate, short ones go together."""

import math
from typing import NamedTuple

from dpsaddle.study.config.trial import Trial
from dpsaddle.study.run.lanes import cost_of, side_by_side

SMALLEST_EFFICIENT_GROUP = 4


class Replicates(NamedTuple):
    """Those of one point from `start` up to `stop`."""

    point: int
    start: int
    stop: int
    seconds: float


def parts_of(trials: list[Trial], job_seconds: float) -> list[list[Replicates]]:
    """Of about `job_seconds` each. No number depends on the cut."""
    pieces = [piece for point, t in enumerate(trials) for piece in _cut(point, t, job_seconds)]
    parts: list[list[Replicates]] = []
    for piece in sorted(pieces, key=lambda piece: -piece.seconds):
        for part in parts:
            if sum(other.seconds for other in part) + piece.seconds <= job_seconds:
                part.append(piece)
                break
        else:
            parts.append([piece])
    return [sorted(part) for part in parts]


def _cut(point: int, trial: Trial, job_seconds: float) -> list[Replicates]:
    count = trial.point.replicates
    size = max(1, math.floor(count * job_seconds / cost_of(trial, count).seconds))
    group = side_by_side(trial)
    if size < group:  # narrow groups waste the vector units, so they are for very long points
        group = min(group, SMALLEST_EFFICIENT_GROUP)
        group = group if cost_of(trial, group).seconds <= 10 * job_seconds else 1
    size = max(group, size - size % group)
    edges = ((start, min(start + size, count)) for start in range(0, count, size))
    return [Replicates(point, a, b, cost_of(trial, b - a).seconds) for a, b in edges]
