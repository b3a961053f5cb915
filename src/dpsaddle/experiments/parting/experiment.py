"""The strong and the weak gap of the same runs on the centred game, each beside its law."""

from dpsaddle.errors import InputError
from dpsaddle.study.analyse.results import Results
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.experiment import RowsByTable
from dpsaddle.study.config.fields import ProblemKeys
from dpsaddle.study.config.sweep import Sweep


class Parting(Sweep):
    problem: ProblemKeys = {"name": "centred-game"}

    tables = ("laws",)

    def check(self, method: str, catalog: Catalog) -> None:
        self.require_implemented(catalog.method(method))
        if self.problem["name"] != "centred-game":
            raise InputError("problem: kind parting runs on centred-game")
        if self.start != "centre":
            raise InputError("start: the exact law is for runs from the centre")
        if self.problem.get("mirrored") is False or (self.datasets or 2) % 2:
            raise InputError("datasets: the weak gap's law needs mirrored pairs of them")

    def rows(self, results: Results) -> RowsByTable:
        for p in results.points:
            for gap_kind in ("strong", "weak"):
                yield "laws", p.law_row(gap_kind) | {"role": "other"}


KIND = Parting
