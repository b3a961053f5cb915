"""The plain code of `paper/` and the compiled loops give the same runs."""

import inspect
import textwrap
from pathlib import Path

import pytest
from helpers import ROOT, command, refusal, run_study, verdicts

from dpsaddle.methods.nseg import Nseg
from dpsaddle.methods.wrong import DescentAscent
from dpsaddle.paper import algorithms
from dpsaddle.support.names import PAPER_METHODS

STUDY = {"name": "r", "kind": "reference", "n": 20, "replicates": 1}


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_all_four_methods_agree_to_rounding_and_the_page_says_so():
    table = run_study(STUDY, draw=True)["reference"]
    assert set(table["method"]) == set(PAPER_METHODS) and table["difference"].max() < 1e-13
    assert "agree with a plain transcription" in Path("results/test/report.html").read_text("utf-8")


def test_a_compiled_loop_without_the_look_ahead_differs(monkeypatch):
    monkeypatch.setattr(Nseg, "advance", DescentAscent.advance)
    tables = run_study(STUDY | {"methods": "nseg-single", "problems": "affine"})
    assert set(tables["reference"]["verdict"]) == {"differs"}
    assert verdicts(tables)["Corollary 3.1"] == "inconclusive"


@pytest.mark.parametrize(
    "point",
    [
        "nseg-multi --n 12 --problem bilinear --datasets 3",
        "nseg-multi --n 12 --problem constant --full-batch --noise calibrated",
        "nseg-multi --n 12 --problem affine --data neighbours",
        "nseg-single --n 65536 --problem centred-game --eta 1e-30",  # streamed, and mirrored
        "nseg-single --n 200 --problem drift-rotation --option drift=[0,0.5] --start far",
        "nispp-single --n 200 --problem cube --start far --noise non-private",
        "nispp-multi --n 30 --problem cvar --datasets 2 --inner-solver fixed-point",
        "nispp-multi --n 30 --problem location --datasets 1 --plugin examples/location.py",
    ],
)
def test_the_flag_gives_the_same_gaps_and_counts(point, capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    line = f"run --d 6 --epsilon 0.5 --replicates 2 --method {point}"
    compiled = command(capsys, line)
    monkeypatch.setattr("dpsaddle.study.run.simulate.drive", None)  # so the flag cannot be ignored
    plain = command(capsys, line, "--reference")
    numbers = {key: value for key, value in plain.items() if isinstance(value, int | float)}
    assert "evaluations" in numbers
    assert numbers == pytest.approx({key: compiled[key] for key in numbers}, rel=1e-9)


@pytest.mark.parametrize(
    ("point", "words"),
    [
        ("nseg-batch --n 64", "not nseg-batch"),
        ("nseg-single --n 64 --fault half-noise", "not half-noise"),
        ("nseg-multi --n 8192", "--max-minutes"),
    ],
)
def test_what_the_plain_code_cannot_run_is_refused(point, words, capsys):
    assert words in refusal(capsys, f"run --d 2 --epsilon 1 --reference --method {point}")


def test_the_readme_shows_the_real_loop():
    loop = inspect.getsource(algorithms.nseg).split('"""')[-1]
    assert textwrap.dedent(loop).strip() in (ROOT / "README.md").read_text("utf-8")
