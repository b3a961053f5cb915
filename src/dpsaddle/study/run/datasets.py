"""Make a simulation's datasets, from stored rows or from the random keys that determine them."""

from dataclasses import dataclass

import numpy as np

from dpsaddle.problems.datasets import Dataset, MeanRows, Rows
from dpsaddle.problems.groups import WorstGroup
from dpsaddle.problems.mirrored import Mirrored
from dpsaddle.problems.repeated import Repeated
from dpsaddle.problems.sign_data import SignRows, SignStream
from dpsaddle.problems.signs import SignProblem
from dpsaddle.study.config.trial import Trial
from dpsaddle.study.run.seeds import data_keys

MOST_SIGNS_READ_BY_ROW = 2**17  # a longer single pass is streamed


@dataclass(frozen=True)
class PointData:
    """This holds datasets as random `keys` and optional `rows`, indexed by (replicate, dataset)."""

    keys: np.ndarray
    rows: np.ndarray | None = None  # as `Problem.draw` gives them; None if left to the run

    def __getitem__(self, replicates: slice) -> "PointData":
        rows = None if self.rows is None else self.rows[replicates]
        return PointData(self.keys[replicates], rows)


def has_fixed_mean(trial: Trial) -> bool:
    """Say whether every batch's mean equals the population mean, so that sampling is needless."""
    data, are_alike = trial.point.data, trial.problem.has_identical_rows and not trial.clips
    return data == "population" or (data == "sample" and are_alike)


def is_streamed(trial: Trial) -> bool:
    """Say whether batch means are drawn directly from their distribution, with no rows stored."""
    problem = trial.problem
    return (
        trial.point.data == "sample"
        and not (has_fixed_mean(trial) or trial.clips)
        and trial.outline.sampling == "disjoint"
        and trial.setting.n * problem.width > MOST_SIGNS_READ_BY_ROW
        and isinstance(problem, SignProblem)
        and problem.independent_signs
    )


def dataset_bytes(trial: Trial) -> int:
    is_held = not (is_streamed(trial) or has_fixed_mean(trial))
    row_bytes = 8 * trial.problem.width if trial.clips else trial.problem.row_bytes()
    return trial.setting.n * row_bytes * is_held


def generate(trial: Trial, most_bytes: int = 0) -> PointData:
    """Derive the random key of each dataset, and draw the rows too if they fit in `most_bytes`."""
    data = PointData(data_keys(trial, range(trial.point.replicates)))
    size = dataset_bytes(trial) * data.keys.shape[0] * data.keys.shape[1]
    if trial.point.data != "sample" or not 0 < size <= most_bytes:
        return data
    rows = np.stack(rows_of(trial, data))
    return PointData(data.keys, rows.reshape(*data.keys.shape[:2], *rows.shape[1:]))


def rows_of(trial: Trial, data: PointData) -> list[np.ndarray]:
    """List the rows of each sampled dataset, drawing them from its random key if not stored."""
    if data.rows is not None:
        return list(data.rows.reshape(-1, *data.rows.shape[2:]))
    return [trial.problem.draw(key, trial.setting.n) for key in data.keys.reshape(-1, 2)]


def make_dataset(trial: Trial, data: PointData) -> Dataset:
    """Combine several replicates' data into one `Dataset`, so that they can be run in parallel."""
    drawn = unmirrored_dataset(trial, data)
    if trial.members > 1:
        return Repeated(drawn, trial.members)
    return Mirrored(drawn) if trial.is_mirrored else drawn


def unmirrored_dataset(trial: Trial, data: PointData) -> Dataset:
    problem, n, keys = trial.problem, trial.setting.n, data.keys.reshape(-1, 2)
    if trial.point.data == "sample" and dataset_bytes(trial):
        return (problem.dataset_to_clip if trial.clips else problem.dataset)(rows_of(trial, data))
    if isinstance(problem, WorstGroup):
        return Rows(
            np.stack([np.random.default_rng(key).permutation(problem.rows) for key in keys])
        )
    assert isinstance(problem, SignProblem)
    if trial.point.data == "neighbours":
        return SignRows(np.tile(hard_neighbours(problem, n), (len(data.keys), 1, 1)), problem.width)
    means = np.array([problem.instance(key).means for key in keys])
    return MeanRows(means, n) if has_fixed_mean(trial) else SignStream(means, keys, n)


def hard_neighbours(problem: SignProblem, n: int) -> np.ndarray:
    """Make two datasets that differ in one row, and whose operators differ as much as possible.

    Each dataset's rows nearly sum to zero, so the iterates stay inside the domain, where no
    projection pulls the two runs together.
    """
    pair = np.zeros((2, n, problem.row_bytes()), dtype=np.uint8)
    pair[:, 1::2] = pair[1, 0] = 255
    return pair
