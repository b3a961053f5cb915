"""Read a new file as a model's schema says, to predict its rows or to test the model."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from dpsaddle.errors import InputError
from dpsaddle.models.saved import Model, probabilities, scores
from dpsaddle.userdata.complaints import Advice, counted
from dpsaddle.userdata.decimals import marks_as_trained
from dpsaddle.userdata.features import read_features, read_groups, read_labels
from dpsaddle.userdata.labelled import LabelledTable
from dpsaddle.userdata.opening import open_table
from dpsaddle.userdata.schema import FileFormat, Schema
from dpsaddle.userdata.table import Table

ADVICE = Advice(number="mend it, give --decimal")


@dataclass(frozen=True)
class Predictions:
    lines: np.ndarray  # where each row stands in the file
    probabilities: np.ndarray  # of the positive label; NaN for a row that is skipped
    kept: dict[str, list[str]]
    notes: list[str]


def predict_file(
    model: Model,
    path: Path,
    form: FileFormat,
    keep: Sequence[str],
    skips_gaps: bool,
    takes_bad_cells: bool,
) -> Predictions:
    """The last two arguments apply where the model itself would refuse a gap, or a bad cell."""
    schema = model.table.skipping_gaps() if skips_gaps else model.table
    if takes_bad_cells:
        schema = schema.changed(bad_cells="missing")
    table, schema = _read(path, schema, form, [*(schema.features or ()), *keep])
    features, kept = read_features(table, schema, table.notes), {}
    for name in keep:
        with table.complaints.collecting():
            kept[name] = [cell.strip() for cell in table[name]]
    table.complaints.refuse_if_any()
    log_odds = scores(
        schema, model.intercept, model.coefficients, features.columns, len(table.lines)
    )
    chances = np.where(features.skipped, np.nan, probabilities(log_odds))
    return Predictions(table.lines, chances, kept, table.notes)


def read_test_table(path: Path, schema: Schema, declared: FileFormat) -> LabelledTable:
    """Read those of its rows that can be scored."""
    form = declared.changed(columns=None, row_names=None)
    try:
        table, schema = _read(path, schema, form, [schema.label or "", *schema.groups])
        with table.complaints.collecting():
            labels = read_labels(table, schema)
        with table.complaints.collecting():
            groups = read_groups(table, schema)
        features = read_features(table, schema, table.notes)
        table.complaints.refuse_if_any()
        if not (kept := (labels != 0) & (groups >= 0) & ~features.skipped).any():
            raise InputError("every row has a missing value")
    except InputError as error:
        where = "in the test file, which shares the training file's flags and so needs its format"
        raise InputError(f"{where}: {error}") from None
    if left_out := int((~kept).sum()):
        table.notes.append(f"left out {counted(left_out, 'row')} with gaps")
    values = [column[kept] for column in features.columns]
    return LabelledTable(schema, values, labels[kept], groups[kept], notes=table.notes)


def _read(
    path: Path, trained: Schema, form: FileFormat, wanted: Sequence[str]
) -> tuple[Table, Schema]:
    """Give the table, and the model's schema with this file's format."""
    with open_table(path, trained.changed(file=form), wanted, trained.file) as file:
        table = file.read(ADVICE)
    return table, marks_as_trained(table, trained.changed(file=file.form), trained.file)
