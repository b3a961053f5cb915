"""Evidence on the paper's claims of privacy, from the accountant and from the audits."""

import math
from dataclasses import replace

import pandas as pd

from dpsaddle.evidence.pieces import Evidence, EvidenceByClaim, absent, combined, ratios
from dpsaddle.paper.claims.privacy import CLASSICAL_EPSILON, MODERATE_EPSILON
from dpsaddle.study.tables import Tables
from dpsaddle.study.tables.files import select
from dpsaddle.support.phrases import rounded_down
from dpsaddle.support.verdicts import Verdict

# By method, view, and the range of the claimed epsilon.
AUDITED = {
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


def from_accounting(tables: Tables) -> EvidenceByClaim:
    """Judge each claim of privacy by the accounted epsilon of the noise that it prescribes."""

    def stated(method: str, noise: str = "paper") -> pd.DataFrame:
        return select(tables, "privacy", method=method, noise=noise, full_batch=False)

    for claim, method in (("Proposition 2.3", "noisy-mean"), ("Proposition 3.1", "nseg-single")):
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
    yield (
        "Theorem 2.2",
        replace(piece, verdict=piece.verdict.replace(Verdict.FAILS, Verdict.UNDECIDED)),
    )
    if len(large):
        yield "Theorem 2.2 (large epsilon)", replace(accounted(large), verdict="")


def _split(rows: pd.DataFrame, epsilon: float) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Give the rows up to this epsilon, and those above it."""
    return rows[rows["epsilon"] <= epsilon], rows[rows["epsilon"] > epsilon]


def _exact(verdict: str, text: str, rows: pd.DataFrame) -> Evidence:
    """Make evidence from the accountant's rows, with a command that repeats the first row."""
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
    failing = rows[rows["verdict"] == Verdict.FAILS].sort_values(["epsilon", "n"])
    if failing.empty:
        text, ordered = _at_most(rows, "epsilon_upper")
        return _exact(combined(rows["verdict"]), f"The {text}", ordered)
    first = failing.iloc[0]
    text = (
        f"The accounted ε is above the claim at {len(failing)} of {len(rows)} settings, first at "
        f"a claimed {first.epsilon:g}, where it is at least {first.epsilon_lower:.3g}."
    )
    others = rows.drop(failing.index).sort_values("epsilon", ascending=False)
    return _exact(Verdict.FAILS, text, pd.concat([failing, others]))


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
    return _exact(Verdict.HOLDS if is_private else Verdict.UNDECIDED, text, ordered)


def from_audits(tables: Tables) -> EvidenceByClaim:
    """Judge each claim of privacy by the lower bound on epsilon that runs prove."""
    for claim, (method, view, low, high) in AUDITED.items():
        rows = select(tables, "audit", method=method, view=view, noise="paper")
        if len(rows := rows[rows["epsilon"].between(low, high, "right")]):
            yield claim, _against_the_claim(rows)

    nispp = ["nispp-single", "nispp-multi"]
    if len(select(tables, "sensitivity", method=nispp)):
        what = "the compiled step's sensitivity over the assumed one"
        piece = ratios(tables, "sensitivity", what, ("distance", "assumed"), method=nispp)
        yield "Proposition 5.2", piece.unless_failing()


def _against_the_claim(rows: pd.DataFrame) -> Evidence:
    """Judge a claim by the audits' lower bound on epsilon, which can refute but never confirm."""
    row = rows.iloc[(rows["audit_lower_bound"] / rows["epsilon"]).argmax()]
    text = (
        f"{row.runs:,} runs on each of two datasets of {row.n} rows show, with 95 % confidence, "
        f"ε ≥ {rounded_down(row.audit_lower_bound)} for the {row['view']}, "
        f"at a claimed {row.epsilon:g}."
    )
    verdict = Verdict.FAILS if row.audit_lower_bound > row.epsilon else ""
    if (rows["verdict"] == Verdict.FAILS).any():
        verdict = Verdict.FAILS
        text += " The audit exceeds our own accounting, so the code or the accounting is at fault."
    return Evidence(verdict, text, "audit", rows, basis="experiment")
