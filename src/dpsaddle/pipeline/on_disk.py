"""Compare a planned study with the results in its folder, before and after Snakemake runs."""

import os
import shutil
import sys
import time
from collections.abc import Iterable
from pathlib import Path

from filelock import FileLock, Timeout

from dpsaddle.pipeline import messages
from dpsaddle.pipeline.execution import REMINDER
from dpsaddle.pipeline.job import Job
from dpsaddle.pipeline.planning import Planner
from dpsaddle.study.tables.folder import edited_tables
from dpsaddle.support.files import write_text


class StudyOnDisk:
    """This class tells which of a study's results are done or stale, and guards them in a run."""

    def __init__(self, plan: Planner, prefix: Path) -> None:
        """Look under the working folder, and the `prefix` that a parent workflow adds to paths."""
        self._plan, self._home, self._prefix = plan, Path.cwd(), prefix
        self.needed: set[Path] = set()  # the settings of the jobs that Snakemake's targets need
        self._lock: FileLock | None = None

    def warnings(self) -> list[str]:
        results = self._on_disk(self._plan.folder.results)
        return [
            *messages.doubtful_windows(self._plan.design),
            *messages.undrawable_labels(self._plan.study),
            *messages.other_seed(self._plan.study, results),
        ]

    def reminder(self, job: Job) -> Path:
        """Name a file that is newer than a job's output if, and only if, that output is stale.

        Without its records, or after `--touch`, Snakemake overlooks an input that does not exist
        yet. Snakemake always heeds an input that is newer than the output.
        """
        return Path(".snakemake", "dpsaddle", self._plan.study.name, job.rule, job.name + REMINDER)

    def write_reminders(self, jobs: Iterable[Job]) -> None:
        """Write these jobs' reminders, before Snakemake lists their folders and keeps the lists."""
        for job in jobs:
            path = self._on_disk(self.reminder(job))
            stamp = time.time_ns() if self._is_stale(job) else 0
            if not path.exists() or path.stat().st_mtime_ns != stamp:
                write_text(path, str(stamp))
                os.utime(path, ns=(stamp, stamp))

    def lock(self) -> None:
        """Lock the study's folder, or exit if another run has it. Even `kill -9` unlocks it."""
        self._lock = FileLock(self._on_disk(self._plan.folder.work) / "lock")
        try:
            self._lock.acquire(blocking=False)
        except Timeout:
            sys.exit(f"The study {self._plan.study.name!r} is already running in this folder.")

    def keep_earlier_result(self) -> None:
        """Copy a complete result aside, as Snakemake deletes each file before it makes it anew."""
        folder = self._plan.folder
        page, kept = self._on_disk(folder.page), self._on_disk(folder.earlier)
        outputs = filter(Path.exists, (self._on_disk(job.output) for job in self._shown()))
        if page.exists() and page.stat().st_mtime >= max(f.stat().st_mtime for f in outputs):
            shutil.rmtree(kept, ignore_errors=True)
            kept.mkdir(parents=True)
            for own in (folder.results, folder.figures):
                for file in filter(Path.is_file, self._on_disk(own).glob("*.*")):
                    shutil.copy2(file, kept)

    def how_to_go_on(self) -> str:
        """Tell the user what is left after a run that failed or was interrupted."""
        earlier = self._plan.folder.earlier
        kept = f" The last complete result is in {self._prefix / earlier}."
        text = "The finished jobs are kept. The same command goes on from them."
        return text + kept * self._on_disk(earlier).exists()

    def require_current(self) -> None:
        """Exit with an error if a target holds the results of other settings, as after --touch."""
        if any(job.settings_file in self.needed and self._is_stale(job) for job in self._shown()):
            sys.exit("Some results are of another config, code or seed. Run without --touch.")

    def jobs_to_run(self) -> list[Job]:
        """List the jobs that the targets need and that are not done, for the estimate of time."""
        needed = [job for job in self._plan.jobs if job.settings_file in self.needed]
        return [job for job in needed if not self._is_done(job)] or needed

    def job_writing(self, output: str) -> Job | None:
        jobs = self._plan.jobs
        return next((job for job in jobs if self._prefix / job.output == Path(output)), None)

    def say_last_words(self) -> None:
        """After a run, warn of stale or edited results; if all is complete, print a summary."""
        if not self.needed:
            return
        folder = self._plan.folder
        results, shown = self._on_disk(folder.results), self._shown()
        stale = [self._prefix / job.output for job in shown if self._is_stale(job)]
        edited = [self._prefix / folder.results / table.name for table in edited_tables(results)]
        if stale or edited:
            print(messages.out_of_date(stale, edited), file=sys.stderr)
        elif all(map(self._is_done, shown)):
            print(
                messages.result(self._plan.study, results, self._prefix / folder.page),
                file=sys.stderr,
            )

    def _shown(self) -> list[Job]:
        """List the jobs that make the tables, the figures and the page."""
        return [j for j in self._plan.jobs if self._plan.folder.work not in j.output.parents]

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
