"""Result tables as the page shows them."""

from typing import NamedTuple

import pandas as pd

MOST_ROWS = 8
PLACE = "method variant problem n d epsilon"
COLUMNS = {
    "rates": "method variant problem noise quantity axis regime window fixed "
    "term theory law predicted fitted interval verdict ratio_growth ratio_verdict largest_epsilon "
    "epsilon_upper",
    "laws": "method gap_kind n d epsilon measured law over_law interval projected verdict",
    "overfitting": "method problem n overfit interval limit verdict",
    "gaps": f"{PLACE} gap interval bound certified_strong ratio bound_verdict "
    "certified_strong_verdict",
    "privacy": "method n epsilon eta epsilon_lower epsilon_upper verdict epsilon_upper_sharp",
    "cost": "method variant n evaluations batch_evaluations_per_step gap",
    "stability": "method problem n distance interval limit verdict largest tail_limit tail_verdict",
    "generalisation": "method problem n excess interval limit limit_from_measured verdict",
    "worst": "method start n d epsilon eta gap interval predicted worst_instance floor certified "
    "bound ratio",
    "floor": "method n gap interval floor gap_over_floor bound_over_floor verdict",
    "fingerprint": "method n d epsilon statistic interval limit verdict",
    "reduction": "method n empirical_gap_of_b weak_gap_of_a difference interval verdict",
    "lemmas": "inequality instances random_ratio worst_ratio verdict",
    "audit": "method view n d epsilon runs audit_lower_bound epsilon_if_gaussian "
    "epsilon_upper epsilon_upper_sharp verdict",
    "tuning": "method n d epsilon variant gap interval chosen",
    "sensitivity": "method problem pairs distance assumed ratio verdict",
}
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
    # A kind need not list its table here: all but the bookkeeping is then shown.
    wanted = COLUMNS[name].split() if name in COLUMNS else [c for c in cells if c not in HIDDEN]
    columns = [column for column in wanted if any(cells.get(column, ()))]
    if "noise" in columns and set(cells["noise"]) == {"paper"}:
        columns.remove("noise")
    if "epsilon_upper_sharp" in columns and cells["epsilon_upper_sharp"] == cells.get(
        "epsilon_upper"
    ):
        columns.remove("epsilon_upper_sharp")
    headings = [
        HEADINGS.get(c, " ".join(GREEK.get(word, word) for word in c.split("_"))) for c in columns
    ]
    return PageTable(
        f"{name}.csv",
        headings,
        [list(row) for row in zip(*(cells[c] for c in columns), strict=True)],
        len(rows),
    )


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
