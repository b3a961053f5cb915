"""A privacy budget, spent in shares on Gaussian releases that each read all the rows."""

import math

import numpy as np

from dpsaddle.errors import InputError, RunError, require_count, require_positive
from dpsaddle.privacy.accounting import Releases, epsilon_upper
from dpsaddle.privacy.calibration import smallest_multiplier
from dpsaddle.privacy.noise import GaussianNoise


class Ledger:
    """Releases whose sensitivity / sigma are mu_i compose, exactly, to one with mu^2 = sum mu_i^2.

    So each is given a share of mu^2. Its sensitivity may depend on the releases before it.
    """

    def __init__(self, epsilon: float, eta: float, seed: int | None) -> None:
        require_positive("eta", eta)
        if eta >= 1:
            raise InputError(f"eta must lie strictly between 0 and 1, not {eta!r}")
        if seed is not None:
            require_count("seed", seed, least=0)
        self.multiplier = 0.0  # 1 / mu
        if epsilon != math.inf:
            require_positive("epsilon", epsilon)
            self.multiplier = smallest_multiplier(1.0, 1, epsilon, eta)
        self._eta, self._noise, self._spent = eta, GaussianNoise(seed), 0.0

    def sigma(self, sensitivity: float, share: float) -> float:
        return sensitivity * self.multiplier / math.sqrt(share)

    def release(self, totals: np.ndarray, sensitivity: float, share: float) -> np.ndarray:
        """Add noise to `totals`. Replacing a row must move them by at most `sensitivity`."""
        self._spent += share
        if self._spent > 1 + 1e-12:
            raise RunError("the learner's releases would spend more than its budget")
        if not self.multiplier:
            return totals
        return self._noise.add(totals, self.sigma(sensitivity, share))

    def epsilon_upper(self) -> float:
        """Give the epsilon of all the releases so far."""
        return epsilon_upper(Releases(self.multiplier / math.sqrt(self._spent), 1.0, 1), self._eta)
