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
import pandas as pd
import yaml

from dpsaddle.cli import main
from dpsaddle.engine.streams import derive_key
from dpsaddle.evidence.findings import findings
from dpsaddle.methods.base import Setting
from dpsaddle.pipeline.execution import execute
from dpsaddle.pipeline.loading import plan_study
from dpsaddle.study.run.datasets import generate
from dpsaddle.study.run.measure import run_point
from dpsaddle.study.run.simulate import simulate
from dpsaddle.study.tables.assembly import RAW_TABLES
from dpsaddle.study.tables.declarations import TABLES
from dpsaddle.study.tables.files import read_tables
from dpsaddle.support.files import write_text

ROOT = Path(__file__).parents[1]
STEPS = {
    "simulate": ("generate_datasets", "run_methods"),
    "collect": ("collect_table", "save_evidence"),
    "judge": ("judge_claims", "typeset_table_1", "typeset_gaps"),
}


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
    return run_point(trial, generate(trial), range(trial.point.replicates))


def plan_of(*experiments, **top):
    return plan_study(ROOT, [], {"name": "test", "experiments": list(experiments)} | top)


def jobs_of(plan, *rules):
    return [job for job in plan.jobs if job.rule in rules]


def files_of(plan, job):
    """A job's inputs and outputs, as the rules give them. test_workflow.py checks the real ones."""
    work, settings, first = plan.folder.work, job.settings, job.output
    if "blocks" in settings:
        datasets = work / "generate_datasets" / job.name / f"{first.stem}.npz"
        return (
            ("generate_datasets", [], [first])
            if first == datasets
            else ("run_methods", [datasets], [first])
        )
    if "parts" in settings:
        runs = [j.output for j in plan.jobs if j.output.name[:-5] in settings["parts"]]
        return "tabulate", runs, [first, first.with_suffix(".csv")]
    if "pieces" in settings:
        return "compute", [], [first]
    tables = [j.output for j in jobs_of(plan, "collect_table") if j.name not in RAW_TABLES]
    rows = [work / name for name in settings.get("files", ())]
    return job.rule, *{
        "collect_table": (rows, [first, work / "checksums" / f"{job.name}.sha256"]),
        "draw_figure": (rows, [first, first.with_suffix(".pdf")]),
        "judge_claims": (tables, [first, plan.folder.manifest]),
        "typeset_table_1": (
            [plan.folder.table("rates")],
            [first.with_suffix(s) for s in (".md", ".tex", ".csv")],
        ),
        "typeset_gaps": ([table for table in tables if table.stem in ("gaps", "worst")], [first]),
    }.get(job.rule, (rows, [first]))


def run_job(plan, job):
    step, inputs, outputs = files_of(plan, job)
    write_text(job.settings_file, json.dumps(job.settings))
    module = next((name for name, own in STEPS.items() if step in own), None)
    step = f"{module}:{step}" if module else f"{step}:run"
    execute(step, [job.settings_file, *inputs], outputs, [*map(str, plan.design.catalog.roots)])


def run_jobs(plan, draw=False):
    """Run the jobs in this process, so that a test can plant a fault, and give the tables."""
    for job in plan.jobs:
        if draw or job.rule not in ("draw_figure", "write_report"):
            run_job(plan, job)
    return read_tables(plan.folder.results)


def run_study(*experiments, draw=False, **top):
    return run_jobs(plan_of(*experiments, **top), draw)


def tables_from(gaps, fits=()):
    """The tables of a study with these mean strong gaps, each from two runs."""
    gaps = TABLES["gaps"].frame(gaps)
    points = gaps.assign(point=range(len(gaps)), strong_gap=gaps["gap"], strong_bound=gaps["bound"])
    runs, theory = (
        TABLES[name].frame(points.filter(TABLES[name].columns)) for name in ("runs", "theory")
    )
    reach = (gaps["gap"] - gaps["ci_low"]) / 12.706  # which is Student's factor for two runs
    halves = enumerate((gaps["gap"] - reach, gaps["gap"] + reach))
    runs = pd.concat(runs.assign(replicate=k, strong_gap=own) for k, own in halves)
    return {"gaps": gaps, "runs": runs, "theory": theory, "rates": TABLES["rates"].frame(fits)}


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


def words_of_the_page(name):
    page = Path("results", name, "report.html").read_text("utf-8")
    text = re.sub(r"<style>.*?</style>|<[^>]+>", " ", page, flags=re.DOTALL)
    return " ".join(text.replace("&#39;", "'").split())


def verdicts(tables):
    return {finding.claim.name: finding.verdict for finding in findings(tables)}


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
