"""The keys, checks and points that most kinds of experiment share."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self

from pydantic import Field

from dpsaddle.errors import InputError
from dpsaddle.methods.base import DEFAULT_ETA, InnerSolver, Method, Noise, Tuning
from dpsaddle.paper import rates
from dpsaddle.problems.box_game import BoxGame
from dpsaddle.problems.constant import Constant
from dpsaddle.study.analyse.assembly import TIMINGS
from dpsaddle.study.analyse.results import Measured, Results
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.experiment import Experiment, RowsByTable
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
from dpsaddle.study.config.point import AXES, Point, Start
from dpsaddle.study.config.trial import Trial
from dpsaddle.support.names import PAPER_METHODS, canonical

LEAST_FITTED_POINTS = 3
UNSET: list[Any] = [None]  # a table may set n or d
POINT_KEYS = ("noise", "tuning", "inner_solver", "full_batch", "replicates", "datasets", "start")
Precision = Annotated[float, Field(ge=1e-3, lt=1), Number, NUMBER]
# `precision` gives a multiple of these, to fill the lanes. A run on a box holds d samples.
REPLICATE_GROUP, REPLICATE_GROUP_ON_A_BOX = 16, 4
Variants = dict[str, dict[str, Any]]  # by name, what differs from the plain point


class Size(NamedTuple):
    n: Any  # None if a table sets it, as it may d
    d: Any
    epsilon: float
    eta: float


class MethodKeys(ConfigSection):
    """These keys say what one method does differently from the rest of its experiment."""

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


class Sweep(Experiment):
    """A sweep runs some methods along whichever of n, d and epsilon has several values."""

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

    rule = "run_methods"
    has_one_axis: ClassVar[bool] = True
    can_tune: ClassVar[bool] = False  # whether a method may have several values of an option

    @property
    def is_run(self) -> bool:
        """Say whether its points are run, or only accounted for."""
        return self.rule != "account_privacy"

    def point_tables(self) -> tuple[str, ...]:
        """Name the tables that have a row for each of its points, whatever its kind."""
        return ("gaps", "empirical", "privacy", TIMINGS) if self.is_run else ("privacy",)

    def rows(self, results: Results) -> RowsByTable:
        """Make the rows of its own tables."""
        return iter(())

    def reported(self, points: list[Measured]) -> list[Measured]:
        """Pick the points that stand in the tables of all kinds."""
        return points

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
        own = {
            k: value for k, value in self.by_method.get(method, MethodKeys()) if value is not None
        }
        own["options"] = self.options | own.get("options", {})
        return self.model_copy(update=own | {"methods": [method], "by_method": {}})

    @property
    def swept(self) -> list[str]:
        sections = (self, *self.by_method.values())
        return [axis for axis in AXES if any(len(getattr(s, axis) or ()) > 1 for s in sections)]

    @property
    def axis(self) -> str:
        return self.swept[0] if self.swept else "epsilon" if self.n is None else "n"

    def sizes(self) -> list[Size]:
        """List the sizes that are run, for a sweep of one method."""
        cross = itertools.product(self.n or UNSET, self.d or UNSET, self.epsilon)
        return [Size(n, d, epsilon, self.eta) for n, d, epsilon in cross]

    def candidates(self) -> list[dict[str, Any]]:
        """List the settings among which a sweep of one method chooses, as fields of a point."""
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

    def trials(self, catalog: Catalog, seed: int) -> list[Trial]:
        """List its points, or raise InputError for keys that do not fit together."""
        if stray := self.by_method.keys() - set(self.methods):
            raise InputError(f"by_method: {min(stray)!r} is not among the experiment's methods")
        if self.has_one_axis and len(self.swept) > 1:
            raise InputError(f"{' and '.join(self.swept)}: only one may have several values")
        trials = []
        for name in self.methods:
            own, method = self.for_method(name), catalog.method(name)
            if own.noise == "non-private" and "epsilon" in self.swept:
                raise InputError("epsilon: noise non-private ignores it, so it cannot be the axis")
            if len(own.candidates()) > 1 and not self.can_tune:
                raise InputError(
                    "step_factor and options: only the kind comparison takes several values"
                )
            self.check(name, catalog)
            trials += [own._trial(point, catalog, seed) for point in own._points(method)]
        return trials

    def gap_kind(self, method: Method) -> str:
        """Name the gap that is fitted and drawn: by default, that of the method's claims."""
        return self.gap or method.gap_kind

    def _trial(self, point: Point, catalog: Catalog, seed: int) -> Trial:
        """With `precision`, theory says how many replicates give that relative standard error."""
        trial = Trial(point, catalog, seed)
        if self.precision is None:
            return trial
        spread = trial.spread(self.gap_kind(trial.method))
        if math.isnan(spread):
            raise InputError(
                "precision: it needs a law, so cube, box-game with a signal above 1/4, or "
                "centred-game from the centre; and one of the paper's methods, or a plug-in that "
                "names one as `implements`"
            )
        group = REPLICATE_GROUP_ON_A_BOX if trial.has_corner_theory else REPLICATE_GROUP
        replicates = group * max(1, math.ceil((spread / self.precision) ** 2 / group))
        return Trial(replace(point, replicates=replicates), catalog, seed)

    def check(self, method: str, catalog: Catalog) -> None:
        """Refuse keys that this kind cannot run with this method."""

    def variants(self, point: Point, method: Method) -> Variants:
        """List what is run at one place on the axis."""
        return {"": {}}

    def require_fit(self, method: str) -> None:
        values = {getattr(size, self.axis) for size in self.for_method(method).sizes()}
        if len(values) < LEAST_FITTED_POINTS:
            raise InputError(f"{self.axis}: a fit needs at least three points")

    def require_constant(self, catalog: Catalog) -> None:
        if not issubclass(catalog.problems.get(self.problem["name"], Constant), Constant):
            raise InputError(f"problem: kind {self.kind} runs on constant or constant-saddle")

    def require_implemented(self, method: Method) -> None:
        if not method.implements:
            raise InputError(
                f"kind {self.kind} runs the paper's methods, and plug-ins that name one of them "
                f"as `implements`, not {method.name}"
            )

    def _points(self, method: Method) -> Iterator[Point]:
        options = {key: value for key, value in self.problem.items() if key != "name"}
        settings: dict[str, Any] = {key: getattr(self, key) for key in POINT_KEYS}
        for size, chosen in itertools.product(self.sizes(), self.candidates()):
            plain = Point(
                self.methods[0], self.problem["name"], options=options, **size._asdict(), **settings
            )
            point = replace(plain, **chosen)
            for variant, changes in self.variants(point, method).items():
                yield replace(point, variant=variant, **changes)


class FittedSweep(Sweep):
    """A fitted sweep compares its slope with a claimed exponent, if it names a regime."""

    regime: Annotated[Literal["statistical", "privacy"], Word] | None = None

    needs_regime: ClassVar[bool] = False
    fits_the_gap: ClassVar[bool] = True  # and no other quantity

    def own_tables(self) -> tuple[str, ...]:
        return tuple(name for name in self.tables if name != "rates" or self.regime)

    def check(self, method: str, catalog: Catalog) -> None:
        if self.regime or self.needs_regime:
            self.require_fit(method)
        if self.needs_regime and not self.regime:
            raise InputError("regime: say whether the window is statistical or privacy")
        self.claimed(catalog.method(method))

    def exponents(self, method: Method) -> rates.Exponents:
        """Give the claimed exponents, by (regime, axis)."""
        noise = self.for_method(canonical(method.name)).noise
        return rates.NON_PRIVATE if noise == "non-private" else method.exponents

    def claimed(self, method: Method) -> tuple[str, float] | None:
        """Give the regime and the exponent that the fit is compared with; None without a fit."""
        if self.regime is None:
            return None
        if claim := self.claim_in(self.axis, method):
            return claim
        raise InputError(f"regime: {method.name} claims no {self.regime} exponent in {self.axis}")

    def claim_in(self, axis: str, method: Method) -> tuple[str, float] | None:
        claims = self.exponents(method)
        by_regime = {regime: value for (regime, own), value in claims.items() if own == axis}
        if axis == "n" and len(by_regime) == 1:  # one rate for all n, as for single-pass NSEG
            return by_regime.popitem()
        regime = self.regime or ""
        return (regime, by_regime[regime]) if by_regime.get(regime) else None

    def claim_at(self, axis: str, trial: Trial) -> tuple[str, float] | None:
        """Give the regime and the exponent for a fit through this point, along this axis."""
        if self.measures_sampling(trial):
            return ("statistical", rates.SAMPLING) if axis == "n" else None
        return self.claim_in(axis, trial.method)

    def is_table_one(self, trial: Trial) -> bool:
        """Say whether this point is in a fit of a claimed rate on a hard instance: the box game or
        the cube, from the corner opposite the solution."""
        is_hard = bool(trial.problem.corner_pulls) and self.start == "far"
        is_as_given = trial.is_papers_policy and trial.point.noise == "paper"
        return bool(self.regime) and is_hard and is_as_given

    def measures_sampling(self, trial: Trial) -> bool:
        """Say whether this point is in a fit of the sampling error: its runs on the box game start
        at the equilibrium, and so have no start-up."""
        problem = trial.problem
        is_centred = isinstance(problem, BoxGame) and problem.signal == 0
        is_strong = self.gap_kind(trial.method) == "strong"
        return self.regime == "statistical" and is_centred and self.start == "centre" and is_strong

    def role(self, trial: Trial, gap_kind: str) -> str:
        """Say what a fit through this point stands for, in the table of exponents."""
        if self.is_table_one(trial):
            return "table-1"
        if self.measures_sampling(trial):
            return "sampling"
        return "control" if trial.point.noise == "printed" else "other"


def with_options(point: Point, **options: Any) -> dict[str, Any]:
    """Make a variant of a point with other options for its problem."""
    return {"options": point.options | options}
