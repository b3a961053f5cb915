"""How the groups' losses are combined, and the player who weighs them."""

from dataclasses import dataclass

import numpy as np

from dpsaddle.errors import InputError, require_positive


@dataclass(frozen=True)
class Objective:
    """The objective is the largest <q, losses> - penalty * m * |q - 1/m|^2, over weights q that are
    at most 1 / (level * m).

    With neither, it is the worst group's loss. These are the problems of `problems/groups.py`.
    """

    level: float | None = None
    penalty: float | None = None

    def __post_init__(self) -> None:
        if self.level is not None and self.penalty is not None:
            raise InputError("choose CVaR or chi-square, not both")
        if self.penalty is not None:
            require_positive("the chi-square penalty", self.penalty)
        if self.level is not None:
            require_positive("the CVaR level", self.level)
            if self.level >= 1:
                raise InputError(f"the CVaR level must be below 1, not {self.level!r}")

    def nearest(self, weights: np.ndarray) -> np.ndarray:
        """Give the allowed weights that are nearest to these proportions, in relative entropy."""
        largest = 1 / max((self.level or 0.0) * len(weights), 1.0)
        return capped(weights, np.full(len(weights), largest))

    def ascend(self, weights: np.ndarray, losses: np.ndarray, step: float) -> np.ndarray:
        """Take one step of multiplicative weights."""
        curvature = 2 * (self.penalty or 0.0) * len(weights)
        gradient = losses - curvature * (weights - 1 / len(weights))
        exponent = gradient * step / (1 + step * curvature * weights.max())
        return self.nearest(weights * np.exp(exponent - exponent.max()))


def capped(weights: np.ndarray, caps: np.ndarray) -> np.ndarray:
    """Give min(c * weights, caps), with the c that makes it sum to 1. The caps must allow that."""
    weights = np.maximum(weights / weights.sum(), 1e-12)
    is_full = np.zeros(len(weights), bool)
    while not is_full.all():
        scaled = weights * (1 - caps[is_full].sum()) / weights[~is_full].sum()
        if not (is_over := ~is_full & (scaled > caps)).any():
            return np.where(is_full, caps, scaled)
        is_full |= is_over
    return caps / caps.sum()
