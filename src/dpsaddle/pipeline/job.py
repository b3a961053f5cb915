"""One job of a study."""

import math
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from dpsaddle.methods.cost import Cost
from dpsaddle.pipeline import job_costs
from dpsaddle.pipeline.sources import Code, fingerprint


@dataclass(frozen=True, eq=False)
class Job:
    rule: str
    wildcards: dict[str, str]
    step: str  # a module of `pipeline.steps`
    settings: dict[str, Any]  # its slice of the config
    inputs: dict[Path, str]  # each with the stamp that it must bear
    outputs: list[Path]
    code: Code
    code_hash: str
    libraries: dict[str, str]  # their versions
    cost: Cost

    @cached_property
    def stamp(self) -> str:
        """Hash all that its outputs depend on. The job itself checks the first and last parts."""
        settings = fingerprint([self.step, self.settings, self.libraries])
        return f"{self.code_hash}-{settings}-{fingerprint(list(self.inputs.values()))}"

    @property
    def title(self) -> str:
        return " ".join([self.rule, *self.wildcards.values()])

    @property
    def minutes(self) -> int:
        """Give the time to ask of a cluster."""
        slow_minutes = job_costs.SLOW_NODE_FACTOR * self.cost.seconds / 60
        return job_costs.SPARE_MINUTES + math.ceil(slow_minutes)


def longest_chain(jobs: list[Job]) -> float:
    """Give the seconds that these jobs take on any number of cores, if they can run in order."""
    ready_at: dict[Path, float] = {}
    for job in jobs:
        start = max((ready_at.get(path, 0.0) for path in job.inputs), default=0.0)
        ready_at |= dict.fromkeys(job.outputs, start + job.cost.seconds)
    return max(ready_at.values(), default=0.0)
