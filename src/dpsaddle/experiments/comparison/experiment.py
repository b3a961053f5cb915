"""Several methods' gaps side by side, with exponents if a regime is named."""

from typing import ClassVar

from dpsaddle.experiments.comparison import tuning
from dpsaddle.study.analyse.rates import gap_rate_row, predicted_exponent
from dpsaddle.study.analyse.results import Measured, Results
from dpsaddle.study.analyse.table_files import Row
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.experiment import RowsByTable
from dpsaddle.study.config.sweep import FittedSweep
from dpsaddle.study.config.trial import Trial


class Comparison(FittedSweep):
    tables: ClassVar[tuple[str, ...]] = ("rates", "tuning")
    can_tune = True

    def own_tables(self) -> tuple[str, ...]:
        is_tuned = any(map(self._is_tuned, self.methods))
        return tuple(name for name in super().own_tables() if name != "tuning" or is_tuned)

    def _is_tuned(self, method: str) -> bool:
        return len(self.for_method(method).candidates()) > 1

    def trials(self, catalog: Catalog, seed: int) -> list[Trial]:
        trials = super().trials(catalog, seed)
        return [tuning.as_candidate(t) if self._is_tuned(t.point.method) else t for t in trials]

    def reported(self, points: list[Measured]) -> list[Measured]:
        return [tuning.best_of(list(place.values())) for place in Results(points, 0).places()]

    def rows(self, results: Results) -> RowsByTable:
        for place in results.places():
            if len(place) > 1:
                yield from (("tuning", row) for row in tuning.candidate_rows(list(place.values())))
        for curve in Results(self.reported(results.points), results.band).curves():
            if self.regime and (claim := self.claim_at(self.axis, curve[0].trial)):
                role = self.role(curve[0].trial, curve[0].gap_kind)
                gaps, columns = [p.mean_gap for p in curve], _by_the_law(curve)
                yield (
                    "rates",
                    gap_rate_row(curve, "gap", gaps, claim, results.band, role=role, **columns),
                )


def _by_the_law(curve: list[Measured]) -> Row:
    """Give the law's slope over the same points, and the term that leads at all of them."""
    laws = [
        p.trial.law.of(p.gap_kind) for p in curve if p.trial.law and p.trial.law_gap(p.gap_kind) > 0
    ]
    if len(laws) < len(curve):
        return {}
    slope = predicted_exponent(curve, [law.gap for law in laws])
    leading = {max(law.terms.items(), key=lambda item: item[1])[0] for law in laws}
    return {"law": slope, "term": " and ".join(sorted(leading))}


KIND = Comparison
