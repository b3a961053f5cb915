"""One job of a study: its settings, and what it costs."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dpsaddle.methods.cost import Cost

# What the jobs cost apart from simulating.
JOB_START_SECONDS = 1.2
COMPILE_SECONDS = 25.0
SLOW_NODE_FACTOR = 4  # a cluster is asked for this many times the estimate
SPARE_MINUTES = 5
REPORT_MB = 1000.0
# The SLURM plugin runs two Snakemakes beside each job, and both plan the study.
SNAKEMAKE_MB = 700.0


@dataclass(frozen=True, eq=False)
class Job:
    """This describes a planned job: its rule, settings, output file and estimated cost.

    The settings include the seed and a hash of the job's code, and their file is named by their own
    hash. So any change that matters gives the job a new input, which Snakemake notices by itself.
    """

    rule: str
    name: str  # of its entry, table or figure
    settings: dict[str, Any]
    settings_file: Path
    output: Path  # the first one, by which the estimate of time tells whether the job is done
    cost: Cost
    is_long: bool = False  # whether it simulates or computes, and so would go to a cluster

    @property
    def minutes(self) -> int:
        """Give the time limit to request for this job on a cluster."""
        slow_minutes = SLOW_NODE_FACTOR * self.cost.seconds / 60
        return SPARE_MINUTES + math.ceil(slow_minutes)

    @property
    def megabytes(self) -> int:
        """Give the memory to request for this job on a cluster."""
        return math.ceil(self.cost.memory_mb + SNAKEMAKE_MB)
