"""From a labelled table to coefficients in its own units, by our learner or a method of `solve`."""

import math
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from dpsaddle.models import forecast, learner
from dpsaddle.models.ledger import Ledger
from dpsaddle.models.objective import Objective
from dpsaddle.models.warning_signs import warnings_about
from dpsaddle.privacy.warnings import warn_of_large_eta
from dpsaddle.problems.group_rows import centred
from dpsaddle.support.progress import progress_bar
from dpsaddle.userdata.encoding import encode, in_original_units
from dpsaddle.userdata.labelled import LabelledTable
from dpsaddle.userdata.schema import GAP_LEVEL, Schema

UNIT = (0.0, 1.0)
# Every method reports these keys, with values of one type, so that a reader of the JSON need not
# ask which one ran. The learner has no proximal term and no inner solve.
IDLE_PARAMETERS = {"tuning": "none", "inner_solver": "none"} | dict.fromkeys(
    ("lambda", "nu", "tolerance"), 0.0
)


@dataclass(frozen=True)
class Trained:
    intercept: float
    coefficients: dict[str, float]
    group_weights: dict[str, float]
    epsilon_lower: float
    epsilon_upper: float
    parameters: dict[str, Any]
    evaluations: int


def train(
    table: LabelledTable,
    objective: Objective,
    epsilon: float,
    eta: float,
    seed: int | None,
    progress: bool = False,
) -> Trained:
    """Train by whitened descent. An infinite epsilon adds no noise."""
    ledger, schema = Ledger(epsilon, eta, seed), table.schema
    n, d = len(table.labels), len(table.features) + 1
    if ledger.multiplier:
        warn_of_large_eta(eta, n)
    if warning := forecast.noise_warning(n, d, ledger.multiplier):
        warnings.warn(warning, stacklevel=3)
    seconds = forecast.learning_seconds(n, d, is_exact=seed is None and epsilon < math.inf)
    with progress_bar(learner.NAME, learner.STEPS, seconds, progress) as update:
        learned = learner.learn(examples_of(table), objective, ledger, update)
    size_sigma = ledger.sigma(2, learner.COUNTS_SHARE)
    for warning in warnings_about(learned, n, schema.group_names or [], size_sigma):
        warnings.warn(warning, stacklevel=3)

    ranges = schema.feature_ranges()
    as_learned = {name: (-1.0, 1.0) if ends == UNIT else ends for name, ends in ranges.items()}
    intercept, coefficients = in_original_units(learned.model, as_learned)
    intercept += _centre_levels(schema, coefficients, dict(zip(ranges, learned.mean, strict=True)))
    noise = "calibrated" if ledger.multiplier else "non-private"
    dimension = d + len(learned.weights)  # of both players, as `solve` counts it
    parameters = {"method": learner.NAME, "n": n, "d": dimension, "epsilon": epsilon, "eta": eta}
    # No step is longer than 1, so the iterates stay in a ball of diameter D.
    parameters |= {"M": learned.plan.clip, "L": learned.plan.curvature, "D": 2.0 * learner.STEPS}
    parameters |= {"noise": noise, "full_batch": True, "batch_size": n, "iterations": learner.STEPS}
    parameters |= {"sigma": learned.sigma, "step_size": learned.step_size}
    parameters |= {
        "sampler": "none" if not ledger.multiplier else "exact" if seed is None else "seeded"
    }
    parameters |= IDLE_PARAMETERS
    weights = _named(schema, learned.weights)
    # No pair of tables is known to attain all the sensitivities at once, so the lower bound is 0.
    upper, evaluations = ledger.epsilon_upper(), n * learner.STEPS
    return Trained(intercept, coefficients, weights, 0.0, upper, parameters, evaluations)


def examples_of(table: LabelledTable) -> learner.Examples:
    schema = table.schema
    ranges = list(schema.feature_ranges().values())
    rows = np.empty((len(table.labels), len(ranges)), order="F")
    for column, (values, ends) in enumerate(zip(table.features, ranges, strict=True)):
        rows[:, column] = np.clip(values, 0, 1) if ends == UNIT else centred(values, ends)
    is_indicator = np.array([ends == UNIT for ends in ranges], bool)
    # A column gives a row one entry: its level, its number, or else the mark of its gap.
    groups, columns = len(schema.group_names or ()), len(schema.features or ())
    return learner.Examples(rows, table.labels, table.groups, groups, is_indicator, columns)


def _centre_levels(schema: Schema, coefficients: dict[str, float], mean: dict[str, float]) -> float:
    """Move each column's average into the intercept, so that an unseen level counts as average."""
    moved = 0.0
    for name in schema.features or ():
        if levels := schema.columns[name].levels:
            gap = [GAP_LEVEL] if schema.treatment(name) == "indicator" else []
            keys = [f"{name}={level}" for level in (*levels, *gap)]
            frequencies = [mean[key] + 1e-9 for key in keys]
            average = float(np.average([coefficients[key] for key in keys], weights=frequencies))
            coefficients.update({key: coefficients[key] - average for key in keys})
            moved += average
    return moved


def train_by_solve(
    table: LabelledTable, objective: Objective, radius: float, **options: Any
) -> Trained:
    """Train on the ball and the simplex of `problems/groups.py`. `options` go to `solve`."""
    from dpsaddle.api import solve  # here, as the learner has no need to wait for Numba
    from dpsaddle.problems.groups import ChiSquare, Cvar, WorstGroup

    encoded = encode(table)
    problem: WorstGroup
    if objective.level:
        problem = Cvar(level=objective.level, data=encoded, radius=radius)
    elif objective.penalty:
        problem = ChiSquare(penalty=objective.penalty, data=encoded, radius=radius)
    else:
        problem = WorstGroup(data=encoded, radius=radius)
    result = solve(problem, encoded.rows, **options)
    x, weights = problem.split(result.solution)
    model = in_original_units(x / math.sqrt(len(x)), table.schema.feature_ranges())
    privacy = result.epsilon_lower, result.epsilon_upper
    named = _named(table.schema, weights)
    return Trained(*model, named, *privacy, result.parameters, result.evaluations)


def _named(schema: Schema, weights: np.ndarray) -> dict[str, float]:
    return dict(zip(schema.group_names or (), weights.tolist(), strict=True))
