"""What a user is told before and after a run."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from dpsaddle.pipeline import job_costs
from dpsaddle.pipeline.job import Job, seconds_to_the_end
from dpsaddle.study.analyse.evidence import FAILING, PASSING
from dpsaddle.study.analyse.table_files import read_table
from dpsaddle.study.config.top_level import Study
from dpsaddle.study.run.folder import StudyFolder
from dpsaddle.support.progress import duration


@dataclass(frozen=True)
class Outlook:
    study: Study
    folder: StudyFolder
    jobs_to_run: Callable[[], dict[str, Job]]  # by first output; known once Snakemake has planned
    slots: tuple[int, str]  # how many jobs can run at once, and on what
    is_done: Callable[[], bool]

    def wall_seconds(self, jobs: list[Job]) -> float:
        longest_chain = max(seconds_to_the_end(jobs).values(), default=0.0)
        return max(sum(job.cost.seconds for job in jobs) / self.slots[0], longest_chain)

    def estimate(self, jobs: list[Job]) -> str:
        hours, (count, slot) = sum(job.cost.seconds for job in jobs) / 3600, self.slots
        text = (
            f"{len(jobs)} job{'s' * (len(jobs) != 1)}, estimated "
            f"{hours:,.{0 if hours >= 10 else 2}f} core-hours: about "
            f"{duration(self.wall_seconds(jobs))} on {count} {slot}{'s' * (count > 1)}."
        )
        if any(job.step in ("run_methods", "compute") for job in jobs):
            text += f" The first run also compiles for about {duration(job_costs.COMPILE_SECONDS)}."
        return text

    def result(self) -> str:
        """Empty unless the whole study is current."""
        if not self.is_done():
            return ""
        if self.study.toy:
            return (
                f"The workflow ran, and wrote {self.folder.page}.\n"
                "These are toy sizes: they decide nothing about the paper."
            )
        return f"{_in_a_sentence(read_table(self.folder.claims))}\nOpen {self.folder.page}"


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
