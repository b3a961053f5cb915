"""The checks that a method failed, which lead a study's page and its closing line.

The paper's own known errors are not here: they are corrections, in the table of claims.
"""

from collections.abc import Iterator

from dpsaddle.study.analyse.table_files import Tables, select
from dpsaddle.support.names import PAPER_METHODS

ABOVE_OUR_BOUND = "has a gap above our proved bound, in {experiment}"
# A table, what marks a failure in it, and what that says of the method.
CHECKS: list[tuple[str, dict[str, object], str]] = [
    (
        "replay",
        {"verdict": "fails"},
        "is not private: in a replay, its iterates depend on the rows other than through its noisy "
        "releases",
    ),
    (
        "audit",
        {"verdict": "fails"},
        "is not private: the audit shows ε ≥ {audit_lower_bound:.2f}, where its noise should give "
        "at most {epsilon_upper_sharp:.2f}",
    ),
    (
        "sensitivity",
        {"verdict": "fails"},
        "is not private: one row moves a release {ratio:.3g} times as far as its plan says",
    ),
    ("gaps", {"bound_verdict": "fails"}, "has a gap above its bound, in {experiment}"),
    ("worst", {"certified_verdict": "fails"}, ABOVE_OUR_BOUND),
    ("worst", {"certified_strong_verdict": "fails"}, ABOVE_OUR_BOUND),
    ("gaps", {"certified_strong_verdict": "fails"}, ABOVE_OUR_BOUND),
    (
        "worst",
        {"floor_verdict": "below"},
        "beats the lower bound, in {experiment}, so check its privacy",
    ),
    ("worst", {"prediction_verdict": "differs"}, "differs from its predicted gap, in {experiment}"),
    ("laws", {"verdict": "differs"}, "differs from its exact law, in {experiment}"),
    ("reference", {"verdict": "differs"}, "differs from the plain code, in {experiment}"),
    (
        "rates",
        {"ratio_verdict": "grows", "noise": ["paper", "repaired", "calibrated"]},
        "has a gap that keeps growing against its claimed formula, in {experiment}",
    ),
    ("faults", {"fault": "none", "caught": True}, "fails the check “{check}”, in {experiment}"),
]
IN_THE_PAPER = (*PAPER_METHODS, "noisy-mean")


def failures(tables: Tables) -> list[str]:
    """Give a sentence for each method and check, with the failures of privacy first."""
    return list(dict.fromkeys([*_overspending(tables), *_failed_checks(tables)]))


def _overspending(tables: Tables) -> Iterator[str]:
    for row in select(tables, "privacy", verdict="fails").drop_duplicates("method").itertuples():
        if row.method not in IN_THE_PAPER:
            yield (
                f"{row.method} has too little noise: for a claimed ε = {row.epsilon:g}, the "
                f"accountant finds at least {row.epsilon_lower:.3g}."
            )


def _failed_checks(tables: Tables) -> Iterator[str]:
    for table, mark, text in CHECKS:
        if len(rows := select(tables, table, **mark)):
            for row in rows.drop_duplicates("method").to_dict("records"):
                yield f"{row['method']} {text.format(**row)}."
