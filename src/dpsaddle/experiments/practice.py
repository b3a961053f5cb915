"""The experiment `practice` compares the paper's bounds with exact gaps on a bilinear game."""

import itertools
import math
from dataclasses import replace
from typing import Annotated

from pydantic import Field

from dpsaddle.errors import InputError
from dpsaddle.experiments.computation import Computation
from dpsaddle.methods import cost
from dpsaddle.methods.base import Method, Plan, Setting
from dpsaddle.problems.centred import CentredGame
from dpsaddle.study.analyse.estimators import TOLERANCE
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.fields import NUMBER, Counts, Eta, Number, Positive, Positives
from dpsaddle.study.tables import Row, RowsByTable
from dpsaddle.study.theory.laws import law_of
from dpsaddle.support.names import PAPER_METHODS

# The search for a crossover. Near its end, NISPP's accuracy reaches rounding error.
CROSSOVER_ROWS = [round(2 ** (k / 4)) for k in range(24, 193)]


class Practice(Computation):
    n: Counts
    d: Counts
    epsilon: Positives
    eta: Eta = 1e-9
    offset: Annotated[float, Field(gt=0, le=0.5), Number, NUMBER] = 0.25
    budget: Positive = 1e10  # of rows read

    rule = "evaluate_laws"
    tables = ("practice", "crossover")

    def uses(self) -> list[str]:
        return list(PAPER_METHODS)

    def parts(self, catalog: Catalog) -> dict[str, cost.Cost]:
        for d in self.d:
            CentredGame(d)  # refuses an odd d
        laws = (
            len(PAPER_METHODS)
            * len(self.d)
            * len(self.epsilon)
            * (len(self.n) + len(CROSSOVER_ROWS))
        )
        return {"laws": cost.Cost(laws * cost.LAW_SECONDS, cost.PROCESS_MB)}

    def compute(self, part: str, catalog: Catalog, seed: int) -> RowsByTable:
        methods = [catalog.method(name) for name in PAPER_METHODS]
        for d, epsilon in itertools.product(self.d, self.epsilon):
            game = CentredGame(d, self.offset)
            for n in self.n:
                rows = [self._point(method, game, n, epsilon) for method in methods]
                for row in _with_winners([row for row in rows if row], self.budget):
                    yield "practice", row
            for method in methods:
                yield "crossover", self._crossover(method, game, epsilon)

    def _planned(
        self, method: Method, game: CentredGame, n: int, epsilon: float
    ) -> tuple[Setting, Plan] | None:
        constants = game.M, game.L, game.domain.diameter
        setting = Setting(n, game.width, epsilon, self.eta, *constants, inner_solver="fixed-point")
        try:
            plan = method.policy(setting)
        except InputError:
            return None
        return (setting, plan) if plan.iterations else None

    def _point(self, method: Method, game: CentredGame, n: int, epsilon: float) -> Row:
        if not (planned := self._planned(method, game, n, epsilon)):
            return {}
        setting, plan = planned
        plan = replace(plan, tolerance=plan.nu)  # the paper's accuracy, not that of floating point
        law = law_of(game, setting, plan, worst_phase=True)
        bound = method.bound(setting, plan, saddle=True)
        return {
            **{"method": method.name, "n": n, "d": game.width, "epsilon": epsilon, "eta": self.eta},
            "strong_law": law.gap,
            "weak_law": law.of("weak").gap,
            "start_gap": game.gap(game.domain.centre[None]),
            "bound": bound,
            "bound_over_gap": bound / law.of(method.gap_kind).gap,
            "is_vacuous": bound >= setting.M * setting.D,
            "reach": law.reach,
            "rows_read": plan.release_count * plan.batch_size,
        }

    def _crossover(self, method: Method, game: CentredGame, epsilon: float) -> Row:
        """Find the n beyond which privacy noise adds less to the gap than sampling error does."""
        crossover, searched_to = math.nan, 0
        for n in reversed(CROSSOVER_ROWS):
            if planned := self._planned(method, game, n, epsilon):
                law, searched_to = law_of(game, *planned), max(searched_to, n)
                if law.noise >= law.sampling:
                    break
                crossover = n
        where = {"method": method.name, "d": game.width, "epsilon": epsilon, "eta": self.eta}
        return where | {"crossover": crossover, "searched_to": searched_to}


def _with_winners(rows: list[Row], budget: float) -> list[Row]:
    useful = [row for row in rows if row["strong_law"] < row["start_gap"]]
    best, thrifty = _winner(useful), _winner([row for row in useful if row["rows_read"] <= budget])
    return [row | {"is_best": row is best, "is_best_in_budget": row is thrifty} for row in rows]


def _winner(rows: list[Row]) -> Row | None:
    """Among the methods whose strong gap is within 5 % of the least, give the cheapest's row."""
    least = min((row["strong_law"] for row in rows), default=0.0)
    tied = [row for row in rows if row["strong_law"] <= (1 + TOLERANCE) * least]
    return min(tied, key=lambda row: row["rows_read"], default=None)
