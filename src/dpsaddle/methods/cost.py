"""How long a run takes and how much memory it needs: a model fitted on one AVX-512 core."""

import math
from dataclasses import dataclass

from dpsaddle.errors import InputError
from dpsaddle.methods.base import Plan, Setting

DEFAULT_MAX_MINUTES = 60.0
DEFAULT_MAX_MEMORY_MB = 2000.0
PROCESS_MB = 400.0


@dataclass(frozen=True)
class Cost:
    seconds: float
    memory_mb: float

    def require_within(
        self, minutes: float, memory_mb: float, how_to_raise: tuple[str, str]
    ) -> None:
        if self.seconds > 60 * minutes:
            raise InputError(
                f"this would take an estimated {duration(self.seconds)}, past the limit of "
                f"{minutes:g} minutes; lower n, or raise {how_to_raise[0]}"
            )
        if self.memory_mb > memory_mb:
            raise InputError(
                f"this would need an estimated {self.memory_mb:,.0f} MB of memory, past the limit "
                f"of {memory_mb:g} MB; lower n, or raise {how_to_raise[1]}"
            )


def loop_seconds(
    setting: Setting, plan: Plan, lanes: int, streams: int, batch_ns: float, fetch_ns: float
) -> float:
    """For `lanes` lanes on `streams` noise streams, given what one lane takes to evaluate the
    operator on a batch and to fetch that batch."""
    evaluations = 1.0
    if math.isfinite(plan.tolerance):
        lam, digits = plan.regularisation, math.log(2 + setting.M * setting.D / plan.tolerance)
        if setting.inner_solver == "oe":
            evaluations = 2 + 2.2 * digits
        else:
            evaluations = 2 + (digits / math.log(lam / setting.L) if setting.L else 0)
    per_evaluation = 25 + 0.8 * setting.d + lanes * (0.4 * setting.d + batch_ns)
    per_release = evaluations * per_evaluation + lanes * fetch_ns + 1.5 * setting.d * streams
    return plan.release_count * per_release * 1e-9


def duration(seconds: float) -> str:
    for unit, size, until in (("s", 1, 100), ("min", 60, 6000), ("h", 3600, 360_000)):
        if seconds < until:
            return (
                f"{seconds / size:.2g} {unit}"
                if seconds < 10 * size
                else f"{seconds / size:.0f} {unit}"
            )
    return f"{seconds / 86400:,.0f} days"
