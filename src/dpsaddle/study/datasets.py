"""The datasets of a point: stored, regenerated from their seeds, or streamed."""

from collections.abc import Sequence

import numpy as np

from dpsaddle.problems.datasets import Dataset, MeanRows, Rows
from dpsaddle.problems.groups import WorstGroup
from dpsaddle.problems.sign_data import SignRows, SignStream
from dpsaddle.problems.signs import SignProblem
from dpsaddle.study.point import Trial

MOST_STORED_BYTES = 2**21  # for all datasets of a point


def stored_datasets(trial: Trial) -> np.ndarray | None:
    """All of a point's datasets, if they are small enough for a file."""
    count = trial.point.replicates * trial.datasets
    if trial.point.data != "sample" or not 0 < count * trial.dataset_bytes <= MOST_STORED_BYTES:
        return None
    return np.stack(_draw(trial, range(trial.point.replicates)))


def make_dataset(trial: Trial, replicates: range, stored: np.ndarray | None = None) -> Dataset:
    """A lane for each dataset of each replicate."""
    problem, n, data = trial.problem, trial.setting.n, trial.point.data
    if stored is not None:
        lanes = slice(replicates.start * trial.datasets, replicates.stop * trial.datasets)
        return problem.dataset(list(stored[lanes]))
    if data == "sample" and not trial.is_streamed:
        return problem.dataset(_draw(trial, replicates))
    keys = trial.data_keys(replicates)
    if isinstance(problem, WorstGroup):
        return Rows(
            np.stack([np.random.default_rng(key).permutation(problem.rows) for key in keys])
        )
    assert isinstance(problem, SignProblem)
    if data == "neighbours":
        return SignRows(
            np.tile(hard_neighbours(problem, n), (len(replicates), 1, 1)), problem.width
        )
    means = np.array([problem.instance(key).means for key in keys])
    return MeanRows(means, n) if data == "population" else SignStream(means, keys, n)


def hard_neighbours(problem: SignProblem, n: int) -> np.ndarray:
    """Rows that cancel in pairs, and the same with the first row turned into its opposite.

    The two operators differ as much as the family allows. Their mean is near zero, so the runs
    stay inside the domain, where no projection pulls them together.
    """
    pair = np.zeros((2, n, problem.row_bytes()), dtype=np.uint8)
    pair[:, 1::2] = pair[1, 0] = 255
    return pair


def _draw(trial: Trial, replicates: range) -> Sequence[np.ndarray]:
    return [trial.problem.draw(key, trial.setting.n) for key in trial.data_keys(replicates)]
