"""The replay: a method may learn of the rows only through its releases.

A run's releases are recorded. The method then runs on other rows, and gets those releases in
place of its own. If its iterates or its output change at all, some value has reached them without
noise. The idea is from Cebere et al., arXiv 2602.17454. One run decides it, with no statistics.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dpsaddle.engine.callables import called_back
from dpsaddle.engine.streams import derive_key
from dpsaddle.errors import InputError
from dpsaddle.methods.base import Method, Plan, Setting, provisional
from dpsaddle.methods.driver import drive
from dpsaddle.problems.datasets import Rows
from dpsaddle.problems.domains import Ball

ROWS, MOST_D, MOST_ITERATIONS = 64, 8, 64
LEAK = "its iterates depend on the rows other than through its noisy releases"


class _Trace(NamedTuple):
    releases: np.ndarray
    queries: np.ndarray  # the points at which the operator was evaluated
    output: np.ndarray


def replay_difference(method: Method, setting: Setting, seed: int = 0) -> float:
    """Give the largest change in an iterate or the output, which is 0 for a private method.

    The other rows are a neighbouring dataset, and then one in which every row is replaced.
    """
    s, plan = _small(method, setting)
    rng = np.random.default_rng(derive_key(seed, "replay"))
    rows, others = Ball(s.d).project(rng.normal(size=(2, s.n, s.d)) / np.sqrt(s.d))
    recorded, differences = _run(method, s, plan, rows, seed), []
    for changed in (np.vstack([others[:1], rows[1:]]), others):
        again = _run(method, s, plan, changed, seed, recorded.releases)
        differences.append(np.abs(again.output - recorded.output).max())
        if method.releases == "operator":  # an inner solver's points are secret, and may change
            count = min(len(again.queries), len(recorded.queries))
            differences.append(
                np.abs(again.queries[:count] - recorded.queries[:count]).max(initial=0)
            )
    return float(max(differences))


def _small(method: Method, setting: Setting) -> tuple[Setting, Plan]:
    s = provisional(replace(setting, d=min(setting.d, MOST_D), M=1.0, L=0.5, D=2.0))
    try:
        plan = method.plan(small := replace(s, n=ROWS))
    except InputError:  # the policy needs more rows
        plan = method.plan(small := s)
    return small, replace(plan, iterations=min(plan.iterations, MOST_ITERATIONS))


def _run(
    method: Method,
    s: Setting,
    plan: Plan,
    rows: np.ndarray,
    seed: int,
    replayed: np.ndarray | None = None,
) -> _Trace:
    queries: list[np.ndarray] = []
    releases: list[np.ndarray] = []

    def operator(w: np.ndarray, row: np.ndarray) -> np.ndarray:
        queries.append(w)
        return (w / max(1.0, np.sqrt(w @ w)) - row) / 2  # monotone, with M = 1 and L = 1/2

    run = (method, s, plan, called_back(operator), Ball(s.d), Rows(rows[None]))
    keys, record = (
        derive_key(seed, "replay", "algorithm")[None],
        lambda r: releases.append(r.copy()),
    )
    output = drive(*run, keys, observer=record, replayed=replayed).points
    return _Trace(np.concatenate(releases), np.array(queries).reshape(-1, s.d), output)
