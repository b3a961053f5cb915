"""Find the release and the direction in which a method's noise has the least variance."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dpsaddle.methods.base import Method, Plan, Setting
from dpsaddle.methods.driver import drive
from dpsaddle.problems.constant import Constant
from dpsaddle.problems.datasets import Rows

LANES = 1024


class Weakness(NamedTuple):
    release: int
    direction: np.ndarray  # a unit vector
    share: float  # the noise's standard deviation there, over the plan's sigma


def run_on_rows(
    method: Method,
    s: Setting,
    plan: Plan,
    rows: np.ndarray,
    rng: np.random.Generator,
    observer: Callable[[np.ndarray], object],
) -> np.ndarray:
    """Run a method on F_row(w) = row over the unit ball, and give an output for each dataset.

    `observer` gets the noisy releases in blocks, as (releases, d, runs). If the releases are
    iterates, it gets each step's displacement, negated.
    """
    previous = np.zeros((1, s.d, len(rows)))

    def observe_steps(iterates: np.ndarray) -> None:
        observer(np.concatenate([previous, iterates[:-1]]) - iterates)
        previous[0] = iterates[-1]

    problem, dataset = Constant(s.d), Rows(rows * math.sqrt(s.d))  # its operator divides by that
    keys = rng.integers(2**64, size=(len(rows), 2), dtype=np.uint64)
    observe = observe_steps if method.releases == "iterate" else observer
    run = (method, s, plan, problem.operator(), problem.domain, dataset)
    return drive(*run, keys, None, observe).points


def weakest_noise(method: Method, s: Setting, plan: Plan, rng: np.random.Generator) -> Weakness:
    variances: list[float] = []
    directions: list[np.ndarray] = []

    def observe(pushes: np.ndarray) -> None:
        centred = pushes - pushes.mean(axis=2, keepdims=True)
        values, vectors = np.linalg.eigh(centred @ centred.transpose(0, 2, 1) / (LANES - 1))
        variances.extend(values[:, 0])
        directions.extend(vectors[:, :, 0])

    run_on_rows(method, s, plan, np.zeros((LANES, s.n, s.d)), rng, observe)
    release = int(np.argmin(variances))
    share = math.sqrt(max(variances[release], 0.0)) / plan.sigma
    return Weakness(release, directions[release], share)
