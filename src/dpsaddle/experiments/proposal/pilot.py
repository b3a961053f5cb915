"""Make short runs at growing sizes, to learn what a method costs and how much its gap varies."""

import math
import time
from dataclasses import replace
from typing import NamedTuple

from dpsaddle.engine.streams import derive_key
from dpsaddle.errors import InputError
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.command import command_of
from dpsaddle.study.config.point import Point
from dpsaddle.study.config.trial import Trial
from dpsaddle.study.run.datasets import generate
from dpsaddle.study.run.lanes import cost_of, require_affordable
from dpsaddle.study.run.measure import run_point
from dpsaddle.study.run.table import start_gaps

REPLICATES = 8
LEAST_SIZES = 4  # that are run whatever the time
ETA = 1e-8  # which is below 1/n at every n of the ladder
# The values that a study may take along each axis, in the order in which a pilot tries them.
LADDERS: dict[str, list[float]] = {
    "n": [2**k for k in range(4, 27)],
    "d": [2**k for k in range(1, 17)],
    "epsilon": [2.0**-k for k in range(17)],
}


class Probe(NamedTuple):
    """This holds what the pilot's few replicates showed at one size."""

    trial: Trial
    gap: float
    start_gap: float
    spread: float  # one run's standard deviation, over the mean gap
    slowness: float  # the measured time, over the time that the cost model gives
    planning_seconds: float  # for the accountant, which is needed once for all replicates


def trials_along(point: Point, axis: str, catalog: Catalog, seed: int) -> list[Trial]:
    """List the simulations, at doubling values of n, d or 1/epsilon, that are within the limits."""
    trials, refusals = [], []
    for value in LADDERS[axis]:
        try:
            trial = Trial(replace(point, **{axis: value}), catalog, seed)  # type: ignore[arg-type]
            require_affordable(trial)
            trials.append(trial)
        except InputError as error:
            refusals.append(error)
            if trials:
                break
    if len(trials) < LEAST_SIZES:
        raise InputError(f"too few values of {axis} can be run: {refusals[-1]}")
    return trials


def run_pilot(point: Point, axis: str, catalog: Catalog, seed: int, seconds: float) -> list[Probe]:
    """Run a method along `axis` for about `seconds`, under another seed than the study's `seed`."""
    own_seed = int(derive_key(seed, "pilot")[0])
    trials = trials_along(replace(point, replicates=REPLICATES), axis, catalog, own_seed)
    run_point(trials[0], generate(trials[0]), range(1))  # which compiles, and is not timed
    probes: list[Probe] = []
    deadline = time.monotonic() + seconds
    for trial in trials:
        if len(probes) >= LEAST_SIZES and time.monotonic() + _seconds(trial, probes[-1]) > deadline:
            break
        probes.append(_probe(trial))
    return probes


def _seconds(trial: Trial, before: Probe) -> float:
    return before.planning_seconds + before.slowness * cost_of(trial, REPLICATES).seconds


def _probe(trial: Trial) -> Probe:
    begun = time.perf_counter()
    _ = trial.plan
    planned = time.perf_counter()
    samples = run_point(trial, generate(trial), range(REPLICATES))
    slowness = (time.perf_counter() - planned) / cost_of(trial, REPLICATES).seconds
    if "diverged" in samples:
        raise InputError(f"the method diverged in the pilot, at: {command_of(trial)}")
    gaps = samples[f"{trial.method.gap_kind}_gap"]
    spread = float(gaps.std(ddof=1) / gaps.mean()) if gaps.mean() > 0 else math.nan
    start = max(start_gaps(trial)["start_gap"])
    return Probe(trial, float(gaps.mean()), start, spread, slowness, planned - begun)
