"""The exponent of the gap on one problem, in a window along one axis."""

import pandas as pd

from dpsaddle.experiments.comparison.experiment import Comparison
from dpsaddle.paper.claims.accuracy import EXPLICIT_BOUNDS
from dpsaddle.paper.rates import RATES
from dpsaddle.study.analyse.evidence import NOT_APPLICABLE, Evidence, exponents, ratios, tally
from dpsaddle.study.analyse.results import Results
from dpsaddle.study.analyse.table_files import Tables, select
from dpsaddle.study.config.experiment import EvidenceByClaim, RowsByTable
from dpsaddle.study.config.trial import Trial


class Rate(Comparison):
    tables = ("laws", "rates")
    rank = -1
    needs_regime = True
    can_tune = False

    def role(self, trial: Trial, gap_kind: str) -> str:
        point = trial.point
        is_unclaimed = (gap_kind, trial.method.gap_kind) == ("strong", "weak")
        if trial.is_papers_policy and point.problem == "centred-game" and is_unclaimed:
            return "strong-gap"
        has_single_terms = point.problem in ("centred-game", "constant")
        if trial.is_papers_policy and point.noise == "paper" and has_single_terms:
            return "term"
        return super().role(trial, gap_kind)

    def rows(self, results: Results) -> RowsByTable:
        yield from super().rows(results)
        for p in results.points:
            if p.trial.law_gap(p.gap_kind) > 0:
                yield "laws", p.law_row(p.gap_kind) | {"role": self.role(p.trial, p.gap_kind)}

    @classmethod
    def evidence(cls, tables: Tables) -> EvidenceByClaim:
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
    """A run that departs from the law is not the paper's method, so it can confirm nothing."""
    miss = (points["over_law"] - 1).abs()
    text = f"The comparison with the exact law gives: {tally(points['verdict'])}."
    if (points["verdict"] == NOT_APPLICABLE).any():
        text += " The law does not apply where projections act in many runs."
    verdict = "inconclusive" if (points["verdict"] == "differs").any() else ""
    ordered = points.loc[miss.sort_values(ascending=False).index]
    return Evidence(verdict, text, "laws", ordered, ordered.iloc[0]["command"], "experiment")


KIND = Rate
