"""Result tables as the page shows them."""

from typing import NamedTuple

import pandas as pd

from dpsaddle.study.tables.declarations import TABLES

MOST_ROWS = 8
GREEK = {"epsilon": "ε", "eta": "η"}
HIDDEN = ("experiment", "command", "ci_low", "ci_high", "standard_error", "dof", "axis")
HEADINGS = {
    "over_law": "measured / law",
    "projected": "share projected",
    "interval": "95 % interval",
    "epsilon_if_gaussian": "ε estimate, assuming Gaussian DP",
    "empirical_gap_of_b": "empirical gap of B",
    "weak_gap_of_a": "weak gap of A",
    "bound_verdict": "verdict",
    "certified_strong": "our bound",
    "certified_strong_verdict": "verdict on our bound",
}


class PageTable(NamedTuple):
    source: str
    headings: list[str]
    rows: list[list[str]]
    total: int


def page_table(name: str, rows: pd.DataFrame, most: int = MOST_ROWS) -> PageTable:
    shown = rows.head(most)
    cells = {column: [_text(value) for value in shown[column]] for column in shown}
    for column, (low, high) in {
        "interval": ("ci_low", "ci_high"),
        "window": ("window_low", "window_high"),
    }.items():
        if low in cells:
            cells[column] = [f"{a} to {b}" for a, b in zip(cells[low], cells[high], strict=True)]
    if {"full_batch", "method"} <= cells.keys():
        cells["method"] = [
            m + ", full batch" * full
            for m, full in zip(cells["method"], shown["full_batch"], strict=True)
        ]
    if "fixed" in cells:
        cells["fixed"] = [text.replace("epsilon", "ε") for text in cells["fixed"]]
    wanted = TABLES[name].on_the_page.split() or [c for c in cells if c not in HIDDEN]
    columns = [column for column in wanted if any(cells.get(column, ()))]
    if "noise" in columns and set(cells["noise"]) == {"paper"}:
        columns.remove("noise")
    sharp = "epsilon_upper_sharp"
    if sharp in columns and cells[sharp] == cells.get("epsilon_upper"):
        columns.remove(sharp)
    headings = [
        HEADINGS.get(c, " ".join(GREEK.get(word, word) for word in c.split("_"))) for c in columns
    ]
    texts = [list(row) for row in zip(*(cells[c] for c in columns), strict=True)]
    return PageTable(f"{name}.csv", headings, texts, len(rows))


def _text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, int | float):
        return "ε" if value == "epsilon" else str(value)
    if pd.isna(value):
        return ""
    if float(value).is_integer() and abs(value) >= 1000:
        power = int(value).bit_length() - 1
        return f"2^{power}" if value == 2**power and power > 13 else f"{int(value):,}"
    return f"{value:.3g}".replace("-", "−")
