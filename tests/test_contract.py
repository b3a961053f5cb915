"""Every method and problem meets `dpsaddle contract`. Add your own with --with-plugin FILE."""

import numpy as np
import pytest
from helpers import ROOT, command

from dpsaddle.cli import main
from dpsaddle.experiments import contract
from dpsaddle.experiments.contract import METHOD_CHECKS, PROBLEM_CHECKS
from dpsaddle.methods import driver
from dpsaddle.methods.builtin import METHODS
from dpsaddle.methods.wrong import with_fault
from dpsaddle.study.config.catalog import Catalog

LOCATION = (ROOT / "examples" / "location.py").read_text("utf-8")


def pytest_generate_tests(metafunc):
    examples = [str(path) for path in sorted((ROOT / "examples").glob("*.py"))]
    catalog = Catalog(examples + metafunc.config.getoption("--with-plugin"))
    if "method" in metafunc.fixturenames:
        metafunc.parametrize("method", catalog.methods.values(), ids=list(catalog.methods))
    if "problem" in metafunc.fixturenames:
        member = {"drift-rotation": {"drift": 0.3, "rotation": 0.4, "contraction": 0.2}}
        problems = {
            name: contract.small_problem(catalog, name, None, member.get(name, {}))
            for name in catalog.problems
        }
        problems["401ksubs"] = catalog.problem("chi-square", None, {"data": "401ksubs"})
        metafunc.parametrize("problem", problems.values(), ids=list(problems))


@pytest.mark.parametrize("check", PROBLEM_CHECKS)
def test_a_problem_meets_it(problem, check):
    assert PROBLEM_CHECKS[check](problem) == ""


@pytest.mark.parametrize("check", METHOD_CHECKS)
def test_a_method_meets_it(method, check):
    assert METHOD_CHECKS[check](method) == ""


def test_a_run_does_not_depend_on_the_blocks(method, monkeypatch):
    usual = contract.run_on_constant(method, 40, slice(2))
    monkeypatch.setattr(driver, "BLOCK_BYTES", 1)
    np.testing.assert_array_equal(
        contract.run_on_constant(method, 40, slice(2)).points, usual.points
    )


@pytest.mark.parametrize(
    ("fault", "check"),
    [
        *((name, "the noise is as planned") for name in ("shared-noise", "silent-coordinate")),
        *((name, "the noise is as planned") for name in ("silent-release", "divided-noise")),
        ("raw-step", "the rows show only through the releases"),
        ("raw-correction", "the rows show only through the releases"),
        ("uphill", "the gap falls with n"),
    ],
)
def test_a_wrong_method_fails_it(fault, check):
    assert METHOD_CHECKS[check](with_fault(METHODS["nseg-single"], fault))


def test_the_command_finds_a_dimension_that_a_game_takes(tmp_path, capsys):
    text = LOCATION.replace(
        "        self.domain,", "        assert d % 2 == 0\n        self.domain,"
    )
    (tmp_path / "even.py").write_text(text, "utf-8")
    found = command(capsys, "contract", tmp_path / "even.py")
    assert found["checks"] == {"location": dict.fromkeys(PROBLEM_CHECKS, "passes")}


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [("1.5 + abs", "0.5 + abs", "above M"), ("(z - w))", "(z - w)) + 0.1", "at the solution")],
)
def test_the_command_fails_on_a_false_declaration(tmp_path, capsys, old, new, words):
    (tmp_path / "wrong.py").write_text(LOCATION.replace(old, new), "utf-8")
    assert main(["contract", str(tmp_path / "wrong.py")]) == 1
    assert words in capsys.readouterr().out
