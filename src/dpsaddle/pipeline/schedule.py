"""Cut work into jobs: long points are split by replicate, and short pieces go together.

No number depends on the cut. The parts of an earlier run stay as they are, so a new size or
replicate costs only its own work.
"""

import json
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple

from dpsaddle.methods.cost import Cost
from dpsaddle.study.config.point import Point
from dpsaddle.study.config.trial import Trial
from dpsaddle.study.run.lanes import block_size, cost_of

# A part's settings are one word of its command, and Linux refuses a word of 128 KiB.
MOST_CHARACTERS = 60_000


class Work(NamedTuple):
    """A piece of work is never split between jobs."""

    settings: dict[str, Any]
    cost: Cost
    uses: list[str]  # methods and problems


class EarlierPart(NamedTuple):
    blocks: list[tuple[Point, range]]  # each point with its replicates
    is_run: bool


def packed(work: Iterable[Work], job_seconds: float) -> list[list[Work]]:
    """Put the longest first, each into the first part that has room for it."""
    parts: list[list[Work]] = []
    characters: list[int] = []  # of each part's settings
    for piece in sorted(work, key=lambda piece: -piece.cost.seconds):
        length = len(json.dumps(piece.settings))
        for k, part in enumerate(parts):
            is_short = characters[k] + length <= MOST_CHARACTERS
            if is_short and _seconds([*part, piece]) <= job_seconds:
                part.append(piece)
                characters[k] += length
                break
        else:
            parts.append([piece])
            characters.append(length)
    return parts


def parts_of(
    trials: Iterable[Trial], job_seconds: float, earlier: Iterable[EarlierPart]
) -> list[list[Work]]:
    """Give each replicate of each point to one part. A point that comes twice is run once."""
    largest = {t.point.identity(): t for t in sorted(trials, key=lambda t: t.point.replicates)}
    waiting = {key: set(range(trial.point.replicates)) for key, trial in largest.items()}
    kept = []
    for part in earlier:
        blocks = [(point.identity(), replicates) for point, replicates in part.blocks]
        if not all(waiting.get(key, set()).issuperset(replicates) for key, replicates in blocks):
            continue
        work = [_block(largest[key], replicates) for key, replicates in blocks]
        (key, replicates), *others = blocks
        is_one_block = not others and len(replicates) <= block_size(largest[key], job_seconds)
        if part.is_run or is_one_block or _seconds(work) <= job_seconds:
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


def _seconds(part: list[Work]) -> float:
    return sum(work.cost.seconds for work in part)
