"""The distribution of multipass NSEG's average on a thin domain, where most steps are projected.

Take constant operators along the thin side of [-1, 1] x [-h, h]. In units of gamma sigma, that
coordinate is the chain

    w_t = clip(u_{t-1} + x_t),    u_t = clip(u_{t-1} + y_t),

where each push x and y is a unit normal about minus the drawn row's operator. Without the clip the
x would hardly move the average, and only half of the releases would count. With the clip, u forgets
its past, and both x and y count.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

NODES = 12  # inside the domain; all integrands are smooth, so twice as many change nothing
FREQUENCIES = np.linspace(0, 10, 41)  # over the sum's standard deviation


class Pushes(NamedTuple):
    """This Gaussian mixture, with unit variances, models one coordinate of a noisy update."""

    means: np.ndarray
    chances: np.ndarray


def average_epsilon(n: int, iterations: int, row: float, half_width: float, eta: float) -> float:
    """Give the lower bound on epsilon that a threshold test on NSEG's averaged output proves.

    Every record has operator value `row`, except that one is negated in the neighbouring dataset.
    """
    first = Pushes(np.array([-row]), np.array([1.0]))
    second = Pushes(np.array([-row, row]), np.array([1 - 1 / n, 1 / n]))
    sums = [Sum(pushes, iterations, half_width) for pushes in (first, second)]
    thresholds = sums[0].mean + sums[0].deviation * np.linspace(3, 6, 13)
    alarms, hits = (np.array([law.chance_above(x) for x in thresholds]) for law in sums)
    return math.log(((hits - eta) / alarms).max())


class Sum:
    """This is the distribution of the sum of NSEG's iterates, projected onto an interval."""

    def __init__(
        self, pushes: Pushes, iterations: int, half_width: float, nodes: int = NODES
    ) -> None:
        inside, weights = (half_width * x for x in np.polynomial.legendre.leggauss(nodes))
        # The start is a node of weight 0, which the chain leaves and never meets again.
        inside, weights = np.append(0.0, inside), np.append(0.0, weights)
        self.points, self.iterations = np.append(inside, [-half_width, half_width]), iterations

        centres = self.points[:, None] + pushes.means
        distances = inside[None, :, None] - centres[:, None, :]
        densities = np.exp(-(distances**2) / 2) @ pushes.chances / math.sqrt(2 * math.pi)
        ends = [ndtr(sign * centres - half_width) @ pushes.chances for sign in (-1, 1)]
        self.moves = np.column_stack([densities * weights, *ends])
        self.moves /= self.moves.sum(axis=1, keepdims=True)

        small = 0.1 / math.sqrt(iterations)
        below, above = self._log_transform(-small).real, self._log_transform(small).real
        self.mean, self.deviation = (above - below) / (2 * small), math.sqrt(above + below) / small

    def _log_transform(self, s: complex) -> complex:
        """Give ln E exp(s * sum), the log moment-generating function of the iterates' sum."""
        step = (self.moves @ np.exp(s * self.points))[:, None] * self.moves
        radius = np.abs(np.linalg.eigvals(step)).max()  # taken out, or the power would overflow
        power = np.linalg.matrix_power(step / radius, self.iterations)
        return self.iterations * math.log(radius) + np.log(power[0].sum())

    def chance_above(self, threshold: float) -> float:
        """Give the chance that the sum of NSEG's iterates exceeds `threshold`."""
        line = ((threshold - self.mean) / self.deviation + 1j * FREQUENCIES) / self.deviation
        values = [np.exp(self._log_transform(s) - s * threshold) / s for s in line]
        return float(np.trapezoid(np.real(values), line.imag)) / math.pi
