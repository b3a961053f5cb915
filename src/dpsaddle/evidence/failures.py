"""The checks that a method failed, which lead a study's page and its closing line.

The paper's own known errors are not here: they are corrections, in the table of claims.
"""

from collections.abc import Iterator

from dpsaddle.study.tables import Tables
from dpsaddle.study.tables.files import select
from dpsaddle.support.names import PAPER_METHODS
from dpsaddle.support.verdicts import Verdict

ABOVE_OUR_BOUND = "has a gap above our proved bound, in {experiment}"
# By a table and one of its columns of verdicts: what a failure there says of the method.
CHECKS = {
    ("replay", "verdict"): "is not private: in a replay, its iterates depend on the rows other "
    "than through its noisy releases",
    ("audit", "verdict"): "is not private: the audit shows ε ≥ {audit_lower_bound:.2f}, where its "
    "noise should give at most {epsilon_upper_sharp:.2f}",
    ("sensitivity", "verdict"): "is not private: one row moves a release {ratio:.3g} times as far "
    "as its plan says",
    ("gaps", "bound_verdict"): "has a gap above its bound, in {experiment}",
    ("worst", "certified_verdict"): ABOVE_OUR_BOUND,
    ("worst", "certified_strong_verdict"): ABOVE_OUR_BOUND,
    ("gaps", "certified_strong_verdict"): ABOVE_OUR_BOUND,
    ("worst", "floor_verdict"): "beats the lower bound, in {experiment}, so check its privacy",
    ("worst", "prediction_verdict"): "differs from its predicted gap, in {experiment}",
    ("laws", "verdict"): "differs from its exact law, in {experiment}",
    ("reference", "verdict"): "differs from the plain code, in {experiment}",
}
FAILED = [Verdict.FAILS, Verdict.BELOW, Verdict.DIFFERS]
IN_THE_PAPER = (*PAPER_METHODS, "noisy-mean")


def failures(tables: Tables) -> list[str]:
    """Give a sentence for each method and check, with the failures of privacy first."""
    return list(dict.fromkeys([*_overspending(tables), *_failed_checks(tables)]))


def _overspending(tables: Tables) -> Iterator[str]:
    for row in (
        select(tables, "privacy", verdict=Verdict.FAILS).drop_duplicates("method").itertuples()
    ):
        if row.method not in IN_THE_PAPER:
            yield (
                f"{row.method} has too little noise: for a claimed ε = {row.epsilon:g}, the "
                f"accountant finds at least {row.epsilon_lower:.3g}."
            )


def _failed_checks(tables: Tables) -> Iterator[str]:
    found = [(select(tables, key[0], **{key[1]: FAILED}), text) for key, text in CHECKS.items()]
    noises = ["paper", "repaired", "calibrated"]  # of which the formula is claimed
    growing = select(tables, "rates", ratio_verdict=Verdict.GROWS, noise=noises)
    found.append(
        (growing, "has a gap that keeps growing against its claimed formula, in {experiment}")
    )
    lost = select(tables, "answers").query("diverged != ''")
    found.append((lost, "diverged at {axis} = {diverged} in {experiment}, and has no gap there"))
    alarms = select(tables, "faults", fault="none", caught=True)
    for rows, text in (*found, (alarms, "fails the check “{check}”, in {experiment}")):
        for row in rows.drop_duplicates("method").to_dict("records"):
            yield f"{row['method']} {text.format(**row)}."
