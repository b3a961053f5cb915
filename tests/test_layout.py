"""Imports follow the flow of the data."""

import re
from pathlib import Path
from pkgutil import resolve_name

import pytest
from helpers import ROOT

from dpsaddle.engine.compiled import KERNEL_PACKAGES
from dpsaddle.experiments.registry import KINDS
from dpsaddle.figures.listing import FIGURES
from dpsaddle.pipeline.sources import sources_of
from dpsaddle.study.tables.declarations import TABLES
from dpsaddle.support.files import PACKAGE

STAGES = ["paper", "support", "engine", "proofs", "privacy", "problems", "methods"]
STAGES += [f"study/{name}" for name in ("tables", "config", "theory", "run", "analyse")]
STAGES += ["plotting", "userdata", "models", "experiments", "evidence", "figures", "report"]
STAGES += ["pipeline", "cli"]


def reaches(entries, *folders):
    """The files of these folders that the entries import, directly or not."""
    found = sources_of(PACKAGE / entry for entry in entries)
    return {path for path in found if any(path.is_relative_to(PACKAGE / f) for f in folders)}


def files_that_match(pattern):
    return {path for path in PACKAGE.rglob("*.py") if re.search(pattern, path.read_text("utf-8"))}


@pytest.mark.parametrize("stage", STAGES)
def test_a_stage_imports_nothing_from_later_ones(stage):
    assert reaches([stage], stage) and not reaches([stage], *STAGES[STAGES.index(stage) + 1 :])


def test_gaps_are_fitted_judged_and_drawn_from_tables_alone():
    drawing = [
        path for path in PACKAGE.glob("figures/*.py") if path.stem not in ("listing", "cube")
    ]
    assert not reaches(["study/analyse", "plotting", *drawing], "study/config", "study/run")


def test_only_the_learners_own_kind_imports_the_learner_or_the_code_for_users_tables():
    others = [path for path in PACKAGE.glob("experiments/**/*.py") if path.stem != "learners"]
    assert not reaches([*others, "evidence", "figures", "report", "pipeline"], "models", "userdata")
    assert reaches(["experiments/learners.py"], "models")


def test_every_figure_has_its_function_and_every_kind_its_declared_tables():
    for figure in FIGURES.values():
        assert callable(resolve_name(f"dpsaddle.figures.{figure['draw']}"))
    filled = {table for path in KINDS.values() for table in resolve_name(path).tables}
    assert {own["table"] for own in FIGURES.values() if "table" in own} <= filled <= TABLES.keys()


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
    assert (
        asked == {"current_basedir", "configfiles", "overwrite_configfiles", "cores"}
        and "(workflow," not in text
    )


def test_a_rule_stays_local_or_asks_a_cluster_for_memory():
    text = "".join(path.read_text("utf-8") for path in ROOT.glob("workflow/rules/*.smk"))
    rules = re.findall(r"(?m)^(?:use )?rule (\w+).*\n((?: .*\n)+)", text)
    asking = {name for name, body in rules if "mem_mb=" in body}  # which `use rule` passes on
    jobs = [(name, body) for name, body in rules if "output:" in body and name not in asking]
    assert asking and [name for name, body in jobs if "localrule: True" not in body] == []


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
