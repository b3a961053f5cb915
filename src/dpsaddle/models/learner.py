"""Whitened descent: a practical private learner for the group problems. It is not the paper's.

Problem: min over a logistic model, max over the groups' weights, of `Objective`.

Iteration: release the groups' label counts, and whiten the features (`whitening.py`). Start from
the best constant. Then, STEPS times, release the weighted gradient and the groups' losses, descend
in the model and ascend in the weights. Average the later steps, and rescale the slopes by how
much of them is signal (`shrinking.py`).

Guarantee: every release is a Gaussian one on all rows, so the run is (epsilon, eta)-private under
the replacement of one row (`ledger.py`). No bound on its gap is proved. See docs/models.md.

Only `release_counts`, `whiten` and `WhitenedRows` read the rows. All else follows from releases.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dpsaddle.models import whitening
from dpsaddle.models.ledger import Ledger
from dpsaddle.models.objective import Objective, capped
from dpsaddle.models.shrinking import posterior_slopes
from dpsaddle.support.names import LEARNER

NAME = LEARNER
STEPS = 60
WARM_UP = 12  # steps that are left out of the average
COUNTS_SHARE, LOSSES_SHARE = 0.12, 0.11
GRADIENTS_SHARE = 1 - COUNTS_SHARE - LOSSES_SHARE - whitening.SHARE

# Where noise matters, a row's gradient and loss are limited to these; where it does not, to more.
GRADIENT_CLIP = 0.7  # typical norms of a row
LOSS_CAP = 2.5
# In log loss: noise that is too small to clip for, and noise that uneven weights may add.
NEGLIGIBLE_LOSS, REWEIGHTING_LOSS = 4e-4, 5e-4
# The variance of the log-odds that the steps' noise may cause: in the intercept, and in the slopes.
INTERCEPT_WANDERING, SLOPES_WANDERING = 0.03, 0.05
LEAST_VARIANCE = 1e-9  # of a whitened feature
SHRINK = 0.4  # of a direction in which a step has overshot
# How far apart the groups' losses usually are, and the most that one step of the weights heeds.
USUAL_DISPARITY, LARGEST_DISPARITY = 0.07, 0.15
WEIGHT_STEP = 2.5
USUAL_RATE_GAP = 0.15  # between a group's rate of positive labels and everyone's
HEAD_START, MOST_HEAD_START = 30, 5  # a first step of the weights, and a limit on its exponent


@dataclass(frozen=True)
class Examples:
    """Examples are the learner's rows. All but `rows`, `labels` and `groups` is public."""

    rows: np.ndarray  # numbers in [-1, 1] and indicators in [0, 1]; the learner overwrites them
    labels: np.ndarray  # +1 or -1, or 0 for a row that is skipped
    groups: np.ndarray
    group_count: int
    is_indicator: np.ndarray
    columns: int  # no row has more entries that are not 0


@dataclass(frozen=True)
class Learned:
    model: np.ndarray  # the intercept, and then a coefficient for each column of the rows
    weights: np.ndarray
    mean: np.ndarray  # of the rows, as released
    most_rows_used: float  # by the released counts, and five of their sigmas
    surprise: float  # the slopes' sum of squares, each over its noise's variance; inf if no noise
    plan: "StepPlan"
    sigma: float  # of a slope's gradient, in a typical step
    step_size: float  # of the slopes, at that sigma


def learn(
    examples: Examples,
    objective: Objective,
    ledger: Ledger,
    progress: Callable[[int], object] | None = None,
) -> Learned:
    counts = release_counts(examples, ledger)
    transform = whitening.whiten(examples.rows, examples.is_indicator, examples.columns, ledger)
    plan = _plan(counts, transform.variances, ledger)
    rows, stepper = WhitenedRows(examples, ledger), Stepper(plan)

    intercept, weights = _start(counts, plan, ledger)
    model = np.append(intercept, np.zeros(examples.rows.shape[1]))
    weights = objective.nearest(weights)
    models, all_weights, slope_sigmas = [], [], []
    for _ in range(STEPS):
        rows.move_to(model)
        # Weight on a rare group multiplies the noise. One intercept can bear that; d slopes cannot.
        for_intercept = weights / plan.sizes
        for_slopes = capped(weights, plan.slope_caps) / plan.sizes
        gradient, sigmas = rows.release_gradient(for_intercept, for_slopes, plan.clip)
        losses, loss_sigmas = rows.release_losses(plan.sizes, plan.loss_cap)
        model = model - stepper.step(gradient, sigmas)
        weights = objective.ascend(weights, _credible(losses, loss_sigmas, plan.sizes), WEIGHT_STEP)
        models.append(model)
        all_weights.append(weights)
        slope_sigmas.append(sigmas[1])
        if progress:
            progress(1)
    model, weights = np.mean(models[WARM_UP:], axis=0), np.mean(all_weights[WARM_UP:], axis=0)
    sigma = float(np.mean(np.array(slope_sigmas) ** -2) ** -0.5) if ledger.multiplier else 0.0
    surprise = math.inf
    if sigma and len(model) > 1:
        model[1:], surprise = _denoised(model[1:], transform.variances, sigma, weights, plan)
    used = counts.sum() + 5 * ledger.sigma(math.sqrt(2 * counts.size), COUNTS_SHARE)
    step_size = float(1 / _damping(sigma, plan)[1])
    model = transform.undo(model)
    return Learned(model, weights, transform.mean, used, surprise, plan, sigma, step_size)


def release_counts(examples: Examples, ledger: Ledger) -> np.ndarray:
    """Release the counts of the negative and the positive rows in each group."""
    cells = 2 * examples.groups + (examples.labels > 0)
    counts = np.bincount(cells, np.abs(examples.labels), 2 * examples.group_count)
    return ledger.release(counts, math.sqrt(2), COUNTS_SHARE).reshape(-1, 2)


class WhitenedRows:
    """The rows are whitened once, and each step sees them only through these releases."""

    def __init__(self, examples: Examples, ledger: Ledger) -> None:
        self._examples, self._ledger = examples, ledger
        self._lengths = np.hypot(1, whitening.norms(examples.rows))  # with the intercept's 1

    def move_to(self, model: np.ndarray) -> None:
        self._margins = self._examples.labels * (model[0] + self._examples.rows @ model[1:])
        self._odds = np.exp(-np.abs(self._margins))  # of the less likely label

    def release_gradient(
        self, for_intercept: np.ndarray, for_slopes: np.ndarray, clip: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """Release the gradient with these weights on a row of each group.

        It comes with the intercept's sigma, and a slope's.
        """
        examples = self._examples
        # A row is scaled so that neither label would take it past the clip. Clipping by its own
        # label would mute just the rows that the model has wrong, and so bias it.
        larger_error = np.minimum(1 / (1 + self._odds), clip / self._lengths)
        errors = -examples.labels * larger_error * np.where(self._margins > 0, self._odds, 1)
        squeeze = for_slopes.max() / for_intercept.max()
        intercept = squeeze * (errors @ for_intercept[examples.groups])
        slopes = (errors * for_slopes[examples.groups]) @ examples.rows
        sensitivity, share = 2 * clip * for_slopes.max(), GRADIENTS_SHARE / STEPS
        gradient = self._ledger.release(np.append(intercept, slopes), sensitivity, share)
        gradient[0] /= squeeze
        return gradient, self._ledger.sigma(sensitivity, share) / np.array([squeeze, 1])

    def release_losses(self, sizes: np.ndarray, cap: float) -> tuple[np.ndarray, np.ndarray]:
        """Give each group's mean capped loss, and its sigma."""
        examples = self._examples
        losses = np.minimum(np.log1p(self._odds) + np.maximum(-self._margins, 0), cap)
        # About this centre a row moves the sums by at most `cap`, even if it changes group.
        centre, share = cap * (1 - math.sqrt(0.5)), LOSSES_SHARE / STEPS
        totals = np.bincount(
            examples.groups, (losses - centre) * np.abs(examples.labels), len(sizes)
        )
        means = centre + self._ledger.release(totals, cap, share) / sizes
        return means, self._ledger.sigma(cap, share) / sizes


@dataclass(frozen=True)
class StepPlan:
    sizes: np.ndarray
    rate: float  # of positive labels
    typical_norm: float
    clip: float
    loss_cap: float
    slope_caps: np.ndarray  # on the groups' weights
    curvature: float  # of the clipped loss, for a constant model


def _plan(counts: np.ndarray, variances: np.ndarray, ledger: Ledger) -> StepPlan:
    least = max(ledger.sigma(2, COUNTS_SHARE), 0.5)  # a count below its noise is no count
    sizes, classes = np.maximum(counts.sum(axis=1), least), np.maximum(counts.sum(axis=0), least)
    rate, typical_norm = classes[1] / classes.sum(), math.sqrt(1 + variances.sum())
    curvature = rate * (1 - rate)

    # What the gradients' noise would add to the loss, were every row weighted alike.
    sigma = ledger.sigma(2 * typical_norm, GRADIENTS_SHARE) / sizes.sum()
    noise_loss = max((typical_norm * sigma) ** 2 / (2 * curvature), 1e-12)
    slack = max(1.0, (NEGLIGIBLE_LOSS / noise_loss) ** 0.25)
    slope_caps = sizes / sizes.sum() * math.sqrt(1 + REWEIGHTING_LOSS / noise_loss)
    curvature *= min(1, slack * GRADIENT_CLIP / max(rate, 1 - rate))
    clip = slack * GRADIENT_CLIP * typical_norm
    return StepPlan(sizes, rate, typical_norm, clip, slack * LOSS_CAP, slope_caps, curvature)


def _start(counts: np.ndarray, plan: StepPlan, ledger: Ledger) -> tuple[float, np.ndarray]:
    """Find the best constant for the worst group, and weights that lean towards that group.

    Groups differ most in their rates of positives, and counts show those better than losses do.
    """
    sigmas = ledger.sigma(math.sqrt(2), COUNTS_SHARE) * math.hypot(plan.rate, 1 - plan.rate)
    gaps = np.clip(counts[:, 1] / plan.sizes, 0, 1) - plan.rate
    gaps /= 1 + (sigmas / plan.sizes / USUAL_RATE_GAP) ** 2
    chance = np.clip(0.5, plan.rate + gaps.min(initial=0), plan.rate + gaps.max(initial=0))
    disparities = -gaps * _log_odds(plan.rate)  # in loss, were everyone given the common rate
    lean = np.clip(HEAD_START * disparities, -MOST_HEAD_START, MOST_HEAD_START)
    return _log_odds(chance), plan.sizes * np.exp(lean)


def _log_odds(chance: float) -> float:
    return math.log(chance / (1 - chance))


class Stepper:
    """A stepper takes Newton's step for whitened rows, shortened as the noise grows.

    Weight on a rare group bends the loss sharply in a few directions. Where a step overshoots by
    more than the noise explains, that direction is shrunk from then on, as in Shor's r-algorithm.
    """

    def __init__(self, plan: StepPlan) -> None:
        self._plan = plan
        self._last: np.ndarray | None = None
        self._sharp: list[np.ndarray] = []  # unit vectors

    def step(self, gradient: np.ndarray, sigmas: np.ndarray) -> np.ndarray:
        plan, now = self._plan, _shrunk(gradient, self._sharp)
        if self._last is not None:
            before = _shrunk(self._last, self._sharp)
            noise = sigmas[0] ** 2 + len(gradient) * sigmas[1] ** 2
            if now @ before < -(before @ before) / 4 - 2 * noise:
                self._sharp.append((now - before) / np.linalg.norm(now - before))
                now = _shrunk(now, self._sharp[-1:])
        self._last = gradient

        direction = _shrunk(now, self._sharp[::-1])
        intercept, slopes = _damping(sigmas, plan)
        step = np.append(direction[0] / intercept, direction[1:] / slopes)
        return step / max(1.0, float(np.linalg.norm(step)))  # one unit of log-odds at a time


def _damping(sigmas: np.ndarray | float, plan: StepPlan) -> np.ndarray:
    """Give what the intercept's gradient is divided by, and what a slope's is."""
    spread = np.array([1 / INTERCEPT_WANDERING, plan.typical_norm**2 / SLOPES_WANDERING])
    return plan.curvature + sigmas**2 * spread / (2 * plan.curvature)


def _denoised(
    slopes: np.ndarray, variances: np.ndarray, sigma: float, weights: np.ndarray, plan: StepPlan
) -> tuple[np.ndarray, float]:
    """Short steps stop before a strong signal, and long ones follow noise. This undoes both.

    Were the loss quadratic, each step would close the same part of a slope's distance to its best.
    """
    variances = variances + LEAST_VARIANCE
    curvatures = plan.curvature * variances
    left = 1 - curvatures / _damping(sigma, plan)[1]
    reached = 1 - np.mean([left ** (step + 1) for step in range(WARM_UP, STEPS)], axis=0)
    sampling = curvatures * (capped(weights, plan.slope_caps) ** 2 / plan.sizes).sum()
    noise_variances = (sigma**2 / (STEPS - WARM_UP) + sampling) / curvatures**2
    reached = np.maximum(reached, 1e-12)
    surprise = float(((slopes / reached) ** 2 / noise_variances).sum())
    return posterior_slopes(slopes, reached, noise_variances, variances.sum()), surprise


def _shrunk(vector: np.ndarray, directions: list[np.ndarray]) -> np.ndarray:
    for direction in directions:
        vector = vector - SHRINK * (direction @ vector) * direction
    return vector


def _credible(losses: np.ndarray, sigmas: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """Draw the losses towards their mean where all the steps together could not tell them from
    it."""
    mean = np.average(losses, weights=sizes)
    reach = LARGEST_DISPARITY + 3 * sigmas
    return mean + np.clip(losses - mean, -reach, reach) / (
        1 + (sigmas / USUAL_DISPARITY) ** 2 / STEPS
    )
