"""Give the Snakemake rules a study's file names, job settings and resource requests.

This module gets plain values from the Snakefile, and none of Snakemake's objects but wildcards.
"""

import json
import math
import os
import re
import shutil
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from dpsaddle.errors import InputError
from dpsaddle.pipeline import messages
from dpsaddle.pipeline.job import Job
from dpsaddle.pipeline.loading import files_and_overrides, plan_study
from dpsaddle.pipeline.workflow import ask_for_upgrade
from dpsaddle.study.tables.folder import edited_tables
from dpsaddle.support.files import workflow_home

ByWildcards = Callable[[Any], Any]
PlannedStudy = ask_for_upgrade  # the name that the Snakefile of version 0.4 imports


class StudyForRules:
    """This class plans a study when Snakemake starts, and tells each rule which files it needs."""

    def __init__(self, home: Any, config_files: Sequence[Any], config: Mapping[str, Any]) -> None:
        """Plan the study. `home` is the study folder or checkout, or the address of a checkout."""
        root = Path(str(home))
        if set("{}") & set(str(root)):
            sys.exit(f"Snakemake takes the braces in {root} for wildcards: rename that folder.")
        root = root if root.is_dir() else workflow_home()
        try:
            self._plan = plan_study(root, *files_and_overrides(config_files, config, sys.argv))
        except InputError as error:
            print(f"Error in the config: {error}", file=sys.stderr)
            sys.exit(2)
        self.config = self._plan.study
        self._jobs = {job.settings_file.parts[-3:]: job for job in self._plan.jobs}
        self._fixed = {key[:2]: job for key, job in self._jobs.items() if key[0] != "parts"}
        self._needed: set[Path] = set()  # the settings of the jobs that Snakemake's targets need
        self._home, self._prefix = Path.cwd(), Path()
        self._lock: FileLock | None = None

    def locations(self) -> dict[str, str]:
        """Give the environment variables that tell a job where Python and all files are."""
        return _python() | {
            "DPSADDLE_LAUNCH": str(Path(__file__).with_name("launch.py")),
            "DPSADDLE_ROOTS": json.dumps(self._plan.design.catalog.roots, default=str),
        }

    def names(self, rule: str) -> list[str]:
        """List the tables, documents or figures that a rule makes for this study."""
        return [name for own, name in self._fixed if own == rule]

    def pattern(self, rule: str) -> str:
        """Give a wildcard constraint that admits only the names of a rule's outputs."""
        return "|".join(map(re.escape, self.names(rule))) or "(?!)"

    def settings_files(self, *rules: str) -> list[Path]:
        """List the JSON files from which the jobs of these Snakemake rules read their settings."""
        return [job.settings_file for job in self._fixed.values() if job.rule in rules]

    def settings_file(self, rule: str) -> ByWildcards:
        """Give a Snakemake input function that finds the JSON file with a job's settings."""
        return lambda wildcards: self._job_of(rule, wildcards).settings_file

    def rows(self, rule: str) -> ByWildcards:
        """Give a Snakemake input function that lists the intermediate results that a job reads."""
        work = self._plan.folder.work
        return lambda wildcards: [work / f for f in self._job_of(rule, wildcards).settings["files"]]

    def caption(self, wildcards: Any) -> str:
        return self._job_of("draw_figure", wildcards).settings["plot"]["caption"]

    def settings_text(self, wildcards: Any) -> str:
        """Give a job's settings as JSON, with `<` escaped for Snakemake's HTML report."""
        job = self._job_named(wildcards)
        self._needed.add(job.settings_file)
        return json.dumps(job.settings).replace("<", r"\u003c")

    def parts(self, wildcards: Any) -> list[str]:
        """List the hashes that name the simulation jobs from whose runs an exponent is fitted."""
        return self._job_named(wildcards).settings["parts"]

    def minutes(self, wildcards: Any) -> int:
        return self._job_named(wildcards).minutes

    def megabytes(self, wildcards: Any) -> int:
        return math.ceil(self._job_named(wildcards).cost.memory_mb)

    def _job_of(self, rule: str, wildcards: Any) -> Job:
        return self._fixed[rule, wildcards.get("name", "all")]

    def _job_named(self, wildcards: Any) -> Job:
        key = wildcards.get("job", "parts"), wildcards.name, f"{wildcards.key}.json"
        if key not in self._jobs:
            raise InputError(f"the study {self.config.name!r} has no such file")
        return self._jobs[key]

    def place(self, page: Any) -> None:
        """Record the prefix that a parent workflow adds to our paths, given the report's path."""
        self._prefix = Path(str(page)).parents[2]

    def warnings(self) -> list[str]:
        results = self._on_disk(self._plan.folder.results)
        return [
            *messages.doubtful_windows(self._plan.design),
            *messages.undrawable_labels(self.config),
            *messages.other_seed(self.config, results),
        ]

    def lock(self) -> None:
        """Lock the study's folder, or exit if another run has it. Even `kill -9` unlocks it."""
        self._lock = FileLock(self._on_disk(self._plan.folder.work) / "lock")
        try:
            self._lock.acquire(blocking=False)
        except Timeout:
            sys.exit(f"The study {self.config.name!r} is already running in this folder.")

    def jobs_to_run(self) -> list[Job]:
        """List the jobs that the targets need and that are not done, for the estimate of time."""
        needed = [job for job in self._plan.jobs if job.settings_file in self._needed]
        return [job for job in needed if not self._is_done(job)] or needed

    def job_writing(self, output: str) -> Job | None:
        jobs = self._plan.jobs
        return next((job for job in jobs if self._prefix / job.output == Path(output)), None)

    def say_last_words(self) -> None:
        """After a run, warn of stale or edited results; if all is complete, print a summary."""
        if not self._needed:
            return
        folder = self._plan.folder
        results, jobs = self._on_disk(folder.results), self._fixed.values()
        shown = [job for job in jobs if folder.work not in job.output.parents]
        stale = [
            self._prefix / job.output
            for job in shown
            if self._on_disk(job.output).exists() and not self._on_disk(job.settings_file).exists()
        ]
        edited = [self._prefix / folder.results / table.name for table in edited_tables(results)]
        if stale or edited:
            print(messages.out_of_date(stale, edited), file=sys.stderr)
        elif all(map(self._is_done, shown)):
            print(
                messages.result(self.config, results, self._prefix / folder.page), file=sys.stderr
            )

    def _is_done(self, job: Job) -> bool:
        output, settings = self._on_disk(job.output), self._on_disk(job.settings_file)
        return (
            output.exists()
            and settings.exists()
            and output.stat().st_mtime >= settings.stat().st_mtime
        )

    def _on_disk(self, path: Path) -> Path:
        return self._home / self._prefix / path


def _python() -> dict[str, str]:
    """Give the variables by which a job's shell finds this Python, unless conda supplies one."""
    ours, path = Path(sys.executable), os.environ.get("PATH", "")
    twins = (ours.with_name(name) for name in ("python", "python3"))
    ours = next((twin for twin in twins if twin.resolve() == ours.resolve()), ours)
    if shutil.which(ours.name) != str(ours):
        path = os.pathsep.join([str(ours.parent), path])
    return {"DPSADDLE_PYTHON": ours.name, "PATH": path}
