"""The base classes of experiments that run methods over a grid of n, d or epsilon."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Annotated, ClassVar, Literal, NamedTuple

import pandas as pd

from dpsaddle.errors import InputError, RunError
from dpsaddle.methods.base import Method
from dpsaddle.paper import rates
from dpsaddle.study.analyse.measured import Measured, grouped
from dpsaddle.study.analyse.rates import LEAST_FITTED_POINTS, Fit
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.command import command_of
from dpsaddle.study.config.fields import Word
from dpsaddle.study.config.point import Point
from dpsaddle.study.config.sweep_keys import SweepKeys
from dpsaddle.study.config.trial import Trial
from dpsaddle.study.run.simulate import Arrays
from dpsaddle.study.run.table import runs_table
from dpsaddle.study.tables import Row, RowsByTable
from dpsaddle.study.tables.declarations import TABLES
from dpsaddle.study.theory.predictions import has_corner_theory, spread
from dpsaddle.study.theory.table import theory_row
from dpsaddle.support.names import canonical

# `precision` gives a multiple of these, to fill the lanes. A run on a box holds d samples.
REPLICATE_GROUP, REPLICATE_GROUP_ON_A_BOX = 16, 4


class Results(NamedTuple):
    """This holds one experiment's measured runs and their settings, from which tables are made."""

    points: list[Measured]
    trials: list[Trial]
    band: float  # the share of a claimed exponent within which a fit reproduces it

    def trial_of(self, point: Measured) -> Trial:
        return self.trials[point.theory.point]


class Sweep(SweepKeys):
    """A sweep runs some methods along whichever of n, d and epsilon has several values."""

    rule = "run_methods"
    is_run: ClassVar[bool] = True  # false if only the points' privacy is accounted for
    has_one_axis: ClassVar[bool] = True
    has_grid_search: ClassVar[bool] = False  # whether a method's option may have several values

    def trials(self, catalog: Catalog, seed: int) -> list[Trial]:
        """List a trial for each method and size, or raise InputError for conflicting keys."""
        if stray := self.by_method.keys() - set(self.methods):
            raise InputError(f"by_method: {min(stray)!r} is not among the experiment's methods")
        if self.has_one_axis and len(self.swept) > 1:
            raise InputError(f"{' and '.join(self.swept)}: only one may have several values")
        trials = []
        for name in self.methods:
            own, method = self.for_method(name), catalog.method(name)
            if own.noise == "non-private" and "epsilon" in self.swept:
                raise InputError("epsilon: noise non-private ignores it, so it cannot be the axis")
            if len(own.candidates()) > 1 and not self.has_grid_search:
                raise InputError(
                    "step_factor and options: only the kind comparison takes several values"
                )
            self.check(name, catalog)
            trials += [own._trial(point, catalog, seed) for point in own.points(method)]
        return trials

    def _trial(self, point: Point, catalog: Catalog, seed: int) -> Trial:
        """Make a trial, with enough replicates for the relative error `precision`, if set."""
        trial = Trial(point, catalog, seed)
        if self.precision is None:
            return trial
        deviation = spread(trial, self.gap_kind(trial.method))
        if math.isnan(deviation):
            raise InputError(
                "precision: it needs a law, so cube, box-game with a signal above 1/4, or "
                "centred-game from the centre; and one of the paper's methods, or a plug-in that "
                "names one as `implements`"
            )
        group = REPLICATE_GROUP_ON_A_BOX if has_corner_theory(trial) else REPLICATE_GROUP
        replicates = group * max(1, math.ceil((deviation / self.precision) ** 2 / group))
        return Trial(replace(point, replicates=replicates), catalog, seed)

    def check(self, method: str, catalog: Catalog) -> None:
        """Raise InputError if this experiment's config cannot be run with this method."""

    def require_fit(self, method: str) -> None:
        values = {getattr(size, self.axis) for size in self.for_method(method).sizes()}
        if len(values) < LEAST_FITTED_POINTS:
            raise InputError(f"{self.axis}: a fit needs at least three points")

    def require_implemented(self, method: Method) -> None:
        if not method.implements:
            raise InputError(
                f"kind {self.kind} runs the paper's methods, and plug-ins that name one of them "
                f"as `implements`, not {method.name}"
            )

    def gap_kind(self, method: Method) -> str:
        """Name the gap to fit, strong or weak: by default, that of the method's theorem."""
        return self.gap or method.gap_kind

    def role(self, trial: Trial) -> str:
        """Say what a fitted exponent is for: a "control" if the noise is the misprinted one."""
        return "control" if trial.point.noise == "printed" else "other"

    def runs(self, trials: list[Trial], samples: Mapping[str, Arrays]) -> pd.DataFrame:
        """Make the table with a row for each replicate, from the measured values in `samples`."""
        runs = TABLES["runs"].frame(runs_table(self.name, trials, samples))
        diverged = runs["point"][runs["diverged"].notna()]
        if len(diverged) == len(runs) or (len(diverged) and "answers" not in self.tables):
            raise RunError(f"the method diverged at: {command_of(trials[diverged.iloc[0]])}")
        return runs

    def theory_of(self, trial: Trial) -> Row:
        """Give a trial's bounds, predicted gap and accounted epsilon, as one table row."""
        return theory_row(trial) | {
            "gap_kind": self.gap_kind(trial.method),
            "role": self.role(trial),
        }

    def reported(self, points: list[Measured]) -> list[Measured]:
        """Pick the runs whose gaps and epsilon are reported: those with no deliberate bug."""
        return [point for point in points if not point.theory.fault]

    def rows(self, results: Results) -> RowsByTable:
        """Yield (table name, row) pairs for the tables special to this kind of experiment."""
        return iter(())


class FittedSweep(Sweep):
    """This base class tests a claimed exponent in the statistical or the privacy regime."""

    regime: Annotated[Literal["statistical", "privacy"], Word] | None = None

    def own_tables(self) -> tuple[str, ...]:
        return tuple(name for name in self.tables if name != "rates" or self.regime)

    def check(self, method: str, catalog: Catalog) -> None:
        if self.regime:
            self.require_fit(method)
            if not self.claim_in(self.axis, own := catalog.method(method)):
                raise InputError(
                    f"regime: {own.name} claims no {self.regime} exponent in {self.axis}"
                )

    def exponents(self, method: Method) -> rates.Exponents:
        """Give a method's claimed exponents, keyed by regime and by variable (n, d or epsilon)."""
        noise = self.for_method(canonical(method.name)).noise
        return rates.NON_PRIVATE if noise == "non-private" else method.exponents

    def claim_in(self, axis: str, method: Method) -> tuple[str, float] | None:
        """Give a method's claimed exponent in `axis`, after the name of its term; or None."""
        claims = self.exponents(method)
        by_regime = {regime: value for (regime, own), value in claims.items() if own == axis}
        if axis == "n" and len(by_regime) == 1:  # one rate for all n, as for single-pass NSEG
            return by_regime.popitem()
        regime = self.regime or ""
        return (regime, by_regime[regime]) if by_regime.get(regime) else None

    def claim_at(self, axis: str, trial: Trial) -> tuple[str, float] | None:
        """Give the exponent that these runs' slope should have, after its term's name; or None."""
        if self.role(trial) == "sampling":
            return ("statistical", rates.SAMPLING) if axis == "n" else None
        return self.claim_in(axis, trial.method)

    def fits(self, results: Results, points: Sequence[Measured], column: str = "") -> Iterator[Fit]:
        """Yield a power-law fit for each method and each varied size that has a claimed exponent.

        `column` names what is fitted, by default the gap. The config must set `regime` to get fits.
        """
        for curve in grouped(points, "method", "fault", "variant") if self.regime else ():
            for axis in self.swept:
                claim = self.claim_at(axis, results.trial_of(curve[0]))
                if claim and len({getattr(p.theory, axis) for p in curve}) >= LEAST_FITTED_POINTS:
                    yield Fit(curve, column or curve[0].gap_column, axis, *claim)
