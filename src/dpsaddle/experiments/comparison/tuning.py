"""Choose each method's options on some replicates, and measure it on the others."""

from collections.abc import Iterator
from dataclasses import replace

from dpsaddle.study.analyse.estimators import mean_of
from dpsaddle.study.analyse.results import Measured
from dpsaddle.study.analyse.table_files import Row
from dpsaddle.study.config.point import Point
from dpsaddle.study.config.trial import Trial


def as_candidate(trial: Trial) -> Trial:
    """Double its replicates. The first half measures it, so that its command gives that number."""
    point = replace(trial.point, replicates=2 * trial.point.replicates, variant=_name(trial.point))
    return Trial(point, trial.catalog, trial.seed)


def best_of(place: list[Measured]) -> Measured:
    """Give the winner among the candidates at one size, without the replicates that chose it."""
    if len(place) == 1:
        return place[0]
    best = min(place, key=_gap_for_choosing)
    count, trial = best.trial.point.replicates // 2, best.trial
    point = replace(trial.point, replicates=count, variant="")
    samples = {name: values[:count] for name, values in best.samples.items()}
    return replace(best, trial=Trial(point, trial.catalog, trial.seed), samples=samples)


def candidate_rows(place: list[Measured]) -> Iterator[Row]:
    best = min(place, key=_gap_for_choosing)
    tried = [_settings(p.trial.point) for p in place]
    for p, settings in zip(place, tried, strict=True):
        is_at_edge = any(
            _is_an_end(value, [t[key] for t in tried]) for key, value in settings.items()
        )
        gap = mean_of(p.samples[p.gap_kind][p.trial.point.replicates // 2 :])
        yield p.row(
            gap_kind=p.gap_kind, **gap.columns("gap"), chosen=p is best, is_at_edge=is_at_edge
        )


def _gap_for_choosing(p: Measured) -> float:
    return float(p.samples[p.gap_kind][p.trial.point.replicates // 2 :].mean())


def _settings(point: Point) -> dict[str, object]:
    return {"step_factor": point.step_factor, **(point.method_options or {})}


def _name(point: Point) -> str:
    settings = _settings(point)
    if point.step_factor == 1 and point.method_options:
        del settings["step_factor"]
    return ", ".join(
        f"{k} = {f'{v:g}' if isinstance(v, float) else v}" for k, v in settings.items()
    )


def _is_an_end(value: object, grid: list) -> bool:
    is_numeric = all(isinstance(item, int | float) and not isinstance(item, bool) for item in grid)
    return is_numeric and len(set(grid)) > 1 and value in (min(grid), max(grid))
