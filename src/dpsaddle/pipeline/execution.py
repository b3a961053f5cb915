"""Carry out one job, and stamp what it wrote."""

import argparse
import glob
import json
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from resource import RUSAGE_SELF, getrusage
from typing import Any

from filelock import FileLock

from dpsaddle.errors import InputError, RunError
from dpsaddle.pipeline.sources import fingerprint, last_change, sources_of
from dpsaddle.study.run.folder import StudyFolder
from dpsaddle.study.run.stamps import record_of, stamp_on, write_stamp


@dataclass(frozen=True)
class Task:
    """What a step's `run(task)` gets."""

    settings: dict[str, Any]
    inputs: list[Path]
    outputs: list[Path]
    folder: StudyFolder
    roots: list[str]  # where plug-ins and data are looked for; no result depends on them


def execute(step: str, task: Task, stamp: str, changed_at: int, watched: list[Path]) -> None:
    """`changed_at` is the latest change to any source when the study was planned."""
    results = task.folder.results
    # A job outlives a Snakemake that is killed alone, and must end before its successor begins.
    with FileLock(record_of(results, task.outputs[0]).with_suffix(".lock")):
        for output in task.outputs:
            for partial in output.parent.glob(f".{glob.escape(output.name)}.*.partial"):
                partial.unlink()
        _require_planned_inputs(task, stamp)
        import_module(f"dpsaddle.pipeline.steps.{step}").run(task)
        _require_planned_inputs(task, stamp)  # nothing was replaced meanwhile
        if last_change(sources_of(watched)) > changed_at:
            raise RunError(
                "code, a plug-in or a data file changed while the study ran: start it again"
            )
        for output in task.outputs:
            write_stamp(results, output, stamp)


def _require_planned_inputs(task: Task, stamp: str) -> None:
    found = [stamp_on(task.folder.results, path) for path in task.inputs]
    if None in found:
        edited = task.inputs[found.index(None)]
        raise RunError(f"{edited} is not the file that this study wrote: start it again")
    if not stamp.endswith(fingerprint(found)):
        raise RunError("an input was made for another config, code or seed: start the study again")


def main(arguments: Sequence[str]) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("step")
    parser.add_argument("settings", type=json.loads)
    parser.add_argument("--results", type=Path, required=True)
    parser.add_argument("--stamp", required=True)
    parser.add_argument("--changed-at", type=int, required=True)
    parser.add_argument("--root", action="append", default=[])
    parser.add_argument("--watch", type=Path, action="append", default=[])
    parser.add_argument("--input", type=Path, nargs="*", default=[])
    parser.add_argument("--output", type=Path, nargs="+", required=True)
    given = parser.parse_args(arguments)
    folder = StudyFolder(given.results.name, given.results.parents[1])
    task = Task(given.settings, given.input, given.output, folder, given.root)
    try:
        execute(given.step, task, given.stamp, given.changed_at, given.watch)
    except (InputError, RunError) as error:
        sys.exit(f"error: {error}")
    megabytes = getrusage(RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print(f"{time.process_time():.1f} s of processor time, at most {megabytes:.0f} MB")
