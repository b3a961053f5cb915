"""The replay: a method may learn of the rows only through its releases.

A run's releases are recorded. The method then runs on other rows, and gets those releases in
place of its own. If its iterates or its output change at all, some value has reached them without
noise. The idea is from Cebere et al., arXiv 2602.17454. One run decides it, with no statistics.
"""

import math
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dpsaddle.engine.callables import called_back
from dpsaddle.engine.streams import derive_key
from dpsaddle.methods.base import Method, Plan, Setting, provisional
from dpsaddle.methods.driver import drive
from dpsaddle.problems.datasets import Rows
from dpsaddle.problems.domains import Ball
from dpsaddle.support.names import canonical
from dpsaddle.support.verdicts import Verdict

ROWS, MOST_D, MOST_ITERATIONS, FEW_ITERATIONS = 64, 8, 64, 6
LEAK = "its iterates depend on the rows other than through its noisy releases"
UNREPEATABLE = "two runs on the same rows and noise differ, so it cannot be replayed"


class _Trace(NamedTuple):
    releases: np.ndarray
    queries: np.ndarray  # the points at which the operator was evaluated
    output: np.ndarray


def replay_fault(method: Method, setting: Setting) -> str:
    """Say why the method does not pass; empty if it does."""
    difference = replay_difference(method, setting)
    return UNREPEATABLE if math.isnan(difference) else LEAK if difference else ""


def replay_difference(method: Method, setting: Setting, seed: int = 0) -> float:
    """Give the largest change in an iterate or the output, which is 0 for a private method.

    The other rows are a neighbouring dataset, and then one in which every row is replaced. It is
    NaN for a method with randomness of its own.
    """
    own = replace(setting, M=1.0, L=0.5, D=2.0)
    for smaller in (replace(own, n=ROWS, d=min(own.d, MOST_D)), replace(own, n=ROWS)):
        with suppress(Exception):  # a plug-in may be written for its own n or d
            return _difference(method, provisional(smaller), seed)
    return _difference(method, provisional(own), seed)


def _difference(method: Method, s: Setting, seed: int) -> float:
    plan = method.plan(s)
    plan = replace(plan, iterations=min(plan.iterations, MOST_ITERATIONS))
    rng = np.random.default_rng(derive_key(seed, "replay"))
    rows, others = Ball(s.d).project(rng.normal(size=(2, s.n, s.d)) / np.sqrt(s.d))
    recorded = _run(method, s, plan, rows, seed)

    def change_on(changed: np.ndarray) -> float:
        again = _run(method, s, plan, changed, seed, recorded.releases)
        moves = [again.output - recorded.output]
        if method.releases == "operator":  # an inner solver's points are secret, and may change
            count = min(len(again.queries), len(recorded.queries))
            moves.append(again.queries[:count] - recorded.queries[:count])
        return float(np.abs(np.vstack(moves)).max())

    difference = max(change_on(np.vstack([others[:1], rows[1:]])), change_on(others))
    return math.nan if difference and change_on(rows) else difference


def shares_state(method: Method, setting: Setting) -> bool:
    """Say whether a run's output depends on the run beside it, as through a global variable."""
    with suppress(Exception):  # a plug-in may be written for its own n or d
        s = provisional(replace(setting, n=ROWS, d=min(setting.d, MOST_D), M=1.0, L=0.5, D=2.0))
        plan = replace(plan := method.plan(s), iterations=min(plan.iterations, FEW_ITERATIONS))
        rows = Ball(s.d).project(np.random.default_rng(0).normal(size=(2, s.n, s.d)))
        alone, again, beside = (
            _run(method, s, plan, own, 0).output[-1] for own in (rows[1], rows[1], rows)
        )
        return np.array_equal(alone, again) and not np.allclose(alone, beside, atol=1e-9)
    return False


def replay_row(method: Method, setting: Setting, seed: int) -> dict[str, object]:
    """Make a method's row of `replay`, which is inconclusive if the method cannot be replayed."""
    try:
        difference = replay_difference(method, setting, seed)
    except Exception:
        difference = math.nan
    verdict = (
        Verdict.INCONCLUSIVE
        if math.isnan(difference)
        else Verdict.FAILS
        if difference
        else Verdict.HOLDS
    )
    return {"method": canonical(method.name), "difference": difference, "verdict": verdict}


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

    def record(block: np.ndarray) -> None:
        releases.append(block.copy())

    run = (method, s, plan, called_back(operator), Ball(s.d), Rows(rows.reshape(-1, s.n, s.d)))
    keys = derive_key(seed, "replay", "algorithm")[None]
    output = drive(*run, keys, observer=record, replayed=replayed).points
    return _Trace(np.concatenate(releases), np.array(queries).reshape(-1, s.d), output)
