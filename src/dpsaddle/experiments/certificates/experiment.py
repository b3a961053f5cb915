"""The worst case of each inequality, from above and from below."""

import shlex
from dataclasses import replace
from typing import Annotated, Any, Literal

import pandas as pd

from dpsaddle.methods import cost
from dpsaddle.proofs.certificates import CERTIFICATES, TOLERANCE, certificate_verdict, label
from dpsaddle.proofs.saved import FILE_NAME, Proof
from dpsaddle.study.analyse.evidence import Evidence, absent, combined
from dpsaddle.study.analyse.table_files import Row, Tables, select
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.experiment import Computation, EvidenceByClaim, RowsByTable
from dpsaddle.study.config.fields import Word


class Certificates(Computation):
    grid: Annotated[Literal["full", "centre"], Word] = "full"

    tables = ("certificates",)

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

    @classmethod
    def documents(cls, rows: dict[str, list[Row]]) -> dict[str, dict[str, Any]]:
        return {FILE_NAME: {"proofs": rows.get("proofs", [])}}

    @classmethod
    def evidence(cls, tables: Tables) -> EvidenceByClaim:
        for claim, is_sharper in {c.claim: c.is_sharper for c in CERTIFICATES.values()}.items():
            rows = select(tables, "certificates", claim=claim)
            if len(rows):
                yield claim, _implied(rows) if is_sharper else _certified(rows)
            elif not is_sharper:  # runs test the theorems too, so they need no certificate
                yield claim, absent("a certificate for it")


def _implied(rows: pd.DataFrame) -> Evidence:
    """Our sharper inequality can pass the paper's claim, but its failure would not refute it."""
    found = _certified(rows)
    return replace(
        found,
        verdict="holds" if found.verdict == "holds" else "inconclusive",
        text=f"A limit on one step implies the bound for any number of steps. {found.text}",
        basis="certificate",
        catches=f"any instance that exceeds the limit on one step by {100 * TOLERANCE:g} %",
    )


def _certified(rows: pd.DataFrame) -> Evidence:
    rows = rows.sort_values("certified", ascending=False, na_position="first", kind="stable")
    parts = rows.groupby("inequality")[["attained", "certified"]].max()
    reached, proven = (" and ".join(f"{x:.2f}" for x in parts[side]) for side in parts)
    grid = f"On a grid of {len(rows)} points, real" if len(rows) > 1 else "Real"
    names = f" ({' and '.join(parts.index)})" if len(parts) > 1 else ""
    text = f"{grid} instances reach {reached} times the limit{names}."
    if unsolved := int(rows["certified"].isna().sum()):
        text += f" At {unsolved} of the points the solver found no proof of an upper bound."
    else:
        text += f" Over all operators, in any dimension, the certified bound is {proven}."
    verdict = combined(rows["verdict"])
    line = ["dpsaddle", "recheck", f"RESULTS/{FILE_NAME}", "--claim", rows["claim"].iloc[0]]
    return Evidence(
        verdict,
        text,
        "certificates",
        rows.drop(columns="claim"),
        command=shlex.join(line) if verdict == "holds" else "",
        basis="counterexample" if verdict == "fails" else "certificate",
        catches=f"any instance that exceeds the limit by {100 * TOLERANCE:g} %, on this grid",
    )


KIND = Certificates
