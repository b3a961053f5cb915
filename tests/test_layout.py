"""Imports follow the flow of the data."""

import re
from pathlib import Path

import pytest
from helpers import ROOT

from dpsaddle.engine.compiled import KERNEL_PACKAGES
from dpsaddle.pipeline.sources import sources_of
from dpsaddle.support.files import PACKAGE

STAGES = ["paper", "support", "engine", "proofs", "privacy", "problems", "userdata", "methods"]
STAGES += ["models", "study", "plotting", "experiments", "report", "pipeline", "cli"]


def files_that_match(pattern):
    return {path for path in PACKAGE.rglob("*.py") if re.search(pattern, path.read_text("utf-8"))}


@pytest.mark.parametrize("stage", STAGES)
def test_a_stage_imports_nothing_from_later_ones(stage):
    reached = {
        path.relative_to(PACKAGE).parts[0] for path in sources_of((PACKAGE / stage).rglob("*.py"))
    }
    assert stage in reached and not reached & set(STAGES[STAGES.index(stage) + 1 :])


def test_the_paper_stands_alone():
    assert all(PACKAGE / "paper" in p.parents for p in sources_of([PACKAGE / "paper"]))


def test_methods_never_see_a_population():
    assert PACKAGE / "problems" / "base.py" not in sources_of((PACKAGE / "methods").glob("*.py"))


def test_the_package_does_not_import_snakemake():
    assert not files_that_match(r"(import|from) snakemake")


def test_the_rules_ask_snakemake_only_for_its_folder_configs_and_cores():
    text = "".join(
        path.read_text("utf-8") for path in ROOT.glob("workflow/**/*[ek]") if path.is_file()
    )
    asked = set(re.findall(r"\bworkflow\.(?!rst)(\w+)", text))
    assert asked == {"current_basedir", "configfiles", "cores"} and "(workflow," not in text


def test_only_the_engine_imports_numba_or_llvm():
    assert {path.parent.name for path in files_that_match(r"(import|from) (numba|llvmlite)")} == {
        "engine"
    }


def test_kernels_live_where_the_cache_looks():
    found = files_that_match(r"@(jit|inlined|across_lanes)\b|lane_operator\(")
    assert {path.parent.name for path in found} <= set(KERNEL_PACKAGES)


def test_reading_a_users_table_cannot_reach_drafting():
    folder = PACKAGE / "userdata"
    reached = sources_of([folder / "reading.py", folder / "features.py"])
    drafting = {folder / f"{name}.py" for name in ("header", "decimals", "drafting", "first_draft")}
    assert all(map(Path.exists, drafting)) and not reached & drafting
