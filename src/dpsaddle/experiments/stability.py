"""The experiment `stability` measures how far one changed row moves outputs, and generalisation."""

import math

import numpy as np
from scipy.special import bdtrc

from dpsaddle.errors import InputError
from dpsaddle.experiments.sweep import FittedSweep, Results
from dpsaddle.methods.base import Method
from dpsaddle.paper import bounds
from dpsaddle.paper.rates import STABILITY, Exponents
from dpsaddle.study.analyse.estimators import mean_of
from dpsaddle.study.analyse.measured import Measured, variants_by_size
from dpsaddle.study.analyse.rates import rate_row
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.point import Point
from dpsaddle.study.config.sweep_keys import Variants
from dpsaddle.study.config.trial import Trial
from dpsaddle.study.tables import Row, RowsByTable
from dpsaddle.support.verdicts import Verdict


class Stability(FittedSweep):
    tables = ("stability", "generalisation", "overfitting", "rates")

    def exponents(self, method: Method) -> Exponents:
        return STABILITY

    def variants(self, point: Point, method: Method) -> Variants:
        return {"neighbours": {"data": "neighbours", "datasets": None}, "sampled": {}}

    def trials(self, catalog: Catalog, seed: int) -> list[Trial]:
        trials = super().trials(catalog, seed)
        for trial in trials:
            if trial.outline.sampling == "disjoint":
                raise InputError(
                    f"methods: stability is for multipass methods, not {trial.point.method}"
                )
        return trials

    def rows(self, results: Results) -> RowsByTable:
        for variants in variants_by_size(results.points):
            coupled, sampled = variants["neighbours"], variants["sampled"]
            trial = results.trial_of(sampled)
            yield "stability", _distance(coupled, trial)
            yield from _generalisation(sampled, trial, coupled.mean("distance").value)
        for fit in self.fits(results, [p for p in results.points if p.has("distance")], "distance"):
            yield "rates", rate_row(fit, "stability", results.band)


def _distance(point: Measured, trial: Trial) -> Row:
    method, setting, plan = trial.method, trial.setting, trial.plan
    tail, chance = method.stability_tail(setting, plan)
    distances = point.runs["distance"]
    beyond = int(np.sum(distances > tail))
    if chance >= 1 or tail >= setting.D:
        tail_verdict = Verdict.VACUOUS
    elif beyond and bdtrc(beyond - 1, len(distances), chance) < 0.05:
        tail_verdict = Verdict.FAILS
    else:
        tail_verdict = Verdict.INCONCLUSIVE if beyond or not math.isfinite(tail) else Verdict.HOLDS
    row = point.at_most(
        "distance", point.mean("distance"), method.stability(setting, plan), setting.D
    )
    row |= {"largest": distances.max(), "tail_limit": tail, "tail_chance": chance}
    return row | {"beyond_tail": beyond, "tail_verdict": tail_verdict}


def _generalisation(point: Measured, trial: Trial, measured_distance: float) -> RowsByTable:
    """Give rows that test the bounds on generalisation by stability (Propositions 2.1 and 2.2).

    The verdicts use the theorem's bound on stability, since a measured distance is only a lower
    estimate of the supremum over datasets.
    """
    M, saddle, ceiling = trial.setting.M, trial.problem.saddle, point.theory.largest_gap
    stability = trial.method.stability(trial.setting, trial.plan)
    limit, tighter = (
        bounds.generalisation(M, own, saddle) for own in (stability, measured_distance)
    )
    excess = mean_of((point.runs["weak_gap"] - point.runs["empirical_gap"]).to_numpy())
    row = point.at_most("excess", excess, limit, ceiling)
    yield "generalisation", row | {"limit_from_measured": tighter, "saddle": saddle}
    if point.has("overfit"):  # a constant operator's Y is one point, so only x can move
        row = point.at_most("overfit", point.mean("overfit"), M * stability, ceiling)
        yield "overfitting", row | {"saddle": saddle}
