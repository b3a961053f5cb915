"""Evidence on the paper's rates and costs, and on whether our code is the paper's method."""

import pandas as pd

from dpsaddle.evidence.pieces import Evidence, EvidenceByClaim, absent, agreement, exponents, ratios
from dpsaddle.paper.claims.accuracy import EXPLICIT_BOUNDS
from dpsaddle.paper.rates import RATES
from dpsaddle.study.tables import Tables
from dpsaddle.study.tables.files import select
from dpsaddle.support.phrases import tally
from dpsaddle.support.verdicts import Verdict

COST_CLAIMS = {
    "nseg-single": "Corollary 3.1 (cost)",
    "nseg-multi": "Theorem 4.4 (cost)",
    "nispp-single": "Remark 5.2",
    "nispp-multi": "Theorem 6.4 (cost)",
}


def from_rates(tables: Tables) -> EvidenceByClaim:
    """Judge each method's rate by its fitted exponents, its exact law and its explicit bound."""
    for name, rate in RATES.items():
        claim = rate.statement
        rows = select(tables, "rates", method=name, role="table-1")
        if rows.empty:  # then the study speaks of single terms on easier problems
            rows = select(tables, "rates", method=name, role="term")
        yield claim, exponents(rows, "the gap's exponents", rate.exponents)
        if len(points := select(tables, "laws", method=name)):
            yield claim, _against_law(points)
        wanted = {"method": name, "gap_kind": rate.gap_kind}
        what, sides = "the gap over its explicit bound", ("gap", "bound")
        bound = ratios(tables, "gaps", what, sides, "bound_verdict", **wanted)
        # The multipass theorems state an order only, so their proofs' constants are an extra.
        # Beside a certificate, runs need not come near a bound either.
        theorem = EXPLICIT_BOUNDS.get(name, claim)
        decides = theorem != claim and select(tables, "certificates", claim=theorem).empty
        yield theorem, bound if decides else bound.unless_failing()
    control = select(tables, "rates", role="control")
    yield (
        "Corollary 5.1 (as printed)",
        exponents(control, "the gap's exponents with the printed σ"),
    )
    rows = select(tables, "rates", method="nispp-single", noise="non-private", quantity="gap")
    yield "Remark 5.2 (without privacy)", exponents(rows, "the non-private gap's exponent")


def _against_law(points: pd.DataFrame) -> Evidence:
    text = f"The comparison with the exact law gives: {tally(points['verdict'])}."
    if (points["verdict"] == Verdict.NOT_APPLICABLE).any():
        text += " The law does not apply where projections act in many runs."
    return agreement("laws", points, (points["over_law"] - 1).abs(), "verdict", text)


def from_reference(tables: Tables) -> EvidenceByClaim:
    """Leave a rate undecided if the compiled code differs from the paper's plain code."""
    for method, rate in RATES.items():
        if len(rows := select(tables, "reference", method=method)):
            differing = sum(rows["verdict"] == Verdict.DIFFERS)
            text = f"The loop and the plain code differ at {differing} of {len(rows)} points."
            yield rate.statement, agreement("reference", rows, rows["difference"], "verdict", text)


def from_costs(tables: Tables) -> EvidenceByClaim:
    """Judge each method's claimed cost by the exponent of its counted evaluations."""
    for method, claim in COST_CLAIMS.items():
        rows = select(tables, "rates", method=method, quantity="evaluations", variant=["", "oe"])
        yield claim, exponents(rows, "the evaluations' exponent")
    yield "Remark 5.2", _logarithm(tables)


def _logarithm(tables: Tables) -> Evidence:
    rows = select(tables, "cost", method="nispp-single", variant=["oe", "fixed-point"])
    if rows.empty:
        return absent("the evaluations per step")
    ends = [
        f"from {per_step.iloc[0]:.1f} to {per_step.iloc[-1]:.1f} with {solver}"
        for solver, per_step in rows.sort_values("n").groupby("variant")[
            "batch_evaluations_per_step"
        ]
    ]
    span = f"As n goes from {rows['n'].min()} to {rows['n'].max()}"
    return Evidence(
        "", f"{span}, batch evaluations per step go {' and '.join(ends)}.", "cost", rows
    )
