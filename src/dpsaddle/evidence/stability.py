"""Evidence on the paper's claims of stability and generalisation."""

from functools import partial
from typing import Any

from dpsaddle.evidence.pieces import EvidenceByClaim, ratios
from dpsaddle.study.tables import Tables
from dpsaddle.support.names import PAPER_METHODS


def from_coupled_runs(tables: Tables) -> EvidenceByClaim:
    """Judge the bounds on the distance between coupled runs, and on what that distance costs."""
    for claim, saddle in (("Proposition 2.1", True), ("Proposition 2.2", False)):
        wanted: dict[str, Any] = {"saddle": saddle, "method": [*PAPER_METHODS]}
        what = "the mean of ⟨F − F_S, A(S) − w⟩, over M δ,"
        yield claim, ratios(tables, "overfitting", what, ("overfit", "limit"), **wanted)
        what = "weak minus empirical gap, over its limit,"
        excess = ratios(tables, "generalisation", what, ("excess", "limit"), **wanted)
        yield claim, excess.unless_failing()
    for claim, method in (("Theorem 4.3", "nseg-multi"), ("Theorem 6.2", "nispp-multi")):
        what = "the mean distance over its bound"
        yield claim, ratios(tables, "stability", what, ("distance", "limit"), method=method)
    what, sides = "the largest distance over the tail bound", ("largest", "tail_limit")
    tail = partial(ratios, tables, "stability", what, sides, "tail_verdict")
    yield "Theorem 4.3 (tail, full batch)", tail(method="nseg-multi", full_batch=True)
    yield "Theorem 6.2 (tail)", tail(method="nispp-multi")
