"""A researcher's own game and method get a clear answer, from the config to the page."""

import math
import shlex
import shutil
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, command, plan_of, run_jobs, run_study, words_of_the_page
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from dpsaddle import InputError, RunError, sweep
from dpsaddle.evidence.answers import headline, what_would_decide
from dpsaddle.figures.listing import plots_of
from dpsaddle.pipeline import messages
from dpsaddle.pipeline.loading import plan_study
from dpsaddle.report.own_study import by_method
from dpsaddle.study.analyse.answers import answer_columns, weakest_claim
from dpsaddle.study.analyse.measured import Measured
from dpsaddle.study.analyse.rates import Fit, _borne_out
from dpsaddle.study.tables.declarations import TABLES

GAME = str(ROOT / "examples" / "hide_and_seek.py")
METHODS = """
import numpy as np
from dpsaddle.plugin import PlainMethod

class Descent(PlainMethod):
    name, options = "descent", {"step": 1.0}
    exponents = {("statistical", "n"): -0.1}

    def iterates(self, run):
        w = run.start
        for _ in range(run.iterations):
            w = w - self.options["step"] * run.step * (run.noisy_operator(w) + w - run.project(w))
            yield w

class Ascent(PlainMethod):
    name = "ascent"
    exponents = {("statistical", "n"): -0.5}

    def iterates(self, run):
        for _ in range(run.iterations):
            yield run.project(99 * run.noisy_operator(run.start))
"""


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(METHODS)


def points_with(gaps, xs, spread=0.01, replicates=16, axis="n", start=1.0):
    """Points whose runs have exactly these means, and this relative standard deviation."""
    signs = np.resize([-1, 1], replicates) * math.sqrt(1 - 1 / replicates)
    return [
        Measured(
            SimpleNamespace(axis=axis, gap_kind="strong", **{axis: x}),
            pd.DataFrame({"strong_gap": gap * (1 + spread * signs), "start_gap": start}),
        )
        for gap, x in zip(gaps, xs, strict=True)
    ]


def answer_for(slope, claimed, axis="n", xs=(64, 256, 1024, 4096), **keys):
    points = points_with([x**slope for x in xs], xs, axis=axis, **keys)
    row = {"method": "mine", "problem": "game", "axis": axis}
    return TABLES["answers"].frame([row | answer_columns(points, claimed, 0.2)]).iloc[0]


@pytest.mark.parametrize(
    ("slope", "claimed", "axis", "spread", "words"),
    [
        (-0.93, -0.5, "n", 0.1, "mine meets and beats its claimed rate, n^(−1/2)"),
        (-0.56, -0.5, "n", 0.43, "mine meets its claimed rate"),  # ± 0.07
        (-0.35, -0.5, "n", 0.49, "it is undecided whether mine meets"),  # ± 0.08
        (-0.5, -1, "n", 0.1, "at these sizes, mine is slower than its claimed rate, n^(−1)"),
        (1.0, 0.5, "d", 0.1, "is slower"),
        (0.0, 0.5, "d", 0.1, "meets and beats"),
        (-1.5, -1, "epsilon", 0.1, "is slower"),
        (-0.5, -1, "epsilon", 0.1, "meets and beats"),
        (-0.5, math.nan, "n", 0.1, "has the exponent −0.50 ± 0.02 in n"),
    ],
)
def test_a_claim_is_judged_as_an_upper_bound(slope, claimed, axis, spread, words):
    assert words in headline(answer_for(slope, claimed, axis, spread=spread))


@given(st.floats(0.025, 0.07), st.sampled_from([-1, 1]))
def test_the_replicates_or_sizes_that_are_advised_would_decide(margin, side):
    slope = -0.4 + side * margin
    first = answer_for(slope, -0.5, spread=0.49)
    assert first.verdict == "undecided" and "replicates in place of 16" in what_would_decide(first)
    more = answer_for(slope, -0.5, spread=0.49, replicates=int(first.replicates_needed))
    wider = answer_for(slope, -0.5, spread=0.49, xs=np.geomspace(64, first.n_needed, 4))
    assert more.verdict == wider.verdict == ("slower" if side > 0 else "meets")


def test_a_gap_that_levels_off_does_not_meet_its_claim_by_a_steep_start():
    row = answer_columns(points_with([1, 0.1, 0.01, 0.01], [64, 256, 1024, 4096]), -0.5, 0.2)
    assert row["ci_high"] < -1 and (row["verdict"], row["last_slope"]) == (
        "undecided",
        pytest.approx(0),
    )


def test_a_sum_of_terms_promises_only_its_slowest():
    claims = {("statistical", "n"): -0.5, ("privacy", "n"): -1, ("privacy", "epsilon"): -1}
    assert [weakest_claim(claims, axis) for axis in ("n", "epsilon")] == [-0.5, -1]
    assert math.isnan(weakest_claim(claims, "d"))


@pytest.mark.parametrize(
    ("gaps", "reason", "kept"),
    [
        ([0.24, 0.26, 0.18], "between regimes", "saturated"),
        ([0.02, 0.02, 0.02], "between regimes", ""),
        ([0.02, 0.02, 0.02], "saturated", ""),
        ([0.05, 0.005, 0.0005], "between regimes", "between regimes"),
    ],
)
def test_a_reason_from_theory_stands_only_if_the_gaps_show_it(gaps, reason, kept):
    fit = Fit(points_with(gaps, [64, 256, 1024], start=0.3), "strong_gap", "n", "statistical", -0.5)
    assert _borne_out(reason, fit, math.log(gaps[2] / gaps[0], 16)) == kept


def test_a_first_study_opens_with_its_answers_and_says_who_did_worse_than_the_start():
    keys = {"methods": ["descent", "ascent", "nseg-single"], "problem": "hide-and-seek", "d": 4}
    plan = plan_of(keys | {"n": [128, 512, 2048], "datasets": 1}, plugins=["mine.py", GAME])
    (plot,) = plots_of(plan.design)
    assert plot.settings["gap_kinds"] == ["strong"]  # one dataset has no weak gap of its own
    tables, page = run_jobs(plan, draw=True), words_of_the_page("test")
    assert tables["answers"]["fitted"].notna().all()
    first, second = "descent meets", "ascent is slower than its claimed rate"
    assert 0 < page.index(first) < page.index(second) < page.index("This study ran")
    gaps = tables["gaps"].query("method == 'ascent'")
    worst = f"its mean gap reached {gaps['gap'].max():.2g}, and the start's is 0.2."
    assert f"n = 128, 512 and 2,048 it did worse than its start: {worst}" in page
    assert "weak gap" not in page.split("The list, with each")[0].split("The strong gap is")[0]
    closing = messages.result(plan.study, plan.folder.results, plan.folder.page)
    assert first in closing and second in closing and "reproduce" not in closing


@pytest.mark.parametrize("noise", ["paper", "calibrated"])
def test_a_methods_findings_name_their_problem_and_any_unequal_privacy(noise):
    keys = {"methods": ["descent", "nseg-single"], "n": [64, 128], "d": 2, "noise": noise}
    experiments = (keys | {"problem": problem} for problem in ("bilinear", "cube"))
    plan = plan_of(*experiments, plugins="mine.py", replicates=2)
    found = by_method(plan.design, run_jobs(plan))
    assert ("real ε can differ" in found["descent"]) == (noise == "paper")
    for problem in ("bilinear", "cube"):
        assert f"On {problem}, its gap's exponent in n" in found["nseg-single"]


def test_the_page_typesets_the_mathematics_in_what_a_check_cannot_show():
    keys = {"method": "nseg-single", "problem": "box-game", "n": 2**16, "d": 2, "replicates": 4}
    run_study(keys, draw=True)
    page = words_of_the_page("test")
    assert "it covers every step that the theorem allows" in page and "$" not in page


def test_a_plug_in_that_beats_its_claim_in_a_named_regime_is_told_so_by_its_figure():
    keys = {"name": "a", "method": "descent", "problem": "hide-and-seek", "regime": "statistical"}
    keys |= {"n": [128, 512, 2048], "d": 4, "start": "far", "datasets": 1}
    tables = run_study(keys, plugins=["mine.py", GAME], draw=True)
    assert tables["rates"]["verdict"].tolist() == ["steeper"]
    with Image.open("figures/test/rates-descent.png") as image:
        assert "descent meets and beats its claimed rate" in image.info["Description"]
    assert "0 of 1" not in words_of_the_page("test")


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_setting_that_overflows_is_reported_and_the_others_go_on():
    keys = {"name": "a", "methods": ["descent", "nseg-single"], "n": [256, 1024], "d": 2}
    keys |= {"replicates": 2}
    grid = {"by_method": {"descent": {"options": {"step": [1, 1e100]}}}}
    tables = run_study(keys | grid, plugins="mine.py", draw=True)
    tried = tables["tuning"].query("n == 1024")
    assert tried["diverged"].tolist() == tried["gap"].isna().tolist() == [False, True]
    assert tried["chosen"].tolist() == [True, False] and len(tables["gaps"]) == 8
    assert "With step = 1e+100 it diverged, at n = 256 and 1,024." in words_of_the_page("test")

    alone = {"by_method": {"descent": {"options": {"step": 1e100}}}}
    tables = run_study(keys | alone, plugins="mine.py", draw=True)
    assert set(tables["gaps"]["method"]) == {"nseg-single"}
    assert "descent diverged at n = 256, 1024 in a" in words_of_the_page("test")[:150]
    in_a_regime = keys | alone | {"regime": "statistical", "n": [256, 512, 1024]}
    run_study(in_a_regime, plugins="mine.py", draw=True)
    assert "descent diverged at n = 256, 512, 1024" in words_of_the_page("test")[:150]
    Path("mine.py").write_text(METHODS.replace("yield w\n", "yield w / (run.n < 1024)\n"))
    last = keys | {"methods": "descent", "n": [16, 256, 1024], "replicates": 16, "start": "far"}
    (answer,) = run_study(last, plugins="mine.py")["answers"].itertuples()
    assert answer.ci_high < -0.1 and (answer.verdict, answer.diverged) == ("undecided", "1024")
    with pytest.raises(RunError, match="diverged at: dpsaddle run --method descent"):
        run_study(keys | alone | {"methods": "descent"}, plugins="mine.py")


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_one_replicate_that_overflows_leaves_the_others_numbers_and_no_mean():
    from dpsaddle.plugin import PlainMethod

    class Unlucky(PlainMethod):
        name, limit = "unlucky", 0.0

        def iterates(self, run):
            for step in range(run.iterations):
                value = run.noisy_operator(run.start)
                yield value * (np.inf if step == 0 and value[0] > value[1] + self.limit else 1)

    keys = {"problem": "constant", "n": 16, "d": 2, "replicates": 12}
    runs = sweep(Unlucky, **keys)
    whole = sweep(type("Lucky", (Unlucky,), {"limit": 99}), **keys)
    lost = runs["diverged"] == 1
    assert 0 < lost.sum() < 12 and runs["strong_gap"][lost].isna().all()
    assert runs["strong_gap"][~lost].tolist() == pytest.approx(whole["strong_gap"][~lost].tolist())


def test_a_rows_command_finds_the_files_beside_a_config_in_a_subfolder(capsys):
    Path("sub").mkdir()
    shutil.move("mine.py", "sub")
    entry = "{method: descent, n: 64, d: 2, replicates: 2}"
    Path("sub/a.yaml").write_text(f"name: a\nplugins: mine.py\nexperiments: [{entry}]")
    row = run_jobs(plan_study(ROOT, ["sub/a.yaml"], {}))["gaps"].iloc[0]
    capsys.readouterr()
    found = command(capsys, "", *shlex.split(row.command)[1:])
    assert found["strong_gap"] == pytest.approx(row.gap) and str(Path.cwd()) not in row.command


def test_a_claim_or_a_dimension_that_a_plug_in_cannot_have_gets_a_message():
    Path("mine.py").write_text(METHODS.replace('("statistical", "n"): -0.1', '"n": -0.1'))
    with pytest.raises(InputError, match="exponents must be written as"):
        plan_of({"method": "descent", "n": 64, "d": 2}, plugins="mine.py")
    with pytest.raises(InputError, match="hide-and-seek at d = 3: d counts both"):
        plan_of({"problem": "hide-and-seek", "n": 64, "d": 3}, plugins=GAME)
