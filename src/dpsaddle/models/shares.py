"""A model's share: how far it gets, in held-out worst-group loss, from the best constant (0) to
the non-private minimax model (1). Every published share, of ours or a peer's, is a `Scorer`'s."""

import math
import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from dpsaddle.engine.streams import derive_key
from dpsaddle.errors import RunError
from dpsaddle.models import saved
from dpsaddle.models.evaluation import best_constant, group_losses, log_losses
from dpsaddle.models.training import Trained
from dpsaddle.problems.group_rows import centred
from dpsaddle.userdata.labelled import LabelledTable

HELD_OUT = 0.3

Predictor = Callable[[LabelledTable], np.ndarray]  # the log-odds of each row
Model = Trained | Predictor
Fitted = TypeVar("Fitted", bound=Model)
Fit = Callable[[LabelledTable, float, float, int], Fitted]  # from rows, epsilon, eta and a seed


class Split:
    """A split has rows to train on, and rows to score on."""

    def __init__(self, table: LabelledTable, rng: np.random.Generator) -> None:
        order, cut = rng.permutation(len(table.labels)), round(HELD_OUT * len(table.labels))
        self.training, self.test = _rows(table, order[cut:]), _rows(table, order[:cut])
        labels, groups = self.training.labels, self.training.groups
        self.constant_loss = self._loss(best_constant(labels, groups))
        best = minimax(design(self.training), labels, groups)
        self.possible_gain = self.gain(design(self.test) @ best)

    def gain(self, log_odds: np.ndarray) -> float:
        """Give the gain of these predictions over the constant, on the test rows."""
        return self.constant_loss - self._loss(log_odds)

    def gain_of(self, model: Model) -> float:
        if not isinstance(model, Trained):
            return self.gain(model(self.test))
        line, test = (model.intercept, model.coefficients), self.test
        return self.gain(saved.scores(test.schema, *line, test.features, len(test.labels)))

    def _loss(self, log_odds: np.ndarray | float) -> float:
        return float(group_losses(log_odds, self.test.labels, self.test.groups).max())


class Scorer:
    """A scorer holds the splits of a table, which all methods share, and each run's seed.

    Both follow from names and the replicate's number, so more replicates extend fewer.
    """

    def __init__(self, name: str, tables: Iterable[LabelledTable], seed: int) -> None:
        """`tables` has one for each replicate: the same again, unless they are simulated."""
        self.name, self._seed = name, seed
        self.splits = [
            Split(table, np.random.default_rng(derive_key(seed, "split", name, k)))
            for k, table in enumerate(tables)
        ]
        self.possible_gains = np.array([split.possible_gain for split in self.splits])

    def models(self, method: str, fit: Fit[Fitted], epsilon: float, eta: float) -> list[Fitted]:
        """Fit one model for each split."""
        point = self._seed, "run", self.name, method, float(epsilon), eta
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # advice for users
            return [
                fit(split.training, epsilon, eta, int(derive_key(*point, k)[0]))
                for k, split in enumerate(self.splits)
            ]

    def gains(self, models: Iterable[Model]) -> np.ndarray:
        return np.array([s.gain_of(model) for s, model in zip(self.splits, models, strict=True)])


def shares(gains: np.ndarray, splits: list[Split]) -> np.ndarray:
    """Give values whose mean is the mean gain over the mean possible gain, and whose spread is
    that ratio's. A mean of ratios would be ruled by any split where almost nothing can be
    gained.

    They are NaN if the non-private model loses to the constant, when a loss would count as a share.
    """
    possible = np.array([split.possible_gain for split in splits])
    if possible.mean() <= 0:
        return np.full(len(splits), math.nan)
    ratio = np.mean(gains) / possible.mean()
    return ratio + (gains - ratio * possible) / possible.mean()


def design(table: LabelledTable) -> np.ndarray:
    """Give a column of ones, and the features in [-1, 1]."""
    scaled = map(centred, table.features, table.schema.feature_ranges().values())
    return np.column_stack([np.ones(len(table.labels)), *scaled])


def minimax(rows: np.ndarray, labels: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """Fit the logistic model with the least worst-group loss, with no privacy and no radius."""
    from scipy.optimize import minimize

    variances, axes = np.linalg.eigh(rows.T @ rows / len(rows))
    basis = axes[:, variances > 1e-9] * 2 / np.sqrt(variances[variances > 1e-9])
    parts = [(rows[groups == g] @ basis, labels[groups == g]) for g in np.unique(groups)]

    def slack(point: np.ndarray) -> list[float]:  # the last coordinate bounds every group's loss
        return [point[-1] - log_losses(x @ point[:-1], y).mean() for x, y in parts]

    def slopes(point: np.ndarray) -> list[np.ndarray]:
        errors = (y * saved.probabilities(-y * (x @ point[:-1])) @ x / len(y) for x, y in parts)
        return [np.append(error, 1.0) for error in errors]

    last = np.append(np.zeros(basis.shape[1]), 1.0)
    bounded = {"type": "ineq", "fun": slack, "jac": slopes}
    options = {"ftol": 1e-6, "maxiter": 500}
    result = minimize(
        lambda p: p[-1],
        last,
        (),
        "SLSQP",
        lambda _: last.copy(),
        constraints=bounded,
        options=options,
    )
    if not result.success:
        raise RunError(f"the non-private minimax fit failed: {result.message}")
    return basis @ result.x[:-1]


def _rows(table: LabelledTable, rows: np.ndarray) -> LabelledTable:
    features = [values[rows] for values in table.features]
    return replace(table, features=features, labels=table.labels[rows], groups=table.groups[rows])
