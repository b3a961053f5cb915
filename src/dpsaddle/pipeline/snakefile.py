"""Give the Snakemake rules a study's file names, job settings and resource requests.

This module gets plain values from the Snakefile, and none of Snakemake's objects but wildcards
and one output file.
"""

import json
import math
import os
import re
import shlex
import shutil
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from dpsaddle.errors import InputError
from dpsaddle.pipeline import messages
from dpsaddle.pipeline.execution import REMINDER
from dpsaddle.pipeline.job import Job
from dpsaddle.pipeline.loading import files_and_overrides, plan_study, typed_keys
from dpsaddle.pipeline.planning import Planner
from dpsaddle.pipeline.workflow import ask_for_upgrade
from dpsaddle.study.tables.folder import edited_tables
from dpsaddle.support.files import workflow_home, write_text

ByWildcards = Callable[[Any], Any]
PlannedStudy = ask_for_upgrade  # the name that the Snakefile of version 0.4 imports


class StudyForRules:
    """This class plans a study when Snakemake starts, and tells each rule which files it needs."""

    def __init__(
        self,
        home: Any,
        config: Mapping[str, Any],
        files_from_command: Sequence[Any],
        all_files: Sequence[Any],
    ) -> None:
        """Plan the study. `home` is the study folder or checkout, or the address of a checkout."""
        root = Path(str(home))
        if set("{}") & set(str(root)):
            sys.exit(f"Snakemake takes the braces in {root} for wildcards: rename that folder.")
        root = root if root.is_dir() else workflow_home()
        try:
            given = files_and_overrides(files_from_command or (), all_files, config, sys.argv)
            self._adopt(plan_study(root, *given, typed_keys(sys.argv)))
        except InputError as error:
            print(f"Error in the config: {error}", file=sys.stderr)
            sys.exit(2)
        self.config = self._plan.study
        self._needed: set[Path] = set()  # the settings of the jobs that Snakemake's targets need
        self._home, self._prefix = Path.cwd(), Path()
        self._lock: FileLock | None = None

    def _adopt(self, plan: Planner) -> None:
        self._plan = plan
        self._jobs = {job.settings_file.parts[-3:]: job for job in plan.jobs}
        self._fixed = {key[:2]: job for key, job in self._jobs.items() if key[0] != "parts"}

    def launch(self, wildcards: Any, output: Any) -> str:
        """Give the start of a job's shell command, which runs this Python or that of its conda.

        Snakemake reruns no job for a param that takes `output`, so a study may move.
        """
        ours, conda = shlex.quote(sys.executable), shlex.quote(os.environ.get("CONDA_PREFIX", ""))
        python = f'"$([ "${{CONDA_PREFIX:-}}" = {conda} ] && printf %s {ours} || echo python)"'
        script, roots = Path(__file__).with_name("launch.py"), self._plan.design.catalog.roots
        return f"{python} -P {shlex.join(map(str, [script, '--roots', *roots]))}"

    def names(self, rule: str) -> list[str]:
        """List the tables, documents or figures that a rule makes for this study."""
        return [name for own, name in self._fixed if own == rule]

    def pattern(self, rule: str) -> str:
        """Give a wildcard constraint that admits only the names of a rule's outputs."""
        return "|".join(map(re.escape, self.names(rule))) or "(?!)"

    def settings_file(self, rule: str) -> ByWildcards:
        """Give a Snakemake input function that finds the JSON file with a job's settings."""

        def inputs(wildcards: Any) -> list[Path]:
            job = self._job_of(rule, wildcards)
            return [job.settings_file, self._reminder(job)]

        return inputs

    def _reminder(self, job: Job) -> Path:
        """Give a file that is newer than a job's output if, and only if, that output is stale.

        Without its records, or after `--touch`, Snakemake overlooks an input that does not exist
        yet. It always heeds one that is newer than the output.
        """
        path = Path(".snakemake", "dpsaddle", self.config.name, job.rule, job.name + REMINDER)
        now = time.time_ns() if self._is_stale(job) else 0
        write_text(self._on_disk(path), str(now))
        os.utime(self._on_disk(path), ns=(now, now))
        return path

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

    def minutes(self, wildcards: Any, attempt: int) -> int:
        """Give the time to ask of a cluster for a job, which doubles with each attempt."""
        minutes = self._job_named(wildcards).minutes * 2 ** (attempt - 1)
        return math.floor(min(minutes, self.config.max_job_minutes or minutes))

    def megabytes(self, wildcards: Any, attempt: int) -> int:
        """Give the memory to ask of a cluster for a job, which doubles with each attempt."""
        return self._job_named(wildcards).megabytes * 2 ** (attempt - 1)

    def _job_of(self, rule: str, wildcards: Any) -> Job:
        return self._fixed[rule, wildcards.get("name", "all")]

    def _job_named(self, wildcards: Any) -> Job:
        key = wildcards.get("job", "parts"), wildcards.name, f"{wildcards.key}.json"
        if key not in self._jobs:
            raise InputError(f"the study {self.config.name!r} has no such file")
        return self._jobs[key]

    def place(self, page: Any) -> None:
        """Record the prefix that a parent workflow adds to our paths, given the report's file."""
        if page.is_storage:
            sys.exit(
                "dpsaddle cannot use a storage plugin: its jobs need one folder that all of them "
                "share. Leave out --default-storage-provider, and copy the results afterwards."
            )
        self._prefix = Path(str(page)).parents[2]
        if self._prefix != Path():  # so earlier runs have left their files there
            self._adopt(Planner(self._plan.design, self._plan.origin, self._prefix))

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

    def keep_earlier_result(self) -> None:
        """Copy a complete result aside, as Snakemake deletes each file before it makes it anew."""
        folder = self._plan.folder
        page, kept = self._on_disk(folder.page), self._on_disk(folder.earlier)
        files = [
            f for own in (folder.results, folder.figures) for f in self._on_disk(own).glob("*.*")
        ]
        ours = [self._on_disk(job.output) for job in self._shown()]
        if page.exists() and page.stat().st_mtime >= max(
            f.stat().st_mtime for f in ours if f.exists()
        ):
            shutil.rmtree(kept, ignore_errors=True)
            kept.mkdir(parents=True)
            for file in filter(Path.is_file, files):
                shutil.copy2(file, kept)

    def how_to_go_on(self) -> str:
        """Tell the user what is left after a run that failed or was interrupted."""
        earlier = self._plan.folder.earlier
        kept = f" The last complete result is in {self._prefix / earlier}."
        text = "The finished jobs are kept. The same command goes on from them."
        return text + kept * self._on_disk(earlier).exists()

    def require_current(self) -> None:
        """Exit with an error if a target holds the results of other settings, as after --touch."""
        if any(job.settings_file in self._needed and self._is_stale(job) for job in self._shown()):
            sys.exit("Some results are of another config, code or seed. Run without --touch.")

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
        results, shown = self._on_disk(folder.results), self._shown()
        stale = [self._prefix / job.output for job in shown if self._is_stale(job)]
        edited = [self._prefix / folder.results / table.name for table in edited_tables(results)]
        if stale or edited:
            print(messages.out_of_date(stale, edited), file=sys.stderr)
        elif all(map(self._is_done, shown)):
            print(
                messages.result(self.config, results, self._prefix / folder.page), file=sys.stderr
            )

    def _shown(self) -> list[Job]:
        """List the jobs that make the tables, the figures and the page."""
        return [j for j in self._fixed.values() if self._plan.folder.work not in j.output.parents]

    def _is_stale(self, job: Job) -> bool:
        return self._on_disk(job.output).exists() and not self._on_disk(job.settings_file).exists()

    def _is_done(self, job: Job) -> bool:
        output, settings = self._on_disk(job.output), self._on_disk(job.settings_file)
        return (
            output.exists()
            and settings.exists()
            and output.stat().st_mtime >= settings.stat().st_mtime
        )

    def _on_disk(self, path: Path) -> Path:
        return self._home / self._prefix / path
