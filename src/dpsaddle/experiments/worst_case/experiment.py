"""The worst gap over many instances, which is what the paper's upper and lower bounds are about."""

import math
from dataclasses import replace
from typing import Annotated, Literal

from dpsaddle.errors import InputError
from dpsaddle.experiments.worst_case import instances, slopes, verdicts
from dpsaddle.experiments.worst_case.sizes import Scales, epsilons_for, require_separable
from dpsaddle.experiments.worst_case.worst import Worst, worst_cases
from dpsaddle.methods.base import Method
from dpsaddle.methods.wrong import RIGHT
from dpsaddle.problems.repeated_rows import RepeatedRows
from dpsaddle.proofs.floor import highest_floor
from dpsaddle.study.analyse.results import Results
from dpsaddle.study.analyse.table_files import Row, Tables
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.experiment import EvidenceByClaim, RowsByTable
from dpsaddle.study.config.fields import Names, OneOrList, Positives, Shares, Word
from dpsaddle.study.config.point import Point
from dpsaddle.study.config.sweep import LEAST_FITTED_POINTS, FittedSweep, MethodKeys, Size, Variants
from dpsaddle.study.config.trial import Trial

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


class WorstCaseSweep(FittedSweep):
    """With a `regime`, one regression over all points gives the exponent in each axis that varies.
    Without, a rule from theory finds the windows along each axis."""

    signals: Positives | None = None
    per_root_n: bool = False  # the signals are then multiples of 1 / sqrt(n), the sampling error
    P: Scales | None = None  # in place of epsilon
    etas: Shares | None = None  # in place of eta
    faults: Names = [RIGHT]
    figures: Figures | None = None  # those that show it; by default, they follow from its shape
    by_method: dict[Annotated[str, Word], WorstCaseKeys] = {}  # type: ignore[assignment]

    rule = "run_lower_bounds"
    tables = ("worst", "envelope", "rates", "faults")
    rank = 3
    has_one_axis = False

    @property
    def _is_constant(self) -> bool:
        """Say whether the operator is constant, so that the weak gap is the strong one."""
        return self.problem["name"].startswith("constant")

    @property
    def has_scales(self) -> bool:
        """Say whether some method's epsilon follows from its P."""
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
        """The strong gap is at least the weak one, so it is the harder test of an upper bound."""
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

    def rows(self, results: Results) -> RowsByTable:
        cases, tables = worst_cases(results.points), self.own_tables()
        fits = self._fits(cases)
        if "faults" in tables:
            yield from (("faults", fit.fault_row(results.band)) for fit in fits)
            return
        yield from (("worst", case.row()) for case in cases)
        for fit in fits:
            first = fit.cases[0].point
            yield "rates", fit.rate_row(results.band, role=self.role(first.trial, first.gap_kind))
        if "envelope" in tables:
            yield from (("envelope", _signal_row(case)) for case in cases)

    def _fits(self, cases: list[Worst]) -> list[slopes.Fit]:
        if not self.regime:
            axes = [] if self.has_scales else self.swept
            return [fit for axis in axes for fit in slopes.in_windows(axis, cases)]
        fits = []
        for own in slopes.grouped(cases):
            for axis in self.swept:
                count = len({getattr(case.trial.setting, axis) for case in own})
                claim = self.claim_at(axis, own[0].trial)
                if claim and count >= LEAST_FITTED_POINTS:
                    fits.append(slopes.Fit(axis, *claim, own))
        return fits

    @classmethod
    def evidence(cls, tables: Tables) -> EvidenceByClaim:
        return verdicts.evidence(tables)


def _signal_row(case: Worst) -> Row:
    setting = case.trial.setting
    return case.point.row(
        variant="",
        worst_signal=case.instance.options["signal"],
        **case.gap.columns("gap"),
        epsilon_upper=case.point.epsilon_upper,
        floor=highest_floor(setting.n, setting.d),
        bound=case.trial.bound("weak"),
    )


KIND = WorstCaseSweep
