"""What a user says about a file, in flags and a schema, matched to the file's own names."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from dpsaddle.errors import InputError
from dpsaddle.userdata.cells import fold, level_key, truth_pair
from dpsaddle.userdata.complaints import listed, quoted
from dpsaddle.userdata.schema import Column, Schema
from dpsaddle.userdata.table import Table


@dataclass(frozen=True)
class Layout:
    """A schema that lists no columns takes all the file's. The other fields override it."""

    schema: Schema = field(default_factory=Schema)
    ignore: Sequence[str] = ()
    ranges: Sequence[str] = ()  # COL=LOW:HIGH
    levels: Sequence[str] = ()  # COL=A,B
    drop_missing: bool = False

    def __post_init__(self) -> None:
        if (
            self.schema.bad_cells == "missing"
            and self.schema.missing == "refuse"
            and not self.drop_missing
        ):
            raise InputError("bad cells can be read as gaps only with --missing skip or indicator")

    def matched(self, table: Table) -> Schema:
        """Make one schema, with its features listed. What does not fit is left out, as a fault."""
        schema = self.schema
        spelling = {fold(name): name for name in (*table.names, *schema.columns)}

        def own(names: Sequence[str]) -> list[str]:
            return [spelling.get(fold(name), name) for name in names]

        label, groups = own([schema.label] if schema.label else []), own(schema.groups)
        if label and label[0] in groups:
            raise InputError(f"column {quoted(label[0])} cannot be both the label and the group")
        if schema.features is not None:
            features = own(schema.features)
            if set(label) & set(features):
                raise InputError(f"the label {quoted(label[0])} cannot also be a feature")
        else:
            offered = own(list(schema.columns) or self._named_columns(table))
            features = [name for name in dict.fromkeys(offered) if name not in (*label, *groups)]
        ignored = set(own(self.ignore))
        for name in sorted(ignored):
            with table.complaints.collecting():
                if fold(name) not in table.places and name not in schema.columns:
                    table[name]  # refuses it
        entries = self._entries(table)
        overrides = {
            name: _overridden(schema.column(name), entry, name)
            for name, entry in zip(own(list(entries)), entries.values(), strict=True)
        }
        features = [name for name in features if name not in ignored]
        if schema.columns:
            used = set(map(fold, (*label, *groups, *features, *ignored)))
            if unused := [name for name in table.names if name and fold(name) not in used]:
                table.notes.append(f"not used: {listed(unused)}")
        names: dict[str, Any] = {
            "label": label[0] if label else None,
            "groups": groups,
            "features": features,
        }
        if label and label[0] in overrides and schema.positive is None:
            names["positive"] = _positive_among(overrides[label[0]].levels or [])
        return schema.with_columns(overrides).changed(**names)

    def _named_columns(self, table: Table) -> list[str]:
        """One with no name is never a feature, so its cells decide nothing but a refusal."""
        ignored = set(map(fold, self.ignore))
        for column, name in enumerate(table.names):
            if name or (title := f"column {column + 1}") in ignored:
                continue
            table.notes.append(f"{title} has no name, and is not used")
            if self.schema.bad_cells == "missing" or not any(map(str.strip, table[title])):
                continue
            some = next(table[title].batches())
            if column or len(set(some)) < len(some) or all("." in cell for cell in some):
                table.complaints.add(  # as they are not the rows' names
                    f"{title} has values but no name: name it, or --ignore '{title}'"
                )
        return [name for name in table.names if name]

    def _entries(self, table: Table) -> dict[str, Column]:
        entries: dict[str, Column] = {}
        for key, texts in (("range", self.ranges), ("levels", self.levels)):
            for text in texts:
                with table.complaints.collecting():
                    name, value = _split_after_name(table, f"--{key}", text)
                    if fold(name) in entries:
                        raise InputError(f"give {quoted(name)} one --range or one --levels")
                    content = {key: value if key == "range" else comma_list(value)}
                    entry = Column.checked(content, f"--{key} {quoted(text)}")
                    if entry.range and entry.range[0] == entry.range[1]:
                        raise InputError(f"the range of {quoted(name)} must have LOW below HIGH")
                    entries[fold(name)] = entry
        return entries


def _positive_among(levels: list[str]) -> str | None:
    """Take the later of two, as they were declared, unless they are a pair such as yes and no."""
    return levels[1] if len(levels) == 2 and not truth_pair({*map(level_key, levels)}) else None


def _overridden(column: Column, entry: Column, name: str) -> Column:
    drafted = column.drafted.changed(range=None, levels=None)
    content = column.changed(range=entry.range, levels=entry.levels, drafted=drafted).model_dump()
    return Column.checked(content, f"column {quoted(name)}")


def comma_list(text: str) -> list[str]:
    """Read it as one line of a CSV file, so that an item with a comma can be quoted."""
    try:
        return [item.strip() for item in next(csv.reader([text], skipinitialspace=True))] or [""]
    except csv.Error as error:
        raise InputError(f"cannot read the list {quoted(text)}: {error}") from None


def _split_after_name(table: Table, flag: str, text: str) -> tuple[str, str]:
    """Names and levels may both hold an equals sign, so the header settles which one parts them."""
    cuts = [at for at, character in enumerate(text) if character == "="]
    if not cuts:
        raise InputError(f"{flag} takes NAME=VALUE; got {quoted(text)}")
    cut = next((at for at in reversed(cuts) if fold(text[:at]) in table.places), cuts[0])
    table[text[:cut].strip()]  # refuses an unknown name
    return text[:cut].strip(), text[cut + 1 :]
