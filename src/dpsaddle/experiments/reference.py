"""The experiment `reference` checks that compiled methods match the plain NumPy algorithms."""

import itertools
from typing import get_args

import numpy as np

from dpsaddle.experiments.computation import Computation
from dpsaddle.methods import cost
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.command import command_of
from dpsaddle.study.config.fields import Count, Methods, Names, Positive
from dpsaddle.study.config.point import Point, Start
from dpsaddle.study.config.trial import Trial
from dpsaddle.study.run.datasets import generate
from dpsaddle.study.run.reference import reference_cost, simulate_plainly
from dpsaddle.study.run.simulate import simulate
from dpsaddle.study.tables import RowsByTable
from dpsaddle.support.names import PAPER_METHODS
from dpsaddle.support.verdicts import Verdict

ROUNDING = 1e-10  # in a coordinate of the output


class Reference(Computation):
    methods: Methods = list(PAPER_METHODS)
    problems: Names = ["cube", "drift-rotation", "matrix-game", "affine", "worst-group"]
    n: Count = 64
    d: Count = 6
    epsilon: Positive = 1.0
    replicates: Count = 2

    tables = ("reference",)

    def uses(self) -> list[str]:
        return [*self.methods, *self.problems]

    def _trials(self, catalog: Catalog, seed: int) -> list[Trial]:
        """List a simulation for each method, problem, start and inner solver of NISPP."""
        trials = []
        for name, problem, start in itertools.product(self.methods, self.problems, get_args(Start)):
            has_solver = "inner_solver" in catalog.method(name).supports
            for solver in ("oe", "fixed-point") if has_solver else ("oe",):
                keys = {"start": start, "inner_solver": solver, "replicates": self.replicates}
                point = Point(name, problem, self.n, self.d, self.epsilon, datasets=1, **keys)
                trials.append(Trial(point, catalog, seed))
        return trials

    def parts(self, catalog: Catalog) -> dict[str, cost.Cost]:
        seconds = sum(reference_cost(trial).seconds for trial in self._trials(catalog, 0))
        return {"runs": cost.Cost(seconds, cost.PROCESS_MB)}

    def compute(self, part: str, catalog: Catalog, seed: int) -> RowsByTable:
        for trial in self._trials(catalog, seed):
            arguments = trial, generate(trial), range(self.replicates)
            compiled, plain = simulate(*arguments), simulate_plainly(*arguments)
            difference = np.abs(compiled["outputs"] - plain["outputs"]).max()
            keys = ("method", "problem", "n", "d", "epsilon", "start", "inner_solver")
            row = {key: getattr(trial.point, key) for key in keys} | {"difference": difference}
            row["verdict"] = Verdict.AGREES if difference <= ROUNDING else Verdict.DIFFERS
            yield "reference", row | {"command": f"{command_of(trial)} --reference"}
