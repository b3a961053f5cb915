"""Compute the gaps and other statistics of a method's outputs, one value for each replicate."""

from collections.abc import Callable

import numpy as np

from dpsaddle.errors import DivergedError, RunError
from dpsaddle.problems.base import Problem
from dpsaddle.problems.constant import Constant
from dpsaddle.problems.groups import WorstGroup
from dpsaddle.study.config.command import command_of
from dpsaddle.study.config.trial import Trial
from dpsaddle.study.run.datasets import PointData, rows_of
from dpsaddle.study.run.simulate import Arrays, joined, simulate


def run_point(
    trial: Trial,
    data: PointData,
    replicates: range,
    progress: Callable[[int], object] | None = None,
) -> Arrays:
    """Simulate these replicates, and give each statistic, such as the gap, as an array by name.

    A replicate whose iterates overflow has the statistic `diverged`, and NaN for its gaps.
    """
    try:
        return measure(trial, data, simulate(trial, data, replicates, progress), replicates.start)
    except DivergedError:
        if len(replicates) == 1:
            return {"diverged": np.ones(1), "evaluations": np.zeros(1), "seconds": np.zeros(1)}
    # One by one, so that no result depends on which replicates ran together.
    return joined([run_point(trial, data, range(r, r + 1)) for r in replicates])


def measure(trial: Trial, data: PointData, runs: Arrays, first: int = 0) -> Arrays:
    """Compute each statistic of `runs`, such as the gap, for the replicates from `first` on."""
    pairs = zip(runs["outputs"], runs["mean_rows"], strict=True)
    rows = [_measure_replicate(trial, data[r : r + 1], *p) for r, p in enumerate(pairs, first)]
    measures = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    if broken := [name for name, values in measures.items() if not np.isfinite(values).all()]:
        raise RunError(f"{broken[0]} is not finite at: {command_of(trial)}")
    if trial.method.implements and trial.problem.has_exact_law and "projected" in runs:
        measures["projected"] = runs["projected"].mean(axis=1)
    return measures | {name: runs[name].mean(axis=1) for name in ("evaluations", "seconds")}


def member_gap(member: int) -> str:
    """Name the column for the strong gap on instance number `member`, when several are run."""
    return f"gap_of_member_{member}"


def grid_gaps(problem: Problem, outputs: np.ndarray, is_mirrored: bool = False) -> dict[str, float]:
    """Estimate the strong and weak gaps from a method's outputs on several datasets.

    The weak gap takes a supremum of a mean over datasets, so its estimate is biased upwards.
    `weak_bias` estimates that bias, by comparing half the datasets with all of them. It is left
    out if `is_mirrored`: each dataset is then paired with its negation, which cancels the bias.
    """
    strong = float(np.mean([problem.gap(output[None]) for output in outputs]))
    if len(outputs) == 1:
        return {"strong_gap": strong, "weak_gap": strong}
    weak = problem.gap(outputs)
    if is_mirrored:
        return {"strong_gap": strong, "weak_gap": weak}
    halves = np.mean([problem.gap(half) for half in np.array_split(outputs, 2)])
    return {"strong_gap": strong, "weak_gap": weak, "weak_bias": float(halves - weak)}


def _measure_replicate(
    trial: Trial, data: PointData, outputs: np.ndarray, mean_rows: np.ndarray
) -> dict[str, float]:
    problem, n = trial.problem, trial.setting.n
    if trial.point.data == "neighbours":
        return {"distance": float(np.linalg.norm(outputs[0] - outputs[1]))}
    if trial.point.data == "training" and isinstance(problem, WorstGroup):
        return problem.held_out_losses(problem.split(outputs[0])[0])

    if trial.members > 1:
        pairs = enumerate(zip(problem.members, outputs, strict=True))
        return {member_gap(k): member.gap(z[None]) for k, (member, z) in pairs}

    population = problem.instance(data.keys[0, 0])
    measures = grid_gaps(population, outputs, trial.is_mirrored)
    datasets = mean_rows[:, None] if mean_rows.size else rows_of(trial, data)
    empirical = [problem.gap(z[None], rows) for z, rows in zip(outputs, datasets, strict=True)]
    measures["empirical_gap"] = float(np.mean(empirical))
    if isinstance(population, Constant):
        # <F - F_S, A(S) - w>, whose term in w has mean 0
        deviations = population.coefficients(mean_rows - population.means)[1]
        measures["overfit"] = float(-np.mean(np.sum(outputs * deviations, axis=1)))
        if population is not problem:
            measures["fingerprint"] = n * measures["overfit"]
    return measures
