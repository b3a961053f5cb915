"""What is said of a claim. Mathematics stands between dollar signs."""

from typing import Literal, NamedTuple

Flaw = Literal["misprint", "missing hypothesis", "gap in a proof's accounting", "false statement"]
# Gravest first: it changes a main result at ordinary parameters; it only limits the parameters
# for which a statement is true; or neither.
Severity = Literal["result", "range", "wording"]


class Correction(NamedTuple):
    """A correction says what a claim's failure costs. It is shown only if the claim fails."""

    flaw: Flaw
    severity: Severity
    finding: str  # one sentence, for a reader who does not have the paper open
    repair: str  # the smallest one, as a statement
    repair_checked_by: str  # the claims that test it, with "; " between them, or a known theorem
    main_results: str  # whether, and how, a main result is touched
    same_fact_as: str = ""  # another claim, under which this failure is counted


class Claim(NamedTuple):
    name: str  # a statement with parts has a claim for each, as "Theorem 4.3 (tail, full batch)"
    title: str
    statement: str
    limits: str  # what our evidence cannot show
    correction: Correction | None = None
    is_testable: bool = True  # false if no check of it could fail
    is_repair: bool = False  # our statement, and not the paper's
