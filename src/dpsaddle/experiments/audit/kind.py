"""The kind `audit`: many runs on two neighbouring datasets, which a test tries to tell apart."""

import math
from dataclasses import replace
from typing import Annotated, Literal

import pandas as pd
from pydantic import Field

from dpsaddle.errors import InputError
from dpsaddle.experiments.audit.neighbours import audit, audited_setting
from dpsaddle.experiments.audit.sensitivity import step_sensitivity
from dpsaddle.experiments.computation import Computation
from dpsaddle.methods import cost
from dpsaddle.methods.base import DEFAULT_ETA, Method, Setting, provisional
from dpsaddle.methods.replay import replay_row
from dpsaddle.methods.wrong import RIGHT, applicable, with_fault
from dpsaddle.study.config.catalog import Catalog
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
from dpsaddle.study.tables import RowsByTable
from dpsaddle.support.names import PAPER_METHODS
from dpsaddle.support.verdicts import Verdict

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
                what = {"method": method.name, "fault": fault, "check": check}
                outcome = {"expected": expected, "caught": verdict == Verdict.FAILS}
                yield "faults", what | {"found": found, "ci_low": low} | outcome
