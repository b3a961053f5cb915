"""Ablation experiments, which repeat each run with its noise or its sampling error changed."""

from dpsaddle.experiments.sweep import Results, Sweep
from dpsaddle.methods.base import Method
from dpsaddle.study.analyse.measured import variants_by_size
from dpsaddle.study.config.point import Point
from dpsaddle.study.config.sweep_keys import Variants
from dpsaddle.study.tables import RowsByTable


class Drivers(Sweep):
    """This experiment repeats each run without noise, and then without sampling error too."""

    tables = ("drivers",)

    def variants(self, point: Point, method: Method) -> Variants:
        start_up = {"noise": "zero", "data": "population"}
        return {"full": {}, "no noise": {"noise": "zero"}, "no noise, population": start_up}

    def rows(self, results: Results) -> RowsByTable:
        """Split each mean gap into start-up, sampling and noise terms, by differences of runs."""
        for variants in variants_by_size(results.points):
            full = variants["full"]
            gap, quiet, exact = (point.mean_gap.value for point in variants.values())
            parts = {"start_up": exact, "sampling": quiet - exact, "privacy_noise": gap - quiet}
            parts["strong_gap"] = full.mean("strong_gap").value
            yield "drivers", full.row("gap_kind", **full.mean_gap.columns("gap"), **parts)


class Calibration(Sweep):
    """This experiment compares gaps under the paper's noise and the least noise that is private."""

    tables = ("calibration",)

    def variants(self, point: Point, method: Method) -> Variants:
        variants = {"paper": {"noise": "paper"}, "calibrated": {"noise": "calibrated"}}
        if "tuning" in method.supports:
            variants["calibrated, retuned"] = {"noise": "calibrated", "tuning": "bound"}
        return variants

    def rows(self, results: Results) -> RowsByTable:
        for variants in variants_by_size(results.points):
            for point in variants.values():
                gap, plan = point.mean_gap, results.trial_of(point).plan
                row = point.row("epsilon_upper", "sigma", **gap.columns("gap"))
                row["ratio_to_paper"] = gap.value / variants["paper"].mean_gap.value
                row |= {"step_size": plan.step_size, "lambda": plan.regularisation}
                yield "calibration", row
