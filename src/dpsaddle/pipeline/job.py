"""One job of a study."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dpsaddle.methods.cost import Cost
from dpsaddle.pipeline import job_costs
from dpsaddle.pipeline.sources import fingerprint


@dataclass(frozen=True, eq=False)
class Job:
    rule: str
    wildcards: dict[str, str]
    step: str  # a module of `pipeline.steps`
    settings: dict[str, Any]  # its slice of the config
    inputs: dict[Path, str]  # each with the stamp that it must bear
    outputs: list[Path]
    code: str  # a hash of its modules, plug-ins, data files and libraries
    sources: list[Path]  # the files and folders from which that code is reached
    cost: Cost

    @property
    def stamp(self) -> str:
        """A hash of all that its outputs depend on. The job checks the second half itself."""
        own = fingerprint([self.step, self.settings, self.code])
        return f"{own}-{fingerprint(list(self.inputs.values()))}"

    @property
    def title(self) -> str:
        return " ".join([self.rule, *self.wildcards.values()])

    @property
    def minutes(self) -> int:
        """What to ask of a cluster."""
        return job_costs.SPARE_MINUTES + math.ceil(
            job_costs.SLOW_NODE_FACTOR * self.cost.seconds / 60
        )


def seconds_to_the_end(jobs: list[Job]) -> dict[Job, float]:
    """For jobs in an order in which they can run, the longest chain that each one begins."""
    waiting_on: dict[Path, float] = {}
    chains = {}
    for job in reversed(jobs):
        chains[job] = job.cost.seconds + max(waiting_on.get(path, 0.0) for path in job.outputs)
        for path in job.inputs:
            waiting_on[path] = max(waiting_on.get(path, 0.0), chains[job])
    return chains
