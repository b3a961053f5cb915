"""From all the evidence in a study's tables to a verdict for each claim."""

from dataclasses import dataclass
from typing import get_args

import pandas as pd

from dpsaddle.evidence import accuracy, inequalities, lower_bounds, privacy, stability, upper_bounds
from dpsaddle.evidence.pieces import Basis, Evidence, combined
from dpsaddle.paper.claims import CLAIMS, Claim
from dpsaddle.paper.claims.claim import Correction
from dpsaddle.study.tables import Tables
from dpsaddle.study.tables.declarations import TABLES
from dpsaddle.support.verdicts import FAILING, PASSING, Verdict

# A claim's evidence comes in this order. A case is the shortest account of a failure.
SOURCES = (
    inequalities.from_counterexamples,
    accuracy.from_rates,
    privacy.from_accounting,
    inequalities.from_certificates,
    accuracy.from_reference,
    privacy.from_audits,
    accuracy.from_costs,
    inequalities.from_searches,
    stability.from_coupled_runs,
    upper_bounds.from_worst_cases,
    lower_bounds.from_floors,
    lower_bounds.from_single_steps,
)


@dataclass(frozen=True)
class Finding:
    claim: Claim
    evidence: list[Evidence]

    @property
    def verdict(self) -> str:
        if not self.claim.is_testable:
            return Verdict.UNTESTABLE
        return combined(piece.verdict for piece in self.evidence if piece.verdict)

    @property
    def deciding(self) -> list[Evidence]:
        """List the evidence on which a pass or a failure rests."""
        wanted = PASSING if self.verdict in PASSING else FAILING if self.verdict in FAILING else ()
        return [piece for piece in self.evidence if piece.verdict in wanted]

    @property
    def basis(self) -> str:
        if not self.claim.is_testable:
            return "none"
        pieces = self.deciding or [piece for piece in self.evidence if piece.verdict]
        return min((piece.basis for piece in pieces), key=get_args(Basis).index, default="none")

    @property
    def catches(self) -> str:
        if self.verdict in FAILING:
            return "this error"
        if not self.claim.is_testable:
            return "nothing"
        pieces = (piece for piece in self.deciding or self.evidence if piece.verdict)
        return "; ".join(dict.fromkeys(p.catches for p in pieces if p.catches)) or "nothing"

    @property
    def correction(self) -> Correction | None:
        return self.claim.correction if self.verdict in FAILING else None

    @property
    def severity(self) -> str:
        """Say how grave a failed claim is. A failure with no known correction is the gravest."""
        if self.verdict not in FAILING:
            return ""
        return self.correction.severity if self.correction else "result"

    @property
    def text(self) -> str:
        return " ".join(piece.text for piece in self.evidence) or self.claim.limits


def findings(tables: Tables) -> list[Finding]:
    evidence: dict[str, list[Evidence]] = {claim.name: [] for claim in CLAIMS}
    for source in SOURCES:
        for claim, piece in source(tables):
            evidence[claim].append(piece)
    return [Finding(claim, evidence[claim.name]) for claim in CLAIMS]


def claims_table(found: list[Finding]) -> pd.DataFrame:
    return TABLES["claims"].frame(
        {"claim": f.claim.name, "statement": f.claim.statement, "evidence": f.text}
        | {
            "verdict": f.verdict,
            "limits": f.claim.limits,
            "basis": f.basis,
            "would_catch": f.catches,
            "is_repair": f.claim.is_repair,
        }
        | (f.correction._asdict() if f.correction else {})
        | {"severity": f.severity}
        for f in found
    )
