"""A wide sweep, with the slope between each pair of neighbouring points."""

import itertools

from dpsaddle.study.analyse.estimators import fit_exponent
from dpsaddle.study.analyse.results import Results
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.experiment import RowsByTable
from dpsaddle.study.config.sweep import Sweep


class WideSweep(Sweep):
    tables = ("slopes",)

    def check(self, method: str, catalog: Catalog) -> None:
        self.require_fit(method)

    def rows(self, results: Results) -> RowsByTable:
        """A row stands at the later point."""
        for curve in results.curves():
            for a, b in itertools.pairwise(curve):
                slope = fit_exponent([a.x, b.x], [a.mean_gap, b.mean_gap])
                yield "slopes", b.row(previous=a.x, **slope.columns("slope"))


KIND = WideSweep
