"""The paper's noise against calibrated noise, and against a retuned step."""

from dpsaddle.methods.base import Method
from dpsaddle.study.analyse.results import Results
from dpsaddle.study.config.experiment import RowsByTable
from dpsaddle.study.config.point import Point
from dpsaddle.study.config.sweep import Sweep, Variants


class Calibration(Sweep):
    tables = ("calibration",)

    def variants(self, point: Point, method: Method) -> Variants:
        variants = {"paper": {"noise": "paper"}, "calibrated": {"noise": "calibrated"}}
        if "tuning" in method.supports:
            variants["calibrated, retuned"] = {"noise": "calibrated", "tuning": "bound"}
        return variants

    def rows(self, results: Results) -> RowsByTable:
        for place in results.places():
            paper = place["paper"]
            for p in place.values():
                plan = p.trial.plan
                yield (
                    "calibration",
                    p.row(
                        **p.mean_gap.columns("gap"),
                        ratio_to_paper=p.mean_gap.value / paper.mean_gap.value,
                        epsilon_upper=p.epsilon_upper,
                        sigma=plan.sigma,
                        step_size=plan.step_size,
                        **{"lambda": plan.regularisation},
                    ),
                )


KIND = Calibration
