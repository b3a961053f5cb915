"""Train on a table, and score the rows that were set aside."""

import math

from dpsaddle.methods.base import Method
from dpsaddle.problems.groups import WorstGroup
from dpsaddle.study.analyse.estimators import Estimate
from dpsaddle.study.analyse.results import Measured, Results
from dpsaddle.study.config.experiment import RowsByTable
from dpsaddle.study.config.point import Point
from dpsaddle.study.config.sweep import Sweep, Variants


class Holdout(Sweep):
    tables = ("holdout",)

    def variants(self, point: Point, method: Method) -> Variants:
        return {"": {"data": "training"}}

    def rows(self, results: Results) -> RowsByTable:
        for p in results.points:
            for loss in ("worst_group_loss", "mean_loss"):
                columns = p.mean(loss).columns("loss")
                yield "holdout", p.row(measure=loss, **columns, epsilon_upper=p.epsilon_upper)
            if p is results.curves()[0][-1]:
                yield from _references(results.points[0])


def _references(p: Measured) -> RowsByTable:
    problem = p.trial.problem
    assert isinstance(problem, WorstGroup)
    for name, model in problem.reference_models().items():
        for loss, value in problem.held_out_losses(model).items():
            exact = Estimate(value, 0.0, 1).columns("loss")
            yield (
                "holdout",
                p.row(method=name, epsilon=math.inf, noise="non-private", measure=loss, **exact),
            )


KIND = Holdout
