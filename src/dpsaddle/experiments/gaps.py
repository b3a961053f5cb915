"""The experiments that measure the mean gap as one of n, d and epsilon varies.

All of them run the same simulations. They differ in their defaults and in what they report.
"""

import itertools
from collections.abc import Mapping
from typing import ClassVar

import pandas as pd

from dpsaddle.errors import InputError
from dpsaddle.experiments import grid_search
from dpsaddle.experiments.sweep import FittedSweep, Results, Sweep
from dpsaddle.problems.box_game import BoxGame
from dpsaddle.study.analyse.answers import answer_columns, weakest_claim
from dpsaddle.study.analyse.fitting import local_slopes
from dpsaddle.study.analyse.measured import Measured, grouped
from dpsaddle.study.analyse.point_tables import law_row
from dpsaddle.study.analyse.rates import gap_rate_row, law_columns
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.fields import ProblemKeys
from dpsaddle.study.config.trial import Trial
from dpsaddle.study.run.simulate import Arrays
from dpsaddle.study.tables import Row, RowsByTable
from dpsaddle.support.verdicts import Verdict


class GapFits(FittedSweep):
    """This is the base class of experiments that fit the gap's exponent in n, d or epsilon."""

    def role(self, trial: Trial) -> str:
        """Say what a fitted exponent tests, such as the paper's Table 1 or the sampling error.

        Table 1 is measured on `box-game` or `cube`, from the corner opposite the solution. The
        sampling error is measured on `box-game` from its equilibrium, so the start adds no error.
        """
        problem = trial.problem
        is_as_given = trial.is_papers_policy and trial.point.noise == "paper"
        if self.regime and problem.corner_pulls and self.start == "far" and is_as_given:
            return "table-1"
        is_at_rest = isinstance(problem, BoxGame) and problem.signal == 0 and self.start == "centre"
        if self.regime == "statistical" and is_at_rest and self.gap_kind(trial.method) == "strong":
            return "sampling"
        return super().role(trial)


class Comparison(GapFits):
    """This experiment compares methods' mean gaps, each at the best of its listed settings."""

    tables: ClassVar[tuple[str, ...]] = ("rates", "tuning", "answers")
    has_grid_search = True

    def own_tables(self) -> tuple[str, ...]:
        has_grid = any(map(self._has_grid, self.methods))
        return tuple(name for name in super().own_tables() if name != "tuning" or has_grid)

    def _has_grid(self, method: str) -> bool:
        return len(self.for_method(method).candidates()) > 1

    def trials(self, catalog: Catalog, seed: int) -> list[Trial]:
        trials = []
        for trial in super().trials(catalog, seed):
            is_candidate = self._has_grid(trial.point.method)
            trials += [trial, grid_search.for_choosing(trial)] if is_candidate else [trial]
        return trials

    def runs(self, trials: list[Trial], samples: Mapping[str, Arrays]) -> pd.DataFrame:
        gaps = {trial.point.method: f"{self.gap_kind(trial.method)}_gap" for trial in trials}
        return grid_search.without_losers(super().runs(trials, samples), gaps)

    def reported(self, points: list[Measured]) -> list[Measured]:
        return [point for point in points if not (point.theory.variant or point.has_diverged)]

    def rows(self, results: Results) -> RowsByTable:
        yield from grid_search.candidate_rows(results)
        for fit in self.fits(results, self.reported(results.points)):
            yield "rates", gap_rate_row(fit, "gap", results.band) | law_columns(fit)
        for tried in grouped(results.points, "method"):
            yield "answers", self._answer(tried, results)

    def _answer(self, tried: list[Measured], results: Results) -> Row:
        """Make the row that judges a method's claimed rate, from all the settings that it ran."""
        first, trial, points = tried[0].theory, results.trial_of(tried[0]), self.reported(tried)
        claim = self.regime and self.claim_at(self.axis, trial)
        claimed = claim[1] if claim else weakest_claim(self.exponents(trial.method), self.axis)
        lost = sorted({point.x for point in tried} - {point.x for point in points})
        found = answer_columns(points, claimed, results.band)
        if lost and found.get("verdict") == Verdict.MEETS:  # but only at the other sizes
            found["verdict"] = Verdict.UNDECIDED
        return {
            **{key: getattr(first, key) for key in ("method", "problem", "axis", "role", "noise")},
            "gap_kind": first.gap_kind if first.datasets > 1 else "strong",
            "is_plug_in": trial.is_plug_in,
            "diverged": ", ".join(f"{x:.10g}" for x in lost),
            **found,
        }


class RateInWindow(Comparison):
    """This experiment fits the gap's exponent where the statistical or the privacy term leads."""

    tables = ("laws", "rates", "answers")
    has_grid_search = False

    def check(self, method: str, catalog: Catalog) -> None:
        self.require_fit(method)
        super().check(method, catalog)

    def role(self, trial: Trial) -> str:
        point = trial.point
        is_unclaimed = (self.gap_kind(trial.method), trial.method.gap_kind) == ("strong", "weak")
        if trial.is_papers_policy and point.problem == "centred-game" and is_unclaimed:
            return "strong-gap"
        has_single_terms = point.problem in ("centred-game", "constant")
        if trial.is_papers_policy and point.noise == "paper" and has_single_terms:
            return "term"
        return super().role(trial)

    def rows(self, results: Results) -> RowsByTable:
        yield from super().rows(results)
        for point in self.reported(results.points):
            if point.law(point.theory.gap_kind) > 0:
                yield "laws", law_row(point, point.theory.gap_kind)


class Parting(Sweep):
    """This experiment compares measured strong and weak gaps with their exact expected values."""

    problem: ProblemKeys = {"name": "centred-game"}

    tables = ("laws",)

    def check(self, method: str, catalog: Catalog) -> None:
        self.require_implemented(catalog.method(method))
        if self.problem["name"] != "centred-game":
            raise InputError("problem: kind parting runs on centred-game")
        if self.start != "centre":
            raise InputError("start: the exact law is for runs from the centre")
        if self.problem.get("mirrored") is False or (self.datasets or 2) % 2:
            raise InputError("datasets: the weak gap's law needs mirrored pairs of them")

    def rows(self, results: Results) -> RowsByTable:
        for point, gap_kind in itertools.product(results.points, ("strong", "weak")):
            yield "laws", law_row(point, gap_kind) | {"role": "other"}


class WideSweep(Sweep):
    """This experiment gives the log-log slope of the mean gap between consecutive sizes."""

    tables = ("slopes",)

    def check(self, method: str, catalog: Catalog) -> None:
        self.require_fit(method)

    def rows(self, results: Results) -> RowsByTable:
        gaps = pd.DataFrame(point.row(**point.mean_gap.columns("gap")) for point in results.points)
        yield from (("slopes", row) for row in local_slopes(gaps).to_dict("records"))
