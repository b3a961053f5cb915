"""What several test files need."""

import atexit
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import yaml

from dpsaddle.cli import main
from dpsaddle.engine.streams import derive_key
from dpsaddle.experiments.registry import kinds
from dpsaddle.methods.base import Setting
from dpsaddle.pipeline.execution import Task, execute
from dpsaddle.pipeline.loading import plan_study
from dpsaddle.study.analyse.table_files import read_tables
from dpsaddle.study.analyse.verdicts import findings
from dpsaddle.study.run.datasets import generate
from dpsaddle.study.run.measure import measure
from dpsaddle.study.run.simulate import simulate

ROOT = Path(__file__).parents[1]


def keys(count, purpose="test"):
    return np.array([derive_key(purpose, lane) for lane in range(count)])


def setting_for(problem, n, epsilon=1.0, **options):
    domain = problem.domain
    constants = {"M": problem.M, "L": problem.L, "D": domain.diameter}
    return Setting(n, domain.dimension, epsilon, **constants, **options)


def command(capsys, line, *more):
    """The JSON of a command that succeeds."""
    assert main([*line.split(), *map(str, more), "--json"]) == 0, capsys.readouterr().err
    return json.loads(capsys.readouterr().out)


def refusal(capsys, line, *more):
    """The message of a command that is refused."""
    try:
        status = main([*line.split(), *map(str, more)])
    except SystemExit as stop:
        status = stop.code
    assert status == 2
    return capsys.readouterr().err


def simulated(trial):
    return simulate(trial, generate(trial), range(trial.point.replicates))


def samples_of(trial):
    return measure(trial, generate(trial), simulated(trial))


def plan_of(*experiments, **top):
    return plan_study(ROOT, [], {"name": "test", "experiments": list(experiments)} | top)


def jobs_of(plan, *rules):
    return [job for job in plan.jobs if job.rule in rules]


def run_job(plan, job):
    settings, roots = json.loads(json.dumps(job.settings)), [*map(str, plan.design.catalog.roots)]
    task = Task(settings, list(job.inputs), job.outputs, plan.folder, roots)
    execute(job.step, task, job.stamp, job.code)


def run_jobs(plan, draw=False):
    """Run the jobs in this process, so that a test can plant a fault, and give the tables."""
    for job in plan.jobs:
        if draw or job.rule not in ("draw_figure", "write_report"):
            run_job(plan, job)
    return read_tables(plan.folder.results)


def run_study(*experiments, draw=False, **top):
    return run_jobs(plan_of(*experiments, **top), draw)


def snakemake_in(folder, *arguments, status=0):
    """Its output. It runs in a fork of this process, because importing takes most of a run."""
    from snakemake.cli import main as snakemake

    with tempfile.TemporaryFile("w+", encoding="utf-8") as output:
        if (child := os.fork()) == 0:
            code = 70
            try:
                os.chdir(folder)
                atexit._clear()
                for number in (1, 2):
                    os.dup2(output.fileno(), number)
                sys.stdout = sys.stderr = os.fdopen(1, "w", 1, "utf-8")
                sys.argv = ["snakemake", "--cores", "2", *map(str, arguments)]
                snakemake(sys.argv[1:])
            except SystemExit as stop:
                if isinstance(code := stop.code or 0, str):
                    print(code)
                    code = 1
            finally:
                atexit._run_exitfuncs()
                os._exit(code)
        code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        output.seek(0)
        text = output.read()
    assert code == status, text
    return text


def verdicts(tables):
    return {finding.claim.name: finding.verdict for finding in findings(tables, kinds().values())}


def verdict_of(tables, claim):
    return verdicts(tables)[claim]


def run_guide(page, examples, tmp_path, monkeypatch):
    """Run each block of code in a guide."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    shutil.copytree(examples, "examples")
    text, names = page.read_text("utf-8"), {}
    blocks = re.findall(r"```(python|sh|yaml)\n(.*?)```", text, re.DOTALL)
    assert blocks
    for language, code in blocks:
        if language == "python":
            exec(code, names)
        elif language == "sh":
            output = subprocess.check_output(["sh", "-e", "-c", code], text=True)
            assert "epsilon_upper" in output and "NOT PRIVATE" not in output
        else:
            config = yaml.safe_load(code)
            assert len(run_study(*config.pop("experiments"), **config)["privacy"]) > 0
