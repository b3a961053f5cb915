"""Centre, scale and decorrelate the features by privately released moments."""

import math
from dataclasses import dataclass

import numpy as np

from dpsaddle.models.ledger import Ledger

MEAN_SHARE, SPREAD_SHARE, MOMENTS_SHARE = 0.03, 0.02, 0.08
SHARE = MEAN_SHARE + SPREAD_SHARE + MOMENTS_SHARE
MOST_CORRELATED_FEATURES = 600  # above it, the d^2 second moments are too noisy and too slow
INDICATOR_SCALE = 0.5  # so that a rare level is not blown up
LEAST_SCALE = 1e-4
DEVIATION_TO_SCALE = 1.25  # a normal's standard deviation over its mean absolute one
CLIP_MOMENTS_AT = 1.15  # typical norms
RIDGE = 1.5  # spectral norms of the moments' noise
LEAST_RIDGE = 1e-4
UNCORRELATED_RIDGE = 0.25  # where only the variances are known
USUAL_MEAN_SQUARE = 0.15  # of a number's mean, when its range is [-1, 1]
DOUBTFUL_MOMENTS = 0.6  # a spectral norm of their noise at which they are half believed
BLOCK_CELLS = 2**20


@dataclass(frozen=True)
class Whitening:
    """A row x becomes ((x - mean) / scale) @ axes * stretch."""

    mean: np.ndarray
    scale: np.ndarray
    axes: np.ndarray | None  # none if the features are only scaled
    stretch: np.ndarray
    variances: np.ndarray  # of the result's coordinates; each is below 1

    def undo(self, w: np.ndarray) -> np.ndarray:
        """Turn an intercept and coefficients for whitened rows into those for the rows that came
        in."""
        stretched = w[1:] * self.stretch
        coefficients = (stretched if self.axes is None else self.axes @ stretched) / self.scale
        return np.append(w[0] - coefficients @ self.mean, coefficients)


def whiten(rows: np.ndarray, is_indicator: np.ndarray, columns: int, ledger: Ledger) -> Whitening:
    """Whiten the rows in place.

    Numbers lie in [-1, 1] and indicators in [0, 1]; at most `columns` are not 0.
    """
    n, d = rows.shape
    if not d:
        return Whitening(np.zeros(0), np.ones(0), None, np.ones(0), np.ones(0))
    mean = _mean(rows, is_indicator, columns, ledger)
    rows -= mean

    scale, variances = np.full(d, INDICATOR_SCALE), mean * (1 - mean) / INDICATOR_SCALE**2
    spare = SPREAD_SHARE
    if len(numeric := np.flatnonzero(~is_indicator)):
        totals = np.array([np.minimum(np.abs(rows[:, j]), 1).sum() for j in numeric])
        sensitivity = math.sqrt(len(numeric))
        deviations = np.clip(ledger.release(totals, sensitivity, SPREAD_SHARE) / n, 0, 1)
        doubt = ledger.sigma(sensitivity, SPREAD_SHARE) / n
        scale[numeric] = np.clip(DEVIATION_TO_SCALE * (deviations + doubt), LEAST_SCALE, 1)
        variances[numeric], spare = 1.0, 0.0
    rows /= scale

    if d > MOST_CORRELATED_FEATURES:
        axes, ridge = None, UNCORRELATED_RIDGE
    else:
        typical = math.sqrt(np.clip(variances.sum(), 1, columns / INDICATOR_SCALE**2))
        moments, noise = _second_moments(
            rows, CLIP_MOMENTS_AT * typical, MOMENTS_SHARE + spare, ledger
        )
        # Moments that are mostly noise would point the axes at random, and their ridge would
        # squash the rows. They give way to the variances that are known without them.
        trust = 1 / (1 + (noise / DOUBTFUL_MOMENTS) ** 2)
        variances, axes = np.linalg.eigh(trust * moments + (1 - trust) * np.diag(variances))
        variances = np.maximum(variances, 0)
        ridge = RIDGE * (trust * noise + (1 - trust) * UNCORRELATED_RIDGE)
        for block in _blocks(rows):
            block[:] = block @ axes
    stretch = 1 / np.sqrt(variances + ridge + LEAST_RIDGE)
    rows *= stretch
    return Whitening(mean, scale, axes, stretch, variances * stretch**2)


def _mean(rows: np.ndarray, is_indicator: np.ndarray, columns: int, ledger: Ledger) -> np.ndarray:
    """Release the mean, drawn as far as it is noise towards the middle of a range and even
    levels."""
    n, indicators, numbers = len(rows), int(is_indicator.sum()), int((~is_indicator).sum())
    # |a - b|^2 = |a|^2 + |b|^2 - 2 <a, b>, and only numbers can make the last term positive.
    sensitivity = math.sqrt(min(2 * columns + 2 * numbers, 4 * numbers + indicators))
    total = _shrinkage(rows, math.sqrt(columns)) @ rows
    mean = ledger.release(total, sensitivity, MEAN_SHARE) / n

    even = min(0.5, max(columns - numbers, 1) / max(indicators, 1))
    guess = np.where(is_indicator, even, 0)
    spread = np.where(is_indicator, even * (1 - even) * min(2 * even, 0.5), USUAL_MEAN_SQUARE)
    trust = spread / (spread + (ledger.sigma(sensitivity, MEAN_SHARE) / n) ** 2)
    return np.clip(guess + trust * (mean - guess), np.where(is_indicator, 0, -1), 1)


def _second_moments(
    rows: np.ndarray, radius: float, share: float, ledger: Ledger
) -> tuple[np.ndarray, float]:
    """Release them for the rows clipped to `radius`, and estimate their noise's spectral norm."""
    n, d = rows.shape
    radius = radius if ledger.multiplier else math.inf
    total = np.zeros((d, d))
    for block in _blocks(rows):
        clipped = block * _shrinkage(block, radius)[:, None]
        total += clipped.T @ clipped
    if not ledger.multiplier:
        return total / n, 0.0
    # With these weights a triangle has its matrix's Frobenius norm, and |aa' - bb'| <= sqrt(2) r^2.
    upper = np.triu_indices(d)
    weights = np.where(upper[0] == upper[1], 1, math.sqrt(2))
    sensitivity = math.sqrt(2) * radius**2
    moments = np.zeros((d, d))
    moments[upper] = ledger.release(total[upper] * weights, sensitivity, share) / weights
    noise = ledger.sigma(sensitivity, share) * math.sqrt(2 * d)
    return (moments + np.triu(moments, 1).T) / n, noise / n


def norms(rows: np.ndarray) -> np.ndarray:
    return np.sqrt(np.einsum("ij,ij->i", rows, rows))


def _shrinkage(rows: np.ndarray, radius: float) -> np.ndarray:
    """Give the factor that brings each row within `radius`."""
    return 1 / np.maximum(norms(rows) / radius, 1)


def _blocks(rows: np.ndarray) -> list[np.ndarray]:
    size = max(1, BLOCK_CELLS // rows.shape[1])
    return [rows[start : start + size] for start in range(0, len(rows), size)]
