"""One point of an experiment: a method, a problem and their settings, as plain data."""

import json
from dataclasses import dataclass, field, fields
from typing import Any, Literal

from dpsaddle.methods.base import DEFAULT_ETA, InnerSolver, Noise, Tuning

Start = Literal["centre", "far"]
Data = Literal["sample", "population", "neighbours", "training"]


@dataclass(frozen=True)
class Point:
    method: str
    problem: str
    n: int | None
    d: int | None
    epsilon: float
    eta: float = DEFAULT_ETA
    options: dict[str, Any] = field(default_factory=dict)
    noise: Noise = "paper"
    tuning: Tuning = "paper"
    inner_solver: InnerSolver = "oe"
    full_batch: bool = False
    data: Data = "sample"
    replicates: int = 16
    datasets: int | None = None  # that share one replicate's noise and batches
    step_factor: float = 1.0  # times the policy's step
    method_options: dict[str, Any] | None = None
    fault: str = ""  # a wrong method is run in place of the right one
    start: Start = "centre"
    variant: str = ""  # tells the curves of one method apart

    def identity(self) -> str:
        """Give a text that is equal for two simulations exactly if they give the same numbers."""
        given = {
            k: value for k, value in self.given().items() if k not in ("replicates", "variant")
        }
        return json.dumps(given, sort_keys=True)

    def given(self) -> dict[str, Any]:
        """Give, as a dict, those settings of this simulation that differ from their defaults."""
        values = {f.name: (getattr(self, f.name), f.default) for f in fields(self)}
        return {name: value for name, (value, default) in values.items() if value != default}


def blocks_of(settings: dict[str, Any]) -> list[tuple[Point, range]]:
    """List the settings of each simulation in a job, with the range of replicates to run."""
    points = [(Point(**block["point"]), block["first"]) for block in settings["blocks"]]
    return [(point, range(first, point.replicates)) for point, first in points]
