"""The guides' code runs, and the docs agree with the files that they describe."""

import math
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml
from helpers import ROOT, run_study

from dpsaddle.study.config import Audit, Lemmas, Study, Sweep
from dpsaddle.study.evidence import PASSING
from dpsaddle.study.table_files import read_tables, select
from dpsaddle.study.verdicts import findings

DOCS = [ROOT / "README.md", ROOT / "config" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("guide", ["problem", "data", "plugins"])
def test_a_guides_code_runs(guide, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    shutil.copytree(ROOT / "examples", "examples")
    text, names = (ROOT / "docs" / f"guide-{guide}.md").read_text("utf-8"), {}
    blocks = re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL)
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


@pytest.mark.parametrize("page", DOCS, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_config_key_is_documented():
    text = (ROOT / "config" / "README.md").read_text("utf-8")
    keys = {key for model in (Study, Sweep, Lemmas, Audit) for key in model.model_fields}
    assert {key for key in keys if f"`{key}`" not in text} == set()


def test_the_environment_and_the_lock_cover_the_projects_dependencies():
    wanted = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert set(conda + pip["pip"]) == {*wanted, "python>=3.11", "pip"}
    lines = (ROOT / "requirements.lock").read_text().lower().replace("_", "-").split()
    assert all(re.fullmatch(r"[\w.-]+==[\w.-]+", line) for line in lines)
    assert {re.split("[>=]", name)[0] for name in wanted} <= {line.split("==")[0] for line in lines}


def test_the_readmes_findings_are_those_of_the_reference_tables():
    readme, tables = (
        (ROOT / "README.md").read_text("utf-8"),
        read_tables(ROOT / "reference" / "paper"),
    )
    fits = select(tables, "rates", role="table-1")
    farthest = math.ceil(100 * (fits["fitted"] - fits["theory"]).abs().max()) / 100
    count = f"{sum(fits['verdict'] == 'reproduced')} of {len(fits)}"
    assert f"{count} exponents are reproduced, all within {farthest} of theory" in readme
    assert (tables["gaps"]["bound"] / tables["gaps"]["gap"]).min() >= 7 and "seven times" in readme
    accounts = select(tables, "privacy", method="nseg-multi", noise="paper", epsilon=1)
    assert f"{math.floor(100 * accounts['epsilon_lower'].min()) / 100}." in readme
    not_passing = {f.claim.name: f.verdict for f in findings(tables) if f.verdict not in PASSING}
    assert not_passing == {
        **dict.fromkeys(("Proposition 2.3", "Proposition 3.1", "Proposition 4.2"), "fails"),
        "Algorithm 3": "fails",
        "Corollary 5.1 (as printed)": "flatter",
        "Theorem 2.2": "undecided",
        **dict.fromkeys(("Proposition 7.1", "Proposition 7.2", "Theorem 7.2"), "inconclusive"),
    }, "rewrite the README's findings"
