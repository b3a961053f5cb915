"""What the text of a column means: numbers in either decimal style, truth values or categories."""

import re
from collections import Counter
from contextlib import suppress

import numpy as np

from dpsaddle.tables.reading import fold

MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "nan", "null", "<na>", "?", ".", "-", "--", "–", "—", "\\n"}
    | {"#n/a", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!"}
)
TRUTH = dict.fromkeys(("yes", "y", "true", "t"), 1.0) | dict.fromkeys(
    ("no", "n", "false", "f"), 0.0
)

_DECORATION = re.compile(r"^[$€£¥]\s*|(?<=^[-+])[$€£¥]\s*|\s*[$€£¥%]$|^'")
_PATTERNS = {
    decimal: re.compile(
        rf"[-+]?(?=[{decimal}]?\d)([1-9]\d{{0,2}}([{other} '’]\d{{3}})+|\d*)([{decimal}]\d*)?"
        r"(e[-+]?\d+)?"
    )
    for decimal, other in (".,", ",.")
}


def number(cell: str, decimal: str) -> float:
    """The value of a cell under this decimal mark, or NaN."""
    text = cell
    if not _PATTERNS[decimal].fullmatch(text):
        text = fold(cell).replace("−", "-")
        if text.startswith("(") and text.endswith(")"):  # an accountant's minus
            text = "-" + text[1:-1]
        text = _DECORATION.sub("", text)
        if not _PATTERNS[decimal].fullmatch(text):
            return np.nan
    for separator in " '’" + ".,".replace(decimal, ""):
        text = text.replace(separator, "")
    return float(text.replace(",", ".")) / (100 if cell.endswith("%") else 1)


def numbers(cells: list[str], decimal: str) -> np.ndarray:
    """`number` for a column, with NaN for what is not a finite number."""
    text, values = "\0".join(cells), None
    if "_" not in text and (decimal == "." or "." not in text):
        with suppress(ValueError):  # the quick way, when every cell is plain
            values = np.array(text.replace(decimal, ".").split("\0"), dtype=float)
    if values is None:
        known = {cell: number(cell, decimal) for cell in set(cells)}
        values = np.array([known[cell] for cell in cells])
    return np.where(np.isfinite(values), values, np.nan)


def decimal_evidence(cells: list[str]) -> str | None:
    """The decimal mark, if some cell is a number under it alone; "?" if only cells like 1,234
    depend on it; None if no cell does."""
    evidence = None
    for cell in cells:
        if "." in cell or "," in cell:
            readable = [mark for mark in ".," if np.isfinite(number(cell, mark))]
            if len(readable) == 1:
                return readable[0]
            evidence = "?" if readable else evidence
    return evidence


def categories(cells: list[str]) -> tuple[list[str], np.ndarray]:
    """Levels in their commonest spelling, sorted without regard to case, and each cell's level."""
    spellings: dict[str, str] = {}
    counts = Counter(cells)
    for cell, _ in counts.most_common():
        spellings.setdefault(fold(cell), " ".join(cell.split()))
    order = {key: index for index, key in enumerate(sorted(spellings))}
    code = {cell: order[fold(cell)] for cell in counts}
    return [spellings[key] for key in order], np.array([code[cell] for cell in cells])
