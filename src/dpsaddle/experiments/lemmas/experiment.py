"""A search for counterexamples to the paper's deterministic inequalities."""

import shlex
from typing import Annotated, Any

import pandas as pd
from pydantic import Field

from dpsaddle.methods import cost
from dpsaddle.proofs.lemmas import INEQUALITIES
from dpsaddle.proofs.search import search
from dpsaddle.study.analyse.evidence import Evidence
from dpsaddle.study.analyse.table_files import Row, Tables, select
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.experiment import Computation, EvidenceByClaim, RowsByTable
from dpsaddle.study.config.fields import NUMBER, Count, Number

INSTANCE_KEYS = ("left", "right", "instance", "genes")


class Lemmas(Computation):
    instances: Annotated[int, Field(ge=8), Number, NUMBER] = 256
    generations: Count = 40

    tables = ("lemmas",)
    rank = 2

    def parts(self, catalog: Catalog) -> dict[str, cost.Cost]:
        seconds = self.instances * self.generations * cost.SEARCH_INSTANCE_SECONDS
        return {"search": cost.Cost(seconds, cost.PROCESS_MB)}

    def compute(self, part: str, catalog: Catalog, seed: int) -> RowsByTable:
        for name, inequality in INEQUALITIES.items():
            if inequality.is_searched:
                found = search(name, self.instances, self.generations, seed)
                yield "instances", found
                yield "lemmas", {key: found[key] for key in found if key not in INSTANCE_KEYS}

    @classmethod
    def documents(cls, rows: dict[str, list[Row]]) -> dict[str, dict[str, Any]]:
        return {"lemma_instances.json": {"instances": rows.get("instances", [])}}

    @classmethod
    def evidence(cls, tables: Tables) -> EvidenceByClaim:
        """A search can refute a claim. How near it comes otherwise is luck, and passes nothing."""
        for claim in dict.fromkeys(inequality.claim for inequality in INEQUALITIES.values()):
            names = [name for name, inequality in INEQUALITIES.items() if inequality.claim == claim]
            if len(rows := select(tables, "lemmas", inequality=names)):
                yield claim, _searched(rows)


def _searched(rows: pd.DataFrame) -> Evidence:
    worst = rows["worst_ratio"].max(skipna=False)
    text = f"A random search of {rows['instances'].sum():,} instances reaches {worst:.2f}"
    text += " times the limit, and saves that counterexample." if worst > 1 else " of the limit."
    line = ["dpsaddle", "lemma", "RESULTS/lemma_instances.json", "--claim", rows["claim"].iloc[0]]
    verdict = "fails" if worst > 1 else ""
    return Evidence(verdict, text, "lemmas", rows, shlex.join(line), "counterexample")


KIND = Lemmas
