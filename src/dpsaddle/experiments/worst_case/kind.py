"""The kind `worst-case`: the largest mean gap over many instances of a problem."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Literal

from dpsaddle.errors import InputError
from dpsaddle.experiments.faults import fault_row
from dpsaddle.experiments.gaps import GapFits
from dpsaddle.experiments.sweep import Results
from dpsaddle.experiments.worst_case import instances
from dpsaddle.experiments.worst_case.sizes import Scales, epsilons_for, require_separable
from dpsaddle.methods.base import Method
from dpsaddle.methods.wrong import RIGHT
from dpsaddle.problems.box_game import BoxGame
from dpsaddle.problems.cube import Cube
from dpsaddle.problems.repeated_rows import RepeatedRows
from dpsaddle.proofs.floor import highest_floor
from dpsaddle.study.analyse.measured import grouped
from dpsaddle.study.analyse.rates import LEAST_FITTED_POINTS, Fit, claimed_formulas, gap_rate_row
from dpsaddle.study.analyse.worst import PRIOR, Worst, worst_cases, worst_row
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.fields import Names, OneOrList, Positives, Shares, Word
from dpsaddle.study.config.point import Point
from dpsaddle.study.config.sweep_keys import MethodKeys, Size, Variants
from dpsaddle.study.config.trial import Trial
from dpsaddle.study.tables import Row, RowsByTable
from dpsaddle.study.theory.floors import floors_at
from dpsaddle.study.theory.predictions import has_corner_theory
from dpsaddle.study.theory.regimes import regime_of
from dpsaddle.support.names import AXES, WORST_CLASS
from dpsaddle.support.verdicts import Verdict

Figure = Literal[
    "game",
    "compare",
    "games",
    "causes",
    "cube",
    "table1",
    "bounds",
    "worst-case",
    "worst-grid",
    "prediction",
    "lower-bounds",
    "envelope",
    "field",
    "worst-later",
]
Figures = Annotated[list[Figure], OneOrList]


class WorstCaseKeys(MethodKeys):
    signals: Positives | None = None
    P: Scales | None = None


class WorstCase(GapFits):
    """This experiment reports a method's largest mean gap over several instances of a problem.

    With the key `regime`, one regression gives the exponent in each of n, d and epsilon that
    varies. Without that key, each exponent is fitted over the sizes where its term should dominate.
    """

    signals: Positives | None = None
    per_root_n: bool = False  # the signals are then multiples of 1 / sqrt(n), the sampling error
    P: Scales | None = None  # in place of epsilon
    etas: Shares | None = None  # in place of eta
    faults: Names = [RIGHT]
    figures: Figures | None = None  # those that show it; by default, they follow from its shape
    by_method: dict[Annotated[str, Word], WorstCaseKeys] = {}  # type: ignore[assignment]

    rule = "run_lower_bounds"
    tables = ("worst", "envelope", "rates", "faults")
    has_one_axis = False

    @property
    def _is_constant(self) -> bool:
        """Say whether the operator is constant, so that the weak gap is the strong one."""
        return self.problem["name"].startswith("constant")

    @property
    def has_scales(self) -> bool:
        """Say whether the config sets epsilon through P = sqrt(d ln(1/eta)) / epsilon."""
        return bool(self.P) or any(keys.P for keys in self.by_method.values())

    @property
    def swept(self) -> list[str]:
        axes = super().swept
        return [*axes, "epsilon"] if self.has_scales and "epsilon" not in axes else axes

    def takes(self, key: str) -> bool:
        return super().takes(key) and not (key == "eta" and self.etas)

    def sizes(self) -> list[Size]:
        sizes = [s._replace(eta=eta) for s in super().sizes() for eta in self.etas or [s.eta]]
        if not self.P:
            return sizes
        return [s._replace(epsilon=epsilon) for s in sizes for epsilon in epsilons_for(self.P, s)]

    def own_tables(self) -> tuple[str, ...]:
        if self.faults != [RIGHT]:
            return ("faults",)
        has_signals = any(self.for_method(name).signals for name in self.methods)
        return ("worst", "rates", "envelope") if has_signals else ("worst", "rates")

    def check(self, method: str, catalog: Catalog) -> None:
        own = self.for_method(method)
        if own.P and own.epsilon != [1.0]:
            raise InputError("P and epsilon: give one of them, as each sets the other")
        if self.regime and self.etas:
            raise InputError("etas: a fit needs one eta, so leave out the regime")
        super().check(method, catalog)
        if self.regime and own.P:
            require_separable(own.sizes())
        if "envelope" in self.own_tables() and not own.signals:
            raise InputError(f"signals: {method} needs them too")
        if own.signals and "signal" not in catalog.options(self.problem["name"], {}):
            raise InputError(f"signals: the problem {self.problem['name']} has no signal")
        if self.gap == "weak" and not self._is_constant:
            raise InputError("gap: the kind worst-case measures the strong gap")

    def gap_kind(self, method: Method) -> str:
        """Say which gap to measure: strong, weak or empirical. It is usually the strong gap."""
        if self.problem["name"] == RepeatedRows.name:
            return "empirical"  # which Proposition 7.2 is about
        return super().gap_kind(method) if self._is_constant else "strong"

    def variants(self, point: Point, method: Method) -> Variants:
        datasets = {} if point.datasets or self._is_constant else {"datasets": 1}
        return {name: datasets | {"fault": "" if name == RIGHT else name} for name in self.faults}

    def trials(self, catalog: Catalog, seed: int) -> list[Trial]:
        trials = []
        for plain in super().trials(catalog, seed):
            signals = self.for_method(plain.point.method).signals or []
            if self.per_root_n:
                signals = [signal * (1 / math.sqrt(plain.setting.n)) for signal in signals]
            for variant, changes in instances.instances_for(plain, signals).items():
                trials.append(
                    Trial(replace(plain.point, variant=variant, **changes), catalog, seed)
                )
        return trials

    def theory_of(self, trial: Trial) -> Row:
        row = super().theory_of(trial)
        is_class = trial.point.problem == WORST_CLASS and instances.has_hardest_rotation(trial)
        if trial.method.exponents and (is_class or has_corner_theory(trial)):
            regime = regime_of(trial)
            row["window"] = regime if regime in ("privacy", "statistical") else ""
        # The cube and the box game have the floors' M and D. The floors do not bind them, though.
        if trial.point.variant in (instances.CLASS, PRIOR) or isinstance(
            trial.problem, Cube | BoxGame
        ):
            row |= floors_at(trial, row["epsilon_upper_sharp"])
        return row

    def rows(self, results: Results) -> RowsByTable:
        cases, tables = worst_cases(results.points), self.own_tables()
        for fit in self.fits(results, cases) if self.regime else self._in_windows(results, cases):
            row = gap_rate_row(fit, "envelope", results.band)
            yield ("faults", _ratio_check(fit, row)) if "faults" in tables else ("rates", row)
        for case in cases if "worst" in tables else ():
            yield "worst", worst_row(case)
            if "envelope" in tables:
                yield "envelope", _signal_row(case, results.trial_of(case.hardest))

    def _in_windows(self, results: Results, cases: list[Worst]) -> Iterator[Fit]:
        """Yield a fit for each claimed exponent, on the sizes where its term of the rate leads."""
        for axis in [] if self.has_scales else self.swept:
            others = (other for other in AXES if other != axis)
            for curve in grouped(cases, "method", "fault", "eta", *others):
                for (regime, own), claimed in results.trial_of(curve[0]).method.exponents.items():
                    inside = [case for case in curve if case.theory.window == regime]
                    if own == axis and len(inside) >= LEAST_FITTED_POINTS:
                        yield Fit(inside, curve[0].gap_column, axis, regime, claimed)


def _ratio_check(fit: Fit, rate: Row) -> Row:
    """Give a row that says whether a deliberately wrong method's gap outgrows the claimed rate."""
    growth, caught = fit.growth(claimed_formulas(fit)), rate.get("ratio_verdict") == Verdict.GROWS
    return fault_row(fit.points[-1], "worst case's ratio", growth, 0.0, caught) | {"axis": fit.axis}


def _signal_row(case: Worst, hardest: Trial) -> Row:
    return case.row(
        "epsilon_upper",
        worst_signal=hardest.point.options["signal"],
        **case.mean_gap.columns("gap"),
        floor=highest_floor(case.theory.n, case.theory.d),
        bound=case.bound("weak"),
    )
