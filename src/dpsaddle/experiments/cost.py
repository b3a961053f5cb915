"""The experiment `cost` counts operator evaluations against n, with both of NISPP's solvers."""

import math

from dpsaddle.errors import InputError
from dpsaddle.experiments.sweep import Results, Sweep
from dpsaddle.methods.base import Method
from dpsaddle.methods.inner import make_solver
from dpsaddle.study.analyse.measured import grouped
from dpsaddle.study.analyse.rates import Fit, growth_columns, rate_row
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.point import Point
from dpsaddle.study.config.sweep_keys import Variants
from dpsaddle.study.config.trial import Trial
from dpsaddle.study.tables import Row, RowsByTable


class CostSweep(Sweep):
    tables = ("cost", "rates")

    def check(self, method: str, catalog: Catalog) -> None:
        self.require_fit(method)
        if self.axis != "n":
            raise InputError(f"{self.axis}: kind cost sweeps n")

    def variants(self, point: Point, method: Method) -> Variants:
        if "inner_solver" not in method.supports:
            return {"": {}}
        return {solver: {"inner_solver": solver} for solver in ("oe", "fixed-point")}

    def rows(self, results: Results) -> RowsByTable:
        for point in results.points:
            count, plan = point.mean("evaluations"), results.trial_of(point).plan
            row = point.row("gap_kind", "command", **count.columns("evaluations"))
            row["batch_evaluations_per_step"] = count.value / (plan.batch_size * plan.iterations)
            yield "cost", row | {"gap": point.mean_gap.value}
        for curve in grouped(results.points, "method", "variant"):
            if (exponent := results.trial_of(curve[0]).method.cost_exponent) is not None:
                fit = Fit(curve, "evaluations", "n", "statistical", exponent)
                yield "rates", _cost_row(fit, results)


def _cost_row(fit: Fit, results: Results) -> Row:
    variant, ns = fit.points[0].theory.variant, fit.values("n")
    has_log = variant == "oe"  # the paper claims n^exponent log n for Algorithm 3
    logs = [math.log(n) if has_log else 1.0 for n in ns]
    formulas = [n**fit.claimed * log for n, log in zip(ns, logs, strict=True)]
    exceeds = any(
        p.mean("evaluations").value > _most_evaluations(results.trial_of(p)) for p in fit.points
    )
    row = rate_row(fit, "evaluations", results.band, logs)
    row |= {"variant": variant, "over_log_n": has_log}
    return row | growth_columns(fit, formulas, exceeds, results.band * fit.claimed)


def _most_evaluations(trial: Trial) -> float:
    """Give the most operator evaluations that a run may use under its claimed complexity."""
    s, plan, per_batch = trial.setting, trial.plan, 1
    if "inner_solver" in trial.method.supports:
        per_batch += make_solver(s, plan.regularisation, plan.tolerance).most_iterations
    return 2 * s.n ** (trial.method.cost_exponent or 0) * per_batch
