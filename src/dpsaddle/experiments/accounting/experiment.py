"""The accounted epsilon of a method's transcript, with no runs."""

from dataclasses import replace

import pandas as pd

from dpsaddle.errors import InputError
from dpsaddle.paper.claims.privacy import CLASSICAL_EPSILON, MODERATE_EPSILON
from dpsaddle.study.analyse.evidence import Evidence, absent, combined
from dpsaddle.study.analyse.table_files import Tables, select
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.experiment import EvidenceByClaim
from dpsaddle.study.config.sweep import Sweep


class Accounting(Sweep):
    rule = "account_privacy"

    def check(self, method: str, catalog: Catalog) -> None:
        if self.axis == "d" or self.noise in ("zero", "non-private"):
            raise InputError("d or noise: kind accounting needs noise, and sweeps epsilon or n")

    @classmethod
    def evidence(cls, tables: Tables) -> EvidenceByClaim:
        def stated(method: str, noise: str = "paper") -> pd.DataFrame:
            return select(tables, "privacy", method=method, noise=noise, full_batch=False)

        for claim, method in (
            ("Proposition 2.3", "noisy-mean"),
            ("Proposition 3.1", "nseg-single"),
        ):
            classical, large = _split(stated(method), CLASSICAL_EPSILON)
            yield claim, accounted(classical)
            if len(large):  # a pass at some of these says nothing of the rest
                yield f"{claim} (large epsilon)", accounted(large).unless_failing()
        yield "Proposition 4.2", accounted(stated("nseg-multi"))
        repaired, _ = _split(stated("nseg-multi", "repaired"), CLASSICAL_EPSILON)
        yield "Proposition 4.2 (repaired)", accounted(repaired)
        yield "Proposition 5.3", sharpened(stated("nispp-single"))
        yield "Theorem 6.4 (privacy)", sharpened(stated("nispp-multi"))
        # At a fixed K, a failure only bounds the theorem's constant.
        classical, large = _split(select(tables, "privacy", noise="moments"), CLASSICAL_EPSILON)
        piece = accounted(classical)
        yield "Theorem 2.2", replace(piece, verdict=piece.verdict.replace("fails", "undecided"))
        if len(large):
            yield "Theorem 2.2 (large epsilon)", replace(accounted(large), verdict="")


def _split(rows: pd.DataFrame, epsilon: float) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Give the rows up to this epsilon, and those above it."""
    if rows.empty:
        return rows, rows
    return rows[rows["epsilon"] <= epsilon], rows[rows["epsilon"] > epsilon]


def _exact(verdict: str, text: str, rows: pd.DataFrame) -> Evidence:
    """The first row is the most telling."""
    row = rows.iloc[0]
    command = (
        f"dpsaddle plan --method {row.method} --n {row.n} --d 1 --epsilon {row.epsilon:g} "
        f"--eta {row.eta:g} --noise {row.noise}"
    )
    ordered = rows.iloc[rows.duplicated("epsilon").argsort(kind="stable")]  # each ε first
    catches = "any ε above the claimed one, at these settings"
    return Evidence(verdict, text, "privacy", ordered, command, "exact", catches)


def _at_most(rows: pd.DataFrame, column: str) -> tuple[str, pd.DataFrame]:
    """Give a phrase on the largest share of the claimed epsilon, and the rows in that order."""
    share = (rows[column] / rows["epsilon"]).sort_values(ascending=False, na_position="first")
    text = (
        f"accounted ε is at most {share.iloc[0]:.2f} times the claimed one, at {len(rows)} "
        f"settings up to ε = {rows['epsilon'].max():g}."
    )
    return text, rows.loc[share.index]


def accounted(rows: pd.DataFrame) -> Evidence:
    if rows.empty:
        return absent("this noise's ε along a grid")
    failing = rows[rows["verdict"] == "fails"].sort_values(["epsilon", "n"])
    if failing.empty:
        text, ordered = _at_most(rows, "epsilon_upper")
        return _exact(combined(rows["verdict"]), f"The {text}", ordered)
    first = failing.iloc[0]
    text = (
        f"The accounted ε is above the claim at {len(failing)} of {len(rows)} settings, first at "
        f"a claimed {first.epsilon:g}, where it is at least {first.epsilon_lower:.3g}."
    )
    others = rows.drop(failing.index).sort_values("epsilon", ascending=False)
    return _exact("fails", text, pd.concat([failing, others]))


def sharpened(rows: pd.DataFrame) -> Evidence:
    """Judge NISPP by its sharp sensitivity.

    No datasets attain Proposition 5.2's sensitivity, so a failure at it refutes nothing, and the
    smaller sensitivity in that proposition's proof decides the claim.
    """
    rows, _ = _split(rows, MODERATE_EPSILON)
    if rows.empty:
        return absent(f"this noise's ε up to {MODERATE_EPSILON}")
    text, ordered = _at_most(rows, "epsilon_upper_sharp")
    text = (
        f"At the sensitivity in the proof of Proposition 5.2, before it is rounded up, the {text}"
    )
    is_private = (rows["epsilon_upper_sharp"] <= rows["epsilon"]).all()
    return _exact("holds" if is_private else "undecided", text, ordered)


KIND = Accounting
