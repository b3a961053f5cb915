"""From a finished schema and cells to features, labels and groups. Each row is read by itself."""

import itertools
from dataclasses import dataclass

import numpy as np

from dpsaddle.errors import InputError
from dpsaddle.support.names import parse_number
from dpsaddle.userdata.cells import GAP, TRUTH, UNREADABLE, class_finder, fold, is_gap, level_finder
from dpsaddle.userdata.complaints import counted, listed, quoted
from dpsaddle.userdata.reading import MOST_CELLS
from dpsaddle.userdata.schema import Schema, group_key
from dpsaddle.userdata.table import Table

MOST_SPLITS = 100  # of a group's name, whose levels may hold slashes too


@dataclass
class Features:
    columns: list[np.ndarray]  # in the order of `Schema.feature_ranges`
    skipped: np.ndarray  # the rows that a gap has ruled out


def read_features(table: Table, schema: Schema, notes: list[str] | None = None) -> Features:
    """Read the features.

    With `notes`, as for applying a model, unseen levels pass and all is counted.
    """
    features = Features([], np.zeros(len(table.lines), bool))
    for name in schema.features or ():
        column, treatment = schema.columns[name], schema.treatment(name)
        if (len(features.columns) + len(column.levels or [name])) * len(table.lines) > MOST_CELLS:
            raise InputError(
                f"with its indicators the table is past the size limit of {MOST_CELLS:,} cells: "
                "use fewer rows or levels"
            )
        with table.complaints.collecting():
            values, codes = read_column(table, schema, name)
            if notes is not None:
                notes += _remarks(table, schema, name, values, codes)
            if values is not None:
                codes = settle(table, schema, name, codes, "is not a number", table.advice.number)
            else:
                problem = "is not among its levels" if notes is None else None
                codes = settle(table, schema, name, codes, problem, table.advice.level)
            features.columns += _encoded(schema, name, values, codes)
            if treatment == "indicator":
                features.columns.append(codes == GAP)
            elif treatment != "fill":
                features.skipped |= codes == GAP
    return features


def read_column(table: Table, schema: Schema, name: str) -> tuple[np.ndarray | None, np.ndarray]:
    """Give its numbers, if it has a range, and its codes: a level's index or 0, GAP or
    UNREADABLE."""
    column, cells = schema.columns[name], table[name]
    if not column.range:
        return None, cells.codes(level_finder(column.levels or []))
    values = cells.numbers(schema.decimal_mark(name))
    codes = np.zeros(len(values), np.int8)
    if (unread := np.isnan(values)).any():
        words = TRUTH if column.range == (0, 1) else {}

        def meaning(cell: str) -> int:
            return int(words.get(fold(cell), GAP if is_gap(cell) else UNREADABLE))

        meanings, values = cells.codes(meaning, unread), values.copy()
        values[unread], codes[unread] = np.maximum(meanings, 0), np.minimum(meanings, 0)
    return values, codes


def _encoded(
    schema: Schema, name: str, values: np.ndarray | None, codes: np.ndarray
) -> list[np.ndarray]:
    """Give a column's number, or an indicator for each level. UNREADABLE sets none."""
    column, gaps = schema.columns[name], codes == GAP
    if column.range and values is not None:
        low, high = column.range
        stand_in = low / 2 + high / 2 if column.fill is None else float(parse_number(column.fill))
        return [np.where(gaps, stand_in, values) if gaps.any() else values]
    levels = column.levels or []
    if column.fill is not None:
        codes = np.where(gaps, level_finder(levels)(column.fill), codes)
    return [codes == index for index in range(len(levels))]


def read_labels(table: Table, schema: Schema) -> np.ndarray:
    """Give +1 or -1, or 0 for a gap."""
    name = schema.label or ""
    levels = schema.column(name).levels or []
    if schema.against_rest:
        codes, positive = table[name].codes(class_finder(levels[-1])), 1
    else:
        codes, positive = table[name].codes(level_finder(levels)), len(levels) - 1
    codes = settle(table, schema, name, codes, "is not among the labels", table.advice.label)
    return np.where(codes < 0, 0.0, np.where(codes == positive, 1.0, -1.0))


def read_groups(table: Table, schema: Schema) -> np.ndarray:
    """Give each row's index among `schema.group_names`, or GAP."""
    if not schema.groups:
        return np.zeros(len(table.lines), int)
    names, problem = schema.group_names or [], "is not a declared group"
    schema = schema.with_columns({n: schema.column(n).changed(fill=None) for n in schema.groups})
    levels = [
        schema.column(name).levels or _levels_in(names, position, len(schema.groups))
        for position, name in enumerate(schema.groups)
    ]
    codes = np.array(
        [table[n].codes(level_finder(own)) for n, own in zip(schema.groups, levels, strict=True)]
    )
    codes[(codes == UNREADABLE) & (codes == GAP).any(axis=0)] = 0  # that row has no group anyway
    for name, own in zip(schema.groups, codes, strict=True):
        settle(table, schema, name, own, problem, table.advice.group)

    occurring, crossing = crossings(levels, codes)
    by_text = {fold(name): index for index, name in enumerate(names)}
    by_key = {group_key(name): index for index, name in enumerate(names)}
    places = [by_text.get(fold(g), by_key.get(group_key(g), UNREADABLE)) for g in occurring]
    found = np.array([*places, GAP])[crossing]
    if schema.bad_cells == "refuse" and (strays := found == UNREADABLE).any():
        row = int(strays.argmax())
        raise InputError(
            f"row {table.lines[row]}: {quoted(occurring[crossing[row]])} {problem}, "
            f"{listed(names)}: {table.advice.group}{table.advice.or_lenient(schema.refuses_gaps)}"
        )
    return np.maximum(found, GAP)


def crossings(levels: list[list[str]], codes: np.ndarray) -> tuple[list[str], np.ndarray]:
    """Give the names that the rows' levels spell, in order, and each row's index among them or
    GAP."""
    known = (codes >= 0).all(axis=0)
    parts, found = [list[str]()], np.where(known, 0, GAP)
    for own, column in zip(levels, codes, strict=True):
        pairs = found[known] * len(own) + column[known]
        present, found[known] = np.unique(pairs, return_inverse=True)
        parts = [[*parts[k // len(own)], own[k % len(own)]] for k in present]
    return ["/".join(part) for part in parts], found


def _levels_in(names: list[str], position: int, count: int) -> list[str]:
    """Give all that one of `count` crossed columns can hold, by the names of the groups."""
    found = {}
    for name in names:
        slashes = [at for at, character in enumerate(name) if character == "/"]
        for cuts in itertools.islice(itertools.combinations(slashes, count - 1), MOST_SPLITS):
            start, end = (-1, *cuts, len(name))[position : position + 2]
            found[fold(name[start + 1 : end])] = name[start + 1 : end]
    return list(found.values())


def settle(
    table: Table, schema: Schema, name: str, codes: np.ndarray, problem: str | None, remedy: str
) -> np.ndarray:
    """Give the codes after the declared treatment of bad cells, with a fault for what is
    refused."""

    def complain(rows: np.ndarray, problem: str, remedy: str) -> None:
        if count := int(rows.sum()):
            place = table.place(name, int(rows.argmax()))
            table.complaints.add(f"{place} {problem} ({count:,} in this column): {remedy}")

    if schema.takes_bad_cells(name):
        codes = np.where(codes == UNREADABLE, GAP, codes)
    elif problem:
        remedy += table.advice.or_lenient(schema.refuses_gaps)
        complain(codes == UNREADABLE, problem, remedy)
    if schema.treatment(name) == "refuse":
        complain(codes == GAP, "is a missing value", table.advice.gap)
    return codes


def _remarks(
    table: Table, schema: Schema, name: str, values: np.ndarray | None, codes: np.ndarray
) -> list[str]:
    found, ends = [], schema.columns[name].range
    if (unseen := codes == UNREADABLE).any():
        what = "is not a number" if ends else "is an unseen level"
        is_gap = schema.takes_bad_cells(name)
        outcome = "is read as a gap" if is_gap else "adds nothing to the row's score"
        place = table.place(name, int(unseen.argmax()))
        found.append(f"{place} {what}, and {outcome} ({unseen.sum():,} in this column)")
    if gaps := int((codes == GAP).sum()):
        outcome = {"skip": "have no prediction", "fill": "take the model's fill value"}.get(
            schema.treatment(name), "take the model's coefficient for a gap"
        )
        found.append(f"column {quoted(name)} has {counted(gaps, 'gap')}; those rows {outcome}")
    if ends and values is not None:
        outside = (codes == 0) & ((values < ends[0]) | (values > ends[1]))
        if count := int(outside.sum()):
            found.append(f"clipped {counted(count, 'value')} of {quoted(name)} to its range")
    return found
