"""How many steps the inner solvers take. It is apart from them, as the cost model needs it too."""

import math
from typing import NamedTuple

from dpsaddle.methods.base import Plan, Setting

FEWEST_ROWS = 16  # in a sample
ROWS_PER_CONDITION = 2  # samples of b rows leave an error of order sqrt(L / (mu b)) of the residual
SAMPLES_IN_A_PASS = 8  # an epoch samples at least one row in this many
LEAST_GAIN = 1.5  # e-folds of the residual in an epoch


def e_folds_needed(s: Setting, lam: float, nu: float) -> float:
    """Count the factors of e by which the residual must fall, from the worst start."""
    return math.log(2 + 8 * (s.M + (s.L + lam) * s.D) * s.D / nu)


class Schedule(NamedTuple):
    """A schedule has epochs, and then passes alone, which converge from any point.

    It depends on no row.
    """

    sample_size: int
    epoch_steps: int  # with the pass that ends it
    most_epochs: int
    most_passes: int  # after the epochs
    usual_epochs: float  # for estimates

    def is_pass(self, step: int) -> bool:
        return step >= self.most_epochs * self.epoch_steps or (step + 1) % self.epoch_steps == 0


def make_schedule(s: Setting, plan: Plan, mu: float) -> Schedule:
    n, condition, e_folds = plan.batch_size, s.L / mu, e_folds_needed(s, mu, plan.tolerance)
    e_fold_steps = 1 / math.log1p(0.5 / condition) if condition else 0.0  # at the slowest
    passes = 20 + 2 * math.ceil(e_folds * e_fold_steps)
    # An epoch gains about as much as the error of its samples allows.
    gain = max(LEAST_GAIN, math.log(math.sqrt(n) / (1 + condition)))
    steps = 1 + math.ceil(gain * e_fold_steps)
    least = max(FEWEST_ROWS, math.ceil(ROWS_PER_CONDITION * condition))
    size = max(least, n // (SAMPLES_IN_A_PASS * steps))
    if plan.sampling != "full" or steps == 1 or 4 * size > n:  # every step is a pass
        return Schedule(0, 1, 0, passes, 1 + e_folds * e_fold_steps / 2)
    return Schedule(size, steps, math.ceil(2 * e_folds), passes, e_folds / (2 * gain))


def phase_modulus(plan: Plan, phase: int) -> float:
    return plan.regularisation * (2**phase - 1)


class Effort(NamedTuple):
    """The effort is summed over all the phases of a run."""

    passes: float
    steps: float
    sampled_rows: float  # each of which is evaluated twice


def usual_work(s: Setting, plan: Plan) -> Effort:
    passes, steps, rows = 1.0 if plan.sampling == "full" else plan.iterations, 0.0, 0.0
    for phase in range(1, plan.iterations + 1):
        schedule = make_schedule(s, plan, phase_modulus(plan, phase))
        passes += schedule.usual_epochs
        steps += schedule.usual_epochs * schedule.epoch_steps
        rows += schedule.usual_epochs * (schedule.epoch_steps - 1) * schedule.sample_size
    return Effort(passes, steps, rows)
