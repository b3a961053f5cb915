"""The time that a proposed study may take, and the YAML text in which the study is proposed."""

from typing import Any, NamedTuple

import yaml

from dpsaddle.errors import InputError
from dpsaddle.support.progress import duration

OTHER_JOBS_SECONDS = 30.0  # for the tables, the figures and the page
USED_SHARE = 0.75  # of the rest, as the cost model is rough and cores fall idle at the end
JOBS_A_CORE = 3
MOST_JOB_SECONDS = 1800.0
# A verdict needs the whole 95 % interval in the band, and the estimate itself varies as much again.
STANDARD_ERRORS = 4.5


class BudgetError(InputError):
    """This error says that testing the claimed exponents needs a larger budget of time."""


class Budget(NamedTuple):
    minutes: float
    cores: int

    @property
    def wall_seconds(self) -> float:
        """Give the wall-clock time that is left for simulating."""
        return USED_SHARE * (60 * self.minutes - OTHER_JOBS_SECONDS)

    @property
    def job_seconds(self) -> int:
        return round(min(max(self.wall_seconds / JOBS_A_CORE, 5), MOST_JOB_SECONDS))


def minutes_for(wall_seconds: float) -> float:
    """Give the budget, in minutes, of a study that simulates for this long."""
    return (wall_seconds / USED_SHARE + OTHER_JOBS_SECONDS) / 60


def as_typed(sizes: list[int]) -> list[int | str]:
    """Write each power of two as in a config, such as 2^14."""
    return [f"2^{n.bit_length() - 1}" if n.bit_count() == 1 else n for n in sizes]


def config_text(config: dict[str, Any], wall_seconds: float, cores: int, notes: list[str]) -> str:
    """Write a config as YAML, under comments that give the study's running time and `notes`."""
    taken = duration(wall_seconds + OTHER_JOBS_SECONDS)
    notes = [f"This should take {taken} on {cores} cores, once the loops are compiled.", *notes]
    style: dict[str, Any] = {"default_flow_style": None, "allow_unicode": True, "width": 200}
    body = yaml.safe_dump({"version": 1, **config}, sort_keys=False, **style)
    return "".join(f"# {note}\n" for note in notes) + body
