"""Which check catches which wrong method, as the page shows it."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from dpsaddle.methods.wrong import FAULTS, RIGHT
from dpsaddle.study.tables import Tables
from dpsaddle.study.tables.files import select

# The page's columns, each with a word by which its checks are known in faults.csv.
CHECKS = {
    "slope": "exponent",
    "exact law": "law",
    "upper bound": "bound",
    "worst case": "ratio",
    "privacy audit": "audit",
    "replay": "replay",
}


class Matrix(NamedTuple):
    checks: list[str]
    rows: list[tuple[str, list[tuple[int, int]]]]  # a description; caught and tried for each check
    faults: int
    uncaught: list[str]  # the wrong methods that no check caught
    false_alarms: int  # how often the method as it stands was caught
    needs_long_steps: bool  # descent-ascent was tried with the paper's steps, and passed


def matrix(tables: Tables, methods: Sequence[str]) -> Matrix | None:
    table = select(tables, "faults", method=[*methods])
    if table.empty:
        return None
    columns = {name: table["check"].str.contains(word) for name, word in CHECKS.items()}
    columns = {name: is_its for name, is_its in columns.items() if is_its.any()}
    names = {fault: kind.description for fault, kind in FAULTS.items()} | {
        RIGHT: "nothing (the right method)"
    }
    tried = {fault: table["fault"] == fault for fault in names if fault in set(table["fault"])}
    rows = [
        (names[fault], [_count(table[has_fault & is_its]) for is_its in columns.values()])
        for fault, has_fault in tried.items()
    ]
    caught = {fault: _count(table[has_fault])[0] for fault, has_fault in tried.items()}
    false_alarms = caught.pop(RIGHT, 0)
    uncaught = [names[fault] for fault, count in caught.items() if not count]
    plain = table[(table["fault"] == "descent-ascent") & ~table["check"].str.contains("long")]
    needs_long_steps = len(plain) > 0 and not plain["caught"].any()
    return Matrix([*columns], rows, len(caught), uncaught, false_alarms, needs_long_steps)


def _count(rows: pd.DataFrame) -> tuple[int, int]:
    return int(rows["caught"].sum()), len(rows)
