"""The mean gap under a prior, against the least that any algorithm can have."""

import math

from dpsaddle.methods.base import Method
from dpsaddle.proofs.floor import bayes_floor
from dpsaddle.study.analyse.estimators import floor_verdict
from dpsaddle.study.analyse.evidence import ratios
from dpsaddle.study.analyse.results import Results
from dpsaddle.study.analyse.table_files import Tables, select
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.experiment import EvidenceByClaim, RowsByTable
from dpsaddle.study.config.point import Point
from dpsaddle.study.config.sweep import Sweep, Variants, with_options

VERDICTS = {"above": "holds", "near": "inconclusive", "below": "fails"}


class FloorSweep(Sweep):
    rule = "run_lower_bounds"
    tables = ("floor",)
    rank = 4

    def check(self, method: str, catalog: Catalog) -> None:
        self.require_constant(catalog)

    def variants(self, point: Point, method: Method) -> Variants:
        return {"": with_options(point, prior="signs", signal=(point.n or 1) ** -0.5)}

    def rows(self, results: Results) -> RowsByTable:
        for p in results.points:
            s, gap = p.trial.setting, p.mean("strong")
            least = bayes_floor(s.n, s.d, p.trial.point.options["signal"])
            bound = p.trial.bound("weak")
            yield (
                "floor",
                p.row(
                    **gap.columns("gap"),
                    floor=least,
                    bound=bound,
                    gap_over_floor=gap.value / least if least else math.nan,
                    bound_over_floor=bound / least if least else math.nan,
                    verdict=VERDICTS[floor_verdict(gap, least, s.d)],
                    command=p.command,
                    start_gap=p.start_gap,
                ),
            )

    @classmethod
    def evidence(cls, tables: Tables) -> EvidenceByClaim:
        what = "the Bayes floor over the mean gap"
        if len(select(tables, "floor")):  # a gap below the floor would show a fault in our runs
            piece = ratios(tables, "floor", what, ("floor", "gap"))
            yield "Theorem 7.2 (statistical term attained)", piece.unless_failing()


KIND = FloorSweep
