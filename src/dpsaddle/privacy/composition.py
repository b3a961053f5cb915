"""Many releases of a Gaussian on sampled batches, composed by repeated squaring.

With z the noise multiplier and q the sampling rate, both bounds start from the pair
P = (1 - q) N(0, 1) + q N(1/z, 1) and Q = N(0, 1). The grid is coarsened as the distribution
widens, so the cost grows with the logarithm of the count. Convolutions are direct sums of
non-negative terms: an FFT's absolute rounding error would be multiplied by the count.
"""

import math
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
from scipy.special import ndtr, ndtri
from threadpoolctl import ThreadpoolController

CELLS_PER_DEVIATION = 48
MOST_CELLS = 2**14
TAIL_SHARE = 1e-6  # of eta, given up by each cut of a tail


@dataclass(frozen=True)
class Losses:
    """The privacy loss is distributed on the grid step * (lowest + i), and at infinity.

    Every operation can only raise the delta(epsilon) curve.
    """

    step: float
    lowest: int
    mass: np.ndarray
    infinite: float

    def plus(self, other: "Losses") -> "Losses":
        mass = np.convolve(self.mass, other.mass)
        return Losses(self.step, self.lowest + other.lowest, mass, self.infinite + other.infinite)

    def trimmed(self, tail: float) -> "Losses":
        start, stop = _body(self.mass, tail)
        mass = self.mass[start:stop].copy()
        mass[0] += self.mass[:start].sum()
        infinite = self.infinite + float(self.mass[stop:].sum())
        return Losses(self.step, self.lowest + start, mass, infinite)

    def coarsened(self) -> "Losses":
        """Split each odd atom between its neighbours, keeping its mass under both laws."""
        odd_start = self.lowest % 2
        padded = np.pad(self.mass, (odd_start, (len(self.mass) + odd_start + 1) % 2))
        mass, between = padded[::2].copy(), padded[1::2]
        upward = 1 / (1 + math.exp(-self.step))
        mass[1:] += upward * between
        mass[:-1] += (1 - upward) * between
        return Losses(2 * self.step, self.lowest // 2, mass, self.infinite)


@dataclass(frozen=True)
class Statistic:
    """An integer function of the transcript has these laws under P (`mass`) and Q (`null`).

    Outcomes may be merged or left out, which can only make the two harder to tell apart.
    """

    step: float
    mass: np.ndarray
    null: np.ndarray

    def plus(self, other: "Statistic") -> "Statistic":
        mass, null = np.convolve(self.mass, other.mass), np.convolve(self.null, other.null)
        return replace(self, mass=mass, null=null)

    def trimmed(self, tail: float) -> "Statistic":
        kept = slice(*_body(self.mass, tail))
        return replace(self, mass=self.mass[kept], null=self.null[kept])

    def coarsened(self) -> "Statistic":
        pairs = np.arange(0, len(self.mass), 2)
        mass, null = np.add.reduceat(self.mass, pairs), np.add.reduceat(self.null, pairs)
        return Statistic(2 * self.step, mass, null)

    def epsilon(self, eta: float) -> float:
        """Give the largest epsilon that a threshold on this statistic proves."""
        mass, null = np.cumsum(self.mass[::-1]), np.cumsum(self.null[::-1])
        usable = (mass > eta) & (null > 1e-290)
        return float(np.log((mass[usable] - eta) / null[usable]).max(initial=0.0))


Law = TypeVar("Law", Losses, Statistic)


def dominating_losses(z: float, q: float, count: int, eta: float) -> Losses:
    """Compose `count` releases of the trade-off curve C_q(G_{1/z}) of Dong, Roth and Su (2022).

    Its positive losses are those of (P, Q), its negative losses mirror them, and the rest of the
    mass is at 0.
    """
    step, top = _grid(z, q, count, eta, MOST_CELLS // 2)
    losses = step * np.arange(math.ceil(top / step) + 1)
    ratios = 1 + np.expm1(losses) / q  # of N(1/z, 1) to N(0, 1), where each loss is reached
    null, shifted = _cell_masses(z, ratios)
    # Share each cell between its ends so that both laws keep their mass ("connect the dots").
    upper = np.clip((shifted[:-1] - ratios[:-1] * null[:-1]) / np.diff(ratios), 0, null[:-1])
    at_loss = np.append(null[:-1] - upper, 0.0) + np.insert(upper, 0, 0.0)
    infinite = float((1 - q) * null[-1] + q * shifted[-1])
    negative, positive = at_loss[:0:-1].copy(), (at_loss * np.exp(losses))[1:]
    negative[0] += null[-1]
    centre = 1 - infinite - negative.sum() - positive.sum()
    single = Losses(step, -len(negative), np.concatenate([negative, [centre], positive]), infinite)
    return _composed(single, count, eta)


def attained_statistic(z: float, q: float, count: int, eta: float) -> Statistic:
    """Give the sum of the rounded privacy losses of `count` releases of (P, Q)."""
    step, top = _grid(z, q, count, eta, MOST_CELLS)
    bottom = max(math.log1p(-q), -top)
    edges = step * (np.arange(math.floor(bottom / step) - 1, math.ceil(top / step) + 1) + 0.5)
    ratios = np.maximum(1 + np.expm1(edges) / q, 0.0)
    ratios[0] = 0.0
    null, shifted = _cell_masses(z, ratios)
    return _composed(Statistic(step, (1 - q) * null + q * shifted, null), count, eta)


def _grid(z: float, q: float, count: int, eta: float, most_cells: int) -> tuple[float, float]:
    """Give the step, and the largest loss that needs a cell."""
    # A row is sampled with chance q, so the shifted normal's tail may be 1 / q times as heavy.
    reach = -ndtri(TAIL_SHARE * eta / count)
    shifted_reach = -ndtri(min(0.5, TAIL_SHARE * eta / (count * q))) + 1 / z
    exponent = max(reach, shifted_reach) / z - 0.5 / z**2
    top = math.log1p(q * math.expm1(exponent))
    deviation = min(q * math.sqrt(math.expm1(min(z**-2, 700))), 1 / z)
    return max(deviation / CELLS_PER_DEVIATION, top / most_cells), top


def _cell_masses(z: float, ratios: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Give the mass of N(0, 1) and of N(1/z, 1) from each likelihood ratio to the next, or
    beyond."""
    with np.errstate(divide="ignore"):
        edges = np.append(z * np.log(ratios) + 0.5 / z, np.inf)

    def between(x: np.ndarray) -> np.ndarray:  # from the nearer tail, to keep small masses exact
        return np.where(x[:-1] > 0, -np.diff(ndtr(-x)), np.diff(ndtr(x)))

    return between(edges), between(edges - 1 / z)


# A convolution is many short products, between which BLAS's threads would spin.
@ThreadpoolController().wrap(limits=1, user_api="blas")
def _composed(single: Law, count: int, eta: float) -> Law:
    total, done = single, 1
    for digit in f"{count:b}"[1:]:
        total, done = total.plus(total), 2 * done
        if digit == "1":
            while single.step < total.step:
                single = single.coarsened()
            total, done = total.plus(single), done + 1
        total = total.trimmed(TAIL_SHARE * eta * done / count)
        while _is_too_fine(total):
            total = total.coarsened()
    return total


def _is_too_fine(law: Losses | Statistic) -> bool:
    cells = np.arange(len(law.mass))
    variance = np.average((cells - np.average(cells, weights=law.mass)) ** 2, weights=law.mass)
    return len(cells) > MOST_CELLS or variance > (2 * CELLS_PER_DEVIATION) ** 2


def _body(mass: np.ndarray, tail: float) -> tuple[int, int]:
    """Give the range of cells outside which each tail holds at most `tail`."""
    start = np.searchsorted(np.cumsum(mass), tail, side="right")
    return int(start), len(mass) - int(np.searchsorted(np.cumsum(mass[::-1]), tail, side="right"))
