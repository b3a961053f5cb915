"""From the evidence of all kinds of experiment to a verdict for each claim."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import get_args

import pandas as pd

from dpsaddle.paper.claims import CLAIMS, Claim
from dpsaddle.paper.claims.claim import Correction
from dpsaddle.study.analyse.evidence import FAILING, PASSING, Basis, Evidence, combined
from dpsaddle.study.analyse.table_files import Tables
from dpsaddle.study.config.experiment import Experiment


@dataclass(frozen=True)
class Finding:
    claim: Claim
    evidence: list[Evidence]

    @property
    def verdict(self) -> str:
        if not self.claim.is_testable:
            return "untestable"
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
        """Say how grave the failure is. One that has no correction is taken as grave."""
        if self.verdict not in FAILING:
            return ""
        return self.correction.severity if self.correction else "result"

    @property
    def text(self) -> str:
        return " ".join(piece.text for piece in self.evidence) or self.claim.limits


def findings(tables: Tables, kinds: Iterable[type[Experiment]]) -> list[Finding]:
    evidence: dict[str, list[Evidence]] = {claim.name: [] for claim in CLAIMS}
    for kind in kinds:
        for claim, piece in kind.evidence(tables):
            evidence[claim].append(piece)
    return [Finding(claim, evidence[claim.name]) for claim in CLAIMS]


def claims_table(found: list[Finding]) -> pd.DataFrame:
    return pd.DataFrame(
        {"claim": f.claim.name, "statement": f.claim.statement, "evidence": f.text}
        | {
            "verdict": f.verdict,
            "limits": f.claim.limits,
            "basis": f.basis,
            "would_catch": f.catches,
            "is_repair": f.claim.is_repair,
        }
        | (f.correction._asdict() if f.correction else dict.fromkeys(Correction._fields, ""))
        | {"severity": f.severity}
        for f in found
    )
