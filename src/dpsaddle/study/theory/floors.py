"""The lower bounds on every private method's worst-case gap at given n, d and epsilon."""

import math

from dpsaddle.problems.repeated_rows import RepeatedRows
from dpsaddle.proofs.floor import gaussian_floor, highest_floor, private_floor, repeated_floor
from dpsaddle.study.config.trial import Trial


def floors_at(trial: Trial, epsilon: float) -> dict[str, float]:
    """Give the lower bounds on any `epsilon`-private method's gap at a trial's size, by name."""
    s, problem = trial.setting, trial.problem
    epsilon = max(epsilon, s.epsilon) if epsilon >= 0 else math.inf  # NaN if not accounted
    if isinstance(problem, RepeatedRows):
        floor = repeated_floor(s.n, s.d, epsilon, s.eta, problem.distinct, problem.repeats)
        return {"floor": floor}

    bayes, private = highest_floor(s.n, s.d), private_floor(s.n, s.d, epsilon, s.eta).gap
    floors = {"floor": max(bayes, private), "bayes_floor": bayes, "private_floor": private}
    releases = trial.method.sharpened(s, trial.plan).releases(s.n)
    if releases.rate == 1 and releases.multiplier > 0:
        floors["gaussian_floor"] = gaussian_floor(s.n, s.d, 1 / releases.gaussian_multiplier).gap
    return floors
