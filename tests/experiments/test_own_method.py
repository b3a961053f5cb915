"""A user's method in plain NumPy: its runs, its tuning, its leaks, and the page about it."""

import math
import shlex
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from helpers import (
    ROOT,
    command,
    plan_of,
    refusal,
    run_jobs,
    run_study,
    simulated,
    words_of_the_page,
)

from dpsaddle import Ball, InputError, RunError, VariationalInequality, solve, sweep
from dpsaddle.experiments import tabulating
from dpsaddle.methods.base import Setting
from dpsaddle.methods.builtin import METHODS
from dpsaddle.methods.plugged import plugged_in
from dpsaddle.methods.replay import replay_difference
from dpsaddle.paper import algorithms
from dpsaddle.pipeline import messages
from dpsaddle.pipeline.loading import plan_study
from dpsaddle.plugin import Method, PlainMethod, Plan, evaluate, project, release
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.point import Point
from dpsaddle.study.config.trial import Trial

EXAMPLE = ROOT / "examples" / "forward_reflected.py"
DATA = np.random.default_rng(0).uniform(0.1, 0.5, (2000, 2))
MEAN = VariationalInequality(lambda w, row: w - row, Ball(2), M=2, L=1)
LEAKY = (ROOT / "examples" / "extragradient.py").read_text("utf-8")
LEAKY = LEAKY.replace("release(run.state, k, value,", "release(run.state, k, value.copy(),")


class PapersNseg(PlainMethod):
    name, implements = "papers", "nseg-single"

    def iterates(self, run):
        return algorithms.nseg(run, run.step)


class RawLookAhead(Method):
    """Its answer uses only releases, but the point of its second release depends on raw rows."""

    name, implements = "raw-look-ahead", "nseg-single"

    def advance(self, run, batches, normals):
        u, w, value = run.state.point, run.state.scratch[0], run.state.scratch[1]
        for t in range(0, len(batches), 2):
            evaluate(run.oracle, batches[t], u, value)
            w[:] = u - run.plan.step_size * value
            release(run.state, t, value, run.plan.sigma, normals)
            evaluate(run.oracle, batches[t + 1], w, value)
            release(run.state, t + 1, value, run.plan.sigma, normals)
            u -= run.plan.step_size * value
            project(run.domain, u)
            run.state.total[:] += u


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("problem", "options", "epsilon"),
    [
        ("affine", {}, 1),
        ("constant", {}, 100),  # whose batches are single packed rows
        ("centred-game", {}, 1),  # whose mirrored datasets share their noise
        ("drift-rotation", {"drift": [0, 0.5], "rotation": [0.4, 0.1]}, 1),
        ("worst-group", {}, 1),
    ],
)
def test_the_papers_plain_loop_as_a_plug_in_gives_the_compiled_runs(problem, options, epsilon):
    trial = Trial(
        Point("nseg-single", problem, 64, 6, epsilon, options=options, replicates=3), Catalog(), 0
    )
    expected = simulated(trial)
    trial.runner = plugged_in(PapersNseg)
    for name in ("outputs", "evaluations"):
        np.testing.assert_allclose(simulated(trial)[name], expected[name], atol=1e-12)


@pytest.mark.parametrize(
    ("calls", "iterations", "words"),
    [(2, 99, "more than releases_per_iteration"), (0, 99, "must call"), (1, 3, "must yield 45")],
)
def test_a_plain_method_gets_just_the_releases_that_are_accounted(calls, iterations, words):
    class Greedy(PlainMethod):
        name = "greedy"

        def iterates(self, run):
            for _ in range(iterations):
                yield sum((run.noisy_operator(run.start) for _ in range(calls)), run.start)

    with pytest.raises(RunError, match=words):
        solve(MEAN, DATA, math.inf, method=Greedy)


def test_solve_takes_a_plug_in_with_its_options_and_refuses_a_leak():
    method = Catalog([str(EXAMPLE)]).method("forward-reflected")
    usual, short = (
        solve(MEAN, DATA, 1, method=m) for m in (type(method), method.with_options(step=0.01))
    )
    errors = [np.linalg.norm(found.solution - 0.3) for found in (usual, short)]
    assert errors[0] < 0.06 < 0.3 < errors[1]
    assert 0.99 < usual.epsilon_upper <= 1 and usual.gap_bound is None
    with pytest.raises(InputError, match="raw-look-ahead is not known to be private: its iterates"):
        solve(MEAN, DATA, 1, method=RawLookAhead)
    with pytest.raises(InputError, match="no option 'stepp'; its options are step"):
        method.with_options(stepp=1)


class Descent(PlainMethod):
    name, scale = "descent", staticmethod(lambda: 1.0)

    def iterates(self, run):
        w = run.start
        for _ in range(run.iterations):
            yield (w := run.project(w - self.scale() * run.step * run.noisy_operator(w)))


@pytest.mark.parametrize(
    ("members", "words"),
    [
        (
            {"policy": lambda _, s: Plan(50, 9, "disjoint", 2 * s.M / s.n)},
            "must be 2 M / batch_size",
        ),
        ({"scale": np.random.default_rng(0).random}, "cannot be replayed"),
    ],
)
def test_solve_refuses_a_plug_in_whose_privacy_it_cannot_vouch_for(members, words):
    with pytest.raises(InputError, match=words):
        solve(MEAN, DATA, 1, method=type("Mine", (Descent,), members))


def test_a_plug_in_may_be_written_for_its_own_dimension():
    method = type("Mine", (Descent,), {"scale": staticmethod(lambda: np.ones(10))})()
    assert replay_difference(method, Setting(100, 10, 1.0)) == 0


def test_a_method_without_noise_is_marked_and_not_ranked():
    entry = {"name": "a", "kind": "comparison", "methods": ["nseg-single", "nispp-single"]}
    run_study(
        entry | {"n": 64, "d": 2, "by_method": {"nispp-single": {"noise": "non-private"}}},
        draw=True,
    )
    page = words_of_the_page("test")
    assert "without noise, its strong gap" in page and "the least there" not in page
    assert "nispp-single, noise: non-private" in Path("results/test/gaps.tex").read_text("utf-8")


@pytest.mark.parametrize("noise", ["paper", "calibrated"])
def test_the_replay_finds_no_difference_at_all_in_a_built_in_method(noise):
    setting = Setting(16, 3, 2.0, noise=noise)
    assert {replay_difference(method, setting, seed=1) for method in METHODS.values()} == {0}


def test_the_replay_catches_a_leak_of_the_last_batch_alone():
    class LateLeak(Method):
        name, implements = "late-leak", "nseg-single"

        def advance(self, run, batches, normals):
            METHODS["nseg-single"].advance(run, batches, normals)
            if run.done + len(batches) // 2 == run.plan.iterations:
                run.state.total[:] += batches[-1, 0]

    assert replay_difference(plugged_in(LateLeak), Setting(64, 2, 1.0)) > 0


def test_the_half_that_measures_a_setting_has_no_say_in_its_choice():
    keys = {"name": "a", "kind": "comparison", "method": "nseg-single", "n": 64, "d": 2}
    design = plan_of(keys | {"replicates": 2, "step_factor": [1, 2]}).design
    trials, gaps = design.trials["a"], {1: [0.0, 0.0, 0.5, 0.5], 2: [0.8, 0.9, 0.4, 0.4]}
    samples = {
        t.point.identity(): dict.fromkeys(
            ("strong_gap", "evaluations", "seconds"), gaps[t.point.step_factor]
        )
        for t in trials
    }
    runs = design.experiments["a"].runs(trials, samples)
    assert runs.groupby("variant")["strong_gap"].agg(list).to_dict() == {
        "": [0.8, 0.9],
        "step_factor = 1": [0.5, 0.5],
        "step_factor = 2": [0.4, 0.4],
    }


def test_tuning_chooses_on_other_replicates_and_the_rows_command_repeats_it(capsys):
    entry = {"name": "a", "kind": "comparison", "methods": ["forward-reflected", "dp-sgda"]}
    entry |= {"n": 256, "d": 2, "replicates": 3, "gap": "strong"}
    grids = {
        "forward-reflected": {"options": {"step": [0.01, 1]}},
        "dp-sgda": {"step_factor": [0.01, 1, 100]},
    }
    tables = run_study(entry | {"by_method": grids}, plugins=str(EXAMPLE))
    capsys.readouterr()
    tried, gaps = tables["tuning"], tables["gaps"].query("gap_kind == 'strong'")
    chosen = tried[tried["chosen"]]
    assert chosen["variant"].tolist() == ["step = 1", "step_factor = 1"] and len(tried) == 5
    assert chosen["is_at_edge"].tolist() == [True, False]
    for row, choosing in zip(gaps.itertuples(), chosen["gap"], strict=True):
        line = shlex.split(row.command)[1:]
        assert command(capsys, "", *line)["strong_gap"] == pytest.approx(row.gap)
        both = command(capsys, "", *line, "--replicates", 6)["strong_gap"]
        assert row.replicates == 3 and both == pytest.approx((row.gap + choosing) / 2)
    with pytest.raises(InputError, match="only the kind comparison"):
        plan_of(entry | {"kind": "sweep", "step_factor": [1, 2]}, plugins=str(EXAMPLE))


def test_the_example_gives_a_short_page_about_its_method():
    assert len(EXAMPLE.read_text("utf-8").splitlines()) <= 16
    plan = plan_study(ROOT, [EXAMPLE.with_suffix(".yaml")], {})
    tables, page = run_jobs(plan, draw=True), words_of_the_page("my-method")
    assert page.startswith("A noisy forward-reflected method A noisy forward-reflected method On")
    assert "forward-reflected meets" in page[:150] and "It passed the replay" in page
    assert len(page.split(" The list, with each")[0].split()) < 900
    for words in ("all four", "not measure", "nothing to correct", "Table 1 .", "lower bounds"):
        assert words not in page.split(" The list, with each")[0]
    assert "trade-off" not in page.split("The gap is")[0]  # the audit has its own sentence
    last = tables["gaps"].query("n == 1024 and gap_kind == 'strong'").set_index("method")["gap"]
    assert last["forward-reflected"] < min(2 * last.min(), last["nseg-single"] / 4)
    assert "Forward-reflected (ours)" in Path("results/my-method/gaps.tex").read_text("utf-8")
    assert "FAILED" not in messages.result(plan.study, plan.folder.results, plan.folder.page)


def test_a_leak_leads_the_page_and_the_closing_line_and_run_says_so(capsys):
    Path("mine.py").write_text(LEAKY, "utf-8")
    audit = {"name": "a", "kind": "audit", "method": "extragradient", "runs": 300}
    versus = {"name": "b", "kind": "comparison", "method": "extragradient", "n": 64, "d": 2}
    assert run_study(versus, plugins="mine.py", name="b")["replay"]["verdict"].tolist() == ["fails"]
    plan = plan_of(audit, plugins="mine.py", title="<b>Mine</b>")
    run_jobs(plan, draw=True)
    page = words_of_the_page("test")
    assert page.startswith("&lt;b&gt;Mine&lt;/b&gt; " * 2 + "extragradient is not private")
    assert "Boob" not in page and "to correct" not in page
    closing = messages.result(plan.study, plan.folder.results, plan.folder.page)
    assert closing.startswith("FAILED: extragradient is not private") and "No check" not in closing
    capsys.readouterr()
    line = "run --plugin mine.py --method extragradient --n 64 --d 2 --epsilon 1"
    assert command(capsys, line)["transcript_privacy"] == "fails"


def test_a_study_of_another_kind_opens_with_what_its_figure_found():
    entry = {"name": "a", "kind": "calibration", "method": "nseg-single", "n": 256, "d": 2}
    rows = run_study(entry | {"replicates": 2}, draw=True, plain_figures=True)["calibration"]
    (ratio,) = rows.query("variant == 'calibrated'")["ratio_to_paper"]
    opening = words_of_the_page("test").split("The gap is")[0]
    assert f"Calibrating the noise multiplies the gap by {ratio:.2f}." in opening


def test_each_setting_of_a_plug_in_that_is_reported_is_replayed(monkeypatch):
    replayed = []
    monkeypatch.setattr(
        tabulating, "replay_row", lambda method, *_: replayed.append(method.options)
    )
    catalog = Catalog([str(EXAMPLE)])
    points = [
        Point("forward-reflected", "constant", n, 2, 1.0, method_options={"step": step})
        for n, step in ((16, 1), (64, 2), (256, 2))
    ]
    [*tabulating._replays([Trial(point, catalog, 0) for point in points])]
    assert replayed == [{"step": 1}, {"step": 2}]


class OnSelf(Descent):
    def iterates(self, run):
        self.w = run.start
        for _ in range(run.iterations):
            self.w = run.project(self.w - run.step * run.noisy_operator(self.w))
            yield self.w


class InAList(Descent):
    path = []

    def iterates(self, run):
        for _ in range(run.iterations):
            w = self.path[-1] if self.path else run.start
            self.path.append(run.project(w - run.step * run.noisy_operator(w)))
            yield self.path[-1]


class InAnObject(Descent):
    memory = SimpleNamespace(w=None)

    def iterates(self, run):
        for _ in range(run.iterations):
            w = run.start if self.memory.w is None else self.memory.w
            self.memory.w = run.project(w - run.step * run.noisy_operator(w))
            yield self.memory.w


def test_the_runs_of_a_method_with_its_own_generator_draw_other_numbers():
    class Guess(Descent):
        memory = SimpleNamespace(rng=np.random.default_rng(0))

        def iterates(self, run):
            point = self.memory.rng.uniform(-0.5, 0.5, run.d)
            return (point for _ in super().iterates(run))

    assert sweep(Guess, "constant", n=16, d=2, replicates=4)["strong_gap"].nunique() == 4


@pytest.mark.parametrize("method", [OnSelf, InAList, InAnObject])
def test_a_method_that_keeps_its_state_on_self_has_its_own_in_each_run(method):
    keys = {"problem": "bilinear", "n": [64, 256], "d": 2, "replicates": 3}
    assert sweep(method, **keys).equals(sweep(Descent, **keys))


def test_a_method_whose_runs_share_a_global_variable_is_refused():
    shared = OnSelf()

    class Global(Descent):
        def iterates(self, run):
            return shared.iterates(run)

    with pytest.raises(InputError, match="affect each other"):
        sweep(Global, "bilinear", n=64, d=2)


def test_a_plain_method_cannot_lower_its_noise_or_outrun_its_plan():
    def twice(self, run):
        yield from Descent.iterates(self, run)
        yield run.start

    def cheaper(self, s):
        return replace(plan := Descent.plan(self, s), sensitivity=plan.sensitivity / 100)

    for members, epsilon, words in (
        ({"sharp_sensitivity": lambda _, s, plan: plan.sensitivity / 100}, 1, "may not define"),
        ({"plan": cheaper}, 1, "must be 2 M / batch_size"),
        ({"iterates": twice}, math.inf, "yields more than run.iterations = 45"),
    ):
        with pytest.raises((InputError, RunError), match=words):
            solve(MEAN, DATA, epsilon, method=type("Mine", (Descent,), members))


def test_options_are_numbers_at_any_depth_in_a_config_and_in_its_command(capsys):
    check = "assert self.options['cut_at'] == [1, {'a': [0.5, 'x']}]\n        gamma,"
    text = EXAMPLE.read_text().replace('"step": 1.0', '"step": 1.0, "cut_at": []')
    Path("mine.py").write_text(text.replace("gamma,", check))
    entry = "{method: forward-reflected, n: 16, d: 2, options: {cut_at: [[1, {a: [1/2, x]}]]}}"
    Path("a.yaml").write_text(f"name: a\nplugins: mine.py\nexperiments: [{entry}]")
    row = run_jobs(plan_study(ROOT, ["a.yaml"], {}))["gaps"].iloc[0]
    capsys.readouterr()
    assert command(capsys, "", *shlex.split(row.command)[1:])["strong_gap"] == pytest.approx(
        row.gap
    )


def test_a_label_may_not_be_the_name_of_another_method_of_the_study():
    keys = {"methods": ["nseg-single", "nispp-single"], "n": 64, "d": 2}
    with pytest.raises(InputError, match="no other's name"):
        plan_of(keys, labels={"nseg-single": "nispp-single"})
    assert plan_of(keys, labels={"nseg-single": "dp-sgda"}).jobs


def test_run_names_a_fault_and_never_gives_the_papers_code_a_plug_ins_name(capsys):
    point = "--n 64 --d 2 --epsilon 1"
    found = command(capsys, f"run --method nseg-single --fault no-noise {point}")
    assert (found["fault"], found["epsilon_upper"]) == ("no-noise", None)
    assert found["transcript_privacy"] == "not claimed" and "no noise" in found["note"]
    line = f"run --method extragradient --reference {point} --plugin"
    assert "not extragradient" in refusal(capsys, line, EXAMPLE.with_name("extragradient.py"))
