"""Export a run's datasets, problem, noise and outputs as one `.npz` file for other programs."""

from pathlib import Path
from typing import Any

import numpy as np

from dpsaddle.errors import InputError
from dpsaddle.methods.driver import make_draws
from dpsaddle.problems.datasets import Rows
from dpsaddle.problems.sign_data import SignRows
from dpsaddle.problems.signs import SignProblem
from dpsaddle.study.config.command import command_of
from dpsaddle.study.config.trial import Trial
from dpsaddle.study.run.datasets import PointData, is_streamed, unmirrored_dataset
from dpsaddle.study.run.seeds import algorithm_keys
from dpsaddle.study.run.simulate import Arrays
from dpsaddle.support.files import atomic, require_writable

FORMAT_VERSION = 1


def require_exportable(trial: Trial, path: Path, most_mb: float) -> None:
    require_writable(path, [])
    if trial.members > 1:
        raise InputError("--export takes one member: give each option one number")
    plan, s, problem = trial.outline, trial.setting, trial.problem
    rows = trial.datasets * s.n * problem.width * (1 if isinstance(problem, SignProblem) else 8)
    draws = plan.release_count * (8 * s.d + 4 * plan.batch_size * (plan.sampling == "fresh"))
    megabytes = (2 * trial.point.replicates * (rows + draws) + 24 * s.d**2) / 2**20
    if megabytes > most_mb:
        raise InputError(
            f"the export would need {megabytes:,.0f} MB of memory, past the limit of {most_mb:g} "
            "MB; lower --replicates, which keeps the first ones, or raise --max-memory-mb"
        )


def write_export(
    path: Path, trial: Trial, data: PointData, outputs: np.ndarray, samples: Arrays
) -> None:
    problem, s, plan = trial.problem, trial.setting, trial.plan
    arrays: dict[str, Any] = {"format_version": FORMAT_VERSION, "command": command_of(trial)}
    arrays |= {"M": s.M, "L": s.L, "D": s.D, "start": trial.start}
    arrays |= {"domain": problem.domain.factors, **problem.description()}
    if isinstance(problem, SignProblem):
        arrays["means"] = np.array([problem.instance(keys[0]).means for keys in data.keys])
    arrays |= {"sampling": plan.sampling, **plan.parameters(), **_draws(trial)}
    arrays["rows"] = np.stack([_rows(trial, data[r : r + 1]) for r in range(len(data.keys))])
    arrays["outputs"] = outputs
    arrays |= {name: samples[name] for name in ("strong_gap", "weak_gap") if name in samples}
    with atomic(path) as partial, partial.open("wb") as file:
        np.savez(file, **arrays)


def _draws(trial: Trial) -> dict[str, np.ndarray]:
    """Draw each replicate's standard normals, and its batches if the method samples them."""
    plan, keys = trial.plan, algorithm_keys(trial, range(trial.point.replicates))
    sampler, normals = make_draws(trial.setting, plan, keys)
    draws = {"normals": normals.draw(0, plan.release_count).transpose(2, 0, 1)}
    if plan.sampling == "fresh":
        draws["batches"] = sampler.indices(0, plan.release_count)
    return draws


def _rows(trial: Trial, data: PointData) -> np.ndarray:
    dataset = unmirrored_dataset(trial, data)
    if isinstance(dataset, Rows):
        rows = dataset.rows
    elif isinstance(dataset, SignRows):
        rows = trial.problem.plain_rows(dataset.bits)
    elif is_streamed(trial):
        rows = _rows_of_stream(trial, data)
    else:  # every row is the population's mean
        rows = np.repeat(dataset.mean_rows()[:, None], dataset.n, axis=1)
    return np.concatenate([rows, -rows]) if trial.is_mirrored else rows


def _rows_of_stream(trial: Trial, data: PointData) -> np.ndarray:
    """Generate datasets of +1 and -1 entries for runs that sampled only each batch's mean.

    Each batch gets signs with its recorded mean, in random order, so the rows are independent.
    The few rows that no batch reads are left out.
    """
    plan, rng = trial.plan, np.random.default_rng(data.keys.ravel())
    sampler, _ = make_draws(trial.setting, plan, data.keys[0])
    means = unmirrored_dataset(trial, data).batches(sampler, 0, plan.release_count)
    pluses = np.rint((1 + means.transpose(3, 0, 1, 2)) * plan.batch_size / 2)
    signs = 2 * (np.arange(plan.batch_size)[:, None] < pluses).view(np.int8) - 1
    return rng.permuted(signs, axis=2).reshape(len(signs), -1, trial.problem.width)
