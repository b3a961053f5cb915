"""Give the Snakemake rules a study's file names, job settings and resource requests.

This module gets plain values from the Snakefile, and none of Snakemake's objects but wildcards
and one output file.
"""

import json
import math
import os
import re
import shlex
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from dpsaddle.errors import InputError
from dpsaddle.pipeline.job import Job
from dpsaddle.pipeline.loading import files_and_overrides, plan_study, typed_keys
from dpsaddle.pipeline.on_disk import StudyOnDisk
from dpsaddle.pipeline.planning import Planner
from dpsaddle.pipeline.workflow import ask_for_upgrade
from dpsaddle.support.files import workflow_home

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

    def _adopt(self, plan: Planner, prefix: Path = Path()) -> None:
        self._plan, self.on_disk = plan, StudyOnDisk(plan, prefix)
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
            return [job.settings_file, self.on_disk.reminder(job)]

        return inputs

    def rows(self, rule: str) -> ByWildcards:
        """Give a Snakemake input function that lists the intermediate results that a job reads."""
        work = self._plan.folder.work
        return lambda wildcards: [work / f for f in self._job_of(rule, wildcards).settings["files"]]

    def caption(self, wildcards: Any) -> str:
        return self._job_of("draw_figure", wildcards).settings["plot"]["caption"]

    def settings_text(self, wildcards: Any) -> str:
        """Give a job's settings as JSON, with `<` escaped for Snakemake's HTML report."""
        job = self._job_named(wildcards)
        self.on_disk.needed.add(job.settings_file)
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
        """Prepare the study's folder, which a parent workflow may prefix, given the page's file."""
        if page.is_storage:
            sys.exit(
                "dpsaddle cannot use a storage plugin: its jobs need one folder that all of them "
                "share. Leave out --default-storage-provider, and copy the results afterwards."
            )
        if (prefix := Path(str(page)).parents[2]) != Path():  # where earlier runs left their files
            self._adopt(Planner(self._plan.design, self._plan.origin, prefix), prefix)
        self.on_disk.write_reminders(self._fixed.values())
