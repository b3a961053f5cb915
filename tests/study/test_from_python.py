"""`sweep`, `fit_rates` and `plot_rates`, as a notebook calls them."""

import doctest
import itertools
import runpy

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, run_study
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import t as student

import dpsaddle
from dpsaddle import InputError, fit_rates, plot_rates, sweep
from dpsaddle.study.tables.files import read_table

SMALL = {"n": [64, 128, 256], "d": 2, "replicates": 3}


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def power_law(exponents=(-0.5,), noise=0.0, replicates=2, seed=0):
    """Runs from other code, with the exponents given in n, d and epsilon in turn."""
    axes = ["n", "d", "epsilon"][: len(exponents)]
    sizes = np.repeat([*itertools.product([2, 8, 32], repeat=len(axes))], replicates, axis=0)
    factors = 1 + noise * np.random.default_rng(seed).normal(size=len(sizes))
    runs = pd.DataFrame(sizes, columns=axes)
    return runs.assign(strong_gap=np.prod(sizes ** np.array(exponents, float), axis=1) * factors)


@pytest.mark.parametrize("name", ["sweep", "fit_rates", "plot_rates"])
def test_the_docstrings_example_holds(name):
    names = {"pd": pd, name: getattr(dpsaddle, name)}
    (example,) = doctest.DocTestFinder().find(names[name], globs=names)
    assert doctest.DocTestRunner().run(example) == (0, 2)


@pytest.mark.parametrize(
    "keys",
    [
        {"step_factor": [0.5, 2], "datasets": 2},
        {"kind": "worst-case", "problem": "drift-rotation"},
        {"kind": "drivers", "problem": {"name": "bilinear", "signal": 0.5}},
    ],
)
def test_a_sweep_gives_the_rows_of_a_studys_runs(keys, tmp_path):
    keys = {"problem": "matrix-game", **SMALL, "d": 4} | keys
    runs = sweep("nseg-single", seed=4, **keys)
    assert not [*tmp_path.iterdir()]
    run_study({"name": "sweep", "kind": "comparison", "method": "nseg-single"} | keys, seed=4)
    written = read_table(tmp_path / "results/test/runs.csv").dropna(axis="columns", how="all")
    pd.testing.assert_frame_equal(written, runs, check_dtype=False, rtol=1e-9)


def test_a_users_own_classes_get_the_numbers_of_the_same_plug_ins():
    files = [ROOT / "examples" / f"{name}.py" for name in ("forward_reflected", "location")]
    method, problem = (
        runpy.run_path(files[0])["ForwardReflected"],
        runpy.run_path(files[1])["Location"],
    )
    keys = {"n": 32, "d": 2, "replicates": 2, "datasets": 1}
    runs = sweep([method, "nseg-single"], problem, **keys)
    entry = {"name": "a", "kind": "comparison", "methods": [method.name, "nseg-single"]}
    gaps = run_study(entry | keys | {"problem": "location"}, plugins=[*map(str, files)])["gaps"]
    means = runs.groupby("method")["strong_gap"].mean()
    assert means.tolist() == pytest.approx(gaps["gap"][::2].tolist(), rel=1e-9)


def test_sizes_may_be_ranges_tuples_and_arrays():
    expected = sweep("nseg-single", "cube", **SMALL | {"n": [64, 128]})
    for n in (range(64, 129, 64), (64, 128), 2 ** np.arange(6, 8), {"from": "2^6", "to": 128}):
        assert sweep(("NSEG_single",), "cube", **SMALL | {"n": n}).equals(expected)


def test_a_long_sweep_says_how_long_unless_told_not_to(capsys, monkeypatch):
    monkeypatch.setattr("dpsaddle.support.progress.LONG_SECONDS", 0)
    sweep("nseg-single", "cube", progress=False, **SMALL)
    assert capsys.readouterr().err == ""
    sweep("nseg-single", "cube", **SMALL)
    assert "iterations, estimated" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"methods": "nseg-multi", "n": 2**24}, "raise max_minutes"),
        ({"d": 2**30}, "raise max_memory_mb"),
        ({"n": 2**16, "methods": "nseg-multi", "max_minutes": 0.01}, "limit of 0.01 minutes"),
        ({"n": range(1, 10**12)}, "at most 1000 points"),
        ({"epsilom": 1}, "did you mean 'epsilon'"),
        ({"methods": [len]}, "must be a name or a subclass of Method"),
        ({"problem": "box"}, "unknown problem"),
        ({"kind": "accounting"}, "of a kind that runs methods"),
        ({"seed": -1}, "key 'seed'"),
    ],
)
def test_a_sweep_that_cannot_run_is_refused_at_once(keys, words):
    with pytest.raises(InputError, match=words):
        sweep(**{"methods": "nseg-single", "problem": "cube"} | SMALL | keys)


@given(st.lists(st.floats(-2, 2), min_size=1, max_size=3), st.integers(0, 100))
def test_exact_power_laws_are_recovered_in_any_order_of_rows(exponents, seed):
    rates = fit_rates(power_law(exponents).sample(frac=1, random_state=seed))
    assert rates["fitted"].tolist() == pytest.approx(exponents, abs=1e-9)


def test_the_interval_is_the_delta_methods():
    runs = power_law(noise=0.1, replicates=8)
    (fit,) = fit_rates(runs).itertuples()
    gaps = runs.groupby("n")["strong_gap"]
    variances = (gaps.sem() / gaps.mean() / np.log(16)).iloc[[0, -1]] ** 2  # the middle has no say
    reach = (
        student.ppf(0.975, 7 * variances.sum() ** 2 / (variances**2).sum()) * variances.sum() ** 0.5
    )
    assert fit.fitted == pytest.approx(np.polyfit(np.log([2, 8, 32]), np.log(gaps.mean()), 1)[0])
    assert (fit.ci_low, fit.ci_high) == pytest.approx((fit.fitted - reach, fit.fitted + reach))


def test_curves_stay_apart_and_one_without_a_fit_says_why():
    curves = [
        power_law([-1]).assign(method="a", eta=lambda runs: 1 / runs["n"] ** 2),
        power_law([-0.25], replicates=1).assign(method="b", eta=1e-5),
        power_law().assign(method="c", eta=1e-5, strong_gap=0.0),
    ]
    rates = fit_rates(pd.concat(curves)).set_index("method")
    assert rates["fitted"].tolist() == pytest.approx([-1, -0.25, np.nan], nan_ok=True)
    assert "only one run" in rates["note"]["b"] and "no logarithm" in rates["note"]["c"]
    two_etas = pd.concat([power_law([-1]).assign(eta=1e-3), power_law([-2]).assign(eta=1e-9)])
    assert fit_rates(two_etas)["fitted"].tolist() == pytest.approx([-1, -2])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda runs: runs.to_dict(), "must be a pandas DataFrame"),
        (lambda runs: runs[:0], "no rows"),
        (lambda runs: runs.rename(columns={"strong_gap": "error"}), "set gap to one of n, error"),
        (lambda runs: runs.rename(columns={"n": "N"}), "needs a column n, d or epsilon"),
        (lambda runs: runs.assign(n=runs["n"] - 2), "n must hold positive numbers, not 0"),
        (lambda runs: runs.assign(strong_gap="0,5"), "must hold numbers, not '0,5'"),
        (lambda runs: runs.assign(replicate=0), "give each its own name="),
        (lambda runs: runs.assign(n=8), "none of n, d and epsilon varies"),
        (lambda runs: runs.assign(epsilon=runs["n"] ** -0.5), "n and epsilon vary together"),
        (
            lambda runs: runs.assign(strong_gap=runs["strong_gap"][1:]),
            "missing or infinite at n = 2",
        ),
        (lambda runs: runs.assign(method="a", strong_gap=-1), "for a, the mean strong_gap is -1"),
    ],
)
def test_a_frame_that_cannot_be_fitted_is_told_why(change, words):
    with pytest.raises(InputError, match=words):
        fit_rates(change(power_law()))


def test_the_plot_shows_the_means_the_start_and_the_slope_and_leaves_the_style_alone():
    style, runs = dict(plt.rcParams), power_law(noise=0.1).assign(method="$x_", start_gap=1.5)
    figure = plot_rates(runs)
    figure.savefig("rates.png")  # which fails if the name is taken for mathematics
    (ax,) = figure.axes
    means = ax.containers[0].lines[0].get_ydata()
    assert list(means) == pytest.approx(runs.groupby("n")["strong_gap"].mean().tolist())
    assert any(set(line.get_ydata()) == {1.5} for line in ax.lines)
    assert f"slope −{-fit_rates(runs)['fitted'][0]:.2f} ±" in ax.texts[0].get_text()
    assert dict(plt.rcParams) | {"backend": ""} == style | {"backend": ""}


def test_a_frame_indexed_by_its_sizes_with_numbered_variants_is_drawn():
    runs = pd.concat(power_law([-k]).assign(variant=k) for k in (1, 2)).set_index("n", drop=False)
    assert "2: slope −2.00" in plot_rates(runs).axes[0].texts[0].get_text()
    with pytest.raises(InputError, match="must be a study's rates"):
        plot_rates(runs, rates=fit_rates(runs))


def test_sizes_that_vary_together_get_a_panel_each_with_the_others_divided_out():
    for ax, slope in zip(plot_rates(power_law([-1, 0.5])).axes, (-1, 0.5), strict=True):
        x, y = (np.array(values, float) for values in ax.containers[0].lines[0].get_data())
        assert np.ptp(y / x**slope) < 1e-9


def test_sizes_that_partly_move_together_each_get_their_own_exponent():
    runs = power_law([-1, 0.5]).query("d <= n")
    assert fit_rates(runs)["fitted"].tolist() == pytest.approx([-1, 0.5])
