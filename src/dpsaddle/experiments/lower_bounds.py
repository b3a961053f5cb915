"""The experiments that test steps in the proofs of the paper's lower bounds (Section 7)."""

from dpsaddle.errors import InputError
from dpsaddle.experiments.sweep import Results, Sweep
from dpsaddle.methods.base import Method
from dpsaddle.problems.constant import Constant
from dpsaddle.proofs.floor import bayes_floor, fingerprint_allowance
from dpsaddle.study.analyse.estimators import LEVEL, floor_verdict, weighted_sum
from dpsaddle.study.analyse.measured import variants_by_size
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.point import Point
from dpsaddle.study.config.sweep_keys import Variants, with_options
from dpsaddle.study.config.trial import Trial
from dpsaddle.study.tables import Row, RowsByTable
from dpsaddle.support.verdicts import Verdict

AS_INEQUALITY = {
    Verdict.ABOVE: Verdict.HOLDS,
    Verdict.NEAR: Verdict.INCONCLUSIVE,
    Verdict.BELOW: Verdict.FAILS,
}
IDENTITY_PRECISION = 0.2  # of the sides of Lemma 7.1; a wider interval decides nothing


class OnConstant(Sweep):
    rule = "run_lower_bounds"

    def check(self, method: str, catalog: Catalog) -> None:
        if not issubclass(catalog.problems.get(self.problem["name"], Constant), Constant):
            raise InputError(f"problem: kind {self.kind} runs on constant or constant-saddle")


class FloorSweep(OnConstant):
    """This experiment compares the mean gap on random problems with the Bayes lower bound."""

    tables = ("floor",)

    def variants(self, point: Point, method: Method) -> Variants:
        return {"": with_options(point, prior="signs", signal=(point.n or 1) ** -0.5)}

    def theory_of(self, trial: Trial) -> Row:
        s, signal = trial.setting, trial.point.options["signal"]
        return super().theory_of(trial) | {"floor": bayes_floor(s.n, s.d, signal)}

    def rows(self, results: Results) -> RowsByTable:
        for point in results.points:
            gap, bound, floor = point.mean("strong_gap"), point.bound("weak"), point.theory.floor
            row = point.row("floor", "command", **gap.columns("gap"), bound=bound)
            row["verdict"] = AS_INEQUALITY[floor_verdict(gap, floor, point.theory.d)]
            if floor:
                row |= {"gap_over_floor": gap.value / floor, "bound_over_floor": bound / floor}
            yield "floor", row | {"start_gap": point.mean("start_gap").value}


class Fingerprint(OnConstant):
    """This experiment tests whether outputs correlate with their rows more than privacy allows."""

    tables = ("fingerprint",)

    def variants(self, point: Point, method: Method) -> Variants:
        prior = with_options(point, prior="uniform", signal=1)
        exact = {"non-private": prior | {"noise": "non-private"}}
        return {"": prior} | (exact if point.method == "noisy-mean" else {})

    def rows(self, results: Results) -> RowsByTable:
        """Test whether outputs correlate with their data more than differential privacy allows."""
        for point in results.points:
            t, is_private = point.theory, point.theory.sigma > 0
            limit = fingerprint_allowance(
                t.n, t.d, t.epsilon_upper if is_private else t.epsilon, t.eta
            )
            row = point.at_most("statistic", point.mean("fingerprint"), limit, 2 * t.n)
            yield "fingerprint", row | {"private": is_private}


class Reduction(OnConstant):
    """This experiment tests Lemma 7.1, which turns a bound on a weak gap into an empirical one."""

    tables = ("reduction",)

    def check(self, method: str, catalog: Catalog) -> None:
        if self.problem["name"] != "constant":
            raise InputError("problem: Lemma 7.1 is about VIs, so kind reduction runs on constant")

    def variants(self, point: Point, method: Method) -> Variants:
        resampled = {"problem": "constant-resampled", **with_options(point, rows=point.n)}
        weak = resampled | {"datasets": max(point.datasets or 8, 2)}
        return {"empirical gap of B": resampled | {"datasets": 1}, "weak gap of A": weak}

    def rows(self, results: Results) -> RowsByTable:
        for variants in variants_by_size(results.points):
            of_b, of_a = variants.values()
            left, right = of_b.mean("strong_gap"), of_a.mean("weak_gap")
            difference = weighted_sum((1, -1), [left, right])
            low, high = difference.interval(LEVEL)
            is_precise = high - low <= 2 * IDENTITY_PRECISION * right.value
            verdict = Verdict.HOLDS if is_precise else Verdict.INCONCLUSIVE
            row = of_a.row("command", variant="", **difference.columns("difference"))
            row |= {"empirical_gap_of_b": left.value, "weak_gap_of_a": right.value}
            yield "reduction", row | {"verdict": Verdict.FAILS if low > 0 or high < 0 else verdict}
