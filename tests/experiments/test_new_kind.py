"""A kind of experiment is one folder; nothing else names it."""

import ast
import sys
from pathlib import Path

from helpers import run_study

from dpsaddle import experiments
from dpsaddle.experiments.registry import kinds
from dpsaddle.support.files import PACKAGE

KIND = """
from dpsaddle.study.config.sweep import Sweep

class Toy(Sweep):
    factor: float = 1.0
    tables = ("toy",)

    def rows(self, results):
        for point in results.points:
            yield "toy", point.row(scaled=self.factor * point.mean_gap.value)

KIND = Toy
"""
FIGURE = """
from dpsaddle.plotting.plot import Plot
from matplotlib.pyplot import subplots

def plots(design):
    return [Plot("toy", "rates", "A toy", "The scaled gap.", draw, design.names_of("toy"))]

def draw(tables):
    figure, ax = subplots()
    ax.plot(tables["toy"]["n"], tables["toy"]["scaled"])
    return figure
"""


def test_a_toy_kind_gets_its_table_and_figure(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (folder := tmp_path / "kinds" / "toy").mkdir(parents=True)
    for name, text in {"__init__": "", "experiment": KIND, "figures": FIGURE}.items():
        (folder / f"{name}.py").write_text(text)
    monkeypatch.setattr(experiments, "__path__", [*experiments.__path__, str(folder.parent)])
    toy = {"name": "t", "kind": "toy", "method": "nseg-single", "n": [64, 128], "d": 2, "factor": 3}
    tables = run_study(toy, draw=True)
    for name in ("", ".experiment", ".figures"):
        del sys.modules[f"dpsaddle.experiments.toy{name}"]

    strong = tables["gaps"].query("gap_kind == 'strong'")["gap"].to_numpy()
    assert abs(tables["toy"]["scaled"].to_numpy() / strong - 3).max() < 1e-8
    assert Path("figures/test/toy.png").exists()
    assert "The scaled gap." in Path("results/test/report.html").read_text("utf-8")


def test_no_shared_code_compares_with_a_kinds_name():
    shared = [
        *PACKAGE.glob("study/**/*.py"),
        *PACKAGE.glob("pipeline/**/*.py"),
        *PACKAGE.glob("report/*.py"),
    ]
    names = kinds().keys()
    for source in shared:
        for node in ast.walk(ast.parse(source.read_bytes())):
            if isinstance(node, ast.Compare | ast.MatchValue):
                words = {n.value for n in ast.walk(node) if isinstance(n, ast.Constant)}
                assert not words & names, f"{source.name}, line {node.lineno}"
