"""A plug-in meets the checks and figures that the built-in methods meet."""

from pathlib import Path

import pytest
from helpers import ROOT, plan_of, run_study

from dpsaddle import InputError

EXAMPLE = (ROOT / "examples" / "extragradient.py").read_text("utf-8")
FAULTS = {"name": "f", "kind": "faults", "method": "extragradient", "gap": "weak", "n": 512}
FAULTS |= {"d": 8, "epsilon": 8, "precision": 0.03}
LESS_NOISE = """
    def policy(self, setting):
        from dataclasses import replace
        plan = super().policy(setting)
        return replace(plan, sigma=plan.sigma / 2)
"""


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def caught(text, *faults):
    Path("mine.py").write_text(text, "utf-8")
    table = run_study(FAULTS | {"faults": list(faults)}, plugins="mine.py")["faults"]
    return table.groupby("fault")["caught"].any().to_dict()


def test_a_faithful_one_meets_the_law_and_its_faults_are_caught():
    found = caught(EXAMPLE, "none", "half-noise", "squared-batch")
    assert found == {"none": False, "half-noise": True, "squared-batch": True}


def test_its_own_policy_is_judged_by_the_papers():
    assert caught(EXAMPLE + LESS_NOISE, "none") == {"none": True}


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"nseg-single"', '"nseg"', "implements must be one of"),
        ("def advance", "def step", "lacks advance"),
    ],
)
def test_a_claim_that_cannot_be_checked_is_refused(old, new, words):
    with pytest.raises(InputError, match=words):
        caught(EXAMPLE.replace(old, new), "none")


def test_one_that_implements_nothing_is_told_how_to_get_a_law():
    with pytest.raises(InputError, match="`implements`"):
        plan_of(FAULTS | {"method": "sgda"}, plugins="examples/sgda.py")


def test_any_goes_on_the_worst_case_figure_the_chart_of_the_field_and_the_page():
    field = {"name": "field", "kind": "worst-case", "problem": "drift-rotation", "n": 256, "d": 2}
    field |= {"methods": ["nseg-single", "sgda", "extragradient"], "replicates": 2}
    curve = field | {"name": "curve", "n": [64, 256]}
    plugins = ["examples/sgda.py", "examples/extragradient.py"]
    tables = run_study(field, curve, FAULTS | {"faults": "none"}, plugins=plugins, draw=True)
    assert len(tables["worst"]) == 9 and (tables["worst"]["floor"] > 0).all()
    assert {path.stem for path in Path("figures/test").glob("*.png")} == {"field", "worst-case"}
    page = Path("results/test/report.html").read_text("utf-8")
    assert "<td>sgda</td>" in page and "No check found fault with it" in page
