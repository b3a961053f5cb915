"""Draft the decimal mark of each column that may hold numbers."""

import itertools
import re
from collections.abc import Iterator, Sequence

from dpsaddle.errors import InputError
from dpsaddle.userdata.cells import decimal_evidence, number
from dpsaddle.userdata.schema import FileFormat, Schema
from dpsaddle.userdata.table import Table, TextCells

_TICKS = re.compile(r"\d\d?(, ?[1-9]\d?)*")


def draft_marks(table: Table, schema: Schema, names: Sequence[str]) -> Schema:
    """Draft the decimal marks of these features.

    One whose mark is in doubt is left out, as a fault.
    """
    delimiter = schema.file.delimiter
    if schema.file.decimal:
        return schema
    evidence = {name: _evidence(table, name) for name in names}
    columns, doubtful = {}, set()
    for name in names:
        if (column := schema.column(name)).decimal:
            continue
        try:
            mark = _mark(table, schema, name, evidence)
        except InputError as error:
            table.complaints.add(str(error))
            doubtful.add(name)
            continue
        if mark == "," or delimiter == ";":  # elsewhere a point is the rule, and no decision
            columns[name] = column.decided(decimal=mark)
            if not evidence[name]:  # whole numbers say nothing of a later file's mark
                columns[name] = columns[name].changed(decimal=None)
    features = [name for name in schema.features or () if name not in doubtful]
    return schema.with_columns(columns).changed(features=features)


def with_one_mark(table: Table, schema: Schema) -> Schema:
    """Put the file's mark in place of its columns', unless they differ."""
    if schema.file.decimal:
        return schema
    numeric = [name for name, column in schema.columns.items() if column.range]
    marks = {schema.decimal_mark(name) for name in numeric if _evidence(table, name)} or {"."}
    if len(marks) > 1:
        own = {n: c.changed(decimal=c.drafted.decimal) for n, c in schema.columns.items()}
        return schema.with_columns(own)
    is_usual = marks == {"."} and schema.file.delimiter != ";"
    form = (schema.file.changed if is_usual else schema.file.decided)(decimal=marks.pop())
    columns = {
        name: column.changed(decimal=None, drafted=column.drafted.changed(decimal=None))
        for name, column in schema.columns.items()
    }
    return schema.changed(file=form, columns=columns)


def marks_as_trained(table: Table, schema: Schema, trained: FileFormat) -> Schema:
    """Adapt a model's schema to a new file.

    If a cell has the other mark, the marks are drafted anew; but unless a whole column has it,
    no cell may then change its value.
    """
    if schema.file.decimal:
        return schema
    names = [name for name in schema.features or () if schema.columns[name].range]
    saved = {name: trained.decimal or schema.columns[name].decimal for name in names}
    has_new_semicolons = schema.file.delimiter == ";" != trained.delimiter

    def disagrees(name: str) -> bool:
        if saved[name] == "." and has_new_semicolons and any(_cells_with(",", table, name)):
            return True
        return bool(saved[name]) and _evidence(table, name) not in (None, "?", saved[name])

    is_overruled = any(map(disagrees, names))
    kept = {n: schema.columns[n].changed(decimal=None if is_overruled else saved[n]) for n in names}
    schema = draft_marks(table, schema.with_columns(kept), names)
    switched = [name for name in names if saved[name] not in (None, schema.decimal_mark(name))]
    if any(_is_full_of(schema.decimal_mark(name), table, name) for name in switched):
        return schema
    for name in filter(saved.get, schema.features or ()):
        mark = schema.decimal_mark(name)
        if name in switched and (cell := _first(".,", "?", table, name)):
            table.complaints.add(_doubt(table, name, cell))
        elif cell := _first(".,".replace(mark, ""), "?", table, name):
            value = f"is read as {number(cell, mark):g}, by the model's decimal mark"
            table.notes.append(f"{_place(table, name, cell)} {value}; --decimal overrides it")
    return schema


def _mark(table: Table, schema: Schema, name: str, evidence: dict[str, str | None]) -> str:
    mark, is_comma_file = evidence[name], schema.file.delimiter == ","
    if mark in (None, "."):
        return "."
    if mark == "?":
        elsewhere = set(evidence.values()) & {".", ","}
        if not elsewhere and is_comma_file and not any(_cells_with(",", table, name)):
            return "."
        mark = elsewhere.pop() if len(elsewhere) == 1 else None
    # Between commas, one stray "1,5" must not turn every 1.637 into 1637.
    doubtful = ".," if mark is None else "." if mark == "," and is_comma_file else ""
    if cell := _first(doubtful, "?", table, name):
        raise InputError(_doubt(table, name, cell))
    if mark == "," and not schema.column(name).range and are_ticks(table, name, is_comma_file):
        raise InputError(
            f"{_place(table, name, next(_cells_with(',', table, name)))} could be a number or "
            "several answers: pass --decimal , for a number, or --decimal . for answers"
        )
    return mark or "."


def are_ticks(table: Table, name: str, may_all_be_lists: bool = False) -> bool:
    """Say whether the cells look like "1", "3" and "1,3", from a question that takes several
    ticks."""
    alone, together = set[str](), set[str]()
    for some in table[name].batches():
        for cell in filter(re.compile(r"\d").search, set(some)):
            options = cell.replace(",", " ").split()
            if not _TICKS.fullmatch(cell.strip()) or len(set(options)) < len(options):
                return False
            (together if len(options) > 1 else alone).update(options)
    return len(together & alone) > len(together) / 2 or (may_all_be_lists and not alone)


def _evidence(table: Table, name: str) -> str | None:
    """Give the mark that the first telling cell demands; "?" if only cells like 1,234 have one."""
    found = None
    for evidence in filter(None, map(decimal_evidence, _cells_with(".,", table, name))):
        if (found := evidence) != "?":
            break
    return found


def _is_full_of(mark: str, table: Table, name: str) -> bool:
    """Say whether most of its first cells with a mark, and more than a few strays, demand this
    one."""
    found = list(map(decimal_evidence, itertools.islice(_cells_with(".,", table, name), 100)))
    return found.count(mark) > max(2, len(found) / 2)


def _first(marks: str, evidence: str, table: Table, name: str) -> str | None:
    cells = _cells_with(marks, table, name)
    return next((cell for cell in cells if decimal_evidence(cell) == evidence), None)


def _cells_with(marks: str, table: Table, name: str) -> Iterator[str]:
    """Give no cells for a column that is absent, which is a fault elsewhere, or that has a type."""
    cells = table[name] if table.has(name) else None
    for piece in cells.pieces if isinstance(cells, TextCells) else ():
        if any(mark in piece for mark in marks):
            for cell in dict.fromkeys(piece.split("\0")):
                if any(mark in cell for mark in marks):
                    yield cell


def _doubt(table: Table, name: str, cell: str) -> str:
    cause = _first(",", ",", table, name)  # which may be the cell to mend
    return (
        f"{_place(table, name, cell)} could hold decimals or thousands: pass --decimal . or "
        f"--decimal ,{f' ({_place(table, name, cause)} has a decimal comma)' if cause else ''}"
    )


def _place(table: Table, name: str, cell: str) -> str:
    return table.place(name, next(row for row, text in enumerate(table[name]) if text == cell))
