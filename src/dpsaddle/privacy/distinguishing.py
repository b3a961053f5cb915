"""What a test that tells two datasets apart proves about epsilon.

Scores are large on the second dataset. A test says "second" when the score exceeds a threshold.
"""

import numpy as np
from scipy.special import betaincinv, ndtri

CONFIDENCE = 0.95
ROUNDING = 1e-5  # of the scores' range; some are summed from single precision


def upper_rate(errors: np.ndarray, runs: int, confidence: float) -> np.ndarray:
    """Give the one-sided Clopper-Pearson bound on an error rate."""
    bound = betaincinv(errors + 1, np.maximum(runs - errors, 1), confidence)
    return np.where(errors < runs, bound, 1.0)


def _errors(first: np.ndarray, second: np.ndarray, thresholds: np.ndarray) -> np.ndarray:
    """Count false alarms and misses at each threshold."""
    alarms = len(first) - np.searchsorted(np.sort(first), thresholds, side="right")
    return np.array([alarms, np.searchsorted(np.sort(second), thresholds, side="right")])


def proven_epsilon(
    first: np.ndarray,
    second: np.ndarray,
    thresholds: np.ndarray,
    eta: float,
    confidence: float = CONFIDENCE,
) -> np.ndarray:
    """Give a lower bound on epsilon for each threshold, valid if that was fixed before these
    runs."""
    rates = upper_rate(_errors(first, second, thresholds), len(first), (1 + confidence) / 2)
    odds = np.maximum(1 - eta - rates[::-1], 0) / rates
    return np.log(np.maximum(odds.max(axis=0), 1))


def choose_threshold(first: np.ndarray, second: np.ndarray, eta: float) -> tuple[float, float]:
    """Find the most promising threshold and its promise, judged strictly so that luck does not
    win."""
    tails = np.geomspace(1 / len(first), 0.5, 60)
    # Without noise many scores tie, and rounding must not decide on which side they fall.
    margin = ROUNDING * np.ptp([first, second])
    above, below = np.quantile(first, 1 - tails) + margin, np.quantile(second, tails) - margin
    thresholds = np.concatenate([above, below])
    promise = proven_epsilon(first, second, thresholds, eta, confidence=0.999)
    return float(thresholds[promise.argmax()]), float(promise.max())


def gaussian_shift(first: np.ndarray, second: np.ndarray, threshold: float) -> float:
    """Give mu, were the trade-off curve that of N(0, 1) against N(mu, 1)."""
    rates = (_errors(first, second, np.array([threshold]))[:, 0] + 0.5) / (len(first) + 1)
    return max(0.0, float(-ndtri(rates).sum()))


def measured_power(first: np.ndarray, second: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """Give the share of second runs that are recognised, at each rate of false alarms."""
    # Scores tie where the output sits on the boundary; a test may then toss a coin.
    thresholds = np.quantile(first, 1 - levels)
    thresholds = np.concatenate([thresholds, np.nextafter(thresholds, -np.inf), [np.inf, -np.inf]])
    alarms, misses = _errors(first, second, np.sort(thresholds)[::-1])
    return np.interp(levels, alarms / len(first), 1 - misses / len(second))


def allowed_power(levels: np.ndarray, epsilons: np.ndarray, deltas: np.ndarray) -> np.ndarray:
    """Give the most that any test can recognise if each (epsilon, delta) holds."""
    growth, alpha = np.exp(epsilons), levels[:, None]
    return np.minimum(deltas + growth * alpha, 1 - (1 - deltas - alpha) / growth).min(axis=1)
