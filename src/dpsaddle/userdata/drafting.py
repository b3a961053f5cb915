"""Fill in from the rows what a schema leaves out. What the rows decide is marked as `drafted`."""

import itertools
import math
from collections import Counter

import numpy as np

from dpsaddle.errors import InputError
from dpsaddle.userdata.cells import (
    GAP_OR_LEVEL,
    TRUTH,
    class_finder,
    fold,
    level_finder,
    level_key,
    number,
    truth_pair,
)
from dpsaddle.userdata.complaints import counted, listed, quoted
from dpsaddle.userdata.decimals import are_ticks, draft_marks
from dpsaddle.userdata.features import crossings
from dpsaddle.userdata.schema import Column, Schema, group_key
from dpsaddle.userdata.table import Cells, Table

MOST_LEVELS = 50
MOST_GROUPS = 50
MOST_SPELLINGS = 20 * MOST_LEVELS  # of levels such as 1 and 1.0, which are merged afterwards
FEW_NUMBERS = 5  # among more texts than that, they are levels such as 1, 2, "3 or more"


def draft_features(table: Table, schema: Schema) -> Schema:
    """A feature that cannot be drafted is left out, as a fault."""
    schema, drafts = with_marks(table, schema), {}
    for name in schema.features or ():
        with table.complaints.collecting():
            drafts[name] = draft_feature(table, schema, name)
    return schema.with_columns(drafts).changed(features=list(drafts))


def with_marks(table: Table, schema: Schema) -> Schema:
    form = schema.file
    if not form.decimal and schema.bad_cells == "missing" and form.delimiter != ";":
        # No refusal would stop a row that suggests a comma, so the rows are not asked.
        if not any(column.decimal for column in schema.columns.values()):
            schema = schema.changed(file=form.changed(decimal="."))
        return schema
    names = [
        name
        for name in filter(table.has, schema.features or ())
        if schema.column(name).range or not (schema.column(name).levels or _is_prose(table[name]))
    ]
    return draft_marks(table, schema, names)


def draft_feature(table: Table, schema: Schema, name: str) -> Column:
    column, cells = schema.column(name), table[name]
    if column.range or column.levels:
        return column
    if cells.kind != "texts" and not _is_prose(cells):
        values = cells.numbers(schema.decimal_mark(name))
        is_number = ~np.isnan(values)
        texts = spellings(cells, MOST_LEVELS, ~is_number).keys()
        if texts and texts <= TRUTH.keys() and np.isin(values[is_number], (0, 1)).all():
            return column.decided(range=(0.0, 1.0))
        if cells.kind or _are_measurements(table, name, values[is_number], set(texts)):
            found = values[is_number] if is_number.any() else np.zeros(1)
            return column.decided(range=(float(found.min()), float(found.max())))
    levels = _in_order(cells, spellings(cells, MOST_LEVELS))
    if len(levels) > MOST_LEVELS:
        raise InputError(
            f"{table.place(name, 0)} is one of over {MOST_LEVELS} different texts. If the column "
            f"is an identifier or a date, {table.advice.drop}; otherwise {table.advice.levels}"
        )
    if not levels:
        raise InputError(f"column {quoted(name)} has no values: {table.advice.drop}")
    table.notes += _look_alikes(name, levels)
    return column.decided(levels=levels)


def _is_prose(cells: Cells) -> bool:
    """Tell it from the first cells, before millions are tried as numbers."""
    first = set() if cells.kind else set(next(cells.batches()))
    texts = (cell for cell in first if all(math.isnan(number(cell, mark)) for mark in ".,"))
    return any(True for _ in itertools.islice(texts, MOST_SPELLINGS, None))


def _are_measurements(table: Table, name: str, numbers: np.ndarray, texts: set[str]) -> bool:
    """Even with faults among them, they must never be taken for levels, which are printed."""
    if not len(numbers) or (texts and are_ticks(table, name)):
        return False
    if texts <= {GAP_OR_LEVEL} or len(numbers) >= len(table.lines) / 2:
        return True
    return bool((numbers % 1).any()) or len(np.unique(numbers)) > max(len(texts), FEW_NUMBERS)


def _look_alikes(name: str, levels: list[str]) -> list[str]:
    """Find levels that differ by a stray character, which is more often a slip than a meaning."""
    words = [level for level in levels if 3 < len(level) < 100 and not any(map(str.isdigit, level))]
    return [
        f"{quoted(short)} and {quoted(long)} are two levels of {quoted(name)}; is one a slip?"
        for short, long in itertools.permutations(words, 2)
        if len(long) == len(short) + 1
        and any(fold(long[:at] + long[at + 1 :]) == fold(short) for at in range(len(long)))
    ]


def spellings(cells: Cells, most: int, rows: np.ndarray | None = None) -> dict[str, str]:
    """Give each folded text, gaps aside, in its commonest spelling. It stops soon after `most`."""
    counts, texts = Counter[str](), set()
    for some in cells.batches(rows):
        texts |= set(map(fold, set(some) - counts.keys())) - cells.gaps
        counts.update(some)
        if len(texts) > most:
            break
    found: dict[str, str] = {}
    for cell, _ in counts.most_common():
        if fold(cell) in texts:
            found.setdefault(fold(cell), " ".join(cell.split()))
    return found


def _in_order(cells: Cells, spelt: dict[str, str]) -> list[str]:
    return sorted(spelt.values(), key=str if cells.kind else fold)


def found_levels(cells: Cells) -> list[str]:
    """Give the levels of a label or a group, in order.

    In a column of numbers in a file, 1.0 is spelt 1.
    """
    spelt = spellings(cells, MOST_SPELLINGS)
    keys = set(map(level_key, spelt)) - {GAP_OR_LEVEL}
    if keys and not cells.kind and not any(math.isnan(number(key, ".")) for key in keys):
        return sorted(keys, key=float)
    return _in_order(cells, spelt)


def draft_groups(table: Table, schema: Schema, fewest: int = 2) -> Schema:
    """Draft the `group_names`: those declared, or all crossings of levels, or those that occur."""
    if not schema.groups:
        table.notes.append("no --group is named, so all rows are one group")
        return schema.changed(group_names=["all"])
    declared = [schema.column(name).levels or [] for name in schema.groups]
    if names := list(schema.shares or schema.group_names or ()):
        schema = schema.changed(group_names=names)
    elif all(declared):
        parts = itertools.islice(itertools.product(*declared), MOST_GROUPS + 1)
        schema = schema.changed(group_names=list(map("/".join, parts)))
    else:
        columns = [table[name] for name in schema.groups]
        levels = [own or found_levels(c) for own, c in zip(declared, columns, strict=True)]
        codes = [c.codes(level_finder(own)) for own, c in zip(levels, columns, strict=True)]
        for name, given, own in zip(schema.groups, declared, levels, strict=True):
            table.notes += [] if given else _look_alikes(name, own[: MOST_GROUPS + 1])
        occurring, _ = crossings(levels, np.array(codes))
        key = group_key if columns[0].kind else fold  # a frame's 1 and 1.0 are not merged yet
        schema = schema.decided(group_names=list({key(g): g for g in occurring}.values()))
    if not fewest <= (count := len(schema.group_names or ())) <= MOST_GROUPS:
        found = f"over {MOST_GROUPS}" if count > MOST_GROUPS else count
        raise InputError(
            f"{' and '.join(map(quoted, schema.groups))} gives {found} group(s); {fewest} to "
            f"{MOST_GROUPS} are needed: group by another column"
        )
    return schema


def draft_label(table: Table, schema: Schema) -> Schema:
    """Draft the label's levels, of which the positive one is the last."""
    name, positive = schema.label or "", schema.positive
    column = schema.column(name).changed(range=None, fill=None)
    if not column.levels:
        column, against_rest = _label_from_rows(table, name, column, positive)
        schema = schema.changed(against_rest=against_rest)
    levels = declared = column.levels or []
    if positive is None:
        if len(levels) != 2:
            raise InputError(
                f"the label {quoted(name)} has {counted(len(levels), 'level')}: give 2, or name "
                "one of several with --positive"
            )
        levels = _ordered(levels)
        if levels != declared and not truth_pair({*map(level_key, levels)}):
            table.notes.append(f"the positive label is {quoted(levels[1])}; --positive sets it")
    else:
        if (index := level_finder(levels)(positive)) < 0:
            raise _not_a_label(positive, name, levels)
        if len(levels) < 2 and not schema.against_rest:
            raise InputError(f"the label {quoted(name)} has 1 level: give its other --levels too")
        levels = [*levels[:index], *levels[index + 1 :], positive]
    if schema.against_rest:
        table.notes.append(f"every label but {quoted(levels[-1])} is negative, or else a gap")
    column = (column.decided if column.has_drafted_levels else column.changed)(levels=levels)
    return schema.with_columns({name: column}).changed(positive=levels[-1])


def _label_from_rows(
    table: Table, name: str, column: Column, positive: str | None
) -> tuple[Column, bool]:
    """Draft the label, and say whether its positive value stands against any other, so that no
    level affects a row."""
    cells, levels = table[name], found_levels(table[name])
    answers = [level for level in levels if fold(level) != GAP_OR_LEVEL]
    keys = set(map(level_key, answers))
    pair = truth_pair(keys)
    if pair and (positive is None or truth_pair(keys | {level_key(positive)})):
        # A lone -1 could as well have been a lone 0, so there one row decides the spelling.
        is_lone = "-1" in keys and (cells.codes(level_finder(["-1"])) == 0).sum() == 1
        return (column.decided if is_lone else column.changed)(levels=pair), positive is not None
    truths = {TRUTH.get(key) for key in keys}
    if pair or truths == {0.0, 1.0}:
        return column.decided(levels=pair or ["0", "1"]), False

    if positive is not None:
        find = class_finder(positive)
        if 1 not in cells.codes(find):
            raise _not_a_label(positive, name, levels)
        if rest := [level for level in levels if find(level) == 0]:
            named = rest if len(rest) < MOST_LEVELS else []
            return column.decided(levels=[*named, positive]), True
        levels = [positive]
    elif len(levels) > 2:
        levels = answers
    if len(levels) < 2 or (levels == answers and truths in ({0.0}, {1.0})):
        raise InputError(
            f"the label {quoted(name)} has one class only, {listed(levels[:1])}: if the other "
            "looks like a gap, or does not occur, give both as its --levels"
        )
    if len(levels) > 2:
        codes = cells.codes(level_finder(levels))
        counts = np.bincount(codes[codes >= 0])
        rarest = np.where(counts > 0, counts, len(codes)).argmin()
        raise InputError(
            f"{table.place(name, int((codes == rarest).argmax()))} is one of "
            f"{counted(len(levels), 'label')}: mend it if it is a slip, or set one of them against "
            "the rest with --positive"
        )
    return column.decided(levels=levels), False


def _not_a_label(positive: str, name: str, levels: list[str]) -> InputError:
    return InputError(
        f"{quoted(positive)} is not a value of the label {quoted(name)}: give --positive one of "
        f"{listed(levels)}"
    )


def _ordered(levels: list[str]) -> list[str]:
    """Put 1, yes or true last, or else the later number or word.

    Signs have no order but their own.
    """

    def rank(level: str) -> tuple[float, str]:
        value = TRUTH.get(fold(level), number(level_key(level), "."))
        return (math.inf, fold(level)) if math.isnan(value) else (value, "")

    return sorted(levels, key=rank) if any(map(str.isalnum, "".join(levels))) else levels
