"""Figures and tables that go into a user's own article."""

import re
import shutil
import subprocess

import matplotlib
import pandas as pd
import pytest
from helpers import ROOT, plan_of, tables_from
from PIL import Image

from dpsaddle.figures.rates import comparison
from dpsaddle.pipeline.messages import undrawable_labels
from dpsaddle.plotting.plot import Plot
from dpsaddle.plotting.saving import write_figure
from dpsaddle.report.gap_tables import gap_tables, in_latex, with_interval
from dpsaddle.report.latex import as_text
from dpsaddle.report.pictures import pictures
from dpsaddle.study.tables.files import read_tables
from dpsaddle.study.tables.folder import StudyFolder

POINT = {"experiment": "a_1", "problem": "constant", "axis": "n", "d": 2, "epsilon": 1.0}
POINT |= {"eta": 1e-5, "noise": "paper", "gap_kind": "strong", "variant": "", "bound": float("nan")}
POINT |= {"epsilon_upper_sharp": 0.5, "gap": 0.1, "ci_low": 0.08, "ci_high": 0.12}
GAPS = pd.DataFrame(
    [POINT | {"method": m, "n": n} for m in ("nseg-single", "mine") for n in (64, 256)]
)
LABELS = {"mine": "Ours & co: $5 or $6, 100 % β_1 {x}", "nseg-single": "NSEG (Boob and Guzmán)"}


def drawn(folder, gaps=GAPS, **look):
    figures = []

    def draw(tables):
        figures.append(comparison(tables, gap_kinds=["strong"]))
        return figures[0]

    plot = Plot("a", "own", "Our title", "", draw, ["a_1"], {}, states_epsilon=True)
    write_figure(plot, tables_from(gaps), folder / "a.png", folder / "a.pdf", **look)
    return figures[0]


def test_a_figure_has_the_width_and_labels_asked_for_and_neither_title_nor_footer(tmp_path):
    figure = drawn(tmp_path, labels=LABELS, figure_width=3.25, plain_figures=True)
    pdf = (tmp_path / "a.pdf").read_bytes()
    assert float(re.search(rb"/MediaBox \[ 0 0 (\S+)", pdf)[1]) == 3.25 * 72
    assert b"/Type3" not in pdf and b"/FontFile2" in pdf
    (legend,) = figure.legends
    shown = [text.get_text().replace("\\", "").replace("\n", " ") for text in legend.texts]
    assert shown == [*LABELS.values()][::-1]
    assert legend.get_window_extent().x0 >= 0 and not any(t.get_text() for t in figure.texts)


def test_a_long_label_stays_inside_a_narrow_figure(tmp_path):
    label = "Accelerated forward-reflected splitting with momentum (ours)"
    figure = drawn(tmp_path, labels={"mine": label}, figure_width=8.5 / 2.54)
    texts = [*figure.legends[0].texts, *figure.axes[0].texts, *figure.texts]
    assert label in [" ".join(text.get_text().split()) for text in texts]
    for box in (text.get_window_extent() for text in texts):
        assert box.x0 >= 0 and box.x1 <= figure.bbox.width


def test_a_label_that_the_font_lacks_is_warned_of():
    labels = {"nseg-single": "我们的方法", "nseg-multi": "√ϵ Guzmán Ж"}
    (warning,) = undrawable_labels(plan_of({"n": 64, "d": 2}, labels=labels).study)
    assert "has no 我们的方法" in warning and "label of nseg-single" in warning


def test_plug_ins_differ_in_look_and_keep_it_in_all_of_a_studys_figures(tmp_path):
    names = ["heavy-ball", "sgda"]
    both = drawn(tmp_path, GAPS.assign(method=names * 2, n=[64, 64, 256, 256]), plug_ins=names)
    alone = drawn(tmp_path, GAPS[:2].assign(method="sgda"), plug_ins=names)
    first, second, same = (
        (line.get_color(), line.get_marker())
        for line in [*both.legends[0].legend_handles, *alone.legends[0].legend_handles]
    )
    assert first[0] != second[0] and first[1] != second[1] and second == same


def test_sizes_that_are_no_powers_of_two_are_the_ticks(tmp_path):
    ticks = drawn(tmp_path, GAPS.assign(n=[300, 3000] * 2)).axes[0].get_xticklabels()
    assert [tick.get_text() for tick in ticks] == ["300", "3,000"]


def test_the_page_shows_a_figure_at_its_own_width(tmp_path):
    folder = StudyFolder("mine", tmp_path)
    folder.figures.mkdir(parents=True)
    drawn(folder.figures, figure_width=3.25)
    (picture,) = pictures([Plot("a", "own", "", "", comparison, [])], folder)
    assert picture.inches == 3.25


def test_no_personal_setting_changes_a_figure(tmp_path):
    drawn(tmp_path)
    usual = [(tmp_path / name).read_bytes() for name in ("a.png", "a.pdf")]
    personal = {"text.usetex": True, "savefig.dpi": 30, "savefig.bbox": "tight", "pdf.fonttype": 3}
    matplotlib.rcParams.update(personal)
    drawn(tmp_path)
    assert [(tmp_path / name).read_bytes() for name in ("a.png", "a.pdf")] == usual
    assert Image.open(tmp_path / "a.png").width == 1040


@pytest.mark.parametrize("low", [0.0, 1e-6])
def test_an_interval_that_comes_near_zero_ends_in_an_arrow(tmp_path, low):
    figure = drawn(tmp_path, GAPS.assign(ci_low=[0.08, low, 0.08, 0.08]))
    assert 0.01 < figure.axes[0].get_ylim()[0] < 0.02
    assert "the interval goes on" in [text.get_text() for text in figure.legends[0].texts]


def test_a_gap_is_given_to_the_digits_of_its_interval():
    found = [
        with_interval(gap, gap + reach)
        for gap, reach in ((0.0414, 0.009), (0.3141, 0.002), (2e-6, 3e-7))
    ]
    assert found == ["0.041 ± 0.009", "0.314 ± 0.002", "(2.0 ± 0.3)e-6"]


def test_a_label_is_text_in_latex():
    assert as_text("√ϵ²") == r"$\surd$$\epsilon$\textsuperscript{2}"
    text = in_latex(gap_tables({"gaps": GAPS}, LABELS))
    assert r"Ours \& co: \$5 or \$6, 100 \% $\beta$\_1 \{x\}" in text and r"a\_1" in text
    assert r"256 & 0.10 $\pm$ 0.02 & 0.10 $\pm$ 0.02 \\" in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_every_tex_file_fits_a_plain_article(tmp_path):
    published = ROOT / "results" / "published"
    texts = [
        (published / "table1.tex").read_text("utf-8"),
        in_latex(gap_tables({"gaps": GAPS}, LABELS)),
    ]
    texts.append(in_latex(gap_tables(read_tables(published), {})))
    characters = map(chr, [*range(0xA1, 0x500), *range(0x2000, 0x2300), *range(0x4E00, 0x4E09)])
    texts.append(as_text(" ".join(characters)).replace(" ", " \\hfil\\penalty0\\hfilneg\n"))
    body = "\n\n\\noindent".join(["", *texts])
    (tmp_path / "a.tex").write_text(
        rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}", "utf-8"
    )
    line = ["pdflatex", "-interaction=nonstopmode", "a.tex"]
    ended = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert ended.returncode == 0 and "Overfull" not in ended.stdout, ended.stdout[-2000:]
