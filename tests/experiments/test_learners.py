import importlib
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import yaml
from helpers import ROOT, plan_of, run_study
from scipy.special import expit
from scipy.stats import norm
from sklearn.linear_model import LogisticRegression

from dpsaddle.errors import InputError
from dpsaddle.figures.learners import headline, in_panels
from dpsaddle.models.shares import shares
from dpsaddle.support.names import LEARNER, TUNED_ON

SHARES = {"name": "shares", "kind": "learners", "surveys": "fertil2", "replicates": 3}


def test_the_learner_and_a_method_of_the_paper_are_scored_on_the_same_splits(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    methods = ["whitened-descent", "nseg-single"]
    table = run_study(SHARES | {"methods": methods, "epsilon": [0.05, 8]}, draw=True)["shares"]
    share = table.set_index(["method", "epsilon"])["share"]
    assert share["whitened-descent", 8] == pytest.approx(1, abs=0.1)
    assert share["whitened-descent", 0.05] < 0.7 and share["nseg-single", 8] < 0.7
    assert (table["epsilon_upper"] <= table["epsilon"]).all() and set(table["n"]) == {3000}
    assert Path("figures/test/shares.png").exists()


@pytest.mark.parametrize("keys", [{"surveys": "titanic"}, {"methods": "noisy-mean"}])
def test_an_unknown_name_is_refused_before_any_job(keys):
    with pytest.raises(InputError, match="choose from"):
        plan_of(SHARES | {"epsilon": 1} | keys)


@pytest.fixture
def benchmark(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    return importlib.import_module


def test_the_benchmark_gives_the_share_that_the_study_gives(tmp_path, monkeypatch, benchmark):
    monkeypatch.chdir(tmp_path)
    scoring = benchmark("scoring")
    paper = yaml.safe_load((ROOT / "config/supplement.yaml").read_text(encoding="utf-8"))
    row = run_study(SHARES | {"epsilon": 1}, seed=paper["seed"])["shares"].iloc[0]
    scorer = scoring.scorer_of("fertil2", 4)  # whose first three are the study's
    gains = scoring.gains_of(scorer, "whitened-descent", scoring.with_groups, 1)[:3]
    assert row["gain"] == pytest.approx(gains.mean(), rel=1e-8)
    assert row["share"] == pytest.approx(gains.sum() / scorer.possible_gains[:3].sum(), rel=1e-8)

    unnamed = scoring.without_groups(scorer.splits[0].training, 1, 1e-5, 0)
    assert unnamed.group_weights == {"all": 1}


def test_a_loss_is_no_share_where_the_non_private_model_loses_too():
    splits = [SimpleNamespace(possible_gain=gain) for gain in (-0.03, 0.01)]
    assert np.isnan(shares(np.array([-0.01, -0.01]), splits)).all()


def test_the_headline_counts_each_table_with_a_share_once():
    a, b, *_ = TUNED_ON
    found = [(a, 20, 0.9), (a, 3, 0.1), (b, 20, 0.7), ("c", 20, 0.4), ("d", 20, np.nan)]
    rows = pd.DataFrame(found, columns=["problem", "replicates", "share"])
    rows = rows.assign(method=LEARNER, epsilon=1.0, standard_error=0.1, dof=19)
    assert headline(rows) == (
        "At ε = 1, whitened-descent's share averages 80 % on 2 tables used to tune it, "
        "and 40 % on 1 table set aside"
    )


def test_many_tables_share_a_panel_only_if_all_have_the_same_points():
    rows = pd.DataFrame(
        {"problem": [*TUNED_ON[:3], *"defg"], "share": [1, 1, 1, 0.1, 0.2, 0.3, 0.6]}
    )
    rows = rows.assign(experiment="e", method="m", epsilon=1, n=9, d=2, standard_error=0.1, dof=19)
    mean = in_panels(rows).set_index("problem").loc["mean of 4 others"]
    assert (mean["share"], mean["standard_error"]) == pytest.approx((0.3, 0.05))
    assert len(in_panels(rows.assign(epsilon=[1] * 6 + [2]))) == 7


@pytest.mark.parametrize("replacement", [False, True])
def test_objective_perturbation_is_as_private_as_the_comparison_says(benchmark, replacement):
    """With one coefficient w, the tilt is minus the objective's slope, so w's density is exact."""
    peer = benchmark("objective_perturbation").ObjectivePerturbation(replacement)
    ridge, sigma = peer.calibrated(1.0, 1e-5)
    w, length = np.linspace(-150, 150, 60_001), 2**0.5

    def density(rows, noise):  # each row is a feature times its label
        slope = ridge * w + sum(-x * expit(-x * w) for x in rows)
        return norm.pdf(slope, scale=noise) * np.gradient(slope, w)

    def delta(noise):
        one, other = density([length], noise), density([-length] * replacement, noise)
        pairs = (one, other), (other, one)
        return max(np.trapezoid(np.maximum(p - np.e * q, 0), w) for p, q in pairs)

    assert delta(sigma) <= 1e-5 < delta(sigma / 3)


def test_objective_perturbation_without_a_tilt_is_ridge_logistic_regression(benchmark):
    rng = np.random.default_rng(0)
    rows = rng.uniform(-1, 1, (200, 3))
    labels = np.sign(rows @ [2, -1, 0] - rng.logistic(size=200))
    found = benchmark("objective_perturbation").minimum(rows, labels, 4.0, np.zeros(3), 1e-6)
    plain = LogisticRegression(C=1 / 4, fit_intercept=False, tol=1e-8).fit(rows, labels)
    assert found == pytest.approx(plain.coef_[0], abs=1e-5)
