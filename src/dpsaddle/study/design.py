"""From an experiment to its points, checked before anything runs."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from dpsaddle.errors import InputError
from dpsaddle.methods.base import Method
from dpsaddle.problems.constant import Constant
from dpsaddle.study.catalog import Catalog
from dpsaddle.study.config import Study, Sweep
from dpsaddle.study.point import Point, Trial
from dpsaddle.theory import exponents

NEEDS_REGIME = ("rate", "envelope")
TAKES_REGIME = (*NEEDS_REGIME, "comparison", "stability")
ON_CONSTANT = ("envelope", "floor", "fingerprint", "reduction")
LEAST_FITTED_POINTS = 3
UNSET: list[Any] = [None]  # a table may set n or d


def trials_of(sweep: Sweep, study: Study, catalog: Catalog) -> list[Trial]:
    if stray := sweep.by_method.keys() - set(sweep.methods):
        raise InputError(f"by_method: {min(stray)!r} is not among the experiment's methods")
    if len(sweep.swept) > 1:
        raise InputError(f"{' and '.join(sweep.swept)}: only one may have several values")
    trials = []
    for name in sweep.methods:
        own, method = sweep.for_method(name), catalog.method(name)
        _check_keys(own, sweep.axis, catalog)
        claimed_exponent(sweep, method)
        trials += [Trial(point, catalog, study.seed) for point in _points(own, method)]
    for trial in trials:
        _check_trial(sweep, trial, study)
    return trials


def _points(sweep: Sweep, method: Method) -> Iterator[Point]:
    options = {key: value for key, value in sweep.problem.items() if key != "name"}
    shared = ("eta", "noise", "tuning", "inner_solver", "full_batch", "replicates", "datasets")
    settings: dict[str, Any] = {key: getattr(sweep, key) for key in shared} | {"options": options}
    for n, d, epsilon in itertools.product(sweep.n or UNSET, sweep.d or UNSET, sweep.epsilon):
        point = Point(sweep.methods[0], sweep.problem["name"], n, d, epsilon, **settings)
        for variant, changes in _variants(sweep, point, method).items():
            yield replace(point, variant=variant, **changes)


def _variants(sweep: Sweep, point: Point, method: Method) -> dict[str, dict[str, Any]]:
    """What each kind of experiment runs at one place on its axis."""

    def with_options(**options: Any) -> dict[str, Any]:
        return {"options": point.options | options}

    match sweep.kind:
        case "drivers":
            start_up = {"noise": "zero", "data": "population"}
            return {"full": {}, "no noise": {"noise": "zero"}, "no noise, population": start_up}
        case "calibration":
            variants = {"paper": {"noise": "paper"}, "calibrated": {"noise": "calibrated"}}
            if "tuning" in method.supports:
                variants["calibrated, retuned"] = {"noise": "calibrated", "tuning": "bound"}
            return dict(variants)
        case "cost" if "inner_solver" in method.supports:
            return {solver: {"inner_solver": solver} for solver in ("oe", "fixed-point")}
        case "envelope":
            return {f"signal {s:.6g}": with_options(signal=s) for s in sweep.signals or ()}
        case "floor":
            return {"": with_options(prior="signs", signal=(point.n or 1) ** -0.5)}
        case "fingerprint":
            prior = with_options(prior="uniform", signal=1)
            exact = {"non-private": prior | {"noise": "non-private"}}
            return {"": prior} | (exact if point.method == "noisy-mean" else {})
        case "reduction":
            resampled = {"problem": "constant-resampled", **with_options(rows=point.n)}
            weak = resampled | {"datasets": max(point.datasets or 8, 2)}
            return {"empirical gap of B": resampled | {"datasets": 1}, "weak gap of A": weak}
        case "stability":
            return {"neighbours": {"data": "neighbours", "datasets": None}, "sampled": {}}
        case "holdout":
            return {"": {"data": "training"}}
    return {"": {}}


def claimed_exponent(sweep: Sweep, method: Method) -> tuple[str, float] | None:
    """The regime and exponent that the experiment's fit is compared with; None if it has no fit."""
    if sweep.kind == "cost":
        return None if method.cost_exponent is None else ("statistical", method.cost_exponent)
    if sweep.regime is None:
        return None
    claims = method.exponents
    if sweep.kind == "stability":
        claims = exponents.STABILITY
    elif sweep.noise == "non-private":
        claims = exponents.NON_PRIVATE
    by_regime = {regime: value for (regime, axis), value in claims.items() if axis == sweep.axis}
    if sweep.axis == "n" and len(by_regime) == 1:  # one rate for all n, as for single-pass NSEG
        return by_regime.popitem()
    if not by_regime.get(sweep.regime):
        raise InputError(
            f"regime: {method.name} claims no exponent in {sweep.axis} in the {sweep.regime} regime"
        )
    return sweep.regime, by_regime[sweep.regime]


def _check_keys(sweep: Sweep, axis: str, catalog: Catalog) -> None:
    kind = sweep.kind
    is_fitted = kind in (*NEEDS_REGIME, "cost", "sweep") or sweep.regime
    if is_fitted and len(getattr(sweep, axis) or ()) < LEAST_FITTED_POINTS:
        raise InputError(f"{axis}: a fit needs at least three points")
    if kind in NEEDS_REGIME and not sweep.regime:
        raise InputError("regime: say whether the window is statistical or privacy")
    if sweep.regime and kind not in TAKES_REGIME:
        raise InputError(f"regime: kind {kind} takes none")
    if (kind == "envelope") != bool(sweep.signals):
        raise InputError("signals: kind envelope needs them, and no other kind takes them")
    if kind == "envelope" and sweep.replicates < 4:
        raise InputError("replicates: an envelope needs at least 4")
    if kind == "cost" and sweep.axis != "n":
        raise InputError(f"{sweep.axis}: kind cost sweeps n")
    if kind == "accounting" and (axis == "d" or sweep.noise in ("zero", "non-private")):
        raise InputError("d or noise: kind accounting needs noise, and sweeps epsilon or n")
    if sweep.noise == "non-private" and "epsilon" in sweep.swept:
        raise InputError("epsilon: noise non-private ignores it, so it cannot be the axis")
    if kind == "reduction" and sweep.problem["name"] != "constant":
        raise InputError("problem: Lemma 7.1 is about VIs, so kind reduction runs on constant")
    family = catalog.problems.get(sweep.problem["name"], Constant)
    if kind in ON_CONSTANT and not issubclass(family, Constant):
        raise InputError(f"problem: kind {kind} runs on constant or constant-saddle")


def _check_trial(sweep: Sweep, trial: Trial, study: Study) -> None:
    if trial.datasets > 1 and trial.point.options.get("prior", "none") != "none":
        raise InputError("datasets: under a prior each dataset has its own population, so use 1")
    if sweep.kind == "stability" and trial.outline.sampling == "disjoint":
        raise InputError(f"methods: stability is for multipass methods, not {trial.point.method}")
    if sweep.kind != "accounting":
        try:
            trial.cost(trial.point.replicates).require_within(
                study.max_minutes, study.max_memory_mb, ("max_minutes", "max_memory_mb")
            )
        except InputError as error:
            raise InputError(f"n = {trial.setting.n} for {trial.point.method}: {error}") from None
