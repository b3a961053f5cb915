"""Small cases that are set against the paper's claims."""

from dpsaddle.experiments.counterexamples.cases import CASES, work_out
from dpsaddle.methods import cost
from dpsaddle.proofs.certificates import CERTIFICATES
from dpsaddle.study.analyse.evidence import Basis, Evidence, absent
from dpsaddle.study.analyse.table_files import Tables, select
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.experiment import Computation, EvidenceByClaim, RowsByTable
from dpsaddle.support.names import PAPER_METHODS

# A case that does not break such a claim takes nothing from its proof.
PROVED = {certificate.claim for certificate in CERTIFICATES.values() if certificate.is_sharper}


class Counterexamples(Computation):
    tables = ("counterexamples",)
    rank = -1  # a case is the shortest account of a failure

    def uses(self) -> list[str]:
        return ["noisy-mean", *PAPER_METHODS]

    def parts(self, catalog: Catalog) -> dict[str, cost.Cost]:
        return {"cases": cost.Cost(cost.CASES_SECONDS, cost.PROCESS_MB)}

    def compute(self, part: str, catalog: Catalog, seed: int) -> RowsByTable:
        for name in CASES:
            command = f"dpsaddle counterexample {name}"
            yield "counterexamples", {"case": name} | work_out(name) | {"command": command}

    @classmethod
    def evidence(cls, tables: Tables) -> EvidenceByClaim:
        for name, case in CASES.items():
            rows = select(tables, "counterexamples", case=name)
            piece = absent("the case that is set against it")
            if len(rows):
                row, shown = rows.iloc[0], rows.drop(columns=["claim", "finding"])
                basis: Basis = "counterexample" if row.verdict == "fails" else "exact"
                piece = Evidence(
                    row.verdict, row.finding, "counterexamples", shown, row.command, basis
                )
            for claim in case.claims:
                yield claim, piece.unless_failing() if claim in PROVED else piece


KIND = Counterexamples
