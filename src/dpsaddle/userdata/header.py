"""Draft a file's format: where its table starts, its columns' names, and what separates cells."""

import itertools
import math
import sys
from collections.abc import Iterable, Sequence

from dpsaddle.errors import InputError
from dpsaddle.userdata.cells import fold, is_gap, number
from dpsaddle.userdata.complaints import listed, quoted
from dpsaddle.userdata.reading import BLANKS, Header
from dpsaddle.userdata.records import Line, Lines, joined, records, split
from dpsaddle.userdata.schema import FileFormat

DELIMITERS = (",", ";", "\t", "|")
SEARCH_LINES = 50
SEARCH_CHARACTERS = 1_000_000
NO_HEADER = "the file seems to have no header: name its columns in order, as --columns A,B,C"


def draft_header(
    lines: Lines, wanted: Sequence[str], form: FileFormat, is_strict: bool, usual: str | None
) -> tuple[Header, FileFormat]:
    """`usual` is one more delimiter to try. What the header settles is not marked as drafted, nor
    is a choice with which, in a strict reading, a row cannot disagree without being refused."""
    head = _head(lines)
    marks = [form.delimiter] if form.delimiter else [*filter(None, [usual]), *DELIMITERS, " "]
    if form.columns:
        header = _given_header(head, form.columns, marks)
        is_drafted = not is_strict or header.delimiter != ","
        if lines.encoding and not form.encoding:
            form = form.decided(encoding=lines.encoding)
    else:
        header = _find_header(head, wanted, marks, form.multiline is not False)
        if is_strict:
            _require_names_not_data(head, header, wanted)
        # Is the line above a title, or is it the header and this one a row?
        is_drafted = any(_holds(split(text, " "), wanted) for _, text in head[: header.start])
        is_drafted |= header.delimiter == " " and not is_strict
        if form.row_names is None and _has_row_names(head, header):
            form = form.changed(row_names=True) if is_strict else form.decided(row_names=True)
    if is_drafted and not form.delimiter:
        return header, form.decided(delimiter=header.delimiter)
    return header, form.changed(delimiter=header.delimiter)


def draft_multiline(
    lines: Iterable[Line], header: Header, form: FileFormat, is_strict: bool
) -> FileFormat:
    """Cells hold line breaks if some do, unless stray quotes seem to have taken in whole rows."""
    mark, marks_in_row = header.delimiter, len(header.names) + bool(form.row_names) - 1
    swallowing = None
    for line, text in joined(itertools.islice(lines, header.start, None), mark):
        if "\n" in text:
            cells = split(text, mark) if mark != " " else []
            if any(cell.count(mark) == marks_in_row * cell.count("\n") > 0 for cell in cells):
                swallowing = swallowing or line
            elif not form.multiline:
                form = form.decided(multiline=True)
    if swallowing and form.multiline and is_strict:
        raise InputError(
            f"row {swallowing} opens a quote that takes in the rows below it: mend it, or pass "
            "--multiline if they are one cell"
        )
    return form


def _head(lines: Lines) -> list[Line]:
    head, size = [], 0
    for line in itertools.islice(lines, SEARCH_LINES):
        head.append(line)
        if (size := size + len(line[1])) > SEARCH_CHARACTERS:
            break
    if not any(text.strip(BLANKS) for _, text in head):
        raise InputError("the file is empty")
    return head


def _find_header(head: list[Line], wanted: Sequence[str], marks: list[str], joins: bool) -> Header:
    """Find the first line that names all the `wanted` columns, or the first full one if none is."""
    candidates = []
    # Spaces come last, as a title's words may happen to hold the names.
    for family in ([mark for mark in marks if mark != " "], [" "] * (" " in marks)):
        for start, mark in itertools.product(range(len(head)), family):
            header = Header(_trimmed(next(records(head[start:], mark, joins))[1]), mark, start)
            if _holds(header.names, wanted):
                return header
            candidates.append(header)
    likeliest = _likeliest(head, candidates)
    is_unsplit = len(likeliest.names) == 1 and len(marks) > 1
    if is_unsplit and (sign := _other_delimiter(head[likeliest.start :])):
        raise InputError(f"the file has one column, unless you pass --delimiter {quoted(sign)}")
    if _first_line_is_data(head, likeliest):
        raise InputError(NO_HEADER)
    if unknown := [name for name in wanted if not _holds(likeliest.names, [name])]:
        names = listed(list(filter(None, likeliest.names)))
        raise InputError(f"no column is named {listed(unknown)}; the columns are {names}")
    return likeliest


def _holds(names: list[str], wanted: Sequence[str]) -> bool:
    return bool(wanted) and {*map(fold, wanted)} <= {*map(fold, names)}


def _other_delimiter(lines: list[Line]) -> str | None:
    """Find a sign that the first line holds as often as most others do."""
    first = lines[0][1]
    for sign in dict.fromkeys(first):
        alike = sum(text.count(sign) == first.count(sign) for _, text in lines[1:])
        if not sign.isalnum() and sign not in '" ._-\r' and alike > len(lines) / 2:
            return sign
    return None


def _given_header(head: list[Line], names: Sequence[str], marks: list[str]) -> Header:
    """For a file with no header, find the delimiter that gives most lines a cell for each name."""

    def fitting(mark: str) -> int:
        return sum(len(row) == len(names) for row in _rows(head, mark))

    mark = max(marks, key=fitting)
    if len(marks) > 1 and not fitting(mark):
        raise InputError(
            f"--columns gives {len(names)} names, but no line has that many cells: name them all, "
            "or give the --delimiter"
        )
    return Header(list(names), mark, 0)


def _require_names_not_data(head: list[Line], header: Header, wanted: Sequence[str]) -> None:
    """Names such as `yes` and `b` may have been found in a row of a file that has no header."""
    names, folded = [fold(name) for name in header.names], {fold(name) for name in wanted}
    rows = [[fold(cell) for cell in row] for row in _rows(head, header.delimiter)]
    others = [row for row in rows if len(row) == len(names) and row != names]
    columns = [column for column, name in enumerate(names) if name in folded]
    recurring = [any(row[column] == names[column] for row in others) for column in columns]
    if len(recurring) > 1 and all(recurring):
        raise InputError(f"{quoted(wanted[0])} is a value, not a name; {NO_HEADER}")


def _has_row_names(head: list[Line], header: Header) -> bool:
    """Say whether rows begin with a distinct cell that the header does not name, as in R's
    `write.table`."""
    rows = _rows(head[header.start :], header.delimiter)[1:]
    firsts = [row[0] for row in rows if len(row) == len(header.names) + 1]
    return len(set(firsts)) > len(rows) / 2 and sum("." in cell for cell in firsts) < len(rows)


def _rows(lines: list[Line], delimiter: str) -> list[list[str]]:
    rows = (_trimmed(cells) for _, cells in records(lines, delimiter, multiline=True))
    return [row for row in rows if row]


def _trimmed(cells: list[str]) -> list[str]:
    names = [" ".join(cell.split()) for cell in cells]
    while names and not names[-1]:
        names.pop()
    return names


def _likeliest(head: list[Line], candidates: list[Header]) -> Header:
    """Find the first line that is about as wide as most lines, under the delimiter that splits
    most."""
    widths: dict[str, list[int]] = {}
    for header in candidates:
        if header.names:
            widths.setdefault(header.delimiter, []).append(len(header.names))
    if not widths:
        raise InputError("the file is empty")
    usual = {mark: sorted(found)[len(found) // 2] for mark, found in widths.items()}

    def merit(mark: str) -> tuple[bool, bool, int]:  # a comma may also be a decimal mark
        return usual[mark] > 1 and mark != " ", usual[mark] > 1 and mark != ",", usual[mark]

    mark = max(usual, key=merit)
    marked = [header for header in candidates if header.delimiter == mark and header.names]
    # A header is wider than rows whose last cells are empty, but spaces make any title wide.
    fitting = range(usual[mark], usual[mark] + 1 if mark == " " else sys.maxsize)
    full = (h for h in marked if len(h.names) in fitting or _is_one_short(head, h, usual[mark]))
    return next(header for header in (*full, *marked))


def _is_one_short(head: list[Line], header: Header, width: int) -> bool:
    below = _rows(head[header.start :], header.delimiter)[1:2]
    if len(header.names) != width - 1 or not _has_row_names(head, header):
        return False
    return any(map(_is_number, below[0]))  # or else that line is the header, and this a title


def _first_line_is_data(head: list[Line], header: Header) -> bool:
    rows = _rows(head[header.start :], header.delimiter)[1:]
    are_like_cells = [
        _is_number(name) or any(row[column : column + 1] == [name] for row in rows)
        for column, name in enumerate(header.names)
        if not is_gap(name)
    ]
    return sum(are_like_cells) > 0.75 * len(are_like_cells)


def _is_number(cell: str) -> bool:
    return not all(math.isnan(number(cell, mark)) for mark in ".,")
