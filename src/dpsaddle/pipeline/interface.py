"""What the Snakefile asks of a study. Only this module looks into Snakemake's `workflow`."""

import json
import logging
import math
import shlex
import sys
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from dpsaddle.errors import InputError
from dpsaddle.pipeline.job import Job, seconds_to_the_end
from dpsaddle.pipeline.loading import plan_study
from dpsaddle.pipeline.outlook import Outlook
from dpsaddle.pipeline.starter import open_starter
from dpsaddle.study.run.folder import StudyFolder
from dpsaddle.study.run.stamps import stamp_on
from dpsaddle.support.files import workflow_home

LAUNCHER = Path(__file__).with_name("launch.py")


class StudyWorkflow:
    def __init__(self, workflow: Any, config: Mapping[str, Any], logger: logging.Logger) -> None:
        self._workflow, self._logger = workflow, logger
        root = Path(str(workflow.current_basedir)).parent
        if set("{}") & set(str(root)):
            sys.exit(f"Snakemake takes the braces in {root} for wildcards: rename that folder.")
        methods = workflow.deployment_settings.deployment_method
        self._in_conda = any(method.name == "CONDA" for method in methods)
        # Config files are read again, because Snakemake's reader hides a repeated key. As a
        # module we get only `config`.
        given = workflow.config_settings
        is_main = workflow.modifier.is_main_snakefile()
        try:
            self.plan = plan_study(
                root if (root / "workflow").is_dir() else workflow_home(),  # it may be a URL
                given.configfiles if is_main else [],
                given.config if is_main else config,
                self._in_conda,
            )
        except InputError as error:
            print(f"Error in the config: {error}", file=sys.stderr)
            sys.exit(2)
        self.folder = self.plan.folder
        self.chains = seconds_to_the_end(self.plan.jobs)
        # Snakemake puts a module's prefix before the paths in our rules, and we must do the same.
        prefixed = Path(workflow.modifier.modify_path(str(self.folder.results)))
        self._on_disk = StudyFolder(self.folder.name, prefixed.parents[1])
        self._lock = FileLock(self._on_disk.work / "lock")
        self._has_begun, self._starter = False, ""

    def rule(self, name: str) -> "Rule":
        return Rule(self, [job for job in self.plan.jobs if job.rule == name])

    def outputs(self, *rules: str) -> list[Path]:
        return [path for job in self.plan.jobs if job.rule in rules for path in job.outputs]

    def launcher(self, job: Job) -> str:
        words: list[Any] = ["python" if self._in_conda else sys.executable, "-P", LAUNCHER]
        if self._starter:
            words += ["--starter", self._starter]
        words += ["--results", self._on_disk.results]
        words += ["--changed-at", str(self.plan.sources.changed_at)]
        for root in self.plan.design.catalog.roots:
            words += ["--root", root]
        for path in job.sources:
            words += ["--watch", path]
        return shlex.join(map(str, words))

    def begin(self) -> None:
        """Called as Snakemake starts on its graph of jobs: hooks do not run in a module."""
        if self._has_begun or not self._workflow.is_main_process:
            return
        self._has_begun = True
        if self._workflow.executor_plugin is not None:  # not for --dag, --report and the like
            if not self._workflow.dryrun:
                if not self._in_conda:
                    self._starter = open_starter()  # first, or it would inherit the lock
                self._take_lock()
            study = self.plan.design.study
            outlook = Outlook(study, self._on_disk, self._jobs_to_run, self._slots(), self._is_done)
            self._logger.info(f"Study {study.name}, seed {study.seed}.", extra={"outlook": outlook})
        self._workflow.dag.forcefiles.update(self._wrongly_trusted())

    def _take_lock(self) -> None:
        """It dies with its process, so `kill -9` leaves none behind."""
        try:
            self._lock.acquire(blocking=False)
        except Timeout:
            sys.exit(f"The study {self.folder.name!r} is already running in this folder.")

    def _wrongly_trusted(self) -> list[str]:
        """Files that lack their stamp although Snakemake's records show no change: after a hand
        edit or `--touch`, from a job that outlived its run, or with no record at all."""
        files = []
        for path, job in self._producers.items():
            if Path(path).exists() and not self._is_current(path):
                record = self._workflow.persistence._read_record(path)
                if not (record and record.params) or repr(job.stamp) in record.params:
                    files.append(path)
        return files

    @cached_property
    def _producers(self) -> dict[str, Job]:
        base = self._on_disk.base
        return {str(base / path): job for job in self.plan.jobs for path in job.outputs}

    def _is_current(self, path: str) -> bool:
        return stamp_on(self._on_disk.results, Path(path)) == self._producers[path].stamp

    def _is_done(self) -> bool:
        return self._is_current(str(self._on_disk.page))

    def _jobs_to_run(self) -> dict[str, Job]:
        """Snakemake's plan, by each job's first output."""
        planned = self._workflow.dag.needrun_jobs(exclude_finished=False)  # the logger may lag
        outputs = {str(job.output[0]) for job in planned if job.output}
        return {path: job for path, job in self._producers.items() if path in outputs}

    def _slots(self) -> tuple[int, str]:
        """How many jobs can run at once, and on what."""
        settings = self._workflow.resource_settings
        if settings.nodes and settings.nodes > (settings.cores or 0):
            return settings.nodes, "cluster job"
        return settings.cores or 1, "core"


class Rule:
    """The jobs of one rule. Each method answers one of its directives, given the wildcards."""

    def __init__(self, study: StudyWorkflow, jobs: list[Job]) -> None:
        self._study = study
        self._jobs = {frozenset(job.wildcards.items()): job for job in jobs}

    def names(self, wildcard: str) -> str:
        """A constraint that admits only this study's values of the wildcard."""
        values = {job.wildcards[wildcard] for job in self._jobs.values()}
        return "|".join(sorted(value.replace(".", r"\.") for value in values)) or "(?!)"

    def inputs(self, wildcards: Any) -> list[Path]:
        self._study.begin()
        return list(self._job(wildcards).inputs)

    def settings(self, wildcards: Any) -> str:
        return json.dumps(self._job(wildcards).settings)

    def stamp(self, wildcards: Any) -> str:
        return self._job(wildcards).stamp

    def launcher(self, wildcards: Any, output: Any) -> str:
        """Snakemake does not compare a param that may depend on `output`. So the interpreter and
        the folder can move, and nothing reruns."""
        return self._study.launcher(self._job(wildcards))

    def caption(self, wildcards: Any) -> str:
        return self._job(wildcards).settings["caption"]

    def priority(self, wildcards: Any) -> int:
        """Long chains of jobs go first, so that no core waits at the end."""
        return math.ceil(self._study.chains[self._job(wildcards)])

    def minutes(self, wildcards: Any) -> int:
        return self._job(wildcards).minutes

    def memory_mb(self, wildcards: Any) -> int:
        return math.ceil(self._job(wildcards).cost.memory_mb)

    def _job(self, wildcards: Any) -> Job:
        if (job := self._jobs.get(frozenset(wildcards.items()))) is None:
            raise InputError(f"the study {self._study.folder.name!r} has no such file")
        return job
