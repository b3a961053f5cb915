"""Counted evaluations against n, with both inner solvers."""

import math

from dpsaddle.errors import InputError
from dpsaddle.methods.base import Method
from dpsaddle.methods.inner import make_solver
from dpsaddle.study.analyse.estimators import weighted_sum
from dpsaddle.study.analyse.evidence import Evidence, absent, exponents
from dpsaddle.study.analyse.rates import growth_columns, rate_row
from dpsaddle.study.analyse.results import Measured, Results
from dpsaddle.study.analyse.table_files import Tables, select
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.experiment import EvidenceByClaim, RowsByTable
from dpsaddle.study.config.point import Point
from dpsaddle.study.config.sweep import Sweep, Variants

CLAIMS = {
    "nseg-single": "Corollary 3.1 (cost)",
    "nseg-multi": "Theorem 4.4 (cost)",
    "nispp-single": "Remark 5.2",
    "nispp-multi": "Theorem 6.4 (cost)",
}


class CostSweep(Sweep):
    tables = ("cost", "rates")
    rank = 1

    def check(self, method: str, catalog: Catalog) -> None:
        self.require_fit(method)
        if self.axis != "n":
            raise InputError(f"{self.axis}: kind cost sweeps n")

    def variants(self, point: Point, method: Method) -> Variants:
        if "inner_solver" not in method.supports:
            return {"": {}}
        return {solver: {"inner_solver": solver} for solver in ("oe", "fixed-point")}

    def rows(self, results: Results) -> RowsByTable:
        for p in results.points:
            count, plan = p.mean("evaluations"), p.trial.plan
            per_step = count.value / (plan.batch_size * plan.iterations)
            yield (
                "cost",
                p.row(
                    **count.columns("evaluations"),
                    batch_evaluations_per_step=per_step,
                    gap_kind=p.gap_kind,
                    gap=p.mean_gap.value,
                    command=p.command,
                ),
            )
        for curve in results.curves():
            trial, variant = curve[0].trial, curve[0].trial.point.variant
            if (exponent := trial.method.cost_exponent) is not None:
                has_log = variant == "oe"  # the paper claims n^exponent log n for Algorithm 3
                counts = [
                    weighted_sum([1 / math.log(p.x) if has_log else 1], [p.mean("evaluations")])
                    for p in curve
                ]
                ratios = [
                    weighted_sum([p.x**-exponent], [c]) for p, c in zip(curve, counts, strict=True)
                ]
                passes = any(p.mean("evaluations").value > _most_evaluations(p) for p in curve)
                columns = {"variant": variant, "over_log_n": has_log}
                columns |= growth_columns(curve, ratios, passes, results.band * exponent)
                claim = "statistical", exponent
                yield (
                    "rates",
                    rate_row(curve, "evaluations", counts, claim, results.band, **columns),
                )

    @classmethod
    def evidence(cls, tables: Tables) -> EvidenceByClaim:
        for method, claim in CLAIMS.items():
            rows = select(
                tables, "rates", method=method, quantity="evaluations", variant=["", "oe"]
            )
            yield claim, exponents(rows, "the evaluations' exponent")
        yield "Remark 5.2", _logarithm(tables)


def _most_evaluations(p: Measured) -> float:
    """Give the claimed cost with a constant: twice the power of n, times the iterations within
    which an inner solver must converge."""
    s, plan, per_batch = p.trial.setting, p.trial.plan, 1
    if "inner_solver" in p.trial.method.supports:
        per_batch += make_solver(s, plan.regularisation, plan.tolerance).most_iterations
    return 2 * s.n ** (p.trial.method.cost_exponent or 0) * per_batch


def _logarithm(tables: Tables) -> Evidence:
    rows = select(tables, "cost", method="nispp-single", variant=["oe", "fixed-point"])
    if rows.empty:
        return absent("the evaluations per step")
    ends = [
        f"from {per_step.iloc[0]:.1f} to {per_step.iloc[-1]:.1f} with {solver}"
        for solver, per_step in rows.sort_values("n").groupby("variant")[
            "batch_evaluations_per_step"
        ]
    ]
    span = f"As n goes from {rows['n'].min()} to {rows['n'].max()}"
    return Evidence(
        "", f"{span}, batch evaluations per step go {' and '.join(ends)}.", "cost", rows
    )


KIND = CostSweep
