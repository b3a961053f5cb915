"""Carry out one job of the workflow."""

import argparse
import glob
import json
import signal
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from pkgutil import resolve_name
from resource import RUSAGE_SELF, getrusage
from typing import Any

from filelock import FileLock

from dpsaddle.errors import InputError, RunError
from dpsaddle.pipeline.plugin_inputs import noting_inputs
from dpsaddle.pipeline.sources import Code, fingerprint, hash_of
from dpsaddle.study.tables.folder import StudyFolder

REMINDER = ".reminder"  # the suffix of an input that only tells Snakemake to run a job


@dataclass(frozen=True)
class Task:
    """A task holds one job's settings and files, for the function that does the job."""

    settings: dict[str, Any]
    inputs: list[Path]
    outputs: list[Path]
    folder: StudyFolder
    roots: list[str]  # where plug-ins and data are looked for; no result depends on them


def execute(step: str, inputs: list[Path], outputs: list[Path], roots: list[str]) -> None:
    """Run one job by calling `step`, a "module:function"; `inputs[0]` is its settings file."""
    results = inputs[0].parents[4]  # of results/STUDY/work/settings/RULE/NAME/KEY.json
    folder = StudyFolder(results.name, results.parents[1])
    # A job outlives a Snakemake that is killed alone, and must end before its successor begins.
    with FileLock(folder.work / "locks" / fingerprint(outputs[0].parts[-3:])):
        for output in outputs:
            for partial in output.parent.glob(f".{glob.escape(output.name)}.*.partial"):
                partial.unlink()
        settings = json.loads(inputs[0].read_bytes())
        others = [path for path in inputs[1:] if path.suffix != REMINDER]
        try:
            _run_as_planned(step, Task(settings, others, outputs, folder, roots))
        except RunError:
            for output in outputs:  # or their names would vouch for code that did not make them
                output.unlink(missing_ok=True)
            raise


def _run_as_planned(step: str, task: Task) -> None:
    """Run a job, and refuse its result if code or data is no longer what its settings say."""
    function, settings = resolve_name(f"dpsaddle.pipeline.steps.{step}"), task.settings
    _require_planned_code(task)
    if settings.get("plugins"):
        with noting_inputs(task.folder.work, settings["plugins"], settings["edited"]):
            function(task)
    else:
        function(task)
    _require_planned_code(task)  # no file was replaced meanwhile


def _require_planned_code(task: Task) -> None:
    if hash_of(Code(**task.settings["code"]).files(task.roots)) != task.settings["code_hash"]:
        raise RunError("code, a plug-in or a data file changed while the study ran: start it again")


def main(arguments: Sequence[str]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C then ends a compiled loop too
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--step", required=True)
    parser.add_argument("--input", type=Path, nargs="+", required=True)
    parser.add_argument("--output", type=Path, nargs="+", required=True)
    parser.add_argument("--roots", nargs="+", default=["."])
    given = parser.parse_args(arguments)
    try:
        execute(given.step, given.input, given.output, given.roots)
    except (InputError, RunError) as error:
        sys.exit(f"error: {error}")
    megabytes = getrusage(RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print(f"{time.process_time():.1f} s of processor time, at most {megabytes:.0f} MB")
