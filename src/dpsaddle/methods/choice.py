"""Which method `solve` runs, and for how long. Nothing here sees the user's rows."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import cast

from dpsaddle.errors import InputError
from dpsaddle.methods import cost
from dpsaddle.methods.base import Method, Plan, Setting
from dpsaddle.methods.builtin import METHODS
from dpsaddle.methods.nseg_batch import FEWEST_PASSES, MOST_EVALUATIONS, NsegBatch, OptimisticBatch

USUAL_SECONDS = 10.0  # what a batch method may spend, by the cost model
SHARE_OF_LIMIT = 0.5  # of max_minutes, because an estimate may be out by a factor of two
WORTH_MEASURING_SECONDS = 0.5


@dataclass
class Workload:
    """A workload holds what decides the run time of a call of `solve`."""

    setting: Setting
    width: int  # of a row
    is_seeded: bool
    max_minutes: float
    usual_row_ns: float  # for this kind of operator
    measure_row_ns: Callable[[bool], float | None]  # in tiles, or not
    iterations: int | None = None  # if the user sets them

    def seconds(self, method: Method, plan: Plan) -> float:
        sampler = method.noise_sampler(self.setting, plan, self.is_seeded)
        is_batch = isinstance(method, NsegBatch)
        row_ns = (
            self.measure_row_ns(is_batch or plan.is_recursive) or self.usual_row_ns + self.setting.d
        )
        seconds = cost.measured_seconds(self.setting, plan, row_ns, self.width, sampler)
        python_seconds = cost.PYTHON_RELEASE_SECONDS if is_batch else method.plain_seconds
        return seconds + plan.release_count * python_seconds

    def usual_seconds(self, plan: Plan) -> float:
        return cost.solve_seconds(self.setting, plan, self.usual_row_ns)

    def require_in_time(self, seconds: float) -> None:
        limits = cost.Limits(self.max_minutes, math.inf, ("max_minutes (--max-minutes)", ""))
        limits.require(cost.Cost(seconds, 0.0), to_lower="iterations" if self.iterations else "n")


def choose(method: Method | None, work: Workload) -> tuple[Method, float]:
    """Size the method, or pick one if none is given, and estimate its seconds."""
    if method is None and work.iterations is None:
        return _automatic(work)
    method = method or METHODS["nseg-single" if _asks_for_paper(work) else "optimistic-batch"]
    if type(method) in (NsegBatch, OptimisticBatch):
        kind = cast(type[NsegBatch], type(method))
        method = kind(_usual_evaluations(kind, work), work.iterations)
    elif work.iterations is not None:
        raise InputError(
            f"iterations applies to optimistic-batch and nseg-batch; {method.name} sets its own"
        )
    plan = method.outline(work.setting)
    seconds = work.usual_seconds(plan)
    is_near_the_limit = (
        seconds > WORTH_MEASURING_SECONDS or work.max_minutes < cost.DEFAULT_MAX_MINUTES
    )
    if is_near_the_limit or work.iterations or method.plain_seconds:  # those two step in Python
        seconds = work.seconds(method, plan)
    work.require_in_time(seconds)
    return method, seconds


def _asks_for_paper(work: Workload) -> bool:
    return work.setting.noise == "paper" or work.setting.tuning != "paper"


def _automatic(work: Workload) -> tuple[Method, float]:
    setting, asks_for_paper = work.setting, _asks_for_paper(work)
    if not asks_for_paper and setting.n > 1:
        with suppress(InputError):  # beyond the accountant or floating point
            if found := _batch_method_in_time(work):
                return found
    method = METHODS["nseg-single" if asks_for_paper else "nseg-certified"]
    plan = method.outline(setting)
    seconds = work.seconds(method, plan)
    # Nothing is quicker than one pass, so it has the benefit of either estimate.
    if work.usual_seconds(plan) > 60 * work.max_minutes:
        work.require_in_time(seconds)
    return method, seconds


def _batch_method_in_time(work: Workload) -> tuple[Method, float] | None:
    """Halve the work until it fits. So the clock changes a plan only where the limit binds."""
    evaluations = _usual_evaluations(OptimisticBatch, work)
    while evaluations >= FEWEST_PASSES * work.setting.n:
        method = OptimisticBatch(evaluations)
        seconds = work.seconds(method, method.shape(work.setting))
        if seconds <= SHARE_OF_LIMIT * 60 * work.max_minutes:
            method.outline(work.setting)
            return method, seconds
        evaluations //= 2
    return None


def _usual_evaluations(kind: type[NsegBatch], work: Workload) -> int:
    row_ns = work.usual_row_ns + cost.NUMBER_NS * (work.setting.d + work.width)
    most = MOST_EVALUATIONS * kind.releases_per_iteration // 2  # for as many iterations
    affordable = min(int(USUAL_SECONDS * 1e9 / row_ns), most)
    return max(affordable, FEWEST_PASSES * work.setting.n)
