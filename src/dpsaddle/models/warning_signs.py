"""What a fit's own releases say against it. No row is read, so this costs no privacy."""

import math
from collections.abc import Iterator

from scipy.special import chdtri

from dpsaddle.models.learner import Learned
from dpsaddle.userdata.complaints import listed

MOST_SKIPPED = 0.1  # of the rows
SMALL_GROUP_SIGMAS = 5.0  # about 100 / epsilon rows
CHANCE = 1e-3  # that noise alone passes for a signal, were the slopes' noise as it is modelled
LEAST_SURPRISE = 2.0  # for each slope: as much signal as noise


def warnings_about(learned: Learned, n: int, groups: list[str], size_sigma: float) -> Iterator[str]:
    """`size_sigma` is the noise in a group's released size."""
    if (skipped := 1 - learned.most_rows_used / n) > MOST_SKIPPED:
        yield (
            f"by the noisy counts, at least {math.floor(100 * min(skipped, 1))} % of the rows were "
            "skipped: check the groups, the levels, the decimal mark and the columns that have gaps"
        )
    sizes = zip(groups, learned.plan.sizes, strict=True)
    small = [name for name, size in sizes if size < SMALL_GROUP_SIGMAS * size_sigma]
    if small and len(groups) > 1:
        yield (
            f"by the noisy counts, few or no rows are in group {listed(small)}, which the model "
            "may serve worse than a constant does: check the spelling, or merge small groups"
        )
    if not (slopes := len(learned.model) - 1):
        yield "this model is a constant, as it has no features"
    elif learned.surprise < max(LEAST_SURPRISE * slopes, chdtri(slopes, CHANCE)):
        yield (
            "this model cannot be told from a constant, and may be worse than one: its "
            "coefficients are mostly noise. Use more rows, fewer features or a larger epsilon"
        )
