"""Pick sizes that test each method's exponents within a time budget, and write them as a config."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from dpsaddle.errors import InputError
from dpsaddle.experiments.proposal.budget import (
    Budget,
    BudgetError,
    as_typed,
    config_text,
    minutes_for,
)
from dpsaddle.experiments.proposal.forecast import Forecast, Forecaster
from dpsaddle.experiments.proposal.windows import Question, windows
from dpsaddle.methods.cost import DEFAULT_MAX_MEMORY_MB, DEFAULT_MAX_MINUTES
from dpsaddle.paper.rates import RATES
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.support.names import canonical
from dpsaddle.support.phrases import up_to_two_digits

MOST_MINUTES = 1e7  # that a refusal considers


def questions_of(
    method: str,
    problem: dict[str, Any],
    catalog: Catalog,
    axis: str | None,
    regime: str | None,
    fixed: dict[str, Any],
) -> list[Question]:
    """List each term of a method's claimed rate, with its exponents that are to be measured."""
    implements = catalog.method(method).implements
    by_regime: dict[str, list[str]] = {}
    for own_regime, own_axis in RATES[implements].exponents:
        if own_axis not in fixed and axis in (None, own_axis) and regime in (None, own_regime):
            by_regime.setdefault(own_regime, []).append(own_axis)
    if not by_regime:
        raise InputError(f"{method} claims no exponent that these options leave to measure")
    name = canonical(method)
    terms = by_regime.items()
    return [Question(name, implements, problem, key, tuple(axes), fixed) for key, axes in terms]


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
                + _one_regime(forecasters, Budget(MOST_MINUTES, budget.cores), band)
            )
    needed = minutes_for(_wall_seconds(_cheapest(fronts, band), budget.cores))
    minutes = up_to_two_digits(needed)
    while not _best(forecasters, Budget(minutes, budget.cores), band):  # short jobs cost more
        minutes = float(f"{1.2 * minutes:.2g}")
    raise BudgetError(
        f"--minutes {budget.minutes:g} on {budget.cores} cores cannot decide these exponents to "
        f"within {100 * band:g} %. That takes --minutes {minutes:g}; or else fewer exponents, "
        "fewer fixed sizes, a wider --band, or more --cores"
        + _one_regime(forecasters, budget, band)
    )


def _one_regime(forecasters: list[Forecaster], budget: Budget, band: float) -> str:
    """Name a term of the rate whose exponents can be decided without the other's, if one can."""
    regimes = dict.fromkeys(own.question.regime for own in forecasters)
    for regime in regimes if len(regimes) > 1 else ():
        if _best([own for own in forecasters if own.question.regime == regime], budget, band):
            return f". With --regime {regime}, the exponents of that term alone can be decided"
    return ""


def _best(forecasters: list[Forecaster], budget: Budget, band: float) -> list[Forecast]:
    fronts = [_front(own, budget) for own in forecasters]
    for miss in sorted({f.miss for front in fronts for f in front if f.miss <= band}):
        if (chosen := _cheapest(fronts, miss)) and _is_covered(chosen, budget):
            return chosen
    return []


def _front(forecaster: Forecaster, budget: Budget) -> list[Forecast]:
    """List the experiments within budget on the Pareto front of running time and exponent error."""
    limits = budget.wall_seconds * budget.cores, budget.job_seconds
    found = (f for w in windows(forecaster.question) for f in forecaster.forecasts(w, *limits))
    front: list[Forecast] = []
    for forecast in sorted(found, key=lambda f: (f.seconds, f.miss)):
        if _is_covered([forecast], budget) and (not front or forecast.miss < front[-1].miss):
            front.append(forecast)
    return front


def _cheapest(fronts: list[list[Forecast]], miss: float) -> list[Forecast]:
    """Pick each list's cheapest experiment with exponent error <= `miss`; [] if a list has none."""
    chosen = [f for front in fronts for f in [f for f in front if f.miss <= miss][:1]]
    return chosen if len(chosen) == len(fronts) else []


def _is_covered(chosen: Sequence[Forecast], budget: Budget) -> bool:
    return _wall_seconds(chosen, budget.cores) <= budget.wall_seconds


def _wall_seconds(chosen: Sequence[Forecast], cores: int) -> float:
    return max(sum(f.seconds for f in chosen) / cores, *(f.longest_seconds for f in chosen))


def proposed_config(
    questions: list[Question], chosen: list[Forecast], budget: Budget, keys: dict[str, Any]
) -> str:
    """Write the chosen sizes as a YAML config, with the top-level `keys` that the user gave."""
    wall = _wall_seconds(chosen, budget.cores)
    methods = list(dict.fromkeys(q.method for q in questions))
    keys = {"title": f"The exponents of {', '.join(methods)}", **keys}
    keys["job_seconds"] = budget.job_seconds
    if (minutes := max(f.seconds for f in chosen) / 60) > DEFAULT_MAX_MINUTES:
        keys["max_minutes"] = math.ceil(minutes)
    if (megabytes := max(f.memory_mb for f in chosen)) > DEFAULT_MAX_MEMORY_MB:
        keys["max_memory_mb"] = math.ceil(megabytes)
    problem = questions[0].problem
    entry: dict[str, Any] = {"name": "exponents", "kind": "worst-case"}
    entry |= {"problem": problem if len(problem) > 1 else problem["name"]}
    entry |= {"start": "far", "inner_solver": "fixed-point"}
    cases = [_case(*pair) for pair in zip(questions, chosen, strict=True)]
    config = keys | {"experiments": [{**entry, "cases": cases}]}
    return config_text(config, wall, budget.cores, ["P = sqrt(d ln(1/eta)) / epsilon."])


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
        "n": as_typed(window.n),
        "d": list(window.d),
        **({"P": scales} if scales else {"epsilon": window.epsilon}),
        "eta": window.eta,
        "precision": forecast.precision,
        "reason": f"Over these sizes the predicted slope is {slopes}.",
    }
