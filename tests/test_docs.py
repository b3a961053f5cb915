"""The guides' code runs, and the docs agree with the files that they describe."""

import json
import re
import runpy
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path
from pkgutil import resolve_name

import pandas as pd
import pytest
import yaml
from helpers import ROOT, run_guide, snakemake_in

from dpsaddle.evidence.failures import failures
from dpsaddle.evidence.findings import findings
from dpsaddle.experiments.registry import KINDS
from dpsaddle.models import learner
from dpsaddle.report.summary import summary
from dpsaddle.report.wrong_methods import matrix
from dpsaddle.study.analyse.fitting import fit_rates
from dpsaddle.study.config.top_level import Study
from dpsaddle.study.tables.files import read_table, read_tables, select
from dpsaddle.support.files import PACKAGE
from dpsaddle.support.imports import imported_names
from dpsaddle.support.names import PAPER_METHODS, TUNED_ON
from dpsaddle.support.phrases import signed
from dpsaddle.support.verdicts import FAILING, PASSING

DOCS = [*ROOT.glob("*.md"), ROOT / "config" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("guide", ["problem", "data", "plugins"])
def test_a_guides_code_runs(guide, tmp_path, monkeypatch):
    run_guide(ROOT / "docs" / f"guide-{guide}.md", ROOT / "examples", tmp_path, monkeypatch)


@pytest.mark.parametrize("page", DOCS, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / (name or page.name)
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


@pytest.mark.parametrize("example", ["forward_reflected", "hide_and_seek"])
def test_the_guide_shows_an_example_as_it_is(example):
    code = (ROOT / "examples" / f"{example}.py").read_text("utf-8").split('"""\n\n', 1)[1]
    assert code in (ROOT / "docs" / "guide-plugins.md").read_text("utf-8")


def test_every_config_key_is_documented():
    text = (ROOT / "config" / "README.md").read_text("utf-8")
    keys = {
        key for model in (Study, *map(resolve_name, KINDS.values())) for key in model.model_fields
    }
    keys |= KINDS.keys()
    assert {key for key in keys if f"`{key}`" not in text} == set()


def test_the_reference_files_follow_from_the_code():
    for name, text in runpy.run_path(ROOT / "scripts" / "write_reference.py")["FILES"].items():
        assert (ROOT / name).read_text("utf-8") == text(), "run scripts/write_reference.py"


@pytest.fixture
def readmes_code(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    section = (ROOT / "README.md").read_text("utf-8").split("## From Python")[1].split("\n## ")[0]
    return re.findall(r"```python\n(.*?)```", section, re.DOTALL)


def test_the_readmes_sweep_gives_the_numbers_of_the_same_study(readmes_code):
    exec(readmes_code[0], names := {})
    assert len(readmes_code[0].strip().splitlines()) <= 10 and Path("rates.png").exists()
    runs, (first, second) = names["runs"], fit_rates(names["runs"])["fitted"]
    assert f"{signed(f'{first:.2f}')} and {signed(f'{second:.2f}')}" in words_of("README.md")

    keys = {"name": "sweep", "kind": "comparison", "methods": [*runs["method"].unique()]}
    keys |= {"problem": "box-game", "start": "far", "n": [*runs["n"].unique().tolist()], "d": 2}
    config = {"name": "same", "seed": 1, "experiments": [keys | {"regime": "statistical"}]}
    Path("same.yaml").write_text(json.dumps(config))
    targets = [f"results/same/{name}.csv" for name in ("runs", "rates")]
    snakemake_in(".", *targets, "--snakefile", ROOT / "Snakefile", "--configfile", "same.yaml")
    written, rates = (read_table(Path(target)) for target in targets)
    pd.testing.assert_frame_equal(written[runs.columns], runs, check_dtype=False, rtol=1e-9)
    assert rates["fitted"].tolist() == pytest.approx([first, second], rel=1e-9)


def test_two_lines_of_the_readme_refit_table_1_from_the_published_runs(readmes_code, monkeypatch):
    monkeypatch.chdir(ROOT)
    exec(readmes_code[1], names := {"pd": pd, "fit_rates": fit_rates})
    table = read_table(ROOT / "results/published/table1.csv")
    both = table.merge(names["table1"], on=["experiment", "method", "axis"], validate="1:1")
    assert len(both) == len(names["table1"]) == 15
    for name in ("fitted", "ci_low", "ci_high"):
        assert both[f"{name}_x"].tolist() == pytest.approx(both[f"{name}_y"].tolist(), abs=1e-8)


def test_the_environment_and_the_lock_cover_the_projects_dependencies():
    wanted = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert set(conda + pip["pip"]) == {*wanted, "python>=3.11", "pip"}
    lines = (ROOT / "requirements.lock").read_text().lower().replace("_", "-").split()
    assert all(re.fullmatch(r"[\w.-]+==[\w.-]+", line) for line in lines)
    assert {re.split("[<>=]", name)[0] for name in wanted} <= {
        line.split("==")[0] for line in lines
    }


def test_every_library_that_the_package_imports_is_declared():
    wanted = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    names = {name for file in PACKAGE.rglob("*.py") for name in imported_names(file)}
    outside = {name.split(".")[0] for name in names} - sys.stdlib_module_names
    outside -= {"dpsaddle", "pyarrow"}  # which is only asked for where a user's file needs it
    owners = packages_distributions()
    needed = {owners[name][0].lower().replace("_", "-") for name in outside}
    assert needed <= {re.split("[<>=]", name)[0] for name in wanted}


def test_the_citation_has_the_version_and_a_date():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert citation["version"] == project["version"] and citation["date-released"].year >= 2026


@pytest.fixture(scope="module")
def published():
    tables = read_tables(ROOT / "results" / "published")
    return tables, findings(tables)


def words_of(page):
    return " ".join((ROOT / page).read_text("utf-8").split())


def test_the_readmes_findings_are_those_of_the_published_tables(published):
    tables, found = published
    readme, numbers = words_of("README.md"), summary(tables, found)
    worst, table, wrong = numbers["worst"], numbers["table_one"], matrix(tables, PAPER_METHODS)
    prediction, law, equal = numbers["prediction"], numbers["law"], numbers["equal_privacy"]
    constant = numbers["constant"]
    least, second, third, _ = equal["gaps"].values()
    for words in (
        f"all {table['reproduced']} exponents",
        f"in the strong gap at ε ≤ {table['epsilon']:g},",
        f"that took ε ≤ {table['nispp_epsilon']}.",
        f"{equal['best']} has the least gap",
        f"n = {equal['n']}, d = {equal['d']} and ε = {equal['epsilon']:g} it is {least}, against",
        f"{second} for multipass NSEG and {third} for the better single pass",
        f"For NISPP it allows a gap of {numbers['strong_bound']['nispp-multi']} times",
        f"on a constant operator we measured {constant['measured']} times.",
        f"is at most {worst['slack']} times its gap",
        f"together is at least {numbers['real_epsilon']['nseg-transcript']}.",
        f"operators {numbers['better_pass']['factor']} times smaller",
        f"{prediction['within'] + law['within']} of {prediction['points'] + law['points']} points",
        f"the farthest is {max(prediction['miss'], law['miss']):.1f} % away",
        f"each of {wrong.faults} deliberately wrong methods",
    ):
        assert words in readme
    assert table["reproduced"] == table["claimed"] and law["points"] == len(tables["laws"])
    assert table["problems"] == {"box-game"} and list(equal["gaps"])[1] == "multipass NSEG"
    assert (constant["method"], constant["problem"]) == ("multipass NISPP", "the cube")
    assert all(int(last["percent"]) > 50 for last in numbers["logistic"].values())
    strong = [f.verdict for f in found if f.claim.name.endswith("(strong gap)")]
    assert strong == ["holds", "holds"] and failures(tables) == []
    assert worst["above_bound"] == numbers["floors"]["below"] == 0
    assert prediction["differing"] == law["differing"] == numbers["reference"]["differing"] == 0
    assert (wrong.uncaught, wrong.false_alarms) == ([], 0)
    for rows in (tables["gaps"], tables["worst"]):
        papers = rows[rows["method"].isin(PAPER_METHODS)]
        assert (papers["bound"] / papers["gap"].abs()).min() >= 3 and "least three times" in readme


@pytest.mark.parametrize("verdict", ["inconclusive", "steeper", "flatter"])
def test_an_exponent_with_another_verdict_is_not_counted_as_reproduced(published, verdict):
    tables, found = published
    rates = tables["rates"].copy()
    rates.loc[(rates["method"] == "nseg-single") & (rates["axis"] == "d"), "verdict"] = verdict
    table = summary({**tables, "rates": rates}, found)["table_one"]
    assert (table["reproduced"], table["measured"]) == (14, 15)


@pytest.mark.parametrize(
    ("table", "column", "verdict", "part", "count"),
    [
        ("worst", "certified_verdict", "fails", "worst", "above_bound"),
        ("worst", "certified_strong_verdict", "fails", "worst", "above_bound"),
        ("worst", "floor_verdict", "below", "floors", "below"),
        ("worst", "prediction_verdict", "differs", "prediction", "differing"),
        ("laws", "verdict", "differs", "law", "differing"),
        ("laws", "verdict", "inconclusive", "law", "undecided"),
        ("reference", "verdict", "differs", "reference", "differing"),
    ],
)
def test_bad_verdicts_reach_the_summary(published, table, column, verdict, part, count):
    """The published tables have no such verdict, so a count that was always 0 would fit them."""
    tables, found = published
    numbers = summary({**tables, table: tables[table].assign(**{column: verdict})}, found)[part]
    assert numbers[count] == numbers["points"] > 0


def test_no_method_is_called_the_best_if_it_loses_at_a_smaller_size(published):
    tables, found = published
    worst = tables["worst"].copy()
    rivals = worst.query("problem == 'box-game' and noise == 'calibrated' and axis == 'n'")
    shared = rivals.pivot_table("gap", "n", "method").dropna().index
    assert len(shared) > 1
    worst.loc[(worst["method"] == "nseg-single") & (worst["n"] == shared.min()), "gap"] = 1e-9
    assert summary({**tables, "worst": worst}, found)["equal_privacy"] is None


def test_the_readmes_shares_are_those_of_the_published_table():
    shares = {"shares": read_table(ROOT / "results" / "published" / "learner" / "shares.csv")}
    at_one, at_a_quarter = summary(shares, [])["learner"]
    tuned_on = select(shares, "shares", method=learner.NAME, problem=list(TUNED_ON), epsilon=1)
    for words in (
        f"gets {100 * tuned_on['share'].mean():.0f} % of the way",
        f"and {at_one['share']} % on eight others",
        f"those eight average {at_a_quarter['share']} %",
    ):
        assert words in words_of("README.md")


def test_the_corrections_are_counted_alike_everywhere(published):
    assert summary(*published)["severities"] == {"result": 1, "range": 4, "wording": 4}
    assert "Four narrow the range" in words_of("README.md")
    assert "Four more narrow the range of a statement, and four" in words_of("docs/errata.md")


def test_every_published_repair_names_a_check_and_those_of_ours_pass(published):
    _, found = published
    verdicts = {finding.claim.name: finding.verdict for finding in found}
    corrections = [finding.correction for finding in found if finding.verdict in FAILING]
    assert all(correction.repair_checked_by for correction in corrections)
    checks = {
        name for correction in corrections for name in correction.repair_checked_by.split("; ")
    }
    ours = {name: verdicts[name] for name in checks & verdicts.keys()}
    assert ours and {name: v for name, v in ours.items() if v not in PASSING} == {}
