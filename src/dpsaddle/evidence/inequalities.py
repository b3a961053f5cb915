"""Evidence on the paper's deterministic inequalities and its edge cases."""

import shlex
from dataclasses import replace

import pandas as pd

from dpsaddle.evidence.pieces import Basis, Evidence, EvidenceByClaim, absent, combined
from dpsaddle.experiments.counterexamples.cases import CASES
from dpsaddle.proofs.certificates import CERTIFICATES, TOLERANCE
from dpsaddle.proofs.lemmas import INEQUALITIES
from dpsaddle.proofs.saved import FILE_NAME
from dpsaddle.study.tables import Tables
from dpsaddle.study.tables.files import select
from dpsaddle.support.verdicts import Verdict

# A case that does not break such a claim takes nothing from its proof.
PROVED = {certificate.claim for certificate in CERTIFICATES.values() if certificate.is_sharper}


def from_counterexamples(tables: Tables) -> EvidenceByClaim:
    """Judge each claim against which a small case is set."""
    for name, case in CASES.items():
        rows = select(tables, "counterexamples", case=name)
        piece = absent("the case that is set against it")
        if len(rows):
            row, shown = rows.iloc[0], rows.drop(columns=["claim", "finding"])
            basis: Basis = "counterexample" if row.verdict == Verdict.FAILS else "exact"
            piece = Evidence(row.verdict, row.finding, "counterexamples", shown, row.command, basis)
        for claim in case.claims:
            yield claim, piece.unless_failing() if claim in PROVED else piece


def from_certificates(tables: Tables) -> EvidenceByClaim:
    """Judge each inequality by its proved worst case, and by real instances."""
    for claim, is_sharper in {c.claim: c.is_sharper for c in CERTIFICATES.values()}.items():
        rows = select(tables, "certificates", claim=claim)
        if len(rows):
            yield claim, _implied(rows) if is_sharper else _certified(rows)
        elif not is_sharper:  # runs test the theorems too, so they need no certificate
            yield claim, absent("a certificate for it")


def _implied(rows: pd.DataFrame) -> Evidence:
    """Judge a claim by our sharper inequality, which implies the claim but cannot refute it."""
    found = _certified(rows)
    return replace(
        found,
        verdict=Verdict.HOLDS if found.verdict == Verdict.HOLDS else Verdict.INCONCLUSIVE,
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
        command=shlex.join(line) if verdict == Verdict.HOLDS else "",
        basis="counterexample" if verdict == Verdict.FAILS else "certificate",
        catches=f"any instance that exceeds the limit by {100 * TOLERANCE:g} %, on this grid",
    )


def from_searches(tables: Tables) -> EvidenceByClaim:
    """Judge each inequality by a random search, which can refute but never confirm."""
    for claim in dict.fromkeys(inequality.claim for inequality in INEQUALITIES.values()):
        names = [name for name, inequality in INEQUALITIES.items() if inequality.claim == claim]
        if len(rows := select(tables, "lemmas", inequality=names)):
            yield claim, _searched(rows)


def _searched(rows: pd.DataFrame) -> Evidence:
    worst = rows["worst_ratio"].max(skipna=False)
    text = f"A random search of {rows['instances'].sum():,} instances reaches {worst:.2f}"
    text += " times the limit, and saves that counterexample." if worst > 1 else " of the limit."
    line = ["dpsaddle", "lemma", "RESULTS/lemma_instances.json", "--claim", rows["claim"].iloc[0]]
    verdict = Verdict.FAILS if worst > 1 else ""
    return Evidence(verdict, text, "lemmas", rows, shlex.join(line), "counterexample")
