"""What a user is told before and after a run."""

import shlex
from collections import Counter
from pathlib import Path

import pandas as pd

from dpsaddle.pipeline import job_costs
from dpsaddle.pipeline.job import Job, longest_chain
from dpsaddle.study.analyse.evidence import FAILING, PASSING
from dpsaddle.study.analyse.table_files import read_table
from dpsaddle.study.config.top_level import Study
from dpsaddle.support.progress import duration

CLUSTER_SIZED_HOURS = 10
MOST_NAMED_FILES = 3


def wall_seconds(jobs: list[Job], cores: int) -> float:
    return max(sum(job.cost.seconds for job in jobs) / cores, longest_chain(jobs))


def estimate(jobs: list[Job], cores: int) -> str:
    hours = sum(job.cost.seconds for job in jobs) / 3600
    text = (
        f"{len(jobs)} job{'s' * (len(jobs) != 1)}, estimated "
        f"{hours:,.{0 if hours >= 10 else 2}f} core-hours: about "
        f"{duration(wall_seconds(jobs, cores))} on {cores} core{'s' * (cores > 1)}."
    )
    if hours >= CLUSTER_SIZED_HOURS:
        longest = duration(60 * max(job.minutes for job in jobs))
        text += (
            f" A cluster needs at least {duration(longest_chain(jobs))}, and is asked for up to "
            f"{longest} for a job."
        )
    elif any(job.step in ("run_methods", "compute") for job in jobs):
        text += f" The first run also compiles for about {duration(job_costs.COMPILE_SECONDS)}."
    return text


def out_of_date(stale: list[Path], causes: list[Path]) -> str:
    """Warn of the `stale` results. `causes` are the first such files on the way to them."""
    named = shlex.join(map(str, causes))
    option = f"--forcerun {named}" if 0 < len(causes) <= MOST_NAMED_FILES else "--forceall"
    files = f"{stale[0]} is" if len(stale) == 1 else f"{stale[0]} and {len(stale) - 1} more are"
    return (
        f"Warning: {files} out of date: made for another config, code or seed, or edited.\n"
        f"To rebuild, run the whole study. If Snakemake finds nothing to be done, add {option}"
    )


def result(study: Study, claims: Path, page: Path) -> str:
    if study.toy:
        return (
            f"The workflow ran, and wrote {page}.\n"
            "These are toy sizes: they decide nothing about the paper."
        )
    return f"{_in_a_sentence(read_table(claims))}\nOpen {page}"


def _in_a_sentence(claims: pd.DataFrame) -> str:
    failing = claims[claims["verdict"].isin(FAILING)]
    reasons = failing["same_fact_as"].where(failing["same_fact_as"] != "", failing["claim"])
    counts = Counter(failing.groupby(reasons)["severity"].first())
    passed = (claims["verdict"].isin(PASSING) & ~claims["is_repair"]).sum()
    text = f"Of the paper's statements, {passed} passed their checks."
    if counts:
        text += (
            f" Corrections: {counts['result']} to a main result, {counts['range']} to a range of "
            f"parameters, {counts['wording']} to the wording."
        )
    return text
