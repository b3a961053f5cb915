"""Divide work among jobs: long simulations are split by replicate, and short ones are grouped.

No result depends on the division. The jobs of an earlier run keep their simulations, so a new
size or replicate costs only its own work.
"""

import json
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from dpsaddle.methods.cost import Cost
from dpsaddle.study.config.point import Point, blocks_of
from dpsaddle.study.config.trial import Trial, distinct_points
from dpsaddle.study.run.lanes import block_size, cost_of


class Work(NamedTuple):
    """A piece of work is the smallest unit that is given to a job: it is never split."""

    settings: dict[str, Any]
    cost: Cost
    uses: list[str]  # methods and problems


class EarlierPart(NamedTuple):
    blocks: list[tuple[Point, range]]  # each point with its replicates
    is_run: bool


def earlier_parts(work: Path, rule: str, entry: str, seed: int) -> Iterator[EarlierPart]:
    """Yield each job that an earlier run had for the config item `entry`, with its replicates."""
    for file in sorted((work / "settings" / "parts" / entry).glob("*.json")):
        with suppress(OSError, ValueError, KeyError, TypeError):  # another step's, or cut short
            settings = json.loads(file.read_bytes())
            if settings["seed"] == seed:
                yield EarlierPart(blocks_of(settings), (work / rule / entry / file.name).exists())


def packed(work: Iterable[Work], job_seconds: float) -> list[list[Work]]:
    """Pack pieces of work into jobs: the longest first, each into the first job with room."""
    parts: list[list[Work]] = []
    seconds: list[float] = []  # of each part
    for piece in sorted(work, key=lambda piece: -piece.cost.seconds):
        fitting = (k for k, used in enumerate(seconds) if used + piece.cost.seconds <= job_seconds)
        if (k := next(fitting, len(parts))) == len(parts):
            parts.append([])
            seconds.append(0.0)
        parts[k].append(piece)
        seconds[k] += piece.cost.seconds
    return parts


def parts_of(
    trials: Iterable[Trial], job_seconds: float, earlier: Iterable[EarlierPart]
) -> list[list[Work]]:
    """Divide replicates among jobs of about `job_seconds`; jobs planned `earlier` keep theirs."""
    largest = distinct_points(trials)
    waiting = {key: set(range(trial.point.replicates)) for key, trial in largest.items()}
    kept = []
    for part in earlier:
        blocks = [(point.identity(), replicates) for point, replicates in part.blocks]
        if not all(waiting.get(key, set()).issuperset(replicates) for key, replicates in blocks):
            continue
        work = [_block(largest[key], replicates) for key, replicates in blocks]
        (key, replicates), *others = blocks
        is_one_block = not others and len(replicates) <= block_size(largest[key], job_seconds)
        if part.is_run or is_one_block or sum(piece.cost.seconds for piece in work) <= job_seconds:
            kept.append(work)
            for key, replicates in blocks:
                waiting[key].difference_update(replicates)
    new = (b for key, own in waiting.items() for b in _blocks(largest[key], own, job_seconds))
    return kept + packed(new, job_seconds)


def _blocks(trial: Trial, replicates: set[int], job_seconds: float) -> Iterator[Work]:
    size = block_size(trial, job_seconds)
    for _, consecutive in groupby(enumerate(sorted(replicates)), lambda pair: pair[1] - pair[0]):
        numbers = [replicate for _, replicate in consecutive]
        stretch = range(numbers[0], numbers[-1] + 1)
        yield from (_block(trial, stretch[k : k + size]) for k in range(0, len(stretch), size))


def _block(trial: Trial, replicates: range) -> Work:
    point = replace(trial.point, replicates=replicates.stop, variant="")
    settings = {"point": point.given(), "first": replicates.start}
    return Work(settings, cost_of(trial, len(replicates)), [point.method, point.problem])
