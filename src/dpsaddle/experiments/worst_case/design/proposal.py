"""Pick a window for each question, within one budget, and write them as a config."""

import json
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import yaml

from dpsaddle.errors import InputError
from dpsaddle.experiments.worst_case.design.forecast import Forecast, Forecaster
from dpsaddle.experiments.worst_case.design.windows import Question, windows
from dpsaddle.methods.cost import DEFAULT_MAX_MEMORY_MB, DEFAULT_MAX_MINUTES
from dpsaddle.paper.rates import RATES
from dpsaddle.study.analyse.evidence import rounded_up
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.support.names import canonical
from dpsaddle.support.progress import duration

OTHER_JOBS_SECONDS = 30.0  # for the tables, the figures and the page
USED_SHARE = 0.75  # of the rest, as the cost model is rough and cores fall idle at the end
JOBS_A_CORE = 3
MOST_JOB_SECONDS = 1800.0
MOST_MINUTES = 1e7  # that a refusal considers


class BudgetError(InputError):
    """More time would decide the exponents."""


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
    """Give the forecasts whose worst miss is least, or say what budget would decide them all."""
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
    """List, from the cheapest, the forecasts that no cheaper one beats."""
    limits = budget.wall_seconds * budget.cores, budget.job_seconds
    found = (f for w in windows(forecaster.question) for f in forecaster.forecasts(w, *limits))
    front: list[Forecast] = []
    for forecast in sorted(found, key=lambda f: (f.seconds, f.miss)):
        if budget.covers([forecast]) and (not front or forecast.miss < front[-1].miss):
            front.append(forecast)
    return front


def _cheapest(fronts: list[list[Forecast]], miss: float) -> list[Forecast]:
    """Pick from each front the first within this miss; none at all if some front has none."""
    chosen = [f for front in fronts for f in [f for f in front if f.miss <= miss][:1]]
    return chosen if len(chosen) == len(fronts) else []


def _wall_seconds(chosen: Sequence[Forecast], cores: int) -> float:
    return max(sum(f.seconds for f in chosen) / cores, *(f.longest_seconds for f in chosen))


def config_text(
    questions: list[Question], chosen: list[Forecast], budget: Budget, keys: dict[str, Any]
) -> str:
    """Write the chosen windows as a config, with the top-level `keys` that the user gave."""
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
    lines = [
        f"# This should take {duration(wall + OTHER_JOBS_SECONDS)} on {budget.cores} cores, once "
        "the loops are compiled.",
        "# P = sqrt(d ln(1/eta)) / epsilon.",
        "version: 1",
        *(f"{key}: {_scalar(value)}" for key, value in keys.items()),
        "experiments:",
        "  - name: exponents",
        "    kind: worst-case",
        "    problem: cube",
        "    start: far",
        "    inner_solver: fixed-point",
        "    cases:",
    ]
    for question, forecast in zip(questions, chosen, strict=True):
        first, *rest = (f"{key}: {value}" for key, value in _case(question, forecast).items())
        lines += [f"      - {first}", *(f"        {line}" for line in rest)]
    return "\n".join(lines) + "\n"


def _case(question: Question, forecast: Forecast) -> dict[str, Any]:
    window = forecast.window
    scales = (
        f"{{times: {s.times[0]:g}, power: {Fraction(s.power).limit_denominator(24)}}}"
        for s in window.P
    )
    slopes = (
        f"{slope:.3f} in {axis}" for axis, slope in zip(question.axes, forecast.slopes, strict=True)
    )
    return {
        "name": f"{question.method[:60]}-{question.regime}",
        "method": _scalar(question.method),
        "regime": question.regime,
        "n": _listed(
            [f"2^{n.bit_length() - 1}" if n.bit_count() == 1 else str(n) for n in window.n]
        ),
        "d": _listed([*map(str, window.d)]),
        **({"P": f"[{', '.join(scales)}]"} if window.P else {"epsilon": repr(window.epsilon)}),
        "eta": f"{window.eta:g}",
        "precision": f"{forecast.precision:g}",
        "reason": f"Over these sizes the predicted slope is {', '.join(slopes)}.",
    }


def _listed(items: list[str]) -> str:
    return items[0] if len(items) == 1 else f"[{', '.join(items)}]"


def _scalar(value: Any) -> str:
    """Quote it only if YAML would not read it back."""
    is_plain = isinstance(value, str) and yaml.safe_load(value) == value
    return value if is_plain else json.dumps(value, ensure_ascii=False)
