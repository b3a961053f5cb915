"""The experiment `holdout` trains a model on a dataset, and reports its loss on held-out rows."""

import itertools
import math

from dpsaddle.experiments.sweep import Results, Sweep
from dpsaddle.methods.base import Method
from dpsaddle.problems.base import Problem
from dpsaddle.problems.groups import WorstGroup
from dpsaddle.study.analyse.estimators import Estimate
from dpsaddle.study.analyse.measured import Measured, grouped
from dpsaddle.study.config.point import Point
from dpsaddle.study.config.sweep_keys import Variants
from dpsaddle.study.tables import RowsByTable


class Holdout(Sweep):
    tables = ("holdout",)

    def variants(self, point: Point, method: Method) -> Variants:
        return {"": {"data": "training"}}

    def rows(self, results: Results) -> RowsByTable:
        for number, curve in enumerate(grouped(results.points, "method")):
            for point, loss in itertools.product(curve, ("worst_group_loss", "mean_loss")):
                columns = point.mean(loss).columns("loss")
                yield "holdout", point.row("epsilon_upper", measure=loss, **columns)
            if number == 0:
                yield from _without_privacy(curve[0], results.trial_of(curve[0]).problem)


def _without_privacy(point: Measured, problem: Problem) -> RowsByTable:
    assert isinstance(problem, WorstGroup)
    for name, model in problem.reference_models().items():
        for loss, value in problem.held_out_losses(model).items():
            row = point.row(method=name, epsilon=math.inf, noise="non-private", measure=loss)
            yield "holdout", row | Estimate(value, 0.0, 1).columns("loss")
