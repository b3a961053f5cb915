"""Figures, drawn from little tables and with no study."""

import math
import subprocess
import sys

import matplotlib.pyplot as plt
import pandas as pd
import pytest
from helpers import plan_of, tables_from
from PIL import Image

from dpsaddle.figures.cube import over_predicted
from dpsaddle.figures.listing import plots_of
from dpsaddle.figures.rates import comparison, windows
from dpsaddle.plotting.facets import add_legend, facets, label_panel, log_y, share_y
from dpsaddle.plotting.labels import number, percent_up
from dpsaddle.plotting.plot import Plot
from dpsaddle.plotting.saving import write_figure
from dpsaddle.plotting.style import METHOD_LOOKS, look

POINT = {"experiment": "a", "method": "nseg-single", "problem": "constant", "axis": "n"}
POINT |= {"n": 64, "d": 2, "epsilon": 1.0, "eta": 1e-5, "noise": "paper", "gap_kind": "strong"}
POINT |= {"bound": math.nan, "law": math.nan, "epsilon_upper_sharp": 0.5}
FIT = {"method": "nseg-single", "problem": "constant", "regime": "privacy", "noise": "paper"}
FIT |= {"gap_kind": "strong", "theory": -0.5, "fitted": -0.5, "ci_low": -0.52, "ci_high": -0.48}
FIT |= {"window_low": 1, "window_high": 256}

IMPORT_ALL = """
import importlib, sys
from dpsaddle.plotting import saving
from dpsaddle.support.files import PACKAGE
for path in PACKAGE.glob("figures/*.py"):
    if path.stem != "listing":
        importlib.import_module(f"dpsaddle.figures.{path.stem}")
assert "dpsaddle.figures.rates" in sys.modules
assert "numba" not in sys.modules
"""


def gaps(*points):
    table = pd.DataFrame([POINT | {"gap": 0.1} | point for point in points])
    return table.assign(ci_low=0.9 * table["gap"], ci_high=1.1 * table["gap"])


def legend_of(figure):
    (legend,) = [*figure.legends, *(ax.get_legend() for ax in figure.axes if ax.get_legend())]
    return legend


@pytest.fixture
def write(tmp_path):
    """Write a figure with its footer, and give it as it was laid out."""

    def written(draw, tables, **settings):
        drawn = []

        def keep(tables, **settings):
            drawn.append(draw(tables, **settings))
            return drawn[0]

        paths = [tmp_path / f"figure.{suffix}" for suffix in ("png", "pdf")]
        plot = Plot("a", "more", "Neutral", "How to read it.", keep, ["a"], settings, True)
        write_figure(plot, tables, *paths)
        return drawn[0]

    return written


def test_a_figure_of_too_many_cases_shows_the_first_and_states_no_finding(tmp_path):
    cases = [{"name": f"case-{k:02}"} for k in range(30)]
    entry = {"name": "a", "kind": "sweep", "method": "nseg-single", "n": [16, 32, 64], "d": 2}
    (plot,) = plots_of(plan_of(entry | {"cases": cases}).design)
    assert plot.experiments == [case["name"] for case in cases[:24]]

    figure = plt.subplots()[0]
    figure.suptitle("A finding that may be false of the other six")
    plot = plot._replace(draw=lambda tables, claimed: figure, states_epsilon=False)
    write_figure(plot, {}, tmp_path / "a.png", tmp_path / "a.pdf")
    assert figure.get_suptitle().endswith("(the first 24 of 30 experiments)")
    assert Image.open(tmp_path / "a.png").info["Description"] == ""


def test_panels_that_share_a_range_of_gaps_share_its_ticks():
    _, axes = plt.subplots(1, 2)
    for ax, values in zip(axes, ([0.3, 0.6], [0.005, 0.5]), strict=True):
        ax.plot(values)
        log_y(ax, pd.Series(values))
    share_y(list(axes))
    narrow, wide = (list(ax.get_yticks()) for ax in axes)
    assert narrow == wide and 0.01 in narrow


def test_figure_modules_do_not_import_numba():
    subprocess.run([sys.executable, "-c", IMPORT_ALL], check=True)


def test_one_point_of_a_plug_in_is_written_under_the_neutral_title(write, tmp_path):
    figure = write(comparison, tables_from(gaps({"method": "mine"})), gap_kinds=["strong"])
    assert figure.get_suptitle() == "Neutral"
    assert (tmp_path / "figure.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "figure.pdf").read_bytes().startswith(b"%PDF")
    assert "at most 0.5 for mine" in " ".join(text.get_text() for text in figure.texts)
    assert not plt.get_fignums()


def test_a_failed_figure_leaves_nothing(write, tmp_path):
    def fails(tables):
        plt.figure()
        raise KeyError("gaps")

    with pytest.raises(KeyError):
        write(fails, {})
    assert not plt.get_fignums() and not list(tmp_path.iterdir())


def test_windows_on_different_axes_share_one_legend_below_them(write):
    in_d = {"experiment": "b", "axis": "d"}
    fits = [
        FIT | {"experiment": "a", "axis": "n", "verdict": "reproduced"},
        FIT | in_d | {"verdict": "flatter"},
    ]
    tables = tables_from(gaps({}, {"n": 256}, in_d, in_d | {"d": 8}), fits)
    figure = write(windows, tables, method="nseg-single")
    assert "1 of 2 windows" in figure.get_suptitle()
    assert [ax.get_xlabel() for ax in figure.axes] == ["rows n", "dimension d"]
    legend = legend_of(figure)
    assert [text.get_text() for text in legend.texts] == ["nseg-single", "the claimed slope"]
    assert all(legend.get_window_extent().y1 <= ax.get_tightbbox().y0 for ax in figure.axes)


def test_gaps_of_zero_stay_in_view_and_the_legend_fills_the_spare_cell(write):
    def draw(tables):
        grid = facets(tables["gaps"], by=["experiment"], columns=2)
        grid.draw_means("gap")
        for ax, rows in grid.panels():
            label_panel(ax, rows, "gap", rows["experiment"].iloc[0])
            log_y(ax, rows["gap"])
        add_legend(grid.figure, grid.data["method"])
        return grid.figure

    rows = gaps({}, {"n": 256, "gap": 0.0}, {"experiment": "b", "gap": 0.0}, {"experiment": "c"})
    figure = write(draw, {"gaps": rows})
    some_zero, all_zero, positive, spare = figure.axes
    assert some_zero.get_ylim()[0] <= 0 and all_zero.get_ylim()[0] <= 0
    assert positive.get_yscale() == "log"
    assert legend_of(figure) is spare.get_legend()


def test_a_predicted_gap_of_zero_is_neither_drawn_nor_counted(write):
    judged = {"predicted": 0.1, "over_predicted": 1.0, "prediction_verdict": "agrees"}
    solved = {"gap": 0.0, "predicted": 1e-279, "over_predicted": math.nan, "prediction_verdict": ""}
    figure = write(over_predicted, {"worst": gaps(judged, judged, solved)})
    assert figure.get_suptitle().startswith("2 of 2 points are within 5 %")
    assert figure.axes[0].get_xlim()[0] > 1e-3
    assert write(over_predicted, {"worst": gaps(solved)}).get_suptitle() == "Neutral"


def test_no_two_built_in_methods_share_a_colour_or_a_marker():
    looks = pd.DataFrame([look(method) for method in (*METHOD_LOOKS, "a-plug-in")])
    assert looks["color"].is_unique and looks["marker"].is_unique


def test_numbers_as_figures_write_them():
    assert [number(x) for x in (0, -0.025, 1000, 1e-5, 3e6)] == [
        "0",
        "−0.025",
        "1000",
        "10⁻⁵",
        "3×10⁶",
    ]
    assert [percent_up(x) for x in (0.07, 0.0051, 0.511)] == ["7.0 %", "0.6 %", "52 %"]
