"""Many runs on neighbouring datasets, told apart by a test."""

import math
from dataclasses import replace
from typing import Annotated, Literal

import pandas as pd
from pydantic import Field

from dpsaddle.errors import InputError
from dpsaddle.experiments.audit.neighbours import audit, audited_setting
from dpsaddle.experiments.audit.sensitivity import step_sensitivity
from dpsaddle.methods import cost
from dpsaddle.methods.base import DEFAULT_ETA, Method, Setting, provisional
from dpsaddle.methods.replay import replay_row
from dpsaddle.methods.wrong import RIGHT, applicable, with_fault
from dpsaddle.paper.claims.privacy import CLASSICAL_EPSILON, MODERATE_EPSILON
from dpsaddle.study.analyse.evidence import Evidence, ratios, rounded_down
from dpsaddle.study.analyse.table_files import Tables, select
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.experiment import Computation, EvidenceByClaim, RowsByTable
from dpsaddle.study.config.fields import (
    NUMBER,
    Count,
    Eta,
    Methods,
    Names,
    Number,
    Options,
    Positive,
    Word,
)
from dpsaddle.support.names import PAPER_METHODS

# By method, view, and the range of the claimed epsilon.
CLAIMS = {
    "Proposition 3.1": ("nseg-single", "transcript", 0, CLASSICAL_EPSILON),
    "Proposition 3.1 (large epsilon)": ("nseg-single", "transcript", CLASSICAL_EPSILON, math.inf),
    "Proposition 4.2": ("nseg-multi", "transcript", 0, math.inf),
    "Proposition 4.2 (returned average)": ("nseg-multi", "output", 0, CLASSICAL_EPSILON),
    "Proposition 4.2 (returned average, large epsilon)": (
        "nseg-multi",
        "output",
        CLASSICAL_EPSILON,
        math.inf,
    ),
    "Proposition 5.3": ("nispp-single", "transcript", 0, MODERATE_EPSILON),
    "Theorem 6.4 (privacy)": ("nispp-multi", "transcript", 0, MODERATE_EPSILON),
}
FAULTS_PART = ".faults"
Runs = Annotated[int, Field(ge=100, le=10**7), Number, NUMBER]


class Audit(Computation):
    methods: Methods = list(PAPER_METHODS)
    n: Count = 16
    d: Annotated[int, Field(ge=1, le=64), Number, NUMBER] = 8
    epsilon: Positive = 4.0
    eta: Eta = DEFAULT_ETA
    noise: Annotated[Literal["paper", "repaired", "calibrated"], Word] = "paper"
    runs: Annotated[int, Field(ge=0, le=10**7), Number, NUMBER] = 100_000  # 0 audits faults alone
    faults: Names | None = None
    fault_runs: Runs = 20_000
    options: Options = {}  # of the methods

    rule = "audit_privacy"
    tables = ("audit", "tradeoff", "sensitivity", "replay", "faults")
    rank = 1

    def own_tables(self) -> tuple[str, ...]:
        return tuple(t for t in self.tables if (self.faults if t == "faults" else self.runs))

    def setting(self) -> Setting:
        return Setting(self.n, self.d, self.epsilon, self.eta, noise=self.noise)

    def uses(self) -> list[str]:
        return self.methods

    def _method(self, name: str, catalog: Catalog) -> Method:
        if any(len(values) > 1 for values in self.options.values()):
            raise InputError("options: an audit takes one value of each")
        return catalog.method(name).with_options(**{k: own[0] for k, own in self.options.items()})

    def parts(self, catalog: Catalog) -> dict[str, cost.Cost]:
        if self.runs < 100 and (self.runs or not self.faults):
            raise InputError("runs: give at least 100, or 0 to audit only faults")
        methods = [self._method(name, catalog) for name in self.methods]
        faults = self.faults or []
        if unused := set(faults).difference(*(applicable(faults, method) for method in methods)):
            raise InputError(f"faults: {min(unused)} applies to none of the methods")
        parts = {}
        for name, method in zip(self.methods, methods, strict=True):
            setting = provisional(audited_setting(method, self.setting()))
            plan = method.outline(setting)
            if self.runs:
                parts[name] = cost.audit_cost(setting, plan, self.runs, method.plain_seconds)
            if count := len(applicable(faults, method)):
                one = cost.audit_cost(setting, plan, self.fault_runs, method.plain_seconds)
                parts[name + FAULTS_PART] = replace(one, seconds=count * one.seconds)
        return parts

    def compute(self, part: str, catalog: Catalog, seed: int) -> RowsByTable:
        if part in self.methods:
            return self._right(self._method(part, catalog), seed)
        return self._wrong(self._method(part.removesuffix(FAULTS_PART), catalog), seed)

    def _right(self, method: Method, seed: int) -> RowsByTable:
        about = {"method": method.name}
        about |= self.model_dump(include={"noise", "n", "d", "epsilon", "eta"})
        for row in audit(method, self.setting(), self.runs, seed):
            for point in pd.DataFrame(row.pop("curves")).to_dict("records"):
                yield "tradeoff", {"method": method.name, "view": row["view"]} | point
            yield "audit", about | row
        for row in step_sensitivity(method, self.setting(), seed):
            yield "sensitivity", about | row
        yield "replay", replay_row(method, self.setting(), seed)

    def _wrong(self, method: Method, seed: int) -> RowsByTable:
        for fault in applicable(self.faults or [], method):
            wrong = method if fault == RIGHT else with_fault(method, fault)
            (row,) = audit(wrong, self.setting(), self.fault_runs, seed, ("transcript",))
            replay = replay_row(wrong, self.setting(), seed)
            # The audit finds a lower confidence bound already, which has no upper end.
            proven, accounted = row["audit_lower_bound"], row["epsilon_upper_sharp"]
            for check, found, low, expected, verdict in (
                ("privacy audit", proven, proven, accounted, row["verdict"]),
                ("replay", replay["difference"], math.nan, 0.0, replay["verdict"]),
            ):
                what = {"method": method.name, "fault": fault, "check": check, "axis": ""}
                estimate = {"found": found, "ci_low": low}
                estimate |= dict.fromkeys(("ci_high", "standard_error", "dof"), math.nan)
                outcome = {"expected": expected, "caught": verdict == "fails", "command": ""}
                yield "faults", what | estimate | outcome

    @classmethod
    def evidence(cls, tables: Tables) -> EvidenceByClaim:
        for claim, (method, view, low, high) in CLAIMS.items():
            rows = select(tables, "audit", method=method, view=view, noise="paper")
            if len(rows) and len(rows := rows[rows["epsilon"].between(low, high, "right")]):
                yield claim, _against_the_claim(rows)

        nispp = ["nispp-single", "nispp-multi"]
        if len(select(tables, "sensitivity", method=nispp)):
            what = "the compiled step's sensitivity over the assumed one"
            piece = ratios(tables, "sensitivity", what, ("distance", "assumed"), method=nispp)
            yield "Proposition 5.2", piece.unless_failing()


def _against_the_claim(rows: pd.DataFrame) -> Evidence:
    """A lower bound can refute a claim of privacy, and never confirm one."""
    row = rows.iloc[(rows["audit_lower_bound"] / rows["epsilon"]).argmax()]
    text = (
        f"{row.runs:,} runs on each of two datasets of {row.n} rows show, with 95 % confidence, "
        f"ε ≥ {rounded_down(row.audit_lower_bound)} for the {row['view']}, "
        f"at a claimed {row.epsilon:g}."
    )
    verdict = "fails" if row.audit_lower_bound > row.epsilon else ""
    if (rows["verdict"] == "fails").any():
        verdict = "fails"
        text += " The audit exceeds our own accounting, so the code or the accounting is at fault."
    return Evidence(verdict, text, "audit", rows, basis="experiment")


KIND = Audit
