"""Pick sizes that test each method's exponents within a time budget, and write them as a config."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import yaml

from dpsaddle.errors import InputError
from dpsaddle.experiments.proposal.forecast import Forecast, Forecaster
from dpsaddle.experiments.proposal.windows import Question, windows
from dpsaddle.methods.cost import DEFAULT_MAX_MEMORY_MB, DEFAULT_MAX_MINUTES
from dpsaddle.paper.rates import RATES
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.support.names import canonical
from dpsaddle.support.phrases import rounded_up
from dpsaddle.support.progress import duration

OTHER_JOBS_SECONDS = 30.0  # for the tables, the figures and the page
USED_SHARE = 0.75  # of the rest, as the cost model is rough and cores fall idle at the end
JOBS_A_CORE = 3
MOST_JOB_SECONDS = 1800.0
MOST_MINUTES = 1e7  # that a refusal considers


class BudgetError(InputError):
    """This error says that testing the claimed exponents needs a larger budget of time."""


class Budget(NamedTuple):
    minutes: float
    cores: int

    @property
    def wall_seconds(self) -> float:
        return USED_SHARE * (60 * self.minutes - OTHER_JOBS_SECONDS)

    @property
    def job_seconds(self) -> int:
        return round(min(max(self.wall_seconds / JOBS_A_CORE, 5), MOST_JOB_SECONDS))

    def covers(self, chosen: Sequence[Forecast]) -> bool:
        return _wall_seconds(chosen, self.cores) <= self.wall_seconds


def questions_of(
    method: str, catalog: Catalog, axis: str | None, regime: str | None, fixed: dict[str, Any]
) -> list[Question]:
    if not (implements := catalog.method(method).implements):
        raise InputError(
            f"{method} has no predicted gap to choose sizes by: that takes one of the paper's "
            "methods, or a plug-in that names one as `implements`"
        )
    if axis in fixed:
        raise InputError(f"{axis} cannot be both fixed and the axis")
    by_regime: dict[str, list[str]] = {}
    for own_regime, own_axis in RATES[implements].exponents:
        if own_axis not in fixed and axis in (None, own_axis) and regime in (None, own_regime):
            by_regime.setdefault(own_regime, []).append(own_axis)
    if not by_regime:
        raise InputError(f"{method} claims no exponent that these options leave to measure")
    name = canonical(method)
    return [Question(name, implements, key, tuple(axes), fixed) for key, axes in by_regime.items()]


def choose(
    questions: list[Question], catalog: Catalog, budget: Budget, band: float
) -> list[Forecast]:
    """Pick the most precise affordable sizes for each exponent, or raise with the time needed."""
    forecasters = [Forecaster(question, catalog) for question in questions]
    if chosen := _best(forecasters, budget, band):
        return chosen

    fronts = [_front(own, Budget(MOST_MINUTES, budget.cores)) for own in forecasters]
    for question, front in zip(questions, fronts, strict=True):
        if not _cheapest([front], band):
            raise InputError(
                f"no budget decides the {question.regime} exponents of {question.method} to within "
                f"{100 * band:g} % at these sizes: leave n, d or epsilon free"
            )
    seconds = _wall_seconds(_cheapest(fronts, band), budget.cores) / USED_SHARE + OTHER_JOBS_SECONDS
    minutes = float(rounded_up(seconds / 60).replace(",", ""))
    while not _best(forecasters, Budget(minutes, budget.cores), band):  # short jobs cost more
        minutes = float(f"{1.2 * minutes:.2g}")
    raise BudgetError(
        f"--minutes {budget.minutes:g} on {budget.cores} cores cannot decide these exponents to "
        f"within {100 * band:g} %. That takes --minutes {minutes:g}; or else fewer exponents, "
        "fewer fixed sizes, a wider --band, or more --cores"
    )


def _best(forecasters: list[Forecaster], budget: Budget, band: float) -> list[Forecast]:
    fronts = [_front(own, budget) for own in forecasters]
    for miss in sorted({f.miss for front in fronts for f in front if f.miss <= band}):
        if (chosen := _cheapest(fronts, miss)) and budget.covers(chosen):
            return chosen
    return []


def _front(forecaster: Forecaster, budget: Budget) -> list[Forecast]:
    """List the experiments within budget on the Pareto front of running time and exponent error."""
    limits = budget.wall_seconds * budget.cores, budget.job_seconds
    found = (f for w in windows(forecaster.question) for f in forecaster.forecasts(w, *limits))
    front: list[Forecast] = []
    for forecast in sorted(found, key=lambda f: (f.seconds, f.miss)):
        if budget.covers([forecast]) and (not front or forecast.miss < front[-1].miss):
            front.append(forecast)
    return front


def _cheapest(fronts: list[list[Forecast]], miss: float) -> list[Forecast]:
    """Pick each list's cheapest experiment with exponent error <= `miss`; [] if a list has none."""
    chosen = [f for front in fronts for f in [f for f in front if f.miss <= miss][:1]]
    return chosen if len(chosen) == len(fronts) else []


def _wall_seconds(chosen: Sequence[Forecast], cores: int) -> float:
    return max(sum(f.seconds for f in chosen) / cores, *(f.longest_seconds for f in chosen))


def config_text(
    questions: list[Question], chosen: list[Forecast], budget: Budget, keys: dict[str, Any]
) -> str:
    """Write the chosen sizes as a YAML config, with the top-level `keys` that the user gave."""
    wall = _wall_seconds(chosen, budget.cores)
    methods = list(dict.fromkeys(q.method for q in questions))
    keys = (
        {"title": f"The exponents of {', '.join(methods)}"}
        | keys
        | {"job_seconds": budget.job_seconds}
    )
    if (minutes := max(f.seconds for f in chosen) / 60) > DEFAULT_MAX_MINUTES:
        keys["max_minutes"] = math.ceil(minutes)
    if (megabytes := max(f.memory_mb for f in chosen)) > DEFAULT_MAX_MEMORY_MB:
        keys["max_memory_mb"] = math.ceil(megabytes)
    entry = {"name": "exponents", "kind": "worst-case", "problem": "cube", "start": "far"}
    entry["inner_solver"] = "fixed-point"
    cases = [_case(*pair) for pair in zip(questions, chosen, strict=True)]
    config = {"version": 1, **keys, "experiments": [{**entry, "cases": cases}]}
    return (
        f"# This should take {duration(wall + OTHER_JOBS_SECONDS)} on {budget.cores} cores, once "
        "the loops are compiled.\n# P = sqrt(d ln(1/eta)) / epsilon.\n"
    ) + yaml.safe_dump(
        config, sort_keys=False, default_flow_style=None, allow_unicode=True, width=200
    )


def _case(question: Question, forecast: Forecast) -> dict[str, Any]:
    window, pairs = forecast.window, zip(question.axes, forecast.slopes, strict=True)
    slopes = ", ".join(f"{slope:.3f} in {axis}" for axis, slope in pairs)
    scales = [
        {"times": s.times[0], "power": str(Fraction(s.power).limit_denominator(24))}
        for s in window.P
    ]
    return {
        "name": f"{question.method[:60]}-{question.regime}",
        "method": question.method,
        "regime": question.regime,
        "n": [f"2^{n.bit_length() - 1}" if n.bit_count() == 1 else n for n in window.n],
        "d": list(window.d),
        **({"P": scales} if scales else {"epsilon": window.epsilon}),
        "eta": window.eta,
        "precision": forecast.precision,
        "reason": f"Over these sizes the predicted slope is {slopes}.",
    }
