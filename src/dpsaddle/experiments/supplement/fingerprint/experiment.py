"""How strongly an output correlates with its own rows, against what privacy allows."""

from dataclasses import replace

from dpsaddle.methods.base import Method
from dpsaddle.proofs.floor import fingerprint_allowance
from dpsaddle.study.analyse.evidence import ratios
from dpsaddle.study.analyse.results import Results
from dpsaddle.study.analyse.table_files import Tables, select
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.experiment import EvidenceByClaim, RowsByTable
from dpsaddle.study.config.point import Point
from dpsaddle.study.config.sweep import Sweep, Variants, with_options


class Fingerprint(Sweep):
    rule = "run_lower_bounds"
    tables = ("fingerprint",)
    rank = 4

    def check(self, method: str, catalog: Catalog) -> None:
        self.require_constant(catalog)

    def variants(self, point: Point, method: Method) -> Variants:
        prior = with_options(point, prior="uniform", signal=1)
        exact = {"non-private": prior | {"noise": "non-private"}}
        return {"": prior} | (exact if point.method == "noisy-mean" else {})

    def rows(self, results: Results) -> RowsByTable:
        """A private run gets its accounted epsilon, and the non-private mean the claimed one."""
        for p in results.points:
            s, is_private = p.trial.setting, p.trial.plan.sigma > 0
            limit = fingerprint_allowance(
                s.n, s.d, p.epsilon_upper if is_private else s.epsilon, s.eta
            )
            yield (
                "fingerprint",
                p.at_most("statistic", p.mean("fingerprint"), limit, 2 * s.n, private=is_private),
            )

    @classmethod
    def evidence(cls, tables: Tables) -> EvidenceByClaim:
        if len(select(tables, "fingerprint")):
            what = "for these methods, the fingerprint over what privacy allows"
            piece = ratios(tables, "fingerprint", what, ("statistic", "limit"), private=True)
            yield "Proposition 7.2", replace(piece, verdict="")


KIND = Fingerprint
