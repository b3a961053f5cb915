"""What the rules ask of a study. It gets plain values from the Snakefile, and none of Snakemake's
objects but the wildcards."""

import json
import math
import os
import re
import shutil
import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from dpsaddle.errors import InputError
from dpsaddle.pipeline import messages
from dpsaddle.pipeline.job import Job
from dpsaddle.pipeline.loading import files_and_overrides, plan_study
from dpsaddle.study.run.stamps import stamp_on
from dpsaddle.support.files import workflow_home

ByWildcards = Callable[[Any], Any]


class PlannedStudy:
    def __init__(self, rules: Any, config_files: Sequence[Any], config: Mapping[str, Any]) -> None:
        root = Path(str(rules)).parent
        if set("{}") & set(str(root)):
            sys.exit(f"Snakemake takes the braces in {root} for wildcards: rename that folder.")
        root = root if (root / "workflow").is_dir() else workflow_home()  # it may be a URL
        try:
            self._plan = plan_study(root, *files_and_overrides(config_files, config, sys.argv))
        except InputError as error:
            print(f"Error in the config: {error}", file=sys.stderr)
            sys.exit(2)
        self.config = self._plan.study
        self._jobs = {(job.step, *job.wildcards.values()): job for job in self._plan.jobs}
        self._needed: set[Job] = set()  # for Snakemake's targets
        self._home, self._prefix = Path.cwd(), Path()
        self._lock: FileLock | None = None

    def locations(self) -> dict[str, str]:
        """Give the variables that tell a job where Python, the package and users' files are."""
        return _python() | {
            "DPSADDLE_LAUNCH": str(Path(__file__).with_name("launch.py")),
            "DPSADDLE_ROOTS": json.dumps(self._plan.design.catalog.roots, default=str),
        }

    def names(self, wildcard: str) -> list[str]:
        """List this study's tables, documents or figures."""
        return [job.wildcards[wildcard] for job in self._plan.jobs if wildcard in job.wildcards]

    def pattern(self, wildcard: str) -> str:
        """Give a constraint that admits only those names."""
        return "|".join(map(re.escape, self.names(wildcard))) or "(?!)"

    def work_files(self) -> list[Path]:
        work = self._plan.folder.work
        return [path for job in self._plan.jobs for path in job.outputs if work in path.parents]

    def setting(self, step: str, key: str) -> ByWildcards:
        """Look up a part of a job's slice of the config, as JSON."""
        return lambda wildcards: json.dumps(self._job(step, wildcards).settings[key])

    def parts(self, wildcards: Any) -> list[str]:
        """Name the jobs in which an entry's points are run."""
        return [path.stem for path in self._job("tabulate", wildcards).inputs]

    def inputs(self, step: str) -> ByWildcards:
        """Look up the files whose rows a job reads, which depend on the study's experiments."""
        tidied = self._plan.folder.tidied
        return lambda wildcards: [p for p in self._job(step, wildcards).inputs if p != tidied]

    def caption(self, wildcards: Any) -> str:
        return self._job("draw_figure", wildcards).settings["plot"]["caption"]

    def code(self, step: str) -> ByWildcards:
        return lambda wildcards: json.dumps(self._job(step, wildcards).code._asdict())

    def stamp(self, step: str) -> ByWildcards:
        return lambda wildcards: self._job(step, wildcards).stamp

    def minutes(self, step: str) -> ByWildcards:
        return lambda wildcards: self._job(step, wildcards).minutes

    def megabytes(self, step: str) -> ByWildcards:
        return lambda wildcards: math.ceil(self._job(step, wildcards).cost.memory_mb)

    def _job(self, step: str, wildcards: Any) -> Job:
        names = [value for name, value in wildcards.items() if name != "study"]
        if (job := self._jobs.get((step, *names))) is None:
            raise InputError(f"the study {self.config.name!r} has no such file")
        self._needed.add(job)
        return job

    def place(self, page: Any) -> None:
        """Learn from the page's path which prefix a module has put before all paths."""
        self._prefix = Path(str(page)).parents[2]

    def warnings(self) -> list[str]:
        results = self._on_disk(self._plan.folder.results)
        return [
            *messages.doubtful_windows(self._plan.design),
            *messages.other_seed(self.config, results),
        ]

    def lock(self) -> None:
        """Let the study run once at a time. The lock dies with its process, even by `kill -9`."""
        self._lock = FileLock(self._on_disk(self._plan.folder.work) / "lock")
        try:
            self._lock.acquire(blocking=False)
        except Timeout:
            sys.exit(f"The study {self.config.name!r} is already running in this folder.")

    def jobs_to_run(self) -> list[Job]:
        """List the jobs that the targets need and that are not current, or else are forced."""
        needed = [job for job in self._plan.jobs if job in self._needed]
        return [job for job in needed if not all(self._current(job))] or needed

    def job_writing(self, output: str) -> Job | None:
        jobs = self._plan.jobs
        return next((job for job in jobs if self._prefix / job.outputs[0] == Path(output)), None)

    def say_last_words(self) -> None:
        """Warn of results that are out of date, or else sum up a study that is complete."""
        if not self._needed:
            return
        folder = self._plan.folder
        results_jobs = [j for j in self._plan.jobs if folder.work not in j.outputs[0].parents]
        if stale := self._stale(results_jobs):
            shown = ([self._prefix / path for path in own] for own in (stale, self._causes()))
            print(messages.out_of_date(*shown), file=sys.stderr)
        elif self._on_disk(folder.page).exists():
            results, page = self._on_disk(folder.results), self._prefix / folder.page
            with suppress(InputError):  # a table was deleted
                print(messages.result(self.config, results, page), file=sys.stderr)

    def _stale(self, jobs: list[Job]) -> list[Path]:
        return [
            path
            for job in jobs
            for path, is_current in zip(job.outputs, self._current(job), strict=True)
            if not is_current and self._on_disk(path).exists()
        ]

    def _causes(self) -> list[Path]:
        stale = set(self._stale(self._plan.jobs))
        first = (job for job in self._plan.jobs if stale.isdisjoint(job.inputs))
        return [path for job in first for path in job.outputs if path in stale]

    def _current(self, job: Job) -> list[bool]:
        results = self._on_disk(self._plan.folder.results)
        return [stamp_on(results, self._on_disk(path)) == job.stamp for path in job.outputs]

    def _on_disk(self, path: Path) -> Path:
        return self._home / self._prefix / path


def _python() -> dict[str, str]:
    """Name this Python so that a shell finds it, unless a conda environment puts its own first."""
    ours, path = Path(sys.executable), os.environ.get("PATH", "")
    twins = (ours.with_name(name) for name in ("python", "python3"))
    ours = next((twin for twin in twins if twin.resolve() == ours.resolve()), ours)
    if shutil.which(ours.name) != str(ours):
        path = os.pathsep.join([str(ours.parent), path])
    return {"DPSADDLE_PYTHON": ours.name, "PATH": path}
