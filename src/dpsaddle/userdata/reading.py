"""Split the lines of a text file into cells, as a finished format says."""

import itertools
from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from dpsaddle.errors import InputError
from dpsaddle.userdata.complaints import Advice, counted
from dpsaddle.userdata.records import OPEN_QUOTE, Line, Record, records
from dpsaddle.userdata.schema import FileFormat, Schema
from dpsaddle.userdata.table import Progress, Table, TextCells

MOST_BYTES = 512 * 2**20
MOST_CELLS = 40_000_000
MOST_LINES = 10_000_000
MOST_COLUMNS = 20_000
PIECE_CELLS = 200_000
MOST_BROKEN_ROWS = 1000  # after which the rest is not read
BLANKS = " \t\xa0\x1a"


@dataclass(frozen=True)
class Header:
    names: list[str]
    delimiter: str
    start: int  # lines above the header, or above the first row if the file has none


def require_size(rows: int, columns: int) -> None:
    for count, most, what in (
        (columns, MOST_COLUMNS, "columns"),
        (rows, MOST_LINES, "lines"),
        (rows * columns, MOST_CELLS, "cells"),
    ):
        if count > most:
            raise InputError(f"the table is past the size limit of {most:,} {what}")


def read_table(
    lines: Iterable[Line],
    header: Header,
    schema: Schema,
    advice: Advice,
    keeps_empty_rows: bool,
    progress: Progress = None,
) -> Table:
    """With `keeps_empty_rows` a line of delimiters alone is a row, so that n is what it was."""
    form, table = schema.file, Table(header.names, [], np.empty(0, int), advice)
    if header.start:
        table.notes.append(f"skipped {counted(header.start, 'line')} above the header")
    found = records(itertools.islice(lines, header.start, None), header.delimiter, form.multiline)
    if not form.columns:
        next(found)
    _collect(table, _rows(table, found, schema, keeps_empty_rows), bool(form.row_names), progress)
    if not len(table.lines):
        table.complaints.refuse_if_any()
        raise InputError("the table has a header but no rows")
    if form.row_names:
        table.notes.append("the header is one name short, so a row's first cell is its name")
    return table


def _rows(
    table: Table, found: Iterator[Record], schema: Schema, keeps_empty_rows: bool
) -> Iterator[Record]:
    """Yield the rows that are not blank, each with a cell for every name."""
    width, blank, broken = len(table.names) + bool(schema.file.row_names), 0, list[str]()
    for line, cells in found:
        if not "".join(cells).strip(BLANKS) and not (keeps_empty_rows and len(cells) > 1):
            blank += 1
        elif len(cells) == width and cells is not OPEN_QUOTE:
            yield line, cells
        elif not (problem := _problem(cells, width, schema.file)):
            yield line, (cells + [""] * width)[:width]
        elif schema.bad_cells == "missing":
            yield line, [""] * width
        elif len(broken) < MOST_BROKEN_ROWS:
            broken.append(f"row {line} {problem}")
        else:
            raise InputError(
                f"{broken[0]}, and over {len(broken):,} rows are broken: check the --delimiter"
            )
    if broken:
        more = f" ({counted(len(broken), 'broken row')} in all)" if len(broken) > 1 else ""
        remedy = f"mend it{table.advice.or_lenient(schema.refuses_gaps)}"
        if "quote" in broken[0] and not schema.file.multiline:
            remedy += ". If a line below closes it, pass --multiline"
        table.complaints.add(f"{broken[0]}{more}: {remedy}")
    if blank:
        table.notes.append(f"skipped {counted(blank, 'blank line')}")


def _problem(cells: list[str], width: int, form: FileFormat) -> str | None:
    """A row may leave out its last cells, unless it is then unclear which are left out."""
    if cells is OPEN_QUOTE:
        return "opens a quote that it does not close"
    is_unclear = len(cells) < width and (form.delimiter == " " or form.row_names)
    if is_unclear or "".join(cells[width:]).strip(BLANKS):
        names = width - bool(form.row_names)
        return f"has {counted(len(cells), 'cell')} under {counted(names, 'name')}"
    return None


def _collect(table: Table, rows: Iterable[Record], first: int, progress: Progress) -> None:
    """Collect a row's cells from the `first` on."""
    lines, width = array("q"), len(table.names) + first
    table.columns = columns = [TextCells([], progress) for _ in table.names]
    waiting: list[str] = []

    def store() -> None:
        for place, column in enumerate(columns, first):
            column.pieces.append("\0".join(waiting[place::width]))
        if progress:
            progress(len(waiting))
        waiting.clear()

    for line, cells in rows:
        lines.append(line)
        waiting += cells
        if len(waiting) >= PIECE_CELLS:
            store()
    if waiting:
        store()
    table.lines = np.array(lines)
