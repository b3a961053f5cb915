"""A number as people type it is read as they meant it, or refused with the cause."""

import subprocess
import sys
import tracemalloc

import pytest
import yaml
from helpers import ROOT, plan_of, refusal, samples_of, snakemake_in

from dpsaddle import InputError
from dpsaddle.experiments.gaps import Comparison
from dpsaddle.methods.cost import PROCESS_MB
from dpsaddle.pipeline import messages
from dpsaddle.pipeline.loading import files_and_overrides, plan_study, require_as_typed
from dpsaddle.study.config.catalog import PROBLEMS, Catalog
from dpsaddle.study.config.point import Point
from dpsaddle.study.config.trial import Trial
from dpsaddle.study.run.lanes import cost_of
from dpsaddle.study.tables.folder import write_json

LAUGHS = ["&a0 [x, x, x, x, x, x, x, x, x]"]
LAUGHS += [f"&a{k} [{', '.join([f'*a{k - 1}'] * 9)}]" for k in range(1, 12)]


def load(folder, keys, top="", **overrides):
    given = {"n": 64, "d": 2}
    rest = "".join(
        f"{key}: {value}, " for key, value in given.items() if f" {key}: " not in f" {keys}"
    )
    entry = f"{{name: a, kind: comparison, method: nseg-single, {rest}{keys}}}"
    (folder / "study.yaml").write_text(f"name: t\n{top}\nexperiments: [{entry}]")
    return plan_study(ROOT, [folder / "study.yaml"], overrides).design.experiments["a"]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("n: [16,384, 32,768, 65,536]", "key 'n': the comma in 16,384"),
        ("n: [16,384]", "the comma in 16,384"),
        ("n: [500, 1,000]", "the comma in 1,000"),
        ("n: [2,500,5,250]", "the comma in 2,500"),
        ("epsilon: [1,5, 2,5]", "key 'epsilon': the comma in 1,5"),
        ("n: 16,384", "key 'n': a comma cuts 384"),
        ("epsilon: 1,5", "key 'epsilon': a comma cuts 5"),
        ("n: '16 384'", "key 'n': .* without separators"),
        ("n: 16.000", "key 'n': the point in 16.000"),
        ("n: 1e30", "key 'n': 1e30 is too large"),
        ("epsilon: {from: 1e-300, to: 1e300}", "key 'epsilon': the ends"),
        ("replicates: 1e12", "lower replicates"),
        ("datasets: 1e12", "lower datasets"),
        ("d: 1e10", "d = 10,000,000,000 for constant .* lower d"),
        ("d: 30000, problem: affine", "d = 30,000 for affine"),
        ("problem: {name: constant-resampled, rows: 1e12}", "MB of memory"),
        (f"reason: [{', '.join(LAUGHS)}]", "key 'reason': its aliases"),
        ("reason: &a [*a]", "an alias holds itself"),
        ("by_method: {nseg-single: {step_factr: 2}}", "did you mean 'step_factor'"),
        (
            "by_method: {nseg-single: {methods: 2}}",
            "methods': unknown key; (?!did you mean 'methods')",
        ),
    ],
    ids=lambda text: text[:30],
)
def test_what_is_ambiguous_or_too_large_is_refused_with_its_key(tmp_path, keys, words):
    with pytest.raises(InputError, match=words):
        load(tmp_path, keys)


@pytest.mark.parametrize("typed", ["[64,128,256]", "[256,128,64]", "[64,1_28,2^8]"])
def test_a_list_without_spaces_is_still_a_list(tmp_path, typed):
    assert load(tmp_path, f"n: {typed}").n == [64, 128, 256]


def test_snakemake_refuses_aliases_that_multiply(tmp_path):
    (tmp_path / "a.yaml").write_text(f"name: t\nexperiments: [{{reason: [{', '.join(LAUGHS)}]}}]")
    assert "key 'reason'" in snakemake_in(ROOT, "-n", "--configfile", tmp_path / "a.yaml", status=2)


def test_a_name_that_snakemake_takes_for_a_number_is_refused_with_how_to_quote_it():
    output = snakemake_in(ROOT, "-n", "--config", "name=1.10", status=2)
    assert "--config 'name=!!str 1.10'" in output
    with pytest.raises(InputError, match="reads 2024_01 as 202401"):
        require_as_typed({"name": 202401}, ["--config", "name=2024_01"])
    with pytest.raises(InputError, match="the comma in 1,024"):
        require_as_typed({"experiments": [{"n": ["1", "024"]}]}, ["experiments=[{n: [1,024]}]"])
    require_as_typed({"name": 2024, "seed": 10}, ["name=2024", "seed=010"])
    assert "results/1.10/" in snakemake_in(
        ROOT, "-n", "--config", "name=!!str 1.10", "only=lemmas"
    ).replace("-part", "")


def test_a_large_problem_is_refused_before_it_is_built(capsys):
    line = "run --method nseg-single --n 64 --epsilon 1 --problem"
    assert "lower d, or raise --max-memory-mb" in refusal(capsys, f"{line} constant --d 1e10")
    capped = f"ulimit -v 2000000; exec '{sys.executable}' -m dpsaddle {line} affine --d 6000"
    ended = subprocess.run(["sh", "-c", capped], capture_output=True, text=True)
    assert ended.returncode == 2 and "MB of memory" in ended.stderr


@pytest.mark.parametrize("name", PROBLEMS)
def test_the_estimate_of_memory_covers_the_arrays_of_a_run(name):
    def run(d):
        trial = Trial(Point("nseg-single", name, 16, d, 1000.0, replicates=2), Catalog(), 0)
        samples_of(trial)
        return cost_of(trial, 2).memory_mb - PROCESS_MB

    run(8)  # which loads the loops
    tracemalloc.start()
    estimate = run(20_000 if PROBLEMS[name].array_bytes(1000, {}) < 1e6 else 300)
    peak = tracemalloc.get_traced_memory()[1] / 2**20
    tracemalloc.stop()
    assert peak <= estimate + 4 <= 6 * peak  # blocks take some megabytes of the process's share


def test_a_key_of_the_study_is_a_default_and_on_the_command_line_replaces_all(tmp_path):
    top, own = (
        "epsilon: 2\ndelta: 1e-7\nreplicates: 5",
        "epsilon: 1, by_method: {nseg-single: {replicates: 3}}",
    )
    found = load(tmp_path, own, top).for_method("nseg-single")
    assert (found.epsilon, found.eta, found.replicates) == ([1], 1e-7, 3)
    found = load(tmp_path, own, top, epsilon=0.5, eta=1e-6, replicates=7).for_method("nseg-single")
    assert (found.epsilon, found.eta, found.replicates) == ([0.5], 1e-6, 7)
    with pytest.raises(InputError, match="every experiment varies it"):
        load(tmp_path, "epsilon: [1, 2]", epsilon=0.5)


def test_the_paper_study_takes_each_key_of_the_whole_study():
    settings = {
        "only": "compare,audits,curve,wrong-policies",
        "epsilon": 0.5,
        "eta": 1e-8,
        "replicates": 2,
    }
    design = plan_study(ROOT, [], settings).design
    points = {name: [trial.point for trial in trials] for name, trials in design.trials.items()}
    assert {(p.eta, p.replicates) for own in points.values() for p in own} == {(1e-8, 2)}
    assert (
        {p.epsilon for p in points["compare-n"]} == {design.experiments["audit"].epsilon} == {0.5}
    )
    assert len({p.epsilon for p in points["compare-epsilon"]}) == 6


def test_sizes_outside_their_regime_are_warned_of_with_the_slope_to_expect():
    def warnings(**keys):
        entry = {"name": "a", "method": "nispp-multi", "regime": "privacy", "problem": "cube"}
        return [*messages.doubtful_windows(plan_of(entry | {"start": "far"} | keys).design)]

    (between,) = warnings(n=2**16, d=[4, 16, 64], epsilon=0.125)
    assert "between the regimes" in between and "in d (claimed: 0.50)" in between
    assert float(between.split("would be ")[1].split()[0]) > 0.6
    (near_one,) = warnings(n=[32, 64, 128], d=64)
    assert "near its start" in near_one and float(near_one.split("would be ")[1].split()[0]) > -0.5
    assert warnings(n=2**22, d=[4, 8, 16], epsilon=0.003) == []


def test_another_seeds_results_are_warned_of_before_they_are_replaced(tmp_path):
    write_json(tmp_path / "results/paper-part/manifest.json", {"seed": 1})
    options = "-n", "--directory", tmp_path, "--config", "only=lemmas"
    output = snakemake_in(ROOT, *options, "seed=7")
    assert output.index("holds the results of seed 1") < output.index("rule ")
    assert "name=paper-part-7" in output
    assert "holds the results" not in snakemake_in(ROOT, *options, "seed=1")


def test_a_typed_key_overrides_even_where_it_repeats_the_files(tmp_path):
    load(tmp_path, "epsilon: 2", "epsilon: 0.5")
    config = yaml.safe_load((tmp_path / "study.yaml").read_text())
    assert files_and_overrides([], [tmp_path / "study.yaml"], config, ["epsilon=0.5"])[1] == {
        "epsilon": 0.5
    }


def test_a_methods_own_options_are_added_to_the_experiments(tmp_path):
    keys = {"name": "a", "options": {"k": 3}, "by_method": {"m": {"options": {"step": [1, 2]}}}}
    assert Comparison(**keys).for_method("m").options == {"k": [3], "step": [1, 2]}
    with pytest.raises(InputError, match="a label of its own"):
        load(tmp_path, "epsilon: 1", "labels: {nseg-single: A, nispp-single: A}")
