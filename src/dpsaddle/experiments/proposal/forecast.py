"""Predict the fitted exponents, their errors and the running time for candidate grids of sizes."""

import math
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from dpsaddle.errors import InputError
from dpsaddle.experiments.proposal.budget import STANDARD_ERRORS
from dpsaddle.experiments.proposal.windows import Question, Window
from dpsaddle.experiments.sweep import REPLICATE_GROUP_ON_A_BOX as GROUP
from dpsaddle.paper.rates import RATES, crossover_power
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.point import Point
from dpsaddle.study.config.sweep_keys import Size
from dpsaddle.study.config.trial import Trial
from dpsaddle.study.run.lanes import block_size, cost_of
from dpsaddle.study.theory.predictions import corner_gap, spread
from dpsaddle.study.theory.regimes import regime_of
from dpsaddle.support.names import AXES

PRECISIONS = np.array([0.05, 0.035, 0.025, 0.018, 0.012, 0.008, 0.005, 0.003, 0.002, 0.001])
LEAST_RANGE_OF_P = 1.2
LEAST_CONSTANT = 2.5  # no method's gap on the cube is nearer to its formula


class Forecast(NamedTuple):
    window: Window
    precision: float
    slopes: list[float]  # in the question's axes
    miss: float  # the farthest that an interval is likely to reach from its claim, as a share of it
    seconds: float
    longest_seconds: float  # of work that one job must do
    memory_mb: float


class _Point(NamedTuple):
    trial: Trial
    errors: np.ndarray  # relative, for each precision
    seconds: np.ndarray
    longest_seconds: float
    memory_mb: float


class Forecaster:
    def __init__(self, question: Question, catalog: Catalog) -> None:
        self.question, self.catalog = question, catalog
        self.exponents = RATES[question.implements].exponents
        self._point = cache(self._work_out)
        self._gaps: dict[tuple[int, str], float] = {}

    def forecasts(
        self, window: Window, most_seconds: float, job_seconds: float
    ) -> Iterator[Forecast]:
        """Predict the fitted exponents, their errors and the running time on the sizes of `window`.

        There is a forecast for each of several counts of replicates, and none if the sizes would
        take over `most_seconds`.
        """
        sizes = window.sizes()
        if not self._is_plausible(window, sizes):
            return
        points = [point for size, _ in sizes if (point := self._point(size, job_seconds))]
        if len(points) < len(sizes) or sum(p.seconds[0] for p in points) > most_seconds:
            return
        gaps = [self._gap(point.trial, P) for point, (_, P) in zip(points, sizes, strict=True)]
        if not np.isfinite(gaps).all():
            return
        axes = self.question.axes
        logs = np.log([[float(size[AXES.index(axis)]) for axis in axes] for size, _ in sizes])
        weights = np.linalg.pinv(logs - logs.mean(axis=0))
        claims = np.array([self.exponents[self.question.regime, axis] for axis in axes])[:, None]
        slopes = weights @ np.log(gaps)
        errors = np.sqrt(weights**2 @ np.array([point.errors for point in points]) ** 2)
        misses = ((abs(slopes[:, None] - claims) + STANDARD_ERRORS * errors) / abs(claims)).max(
            axis=0
        )
        seconds = np.sum([point.seconds for point in points], axis=0)
        largest = max(p.longest_seconds for p in points), max(p.memory_mb for p in points)
        for precision, miss, total in zip(PRECISIONS, misses, seconds, strict=True):
            yield Forecast(window, float(precision), slopes.tolist(), miss, total, *largest)

    def _is_plausible(self, window: Window, sizes: list[tuple[Size, float]]) -> bool:
        """Say whether the rate's term that is to be measured is the larger one at all sizes."""
        power = crossover_power(self.exponents)
        if power and any(
            (size.n**power <= P) != (self.question.regime == "privacy") for size, P in sizes
        ):
            return False
        if window.P:
            ends = [s.times[0] * window.n[0] ** s.power for s in (window.P[0], window.P[-1])]
            return ends[1] >= LEAST_RANGE_OF_P * ends[0] and all(s.epsilon <= 1 for s, _ in sizes)
        return True

    def _work_out(self, size: Size, job_seconds: float) -> _Point | None:
        options = dict(self.question.problem)
        method, problem = self.question.method, options.pop("name")
        point = Point(method, problem, *size, options, inner_solver="fixed-point", start="far")
        try:
            trial = Trial(point, self.catalog, 0)
        except InputError:
            return None
        if LEAST_CONSTANT * trial.method.claimed_gap(trial.setting) > 1:
            return None
        deviation = spread(trial, "strong")
        counts = GROUP * np.maximum(1, np.ceil((deviation / PRECISIONS) ** 2 / GROUP))
        blocks = np.minimum(counts, block_size(trial, job_seconds))
        costs = {block: cost_of(trial, int(block)) for block in set(blocks)}
        seconds = np.array([costs[block].seconds for block in blocks]) * counts / blocks
        memory_mb = cost_of(trial, int(counts[-1])).memory_mb
        return _Point(
            trial, deviation / np.sqrt(counts), seconds, costs[blocks[0]].seconds, memory_mb
        )

    def _gap(self, trial: Trial, P: float) -> float:
        """Predict a run's mean gap, or give NaN if the wrong term of its rate would dominate."""
        key = trial.setting.n, f"{P:.9g}"
        if key not in self._gaps:
            is_inside = regime_of(trial) == self.question.regime
            self._gaps[key] = corner_gap(trial) if is_inside else math.nan
        return self._gaps[key]
