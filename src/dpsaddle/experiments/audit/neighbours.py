"""The empirical audit: run a method on two neighbouring datasets, and try to tell them apart.

The problem is F_row(w) = row on the unit ball, so M = 1 and D = 2. All rows lie along the direction
in which the method's noise is weakest. One row, the canary, is -1 in the first dataset and +1 in
the second. The other rows are all -1, which attains the accountant's lower bound, or all 0, which
keeps the iterates off the boundary, where the output would hide the canary.
"""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from dpsaddle.engine.streams import derive_key
from dpsaddle.experiments.audit.weakness import LANES, Weakness, run_on_rows, weakest_noise
from dpsaddle.methods.base import Method, Plan, Setting
from dpsaddle.privacy import distinguishing as tests
from dpsaddle.privacy.accounting import delta_upper
from dpsaddle.support.verdicts import Verdict

QUIET_SHARE = 0.7  # of the planned noise; a release with less is also tried for the canary
CHOOSING_SHARE = 0.25  # extra runs, on which the test is chosen
VIEWS = {
    "transcript": ("likelihood", "sum", "canary", "canary - mean", "largest - mean", "output"),
    "output": ("output",),
}


class _Neighbours(NamedTuple):
    other_rows: float
    release: int  # the one that reads the canary in a single pass


def audited_setting(method: Method, setting: Setting) -> Setting:
    """Raise the Lipschitz constant L for an audit, so that released iterates avoid the boundary.

    Projection onto the boundary would hide the changed row. The audit's operator is constant, so
    any L is valid, and L does not change the ratio of noise to sensitivity.
    """
    if method.releases != "iterate":
        return setting
    return replace(
        setting, L=max(setting.L, (32 + 2 * math.sqrt(setting.n)) * math.sqrt(setting.d))
    )


def _candidates(plan: Plan, weakness: Weakness) -> list[_Neighbours]:
    moving = plan.releases_per_iteration - 1  # the first release that moves all later iterates
    first = 0 if plan.sampling == "disjoint" else moving  # a loop that is stuck would reread it
    pairs = [_Neighbours(-1.0, moving), _Neighbours(-1.0, first), _Neighbours(0.0, moving)]
    if weakness.share < QUIET_SHARE:
        pairs.append(_Neighbours(-1.0, weakness.release))
    return list(dict.fromkeys(pairs))


class _Scores:
    """This accumulates the statistics with which an attacker guesses which dataset a run used.

    The likelihood ratio is the best test of a correct method on sampled batches. Subtracting the
    mean release from a single release exposes a method that reuses its noise between steps.
    """

    def __init__(
        self, method: Method, s: Setting, plan: Plan, pair: _Neighbours, lanes: int
    ) -> None:
        self.canary_release, self.count = pair.release, 0
        self.total, self.canary, self.likelihood = np.zeros((3, lanes))
        self.largest = np.full(lanes, -np.inf)
        shift = method.sharp_sensitivity(s, plan)
        self.rate, self.slope = plan.batch_size / s.n, shift / plan.sigma**2
        # Halfway between the mean pushes of a batch that holds the canary, in the two datasets.
        self.middle = pair.other_rows * (plan.batch_size - 1) * shift / 2

    def add(self, pushes: np.ndarray) -> None:
        """Update the attack's test statistics with more noisy releases, shaped (releases, runs)."""
        if 0 <= self.canary_release - self.count < len(pushes):
            self.canary = pushes[self.canary_release - self.count].copy()
        self.total += pushes.sum(axis=0)
        self.largest = np.maximum(self.largest, pushes.max(axis=0))
        odds = np.exp((self.slope * (pushes - self.middle)).clip(-60, 60).astype(np.float32))
        self.likelihood += np.log(1 - self.rate + self.rate * odds).sum(axis=0, dtype=float)
        self.count += len(pushes)

    def all(self, outputs: np.ndarray) -> dict[str, np.ndarray]:
        mean = self.total / self.count
        return {
            "likelihood": self.likelihood,
            "sum": self.total,
            "canary": self.canary,
            "canary - mean": self.canary - mean,
            "largest - mean": self.largest - mean,
            "output": -outputs,
        }


def _scores(
    method: Method,
    s: Setting,
    plan: Plan,
    pair: _Neighbours,
    canary: float,
    direction: np.ndarray,
    runs: int,
    seed: tuple,
) -> dict[str, np.ndarray]:
    rng = np.random.default_rng(derive_key(*seed, *pair, canary))
    rows = np.tile(pair.other_rows * direction, (LANES, s.n, 1))
    rows[:, pair.release * plan.batch_size % s.n] = canary * direction

    def run(count: int) -> dict[str, np.ndarray]:
        scores = _Scores(method, s, plan, pair, count)
        outputs = run_on_rows(
            method, s, plan, rows[:count], rng, lambda pushes: scores.add(direction @ pushes)
        )
        return scores.all(outputs @ direction)

    parts = [run(min(LANES, runs - start)) for start in range(0, runs, LANES)]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def audit(
    method: Method, setting: Setting, runs: int, seed: int, views: tuple[str, ...] = tuple(VIEWS)
) -> list[dict[str, Any]]:
    """Attack a method, and give a row with a lower bound on epsilon for each of `views`.

    A view is what the attacker sees: all noisy releases ("transcript"), or only the "output".
    """
    setting = audited_setting(method, setting)
    plan, eta = method.plan(setting), setting.eta
    pilot = np.random.default_rng(derive_key(seed, "audit", method.name, "covariance"))
    weakness = weakest_noise(method, setting, plan, pilot)
    made: dict[tuple, list[dict[str, np.ndarray]]] = {}

    def scores(purpose: str, pair: _Neighbours, name: str) -> list[np.ndarray]:
        if (purpose, pair) not in made:
            count = runs if purpose == "measure" else math.ceil(runs * CHOOSING_SHARE)
            identity = (seed, "audit", method.name, purpose)
            made[purpose, pair] = [
                _scores(method, setting, plan, pair, canary, weakness.direction, count, identity)
                for canary in (-1.0, 1.0)
            ]
        return [side[name] for side in made[purpose, pair]]

    accounted, results = method.accounted(setting, plan), []
    limit = accounted["epsilon_upper_sharp"]
    sharp = replace(plan, sensitivity=method.sharp_sensitivity(setting, plan)).releases(setting.n)
    levels, grid = np.geomspace(min(20 / runs, 0.1), 0.99, 40), np.linspace(0, min(limit, 50), 200)
    limits = {
        "claimed": tests.allowed_power(
            levels, np.array([min(setting.epsilon, 700)]), np.array([eta])
        ),
        "accounted": tests.allowed_power(levels, grid, delta_upper(sharp, eta, grid)),
    }
    for view in views:
        candidates = {
            (pair, name): tests.choose_threshold(first, second, eta)
            for pair in _candidates(plan, weakness)
            for name in VIEWS[view]
            for first, second in [scores("choose", pair, name)]
        }
        (pair, name), (threshold, _) = max(candidates.items(), key=lambda item: item[1][1])
        first, second = scores("measure", pair, name)
        proven = float(tests.proven_epsilon(first, second, np.array([threshold]), eta)[0])
        shift = tests.gaussian_shift(first, second, threshold)
        curves = {
            "level": levels,
            "measured": tests.measured_power(first, second, levels),
            **limits,
        }
        results.append(
            {
                "view": view,
                "other_rows": pair.other_rows,
                "score": name,
                "runs": runs,
                "weakest_noise": weakness.share,
                "audit_lower_bound": proven,
                "epsilon_if_gaussian": _gaussian_epsilon(shift, eta),
                **accounted,
                "verdict": Verdict.HOLDS if proven <= limit else Verdict.FAILS,
                "curves": {key: values.tolist() for key, values in curves.items()},
            }
        )
    return results


def _gaussian_epsilon(shift: float, eta: float) -> float:
    from dp_accounting import get_epsilon_gaussian  # slow to import, and planning loads every kind

    return get_epsilon_gaussian(1 / shift, eta) if shift else 0.0
