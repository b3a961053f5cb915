"""Derive the random keys that determine a run's datasets, batches and noise.

The keys depend on the seed and the run's settings, and never on the run's place in a study.
"""

import json

import numpy as np

from dpsaddle.engine.streams import derive_key
from dpsaddle.study.config.trial import Trial


def algorithm_keys(trial: Trial, replicates: range) -> np.ndarray:
    """Derive each replicate's random key, which determines its noise and its choice of batches."""
    identity = _identity(trial)
    return np.array([derive_key(trial.seed, identity, "algorithm", r) for r in replicates])


def data_keys(trial: Trial, replicates: range) -> np.ndarray:
    """Derive the random key of each dataset S of each replicate; its negated copy shares it."""
    identity = _identity(trial)
    drawn = range(trial.datasets // 2 if trial.is_mirrored else trial.datasets)
    return np.array(
        [[derive_key(trial.seed, identity, "data", r, j) for j in drawn] for r in replicates]
    )


def _identity(trial: Trial) -> str:
    """Give the settings from which a simulation's random seeds are derived, as JSON text.

    The noise level, step size and start are left out, so runs that differ in them share seeds.
    """
    point, s = trial.point, trial.setting
    options = trial.catalog.options(point.problem, point.options)
    options = {k: v for k, v in options.items() if k not in trial.problem.member_options}
    options = {k: float(v) if isinstance(v, int | float) else v for k, v in options.items()}
    numbers = [float(x) for x in (s.n, s.d, s.epsilon, s.eta, trial.datasets)]
    return json.dumps([point.method, point.problem, options, numbers], sort_keys=True, default=str)
