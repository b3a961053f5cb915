"""Both sides of the identity in Lemma 7.1, from independent runs."""

from dataclasses import replace

from dpsaddle.errors import InputError
from dpsaddle.methods.base import Method
from dpsaddle.study.analyse.estimators import LEVEL, weighted_sum
from dpsaddle.study.analyse.evidence import ratios
from dpsaddle.study.analyse.results import Results
from dpsaddle.study.analyse.table_files import Tables, select
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.experiment import EvidenceByClaim, RowsByTable
from dpsaddle.study.config.point import Point
from dpsaddle.study.config.sweep import Sweep, Variants, with_options

IDENTITY_PRECISION = 0.2  # of its sides; a wider interval decides nothing


class Reduction(Sweep):
    rule = "run_lower_bounds"
    tables = ("reduction",)

    def check(self, method: str, catalog: Catalog) -> None:
        if self.problem["name"] != "constant":
            raise InputError("problem: Lemma 7.1 is about VIs, so kind reduction runs on constant")

    def variants(self, point: Point, method: Method) -> Variants:
        resampled = {"problem": "constant-resampled", **with_options(point, rows=point.n)}
        weak = resampled | {"datasets": max(point.datasets or 8, 2)}
        return {"empirical gap of B": resampled | {"datasets": 1}, "weak gap of A": weak}

    def rows(self, results: Results) -> RowsByTable:
        for place in results.places():
            left = place["empirical gap of B"].mean("strong")
            right = place["weak gap of A"].mean("weak")
            difference = weighted_sum((1, -1), [left, right])
            low, high = difference.interval(LEVEL)
            if low > 0 or high < 0:
                verdict = "fails"
            else:
                verdict = (
                    "holds"
                    if high - low <= 2 * IDENTITY_PRECISION * right.value
                    else "inconclusive"
                )
            p = place["weak gap of A"]
            sides = {"empirical_gap_of_b": left.value, "weak_gap_of_a": right.value}
            yield (
                "reduction",
                p.row(
                    variant="",
                    **sides,
                    **difference.columns("difference"),
                    verdict=verdict,
                    command=p.command,
                ),
            )

    @classmethod
    def evidence(cls, tables: Tables) -> EvidenceByClaim:
        if len(select(tables, "reduction")):
            what = "as a test of our code, the left side over the right"
            piece = ratios(tables, "reduction", what, ("empirical_gap_of_b", "weak_gap_of_a"))
            yield "Lemma 7.1", replace(piece, verdict="")


KIND = Reduction
