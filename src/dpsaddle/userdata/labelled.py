"""Features, labels and groups from a file: finish its schema, and then read it by that."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from dpsaddle.errors import InputError
from dpsaddle.userdata.complaints import Advice
from dpsaddle.userdata.drafting import draft_features, draft_groups, draft_label
from dpsaddle.userdata.features import read_features, read_groups, read_labels
from dpsaddle.userdata.layout import Layout
from dpsaddle.userdata.opening import WESTERN_NOTE, TableFile, open_table
from dpsaddle.userdata.schema import Schema
from dpsaddle.userdata.table import Progress, Table


@dataclass
class LabelledTable:
    schema: Schema  # complete
    features: list[np.ndarray]  # in the order of `schema.feature_ranges()`
    labels: np.ndarray  # +1 or -1; 0 for a row that is skipped, but counts in n
    groups: np.ndarray  # indices into `schema.group_names`
    unprotected: list[str] = field(default_factory=list)  # what was read off the rows
    notes: list[str] = field(default_factory=list)


def read_labelled(path: Path, layout: Layout) -> LabelledTable:
    with open_table(path, layout.schema) as file:
        return label_file(file, layout)


def label_file(file: TableFile, layout: Layout, progress: Progress = None) -> LabelledTable:
    table = file.read(Advice(), progress)
    schema = layout.matched(table).changed(file=file.form)
    if not layout.drop_missing:
        return _label(table, schema)
    schema = schema.changed(missing="skip")
    labelled = _label(table, schema)
    if not (kept := labelled.labels != 0).any():
        raise InputError("every row has a missing value")
    if dropped := int((~kept).sum()):  # the rows that stay may have other ranges and levels
        labelled.features.clear()
        table = table.only(kept)
        try:
            labelled = _label(table, schema)
        except InputError as error:
            raise InputError(
                f"without the {dropped} rows that have missing values: {error}"
            ) from None
        labelled.notes.append(f"{dropped} rows with missing values were dropped")
    return labelled


def _label(table: Table, schema: Schema) -> LabelledTable:
    # Each part is read as soon as it is drafted, so that one's faults do not hide another's.
    with table.complaints.collecting():
        schema = draft_label(table, schema)
        labels = read_labels(table, schema)
    with table.complaints.collecting():
        schema = draft_groups(table, schema)
        groups = read_groups(table, schema)
    schema = _only_used(draft_features(table, schema))
    features = read_features(table, schema)
    with table.complaints.collecting():
        schema.feature_ranges()
    table.complaints.refuse_if_any()

    labels[features.skipped | (groups < 0)] = 0.0
    if table.is_western and not _spelt_by_rows(schema).isascii():
        table.notes.append(WESTERN_NOTE)
    read, notes = (features.columns, labels, np.maximum(groups, 0)), [*dict.fromkeys(table.notes)]
    return LabelledTable(schema.without_drafts(), *read, schema.unprotected(), notes)


def _spelt_by_rows(schema: Schema) -> str:
    """Give all the names that are printed and flagged as the rows spell them."""
    found = [*(schema.group_names or ())] if schema.is_as_drafted("group_names") else []
    for name, column in schema.columns.items():
        if column.has_drafted_levels and not (name == schema.label and schema.against_rest):
            found += column.levels or ()
    return "".join(found)


def _only_used(schema: Schema) -> Schema:
    """Drop the entries that no row is read by, such as the range of a group's column."""
    groups = {name: schema.column(name).changed(range=None, fill=None) for name in schema.groups}
    names = [schema.label or "", *(schema.features or ())]
    return schema.changed(columns=groups | {name: schema.column(name) for name in names})
