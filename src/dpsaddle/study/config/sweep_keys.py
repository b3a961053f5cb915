"""The config keys of an experiment that runs methods over a grid of n, d and epsilon."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import Field

from dpsaddle.errors import InputError
from dpsaddle.methods.base import DEFAULT_ETA, InnerSolver, Method, Noise, Tuning
from dpsaddle.study.config.experiment import Experiment
from dpsaddle.study.config.fields import (
    MOST_GRID_POINTS,
    NUMBER,
    ConfigSection,
    Count,
    Counts,
    Eta,
    Methods,
    Number,
    Options,
    Positives,
    ProblemKeys,
    Replicates,
    Share,
    Word,
)
from dpsaddle.study.config.point import Point, Start
from dpsaddle.support.names import AXES, PAPER_METHODS

UNSET: list[Any] = [None]  # a table may set n or d
POINT_KEYS = ("noise", "tuning", "inner_solver", "full_batch", "replicates", "datasets", "start")
Precision = Annotated[float, Field(ge=1e-3, lt=1), Number, NUMBER]
Variants = dict[str, dict[str, Any]]  # by name, what differs from the plain point


class Size(NamedTuple):
    n: Any  # None if a table sets it, as it may d
    d: Any
    epsilon: float
    eta: float


class MethodKeys(ConfigSection):
    """These config keys, under `by_method`, override an experiment's settings for one method."""

    n: Counts | None = None
    d: Counts | None = None
    epsilon: Positives | None = None
    eta: Share | None = None
    replicates: Replicates | None = None
    precision: Precision | None = None
    noise: Annotated[Noise, Word] | None = None
    tuning: Annotated[Tuning, Word] | None = None
    inner_solver: Annotated[InnerSolver, Word] | None = None
    step_factor: Positives | None = None
    options: Options | None = None


class SweepKeys(Experiment):
    """These config keys choose an experiment's methods, problem, and grids of n, d and epsilon."""

    methods: Methods = list(PAPER_METHODS)
    problem: ProblemKeys = {"name": "constant"}
    n: Counts | None = None
    d: Counts | None = None
    epsilon: Positives = [1.0]
    eta: Eta = DEFAULT_ETA
    noise: Annotated[Noise, Word] = "paper"
    tuning: Annotated[Tuning, Word] = "paper"
    inner_solver: Annotated[InnerSolver, Word] = "oe"
    full_batch: bool = False
    replicates: Replicates = 16
    datasets: Count | None = None
    precision: Precision | None = None
    gap: Annotated[Literal["strong", "weak"], Word] | None = None
    step_factor: Positives = [1.0]
    options: Options = {}  # of the methods
    start: Annotated[Start, Word] = "centre"
    reason: str = ""
    by_method: dict[Annotated[str, Word], MethodKeys] = {}

    def takes(self, key: str) -> bool:
        return key not in self.swept

    def keys_with(self, key: str, value: float) -> dict[str, Any]:
        keys = self.own_keys()
        for own in (keys, *keys.get("by_method", {}).values()):
            own.pop(key, None)
            if key == "replicates":
                own.pop("precision", None)
        return keys | {key: value}

    def for_method(self, method: str) -> Self:
        """Copy the experiment for one method alone, with its `by_method` overrides applied."""
        own = {
            k: value for k, value in self.by_method.get(method, MethodKeys()) if value is not None
        }
        own["options"] = self.options | own.get("options", {})
        return self.model_copy(update=own | {"methods": [method], "by_method": {}})

    @property
    def swept(self) -> list[str]:
        """Name those of n, d and epsilon that have several values."""
        sections = (self, *self.by_method.values())
        return [axis for axis in AXES if any(len(getattr(s, axis) or ()) > 1 for s in sections)]

    @property
    def axis(self) -> str:
        return self.swept[0] if self.swept else "epsilon" if self.n is None else "n"

    def sizes(self) -> list[Size]:
        """List each (n, d, epsilon, eta) in the grid of an experiment that has one method."""
        cross = itertools.product(self.n or UNSET, self.d or UNSET, self.epsilon)
        return [Size(n, d, epsilon, self.eta) for n, d, epsilon in cross]

    def candidates(self) -> list[dict[str, Any]]:
        """List each combination of step factor and method options that a grid search tries."""
        count = len(self.step_factor) * math.prod(map(len, self.options.values()))
        if count > MOST_GRID_POINTS:
            raise InputError(f"options: {count:,} combinations are more than {MOST_GRID_POINTS}")
        return [
            {
                "step_factor": factor,
                "method_options": dict(zip(self.options, values, strict=True)) or None,
            }
            for factor, *values in itertools.product(self.step_factor, *self.options.values())
        ]

    def uses(self) -> list[str]:
        return [*self.methods, self.problem["name"]]

    def variants(self, point: Point, method: Method) -> Variants:
        """Name the changes, such as removing the noise, under which each size is run again."""
        return {"": {}}

    def points(self, method: Method) -> Iterator[Point]:
        """Yield the settings of each simulation that this experiment needs for one method."""
        options = {key: value for key, value in self.problem.items() if key != "name"}
        settings: dict[str, Any] = {key: getattr(self, key) for key in POINT_KEYS}
        for size, chosen in itertools.product(self.sizes(), self.candidates()):
            plain = Point(
                self.methods[0], self.problem["name"], options=options, **size._asdict(), **settings
            )
            point = replace(plain, **chosen)
            for variant, changes in self.variants(point, method).items():
                yield replace(point, variant=variant, **changes)


def with_options(point: Point, **options: Any) -> dict[str, Any]:
    """Give the change to a `Point` that sets these options of its problem, and keeps the rest."""
    return {"options": point.options | options}
