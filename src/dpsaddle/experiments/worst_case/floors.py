"""The lower bounds at one point, for the privacy that its runs have."""

import math

from dpsaddle.problems.repeated_rows import RepeatedRows
from dpsaddle.proofs.floor import gaussian_floor, highest_floor, private_floor, repeated_floor
from dpsaddle.study.analyse.results import Measured

NO_FLOORS = dict.fromkeys(("floor", "bayes_floor", "private_floor", "gaussian_floor"), math.nan)


def floors_at(point: Measured) -> dict[str, float]:
    """Give each floor by its column, with the one that binds every private method as `floor`."""
    trial, s, problem = point.trial, point.trial.setting, point.trial.problem
    epsilon = point.epsilon_upper_sharp
    epsilon = max(epsilon, s.epsilon) if epsilon >= 0 else math.inf  # NaN if not accounted
    if isinstance(problem, RepeatedRows):
        floor = repeated_floor(s.n, s.d, epsilon, s.eta, problem.distinct, problem.repeats)
        return NO_FLOORS | {"floor": floor}

    bayes, private = highest_floor(s.n, s.d), private_floor(s.n, s.d, epsilon, s.eta).gap
    floors = {"floor": max(bayes, private), "bayes_floor": bayes, "private_floor": private}
    releases = trial.method.sharpened(s, trial.plan).releases(s.n)
    if releases.rate == 1 and releases.multiplier > 0:
        floors["gaussian_floor"] = gaussian_floor(s.n, s.d, 1 / releases.gaussian_multiplier).gap
    return NO_FLOORS | floors
