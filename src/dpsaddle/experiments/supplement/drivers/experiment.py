"""What drives the gap: the same runs without noise, and then without sampling."""

from dpsaddle.methods.base import Method
from dpsaddle.study.analyse.results import Results
from dpsaddle.study.config.experiment import RowsByTable
from dpsaddle.study.config.point import Point
from dpsaddle.study.config.sweep import Sweep, Variants


class Drivers(Sweep):
    tables = ("drivers",)

    def variants(self, point: Point, method: Method) -> Variants:
        start_up = {"noise": "zero", "data": "population"}
        return {"full": {}, "no noise": {"noise": "zero"}, "no noise, population": start_up}

    def rows(self, results: Results) -> RowsByTable:
        """The parts are differences between variants, so they add up to the gap; one can be
        negative."""
        for place in results.places():
            full, quiet, exact = (place[v] for v in ("full", "no noise", "no noise, population"))
            yield (
                "drivers",
                full.row(
                    gap_kind=full.gap_kind,
                    **full.mean_gap.columns("gap"),
                    start_up=exact.mean_gap.value,
                    sampling=quiet.mean_gap.value - exact.mean_gap.value,
                    privacy_noise=full.mean_gap.value - quiet.mean_gap.value,
                    strong_gap=full.mean("strong").value,
                ),
            )


KIND = Drivers
