"""Run the paper's plain NumPy algorithms on the same rows and noise as the compiled loops.

The plain and the compiled code share the problem's operator and projection, and nothing else.
"""

import time
from collections.abc import Callable

import numpy as np

from dpsaddle.engine.operators import evaluate
from dpsaddle.errors import InputError, RunError
from dpsaddle.methods import cost
from dpsaddle.methods.driver import make_draws, make_oracle
from dpsaddle.paper import algorithms
from dpsaddle.problems.datasets import Dataset
from dpsaddle.study.config.trial import Trial
from dpsaddle.study.run.datasets import PointData, make_dataset
from dpsaddle.study.run.lanes import cost_of
from dpsaddle.study.run.seeds import algorithm_keys
from dpsaddle.study.run.simulate import Arrays, joined


class ReferenceRun:
    """This gives the plain NumPy algorithms the same batches and noise as one compiled run."""

    def __init__(self, trial: Trial, dataset: Dataset, keys: np.ndarray, lane: int) -> None:
        s, self._plan = trial.setting, trial.plan
        self.start, self.iterations, self.L, self.D = trial.start, self._plan.iterations, s.L, s.D
        self.project = trial.problem.domain.project
        self.evaluations = 0  # of single rows
        self._dataset, self._lane, self._batches, self._noises = dataset, lane, 0, 0
        self._sampler, self._normals = make_draws(s, self._plan, keys)
        self._operator = trial.problem.operator()  # the oracle has only its address
        self._oracle = make_oracle(trial.method, s, self._operator, dataset, self._sampler)

    def next_batch(self) -> algorithms.Operator:
        batch = self._dataset.batches(self._sampler, self._batches, 1)[0]
        self._batches += 1

        def F_B(w: np.ndarray) -> np.ndarray:
            in_every_lane = w[:, None].repeat(self._dataset.lanes, axis=1)
            values = np.empty_like(in_every_lane)
            evaluate(self._oracle, batch, in_every_lane, values)
            self.evaluations += self._plan.batch_size
            return values[:, self._lane]

        return F_B

    def noise(self) -> np.ndarray:
        self._noises += 1
        return self._plan.sigma * self._normals.draw(self._noises - 1, 1)[0, :, 0]

    def noisy_operator(self, w: np.ndarray) -> np.ndarray:
        return self.next_batch()(w) + self.noise()


def fixed_point(
    run: algorithms.Inputs, F_B: algorithms.Operator, w: np.ndarray, lam: float, nu: float
) -> np.ndarray:
    """Solve NISPP's proximal step by fixed-point iteration, which is cheaper than Algorithm 3."""
    value = F_B(run.project(w))
    for _ in range(algorithms.MOST_INNER_ITERATIONS):
        u = run.project(w - value / lam)
        previous, value = value, F_B(u)
        if run.D * np.linalg.norm(value - previous) <= nu:
            return u
    raise ArithmeticError("the fixed-point iteration did not reach the accuracy nu")


def reference_cost(trial: Trial) -> cost.Cost:
    """Estimate the time and memory that the paper's uncompiled code needs for a simulation."""
    point, plan = trial.point, trial.outline
    if not trial.method.implements or point.fault:
        raise InputError(
            f"the plain code runs the paper's methods, not {point.fault or point.method}"
        )
    calls = plan.release_count * (1 + cost.evaluations_per_release(trial.setting, plan))
    compiled = cost_of(trial, point.replicates)
    seconds = point.replicates * calls * cost.PLAIN_CALL_SECONDS + compiled.seconds
    return cost.Cost(trial.lanes * seconds, compiled.memory_mb)


def simulate_plainly(
    trial: Trial,
    data: PointData,
    replicates: range,
    progress: Callable[[int], object] | None = None,
) -> Arrays:
    """Run replicates with the paper's uncompiled code, and give results as `simulate` does."""
    parts = []
    for r in replicates:
        keys, started = algorithm_keys(trial, range(r, r + 1)), time.process_time()
        outputs, evaluations = [], []
        for lane in range(trial.lanes):
            dataset = make_dataset(trial, data[r : r + 1])  # afresh, as a stream sums what it gives
            run = ReferenceRun(trial, dataset, keys, lane)
            outputs.append(_output(trial, run))
            evaluations.append(run.evaluations)
            if progress:
                progress(run.iterations)
        by_lane = {
            "outputs": np.array(outputs),
            "mean_rows": dataset.mean_rows(),
            "evaluations": np.array(evaluations),
            "seconds": np.full(trial.lanes, (time.process_time() - started) / trial.lanes),
        }
        parts.append({name: values[None] for name, values in by_lane.items()})
    return joined(parts)


def _output(trial: Trial, run: ReferenceRun) -> np.ndarray:
    plan = trial.plan
    if trial.method.implements.startswith("nseg"):
        return algorithms.output(run, algorithms.nseg(run, plan.step_size))
    solve = algorithms.operator_extrapolation if trial.setting.inner_solver == "oe" else fixed_point
    try:
        return algorithms.output(
            run, algorithms.nispp(run, plan.regularisation, plan.tolerance, solve)
        )
    except ArithmeticError as error:
        raise RunError(f"{error}: is the operator monotone and L-Lipschitz?") from None
