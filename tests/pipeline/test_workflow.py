"""Snakemake itself, in a copy of the checkout whose path has a space and an accent."""

import itertools
import json
import logging
import os
import re
import shutil
import signal
import subprocess
import sys
import sysconfig
import threading
import time
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock

import pytest
import yaml
from filelock import FileLock
from helpers import ROOT, jobs_of, snakemake_in
from snakemake_interface_logger_plugins.common import LogEvent

from dpsaddle.cli import main
from dpsaddle.pipeline.loading import plan_study
from dpsaddle.pipeline.messages import estimate
from dpsaddle.pipeline.snakefile import StudyForRules
from dpsaddle.support.files import write_text
from snakemake_logger_plugin_dpsaddle import LogHandler

pytestmark = pytest.mark.xdist_group("workflow")

FIRST = (
    "  - {name: a_1, method: nseg-multi, n: [16, 32, 64], d: 9, regime: privacy, replicates: 21,\n"
)
FIRST += "     reason: '<script>alert(1)</script> & $x_1$ {{ 7 * 7 }}'}\n"
SECOND = (
    "  - {name: b, kind: comparison, method: nispp-single, problem: bilinear, n: [27, 64], d: 2}\n"
)
STUDY = "name: tiny\nexperiments:\n"


class Checkout:
    def __init__(self, path):
        self.path = path
        for part in ("src", "workflow", "profiles", "config", "examples"):
            shutil.copytree(ROOT / part, path / part, ignore=shutil.ignore_patterns("__pycache__"))
        for part in ("Snakefile", "environment.yml"):
            shutil.copy(ROOT / part, path)
        (path / "config" / "config.yaml").write_text(STUDY + FIRST + SECOND)
        self.environment = {key: value for key, value in os.environ.items() if key != "DISPLAY"}
        self.environment |= {"LC_ALL": "C"}
        # Its own copy of the package is compiled anew, so only the tests of an edit use it.
        self.own_package = {"PYTHONPATH": str(path / "src"), "DPSADDLE_CACHE": str(path / "cache")}

    def start(self, module, *arguments):
        """In a new interpreter."""
        return subprocess.Popen(
            [sys.executable, "-m", module, *map(str, arguments)],
            cwd=self.path,
            env=self.environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            start_new_session=True,
            # A shell that starts the tests in the background makes them ignore Ctrl-C.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )

    def cold_snakemake(self, *arguments, status=0):
        process = self.start("snakemake", "--cores", 2, *arguments)
        output = process.communicate()[0]
        assert process.returncode == status, output
        return output

    def snakemake(self, *arguments, status=0):
        return snakemake_in(self.path, *arguments, status=status)

    @contextmanager
    def edited(self, name, old, new):
        path = self.path / name
        before = path.read_text("utf-8")
        assert old in before
        path.write_text(before.replace(old, new), "utf-8")
        usual, self.environment = self.environment, self.environment | self.own_package
        try:
            yield
        finally:
            self.environment = usual
            path.write_text(before, "utf-8")


def tables(folder):
    return {path.name: path.read_bytes() for path in (folder / "results" / "tiny").glob("*.csv")}


def files_under(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*")}


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    made = Checkout(tmp_path_factory.mktemp("workflow") / "Mes données")
    made.first_output = made.cold_snakemake()
    return made


@pytest.fixture
def finished(checkout, tmp_path):
    """A copy of the finished study, with Snakemake's records."""
    for part in ("results", "figures", ".snakemake"):
        shutil.copytree(checkout.path / part, tmp_path / part)
    return tmp_path


def planned(output):
    """The first output of each job of a dry run, without the hash that names a part."""
    found = re.findall(r"output: (?:results/tiny/work/|results/tiny/|figures/)([^,\s]+)", output)
    found = [path for path in found if not path.startswith(("settings/", "tidied"))]
    return {re.sub(r"/[0-9a-f]{12}\.\w+$", "", path) for path in found}


def test_the_user_sees_the_estimate_a_line_a_job_and_the_result(checkout):
    lines = checkout.first_output.splitlines()
    first = next(k for k, line in enumerate(lines) if "jobs, estimated" in line)
    forecast, *jobs, correction, answer, verdicts, page = lines[first:]
    assert "nispp-single is slower" in answer and "may not have settled" in answer
    assert correction.startswith("Multipass NSEG is less private")
    assert "Study tiny, seed 0." in lines[:first] and forecast.startswith(f"{len(jobs)} jobs")
    shares = [int(re.match(r"\[ *(\d+) %", line)[1]) for line in jobs]
    assert shares[-1] == 100 and shares[0] < 100
    assert "Of the paper's statements" in verdicts and page.endswith("results/tiny/report.html")


def test_a_second_run_does_nothing_even_in_another_folder_with_another_name_for_python(
    checkout, finished, monkeypatch
):
    python = Path(sys.executable)
    other = python.with_name("python3" if python.name == "python" else "python")
    monkeypatch.setattr(sys, "executable", str(other))
    output = checkout.snakemake("--directory", finished)
    assert "Nothing to be done" in output and "Of the paper's statements" in output


@pytest.mark.parametrize(
    ("name", "old", "new", "rerun"),
    [
        ("src/dpsaddle/methods/inner.py", "most = 20", "most = 21", "run_methods/b"),
        ("config/config.yaml", "[16, 32, 64]", "[16, 32, 64, 128]", "run_methods/a_1"),
    ],
)
def test_an_edit_reruns_only_the_runs_that_depend_on_it(checkout, name, old, new, rerun):
    with checkout.edited(name, old, new):
        output = checkout.cold_snakemake("-n")
    assert {path for path in planned(output) if path.startswith("run_methods")} == {rerun}


def test_an_edit_to_a_plot_reruns_that_plot_and_the_page(checkout):
    with checkout.edited("src/dpsaddle/figures/exponents.py", "def parting", "def  parting"):
        assert planned(checkout.cold_snakemake("-n")) == {"tiny/exponents.png", "report.html"}


def test_a_named_file_follows_the_seed_and_runs_only_its_experiments(checkout, finished):
    figure = Path("figures/tiny/comparison-b.png")
    output = checkout.snakemake(figure, "--directory", finished, "--config", "seed=5")
    assert (finished / figure).read_bytes() != (checkout.path / figure).read_bytes()
    assert "run_methods b" in output and "] run_methods a_1" not in output
    assert "out of date" in output and "statements" not in output  # the other files are seed 0's


@pytest.mark.parametrize(("option", "status"), [("--report=report.html", 0), ("--touch", 1)])
def test_results_of_another_seed_never_pass_in_silence(checkout, finished, option, status):
    output = checkout.snakemake(
        option, "--directory", finished, "--config", "seed=5", status=status
    )
    assert tables(finished) == tables(checkout.path)
    assert "are out of date" in output and "Of the paper's statements" not in output


@pytest.mark.parametrize("way", ["--touch", "--rerun-triggers=mtime", "no records"])
def test_a_new_seed_is_seen_without_snakemakes_records(checkout, finished, monkeypatch, way):
    new_seed = ("--no-hooks", "--directory", finished, "--config", "seed=5")
    if way == "--touch":
        checkout.snakemake(way, *new_seed)
    elif way == "no records":
        shutil.rmtree(finished / ".snakemake")
    target = "results/tiny/claims.csv"
    output = checkout.snakemake(target, "-n", *[way] * way.endswith("mtime"), *new_seed)
    assert {"run_methods/a_1", "run_methods/b", "gaps.csv", "claims.csv"} <= planned(output)
    if way != "--touch":  # and a dry run with that seed leaves this one's results current
        assert "Nothing to be done" in checkout.snakemake("--directory", finished)


def test_settings_beyond_the_limit_of_an_argument_reach_their_job(checkout, tmp_path):
    reason = "</script> 'x' $(y) {z} " * 8000
    config = yaml.safe_load(STUDY + SECOND)
    config["experiments"][0]["reason"] = reason
    (tmp_path / "long.yaml").write_text(yaml.safe_dump(config))
    (job,) = jobs_of(plan_study(ROOT, [tmp_path / "long.yaml"], {}), "write_report")
    arguments = "--configfile", tmp_path / "long.yaml", "--directory", tmp_path
    checkout.snakemake(job.settings_file, *arguments)
    text = (tmp_path / job.settings_file).read_text()
    assert len(text) > 2**17 and "<" not in text
    assert json.loads(text)["config"]["experiments"][0]["reason"] == reason


def test_a_folder_from_init_runs_the_installed_workflow_on_its_own_config(checkout, tmp_path):
    assert main(["init", str(tmp_path)]) == 0 and not (tmp_path / "workflow").exists()
    (tmp_path / "config" / "config.yaml").write_text(STUDY + SECOND)
    output = snakemake_in(tmp_path, "-n")
    assert "Study tiny" in output and {"run_methods/b", "report.html"} <= planned(output)


def test_a_table_edited_by_hand_is_named_and_a_dry_run_changes_nothing(checkout, finished):
    target = "results/tiny/gaps.csv"
    (finished / target).write_text("gap\n0\n")
    before = files_under(finished / "results")
    output = checkout.snakemake("-n", "--directory", finished)
    assert f"{target} is out of date" in output and output.endswith(f"--forcerun {target}\n")
    assert files_under(finished / "results") == before
    checkout.snakemake(target, "--directory", finished, "--forcerun", target)
    assert tables(finished) == tables(checkout.path)


def test_copied_outputs_are_not_taken_as_done(checkout, finished):
    shutil.rmtree(finished / "results/tiny/work")
    shutil.rmtree(finished / ".snakemake")
    output = checkout.snakemake("-n", "--directory", finished)
    assert {"run_methods/a_1", "run_methods/b", "gaps.csv"} <= planned(output)


def test_the_estimate_counts_the_jobs_that_the_target_needs(checkout, tmp_path):
    output = checkout.snakemake("figures/tiny/comparison-b.png", "-n", "--directory", tmp_path)
    assert len(planned(output)) == 4 and output.count("4 jobs, estimated") == 1


def test_the_rule_graph_is_the_readmes(tmp_path):
    options = ("--rulegraph", "--directory", tmp_path, "--configfile", "config/smoke.yaml")
    graph = snakemake_in(ROOT, *options)
    names = dict(re.findall(r'(\d+)\[label = "(\w+)"', graph))
    edges = {(names[a], names[b]) for a, b in re.findall(r"(\d+) -> (\d+)", graph)}
    shown = set()
    for left, right in re.findall(r"  (.*) --> (.*)", (ROOT / "README.md").read_text("utf-8")):
        shown |= set(itertools.product(left.split(" & "), right.split(" & ")))
    chores = {"study", "remove_leftovers", "write_part", "write_settings", "collect_timings"}
    assert shown == {edge for edge in edges if not chores & set(edge)}


def test_after_kill_9_one_core_and_another_order_give_the_same_bytes(checkout, tmp_path):
    config = tmp_path / "other.yaml"
    config.write_bytes(
        ("\ufeffjob_seconds: 0.2\n" + STUDY + SECOND + FIRST).replace("\n", "\r\n").encode()
    )
    arguments = (
        "results/tiny/gaps.csv",
        "--configfile",
        config,
        "--directory",
        tmp_path,
        "--cores",
        1,
    )
    process = checkout.start("snakemake", *arguments)
    for line in process.stdout:
        if match := re.search(r"\] run_methods (\w+),", line):
            break
    parts = tmp_path.glob(f"results/tiny/work/run_methods/{match[1]}/*.json")
    done = min(parts, key=lambda path: path.stat().st_mtime_ns)
    written = done.stat().st_mtime_ns
    time.sleep(0.2)
    os.killpg(process.pid, signal.SIGKILL)
    process.wait()
    assert "gaps.csv" not in tables(tmp_path)

    checkout.snakemake(*arguments)
    assert tables(tmp_path)["gaps.csv"] == tables(checkout.path)["gaps.csv"]
    assert done.stat().st_mtime_ns == written


def study_with_gap(folder, body):
    """The arguments that run a plug-in whose gap is this expression, in a helper beside it."""
    plugin = (ROOT / "examples" / "location.py").read_text()
    (folder / "sub").mkdir()
    (folder / "sub/helper.py").write_text(f"import os, time\ngap = lambda *_: {body}\n")
    (folder / "sub/mine.py").write_text(f"{plugin}\nimport helper\nLocation.gap = helper.gap\n")
    entry = "  - {name: c, kind: comparison, method: nseg-single, problem: location, n: 8, d: 2}"
    (folder / "mine.yaml").write_text(f"plugins: sub/mine.py\n{STUDY}{entry}")
    return "results/tiny/gaps.csv", "--configfile", folder / "mine.yaml", "--directory", folder


@pytest.mark.parametrize(
    ("body", "cause"), [("os.kill(os.getpid(), 9)", "Exit status 137"), ("1 / 0", "ZeroDivision")]
)
def test_a_failed_job_shows_its_own_error_and_how_to_go_on(checkout, tmp_path, body, cause):
    output = checkout.snakemake(*study_with_gap(tmp_path, body), status=1)
    assert cause in output and "results/tiny/work/logs/run_methods/c/" in output, output
    assert "KeyError" not in output and "The same command goes on" in output


def test_a_run_that_fails_keeps_the_last_complete_result(checkout, finished):
    _, *arguments = study_with_gap(finished, "1 / 0")
    output = checkout.snakemake(*arguments, status=1)
    assert "last complete result is in results/tiny/work/earlier" in output
    for name in ("results/tiny/report.html", "results/tiny/gaps.csv", "figures/tiny/exponents.png"):
        kept = finished / "results/tiny/work/earlier" / Path(name).name
        assert kept.read_bytes() == (checkout.path / name).read_bytes()


def test_a_job_asks_for_more_than_its_own_memory_and_twice_that_on_a_retry(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = StudyForRules(ROOT, yaml.safe_load(STUDY + SECOND) | {"max_job_minutes": 9}, [], [])
    (job,) = jobs_of(study._plan, "run_methods")
    wildcards = SimpleNamespace(name="b", key=job.output.stem, get=lambda _, default: default)
    first, second = (study.megabytes(wildcards, attempt) for attempt in (1, 2))
    assert second == 2 * first > 2 * (job.cost.memory_mb + 400)
    assert [study.minutes(wildcards, attempt) for attempt in (1, 2)] == [6, 9]


def test_the_logger_shows_the_executors_message_for_each_attempt(capsys):
    settings = SimpleNamespace(dryrun=False, verbose=False, printshellcmds=False, stdout=True)
    handler = LogHandler(settings, None)
    handler.progress, handler.study = Mock(), Mock()
    for status in ("OUT_OF_MEMORY", "TIMEOUT"):
        failure = {"event": LogEvent.JOB_ERROR, "rule_name": "a", "log": [], "rule_msg": status}
        for fields in ({"event": LogEvent.JOB_INFO, "output": ["x"]}, failure, failure):
            handler.emit(logging.makeLogRecord(fields | {"jobid": 1}))
    assert re.findall("OUT_OF_MEMORY|TIMEOUT", capsys.readouterr().out) == [
        "OUT_OF_MEMORY",
        "TIMEOUT",
    ]


def test_a_cluster_study_is_estimated_in_core_hours_and_not_for_the_profiles_one_core():
    text = estimate(plan_study(ROOT, [ROOT / "config" / "large.yaml"], {}).jobs, cores=1)
    assert "core-hours" in text and "1 core" not in text and "days" not in text


def test_a_storage_plugin_is_refused_at_the_start():
    study = StudyForRules(ROOT, yaml.safe_load(STUDY + SECOND), [], [])
    with pytest.raises(SystemExit, match="cannot use a storage plugin"):
        study.place(SimpleNamespace(is_storage=True))


def test_ctrl_c_stops_a_study_and_says_how_to_go_on(checkout, tmp_path):
    body = "(open('begun', 'w'), time.sleep(600))"
    process = checkout.start("snakemake", *study_with_gap(tmp_path, body), "--cores", 2)
    while not (tmp_path / "begun").exists():
        assert process.poll() is None
        time.sleep(0.1)
    os.killpg(process.pid, signal.SIGINT)
    output = process.communicate(timeout=100)[0]
    assert "The same command goes on" in output and "Traceback" not in output, output


def test_another_workflow_can_use_ours_as_a_module(checkout, tmp_path):
    target, *_ = study_with_gap(tmp_path, "float(open('gap.txt').read())")
    (tmp_path / "Snakefile").write_text(
        'import os\nBEFORE = dict(os.environ)\nconfigfile: "mine.yaml"\n'
        f'module dp:\n    snakefile: "{ROOT}/Snakefile"\n    config: config\n'
        '    prefix: "inner"\n'
        "use rule * from dp as dp_*\n"
        'assert os.environ["PATH"] == BEFORE["PATH"]\n'
        'assert not any("DPSADDLE" in key for key in os.environ.keys() - BEFORE.keys())\n'
    )
    arguments = "--snakefile", tmp_path / "Snakefile", "--directory", tmp_path
    (tmp_path / "gap.txt").write_text("0.125")
    checkout.snakemake(f"inner/{target}", *arguments)
    assert b",0.125," in tables(tmp_path / "inner")["gaps.csv"]
    assert not (tmp_path / "results").exists()
    assert "Nothing to be done" in checkout.snakemake(f"inner/{target}", *arguments)
    (tmp_path / "gap.txt").write_text("0.375")
    assert "rule dp_run_methods" in checkout.snakemake(f"inner/{target}", "-n", *arguments)


@contextmanager
def served(folder):
    """The folder's address on a server of our own."""
    handler = partial(SimpleHTTPRequestHandler, directory=folder)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_a_checkout_an_init_folder_and_a_deployed_project_give_the_same_table(
    tmp_path, monkeypatch
):
    source, project = tmp_path / "dpsaddle", tmp_path / "project"
    for part in ("workflow", "config", "profiles"):
        shutil.copytree(ROOT / part, source / part)
    shutil.copy(ROOT / "environment.yml", source)
    deploy = Path(sys.executable).with_name("snakedeploy")
    subprocess.run([deploy, "deploy-workflow", source, project, "--branch", "main"], check=True)
    entry = {"name": "b", "method": "forward-reflected", "n": 27, "d": 2, "epsilon": 2}
    study = {"name": "tiny", "plugins": "forward_reflected.py", "experiments": [entry]}
    assert main(["init", str(tmp_path / "init")]) == 0
    folders = [tmp_path / "checkout", tmp_path / "init", project]
    for folder in folders:
        folder.mkdir(exist_ok=True)
        shutil.copy(ROOT / "examples" / "forward_reflected.py", folder)
        (folder / "mine.json").write_text(json.dumps(study, indent="\t"))
    line = "results/tiny/gaps.csv", "--configfile", "mine.json", "--config", "epsilon=0.5"
    snakemake_in(folders[0], *line, "--snakefile", ROOT / "Snakefile")
    snakemake_in(folders[1], *line)
    monkeypatch.setenv("no_proxy", "127.0.0.1")

    with served(source) as address:
        snakefile = project / "workflow" / "Snakefile"
        text = re.sub(
            r'".*workflow/Snakefile"', f'"{address}/workflow/Snakefile"', snakefile.read_text()
        )
        snakefile.write_text(text)
        snakemake_in(project, *line)
        lock = project / ".snakemake/locks/0.output.lock"  # as another run would hold it
        write_text(lock, "results/tiny/gaps.csv\n")
        assert "cannot be locked" in snakemake_in(project, *line, "--force", status=1)
    (table,) = {tables(folder)["gaps.csv"] for folder in folders}
    assert b"--epsilon 0.5 --replicates 16 --seed 0 " in table


def test_a_study_runs_once_at_a_time(checkout, tmp_path):
    with FileLock(tmp_path / "results/tiny/work/lock"):
        assert "already running" in checkout.snakemake("--directory", tmp_path, status=1)


def test_a_clone_without_the_package_says_so(checkout, monkeypatch):
    # Without `site`, Python sees the libraries but not the link to our package.
    monkeypatch.setitem(checkout.environment, "PYTHONPATH", sysconfig.get_path("purelib"))
    line = [sys.executable, "-S", "-m", "snakemake", "--cores", "1"]
    ended = subprocess.run(line, cwd=checkout.path, env=checkout.environment, capture_output=True)
    assert b"Install dpsaddle beside Snakemake" in ended.stderr


STAND_IN_CONDA = """#!/bin/sh
case "$1" in
    info) echo '{"conda_prefix": "HOME", "platform": "linux-64"}' ;;
    clean) ;;
    --version) echo "conda 25.1.0" ;;
    config) echo '{"get": {"channel_priority": "strict"}}' ;;
    *) while [ "$1" != --prefix ]; do shift; done; mkdir -p "$2/bin"; cp HOME/python "$2/bin" ;;
esac
"""


def test_conda_jobs_use_their_environment_and_a_failed_jobs_log_is_shown(
    checkout, tmp_path, monkeypatch
):
    # Its Python sees our libraries, but not the package. It runs the job, and then fails.
    libraries = sysconfig.get_path("purelib")
    python = f'PYTHONPATH={libraries} {sys.executable} -S "$@" && echo "ran in the environment"'
    scripts = {
        "bin/conda": STAND_IN_CONDA.replace("HOME", str(tmp_path)),
        "bin/activate": 'export PATH="$1/bin:$PATH" CONDA_PREFIX="$1"\n',
        "python": f"#!/bin/sh\n{python}\nexit 9\n",
    }
    (tmp_path / "bin").mkdir()
    for name, text in scripts.items():
        (tmp_path / name).write_text(text)
        (tmp_path / name).chmod(0o755)
    monkeypatch.setitem(checkout.environment, "PATH", f"{tmp_path}/bin:{os.environ['PATH']}")
    output = checkout.cold_snakemake("--sdm", "conda", "--directory", tmp_path / "study", status=1)
    assert "failed" in output and "    ran in the environment" in output, output
    assert "statements" not in output and "--input" not in output


def test_the_page_is_self_contained_and_shows_text_as_text(checkout):
    page = (checkout.path / "results/tiny/report.html").read_text("utf-8")
    assert "&lt;script&gt;alert(1)&lt;/script&gt; &amp; $x_1$ {{ 7 * 7 }}" in page
    assert "<script" not in page and "<math" in page
    assert all(
        link.startswith(("data:", "#")) for link in re.findall(r'(?:src|href)="([^"]*)', page)
    )
    assert "This study ran nseg-multi and nispp-single on bilinear and constant" in page
    assert "all four" not in page and "does not measure" not in page
    pictures = re.findall(r'<img src="([^"]*)', page)
    assert len(set(pictures)) == len(pictures) == 3


def test_snakemakes_own_report_has_the_captions(checkout, tmp_path):
    checkout.snakemake("--report", tmp_path / "report.html")
    report = (tmp_path / "report.html").read_text("utf-8")
    assert "explicit bound" in report and "alert(1)</script>" not in report


def test_a_bad_config_gives_no_traceback(checkout):
    with checkout.edited("config/config.yaml", "d: 9", "d: 0"):
        output = checkout.snakemake(status=2)
    assert "experiment 'a_1', key 'd'" in output and "Traceback" not in output


def test_braces_in_the_workflows_folder_get_advice(checkout, tmp_path):
    shutil.copytree(ROOT / "workflow", tmp_path / "{0}" / "workflow")
    output = checkout.snakemake("--snakefile", tmp_path / "{0}/workflow/Snakefile", status=1)
    assert "rename that folder" in output and "Traceback" not in output


def test_ctrl_c_stops_a_compiled_loop(checkout):
    # Left alone this takes minutes. It prints its estimate as the loop begins.
    process = checkout.start(
        "dpsaddle", "run", "--method=nseg-multi", "--n=2^15", "--d=8", "--epsilon=1"
    )
    assert "estimated" in process.stdout.readline()
    time.sleep(1.5)
    process.send_signal(signal.SIGINT)
    try:
        assert process.wait(timeout=60) == 130
    finally:
        process.kill()


def test_the_compile_cache_does_not_hide_an_edit_to_a_projection(checkout):
    def projected(new):
        with checkout.edited("src/dpsaddle/engine/packs.py", old, new):
            code = "import dpsaddle; print(dpsaddle.Ball(1).project([3])[0])"
            return float(
                subprocess.check_output([sys.executable, "-c", code], env=checkout.environment)
            )

    old = "builder.fdiv(limit, longer)"
    assert [projected(old), projected("squares.vector(0.0)")] == [1, 0]
    # Root can write anywhere, so a read-only installation is shown by nothing being written.
    assert not [*(checkout.path / "src").rglob("*.nb[ic]")]
