"""The worst gap at one n, d and epsilon, beside its floors and bounds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dpsaddle.experiments.worst_case.floors import NO_FLOORS, floors_at
from dpsaddle.experiments.worst_case.instances import PRIOR, has_hardest_rotation
from dpsaddle.problems.box_game import BoxGame
from dpsaddle.problems.cube import Cube
from dpsaddle.study.analyse.estimators import (
    Estimate,
    agreement_verdict,
    floor_verdict,
    inequality_verdict,
    mean_of,
    weighted_sum,
)
from dpsaddle.study.analyse.results import Measured
from dpsaddle.study.analyse.table_files import Row
from dpsaddle.study.analyse.windows import regime_of
from dpsaddle.study.config.point import Point
from dpsaddle.study.config.trial import Trial
from dpsaddle.study.run.measure import member_gap
from dpsaddle.study.run.rerun import command_of
from dpsaddle.study.run.start_gap import start_gap
from dpsaddle.support.names import WORST_CLASS

FOLDS = 4
ROUNDING = 1e-9  # a smaller gap is 0


@dataclass(frozen=True)
class Worst:
    point: Measured  # the first instance, whose constants are those of all
    instance: Point  # the worst one
    gap: Estimate
    has_floor: bool  # whether the instances include those on which the floors bind

    @property
    def trial(self) -> Trial:
        return self.point.trial

    @cached_property
    def window(self) -> str:
        """Give the regime whose exponents should show here; empty if neither should."""
        trial = self.trial
        is_class = trial.point.problem == WORST_CLASS and has_hardest_rotation(trial)
        regime = (
            regime_of(trial)
            if trial.method.exponents and (is_class or trial.has_corner_theory)
            else ""
        )
        return regime if regime in ("privacy", "statistical") else ""

    def row(self) -> Row:
        trial, s = self.trial, self.trial.setting
        # These two have the floors' M and D, so the floors stand beside them, but do not bind them.
        shows_floors = self.has_floor or isinstance(trial.problem, Cube | BoxGame)
        hardest, kind = Trial(self.instance, trial.catalog, trial.seed), self.point.gap_kind
        floors = floors_at(self.point) if shows_floors else NO_FLOORS
        options = (f"{key}={value}" for key, value in self.instance.options.items() if value)
        return self.point.row(
            variant="",
            **self.gap.columns("gap"),
            worst_instance=" ".join([self.instance.problem, *options]),
            claimed=trial.claimed,
            **floors,
            **self._against("bound", trial.bound("weak")),
            **self._against("certified", trial.certified),
            **self._against_prediction(),
            evaluations=self.point.mean("evaluations").value,
            epsilon_upper=self.point.epsilon_upper_sharp,
            largest_gap=self.point.largest_gap,
            regime="privacy" if s.n < s.P**2 else "statistical",
            window=self.window,
            floor_verdict=floor_verdict(self.gap, floors["floor"], s.d) if self.has_floor else "",
            gap_kind=kind,
            is_papers_policy=trial.is_papers_policy,
            command=command_of(hardest),
            start_gap=start_gap(hardest, kind),
            **self._against("certified_strong", trial.certified_strong, is_on_strong_gap=True),
        )

    def _against(self, name: str, bound: float, is_on_strong_gap: bool = False) -> Row:
        """A strong gap below a bound on the weak gap passes it, but one above refutes nothing."""
        if math.isnan(bound) or self.point.gap_kind == "empirical":
            return {name: math.nan, f"{name}_verdict": ""}
        verdict = inequality_verdict(self.gap, bound, self.point.largest_gap)
        can_refute = is_on_strong_gap or self.trial.is_bounded(self.point.gap_kind)
        if verdict == "fails" and not can_refute:
            verdict = "inconclusive"
        return {name: bound, f"{name}_verdict": verdict}

    def _against_prediction(self) -> Row:
        trial, predicted = self.trial, self.trial.predicted
        if not predicted > ROUNDING:
            return {"predicted": predicted, "over_predicted": math.nan, "prediction_verdict": ""}
        ratio = weighted_sum([1 / predicted], [self.gap])
        # A few runs may end alike by chance, at a wall, and then show too little spread.
        least_error = trial.spread("strong") / math.sqrt(trial.point.replicates)
        verdict = agreement_verdict(ratio, least_error)
        return {
            "predicted": predicted,
            "over_predicted": ratio.value,
            "prediction_verdict": verdict,
        }


def worst_cases(points: list[Measured]) -> list[Worst]:
    places: dict[tuple, list[Measured]] = {}
    for p in points:
        point = p.trial.point
        size = point.n, point.d, point.epsilon, point.eta
        places.setdefault((point.method, point.fault, *size), []).append(p)
    return [_worst_of(place) for place in places.values()]


def _worst_of(place: list[Measured]) -> Worst:
    instances, gaps = zip(*(pair for p in place for pair in _instances(p)), strict=True)
    worst = instances[np.argmax([sample.mean() for sample in gaps])]
    has_floor = any(p.trial.point.variant == PRIOR for p in place)
    return Worst(place[0], worst, cross_fitted(gaps), has_floor)


def _instances(p: Measured) -> list[tuple[Point, np.ndarray]]:
    """Give each instance with its replicates' gaps.

    A member alone gives the numbers that it gave in its lane.
    """
    point, count = p.trial.point, p.trial.members
    if count == 1:
        return [(point, p.samples[p.gap_kind])]
    columns = {
        key: np.broadcast_to(values, count).tolist() for key, values in point.options.items()
    }
    members = [{key: values[k] for key, values in columns.items()} for k in range(count)]
    return [
        (replace(point, options=options, datasets=1), p.samples[member_gap(k)])
        for k, options in enumerate(members)
    ]


def cross_fitted(samples: Sequence[np.ndarray]) -> Estimate:
    """Estimate the worst mean, from each instance's replicates.

    Each fold of them is measured on the instance that the others find worst: a plain maximum of
    noisy means would be biased upwards.
    """
    count = min(FOLDS, *map(len, samples))
    folds = [np.array_split(sample, count) for sample in samples]
    held_out = []
    for k in range(count):
        others = [np.concatenate(own[:k] + own[k + 1 :]).mean() for own in folds]
        held_out.append(folds[np.argmax(others)][k])
    return mean_of(np.concatenate(held_out))
