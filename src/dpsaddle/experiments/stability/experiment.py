"""Coupled runs on neighbouring datasets, and the generalisation that stability gives."""

import math
from functools import partial
from typing import Any

import numpy as np
from scipy.special import bdtrc

from dpsaddle.errors import InputError
from dpsaddle.methods.base import Method
from dpsaddle.paper import bounds
from dpsaddle.paper.rates import STABILITY, Exponents
from dpsaddle.study.analyse.evidence import ratios
from dpsaddle.study.analyse.rates import rate_row
from dpsaddle.study.analyse.results import Measured, Results
from dpsaddle.study.analyse.table_files import Row, Tables
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.experiment import EvidenceByClaim, RowsByTable
from dpsaddle.study.config.point import Point
from dpsaddle.study.config.sweep import FittedSweep, Variants
from dpsaddle.study.config.trial import Trial
from dpsaddle.support.names import PAPER_METHODS


class Stability(FittedSweep):
    tables = ("stability", "generalisation", "overfitting", "rates")
    rank = 2
    fits_the_gap = False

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
        for place in results.places():
            yield "stability", _distance(place["neighbours"])
            yield "generalisation", _generalisation(place["sampled"], place["neighbours"])
            if "overfit" in place["sampled"].samples:
                yield "overfitting", _overfitting(place["sampled"])
        for curve in results.curves():
            if "distance" in curve[0].samples and (claim := self.claimed(curve[0].trial.method)):
                yield (
                    "rates",
                    rate_row(
                        curve, "stability", [p.mean("distance") for p in curve], claim, results.band
                    ),
                )

    @classmethod
    def evidence(cls, tables: Tables) -> EvidenceByClaim:
        for claim, saddle in (("Proposition 2.1", True), ("Proposition 2.2", False)):
            wanted: dict[str, Any] = {"saddle": saddle, "method": [*PAPER_METHODS]}
            what = "the mean of ⟨F − F_S, A(S) − w⟩, over M δ,"
            yield claim, ratios(tables, "overfitting", what, ("overfit", "limit"), **wanted)
            what = "weak minus empirical gap, over its limit,"
            yield (
                claim,
                ratios(
                    tables, "generalisation", what, ("excess", "limit"), **wanted
                ).unless_failing(),
            )
        for claim, method in (("Theorem 4.3", "nseg-multi"), ("Theorem 6.2", "nispp-multi")):
            what = "the mean distance over its bound"
            yield claim, ratios(tables, "stability", what, ("distance", "limit"), method=method)
        what, sides = "the largest distance over the tail bound", ("largest", "tail_limit")
        tail = partial(ratios, tables, "stability", what, sides, "tail_verdict")
        yield "Theorem 4.3 (tail, full batch)", tail(method="nseg-multi", full_batch=True)
        yield "Theorem 6.2 (tail)", tail(method="nispp-multi")


def _distance(p: Measured) -> Row:
    method, setting, plan = p.trial.method, p.trial.setting, p.trial.plan
    tail, chance = method.stability_tail(setting, plan)
    distances = p.samples["distance"]
    beyond = int(np.sum(distances > tail))
    if chance >= 1 or tail >= setting.D:
        tail_verdict = "vacuous"
    elif beyond and bdtrc(beyond - 1, len(distances), chance) < 0.05:
        tail_verdict = "fails"
    else:
        tail_verdict = "inconclusive" if beyond or not math.isfinite(tail) else "holds"
    return p.at_most(
        "distance",
        p.mean("distance"),
        method.stability(setting, plan),
        setting.D,
        largest=distances.max(),
        tail_limit=tail,
        tail_chance=chance,
        beyond_tail=beyond,
        tail_verdict=tail_verdict,
    )


def _generalisation(p: Measured, neighbours: Measured) -> Row:
    """The verdict uses the theorem's delta: a measured one is only a lower estimate of the sup."""
    trial, saddle = p.trial, p.trial.problem.saddle
    deltas = (trial.method.stability(trial.setting, trial.plan), neighbours.mean("distance").value)
    limit, tighter = (bounds.generalisation(trial.setting.M, delta, saddle) for delta in deltas)
    excess = p.mean("weak_minus_empirical")
    return p.at_most(
        "excess", excess, limit, p.largest_gap, limit_from_measured=tighter, saddle=saddle
    )


def _overfitting(p: Measured) -> Row:
    """Measure the step that the proofs of both propositions share.

    With a one-point Y, only x can move.
    """
    trial = p.trial
    limit = trial.setting.M * trial.method.stability(trial.setting, trial.plan)
    return p.at_most(
        "overfit", p.mean("overfit"), limit, p.largest_gap, saddle=trial.problem.saddle
    )


KIND = Stability
