"""The schema that `dpsaddle schema` offers for a file. `fit` runs with it as it stands."""

import math
import re
from pathlib import Path

import numpy as np

from dpsaddle.errors import InputError
from dpsaddle.userdata import drafting
from dpsaddle.userdata.cells import GAP, UNREADABLE, level_finder
from dpsaddle.userdata.complaints import Advice, counted, quoted
from dpsaddle.userdata.decimals import with_one_mark
from dpsaddle.userdata.features import read_column, read_groups, read_labels, settle
from dpsaddle.userdata.header import DELIMITERS
from dpsaddle.userdata.layout import Layout
from dpsaddle.userdata.opening import WESTERN_NOTE, open_table
from dpsaddle.userdata.schema import Column, FileFormat, Schema
from dpsaddle.userdata.table import Table

FEWEST_IDENTIFIERS = 20
_NAME_OF_A_CODE = re.compile(r"(?i:(^|[\W_])(id|code|zip|postcode|zipcode))$|[a-z](Id|ID|Code)$")
_CODE = re.compile(r"[a-z]{1,3}-?\d[\w.]*|\d+[a-z]")  # as V57 or 12b


def draft_schema(path: Path, layout: Layout) -> tuple[Schema, list[str]]:
    """Make a schema under which the file can be read, and notes on what it leaves out."""
    with open_table(path, layout.schema) as file:
        table = file.read(Advice())
    schema = layout.matched(table).changed(file=file.form)
    is_asked_for = layout.schema.features is not None
    if schema.label:
        with table.complaints.collecting():
            schema = _with_label(table, schema)
    if schema.groups:
        with table.complaints.collecting():
            schema = _with_groups(table, schema)

    schema, features = drafting.with_marks(table, schema), {}
    for name in schema.features or ():
        with table.complaints.collecting():
            if column := _feature(table, schema, name, is_asked_for):
                features[name] = column
    table.complaints.refuse_if_any()
    names = [*filter(None, [schema.label]), *schema.groups]
    if not (columns := {name: schema.column(name) for name in names} | features):
        raise InputError("no column holds numbers or a few levels")
    if table.is_western:
        table.notes.append(WESTERN_NOTE)
    schema = with_one_mark(table, schema.changed(columns=columns, features=list(features)))
    schema.feature_ranges()  # refuses two features of one name
    if not features.keys() & set(schema.groups):
        schema = schema.changed(features=None)
    if not layout.schema.file.delimiter:
        schema = schema.changed(file=_without_delimiter(schema.file))
    return schema, list(dict.fromkeys(table.notes))


def _with_label(table: Table, declared: Schema) -> Schema:
    name, schema = declared.label or "", drafting.draft_label(table, declared)
    column = schema.columns[name]
    if not read_labels(table, _skipping(schema, name)).all():
        column = _with_gaps(schema, column, "skip")
    against_rest = schema.against_rest and len(column.levels or ()) < 2  # too many to list
    return declared.with_columns({name: column}).changed(against_rest=against_rest)


def _with_groups(table: Table, schema: Schema) -> Schema:
    named, columns = drafting.draft_groups(table, schema), {}
    read_groups(table, _skipping(named, *named.groups))
    for name in schema.groups:
        column = schema.column(name)
        if not column.levels:
            column = column.changed(range=None).decided(levels=drafting.found_levels(table[name]))
        has_gaps = GAP in table[name].codes(level_finder(column.levels or []))
        columns[name] = _with_gaps(schema, column, "skip") if has_gaps else column
    crossed = math.prod(len(column.levels or ()) for column in columns.values())
    return (named if crossed > drafting.MOST_GROUPS else schema).with_columns(columns)


def _feature(table: Table, schema: Schema, name: str, is_asked_for: bool) -> Column | None:
    """Draft a feature, or give None for one that is left out."""
    cells = table[name]
    try:
        column = drafting.draft_feature(table, schema, name)
    except InputError:
        table.notes.append(f"left out {quoted(name)}, which is empty or has too many texts")
        return None
    values, codes = read_column(table, schema.with_columns({name: column}), name)
    if values is not None and column.drafted.range:
        texts = drafting.spellings(cells, drafting.MOST_LEVELS, codes == UNREADABLE)
        if texts and all(map(_CODE.fullmatch, texts)):
            return _as_codes(table, schema, name, next(iter(texts.values())))
        if not is_asked_for and _are_identifiers(name, values):
            table.notes.append(f"left out {quoted(name)}, which looks like an identifier")
            return None
        if _NAME_OF_A_CODE.search(name):
            table.notes.append(f"{quoted(name)} may be a code: if so, give levels, or delete it")
        if (unread := codes == UNREADABLE).any() and not schema.takes_bad_cells(name):
            table.notes.append(
                f"{table.place(name, int(unread.argmax()))} is not a number, so the draft reads "
                f"{counted(int(unread.sum()), 'such cell')} as missing"
            )
            column, codes = column.decided(bad_cells="missing"), np.maximum(codes, GAP)
    problem = "is not a number" if column.range else "is not among its levels"
    remedy = table.advice.number if column.range else table.advice.level
    codes = settle(table, _skipping(schema, name), name, codes, problem, remedy)
    return _with_gaps(schema, column, "indicator") if GAP in codes else column


def _as_codes(table: Table, schema: Schema, name: str, example: str) -> Column | None:
    levels = drafting.found_levels(table[name])
    finding = f"{quoted(name)} looks like a code, as it holds {quoted(example)}"
    if len(levels) > drafting.MOST_LEVELS:
        table.notes.append(f"{finding}, and is left out: to use it, give its levels")
        return None
    table.notes.append(f"{finding}, so its values are levels")
    column = Column().decided(levels=levels)
    return _feature(table, schema.with_columns({name: column}), name, True)


def _are_identifiers(name: str, values: np.ndarray) -> bool:
    """Say whether they are whole numbers that never repeat, and count the rows or have such a
    name."""
    if len(values) < FEWEST_IDENTIFIERS or (values % 1).any():
        return False
    is_dense = values.max() < values.min() + 2 * len(values)
    return (is_dense or bool(_NAME_OF_A_CODE.search(name))) and len(np.unique(values)) == len(
        values
    )


def _skipping(schema: Schema, *names: str) -> Schema:
    """Gaps in these columns are no fault here, as the draft will say what they do."""
    return schema.with_columns({n: schema.column(n).changed(missing="skip") for n in names})


def _with_gaps(schema: Schema, column: Column, treatment: str) -> Column:
    is_settled = schema.missing != "refuse" or column.missing
    return column if is_settled else column.decided(missing=treatment)


def _without_delimiter(form: FileFormat) -> FileFormat:
    """Drop the delimiter unless it is needed, so that the draft also fits a file that has
    another."""
    is_needed = form.delimiter not in DELIMITERS or form.columns or form.drafted.delimiter
    return form if is_needed else form.changed(delimiter=None)
