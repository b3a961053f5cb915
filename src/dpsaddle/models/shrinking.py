"""Rescale noisy slopes by how much signal they hold, as empirical Bayes does. No row is read."""

import numpy as np

# The variance of the log-odds that features usually explain. Its logarithm has a spread of 1.
USUAL_SIGNAL = 0.3
DEVIATIONS = np.linspace(-3, 3, 25)[:, None]  # of that logarithm
MOST_GROWTH = 5.0  # as the curvatures are themselves noisy


def posterior_slopes(
    slopes: np.ndarray, reached: np.ndarray, noise_variances: np.ndarray, total_variance: float
) -> np.ndarray:
    """Give the mean of the true slopes, if `slopes` = reached * (true slopes + noise).

    `total_variance` is the sum of the features' variances. The true
    slopes are taken as normal, with one unknown variance.
    """
    priors = USUAL_SIGNAL * np.exp(DEVIATIONS) / total_variance
    spreads = priors + noise_variances
    surprise = (np.log(spreads) + (slopes / reached) ** 2 / spreads).sum(axis=1)
    surprise += DEVIATIONS[:, 0] ** 2
    trust = np.average(priors / spreads, axis=0, weights=np.exp((surprise.min() - surprise) / 2))
    return slopes * np.minimum(trust / reached, MOST_GROWTH)
