"""What a method is told, what it decides, and what it must provide."""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, ClassVar, Literal, NamedTuple, get_args

import numpy as np

from dpsaddle.engine.operators import Oracle
from dpsaddle.errors import InputError, require_count, require_positive
from dpsaddle.paper import bounds
from dpsaddle.privacy.accounting import Releases, epsilon_lower, epsilon_upper
from dpsaddle.privacy.calibration import require_calibratable, rough_multiplier, smallest_multiplier
from dpsaddle.privacy.noise import GaussianNoise
from dpsaddle.problems.datasets import Dataset

Noise = Literal["paper", "repaired", "calibrated", "printed", "moments", "zero", "non-private"]
Tuning = Literal["paper", "bound"]
InnerSolver = Literal["oe", "fixed-point"]
Sampling = Literal["disjoint", "fresh", "full"]
DEFAULT_ETA = 1e-5
MOST_INDEXED_ROWS = 2**32 - 1
SCRATCH_POINTS = 7
MOST_EXACT_NORMALS = 2**18  # some seconds of the exact sampler


@dataclass(frozen=True)
class Setting:
    """A setting is all that a parameter policy may look at. None of it depends on the rows."""

    n: int
    d: int
    epsilon: float
    eta: float = DEFAULT_ETA
    M: float = 1.0
    L: float = 0.0
    D: float = 2.0
    noise: Noise = "paper"
    tuning: Tuning = "paper"
    inner_solver: InnerSolver = "oe"
    full_batch: bool = False

    def __post_init__(self) -> None:
        require_count("n", self.n)
        require_count("d", self.d)
        for name in ("epsilon", "eta", "M", "D"):
            require_positive(name, getattr(self, name))
        require_positive("L", self.L, or_zero=True)
        if self.eta >= 1:
            raise InputError(f"eta must lie strictly between 0 and 1, not {self.eta!r}")
        for name, kind in (("noise", Noise), ("tuning", Tuning), ("inner_solver", InnerSolver)):
            if getattr(self, name) not in get_args(kind):
                choices = ", ".join(get_args(kind))
                raise InputError(f"{name} must be one of {choices}, not {getattr(self, name)!r}")

    @property
    def noise_scale(self) -> float:
        """Give sqrt(ln(1 / eta)) / epsilon, the factor in every sigma of the paper."""
        return 0.0 if self.noise == "non-private" else math.sqrt(-math.log(self.eta)) / self.epsilon

    @property
    def P(self) -> float:
        """Give sqrt(d ln(1 / eta)) / epsilon."""
        return math.sqrt(self.d) * self.noise_scale


class _Provisional(Setting):
    pass


def provisional(setting: Setting) -> Setting:
    """Give the same setting, in which calibrated noise is only estimated.

    A study is planned with it, so that planning runs no accountant; nothing may be released
    under it.
    """
    return _Provisional(**vars(setting))


@dataclass(frozen=True)
class Plan:
    """A plan holds a run's parameters. Each release reads one batch and adds N(0, sigma^2 I)."""

    batch_size: int
    iterations: int
    sampling: Sampling
    sensitivity: float  # of one release, when one row of its batch is replaced
    sigma: float = 0.0
    releases_per_iteration: int = 1
    step_size: float = math.nan
    regularisation: float = math.nan  # lambda
    nu: float = math.nan
    tolerance: float = math.nan  # nu, unless that is below rounding error
    skipped_share: float = 0.0  # of the iterations, at the start, that the output leaves out
    is_recursive: bool = False  # whether lambda is only that of the first of several phases
    clip: float = math.inf  # if below M, each row's operator is shortened to this norm

    @property
    def burn_in(self) -> int:
        return int(self.skipped_share * self.iterations)

    @property
    def release_count(self) -> int:
        return self.iterations * self.releases_per_iteration

    @property
    def step(self) -> float:
        """Say how far a unit operator moves the point in one iteration; NaN if the plan has no
        step."""
        return 1 / self.regularisation if math.isnan(self.step_size) else self.step_size

    def parameters(self) -> dict[str, float]:
        """Give those that apply, under their public names."""
        named = {
            "batch_size": self.batch_size,
            "iterations": self.iterations,
            "sigma": self.sigma,
            "step_size": self.step_size,
            "lambda": self.regularisation,
            "nu": self.nu,
            "tolerance": self.tolerance,
            "burn_in": self.burn_in or math.nan,
            "clip": self.clip if self.clip < math.inf else math.nan,
        }
        return {name: value for name, value in named.items() if not math.isnan(value)}

    def releases(self, n: int) -> Releases:
        """Say what the accountant is told."""
        multiplier = self.sigma / self.sensitivity
        if self.sampling == "disjoint":  # a row meets one release only
            return Releases(multiplier, 1.0, 1)
        return Releases(multiplier, self.batch_size / n, self.release_count)

    def require_calibratable(self, setting: Setting) -> None:
        """Refuse at once what `calibrated` would refuse only after a search."""
        shape = self.releases(setting.n)
        require_calibratable(shape.rate, shape.count, setting.epsilon, setting.eta)

    def calibrated(self, setting: Setting) -> "Plan":
        """Give this plan with the least noise that the accountant certifies for the setting."""
        if setting.noise == "non-private":
            return replace(self, sigma=0.0)
        shape = self.releases(setting.n)
        find = rough_multiplier if isinstance(setting, _Provisional) else smallest_multiplier
        multiplier = find(shape.rate, shape.count, setting.epsilon, setting.eta)
        return replace(self, sigma=multiplier * self.sensitivity)


class State(NamedTuple):
    """A loop carries its state from block to block. Points are (dimension, lanes)."""

    point: np.ndarray
    total: np.ndarray  # the sum of the points to be averaged
    scratch: np.ndarray  # (SCRATCH_POINTS, dimension, lanes)
    calls: np.ndarray  # batch evaluations so far, for each lane
    transcript: np.ndarray  # this block's releases go here, unless it is empty
    grid: float = 0.0  # releases are rounded to its multiples, unless it is 0
    replays: bool = False  # whether releases are read from the transcript, and not written to it


class Run(NamedTuple):
    setting: Setting
    plan: Plan
    oracle: Oracle
    domain: np.ndarray  # for `project`
    state: State
    exact_noise: GaussianNoise | None = None  # if given, it is to be used and not the normals
    checks_operator: bool = False  # whether to test what privacy assumes of the operator
    done: int = 0  # iterations before this block
    # For a method with full batches that also samples rows, which may overwrite its `batches`.
    dataset: Dataset | None = None
    row_calls: np.ndarray = np.zeros(0, np.int64)  # evaluations of such rows so far, for each lane
    kept: list[Any] | None = None  # what a loop in Python keeps from block to block


class Method(ABC):
    """A method is a parameter policy, a loop, and what is claimed for them."""

    name: ClassVar[str]
    # Which of the paper's methods it is. A plug-in that names one inherits all of it but `advance`.
    implements: ClassVar[str] = ""
    gap_kind: ClassVar[str] = "strong"  # the gap that the claims are about
    exponents: ClassVar[Mapping[tuple[str, str], float]] = {}  # by (regime, axis)
    cost_exponent: ClassVar[float | None] = None  # of the evaluations in n, logarithms apart
    # "operator": releases are noisy batch operators, and rows longer than M are clipped.
    # "iterate": releases are noisy iterates, and such rows are refused.
    releases: ClassVar[str] = "operator"
    # Optional settings that it acts on: "printed", "full_batch", "tuning", "inner_solver".
    # With "exact_noise" its loop can use `Run.exact_noise`.
    supports: ClassVar[frozenset[str]] = frozenset()
    options: ClassVar[Mapping[str, Any]] = {}  # by name, with their defaults
    plain_seconds: ClassVar[float] = 0.0  # that Python spends on a release of one lane

    def with_options(self, **values: Any) -> "Method":
        """Give the same method with other values for some of its `options`."""
        for key, value in values.items():
            if key not in self.options:
                choices = ", ".join(self.options) or "none"
                raise InputError(f"{self.name} has no option {key!r}; its options are {choices}")
            if isinstance(self.options[key], Real) and not isinstance(value, Real):
                raise InputError(f"{self.name}: {key} must be a number, not {value!r}")
        if not values:
            return self
        changed = copy.copy(self)
        vars(changed)["options"] = {**self.options, **values}
        return changed

    @abstractmethod
    def policy(self, setting: Setting) -> Plan:
        """Give the parameters as the method's authors give them."""

    @abstractmethod
    def advance(self, run: Run, batches: np.ndarray, normals: np.ndarray) -> None:
        """Run the next iterations, with one batch and one standard normal vector a release.

        `batches` is (releases, rows, width, lanes) and `normals` is (releases, dimension, lanes),
        or (releases, dimension, 1) when the lanes share their noise.
        """

    def empirical_bound(self, setting: Setting, plan: Plan) -> float:
        """Give a bound on the gap for the distribution that batches are drawn from; NaN if none."""
        return math.nan

    def claimed_gap(self, setting: Setting) -> float:
        """Give the formula inside the O(...) that is claimed for the gap; NaN if none."""
        return math.nan

    def certified_gap(self, setting: Setting, plan: Plan, reach: float) -> float:
        """Give our own bound on the mean strong gap, if no point of the domain is further than
        `reach` from the start; NaN if none."""
        return math.nan

    def certified_weak_gap(self, setting: Setting, plan: Plan, reach: float, saddle: bool) -> float:
        """Give our own bound on the weak gap, which is at most the strong one; NaN if none."""
        return self.certified_gap(setting, plan, reach)

    def stability(self, setting: Setting, plan: Plan) -> float:
        """Give a bound on the mean distance between outputs on neighbouring datasets; NaN if
        none."""
        return math.nan

    def stability_tail(self, setting: Setting, plan: Plan) -> tuple[float, float]:
        """Give a distance, and a bound on the chance that it is exceeded."""
        return math.nan, math.nan

    def sharp_sensitivity(self, setting: Setting, plan: Plan) -> float:
        """Give the plan's sensitivity, or a smaller one if that is known not to be attained."""
        return plan.sensitivity

    def sharpened(self, setting: Setting, plan: Plan) -> Plan:
        return replace(plan, sensitivity=self.sharp_sensitivity(setting, plan))

    def noise_sampler(self, setting: Setting, plan: Plan, is_seeded: bool) -> str:
        """Give `exact`, `rounded`, `seeded` or `none`; docs/privacy.md says what each is good
        for."""
        if setting.noise == "non-private":
            return "none"
        if is_seeded:
            return "seeded"
        is_affordable = plan.release_count * setting.d <= MOST_EXACT_NORMALS
        return "exact" if "exact_noise" in self.supports and is_affordable else "rounded"

    def can_retune(self, plan: Plan) -> bool:
        """Say whether it takes a `step_factor`. No step changes the privacy of a noisy operator."""
        has_free_step = self.releases == "operator" and math.isfinite(plan.step_size)
        return has_free_step or "tuning" in self.supports

    def retuned(self, setting: Setting, plan: Plan, factor: float) -> Plan:
        """Make the plan's step `factor` times as long, as far as allowed, at equal privacy."""
        return replace(plan, step_size=plan.step_size * factor)

    def bound(self, setting: Setting, plan: Plan, saddle: bool = False) -> float:
        """Give the explicit bound on the population gap of kind `gap_kind`."""
        empirical = self.empirical_bound(setting, plan)
        if plan.sampling == "disjoint":
            return empirical
        return empirical + bounds.generalisation(setting.M, self.stability(setting, plan), saddle)

    def accounted(self, setting: Setting, plan: Plan) -> dict[str, float]:
        """Give the transcript's epsilon at the plan's sensitivity, and at the sharp one."""
        releases = plan.releases(setting.n)
        sharp = self.sharpened(setting, plan)
        return {
            "epsilon_lower": epsilon_lower(releases, setting.eta),
            "epsilon_upper": epsilon_upper(releases, setting.eta),
            "epsilon_upper_sharp": epsilon_upper(sharp.releases(setting.n), setting.eta),
        }

    def plan(self, setting: Setting) -> Plan:
        """Give the policy's parameters, with the noise and tuning that the setting asks for."""
        plan = self.outline(setting)
        if setting.noise == "calibrated":
            plan = self.sharpened(setting, plan).calibrated(setting)
        elif setting.noise == "moments":  # Theorem 2.2
            shape = plan.releases(setting.n)
            multiplier = math.sqrt(2 * shape.count) * shape.rate * setting.noise_scale
            plan = replace(plan, sigma=multiplier * plan.sensitivity)
        elif setting.noise in ("zero", "non-private"):
            plan = replace(plan, sigma=0.0)
        return self._minimise_bound(setting, plan) if setting.tuning == "bound" else plan

    def outline(self, setting: Setting) -> Plan:
        """Give the policy's plan, after checking it."""
        for feature, key, asked in (
            ("printed", "noise: printed", setting.noise == "printed"),
            ("full_batch", "full_batch", setting.full_batch),
            ("tuning", "tuning: bound", setting.tuning == "bound"),
        ):
            if asked and feature not in self.supports:
                raise InputError(f"{key} does not apply to {self.name}")
        try:
            plan = self.policy(setting)
        except (OverflowError, ZeroDivisionError):
            raise InputError("n, epsilon, M, L or D is too extreme for floating point") from None
        if plan.sampling not in get_args(Sampling):  # privacy depends on which
            raise InputError(f"{self.name}: sampling must be disjoint, fresh or full")
        for name in ("batch_size", "iterations", "releases_per_iteration"):
            require_count(f"{self.name}: {name}", getattr(plan, name), least=0)
        require_positive(f"{self.name}: sensitivity", plan.sensitivity)
        if plan.clip != math.inf:
            require_positive(f"{self.name}: clip", plan.clip)
            if self.releases != "operator":  # clipping would break monotonicity
                raise InputError(f"{self.name} releases iterates, so it cannot clip rows")
        if not 0 <= plan.skipped_share < 1:
            raise InputError(f"{self.name}: skipped_share must be at least 0 and below 1")
        if plan.release_count < 1 or not 1 <= plan.batch_size <= setting.n:
            raise InputError(f"n = {setting.n} is too small for one iteration of {self.name}")
        if plan.sampling == "disjoint" and plan.release_count * plan.batch_size > setting.n:
            raise InputError(f"{self.name} plans more disjoint batches than n = {setting.n} holds")
        if plan.sampling == "full" and plan.batch_size != setting.n:
            raise InputError(f"{self.name} plans full batches whose size is not n")
        if plan.sampling != "disjoint" and setting.n > MOST_INDEXED_ROWS:
            raise InputError(f"n must be below 2^32 for {self.name}, which stores its dataset")
        return plan

    def _minimise_bound(self, setting: Setting, plan: Plan) -> Plan:
        from scipy.optimize import minimize_scalar

        def bound_at(log_factor: float) -> float:
            # The slight penalty breaks the tie among factors that a step limit makes equal.
            tuned = self.retuned(setting, plan, math.exp(log_factor))
            return math.log(self.bound(setting, tuned)) + 1e-9 * log_factor

        best = minimize_scalar(bound_at, bounds=(-12, 12), method="bounded")
        return self.retuned(setting, plan, math.exp(best.x))
