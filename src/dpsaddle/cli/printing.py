"""A command's output as JSON, or as lines for a terminal."""

import math
import re
from typing import Any

Output = dict[str, Any]


class Document(Output):
    """A document is printed as a file's text, so that it can be redirected."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.text = text


class Table(Output):
    """A table has one list of records, which a terminal shows in columns."""


class Aside(Output):
    """An aside goes to standard error, as its command has written a file to standard output."""


def plain(value: Any) -> Any:
    """Put None in place of NaN and infinity, which JSON lacks."""
    if isinstance(value, Document):
        return value
    if isinstance(value, dict):
        kind = type(value) if isinstance(value, Table | Aside) else dict
        return kind({key: plain(item) for key, item in value.items()})
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def printable(text: str) -> str:
    """Replace control characters, as a file's text must not steer the terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else "?" for c in text)


def spreadsheet_text(text: str) -> str:
    """Make a cell that a spreadsheet will not run as a formula."""
    text = printable(" ".join(text.split()))
    is_formula = text.startswith(tuple("=+-@＝＋－＠")) and not re.fullmatch(r"[-+][\d.]+", text)
    return f"'{text}" if is_formula else text


def _inline(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    if isinstance(value, dict):
        return ", ".join(f"{key} {_inline(item)}" for key, item in value.items())
    if isinstance(value, float):
        is_just_above_one = 1 + 1e-9 < value < 1 + 1e-5  # a ratio that must not read as 1
        return f"{value:.{10 if is_just_above_one else 6}g}"
    return printable("none" if value is None else str(value))


def _columns(records: list[Output]) -> list[str]:
    keys = list(dict.fromkeys(key for record in records for key in record))
    keys.sort(key=lambda key: key == "note")
    rows = [keys, *([_inline(r[key]) if key in r else "" for key in keys] for r in records)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def summary(output: dict[str, Any], indent: str = "") -> list[str]:
    if isinstance(output, Document):
        return [output.text.removesuffix("\n")]
    if isinstance(output, Table):
        return _columns(*output.values())
    lines, width = [], max(map(len, output), default=0)
    for key, value in output.items():
        name = indent + _inline(key)
        if isinstance(value, dict):
            lines += [name, *summary(value, indent + "  ")] if value else []
        elif isinstance(value, list) and all(isinstance(item, str | dict) for item in value):
            lines += [name, *(f"{indent}  - {_inline(item)}" for item in value)] if value else []
        else:
            lines.append(f"{name:{width + len(indent)}}  {_inline(value)}")
    return lines
