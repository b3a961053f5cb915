"""After any edit to what a plug-in reads, a study's tables are those of a run from nothing."""

import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, files_of, jobs_of, plan_of, run_job
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from dpsaddle import RunError
from dpsaddle.pipeline.loading import plan_study

# Each value is read in another way: VALUE stands for it in the file.
FILES = {
    "sub/mine.py": """
import json, sys
from pathlib import Path
import numpy as np
from dpsaddle.problems.constant import Constant
HERE = Path(__file__).parent
sys.path.insert(0, str(HERE / "lib"))
import inserted
from loose import outer
AT_LOAD = json.loads((HERE / "load.json").read_text())

class Mine(Constant):
    name = "mine"

    def gap(self, points, rows=None):
        print("a gap", file=open("mine.log", "a"))
        late = np.loadtxt("rows.csv")
        optional = float(open("optional.txt").read()) if AT_LOAD == 2 else 0
        others = VALUE + 2 * inserted.X + 3 * outer.X + 5 * AT_LOAD + 7 * late + 11 * optional
        return super().gap(points, rows) + float(others)
""",
    "sub/lib/inserted.py": "X = VALUE",
    "sub/loose/inner.py": "X = VALUE",
    "sub/load.json": "VALUE",
    "rows.csv": "VALUE",
    "optional.txt": "VALUE",
}
ORIGIN = np.zeros((1, 2))
RULES = ("generate_datasets", "run_methods", "fit_exponents", "collect_table")


def write(name, value):
    """Replace a file as `cp -p` might, with its old size and time."""
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(FILES[name].replace("VALUE", str(value)))
    os.utime(name, (1e9, 1e9))


def planned(state, name="test"):
    keys = {"method": "nseg-single", "problem": "mine", "n": 64 * state["n"], "d": 2, "datasets": 1}
    return plan_of(keys | {"replicates": 2}, plugins="sub/mine.py", seed=state["seed"], name=name)


def run_what_is_due(plan):
    """Run the jobs that Snakemake would, and give their count and the tables."""
    due = [job for job in jobs_of(plan, *RULES) if not job.settings_file.exists()]
    for job in due:
        if job.rule == "collect_table":
            shutil.rmtree(job.settings_file.parent, ignore_errors=True)
        run_job(plan, job)
    return len(due), [plan.folder.table(name).read_bytes() for name in ("runs", "gaps")]


@pytest.fixture
def fresh_folder(tmp_path_factory, monkeypatch):
    def make():
        monkeypatch.chdir(tmp_path_factory.mktemp("study"))
        monkeypatch.setattr("sys.dont_write_bytecode", False)
        for name in FILES:
            write(name, 1)
        Path("sub/loose/outer.py").write_text("from .inner import X")
        return dict.fromkeys([*FILES, "n", "seed"], 1)

    return make


@given(st.lists(st.tuples(st.sampled_from([*FILES, "n", "seed"]), st.integers(1, 3)), max_size=4))
@example([*((name, 2) for name in FILES), ("sub/load.json", 1), ("optional.txt", 1)])
@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=6)
@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_after_each_edit_the_tables_are_those_of_a_run_from_nothing(fresh_folder, edits):
    state = fresh_folder()
    run_what_is_due(planned(state))
    for name, value in edits:
        state[name] = value
        if name in FILES:
            write(name, value)
        _, tables = run_what_is_due(plan := planned(state))
        shutil.rmtree("results/fresh", ignore_errors=True)
        assert tables == run_what_is_due(planned(state, "fresh"))[1]
        assert run_what_is_due(planned(state)) == (0, tables)
        # The plug-in is loaded in this process both times, so its sum is checked apart.
        *values, optional = (state[file] for file in FILES)
        added = sum(k * x for k, x in zip((1, 2, 3, 5, 7), values, strict=True))
        added += 11 * optional * (state["sub/load.json"] == 2)
        assert 0 <= plan.design.catalog.problem("mine", 2, {}).gap(ORIGIN) - added < 1


def test_a_file_that_changes_after_planning_stops_the_job(fresh_folder):
    state = fresh_folder()
    run_what_is_due(planned(state))
    plan = planned(state | {"seed": 2})
    write("rows.csv", 2)
    with pytest.raises(RunError, match=r"rows\.csv changed while the study ran"):
        run_what_is_due(plan)
    assert not files_of(plan, jobs_of(plan, "run_methods")[0])[2][0].exists()


def test_the_same_plug_in_in_another_folder_has_jobs_of_its_own(fresh_folder):
    fresh_folder()
    config = "name: a\nplugins: mine.py\nexperiments: [{problem: mine, n: 64, d: 2}]"
    Path("sub/a.yaml").write_text(config)
    shutil.copytree("sub", "copy")
    plans = (plan_study(ROOT, [f"{folder}/a.yaml"], {}) for folder in ("sub", "copy"))
    assert len({jobs_of(plan, "run_methods")[0].output for plan in plans}) == 2
