"""The experiments that test the paper's deterministic inequalities and its edge cases."""

from typing import Annotated, Literal

from pydantic import Field

from dpsaddle.experiments.computation import Computation
from dpsaddle.experiments.counterexamples.cases import CASES, work_out
from dpsaddle.methods import cost
from dpsaddle.proofs.certificates import CERTIFICATES, certificate_verdict, label
from dpsaddle.proofs.lemmas import INEQUALITIES
from dpsaddle.proofs.saved import FILE_NAME, Proof
from dpsaddle.proofs.search import search
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.fields import NUMBER, Count, Number, Word
from dpsaddle.study.tables import RowsByTable
from dpsaddle.support.names import PAPER_METHODS

INSTANCE_KEYS = ("left", "right", "instance", "genes")


class Certificates(Computation):
    """This experiment bounds each inequality's tightest constant by an example and by a proof."""

    grid: Annotated[Literal["full", "centre"], Word] = "full"

    tables = ("certificates",)
    document = (FILE_NAME, "proofs")

    def _points(self) -> list[tuple[str, dict[str, float]]]:
        is_full = self.grid == "full"
        return [(name, p) for name, c in CERTIFICATES.items() for p in c.points(is_full)]

    def parts(self, catalog: Catalog) -> dict[str, cost.Cost]:
        seconds = cost.SOLVER_IMPORT_SECONDS + cost.PROGRAM_SECONDS * len(self._points())
        return {"programs": cost.Cost(seconds, cost.PROCESS_MB)}

    def compute(self, part: str, catalog: Catalog, seed: int) -> RowsByTable:
        for name, point in self._points():
            attained, certified, multipliers = CERTIFICATES[name].bracket(point)
            where = {
                "claim": CERTIFICATES[name].claim,
                "inequality": name,
                "parameters": label(point),
            }
            found = {"attained": attained, "certified": certified}
            yield "certificates", where | found | {"verdict": certificate_verdict(**found)}
            if multipliers is not None:
                yield "proofs", Proof(name, point, certified, multipliers).saved()


class Lemmas(Computation):
    """This experiment searches at random for a counterexample to each of the paper's lemmas."""

    instances: Annotated[int, Field(ge=8), Number, NUMBER] = 256
    generations: Count = 40

    tables = ("lemmas",)
    document = ("lemma_instances.json", "instances")

    def parts(self, catalog: Catalog) -> dict[str, cost.Cost]:
        seconds = self.instances * self.generations * cost.SEARCH_INSTANCE_SECONDS
        return {"search": cost.Cost(seconds, cost.PROCESS_MB)}

    def compute(self, part: str, catalog: Catalog, seed: int) -> RowsByTable:
        for name, inequality in INEQUALITIES.items():
            if inequality.is_searched:
                found = search(name, self.instances, self.generations, seed)
                yield "instances", found
                yield "lemmas", {key: found[key] for key in found if key not in INSTANCE_KEYS}


class Counterexamples(Computation):
    """This experiment evaluates small exact examples that may refute claims of the paper."""

    tables = ("counterexamples",)

    def uses(self) -> list[str]:
        return ["noisy-mean", *PAPER_METHODS]

    def parts(self, catalog: Catalog) -> dict[str, cost.Cost]:
        return {"cases": cost.Cost(cost.CASES_SECONDS, cost.PROCESS_MB)}

    def compute(self, part: str, catalog: Catalog, seed: int) -> RowsByTable:
        for name in CASES:
            command = f"dpsaddle counterexample {name}"
            yield "counterexamples", {"case": name} | work_out(name) | {"command": command}
