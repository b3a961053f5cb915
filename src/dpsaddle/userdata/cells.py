"""What one cell means: a number in either decimal style, a truth value, a level or a gap.

Nothing here looks at a second cell, so no row can change how another is read.
"""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence, Set
from contextlib import suppress

import numpy as np

NULL = "\0"  # stands for a data frame's missing value, and is in no file's cell
GAPS = frozenset(
    {NULL, "", "na", "n/a", "n.a.", "nan", "null", "<na>", "?", ".", "-", "--", "–", "—", "\\n"}
    | {"#n/a", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!"}
)
GAP_OR_LEVEL = "none"  # a gap, except where it can be an answer
# Each pair's first spelling is the one that outputs use.
TRUTH_PAIRS = (
    (("yes", "y"), ("no", "n")),
    (("true", "t"), ("false", "f")),
    (("1",), ("0",)),
    (("1",), ("-1",)),
)
TRUTH = {word: 1.0 - k for pair in TRUTH_PAIRS[:3] for k in (0, 1) for word in pair[k]}
GAP, UNREADABLE = -1, -2  # in place of a level's index

_DECORATION = re.compile(r"^[$€£¥]\s*|(?<=^[-+])[$€£¥]\s*|\s*[$€£¥%]$|^'")
_PATTERNS = {
    decimal: re.compile(
        rf"[-+]?(?=[{decimal}]?\d)([1-9]\d{{0,2}}([{other} '’]\d{{3}})+|\d*)([{decimal}]\d*)?"
        r"(e[-+]?\d+)?"
    )
    for decimal, other in (".,", ",.")
}
_DECIMALS_OR_THOUSANDS = re.compile(r"\s*-?[1-9]\d{0,2}[.,]\d{3}\s*")


def fold(text: str) -> str:
    """Give the form in which names and levels are compared."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def is_gap(cell: str) -> bool:
    return (text := fold(cell)) in GAPS or text == GAP_OR_LEVEL


def _is_plain(text: str, decimal: str) -> bool:
    """Say whether Python's `float`, if it reads the text at all, reads it as a person would."""
    return "_" not in text and (decimal == "." or "." not in text)


def number(cell: str, decimal: str) -> float:
    """Give the value of a cell under this decimal mark, or NaN if that is not a finite number."""
    try:
        value = float(cell.replace(decimal, ".") if _is_plain(cell, decimal) else "")
    except ValueError:
        value = _decorated_number(fold(cell).replace("−", "-"), decimal)
    return value if math.isfinite(value) else math.nan


def _decorated_number(text: str, decimal: str) -> float:
    if text.startswith("(") and text.endswith(")"):  # an accountant's minus
        text = "-" + text[1:-1]
    divisor = 100 if text.endswith("%") else 1
    text = _DECORATION.sub("", text)
    if not _PATTERNS[decimal].fullmatch(text):
        return math.nan
    for separator in " '’" + ".,".replace(decimal, ""):
        text = text.replace(separator, "")
    return float(text.replace(",", ".")) / divisor


def numbers(joined: str, decimal: str) -> np.ndarray:
    """Do as `number`, for cells that are joined by NULs."""
    if _is_plain(joined, decimal):
        with suppress(ValueError):  # the quick way, when every cell is plain
            values = np.array(list(map(float, joined.replace(decimal, ".").split("\0"))))
            return np.where(np.isfinite(values), values, np.nan)
    cells = joined.split("\0")
    known = {cell: number(cell, decimal) for cell in set(cells)}
    return np.array([known[cell] for cell in cells])


def decimal_evidence(cell: str) -> str | None:
    """Give the one decimal mark under which a cell is a number; "?" for 1,234; else None."""
    if "." not in cell and "," not in cell:
        return None
    if _DECIMALS_OR_THOUSANDS.fullmatch(cell):
        return "?"
    readable = [mark for mark in ".," if not math.isnan(number(cell, mark))]
    return "?" if len(readable) == 2 else "".join(readable) or None


def level_key(cell: str) -> str:
    """Do as `fold`, but 1, 01 and 1.0 are one level."""
    for mark in ".,":
        if not math.isnan(value := number(cell, mark)):
            return f"{value + 0.0:.15g}"
    return fold(cell)


def level_finder(levels: Sequence[str]) -> Callable[[str], int]:
    """Make a function from a cell to its level's index, or else to GAP or UNREADABLE."""
    by_text = {fold(level): index for index, level in enumerate(levels)}
    by_key = {level_key(level): index for index, level in enumerate(levels)}
    if len(by_key) < len(levels):  # codes such as 1.1 and 1.10 must be matched as text
        by_key = {}
    truths = {TRUTH.get(key): index for key, index in by_key.items()}
    if truths.keys() == {0.0, 1.0} and len(levels) == 2:
        by_key = {word: truths[value] for word, value in TRUTH.items()}

    def find(cell: str) -> int:
        if (index := by_text.get(fold(cell))) is not None:
            return index
        return GAP if is_gap(cell) else by_key.get(level_key(cell), UNREADABLE)

    return find


def class_finder(positive: str) -> Callable[[str], int]:
    """Make a function from a label to 1 if it is `positive`, or else to GAP or 0."""
    key = level_key(positive)
    same = next((words for pair in TRUTH_PAIRS for words in pair if key in words), (key,))
    gaps = GAPS if key not in TRUTH and math.isnan(number(key, ".")) else GAPS | {GAP_OR_LEVEL}
    return lambda cell: 1 if level_key(cell) in same else GAP if fold(cell) in gaps else 0


def truth_pair(keys: Set[str]) -> list[str] | None:
    """Give the negative and the positive label, if these are both classes in one of the usual
    styles."""
    for positives, negatives in TRUTH_PAIRS:
        if keys <= {*positives, *negatives} and keys & {*positives} and keys & {*negatives}:
            return [negatives[0], positives[0]]
    return None
