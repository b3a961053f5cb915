"""Carry out one job, and stamp what it wrote."""

import argparse
import glob
import json
import os
import signal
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
from dpsaddle.pipeline.sources import Code, fingerprint, hash_of
from dpsaddle.study.run.folder import StudyFolder
from dpsaddle.study.run.stamps import record_of, stamp_on, write_stamp


@dataclass(frozen=True)
class Task:
    """A task holds one job's settings and files, for its step's `run(task)`."""

    settings: dict[str, Any]
    inputs: list[Path]
    outputs: list[Path]
    folder: StudyFolder
    roots: list[str]  # where plug-ins and data are looked for; no result depends on them


def execute(step: str, task: Task, stamp: str, code: Code) -> None:
    results = task.folder.results
    # A job outlives a Snakemake that is killed alone, and must end before its successor begins.
    with FileLock(record_of(results, task.outputs[0]).with_suffix(".lock")):
        for output in task.outputs:
            for partial in output.parent.glob(f".{glob.escape(output.name)}.*.partial"):
                partial.unlink()
        _require_as_planned(task, stamp, code)
        import_module(f"dpsaddle.pipeline.steps.{step}").run(task)
        _require_as_planned(task, stamp, code)  # nothing was replaced meanwhile
        for output in task.outputs:
            write_stamp(results, output, stamp)


def _require_as_planned(task: Task, stamp: str, code: Code) -> None:
    if not stamp.startswith(hash_of(code.files(task.roots))):
        raise RunError("code, a plug-in or a data file changed while the study ran: start it again")
    found = [stamp_on(task.folder.results, path) for path in task.inputs]
    if None in found:
        edited = task.inputs[found.index(None)]
        raise RunError(f"{edited} is not the file that this study wrote: delete it, and run again")
    if not stamp.endswith(fingerprint(found)):
        raise RunError("an input was made for another config, code or seed")


def main(arguments: Sequence[str]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C then ends a compiled loop too
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("step")
    parser.add_argument("settings", nargs="*", metavar="KEY=JSON")
    parser.add_argument("--study", required=True)
    parser.add_argument("--stamp", required=True)
    parser.add_argument("--code", type=json.loads, required=True)
    parser.add_argument("--input", type=Path, nargs="*", default=[])
    parser.add_argument("--output", type=Path, nargs="+", required=True)
    given = parser.parse_args(arguments)
    pairs = (word.split("=", 1) for word in given.settings)
    settings = {key: json.loads(value) for key, value in pairs}
    folder = StudyFolder.around(given.study, given.output[0])
    roots = json.loads(os.environ.get("DPSADDLE_ROOTS", '["."]'))
    task = Task(settings, given.input, given.output, folder, roots)
    try:
        execute(given.step, task, given.stamp, Code(**given.code))
    except (InputError, RunError) as error:
        sys.exit(f"error: {error}")
    megabytes = getrusage(RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print(f"{time.process_time():.1f} s of processor time, at most {megabytes:.0f} MB")
